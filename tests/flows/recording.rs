//! The engine's own record of the steps that ran.

use crate::lab::*;

#[test]
fn the_engine_records_steps_and_conditions_once_it_is_asked_to() {
    let mut lab = Lab::new();
    let refused = || alert("unit1", "ops").without("Accept-Contact");
    lab.ask(refused(), 403);
    assert_eq!(lab.engine.take_visits(), []);
    lab.engine.record_steps();
    lab.ask(refused(), 403);
    let visits = lab.engine.take_visits();
    let last: Vec<_> =
        visits[visits.len() - 3..].iter().map(|v| (v.step.name, v.outcome)).collect();
    let (first, second) = ("TS 29.379 12.2.1 step 1", "TS 29.379 12.2.1 step 2");
    assert_eq!(last, [(first, Some(false)), (second, None), (second, Some(true))]);
}
