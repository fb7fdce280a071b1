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
    be_server();
    let mut lab = regrouped("", "");
    lab.two_in_call(from_partner("unit1"));
    lab.ask(publish("unit3", "fire"), 200);
    lab.decline("unit3").is_invitation(TASK_FORCE).warns("148 MCPTT group is regrouped");
}

on_server! {
    a_trusted_partner_is_told_whom_to_invite,
    a_member_rejoins_the_constituents_own_session,
}
