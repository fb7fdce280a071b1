//! Conference events in broadcast calls and across a temporary group, on either side of it
//! (10.3.3, 6.6.4.3; TS 24.379 10.1.3.5).

use super::constituent::{TASK_FORCE, from_partner, regrouped};
use super::scenes::*;
use super::temporary::{joint, joint_lab, with_police};

const NOT_IN_BROADCAST: &str = "105 subscription not allowed in a broadcast group call";
const NOT_ALLOWED: &str = "138 subscription of conference events not allowed";

/// The SUBSCRIBE of another function, which names its group as the calling one.
fn from_function(leg: &Leg, target: &str, own: &str) -> Draft {
    let subscribe = watch_call(leg).without("mcptt-calling-user-id");
    subscribe.element("mcptt-request-uri", &id(target)).element("mcptt-calling-group-id", &id(own))
}

/// TS 24.379 10.1.3.4.3, for "fire".
fn from_controller(leg: &Leg) -> Draft {
    from_function(leg, "fire", TASK_FORCE).uri(&id("controlling"))
}

/// Grants the IWF's SUBSCRIBE to another function.
#[track_caller]
fn subscribed_to(lab: &mut Lab, target: &str, own: &str) -> (Leg, Seen) {
    let subscribe = lab.expect_for(target, "SUBSCRIBE");
    subscribe.with("Event", "conference").with("Expires", "4294967295");
    subscribe.with("Accept", CONFERENCE_TYPE).has("mcptt-calling-group-id", own);
    (lab.grant(&subscribe, LONGEST), subscribe)
}

/// We control "joint". unit1 subscribes, and the police report unit5.
struct Controlling {
    lab: Lab,
    police: Leg,
    watcher: Leg,
    report: Leg,
}

fn controlling(seconds: u64) -> Controlling {
    let mut lab = joint_lab(&["police"], "");
    let (first, police) = with_police(&mut lab);
    let (watcher, notify) = lab.subscribe(watch_call(&first).expires(seconds));
    notify.tells_of("joint", "unit1", &["unit1"]);
    let (report, subscribe) = subscribed_to(&mut lab, "police", "joint");
    assert_eq!(subscribe.request_uri(), PARTNER);
    subscribe.asserts_the_controlling_role().with("P-Preferred-Service", MCPTT_SERVICE);
    subscribe.with("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit");
    lab.ask(report.report(1, &["unit5"]), 200);
    lab.notified(&watcher).tells_of("joint", "unit1", &["unit5", "unit1"]);
    Controlling { lab, police, watcher, report }
}

#[test]
fn a_broadcast_call_takes_no_subscription() {
    let mut lab = fire_lab("broadcast = true", "");
    let (first, _) = lab.two_in_call(fire("unit1"));
    lab.ask(watch_call(&first), 480).warns(NOT_IN_BROADCAST);

    let mut lab = regrouped("", "");
    let (partner, _) = lab.two_in_call(from_partner("unit1").element("broadcast-ind", "true"));
    lab.ask(from_controller(&partner), 480).warns(NOT_IN_BROADCAST);
}

#[test]
fn what_a_constituent_reports_is_told_to_all_but_itself() {
    let Controlling { mut lab, police, watcher, report } = controlling(LONGEST);
    let (own, notify) = lab.subscribe(from_function(&police, "joint", "police"));
    notify.tells_of("joint", "police", &["unit1"]);
    lab.notified(&watcher);
    lab.ask(report.report(2, &["unit3"]), 200);
    lab.notified(&watcher).tells_of("joint", "unit1", &["unit3", "unit1"]);
    lab.expect_nothing();

    let second = lab.call(joint("unit2")).0;
    lab.notified(&watcher).tells_of("joint", "unit1", &["unit3", "unit1", "unit2"]);
    lab.notified(&own).tells_of("joint", "police", &["unit1", "unit2"]);
    lab.hang_up(&second);
    lab.notified(&watcher).tells_of("joint", "unit1", &["unit3", "unit1"]);
    lab.notified(&own).tells_of("joint", "police", &["unit1"]);
}

