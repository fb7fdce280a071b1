//! Differences between versions.

use shall_spec::{Change, Pair, Span, align, diff, diff_clause, is_editorial, word_diff};

use crate::{clause, spec};

/// Each change as "Kind Part old>new", with paths for steps and clause numbers for the rest.
pub(crate) fn summary(changes: &[Change]) -> Vec<String> {
    let line = |change: &Change| {
        let [old, new] = [&change.old, &change.new].map(|place| match place {
            Some(place) if place.path.is_empty() => place.clause.as_str(),
            Some(place) => &place.path,
            None => "",
        });
        format!("{:?} {:?} {old}>{new}", change.kind, change.part)
    };
    changes.iter().map(line).collect()
}

fn changes(old: &str, new: &str) -> Vec<String> {
    summary(&diff_clause(&clause(old), &clause(new)))
}

fn list(steps: &[&str]) -> String {
    (1..).zip(steps).map(|(label, text)| format!("{label}) shall {text};\n")).collect()
}

#[test]
fn an_inserted_step_renumbers_those_after_it_with_their_children() {
    assert_eq!(
        changes(
            "1) shall wake;\n2) if dark:\na) shall glow.",
            "1) shall wake;\n2) may yawn;\n3) if dark:\na) shall glow."
        ),
        ["Added Step >2", "Renumbered Step 2>3", "Renumbered Step 2.a>3.a"]
    );
}

#[test]
fn a_step_can_be_both_renumbered_and_reworded() {
    let old = clause(&list(&["wake", "answer the visitor with a 403 response at once"]));
    let new = clause(&list(&["answer the visitor with a 404 response at once"]));
    let changes = diff_clause(&old, &new);
    assert_eq!(summary(&changes), ["Removed Step 1>", "Renumbered Step 2>1", "Reworded Step 2>1"]);
    let reworded = &changes[2];
    assert_eq!((reworded.old.as_ref().unwrap().index, reworded.place().index), (1, 0));
    assert!(!reworded.editorial);
    assert_eq!(reworded.words[1..3], [Span::Removed("403".into()), Span::Added("404".into())]);
}

#[test]
fn similar_steps_that_swap_are_renumbered_not_reworded() {
    let (a, b) = ("start the long evening timer T1", "start the long evening timer T2");
    let mut found = changes(&list(&[a, b]), &list(&[b, a]));
    found.sort();
    assert_eq!(found, ["Renumbered Step 1>2", "Renumbered Step 2>1"]);
}

#[test]
fn equal_sub_steps_follow_their_parents() {
    let step = |label, condition| format!("{label}) if {condition}:\na) shall stop;\n");
    assert_eq!(
        changes(&step(1, "it rains"), &(step(1, "snow lies deep") + &step(2, "it rains"))),
        ["Added Step >1", "Added Step >1.a", "Renumbered Step 1>2", "Renumbered Step 1.a>2.a"]
    );
}

#[test]
fn a_voided_step_is_reworded() {
    assert_eq!(
        changes("1) if awake:\na) shall ring;\n2) shall stop.", "1) void;\n2) shall stop."),
        ["Reworded Step 1>1", "Removed Step 1.a>"]
    );
}

#[test]
fn a_step_follows_its_sub_steps() {
    let old = "1) if it is day and the long rope hangs free:\na) shall ring; and\nb) shall glow.";
    let new = "1) if:\na) it is day; and\nb) the long rope hangs free;\nthen:\na) shall ring; and\nb) shall glow.";
    assert_eq!(changes(old, new), ["Reworded Step 1>1", "Added Step >1.a", "Added Step >1.b"]);
}

#[test]
fn unlabelled_steps_that_change_order_are_reported() {
    assert_eq!(changes("- ring;\n- stop;", "- stop;\n- ring;"), ["Renumbered Step 5.1>5.1"]);
}

#[test]
fn text_outside_steps_is_compared_too() {
    let body = |n| {
        format!(
            "Bells have {n} rims.\nOn push {n}, if:\n1) it is day;\nthen ring {n} times.\nNOTE: See page {n} of it.\n| 150 | tune {n} |"
        )
    };
    let parts = ["LeadIn", "Tail", "Paragraph", "Row", "Note"];
    assert_eq!(changes(&body(1), &body(2)), parts.map(|part| format!("Reworded {part} 5.1>5.1")));
}

#[test]
fn whole_clauses_are_added_removed_and_renumbered() {
    let knock = "Knocking\n1) shall lift the knocker; and\n2) shall let it fall.";
    let old = spec(&format!("5.1 {knock}\n5.3 Shouting\n1) shall shout."));
    let new = spec(&format!("5.1 Ringing\n1) may pull a rope.\n5.2 {knock}"));
    assert_eq!(
        summary(&diff(&old.clauses, &new.clauses)),
        [
            "Added Clause >5.1",
            "Added Step >1",
            "Renumbered Clause 5.1>5.2",
            "Removed Clause 5.3>",
            "Removed Step 1>"
        ]
    );
}

#[test]
fn only_what_cannot_change_behaviour_is_editorial() {
    for (old, new) in [
        ("as in subclause 5.1;", "as in clause 5.1; and"),
        ("If authorized, a pre-arranged call.", "if authorised an prearranged call"),
        ("see 3GPP TS 99.001 [4]", "see TS 99.001 [12]"),
        ("set to \u{201c}on\u{201d}", "set to \"on\""),
    ] {
        assert!(is_editorial(old, new), "{old}");
    }
    for (old, new) in [
        ("clause 5.1.1", "clause 5.11"),
        ("clause 5.1a", "clause 5.1A"),
        ("shall ring", "shall not ring"),
        ("shall ring", "should ring"),
        ("it is day; and", "it is day; or"),
        ("set to \"on\"", "set to \"On\""),
        ("<bell-ind>", "<bellind>"),
        ("if n < 5", "if n > 5"),
        ("1,5 s", "15 s"),
        ("by -1", "by 1"),
        ("entry [4]", "entry [5]"),
    ] {
        assert!(!is_editorial(old, new), "{old}");
    }
}

#[test]
fn a_word_diff_keeps_what_is_shared() {
    assert_eq!(
        word_diff("ring the bell", "ring the old bell"),
        [Span::Same("ring the".into()), Span::Added("old".into()), Span::Same("bell".into())]
    );
}

#[test]
fn hashes_align_without_their_texts() {
    let pair = |old, new| Pair { old, new, moved: false };
    let old = [("1", 'a'), ("2", 'b'), ("3", 'c'), ("4", 'd')];
    let new = [("1", 'n'), ("2", 'a'), ("3", 'B'), ("4", 'c')];
    assert_eq!(
        align(&old, &new),
        [
            pair(None, Some(0)),
            pair(Some(0), Some(1)),
            pair(Some(1), Some(2)),
            pair(Some(2), Some(3)),
            pair(Some(3), None)
        ]
    );
}

#[test]
fn a_very_long_table_aligns() {
    let old: Vec<_> = (0..1500).map(|key| ("", key)).collect();
    let mut new = old.clone();
    new.insert(700, ("", -1));
    let unpaired: Vec<_> =
        align(&old, &new).into_iter().filter(|p| p.old.is_none() || p.moved).collect();
    assert_eq!(unpaired, [Pair { old: None, new: Some(700), moved: false }]);
}
