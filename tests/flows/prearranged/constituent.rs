//! Our groups in a temporary group of the MCPTT system (6.6.4; TR 24.883 110.1.1.5; TS 24.379
//! 10.1.1.5).

use super::scenes::*;

pub(super) const TASK_FORCE: &str = "sip:taskforce@mcptt.example";
const OFFICER: &str = "sip:officer@mcptt.example";
const REGROUPED: &str = "148 MCPTT group is regrouped";
const HAS_FOCUS: &str = "128 isfocus already assigned";

pub(super) fn regrouped(fire_keys: &str, more: &str) -> Lab {
    let parts = listing("constituents", &["fire", "ops"]);
    let head = format!("[[group]]\nid = {TASK_FORCE:?}\nkind = \"prearranged\"\nhome = \"peer\"");
    fire_lab(fire_keys, &format!("{head}\nmembers = []\n{parts}{more}"))
}

/// The controlling function's INVITE for "fire", in a call that `user` began.
pub(super) fn from_partner(user: &str) -> Draft {
    let invite = fire(user).header("Contact", FOCUS).element("mcptt-calling-group-id", TASK_FORCE);
    invite.header("P-Asserted-Identity", &format!("<{PARTNER}>"))
}

fn to_task_force(user: &str) -> Draft {
    group_call(user, TASK_FORCE)
}

/// 6.6.4.1.2.
#[track_caller]
fn invites_a_member(invite: &Seen) -> &Seen {
    assert!(invite.sdp().unwrap().contains("a=ptime:20"), "{}", invite.text);
    has_floor_priority(invite.is_invitation(TASK_FORCE).warns(REGROUPED), 7)
}

#[track_caller]
fn has_floor_priority(message: &Seen, priority: u8) -> &Seen {
    assert!(
        message.sdp().unwrap().contains(&format!("mc_priority={priority}")),
        "{}",
        message.text
    );
    message
}

/// 6.6.4.2.2.
#[track_caller]
fn is_from_a_constituent(response: &Seen) -> &Seen {
    assert!(!response.header("Contact").unwrap().contains("isfocus"));
    response.mentions("Contact", "+g.3gpp.mcptt;").mentions("Contact", ICSI_TAG);
    response.asserts_the_controlling_role().mentions("Supported", "tdialog")
}

#[track_caller]
fn joins_the_temporary_group(ok: &Seen) {
    has_floor_priority(is_from_a_constituent(ok).describes_our_media(), 5);
    ok.with("Session-Expires", "1800;refresher=uac").mentions("Require", "timer");
    ok.has("mcptt-called-party-id", "fire").has("floor-state", "floor-idle");
}

#[test]
fn the_partner_asks_whether_a_user_may_start_the_call() {
    let mut lab = regrouped(&listing("may_not_initiate", &["unit2"]), "");
    let options = |user, group| {
        Draft::new("OPTIONS", &id("controlling"))
            .header("P-Asserted-Identity", &format!("<{PARTNER}>"))
            .element("mcptt-request-uri", &id(group))
            .element("mcptt-calling-user-id", &id(user))
    };
    for (group, kind) in [("fire", "prearranged"), ("ops", "chat")] {
        let yes = lab.ask(options("unit1", group), 200);
        yes.warns("147 user is authorized to initiate a temporary group call");
        yes.has("session-type", kind).asserts_the_controlling_role();
        lab.ask(options("unit5", group), 403).warns(MAY_NOT_START);
    }
    lab.ask(options("unit2", "fire"), 403).warns(MAY_NOT_START);
    lab.ask(options("unit1", "nothing"), 404).warns("113 group document does not exist");
    lab.ask(options("unit1", "fire").without("P-Asserted-Identity"), 403).lacks("Warning");
    lab.ask(Draft::new("OPTIONS", &id("controlling")), 200).lacks("Warning");
    regrouped("disabled = true", "").ask(options("unit1", "fire"), 403);
}

#[test]
fn a_route_names_the_controlling_function_of_the_temporary_group() {
    const COUNTY: &str = "sip:controlling@county.example";
    let route = format!("[[route]]\nto = [{TASK_FORCE:?}]\ncontrolling = {COUNTY:?}");
    let mut lab = regrouped("", &route);
    for (asker, status) in [(COUNTY, 200), ("sip:other@county.example", 403)] {
        let options = Draft::new("OPTIONS", &id("controlling"))
            .header("P-Asserted-Identity", &format!("<{asker}>"))
            .element("mcptt-request-uri", &id("fire"))
            .element("mcptt-calling-user-id", &id("unit1"));
        lab.ask(options, status);
    }
    let call = lab.send(to_task_force("unit1"));
    let upward = lab.expect_for(TASK_FORCE, "INVITE");
    assert_eq!(upward.request_uri(), COUNTY);
    lab.reply(&upward, 100);
    lab.ask(call.companion("CANCEL"), 200);
    lab.expect(&call, 487);
    lab.cancelled(&upward);
}

