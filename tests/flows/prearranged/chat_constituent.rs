//! The chat group "ops" in a temporary group of the partner (TS 24.379 10.1.2.5).

use super::constituent::{TASK_FORCE, from_partner, regrouped};
use super::scenes::*;

const OFFICER: &str = "sip:officer@mcptt.example";
const REGROUPED: &str = "148 MCPTT group is regrouped";
const HAS_FOCUS: &str = "128 isfocus already assigned";
const ANY: &str = "accept_any_regrouping = true";

fn for_ops() -> Draft {
    from_partner(OFFICER).element("mcptt-request-uri", &id("ops"))
}

/// A member of "ops" names the temporary group, as a redirection tells it to.
fn upwards(user: &str) -> Draft {
    chat(user, TASK_FORCE).element("associated-group-id", &id("ops"))
}

#[track_caller]
fn joins_the_temporary_group(ok: &Seen) {
    ok.asserts_the_controlling_role().describes_our_media().mentions("Require", "timer");
    ok.has("mcptt-called-party-id", "ops").has("floor-state", "floor-idle");
}

#[test]
fn the_partner_is_answered_at_once_and_members_join_when_they_like() {
    let mut lab = regrouped("", "");
    let (partner, ok) = lab.call(for_ops());
    joins_the_temporary_group(&ok);
    lab.expect_nothing();
    let (first, ok) = lab.call(chat("unit1", "ops"));
    ok.is_from_the_focus();
    lab.ask(chat("unit5", "ops"), 403).warns(NOT_AFFILIATED);
    lab.hang_up(&partner);
    lab.expect_release(&[&first]);
}

#[test]
fn a_stranger_stays_out_of_the_call_that_goes_on_without_the_partner() {
    let mut lab = regrouped("", "");
    let (partner, _) = lab.call(for_ops());
    lab.join("unit1", "ops");
    lab.join("unit2", "ops");
    lab.hang_up(&partner);
    lab.ask(chat("unit5", "ops"), 403).warns(NOT_AFFILIATED);
}

#[test]
fn the_partners_invite_is_checked_with_or_without_a_call() {
    for is_ongoing in [false, true] {
        let mut lab = Lab::with_policy(ANY);
        is_ongoing.then(|| lab.ordinary_call());
        refuses_bad_invites(&mut lab, &for_ops());
        lab.ask(for_ops().without("P-Asserted-Identity"), 403).warns(HAS_FOCUS);
        lab.call(for_ops());
        lab.ask(for_ops(), 403).warns(HAS_FOCUS);
    }
    let rival = for_ops().element("mcptt-calling-group-id", "sip:rival@mcptt.example");
    regrouped("", "").ask(rival, 403).warns(HAS_FOCUS);
    let mut lab = regrouped("", "[limits]\ncongested_at = 30");
    lab.congest();
    lab.ask(for_ops(), 500).with("Retry-After", "5");
}

#[test]
fn the_partners_priority_call_summons_the_members() {
    for (edit, priority, indication) in [
        (Draft::emergency as Edit, EMERGENCY, "emergency-ind"),
        (Draft::imminent_peril, IMMINENT_PERIL, "imminentperil-ind"),
    ] {
        for is_ongoing in [false, true] {
            let mut lab = Lab::with_policy(ANY);
            let first = is_ongoing.then(|| lab.join("unit1", "ops"));
            lab.call(edit(for_ops()));
            let mut told = vec![lab.decline("unit2"), lab.decline("unit4")];
            told.push(match &first {
                Some(first) => lab.accept_on(first, "INVITE"),
                None => lab.decline("unit1"),
            });
            for news in told {
                news.by(OFFICER).at_priority(priority).has(indication, "true");
            }
        }
    }
}

