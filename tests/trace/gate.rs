//! `--check` and `--accept`.

use crate::bell::bell;
use crate::project::RULE;

#[test]
fn a_loss_fails_until_it_is_accepted_and_a_gain_does_not() {
    let project = bell();
    assert!(project.expect("trace --check", 2).contains("which --accept writes"));
    project.expect("trace --accept", 0);
    project.expect("trace --check", 0);

    project.record(&["rings"]);
    assert!(project.expect("trace --check", 1).contains("99.001 5.1: tested was 3, and is 2"));
    project.expect("trace --accept", 0);
    project.record(&["rings", "refuses"]);
    assert!(project.expect("trace --check", 0).contains("better than"));
}

#[test]
fn one_more_unsupported_step_fails() {
    let project = bell();
    project.expect("trace --accept", 0);
    project.edit(RULE, "b) send progress", "b) unsupported \"no time\"");
    assert!(project.expect("trace --check", 2).contains("`cargo test`"));
    project.record(&["rings", "refuses"]);
    assert!(project.expect("trace --check", 1).contains("5.1: unsupported was 0, and is 1"));
}

#[test]
fn a_damaged_summary_is_named_with_its_line() {
    let project = bell();
    project.write("rules/coverage.txt", "# counts\n<<<<<<< HEAD\n");
    assert!(project.expect("trace --check", 2).contains("line 2"));
    project.expect("trace --accept", 0);
}
