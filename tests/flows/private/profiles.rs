//! The limits that a user profile sets on private calls (TS 24.379 11.1.1.3.1.1, 6.3.3.1.13).

use shall_engine::Details;

use super::scenes::*;
use crate::documents::{lab_with_more, rule};
use crate::lab::*;

const NOT_LISTED: &str = "144 user not authorised to call this particular user";

/// `user` may call the two who are `listed`, in one mode. Emergencies may go to the first, and
/// alerts to the second.
fn profiled(user: &str, listed: [&str; 2], mode: &str) -> Lab {
    profiled_with(user, listed, mode, "")
}

fn profiled_with(user: &str, listed: [&str; 2], mode: &str, extra: &str) -> Lab {
    let uri = |name| format!("<uri-entry>{}</uri-entry>", id(name));
    let [own, first, second] = [user, listed[0], listed[1]].map(uri);
    let mode = format!("allow-{mode}-commencement");
    let rule = rule(
        user,
        &[
            "allow-private-call",
            "allow-private-call-participation",
            "allow-emergency-private-call",
            "allow-activate-emergency-alert",
            &mode,
        ],
    );
    let profile = format!(
        "<mcptt-user-profile><Status>true</Status><Common><MCPTTUserID>{own}</MCPTTUserID><PrivateCall>\
         <PrivateCallList><PrivateCallURI>{first}{second}</PrivateCallURI></PrivateCallList>\
         <EmergencyCall><MCPTTPrivateRecipient><entry>{first}</entry></MCPTTPrivateRecipient></EmergencyCall>\
         </PrivateCall></Common>\
         <OnNetwork><PrivateEmergencyAlert><entry>{second}</entry></PrivateEmergencyAlert></OnNetwork>\
         <ruleset>{rule}</ruleset></mcptt-user-profile>"
    );
    let key = if user.starts_with("radio") { "radios" } else { "users" };
    let mut lab = lab_with_more(key, &profile, extra);
    lab.connect(&["radio1", "radio2", "radio9"]);
    lab
}

/// radio9 calls, and the user declines. Gives the invitation.
fn invitation_from_radio9(lab: &mut Lab, user: &str, details: Details) -> Seen {
    lab.command("radio9", call_to(user), details, 202);
    let invite = lab.decline(user);
    lab.news("radio9", "call-ended");
    invite
}

#[test]
fn a_radio_calls_only_whom_its_profile_lists_and_as_it_allows() {
    for (mode, is_manual, refusal) in [("manual", true, "125"), ("automatic", false, "126")] {
        let mut lab = profiled("radio9", ["unit1", "unit2"], mode);
        let asking = |manual| Details { manual_answer: Some(manual), ..ordinary() };
        let outcome = lab.command("radio9", call_to("unit3"), ordinary(), 403);
        assert_eq!(outcome.warning.as_deref(), Some(NOT_LISTED));
        let outcome = lab.command("radio9", call_to("unit2"), asking(!is_manual), 403);
        assert!(outcome.warning.unwrap().starts_with(refusal));
        invitation_from_radio9(&mut lab, "unit2", asking(is_manual));
    }
}

#[test]
fn a_radios_emergency_goes_only_to_its_one_recipient() {
    let mut lab = profiled("radio9", ["unit1", "unit2"], "manual");
    lab.command("radio9", call_to("unit2"), emergency(), 403);
    invitation_from_radio9(&mut lab, "unit1", emergency()).at_priority(EMERGENCY);
    // The radio's emergency state must not cost it its ordinary calls to others.
    invitation_from_radio9(&mut lab, "unit2", ordinary()).indicates(&[]);
}

#[test]
fn a_users_call_emergency_and_alert_are_held_to_the_profile() {
    let mut lab = profiled("unit9", ["radio2", "radio3"], "manual");
    lab.ask(private_call("unit9", "radio1"), 403).warns(NOT_LISTED);

    let mut lab = profiled("unit9", ["radio2", "radio1"], "manual");
    lab.ask(private_call("unit9", "radio1").emergency(), 403);
    let (call, ..) = lab.reach_radio(private_call("unit9", "radio1"));
    lab.ask(reinvite(&call.leg).emergency(), 403);

    for (alerted, may_alert) in [("radio1", true), ("radio2", false)] {
        let mut lab = profiled("unit9", ["radio1", alerted], "manual");
        let (call, ..) = lab.reach_radio(private_call("unit9", "radio1"));
        lab.change(reinvite(&call.leg).emergency().with_alert());
        assert_eq!(states(&lab.news("radio1", "call-changed")), (true, may_alert));
        lab.settle();
    }
}

#[test]
fn a_radios_upgrade_and_alert_are_held_to_the_profile_where_the_mcptt_system_controls() {
    for (listed, alert) in
        [(["unit2", "unit1"], None), (["unit1", "unit2"], Some(false)), (["unit1"; 2], Some(true))]
    {
        for is_caller in [true, false] {
            let mut lab = profiled_with("radio9", listed, "manual", CONTROLLED_THERE);
            let (call, leg) = if is_caller {
                let call = lab.command("radio9", call_to("unit1"), ordinary(), 202).call.unwrap();
                let invite = lab.take("an INVITE", |seen| seen.method() == Some("INVITE"));
                let leg = lab.pick_up(&invite);
                lab.news("radio9", "call-answered");
                (call, leg)
            } else {
                let invite = lab.send(invitation("unit1", "radio9"));
                let call = lab.news("radio9", "incoming-call").call.unwrap();
                lab.answer("radio9", call);
                let ok = lab.expect(&invite, 200);
                lab.ack(&ok);
                (call, Lab::leg(&invite, &ok))
            };
            let order = lab.order("radio9", Action::Change { call }, emergency_and_alert());
            let Some(alert) = alert else {
                lab.outcome(order, 403);
                continue;
            };
            lab.accept_on(&leg, "INVITE").indicates(&[Emergency(true), Alert(alert)]);
            lab.outcome(order, 200);
            assert_eq!(states(&lab.news("radio9", "call-changed")), (true, alert));
        }
    }
}
