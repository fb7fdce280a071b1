//! Published specs and CRs, which are not part of the repository.

use std::path::{Path, PathBuf};

use shall_spec::{ChangeKind, ChangeRequest, Part, Spec, Step, identify, lint};

fn shared(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(name)
}

fn read(name: &str) -> Spec {
    Spec::read(shared(name)).unwrap()
}

fn steps(spec: &Spec) -> Vec<(&str, &Step)> {
    spec.clauses.iter().flat_map(|c| c.steps.iter().map(|step| (c.number.as_str(), step))).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn every_spec_is_identified() {
    for (name, expected) in [
        ("24379-di0", "24.379 13.18.0"),
        ("24379-i50", "24.379 18.5.0"),
        ("24380-i40", "24.380 18.4.0"),
        ("24481-i00", "24.481 18.0.0"),
        ("24484-db0", "24.484 13.11.0"),
        ("29379-i00", "29.379 18.0.0"),
        ("29380-i00", "29.380 18.0.0"),
    ] {
        for file in [format!("specs/{name}.docx"), format!("specs/text/{name}.txt")] {
            let identity = identify(shared(&file)).unwrap().unwrap();
            assert_eq!(format!("{} {}", identity.number, identity.version), expected);
        }
    }
}

/// The expected counts are those of paragraphs that start with a label and a tab.
#[test]
#[ignore = "needs ../shared"]
fn step_counts_are_within_two_percent_of_the_labelled_paragraphs() {
    for (name, expected) in [("specs/29379-i00.docx", 1880), ("specs/24379-i50.docx", 8140)] {
        let labelled = steps(&read(name)).iter().filter(|(_, step)| !step.path.is_empty()).count();
        assert!(labelled.abs_diff(expected) * 50 < expected, "{name}: {labelled}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn word_and_text_give_the_same_steps() {
    for name in ["29379-i00", "29380-i00", "24481-i00", "24484-db0"] {
        let (word, text) =
            (read(&format!("specs/{name}.docx")), read(&format!("specs/text/{name}.txt")));
        assert!(steps(&word) == steps(&text), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_emergency_notification_clause_has_its_printed_structure() {
    let spec = read("specs/29379-i00.docx");
    let clause = spec.clause("12.2.1").unwrap();
    assert_eq!(clause.lists.len(), 2);
    assert!(clause.step(1, "4.b.i.III").is_some() && clause.step(1, "4.b.v.C").is_some());
    assert!(clause.step(2, "1.c").is_some());
    assert_eq!(Vec::from_iter(spec.warnings().into_keys()), [300, 301, 302]);
    let findings = lint(&spec, &[]);
    assert!(findings.iter().any(|f| f.clause == "6.6.3.1.1" && f.path == "9"));
}

#[test]
#[ignore = "needs ../shared"]
fn text_crs_name_their_spec_only_if_they_say_it() {
    for (name, spec, clauses) in [
        ("24379-emergency-notification", None, 4),
        ("24379-floor-request-info", None, 29),
        ("24379-group-call-setup", None, 6),
        ("24883-iwf-references", Some("24.883"), 6),
        ("29379-request-distinction", Some("29.379"), 7),
    ] {
        let cr = ChangeRequest::read(shared(&format!("crs/text/{name}.txt"))).unwrap();
        assert_eq!((cr.cover.spec.as_deref(), cr.after.len()), (spec, clauses), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn word_crs_change_the_clauses_that_their_cover_names() {
    for name in ["21101_CR0074", "S2-1900429", "S2-2209002", "S2-2209667"] {
        let cr = ChangeRequest::read(shared(&format!("crs/word/{name}.docx"))).unwrap();
        let changes = cr.changes();
        for clause in &cr.cover.clauses_affected {
            assert!(
                changes.iter().any(|change| change.place().clause.starts_with(clause)),
                "{name} {clause}"
            );
        }
        assert!(!cr.cover.clauses_affected.is_empty(), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared and LibreOffice"]
fn a_doc_keeps_its_tracked_changes() {
    let cr = ChangeRequest::read(shared("crs/word/S2-1813311.doc")).unwrap();
    assert_eq!(cr.cover.spec.as_deref(), Some("23.401"));
    assert!(cr.changes().iter().any(|c| (c.kind, c.part) == (ChangeKind::Reworded, Part::Step)));
}
