//! Members who come into a call after it has begun (10.1.4.6, 6.6.3.1.4).

use super::constituent::{from_partner, regrouped};
use super::scenes::*;

/// unit3 affiliates, and accepts the invitation.
#[track_caller]
fn enter_late(lab: &mut Lab) {
    lab.ask(publish("unit3", "fire"), 200);
    let invite = lab.expect_for("unit3", "INVITE");
    lab.pick_up(&invite);
}

#[test]
fn a_late_entry_answers_the_caller_who_is_waiting() {
    let mut lab = Lab::new();
    let Ringing { call, .. } = lab.ring(fire("unit1"));
    enter_late(&mut lab);
    accepts_the_call(&lab.connected(&call).1).lacks("Warning");
}

#[test]
fn a_late_entry_answers_the_partners_controlling_function_too() {
    let mut lab = regrouped("", "");
    let Ringing { call, .. } = lab.ring(from_partner("unit1"));
    enter_late(&mut lab);
    lab.connected(&call).1.has("mcptt-called-party-id", "fire").describes_our_media();
}

#[test]
fn so_does_a_member_who_calls_in_uninvited() {
    for by_session in [false, true] {
        let mut lab = Lab::new();
        let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
        lab.reply(&fourth, 486);
        lab.call(if by_session { fire("unit4").uri(&second.contact()) } else { fire("unit4") });
        lab.connected(&call);
    }
}

#[test]
fn a_late_entry_does_not_cut_short_what_the_caller_must_wait_for() {
    let required = listing("required", &["unit4"]);
    for (keys, more) in
        [(&*required, ""), ("minimum_to_start = 2", ""), ("", "[policy]\nmedia_buffering = false")]
    {
        let mut lab = fire_lab(keys, more);
        lab.ring(fire("unit1"));
        enter_late(&mut lab);
    }

    let mut lab = regrouped(&required, "");
    let call = lab.send(from_partner("unit1"));
    lab.expect(&call, 183);
    lab.expect_for("unit2", "INVITE");
    lab.expect_for("unit4", "INVITE");
    enter_late(&mut lab);
}

#[test]
fn after_tng1_a_late_entry_lets_the_call_proceed() {
    let mut lab = fire_lab(&listing("required", &["unit4"]), "");
    let Ringing { call, .. } = lab.ring(fire("unit1"));
    lab.advance(secs(TNG1));
    enter_late(&mut lab);
    lab.connected(&call).1.mentions("Warning", "111 ");
}

#[test]
fn an_alert_that_affiliates_its_sender_brings_the_sender_into_the_call() {
    let mut lab = Lab::new();
    lab.two_in_call(fire("unit1"));
    lab.ask(alert("unit3", "fire"), 200);
    lab.decline("unit3").is_invitation("fire").by("unit1");
    lab.settle();

    lab.ask(alert("unit3", "fire"), 200);
    assert!(lab.settle().iter().all(|request| request.method() == Some("MESSAGE")));
}

/// unit2 changes the call while unit4 still rings. Gives the re-INVITE that unit4 gets on accepting.
#[track_caller]
fn accept_after(lab: &mut Lab, change: Edit) -> Seen {
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let second = lab.pick_up(&second);
    lab.connected(&call);
    lab.change(change(second.reinvite()));
    lab.settle();
    let fourth = lab.pick_up(&fourth);
    lab.accept_on(&fourth, "INVITE")
}

#[test]
fn one_who_accepts_late_hears_whose_emergency_or_peril_it_is_and_of_the_alert() {
    let news = accept_after(&mut Lab::new(), |upgrade| upgrade.emergency().with_alert());
    news.by("unit2").indicates(&[Emergency(true), Alert(true), Peril(false)]).details_the_alert();

    let news = accept_after(&mut Lab::new(), Draft::emergency);
    news.by("unit2").indicates(&[Emergency(true), Alert(false), Peril(false)]).details_no_alert();

    accept_after(&mut Lab::new(), Draft::imminent_peril).by("unit2").indicates(&[Peril(true)]);
}

#[test]
fn the_location_of_the_alert_is_kept_only_if_policy_allows() {
    let mut lab = Lab::with_policy("remember_locations = false");
    let news = accept_after(&mut lab, |upgrade| upgrade.emergency().with_alert());
    assert!(!news.has("alert-ind", "true").part(LOCATION_TYPE).unwrap().contains("1234567"));
}

#[test]
fn a_late_entry_hears_of_a_standing_alert_at_its_senders_latest_location() {
    let mut lab = Lab::new();
    let (_, second) = lab.two_in_call(fire("unit1"));
    lab.change(second.reinvite().emergency().element("alert-ind", "true"));
    lab.settle();
    lab.call(fire("unit2").part(LOCATION_TYPE, LOCATION));
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").by("unit2").indicates(&[Emergency(true), Alert(true)]).details_the_alert();
}

#[test]
fn a_late_entry_hears_who_is_in_peril() {
    let mut lab = Lab::new();
    let (_, second) = lab.two_in_call(fire("unit1"));
    lab.change(second.reinvite().imminent_peril());
    lab.settle();
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").by("unit2").indicates(&[Peril(true)]);
}

#[test]
fn subscribers_hear_of_one_who_accepts_an_emergency_chat_call() {
    let mut lab = Lab::new();
    let (first, _) = lab.call(chat("unit1", "ops").emergency());
    let watcher = lab.subscribe(watch_call(&first)).0;
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    lab.pick_up(&invite);
    lab.notified(&watcher).tells_of("ops", "unit1", &["unit1", "unit2"]);
}

#[test]
fn roles_say_who_began_the_call_if_policy_asks_for_them() {
    for reported in [true, false] {
        let mut lab = Lab::with_policy(&format!("report_roles = {reported}"));
        let (first, second) = lab.two_in_call(fire("unit1"));
        let (watcher, first_state) = lab.subscribe(watch_call(&first));
        let _third = lab.call(fire("unit4"));
        lab.notified(&watcher);
        lab.hang_up(&second);
        for state in [first_state, lab.notified(&watcher)] {
            let roles = state.body().split("<roles><entry>").skip(1);
            let roles: Vec<_> = roles.filter_map(|rest| rest.split('<').next()).collect();
            assert_eq!(roles, ["initiator", "participant"][..if reported { 2 } else { 0 }]);
        }
    }
}

#[test]
fn the_warning_of_a_member_who_then_refuses_does_not_reach_the_caller() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.reply_with(&fourth, Draft::response(&fourth, 183).header("Warning", &warning(TOO_MANY)));
    lab.reply(&fourth, 486);
    lab.pick_up(&second);
    lab.connected(&call).1.lacks("Warning");
}

on_server! {
    a_late_entry_answers_the_caller_who_is_waiting,
    a_late_entry_answers_the_partners_controlling_function_too,
    so_does_a_member_who_calls_in_uninvited,
    a_late_entry_does_not_cut_short_what_the_caller_must_wait_for,
    after_tng1_a_late_entry_lets_the_call_proceed,
    an_alert_that_affiliates_its_sender_brings_the_sender_into_the_call,
    one_who_accepts_late_hears_whose_emergency_or_peril_it_is_and_of_the_alert,
    the_location_of_the_alert_is_kept_only_if_policy_allows,
    a_late_entry_hears_who_is_in_peril,
    subscribers_hear_of_one_who_accepts_an_emergency_chat_call,
    roles_say_who_began_the_call_if_policy_asks_for_them,
    the_warning_of_a_member_who_then_refuses_does_not_reach_the_caller,
}
