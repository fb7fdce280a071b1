//! Who gets into a chat call (TS 29.379 10.2.3.1.1; TS 24.379 6.3.3.1.17, 6.3.5.2).

use crate::lab::*;

const TOO_MANY: &str = "122 too many participants";

/// The lab where each unit's priority is its number, and unit5 is as unit1 and in "pair" too.
fn ranked(settings: &str) -> Lab {
    Lab::configured(|lab| {
        let mut lab = format!("{lab}\n[policy]\n{settings}").replace(
            "unit3@mcptt.example\"]",
            "unit3@mcptt.example\", \"sip:unit5@mcptt.example\"]",
        );
        for (unit, priority) in [(1, 1), (2, 2), (3, 3), (5, 1)] {
            let line = format!("id = \"sip:unit{unit}@mcptt.example\"");
            lab = lab.replace(&line, &format!("{line}\npriority = {priority}"));
        }
        lab
    })
}

#[test]
fn an_ordinary_call_is_accepted_and_nobody_is_invited() {
    let mut lab = Lab::new();
    let (_, ok) = lab.call(chat("unit4", "ops"));
    ok.is_from_the_focus().describes_our_media().lacks("Warning");
    ok.mentions("Require", "timer").mentions("Supported", "tdialog");
    ok.mentions("Session-Expires", "1800");
    lab.expect_state(NORMAL);
}

#[test]
fn the_participants_of_one_call_share_its_session_identity() {
    let mut lab = Lab::new();
    let calls = [("unit1", "ops"), ("unit2", "ops"), ("unit1", "pair")];
    let [first, second, other] = calls.map(|(user, group)| lab.call(chat(user, group)).1.contact());
    assert_eq!(first, second);
    assert_ne!(first, other);
}

#[test]
fn a_call_needs_both_feature_tags() {
    let mut lab = Lab::new();
    for only in ["+g.3gpp.mcptt", ICSI_TAG] {
        lab.ask(chat("unit1", "ops").header("Accept-Contact", &format!("*;{only}")), 403);
    }
}

#[test]
fn an_invalid_mix_of_indications_gets_warning_150() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    let mixes: [&[_]; 6] = [
        &[("emergency-ind", "true")],
        &[("emergency-ind", "true"), ("alert-ind", "true"), ("imminentperil-ind", "false")],
        &[("emergency-ind", "false"), ("imminentperil-ind", "true")],
        &[("emergency-ind", "false"), ("imminentperil-ind", "false")],
        &[("imminentperil-ind", "true"), ("alert-ind", "false")],
        &[("imminentperil-ind", "false"), ("alert-ind", "true")],
    ];
    for mix in mixes {
        for invite in [chat("unit2", "ops"), leg.reinvite()] {
            let invite = mix.iter().fold(invite, |draft, (name, value)| draft.element(name, value));
            lab.ask(invite, 403).warns(INVALID_MIX);
        }
    }
}

#[test]
fn indications_that_are_false_make_an_ordinary_call_and_need_no_right() {
    let plain = || chat("unit4", "ops");
    let denials = [
        plain().ending_emergency(),
        plain().ending_emergency().ending_alert(),
        plain().ending_peril(),
    ];
    for invite in denials {
        let mut lab = Lab::new();
        lab.call(invite).1.lacks("Warning");
        lab.expect_state(NORMAL);
    }
}

#[test]
fn the_group_must_exist_be_enabled_and_have_the_caller_as_a_member() {
    let mut lab = Lab::with_ops("disabled = true");
    lab.ask(chat("unit1", "nowhere"), 404).warns("113 group document does not exist");
    lab.ask(chat("radio1", "police"), 404).warns("113 group document does not exist");
    lab.ask(chat("unit5", "ops"), 403).warns("115 group is disabled");
    lab.ask(chat("unit5", "pair"), 403).warns("116 user is not part of the MCPTT group");
}