#[test]
fn a_constituent_that_answers_later_is_subscribed_to_then() {
    let mut lab = joint_lab(&["police"], "");
    let (first, _) = {
        let Ringing { call, second, fourth } = lab.ring(joint("unit1"));
        lab.pick_up(&second);
        lab.reply(&fourth, 486);
        lab.connected(&call)
    };
    let invite = lab.expect_for("police", "INVITE");
    lab.subscribe(watch_call(&first).element("mcptt-request-uri", &id("fire")));
    lab.expect_nothing();
    lab.pick_up(&invite);
    subscribed_to(&mut lab, "police", "joint");
}

#[test]
fn our_subscription_ends_with_the_last_of_our_subscribers() {
    let Controlling { mut lab, police, watcher, report } = controlling(LONGEST);
    let own = lab.subscribe(from_function(&police, "joint", "police").expires(60)).0;
    lab.notified(&watcher);
    lab.ask(watcher.resubscribe("conference", 0), 200);
    lab.notified(&watcher).is_last("timeout");
    lab.quiet_for(60);
    lab.notified(&own).is_last("timeout").tells_of("joint", "police", &["unit1"]);
    lab.unsubscribed(&report);

    let Controlling { mut lab, watcher, report, .. } = controlling(60);
    lab.ask(watcher.resubscribe("conference", 0), 200);
    lab.notified(&watcher);
    lab.unsubscribed(&report);
}

#[test]
fn a_constituents_users_go_with_its_subscription_or_its_leg() {
    let Controlling { mut lab, watcher, report, .. } = controlling(LONGEST);
    lab.ask(report.notify("conference", "terminated;reason=rejected"), 200);
    lab.notified(&watcher).tells_of("joint", "unit1", &["unit1"]);

    let Controlling { mut lab, police, watcher, report } = controlling(LONGEST);
    lab.call(joint("unit2"));
    lab.notified(&watcher);
    lab.hang_up(&police);
    lab.notified(&watcher).tells_of("joint", "unit1", &["unit1", "unit2"]);
    lab.unsubscribed(&report);
}

#[test]
fn a_gap_in_partial_reports_is_mended_by_a_refresh() {
    let Controlling { mut lab, watcher, report, .. } = controlling(LONGEST);
    let body = "<conference-info entity=\"sip:g@h\" state=\"partial\" version=\"3\"/>";
    lab.ask(report.notify("conference", "active").part(CONFERENCE_TYPE, body), 200);
    lab.notified(&watcher).lists("joint", &["unit5", "unit1"]);
    lab.accept_on(&report, "SUBSCRIBE")
        .with("Expires", "4294967295")
        .with("Accept", CONFERENCE_TYPE);
}

/// "fire" is a part of the partner's call. unit2 subscribes, and the partner reports unit5.
struct Constituent {
    lab: Lab,
    partner: Leg,
    second: Leg,
    watcher: Leg,
    report: Leg,
}

fn constituent(seconds: u64) -> Constituent {
    let mut lab = regrouped("", "");
    let (partner, second) = lab.two_in_call(from_partner("unit1"));
    let (watcher, notify) = lab.subscribe(watch_call(&second).expires(seconds));
    assert!(notify.tells_of("fire", "unit2", &["unit2"]).contact().starts_with("sip:session-"));
    let (report, subscribe) = subscribed_to(&mut lab, TASK_FORCE, "fire");
    assert_eq!(subscribe.request_uri(), "sip:focus@127.0.0.1:5071");
    subscribe.with("P-Asserted-Service", MCPTT_SERVICE).mentions("Accept-Contact", ICSI_TAG);
    lab.ask(report.report(1, &["unit5", "unit2"]), 200);
    lab.notified(&watcher).tells_of("fire", "unit2", &["unit5", "unit2"]);
    Constituent { lab, partner, second, watcher, report }
}

#[test]
fn as_a_constituent_we_tell_members_of_everyone_and_the_controller_of_our_own() {
    let Constituent { mut lab, partner, watcher, report, .. } = constituent(LONGEST);
    let (_, notify) = lab.subscribe(from_controller(&partner));
    notify.tells_of("fire", TASK_FORCE, &["unit2"]);
    lab.ask(report.report(2, &["unit3"]), 200);
    lab.notified(&watcher).tells_of("fire", "unit2", &["unit3", "unit2"]);
}

