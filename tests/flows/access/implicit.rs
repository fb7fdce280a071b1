//! TS 24.379 9.2.2.2.11 to 9.2.2.2.15: affiliations that a client does not ask for.

use super::scenes::*;
use crate::lab::*;

const BOTH: &str = "auto_affiliate = [\"sip:police@mcptt.example\", \"sip:traffic@mcptt.example\"]";

#[test]
fn an_alert_that_is_accepted_affiliates_its_client() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.ask_as(&unit1, unit1.affiliation_of("unit1", "urn:other", &["police"]), 200);
    let watch = lab.watch_own(&unit1);
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 403);
    assert_eq!(lab.affiliations(&unit1), ["police affiliated"]);
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 200);
    let notify = lab.notified(&watch);
    assert_eq!(claims(&notify), ["police affiliated", "fire affiliated"]);
    assert_eq!(values(&notify, "expires"), [LONGEST_DATE; 2]);
    lab.pass_through(&unit1, alert_of(&unit1, "ops"), 200);
    assert_eq!(lab.hears_next(&watch).len(), 3);
    // The client is affiliated now, and stays so whatever becomes of its next alert.
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 403);
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 200);
    assert_eq!(lab.affiliations(&unit1).len(), 3);
}

#[test]
fn a_cancellation_affiliates_nobody() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.pass_through(&unit1, alert_of(&unit1, "fire").element("alert-ind", "false"), 200);
    assert!(lab.affiliations(&unit1).is_empty());
}

#[test]
fn an_implicit_affiliation_ends_at_the_owner_too() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 200);
    lab.affiliate_client(&unit1, &[]);
    let publish = lab.expect_request("PUBLISH");
    lab.store(publish.with("Expires", "0"), "e1");
    assert!(lab.affiliations(&unit1).is_empty());
}

#[test]
fn an_alert_overtakes_a_deaffiliation() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 200);
    lab.affiliate_client(&unit1, &[]);
    let publish = lab.expect_request("PUBLISH");
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 200);
    assert_eq!(lab.affiliations(&unit1), ["fire affiliated"]);
    lab.store(&publish, "e1");
    assert_eq!(lab.affiliations(&unit1), ["fire affiliated"]);
}

#[test]
fn beyond_n2_an_alert_gets_486_unless_it_is_authorised_and_policy_lets_it_pass() {
    for (user, beats, passes) in
        [("unit1", true, true), ("unit4", true, false), ("unit1", false, false)]
    {
        let policy = format!("[policy]\nmax_affiliations = 1\nemergencies_beat_limits = {beats}");
        let mut lab = Lab::server_with(&policy);
        let client = lab.log_on(user);
        lab.affiliate_client(&client, &["police"]);
        if passes {
            lab.pass_through(&client, alert_of(&client, "fire"), 200);
        } else {
            lab.ask_as(&client, alert_of(&client, "fire"), 486)
                .with("Warning", "399 mcptt.example \"102 too many simultaneous affiliations\"");
        }
        assert_eq!(lab.affiliations(&client).len(), 1 + usize::from(passes));
    }
}

#[test]
fn a_client_that_is_affiliated_implicitly_counts_against_the_limit_on_clients() {
    let mut lab = Lab::server_with("[policy]\nmax_clients = 1");
    let unit1 = lab.log_on("unit1");
    lab.ask_as(&unit1, unit1.affiliation_of("unit1", "urn:other", &["police"]), 200);
    lab.pass_through(&unit1, alert_of(&unit1, "fire"), 200);
    assert_eq!(lab.affiliations(&unit1), ["fire affiliated"]);
}

#[test]
fn the_configured_groups_come_with_each_authorisation_and_each_change_of_settings() {
    let mut lab = lab_where("unit1", BOTH, "");
    let unit1 = lab.log_on("unit1");
    assert_eq!(lab.owner_holds("unit1", "traffic"), [client_of("unit1")]);
    lab.affiliate_client(&unit1, &["police"]);
    let watch = lab.watch_own(&unit1);
    let settings = unit1.settings("manual").element("mcptt-request-uri", &id("unit1"));
    lab.ask_as(&unit1, settings.clone(), 200);
    let notify = lab.notified(&watch);
    assert_eq!(claims(&notify), ["police affiliated", "traffic affiliating"]);
    assert_eq!(values(&notify, "expires"), [LONGEST_DATE; 2]);
    assert_eq!(lab.hears_next(&watch), ["police affiliated", "traffic affiliated"]);
    lab.ask_as(&unit1, settings, 200);
}

#[test]
fn n2_holds_for_the_configured_groups() {
    let mut lab = lab_where("unit1", &format!("{BOTH}\nmax_affiliations = 1"), "");
    let unit1 = lab.log_on("unit1");
    assert_eq!(lab.affiliations(&unit1), ["police affiliated"]);
    assert!(lab.owner_holds("unit1", "traffic").is_empty());
}

#[test]
fn a_client_that_logs_off_and_straight_on_again_has_its_configured_groups() {
    let group = "[[group]]\nid = \"sip:fire@iwf.example\"\nkind = \"chat\"\nhome = \"peer\"\n\
        members = [\"sip:unit1@mcptt.example\"]";
    let mut lab = lab_where("unit1", "auto_affiliate = [\"sip:fire@iwf.example\"]", group);
    let unit1 = lab.log_on("unit1");
    let Asked { publish, .. } = lab.asked_to_affiliate();
    lab.ask_as(&unit1, unit1.register().expires(0), 200);
    lab.log_on("unit1");
    assert_eq!(lab.affiliations(&unit1), ["fire affiliating"]);
    lab.store(&publish, "e1");
    for expires in [0, LONGEST] {
        let publish = lab.expect_request("PUBLISH");
        lab.store(publish.with("Expires", &expires.to_string()), "e2");
    }
}