#[test]
fn the_session_type_must_fit_the_group_if_it_is_given() {
    let mut lab = Lab::new();
    lab.ask(chat("unit1", "fire"), 404)
        .warns("117 the group identity indicated in the request is a prearranged group");
    lab.ask(chat("unit1", "ops").element("session-type", "prearranged"), 404)
        .warns("118 the group identity indicated in the request is a chat group");
    lab.call(chat("unit1", "ops").without("session-type"));
}

#[test]
fn a_priority_that_nothing_justifies_is_forbidden() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    for priority in [EMERGENCY, IMMINENT_PERIL] {
        lab.ask(chat("unit2", "ops").priority(priority), 403).lacks(INFO_TYPE);
        lab.ask(chat("unit2", "ops").ending_emergency().priority(priority), 403);
        lab.ask(chat("unit2", "ops").ending_peril().priority(priority), 403);
        lab.ask(leg.reinvite().priority(priority), 403).lacks(INFO_TYPE);
    }
    lab.ask(chat("unit2", "ops").imminent_peril().priority(EMERGENCY), 403);
    lab.ask(leg.reinvite().imminent_peril().priority(EMERGENCY), 403);
    lab.call(chat("unit2", "ops").priority(NORMAL));
}

#[test]
fn a_plain_reinvite_changes_nothing() {
    let mut lab = Lab::new();
    let (first, _) = lab.ordinary_call();
    let ok = lab.change(first.reinvite());
    ok.describes_our_media().is_from_the_focus().mentions("Supported", "tdialog").lacks("Warning");
    lab.expect_state(NORMAL);
}

#[test]
fn an_offer_with_no_codec_of_ours_gets_488_and_changes_nothing() {
    let mut lab = Lab::new();
    let (first, _) = lab.ordinary_call();
    lab.ask(chat("unit3", "ops").emergency().with_unknown_codec(), 488);
    lab.ask(first.reinvite().emergency().with_unknown_codec(), 488);
    lab.expect_state(NORMAL);
    lab.raise_alert("unit1");
}

#[test]
fn joining_affiliates_a_member_for_as_long_as_policy_says() {
    let mut lab = Lab::with_policy("implicit_affiliation_lasts = \"60s\"");
    for user in ["unit3", "unit2"] {
        let leg = lab.join(user, "ops");
        lab.hang_up(&leg);
    }
    lab.ask(alert("unit1", "ops"), 200);
    lab.receipt("unit1");
    lab.notices(&["unit2", "unit3", "unit4"]);
    lab.advance(secs(60));
    lab.raise_alert("unit1");
}

#[test]
fn a_full_call_is_busy_and_affiliates_nobody() {
    let mut lab = ranked("");
    lab.join("unit1", "pair");
    lab.join("unit2", "pair");
    lab.ask(chat("unit3", "pair"), 486).warns(TOO_MANY);
    lab.ask(chat("unit3", "pair").emergency(), 486).warns(TOO_MANY);
    lab.ask(alert("unit1", "pair"), 200);
    lab.receipt("unit1");
    lab.notice("unit2");
}

#[test]
fn a_higher_priority_pre_empts_the_lowest_and_an_equal_one_does_not() {
    let mut lab = ranked("pre_empt = true");
    let (middle, lowest) = (lab.join("unit2", "pair"), lab.join("unit1", "pair"));
    lab.ask(chat("unit5", "pair"), 486).warns(TOO_MANY);
    let highest = lab.join("unit3", "pair");
    lab.expect_release(&[&lowest]);
    lab.ask(chat("unit1", "pair"), 486);
    lab.hang_up(&highest);
    lab.expect_release(&[&middle]);
}

#[test]
fn congestion_refuses_all_but_an_emergency_call() {
    let mut lab = Lab::small("");
    lab.congest();
    lab.ask(chat("unit1", "ops"), 500).with("Retry-After", "5");
    lab.ask(chat("unit1", "ops").imminent_peril(), 500);
    lab.call(chat("unit1", "ops").emergency());
    lab.decline("unit2");
    lab.decline("unit4");
}