#[test]
fn as_a_constituent_we_notify_of_a_member_who_answers_and_of_the_controller_leaving() {
    let mut lab = regrouped("", "");
    let Ringing { call, second, fourth } = lab.ring(from_partner("unit1"));
    lab.pick_up(&second);
    let partner = lab.connected(&call).0;
    let own = lab.subscribe(from_controller(&partner)).0;
    let fourth = lab.pick_up(&fourth);
    lab.notified(&own).tells_of("fire", TASK_FORCE, &["unit2", "unit4"]);

    let watcher = lab.subscribe(watch_call(&fourth)).0;
    let report = subscribed_to(&mut lab, TASK_FORCE, "fire").0;
    lab.hang_up(&partner);
    lab.notified(&watcher).tells_of("fire", "unit4", &["unit2", "unit4"]);
    lab.notified(&own).is_last("noresource");
    lab.unsubscribed(&report);
}

#[test]
fn the_controllers_subscription_does_not_keep_ours_alive() {
    for by_expiry in [false, true] {
        let Constituent { mut lab, partner, second, watcher, report } = constituent(60);
        lab.subscribe(from_controller(&partner));
        let other = lab.subscribe(watch_call(&second)).0;
        lab.ask(other.resubscribe("conference", 0), 200);
        lab.notified(&other);
        if by_expiry {
            lab.quiet_for(60);
        } else {
            lab.expect_nothing();
            lab.ask(watcher.resubscribe("conference", 0), 200);
        }
        lab.notified(&watcher).is_last("timeout");
        lab.unsubscribed(&report);
    }
}

#[test]
fn a_call_with_subscribers_that_becomes_a_constituent_subscribes_upwards() {
    let mut lab = Lab::with_policy("accept_any_regrouping = true");
    let (first, _) = lab.two_in_call(fire("unit1"));
    lab.subscribe(watch_call(&first));
    lab.call(from_partner("unit5"));
    subscribed_to(&mut lab, TASK_FORCE, "fire");
}

#[test]
fn as_a_constituent_we_refuse_strangers_and_keep_to_policy() {
    let Constituent { mut lab, partner, second, .. } = constituent(LONGEST);
    for subscribe in [
        watch_call(&second).element("mcptt-calling-user-id", &id("unit4")),
        watch_call(&second).element("mcptt-request-uri", &id("ops")),
        watch_call(&second).without("P-Asserted-Service"),
        watch_call(&second).header("Accept", PIDF_TYPE),
        from_controller(&partner).element("mcptt-calling-group-id", &id("police")),
        from_controller(&partner).element("mcptt-request-uri", &id("ops")),
        from_controller(&partner).without("mcptt-request-uri"),
        from_controller(&partner).uri(&id("private")),
    ] {
        lab.ask(subscribe, 403).warns(NOT_ALLOWED);
    }
    for mut lab in [
        regrouped("allow_conference_state = false", ""),
        regrouped("", "[policy]\nconference_events = false"),
    ] {
        let second = lab.two_in_call(from_partner("unit1")).1;
        lab.ask(watch_call(&second), 403).warns(NOT_ALLOWED);
    }
}

#[test]
fn a_temporary_groups_data_follows_its_constituents() {
    let mut lab = joint_lab(&["police"], "");
    let (watcher, notify) = lab.subscribe(watch_data("unit1", "joint", &[MEMBERS_PATH]));
    assert_eq!(notify.body().matches("<tuple").count(), 4);
    lab.ask(publish("unit3", "fire"), 200);
    assert!(lab.notified(&watcher).body().contains(&client_of("unit3")));
    let own = lab.subscribe(watch("unit3", "joint")).1;
    own.presents("joint", &[&format!("unit3 {} {LONGEST_DATE}", client_of("unit3"))]);
}

on_server! {
    a_broadcast_call_takes_no_subscription,
    what_a_constituent_reports_is_told_to_all_but_itself,
    a_constituent_that_answers_later_is_subscribed_to_then,
    our_subscription_ends_with_the_last_of_our_subscribers,
    a_constituents_users_go_with_its_subscription_or_its_leg,
    a_gap_in_partial_reports_is_mended_by_a_refresh,
    as_a_constituent_we_tell_members_of_everyone_and_the_controller_of_our_own,
    as_a_constituent_we_notify_of_a_member_who_answers_and_of_the_controller_leaving,
    the_controllers_subscription_does_not_keep_ours_alive,
    a_call_with_subscribers_that_becomes_a_constituent_subscribes_upwards,
    as_a_constituent_we_refuse_strangers_and_keep_to_policy,
}
