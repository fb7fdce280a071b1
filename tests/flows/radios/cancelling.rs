//! A radio ends an emergency or an imminent peril in its call (TS 29.379 6.4.1.3, 6.4.1.7,
//! 6.4.1.10, 10.1.2.4, 10.1.2.5, 10.2.1.1.3, 10.2.1.1.5).

use super::scenes::*;

const ALL_CLEAR: &[Indication] = &[Emergency(false), Alert(false)];

#[test]
fn a_radio_ends_its_emergency_and_keeps_or_ends_its_alert() {
    let cases: [(&[_], &[_], _, _); 4] = [
        (&[Emergency(true)], &[Emergency(false)], "MEG 3, MEGC 3", ""),
        (&[Emergency(true)], ALL_CLEAR, "MEG 3, MEGC 3", ""),
        (ALARM, &[Emergency(false)], "set, MEA 3, MEG 3, MEGC 3", "set, MEA 3"),
        (ALARM, ALL_CLEAR, "MEA 4, MEG 3, MEGC 3", ""),
    ];
    for (begun, ending, pending, left) in cases {
        for mut scene in Scene::both() {
            let call = scene.in_call(begun);
            let asked = scene.ask_change(&call, on_behalf_of("radio1", ending));
            asked.request.indicates(ending).at_priority(NORMAL).lacks("originated-by");
            if scene.group == POLICE {
                asked.request.has("session-type", "prearranged").has("mcptt-request-uri", POLICE);
            }
            asked.request.mentions("Contact", "+g.3gpp.mcptt");
            scene.states_are(pending);
            tells(&scene.grant_change(&asked, |ok| ok), ending);
            scene.states_are(left);
        }
    }
}

#[test]
fn a_radio_ends_the_emergency_and_the_alert_of_another() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[]);
        scene.notify(ALARM);
        let asked = scene.ask_change(&call, asking(&[Emergency(false)]));
        asked.request.indicates(&[Emergency(false)]).at_priority(NORMAL);
        scene.states_are("MEG 3");
        scene.decide(&asked, 403, |refusal| refusal);
        scene.states_are("MEG 2");

        scene.raise();
        let asked = scene.ask_change(&call, on_behalf_of("unit1", ALL_CLEAR));
        asked.request.indicates(ALL_CLEAR).has("originated-by", "unit1");
        tells(&scene.grant_change(&asked, |ok| ok), &[Emergency(false)]);
        scene.states_are("set, MEA 3");
    }
}

#[test]
fn a_refusal_leaves_the_emergency_and_the_alert_in_force() {
    let refusals: [Edit; 3] = [
        |refusal| refusal.indicating(ALARM),
        |refusal| refusal.indicating(&[Emergency(true), Alert(false)]),
        |refusal| refusal,
    ];
    for refusal in refusals {
        for mut scene in Scene::both() {
            let call = scene.in_call(ALARM);
            let asked = scene.ask_change(&call, asking(ALL_CLEAR));
            scene.decide(&asked, 403, refusal);
            scene.states_are("MEA 3, MEG 2, MEGC 3");
        }
    }
}

#[test]
fn a_refusal_tells_of_an_alert_that_we_did_not_know_but_only_of_the_radios_own() {
    for (user, left) in [("radio1", "MEA 3, MEG 2"), ("unit1", "MEG 2")] {
        for mut scene in Scene::both() {
            let call = scene.in_call(&[]);
            let asked = scene.ask_change(&call, on_behalf_of(user, ALL_CLEAR));
            scene.decide(&asked, 403, |refusal| refusal.indicating(ALARM));
            scene.states_are(left);
        }
    }
}

#[test]
fn a_refusal_does_not_bring_back_an_emergency_that_another_has_ended() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Emergency(true)]);
        let asked = scene.ask_change(&call, asking(&[Emergency(false)]));
        scene.notify(&[Emergency(false)]);
        scene.decide(&asked, 403, |refusal| refusal);
        scene.states_are("");
    }
}

