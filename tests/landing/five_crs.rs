//! The five CRs that Shall was built to run (docs/five-crs.md).

use std::process::Command;

use serde_json::Value;

use crate::project::root;

/// Each CR with its procedures. Its other clauses are headings, abbreviations and annexes.
const CRS: [(&str, &[&str]); 5] = [
    ("24379-emergency-notification", &["12.1.1.3", "12.1.2.1", "12.1.3.1", "12.1.3.2"]),
    (
        "24379-floor-request-info",
        &["6.3.4.1.3", "6.3.4.2.2.2", "10.1.1.4.1.2", "10.1.1.4.2", "10.1.1.5.2.3", "10.1.2.5.1.3"],
    ),
    (
        "24379-group-call-setup",
        &[
            "10.1.1.3.1.1",
            "10.1.1.3.1.2",
            "10.1.1.4.2",
            "10.1.2.3.1.1",
            "10.1.2.3.2.1",
            "10.1.2.4.1.1",
        ],
    ),
    (
        "24883-iwf-references",
        &[
            "110.1.2.4.1.3",
            "112.1.3.1",
            "106.3.2.1.8.3",
            "110.1.1.5.5",
            "110.1.2.4.1.1",
            "110.1.1.5.4",
        ],
    ),
    ("29379-request-distinction", &["6.6.1.1", "6.6.1.2", "12.1.2", "10.1.3.1.1", "11.1.3.2"]),
];

/// In the checkout, since that has the record of the tests.
fn report(arguments: &[&str]) -> Value {
    let mut shall = Command::new(env!("CARGO_BIN_EXE_shall"));
    shall.args(arguments).args(["--format", "json"]).env_remove("SHALL_SPECS");
    let output = shall.current_dir(root()).env_remove("SHALL_RULES").output().unwrap();
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

fn items<'a>(report: &'a Value, name: &str) -> impl Iterator<Item = &'a Value> {
    report[name].as_array().unwrap().iter()
}

fn clauses_of(cr: &str) -> Vec<Value> {
    items(&report(&["cr", &format!("../shared/crs/text/{cr}.txt")]), "clauses").cloned().collect()
}

#[test]
#[ignore = "needs ../shared"]
fn each_procedure_of_each_cr_has_a_rule() {
    for (cr, procedures) in CRS {
        let (ruled, rest): (Vec<_>, Vec<_>) =
            clauses_of(cr).into_iter().partition(|clause| clause["rule"].is_string());
        let numbers: Vec<_> = ruled.iter().map(|it| it["number"].as_str().unwrap()).collect();
        assert_eq!(numbers, procedures, "{cr}");
        for number in rest.iter().map(|clause| clause["number"].as_str().unwrap()) {
            let is_annex = number.starts_with(['F', 'X']);
            assert!(is_annex || ["3.2", "6.6", "6.6.1"].contains(&number), "{cr}: {number}");
        }
    }
}

#[test]
#[ignore = "needs ../shared, and the record that `cargo test --test flows` leaves"]
fn every_step_of_those_rules_that_can_run_is_tested() {
    let trace = report(&["trace"]);
    let mut gaps = Vec::new();
    for clause in CRS.iter().flat_map(|(cr, _)| clauses_of(cr)) {
        // "TS 29.379 12.2.1 V18.0.0"
        let Some(follows) = clause["follows"].as_str() else { continue };
        let [_, spec, number, ..] = follows.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{follows}")
        };
        let steps = items(&trace, "steps").chain(items(&trace, "added"));
        let steps: Vec<_> =
            steps.filter(|it| it["spec"] == spec && it["clause"] == number).collect();
        assert!(steps.iter().any(|step| step["status"] == "tested"), "no test has run {follows}");
        let is_settled = |step: &&Value| {
            ["tested", "informative", "unsupported"].iter().any(|status| step["status"] == *status)
        };
        let open = steps.into_iter().filter(|step| !is_settled(step));
        gaps.extend(open.map(|step| step["id"].as_str().unwrap().to_owned()));
    }
    // Only one who is no member is not eligible, and step 4 has refused those with warning 116.
    assert_eq!(gaps, ["29.379/10.2.3.1.1/2:5.b"]);
}
