//! Where TS 24.379 asks of the MCPTT server what TS 29.379 does not ask of the IWF.

use super::constituent::{TASK_FORCE, from_partner, regrouped};
use super::scenes::*;
use super::temporary::{joint, joint_lab};

const PUBLIC_ID: &str = "<sip:+15550101@ims.example>";

#[test]
fn an_invitation_carries_the_callers_public_identity_answer_mode_and_body() {
    be_server();
    let invitation = |call: Draft| Lab::new().ring(call).second;
    invitation(fire("unit1")).lacks("Answer-Mode").lacks("Priv-Answer-Mode");
    let manual = fire("unit1").header("Answer-Mode", "Manual");
    let invite = invitation(manual.clone().header("P-Asserted-Identity", PUBLIC_ID));
    invite.with("Answer-Mode", "Manual").with("Referred-By", PUBLIC_ID);
    invite.asserts_the_controlling_role().has("mcptt-client-id", &client_of("unit1"));
    let forced = invitation(manual.header("Priv-Answer-Mode", "Auto"));
    forced.with("Priv-Answer-Mode", "Auto").lacks("Answer-Mode");
}

#[test]
fn the_copy_of_the_body_has_nothing_that_was_not_granted() {
    be_server();
    for call in
        [fire("unit1").with_alert(), fire("unit1").ending_emergency(), fire("unit1").ending_peril()]
    {
        let call = call.element("mc-org", "Forged").element("required", "true");
        Lab::new().ring(call).second.indicates(&[]).details_no_alert().lacks("required");
    }
}

#[test]
fn the_sdp_is_the_first_of_several_bodies() {
    be_server();
    let invite = Lab::new().ring(fire("unit1").emergency().with_alert()).second;
    let types: Vec<_> =
        invite.body().lines().filter_map(|l| l.strip_prefix("Content-Type: ")).collect();
    assert_eq!(types, ["application/sdp", INFO_TYPE, LOCATION_TYPE]);
}

#[test]
fn an_alert_with_no_location_goes_out_with_none() {
    be_server();
    let mut lab = Lab::new();
    lab.ask(alert("unit1", "ops"), 200);
    lab.receipt("unit1");
    for notice in lab.notices(&["unit2", "unit4"]) {
        notice.lacks(LOCATION_TYPE);
    }
}

#[test]
fn a_priority_needs_its_indication_or_the_groups_state() {
    be_server();
    for (edit, priority) in
        [(Draft::emergency as Edit, EMERGENCY), (Draft::imminent_peril, IMMINENT_PERIL)]
    {
        let mut lab = Lab::new();
        lab.ask(fire("unit1").priority(priority), 403).lacks(INFO_TYPE);
        lab.two_in_call(edit(fire("unit1")));
        lab.call(fire("unit4").priority(priority));
    }
}

#[test]
fn congestion_spares_only_a_priority_that_the_group_has_if_emergencies_get_no_pass() {
    be_server();
    for is_ongoing in [false, true] {
        let mut lab = Lab::small("emergencies_beat_congestion = false");
        is_ongoing.then(|| lab.two_in_call(fire("unit1")));
        lab.congest();
        lab.ask(fire("unit2").emergency(), 500).with("Retry-After", "5");
    }
    let mut lab = regrouped("", "[limits]\ncongested_at = 30");
    lab.congest();
    lab.ask(group_call("unit1", TASK_FORCE).priority(EMERGENCY), 500).with("Retry-After", "5");

    let mut lab = Lab::small("");
    let (first, second) = lab.two_in_call(fire("unit1").emergency());
    let session = lab.history[0].contact();
    lab.congest();
    lab.ask(fire("unit4"), 500);
    lab.ask(fire("unit4").uri(&session).priority(IMMINENT_PERIL), 500).with("Retry-After", "5");
    for entry in [fire("unit4"), fire("unit4").uri(&session)] {
        let leg = lab.call(entry.priority(EMERGENCY)).0;
        lab.hang_up(&leg);
    }
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
    lab.two_in_call(fire("unit1").priority(EMERGENCY));
}

#[test]
fn a_constituent_at_another_server_of_our_system_is_invited_as_a_whole() {
    be_server();
    let rescue = format!("[[group]]\nid = {:?}\nkind = \"prearranged\"\n", id("rescue"));
    let mut lab = joint_lab(&["rescue"], &format!("{rescue}home = \"peer\"\nmembers = []"));
    lab.ring(joint("unit1"));
    lab.decline("rescue").has("mcptt-calling-group-id", "joint");
}

#[test]
fn a_constituent_calls_upwards_in_its_own_name_unless_a_user_is_in_peril() {
    be_server();
    let upward = |call: Draft| {
        let mut lab = regrouped("", "");
        lab.send(call);
        lab.expect_for(TASK_FORCE, "INVITE")
    };
    let call = || group_call("unit1", TASK_FORCE);
    upward(call()).by("fire").indicates(&[]).lacks("Resource-Priority");
    let peril = upward(call().imminent_peril());
    peril.by("unit1").has("mcptt-calling-group-id", "fire");
    peril.indicates(&[Peril(true)]).at_priority(IMMINENT_PERIL);
    upward(call().emergency()).indicates(&[Emergency(true), Alert(false)]);
}

#[test]
fn an_emergency_affiliates_a_constituents_caller_who_hears_what_was_denied() {
    be_server();
    let mut lab = regrouped("allow_alerts = false", "");
    let call = lab.send(group_call("unit3", TASK_FORCE).emergency().with_alert());
    let upward = lab.expect_for(TASK_FORCE, "INVITE");
    let partner = lab.pick_up(upward.indicates(&[Emergency(true), Alert(false)]));
    let (third, ok) = lab.connected(&call);
    ok.mentions("Warning", INFO_PENDING);
    lab.accept_on(&third, "INFO").indicates(&[Emergency(true), Alert(false)]);
    for user in ["unit1", "unit2", "unit4"] {
        lab.decline(user).indicates(&[Emergency(true), Alert(false)]);
    }
    lab.hang_up(&third);
    lab.expect_release(&[&partner]);
    lab.ring(from_partner("unit1"));
    lab.decline("unit3");
}

#[test]
fn a_constituent_passes_on_who_invites_and_the_organisation_of_an_alert() {
    be_server();
    let call = from_partner("sip:officer@mcptt.example").emergency().with_alert();
    let mut lab = regrouped("", "");
    let invite = lab.ring(call.header("Referred-By", PUBLIC_ID).element("mc-org", "Police")).second;
    invite.with("Referred-By", PUBLIC_ID).has("mc-org", "Police");
    lab.decline("unit1");
}
