//! Who comes first in a full call and under congestion (10.1.4.2 step 15 d, 10.1.4.5.1 steps 9 and
//! 10, 10.2.3.1.1 step 11; TS 24.379 10.1.1.5.2.2 step 8; TR 24.883 110.1.1.5.5 step 6).

use super::constituent::{TASK_FORCE, from_partner, regrouped};
use super::scenes::*;
use super::temporary::{joint, joint_lab};

const SMALL: &str = "[limits]\ncongested_at = 30\n[policy]\n";
const URGENT: [(Edit, &str, &str); 2] = [
    (Draft::emergency, EMERGENCY, IMMINENT_PERIL),
    (Draft::imminent_peril, IMMINENT_PERIL, EMERGENCY),
];

#[test]
fn an_emergency_caller_takes_a_place_in_a_full_call_unless_the_group_keeps_its_places() {
    for (pre_empts, by_session) in [(true, false), (true, true), (false, false)] {
        let keys = format!("max_participants = 2\nemergencies_pre_empt = {pre_empts}");
        let mut lab = fire_lab(&keys, "");
        let call = lab.send(fire("unit1"));
        let invite = lab.expect_for("unit2", "INVITE");
        let second = lab.pick_up(&invite);
        let (first, ok) = lab.connected(&call);
        let entry = if by_session { fire("unit3").uri(&ok.contact()) } else { fire("unit3") };
        lab.ask(entry.clone().imminent_peril(), 486).warns(TOO_MANY);
        if pre_empts {
            lab.call(entry.emergency());
            lab.accept_on(&first, "INVITE").by("unit3").at_priority(EMERGENCY);
            lab.expect_release(&[&second]);
        } else {
            lab.ask(entry.emergency(), 486).warns(TOO_MANY);
        }
    }
}

#[test]
fn a_full_chat_call_takes_an_emergency_caller_too_but_not_that_of_the_labs_pair() {
    let mut lab = Lab::with_ops("max_participants = 2");
    let (first, second) = lab.ordinary_call();
    lab.ask(chat("unit4", "ops").emergency(), 403);
    lab.call(chat("unit3", "ops").emergency());
    lab.accept_on(&second, "BYE");
    lab.accept_on(&first, "INVITE").by("unit3");
    lab.settle();

    lab.join("unit1", "pair");
    lab.join("unit2", "pair");
    lab.ask(chat("unit3", "pair").emergency(), 486).warns(TOO_MANY);
}

#[test]
fn a_whole_group_never_gives_way_to_one_caller() {
    let mut lab = joint_lab(&["police"], "max_participants = 2");
    let call = lab.send(joint("unit1").emergency());
    let invite = lab.expect_for("police", "INVITE");
    lab.pick_up(&invite);
    lab.connected(&call);
    lab.ask(joint("unit2").emergency(), 486).warns(TOO_MANY);
}

#[test]
fn congestion_spares_one_who_enters_a_call_at_the_priority_that_it_has() {
    for (urgent, granted, other) in URGENT {
        for (honoured, by_session) in [(true, false), (true, true), (false, false), (false, true)] {
            let mut lab = Lab::with(&format!("{SMALL}honour_resource_priority = {honoured}"));
            let Ringing { call, second, fourth } = lab.ring(urgent(fire("unit1")));
            lab.pick_up(&second);
            lab.reply(&fourth, 486);
            let session = lab.connected(&call).1.contact();
            let entry = if by_session { fire("unit4").uri(&session) } else { fire("unit4") };
            lab.congest();
            for refused in [entry.clone(), entry.clone().priority(other)] {
                lab.ask(refused, 500).with("Retry-After", "5");
            }
            if honoured {
                lab.call(entry.priority(granted));
            } else {
                lab.ask(entry.priority(granted), 500);
            }
        }
    }
}

#[test]
fn congestion_spares_one_who_joins_an_emergency_chat_call() {
    let mut lab = Lab::small("");
    lab.emergency_call();
    lab.congest();
    lab.ask(chat("unit4", "ops"), 500);
    lab.call(chat("unit4", "ops").priority(EMERGENCY));
}

#[test]
fn the_priority_of_the_partners_call_beats_congestion_and_goes_on_to_our_members() {
    for (_, priority, _) in URGENT {
        let mut lab = regrouped("", SMALL);
        lab.congest();
        lab.ask(from_partner("unit1"), 500);
        lab.ring(from_partner("unit1").priority(priority)).second.at_priority(priority);
    }
    let mut lab = regrouped("", "[policy]\nhonour_resource_priority = false");
    lab.ring(from_partner("unit1").priority(EMERGENCY)).second.lacks("Resource-Priority");
}

#[test]
fn a_late_entry_has_that_priority_until_the_partner_gives_another() {
    let mut lab = regrouped("", "");
    let (partner, _) = lab.two_in_call(from_partner("unit1").priority(EMERGENCY));
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").at_priority(EMERGENCY).indicates(&[]);
    lab.ask(publish("unit3", "fire").expires(0), 200);
    lab.change(partner.reinvite().priority(NORMAL));
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").lacks("Resource-Priority");
}

#[test]
fn a_call_that_the_partner_merges_gets_its_priority_too() {
    let mut lab = fire_lab("", "[policy]\naccept_any_regrouping = true");
    lab.two_in_call(fire("unit1"));
    lab.call(from_partner("unit5").priority(IMMINENT_PERIL));
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").at_priority(IMMINENT_PERIL);
}

#[test]
fn a_member_who_starts_the_partners_call_is_spared_only_at_the_groups_priority() {
    let mut lab = regrouped("", SMALL);
    let call = group_call("unit1", TASK_FORCE).priority(EMERGENCY);
    lab.congest();
    lab.ask(call.clone(), 500).with("Retry-After", "5");

    // The emergency outlasts the call that began it.
    let Ringing { call: first, second, fourth } = lab.ring(from_partner("unit1").emergency());
    lab.reply(&second, 486);
    lab.reply(&fourth, 486);
    lab.expect(&first, 486);
    lab.ask(call.clone().without("Resource-Priority"), 500);
    lab.send(call);
    lab.expect_for(TASK_FORCE, "INVITE").at_priority(EMERGENCY);
    lab.skip_trying();
}

on_server! {
    an_emergency_caller_takes_a_place_in_a_full_call_unless_the_group_keeps_its_places,
    a_full_chat_call_takes_an_emergency_caller_too_but_not_that_of_the_labs_pair,
    a_whole_group_never_gives_way_to_one_caller,
    congestion_spares_one_who_joins_an_emergency_chat_call,
    the_priority_of_the_partners_call_beats_congestion_and_goes_on_to_our_members,
    a_late_entry_has_that_priority_until_the_partner_gives_another,
    a_call_that_the_partner_merges_gets_its_priority_too,
}
