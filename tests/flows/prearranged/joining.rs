//! Entering a call that is going on (10.1.4.2 step 15, 10.1.4.5.1, 10.1.4.6).

use super::scenes::*;

/// A call of unit1 and unit2, and the two ways in which a user can ask to enter it.
fn ongoing(lab: &mut Lab, user: &str) -> (Leg, Leg, [Draft; 2]) {
    let (first, second) = lab.two_in_call(fire("unit1"));
    let session =
        lab.history.iter().find(|seen| seen.method() == Some("INVITE")).unwrap().contact();
    (first, second, [fire(user), fire(user).uri(&session)])
}

#[test]
fn a_member_joins_by_the_group_or_by_the_session() {
    for way in 0..2 {
        let mut lab = Lab::new();
        let (first, second, ways) = ongoing(&mut lab, "unit4");
        let (fourth, ok) = lab.call(ways[way].clone());
        accepts_the_call(&ok);
        if way == 0 {
            ok.warns(EXISTS)
        } else {
            ok.lacks("Warning")
        };
        lab.group_is_at(&fourth, NORMAL);
        lab.hang_up(&first);
        lab.expect_nothing();
        lab.hang_up(&second);
        lab.expect_release(&[&fourth]);
    }
}

#[test]
fn one_who_may_not_enter_is_refused() {
    let mut lab = fire_lab(&listing("may_not_join", &["unit4"]), "");
    let (.., ways) = ongoing(&mut lab, "unit4");
    let by = |way: &Draft, user| way.clone().element("mcptt-calling-user-id", &id(user));
    for way in &ways {
        refuses_bad_invites(&mut lab, way);
        lab.ask(way.clone(), 403).warns(MAY_NOT_JOIN);
        lab.ask(by(way, "unit3"), 403).warns(NOT_AFFILIATED);
    }
    lab.ask(by(&ways[1], "unit5"), 403).warns(MAY_NOT_JOIN);
}

#[test]
fn a_session_that_is_over_cannot_be_rejoined() {
    let mut lab = Lab::new();
    let (first, second, [_, rejoin]) = ongoing(&mut lab, "unit4");
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
    lab.ask(rejoin, 404);
}

#[test]
fn congestion_refuses_a_rejoin_and_an_ordinary_reinvite() {
    let mut lab = Lab::small("");
    let (first, second, [_, rejoin]) = ongoing(&mut lab, "unit4");
    lab.congest();
    for request in [rejoin, first.reinvite()] {
        lab.ask(request, 500).with("Retry-After", "5");
    }
    lab.change(first.reinvite().emergency());
    lab.accept_on(&second, "INVITE");
}

#[test]
fn a_full_call_admits_only_one_who_may_pre_empt() {
    for (pre_empt, priority, way) in [(true, 9, 0), (true, 9, 1), (false, 9, 0), (true, 7, 1)] {
        let mut lab = Lab::configured(|lab| {
            let [group, user] = ["fire", "unit4"].map(|name| format!("id = {:?}", id(name)));
            let lab = lab.replace(&group, &format!("{group}\nmax_participants = 2"));
            let lab = lab.replace(&user, &format!("{user}\npriority = {priority}"));
            format!("{lab}\n[policy]\npre_empt = {pre_empt}")
        });
        let call = lab.send(fire("unit1"));
        let invite = lab.expect_for("unit2", "INVITE");
        let second = lab.pick_up(&invite);
        let session = lab.connected(&call).1.contact();
        let entry = [fire("unit4"), fire("unit4").uri(&session)][way].clone();
        if pre_empt && priority > 7 {
            lab.call(entry);
            lab.expect_release(&[&second]);
        } else {
            lab.ask(entry, 486).warns(TOO_MANY);
        }
    }
}

#[test]
fn two_who_start_the_call_at_once_meet_in_it() {
    let mut lab = Lab::new();
    let Ringing { call, second, .. } = lab.ring(fire("unit1"));
    lab.call(fire("unit2")).1.warns(EXISTS);
    lab.cancelled(&second);
    lab.connected(&call);
}

#[test]
fn a_chat_call_can_be_rejoined_too() {
    let mut lab = Lab::new();
    let (first, ok) = lab.call(chat("unit1", "ops"));
    let (second, _) = lab.call(chat("unit2", "ops").uri(&ok.contact()));
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
}

