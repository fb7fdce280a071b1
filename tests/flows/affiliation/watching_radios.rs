//! An MCPTT user subscribes to the affiliations of a radio (9.2.1.2.4, 9.2.1.2.5).

use crate::lab::*;

#[test]
fn each_step_of_a_radios_affiliation_is_notified() {
    let mut lab = Lab::new();
    let (watcher, first) = lab.subscribe(watch_radio("unit1", "radio1"));
    first.presents("radio1", &["radio1 fire affiliated", "radio1 ops affiliated"]);
    let [fire, ops, affiliating, affiliated] =
        ["fire affiliated", "ops affiliated", "police affiliating", "police affiliated"]
            .map(|state| format!("radio1 {state} {LONGEST_DATE}"));

    let owner = {
        lab.connect(&["radio1"]);
        lab.affiliate("radio1", "police", 200);
        lab.notified(&watcher).presents("radio1", &[&fire, &ops, &affiliating]);
        let asked = lab.asked_to_affiliate();
        lab.store(&asked.publish, "e1");
        asked.leg
    };
    lab.ask(owner.verdict(Some(LONGEST_DATE), None), 200);
    lab.hears("radio1", "affiliated", "police");
    lab.notified(&watcher).presents("radio1", &[&fire, &ops, &affiliated]);

    lab.deaffiliate("radio1", "police", 200);
    let leaving = "radio1 police deaffiliating 1970-01-01T00:01:04Z";
    lab.notified(&watcher).presents("radio1", &[&fire, &ops, leaving]);
    let removal = lab.expect_request("PUBLISH");
    lab.store(&removal, "e2");
    lab.ask(owner.verdict(None, None), 200);
    lab.hears("radio1", "deaffiliated", "police");
    lab.notified(&watcher).presents("radio1", &[&fire, &ops]);
    lab.unsubscribed(&owner);
}

#[test]
fn a_filter_for_another_client_leaves_the_radios_out() {
    let mut lab = Lab::new();
    for (filter, tuples) in [
        (tuple_filter("radio2"), &["radio2"][..]),
        (filter(&[]), &["radio2"]),
        (tuple_filter("urn:uuid:other"), &[]),
    ] {
        let subscribe = watch_radio("unit1", "radio2").part(FILTER_TYPE, &filter);
        lab.subscribe(subscribe).1.presents("radio2", tuples);
    }
}

#[test]
fn only_a_user_with_the_right_may_watch_and_only_a_radio() {
    let mut lab = Lab::new();
    for subscribe in [
        watch_radio("unit4", "radio1"),
        watch_radio("unit1", "unit2"),
        watch_radio("unit1", "radio1").without("mcptt-calling-user-id"),
        watch_radio("unit1", "radio1").without("mcptt-request-uri"),
        watch_radio("unit1", "radio1").without("P-Asserted-Service"),
        watch_radio("unit1", "radio1").uri(&id("private")),
    ] {
        lab.ask(subscribe, 403);
    }
    lab.ask(watch_radio("unit1", "radio1").header("Event", "dialog"), 489);
}

#[test]
fn an_iwf_that_does_not_serve_them_says_501() {
    Lab::with_policy("radio_affiliation_events = false").ask(watch_radio("unit1", "radio1"), 501);
}
