//! What a radio learns as it joins a call, and what may keep it out (TS 29.379 6.4.1, 9.2.1.2.9).

use super::scenes::*;

const TOO_MANY_CALLS: &str = "103 maximum simultaneous MCPTT group calls reached";

fn denial(refusal: Draft) -> Draft {
    refusal.indicating(&[Emergency(false), Alert(false)])
}

#[test]
fn a_radio_that_joins_a_call_of_ours_hears_of_its_emergency_or_peril() {
    let cases: [(Edit, _, _); 2] = [
        (Draft::emergency, Emergency(true), "MEG 2"),
        (Draft::imminent_peril, Peril(true), "MIG 2"),
    ];
    for (urgent, indication, states) in cases {
        for (group, kind) in [("ops", "chat"), ("fire", "prearranged")] {
            let mut scene = Scene::new(group);
            scene.disconnect(&["radio1"]);
            let call = scene.send(urgent(chat("unit1", group).element("session-type", kind)));
            let invite = scene.expect_for("unit2", "INVITE");
            scene.pick_up(&invite);
            scene.decline("unit4");
            let ok = scene.expect(&call, 200);
            scene.ack(&ok);

            scene.connect(&["radio1"]);
            scene.order_call(Details::default(), 202);
            tells(&scene.hears("call-answered"), &[indication]);
            scene.states_are(states);
        }
    }
}

#[test]
fn the_mcptt_system_may_say_so_in_its_200() {
    let cases: [(Edit, &[_]); 5] = [
        (|ok| ok.priority(EMERGENCY), &[Emergency(true)]),
        (|ok| ok.indicating(&[Emergency(true)]), &[Emergency(true)]),
        (|ok| ok.priority(IMMINENT_PERIL), &[Peril(true)]),
        (|ok| ok.indicating(&[Peril(true)]), &[Peril(true)]),
        (|ok| ok.priority(NORMAL), &[]),
    ];
    for (edit, told) in cases {
        for mut scene in Scene::both() {
            let dialled = scene.dial(Details::default());
            tells(&scene.accept(dialled, edit).1, told);
        }
    }
}

#[test]
fn or_by_correcting_the_priority_and_an_emergency_then_ends_a_peril() {
    let mut scene = Scene::new(TRAFFIC);
    scene.notify(&[Peril(true)]);
    let (id, invite) = scene.dial(Details::default());
    let progress = Draft::response(&invite, 183).header("Require", "100rel").header("RSeq", "1");
    let progress = scene.reply_with(&invite, progress.sdp(OFFER));
    let leg = Lab::leg_answered_by(&invite, &progress);
    scene.accept_on(&leg, "PRACK");
    scene.ask(leg.request("UPDATE").with_unknown_codec().priority(EMERGENCY), 488);
    scene.states_are("MIG 2");
    scene.ask(leg.request("UPDATE").sdp(OFFER).priority(EMERGENCY), 200).has_our_streams();
    tells(&scene.accept((id, invite), |ok| ok).1, &[Emergency(true)]);
    scene.ask(leg.request("UPDATE"), 200).lacks("application/sdp");
    scene.states_are("MEG 2");
}

#[test]
fn a_plain_call_goes_on_as_one_if_the_emergency_of_the_radios_state_is_denied() {
    for mut scene in Scene::both() {
        scene.raise();
        let (id, first) = scene.dial(located(Details::default()));
        scene.reply_with(&first, denial(Draft::response(&first, 403)));
        let group = scene.group;
        let second = scene.expect_for(group, "INVITE");
        second.indicates(&[]).lacks("Resource-Priority").by("radio1").locates("NonEmergency");
        second.asks_for_mcptt().has_both_contact_tags().has_our_streams();
        assert_eq!(second.request_uri(), first.request_uri());
        let (call, answered) = scene.accept((id, second), |ok| ok);
        tells(&answered, &[]);
        scene.states_are("set, MEA 3");
        scene.leave(&call);

        // One who asked for the emergency, or for an alert, must hear that it was denied.
        for asked in [Emergency(true), Alert(true)] {
            let (_, invite) = scene.dial(asking(&[asked]));
            scene.refuse(&invite, 403, denial);
        }
    }
}

/// radio1, with this limit, in a call of the chat group.
fn in_another_call(keys: &str, policy: &str) -> Scene {
    let radio = "id = \"sip:radio1@iwf.example\"";
    let mut scene = Scene::edited(TRAFFIC, |lab| {
        format!("{}\n[policy]\n{policy}", lab.replace(radio, &format!("{radio}\n{keys}")))
    });
    scene.in_call(&[]);
    scene.group = POLICE;
    scene
}

#[test]
fn a_radio_at_n6_makes_and_takes_emergency_calls_only() {
    let mut scene = in_another_call("max_group_calls = 1", "");
    assert_eq!(scene.order_call(Details::default(), 486).warning.unwrap(), TOO_MANY_CALLS);
    let invitation = scene.invitation();
    scene.ask(invitation, 486).warns(TOO_MANY_CALLS);
    let (invite, offer) = scene.ring(Draft::emergency);
    let call = scene.take_call(&invite, &offer).0;
    scene.leave(&call);
    scene.dial(asking(&[Emergency(true)]));

    in_another_call("max_group_calls = 2", "").dial(Details::default());

    let mut scene = in_another_call("max_group_calls = 1", "emergencies_beat_limits = false");
    scene.order_call(asking(&[Emergency(true)]), 486);
    let invitation = scene.invitation().emergency();
    scene.ask(invitation, 486);
}

#[test]
fn a_radio_at_its_own_n2_gets_another_group_only_by_an_alert_or_an_emergency() {
    // It starts with two groups, and the call gives it a third.
    let mut scene = in_another_call("max_affiliations = 3", "");
    scene.affiliate("radio1", POLICE, 486);
    scene.hears("deaffiliated");
    scene.order_call(asking(&[Peril(true)]), 486);
    scene.dial(asking(&[Emergency(true)]));
    in_another_call("max_affiliations = 3", "").raise();

    let mut scene = in_another_call("max_affiliations = 3", "emergencies_beat_limits = false");
    scene.order_call(asking(&[Emergency(true)]), 486);
}

#[test]
fn an_implicit_affiliation_lapses_as_the_setting_says() {
    let mut scene = Scene::with(TRAFFIC, "[policy]\nimplicit_affiliation_lasts = \"60s\"");
    scene.raise();
    scene.quiet_for(60);
    scene.hears("deaffiliated");
}

#[test]
fn a_gateway_hears_that_the_mcptt_system_is_unavailable() {
    let mut scene = Scene::new(POLICE);
    let asked = scene.order_alert(asking(&[Alert(true)]));
    scene.decide(&asked, 503, |refusal| refusal);
}
