//! Tracked changes, cover sheets, and CRs as text.

use shall_spec::{ChangeRequest, Standing};
use shall_testdoc::{Cover, Docx, Revision};

use crate::{diff::summary, numbers, spec, texts};

const COVER: Cover = Cover {
    spec: "99.001",
    number: "0007",
    version: "1.2.0",
    title: "Ring twice",
    clauses: "5.1, 5.2A (new), B.1",
};

fn ringing() -> Docx {
    Docx::change_request(&COVER).heading("5.1", "Ringing").paragraph("The bell:")
}

fn read(document: Docx) -> ChangeRequest {
    ChangeRequest::from_bytes(&document.bytes()).unwrap()
}

fn text(text: &str) -> ChangeRequest {
    ChangeRequest::from_bytes(text.as_bytes()).unwrap()
}

#[test]
fn the_cover_sheet_is_read() {
    let cr = read(ringing());
    assert_eq!(cr.cover.spec.as_deref(), Some("99.001"));
    assert_eq!(cr.cover.version, "1.2.0".parse().ok());
    assert_eq!(cr.cover.number.as_deref(), Some("0007"));
    assert_eq!(cr.cover.title.as_deref(), Some("Ring twice"));
    assert_eq!(cr.cover.clauses_affected, ["5.1", "5.2A", "B.1"]);
    assert_eq!(cr.before, None);
}

#[test]
fn an_unfilled_cover_sheet_tells_nothing() {
    let blank = Cover { spec: "<Spec#>", number: "XXXX", version: "x.y.z", title: "", clauses: "" };
    let cr = read(Docx::change_request(&blank).heading("5.1", "Ringing"));
    assert_eq!(cr.cover, shall_spec::Cover::default());
}

#[test]
fn insertions_and_deletions_give_both_sides() {
    let cr = read(
        ringing()
            .step(1, "1)", "shall light up;")
            .tracked(Revision::Inserted)
            .step(1, "{-1-}{+2+})", "shall ring the big bell {-once-}{+twice+};")
            .step(1, "2)", "may hum;")
            .tracked(Revision::Deleted)
            .step(1, "3)", "shall stop."),
    );
    assert_eq!(
        summary(&cr.changes()),
        ["Added Step >1", "Renumbered Step 1>2", "Reworded Step 1>2", "Removed Step 2>"]
    );
    assert_eq!(
        texts(&cr.before.unwrap()[0]),
        ["shall ring the big bell once;", "may hum;", "shall stop."]
    );
}

#[test]
fn a_moved_step_is_renumbered() {
    let cr = read(
        ringing()
            .step(1, "1)", "shall glow;")
            .tracked(Revision::MovedFrom)
            .step(1, "{-2-}{+1+})", "shall ring;")
            .step(1, "2)", "shall glow;")
            .tracked(Revision::MovedTo),
    );
    assert_eq!(summary(&cr.changes()), ["Renumbered Step 2>1", "Renumbered Step 1>2"]);
}

#[test]
fn paragraphs_split_and_merge_with_their_marks() {
    let split = read(
        ringing()
            .step(1, "1)", "shall ring{+;+}")
            .mark(Revision::Inserted)
            .styled("B1", "{+2)\tshall+} loudly hum."),
    );
    assert_eq!(texts(&split.after[0]), ["shall ring;", "shall loudly hum."]);
    assert_eq!(texts(&split.before.unwrap()[0]), ["shall ring loudly hum."]);

    let merged = read(
        ringing()
            .step(1, "1)", "shall ring{-;-}")
            .mark(Revision::Deleted)
            .styled("B1", "{-2)\tshall-}{+ and+} hum."),
    );
    assert_eq!(texts(&merged.after[0]), ["shall ring and hum."]);
    assert_eq!(texts(&merged.before.unwrap()[0]), ["shall ring;", "shall hum."]);
}

#[test]
fn tracked_rows_and_clauses_are_changes() {
    let cr = read(
        ringing()
            .row(&["150", "bell asleep"])
            .row(&["151", "no rope"])
            .tracked(Revision::Inserted)
            .paragraph("* * * Next change * * *")
            .heading("5.x", "Knocking")
            .tracked(Revision::Inserted)
            .step(1, "1)", "shall knock.")
            .tracked(Revision::Inserted),
    );
    assert_eq!(summary(&cr.changes()), ["Added Row >5.1", "Added Clause >5.x", "Added Step >1"]);
}

#[test]
fn a_change_under_no_heading_is_not_lost() {
    let cover = Cover { clauses: "5.1", ..COVER };
    let cr = read(Docx::change_request(&cover).step(1, "4)", "shall ring {-once-}{+twice+}."));
    assert_eq!(summary(&cr.changes()), ["Reworded Step 4>4"]);
    assert_eq!((cr.after[0].number.as_str(), cr.after[0].partial), ("5.1", true));
}

#[test]
fn a_change_after_an_end_marker_is_not_lost() {
    let cr = read(ringing().step(1, "1)", "shall wake;").paragraph("*** End of change ***").step(
        1,
        "2)",
        "shall ring {-once-}{+twice+}.",
    ));
    assert_eq!(summary(&cr.changes()), ["Reworded Step 2>2"]);
}

#[test]
fn a_clause_shown_in_part_is_marked() {
    let partial =
        |body: &str| text(&format!("*** First change ***\n5.1 Ringing\n{body}")).after[0].partial;
    assert!(!partial("The bell:\n1) shall ring; and\n2) shall stop.\n*** End of changes ***"));
    assert!(partial(""));
    assert!(partial("The bell:\n1) shall ring;\n[...]\n2) shall stop."));
    assert!(partial("<unchanged text omitted>\nBells are old."));
    assert!(partial("4) shall stop."));
    assert!(partial("The bell:\n1) shall ring;\n7) shall stop."));
    assert!(partial("The bell:\n1) shall ring; and"));
}

#[test]
fn a_pseudo_cr_names_its_spec_in_the_proposal() {
    let cr = text(
        "1. Reason for Change\nAligns with 3GPP TS 99.777.\n5.9 Quoted heading\n2. Proposal\n\
         It is proposed to make these changes to 3GPP TR 99.801-030.\n* * * First Change * * *\n5.1\nRinging",
    );
    assert_eq!(
        (cr.cover.spec.as_deref(), cr.cover.version),
        (Some("99.801"), "0.3.0".parse().ok())
    );
    assert_eq!(numbers(&cr.after), ["5.1"]);
}

#[test]
fn a_spec_that_is_only_cited_is_not_taken_for_the_target() {
    let cr = text(
        "Aligns with 3GPP TS 99.777 V1.0.0.\n*** First change ***\n5.1 Ringing\nSee 3GPP TS 99.001.",
    );
    assert_eq!(cr.cover.spec, None);
}

#[test]
fn a_text_cr_is_compared_with_the_clause_it_became() {
    let cr = text(
        "*** First change ***\n105.1 Ringing\n1) shall wake as in subclause 4;\n2) may hum a tune;\n\
         3) shall ring the big bell twice.",
    );
    let spec = spec(
        "5.1 Ringing\n1) shall wake as in clause 4; and\n2) shall ring the big bell once.\n5.2 Other",
    );
    let compared = cr.compare(&spec, &[("105.1", "5.1")]);
    assert!(matches!(
        compared[0].steps[..],
        [Standing::Same { index: 0 }, Standing::Absent, Standing::Different { index: 1, .. }]
    ));
    assert_eq!(cr.compare(&spec, &[])[0].counterpart, None);
    assert_eq!(spec.counterpart(&cr.after[0]).unwrap().number, "5.1");
}