#[test]
fn congestion_refuses_a_reinvite_unless_it_is_an_authorised_upgrade() {
    let mut lab = Lab::small("");
    let (first, fourth) = (lab.join("unit1", "ops"), lab.join("unit4", "ops"));
    lab.congest();
    lab.ask(first.reinvite(), 500).with("Retry-After", "5");
    lab.ask(fourth.reinvite().emergency(), 500);
    lab.ask(fourth.reinvite().imminent_peril(), 500);
    for upgrade in [Draft::imminent_peril, Draft::emergency] {
        lab.change(upgrade(first.reinvite()));
        lab.accept_on(&fourth, "INVITE");
        lab.decline("unit2");
    }
}

#[test]
fn congestion_refuses_emergencies_too_if_policy_says_so() {
    let mut lab = Lab::small("emergencies_beat_congestion = false");
    let first = lab.join("unit1", "ops");
    lab.congest();
    lab.ask(chat("unit2", "ops").emergency(), 500);
    lab.ask(first.reinvite().emergency(), 500);
    lab.ask(first.reinvite().imminent_peril(), 500);
}

#[test]
fn a_waiting_caller_can_be_pre_empted() {
    let mut lab = ranked("pre_empt = true");
    lab.join("unit2", "pair");
    let waiting = lab.correction(chat("unit1", "pair").emergency().priority(NORMAL), None);
    lab.join("unit3", "pair");
    let refusal = lab.take("a refusal", |seen| seen.status().is_some_and(|status| status >= 400));
    lab.send(waiting.invite.companion("ACK").header("To", &refusal.header("To").unwrap()));
    lab.reply(&waiting.update, 200);
}

#[test]
fn pre_empting_the_only_participant_leaves_the_call_timed() {
    let mut lab = Lab::configured(|lab| {
        let third = "id = \"sip:unit3@mcptt.example\"";
        let lab = timed(lab)
            .replace("max_participants = 2", "max_participants = 1\nmaximum_duration = \"10s\"")
            .replace(third, &format!("{third}\npriority = 255"))
            .replacen("may =", "priority = 1\nmay =", 1);
        format!("{lab}\npre_empt = true")
    });
    let (first, third) = (lab.join("unit1", "pair"), lab.join("unit3", "pair"));
    lab.expect_release(&[&first]);
    lab.quiet_for(10);
    lab.expect_release(&[&third]);
}

#[test]
fn a_user_in_an_emergency_never_gives_way() {
    let mut lab = Lab::configured(|lab| {
        let user = format!("id = {:?}", id("unit3"));
        lab.replace(&user, &format!("{user}\npriority = 9")) + "\n[policy]\npre_empt = true"
    });
    let (first, second) = (lab.join("unit1", "pair"), lab.join("unit2", "pair"));
    lab.change(second.reinvite().emergency());
    lab.accept_on(&first, "INVITE");
    lab.call(chat("unit3", "pair").priority(EMERGENCY));
    lab.expect_release(&[&first]);
}

on_server! {
    an_ordinary_call_is_accepted_and_nobody_is_invited,
    the_participants_of_one_call_share_its_session_identity,
    a_call_needs_both_feature_tags,
    an_invalid_mix_of_indications_gets_warning_150,
    indications_that_are_false_make_an_ordinary_call_and_need_no_right,
    the_group_must_exist_be_enabled_and_have_the_caller_as_a_member,
    the_session_type_must_fit_the_group_if_it_is_given,
    a_priority_that_nothing_justifies_is_forbidden,
    a_plain_reinvite_changes_nothing,
    an_offer_with_no_codec_of_ours_gets_488_and_changes_nothing,
    joining_affiliates_a_member_for_as_long_as_policy_says,
    a_full_call_is_busy_and_affiliates_nobody,
    a_higher_priority_pre_empts_the_lowest_and_an_equal_one_does_not,
    congestion_refuses_all_but_an_emergency_call,
    congestion_refuses_a_reinvite_unless_it_is_an_authorised_upgrade,
    congestion_refuses_emergencies_too_if_policy_says_so,
    a_waiting_caller_can_be_pre_empted,
    pre_empting_the_only_participant_leaves_the_call_timed,
    a_user_in_an_emergency_never_gives_way,
}
