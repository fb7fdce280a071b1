//! Flow tests for `recording` to run in a process of their own, where they can be told to go wrong.

use std::{env, thread};

use crate::lab::*;

pub(crate) const PLOT: &str = "SHALL_SPECIMEN";

fn plot_is(plot: &str) -> bool {
    env::var(PLOT).is_ok_and(|own| own == plot)
}

/// In an ordinary run they leave no record.
fn lab() -> Lab {
    if env::var(PLOT).is_ok() { Lab::new() } else { Lab::running(&shall_rules::RULES) }
}

fn refuse(mut lab: Lab) {
    lab.ask(alert("unit1", "ops").without("Accept-Contact"), 403);
}

#[test]
fn refusal() {
    assert!(!plot_is("fail before the lab"));
    refuse(lab());
    assert!(!plot_is("fail after the lab"));
}

#[test]
fn careless_alert() {
    let mut lab = lab();
    lab.send(alert("unit1", "ops"));
    let sent = lab.take_all();
    while plot_is("hang") && sent.iter().all(|seen| seen.status() != Some(200)) {
        thread::park();
    }
    assert!(!sent.is_empty());
}

#[test]
fn with_a_result() -> Result<(), &'static str> {
    refuse(lab());
    if plot_is("fail after the lab") { Err("with no panic") } else { Ok(()) }
}

#[test]
fn under_rules_of_its_own() {
    refuse(Lab::running(&shall_rules::RULES));
}