#[test]
fn a_chat_call_is_merged_and_split_again_and_its_subscribers_know() {
    let mut lab = Lab::configured(|lab| format!("{}\n{ANY}", timed(lab)));
    let (first, second) = lab.ordinary_call();
    let watcher = lab.subscribe(watch_call(&first)).0;
    let (partner, ok) = lab.call(for_ops());
    joins_the_temporary_group(&ok);
    let subscribe = lab.expect_for(TASK_FORCE, "SUBSCRIBE");
    let report = lab.grant(&subscribe, LONGEST);
    lab.ask(report.report(1, &["unit5"]), 200);
    lab.notified(&watcher);
    let fourth = lab.join("unit4", "ops");
    lab.notified(&watcher).tells_of("ops", "unit1", &["unit5", "unit1", "unit2", "unit4"]);
    lab.quiet_for(2 * TNG3);

    lab.hang_up(&partner);
    lab.notified(&watcher).tells_of("ops", "unit1", &["unit1", "unit2", "unit4"]);
    lab.unsubscribed(&report);
    lab.quiet_for(TNG3);
    lab.notified(&watcher).is_last("noresource");
    lab.expect_release(&[&first, &second, &fourth]);
}

#[test]
fn policy_may_refuse_every_partner_or_only_a_merge() {
    for invite in [for_ops(), from_partner(OFFICER)] {
        regrouped("", "[policy]\nmutual_aid = \"none\"").ask(invite.clone(), 403).warns(HAS_FOCUS);
        let mut lab = Lab::with_policy(&format!("{ANY}\nmerge_calls = false"));
        lab.ordinary_call();
        lab.two_in_call(fire("unit1"));
        lab.ask(invite, 403).warns(HAS_FOCUS);
    }
}

#[test]
fn a_member_starts_the_temporary_groups_call_and_nobody_is_invited() {
    let mut lab = regrouped("", "");
    let call = lab.send(upwards("unit3"));
    let upward = lab.expect_for(TASK_FORCE, "INVITE");
    upward
        .by(if is_server() { "ops" } else { "unit3" })
        .has("session-type", "prearranged")
        .describes_our_media();
    lab.expect_nothing();
    let partner = lab.pick_up(&upward);
    let (third, ok) = lab.connected(&call);
    accepts_the_call(&ok).warns(REGROUPED);
    assert_eq!(lab.engine.census().timers, 0, "TNG3 is the controlling function's");

    lab.ask(alert("unit1", "ops"), 200);
    lab.receipt("unit1");
    lab.notices(&["unit2", "unit3", "unit4"]);
    lab.change(third.reinvite().imminent_peril());
    lab.accept_on(&partner, "INVITE").by("unit3").at_priority(IMMINENT_PERIL);
    assert_eq!(lab.settle().len(), 3, "the other affiliated members are invited");
    lab.hang_up(&third);
    lab.expect_release(&[&partner]);
}

#[test]
fn a_members_request_is_checked_before_it_is_passed_on() {
    let mut lab = regrouped("", "[limits]\ncongested_at = 30");
    refuses_bad_invites(&mut lab, &upwards("unit1"));
    lab.ask(upwards("unit5"), 403).warns("106 user not authorised to join chat group");
    lab.ask(upwards("unit4").emergency(), 403).indicates(&[Emergency(false), Alert(false)]);
    lab.advance(secs(40));
    lab.congest();
    for call in [upwards("unit1"), upwards("unit1").priority(EMERGENCY)] {
        lab.ask(call, 500).with("Retry-After", "5");
    }
}

#[test]
fn a_members_emergency_reaches_the_group_whatever_the_partner_answers() {
    for status in [200, 486] {
        let mut lab = regrouped("", "");
        let call = lab.send(upwards("unit1").emergency().with_alert());
        let upward = lab.expect_for(TASK_FORCE, "INVITE");
        upward.by("unit1").has("mcptt-calling-group-id", "ops").at_priority(EMERGENCY);
        lab.reply(&upward, status);
        assert_eq!(lab.connected(&call).1.header("Warning").is_some(), status == 200);
        for user in ["unit2", "unit4"] {
            lab.decline(user).by("unit1").at_priority(EMERGENCY).details_the_alert();
        }
    }
}

on_server! {
    a_stranger_stays_out_of_the_call_that_goes_on_without_the_partner,
    the_partner_is_answered_at_once_and_members_join_when_they_like,
    the_partners_invite_is_checked_with_or_without_a_call,
    the_partners_priority_call_summons_the_members,
    a_chat_call_is_merged_and_split_again_and_its_subscribers_know,
    policy_may_refuse_every_partner_or_only_a_merge,
    a_member_starts_the_temporary_groups_call_and_nobody_is_invited,
    a_members_request_is_checked_before_it_is_passed_on,
    a_members_emergency_reaches_the_group_whatever_the_partner_answers,
}
