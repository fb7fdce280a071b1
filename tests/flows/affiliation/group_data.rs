//! Subscriptions to a group's dynamic data (9.2.1.3.9, 9.2.1.3.10).

use crate::lab::*;

fn call_ongoing(notify: &Seen) -> Option<bool> {
    let (_, rest) = notify.body().split_once("groupCallOngoing=\"")?;
    Some(rest.starts_with("true"))
}

#[test]
fn the_members_are_listed_as_they_come_and_go() {
    let mut lab = Lab::new();
    let (leg, first) = lab.subscribe(watch_data("unit1", "pair", &[MEMBERS_PATH]));
    first.presents("pair", &[]);
    assert_eq!(call_ongoing(&first), None);
    let line = |user| format!("{user} {} {LONGEST_DATE}", client_of(user));
    lab.ask(publish("unit2", "pair"), 200);
    lab.notified(&leg).presents("pair", &[&line("unit2")]);
    lab.ask(publish("unit3", "pair"), 200);
    lab.notified(&leg).presents("pair", &[&line("unit2"), &line("unit3")]);
    lab.ask(publish("unit2", "pair").expires(0), 200);
    lab.notified(&leg).presents("pair", &[&line("unit3")]);
}

#[test]
fn the_start_and_the_end_of_a_call_are_notified() {
    let mut lab = Lab::new();
    let (leg, first) = lab.subscribe(watch_data("unit3", "ops", &[CALL_PATH]));
    assert_eq!(call_ongoing(first.presents("ops", &[])), Some(false));
    let call = lab.join("unit1", "ops");
    assert_eq!(call_ongoing(&lab.notified(&leg)), Some(true));
    lab.hang_up(&call);
    assert_eq!(call_ongoing(&lab.notified(&leg)), Some(false));
}

#[test]
fn peril_and_emergency_are_notified_to_those_who_ask() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    let (leg, notify) = lab.subscribe(watch_data("unit3", "ops", &[STATUS_PATH]));
    assert_eq!(notify.pidf_element("groupStatus"), None);
    let other = lab.subscribe(watch_data("unit4", "ops", &[CALL_PATH])).0;
    for (reinvite, status) in [
        (first.reinvite().imminent_peril(), Some("in-peril")),
        (first.reinvite().emergency(), Some("emergency")),
        (first.reinvite().ending_emergency(), None),
    ] {
        lab.change(reinvite);
        lab.accept_on(&second, "INVITE");
        assert_eq!(lab.notified(&leg).pidf_element("groupStatus").as_deref(), status);
        assert_eq!(lab.notified(&other).pidf_element("groupStatus"), None);
        assert!(lab.settle().iter().all(|seen| seen.method() != Some("NOTIFY")));
    }
}

#[test]
fn an_iwf_that_does_not_serve_them_says_501() {
    let mut lab = Lab::with_policy("group_data_events = false");
    lab.ask(watch_data("unit1", "ops", &[CALL_PATH]), 501);
}
