//! Which steps are counted, and with what status.

use serde_json::{Value, json};

use crate::bell::*;
use crate::project::*;

const ALL: [&str; 12] = [
    "5.1 1 untested",
    "5.1 2 tested",
    "5.1 3 untested",
    "5.1 3.a untested",
    "5.1 3.b untested",
    "5.1 4 tested",
    "5.1 5 untested",
    "5.1 6 tested",
    "5.2 1 tested",
    "5.3 1 missing",
    "5.3 1.a missing",
    "5.3 1 missing",
];

#[test]
fn the_spec_is_the_denominator_with_the_document_and_without() {
    let project = bell();
    for arguments in ["trace", "trace --specs specs"] {
        let report = project.json(arguments);
        assert_eq!(statuses(&report), ALL);
        assert_eq!(step(&report, "99.001/5.3/2:1")["list"], 2);
        let out = json!([{ "reason": "We have no tower.", "clauses": ["5.4"], "steps": 1 }]);
        assert_eq!(report["specs"][0]["out_of_scope"], out);
        assert_eq!(report["specs"][0]["roles"][0]["totals"]["steps"], 8);
        assert_eq!(report["clauses"][1]["callers"], json!(["99.001/5.1/2"]));
        assert_eq!(step(&report, "99.001/5.1/6")["text"].is_null(), arguments == "trace");
    }
}

#[test]
fn of_a_borrowed_text_only_the_clauses_with_rules_count() {
    let project = bell();
    project.edit("rules/scope.toml", "part =", "rules_only = true\npart =");
    let report = project.json("trace --specs specs");
    assert_eq!(statuses(&report), ALL[..9]);
    assert_eq!(report["notes"], json!([]));
}

#[test]
fn a_step_whose_condition_never_held_is_untested() {
    let report = bell().json("trace");
    let [never, both] = ["99.001/5.1/1", "99.001/5.1/2"].map(|id| step(&report, id));
    assert_eq!(
        (&never["reason"], &never["tests"]),
        (&json!("its condition never held"), &json!([]))
    );
    assert_eq!(both["conditions"], json!([{ "code": "not may_ring@5.2", "held": 1, "failed": 1 }]));
    assert_eq!(both["tests"], json!([0]));
    assert_eq!(
        report["tests"][0],
        json!({ "name": "refuses", "suite": "bell", "location": "tests/bell.rs:5" })
    );
}

#[test]
fn marks_decide_before_tests_and_added_steps_are_counted_apart() {
    let project = bell();
    project
        .edit(
            RULE,
            "6) send response",
            "6) send response\n       unsupported \"only by day\"\n  +) unsupported \"x\"",
        )
        .edit(RULE, "3) if <loud-ind> is true:", "3) unsupported \"too loud\"")
        .edit(RULE, "a) progress = new 183", "a)")
        .edit(RULE, "b) send progress", "b) informative")
        .edit(RULE, "5) if step 3 ran: response.<loud-ind> = true", "5) informative \"void\"")
        .record(&["rings"]);
    let report = project.json("trace 5.1");
    let expected = [
        "3 unsupported",
        "3.a unsupported",
        "3.b informative",
        "4 tested",
        "5 informative",
        "6 unsupported",
    ];
    assert_eq!(statuses(&report)[2..], expected.map(|line| format!("5.1 {line}")));
    let totals = &report["totals"];
    assert_eq!([&totals["steps"], &totals["unsupported"]], [8, 3]);
    assert_eq!(report["added_totals"]["steps"], 1);
    assert!(project.expect("trace 5.1", 0).contains("99.001 5.1 6  only by day"));
}

#[test]
fn a_document_that_has_moved_on_makes_steps_stale_and_new_ones_missing() {
    let project = bell();
    project.edit(SPEC, "403 (Forbidden)", "603 (Decline)");
    project.edit(SPEC, "## 5.2", "  7) shall bow.\n## 5.2");
    let found = statuses(&project.json("trace --specs specs"));
    assert_eq!([&found[1], &found[7], &found[8]], ["5.1 2 stale", "5.1 6 tested", "5.1 7 missing"]);
}

