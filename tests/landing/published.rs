//! The product's rules against 3GPP's own documents.

use std::fs;

use crate::project::*;

fn project() -> (Project, String) {
    (Project::copy_of("rules", "rules"), root().join("../shared").display().to_string())
}

#[test]
#[ignore = "needs ../shared"]
fn the_rules_follow_the_published_texts() {
    let (project, shared) = project();
    project.expect(&format!("check --specs {shared}/specs"), 0);
    assert_eq!(
        project.expect(&format!("lock --specs {shared}/specs"), 0),
        "the lock is up to date\n"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_reports_clauses_find_the_rules_that_they_became() {
    let (project, shared) = project();
    let report = project
        .json(&format!("cr {shared}/crs/text/24883-iwf-references.txt --specs {shared}/specs"));
    for (old, new) in
        [("110.1.2.4.1.1", "10.2.3.1.1"), ("110.1.2.4.1.3", "10.2.3.1.3"), ("112.1.3.1", "12.2.1")]
    {
        let clause = report["clauses"]
            .as_array()
            .unwrap()
            .iter()
            .find(|clause| clause["number"] == old)
            .unwrap();
        assert_eq!(clause["follows"], format!("TS 29.379 {new} V18.0.0"));
        let stands = |standing: &str| {
            clause["steps"].as_array().unwrap().iter().any(|step| step["standing"] == standing)
        };
        assert!(stands("followed") && stands("replaced") && !stands("pending"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn five_releases_of_changes_leave_rules_whose_only_faults_are_their_marks() {
    for documents in [true, false] {
        let (project, shared) = project();
        let specs = if documents { format!(" --specs {shared}/specs") } else { String::new() };
        project.expect(&format!("cr {shared}/specs/24379-i50.docx --apply{specs}"), 0);
        let mistakes = project.mistakes("");
        assert!(
            mistakes.len() > 5
                && mistakes.iter().all(|mistake| mistake.contains("marked for review")),
            "{mistakes:#?}"
        );
        assert_eq!(
            project.expect(&format!("lock --specs {shared}/specs"), 0),
            "the lock is up to date\n"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_draft_of_every_procedure_of_ts_29_379_has_exactly_its_steps() {
    let (project, shared) = project();
    fs::remove_dir_all(project.path("rules/29.379")).unwrap();
    for chapter in [6, 9, 10, 11, 12, 14] {
        let draft =
            project.expect(&format!("draft {chapter} --from {shared}/specs/29379-i00.docx"), 0);
        fs::write(project.path(&format!("rules/{chapter}.shall")), draft).unwrap();
    }
    project.expect(&format!("lock --specs {shared}/specs"), 0);
    let (_, output) = project.run("check");
    let errors = output.lines().filter(|line| line.starts_with("error: TS 29.379"));
    assert_eq!(
        errors.filter(|line| !line.contains("marked for review")).collect::<Vec<_>>(),
        [""; 0]
    );
}
