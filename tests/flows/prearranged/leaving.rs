//! The release policy of a prearranged call (10.1.4.3, 6.6.3.5, 6.6.7.1).

use super::scenes::*;

fn three_in_call(lab: &mut Lab) -> [Leg; 3] {
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let (second, fourth) = (lab.pick_up(&second), lab.pick_up(&fourth));
    [lab.connected(&call).0, second, fourth]
}

#[test]
fn policy_may_end_the_call_with_its_initiator_and_with_nobody_else() {
    let policy = "release_when_initiator_leaves = true";
    let mut lab = Lab::with_policy(policy);
    let [first, second, fourth] = three_in_call(&mut lab);
    lab.hang_up(&first);
    lab.expect_release(&[&second, &fourth]);
    let [_, second, _] = three_in_call(&mut lab);
    lab.hang_up(&second);
}

#[test]
fn the_call_ends_below_the_groups_minimum() {
    let mut lab = fire_lab("min_participants = 3", "");
    let [first, second, fourth] = three_in_call(&mut lab);
    lab.hang_up(&fourth);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn a_member_who_leaves_during_the_set_up_does_not_end_it() {
    let mut lab = fire_lab(&(listing("required", &["unit4"]) + "min_participants = 2"), "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let leg = lab.pick_up(&second);
    lab.hang_up(&leg);
    lab.expect_nothing();
    lab.pick_up(&fourth);
    lab.connected(&call);
}

#[test]
fn a_release_cancels_the_invitations_that_are_still_open() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let leg = lab.pick_up(&second);
    let (first, _) = lab.connected(&call);
    lab.hang_up(&first);
    lab.cancelled(&fourth);
    lab.expect_release(&[&leg]);
}

#[test]
fn tng3_ends_the_call() {
    let mut lab = Lab::timed();
    let legs = three_in_call(&mut lab);
    lab.advance(secs(TNG3 - 1));
    lab.expect_nothing();
    lab.advance(secs(1));
    lab.expect_release(&legs.each_ref());
}

#[test]
fn another_users_emergency_outlives_a_caller_who_gives_up() {
    let mut lab = fire_lab(&listing("required", &["unit4"]), "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let leg = lab.pick_up(&second);
    lab.change(leg.reinvite().emergency());
    lab.ask(call.companion("CANCEL"), 200);
    lab.expect(&call, 487);
    lab.expect_nothing();
    let late = lab.pick_up(&fourth);
    lab.accept_on(&late, "INVITE").at_priority(EMERGENCY);
    lab.quiet_for(2 * TNG1);
}

on_server! {
    policy_may_end_the_call_with_its_initiator_and_with_nobody_else,
    the_call_ends_below_the_groups_minimum,
    a_member_who_leaves_during_the_set_up_does_not_end_it,
    a_release_cancels_the_invitations_that_are_still_open,
    tng3_ends_the_call,
    another_users_emergency_outlives_a_caller_who_gives_up,
}
