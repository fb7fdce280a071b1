//! TS 24.379 9.2.2.2.8 to 9.2.2.2.10: one user and the affiliations of another.

use super::scenes::*;
use crate::lab::*;

const COMMAND_TYPE: &str = "application/vnd.3gpp.mcptt-affiliation-command+xml";
const COMMAND: &str = "<command-list><affiliate><group>sip:g@x</group></affiliate></command-list>";

fn command(client: &Client, target: &str) -> Draft {
    client.request("MESSAGE").element("mcptt-request-uri", &id(target)).part(COMMAND_TYPE, COMMAND)
}

/// The same request as another participating function passes it on for `user`.
fn passed_on(request: Draft, user: &str) -> Draft {
    let request = through_core(request).element("mcptt-calling-user-id", &id(user));
    request.header("P-Asserted-Identity", &format!("<{}>", id("participating")))
}

#[track_caller]
fn is_forwarded(request: &Seen) {
    assert_eq!(request.request_uri(), id("participating"));
    request.has("mcptt-request-uri", "radio1").has("mcptt-calling-user-id", "unit1");
    request.with("P-Asserted-Identity", &format!("<{SERVED_PSI}>"));
    request.with("P-Asserted-Service", MCPTT_SERVICE);
}

#[test]
fn the_rights_decide_who_may_change_and_watch_a_served_users_affiliations() {
    for (right, changes, watches) in
        [("affiliate-others", 200, 200), ("watch-affiliations", 403, 200), ("alert", 403, 403)]
    {
        let mut lab = lab_where("unit4", &format!("may = [\"{right}\"]"), "");
        let (unit1, unit4) = (lab.log_on("unit1"), lab.log_on("unit4"));
        let change = |group| unit4.affiliation_of("unit1", "urn:a", &[group]);
        lab.ask_as(&unit4, change("police"), changes);
        lab.ask(passed_on(change("traffic"), "unit4"), changes);
        assert_eq!(lab.affiliations(&unit1) == ["traffic affiliated"], changes == 200);
        let fetch = unit4.watch("unit1").expires(0);
        lab.ask_as(&unit4, fetch.clone(), watches);
        lab.ask(passed_on(fetch, "unit4"), watches);
        assert_eq!(lab.take_all().len(), if watches == 200 { 2 } else { 0 });
    }
}

#[test]
fn a_recommendation_reaches_the_other_users_client() {
    let mut lab = Lab::server();
    let (unit1, unit4) = (lab.log_on("unit1"), lab.log_on("unit4"));
    let sent = lab.at(&unit1).send(command(&unit1, "unit4"));
    let message = lab.expect_at(&unit4, "MESSAGE");
    message.has("mcptt-request-uri", "unit4").has("mcptt-calling-user-id", "unit1");
    assert_eq!(message.mentions("Accept-Contact", ICSI_TAG).part(COMMAND_TYPE), Some(COMMAND));
    lab.at(&unit4).reply(&message, 200);
    lab.expect(&sent, 200);

    lab.ask_as(&unit4, command(&unit4, "unit1"), 403);
    lab.ask_as(&unit1, command(&unit1, "unit2"), 404);
    lab.ask_as(&unit1, command(&unit1, "unit4").without("P-Preferred-Service"), 403);
    lab.at_peer().ask(passed_on(command(&unit1, "unit4"), "unit1").without(COMMAND_TYPE), 403);
    let unit2 = Client::new("unit2");
    lab.ask_as(&unit2, command(&unit2, "unit1"), 404).with("Warning", UNKNOWN);
    is_forwarded(&lab.pass_through(&unit1, command(&unit1, "radio1"), 403));
}

#[test]
fn a_change_for_a_user_of_another_system_is_forwarded_and_so_is_its_answer() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    let change = unit1.affiliation_of("radio1", "urn:a", &["fire"]);
    lab.ask_as(&unit1, change.clone(), 403);
    lab.log_on("unit1");
    for unfit in [change.clone().without(PIDF_TYPE), change.clone().without("P-Preferred-Service")]
    {
        lab.ask_as(&unit1, unfit, 403);
    }
    lab.ask_as(&unit1, change.clone().header("Event", "dialog"), 489);
    lab.ask(passed_on(change.clone(), "unit1"), 403);

    let sent = lab.at(&unit1).send(change.clone());
    let publish = lab.at_peer().expect_request("PUBLISH");
    is_forwarded(publish.with("Event", "presence").with("Expires", &LONGEST.to_string()));
    publish.presents("radio1", &["urn:a fire"]);
    lab.reply_with(&publish, Draft::response(&publish, 200).expires(77));
    lab.expect(&sent, 200).with("Expires", "77");

    for (status, name, value) in
        [(423, "Min-Expires", "9"), (403, "Warning", "399 mcptt.example \"why\"")]
    {
        let sent = lab.at(&unit1).send(change.clone());
        let publish = lab.at_peer().expect_request("PUBLISH");
        lab.reply_with(&publish, Draft::response(&publish, status).header(name, value));
        lab.expect(&sent, status).with(name, value);
    }
}
