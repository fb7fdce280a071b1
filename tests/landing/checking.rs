//! `shall lock`, `shall check` and `shall draft`.

use std::fs;

use crate::project::*;

#[test]
fn the_products_rules_match_their_lock_and_their_pages() {
    let project = Project::copy_of("rules", "rules");
    project.expect("check", 0);
    project.expect("fmt --check", 0);
    for page in ["vocabulary", "deviations"] {
        let written = fs::read_to_string(root().join(format!("docs/{page}.md"))).unwrap();
        assert!(project.expect(page, 0) == written, "run `shall {page} > docs/{page}.md`");
    }
}

#[test]
fn a_missing_or_extra_step_is_caught_without_the_documents() {
    let missing = Project::new();
    missing.edit(RULE, "     b) send progress\n", "");
    assert_eq!(missing.mistakes(""), ["5.1: step 3 b of V1.0.0 is missing after this"]);

    let extra = Project::new();
    extra.edit(RULE, "  1) caller.may_alert\n", "  1) caller.may_alert\n  2) not congested\n");
    assert_eq!(extra.mistakes(""), ["5.2 step 2: V1.0.0 has no such step"]);

    let renamed = Project::new();
    renamed.edit(RULE, "@5.2", "@5.3").edit(RULE, "clause 5.2", "clause 5.3");
    assert_eq!(
        renamed.mistakes(""),
        [
            "clause 5.2 of 99.001 is locked, and has no rule",
            "5.3: the lock does not have this clause"
        ]
    );
}

#[test]
fn one_changed_character_makes_a_step_stale_and_white_space_does_not() {
    let project = Project::new();
    project.edit(SPEC, "is overloaded", "is \u{a0}\toverloaded");
    assert_eq!(project.mistakes("--specs specs"), [""; 0]);
    project.edit(SPEC, "\"true\":", "\"True\":").edit(
        SPEC,
        "request to ring, the",
        "request to chime, the",
    );
    assert_eq!(
        project.mistakes("--specs specs"),
        [
            "5.1: stale: the words that lead in to list 1 are different in V1.0.0",
            "5.1 step 3: stale: its text is different in V1.0.0"
        ]
    );
    assert_eq!(project.mistakes(""), [""; 0]);
    assert_eq!(project.expect("lock --specs specs", 0), "changed 99.001 5.1 (V1.0.0)\n");
    assert_eq!(project.mistakes("--specs specs"), [""; 0]);
}

#[test]
fn a_fact_that_differs_is_an_error_unless_the_step_has_a_deviation() {
    for (from, to, mistake) in [
        (
            "reject 403",
            "reject 480",
            "5.1 step 2: the text has status 403, and the rule has status 480",
        ),
        (
            "not may_ring@5.2",
            "not caller.may_alert",
            "5.1 step 2: the text has clause 5.2 of 99.001, and the rule does not",
        ),
        (
            "response.<loud-ind> = true",
            "response.<night-ind> = true",
            "5.1 step 5: the text has <loud-ind>, and the rule has <night-ind>",
        ),
        (
            "send progress",
            "send progress, send new 180",
            "5.1 step 3 b: the rule has status 180, and the text does not",
        ),
    ] {
        let project = Project::new();
        assert_eq!(project.edit(RULE, from, to).mistakes("--specs specs"), [mistake]);
        let line = project.read(RULE).lines().find(|line| line.contains(to)).unwrap().to_owned();
        project.edit(RULE, &line, &format!("{line} deviation \"on purpose\""));
        assert_eq!(project.mistakes("--specs specs"), [""; 0]);
    }
}

#[test]
fn the_lock_holds_no_prose_and_is_the_same_each_time() {
    let project = Project::new();
    let lock = project.read("rules/shall.lock");
    fs::remove_file(project.path("rules/shall.lock")).unwrap();
    project.expect("lock --specs specs", 0);
    assert_eq!(project.read("rules/shall.lock"), lock);
    assert!(!lock.contains("bell"));
    // printf 'the sender may raise alerts.' | sha256sum
    assert!(lock.contains("\"1 1 1 3864f8a82591d4f2\""));
}

#[test]
fn a_lock_or_a_folder_that_cannot_be_used_is_refused_with_the_cause() {
    let project = Project::new();
    assert!(project.expect("lock", 2).contains("--specs"));
    assert!(project.expect("check --specs rules", 2).contains("holds no document for 99.001"));
    project.edit(SPEC, "V1.0.0", "V1.1.0");
    assert!(project.expect("lock --specs specs", 2).contains("the folder has V1.1.0"));
    project.edit("rules/shall.lock", "format = 1", "format = 2");
    assert!(project.expect("check", 2).contains("a later release"));
    project.edit("rules/shall.lock", "format = 2", "<<<<<<< ours");
    assert!(project.expect("check", 2).contains("shall.lock:3:"));
}

#[test]
fn a_draft_has_the_labels_and_the_facts_and_fails_the_check_until_it_is_written() {
    let project = Project::new();
    let draft = project.expect("draft 5 --specs specs", 0);
    for line in [
        "spec TS 99.001 V1.0.0\n\nclause 5.1\nprocedure list_1\n",
        "  2) review \"not written yet\"  # reject 403, @5.2\n",
        "  3) review \"not written yet\"  # <loud-ind>\n     a) review \"not written yet\"  # new 183\n",
    ] {
        assert!(draft.contains(line), "{draft}");
    }
    fs::write(project.path(RULE), draft).unwrap();
    project.expect("fmt --check", 0);
    let mistakes = project.mistakes("--specs specs");
    assert!(
        mistakes.len() == 9 && mistakes.iter().all(|mistake| mistake.contains("marked for review"))
    );
    assert!(project.expect("draft 7 --specs specs", 2).contains("no document has a clause 7"));
}
