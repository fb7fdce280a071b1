//! TS 24.379 10.1.1.2.1.3 to 10.1.1.2.1.6.

use super::*;

const END: &[Indication] = &[Emergency(false)];
const END_BOTH: &[Indication] = &[Emergency(false), Alert(false)];

/// In a call that it has made with these indications.
fn talking(mut client: Scene, indications: &[Indication]) -> (Scene, Call) {
    let call = client.in_call(indications);
    (client, call)
}

#[track_caller]
fn cancels(request: &Seen, indications: &[Indication]) {
    request.indicates(indications).at_priority(NORMAL).mentions("Contact", "+g.3gpp.mcptt");
    request.has("session-type", "prearranged").has("mcptt-request-uri", POLICE);
}

#[test]
fn a_call_is_upgraded_to_a_peril_and_then_to_an_emergency() {
    let (mut client, call) = talking(client(), &[]);
    let asked = client.ask_change(&call, asking(&[Peril(true)]));
    asked.request.indicates(&[Peril(true)]).at_priority(IMMINENT_PERIL);
    client.refuses_change(&call, ALARM, 491);
    tells(&client.grant_change(&asked, |ok| ok), &[Peril(true)]);
    client.states_are("MIG 2, MIGC 3");

    let asked = client.ask_change(&call, Details { press: Some(true), ..asking(ALARM) });
    let sdp = asked.request.indicates(ALARM).at_priority(EMERGENCY).sdp().unwrap();
    assert!(sdp.contains("mc_implicit_request"), "{sdp}");
    let media = client.media(&asked.request);
    client.grant_change(&asked, |ok| ok.warning(INFO_PENDING));
    assert_eq!(client.take_floor(&media).len(), 1);
    client.inform(&call, ALARM);
    client.states_are("set, MEA 3, MEG 2, MEGC 3");
    client.refuses_change(&call, &[Peril(true)], 403);
    client.leave(&call);
}

#[test]
fn a_refused_upgrade_leaves_the_call_as_it_was() {
    let (mut client, call) = talking(client(), &[]);
    let asked = client.ask_change(&call, asking(ALARM));
    client.decide(&asked, 403, |refusal| refusal.indicating(END_BOTH));
    client.states_are("");
    client.leave(&call);
}

#[test]
fn each_change_needs_its_right() {
    let (mut client, call) = talking(without(|rights| *rights = Rights::default()), &[]);
    for change in [Emergency(true), Emergency(false), Peril(true), Peril(false)] {
        client.refuses_change(&call, &[change], 403);
    }
    client.states_are("");
    client.leave(&call);
}

#[test]
fn ones_own_emergency_ends_with_its_alert_or_without() {
    for (began, order, waiting, left) in [
        (&[Emergency(true)][..], END, "", ""),
        (ALARM, END, "set, MEA 3, ", "set, MEA 3"),
        (ALARM, END_BOTH, "MEA 4, ", ""),
    ] {
        let (mut client, call) = talking(client(), began);
        let asked = client.ask_change(&call, asking(order));
        cancels(&asked.request, order);
        client.states_are(&format!("{waiting}MEG 3, MEGC 3"));
        tells(&client.grant_change(&asked, |ok| ok), order);
        client.states_are(left);
        client.leave(&call);
    }
}

#[test]
fn one_who_may_not_cancel_the_alert_is_told_that_it_stands() {
    let (mut client, call) = talking(without(|rights| rights.cancel_alert = false), ALARM);
    let asked = client.ask_change(&call, asking(END_BOTH));
    cancels(&asked.request, END);
    tells(&client.hears("call-changed"), &[Alert(true)]);
    client.grant_change(&asked, |ok| ok);
    client.states_are("set, MEA 3");
    client.leave(&call);
}

#[test]
fn an_info_decides_a_cancellation_that_the_200_left_open() {
    for (stands, left) in [(true, "MEA 3"), (false, "")] {
        let (mut client, call) = talking(client(), ALARM);
        let asked = client.ask_change(&call, asking(END_BOTH));
        client.grant_change(&asked, |ok| ok.warning(INFO_PENDING));
        client.states_are("MEA 4");
        client.inform(&call, &[Alert(stands)]);
        client.states_are(left);
        client.leave(&call);
    }
}

