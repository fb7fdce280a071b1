//! What holds for any input.

use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use shall_spec::{ChangeRequest, Spec, align, diff, facts, lint, normalise};
use shall_testdoc::Docx;

/// The pieces that the readers look for, and characters of several bytes to fall between them.
const PIECES: &[&str] = &[
    "\n",
    "\n",
    "\n",
    "\n  ",
    "\n    ",
    "\t",
    " ",
    " ",
    "1)",
    "2)",
    "a)",
    "i)",
    "ii.",
    "A)",
    "4-5.",
    "(",
    ")",
    "-",
    "–",
    ":",
    ";",
    ".",
    "\"",
    "“",
    "<",
    ">",
    "[",
    "]",
    "| ",
    " |",
    "# ",
    "5.1",
    "5.2 T",
    "150",
    "Code",
    "é",
    "\u{a0}",
    "İ",
    "NOTE",
    "Annex A",
    "Table 1",
    "shall",
    "then",
    "step ",
    "clause ",
    " above",
    " of ",
    "TS 99.001",
    "SIP 4xx",
    "warning",
    "header",
    "…",
    "*** Next change ***",
];

fn text() -> impl Strategy<Value = String> {
    vec(select(PIECES), 0..80).prop_map(|pieces| format!("5.1 Ringing\n{}", pieces.concat()))
}

fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(29379),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_text_gives_well_formed_steps(text in text()) {
        let Ok(spec) = text.parse::<Spec>() else { return Ok(()) };
        for clause in &spec.clauses {
            for step in &clause.steps {
                prop_assert!((1..=clause.lists.len().max(1)).contains(&step.list));
                prop_assert!(step.path.split_terminator('.').count() <= step.depth);
                prop_assert_eq!(&step.text, &normalise(&step.text));
            }
        }
        prop_assert!(lint(&spec, &[]).iter().all(|finding| spec.clause(&finding.clause).is_some()));
        prop_assert!(facts(&text).elements.iter().all(|name| text.contains(name)));
    }

    #[test]
    fn steps_that_differ_give_a_change(old in text(), new in text()) {
        let (Ok(old), Ok(new)) = (old.parse::<Spec>(), new.parse::<Spec>()) else { return Ok(()) };
        let steps = |spec: &Spec| {
            let mut steps: Vec<_> =
                spec.clauses.iter().flat_map(|c| &c.steps).map(|s| (s.path.clone(), s.text.clone())).collect();
            steps.sort();
            steps
        };
        prop_assert!(diff(&old.clauses, &old.clauses).is_empty());
        prop_assert!(steps(&old) == steps(&new) || !diff(&old.clauses, &new.clauses).is_empty());
    }

    #[test]
    fn an_alignment_has_every_step_once(
        old in vec((select(&["", "1", "2", "2.a"][..]), 0..8u8), 0..12),
        new in vec((select(&["", "1", "2", "2.a"][..]), 0..8u8), 0..12),
    ) {
        let pairs = align(&old, &new);
        let mut olds: Vec<_> = pairs.iter().filter_map(|pair| pair.old).collect();
        olds.sort_unstable();
        prop_assert!(olds.into_iter().eq(0..old.len()));
        prop_assert!(pairs.iter().filter_map(|pair| pair.new).eq(0..new.len()));
    }

    #[test]
    fn a_corrupted_docx_is_refused_or_read_correctly(at in any::<prop::sample::Index>(), byte: u8) {
        let mut bytes = Docx::default().heading("5.1", "Ringing").step(1, "1)", "shall ring.").bytes();
        let sound = ChangeRequest::from_bytes(&bytes).unwrap();
        *at.get_mut(&mut bytes) = byte;
        prop_assert!(ChangeRequest::from_bytes(&bytes).ok().is_none_or(|read| read == sound));
    }
}
