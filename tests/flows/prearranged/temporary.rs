//! A temporary group that we control (10.1.4.1.2, 6.6.3.1.8.7; TS 24.379 6.3.5.2).
//!
//! "joint" is made of "fire" and "ops", which are ours, and of the MCPTT system's "police".

use super::scenes::*;

const MEDICS: &str = "sip:medics@mcptt.example";
const OFFICER: &str = "sip:officer@mcptt.example";
const AUTHORISED: &str = "147 user is authorized to initiate a temporary group call";
const NO_DOCUMENT: &str = "113 group document does not exist";
const NOT_ALLOWED: &str = "109 user not authorised to make prearranged group calls";
const FLOOR_REQUEST: &str = "application/vnd.3gpp.mcptt-floor-request+xml";

pub(super) fn joint_lab(partners: &[&str], more: &str) -> Lab {
    let group =
        |name| format!("[[group]]\nid = {:?}\nkind = \"prearranged\"\nmembers = []\n", id(name));
    let parts = listing("constituents", &[&["fire", "ops"], partners].concat());
    Lab::with(&format!("{}home = \"peer\"\n{}{parts}{more}", group(MEDICS), group("joint")))
}

pub(super) fn joint(user: &str) -> Draft {
    group_call(user, "joint")
}

/// unit1 and the police are in the call. The other members have declined.
pub(super) fn with_police(lab: &mut Lab) -> (Leg, Leg) {
    let Ringing { call, second, fourth } = lab.ring(joint("unit1"));
    let invite = lab.expect_for("police", "INVITE");
    let police = lab.pick_up(&invite);
    lab.reply(&second, 486);
    lab.reply(&fourth, 486);
    (lab.connected(&call).0, police)
}

#[test]
fn our_members_are_invited_once_each_and_the_partners_group_as_a_whole() {
    for call in [joint("unit1"), fire("unit1"), chat("unit1", "ops")] {
        let mut lab = joint_lab(&["police"], "");
        let Ringing { call, second, .. } = lab.ring(call);
        second.is_invitation("joint").has("session-type", "prearranged");
        let police = lab.expect_for("police", "INVITE");
        assert_eq!(police.request_uri(), PARTNER);
        police.is_from_the_focus().asserts_the_controlling_role().describes_our_media();
        police.by("unit1").has("mcptt-calling-group-id", "joint").indicates(&[]);
        police.with("Recv-Info", "g.3gpp.mcptt-floor-request").lacks("Resource-Priority");
        lab.pick_up(&police);
        lab.connected(&call);
        lab.call(fire("unit4")).1.warns(EXISTS);
        lab.take("CANCEL for unit4", |seen| seen.method() == Some("CANCEL"));
    }
}

#[test]
fn a_member_must_be_affiliated_to_a_constituent_of_a_group_in_service() {
    joint_lab(&["police"], "").ask(joint("unit3"), 403).warns(NOT_AFFILIATED);
    for call in [joint("unit1"), fire("unit1")] {
        joint_lab(&["police"], "disabled = true").ask(call, 403).warns("115 group is disabled");
    }
}

#[test]
fn a_priority_call_reaches_the_partners_group() {
    let cases: [(Edit, _, &[_]); 3] = [
        (Draft::emergency, EMERGENCY, &[Emergency(true), Alert(false)]),
        (|call| call.emergency().with_alert(), EMERGENCY, &[Emergency(true), Alert(true)]),
        (Draft::imminent_peril, IMMINENT_PERIL, &[Peril(true)]),
    ];
    for (edit, priority, indications) in cases {
        let mut lab = joint_lab(&["police"], "");
        lab.ring(edit(joint("unit1"))).second.at_priority(priority);
        lab.expect_for("police", "INVITE").at_priority(priority).indicates(indications);
    }
}

#[test]
fn a_user_of_the_partners_group_upgrades_and_cancels() {
    let mut lab = joint_lab(&["police"], "");
    let (first, police) = with_police(&mut lab);
    let by_officer = || police.reinvite().element("mcptt-calling-user-id", OFFICER);
    lab.change(by_officer().emergency());
    lab.accept_on(&first, "INVITE").by(OFFICER).at_priority(EMERGENCY);
    lab.change(by_officer().ending_emergency());
    lab.accept_on(&first, "INVITE").at_priority(NORMAL);
    for user in ["unit2", "unit4"] {
        lab.notice(user).is_notice("joint");
    }
}

