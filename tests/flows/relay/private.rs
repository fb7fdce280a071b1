//! What a caller's profile allows in private calls (TS 24.379 11.1.1.3.1, 11.1.2.3).

use super::scenes::*;
use crate::documents::rule;
use crate::lab::*;

/// Asserts that the request is refused both on demand and by REFER.
#[track_caller]
fn refuses_both(stage: &mut Stage, target: &str, edit: impl Fn(Draft) -> Draft, warning: u16) {
    let invite = stage.invite(PRIVATE).part(LIST_TYPE, &list_of(&[&id(target)]));
    stage.refuses(edit(invite), 403, Some(warning));
    let line = stage.establish();
    stage.refuses(stage.refer_for(&line, target, &edit(referral(PRIVATE))), 403, Some(warning));
}

/// The INVITEs that the controlling function gets for a call on demand, and for one by REFER.
#[track_caller]
fn relayed_both(stage: &mut Stage, edit: impl Fn(Draft) -> Draft) -> [Seen; 2] {
    let line = stage.establish();
    let refer = stage.refer_for(&line, "radio1", &edit(referral(PRIVATE)));
    let referred = stage.refer_on(refer);
    [stage.call_with(edit(stage.invite(PRIVATE))).to_controller, referred]
}

/// unit1 may call radio1 alone, in one mode; and may make emergency calls to "ops" alone.
pub(super) fn profiled(mode: &str) -> Stage {
    profiled_with(mode, "")
}

/// The same, with these lines after the configuration.
pub(super) fn profiled_with(mode: &str, extra: &str) -> Stage {
    let uri = |name| format!("<uri-entry>{}</uri-entry>", id(name));
    let (own, listed) = (uri("unit1"), uri("radio1"));
    let entry = format!("<entry entry-info=\"DedicatedGroup\">{}</entry>", uri("ops"));
    let start = format!("<MCPTTGroupInitiation>{entry}</MCPTTGroupInitiation>");
    let mode = format!("allow-{mode}-commencement");
    let rights = [
        "allow-private-call",
        "allow-emergency-group-call",
        "allow-imminent-peril-call",
        "allow-activate-emergency-alert",
        &mode,
    ];
    let profile = format!(
        "<mcptt-user-profile><Status>true</Status><Common><MCPTTUserID>{own}</MCPTTUserID>\
         <PrivateCall><PrivateCallList><PrivateCallURI>{listed}</PrivateCallURI></PrivateCallList></PrivateCall>\
         <MCPTT-group-call><MaxSimultaneousCallsN6>1</MaxSimultaneousCallsN6>\
         <EmergencyCall>{start}</EmergencyCall><ImminentPerilCall>{start}</ImminentPerilCall>\
         <EmergencyAlert>{entry}</EmergencyAlert></MCPTT-group-call></Common>\
         <ruleset>{}</ruleset></mcptt-user-profile>",
        rule("unit1", &rights)
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, profile).unwrap();
    Stage::of(Lab::configured(|_| {
        let lab = shall_server::SERVER_LAB.replacen("id = \"sip:unit1@", "id = \"sip:unit8@", 1);
        let documents = format!("[documents]\nusers = [{:?}]", file.path());
        format!("{lab}\n{documents}\n[policy]\ncontrol_private_calls = false\n{extra}")
    }))
}

#[test]
fn a_profile_limits_whom_a_user_calls_and_how() {
    for (mode, allowed, barred, warning) in
        [("manual", "Manual", "Auto", 125), ("automatic", "Auto", "Manual", 126)]
    {
        let mut stage = profiled(mode);
        refuses_both(&mut stage, "radio2", |r| r, 144);
        refuses_both(&mut stage, "radio1", |r| r.header("Answer-Mode", barred), warning);
        refuses_both(&mut stage, "radio1", |r| r.header("Priv-Answer-Mode", "Auto"), 143);
        for invite in relayed_both(&mut stage, |r| r.header("Answer-Mode", allowed)) {
            invite.with("Answer-Mode", allowed).lacks("Priv-Answer-Mode");
            assert!(invite.part(LIST_TYPE).unwrap().contains("uri=\"sip:radio1@iwf.example\""));
        }
    }
}

#[test]
fn a_profile_sets_n6() {
    let mut stage = profiled("manual");
    stage.call(CHAT);
    stage.refuses(stage.invite(PREARRANGED), 486, Some(103));
}

#[test]
fn a_user_without_the_right_makes_no_private_call() {
    refuses_both(&mut Stage::with("", "make_private_calls = false"), "radio1", |r| r, 107);
}

