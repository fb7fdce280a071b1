//! TS 24.379 9.2.2.2.3 to 9.2.2.2.5: a client's affiliations, with both roles in this server.

use super::scenes::*;
use crate::lab::*;

#[test]
fn a_client_affiliates_and_hears_each_step() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    let watch = lab.watch_own(&unit1);
    lab.ask_as(&unit1, unit1.affiliation(&["police", "police"]), 200)
        .with("Expires", &LONGEST.to_string());
    for (status, p_id) in [("affiliating", Some("c1")), ("affiliated", None)] {
        let notify = lab.notified(&watch);
        let line = format!("{} police {status} {LONGEST_DATE}", client_of("unit1"));
        assert_eq!(notify.presents("unit1", &[&line]).p_id().as_deref(), p_id);
    }
    assert_eq!(lab.owner_holds("unit1", "police"), [client_of("unit1")]);

    lab.advance(secs(1));
    lab.affiliate_client(&unit1, &["police"]);
    assert_eq!(values(&lab.notified(&watch), "expires"), ["2106-02-07T06:28:16Z"]);
    lab.affiliate_client(&unit1, &["traffic"]);
    let notify = lab.notified(&watch);
    assert_eq!(claims(&notify), ["police deaffiliating", "traffic affiliating"]);
    assert_eq!(values(&notify, "expires")[0], "1970-01-01T00:01:05Z");
    assert_eq!(lab.hears_last(&watch, 2), ["traffic affiliated"]);
    assert!(lab.owner_holds("unit1", "police").is_empty());

    lab.ask_as(&unit1, unit1.affiliation(&["traffic"]).expires(0), 200).with("Expires", "0");
    let notify = lab.notified(&watch);
    assert_eq!(claims(&notify), ["traffic deaffiliating"]);
    assert_eq!(values(&notify, "expires"), ["1970-01-01T00:01:05Z"]);
    assert!(lab.hears_next(&watch).is_empty());
    assert!(lab.owner_holds("unit1", "traffic").is_empty());
}

#[test]
fn a_group_that_refuses_is_dropped() {
    let mut lab = Lab::server();
    let unit5 = lab.log_on("unit5");
    let watch = lab.watch_own(&unit5);
    lab.affiliate_client(&unit5, &["police", "sip:none@mcptt.example"]);
    assert_eq!(lab.hears_next(&watch), ["police affiliating", "none affiliating"]);
    assert!(lab.hears_last(&watch, 2).is_empty());
}

#[test]
fn requests_that_do_not_fit_change_nothing() {
    let mut lab = Lab::server();
    let (unit1, unit4) = (lab.log_on("unit1"), lab.log_on("unit4"));
    let (own, watch) = (unit1.affiliation(&["police"]), unit1.watch("unit1"));
    for brief in [own.clone().expires(3600), own.clone().without("Expires")] {
        lab.ask_as(&unit1, brief, 423).with("Min-Expires", &LONGEST.to_string());
    }
    for request in [own.clone(), watch] {
        lab.ask_as(&unit1, request.clone().without("P-Preferred-Service"), 403);
        lab.ask_as(&unit1, request.clone().element("mcptt-request-uri", &id("unit9")), 403);
        lab.ask_as(&unit1, request.clone().header("Event", "dialog"), 489);
        lab.ask(through_core(request).uri("sip:private@mcptt.example"), 403);
    }
    lab.ask_as(&unit1, own.clone().without(PIDF_TYPE), 403);
    lab.ask_as(&unit4, unit4.affiliation_of("unit1", "c", &["police"]), 403);
    lab.ask_as(&unit4, unit4.watch("unit1"), 403);
    let claim = [format!("group=\"{}\"", id("police"))];
    lab.ask_as(&unit1, own.clone().part(PIDF_TYPE, &pidf("unit2", "c:1", &claim, None)), 200);
    lab.ask_as(&unit1, own.part(PIDF_TYPE, "<presence entity=\"sip:unit1@mcptt.example\"/>"), 200);
    assert!(lab.affiliations(&unit1).is_empty());
}

