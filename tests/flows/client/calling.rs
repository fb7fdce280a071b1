//! TS 24.379 10.1.1.2.1.1, 10.1.1.2.3 and 10.1.1.2.4.1, with the clauses of 6.2 that they call.

use shall_bodies::Codec;

use super::*;

const PLAIN_EMERGENCY: &[Indication] = &[Emergency(true), Alert(false)];

fn pending(ok: Draft) -> Draft {
    ok.warning(INFO_PENDING)
}

#[test]
fn a_call_asks_the_participating_function_for_the_group_and_ends_with_a_bye() {
    let mut client = client();
    let (id, invite) = client.dial(Details::default());
    invite.is_from_the_client().names_user_and_client().has_both_contact_tags().has_our_streams();
    invite
        .mentions("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
        .mentions("Supported", "timer");
    invite.with("Session-Expires", "1800").has("session-type", "prearranged").indicates(&[]);
    invite.lacks("Resource-Priority").lacks("broadcast-ind").lacks("associated-group-id");
    let sdp = invite.sdp().unwrap();
    assert!(sdp.contains("mc_queueing") && !sdp.contains("mc_implicit_request"), "{sdp}");
    let (call, news) = client.accept((id, invite), |ok| ok);
    tells(&news, &[]);
    assert!(client.order_call(Details::default(), 486).warning.unwrap().starts_with("123"));
    assert_eq!(client.leave(&call).request_uri(), SESSION);
}

#[test]
fn a_press_is_an_implicit_floor_request_and_the_floor_ends_with_the_call() {
    let mut client = client();
    let (id, invite) = client.dial(Details { press: Some(true), ..Details::default() });
    assert!(invite.sdp().unwrap().contains("mc_implicit_request"));
    let media = client.media(&invite);
    let (call, _) = client.accept((id, invite), |ok| ok);
    // The answer does not accept the request, so it is made again.
    assert_eq!(client.take_floor(&media).len(), 1);
    client.release(&call);
    client.advance(secs(10));
    assert_eq!(client.take_floor(&media).len(), 0);
}

#[test]
fn a_call_can_be_a_broadcast_prefer_a_codec_and_name_a_constituent() {
    let mut client = edited(|_, group| group.setup.preferred_codecs = vec![Codec::Pcma]);
    let (_, invite) = client.dial(Details { broadcast: Some(true), ..Details::default() });
    assert!(invite.has("broadcast-ind", "true").sdp().unwrap().contains("RTP/AVP 8 "));
    client.refuse(&invite, 480, |refusal| refusal);

    let temporary = "[[group]]\nid = \"sip:all@mcptt.example\"\nkind = \"prearranged\"\nmembers = []\n\
        constituents = [\"sip:police@mcptt.example\"]";
    let mut client = client_with(temporary, "sip:all@mcptt.example");
    let (_, invite) = client.dial(Details::default());
    client.refuse(invite.has("associated-group-id", POLICE), 480, |refusal| refusal);
}

#[test]
fn an_emergency_call_with_an_alert_is_granted() {
    let mut client = client();
    client.notify(&[Peril(true)]);
    let (id, invite) = client.dial(located(asking(ALARM)));
    invite.indicates(ALARM).at_priority(EMERGENCY).locates("Emergency");
    client.states_are("set, MEA 2, MEG 4, MEGC 2, MIG 2");
    let (call, news) = client.accept((id, invite), |ok| ok);
    tells(&news, ALARM);
    client.states_are("set, MEA 3, MEG 2, MEGC 3");
    client.release(&call);
    client.states_are("set, MEA 3, MEG 2");

    // The next call is an emergency too, and raises no second alert.
    let (id, invite) = client.dial(asking(ALARM));
    invite.indicates(PLAIN_EMERGENCY).at_priority(EMERGENCY).lacks(LOCATION_TYPE);
    client.states_are("set, MEA 3, MEG 2, MEGC 2");
    let (call, _) = client.accept((id, invite), |ok| ok);
    client.leave(&call);
    client.states_are("set, MEA 3, MEG 2");
}

#[test]
fn in_the_emergency_state_each_call_is_an_emergency_until_the_user_clears_it() {
    let mut client = client();
    let (_, invite) = client.dial(asking(&[Emergency(true), Peril(true)]));
    client.refuse(invite.indicates(PLAIN_EMERGENCY), 480, |refusal| refusal);
    client.states_are("set");

    let (_, invite) = client.dial(located(asking(&[Alert(true)])));
    invite.indicates(ALARM).locates("Emergency");
    client.states_are("set, MEA 2, MEG 4, MEGC 2");
    client.refuse(&invite, 480, |refusal| refusal);
    client.states_are("set");

    let (_, invite) = client.dial(asking(&[Emergency(false)]));
    client.refuse(invite.indicates(&[]), 480, |refusal| refusal);
    client.states_are("");
}

#[test]
fn one_who_is_denied_an_emergency_that_they_did_not_ask_for_gets_a_plain_call() {
    let denied: Edit = |refusal| refusal.indicating(&[Emergency(false), Alert(false)]);
    let mut client = client();
    let asked = client.order_alert(asking(&[Alert(true)]));
    client.decide(&asked, 403, |refusal| refusal);
    let (id, invite) = client.dial(Details::default());
    client.reply_with(&invite, denied(Draft::response(invite.indicates(PLAIN_EMERGENCY), 403)));
    let plain = client.expect_for(POLICE, "INVITE");
    plain.is_from_the_client().indicates(&[]).lacks("Resource-Priority");
    let (call, _) = client.accept((id, plain), |ok| ok);
    client.states_are("");
    client.leave(&call);

    // Nor does an alert that stands keep the user from calling.
    client.raise();
    let (id, invite) = client.dial(Details::default());
    client.reply_with(&invite, denied(Draft::response(&invite, 403)));
    let plain = client.expect_for(POLICE, "INVITE");
    plain.indicates(&[]);
    let (call, _) = client.accept((id, plain), |ok| ok);
    client.states_are("set, MEA 3");
    client.leave(&call);
}

#[test]
fn the_profile_forbids_priority_calls_and_an_alert_in_one() {
    let mut client = without(|rights| (rights.emergency, rights.imminent_peril) = (false, false));
    client.order_call(asking(&[Emergency(true)]), 403);
    client.order_call(asking(&[Peril(true)]), 403);
    assert!(client.order_call(asking(&[Alert(true)]), 403).warning.unwrap().starts_with("150"));
    client.raise();
    let (_, invite) = client.dial(Details::default());
    client.refuse(invite.indicates(&[]), 480, |refusal| refusal);

    let mut client = without(|rights| rights.alert = false);
    let (_, invite) = client.dial(asking(ALARM));
    client.refuse(invite.indicates(PLAIN_EMERGENCY), 480, |refusal| refusal);
}

#[test]
fn an_info_or_its_absence_decides_an_alert_that_the_200_left_open() {
    for (verdict, states) in [(Some(true), "MEA 3, "), (Some(false), ""), (None, "")] {
        let mut client = client();
        let dialled = client.dial(asking(ALARM));
        let (call, _) = client.accept(dialled, pending);
        client.states_are("set, MEA 2, MEG 2, MEGC 3");
        match verdict {
            Some(stands) => client.inform(&call, &[Emergency(true), Alert(stands)]),
            None => client.advance(secs(32)),
        }
        client.states_are(&format!("set, {states}MEG 2, MEGC 3"));
        client.leave(&call);
    }
}

#[test]
fn an_imminent_peril_call_is_granted_refused_or_overruled() {
    let mut client = client();
    let (_, invite) = client.dial(asking(&[Peril(true)]));
    invite.indicates(&[Peril(true)]).at_priority(IMMINENT_PERIL);
    client.states_are("MIG 4, MIGC 2");
    client.refuse(&invite, 403, |refusal| refusal);
    client.states_are("");

    let call = client.in_call(&[Peril(true)]);
    client.states_are("MIG 2, MIGC 3");
    client.leave(&call);
    client.states_are("MIG 2");

    let dialled = client.dial(asking(&[Peril(true)]));
    let (call, _) = client.accept(dialled, pending);
    client.states_are("MIG 2, MIGC 2");
    client.inform(&call, &[Emergency(true), Peril(false)]);
    client.states_are("MEG 2");
    client.leave(&call);

    let (_, invite) = client.dial(asking(&[Peril(true)]));
    client.refuse(invite.indicates(&[]).at_priority(EMERGENCY), 480, |refusal| refusal);
}

#[test]
fn a_plain_call_has_the_priority_of_its_group_until_that_is_refused() {
    for (state, priority) in [(Emergency(true), EMERGENCY), (Peril(true), IMMINENT_PERIL)] {
        let mut client = client();
        client.notify(&[state]);
        let (_, invite) = client.dial(Details::default());
        client.refuse(invite.indicates(&[]).at_priority(priority), 403, |refusal| refusal);
        client.states_are("");
    }
    let mut client = client();
    let dialled = client.dial(Details::default());
    let (call, news) = client.accept(dialled, |ok| ok.priority(EMERGENCY));
    tells(&news, &[Emergency(true)]);
    client.leave(&call);
}

#[test]
fn giving_up_a_priority_call_takes_back_what_it_asked_for() {
    for (asks, left) in [(ALARM, "set"), (&[Peril(true)], "")] {
        let mut client = client();
        let (call, invite) = client.dial(asking(asks));
        client.reply(&invite, 180);
        client.command(USER, Action::End { call }, Details::default(), 200);
        client.hears("call-ended");
        client.states_are(left);
        client.serve("CANCEL", 200, |ok| ok);
        client.reply(&invite, 487);
        client.states_are(left);
    }
}

#[test]
fn a_call_ends_if_its_answer_has_no_codec_of_ours_or_its_user_goes() {
    let mut client = client();
    let (_, invite) = client.dial(Details::default());
    let foreign = OFFER.replace("97 0", "97").replace("AMR-WB/16000", "opus/48000");
    client.reply_with(&invite, Draft::response(&invite, 200).sdp(&foreign));
    client.serve("BYE", 200, |ok| ok);
    client.hears("call-ended");

    let call = client.in_call(&[Peril(true)]);
    client.disconnect(&[USER]);
    client.accept_on(&call.leg, "BYE");
    client.states_are("MIG 2");
}

#[test]
fn a_re_join_goes_to_the_session_that_the_user_was_in() {
    let mut client = client();
    let rejoin = || Action::Rejoin { group: identity(POLICE) };
    client.command(USER, rejoin(), Details::default(), 404);
    let call = client.in_call(&[]);
    client.leave(&call);
    client.command(USER, rejoin(), Details::default(), 202);
    let invite = client.expect_for(POLICE, "INVITE");
    assert_eq!(invite.request_uri(), SESSION);
    client.refuse(&invite, 404, |refusal| refusal);
}
