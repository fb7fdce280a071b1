//! TS 24.379 7.3.3 to 7.3.5: service authorisation and settings by PUBLISH.

use super::scenes::*;
use crate::lab::*;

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

    lab.affiliate_client(&unit1, &["police"]);
    assert_eq!(lab.affiliations(&unit1), ["police affiliated"]);
    assert_eq!(lab.owner_holds("unit1", "police"), [client_of("unit1")]);
}

#[test]
fn behind_a_core_the_asserted_identity_is_bound_and_reached_through_the_core() {
    let (mut lab, phone) = (Lab::server(), Client::at_port("sip:+15550100@ims.example", 1));
    let publish = phone.settings("manual").element("mcptt-access-token", &token_of("unit1"));
    lab.ask(through_core(publish.clone()).without("P-Asserted-Identity"), 403)
        .with("Warning", FAILED);
    lab.ask(through_core(publish), 200);
    let message = lab.reach("unit1");
    assert_eq!((message.flow.remote.port(), message.request_uri()), (5060, &*phone.user));
    // The core's users are not to be had by naming them from a direct client.
    lab.ask_as(&phone, phone.request_for("MESSAGE", "fire").element("alert-ind", "true"), 404)
        .with("Warning", UNKNOWN);
}
