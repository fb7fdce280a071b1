//! What else a constituent group does for a partner's call (TS 24.379 10.1.1.5.2.2, 10.1.1.5.3).

use super::constituent::{TASK_FORCE, from_partner, regrouped};
use super::scenes::*;

const TRUSTED: &str = "[policy]\nmutual_aid = \"trusted\"";
const HAS_FOCUS: &str = "128 isfocus already assigned";
const LIST: &str = "application/resource-lists+xml";

#[test]
fn a_trusted_partner_is_told_whom_to_invite() {
    let refusal = regrouped("", TRUSTED).ask(from_partner("unit1"), 403);
    let cid = refusal.warns(HAS_FOCUS).header("Content-ID").unwrap().replace('<', "<cid:");
    refusal.with("P-Refused-URI-List", &format!("<{}>;members={cid}", id("fire")));
    for (user, is_affiliated) in [("unit1", true), ("unit2", true), ("unit3", false)] {
        assert_eq!(refusal.part(LIST).unwrap().contains(&id(user)), is_affiliated);
    }
    let refusal = regrouped("disabled = true", TRUSTED).ask(from_partner("unit1"), 403);
    refusal.warns(HAS_FOCUS).lacks("P-Refused-URI-List").lacks(LIST);
    let stranger = from_partner("unit1").without("P-Asserted-Identity");
    regrouped("", TRUSTED).ask(stranger, 403).lacks(LIST);
}

#[test]
fn only_the_partner_may_take_a_call_that_is_going_on() {
    let mut lab = Lab::with_policy("accept_any_regrouping = true");
    lab.two_in_call(fire("unit1"));
    let stranger = from_partner("unit5").header("P-Asserted-Identity", "<sip:else@mcptt.example>");
    lab.ask(stranger, 403).warns(HAS_FOCUS);
    lab.ask(from_partner("unit5").without("mcptt-calling-group-id"), 403).warns(HAS_FOCUS);
}

#[test]
fn a_member_rejoins_the_constituents_own_session() {
    let mut lab = regrouped("", "");
    let Ringing { call, second, fourth } = lab.ring(from_partner("unit1"));
    let leg = lab.pick_up(&second);
    lab.connected(&call);
    lab.reply(&fourth, 486);
    let watcher = lab.subscribe(watch_call(&leg)).0;
    lab.settle();
    let (_, ok) = lab.call(fire("unit4").uri(&second.contact()));
    assert_eq!(accepts_the_call(&ok).contact(), second.contact());
    lab.notified(&watcher).tells_of("fire", "unit2", &["unit2", "unit4"]);
}

#[test]
fn one_who_affiliates_is_invited_to_the_temporary_group() {
    let mut lab = regrouped("", "");
    lab.two_in_call(from_partner("unit1"));
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").is_invitation(TASK_FORCE).warns("148 MCPTT group is regrouped");
}

#[test]
fn a_member_who_accepts_a_call_that_we_began_is_in_it() {
    let mut lab = regrouped("", "");
    let call = lab.send(group_call("unit1", TASK_FORCE));
    let [partner, second] = [TASK_FORCE, "unit2"].map(|name| {
        let invite = lab.expect_for(name, "INVITE");
        lab.pick_up(&invite)
    });
    let first = lab.connected(&call).0;
    lab.decline("unit4");
    lab.hang_up(&first);
    lab.expect_nothing();
    lab.hang_up(&second);
    lab.expect_release(&[&partner]);
}

#[test]
fn a_call_that_is_merged_tells_the_partner_of_its_emergency_or_peril() {
    let states: [(Edit, _, &[_]); 2] = [
        (|call| call.emergency().with_alert(), EMERGENCY, &[Emergency(true), Alert(true)]),
        (Draft::imminent_peril, IMMINENT_PERIL, &[Peril(true)]),
    ];
    for (edit, priority, indications) in states {
        for group in ["fire", "ops"] {
            let mut lab = Lab::with_policy("accept_any_regrouping = true");
            let (first, _) =
                if group == "fire" { lab.two_in_call(fire("unit1")) } else { lab.ordinary_call() };
            lab.change(edit(first.reinvite()));
            lab.settle();
            let partner =
                lab.call(from_partner("unit5").element("mcptt-request-uri", &id(group))).0;
            lab.accept_on(&partner, "INVITE")
                .by("unit1")
                .at_priority(priority)
                .indicates(indications);
        }
    }
}

/// TS 24.379 6.3.3.1.17 forbids what 6.3.3.1.6 and 6.3.3.1.15 put in a participant's re-INVITE.
#[test]
fn another_function_gets_one_indication_at_a_time_and_may_send_two() {
    let mut lab = regrouped("", "");
    let (partner, second) = lab.two_in_call(from_partner("unit1"));
    let changes: [(Edit, &[_]); 4] = [
        (Draft::imminent_peril, &[Peril(true)]),
        (Draft::ending_peril, &[Peril(false)]),
        (Draft::imminent_peril, &[Peril(true)]),
        (Draft::emergency, &[Emergency(true), Alert(false)]),
    ];
    for (change, indications) in changes {
        lab.change(change(second.reinvite()));
        lab.accept_on(&partner, "INVITE").indicates(indications);
        lab.settle();
    }
    let changes: [(Edit, _); 5] = [
        (Draft::ending_emergency, NORMAL),
        (Draft::imminent_peril, IMMINENT_PERIL),
        (|draft| draft.ending_emergency().ending_peril(), NORMAL),
        (Draft::imminent_peril, IMMINENT_PERIL),
        (|draft| draft.ending_peril().emergency(), EMERGENCY),
    ];
    for (change, priority) in changes {
        lab.change(change(partner.reinvite()));
        lab.accept_on(&second, "INVITE").at_priority(priority);
        lab.settle();
    }
}

on_server! {
    a_call_that_is_merged_tells_the_partner_of_its_emergency_or_peril,
    another_function_gets_one_indication_at_a_time_and_may_send_two,
    a_trusted_partner_is_told_whom_to_invite,
    only_the_partner_may_take_a_call_that_is_going_on,
    a_member_rejoins_the_constituents_own_session,
    one_who_affiliates_is_invited_to_the_temporary_group,
    a_member_who_accepts_a_call_that_we_began_is_in_it,
}
