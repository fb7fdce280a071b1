//! Rights in a temporary group that we control (6.6.3.1.8).

use super::scenes::*;
use super::temporary::{joint, joint_lab, with_police};
use crate::documents::{lab_with_more, rule};

const OFFICER: &str = "sip:officer@mcptt.example";

fn joint_of(parts: &[&str]) -> String {
    let head = format!("[[group]]\nid = {:?}\nkind = \"prearranged\"\nmembers = []\n", id("joint"));
    head + &listing("constituents", parts)
}

fn by_officer(police: &Leg) -> Draft {
    police.reinvite().element("mcptt-calling-user-id", OFFICER)
}

#[test]
fn a_constituents_bar_holds_for_a_call_to_it_and_for_those_with_no_other_way_in() {
    let bars: [(_, Edit); 2] =
        [("allow_emergency", Draft::emergency), ("allow_imminent_peril", Draft::imminent_peril)];
    for (key, urgent) in bars {
        let bar = format!("{key} = false");
        let mut lab = fire_lab(&bar, &joint_of(&["fire"]));
        lab.ask(urgent(joint("unit1")), 403);
        let (first, _) = lab.two_in_call(joint("unit1"));
        lab.ask(urgent(first.reinvite()), 403);

        let mut lab = fire_lab(&bar, &joint_of(&["fire", "ops"]));
        lab.ask(urgent(fire("unit1")), 403);
        lab.ring(urgent(joint("unit1")));
    }
}

#[test]
fn its_bar_on_alerts_costs_an_emergency_call_the_alert() {
    let mut lab = fire_lab("allow_alerts = false", &joint_of(&["fire"]));
    let ringing = lab.ring(joint("unit1").emergency().with_alert());
    ringing.second.indicates(&[Emergency(true), Alert(false)]);
}

#[test]
fn a_rule_of_its_document_still_tells_one_member_from_another() {
    let [group, first, second] = ["crew", "unit1", "unit2"].map(id);
    let rules = rule("unit1", &["allow-initiate-conference", "allow-MCPTT-emergency-call"])
        + &rule("unit2", &["allow-initiate-conference"]);
    let document = format!(
        "<group><list-service uri='{group}'><list><entry uri='{first}'/><entry uri='{second}'/></list>\
         <on-network-regrouped temporary-MCPTT-group-ID='{}'/>\
         <ruleset>{rules}</ruleset></list-service></group>",
        id("joint")
    );
    let mut lab = lab_with_more("groups", &document, &joint_of(&[]));
    lab.ask(joint("unit2").emergency(), 403).indicates(&[Emergency(false), Alert(false)]);
    // It is authorised, and finds nobody affiliated.
    lab.ask(group_call("unit1", "crew").emergency(), 480);
}

#[test]
fn a_guest_cancels_what_another_has_raised_only_if_policy_allows() {
    let kinds: [(Edit, Edit); 2] =
        [(Draft::emergency, Draft::ending_emergency), (Draft::imminent_peril, Draft::ending_peril)];
    for (raise, cancel) in kinds {
        for (policy, allowed) in [("", false), ("[policy]\nguest_rights = \"all\"", true)] {
            let mut lab = joint_lab(&["police"], policy);
            let (first, police) = with_police(&mut lab);
            lab.change(raise(by_officer(&police)));
            lab.settle();
            lab.change(cancel(by_officer(&police)));
            lab.settle();
            lab.change(raise(first.reinvite()));
            lab.settle();
            if allowed {
                lab.change(cancel(by_officer(&police)));
            } else {
                lab.ask(cancel(by_officer(&police)), 403);
                // A user of the partner's of whom we have a profile is held to that.
                lab.change(cancel(
                    police.reinvite().element("mcptt-calling-user-id", &id("unit5")),
                ));
            }
            lab.accept_on(&first, "INVITE").at_priority(NORMAL);
            lab.settle();
        }
    }
}

#[test]
fn a_guest_cancels_its_own_alert_and_no_other() {
    for (owner, cancels) in [(OFFICER, true), ("unit1", false)] {
        let mut lab = joint_lab(&["police"], "");
        let (_, police) = with_police(&mut lab);
        lab.change(by_officer(&police).emergency().with_alert());
        lab.settle();
        let ok =
            lab.change(by_officer(&police).ending_emergency().ending_alert().originated_by(owner));
        assert_eq!(ok.header("Warning").is_none(), cancels, "{}", ok.text);
        lab.settle();
    }
}

#[test]
fn policy_may_leave_a_guest_ordinary_calls_only() {
    let mut lab = joint_lab(&["police"], "[policy]\nguest_rights = \"none\"");
    let (_, police) = with_police(&mut lab);
    lab.ask(by_officer(&police).emergency(), 403);
    lab.ask(by_officer(&police).imminent_peril(), 403);
    lab.ask(by_officer(&police).ending_emergency(), 403);
    lab.change(by_officer(&police));
}

on_server! {
    a_constituents_bar_holds_for_a_call_to_it_and_for_those_with_no_other_way_in,
    its_bar_on_alerts_costs_an_emergency_call_the_alert,
    a_rule_of_its_document_still_tells_one_member_from_another,
    a_guest_cancels_what_another_has_raised_only_if_policy_allows,
    a_guest_cancels_its_own_alert_and_no_other,
    policy_may_leave_a_guest_ordinary_calls_only,
}
