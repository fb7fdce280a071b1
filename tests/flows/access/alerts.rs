//! TS 24.379 12.1.2: alerts and notifications at the participating function.

use super::scenes::*;
use crate::lab::*;

const CONGESTED: &str = "[limits]\ncongested_at = 0\n";

fn receipt(user: &str) -> Draft {
    notification(user).without("mcptt-calling-user-id").element("alert-ind-rcvd", "true")
}

#[test]
fn an_alert_goes_to_the_groups_controlling_function_in_the_users_name() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    let alert =
        alert_of(&unit1, "fire").element("mcptt-client-id", "").part(LOCATION_TYPE, LOCATION);
    let message = lab.pass_through(&unit1, alert, 200);
    assert_eq!((message.request_uri(), message.flow.remote.port()), (&*id("controlling"), 5060));
    message.has("mcptt-request-uri", "fire").has("mcptt-calling-user-id", "unit1");
    message.has("alert-ind", "true").has("mcptt-client-id", &client_of("unit1"));
    message.with("P-Asserted-Identity", "<sip:unit1@mcptt.example>");
    message.with("P-Asserted-Service", MCPTT_SERVICE).mentions("Accept-Contact", ICSI_TAG);
    assert!(message.part(LOCATION_TYPE).unwrap().contains("7654321"));

    let ending = unit1.request_for("MESSAGE", "fire").element("emergency-ind", "false");
    lab.pass_through(&unit1, ending, 200).has("emergency-ind", "false").lacks(LOCATION_TYPE);
    lab.ask_as(&unit1, unit1.request_for("MESSAGE", "fire"), 403);
}

#[test]
fn the_200_to_an_alert_has_no_body() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    let drafted = alert_of(&unit1, "fire").part("application/vnd.3gpp.location-info+xml", LOCATION);
    let sent = lab.at(&unit1).send(drafted);
    let message = lab.at_peer().expect_request("MESSAGE");
    message.with("Content-Type", INFO_TYPE);
    let ok = Draft::response(&message, 200).element("alert-ind", "true");
    lab.reply_with(&message, ok.header("P-Asserted-Identity", "<sip:controlling@iwf.example>"));
    lab.expect(&sent, 200)
        .with("P-Asserted-Identity", "<sip:controlling@iwf.example>")
        .with("Content-Length", "0");
}

#[test]
fn a_refusal_reaches_the_client_with_its_reasons() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    let sent = lab.at(&unit1).send(alert_of(&unit1, "fire"));
    let message = lab.at_peer().expect_request("MESSAGE");
    let refusal = Draft::response(&message, 403).element("alert-ind", "false");
    let refusal =
        refusal.header("Warning", "399 iwf.example \"120 no\"").header("Retry-After", "9");
    lab.reply_with(&message, refusal);
    lab.expect(&sent, 403)
        .has("alert-ind", "false")
        .mentions("Warning", "120 no")
        .with("Retry-After", "9");
}

#[test]
fn notifications_and_receipts_reach_the_client_and_its_answer_goes_back() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    let peril = notification("unit1").without("alert-ind").element("imminentperil-ind", "true");
    for (request, element, status) in [
        (notification("unit1").part(LOCATION_TYPE, LOCATION), "alert-ind", 200),
        (peril, "imminentperil-ind", 486),
        (receipt("unit1"), "alert-ind-rcvd", 200),
        (receipt("unit1").without("alert-ind"), "alert-ind-rcvd", 480),
    ] {
        let has_location = String::from_utf8(request.to_bytes()).unwrap().contains(LOCATION_TYPE);
        let sent = lab.at_peer().send(request.header("Reject-Contact", "*;video"));
        let message = lab.expect_at(&unit1, "MESSAGE");
        message.has(element, "true").has("mcptt-calling-group-id", "fire");
        message.mentions("Accept-Contact", ICSI_TAG).mentions("Reject-Contact", "video");
        message.with("P-Asserted-Identity", "<sip:controlling@iwf.example>");
        assert_eq!(message.part(LOCATION_TYPE).is_some(), has_location);
        let answer = Draft::response(&message, status).header("Retry-After", "9");
        lab.at(&unit1).reply_with(&message, answer);
        assert_eq!(lab.expect(&sent, status).header("Retry-After").is_some(), status != 200);
    }
    lab.at_peer().ask(receipt("unit2"), 404);
    lab.ask(notification("unit1").without("alert-ind"), 403);
}

#[test]
fn congestion_sheds_all_but_emergencies() {
    for (policy, beats) in [("", true), ("[policy]\nemergencies_beat_congestion = false", false)] {
        let (mut lab, unit1) =
            (Lab::server_with(&format!("{CONGESTED}{policy}")), Client::new("unit1"));
        for request in
            [through_core(alert_of(&unit1, "fire")), notification("unit1"), receipt("unit1")]
        {
            let ending = request.clone().element("alert-ind", "false");
            lab.ask(ending.clone(), 500).with("Retry-After", "5");
            for urgent in [request, ending.element("emergency-ind", "true")] {
                // Nobody is logged on, so what is not shed gets as far as the binding.
                lab.ask(urgent, if beats { 404 } else { 500 });
            }
        }
    }
}

#[test]
fn an_alert_in_our_own_group_passes_all_three_functions() {
    let mut lab = Lab::server();
    let (unit1, unit2) = (lab.log_on("unit1"), lab.log_on("unit2"));
    lab.affiliate_client(&unit2, &["police"]);
    let (owners_watch, _) = lab.subscribe(watch("unit1", "police").uri(OWNER_PSI));
    lab.ask_as(&unit1, alert_of(&unit1, "police"), 200);
    lab.notice("unit2").has("alert-ind", "true").has("mcptt-calling-user-id", "unit1");
    lab.notice("unit1").has("alert-ind-rcvd", "true");
    assert_eq!(values(&lab.notified(&owners_watch), "client"), [client_of("unit1")]);
    assert_eq!(lab.affiliations(&unit1), ["police affiliated"]);

    let unit5 = lab.log_on("unit5");
    lab.ask_as(&unit5, alert_of(&unit5, "police"), 403).mentions("Warning", "120 ");
    assert!(lab.affiliations(&unit5).is_empty());
}