#[test]
fn the_caller_waits_for_a_group_that_has_required_members() {
    for answers in [true, false] {
        let mut lab = joint_lab(&["police"], "");
        let Ringing { call, second, .. } = lab.ring(joint("unit1"));
        let police = lab.expect_for("police", "INVITE");
        lab.reply_with(&police, Draft::response(&police, 183).element("required", "true"));
        lab.pick_up(&second);
        lab.expect_nothing();
        if answers {
            lab.pick_up(&police);
            lab.connected(&call).1.lacks("Warning");
        } else {
            lab.quiet_for(TNG1);
            lab.connected(&call).1.mentions("Warning", "111 ");
        }
    }
}

#[test]
fn the_users_whom_a_refusing_group_lists_are_invited_as_far_as_they_fit() {
    let entries = [OFFICER, "unit1", OFFICER, "sip:chief@mcptt.example", "unit5"];
    let entries = entries.map(|user| format!("<entry uri={:?}/>", id(user))).concat();
    let list = format!("<resource-lists><list>{entries}</list></resource-lists>");
    for (dropped, policy) in
        [("", true), ("Warning", true), ("P-Refused-URI-List", true), ("", false)]
    {
        let more = format!("max_participants = 6\n[policy]\ninvite_refused_lists = {policy}");
        let mut lab = joint_lab(&["police"], &more);
        let Ringing { call, second, fourth } = lab.ring(joint("unit1"));
        let police = lab.expect_for("police", "INVITE");
        let refusal = Draft::response(&police, 403)
            .header("Warning", &warning("128 isfocus already assigned"))
            .header("P-Refused-URI-List", "<sip:police@mcptt.example>;members=<cid:list>")
            .part("application/resource-lists+xml", &list);
        lab.reply_with(&police, refusal.without(dropped));
        lab.reply(&second, 486);
        lab.reply(&fourth, 486);
        if !dropped.is_empty() || !policy {
            lab.expect(&call, 486);
            continue;
        }
        lab.decline("sip:chief@mcptt.example");
        lab.decline("unit5");
        let officer = lab.expect_for(OFFICER, "INVITE");
        officer.is_invitation("joint");
        lab.pick_up(&officer);
        lab.connected(&call);
    }
}

#[test]
fn a_floor_request_is_taken_from_a_constituent_group_only() {
    let mut lab = joint_lab(&["police"], "");
    let (first, police) = with_police(&mut lab);
    let body = format!("<mcptt-floor-request><user-id>{OFFICER}</user-id></mcptt-floor-request>");
    let info = |leg: &Leg, group| {
        let info = leg.request("INFO").header("Info-Package", "g.3gpp.mcptt-floor-request");
        info.element("mcptt-calling-group-id", &id(group)).part(FLOOR_REQUEST, &body)
    };
    lab.ask(info(&police, "police"), 200);
    lab.ask(info(&police, "fire"), 469);
    lab.ask(info(&first, "police"), 469);
    lab.ask(info(&police, "police").without(FLOOR_REQUEST), 469);
    lab.ask(info(&police, "police").part(FLOOR_REQUEST, "<mcptt-floor-request/>"), 400);
}

#[test]
fn a_non_controlling_function_starts_the_call_and_is_not_invited_back() {
    let from_police = [
        joint("police"),
        joint(OFFICER).element("mcptt-calling-group-id", &id("police")),
        joint(OFFICER).element("associated-group-id", &id("police")),
    ];
    for call in from_police {
        let mut lab = joint_lab(&["police", MEDICS], "");
        let Ringing { call, second, .. } = lab.ring(call.header("Contact", FOCUS));
        lab.decline("unit1");
        lab.decline(MEDICS);
        let second = lab.pick_up(&second);
        let (police, _) = lab.connected(&call);
        lab.change(police.reinvite().element("mcptt-calling-user-id", OFFICER).emergency());
        lab.accept_on(&second, "INVITE").by(OFFICER);
    }
}

#[test]
fn a_non_controlling_function_joins_the_call() {
    let mut lab = joint_lab(&["police"], "");
    let Ringing { call, .. } = lab.ring(joint("unit1"));
    let police = lab.expect_for("police", "INVITE");
    lab.reply(&police, 100);
    lab.call(joint(OFFICER).header("Contact", FOCUS)).1.warns(EXISTS);
    lab.cancelled(&police);
    lab.connected(&call);
}