#[test]
fn a_private_call_has_exactly_one_called_party() {
    let mut stage = Stage::new();
    let line = stage.establish();
    stage.refuses(stage.invite(PRIVATE).without(LIST_TYPE), 403, Some(145));
    let two = list_of(&[&id("radio1"), &id("radio2")]);
    stage.refuses(stage.invite(PRIVATE).part(LIST_TYPE, &two), 403, Some(145));
    let first = uri_for(&id("radio1"), &referral(PRIVATE)).replace('&', "&amp;");
    let two = list_of(&[&first, &id("radio2")]);
    stage.refuses(stage.refer(&line, PRIVATE).part(LIST_TYPE, &two), 403, Some(145));
    stage.refuses(stage.refer(&line, PRIVATE).without(LIST_TYPE), 403, Some(145));

    // A list inside the URI cannot name somebody whom no step has authorised.
    let smuggled = referral(PRIVATE).part(LIST_TYPE, &list_of(&[&id("radio2")]));
    let invite = stage.refer_on(stage.refer_for(&line, "radio1", &smuggled));
    assert!(!invite.body().contains("radio2"));
}

#[test]
fn a_forced_answer_takes_the_place_of_the_answer_mode() {
    let mut stage = Stage::new();
    let asking =
        |mode| move |r: Draft| r.header("Priv-Answer-Mode", mode).header("Answer-Mode", "Manual");
    for invite in relayed_both(&mut stage, asking("Auto")) {
        invite.with("Priv-Answer-Mode", "Auto").lacks("Answer-Mode");
    }
    let [on_demand, referred] = relayed_both(&mut stage, asking("Manual"));
    on_demand.lacks("Priv-Answer-Mode").with("Answer-Mode", "Manual");
    referred.with("Priv-Answer-Mode", "Manual").with("Answer-Mode", "Manual");
}

#[test]
fn the_caller_hears_the_progress_of_a_private_call() {
    let mut stage = Stage::new();
    let (sent, relayed) = stage.dial(stage.invite(PRIVATE));
    let progress = |status| {
        let progress = Draft::response(&relayed, status).header("Contact", &format!("<{FOCUS}>"));
        progress.header("Warning", NOTE).element("mcptt-called-party-id", &id("radio1"))
    };
    stage.peer().reply_with(&relayed, progress(183).sdp(&far_sdp()));
    stage.lab.expect_nothing();
    stage.peer().reply_with(&relayed, progress(183).header("P-Answer-State", "Unconfirmed"));
    stage
        .client()
        .expect(&sent, 183)
        .with("P-Answer-State", "Unconfirmed")
        .mentions("Warning", "111 ")
        .has_tags(true);
    stage.peer().reply_with(&relayed, progress(180).header("P-Asserted-Identity", CONTROLLER));
    let ringing = stage.client().expect(&sent, 180);
    ringing.has_tags(true).maps_the_session().with("P-Asserted-Identity", CONTROLLER);
    ringing
        .mentions("Warning", "111 ")
        .mentions("Supported", "norefersub")
        .has("mcptt-called-party-id", "radio1");
    let ok = success(&relayed);
    assert_eq!(stage.connect(&sent, relayed, ok).to_client.contact(), ringing.contact());
}

#[test]
fn a_call_without_floor_control_has_no_control_channel_towards_the_controlling_function() {
    let mut stage = Stage::new();
    let call = stage.call_with(stage.invite(PRIVATE).sdp(without_floor(OFFER)));
    let called = stage.be_called(invitation(PRIVATE).sdp(without_floor(&far_sdp())), true);
    let line = stage.establish();
    let waiver = referral(PRIVATE).sdp(&with_floor_parameter("mc_no_floor_ctrl"));
    let referred = stage.refer_on(stage.refer_for(&line, "radio1", &waiver));
    for seen in
        [call.to_controller, call.to_client, called.to_client, called.to_controller, referred]
    {
        assert!(!seen.describes("m=audio").body().contains("m=application"), "{}", seen.text);
    }
}

#[test]
fn a_key_is_refused_and_not_dropped() {
    let mut stage = Stage::new();
    let keyed = OFFER.replace("a=ptime", "a=key-mgmt:mikey AQ==\r\na=ptime");
    stage.refuses(stage.invite(PRIVATE).sdp(&keyed), 488, None);
    stage.peer().ask(invitation(PRIVATE).sdp(&keyed), 488);
    let line = stage.establish();
    stage.refuses(stage.refer_for(&line, "radio1", &referral(PRIVATE).sdp(&keyed)), 488, None);
}

#[test]
fn policy_may_refuse_an_unknown_priority() {
    let mut stage = Stage::with("refuse_unknown_priorities = true", "");
    stage.refuses(stage.invite(PRIVATE).priority("dsn.flash"), 417, None);
    stage.call_with(stage.invite(PRIVATE).priority(NORMAL));
    stage.call_with(stage.invite(PRIVATE).priority(EMERGENCY));
    let call = stage.call(PRIVATE);
    stage.refuses(call.client_reinvite().priority("dsn.flash"), 417, None);
    let mut stage = Stage::new();
    stage.call_with(stage.invite(PRIVATE).priority("dsn.flash"));
}

#[test]
fn a_change_for_a_user_who_has_logged_off_is_refused() {
    let mut stage = Stage::new();
    let call = stage.call(PRIVATE);
    let leaving = stage.unit1.register().expires(0);
    stage.client().ask(leaving, 200);
    stage.peer().ask(call.far_reinvite(), 404);
}
