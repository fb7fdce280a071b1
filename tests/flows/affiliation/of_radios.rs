//! A gateway affiliates its radios, here and in the MCPTT system (9.2.1.2.3, .6, .7, .12).

use crate::lab::*;

const IN_AN_HOUR: &str = "1970-01-01T01:00:00Z";

#[track_caller]
fn is_for_the_owner_of_police(request: &Seen) -> &Seen {
    assert_eq!(request.request_uri(), "sip:controlling@mcptt.example");
    request.with("Event", "presence").with("P-Asserted-Service", MCPTT_SERVICE);
    request.with("P-Asserted-Identity", "<sip:participating@iwf.example>");
    request.has("mcptt-request-uri", "police").by("radio1")
}

/// The PUBLISH that takes radio1 out of "police", answered with 200.
#[track_caller]
fn removal(lab: &mut Lab) -> Seen {
    let publish = lab.expect_request("PUBLISH");
    is_for_the_owner_of_police(&publish).with("Expires", "0").presents("police", &["radio1"]);
    lab.store(&publish, "gone");
    publish
}

#[track_caller]
fn is_out_of_police(lab: &mut Lab, leg: &Leg) {
    lab.hears("radio1", "deaffiliated", "police");
    lab.unsubscribed(leg).with("Accept", PIDF_TYPE);
    lab.expect_nothing();
}

#[test]
fn a_radio_joins_and_leaves_a_group_of_the_mcptt_system() {
    let mut lab = Lab::new();
    let Asked { subscribe, publish, leg } = lab.ask_for_police();
    is_for_the_owner_of_police(&subscribe).with("Expires", "4294967295").with("Accept", PIDF_TYPE);
    let path = "//pidf:presence/pidf:tuple[@id=&quot;sip:radio1@iwf.example&quot;]";
    assert!(subscribe.part(FILTER_TYPE).unwrap().contains(path), "{}", subscribe.text);
    is_for_the_owner_of_police(&publish).with("Expires", "4294967295").lacks("SIP-If-Match");
    publish.presents("police", &["radio1 radio1"]);

    lab.store(&publish, "e1");
    lab.expect_nothing();
    lab.ask(leg.verdict(Some(LONGEST_DATE), publish.p_id().as_deref()), 200);
    lab.hears("radio1", "affiliated", "police");
    lab.quiet_for(86_400);

    lab.deaffiliate("radio1", "police", 200);
    let removal = removal(&mut lab);
    assert!(removal.with("SIP-If-Match", "e1").p_id().is_some_and(|id| Some(id) != publish.p_id()));
    lab.expect_nothing();
    lab.ask(leg.verdict(None, removal.p_id().as_deref()), 200);
    is_out_of_police(&mut lab, &leg);
    lab.quiet_for(3600);
}

#[test]
fn a_radio_joins_and_leaves_one_of_our_groups_with_nothing_on_the_wire() {
    let mut lab = Lab::new();
    lab.connect(&["radio2"]);
    lab.affiliate("radio2", "ops", 200);
    lab.hears("radio2", "affiliated", "ops");
    lab.ask(alert("unit1", "ops"), 200);
    lab.hears("radio2", "notification", "ops");
    lab.settle();

    lab.deaffiliate("radio2", "ops", 200);
    lab.hears("radio2", "deaffiliated", "ops");
    lab.raise_alert("unit1");
    assert_eq!(lab.engine.census().subscriptions, 0);
}

#[test]
fn a_configured_affiliation_can_be_confirmed_or_given_up() {
    let mut lab = Lab::new();
    lab.connect(&["radio1"]);
    lab.deaffiliate("radio1", "ops", 200);
    lab.hears("radio1", "deaffiliated", "ops");
    lab.raise_alert("unit1");
    lab.affiliate("radio1", "fire", 200);
    lab.hears("radio1", "affiliated", "fire");
    assert_eq!(lab.engine.census().subscriptions, 2, "both ends of one");
}

#[test]
fn an_order_that_changes_nothing_still_gets_its_news() {
    let mut lab = Lab::new();
    lab.join_police(LONGEST_DATE);
    lab.affiliate("radio1", "police", 200);
    lab.hears("radio1", "affiliated", "police");
    lab.connect(&["radio2"]);
    lab.deaffiliate("radio2", "police", 200);
    lab.hears("radio2", "deaffiliated", "police");
}