#[test]
fn a_call_to_a_regrouped_group_is_sent_to_the_temporary_group() {
    let moved = regrouped("", "").ask(fire("unit1"), 302);
    assert_eq!(moved.contact(), PARTNER);
    moved.has("mcptt-request-uri", TASK_FORCE);
}

#[test]
fn our_member_starts_the_temporary_groups_call() {
    let named = |call: Draft| call.element("associated-group-id", &id("fire"));
    for call in [to_task_force("unit1"), named(to_task_force("unit1")), named(fire("unit1"))] {
        let mut lab = regrouped("", "");
        let call = lab.send(call.header("Answer-Mode", "Manual"));
        let upward = lab.expect_for(TASK_FORCE, "INVITE");
        assert_eq!(upward.request_uri(), PARTNER);
        for tag in ["+g.3gpp.mcptt;", ICSI_TAG, "isfocus"] {
            upward.mentions("Contact", tag);
        }
        // TS 24.379 6.3.4.1.4 names the group as the caller, and TS 29.379 6.6.4.1.4 the user.
        if is_server() {
            upward.by("fire").lacks("required");
        } else {
            upward.by("unit1").has("mcptt-calling-group-id", "fire").lacks("required");
        }
        upward
            .asserts_the_controlling_role()
            .describes_our_media()
            .has("session-type", "prearranged");
        upward.with("Session-Expires", "1800").mentions("Supported", "timer");
        upward.mentions("P-Asserted-Service", "icsi.mcptt");
        upward.mentions("Accept-Contact", ICSI_TAG).mentions("Accept-Contact", "+g.3gpp.mcptt;");
        lab.expect_nothing();

        let partner = lab.pick_up(&upward);
        let (first, ok) = lab.connected(&call);
        accepts_the_call(&ok).warns(REGROUPED);
        for user in ["unit2", "unit4"] {
            invites_a_member(&lab.decline(user)).by("unit1").with("Answer-Mode", "Manual");
        }
        assert_eq!(lab.engine.census().timers, 0, "TNG3 is the controlling function's");
        lab.change(partner.reinvite().element("mcptt-calling-user-id", OFFICER).emergency());
        lab.accept_on(&first, "INVITE").by(OFFICER).at_priority(EMERGENCY);
        lab.hang_up(&first);
        lab.expect_release(&[&partner]);
    }
}

#[test]
fn our_members_request_is_checked_before_it_is_passed_on() {
    let mut lab = regrouped(&listing("may_not_initiate", &["unit2"]), "");
    refuses_bad_invites(&mut lab, &to_task_force("unit1"));
    lab.ask(to_task_force("unit2"), 403).warns(MAY_NOT_START);
    lab.ask(to_task_force("unit3"), 403).warns(NOT_AFFILIATED);
    lab.ask(to_task_force("unit1").emergency().imminent_peril(), 403).warns(INVALID_MIX);
    lab.ask(to_task_force("unit4").emergency(), 403).indicates(&[Emergency(false), Alert(false)]);
    lab.ask(to_task_force("unit4").imminent_peril(), 403).indicates(&[Peril(false)]);
    let unplanned = to_task_force("unit1").element("associated-group-id", &id("fire"));
    Lab::new().ask(unplanned, 403).mentions("Warning", "100 ");
    regrouped("disabled = true", "").ask(to_task_force("unit1"), 403).mentions("Warning", "115 ");
}

#[test]
fn congestion_refuses_an_ordinary_call_from_either_side() {
    let mut lab = regrouped("", "[limits]\ncongested_at = 30");
    lab.congest();
    for call in [to_task_force("unit1"), from_partner("unit1")] {
        lab.ask(call, 500).with("Retry-After", "5");
    }
}

#[test]
fn our_members_emergency_goes_up_and_then_to_the_others() {
    let mut lab = regrouped(&listing("required", &["unit4"]), "");
    let call = lab.send(to_task_force("unit1").emergency().with_alert());
    let upward = lab.expect_for(TASK_FORCE, "INVITE");
    upward.at_priority(EMERGENCY).details_the_alert().has("required", "true");
    lab.pick_up(&upward);
    lab.connected(&call);
    for user in ["unit2", "unit4"] {
        let invite = lab.decline(user);
        invite.at_priority(EMERGENCY).indicates(&[Emergency(true), Alert(true)]);
        assert!(invite.part(LOCATION_TYPE).is_some());
    }
}

