//! Clauses, lists and steps out of paragraphs.

use shall_spec::Spec;
use shall_testdoc::Docx;

use crate::{clause, numbers, paths, spec, texts};

/// A step for each label, with no indentation to go by. A label with a colon announces a sub-list.
fn nested(labels: &str) -> String {
    let step = |label: &str| match label.strip_suffix(':') {
        Some(label) => format!("{label} if it is so:\n"),
        None => format!("{label} shall act;\n"),
    };
    paths(&clause(&labels.split(' ').map(step).collect::<String>())).join(" ")
}

#[test]
fn labels_are_read_however_they_are_punctuated() {
    assert_eq!(nested("1) 2. 2a) 2B) (3) 4). 5)-6) 7)"), "1 2 2a 2B 3 4 5-6 7");
    assert_eq!(paths(&clause("1)shall ring;\n2.The bell stops.\n3\tshall rest.")), ["1", "2", "3"]);
}

#[test]
fn each_series_is_a_level() {
    assert_eq!(
        nested("1): a): i): A): I): aa) bb) II) B) ii) b) 2)"),
        "1 1.a 1.a.i 1.a.i.A 1.a.i.A.I 1.a.i.A.I.aa 1.a.i.A.I.bb 1.a.i.A.II 1.a.i.B 1.a.ii 1.b 2"
    );
    assert_eq!(nested("a): 1) 2) b)"), "a a.1 a.2 b");
}

#[test]
fn i_is_a_letter_or_a_numeral_by_its_neighbours() {
    assert_eq!(nested("g) h) i) j)"), "g h i j");
    assert_eq!(nested("g) h) i) ii) i)"), "g h h.i h.ii i");
    assert_eq!(nested("g) h): i)"), "g h h.i");
    assert_eq!(nested("g) h) i): i) ii) j)"), "g h i i.i i.ii j");
    assert_eq!(nested("u): i) ii) iii) iv) v) w)"), "u u.i u.ii u.iii u.iv v w");
}

#[test]
fn repeated_and_skipped_labels_stay_in_their_list() {
    let clause = clause("The bell:\n1) shall ring;\n1) shall glow;\n4) shall stop.");
    assert_eq!(paths(&clause), ["1", "1", "4"]);
    assert_eq!(clause.lists.len(), 1);
}

#[test]
fn a_label_may_stand_on_a_line_of_its_own() {
    let spec = spec(
        "5.1\nRinging\n\nThe bell:\n\n1)\nif awake:\n\na)\nshall ring;\nNOTE 1:\nIt may be loud.\n-\nloudly.",
    );
    let clause = &spec.clauses[0];
    assert_eq!(clause.title, "Ringing");
    assert_eq!(paths(clause), ["1", "1.a", ""]);
    assert_eq!(texts(clause), ["if awake:", "shall ring;", "loudly."]);
    assert_eq!(clause.notes, ["NOTE 1: It may be loud."]);
}

#[test]
fn labels_outweigh_wrong_styles() {
    let bytes = Docx::default()
        .heading("5.1", "Ringing")
        .step(1, "1)", "if awake:")
        .step(1, "a)", "shall ring; and")
        .styled("NO", "b)\tshall glow;")
        .step(3, "2)", "shall wait; and")
        .styled("Heading3", "3)\tshall stop.")
        .styled("Heading2", "NOTE:\tIt can take long.")
        .bytes();
    let spec = Spec::from_bytes(&bytes).unwrap();
    assert_eq!(numbers(&spec.clauses), ["5.1"]);
    assert_eq!(paths(&spec.clauses[0]), ["1", "1.a", "1.b", "2", "3"]);
}

#[test]
fn a_step_that_ran_into_the_paragraph_before_is_found() {
    let clause = clause("The bell:1)\tshall ring;\nNOTE:\tIt is loud.2)\tshall stop.");
    assert_eq!(texts(&clause), ["shall ring;", "shall stop."]);
    assert_eq!(clause.lists[0].lead_in, "The bell:");
    assert_eq!(
        paths(&crate::clause("1) shall ring (see 4.2) or (F.1) hum;2) shall stop.")),
        ["1", "2"]
    );
}

#[test]
fn text_after_a_sub_list_belongs_to_the_parent() {
    let indented = "  1) if:\n    a) it is day; and\n    b) it is dry;\n  then:\n    a) shall ring;\n  \
                    otherwise:\n  if:\n    a) it is night;\n  shall glow; and\n  2) shall stop.";
    let flat: String = indented.lines().map(|line| format!("{}\n", line.trim())).collect();
    for body in [indented, &flat] {
        let clause = clause(body);
        assert_eq!(paths(&clause), ["1", "1.a", "1.b", "1.a", "1.a", "2"]);
        assert_eq!(clause.steps[0].text, "if: then: otherwise: if: shall glow; and");
        assert!(clause.steps.iter().all(|step| step.list == 1));
    }
}

