//! The interface to gateways, and radios as members of groups that are homed here.

use shall_engine::{Action, Details};

use crate::lab::*;

#[test]
fn an_affiliated_radio_hears_of_an_alert_through_our_own_participating_role() {
    let mut lab = Lab::new();
    lab.connect(&["radio1", "radio2"]);
    lab.ask(alert("unit1", "ops").part(LOCATION_TYPE, LOCATION), 200);
    lab.notice("unit1");
    let news = lab.news("radio1", "notification");
    lab.notices(&["unit2", "unit4"]);
    assert_eq!((news.from, news.group), (Some(identity("unit1")), Some(identity("ops"))));
    assert_eq!(
        (news.details.alert, news.organisation.as_deref()),
        (Some(true), Some("Fire and Rescue"))
    );
    assert_eq!(news.details.location.unwrap().coordinate(), Some((1_234_567, 7_654_321)));
}

#[test]
fn an_order_for_no_radio_or_no_call_is_refused() {
    let mut lab = Lab::new();
    let call_ops = || Action::CallGroup { group: identity("ops") };
    lab.command("unit1", call_ops(), Details::default(), 404);
    lab.command("radio1", call_ops(), Details::default(), 480);
    lab.command("radio1", Action::End { call: "1".parse().unwrap() }, Details::default(), 481);
}

#[test]
fn an_alert_that_no_gateway_hears_is_reported() {
    let mut lab = Lab::new();
    lab.raise_alert("unit1");
    let unheard = lab.reports.iter().filter_map(|report| match report {
        shall_engine::Report::Unheard { radio, kind } => Some((radio.clone(), &**kind)),
        _ => None,
    });
    assert_eq!(unheard.collect::<Vec<_>>(), [(identity("radio1"), "notification")]);
}