#[track_caller]
fn query(lab: &mut Lab, group: &str, user: &str) -> Seen {
    let query = lab.expect_for(group, "OPTIONS");
    assert_eq!(query.request_uri(), PARTNER);
    query.by(user).asserts_the_controlling_role().mentions("P-Asserted-Service", "icsi.mcptt");
    query.mentions("Contact", "+g.3gpp.mcptt;").mentions("Contact", ICSI_TAG);
    query
}

fn verdict(query: &Seen, (status, text): (u16, &str)) -> Draft {
    Draft::response(query, status).header("Warning", &warning(text))
}

#[test]
fn a_stranger_is_sent_to_the_first_function_that_authorises_the_call() {
    let mut lab = joint_lab(&["police", MEDICS], "");
    let call = lab.send(joint(OFFICER));
    let [police, medics] = ["police", MEDICS].map(|group| query(&mut lab, group, OFFICER));
    let yes = verdict(&medics, (200, AUTHORISED))
        .header("P-Asserted-Identity", "<sip:medical@mcptt.example>")
        .element("mcptt-request-uri", MEDICS)
        .element("session-type", "chat");
    lab.reply_with(&medics, yes);
    let moved = lab.expect(&call, 302);
    assert_eq!(moved.contact(), "sip:medical@mcptt.example");
    moved.has("mcptt-request-uri", MEDICS).has("session-type", "chat");
    lab.reply_with(&police, verdict(&police, (200, AUTHORISED)));
}

#[test]
fn only_the_group_that_the_caller_names_is_asked() {
    let mut lab = joint_lab(&["police", MEDICS], "");
    for call in [joint("unit1"), fire("unit1")] {
        let call = lab.send(call.element("associated-group-id", &id("police")));
        let police = query(&mut lab, "police", "unit1");
        lab.reply_with(&police, verdict(&police, (403, NOT_ALLOWED)));
        lab.expect(&call, 403).warns(NOT_ALLOWED);
    }
    for group in ["fire", "sip:elsewhere@mcptt.example"] {
        let call = joint(OFFICER).element("associated-group-id", &id(group));
        lab.ask(call, 403).warns("116 user is not part of the MCPTT group");
    }
}

#[test]
fn a_stranger_whom_nobody_authorises_gets_the_most_telling_refusal() {
    let (unknown, forbidden, broken) = ((404, NO_DOCUMENT), (403, NOT_ALLOWED), (500, "busy"));
    let no_chat = (403, "106 user not authorised to join chat group");
    for (first, last, expected) in [
        (forbidden, unknown, unknown),
        (unknown, forbidden, unknown),
        (unknown, broken, unknown),
        (broken, no_chat, no_chat),
        (forbidden, broken, (403, "")),
        ((404, "no such thing"), (200, "fine"), (403, "")),
    ] {
        let mut lab = joint_lab(&["police", MEDICS], "");
        let call = lab.send(joint(OFFICER));
        let [police, medics] = ["police", MEDICS].map(|group| query(&mut lab, group, OFFICER));
        lab.reply_with(&police, verdict(&police, first));
        lab.expect_nothing();
        lab.reply_with(&medics, verdict(&medics, last));
        let refusal = lab.expect(&call, expected.0);
        if expected.1.is_empty() {
            refusal.lacks("Warning")
        } else {
            refusal.warns(expected.1)
        };
    }
}

#[test]
fn a_disabled_constituent_neither_calls_nor_is_called() {
    let parts = listing("constituents", &["fire", "pair"]);
    let joint_group =
        format!("[[group]]\nid = {:?}\nkind = \"prearranged\"\nmembers = []", id("joint"));
    let mut lab = fire_lab("disabled = true", &format!("{joint_group}\n{parts}"));
    lab.ask(fire("unit1"), 403).warns("115 group is disabled");
    lab.ask(joint("unit1"), 403).warns(NOT_AFFILIATED);
    lab.ask(publish("unit1", "pair"), 200);
    lab.ask(joint("unit1"), 480);
}

