//! A radio raises the priority of its call, and warning 149 with its INFO (TS 29.379 6.4.1.4,
//! 6.4.1.5, 6.4.1.9, 10.1.2.3, 10.2.1.1.4).

use super::scenes::*;

fn info_pending(ok: Draft) -> Draft {
    // TS 24.379 V13 has this wording in its table.
    ok.warning("149 SIP-INFO request pending")
}

#[test]
fn an_upgrade_to_emergency_is_granted_and_ends_the_peril() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Peril(true)]);
        let asked = scene.ask_change(&call, located(asking(ALARM)));
        asked.request.indicates(ALARM).at_priority(EMERGENCY).locates("Emergency");
        scene.states_are("set, MEA 2, MEG 4, MEGC 2, MIG 2, MIGC 3");
        tells(&scene.grant_change(&asked, |ok| ok), ALARM);
        scene.states_are("set, MEA 3, MEG 2, MEGC 3");
    }
}

#[test]
fn an_alert_can_be_added_to_an_emergency_call() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Emergency(true)]);
        let asked = scene.ask_change(&call, asking(ALARM));
        assert!(asked.request.part(LOCATION_TYPE).unwrap().contains("ReportType=\"Emergency\""));
        scene.states_are("set, MEA 2, MEG 2, MEGC 2");
        scene.release(&call);
        scene.states_are("set, MEG 2");
        scene.decide(&asked, 486, |refusal| refusal);
    }
}

#[test]
fn an_alert_is_granted_even_if_a_cancellation_has_crossed_it() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Emergency(true)]);
        let asked = scene.ask_change(&call, asking(ALARM));
        scene.notify(&[Emergency(false)]);
        scene.grant_change(&asked, |ok| ok);
        scene.states_are("set, MEA 3, MEG 2, MEGC 3");
    }
}

#[test]
fn an_upgrade_to_imminent_peril_is_granted() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[]);
        let asked = scene.ask_change(&call, asking(&[Peril(true)]));
        asked.request.indicates(&[Peril(true)]).at_priority(IMMINENT_PERIL);
        scene.states_are("MIG 4, MIGC 2");
        tells(&scene.grant_change(&asked, |ok| ok), &[Peril(true)]);
        scene.states_are("MIG 2, MIGC 3");
    }
}

#[test]
fn a_refused_upgrade_leaves_the_call_as_it_was() {
    for (indications, left) in [(ALARM, "set"), (&[Peril(true)], "")] {
        for mut scene in Scene::both() {
            let call = scene.in_call(&[]);
            let asked = scene.ask_change(&call, asking(indications));
            let outcome = scene.decide(&asked, 403, |refusal| refusal.warning(INVALID_MIX));
            assert_eq!(outcome.warning.unwrap(), INVALID_MIX);
            scene.states_are(left);
            scene.leave(&call);
        }
    }
}

#[test]
fn a_refused_upgrade_ends_neither_the_groups_emergency_nor_an_earlier_alert() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[]);
        scene.notify(&[Emergency(true)]);
        let asked = scene.ask_change(&call, asking(&[Emergency(true)]));
        scene.states_are("set, MEG 2, MEGC 2");
        scene.raise();
        scene.decide(&asked, 403, |refusal| refusal.indicating(&[Emergency(false)]));
        scene.states_are("set, MEA 3, MEG 2");
    }
}

#[test]
fn an_upgrade_that_is_never_answered_ends_the_call_and_is_not_left_pending() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[]);
        let asked = scene.ask_change(&call, asking(ALARM));
        scene.advance(secs(32));
        scene.outcome(asked.order, 408);
        scene.accept_on(&call.leg, "BYE");
        scene.hears("call-ended");
        scene.states_are("set");
    }
}

#[test]
fn an_answer_that_comes_after_the_end_of_the_call_changes_nothing() {
    for (indications, left) in [(ALARM, "set"), (&[Peril(true)], "")] {
        for mut scene in Scene::both() {
            let call = scene.in_call(&[]);
            let asked = scene.ask_change(&call, asking(indications));
            scene.release(&call);
            scene.states_are(left);
            scene.dial(asking(&[Emergency(true)]));
            scene.decide(&asked, 200, |ok| ok);
            scene.states_are("set, MEG 4, MEGC 2");
        }
    }
}

#[test]
fn a_change_waits_for_the_one_before_it() {
    for mut scene in Scene::both() {
        let (call, invite) = scene.dial(Details::default());
        scene.command("radio1", Action::Change { call }, asking(ALARM), 491);
        let call = scene.accept((call, invite), |ok| ok).0;
        let asked = scene.ask_change(&call, asking(&[Peril(true)]));
        scene.refuses_change(&call, ALARM, 491);
        scene.grant_change(&asked, |ok| ok);
        scene.states_are("MIG 2, MIGC 3");
    }
}