#[test]
fn an_emergency_is_not_lost_in_a_rejoin() {
    let mut lab = Lab::new();
    let (first, second, [_, rejoin]) = ongoing(&mut lab, "unit3");
    lab.call(rejoin.emergency());
    for leg in [&first, &second] {
        lab.accept_on(leg, "INVITE").at_priority(EMERGENCY);
    }
}

#[test]
fn one_who_affiliates_is_invited_and_one_who_deaffiliates_is_removed() {
    let mut lab = Lab::new();
    lab.two_in_call(fire("unit1"));
    lab.ask(publish("unit4", "fire"), 200);
    lab.expect_nothing();
    lab.ask(publish("unit3", "fire"), 200);
    let invite = lab.expect_for("unit3", "INVITE");
    invite.is_invitation("fire").by("unit1").indicates(&[]);
    let third = lab.pick_up(&invite);
    lab.ask(publish("unit3", "fire").expires(0), 200);
    lab.expect_release(&[&third]);
    lab.ask(publish("unit3", "fire").expires(0), 200);
}

#[test]
fn a_late_entry_tells_of_the_latest_emergency_and_of_no_other_users_alert() {
    let mut lab = Lab::new();
    let (_, second) = lab.two_in_call(fire("unit1").emergency().with_alert());
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").by("unit1").at_priority(EMERGENCY).details_the_alert();
    lab.ask(publish("unit3", "fire").expires(0), 200);
    lab.change(second.reinvite().emergency());
    lab.settle();
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").by("unit2").indicates(&[Emergency(true), Alert(false)]).details_no_alert();
}

#[test]
fn nobody_is_invited_late_to_a_chat_call_or_to_a_full_one() {
    let mut lab = fire_lab("max_participants = 2", "");
    lab.ordinary_call();
    let call = lab.send(fire("unit1"));
    let invite = lab.expect_for("unit2", "INVITE");
    lab.pick_up(&invite);
    lab.connected(&call);
    for group in ["ops", "fire"] {
        lab.ask(publish("unit3", group), 200);
    }
}

#[test]
fn a_private_call_cannot_be_joined() {
    let mut lab = Lab::new();
    lab.connect(&["radio1"]);
    lab.skip_news("affiliated");
    let call_user = shall_engine::Action::CallUser { user: identity("unit1") };
    lab.command("radio1", call_user, Default::default(), 202);
    let invite = lab.expect_for("unit1", "INVITE");
    lab.ask(fire("unit2").uri(&invite.contact()), 404);
    lab.reply(&invite, 486);
    lab.news("radio1", "call-ended");
}

#[test]
fn a_user_in_an_emergency_never_gives_way() {
    for (way, both) in [(0, false), (1, false), (0, true), (1, true)] {
        let mut lab = Lab::configured(|lab| {
            let [group, user] = ["fire", "unit4"].map(|name| format!("id = {:?}", id(name)));
            let lab = lab.replace(&group, &format!("{group}\nmax_participants = 2"));
            lab.replace(&user, &format!("{user}\npriority = 9")) + "\n[policy]\npre_empt = true"
        });
        let call = lab.send(fire("unit1"));
        let invite = lab.expect_for("unit2", "INVITE");
        let second = lab.pick_up(&invite);
        let (first, ok) = lab.connected(&call);
        lab.change(second.reinvite().emergency());
        lab.accept_on(&first, "INVITE");
        let entry = [fire("unit4"), fire("unit4").uri(&ok.contact())][way].clone();
        if both {
            lab.change(first.reinvite().emergency());
            lab.settle();
            lab.ask(entry, 486).warns(TOO_MANY);
        } else {
            lab.call(entry);
            lab.expect_release(&[&first]);
        }
    }
}

on_server! {
    a_member_joins_by_the_group_or_by_the_session,
    one_who_may_not_enter_is_refused,
    a_session_that_is_over_cannot_be_rejoined,
    congestion_refuses_a_rejoin_and_an_ordinary_reinvite,
    a_full_call_admits_only_one_who_may_pre_empt,
    two_who_start_the_call_at_once_meet_in_it,
    a_chat_call_can_be_rejoined_too,
    an_emergency_is_not_lost_in_a_rejoin,
    one_who_affiliates_is_invited_and_one_who_deaffiliates_is_removed,
    a_late_entry_tells_of_the_latest_emergency_and_of_no_other_users_alert,
    nobody_is_invited_late_to_a_chat_call_or_to_a_full_one,
    a_user_in_an_emergency_never_gives_way,
}