#[test]
fn a_radio_that_may_not_cancel_alerts_can_still_end_the_emergency() {
    let mut scene =
        Scene::profiled(POLICE, "may = [\"alert\", \"emergency\", \"cancel-emergency\"]");
    let call = scene.in_call(ALARM);
    scene.refuses_change(&call, ALL_CLEAR, 403);
    scene.ask_change(&call, asking(&[Emergency(false)]));
}

#[test]
fn after_warning_149_the_info_or_its_absence_decides_the_alert() {
    for (info, left) in [(Some(true), "MEA 3"), (Some(false), ""), (None, "MEA 3")] {
        for mut scene in Scene::both() {
            scene.raise();
            let call = scene.in_call(&[]);
            let asked = scene.ask_change(&call, asking(ALL_CLEAR));
            scene.grant_change(&asked, |ok| ok.warning(INFO_PENDING));
            scene.states_are("MEA 4");
            match info {
                Some(outstanding) => scene.inform(&call, &[Alert(outstanding)]),
                None => scene.advance(secs(32)),
            }
            scene.states_are(left);
        }
    }
}

#[test]
fn a_radio_ends_an_imminent_peril() {
    for (group, kind) in [(POLICE, "prearranged"), (TRAFFIC, "chat")] {
        let mut scene = Scene::new(group);
        let call = scene.in_call(&[Peril(true)]);
        let asked = scene.ask_change(&call, asking(&[Peril(false)]));
        asked.request.indicates(&[Peril(false)]).at_priority(NORMAL);
        asked.request.has("session-type", kind).has("mcptt-request-uri", group);
        scene.states_are("MIG 3, MIGC 3");
        tells(&scene.grant_change(&asked, |ok| ok), &[Peril(false)]);
        scene.inform(&call, &[Peril(false)]);
        scene.states_are("");
        scene.release(&call);
        let dialled = scene.dial(Details::default());
        tells(&scene.accept(dialled, |ok| ok).1, &[]);
    }
}

#[test]
fn any_refusal_leaves_the_imminent_peril_in_force() {
    let refusals: [Edit; 3] = [
        |refusal| refusal.indicating(&[Peril(true)]),
        |refusal| refusal.indicating(&[Peril(false)]),
        |refusal| refusal,
    ];
    for refusal in refusals {
        for mut scene in Scene::both() {
            let call = scene.in_call(&[Peril(true)]);
            let asked = scene.ask_change(&call, asking(&[Peril(false)]));
            scene.decide(&asked, 403, refusal);
            scene.states_are("MIG 2, MIGC 3");
        }
    }
}

#[test]
fn a_cancellation_that_is_lost_with_its_call_has_not_happened() {
    let cases: [(&[_], &[_], _); 2] =
        [(ALARM, ALL_CLEAR, "MEA 3, MEG 2"), (&[Peril(true)], &[Peril(false)], "MIG 2")];
    for (begun, ending, left) in cases {
        for mut scene in Scene::both() {
            let call = scene.in_call(begun);
            let asked = scene.ask_change(&call, asking(ending));
            scene.release(&call);
            scene.states_are(left);
            scene.reply(&asked.request, 487);
            scene.outcome(asked.order, 487);
        }
    }
}

#[test]
fn a_call_whose_peer_has_forgotten_it_ends_with_its_call_states() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Emergency(true)]);
        scene.advance(secs(900));
        let refresh = scene.expect_on(&call.leg, "INVITE");
        scene.reply(&refresh, 481);
        scene.hears("call-ended");
        scene.states_are("set, MEG 2");
    }
}

#[test]
fn a_radio_in_an_emergency_call_keeps_its_state_whatever_happens_in_another_group() {
    let mut scene = Scene::new(TRAFFIC);
    let other = scene.in_call(&[]);
    scene.notify(&[Emergency(true)]);
    scene.group = POLICE;
    scene.in_call(&[Emergency(true)]);

    scene.group = TRAFFIC;
    let asked = scene.ask_change(&other, asking(&[Emergency(false)]));
    scene.grant_change(&asked, |ok| ok);
    scene.states_are("set");
    let asked = scene.ask_change(&other, asking(&[Emergency(true)]));
    scene.decide(&asked, 403, |refusal| refusal.indicating(&[Emergency(false)]));
    scene.states_are("set");
}
