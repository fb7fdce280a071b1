//! Emergency calls (TS 29.379 10.2.3.1.1 step 13, 10.2.3.1.2, and the requests of 6.6.3.1).

use crate::lab::*;

/// The two ways for unit1 to ask for something while unit2 is in the call.
#[derive(Clone, Copy)]
pub(super) enum Way {
    Invite,
    Reinvite,
}

pub(super) const WAYS: [Way; 2] = [Way::Invite, Way::Reinvite];

impl Way {
    /// Gives back unit1's plain request, its leg if it has one, and unit2's leg.
    pub(super) fn begin(self, lab: &mut Lab) -> (Draft, Option<Leg>, Leg) {
        let second = lab.join("unit2", "ops");
        let first = matches!(self, Self::Reinvite).then(|| lab.join("unit1", "ops"));
        (first.as_ref().map_or_else(|| chat("unit1", "ops"), Leg::reinvite), first, second)
    }

    /// As `begin`, in a call that unit2 has upgraded.
    pub(super) fn begin_in(self, lab: &mut Lab, upgrade: Edit) -> (Draft, Option<Leg>, Leg) {
        let (request, first, second) = self.begin(lab);
        lab.change(upgrade(second.reinvite()));
        match &first {
            Some(first) => lab.accept_on(first, "INVITE"),
            None => lab.decline("unit1"),
        };
        lab.decline("unit4");
        (request, first, second)
    }
}

/// The re-INVITE for unit2 and the INVITE for unit4 that unit1's upgrade brings about.
#[track_caller]
pub(super) fn summons(lab: &mut Lab, second: &Leg, priority: &str) -> [Seen; 2] {
    let (reinvite, invite) = (lab.accept_on(second, "INVITE"), lab.decline("unit4"));
    reinvite.by("unit1").at_priority(priority).names_the_session().describes_our_media();
    invite.by("unit1").at_priority(priority).is_invitation("ops");
    [reinvite, invite]
}

#[test]
fn an_emergency_reinvites_the_participants_and_invites_the_other_affiliated_members() {
    for way in WAYS {
        let mut lab = Lab::denying(&["cancel-emergency"]);
        let (request, first, second) = way.begin(&mut lab);
        let (leg, ok) = lab.call(request.emergency());
        ok.describes_our_media().lacks("Warning");
        for news in summons(&mut lab, &second, EMERGENCY) {
            news.indicates(&[Emergency(true), Alert(false)]).details_no_alert();
        }
        assert!(!lab.alert_is_outstanding(&first.unwrap_or(leg)));
        lab.expect_state(EMERGENCY);
    }
}

#[test]
fn an_alert_goes_out_with_its_emergency_and_stays_outstanding() {
    for way in WAYS {
        let mut lab = Lab::denying(&["cancel-emergency"]);
        let (request, first, second) = way.begin(&mut lab);
        let (leg, ok) = lab.call(request.emergency().with_alert());
        ok.lacks("Warning");
        for news in summons(&mut lab, &second, EMERGENCY) {
            news.indicates(&[Emergency(true), Alert(true)]).details_the_alert();
        }
        assert!(lab.alert_is_outstanding(&first.unwrap_or(leg)));
    }
}

#[test]
fn an_alert_without_the_right_is_left_out_and_an_info_says_so() {
    for way in WAYS {
        let mut lab = Lab::denying(&["alert", "cancel-emergency"]);
        let (request, first, second) = way.begin(&mut lab);
        lab.info_after(request.emergency().with_alert())
            .indicates(&[Emergency(true), Alert(false)]);
        for news in summons(&mut lab, &second, EMERGENCY) {
            news.indicates(&[Emergency(true), Alert(false)]).details_no_alert();
        }
        assert!(first.is_none_or(|first| !lab.alert_is_outstanding(&first)));
    }
}

#[test]
fn an_emergency_needs_the_users_right_and_the_groups_consent() {
    for way in WAYS {
        for mut lab in [Lab::denying(&["emergency"]), Lab::with_ops("allow_emergency = false")] {
            let (request, ..) = way.begin(&mut lab);
            lab.ask(request.emergency(), 403).indicates(&[Emergency(false), Alert(false)]);
            lab.expect_state(NORMAL);
        }
    }
}

#[test]
fn an_emergency_takes_the_place_of_an_imminent_peril() {
    for way in WAYS {
        let mut lab = Lab::new();
        let (request, _, second) = way.begin_in(&mut lab, Draft::imminent_peril);
        lab.change(request.emergency());
        for news in summons(&mut lab, &second, EMERGENCY) {
            news.indicates(&[Emergency(true), Alert(false), Peril(false)]);
        }
        lab.expect_state(EMERGENCY);
    }
}

