//! What RFC 6665 asks of a notifier and of a subscriber, whatever the package.

use crate::lab::*;

/// A subscription of unit1 to its call, which lasts this long.
fn watching(lab: &mut Lab, seconds: u64) -> Leg {
    let call = lab.join("unit1", "ops");
    lab.subscribe(watch_call(&call).expires(seconds)).0
}

/// The IWF's SUBSCRIBE for radio1, not answered yet. No gateway listens.
fn subscribing(lab: &mut Lab) -> Seen {
    lab.affiliate("radio1", "police", 200);
    let publish = lab.expect_request("PUBLISH");
    lab.store(&publish, "e1");
    lab.expect_request("SUBSCRIBE")
}

fn subscriptions(lab: &Lab) -> usize {
    lab.engine.census().subscriptions
}

#[test]
fn a_subscription_expires_unless_it_is_refreshed() {
    let mut lab = Lab::new();
    let leg = watching(&mut lab, 60);
    lab.quiet_for(50);
    lab.ask(leg.resubscribe("conference", 100), 200).with("Expires", "100");
    lab.notified(&leg).with("Subscription-State", "active;expires=100");
    lab.quiet_for(100);
    lab.notified(&leg).is_last("timeout");
    lab.ask(leg.resubscribe("conference", 100), 481);
}

#[test]
fn a_subscribe_with_no_expires_gets_an_hour() {
    let mut lab = Lab::new();
    let call = lab.join("unit1", "ops");
    let notify = lab.subscribe(watch_call(&call).without("Expires")).1;
    notify.with("Subscription-State", "active;expires=3600");
}

#[test]
fn a_notify_follows_the_route_and_echoes_the_event_id() {
    let mut lab = Lab::new();
    let route = "<sip:127.0.0.1:5080;lr>";
    let subscribe = watch("unit1", "ops").header("Record-Route", route);
    let subscribe = lab.send(subscribe.header("Event", "presence;id=7"));
    let ok = lab.expect(&subscribe, 200);
    let leg = Lab::leg(&subscribe, ok.with("Record-Route", route));
    let notify = lab.notified(&leg);
    notify.with("Route", route).with("Event", "presence;id=7");
    assert_eq!(notify.request_uri(), "sip:watcher@127.0.0.1:5071");
    assert_eq!((notify.flow.remote.port(), notify.header("From")), (5080, ok.header("To")));

    lab.ask(leg.resubscribe("presence", LONGEST), 489);
    let moved = leg.resubscribe("presence;id=7", LONGEST).header("Contact", "<sip:new@127.0.0.1>");
    lab.ask(moved, 200);
    assert_eq!(lab.notified(&leg).request_uri(), "sip:new@127.0.0.1");
    lab.ask(leg.resubscribe("presence;id=7", 0).header("CSeq", "0 SUBSCRIBE"), 500);
}

#[test]
fn notifies_go_one_at_a_time_and_the_newest_is_never_dropped() {
    let mut lab = Lab::new();
    let leg = lab.subscribe(watch("unit3", "ops")).0;
    for n in 0..30 {
        let body = pidf("ops", "unit3", &[at_client("a")], Some(&n.to_string()));
        lab.ask(publish("unit3", "ops").part(PIDF_TYPE, &body), 200);
    }
    let first = lab.expect_on(&leg, "NOTIFY");
    lab.expect_nothing();
    lab.reply(&first, 200);
    let rest: Vec<_> = lab.settle().iter().map(|seen| seen.p_id().unwrap()).collect();
    assert_eq!(rest, (14..30).map(|n| n.to_string()).collect::<Vec<_>>());
}

