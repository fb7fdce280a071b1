//! What RFC 3903 asks of both ends of a PUBLISH.

use crate::lab::*;

/// A PUBLISH with no body.
fn refresh(ok: &Seen) -> Draft {
    let bare = publish("unit3", "ops").without(PIDF_TYPE).without(INFO_TYPE);
    bare.header("SIP-If-Match", &ok.header("SIP-ETag").expect("SIP-ETag"))
}

#[test]
fn an_entity_tag_is_good_for_one_refresh_change_or_removal() {
    let mut lab = Lab::new();
    let first = lab.ask(publish("unit3", "ops"), 200);
    let leg = lab.subscribe(watch("unit3", "ops")).0;
    lab.advance(secs(5));
    let second = lab.ask(refresh(&first), 200);
    let notify = lab.notified(&leg);
    notify.presents("ops", &[&format!("unit3 {} 2106-02-07T06:28:20Z", client_of("unit3"))]);
    assert_eq!(notify.p_id(), None);
    lab.ask(refresh(&first), 412);
    lab.ask(refresh(&second).expires(60), 423);

    let moved = pidf("ops", "unit3", &[at_client("b")], None);
    let third = lab.ask(refresh(&second).part(PIDF_TYPE, &moved), 200);
    lab.notified(&leg).presents("ops", &["unit3 b 2106-02-07T06:28:20Z"]);
    let last = lab.ask(refresh(&third).expires(0), 200);
    lab.notified(&leg).presents("ops", &["unit3"]);
    lab.ask(refresh(&third), 412);
    lab.ask(refresh(&last), 412);
}

#[test]
fn an_entity_tag_is_no_good_for_another_user_or_once_it_has_expired() {
    let mut lab = Lab::new();
    let ok = lab.ask(publish("unit3", "ops"), 200);
    lab.ask(publish("unit1", "ops").header("SIP-If-Match", &ok.header("SIP-ETag").unwrap()), 412);
    lab.ask(refresh(&ok).header("SIP-If-Match", "a, b"), 400);
    lab.ask(refresh(&ok).without("SIP-If-Match"), 400);
    lab.advance(secs(LONGEST));
    lab.ask(refresh(&ok), 412);
}

#[test]
fn after_a_412_our_publish_goes_again_with_no_tag_but_only_once() {
    let mut lab = Lab::new();
    let leg = lab.join_police("1970-01-01T01:00:00Z");
    lab.quiet_for(1800);
    let stale = lab.expect_request("PUBLISH");
    lab.reply(stale.with("SIP-If-Match", "e1"), 412);
    let fresh = lab.expect_request("PUBLISH");
    lab.expect_nothing();
    lab.reply(fresh.lacks("SIP-If-Match").presents("police", &["radio1 radio1"]), 412);
    lab.hears("radio1", "deaffiliated", "police");
    lab.unsubscribed(&leg);
}

#[test]
fn a_423_that_no_interval_can_meet_is_a_refusal() {
    let mut lab = Lab::new();
    let Asked { publish, leg, .. } = lab.ask_for_police();
    lab.reply_with(&publish, Draft::response(&publish, 423).header("Min-Expires", "4294967295"));
    lab.hears("radio1", "deaffiliated", "police");
    lab.unsubscribed(&leg);
}