#[test]
fn a_second_users_emergency_is_told_by_message() {
    for way in WAYS {
        let mut lab = Lab::denying(&["cancel-emergency"]);
        let (request, first, _) = way.begin_in(&mut lab, Draft::emergency);
        let (leg, _) = lab.call(request.emergency());
        for notice in lab.notices(&["unit2", "unit4"]) {
            notice.by("unit1").indicates(&[Emergency(true)]).details_no_alert();
        }
        assert!(!lab.alert_is_outstanding(&first.unwrap_or(leg)));
    }
}

#[test]
fn a_second_users_alert_goes_out_with_the_message_and_stays_outstanding() {
    for way in WAYS {
        let mut lab = Lab::denying(&["cancel-emergency"]);
        let (request, first, _) = way.begin_in(&mut lab, Draft::emergency);
        let (leg, _) = lab.call(request.emergency().with_alert());
        for notice in lab.notices(&["unit2", "unit4"]) {
            notice.indicates(&[Emergency(true), Alert(true)]).details_the_alert();
        }
        assert!(lab.alert_is_outstanding(&first.unwrap_or(leg)));
    }
}

#[test]
fn a_second_users_alert_without_the_right_is_left_out() {
    for way in WAYS {
        let mut lab = Lab::denying(&["alert", "cancel-emergency"]);
        let (request, first, _) = way.begin_in(&mut lab, Draft::emergency);
        lab.info_after(request.emergency().with_alert());
        for notice in lab.notices(&["unit2", "unit4"]) {
            notice.indicates(&[Emergency(true)]).details_no_alert();
        }
        assert!(first.is_none_or(|first| !lab.alert_is_outstanding(&first)));
    }
}

#[test]
fn a_user_in_an_emergency_can_add_an_alert() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let (first, _) = lab.emergency_call();
    lab.change(first.reinvite().emergency().with_alert());
    for notice in lab.notices(&["unit2", "unit4"]) {
        notice.indicates(&[Emergency(true), Alert(true)]).details_the_alert();
    }
    assert!(lab.alert_is_outstanding(&first));
}

#[test]
fn anyone_may_use_the_priority_of_an_emergency_in_progress() {
    for way in WAYS {
        let mut lab = Lab::denying(&["emergency"]);
        let (request, ..) = way.begin_in(&mut lab, Draft::emergency);
        lab.change(request.priority(EMERGENCY)).lacks("Warning");
        lab.expect_state(EMERGENCY);
    }
}

#[test]
fn ending_an_emergency_reinvites_the_participants_and_tells_the_rest() {
    let mut lab = Lab::new();
    let (first, second) = lab.emergency_call();
    let [ok, reinvite, notice] = lab.downgrade(second.reinvite().ending_emergency(), &first);
    ok.describes_our_media().lacks("Warning");
    reinvite.by("unit2").at_priority(NORMAL).describes_our_media().indicates(&[Emergency(false)]);
    notice.is_notice("ops").indicates(&[Emergency(false)]);
    lab.expect_state(NORMAL);
}

#[test]
fn after_an_emergency_has_ended_its_users_indication_is_new_again() {
    let mut lab = Lab::new();
    let (first, second) = lab.emergency_call();
    lab.downgrade(second.reinvite().ending_emergency(), &first);
    lab.upgrade(second.reinvite().emergency(), &first);
    lab.change(first.reinvite().emergency());
    lab.notices(&["unit2", "unit4"]);
}

#[test]
fn ending_an_emergency_needs_the_right() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let (first, _) = lab.emergency_call();
    lab.raise_alert("unit1");
    lab.ask(first.reinvite().ending_emergency(), 403).indicates(&[Emergency(true)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn ending_an_emergency_that_is_not_there_tells_nobody() {
    let mut lab = Lab::new();
    let (first, _) = lab.ordinary_call();
    lab.change(first.reinvite().ending_emergency()).lacks("Warning");
}

#[test]
fn the_alert_ends_with_the_emergency_once() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    lab.raise_alert("unit1");
    for told in [&[Emergency(false), Alert(false)][..], &[Emergency(false)]] {
        lab.upgrade(first.reinvite().emergency(), &second);
        let [ok, reinvite, notice] =
            lab.downgrade(first.reinvite().ending_emergency().ending_alert(), &second);
        ok.lacks("Warning");
        reinvite.indicates(&[Emergency(false), Alert(false)]).lacks("originated-by");
        notice.indicates(told);
    }
}

#[test]
fn another_user_can_end_the_alert_with_the_emergency() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let (first, second) = lab.emergency_call();
    lab.raise_alert("unit1");
    let request = second.reinvite().ending_emergency().ending_alert().originated_by("unit1");
    let [_, reinvite, notice] = lab.downgrade(request, &first);
    reinvite.indicates(&[Emergency(false), Alert(false)]).has("originated-by", "unit1");
    notice.indicates(&[Emergency(false), Alert(false)]).by("unit2").has("originated-by", "unit1");
    assert!(!lab.alert_is_outstanding(&first));
}

