//! What a document grants to some users, or for some targets, holds for those alone.

use shall_engine::{Action, Details};

use crate::lab::*;

/// The lab with one more document under this key of `[documents]`.
pub(crate) fn lab_with(key: &str, document: &str) -> Lab {
    lab_with_more(key, document, "")
}

pub(crate) fn lab_with_more(key: &str, document: &str, extra: &str) -> Lab {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, document).unwrap();
    Lab::with(&format!("[documents]\n{key} = [{:?}]\n{extra}", file.path()))
}

pub(crate) fn rule(user: &str, actions: &[&str]) -> String {
    let actions: String = actions.iter().map(|name| format!("<{name}>true</{name}>")).collect();
    let conditions =
        format!("<conditions><identity><one id='{}'/></identity></conditions>", id(user));
    format!("<rule>{conditions}<actions>{actions}</actions></rule>")
}

/// The chat group "crew" of unit1 and unit2. Both may join, and unit1 has `action` as well.
fn crew(action: &str) -> Lab {
    let [group, first, second] = ["crew", "unit1", "unit2"].map(id);
    let rules = rule("unit1", &["join-handling", action]) + &rule("unit2", &["join-handling"]);
    let list = format!("<list><entry uri='{first}'/><entry uri='{second}'/></list>");
    let service =
        format!("<list-service uri='{group}'>{list}<ruleset>{rules}</ruleset></list-service>");
    lab_with("groups", &format!("<group>{service}</group>"))
}

#[test]
fn joining_a_chat_call_needs_a_rule_too() {
    let mut lab = Lab::with_ops("may_not_join = [\"sip:unit2@mcptt.example\"]");
    lab.ask(chat("unit2", "ops"), 403).warns("121 user is not authorised to join the group call");
    lab.join("unit1", "ops");
}

#[test]
fn an_alert_needs_a_rule_for_its_sender() {
    let mut lab = crew("allow-MCPTT-emergency-alert");
    lab.ask(alert("unit2", "crew"), 403);
    lab.ask(alert("unit1", "crew"), 200);
    lab.receipt("unit1");
}

#[test]
fn an_emergency_or_a_peril_needs_a_rule_for_its_caller() {
    let kinds: [(_, Edit); 2] = [
        ("allow-MCPTT-emergency-call", Draft::emergency),
        ("allow-imminent-peril-call", Draft::imminent_peril),
    ];
    for (action, urgent) in kinds {
        let mut lab = crew(action);
        lab.ask(urgent(chat("unit2", "crew")), 403);
        lab.call(urgent(chat("unit1", "crew")));
    }
}

#[test]
fn a_radio_is_held_to_the_rules_of_the_mcptt_systems_group() {
    let [group, first, second] = ["sip:crew@mcptt.example", "radio1", "radio2"].map(id);
    let rule = rule(
        "radio1",
        &["allow-MCPTT-emergency-alert", "allow-MCPTT-emergency-call", "allow-imminent-peril-call"],
    );
    let list = format!("<list><entry uri='{first}'/><entry uri='{second}'/></list>");
    let service =
        format!("<list-service uri='{group}'>{list}<ruleset>{rule}</ruleset></list-service>");
    let (group, yes) = (identity(&group), Some(true));
    for (action, details, method) in [
        (
            Action::Alert { group: group.clone() },
            Details { alert: yes, ..Details::default() },
            "MESSAGE",
        ),
        (
            Action::CallGroup { group: group.clone() },
            Details { emergency: yes, ..Details::default() },
            "INVITE",
        ),
        (
            Action::CallGroup { group },
            Details { imminent_peril: yes, ..Details::default() },
            "INVITE",
        ),
    ] {
        let mut lab = lab_with("peer_groups", &format!("<group>{service}</group>"));
        lab.connect(&["radio1", "radio2"]);
        lab.command("radio2", action.clone(), details.clone(), 403);
        let order = lab.order("radio1", action, details);
        let request = lab.expect_for("sip:crew@mcptt.example", method);
        lab.reply(&request, 480);
        lab.settle();
        lab.outcome(order, if method == "INVITE" { 202 } else { 480 });
        if method == "INVITE" {
            lab.news("radio1", "call-ended");
        }
    }
}

#[test]
fn conference_events_need_a_rule_for_their_subscriber() {
    let mut lab = crew("on-network-allow-conference-state");
    let legs = ["unit1", "unit2"].map(|user| (user, lab.join(user, "crew")));
    let [first, second] = legs.map(|(user, leg)| {
        watch_call(&leg)
            .element("mcptt-calling-user-id", &id(user))
            .element("mcptt-request-uri", &id("crew"))
    });
    lab.ask(second, 403).warns("138 subscription of conference events not allowed");
    lab.subscribe(first);
}

on_server! {
    joining_a_chat_call_needs_a_rule_too,
    an_alert_needs_a_rule_for_its_sender,
    an_emergency_or_a_peril_needs_a_rule_for_its_caller,
    conference_events_need_a_rule_for_their_subscriber,
}