#[test]
fn affiliation_to_a_constituent_brings_a_member_into_the_call_and_out_again() {
    let mut lab = joint_lab(&["police"], "");
    with_police(&mut lab);
    lab.ask(publish("unit3", "ops"), 200);
    let invite = lab.expect_for("unit3", "INVITE");
    let third = lab.pick_up(invite.is_invitation("joint"));
    lab.ask(publish("unit3", "fire"), 200);
    lab.ask(publish("unit3", "ops").expires(0), 200);
    lab.expect_nothing();
    lab.ask(publish("unit3", "fire").expires(0), 200);
    lab.expect_release(&[&third]);
}

#[test]
fn a_required_member_of_ours_does_not_end_the_wait_for_the_partners() {
    let mut lab = joint_lab(&["police"], &listing("required", &["unit4"]));
    let Ringing { call, fourth, .. } = lab.ring(joint("unit1"));
    let police = lab.expect_for("police", "INVITE");
    lab.reply_with(&police, Draft::response(&police, 183).element("required", "true"));
    lab.pick_up(&fourth);
    lab.expect_nothing();
    lab.pick_up(&police);
    lab.connected(&call).1.lacks("Warning");
}

#[test]
fn nobody_vouches_for_a_caller_where_every_constituent_is_ours() {
    let mut lab = joint_lab(&[], "");
    let stranger = joint(OFFICER).header("Contact", FOCUS).emergency();
    lab.ask(stranger, 403).warns("116 user is not part of the MCPTT group");
    lab.ask(joint("unit3").header("Contact", FOCUS), 403).warns(NOT_AFFILIATED);
}

#[test]
fn a_dedicated_emergency_group_still_takes_the_call_once_it_is_regrouped() {
    const ANN: &str = "sip:ann@mcptt.example";
    for dedicated in ["crew", "fire"] {
        let [own, target] =
            [ANN, dedicated].map(|name| format!("<uri-entry>{}</uri-entry>", id(name)));
        let rule = crate::documents::rule(ANN, &["allow-emergency-group-call"]);
        let profile = format!(
            "<mcptt-user-profile><Status>true</Status><Common><MCPTTUserID>{own}</MCPTTUserID>\
             <MCPTT-group-call><EmergencyCall><MCPTTGroupInitiation>\
             <entry entry-info='DedicatedGroup'>{target}</entry>\
             </MCPTTGroupInitiation></EmergencyCall></MCPTT-group-call></Common>\
             <ruleset>{rule}</ruleset></mcptt-user-profile>"
        );
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, profile).unwrap();
        let group = |name| format!("[[group]]\nid = {:?}\nkind = \"prearranged\"\n", id(name));
        let mut lab = Lab::with(&format!(
            "{}{}{}{}members = []\n{}[documents]\nusers = [{:?}]",
            group("crew"),
            listing("members", &[ANN, "unit2"]),
            listing("affiliated", &[ANN, "unit2"]),
            group("joint"),
            listing("constituents", &["crew"]),
            file.path()
        ));
        let call = lab.send(group_call(ANN, "crew").emergency());
        if dedicated == "crew" {
            lab.decline("unit2").by(ANN).at_priority(EMERGENCY);
            lab.expect(&call, 480);
        } else {
            lab.expect(&call, 403).indicates(&[Emergency(false), Alert(false)]);
        }
    }
}

on_server! {
    our_members_are_invited_once_each_and_the_partners_group_as_a_whole,
    a_member_must_be_affiliated_to_a_constituent_of_a_group_in_service,
    a_priority_call_reaches_the_partners_group,
    a_user_of_the_partners_group_upgrades_and_cancels,
    the_caller_waits_for_a_group_that_has_required_members,
    the_users_whom_a_refusing_group_lists_are_invited_as_far_as_they_fit,
    a_floor_request_is_taken_from_a_constituent_group_only,
    a_non_controlling_function_starts_the_call_and_is_not_invited_back,
    a_non_controlling_function_joins_the_call,
    a_stranger_is_sent_to_the_first_function_that_authorises_the_call,
    only_the_group_that_the_caller_names_is_asked,
    a_stranger_whom_nobody_authorises_gets_the_most_telling_refusal,
    a_disabled_constituent_neither_calls_nor_is_called,
    affiliation_to_a_constituent_brings_a_member_into_the_call_and_out_again,
    a_required_member_of_ours_does_not_end_the_wait_for_the_partners,
    nobody_vouches_for_a_caller_where_every_constituent_is_ours,
    a_dedicated_emergency_group_still_takes_the_call_once_it_is_regrouped,
}