#[test]
fn an_alert_outlives_an_emergency_that_ends_without_it() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let (first, second) = lab.emergency_call();
    lab.raise_alert("unit1");
    let request = second.reinvite().ending_emergency().originated_by("unit1");
    let [_, reinvite, notice] = lab.downgrade(request, &first);
    reinvite.indicates(&[Emergency(false)]).lacks("originated-by");
    notice.indicates(&[Emergency(false)]);
    assert!(lab.alert_is_outstanding(&first));
}

#[test]
fn without_the_right_to_cancel_the_alert_only_the_emergency_ends_and_an_info_says_so() {
    let mut lab = Lab::denying(&["cancel-alert"]);
    let (first, second) = lab.ordinary_call();
    lab.upgrade(first.reinvite().emergency().with_alert(), &second);
    lab.info_after(first.reinvite().ending_emergency().ending_alert()).indicates(&[Alert(true)]);
    lab.accept_on(&second, "INVITE").indicates(&[Emergency(false)]);
    lab.notice("unit4").indicates(&[Emergency(false)]);
    lab.expect_state(NORMAL);
}

#[test]
fn an_unauthorised_alert_with_no_emergency_gets_an_info_that_claims_none() {
    for way in WAYS {
        let mut lab = Lab::denying(&["alert"]);
        let (request, ..) = way.begin(&mut lab);
        lab.info_after(request.with_alert()).indicates(&[Emergency(false), Alert(false)]);
    }
}

#[test]
fn an_upgrade_with_no_alert_is_not_told_that_it_has_one() {
    let mut lab = Lab::denying(&["cancel-alert"]);
    let (first, second) = lab.ordinary_call();
    lab.upgrade(first.reinvite().emergency(), &second)[0].lacks("Warning");
}

#[test]
fn a_reinvite_cancels_the_alert_though_the_emergency_had_already_ended() {
    let mut lab = Lab::new();
    let (first, _) = lab.ordinary_call();
    lab.raise_alert("unit1");
    lab.change(first.reinvite().ending_emergency().ending_alert()).lacks("Warning");
    lab.notice("unit4").has("alert-ind", "false");
    lab.settle();
}

#[test]
fn another_user_can_cancel_the_alert_once_though_the_emergency_had_already_ended() {
    let mut lab = Lab::new();
    let (_, second) = lab.ordinary_call();
    lab.raise_alert("unit1");
    let cancellation =
        || second.reinvite().ending_emergency().ending_alert().originated_by("unit1");
    lab.change(cancellation());
    lab.notice("unit4").by("unit2").has("originated-by", "unit1").indicates(&[Alert(false)]);
    lab.change(cancellation());
    lab.expect_nothing();
}

#[test]
fn after_an_emergency_has_replaced_a_peril_its_users_indication_is_new_again() {
    for way in WAYS {
        let mut lab = Lab::new();
        let (request, first, second) = way.begin_in(&mut lab, Draft::imminent_peril);
        let (leg, _) = lab.call(request.emergency());
        let first = first.unwrap_or(leg);
        summons(&mut lab, &second, EMERGENCY);
        lab.downgrade(first.reinvite().ending_emergency(), &second);
        lab.upgrade(first.reinvite().imminent_peril(), &second);
        lab.change(second.reinvite().imminent_peril());
        lab.notices(&["unit1", "unit4"]);
    }
}

on_server! {
    an_emergency_reinvites_the_participants_and_invites_the_other_affiliated_members,
    an_alert_goes_out_with_its_emergency_and_stays_outstanding,
    an_alert_without_the_right_is_left_out_and_an_info_says_so,
    an_emergency_needs_the_users_right_and_the_groups_consent,
    an_emergency_takes_the_place_of_an_imminent_peril,
    a_second_users_emergency_is_told_by_message,
    a_second_users_alert_goes_out_with_the_message_and_stays_outstanding,
    a_second_users_alert_without_the_right_is_left_out,
    a_user_in_an_emergency_can_add_an_alert,
    anyone_may_use_the_priority_of_an_emergency_in_progress,
    ending_an_emergency_reinvites_the_participants_and_tells_the_rest,
    after_an_emergency_has_ended_its_users_indication_is_new_again,
    ending_an_emergency_needs_the_right,
    ending_an_emergency_that_is_not_there_tells_nobody,
    the_alert_ends_with_the_emergency_once,
    another_user_can_end_the_alert_with_the_emergency,
    an_alert_outlives_an_emergency_that_ends_without_it,
    without_the_right_to_cancel_the_alert_only_the_emergency_ends_and_an_info_says_so,
    an_unauthorised_alert_with_no_emergency_gets_an_info_that_claims_none,
    an_upgrade_with_no_alert_is_not_told_that_it_has_one,
    a_reinvite_cancels_the_alert_though_the_emergency_had_already_ended,
    another_user_can_cancel_the_alert_once_though_the_emergency_had_already_ended,
    after_an_emergency_has_replaced_a_peril_its_users_indication_is_new_again,
}
