//! `shall cr`, and `shall cr --apply`.

use std::fs;

use crate::project::*;

/// Applies with and without the documents, which must come to the same, and gives the project.
fn applied(edits: &[(&str, &str)]) -> Project {
    let (with, without) = (Project::new(), Project::new());
    with.cr("0008", edits).expect("cr cr.docx --apply --specs specs", 0);
    without.cr("0008", edits).expect("cr cr.docx --apply", 0);
    let files = |project: &Project| (project.read(RULE), project.read("rules/shall.lock"));
    let once = files(&with);
    assert_eq!(once, files(&without));
    for arguments in ["cr cr.docx --apply --specs specs", "cr cr.docx --apply"] {
        with.expect(arguments, 0);
        assert_eq!(files(&with), once, "applying it again must change nothing");
    }
    with
}

#[track_caller]
fn assert_holds(project: &Project, lines: &str) {
    assert!(project.read(RULE).contains(lines), "{}", project.read(RULE));
}

fn standings(project: &Project, arguments: &str) -> Vec<String> {
    let report = project.json(arguments);
    let line = |c: &serde_json::Value| {
        format!("{} {} {}", c["kind"], c["path"], c["standing"]).replace('"', "")
    };
    report["changes"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn json_gives_each_change_its_rule_and_each_clause_its_callers() {
    let project = Project::new();
    let report =
        project.cr("0008", &[("may raise alerts", "may raise {+two +}alerts")]).json("cr cr.docx");
    let (change, clause) = (&report["changes"][0], &report["clauses"][0]);
    assert_eq!(
        [&change["kind"], &change["clause"], &change["path"], &change["rule"]],
        ["reworded", "5.2", "1", "rules/bell.shall:18"]
    );
    assert_eq!([&clause["number"], &clause["rule"]], ["5.2", "rules/bell.shall:16"]);
    assert_eq!(clause["callers"][0]["rule"], "rules/bell.shall:7");
}

#[test]
fn one_inserted_step_is_one_placeholder_and_the_rest_is_renumbered() {
    let project = applied(&QUIETER);
    assert_holds(
        &project,
        "  # The neighbours get a moment's warning.\n  4) if <loud-ind> is true:\n",
    );
    assert_holds(&project, "  6) if step 4 ran:");
    assert!(standings(&project, "cr cr.docx").iter().all(|change| change.ends_with("followed")));
    project.expect("cr cr.docx", 0);
}

#[test]
fn an_editorial_change_moves_the_lock_and_asks_for_nothing() {
    let project = applied(&[("subclause", "{-sub-}clause")]);
    assert_eq!(project.read(RULE), Project::new().read(RULE));
    assert!(project.read("rules/shall.lock").contains("crs = [\"CR 0008\"]"));
    assert_eq!(project.mistakes("--specs specs"), [""; 0]);
    assert_eq!(project.expect("lock --specs specs", 0), "the lock is up to date\n");
}

#[test]
fn a_deleted_step_keeps_its_code_until_somebody_removes_it() {
    let project = applied(&[
        ("  3) if the", "-  3) if the"),
        ("    a)", "-    a)"),
        ("    b)", "-    b)"),
        ("  4) shall", "  {-4-}{+3+}) shall"),
        ("  5) if", "  {-5-}{+4+}) if"),
        ("  6) shall", "  {-6-}{+5+}) shall"),
    ]);
    assert_holds(
        &project,
        "  +) if <loud-ind> is true:\n       review \"CR 0008 deletes or moves this, which was step 3\"\n     +) progress = new 183\n",
    );
    assert_holds(
        &project,
        "  4) if step 3 ran: response.<loud-ind> = true\n       review \"CR 0008 deletes or moves the step 3 that",
    );
    assert_eq!(project.mistakes("").len(), 4);
}

#[test]
fn new_steps_go_first_last_under_a_step_and_into_a_list_of_their_own() {
    let project = applied(&[
        ("    a) shall", "+    a) shall count the ring;\n    {-a-}{+b+}) shall"),
        ("    b) shall", "    {-b-}{+c+}) shall"),
        (
            "  6) shall send the response.",
            "  6) shall send the response.\n+    a) shall note the hour.\n+  7) shall rest.\n+Upon expiry of timer TB1, the bell server:\n+  1) shall fall silent.",
        ),
    ]);
    let new = "review \"new in CR 0008\"";
    assert_holds(
        &project,
        &format!("true:\n     a) {new}\n     b) progress = new 183\n     c) send progress\n"),
    );
    assert_holds(
        &project,
        &format!(
            "  6) send response\n     a) {new}\n  7) {new}\nprocedure new_list_2\n  1) {new}\n\nclause 5.2"
        ),
    );
    assert!(project.mistakes("").iter().all(|mistake| mistake.contains("marked for review")));
}

#[test]
fn a_step_that_moves_is_marked_in_both_places() {
    let first = "if it is overloaded, shall reject the request with a SIP 500 (Server Internal Error) response;";
    let project = applied(&[
        ("  1) if it", "-  1) if it"),
        ("  2) if the", "  {-2-}{+1+}) if the"),
        ("  3) if the", "  {-3-}{+2+}) if the"),
        ("  4) shall", &format!("+  3) {first}\n  4) shall")),
    ]);
    assert_holds(&project, "  +) if congested: reject 500\n       review");
    assert_holds(
        &project,
        "     b) send progress\n  3) review \"new in CR 0008\"  # reject 500\n  4) response",
    );
    assert_holds(&project, "if step 2 ran");
}

#[test]
fn a_renumbered_clause_takes_its_calls_along_and_a_new_one_gets_a_skeleton() {
    let project = applied(&[
        (
            "## 5.2 Who",
            "+## 5.2 Polishing\n+Each week, the bell server:\n+  1) shall polish the bell.\n## {-5.2-}{+5.3+} Who",
        ),
        ("subclause 5.2", "subclause {-5.2-}{+5.3+}"),
    ]);
    assert_holds(&project, "if not may_ring@5.3: reject 403");
    assert_holds(&project, "clause 5.3\ndefine may_ring");
    assert_holds(&project, "clause 5.2\nprocedure list_1\n  1) review \"new in CR 0008\"\n");
    assert_eq!(project.mistakes("--specs specs").len(), 2);
}

#[test]
fn a_changed_trigger_marks_the_header() {
    let project = applied(&[("request to ring, the", "request to {-ring-}{+chime+}, the")]);
    assert_eq!(
        project.mistakes(""),
        ["5.1: marked for review: CR 0008 changes the words that lead in to this"]
    );
}

#[test]
fn a_second_cr_lands_on_top_of_the_first_and_a_clash_is_marked() {
    let project = applied(&QUIETER);
    let second = [
        ("shall send that response", "shall send that response{+ twice+}"),
        ("403 (Forbidden)", "{-403 (Forbidden)-}{+486 (Busy Here)+}"),
    ];
    assert_eq!(
        standings(project.cr("0009", &second), "cr cr.docx"),
        ["reworded 2 conflict", "reworded 3.b pending"]
    );
    project.expect("cr cr.docx --apply", 0);
    assert_holds(
        &project,
        "     b) send progress\n          review \"CR 0009 rewords this\"\n  5)",
    );
    assert_holds(
        &project,
        "       review \"CR 0009 changes this, from another text than ours\"\n  # The neighbours",
    );
    assert!(project.read("rules/shall.lock").contains("crs = [\"CR 0008\", \"CR 0009\"]"));
}

#[test]
fn a_cr_that_shows_part_of_a_clause_leaves_the_rest_alone() {
    let spec = Project::new().read(SPEC);
    let hidden = &spec[spec.find("Upon receipt").unwrap()..spec.find("  4) shall").unwrap()];
    let project = applied(&[
        (hidden, ""),
        ("  6) shall send", "+  6) shall wait; and\n  {-6-}{+7+}) shall send"),
    ]);
    assert_holds(&project, "  6) review \"new in CR 0008\"\n  7) send response\n");
    assert_eq!(project.mistakes("--specs specs").len(), 1);
}

#[test]
fn an_older_cr_is_followed_where_the_later_text_kept_it_and_replaced_where_not() {
    let project = Project::new();
    let edits = [
        (
            "500 (Server Internal Error)",
            "{-503 (Service Unavailable)-}{+500 (Server Internal Error)+}",
        ),
        ("403 (Forbidden)", "{-404 (Not Found)-}{+410 (Gone)+}"),
        ("  6) shall send the response.", "  6) shall send the response.\n+  7) shall rest."),
    ];
    change_request("0002", "0.9.0", &edits).write(project.path("cr.docx"));
    for arguments in ["cr cr.docx", "cr cr.docx --specs specs"] {
        assert_eq!(
            standings(&project, arguments),
            ["reworded 1 followed", "reworded 2 replaced", "added 7 replaced"]
        );
    }
    project.expect("cr cr.docx --apply", 0);
    assert_eq!(project.read("rules/shall.lock"), Project::new().read("rules/shall.lock"));
}

#[test]
fn a_cr_as_text_is_compared_with_what_the_rules_follow_and_needs_its_spec_named() {
    let project = Project::new();
    let spec = project.read(SPEC);
    let text =
        spec[spec.find("## 5.1").unwrap()..].replace("## ", "").replace("SIP 403", "SIP 404");
    fs::write(project.path("cr.txt"), format!("* * * First Change * * *\n{text}")).unwrap();
    assert!(project.expect("cr cr.txt", 2).contains("--spec"));
    assert_eq!(standings(&project, "cr cr.txt --spec 99.001"), ["reworded 2 pending"]);
    assert!(project.expect("cr cr.txt --spec 99.001 --specs specs", 1).contains("[-403-] {+404+}"));
    project.expect("cr cr.txt --spec 99.001 --apply", 0);
    assert_eq!(project.mistakes(""), ["5.1 step 2: marked for review: CR cr rewords this"]);
}

#[test]
fn a_newer_version_of_the_whole_spec_moves_the_rules_to_it() {
    for documents in ["", " --specs specs"] {
        let project = Project::new();
        let newer = project
            .read(SPEC)
            .replace("V1.0.0", "V1.1.0")
            .replace("5.2", "5.4")
            .replace("  6) shall", "  6) shall wait; and\n  7) shall");
        fs::write(project.path("newer.txt"), &newer).unwrap();
        project.expect(&format!("cr newer.txt --apply{documents}"), 0);
        for lines in [
            "spec TS 99.001 V1.1.0\n",
            "may_ring@5.4",
            "  6) review \"new in V1.1.0\"\n  7) send response\n\nclause 5.4\n",
        ] {
            assert_holds(&project, lines);
        }
        assert!(project.expect(&format!("cr {SPEC} --apply"), 2).contains("V1.0.0 is older"));
        fs::write(project.path(SPEC), newer).unwrap();
        assert_eq!(project.mistakes("--specs specs").len(), 2);
        assert_eq!(project.expect("lock --specs specs", 0), "the lock is up to date\n");
    }
}

#[test]
fn an_untidy_file_keeps_its_layout_and_its_line_ends() {
    let project = Project::new();
    let untidy = project
        .read(RULE)
        .replace("reject 500", "reject   500   # as it was")
        .replace('\n', "\r\n");
    fs::write(project.path(RULE), untidy).unwrap();
    project.cr("0008", &QUIETER).expect("cr cr.docx --apply", 0);
    assert_holds(&project, "reject   500   # as it was\r\n  2) review");
}

#[test]
fn nothing_is_written_if_any_of_it_cannot_be_done() {
    let project = Project::new();
    project.edit(RULE, "  1) caller.may_alert\n", "  1) caller.may_alert\n  2) not congested\n");
    let before = (project.read(RULE), project.read("rules/shall.lock"));
    project.cr(
        "0008",
        &[("overloaded", "{+much +}overloaded"), ("raise alerts", "raise {+two +}alerts")],
    );
    assert!(project.expect("cr cr.docx --apply", 2).contains("nothing was changed"));
    assert_eq!((project.read(RULE), project.read("rules/shall.lock")), before);
    fs::write(project.path("cr.docx"), b"PK\x03\x04 cut short").unwrap();
    assert!(project.expect("cr cr.docx", 2).contains("damaged"));
}
