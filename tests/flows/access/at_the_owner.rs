//! TS 24.379 9.2.2.2.6 and 9.2.2.2.7: a client's affiliation to a group of the IWF.

use super::scenes::*;
use crate::lab::*;

/// What the owner of "fire" holds about unit1: these clients, until this date.
fn verdict(leg: &Leg, clients: &[&str], until: &str, publish: Option<&Seen>) -> Draft {
    let claim = |client: &&str| format!("{} expires=\"{until}\"", at_client(client));
    let claims: Vec<_> = clients.iter().map(claim).collect();
    let body = pidf("fire", "unit1", &claims, publish.and_then(Seen::p_id).as_deref());
    leg.notify("presence", "active").part(PIDF_TYPE, &body)
}

fn ask_for(lab: &mut Lab, client: &str, groups: &[&str]) {
    let unit1 = Client::new("unit1");
    lab.ask_as(&unit1, unit1.affiliation_of("unit1", client, groups), 200);
}

/// The client "urn:a" has asked for "fire", and the owner has taken the PUBLISH.
fn asking() -> (Lab, Client, Asked) {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    ask_for(&mut lab, "urn:a", &["fire"]);
    let asked = lab.asked_to_affiliate();
    lab.ask(verdict(&asked.leg, &[], "", None), 200);
    lab.store(&asked.publish, "e1");
    (lab, unit1, asked)
}

fn affiliated_until(date: &str) -> (Lab, Client, Leg) {
    let (mut lab, unit1, Asked { leg, publish, .. }) = asking();
    lab.ask(verdict(&leg, &["urn:a"], date, Some(&publish)), 200);
    (lab, unit1, leg)
}

/// The next PUBLISH, which is taken.
#[track_caller]
fn published(lab: &mut Lab, clients: &[&str]) -> Seen {
    let publish = lab.expect_request("PUBLISH");
    let expires = if clients.is_empty() { 0 } else { LONGEST };
    assert_eq!(values(publish.with("Expires", &expires.to_string()), "client"), clients);
    lab.store(&publish, "e2");
    publish
}

#[test]
fn the_owner_is_asked_and_its_word_decides() {
    let (mut lab, unit1, Asked { subscribe, publish, leg }) = asking();
    for request in [&subscribe, &publish] {
        assert_eq!(request.request_uri(), id("controlling"));
        request.has("mcptt-request-uri", "fire").has("mcptt-calling-user-id", "unit1");
        request.with("P-Asserted-Service", MCPTT_SERVICE).with("Event", "presence");
        request.with("P-Asserted-Identity", &format!("<{SERVED_PSI}>"));
        request.with("Expires", &LONGEST.to_string());
    }
    assert!(subscribe.with("Accept", PIDF_TYPE).part(FILTER_TYPE).unwrap().contains(&id("unit1")));
    assert!(publish.presents("fire", &["unit1 urn:a"]).p_id().is_some());

    let about_ops = pidf("ops", "unit1", &[at_client("urn:a")], None);
    lab.ask(leg.notify("presence", "active").part(PIDF_TYPE, &about_ops), 200);
    lab.ask(leg.notify("presence", "active"), 200);
    lab.ask(verdict(&leg, &["urn:b"], LONGEST_DATE, None), 200);
    lab.ask(verdict(&leg, &["urn:a"], "1970-01-01T00:00:00Z", None), 200);
    assert_eq!(lab.affiliations(&unit1), ["fire affiliating"]);
    lab.ask(verdict(&leg, &["urn:a"], LONGEST_DATE, Some(&publish)), 200);
    lab.advance(secs(100));
    assert_eq!(lab.affiliations(&unit1), ["fire affiliated"]);

    lab.ask(verdict(&leg, &[], "", None), 200);
    lab.unsubscribed(&leg).with("Accept", PIDF_TYPE);
    assert!(lab.affiliations(&unit1).is_empty());
}

#[test]
fn an_answer_to_our_publish_that_lacks_the_client_is_a_refusal() {
    let (mut lab, unit1, Asked { publish, leg, .. }) = asking();
    lab.ask(verdict(&leg, &[], "", Some(&publish)), 200);
    lab.unsubscribed(&leg);
    assert!(lab.affiliations(&unit1).is_empty());
}