#[test]
fn each_client_has_its_own_groups_and_a_filter_picks_one() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.ask_as(&unit1, unit1.affiliation_of("unit1", "urn:a", &["police"]), 200);
    let ok =
        lab.ask_as(&unit1, unit1.affiliation_of("unit1", "urn:b", &["traffic", "police"]), 200);
    assert_eq!(lab.owner_holds("unit1", "police"), ["urn:a", "urn:b"]);
    let fetch = unit1.watch("unit1").expires(0).part(FILTER_TYPE, &tuple_filter("urn:a"));
    let (_, notify) = lab.at(&unit1).subscribe(fetch);
    notify.presents("unit1", &[&format!("urn:a police affiliated {LONGEST_DATE}")]);

    let removal = unit1.request("PUBLISH").header("Event", "presence").expires(0);
    lab.ask(removal.header("SIP-If-Match", &ok.header("SIP-ETag").unwrap()), 200);
    assert_eq!(lab.owner_holds("unit1", "police"), ["urn:a"]);
    assert_eq!(lab.affiliations(&unit1), ["police affiliated"]);
}

#[test]
fn n2_counts_the_groups_of_all_clients_and_keeps_those_that_came_first() {
    for mut lab in [
        Lab::server_with("[policy]\nmax_affiliations = 1"),
        lab_where("unit1", "max_affiliations = 1", ""),
    ] {
        let unit1 = lab.log_on("unit1");
        lab.affiliate_client(&unit1, &["traffic", "police"]);
        lab.affiliate_client(&unit1, &["police", "traffic"]);
        lab.ask_as(&unit1, unit1.affiliation_of("unit1", "urn:b", &["police", "traffic"]), 200);
        assert_eq!(lab.affiliations(&unit1), ["traffic affiliated"; 2]);
        assert!(lab.owner_holds("unit1", "police").is_empty());
        lab.ask_as(&unit1, unit1.affiliation_of("unit1", "urn:b", &[]), 200);
        lab.affiliate_client(&unit1, &["police"]);
        assert_eq!(lab.affiliations(&unit1), ["police affiliated"]);
    }
}

#[test]
fn the_oldest_client_makes_room() {
    let mut lab = Lab::server_with("[policy]\nmax_clients = 2");
    let unit1 = lab.log_on("unit1");
    for client in ["urn:a", "urn:b", "urn:c"] {
        lab.ask_as(&unit1, unit1.affiliation_of("unit1", client, &["police"]), 200);
    }
    assert_eq!(lab.owner_holds("unit1", "police"), ["urn:b", "urn:c"]);
}

#[test]
fn a_configured_affiliation_outlasts_a_log_off_until_a_client_takes_it_over() {
    let group = "[[group]]\nid = \"sip:k9@mcptt.example\"\nkind = \"chat\"\n\
        members = [\"sip:unit1@mcptt.example\"]\naffiliated = [\"sip:unit1@mcptt.example\"]";
    for (groups, expires) in [(&["sip:k9@mcptt.example"][..], LONGEST), (&[], LONGEST), (&[], 0)] {
        let mut lab = Lab::server_with(group);
        let unit1 = lab.log_on("unit1");
        lab.ask_as(&unit1, unit1.register().expires(0), 200);
        lab.log_on("unit1");
        assert_eq!(lab.affiliations(&unit1), ["k9 affiliated"]);
        lab.ask_as(&unit1, unit1.affiliation(groups).expires(expires), 200);
        assert_eq!(lab.owner_holds("unit1", "sip:k9@mcptt.example").len(), groups.len());
        lab.ask_as(&unit1, unit1.register().expires(0), 200);
        assert!(lab.owner_holds("unit1", "sip:k9@mcptt.example").is_empty());
    }
}

#[test]
fn an_entry_that_expires_is_reported_gone() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.affiliate_client(&unit1, &["police"]);
    lab.advance(secs(1));
    let watch = lab.watch_own(&unit1);
    lab.advance(secs(LONGEST - 1));
    assert!(lab.hears_next(&watch).is_empty());
}
