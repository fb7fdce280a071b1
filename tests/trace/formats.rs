//! The formats, as other programs read them.

use std::fs;
use std::process::Command;

use crate::bell::*;
use crate::project::*;

fn written(project: &Project, file: &str) -> Vec<u8> {
    project.expect(&format!("trace --specs specs -o {file}"), 0);
    fs::read(project.path(file)).unwrap()
}

fn text(file: &str) -> String {
    String::from_utf8(written(&bell(), file)).unwrap()
}

#[track_caller]
fn output_of(command: &mut Command) -> String {
    let output = command.output().expect("the program is on the PATH");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn two_checkouts_give_the_same_bytes() {
    let (first, second) = (bell(), bell());
    for file in ["r.txt", "r.json", "r.html", "r.csv", "r.xlsx", "r.reqif", "r.lcov"] {
        assert!(written(&first, file) == written(&second, file), "{file}");
    }
}

#[test]
fn no_text_becomes_a_formula_or_markup() {
    let csv = text("r.csv");
    assert!(
        csv.contains("99.001/5.3/1.a,99.001,5.3,1,1.a,spec,common,missing,\"'=1+1 </script>"),
        "{csv}"
    );
    assert!(
        csv.contains(
            ",2) if not may_ring@5.2: reject 403,rules/bell.shall:7,,,1,1,0,0,1,refuses\n"
        ),
        "{csv}"
    );
    for file in ["r.html", "r.reqif"] {
        assert!(!text(file).contains("<img"), "{file}");
    }
}

#[test]
fn lcov_has_a_line_for_each_step_and_two_branches_for_each_condition() {
    let lcov = text("r.lcov");
    let lines: Vec<_> = lcov.lines().collect();
    let expected = [
        "SF:rules/bell.shall",
        "DA:6,0",
        "DA:7,1",
        "DA:18,2",
        "BRDA:6,0,0,0",
        "BRDA:6,0,1,2",
        "LF:11",
        "LH:6",
        "BRF:12",
        "BRH:9",
        "end_of_record",
    ];
    for line in expected {
        assert!(lines.contains(&line), "{line} is not in\n{lcov}");
    }
}

#[test]
#[ignore = "needs the Python package reqif"]
fn the_reqif_package_validates_and_reads_the_report() {
    const READ: &str = "from reqif.parser import ReqIFParser
content = ReqIFParser.parse('r.reqif').core_content.req_if_content
print(len(content.spec_objects), len(content.spec_relations), len(content.specifications))
print(*(value.value for own in content.spec_objects for value in own.attributes), sep='\\n')";
    let project = bell();
    written(&project, "r.reqif");
    let validate = ["validate", "--use-reqif-schema", "r.reqif"];
    let verdict = output_of(Command::new("reqif").args(validate).current_dir(project.path("")));
    assert!(verdict.contains("0 errors, 0 schema issues found, 0 semantic issues"), "{verdict}");
    let read = output_of(Command::new("python3").args(["-c", READ]).current_dir(project.path("")));
    // Three clauses, twelve steps and two tests; the spec and the tests.
    assert!(read.starts_with("17 5 2\n") && read.contains(HOSTILE), "{read}");
}

#[test]
#[ignore = "needs the Python package openpyxl"]
fn a_spreadsheet_reader_finds_text_and_no_formula() {
    const READ: &str = "import openpyxl
for sheet in openpyxl.load_workbook('r.xlsx'):
    for row in sheet.iter_rows():
        print(*(f'{cell.data_type}:{cell.value}' for cell in row), sep='|')";
    let project = bell();
    written(&project, "r.xlsx");
    let read = output_of(Command::new("python3").args(["-c", READ]).current_dir(project.path("")));
    for cells in [
        &format!("|s:missing|s:{HOSTILE}|"),
        "s:99.001/5.1/2|s:99.001|s:5.1|n:1|s:2|",
        "s:all|s:all|n:12|n:4|n:5|",
    ] {
        assert!(read.contains(cells), "{cells} is not in\n{read}");
    }
}