#[test]
fn an_affiliation_that_is_never_confirmed_is_withdrawn_and_then_forgotten() {
    let (mut lab, unit1, Asked { leg, .. }) = asking();
    let watch = lab.watch_own(&unit1);
    lab.advance(secs(64));
    published(&mut lab, &[]).with("SIP-If-Match", "e1");
    assert_eq!(lab.hears_next(&watch), ["fire deaffiliating"]);
    lab.advance(secs(64));
    assert!(lab.hears_next(&watch).is_empty());
    lab.unsubscribed(&leg);
}

#[test]
fn a_refused_publish_ends_the_entries_of_that_group_alone() {
    let (mut lab, unit1, leg) = affiliated_until(LONGEST_DATE);
    ask_for(&mut lab, "urn:b", &["police", "fire"]);
    let publish = lab.expect_request("PUBLISH");
    lab.reply(&publish, 403);
    lab.unsubscribed(&leg);
    assert_eq!(lab.affiliations(&unit1), ["police affiliated"]);
}

#[test]
fn one_client_leaves_and_the_other_stays() {
    let (mut lab, unit1, leg) = affiliated_until(LONGEST_DATE);
    ask_for(&mut lab, "urn:b", &["fire"]);
    let publish = published(&mut lab, &["urn:a", "urn:b"]);
    // Older than that PUBLISH, and so no word on either.
    lab.ask(verdict(&leg, &[], "", None), 200);
    lab.ask(verdict(&leg, &["urn:a", "urn:b"], LONGEST_DATE, Some(&publish)), 200);
    ask_for(&mut lab, "urn:a", &[]);
    let publish = published(&mut lab, &["urn:b"]);
    lab.ask(verdict(&leg, &["urn:a", "urn:b"], LONGEST_DATE, None), 200);
    assert_eq!(lab.affiliations(&unit1), ["fire deaffiliating", "fire affiliated"]);
    lab.ask(verdict(&leg, &["urn:b"], LONGEST_DATE, Some(&publish)), 200);
    assert_eq!(lab.affiliations(&unit1), ["fire affiliated"]);
}

#[test]
fn the_answer_to_an_earlier_publish_does_not_undo_a_later_one() {
    let (mut lab, unit1, Asked { publish: first, leg, .. }) = asking();
    ask_for(&mut lab, "urn:a", &[]);
    let leaving = lab.expect_request("PUBLISH");
    ask_for(&mut lab, "urn:a", &["fire"]);
    lab.reply(&leaving, 500);
    let last = published(&mut lab, &["urn:a"]);
    lab.ask(verdict(&leg, &["urn:a"], LONGEST_DATE, Some(&first)), 200);
    lab.ask(verdict(&leg, &[], "", Some(&leaving)), 200);
    assert_eq!(lab.affiliations(&unit1), ["fire affiliating"]);
    lab.ask(verdict(&leg, &["urn:a"], LONGEST_DATE, Some(&last)), 200);
    lab.advance(secs(100));
    assert_eq!(lab.affiliations(&unit1), ["fire affiliated"]);
}

#[test]
fn an_affiliation_is_renewed_when_half_its_time_has_passed() {
    let (mut lab, _, _) = affiliated_until("1970-01-01T00:10:00Z");
    lab.advance(secs(300));
    let publish = lab.expect_request("PUBLISH");
    assert_eq!(publish.at, secs(300));
    // This time the 200 says for how long.
    lab.reply_with(&publish, Draft::response(&publish, 200).header("SIP-ETag", "e2").expires(200));
    lab.advance(secs(100));
    assert_eq!(published(&mut lab, &["urn:a"]).at, secs(400));
}

#[test]
fn the_subscription_is_refreshed_and_replaced_if_it_is_lost() {
    let (mut lab, _, leg) = affiliated_until(LONGEST_DATE);
    lab.ask(leg.notify("presence", "active;expires=100"), 200);
    lab.advance(secs(50));
    lab.accept_on(&leg, "SUBSCRIBE")
        .with("Expires", &LONGEST.to_string())
        .with("Accept", PIDF_TYPE);
    lab.ask(leg.notify("presence", "terminated;reason=deactivated"), 200);
    lab.advance(secs(30));
    let Asked { publish, .. } = lab.asked_to_affiliate();
    lab.store(publish.presents("fire", &["unit1 urn:a"]), "e2");
}
