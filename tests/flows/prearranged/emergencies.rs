//! Emergency and imminent peril in a prearranged call (10.1.4.2, 10.1.4.7, 10.1.4.8).

use super::scenes::*;

#[track_caller]
fn told(lab: &mut Lab, users: &[&str]) -> Vec<Seen> {
    let notices: Vec<_> = users.iter().map(|user| lab.notice(user)).collect();
    notices.iter().for_each(|notice| _ = notice.is_notice("fire"));
    lab.expect_nothing();
    notices
}

#[track_caller]
fn accepts_the_change(ok: &Seen) -> &Seen {
    ok.mentions("Supported", "norefersub").mentions("Supported", "tdialog").describes_our_media()
}

/// unit2 ends the emergency and `user`'s alert. Gives whether there was such an alert.
#[track_caller]
fn had_alert(lab: &mut Lab, second: &Leg, user: &str) -> bool {
    lab.change(second.reinvite().ending_emergency().ending_alert().originated_by(user));
    let notice = lab.settle().into_iter().find(|seen| seen.method() == Some("MESSAGE")).unwrap();
    notice.element("alert-ind").is_some()
}

#[test]
fn an_emergency_call_invites_with_its_alert_and_lasts_until_tng2_expires() {
    let mut lab = Lab::timed();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1").emergency().with_alert());
    second.is_invitation("fire").by("unit1").at_priority(EMERGENCY).details_the_alert();
    second.indicates(&[Emergency(true), Alert(true)]);
    let second = lab.pick_up(&second);
    let (first, ok) = lab.connected(&call);
    ok.lacks("Warning");
    lab.reply(&fourth, 486);
    lab.group_is_at(&first, EMERGENCY);
    assert_eq!(lab.engine.census().timers, 1, "TNG2 runs in place of TNG3");

    lab.advance(secs(TNG2));
    for leg in [&first, &second] {
        lab.accept_on(leg, "INVITE").at_priority(NORMAL).indicates(&[Emergency(false)]);
    }
    told(&mut lab, &["unit4"]);
}

#[test]
fn an_imminent_peril_call_invites_at_its_priority() {
    let mut lab = Lab::new();
    let Ringing { call, second, .. } = lab.ring(fire("unit1").imminent_peril());
    second.at_priority(IMMINENT_PERIL).indicates(&[Peril(true)]);
    lab.pick_up(&second);
    let (first, ok) = lab.connected(&call);
    ok.lacks("Warning");
    lab.group_is_at(&first, IMMINENT_PERIL);
    // The caller's peril is known, so a repeat is no news.
    lab.change(first.reinvite().imminent_peril());
}

#[test]
fn an_emergency_call_ends_a_peril_that_outlasted_its_call() {
    let mut lab = Lab::new();
    let (first, second) = lab.two_in_call(fire("unit1").imminent_peril());
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
    let Ringing { call, second, .. } = lab.ring(fire("unit1").emergency());
    second.indicates(&[Emergency(true), Alert(false), Peril(false)]).details_no_alert();
    lab.pick_up(&second);
    let (first, _) = lab.connected(&call);
    lab.group_is_at(&first, EMERGENCY);
}

#[test]
fn a_priority_call_affiliates_its_caller() {
    let mut lab = Lab::new();
    let call = lab.send(fire("unit3").emergency());
    for user in ["unit1", "unit2", "unit4"] {
        lab.decline(user);
    }
    lab.expect(&call, 480);
    lab.ring(fire("unit1"));
    lab.decline("unit3");
}

#[test]
fn what_the_caller_was_not_granted_follows_in_an_info() {
    let refused: [(Edit, _); 2] = [
        (|call| call.emergency().with_alert(), [Emergency(true), Alert(false)]),
        (Draft::imminent_peril, [Emergency(true), Peril(false)]),
    ];
    for (edit, indications) in refused {
        for confirmed in [true, false] {
            let mut lab = Lab::denying(&["alert"]);
            let (first, second) = lab.two_in_call(fire("unit1").emergency());
            lab.hang_up(&first);
            lab.expect_release(&[&second]);
            let Ringing { call, second, .. } = lab.ring(edit(fire("unit1")));
            second.indicates(&[Emergency(true), Alert(false)]);
            let ok = Draft::response(&second, 200);
            lab.reply_with(&second, if confirmed { ok } else { unconfirmed(&second) });
            let (first, ok) = lab.connected(&call);
            ok.warns(INFO_PENDING);
            lab.accept_on(&first, "INFO").indicates(&indications);
            lab.group_is_at(&first, EMERGENCY);
        }
    }
}