#[test]
fn if_the_partner_refuses_we_control_the_call_ourselves() {
    let mut lab = regrouped("", "");
    let call = lab.send(to_task_force("unit1"));
    lab.decline(TASK_FORCE);
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    invite.is_invitation("fire").lacks("Warning");
    let second = lab.pick_up(&invite);
    let (first, ok) = lab.connected(&call);
    ok.lacks("Warning");
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
}

#[test]
fn a_caller_who_gives_up_cancels_our_request_too() {
    let mut lab = regrouped("", "");
    let call = lab.send(to_task_force("unit1"));
    let upward = lab.expect_for(TASK_FORCE, "INVITE");
    lab.reply(&upward, 100);
    lab.ask(call.companion("CANCEL"), 200);
    lab.expect(&call, 487);
    lab.cancelled(&upward);
}

#[test]
fn the_partners_call_is_passed_on_to_our_members() {
    let mut lab = regrouped("", "");
    let Ringing { call, second, fourth } = lab.ring(from_partner("unit1"));
    invites_a_member(&second).by("unit1").lacks("Answer-Mode").lacks("Resource-Priority");
    lab.reply(&second, 180);
    is_from_a_constituent(&lab.expect(&call, 183)).lacks("required");
    lab.reply(&fourth, 180);
    lab.reply_with(&fourth, unconfirmed(&fourth));
    lab.expect_nothing();
    lab.reply_with(&second, Draft::response(&second, 200).header("Warning", &warning("150 odd")));
    joins_the_temporary_group(lab.connected(&call).1.warns("150 odd"));
    lab.call(fire("unit1")).1.warns(EXISTS);
}

#[test]
fn an_unconfirmed_answer_is_enough_for_the_partner() {
    let mut lab = regrouped("", "");
    let Ringing { call, second, .. } = lab.ring(from_partner("unit1"));
    lab.reply_with(&second, unconfirmed(&second));
    joins_the_temporary_group(&lab.connected(&call).1);
}

#[test]
fn the_partner_is_told_of_required_members_and_waits_for_them() {
    for status in [200, 486] {
        let mut lab = regrouped(&listing("required", &["unit4"]), "");
        let call = lab.send(from_partner("unit1"));
        is_from_a_constituent(&lab.expect(&call, 183)).has("required", "true");
        let [second, fourth] = ["unit2", "unit4"].map(|user| lab.expect_for(user, "INVITE"));
        lab.pick_up(&second);
        lab.expect_nothing();
        lab.reply(&fourth, status);
        lab.connected(&call);
    }
}

#[test]
fn the_partner_gets_the_best_refusal_when_all_decline() {
    let mut lab = regrouped("", "[policy]\nearly_progress = true");
    let call = lab.send(from_partner(OFFICER));
    lab.expect(&call, 183).lacks("required");
    lab.decline("unit1");
    lab.decline("unit2");
    let last = lab.expect_for("unit4", "INVITE");
    lab.reply(&last, 603);
    lab.expect(&call, 603);
}

#[test]
fn an_invite_that_we_cannot_take_part_in_is_refused() {
    let mut lab = regrouped("", "[policy]\naccept_any_regrouping = true");
    refuses_bad_invites(&mut lab, &from_partner(OFFICER));
    lab.ask(from_partner(OFFICER).without("P-Asserted-Identity"), 403).warns(HAS_FOCUS);
    let rival = from_partner(OFFICER).element("mcptt-calling-group-id", "sip:rival@mcptt.example");
    lab.ask(rival, 403).warns(HAS_FOCUS);
    lab.ask(from_partner(OFFICER).element("mcptt-request-uri", &id("nothing")), 404);
    for user in ["unit1", "unit2", "unit4"] {
        lab.ask(publish(user, "fire").expires(0), 200);
    }
    lab.ask(from_partner("radio1"), 480);
}

#[test]
fn the_partners_emergency_is_ours_until_it_cancels() {
    let mut lab = regrouped("", "");
    let Ringing { call, second, .. } = lab.ring(from_partner(OFFICER).emergency().with_alert());
    second.at_priority(EMERGENCY).by(OFFICER).indicates(&[Emergency(true), Alert(true)]);
    lab.decline("unit1");
    let second = lab.pick_up(&second);
    let (partner, _) = lab.connected(&call);
    lab.group_is_at(&second, EMERGENCY);
    assert_eq!(lab.engine.census().timers, 1, "TNG2 runs");
    lab.change(partner.reinvite().ending_emergency().ending_alert());
    lab.accept_on(&second, "INVITE").at_priority(NORMAL);
    for user in ["unit1", "unit4"] {
        lab.notice(user).indicates(&[Emergency(false), Alert(false)]);
    }
    assert_eq!(lab.engine.census().timers, 0, "TNG3 is the controlling function's");
}

