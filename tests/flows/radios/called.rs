//! A radio is invited, and its call is changed by others (TS 29.379 10.1.2.2, 10.1.2.6, 10.1.3.2,
//! 10.2.1.1.2, 10.2.1.1.6, 10.2.2.1.3).

use super::scenes::*;

#[test]
fn an_invitation_is_accepted_once_the_gateway_has_taken_it() {
    for mut scene in Scene::both() {
        let (invite, offer) = scene.ring(|invite| invite);
        assert_eq!(
            (&offer.from, offer.details.manual_answer),
            (&Some(identity("unit1")), Some(false))
        );
        tells(&offer, &[]);
        scene.expect_nothing();
        let (call, ok) = scene.take_call(&invite, &offer);
        ok.has_both_contact_tags().has_our_streams().mentions("Require", "timer");
        ok.with("Session-Expires", "1800;refresher=uas");
        assert!(ok.sdp().unwrap().contains("mc_priority=5"));
        scene.states_are("");
        scene.quiet_for(600);
        scene.release(&call);
    }
}

#[test]
fn the_refresher_that_an_invitation_names_stays() {
    let mut scene = Scene::new(TRAFFIC);
    let (invite, offer) =
        scene.ring(|invite| invite.header("Session-Expires", "600;refresher=uac"));
    scene.take_call(&invite, &offer).1.with("Session-Expires", "600;refresher=uac");
}

#[test]
fn an_emergency_invitation_tells_the_gateway_everything_and_ends_the_peril() {
    for mut scene in Scene::both() {
        scene.notify(&[Peril(true)]);
        let (_, offer) = scene.ring(|invite| invite.emergency().with_alert());
        tells(&offer, ALARM);
        assert_eq!(offer.details.location.unwrap().coordinate(), Some((1_234_567, 7_654_321)));
        scene.states_are("MEG 2");
    }
}

#[test]
fn an_imminent_peril_invitation_is_noted() {
    for mut scene in Scene::both() {
        tells(&scene.ring(Draft::imminent_peril).1, &[Peril(true)]);
        scene.states_are("MIG 2");
    }
}

#[test]
fn manual_commencement_rings_first_as_the_invitation_and_the_policy_say() {
    let (auto, manual): (Edit, Edit) =
        (|i| i.header("Answer-Mode", "Auto"), |i| i.header("Answer-Mode", "manual;require"));
    let (to_auto, to_manual) = ("radios_answer = \"Auto\"", "radios_answer = \"Manual\"");
    for (policy, edit, rings) in [
        ("", auto, false),
        ("", manual, true),
        (to_auto, auto, false),
        (to_auto, manual, false),
        (to_manual, auto, true),
        (to_manual, manual, true),
    ] {
        let mut scene = Scene::with(POLICE, &format!("[policy]\n{policy}"));
        let (invite, offer) = scene.ring(edit);
        assert_eq!(offer.details.manual_answer, Some(rings), "{policy}");
        if rings {
            scene.expect(&invite, 180).has_both_contact_tags();
        }
        scene.take_call(&invite, &offer);
    }
    let manual_emergency: Edit = |invite| invite.emergency().header("Answer-Mode", "Manual");
    let mut scene = Scene::new(POLICE);
    let (invite, offer) = scene.ring(manual_emergency);
    tells(&offer, &[Emergency(true), Alert(false)]);
    scene.expect(&invite, 180);
}

#[test]
fn an_invitation_that_the_gateway_does_not_take_gets_480() {
    for mut scene in Scene::both() {
        let (invite, offer) = scene.ring(|invite| invite);
        scene.command(
            "radio1",
            Action::Decline { call: offer.call.unwrap() },
            Details::default(),
            200,
        );
        scene.expect(&invite, 480).warns("110 user declined the call invitation");
        scene.hears("call-ended");

        let (invite, _) = scene.ring(|invite| invite);
        scene.advance(secs(60));
        scene.skip_trying();
        scene.expect(&invite, 480).lacks("Warning");
        scene.hears("call-ended");

        let (invite, _) = scene.ring(|invite| invite);
        scene.disconnect(&["radio1"]);
        scene.expect(&invite, 480).lacks("Warning");
        assert_eq!(scene.engine.census().radio_calls, 0);
    }
}

#[test]
fn an_invitation_that_is_cancelled_stops_ringing() {
    for mut scene in Scene::both() {
        let (invite, offer) = scene.ring(|invite| invite);
        scene.ask(invite.companion("CANCEL"), 200);
        scene.expect(&invite, 487);
        scene.hears("call-ended");
        scene.command(
            "radio1",
            Action::Answer { call: offer.call.unwrap() },
            Details::default(),
            481,
        );
    }
}

