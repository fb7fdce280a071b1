//! What waits for a commit, what does not, and what happens when there is none to be had.

use shall_engine::{Action, Details, StoreHealth};

use crate::lab::*;

const FAILS: &str = "the store cannot be written";

fn host() -> Host {
    Lab::new().on(&Disk::default())
}

#[test]
fn an_ordinary_call_neither_writes_nor_waits_for_the_writes_of_others() {
    let mut host = host();
    let (first, second) = host.ordinary_call();
    host.hang_up(&first);
    host.expect_release(&[&second]);
    assert!(!host.commit());

    let waiting = host.send(publish("unit3", "ops"));
    let (first, second) = host.ordinary_call();
    host.hang_up(&first);
    host.expect_release(&[&second]);
    host.commit();
    host.expect(&waiting, 200);
}

#[test]
fn neither_a_repeat_nor_the_same_change_in_another_request_is_answered_before_the_commit() {
    let mut host = host();
    let first = host.send(alert("unit1", "ops"));
    host.send(first.clone());
    let commit = host.engine.poll_commit().unwrap();
    let second = host.send(alert("unit1", "ops"));
    host.advance(secs(1));
    host.expect_nothing();
    host.engine.handle_committed(commit.number);
    host.advance(secs(0));
    for request in [first, second] {
        host.expect(&request, 200);
    }
    assert_eq!(host.settle().len(), 6);

    // Now that the store has it, the same alert is no change.
    host.raise_alert("unit1");
    assert!(!host.commit());
}

#[test]
fn a_change_made_during_a_commit_waits_for_the_next() {
    let mut host = host();
    let first = host.send(publish("unit3", "ops"));
    let commit = host.engine.poll_commit().unwrap();
    let second = host.send(publish("unit3", "fire"));
    host.engine.handle_committed(commit.number);
    host.advance(secs(0));
    host.expect(&first, 200);
    host.expect_nothing();
    host.commit();
    host.expect(&second, 200);
}

#[test]
fn a_radio_hears_of_its_affiliation_after_the_commit() {
    let mut host = host();
    host.connect(&["radio2"]);
    let order =
        host.order("radio2", Action::Affiliate { group: identity("ops") }, Details::default());
    host.expect_nothing();
    host.commit();
    host.outcome(order, 200);
    host.hears("radio2", "affiliated", "ops");
}

#[test]
fn when_a_commit_fails_the_emergency_goes_ahead_and_the_ordinary_change_is_not_acknowledged() {
    let mut host = host();
    host.connect(&["radio2"]);
    let raised = host.send(alert("unit1", "fire"));
    let published = host.send(publish("unit1", "pair"));
    let call = host.send(chat("unit3", "ops"));
    let order =
        host.order("radio2", Action::Affiliate { group: identity("ops") }, Details::default());
    host.set_health(StoreHealth::Failing);
    host.expect(&raised, 200);
    host.expect(&published, 500).with("Retry-After", "5").warns(FAILS);
    assert_eq!(host.outcome(order, 500).warning.unwrap(), FAILS);
    host.hears("radio2", "affiliated", "ops");
    assert_eq!(host.settle().len(), 3);
    host.send(published);
    host.advance(secs(1));
    host.expect_nothing();

    // The call's 200 is still being repeated when the store comes back.
    host.commit();
    host.set_health(StoreHealth::Sound);
    host.advance(secs(1));
    let ok = host.expect(&call, 200);
    host.ack(&ok);
}

#[test]
fn while_the_store_fails_only_ordinary_changes_are_refused() {
    let mut host = host();
    host.connect(&["radio2"]);
    host.set_health(StoreHealth::Failing);
    for request in [publish("unit3", "ops"), chat("unit3", "ops")] {
        host.ask(request, 500).with("Retry-After", "5").warns(FAILS);
    }
    assert_eq!(host.affiliate("radio2", "ops", 500).unwrap(), FAILS);
    host.join("unit1", "ops");
    host.call(chat("unit3", "ops").emergency());
    host.settle();

    host.commit();
    host.set_health(StoreHealth::Sound);
    host.ask_to_store(publish("unit3", "fire"));
    Lab::new().on(&host.disk).expect_state(EMERGENCY);
}

#[test]
fn the_last_room_on_the_disk_is_for_emergencies() {
    let mut host = host();
    host.set_health(StoreHealth::Short);
    host.ask(publish("unit3", "ops"), 500);
    host.ask_to_store(alert("unit3", "ops"));
    host.settle();
}

#[test]
fn an_operator_may_put_service_before_the_store() {
    let mut host = Lab::new().on_disk(&Disk::default(), false);
    let waiting = host.send(publish("unit3", "ops"));
    host.set_health(StoreHealth::Failing);
    host.expect(&waiting, 200);
    host.ask(publish("unit3", "fire"), 200);
}