#[test]
fn a_step_that_its_rule_lacks_is_missing() {
    let project = bell();
    project.edit(RULE, "     b) send progress\n", "");
    assert_eq!(
        statuses(&project.json("trace"))[3..6],
        ["5.1 3.a untested", "5.1 3.b missing", "5.1 4 untested"]
    );
}

#[test]
fn a_record_of_other_rules_or_another_vocabulary_never_counts() {
    for (file, from, to) in
        [(RULE, "403", "603"), ("rules/vocabulary.shall", "night-ind", "day-ind")]
    {
        let project = bell();
        project.edit(file, from, to);
        assert_eq!(project.json("trace")["totals"]["tested"], 0);
        let text = project.expect("trace", 0);
        assert!(text.contains("do not count: 2, as they ran other rules"), "{text}");
        assert!(text.contains("`cargo test` makes one"), "{text}");
    }
}

#[test]
fn a_test_that_is_renamed_changed_ignored_or_commented_out_no_longer_counts() {
    for to in
        ["fn chimes() {", "fn rings() {\n    todo!()", "#[ignore]\nfn rings() {", "// fn rings() {"]
    {
        let project = bell();
        let report = project.edit("tests/bell.rs", "fn rings() {", to).json("trace");
        let names: Vec<&Value> =
            report["tests"].as_array().unwrap().iter().map(|t| &t["name"]).collect();
        assert_eq!(names, ["refuses"], "{to}");
    }
}

#[test]
fn a_damaged_record_proves_nothing_and_stops_nothing() {
    let project = bell();
    project
        .write("target/trace/bell/rings.json", "{\"rules\":")
        .write("target/trace/mutants.json", "[");
    assert_eq!(project.json("trace")["totals"]["tested"], 2);
}

#[test]
fn a_cr_names_the_tests_that_reach_what_it_changes() {
    let project = bell();
    project.cr("0008", &[("shall send the response.", "shall send the response {+twice+}.")]);
    let report = project.json("cr cr.docx");
    assert_eq!(report["changes"][0]["tests"], json!(["rings"]));
    assert_eq!(report["clauses"][0]["tests"], json!(["refuses", "rings"]));
    assert!(project.expect("cr cr.docx", 1).contains("touches the test rings\n"));
}

#[test]
fn a_wrong_call_says_what_to_do() {
    let project = bell();
    for (arguments, advice) in [
        ("trace 7.7", "has steps in clause 7.7"),
        ("trace -o report.pdf", "give --format"),
        ("trace -o no/such/report.html", "cannot write"),
        ("trace --mutate", "run `cargo test` first"),
    ] {
        assert!(project.expect(arguments, 2).contains(advice), "{arguments}");
    }
    project.edit("rules/scope.toml", "We have no tower.", " ");
    assert!(project.expect("trace", 2).contains("a reason in `out`"));
}

#[test]
fn the_lock_outlines_every_spec_in_scope() {
    let report = Project::copy_of("rules", "rules").json("trace");
    for spec in report["specs"].as_array().unwrap().iter().take(3) {
        assert!(
            spec["totals"]["steps"].as_u64() > Some(900),
            "run `shall lock --specs DIR`: {spec}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_step_of_ts_29_379_is_there_as_shall_read_gives_it() {
    let (project, specs) = (Project::copy_of("rules", "rules"), root().join("../shared/specs"));
    let places = |report: Value| -> Vec<_> {
        let steps = report["steps"].as_array().unwrap().iter();
        steps.map(|step| ["clause", "list", "path"].map(|field| step[field].clone())).collect()
    };
    let read = places(project.json(&format!("read {}", specs.join("29379-i00.docx").display())));
    assert_eq!(places(project.json("trace 29.379:")), read);
    let with_documents = project.json(&format!("trace --specs {}", specs.display()));
    assert_eq!(statuses(&with_documents), statuses(&project.json("trace")));
}