#[test]
fn a_call_that_is_going_on_is_merged_and_split_again() {
    let timed_out = |lab: &str| format!("{}\naccept_any_regrouping = true", timed(lab));
    let mut lab = Lab::configured(timed_out);
    let (first, second) = lab.two_in_call(fire("unit1"));
    refuses_bad_invites(&mut lab, &from_partner(OFFICER));
    let (partner, ok) = lab.call(from_partner(OFFICER));
    joins_the_temporary_group(&ok);
    lab.ask(from_partner(OFFICER), 403).warns(HAS_FOCUS);
    lab.quiet_for(2 * TNG3);
    lab.hang_up(&partner);
    lab.quiet_for(TNG3);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn a_merge_brings_the_partners_priority_and_a_split_may_end_the_call() {
    for (edit, priority) in
        [(Draft::emergency as Edit, EMERGENCY), (Draft::imminent_peril, IMMINENT_PERIL)]
    {
        let mut lab = Lab::with_policy("accept_any_regrouping = true");
        let (first, second) = lab.two_in_call(fire("unit1"));
        let (partner, _) = lab.call(edit(from_partner(OFFICER)));
        for leg in [&first, &second] {
            lab.accept_on(leg, "INVITE").by(OFFICER).at_priority(priority);
        }
        lab.hang_up(&first);
        lab.hang_up(&partner);
        lab.expect_release(&[&second]);
    }
}

#[test]
fn a_call_with_no_floor_control_gets_none() {
    let mut lab = regrouped("", "");
    let speech = OFFER.split("m=application").next().unwrap();
    let Ringing { call, second, .. } = lab.ring(from_partner("unit1").sdp(speech));
    lab.pick_up(&second);
    for message in [&second, &lab.connected(&call).1] {
        assert!(!message.sdp().unwrap().contains("m=application"), "{}", message.text);
    }
}

#[test]
fn a_call_that_loses_its_controlling_function_is_ours_to_time_again() {
    let mut lab = Lab::configured(|lab| format!("{}\naccept_any_regrouping = true", timed(lab)));
    let (first, second) = lab.two_in_call(fire("unit1"));
    let (partner, _) = lab.call(from_partner(OFFICER));
    lab.change(first.reinvite().imminent_peril());
    let news = lab.expect_on(&partner, "INVITE");
    lab.reply(&news, 481);
    lab.settle();
    lab.quiet_for(TNG3);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn the_partners_emergency_in_a_chat_call_is_not_echoed_to_it() {
    let mut lab = Lab::with_policy("accept_any_regrouping = true");
    let member = lab.join("unit1", "ops");
    let (partner, _) = lab.call(from_partner(OFFICER).element("mcptt-request-uri", &id("ops")));
    lab.change(partner.reinvite().emergency());
    lab.accept_on(&member, "INVITE").by(OFFICER).at_priority(EMERGENCY);
    lab.decline("unit2");
    lab.decline("unit4");
}

on_server! {
    the_partner_asks_whether_a_user_may_start_the_call,
    a_call_to_a_regrouped_group_is_sent_to_the_temporary_group,
    our_member_starts_the_temporary_groups_call,
    our_members_request_is_checked_before_it_is_passed_on,
    congestion_refuses_an_ordinary_call_from_either_side,
    our_members_emergency_goes_up_and_then_to_the_others,
    if_the_partner_refuses_we_control_the_call_ourselves,
    a_caller_who_gives_up_cancels_our_request_too,
    the_partners_call_is_passed_on_to_our_members,
    an_unconfirmed_answer_is_enough_for_the_partner,
    the_partner_is_told_of_required_members_and_waits_for_them,
    the_partner_gets_the_best_refusal_when_all_decline,
    an_invite_that_we_cannot_take_part_in_is_refused,
    the_partners_emergency_is_ours_until_it_cancels,
    a_call_that_is_going_on_is_merged_and_split_again,
    a_merge_brings_the_partners_priority_and_a_split_may_end_the_call,
    a_call_with_no_floor_control_gets_none,
    a_call_that_loses_its_controlling_function_is_ours_to_time_again,
    the_partners_emergency_in_a_chat_call_is_not_echoed_to_it,
}
