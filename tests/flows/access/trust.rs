//! A direct client passes neither as another user nor as a peer.

use shall_server::SERVER_LAB;
use shall_sip::Transport;

use super::scenes::*;
use crate::lab::*;

#[test]
fn naming_a_user_gives_nothing_of_that_user() {
    let mut lab = Lab::server();
    let (unit1, impostor) = (lab.log_on("unit1"), Client::at_port("unit1", 7001));
    lab.ask_as(&impostor, impostor.register(), 200);
    lab.ask_as(&impostor, alert_of(&impostor, "fire"), 404).with("Warning", UNKNOWN);
    lab.ask_as(&impostor, impostor.affiliation(&["police"]), 403);
    lab.ask_as(&impostor, impostor.watch("unit1"), 403);
    lab.ask_as(&impostor, impostor.settings("manual").expires(0), 200);
    lab.ask_as(&impostor, impostor.register().expires(0), 200);
    let message = lab.reach("unit1");
    assert_eq!((message.flow.remote, message.request_uri()), (unit1.address, &*unit1.contact()));

    lab.ask(through_core(authorisation_of(&phone(), "unit2")), 200);
    lab.ask_as(&phone(), alert_of(&phone(), "fire"), 404).with("Warning", UNKNOWN);
}

#[test]
fn a_token_is_good_for_the_users_own_public_identity_alone() {
    let mut lab = lab_where("unit1", &format!("public_id = \"{}\"", phone().user), "");
    for (claimed, user) in [("unit3", "unit2"), ("unit1", "unit1"), (&*phone().user, "unit2")] {
        let client = Client::at_port(claimed, 7001);
        lab.ask_as(&client, authorisation_of(&client, user), 403).with("Warning", FAILED);
    }
    lab.ask_as(&phone(), authorisation_of(&phone(), "unit1"), 200);
    assert_eq!(lab.reach("unit1").flow.remote, phone().address);
}

#[test]
fn what_a_client_asserts_is_dropped() {
    let mut lab = Lab::server();
    let (unit4, _) = (lab.log_on("unit4"), lab.log_on("unit1"));
    let forged = alert_of(&unit4, "fire")
        .without("P-Preferred-Identity")
        .header("P-Asserted-Identity", "<sip:unit1@mcptt.example>")
        .header("P-Served-User", "<sip:unit1@mcptt.example>;sescase=term")
        .element("mcptt-calling-user-id", &id("unit1"))
        .element("mcptt-calling-group-id", &id("ops"));
    lab.pass_through(&unit4, forged, 403)
        .with("P-Asserted-Identity", "<sip:unit4@mcptt.example>")
        .has("mcptt-calling-user-id", "unit4")
        .lacks("mcptt-calling-group-id");
}

#[test]
fn a_client_reaches_neither_the_controlling_nor_the_terminating_function() {
    let mut lab = Lab::server();
    let (unit2, _) = (lab.log_on("unit2"), lab.log_on("unit1"));
    let (_, ok) = lab.call(chat("unit3", "traffic").uri(OWNER_PSI));
    for request in [
        chat("unit1", "traffic").uri(&ok.contact()),
        publish("unit1", "police").uri(OWNER_PSI),
        alert("unit1", "police").uri(OWNER_PSI),
        chat("unit1", "traffic").uri(OWNER_PSI),
        chat("unit1", "unit3").uri("sip:private@mcptt.example"),
    ] {
        lab.ask_as(&unit2, request, 403);
        assert!(lab.last_decision().starts_with("TS 24.379 7.3.1"), "{}", lab.last_decision());
    }
    lab.ask_as(&unit2, notification("unit1"), 404).with("Warning", UNKNOWN);
    lab.ask_as(&unit2, notification("unit1").element("alert-ind-rcvd", "true"), 404);
}

#[test]
fn our_requests_go_to_the_clients_address_whatever_it_names() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    let at_the_peer = "<sip:controlling@127.0.0.1:5060;lr>";
    lab.ask_as(&unit1, unit1.register().header("Contact", at_the_peer), 200);
    lab.ask_as(&unit1, unit1.authorisation("manual"), 200);
    assert_eq!(lab.reach("unit1").flow.remote, unit1.address);
    let (_, notify) =
        lab.at(&unit1).subscribe(unit1.watch("unit1").header("Record-Route", at_the_peer));
    assert_eq!(notify.flow.remote, unit1.address);
}

#[test]
fn the_narrowest_network_says_who_is_a_peer() {
    let networks = SERVER_LAB
        .replace("direct = [\"127.0.0.1\"]", "direct = [\"127.0.0.0/16\", \"127.0.1.9\"]")
        .replace("follow_contact", "trusted = [\"127.0.1.0/24\"]\nfollow_contact");
    let (mut lab, unit1) = (Lab::configured(|_| networks), Client::new("unit1"));
    let fetch = watch("unit1", "police").uri(OWNER_PSI).expires(1);
    for (from, status, cause) in [
        ("127.0.0.1:9", 423, "TS 24.379 9.2.2.3.4"),
        ("127.0.1.8:9", 423, "TS 24.379 9.2.2.3.4"),
        ("127.0.1.9:9", 403, "TS 24.379 7.3.1"),
        ("127.0.2.1:9", 403, "TS 24.379 7.3.1"),
        ("127.1.0.1:9", 403, "not a configured peer"),
    ] {
        lab.move_to(Transport::Udp, from);
        lab.ask(fetch.clone(), status);
        assert!(lab.last_decision().starts_with(cause), "{from}: {}", lab.last_decision());
    }
    lab.ask(unit1.register(), 403);
}

#[test]
fn a_cores_session_case_tells_the_originating_function_from_the_terminating_one() {
    let mut lab = Lab::server();
    lab.ask(through_core(authorisation_of(&phone(), "unit1")), 200);
    let as_served = |request: Draft, case: &str| {
        request.header("P-Served-User", &format!("<{}>;sescase={case}", phone().user))
    };
    let echoed =
        notification("unit2").header("P-Asserted-Identity", &format!("<{}>", phone().user));
    lab.ask(as_served(echoed, "term"), 404).lacks("Warning");
    lab.ask(as_served(notification("unit1"), "orig"), 404).with("Warning", UNKNOWN);
    // With no such header, one who names no calling user is a client.
    lab.ask(through_core(alert_of(&Client::new("unit2"), "fire")), 404).with("Warning", UNKNOWN);
}