#[test]
fn a_change_that_is_senseless_or_not_authorised_is_refused_at_once() {
    for group in BOTH {
        let mut scene = Scene::new(group);
        let call = scene.in_call(&[]);
        scene.notify(&[Emergency(true)]);
        for indications in
            [&[][..], &[Alert(true)], &[Peril(true)], &[Emergency(false), Peril(false)]]
        {
            scene.refuses_change(&call, indications, 403);
        }
        scene.notify(&[Emergency(false)]);
        scene.refuses_change(&call, &[Emergency(true), Peril(true)], 403);
        scene.ask_change(&call, asking(&[Emergency(true), Peril(false)]));

        let mut scene = Scene::profiled(group, "may = []");
        let call = scene.in_call(&[]);
        for indication in [Emergency(true), Emergency(false), Peril(true), Peril(false)] {
            scene.refuses_change(&call, &[indication], 403);
        }
        scene.states_are("");
    }
}

#[test]
fn after_warning_149_the_info_decides_the_alert() {
    for (granted, left) in [(true, "set, MEA 3, MEG 2, MEGC 3"), (false, "set, MEG 2, MEGC 3")] {
        for mut scene in Scene::both() {
            let dialled = scene.dial(asking(ALARM));
            let (call, answered) = scene.accept(dialled, info_pending);
            assert!(answered.reason.unwrap().starts_with("149 "));
            scene.states_are("set, MEA 2, MEG 2, MEGC 3");
            scene.inform(&call, &[Emergency(true), Alert(granted)]);
            scene.states_are(left);

            let asked = scene.ask_change(&call, asking(ALARM));
            tells(&scene.grant_change(&asked, info_pending), &[Emergency(true)]);
            scene.inform(&call, &[Alert(granted)]);
            scene.states_are(left);
        }
    }
}

#[test]
fn after_warning_149_the_info_says_that_an_emergency_outranks_the_peril() {
    for mut scene in Scene::both() {
        let dialled = scene.dial(asking(&[Peril(true)]));
        let call = scene.accept(dialled, info_pending).0;
        scene.states_are("MIG 4, MIGC 2");
        scene.inform(&call, &[Emergency(true), Peril(false)]);
        scene.states_are("MEG 2");
    }
}

#[test]
fn an_info_that_does_not_come_or_does_not_decide_counts_as_a_refusal() {
    for mut scene in Scene::both() {
        let dialled = scene.dial(asking(&[Peril(true)]));
        let call = scene.accept(dialled, info_pending).0;
        scene.inform(&call, &[Emergency(false), Peril(false)]);
        scene.advance(secs(32));
        scene.states_are("");

        let asked = scene.ask_change(&call, asking(ALARM));
        scene.grant_change(&asked, info_pending);
        scene.advance(secs(31));
        scene.states_are("set, MEA 2, MEG 2, MEGC 3");
        scene.advance(secs(1));
        scene.states_are("set, MEG 2, MEGC 3");
    }
}

#[test]
fn the_wait_for_an_info_does_not_undo_a_later_change() {
    for mut scene in Scene::both() {
        let dialled = scene.dial(asking(&[Peril(true)]));
        let call = scene.accept(dialled, info_pending).0;
        scene.advance(secs(20));
        let asked = scene.ask_change(&call, asking(ALARM));
        scene.advance(secs(20));
        scene.states_are("set, MEA 2, MEG 4, MEGC 2, MIG 4, MIGC 2");
        scene.decide(&asked, 486, |refusal| refusal);
        scene.states_are("set");
    }
}

#[test]
fn the_wait_for_an_info_outlasts_a_later_change() {
    for mut scene in Scene::both() {
        let dialled = scene.dial(asking(&[Peril(true)]));
        let call = scene.accept(dialled, info_pending).0;
        scene.advance(secs(20));
        let asked = scene.ask_change(&call, asking(&[Emergency(false)]));
        scene.advance(secs(20));
        scene.grant_change(&asked, |ok| ok);
        scene.advance(secs(32));
        scene.states_are("");
    }
}

#[test]
fn an_info_of_another_package_or_with_no_indication_is_refused() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[]);
        let info = |package| call.leg.request("INFO").header("Info-Package", package);
        scene.ask(info("other").indicating(ALARM), 469);
        scene.ask(info("g.3gpp.mcptt-info").element("mc-org", "x"), 469);
    }
}