#[test]
fn a_refused_cancellation_leaves_the_emergency_and_the_alert() {
    let edits: [Edit; 2] = [|refusal| refusal.indicating(ALARM), |refusal| refusal];
    for edit in edits {
        let (mut client, call) = talking(client(), ALARM);
        let asked = client.ask_change(&call, asking(END_BOTH));
        client.decide(&asked, 403, edit);
        client.states_are("MEA 3, MEG 2, MEGC 3");
        client.leave(&call);
    }
}

#[test]
fn anothers_emergency_ends_with_their_alert_or_without() {
    let (mut client, call) = talking(client(), &[]);
    client.reinvite(&call, ALARM, |reinvite| reinvite);
    let asked = client.ask_change(&call, on_behalf_of("unit1", END_BOTH));
    cancels(asked.request.has("originated-by", "unit1"), END_BOTH);
    client.states_are("MEG 3");
    client.decide(&asked, 403, |refusal| refusal.indicating(ALARM));
    client.states_are("MEG 2");
    let asked = client.ask_change(&call, asking(END));
    cancels(asked.request.lacks("originated-by"), END);
    client.grant_change(&asked, |ok| ok);
    client.states_are("");
    client.leave(&call);
}

#[test]
fn a_peril_ends_unless_that_is_refused() {
    let (mut client, call) = talking(client(), &[Peril(true)]);
    let edits: [Edit; 3] =
        [|r| r.indicating(&[Peril(true)]), |r| r.indicating(&[Peril(false)]), |r| r];
    for edit in edits {
        let asked = client.ask_change(&call, asking(&[Peril(false)]));
        cancels(&asked.request, &[Peril(false)]);
        client.states_are("MIG 3, MIGC 3");
        client.decide(&asked, 403, edit);
        client.states_are("MIG 2, MIGC 3");
    }
    let asked = client.ask_change(&call, asking(&[Peril(false)]));
    tells(&client.grant_change(&asked, |ok| ok), &[Peril(false)]);
    client.states_are("");
    client.leave(&call);
}

#[test]
fn an_answer_that_comes_after_the_call_changes_nothing() {
    for (began, order, left) in [
        (&[][..], ALARM, "set"),
        (ALARM, END_BOTH, "MEA 3, MEG 2"),
        (&[Peril(true)], &[Peril(false)], "MIG 2"),
    ] {
        let (mut client, call) = talking(client(), began);
        let asked = client.ask_change(&call, asking(order));
        client.release(&call);
        client.states_are(left);
        client.decide(&asked, 200, |ok| ok);
        client.states_are(left);
    }
}

#[test]
fn a_call_that_is_lost_ends_its_call_states() {
    let (mut client, call) = talking(client(), &[Peril(true)]);
    let asked = client.ask_change(&call, asking(&[Peril(false)]));
    client.decide(&asked, 481, |refusal| refusal);
    client.hears("call-ended");
    client.states_are("MIG 2");
}

#[test]
fn the_servers_re_invites_are_shown_and_move_the_states() {
    let (mut client, call) = talking(client(), &[]);
    client.reinvite(&call, &[Peril(true)], |reinvite| reinvite);
    client.states_are("MIG 2");
    for ending in [Peril(false), Emergency(true)] {
        let asked = client.ask_change(&call, asking(&[Peril(true)]));
        client.grant_change(&asked, |ok| ok);
        client.reinvite(&call, &[ending], |reinvite| reinvite);
        client.states_are(if ending == Peril(false) { "" } else { "MEG 2" });
    }
    let asked = client.ask_change(&call, asking(ALARM));
    client.grant_change(&asked, |ok| ok);
    let news = client.reinvite(&call, END_BOTH, |end| end.element("originated-by", &id("unit3")));
    assert_eq!(news.details.originated_by, Some(identity("unit3")));
    client.states_are("set, MEA 3");
    client.reinvite(&call, END_BOTH, |end| end.element("originated-by", &id(USER)));
    client.states_are("");
    client.change(call.leg.request("INVITE").sdp(OFFER).priority(EMERGENCY));
    client.states_are("MEG 2");
    client.leave(&call);
}
