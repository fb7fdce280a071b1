//! MCPTT users affiliate to our groups, and subscribe to the result (9.2.1.3.3 to 9.2.1.3.7).

use crate::lab::*;

/// Each takes away one thing that both kinds of request must have.
const FLAWS: [Edit; 4] = [
    |request| request.uri(&id("private")),
    |request| request.without("mcptt-request-uri"),
    |request| request.without("mcptt-calling-user-id"),
    |request| request.without("P-Asserted-Service"),
];

fn usual_line(user: &str) -> String {
    format!("{user} {} {LONGEST_DATE}", client_of(user))
}

#[test]
fn a_publish_affiliates_its_user_until_another_takes_that_back() {
    let mut lab = Lab::new();
    let (leg, first) = lab.subscribe(watch("unit3", "ops"));
    first.presents("ops", &["unit3"]).with("Event", "presence");
    first.with("Subscription-State", "active;expires=4294967295");

    lab.ask(publish("unit3", "ops"), 200).with("Expires", "4294967295");
    let notify = lab.notified(&leg);
    assert_eq!(notify.presents("ops", &[&usual_line("unit3")]).p_id().unwrap(), "p1");
    lab.ask(alert("unit1", "ops"), 200);
    lab.receipt("unit1");
    lab.notices(&["unit2", "unit3", "unit4"]);

    lab.ask(publish("unit3", "ops").expires(0), 200).with("Expires", "0");
    assert_eq!(lab.notified(&leg).presents("ops", &["unit3"]).p_id().unwrap(), "p1");
    lab.raise_alert("unit1");
}

#[test]
fn a_publish_replaces_the_clients_and_with_none_deaffiliates() {
    let mut lab = Lab::new();
    let (leg, first) = lab.subscribe(watch("unit1", "ops"));
    first.presents("ops", &[&format!("unit1 unit1 {LONGEST_DATE}")]);
    for clients in [&["a", "b"][..], &["c"], &[]] {
        let claims: Vec<_> = clients.iter().map(|client| at_client(client)).collect();
        lab.ask(publish("unit1", "ops").part(PIDF_TYPE, &pidf("ops", "unit1", &claims, None)), 200);
        let lines: Vec<_> = clients.iter().map(|c| format!("unit1 {c} {LONGEST_DATE}")).collect();
        let lines: Vec<_> = lines.iter().map(String::as_str).collect();
        let notify = lab.notified(&leg);
        notify.presents("ops", if lines.is_empty() { &["unit1"] } else { &lines });
        assert_eq!(notify.p_id(), None);
    }
}

#[test]
fn an_empty_client_id_affiliates_at_any_client() {
    let mut lab = Lab::new();
    let body = pidf("ops", "unit3", &[at_client("")], None);
    lab.ask(publish("unit3", "ops").part(PIDF_TYPE, &body), 200);
    let notify = lab.subscribe(watch("unit3", "ops")).1;
    notify.presents("ops", &[&format!("unit3 unit3 {LONGEST_DATE}")]);
}

#[test]
fn a_subscriber_hears_only_of_its_own_user_in_its_own_group() {
    let mut lab = Lab::new();
    lab.subscribe(watch("unit3", "ops"));
    lab.ask(publish("unit2", "ops"), 200);
    lab.ask(publish("unit3", "fire"), 200);
}

#[test]
fn a_document_about_another_group_or_user_is_accepted_and_changes_nothing() {
    let mut lab = Lab::new();
    lab.subscribe(watch("unit3", "ops"));
    lab.subscribe(watch("unit1", "ops"));
    for (sender, group, user) in [("unit3", "fire", "unit3"), ("unit1", "ops", "unit3")] {
        let body = pidf(group, user, &[at_client("a")], None);
        lab.ask(publish(sender, "ops").part(PIDF_TYPE, &body), 200);
    }
}

#[test]
fn any_interval_but_the_longest_and_zero_gets_423() {
    let mut lab = Lab::new();
    let data = watch_data("unit1", "ops", &[CALL_PATH]);
    for request in [publish("unit1", "ops"), watch("unit1", "ops"), data] {
        for short in [request.clone().expires(LONGEST - 1), request.without("Expires")] {
            lab.ask(short, 423).with("Min-Expires", "4294967295");
        }
    }
}

#[test]
fn a_stranger_or_a_group_that_is_not_ours_gets_403() {
    let mut lab = Lab::new();
    for (user, group) in [("unit5", "ops"), ("unit1", "nowhere"), ("radio1", "police")] {
        lab.ask(publish(user, group), 403);
        lab.ask(watch(user, group), 403);
        lab.ask(watch_data(user, group, &[CALL_PATH]), 403);
    }
}

#[test]
fn a_request_that_lacks_a_condition_of_its_clause_gets_403() {
    let mut lab = Lab::new();
    for flaw in FLAWS {
        lab.ask(flaw(publish("unit1", "ops")), 403);
        lab.ask(flaw(watch("unit1", "ops")), 403);
        lab.ask(flaw(watch_data("unit1", "ops", &[CALL_PATH])), 403);
    }
    lab.ask(publish("unit1", "ops").without(PIDF_TYPE), 403);
    lab.ask(watch("unit1", "ops").without(FILTER_TYPE), 403);
    lab.ask(watch("unit1", "ops").part(FILTER_TYPE, &tuple_filter("unit2")), 403);
}

#[test]
fn an_implicit_affiliation_is_notified_and_so_is_its_expiry() {
    let mut lab = Lab::with_policy("implicit_affiliation_lasts = \"90s\"");
    let leg = lab.subscribe(watch("unit3", "pair")).0;
    lab.ask(alert("unit3", "pair"), 200);
    lab.receipt("unit3");
    let line = format!("unit3 {} 1970-01-01T00:01:30Z", client_of("unit3"));
    lab.notified(&leg).presents("pair", &[&line]);
    lab.quiet_for(90);
    lab.notified(&leg).presents("pair", &["unit3"]);
}

#[test]
fn a_publish_outlasts_the_implicit_affiliation_before_it() {
    let mut lab = Lab::with_policy("implicit_affiliation_lasts = \"90s\"");
    lab.ask(alert("unit3", "pair"), 200);
    lab.receipt("unit3");
    lab.ask(publish("unit3", "pair"), 200);
    lab.advance(secs(1));
    let (leg, notify) = lab.subscribe(watch("unit3", "pair"));
    notify.presents("pair", &[&usual_line("unit3")]);
    lab.quiet_for(LONGEST - 1);
    lab.notified(&leg).presents("pair", &["unit3"]);
}

#[test]
fn a_participant_who_deaffiliates_leaves_the_call_and_may_end_it() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    let third = lab.join("unit4", "ops");
    lab.ask(publish("unit4", "ops").expires(0), 200);
    lab.expect_release(&[&third]);
    lab.ask(publish("unit2", "ops").expires(0), 200);
    lab.expect_release(&[&second, &first]);
}

#[test]
fn a_deaffiliation_from_outside_the_call_leaves_its_only_participant_in_it() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    lab.ask(publish("unit2", "ops").expires(0), 200);
    lab.hang_up(&leg);
}