#[test]
fn some_failures_of_a_notify_end_the_subscription_and_others_do_not() {
    for (status, left) in [(Some(481), 0), (Some(489), 0), (None, 0), (Some(500), 1)] {
        let mut lab = Lab::new();
        let leg = lab.subscribe(watch("unit3", "ops")).0;
        lab.ask(publish("unit3", "ops"), 200);
        let notify = lab.expect_on(&leg, "NOTIFY");
        status.map(|status| lab.reply(&notify, status));
        lab.advance(secs(32));
        assert_eq!(subscriptions(&lab), left, "{status:?}");
    }
}

#[test]
fn a_subscribers_seventeenth_subscription_ends_its_first() {
    let mut lab = Lab::new();
    let legs: Vec<_> = (0..17).map(|_| lab.subscribe(watch("unit1", "ops")).0).collect();
    lab.notified(&legs[0]).is_last("rejected");
    assert_eq!(subscriptions(&lab), 16);
}

#[test]
fn requests_that_fit_no_subscription_are_refused() {
    let mut lab = Lab::new();
    lab.ask(watch("unit1", "ops").without("Contact"), 400);
    lab.ask(Draft::new("NOTIFY", &id("controlling")), 481);
    let (call, served) = (lab.join("unit1", "ops"), lab.subscribe(watch("unit1", "ops")).0);
    lab.ask(call.resubscribe("conference", 60), 481);
    lab.ask(served.notify("presence", "active"), 481);
    lab.ask(served.request("BYE"), 481);

    let subscribe = subscribing(&mut lab);
    let ours = lab.grant(&subscribe, LONGEST);
    lab.ask(ours.resubscribe("presence", 60), 481);
    lab.ask(ours.notify("conference", "active"), 489);
    lab.ask(ours.notify("presence", "").without("Subscription-State"), 400);
    lab.ask(ours.verdict(Some("soon"), None), 400);
    lab.ask(ours.verdict(Some(LONGEST_DATE), None), 200);
}

#[test]
fn a_notify_before_the_200_makes_the_dialog_and_other_forks_are_refused() {
    let mut lab = Lab::new();
    let subscribe = subscribing(&mut lab);
    let early = Draft::response(&subscribe, 200).header("To", "<sip:x@mcptt.example>;tag=early");
    let (leg, route) = (Lab::leg_answered_by(&subscribe, &early), "<sip:127.0.0.1:5080;lr>");
    let notify = leg.verdict(Some(LONGEST_DATE), None).header("Record-Route", route);
    lab.ask(notify.header("Subscription-State", "active;expires=600"), 200);
    let fork = lab.grant(&subscribe, 60);
    lab.ask(fork.notify("presence", "active"), 481);

    lab.quiet_for(300);
    let refresh = lab.expect_on(&leg, "SUBSCRIBE");
    refresh.mentions("To", "tag=early").with("Route", route).with("Event", "presence");
    refresh.with("Expires", "4294967295").with("Accept", PIDF_TYPE);
    assert_eq!((refresh.request_uri(), refresh.cseq()), ("sip:notifier@127.0.0.1:5071", 2));
}

#[test]
fn a_subscribe_that_no_notify_follows_is_given_up() {
    let mut lab = Lab::new();
    let subscribe = subscribing(&mut lab);
    let leg = lab.grant(&subscribe, LONGEST);
    lab.quiet_for(32);
    lab.ask(leg.notify("presence", "active"), 481);
}

#[test]
fn a_refresh_that_fails_ends_the_subscription_at_once_or_at_its_expiry() {
    for (status, left) in [(481, 0), (500, 1)] {
        let mut lab = Lab::new();
        let subscribe = subscribing(&mut lab);
        let leg = lab.grant(&subscribe, 600);
        lab.ask(leg.verdict(Some(LONGEST_DATE), None), 200);
        lab.quiet_for(300);
        let refresh = lab.expect_on(&leg, "SUBSCRIBE");
        lab.reply(&refresh, status);
        assert_eq!(subscriptions(&lab), left);
        lab.quiet_for(if left == 0 { 30 } else { 300 + 32 + 30 });
        lab.asked_to_affiliate();
    }
}