#[test]
fn one_who_joins_with_an_emergency_upgrades_the_call() {
    let mut lab = Lab::timed();
    let (first, second) = lab.two_in_call(fire("unit1").imminent_peril());
    let (third, ok) = lab.call(fire("unit3").emergency().with_alert());
    ok.warns(EXISTS);
    for leg in [&first, &second] {
        let news = lab.accept_on(leg, "INVITE");
        news.by("unit3").at_priority(EMERGENCY).details_the_alert();
        news.indicates(&[Emergency(true), Alert(true), Peril(false)]);
    }
    lab.group_is_at(&third, EMERGENCY);
    lab.advance(secs(TNG2));
    assert_eq!(lab.settle().len(), 4, "three re-INVITEs and a MESSAGE end the emergency");
    // The emergency has affiliated unit3, and its alert is outstanding.
    lab.change(second.reinvite().ending_emergency().ending_alert().originated_by("unit3"));
    for notice in told(&mut lab, &["unit1", "unit3", "unit4"]) {
        notice.indicates(&[Alert(false)]).by("unit2").has("originated-by", "unit3");
    }
    lab.change(second.reinvite().ending_emergency().ending_alert().originated_by("unit3"));
}

#[test]
fn a_further_emergency_is_told_to_every_member() {
    for joins in [true, false] {
        let mut lab = Lab::new();
        let (_, second) = lab.two_in_call(fire("unit1").emergency());
        let (user, others): (_, &[_]) = if joins {
            lab.call(fire("unit3").emergency().with_alert());
            ("unit3", &["unit1", "unit2", "unit4"])
        } else {
            lab.change(second.reinvite().emergency().with_alert());
            ("unit2", &["unit1", "unit4"])
        };
        for notice in told(&mut lab, others) {
            notice.by(user).indicates(&[Emergency(true), Alert(true)]).details_the_alert();
        }
        assert!(had_alert(&mut lab, &second, user));
    }
}

#[test]
fn one_who_joins_in_peril_upgrades_the_call_or_is_reported() {
    let mut lab = Lab::new();
    let (first, second) = lab.two_in_call(fire("unit1"));
    let (third, _) = lab.call(fire("unit3").imminent_peril());
    for leg in [&first, &second] {
        lab.accept_on(leg, "INVITE").by("unit3").at_priority(IMMINENT_PERIL);
    }
    lab.change(third.reinvite().imminent_peril());
    lab.group_is_at(&third, IMMINENT_PERIL);
    lab.hang_up(&second);
    lab.call(fire("unit2").imminent_peril());
    for notice in told(&mut lab, &["unit1", "unit3", "unit4"]) {
        notice.by("unit2").indicates(&[Peril(true)]);
    }
}

#[test]
fn one_who_joins_hears_what_was_not_granted() {
    let mut lab = fire_lab("allow_alerts = false", "");
    let (_, second) = lab.two_in_call(fire("unit1").emergency());
    let (third, ok) = lab.call(fire("unit3").imminent_peril());
    ok.mentions("Warning", INFO_PENDING);
    lab.accept_on(&third, "INFO").indicates(&[Emergency(true), Peril(false)]);
    lab.hang_up(&third);
    let (third, ok) = lab.call(fire("unit3").emergency().with_alert());
    ok.mentions("Warning", INFO_PENDING);
    lab.accept_on(&third, "INFO").indicates(&[Emergency(true), Alert(false)]);
    told(&mut lab, &["unit1", "unit2", "unit4"])[0].indicates(&[Emergency(true)]);
    assert!(!had_alert(&mut lab, &second, "unit3"));
}

