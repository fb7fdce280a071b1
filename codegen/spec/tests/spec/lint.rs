//! Defects in a spec's text.

use shall_spec::lint;

use crate::spec;

const OTHER: &str = "3GPP TS 99.002 V2.0.0\n4.4 Warnings\n| 150 | bell asleep |\n| 151 | no rope |\n\
                     | 152 | refused due to <reason> |\n6.1 Ropes\n1) shall hang.\n6.2 Void";

/// The findings for TS 99.001 with this text in its clause 5.1.
fn findings(body: &str) -> Vec<String> {
    let spec = spec(&format!(
        "3GPP TS 99.001 V1.0.0\n5.1 Ringing\n{body}\n5.2.1 Knocking\n1) shall knock."
    ));
    let found = lint(&spec, &[crate::spec(OTHER)]).into_iter();
    found.map(|finding| format!("{}: {}", finding.path, finding.message)).collect()
}

#[test]
fn sound_text_has_no_findings() {
    let body = "1) if awake as in clause 5.2, clause 6.1 of 3GPP TS 99.002 [2] or TS 99.003 [3] clause 9.9:\n\
                a) shall ring;\na1) shall hum; and\nb) may repeat step a) above;\n\
                1A) shall warn with \"150 bell asleep\" or \"152 refused due to rain\" or \"301 unknown\"; and\n\
                2) shall redo steps 1) a) and 1b; then step 1) of clause 5.2.1 and step 9 of IETF RFC 1.";
    assert_eq!(findings(body), [""; 0]);
}

#[test]
fn missing_and_void_clauses_are_found_across_specs() {
    assert_eq!(
        findings(
            "1) see clause 6.1;\n2) see TS 99.002 [2], clause 6.3;\n3) see clause 6.2 in TS 99.002."
        ),
        [
            "1: cites clause 6.1, which does not exist in this document; 99.002 V2.0.0 has a clause of that number",
            "2: cites clause 6.3, which does not exist in 99.002 V2.0.0",
            "3: cites clause 6.2 of 99.002, which is void",
        ]
    );
}

#[test]
fn missing_and_misplaced_steps_are_found() {
    assert_eq!(
        findings("1) redo step 2) c);\n2) redo step 2) above;\n3) redo step 3) of clause 5.2.1."),
        [
            "1: cites step 2) c), which does not exist in clause 5.1",
            "2: cites step 2) \"above\", which is this step itself",
            "3: cites step 3), which does not exist in clause 5.2.1",
        ]
    );
}

#[test]
fn each_break_in_a_sequence_is_one_finding() {
    assert_eq!(
        findings("1) if so:\nb) ring;\n2) hum;\n2) glow;\n3) wait;\n6) rest;\n7) stop."),
        [
            "1.b: the list starts at the label b)",
            "2: the label 2) is repeated",
            "6: the label 6) follows 3)"
        ]
    );
    assert_eq!(findings("1) ring;\n4) hum;\n3) stop."), ["4: the label 4) follows 1)"]);
}

#[test]
fn warnings_are_held_against_the_table() {
    assert_eq!(
        findings(
            "1) warn \"150 no rope\";\n2) warn \"159 gone\";\n3) with the warning text set to \"bell asleep\"."
        ),
        [
            "1: warning 150 reads \"no rope\", but the table has \"bell asleep\"; this text is that of 151",
            "2: warning 159 is not in the table",
            "3: the warning \"bell asleep\" has no code; the table gives it 150",
        ]
    );
}

#[test]
fn a_cr_is_checked_only_as_far_as_its_spec_is_at_hand() {
    let cr = spec(
        "Spec: 3GPP TS 99.002\n*** First change ***\n6.x New\n1) see clauses 6.1 and 6.9, and clause 6.x.",
    );
    assert_eq!(lint(&cr, &[]), []);
    let found: Vec<_> =
        lint(&cr, &[spec(OTHER)]).into_iter().map(|finding| finding.message).collect();
    assert_eq!(found, ["cites clause 6.9, which does not exist in 99.002 V2.0.0"]);
}
