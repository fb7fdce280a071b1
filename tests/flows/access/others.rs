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

/// unit1 asks to watch radio1. Gives back its SUBSCRIBE, and the one that goes to the IWF.
fn watching_radio1(lab: &mut Lab) -> (Draft, Seen) {
    let unit1 = lab.log_on("unit1");
    let sent = lab.at(&unit1).send(unit1.watch("radio1").part(FILTER_TYPE, &tuple_filter("urn:a")));
    (sent, lab.at_peer().expect_request("SUBSCRIBE"))
}

fn news(far: &Leg, state: &str) -> Draft {
    let claim = format!("group=\"{}\" status=\"affiliated\"", id("fire"));
    far.notify("presence", state).part(PIDF_TYPE, &pidf("radio1", "urn:a", &[claim], None))
}

/// Both subscriptions, once the first NOTIFY has been passed on: the client's and the IWF's.
fn both_subscriptions(lab: &mut Lab) -> (Leg, Leg) {
    let (sent, subscribe) = watching_radio1(lab);
    is_forwarded(subscribe.with("Event", "presence").with("Accept", PIDF_TYPE));
    assert!(subscribe.part(FILTER_TYPE).unwrap().contains("urn:a"));
    let far = lab.grant(&subscribe, 600);
    let near = Lab::leg(&sent, lab.expect(&sent, 200).with("Expires", "600"));
    lab.expect_nothing();
    lab.ask(news(&far, "active"), 200);
    assert_eq!(lab.hears_next(&near), ["fire affiliated"]);
    (near, far)
}

#[test]
fn a_subscription_to_a_user_of_another_system_is_relayed_until_that_system_ends_it() {
    let mut lab = Lab::server();
    let (near, far) = both_subscriptions(&mut lab);
    lab.ask_as(&Client::new("unit1"), near.resubscribe("presence", 500), 200);
    lab.accept_on(&far, "SUBSCRIBE").with("Expires", "500");
    lab.ask(news(&far, "terminated;reason=noresource"), 200);
    assert_eq!(claims(lab.notified(&near).is_last("noresource")), ["fire affiliated"]);
}

#[test]
fn a_client_that_is_gone_ends_the_far_subscription() {
    let mut lab = Lab::server();
    let (near, far) = both_subscriptions(&mut lab);
    lab.ask(news(&far, "active"), 200);
    let notify = lab.expect_on(&near, "NOTIFY");
    lab.reply(&notify, 481);
    lab.unsubscribed(&far);
}

#[test]
fn a_notify_that_overtakes_its_200_is_asked_for_again() {
    let mut lab = Lab::server();
    let (sent, subscribe) = watching_radio1(&mut lab);
    let far = Lab::leg_answered_by(&subscribe, &Draft::response(&subscribe, 200));
    lab.ask(news(&far, "active"), 200);
    lab.grant(&subscribe, LONGEST);
    let near = Lab::leg(&sent, &lab.expect(&sent, 200));
    lab.accept_on(&far, "SUBSCRIBE").with("Expires", &LONGEST.to_string());
    lab.ask(news(&far, "active"), 200);
    assert_eq!(lab.hears_next(&near), ["fire affiliated"]);
}

#[test]
fn a_subscription_that_is_refused_there_or_here_is_refused_to_the_client() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    let watch = unit1.watch("radio1");
    lab.ask_as(&unit1, watch.clone(), 403);
    let (sent, subscribe) = watching_radio1(&mut lab);
    lab.reply(&subscribe, 403);
    lab.expect(&sent, 403);
    lab.ask_as(&unit1, watch.clone().without("P-Preferred-Service"), 403);
    lab.ask_as(&unit1, watch.clone().header("Event", "dialog"), 489);
    lab.ask(passed_on(watch, "unit1"), 403);
}

#[test]
fn a_far_subscription_that_ends_before_its_200_ends_the_clients() {
    let mut lab = Lab::server();
    let (sent, subscribe) = watching_radio1(&mut lab);
    let far = Lab::leg_answered_by(&subscribe, &Draft::response(&subscribe, 200));
    lab.ask(news(&far, "terminated;reason=noresource"), 200);
    lab.grant(&subscribe, LONGEST);
    let near = Lab::leg(&sent, &lab.expect(&sent, 200));
    lab.notified(&near).is_last("noresource");
}
