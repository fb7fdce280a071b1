//! A client's subscription to the participants of a call (TS 24.379 10.1.3.3).

use super::scenes::*;
use crate::lab::*;

fn watching(stage: &Stage, call: &Call) -> Draft {
    let subscribe = stage.unit1.request_for("SUBSCRIBE", "fire").uri(&call.to_client.contact());
    subscribe.header("Event", "conference").header("Accept", CONFERENCE_TYPE).expires(600)
}

/// The client's end and the controlling function's.
#[track_caller]
fn subscribed(stage: &mut Stage, seconds: u64) -> (Leg, Leg) {
    let call = stage.call(PREARRANGED);
    let subscribe = watching(stage, &call).expires(seconds);
    let sent = stage.client().send(subscribe);
    let relayed = stage.at_controller("SUBSCRIBE");
    assert_eq!(relayed.by("unit1").has("mcptt-request-uri", "fire").request_uri(), FOCUS);
    relayed
        .with("Expires", &seconds.to_string())
        .with("Event", "conference")
        .with("Accept", CONFERENCE_TYPE);
    relayed.with("P-Asserted-Service", MCPTT_SERVICE).with("P-Asserted-Identity", UNIT1);
    relayed.mentions("Accept-Contact", ICSI_TAG).mentions("Contact", "+g.3gpp.mcptt");
    let far = stage.peer().grant(&relayed, seconds / 2);
    let ok = stage.client().expect(&sent, 200);
    assert_eq!(ok.with("Expires", &(seconds / 2).to_string()).contact(), call.to_client.contact());
    stage.lab.expect_nothing();
    (Lab::leg(&sent, &ok), far)
}

#[track_caller]
fn relayed(stage: &mut Stage, notify: Draft) -> Seen {
    let sent = stage.peer().send(notify);
    let notify = stage.client_accepts("NOTIFY");
    stage.peer().expect(&sent, 200);
    notify
}

fn last(far: &Leg) -> Draft {
    far.report(9, &["radio1"]).header("Subscription-State", "terminated;reason=noresource")
}

#[test]
fn each_notify_is_relayed_until_the_last() {
    let mut stage = Stage::new();
    let (near, far) = subscribed(&mut stage, 600);
    let notify =
        far.report(1, &["unit1", "radio1"]).header("P-Asserted-Identity", CONTROLLER).expires(60);
    let notify = relayed(&mut stage, notify.element("mcptt-calling-group-id", &id("fire")));
    notify
        .lists("sip:any@mcptt.example", &["unit1", "radio1"])
        .with("P-Asserted-Identity", CONTROLLER);
    notify
        .has("mcptt-calling-group-id", "fire")
        .mentions("Subscription-State", "active")
        .with("Expires", "60");

    stage.client().ask(near.resubscribe("conference", 200), 200);
    stage.controller_accepts("SUBSCRIBE").with("Expires", "200");
    relayed(&mut stage, far.report(2, &["unit1"]));
    relayed(&mut stage, last(&far))
        .is_last("noresource")
        .lists("sip:any@mcptt.example", &["radio1"]);
}

#[test]
fn a_fetch_gets_the_state() {
    let mut stage = Stage::new();
    let (_, far) = subscribed(&mut stage, 0);
    relayed(&mut stage, last(&far)).is_last("timeout").lists("sip:any@mcptt.example", &["radio1"]);
}

#[test]
fn either_subscription_ends_the_other() {
    let mut stage = Stage::new();
    let (_, far) = subscribed(&mut stage, 600);
    let sent = stage.peer().send(far.report(1, &["unit1"]));
    let notify = stage.at_client("NOTIFY");
    stage.client().reply(&notify, 481);
    stage.peer().expect(&sent, 480);

    // The controlling function never notifies.
    for seconds in [600, 0] {
        subscribed(&mut stage, seconds);
        stage.lab.quiet_for(32);
        stage.client_accepts("NOTIFY").mentions("Subscription-State", "terminated");
    }
}

#[test]
fn a_subscription_that_the_client_lets_lapse_is_ended_upstream() {
    let mut stage = Stage::new();
    let (_, far) = subscribed(&mut stage, 80);
    relayed(&mut stage, far.report(1, &["unit1"]));
    stage.lab.advance(secs(20));
    let refresh = stage.at_controller("SUBSCRIBE");
    stage.peer().grant(&refresh, 80);
    relayed(&mut stage, far.report(2, &["unit1"]));
    stage.lab.quiet_for(20);
    stage.controller_accepts("SUBSCRIBE").with("Expires", "0");
    relayed(&mut stage, last(&far)).is_last("timeout");
}

#[test]
fn a_notify_that_overtakes_the_success_is_not_lost() {
    let mut stage = Stage::new();
    let call = stage.call(PREARRANGED);
    let subscribe = watching(&stage, &call);
    let sent = stage.client().send(subscribe);
    let relayed = stage.at_controller("SUBSCRIBE");
    let far = Lab::leg_answered_by(&relayed, &Draft::response(&relayed, 200));
    stage.peer().ask(far.report(1, &["radio1"]), 200);
    stage.peer().grant(&relayed, 600);
    stage.client().expect(&sent, 200);
    stage.client_accepts("NOTIFY").lists("fire", &["radio1"]);
}

#[test]
fn refusals_reach_the_client() {
    let mut stage = Stage::new();
    let call = stage.call(PREARRANGED);
    let subscribe = watching(&stage, &call);
    stage.refuses(subscribe.clone().uri(SERVED_PSI), 404, Some(137));
    let sent = stage.client().send(subscribe);
    let relayed = stage.at_controller("SUBSCRIBE");
    stage.peer().reply_with(&relayed, Draft::response(&relayed, 403).header("Warning", NOTE));
    stage.client().expect(&sent, 403).mentions("Warning", "111 ");
}
