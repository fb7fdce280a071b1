//! The end of service.

use shall_engine::{Action, Details, Report};

use crate::lab::*;

#[track_caller]
fn no_leg_was_ended_by_force(lab: &Lab) {
    assert!(!lab.reports.iter().any(|report| matches!(report, Report::Lost { .. })));
    assert!(lab.engine.has_stopped());
}

#[test]
fn a_group_call_is_released_by_the_rules_and_new_requests_are_sent_elsewhere() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    lab.shut_down();
    lab.ask(chat("unit4", "ops"), 503).with("Retry-After", "5");
    lab.accept_on(&first, "BYE");
    assert!(!lab.engine.has_stopped());
    lab.expect_release(&[&second]);
    no_leg_was_ended_by_force(&lab);
}

#[test]
fn a_call_that_is_being_set_up_is_cancelled() {
    let mut lab = Lab::new();
    let call = lab.send(chat("unit1", "fire").element("session-type", "prearranged"));
    let invites = ["unit2", "unit4"].map(|user| lab.expect_for(user, "INVITE"));
    invites.iter().for_each(|invite| drop(lab.reply(invite, 100)));
    lab.shut_down();
    lab.expect(&call, 480);
    for invite in &invites {
        let cancel = lab.expect_request("CANCEL");
        lab.reply(&cancel, 200);
        lab.reply(invite, 487);
    }
    assert!(lab.engine.has_stopped());
}

#[test]
fn radios_leave_their_calls_and_are_told_so() {
    let mut lab = Lab::new();
    lab.connect(&["radio1", "radio2"]);
    lab.order("radio1", Action::CallGroup { group: identity("police") }, Details::default());
    let invite = lab.expect_request("INVITE");
    let group_call = lab.pick_up(&invite);
    lab.order("radio2", Action::CallUser { user: identity("unit1") }, Details::default());
    let invite = lab.expect_request("INVITE");
    let private_call = lab.pick_up(&invite);
    lab.take_outputs();
    lab.settle();

    lab.shut_down();
    lab.accept_on(&group_call, "BYE").by("radio1");
    lab.accept_on(&private_call, "BYE");
    lab.news("radio1", "call-ended");
    lab.news("radio2", "call-ended");
    no_leg_was_ended_by_force(&lab);
}

#[test]
fn the_mcptt_server_releases_its_calls_too() {
    let (group, members) = ("sip:guests@mcptt.example", ["radio1", "radio2"].map(id));
    let table = format!("[[group]]\nid = {group:?}\nkind = \"chat\"\nmembers = {members:?}");
    let mut lab = Lab::server_with(&table);
    let call = |user| chat(user, group).uri("sip:controlling@mcptt.example");
    let legs = ["radio1", "radio2"].map(|user| lab.at_peer().call(call(user)).0);
    lab.shut_down();
    for leg in &legs {
        lab.accept_on(leg, "BYE");
    }
    no_leg_was_ended_by_force(&lab);
}

#[test]
fn subscribers_are_told_to_subscribe_again() {
    let mut lab = Lab::new();
    let (leg, _) = lab.subscribe(watch("unit1", "ops"));
    lab.shut_down();
    lab.notified(&leg).is_last("deactivated");
}

#[test]
fn an_emergency_outlasts_its_call_and_the_process() {
    let mut host = Lab::new().on(&Disk::default());
    host.ask_to_store(chat("unit1", "ops").emergency());
    host.settle();
    host.shut_down();
    host.commit();
    host.settle();
    Lab::new().on(&host.disk).expect_state(EMERGENCY);
}