#[test]
fn an_invitation_that_no_radio_can_take_is_refused_at_once() {
    for mut scene in Scene::both() {
        let invitation = scene.invitation();
        let to = |user| invitation.clone().element("mcptt-request-uri", &id(user));
        let no_focus = to("radio1").header("Contact", "<sip:caller@127.0.0.1:5071>");
        scene.ask(no_focus, 403).warns("104 isfocus not assigned");
        scene.ask(to("unit2"), 404);
        scene.ask(to("radio1").with_unknown_codec(), 488);
        scene.ask(to("radio1").without("application/sdp"), 488);
        let unserved = scene.ask(to("radio2"), 480);
        if scene.group == POLICE {
            unserved.warns("146 T-PF unable to determine the service settings for the called user");
        }
        let foreign = to("radio1").element("mcptt-calling-group-id", "sip:army@mcptt.example");
        scene.ask(foreign, 403).warns("116 user is not part of the MCPTT group");
    }
}

#[test]
fn congestion_sheds_every_invitation_but_an_emergency() {
    for group in BOTH {
        let mut scene = Scene::with(group, "[limits]\ncongested_at = 30");
        scene.congest();
        let invitation = scene.invitation();
        scene.ask(invitation, 500).with("Retry-After", "5");
        scene.ring(Draft::emergency);
    }
}

#[test]
fn an_invitation_replaces_an_old_call_and_gives_way_to_one_being_set_up() {
    for mut scene in Scene::both() {
        let (id, ours) = scene.dial(asking(&[Peril(true)]));
        let invitation = scene.invitation();
        scene.ask(invitation.clone(), 486);
        let old = scene.accept((id, ours), |ok| ok).0;
        scene.send(invitation);
        scene.skip_trying();
        scene.accept_on(&old.leg, "BYE");
        assert_eq!(scene.hears("call-ended").call, Some(old.id));
        scene.hears("incoming-call");
        scene.states_are("MIG 2");
    }
}

#[test]
fn a_radio_can_come_back_to_a_call_that_it_was_invited_to() {
    let mut scene = Scene::new(POLICE);
    let (invite, offer) = scene.ring(|invite| invite);
    let call = scene.take_call(&invite, &offer).0;
    scene.leave(&call);
    scene.command("radio1", Action::Rejoin { group: identity(POLICE) }, Details::default(), 202);
    assert_eq!(scene.expect_for(POLICE, "INVITE").request_uri(), SESSION);
}

#[test]
fn a_reinvite_moves_the_group_between_peril_emergency_and_neither() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Peril(true)]);
        scene.reinvite(&call, &[Emergency(false), Peril(false)], |reinvite| reinvite);
        scene.states_are("");
        scene.reinvite(&call, &[Peril(true)], |reinvite| reinvite);
        scene.states_are("MIG 2");
        let asked = scene.ask_change(&call, asking(&[Peril(true)]));
        scene.grant_change(&asked, |ok| ok);
        let changed = scene.reinvite(&call, ALARM, Draft::with_alert);
        assert!(changed.details.location.is_some());
        scene.states_are("MEG 2");
        scene.reinvite(&call, &[Emergency(false)], |reinvite| reinvite);
        scene.states_are("");
    }
}

#[test]
fn only_a_reinvite_that_names_the_radio_ends_its_alert() {
    let ending = [Emergency(false), Alert(false)];
    let cases: [(&[_], Edit, _); 4] = [
        (&ending, |reinvite| reinvite.originated_by("radio1"), ""),
        (&ending, |reinvite| reinvite.originated_by("unit2"), "set, MEA 3"),
        (&ending, |reinvite| reinvite, "set, MEA 3"),
        (&ending[..1], |reinvite| reinvite.originated_by("radio1"), "set, MEA 3"),
    ];
    for (indications, edit, left) in cases {
        for mut scene in Scene::both() {
            let call = scene.in_call(ALARM);
            scene.reinvite(&call, indications, edit);
            scene.states_are(left);
        }
    }
}

#[test]
fn a_reinvite_with_no_indication_is_no_news() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Emergency(true)]);
        scene.change(call.leg.request("INVITE")).has_our_streams();
        let hold = call.leg.request("INVITE").sdp(&OFFER.replace("a=ptime:20", "a=sendonly"));
        assert!(scene.change(hold).sdp().unwrap().contains("a=recvonly"));
        scene.ask(call.leg.request("INVITE").ending_emergency().with_unknown_codec(), 488);
        scene.states_are("set, MEG 2, MEGC 3");
    }
}
