//! `shall read`, `shall diff` and `shall lint`, run as a user runs them.

use std::{
    fs,
    process::{Command, Stdio},
};

use serde_json::{Value, json};
use shall_testdoc::Docx;
use tempfile::TempDir;

const OLD: &str = "3GPP TS 99.001 V1.0.0\n5.1 Ringing\nWhen pressed, the bell:\n\
                   1) shall wake as in subclause 5.2;\n2) shall ring the big bell 2 times.\n5.2 Waking\nIt may yawn.";

fn new_version() -> Docx {
    Docx::spec("99.001", "1.1.0")
        .heading("5.1", "Ringing")
        .paragraph("When pressed, the bell:")
        .step(1, "1)", "shall wake as in clause 5.2;")
        .step(1, "2)", "if it is dark:")
        .step(2, "a)", "shall glow as in 3GPP TS 99.002 [2], clause 7.7; and")
        .step(1, "3)", "shall ring the big bell 3 times.")
        .heading("5.2", "Waking")
        .paragraph("It may yawn.")
}

/// A folder with `old.txt` and `new.docx`, in which commands run.
struct Desk(TempDir);

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("old.txt", OLD);
        desk.write("new.docx", new_version().bytes());
        desk
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_shall"));
        // With no PATH there is no LibreOffice, whatever is installed.
        command.args(line.split(' ')).current_dir(&self.0).env("PATH", "");
        command
    }

    fn run(&self, line: &str) -> Outcome {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code(), stdout, stderr }
    }
}

impl Outcome {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Some fields of each entry of a JSON array.
    fn table(&self, array: &str, fields: &[&str]) -> Value {
        let row =
            |entry: &Value| fields.iter().map(|&field| entry[field].clone()).collect::<Value>();
        self.json()[array].as_array().unwrap().iter().map(row).collect()
    }
}

#[test]
fn read_prints_steps_as_json() {
    let read = Desk::new().run("read new.docx --format json");
    assert_eq!(read.status, Some(0));
    assert_eq!([&read.json()["spec"], &read.json()["version"]], ["99.001", "1.1.0"]);
    assert_eq!(
        read.table("steps", &["clause", "list", "path"]),
        json!([
            ["5.1", 1, "1"],
            ["5.1", 1, "2"],
            ["5.1", 1, "2.a"],
            ["5.1", 1, "3"],
            ["5.2", 1, ""]
        ])
    );
    assert_eq!(read.json()["steps"][4]["text"], "It may yawn.");
}

#[test]
fn read_prints_one_clause_as_text() {
    assert_eq!(
        Desk::new().run("read old.txt --clause 5.1").stdout,
        "99.001 V1.0.0: clauses 1, labelled steps 2, unlabelled steps 0\n\n5.1 Ringing\n  \
         When pressed, the bell:\n    1) shall wake as in subclause 5.2;\n    2) shall ring the big bell 2 times.\n"
    );
}

#[test]
fn diff_lists_changes_and_exits_with_1() {
    let desk = Desk::new();
    let diff = desk.run("diff old.txt new.docx --format json");
    assert_eq!(diff.status, Some(1));
    assert_eq!(
        diff.table("changes", &["kind", "clause", "path", "editorial"]),
        json!([
            ["reworded", "5.1", "1", true],
            ["added", "5.1", "2", false],
            ["added", "5.1", "2.a", false],
            ["renumbered", "5.1", "3", false],
            ["reworded", "5.1", "3", false],
        ])
    );
    let text = desk.run("diff old.txt new.docx --no-editorial").stdout;
    assert!(text.contains("renumbered step 2 -> step 3\n"), "{text}");
    assert!(text.contains("big bell [-2-] {+3+} times.") && !text.contains("subclause"), "{text}");
}

#[test]
fn diff_exits_with_0_when_nothing_changed() {
    let desk = Desk::new();
    assert_eq!(desk.run("diff new.docx new.docx").status, Some(0));
    assert_eq!(desk.run("diff old.txt new.docx --clause 5.2").status, Some(0));
}

#[test]
fn lint_follows_references_into_the_specs_it_is_given() {
    let desk = Desk::new();
    assert_eq!(desk.run("lint new.docx").status, Some(0));
    desk.write("lamps.txt", "3GPP TS 99.002 V2.0.0\n7.1 Glowing");
    let lint = desk.run("lint new.docx --with lamps.txt --format json");
    assert_eq!(lint.status, Some(1));
    assert_eq!(
        lint.table("findings", &["clause", "path", "message"]),
        json!([["5.1", "2.a", "cites clause 7.7, which does not exist in 99.002 V2.0.0"]])
    );
}

#[test]
fn lint_says_when_it_lacks_the_spec_of_a_cr() {
    let desk = Desk::new();
    desk.write("cr.txt", "*** First change ***\n5.1\nRinging\n1)\nshall wake as in clause 5.9.");
    let alone = desk.run("lint cr.txt");
    assert_eq!(alone.status, Some(0));
    assert!(alone.stdout.contains("--spec"), "{}", alone.stdout);
    assert_eq!(
        desk.run("lint cr.txt --spec 99.001 --with old.txt").stdout,
        "5.1 step 1: cites clause 5.9, which does not exist in 99.001 V1.0.0\n1 finding\n"
    );
}

#[test]
fn unreadable_input_exits_with_2_and_names_the_cause() {
    let desk = Desk::new();
    desk.write("cut.docx", &new_version().bytes()[..200]);
    desk.write("old.doc", "{\\rtf1 5.1 Ringing}");
    for (line, file, cause) in [
        ("read cut.docx", "cut.docx", "damaged"),
        ("diff old.txt gone.txt", "gone.txt", "cannot read"),
        ("lint old.txt --with old.doc", "old.doc", "LibreOffice"),
        ("read old.txt --clause 9", "old.txt", "no clause 9"),
    ] {
        let Outcome { status, stdout, stderr } = desk.run(line);
        assert_eq!((status, stdout.as_str()), (Some(2), ""), "{line}");
        assert!(stderr.contains(file) && stderr.contains(cause), "{stderr}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    desk.write("long.txt", OLD.to_owned() + &"\nIt shall go on and on and on and on.".repeat(4000));
    let mut child = desk
        .command("read long.txt")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