#[test]
fn a_participant_upgrades_the_call_and_cancels_again() {
    let mut lab = Lab::timed();
    let (first, second) = lab.two_in_call(fire("unit1").imminent_peril());
    accepts_the_change(&lab.change(first.reinvite().emergency().with_alert())).lacks("Warning");
    let news = lab.accept_on(&second, "INVITE");
    news.by("unit1").at_priority(EMERGENCY).indicates(&[
        Emergency(true),
        Alert(true),
        Peril(false),
    ]);
    lab.group_is_at(&first, EMERGENCY);

    lab.advance(secs(TNG2 - 1));
    lab.change(first.reinvite().ending_emergency().ending_alert()).lacks("Warning");
    lab.accept_on(&second, "INVITE")
        .at_priority(NORMAL)
        .indicates(&[Emergency(false), Alert(false)]);
    told(&mut lab, &["unit4"])[0].indicates(&[Emergency(false), Alert(false)]).by("unit1");
    lab.change(first.reinvite().ending_emergency().ending_alert());
    lab.group_is_at(&first, NORMAL);
    lab.quiet_for(TNG3);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn an_upgrade_lasts_until_tng2_expires() {
    let mut lab = Lab::timed();
    let (first, second) = lab.two_in_call(fire("unit1"));
    lab.advance(secs(TNG3 - 2));
    lab.change(first.reinvite().emergency());
    lab.accept_on(&second, "INVITE");
    lab.quiet_for(TNG2);
    assert_eq!(lab.settle().len(), 3, "two re-INVITEs and a MESSAGE end the emergency");
}

#[test]
fn another_users_alert_is_cancelled_once() {
    let mut lab = Lab::new();
    let (first, second) = lab.two_in_call(fire("unit1").emergency().with_alert());
    lab.change(second.reinvite().ending_emergency().ending_alert().originated_by("unit1"));
    lab.accept_on(&first, "INVITE");
    told(&mut lab, &["unit4"])[0].has("originated-by", "unit1");
    lab.change(first.reinvite().ending_emergency().ending_alert());
}

#[test]
fn a_change_that_is_not_allowed_is_refused() {
    let mut lab = Lab::denying(&["emergency", "imminent-peril", "cancel-imminent-peril"]);
    let (first, _) = lab.two_in_call(fire("unit1"));
    lab.ask(first.reinvite().with_unknown_codec(), 488);
    lab.ask(first.reinvite().emergency().imminent_peril(), 403).warns(INVALID_MIX);
    lab.ask(first.reinvite().emergency(), 403).indicates(&[Emergency(false), Alert(false)]);
    for change in [Draft::imminent_peril, Draft::ending_peril] {
        lab.ask(change(first.reinvite()), 403).indicates(&[Peril(false)]);
    }
    lab.group_is_at(&first, NORMAL);
}

#[test]
fn a_cancellation_that_is_not_allowed_says_what_still_stands() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let (first, _) = lab.two_in_call(fire("unit1").emergency().with_alert());
    lab.ask(first.reinvite().ending_emergency(), 403).indicates(&[Emergency(true)]);
    let both = first.reinvite().ending_emergency().ending_alert();
    lab.ask(both, 403).indicates(&[Emergency(true), Alert(true)]);
    lab.group_is_at(&first, EMERGENCY);
}

#[test]
fn a_change_that_is_partly_granted_is_followed_by_an_info() {
    let mut lab = Lab::denying(&["alert", "cancel-alert"]);
    let (first, second) = lab.two_in_call(fire("unit1"));
    let info = lab.info_after(first.reinvite().emergency().with_alert());
    info.indicates(&[Emergency(true), Alert(false)]);
    lab.accept_on(&second, "INVITE");
    lab.info_after(first.reinvite().imminent_peril()).indicates(&[Emergency(true), Peril(false)]);
    lab.info_after(first.reinvite().ending_emergency().ending_alert()).indicates(&[Alert(true)]);
    lab.accept_on(&second, "INVITE");
    told(&mut lab, &["unit4"])[0].indicates(&[Emergency(false)]);
}

