//! TS 24.379 13.2: configuring, requesting and taking location reports.

use super::scenes::*;
use crate::lab::*;

const LOCATING: &str = "[policy]\nlocate_alerts = true";
const ORDER: &str = "<location-info><Request RequestId=\"1\"/></location-info>";

fn report(client: &Client) -> Draft {
    client.request("MESSAGE").part(LOCATION_TYPE, LOCATION)
}

/// The location body of the next MESSAGE to the client, which is the server's own.
#[track_caller]
fn order_at(lab: &mut Lab, client: &Client) -> String {
    let message = lab.expect_at(client, "MESSAGE");
    message.has("mcptt-request-uri", &client.user).with("P-Asserted-Service", MCPTT_SERVICE);
    message.with("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"));
    lab.reply(message.with("P-Asserted-Identity", &format!("<{SERVED_PSI}>")), 200);
    message.part(LOCATION_TYPE).unwrap().into()
}

/// Raises an alert that names no place. Gives back whether it was passed on with one.
#[track_caller]
fn is_located(lab: &mut Lab, client: &Client) -> bool {
    let sent = lab.at(client).send(alert_of(client, "fire"));
    assert!(order_at(lab, client).contains("<Request RequestId="));
    let message = lab.at_peer().notice("fire");
    lab.expect(&sent, 200);
    message.part(LOCATION_TYPE).is_some_and(|body| body.contains("7654321"))
}

#[test]
fn a_client_is_told_how_often_to_report_as_it_is_authorised() {
    let mut lab = Lab::server_with("[policy]\nlocation_interval = \"2m\"");
    let unit1 = lab.log_on("unit1");
    let configuration = order_at(&mut lab, &unit1);
    assert!(
        configuration.contains("<PeriodicReport TriggerId=\"periodic\">120<"),
        "{configuration}"
    );
    let register = unit1.register().element("mcptt-access-token", &token_of("unit1"));
    lab.ask_as(&unit1, register.element("mcptt-client-id", "c"), 200);
    assert_eq!(order_at(&mut lab, &unit1), configuration);
}

#[test]
fn an_alert_with_no_place_gets_the_last_report_until_its_sender_logs_off() {
    let mut lab = Lab::server_with(LOCATING);
    let unit1 = lab.log_on("unit1");
    assert!(!is_located(&mut lab, &unit1));
    lab.ask_as(&unit1, report(&unit1), 200);
    assert!(is_located(&mut lab, &unit1));
    let cancellation = alert_of(&unit1, "fire").element("alert-ind", "false");
    lab.pass_through(&unit1, cancellation, 200).lacks(LOCATION_TYPE);

    lab.ask_as(&unit1, unit1.register().expires(0), 200);
    let publish = lab.expect_request("PUBLISH");
    lab.store(&publish, "e1");
    lab.ask_as(&unit1, report(&unit1), 404).with("Warning", UNKNOWN);
    lab.log_on("unit1");
    assert!(!is_located(&mut lab, &unit1));
    lab.pass_through(&unit1, alert_of(&unit1, "fire").part(LOCATION_TYPE, LOCATION), 200);
    assert!(is_located(&mut lab, &unit1));
}

#[test]
fn nobody_else_orders_a_served_client_to_report() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.ask_as(&unit1, report(&unit1).part(LOCATION_TYPE, ORDER), 403);
    for order in [ORDER, "<location-info><Configuration/></location-info>"] {
        let sent = lab.send(notification("unit1").part(LOCATION_TYPE, order));
        lab.notice("unit1").lacks(LOCATION_TYPE);
        lab.expect(&sent, 200);
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn the_configuration_and_the_request_are_valid() {
    let mut lab = Lab::server_with(&format!("{LOCATING}\nlocation_interval = \"2m\""));
    let unit1 = lab.log_on("unit1");
    order_at(&mut lab, &unit1);
    is_located(&mut lab, &unit1);
    let bodies: Vec<_> = lab.history.iter().filter_map(|seen| seen.part(LOCATION_TYPE)).collect();
    assert_eq!(bodies.len(), 2);
    bodies.iter().for_each(|body| crate::schemas::validate(body, "location-info.xsd"));
}