#[test]
fn an_unknown_group_or_one_without_the_radio_is_refused() {
    let mut lab = Lab::new();
    let unknown = "113 group document does not exist";
    assert_eq!(lab.affiliate("radio1", "nowhere", 404).unwrap(), unknown);
    assert_eq!(lab.deaffiliate("radio1", "nowhere", 404).unwrap(), unknown);
    let stranger = lab.affiliate("radio1", "pair", 403).unwrap();
    assert_eq!(stranger, "116 user is not part of the MCPTT group");
}

#[test]
fn a_radio_at_its_limit_keeps_the_groups_that_it_has() {
    let mut lab = Lab::with_policy("max_affiliations = 2");
    let refusal = lab.affiliate("radio1", "police", 486).unwrap();
    assert_eq!(refusal, "102 too many simultaneous affiliations");
    lab.deaffiliate("radio1", "ops", 200);
    lab.join_police(LONGEST_DATE);
}

#[test]
fn the_gateway_hears_why_a_publish_was_refused() {
    let mut lab = Lab::new();
    let Asked { publish, leg, .. } = lab.ask_for_police();
    lab.reply_with(&publish, Draft::response(&publish, 403).header("Warning", "399 h \"not you\""));
    assert_eq!(lab.hears("radio1", "deaffiliated", "police").reason.unwrap(), "not you");
    lab.unsubscribed(&leg);
    lab.quiet_for(3600);
}

#[test]
fn a_publish_with_no_answer_fails_after_timer_f() {
    let mut lab = Lab::new();
    let leg = lab.ask_for_police().leg;
    lab.quiet_for(32);
    is_out_of_police(&mut lab, &leg);
}

#[test]
fn a_notify_with_our_p_id_and_without_the_radio_is_a_refusal() {
    let mut lab = Lab::new();
    let Asked { publish, leg, .. } = lab.ask_for_police();
    lab.store(&publish, "e1");
    let other_client = pidf("police", "radio1", &[at_client("other")], publish.p_id().as_deref());
    lab.ask(leg.notify("presence", "active").part(PIDF_TYPE, &other_client), 200);
    is_out_of_police(&mut lab, &leg);
}

#[test]
fn a_notify_about_something_else_changes_nothing() {
    let mut lab = Lab::new();
    let leg = lab.join_police(LONGEST_DATE);
    lab.ask(leg.notify("presence", "pending"), 200);
    lab.ask(leg.verdict(None, None).part(PIDF_TYPE, &pidf("ops", "radio1", &[], None)), 200);
    let no_expiry = pidf("police", "radio1", &[at_client(&id("radio1"))], None);
    lab.ask(leg.verdict(None, None).part(PIDF_TYPE, &no_expiry), 200);
    lab.quiet_for(3600);
}

#[test]
fn the_owner_can_deaffiliate_a_radio() {
    let mut lab = Lab::new();
    let leg = lab.join_police(LONGEST_DATE);
    lab.ask(leg.verdict(None, None), 200);
    is_out_of_police(&mut lab, &leg);
}

#[test]
fn an_affiliation_that_is_never_confirmed_is_withdrawn_and_then_forgotten() {
    let mut lab = Lab::new();
    let Asked { publish, leg, .. } = lab.ask_for_police();
    lab.store(&publish, "e1");
    lab.quiet_for(64);
    removal(&mut lab);
    lab.quiet_for(64);
    is_out_of_police(&mut lab, &leg);
}

#[test]
fn leaving_the_last_group_works_the_same() {
    let mut lab = Lab::new();
    lab.deaffiliate("radio1", "ops", 200);
    lab.deaffiliate("radio1", "fire", 200);
    let leg = lab.join_police(IN_AN_HOUR);
    lab.deaffiliate("radio1", "police", 200);
    removal(&mut lab);
    lab.quiet_for(64);
    is_out_of_police(&mut lab, &leg);
}

#[test]
fn an_affiliation_is_renewed_each_time_that_half_of_it_has_passed() {
    let mut lab = Lab::new();
    let leg = lab.join_police(IN_AN_HOUR);
    for (wait, etag, until) in [
        (1800, "e1", "1970-01-01T02:30:00+01:00"),
        (1800, "e2", "1970-01-01T00:00:00Z"),
        (30, "e2", LONGEST_DATE),
    ] {
        lab.quiet_for(wait);
        let publish = lab.expect_request("PUBLISH");
        publish.with("SIP-If-Match", etag).presents("police", &["radio1 radio1"]);
        lab.store(&publish, "e2");
        lab.ask(leg.verdict(Some(until), publish.p_id().as_deref()), 200);
    }
}

