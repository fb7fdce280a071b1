//! The INVITEs that an emergency or a peril sends, and their answers (TS 29.379 6.6.3.1.1, 6.6.3.1.4).

use crate::lab::*;

/// The INVITE for unit2 that an emergency call with these headers brings about.
fn invitation(settings: &str, headers: &[(&str, &str)]) -> Seen {
    let mut lab = Lab::with_policy(settings);
    let call = chat("unit1", "ops").emergency();
    lab.call(headers.iter().fold(call, |call, (name, value)| call.header(name, value)));
    lab.decline("unit4");
    lab.decline("unit2")
}

/// unit1 has begun a call in this state, and the INVITE for unit2 has no answer yet.
fn ringing(lab: &mut Lab, upgrade: Edit) -> (Leg, Seen) {
    let (first, ok) = lab.call(upgrade(chat("unit1", "ops")));
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    assert_eq!(invite.contact(), ok.contact());
    (first, invite)
}

#[test]
fn an_invitation_has_one_answer_mode() {
    let (private, forward) = ([("Priv-Answer-Mode", "Auto")], "forward_priv_answer_mode = true");
    invitation("", &private).with("Answer-Mode", "Auto").lacks("Priv-Answer-Mode");
    invitation(forward, &private).with("Priv-Answer-Mode", "Auto").lacks("Answer-Mode");
    invitation(forward, &[]).with("Answer-Mode", "Auto").lacks("Priv-Answer-Mode");
    invitation("answer_mode = \"Manual\"", &[]).with("Answer-Mode", "Manual");
    invitation("", &[("Answer-Mode", "Manual")]).with("Answer-Mode", "Manual");
}

#[test]
fn an_invitation_names_the_session_type_unless_policy_says_not_to() {
    invitation("", &[]).has("session-type", "chat");
    invitation("name_session_type = false", &[]).lacks("session-type");
}

#[test]
fn an_invitation_names_the_groups_session_type_whatever_the_upgrade_says() {
    let edits: [Edit; 2] =
        [|draft| draft.without("session-type"), |draft| draft.element("session-type", "private")];
    for edit in edits {
        let mut lab = Lab::new();
        let (first, second) = lab.ordinary_call();
        lab.upgrade(edit(first.reinvite().emergency()), &second)[2].has("session-type", "chat");
    }
}

#[test]
fn a_member_who_answers_is_in_the_call() {
    let states: [(Edit, Edit); 2] =
        [(Draft::emergency, Draft::ending_emergency), (Draft::imminent_peril, Draft::ending_peril)];
    for (upgrade, ending) in states {
        let mut lab = Lab::new();
        let (first, invite) = ringing(&mut lab, upgrade);
        let second = lab.pick_up(&invite);
        lab.expect_nothing();
        lab.downgrade(ending(first.reinvite()), &second);
    }
}

#[test]
fn an_answer_with_no_usable_media_gets_a_bye_and_the_call_goes_on() {
    let faults: [Edit; 2] = [Draft::with_unknown_codec, |draft| draft.without("application/sdp")];
    for fault in faults {
        let mut lab = Lab::new();
        let (first, invite) = ringing(&mut lab, Draft::emergency);
        lab.change(first.reinvite().ending_emergency());
        lab.notices(&["unit2", "unit4"]);
        let answer = lab.reply_with(&invite, fault(Draft::response(&invite, 200)));
        lab.expect_release(&[&Lab::leg_answered_by(&invite, &answer)]);
    }
}

#[test]
fn an_answer_to_a_call_that_has_filled_gets_a_bye() {
    let mut lab = Lab::with_ops("max_participants = 2");
    let (_, invite) = ringing(&mut lab, Draft::emergency);
    lab.call(chat("unit3", "ops").priority(EMERGENCY));
    let late = lab.pick_up(&invite);
    lab.expect_release(&[&late]);
}

/// The re-INVITEs that unit2 gets for answering only after unit1 has made these changes.
fn catching_up(upgrade: Edit, changes: &[Edit]) -> Vec<Seen> {
    let mut lab = Lab::new();
    let (first, invite) = ringing(&mut lab, upgrade);
    for change in changes {
        lab.change(change(first.reinvite()));
        lab.settle();
    }
    lab.pick_up(&invite);
    lab.settle()
}

#[test]
fn a_late_answer_is_told_that_the_state_has_ended() {
    let [news] = &catching_up(Draft::emergency, &[Draft::ending_emergency])[..] else { panic!() };
    news.at_priority(NORMAL).indicates(&[Emergency(false)]);
    let [news] = &catching_up(Draft::imminent_peril, &[Draft::ending_peril])[..] else { panic!() };
    news.at_priority(NORMAL).indicates(&[Emergency(false), Peril(false)]);
}

#[test]
fn a_late_answer_is_told_of_the_state_that_took_over() {
    let [news] = &catching_up(Draft::imminent_peril, &[Draft::emergency])[..] else { panic!() };
    news.at_priority(EMERGENCY).describes_our_media();
    news.indicates(&[Emergency(true), Alert(false), Peril(false)]);
    let news = catching_up(Draft::emergency, &[Draft::ending_emergency, Draft::imminent_peril]);
    news[0].indicates(&[Emergency(false)]);
    news[1].at_priority(IMMINENT_PERIL).indicates(&[Peril(true)]);
}

#[test]
fn a_member_who_is_invited_twice_takes_one_place() {
    let mut lab = Lab::new();
    let (first, earlier) = ringing(&mut lab, Draft::imminent_peril);
    lab.change(first.reinvite().emergency());
    lab.decline("unit4");
    for invite in lab.take_all().iter().chain([&earlier]) {
        lab.pick_up(invite);
    }
    lab.settle();
    assert_eq!(lab.engine.census().legs, 2);
}

#[test]
fn a_member_who_answers_the_invitation_of_an_upgrade_is_in_the_call() {
    for upgrade in [Draft::emergency as Edit, Draft::imminent_peril] {
        let mut lab = Lab::new();
        let first = lab.join("unit1", "ops");
        lab.change(upgrade(first.reinvite()));
        lab.decline("unit4");
        let invite = lab.expect_for("unit2", "INVITE");
        let second = lab.pick_up(&invite);
        lab.hang_up(&second);
        lab.expect_release(&[&first]);
    }
}

on_server! {
    a_member_who_answers_the_invitation_of_an_upgrade_is_in_the_call,
    an_invitation_names_the_groups_session_type_whatever_the_upgrade_says,
    a_member_who_answers_is_in_the_call,
    an_answer_with_no_usable_media_gets_a_bye_and_the_call_goes_on,
    an_answer_to_a_call_that_has_filled_gets_a_bye,
    a_late_answer_is_told_that_the_state_has_ended,
    a_late_answer_is_told_of_the_state_that_took_over,
    a_member_who_is_invited_twice_takes_one_place,
}
