//! TS 24.379 7.3.3 to 7.3.5: service authorisation and settings by PUBLISH.

use super::scenes::*;
use crate::lab::*;

fn refresh(client: &Client, ok: &Seen) -> Draft {
    let publish = client.request("PUBLISH").header("Event", "poc-settings");
    publish.header("SIP-If-Match", &ok.header("SIP-ETag").unwrap())
}

fn settings_only(client: &Client, user: &str) -> Draft {
    client.settings("manual").element("mcptt-request-uri", &id(user))
}

#[test]
fn a_token_binds_the_user_to_the_client_that_shows_it() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    lab.ask_as(&unit1, unit1.register(), 200);
    lab.cannot_reach("unit1");
    let ok = lab.ask_as(&unit1, unit1.authorisation("automatic"), 200);
    assert!(ok.with("Expires", &LONGEST.to_string()).header("SIP-ETag").is_some());
    let message = lab.reach("unit1");
    assert_eq!((message.flow.remote, message.request_uri()), (unit1.address, &*unit1.contact()));
    message.with("To", "<sip:unit1@mcptt.example>");
}

#[test]
fn behind_a_core_the_asserted_identity_is_bound_and_reached_through_the_core() {
    let (mut lab, phone) = (Lab::server(), phone());
    let publish = through_core(authorisation_of(&phone, "unit1"));
    lab.ask(publish.clone().without("P-Asserted-Identity"), 403).with("Warning", FAILED);
    let both = format!("<tel:+15550100>, <{}>", phone.user);
    lab.ask(publish.header("P-Asserted-Identity", &both), 200);
    let message = lab.reach("unit1");
    assert_eq!((message.flow.remote.port(), message.request_uri()), (5060, &*phone.user));
}

#[test]
fn only_a_user_whom_we_serve_is_authorised() {
    let mut lab = Lab::server();
    for user in ["unit9", "radio1"] {
        lab.ask(through_core(authorisation_of(&phone(), user)), 403).with("Warning", FAILED);
    }
}

#[test]
fn a_publish_of_no_known_kind_is_refused() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    let publish = unit1.authorisation("manual");
    for partial in [
        publish.clone().without("mcptt-client-id"),
        publish.clone().without("mcptt-access-token"),
        publish.clone().without(SETTINGS_TYPE),
        publish.clone().part(SETTINGS_TYPE, "<poc-settings>"),
        publish.clone().header("Event", "presence"),
        settings_only(&unit1, "unit1").without("mcptt-client-id"),
        settings_only(&unit1, "unit1").without(SETTINGS_TYPE),
        settings_only(&unit1, "unit1").header("Event", "presence"),
    ] {
        lab.ask_as(&unit1, partial, 403).lacks("Warning");
    }
    lab.ask_as(&unit1, publish.header("Event", "dialog"), 489)
        .with("Allow-Events", "presence, poc-settings");
    lab.cannot_reach("unit1");
}

#[test]
fn with_no_registration_a_binding_lasts_as_long_as_its_publication() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    let ok = lab.ask_as(&unit1, unit1.authorisation("manual").expires(100), 200);
    lab.advance(secs(99));
    let ok = lab.ask_as(&unit1, refresh(&unit1, &ok).expires(100), 200);
    lab.advance(secs(99));
    assert_eq!(lab.reach("unit1").request_uri(), unit1.user);
    let change = settings_only(&unit1, "unit1").expires(100);
    lab.ask_as(&unit1, change.header("SIP-If-Match", &ok.header("SIP-ETag").unwrap()), 200);
    lab.advance(secs(99));
    lab.reach("unit1");
    lab.advance(secs(1));
    lab.cannot_reach("unit1");
}

#[test]
fn settings_alone_need_a_binding_to_the_user_that_they_name() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    lab.ask_as(&unit1, settings_only(&unit1, "unit1"), 404);
    lab.log_on("unit1");
    lab.ask_as(&unit1, settings_only(&unit1, "unit2"), 404);
    lab.ask_as(&unit1, settings_only(&unit1, "unit1"), 200);
    lab.advance(secs(600_000));
    lab.ask_as(&unit1, settings_only(&unit1, "unit1"), 404);
}

#[test]
fn removing_the_settings_ends_the_binding_and_the_clients_affiliations() {
    let (mut lab, unit1, unit2) = (Lab::server(), Client::new("unit1"), Client::new("unit2"));
    let ok = lab.ask_as(&unit1, unit1.authorisation("manual"), 200);
    lab.ask_as(&unit2, unit2.authorisation("manual"), 200);
    lab.affiliate_client(&unit1, &["police"]);
    let watch = lab.watch_own(&unit1);
    lab.ask_as(&unit2, refresh(&unit2, &ok).expires(0), 412);
    lab.ask_as(&unit1, refresh(&unit1, &ok).expires(0), 200).with("Expires", "0");
    assert_eq!(lab.hears_next(&watch), ["police deaffiliating"]);
    assert!(lab.hears_next(&watch).is_empty());
    assert!(lab.owner_holds("unit1", "police").is_empty());
    lab.cannot_reach("unit1");
    lab.reach("unit2");
    // With no binding there is nothing to remove, and a token makes none.
    lab.ask_as(&unit1, unit1.authorisation("manual").expires(0), 200);
    lab.cannot_reach("unit1");
}

#[test]
fn the_next_user_of_a_handset_logs_the_last_one_off() {
    let (mut lab, phone) = (Lab::server(), phone());
    lab.ask(through_core(authorisation_of(&phone, "unit1")), 200);
    let affiliation = phone.affiliation_of("unit1", &client_of(&phone.user), &["police"]);
    lab.ask(through_core(affiliation), 200);
    lab.ask(through_core(authorisation_of(&phone, "unit1")), 200);
    assert_eq!(lab.owner_holds("unit1", "police").len(), 1);
    lab.ask(through_core(authorisation_of(&phone, "unit2")), 200);
    assert!(lab.owner_holds("unit1", "police").is_empty());
    lab.cannot_reach("unit1");
    assert_eq!(lab.reach("unit2").request_uri(), phone.user);
}

#[test]
fn a_direct_client_that_moves_keeps_its_groups_and_another_client_does_not_get_them() {
    let mut lab = Lab::server();
    let (first, moved) = (lab.log_on("unit1"), Client::at_port("unit1", 7001));
    lab.affiliate_client(&first, &["police"]);
    lab.ask_as(&moved, moved.authorisation("manual"), 200);
    assert_eq!(lab.reach("unit1").flow.remote, moved.address);
    assert_eq!(lab.affiliations(&moved), ["police affiliated"]);
    lab.ask_as(&first, first.authorisation("manual").element("mcptt-client-id", "other"), 200);
    assert!(lab.affiliations(&first).is_empty());
}

#[test]
fn the_latest_of_a_users_bindings_is_used_and_the_seventeenth_ends_the_first() {
    let mut lab = Lab::server();
    let phones: Vec<_> =
        (0..17).map(|n| Client::at_port(&format!("sip:{n}@ims.example"), 1)).collect();
    for phone in &phones {
        lab.ask(through_core(authorisation_of(phone, "unit1")), 200);
    }
    assert_eq!(lab.reach("unit1").request_uri(), phones[16].user);
    lab.ask(through_core(settings_only(&phones[0], "unit1")), 404);
    lab.ask(through_core(settings_only(&phones[1], "unit1")), 200);
}
