//! Starting a call: who is invited, and when the caller is answered (10.1.4.1.1, 10.1.4.2).

use super::scenes::*;

#[test]
fn the_affiliated_members_are_invited_and_the_first_to_accept_starts_the_call() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    for invite in [&second, &fourth] {
        invite.is_invitation("fire").by("unit1").has("session-type", "prearranged");
        invite.indicates(&[]).lacks("Resource-Priority").lacks("broadcast-ind");
    }
    lab.reply(&second, 180);
    lab.reply(&second, 183);
    lab.expect_nothing();
    let second_leg = lab.pick_up(&second);
    let (first_leg, ok) = lab.connected(&call);
    accepts_the_call(&ok).lacks("Warning").lacks("P-Answer-State");
    assert_eq!(ok.contact(), second.contact());

    let fourth_leg = lab.pick_up(&fourth);
    lab.hang_up(&first_leg);
    lab.expect_nothing();
    lab.hang_up(&second_leg);
    lab.expect_release(&[&fourth_leg]);
}

#[test]
fn a_request_that_may_not_start_a_call_is_refused() {
    let mut lab = fire_lab(&listing("may_not_initiate", &["unit2"]), "");
    refuses_bad_invites(&mut lab, &fire("unit1"));
    lab.ask(fire("unit1").emergency().imminent_peril(), 403).warns(INVALID_MIX);
    lab.ask(fire("unit5"), 403).warns("116 user is not part of the MCPTT group");
    lab.ask(fire("unit3"), 403).warns(NOT_AFFILIATED);
    lab.ask(fire("unit2"), 403).warns(MAY_NOT_START);
    lab.ask(fire("unit4").emergency(), 403).indicates(&[Emergency(false), Alert(false)]);
    lab.ask(fire("unit4").imminent_peril(), 403).indicates(&[Peril(false)]);
    fire_lab("disabled = true", "").ask(fire("unit1"), 403).warns("115 group is disabled");
}

#[test]
fn congestion_refuses_all_but_priority_calls() {
    let mut lab = Lab::small("");
    lab.congest();
    lab.ask(fire("unit1"), 500).with("Retry-After", "5");
    lab.two_in_call(fire("unit1").emergency());
}

#[test]
fn an_unconfirmed_answer_starts_the_call_at_once() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.reply_with(&second, unconfirmed(&second).header("Require", "100rel").header("RSeq", "1"));
    let prack = lab.take("PRACK", |seen| seen.method() == Some("PRACK"));
    lab.reply(&prack, 200);
    let (leg, ok) = lab.connected(&call);
    accepts_the_call(&ok).with("P-Answer-State", "Unconfirmed").lacks("Warning");

    lab.reply_with(&fourth, unconfirmed(&fourth));
    lab.reply(&second, 486);
    lab.expect_nothing();
    lab.reply(&fourth, 480);
    lab.expect_release(&[&leg]);
}

#[test]
fn with_no_buffering_the_caller_waits_for_every_response() {
    let mut lab = Lab::with_policy("media_buffering = false");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.reply_with(&second, unconfirmed(&second));
    lab.pick_up(&second);
    lab.expect_nothing();
    lab.reply(&fourth, 486);
    lab.connected(&call);
}

