//! A radio's alerts on a group of the MCPTT system, and notifications for it (TS 29.379 12.1).

use super::scenes::*;

#[test]
fn an_alert_goes_to_the_controlling_function_and_affiliates_the_radio() {
    let mut scene = Scene::new(POLICE);
    let asked = scene.order_alert(located(asking(ALARM)));
    assert_eq!(asked.request.request_uri(), "sip:controlling@mcptt.example");
    asked.request.asks_for_mcptt().by("radio1").has("mcptt-client-id", "radio1");
    asked.request.indicates(&[Alert(true)]).locates("Emergency");
    scene.states_are("set, MEA 2");
    scene.expect_nothing();
    scene.decide(&asked, 200, |ok| ok);
    scene.hears("affiliated");
    scene.states_are("set, MEA 3");

    let again = scene.order_alert(asking(&[Alert(true)]));
    again.request.locates("Emergency");
    scene.decide(&again, 200, |ok| ok);
}

#[test]
fn an_alert_that_fails_leaves_only_the_emergency_state() {
    let mut scene = Scene::new(POLICE);
    let asked = scene.order_alert(asking(&[Alert(true)]));
    let outcome = scene.decide(&asked, 403, |refusal| refusal.warning(NOT_AFFILIATED));
    assert_eq!(outcome.warning.unwrap(), NOT_AFFILIATED);
    scene.states_are("set");
    let asked = scene.order_alert(asking(&[Alert(true)]));
    scene.advance(secs(32));
    scene.outcome(asked.order, 408);
    scene.states_are("set");

    let asked = scene.order_alert(asking(&[Alert(false)]));
    scene.states_are("");
    scene.decide(&asked, 200, |ok| ok);
    scene.expect_nothing();
}

/// 9.2.1.2.11: with the entry gone, the next alert must affiliate the radio anew.
#[test]
fn a_refused_alert_takes_its_implicit_affiliation_back() {
    let mut scene = Scene::new(POLICE);
    let asked = scene.order_alert(asking(&[Alert(true)]));
    scene.decide(&asked, 403, |refusal| refusal.warning(NOT_AFFILIATED));
    scene.expect_nothing();
    let asked = scene.order_alert(asking(&[Alert(true)]));
    scene.decide(&asked, 200, |ok| ok);
    scene.hears("affiliated");
}

#[test]
fn a_radio_cancels_its_alert() {
    for (status, left) in [(200, "MEG 2"), (403, "MEA 3, MEG 2")] {
        let mut scene = Scene::new(POLICE);
        scene.raise();
        scene.notify(&[Emergency(true)]);
        let asked = scene.order_alert(located(asking(&[Alert(false)])));
        asked.request.indicates(&[Alert(false)]).lacks("originated-by").locates("NonEmergency");
        scene.states_are("MEA 4, MEG 2");
        scene.decide(&asked, status, |answer| answer);
        scene.states_are(left);
    }
}

/// 12.2.2 affiliates nobody, so the radio's own role must not believe that it has.
#[test]
fn a_cancellation_does_not_affiliate_the_radio() {
    let mut scene = Scene::new(POLICE);
    let asked = scene.order_alert(on_behalf_of("unit1", &[Alert(false)]));
    scene.decide(&asked, 200, |ok| ok);
    scene.expect_nothing();
    let asked = scene.order_alert(asking(&[Alert(true)]));
    scene.decide(&asked, 200, |ok| ok);
    scene.hears("affiliated");
}

#[test]
fn a_radio_cancels_the_alert_of_another_and_the_emergency_with_it() {
    for (status, left) in [(200, "set, MEA 3"), (403, "set, MEA 3, MEG 2, MEGC 3")] {
        let mut scene = Scene::new(POLICE);
        scene.in_call(ALARM);
        let asked = scene.order_alert(on_behalf_of("unit1", &[Emergency(false), Alert(false)]));
        asked.request.indicates(&[Emergency(false), Alert(false)]).has("originated-by", "unit1");
        scene.decide(&asked, status, |answer| answer);
        scene.states_are(left);
    }
}

#[test]
fn the_late_answer_to_a_cancellation_does_not_end_a_newer_alert() {
    let mut scene = Scene::new(POLICE);
    scene.raise();
    let cancellation = scene.order_alert(asking(&[Alert(false)]));
    scene.raise();
    scene.decide(&cancellation, 200, |ok| ok);
    scene.states_are("set, MEA 3");
}

#[test]
fn the_end_of_an_ordinary_call_does_not_touch_an_alert_on_its_way() {
    let mut scene = Scene::new(POLICE);
    let call = scene.in_call(ALARM);
    let cancellation = scene.order_alert(asking(&[Alert(false)]));
    scene.decide(&cancellation, 200, |ok| ok);
    scene.release(&call);
    let call = scene.in_call(&[Emergency(false)]);
    scene.order_alert(asking(&[Alert(true)]));
    scene.release(&call);
    scene.states_are("set, MEA 2, MEG 2");
}

