//! Which exits a mutant can skip. That these rules compile is a part of the test.

use std::cell::Cell;
use std::rc::Rc;

use shall_lang::Sources;
use shall_lang::probe::{Fixed, ProbeKind};

use crate::lab::*;
use crate::project::root;

#[allow(unreachable_pub, dead_code)]
mod rules {
    use shall_engine::words::*;
    use shall_rules::probes;

    shall_macros::rules_with_probes!("tests/trace/rules");
}

fn probes() -> Vec<(String, ProbeKind)> {
    let sources = Sources::load(&root().join("tests/trace/rules")).unwrap();
    let probes = shall_lang::check(&sources).unwrap().probes;
    probes.iter().map(|probe| (sources.text(probe.span).into(), probe.kind)).collect()
}

#[test]
fn an_action_is_fixed_only_where_rust_could_not_go_on_or_nothing_would_change() {
    let fixed = probes().into_iter().filter_map(|(code, kind)| match kind {
        ProbeKind::Fixed(why) => Some((code, why)),
        _ => None,
    });
    let mut fixed: Vec<_> = fixed.collect();
    fixed.sort_by(|a, b| a.0.cmp(&b.0));
    let expected = [
        ("number = pick", Fixed::FirstValue),
        ("reject 500", Fixed::VariableNeeded),
        ("reject 503", Fixed::ResultNeeded),
        ("return 1", Fixed::ResultNeeded),
        ("return number is 1", Fixed::ResultNeeded),
        ("stop", Fixed::NothingFollows),
    ];
    assert_eq!(fixed, expected.map(|(code, why)| (code.to_owned(), why)));
}

#[test]
fn a_mutant_changes_its_one_action_or_condition() {
    let (probes, mutant) = (probes(), Rc::new(Cell::new(None)));
    let switch = mutant.clone();
    shall_rules::probes::observe(|| {
        Box::new(move |probe, value| value != (switch.get() == Some(probe)))
    });
    for (code, status, retry_after) in [
        ("no mutant", 486, Some("1")),
        ("Retry-After = number", 486, None),
        ("reject 486 with Retry-After = number", 200, None),
        ("is_odd(number)", 200, None),
        ("number is 1", 200, None),
        ("congested", 500, None),
    ] {
        mutant.set(probes.iter().position(|(own, _)| own == code));
        let response = Lab::running(&rules::RULES).ask(message("unit1", "ops"), status);
        assert_eq!(response.header("Retry-After").as_deref(), retry_after, "{code}");
    }
}
