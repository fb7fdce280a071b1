//! A new configuration for an engine that is running.

use shall_engine::{Action, Details};
use shall_server::LAB;

use crate::lab::*;

/// The lab with one change in the table that begins with this identity.
fn edited(name: &str, from: &str, to: &str) -> String {
    let (before, own) = LAB.split_at(LAB.find(&format!("id = \"{}\"", id(name))).unwrap());
    assert!(own.contains(from));
    format!("{before}{}", own.replacen(from, to, 1))
}

#[test]
fn the_same_file_changes_nothing() {
    let mut lab = Lab::new();
    lab.ask(publish("unit2", "fire").expires(0), 200);
    let (first, second) = lab.emergency_call();
    lab.reload(LAB);
    lab.expect_state(EMERGENCY);
    lab.downgrade(first.reinvite().ending_emergency(), &second);
    lab.alert_reaches("fire", &["unit4"]);
}

#[test]
fn new_rights_hold_at_once_in_a_call_that_is_going_on() {
    let mut lab = Lab::new();
    let (first, fourth) = (lab.join("unit1", "ops"), lab.join("unit4", "ops"));
    lab.reload(&edited("unit1", "[\"everything\"]", "[]"));
    lab.ask(first.reinvite().emergency(), 403);
    lab.reload(&edited("unit4", "organisation", "may = [\"emergency\"]\norganisation"));
    lab.change(fourth.reinvite().emergency());
    lab.settle();
}

#[test]
fn a_new_group_serves_a_new_user_and_affiliations_follow_the_file() {
    let with = |affiliated: &str| {
        format!(
            "{LAB}\n[[user]]\nid = \"sip:unit9@mcptt.example\"\n\
             [[group]]\nid = \"sip:new@iwf.example\"\nkind = \"chat\"\naffiliated = [{affiliated}]\n\
             members = [\"sip:unit1@mcptt.example\", \"sip:unit9@mcptt.example\"]"
        )
    };
    let mut lab = Lab::new();
    lab.ask(chat("unit9", "new"), 404);
    lab.reload(&with("\"sip:unit9@mcptt.example\""));
    lab.alert_reaches("new", &["unit9"]);
    lab.reload(&with(""));
    lab.alert_reaches("new", &[]);
    lab.join("unit9", "new");
}

#[test]
fn a_member_who_is_removed_stays_in_the_call_and_hears_of_nothing_more() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    lab.reload(&LAB.replace("sip:unit2@", "sip:unit7@"));
    lab.expect_nothing();
    lab.alert_reaches("ops", &["unit7", "unit4"]);
    lab.ask(chat("unit2", "ops"), 403);
    lab.hang_up(&second);
    lab.expect_release(&[&first]);
}

#[test]
fn the_call_of_a_group_that_is_removed_goes_on_and_is_there_if_the_group_returns() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    for _ in 0..2 {
        lab.reload(&LAB.replace("sip:ops@", "sip:other@"));
    }
    lab.ask(chat("unit4", "ops"), 404);
    lab.change(first.reinvite());
    lab.reload(LAB);
    let fourth = lab.join("unit4", "ops");
    lab.hang_up(&first);
    lab.hang_up(&second);
    lab.expect_release(&[&fourth]);
}

#[test]
fn a_peer_that_is_replaced_is_heard_in_its_calls_and_nowhere_else() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    let other = shall_sip::Flow { remote: "127.0.0.2:5070".parse().unwrap(), ..lab.flow };
    lab.engine.set_routing(shall_sip::Routing::through(other));
    lab.ask(alert("unit1", "ops"), 403);
    lab.move_to(shall_sip::Transport::Udp, "127.0.0.3:5070");
    lab.ask(first.request("BYE"), 403);

    lab.move_to(shall_sip::Transport::Udp, PEER);
    lab.change(first.reinvite());
    lab.hang_up(&first);
    assert_eq!(lab.accept_on(&second, "BYE").flow.remote.to_string(), PEER);
    assert!(lab.engine.has_stopped());
}

#[test]
fn a_radio_that_is_removed_can_still_end_its_call() {
    let mut lab = Lab::new();
    lab.connect(&["radio1"]);
    let join = Action::CallGroup { group: identity("ops") };
    let call = lab.command("radio1", join.clone(), Details::default(), 202).call.unwrap();
    lab.reload(&LAB.replace("sip:radio1@", "sip:radio7@"));
    lab.command("radio1", join, Details::default(), 404);
    lab.command("radio1", Action::End { call }, Details::default(), 200);
    lab.take_outputs();
    assert_eq!(lab.engine.census().sessions, 0);
}
