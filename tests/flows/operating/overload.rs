//! A host that is behind with its input.

use crate::lab::*;

#[test]
fn lag_is_congestion_to_the_rules() {
    let mut lab = Lab::new();
    lab.engine.set_lagging(true);
    lab.ask(chat("unit1", "ops"), 500).with("Retry-After", "5");
    lab.raise_alert("unit1");
    lab.engine.set_lagging(false);
    lab.join("unit1", "ops");
}

#[test]
fn a_request_in_excess_leaves_nothing_behind_and_its_repeat_gets_the_same_answer() {
    let mut lab = Lab::with_policy("retry_after = \"9s\"");
    let call = lab.send_excess(chat("unit1", "ops"));
    let refusal = lab.expect(&call, 500);
    refusal.with("Retry-After", "9");
    assert_eq!((lab.last_decision(), lab.engine.census().transactions), ("congested".into(), 0));
    lab.send(call);
    assert_eq!((lab.repeats_of(&refusal).len(), lab.engine.excess_count()), (1, 1));
    lab.join("unit1", "ops");
}

#[test]
fn what_has_been_accepted_is_never_in_excess() {
    let mut lab = Lab::new();
    let published = lab.send(publish("unit3", "ops"));
    let ok = lab.expect(&published, 200);
    lab.send_excess(published);
    assert_eq!(lab.repeats_of(&ok).len(), 1);

    let leg = lab.join("unit1", "ops");
    let update = lab.send_excess(leg.request("UPDATE"));
    lab.expect(&update, 200);

    let call = lab.send(chat("unit1", "fire").element("session-type", "prearranged"));
    let cancel = lab.send_excess(call.companion("CANCEL"));
    lab.expect(&cancel, 200);
    lab.expect(&call, 487);
    lab.settle();
}