#[test]
fn the_caller_waits_for_the_minimum_to_start() {
    let mut lab = fire_lab("minimum_to_start = 2", "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.pick_up(&second);
    lab.expect_nothing();
    lab.pick_up(&fourth);
    lab.connected(&call);
}

#[test]
fn a_call_that_too_few_accept_fails_whichever_response_is_last() {
    for refusal_is_last in [true, false] {
        let mut lab = fire_lab("minimum_to_start = 2", "");
        let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
        let early = refusal_is_last.then(|| lab.pick_up(&second));
        lab.reply(&fourth, 486);
        let leg = early.unwrap_or_else(|| lab.pick_up(&second));
        lab.expect(&call, 486);
        lab.expect_release(&[&leg]);
    }
}

#[test]
fn when_all_decline_the_caller_gets_the_best_refusal() {
    for (statuses, best) in [([480, 486], 486), ([486, 603], 603), ([407, 407], 480)] {
        let mut lab = Lab::new();
        let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
        lab.reply(&second, statuses[0]);
        lab.expect_nothing();
        lab.reply(&fourth, statuses[1]);
        lab.expect(&call, best);
        assert_eq!(lab.engine.census().sessions, 0);
    }
}

#[test]
fn a_caller_with_nobody_to_call_gets_480() {
    let alone = listing("members", &["unit1"]) + &listing("affiliated", &["unit1"]);
    let mut lab =
        Lab::with(&format!("[[group]]\nid = {:?}\nkind = \"prearranged\"\n{alone}", id("solo")));
    lab.ask(group_call("unit1", "solo"), 480);
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn a_member_whose_media_is_unusable_does_not_count() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let answer = lab.reply_with(&second, Draft::response(&second, 200).with_unknown_codec());
    lab.expect_release(&[&Lab::leg_answered_by(&second, &answer)]);
    lab.reply(&fourth, 486);
    lab.expect(&call, 486);
}

#[test]
fn only_as_many_are_invited_as_fit_and_the_caller_is_told() {
    for confirmed in [true, false] {
        let mut lab = fire_lab("max_participants = 2", "");
        let call = lab.send(fire("unit1"));
        let second = lab.expect_for("unit2", "INVITE");
        lab.expect_nothing();
        let response = if confirmed { Draft::response(&second, 200) } else { unconfirmed(&second) };
        lab.reply_with(&second, response);
        lab.connected(&call).1.warns(TOO_MANY);
    }
}

#[test]
fn a_place_that_is_declined_goes_to_the_next_member_if_policy_says_so() {
    for fill in [true, false] {
        let policy = format!("[policy]\nfill_declined_places = {fill}");
        let mut lab = fire_lab("max_participants = 2", &policy);
        let call = lab.send(fire("unit1"));
        let second = lab.expect_for("unit2", "INVITE");
        lab.reply_with(&second, unconfirmed(&second));
        let (leg, _) = lab.connected(&call);
        lab.reply(&second, 486);
        if fill {
            lab.decline("unit4").is_invitation("fire").by("unit1");
        }
        lab.expect_release(&[&leg]);
    }
}

#[test]
fn the_warnings_of_those_who_accept_reach_the_caller() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let declined = warning("110 user declined the call invitation");
    lab.reply_with(&fourth, Draft::response(&fourth, 480).header("Warning", &declined));
    let ok = Draft::response(&second, 200).header("Warning", &warning("148 regrouped"));
    lab.reply_with(&second, ok.and_header("Warning", &warning(INFO_PENDING)));
    lab.connected(&call).1.warns("148 regrouped");
    lab.call(fire("unit4")).1.warns(EXISTS);
}

#[test]
fn a_broadcast_call_is_announced_as_one() {
    for (key, call) in
        [("broadcast = true", fire("unit1")), ("", fire("unit1").element("broadcast-ind", "true"))]
    {
        fire_lab(key, "").ring(call).second.has("broadcast-ind", "true");
    }
}

#[test]
fn a_caller_who_gives_up_takes_the_call_away() {
    let mut lab = fire_lab("minimum_to_start = 2", "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let leg = lab.pick_up(&second);
    lab.ask(call.companion("CANCEL"), 200);
    lab.expect(&call, 487);
    lab.cancelled(&fourth);
    lab.expect_release(&[&leg]);
}

on_server! {
    the_affiliated_members_are_invited_and_the_first_to_accept_starts_the_call,
    a_request_that_may_not_start_a_call_is_refused,
    congestion_refuses_all_but_priority_calls,
    an_unconfirmed_answer_starts_the_call_at_once,
    with_no_buffering_the_caller_waits_for_every_response,
    the_caller_waits_for_the_minimum_to_start,
    a_call_that_too_few_accept_fails_whichever_response_is_last,
    when_all_decline_the_caller_gets_the_best_refusal,
    a_caller_with_nobody_to_call_gets_480,
    a_member_whose_media_is_unusable_does_not_count,
    only_as_many_are_invited_as_fit_and_the_caller_is_told,
    a_place_that_is_declined_goes_to_the_next_member_if_policy_says_so,
    the_warnings_of_those_who_accept_reach_the_caller,
    a_broadcast_call_is_announced_as_one,
    a_caller_who_gives_up_takes_the_call_away,
}