#[test]
fn a_publication_that_is_granted_less_time_is_renewed_in_time() {
    let mut lab = Lab::new();
    let Asked { publish, leg, .. } = lab.ask_for_police();
    lab.ask(leg.verdict(Some(LONGEST_DATE), None), 200);
    lab.hears("radio1", "affiliated", "police");
    lab.reply_with(&publish, Draft::response(&publish, 200).expires(600));
    lab.quiet_for(300);
    lab.expect_request("PUBLISH");
}

#[test]
fn answers_to_overtaken_requests_do_not_undo_the_last_order() {
    let mut lab = Lab::new();
    let Asked { publish: first, leg, .. } = lab.ask_for_police();
    lab.deaffiliate("radio1", "police", 200);
    lab.affiliate("radio1", "police", 200);
    lab.expect_nothing();
    lab.reply(&first, 500);
    let second = removal(&mut lab);
    lab.ask(leg.verdict(Some(LONGEST_DATE), first.p_id().as_deref()), 200);
    lab.ask(leg.verdict(None, second.p_id().as_deref()), 200);
    let third = lab.expect_request("PUBLISH");
    lab.store(&third, "e3");
    lab.expect_nothing();
    lab.ask(leg.verdict(Some(LONGEST_DATE), third.p_id().as_deref()), 200);
    lab.hears("radio1", "affiliated", "police");
    lab.quiet_for(3600);
}

#[test]
fn a_late_confirmation_does_not_undo_a_deaffiliation() {
    let mut lab = Lab::new();
    let Asked { publish, leg, .. } = lab.ask_for_police();
    lab.store(&publish, "e1");
    lab.deaffiliate("radio1", "police", 200);
    removal(&mut lab);
    lab.ask(leg.verdict(Some(LONGEST_DATE), publish.p_id().as_deref()), 200);
    lab.expect_nothing();
    lab.ask(leg.verdict(None, None), 200);
    is_out_of_police(&mut lab, &leg);
}

#[test]
fn the_last_notify_of_an_old_subscription_does_not_undo_a_new_affiliation() {
    let mut lab = Lab::new();
    let old = lab.join_police(LONGEST_DATE);
    lab.ask(old.verdict(None, None), 200);
    lab.hears("radio1", "deaffiliated", "police");
    lab.accept_on(&old, "SUBSCRIBE");
    lab.join_police(LONGEST_DATE);
    lab.ask(old.verdict(None, None).header("Subscription-State", "terminated"), 200);
    lab.quiet_for(3600);
}

#[test]
fn a_lost_subscription_is_replaced_and_the_affiliation_asked_for_again() {
    let mut lab = Lab::new();
    let old = lab.join_police(LONGEST_DATE);
    lab.ask(old.notify("presence", "terminated;reason=deactivated"), 200);
    lab.quiet_for(30);
    let Asked { publish, leg, .. } = lab.asked_to_affiliate();
    lab.ask(leg.verdict(None, None), 200);
    lab.store(&publish, "e2");
    lab.ask(leg.verdict(Some(LONGEST_DATE), publish.p_id().as_deref()), 200);
    lab.hears("radio1", "affiliated", "police");
}

#[test]
fn an_owner_that_refuses_every_subscription_is_given_up_on() {
    let mut lab = Lab::new();
    lab.connect(&["radio1"]);
    lab.affiliate("radio1", "police", 200);
    for wait in [30, 30, 4] {
        let (subscribe, publish) = (lab.expect_request("SUBSCRIBE"), lab.expect_request("PUBLISH"));
        lab.reply(&subscribe, 403);
        lab.store(&publish, "e1");
        lab.quiet_for(wait);
    }
    removal(&mut lab);
    lab.hears("radio1", "deaffiliated", "police");
    lab.quiet_for(3600);
}

#[test]
fn configured_groups_are_joined_when_a_gateway_arrives() {
    let radio = "id = \"sip:radio1@iwf.example\"";
    let groups = format!("{radio}\nauto_affiliate = [\"{}\", \"{}\"]", id("police"), id("ops"));
    let mut lab = Lab::configured(|lab| lab.replace(radio, &groups));
    lab.connect(&["radio2"]);
    lab.expect_nothing();
    lab.connect(&["radio1"]);
    lab.hears("radio1", "affiliated", "ops");
    is_for_the_owner_of_police(&lab.asked_to_affiliate().publish);
}
