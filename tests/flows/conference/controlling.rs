//! Participants subscribe to a call that we control (10.3.3.1, 10.3.3.2, 10.3.3.4).

use crate::lab::*;

const NOT_ALLOWED: &str = "138 subscription of conference events not allowed";

/// 6.6.3.4, in the subscription of unit1 to "ops".
#[track_caller]
fn is_state(notify: &Seen, version: u32, users: &[&str]) {
    notify.tells_of("ops", "unit1", users);
    assert!(notify.body().contains(&format!(" version=\"{version}\"")), "{}", notify.text);
}

#[test]
fn a_subscriber_hears_who_joins_and_leaves_until_the_call_ends() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    let (watcher, notify) = lab.subscribe(watch_call(&first));
    is_state(&notify, 1, &["unit1", "unit2"]);
    assert!(notify.contact().starts_with("sip:session-"));
    let third = lab.join("unit4", "ops");
    is_state(&lab.notified(&watcher), 2, &["unit1", "unit2", "unit4"]);
    lab.hang_up(&second);
    is_state(&lab.notified(&watcher), 3, &["unit1", "unit4"]);
    lab.hang_up(&third);
    lab.accept_on(&first, "BYE");
    is_state(lab.notified(&watcher).is_last("noresource"), 4, &[]);
}

#[test]
fn a_new_subscription_is_an_occasion_to_notify_all() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    let watcher = lab.subscribe(watch_call(&first)).0;
    lab.subscribe(watch_call(&second)).1.has("mcptt-request-uri", "unit2");
    is_state(&lab.notified(&watcher), 2, &["unit1", "unit2"]);
}

#[test]
fn a_participant_who_is_removed_is_news_and_loses_its_own_subscription() {
    let mut lab = Lab::new();
    let (first, _second) = lab.ordinary_call();
    let third = lab.join("unit4", "ops");
    let own = lab.subscribe(watch_call(&third)).0;
    let watcher = lab.subscribe(watch_call(&first)).0;
    lab.notified(&own);
    lab.ask(publish("unit4", "ops").expires(0), 200);
    lab.accept_on(&third, "BYE");
    is_state(&lab.notified(&watcher), 2, &["unit1", "unit2"]);
    lab.notified(&own).is_last("noresource");
}

#[test]
fn a_caller_is_dialling_in_until_it_is_answered_and_is_news_if_it_gives_up() {
    let mut lab = Lab::new();
    let (first, _second) = lab.ordinary_call();
    let third = lab.join("unit4", "ops");
    let correction = lab.correction(chat("unit3", "ops").emergency().priority(NORMAL), None);
    let (watcher, notify) = lab.subscribe(watch_call(&first));
    is_state(&notify, 1, &["unit1", "unit2", "unit4", "unit3 dialing-in"]);
    lab.hang_up(&third);
    is_state(&lab.notified(&watcher), 2, &["unit1", "unit2", "unit3 dialing-in"]);
    lab.ask(correction.invite.companion("CANCEL"), 200);
    lab.expect(&correction.invite, 487);
    is_state(&lab.notified(&watcher), 3, &["unit1", "unit2"]);
}

#[test]
fn a_fetch_and_an_unsubscription_each_get_the_state_once_more() {
    let mut lab = Lab::new();
    let first = lab.join("unit1", "ops");
    is_state(lab.subscribe(watch_call(&first).expires(0)).1.is_last("timeout"), 1, &["unit1"]);
    let watcher = lab.subscribe(watch_call(&first)).0;
    lab.ask(watcher.resubscribe("conference", 0), 200).with("Expires", "0");
    is_state(lab.notified(&watcher).is_last("timeout"), 2, &["unit1"]);
    lab.join("unit2", "ops");
}

#[test]
fn the_iwf_or_the_group_may_forbid_subscriptions() {
    for mut lab in [
        Lab::with_policy("conference_events = false"),
        Lab::with_ops("allow_conference_state = false"),
    ] {
        let leg = lab.join("unit1", "ops");
        lab.ask(watch_call(&leg), 403).warns(NOT_ALLOWED);
    }
}

#[test]
fn only_a_participant_may_subscribe_and_only_to_its_own_call() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    lab.join("unit1", "pair");
    for subscribe in [
        watch_call(&leg).element("mcptt-calling-user-id", &id("unit2")),
        watch_call(&leg).element("mcptt-request-uri", &id("pair")),
        watch_call(&leg).element("mcptt-request-uri", &id("fire")),
        watch_call(&leg).uri(&id("controlling")),
        watch_call(&leg).without("P-Asserted-Service"),
        watch_call(&leg).header("Accept", PIDF_TYPE),
    ] {
        lab.ask(subscribe, 403).warns(NOT_ALLOWED);
    }
    for accept in ["text/plain, Application/Conference-Info+XML;q=0.5", "application/*", "*/*"] {
        lab.subscribe(watch_call(&leg).header("Accept", accept).expires(0));
    }
}

on_server! {
    a_subscriber_hears_who_joins_and_leaves_until_the_call_ends,
    a_new_subscription_is_an_occasion_to_notify_all,
    a_participant_who_is_removed_is_news_and_loses_its_own_subscription,
    a_caller_is_dialling_in_until_it_is_answered_and_is_news_if_it_gives_up,
    a_fetch_and_an_unsubscription_each_get_the_state_once_more,
    the_iwf_or_the_group_may_forbid_subscriptions,
    only_a_participant_may_subscribe_and_only_to_its_own_call,
}