#[test]
fn an_alert_beyond_the_radios_groups_or_rights_is_refused_at_once() {
    let cases: [(_, _, &[_], _); 6] = [
        ("pair", "everything", &[Alert(true)], 403),
        ("nowhere", "everything", &[Alert(true)], 404),
        (POLICE, "everything", &[], 400),
        (POLICE, "cancel-alert", &[Alert(true)], 403),
        (POLICE, "alert", &[Alert(false)], 403),
        (POLICE, "cancel-alert", &[Emergency(false), Alert(false)], 403),
    ];
    for (group, right, indications, status) in cases {
        let mut scene = Scene::profiled(group, &format!("may = [\"{right}\"]"));
        scene.command(
            "radio1",
            Action::Alert { group: identity(group) },
            asking(indications),
            status,
        );
    }
}

#[test]
fn notifications_keep_the_states_of_the_group_up_to_date() {
    let mut scene = Scene::new(POLICE);
    scene.in_call(&[Peril(true)]);
    for (indication, states) in [
        (Alert(true), "MIG 2, MIGC 3"),
        (Peril(false), ""),
        (Peril(true), "MIG 2"),
        (Emergency(true), "MEG 2, MIG 2"),
        (Emergency(false), "MIG 2"),
    ] {
        scene.notify(&[indication]);
        scene.states_are(states);
    }
}

#[test]
fn the_end_of_an_older_emergency_does_not_stop_a_call_from_being_granted() {
    let mut scene = Scene::new(POLICE);
    let dialled = scene.dial(asking(&[Emergency(true)]));
    scene.notify(&[Emergency(false)]);
    scene.accept(dialled, |ok| ok);
    scene.states_are("set, MEG 2, MEGC 3");
}

#[test]
fn only_a_notification_that_names_the_radio_ends_its_alert() {
    for (user, left) in [("unit2", "set, MEA 3"), ("radio1", "")] {
        let mut scene = Scene::new(POLICE);
        scene.raise();
        let notification = scene.notification(&[Alert(false)]).originated_by(user);
        scene.ask(notification, 200);
        assert_eq!(scene.hears("notification").details.originated_by, Some(identity(user)));
        scene.states_are(left);
    }
}

#[test]
fn a_notification_needs_a_radio_and_in_congestion_an_emergency() {
    let mut scene = Scene::with(POLICE, "[limits]\ncongested_at = 30");
    let for_nobody = scene.notification(ALARM).element("mcptt-request-uri", &id("unit2"));
    scene.ask(for_nobody, 404);
    scene.congest();
    let cancellation = scene.notification(&[Alert(false)]);
    scene.ask(cancellation, 500).with("Retry-After", "5");
    scene.notify(&[Alert(true)]);
    scene.notify(&[Emergency(true)]);
}

#[test]
fn a_repeat_that_fails_leaves_the_alert_outstanding() {
    for mut scene in Scene::both() {
        scene.raise();
        let again = scene.order_alert(asking(&[Alert(true)]));
        scene.decide(&again, 480, |refusal| refusal);
        scene.states_are("set, MEA 3");
        let (_, invite) = scene.dial(asking(ALARM));
        invite.indicates(ALARM);
        scene.refuse(&invite, 403, |refusal| refusal.indicating(&[Emergency(false)]));
        scene.states_are("set, MEA 3");
    }
}

#[test]
fn the_end_of_the_call_that_raised_an_alert_does_not_undo_its_cancellation() {
    for mut scene in Scene::both() {
        let call = scene.in_call(ALARM);
        let cancellation = scene.order_alert(asking(&[Alert(false)]));
        scene.leave(&call);
        scene.decide(&cancellation, 200, |ok| ok);
        scene.states_are("MEG 2");
    }
}

#[test]
fn the_end_of_the_call_that_cancelled_an_alert_does_not_undo_the_next() {
    for mut scene in Scene::both() {
        let call = scene.in_call(ALARM);
        let asked = scene.ask_change(&call, asking(&[Emergency(false), Alert(false)]));
        scene.grant_change(&asked, |ok| ok);
        let alert = scene.order_alert(asking(&[Alert(true)]));
        scene.leave(&call);
        scene.decide(&alert, 200, |ok| ok);
        scene.states_are("set, MEA 3");
    }
}

#[test]
fn the_end_of_a_call_in_one_group_does_not_undo_an_alert_in_another() {
    let mut scene = Scene::new(POLICE);
    let call = scene.in_call(ALARM);
    let asked = scene.ask_change(&call, asking(&[Emergency(false), Alert(false)]));
    scene.grant_change(&asked, |ok| ok);
    scene.group = TRAFFIC;
    let dialled = scene.dial(asking(ALARM));
    scene.group = POLICE;
    scene.release(&call);
    scene.group = TRAFFIC;
    tells(&scene.accept(dialled, |ok| ok).1, ALARM);
}
