//! Whatever a CR does to a clause, applying it loses no code and lets no change pass unmarked.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use shall_lang::{Diagnostics, Sources};
use shall_lock::{Hash, Impact, Lock, Revision};
use shall_spec::{Clause, List, Step};

/// Each step's depth, or 0 if it opens a list, and the number that its text is made from. Numbers
/// may repeat.
type Outline = Vec<(usize, u8)>;

fn text(number: u8) -> String {
    let words = ["ring", "polish", "lift", "paint", "count", "muffle", "tune"];
    format!("shall {} bell {number}", words[usize::from(number) % words.len()])
}

fn clause(outline: &Outline) -> Clause {
    let (mut counts, mut steps) = (Vec::<usize>::new(), Vec::new());
    let mut list = 1;
    for &(depth, number) in outline {
        if depth == 0 && !steps.is_empty() {
            (list, counts) = (list + 1, Vec::new());
        }
        counts.resize(depth.clamp(1, counts.len() + 1), 0);
        *counts.last_mut().unwrap() += 1;
        let label = |(level, &n): (usize, &usize)| match level {
            0 => n.to_string(),
            1 => char::from(b'a' + n as u8 - 1).to_string(),
            _ => char::from(b'A' + n as u8 - 1).to_string(),
        };
        let path = counts.iter().enumerate().map(label).collect::<Vec<_>>().join(".");
        steps.push(Step { list, depth: counts.len(), path, text: text(number), void: false });
    }
    Clause { number: "5.1".into(), steps, lists: vec![List::default(); list], ..Clause::default() }
}

fn sources(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add("".into(), "rule".into(), text.as_bytes());
    sources
}

fn revision(before: Option<&Clause>, after: &Clause) -> Revision {
    let (before, after) = (before.map(|clause| vec![clause.clone()]), vec![after.clone()]);
    Revision {
        spec: "99.001".into(),
        name: "CR 1".into(),
        version: None,
        is_whole: false,
        before,
        after,
    }
}

fn edited(mut outline: Outline, edits: &[(u8, Index, Index, usize, u8)]) -> Outline {
    for &(kind, at, to, depth, number) in edits {
        let (at, to) = (at.index(outline.len()), to.index(outline.len()));
        match kind {
            0 => outline.insert(at + 1, (depth, number)),
            1 if outline.len() > 1 => drop(outline.remove(at)),
            2 => outline[at].1 = number,
            3 => outline[at].0 = depth,
            _ => outline.swap(at, to),
        }
    }
    outline
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_rule_takes_the_new_shape_and_each_unmarked_step_still_has_its_text(
        outline in prop::collection::vec((0..4_usize, 0..30_u8), 1..10),
        edits in prop::collection::vec((0..5_u8, any::<Index>(), any::<Index>(), 0..4_usize, 0..40_u8), 1..4),
        tracked: bool,
    ) {
        let (before, after) = (clause(&outline), clause(&edited(outline, &edits)));
        // Each step's reason holds its own number and its text, and stands for its code.
        let mut rule = String::from("spec TS 99.001 V1.0.0\n\nclause 5.1\n");
        for (at, step) in before.steps.iter().enumerate() {
            if step.path == "1" {
                rule += &format!("procedure bell_{}\n", step.list);
            }
            rule += &format!("{:2$}{}) unsupported \"{at}/{3}\"\n", "", step.label(), 3 * step.depth, step.text);
        }
        let (old, mut lock) = (sources(&rule), Lock::default());
        let program = shall_lang::check(&old).unwrap();
        shall_lock::record_from_cr(&program, &mut lock, &Revision { name: "base".into(), ..revision(None, &before) }, |_| true);

        let cr = revision(tracked.then_some(&before), &after);
        let applied = shall_lock::apply(&Impact::of(&cr, &program, &lock, None), &program, &old, &lock).unwrap();
        let text = applied.files.first().map_or(&rule, |(_, text)| text);
        let (program, _) = shall_lang::analyse(&sources(text));

        let locked = applied.lock.clause("99.001", "5.1").unwrap();
        let wanted = after.steps.iter().map(|step| (&step.path, Hash::of(&step.text)));
        prop_assert!(locked.steps.iter().map(|entry| (&entry.path, entry.hash)).eq(wanted), "{}", text);
        let mut mismatches = Diagnostics::default();
        shall_lock::check(&program, &applied.lock, None, &mut mismatches);
        prop_assert!(mismatches.is_empty(), "{}", text);
        for at in 0..before.steps.len() {
            prop_assert_eq!(text.matches(&format!("\"{at}/")).count(), 1);
        }
        for (id, step) in shall_lock::spec_steps(&program, 0).into_iter().zip(&after.steps) {
            let marks = &program.steps[id].marks;
            let is_its_own = marks.unsupported.as_ref().is_some_and(|code| code.ends_with(&format!("/{}", step.text)));
            prop_assert!(is_its_own || marks.review.is_some(), "{}", text);
        }
    }
}