#[test]
fn a_short_word_is_not_taken_for_a_label_without_its_bracket() {
    let clause = clause(
        "  1) shall take a bell that:\n    a) is round;\n  as the chosen one; and\n  2 shall ring it.",
    );
    assert_eq!(paths(&clause), ["1", "1.a", "2"]);
    assert_eq!(clause.steps[0].text, "shall take a bell that: as the chosen one; and");
}

#[test]
fn lists_are_counted_and_unlabelled_requirements_are_steps() {
    let clause = clause(
        "Bells are old.\nA bell shall be round.\nWhen pressed, the bell shall:\n1) ring.\n\
         It may then rest.\nIf:\n1) it is dark; or\n2) it is late;\nthen the bell shall be silent.\n\
         The bell shall have:\n- a rim; and\n- a clapper.",
    );
    let steps: Vec<_> = clause.steps.iter().map(|s| (s.list, s.path.as_str(), s.depth)).collect();
    assert_eq!(
        steps,
        [(1, "", 0), (1, "1", 1), (1, "", 0), (2, "1", 1), (2, "2", 1), (2, "", 1), (2, "", 1)]
    );
    assert_eq!(clause.lists[0].lead_in, "When pressed, the bell shall:");
    assert_eq!(clause.lists[1].tail, "then the bell shall be silent.");
    assert_eq!(clause.paragraphs, ["Bells are old.", "The bell shall have:"]);
}

#[test]
fn a_restart_at_the_top_is_a_new_list() {
    let lists: Vec<_> =
        clause("1) ring;\n2) stop.\n1) glow.").steps.iter().map(|s| s.list).collect();
    assert_eq!(lists, [1, 1, 2]);
}

#[test]
fn dash_items_nest_under_a_step() {
    let clause = clause(
        "  1) shall play:\n    - a tune:\n      - softly;\n    - a chord; and\n  2) shall stop.",
    );
    let steps: Vec<_> = clause.steps.iter().map(|s| (s.path.as_str(), s.depth)).collect();
    assert_eq!(steps, [("1", 1), ("", 2), ("", 3), ("", 2), ("2", 1)]);
}

#[test]
fn notes_tables_and_captions_interrupt_no_list() {
    let clause = clause(
        "1) shall ring;\nEditor’s Note [CT1#1]: It may change.\nTable 5.1-1: Tunes\n| 1 | Ding |\n2) Void; and\n3) shall stop.",
    );
    assert_eq!(texts(&clause), ["shall ring;", "Void; and", "shall stop."]);
    assert_eq!(clause.steps.iter().map(|s| s.void).collect::<Vec<_>>(), [false, true, false]);
    assert_eq!((clause.lists.len(), clause.notes.len()), (1, 1));
    assert_eq!(clause.rows, [["1", "Ding"]]);
}

#[test]
fn headings_take_every_form_of_number() {
    let spec = spec(
        "Contents\n1\tScope\t4\n7.3.1A\tKnocking\t5\nForeword\nThis shall be ignored.\n1\tScope\n\
         5.10AA.1\tChimes\n7.3.1A\tKnocking\n2.5 seconds is the usual length of a knock.\n\
         Annex B (normative):\nTimers\nB.1\tGeneral\n13.1.0\tFirst issue",
    );
    assert_eq!(numbers(&spec.clauses), ["1", "5.10AA.1", "7.3.1A", "B", "B.1"]);
    assert_eq!(spec.clause("B").unwrap().title, "Timers");
}

#[test]
fn a_table_of_contents_with_a_line_per_cell_is_dropped() {
    let spec = spec(
        "Contents\n5.1\nRinging\n4\n5.2\nKnocking\n4\n5.1\nRinging\n1)\nshall ring.\n5.2\nKnocking\nNone.",
    );
    assert_eq!(numbers(&spec.clauses), ["5.1", "5.2"]);
    assert_eq!(texts(&spec.clauses[0]), ["shall ring."]);
    let spec = crate::spec(
        "3GPP\nBells\nContents\nForeword\n3\nAnnex A (normative):\nTunes\n9\nForeword\n1\nScope",
    );
    assert_eq!(numbers(&spec.clauses), ["1"]);
}

#[test]
fn no_break_characters_are_folded() {
    let clause = clause("1)\u{a0}shall  use\u{a0}<bell\u{2011}ind>\tre\u{ad}ally. ");
    assert_eq!(texts(&clause), ["shall use <bell-ind> really."]);
}

#[test]
fn the_warning_table_is_read_in_every_layout() {
    for table in [
        "| Code | Explanatory text | Description |\n| 150 | bell asleep | At night. |\n| 151 | no rope | Cut. |",
        "Code\tExplanatory text\tDescription\n150\tbell asleep\tAt night.\n151\tno rope\tCut.",
        "Code\nExplanatory text\nDescription\n150\nbell asleep\nAt night.\nOr at noon.\n151\nno rope\nCut.",
    ] {
        let warnings = spec(&format!("4.4 Texts\n{table}\n5.1 Ringing")).warnings();
        assert_eq!(
            Vec::from_iter(warnings),
            [(150, "bell asleep".into()), (151, "no rope".into())]
        );
    }
}