#[test]
fn a_participant_declares_a_peril_and_cancels_it() {
    let mut lab = Lab::new();
    let (first, second) = lab.two_in_call(fire("unit1"));
    for _ in 0..2 {
        accepts_the_change(&lab.change(first.reinvite().imminent_peril()));
        lab.accept_on(&second, "INVITE").by("unit1").at_priority(IMMINENT_PERIL);
        told(&mut lab, &["unit4"])[0].by("unit1").indicates(&[Peril(true)]);
        lab.change(first.reinvite().imminent_peril());
        lab.group_is_at(&first, IMMINENT_PERIL);

        lab.change(second.reinvite().imminent_peril());
        for notice in told(&mut lab, &["unit1", "unit4"]) {
            notice.by("unit2").indicates(&[Peril(true)]);
        }

        lab.change(first.reinvite().ending_peril());
        lab.accept_on(&second, "INVITE").at_priority(NORMAL).has("imminentperil-ind", "false");
        told(&mut lab, &["unit4"])[0].indicates(&[Peril(false)]);
        lab.change(first.reinvite().ending_peril());
        lab.group_is_at(&first, NORMAL);
    }
}

#[test]
fn one_who_accepts_late_hears_what_has_changed() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1").emergency());
    let second = lab.pick_up(&second);
    let (first, _) = lab.connected(&call);
    lab.change(first.reinvite().ending_emergency());
    lab.accept_on(&second, "INVITE");
    lab.notice("unit4");
    let late = lab.pick_up(&fourth);
    lab.accept_on(&late, "INVITE").at_priority(NORMAL).indicates(&[Emergency(false)]);
}

#[test]
fn a_participant_cannot_borrow_another_users_rights() {
    let mut lab = Lab::denying(&["emergency"]);
    let (first, _) = lab.two_in_call(fire("unit1"));
    let borrowed = first.reinvite().element("mcptt-calling-user-id", &id("unit2"));
    lab.ask(borrowed.emergency(), 403);
}

#[test]
fn an_emergency_that_a_joiner_brings_stops_tng3() {
    let mut lab = Lab::timed();
    lab.two_in_call(fire("unit1"));
    lab.advance(secs(TNG3 - 2));
    lab.call(fire("unit3").emergency());
    lab.settle();
    lab.quiet_for(TNG2);
    assert!(lab.settle().iter().all(|request| request.method() != Some("BYE")));
}

#[test]
fn a_cancellation_that_comes_too_late_is_accepted_at_the_old_priority() {
    let mut lab = Lab::new();
    let (first, _) = lab.two_in_call(fire("unit1"));
    lab.change(first.reinvite().ending_emergency().priority(EMERGENCY));
    lab.change(first.reinvite().ending_peril().priority(IMMINENT_PERIL));
    lab.group_is_at(&first, NORMAL);
}

on_server! {
    an_emergency_call_invites_with_its_alert_and_lasts_until_tng2_expires,
    an_imminent_peril_call_invites_at_its_priority,
    an_emergency_call_ends_a_peril_that_outlasted_its_call,
    a_priority_call_affiliates_its_caller,
    what_the_caller_was_not_granted_follows_in_an_info,
    one_who_joins_with_an_emergency_upgrades_the_call,
    a_further_emergency_is_told_to_every_member,
    one_who_joins_in_peril_upgrades_the_call_or_is_reported,
    one_who_joins_hears_what_was_not_granted,
    a_participant_upgrades_the_call_and_cancels_again,
    an_upgrade_lasts_until_tng2_expires,
    another_users_alert_is_cancelled_once,
    a_change_that_is_not_allowed_is_refused,
    a_cancellation_that_is_not_allowed_says_what_still_stands,
    a_change_that_is_partly_granted_is_followed_by_an_info,
    a_participant_declares_a_peril_and_cancels_it,
    one_who_accepts_late_hears_what_has_changed,
    a_participant_cannot_borrow_another_users_rights,
    an_emergency_that_a_joiner_brings_stops_tng3,
    a_cancellation_that_comes_too_late_is_accepted_at_the_old_priority,
}
