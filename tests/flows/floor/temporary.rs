//! The floor of a temporary group that we control (6.3.4.8, 6.3.5.10).
//!
//! "joint" is made of our "fire", and of the MCPTT system's "police" and "medics".

use super::scenes::*;

const MEDICS: &str = "sip:medics@mcptt.example";

fn scenes(policy: &str) -> [Scene; 2] {
    let groups = format!(
        "[[group]]\nid = {MEDICS:?}\nkind = \"prearranged\"\nmembers = []\nhome = \"peer\"\n\
         [[group]]\nid = {:?}\nkind = \"prearranged\"\nmembers = []\nconstituents = {:?}",
        id("joint"),
        ["fire", "police", MEDICS].map(id),
    );
    let mut scenes = Scene::each_way(|lab| format!("{lab}\n{groups}"), policy);
    scenes.iter_mut().for_each(|scene| scene.indicator = Some(Indicator::TEMPORARY));
    scenes
}

fn request(reference: u32) -> FloorMessage {
    floor(Kind::Request).naming(OFFICER).via(&[reference], true)
}

impl Scene {
    /// unit1 has been answered, and unit2 has joined. The two groups have yet to answer.
    fn begins(&mut self, parameters: &str) -> [Party; 2] {
        let call = self.send(prearranged("unit1", "joint").sdp(&offering(parameters)));
        let second = self.picks_up("unit2", QUEUEING);
        self.decline("unit4");
        [self.is_answered(&call), second]
    }

    fn group_joins(&mut self, group: &str, state: &str) -> Party {
        let invite = self.expect_for(group, "INVITE");
        let answer = offering("mc_queueing;mc_priority=255");
        self.accepts(invite, |ok| ok.sdp(&answer).element("floor-state", state))
    }

    fn reports_talker(&mut self, party: &Party, group: &str, kind: &str, priority: u8) {
        let body = format!(
            "<mcptt-floor-request><floor-type>{kind}</floor-type><ssrc>1</ssrc>\
             <floor-priority>{priority}</floor-priority><user-id>{OFFICER}</user-id><track-info>\
             <queueing-capability>1</queueing-capability><participant-type>x</participant-type>\
             <floor-participant-reference>7</floor-participant-reference></track-info>\
             </mcptt-floor-request>"
        );
        let info = party.leg.request("INFO").header("Info-Package", "g.3gpp.mcptt-floor-request");
        let info = info.element("mcptt-calling-group-id", &id(group));
        self.ask(info.part("application/vnd.3gpp.mcptt-floor-request+xml", &body), 200);
    }

    /// The floor is idle, with the police in the call and nothing unread.
    fn idle_with_police(&mut self) -> [Party; 3] {
        let [first, second] = self.begins(QUEUEING);
        self.decline(MEDICS);
        let parties = [first, second, self.group_joins("police", "floor-idle")];
        self.skip(&parties);
        parties
    }
}

#[test]
fn the_floor_begins_when_every_constituent_has_answered() {
    for implicit in [false, true] {
        for mut scene in scenes("grant_in_answer = true") {
            let offered = if implicit { "mc_granted;mc_implicit_request" } else { "" };
            let [first, second] = scene.begins(offered);
            assert!(!parameters(&first.described).contains("mc_granted"));
            let police = scene.group_joins("police", "floor-idle");
            scene.press(&second);
            scene.all_get(&[&first, &second, &police], &[]);
            scene.decline(MEDICS);
            scene.gets(&first, &[if implicit { GRANTED } else { "Idle?" }]);
            scene.all_get(
                &[&second, &police],
                &[if implicit { "Taken? unit1 may" } else { "Idle?" }],
            );
            assert_eq!(scene.is_heard(&first, &police), implicit);
            scene.advance(secs(3));
            scene.gets(&police, &["Idle?"][..usize::from(!implicit)]);
        }
    }
}

#[test]
fn of_those_who_were_talking_the_highest_priority_keeps_the_floor() {
    // The priorities of the police's talker and the medics', against unit1's 5.
    for (priorities, winner) in
        [([9, 6], Some(0)), ([6, 9], Some(1)), ([5, 5], Some(0)), ([4, 3], None)]
    {
        let [mut scene, _] = scenes("");
        let [first, second] = scene.begins(IMPLICIT);
        let groups =
            ["police", MEDICS].map(|group| (group, scene.group_joins(group, "floor-taken")));
        for ((group, party), priority) in groups.iter().zip(priorities) {
            scene.gets(&second, &[]);
            scene.reports_talker(party, group, "general", priority);
        }
        let taken = if winner.is_some() { "Taken officer may" } else { "Taken unit1 may" };
        scene.gets(&second, &[taken]);
        scene.gets(&first, &[if winner.is_some() { taken } else { "Granted 30s priority=5" }]);
        for (at, (_, party)) in groups.iter().enumerate() {
            if winner == Some(at) {
                scene.gets(party, &[&format!("Granted 30s priority={} via=[7]", priorities[at])]);
            } else {
                scene.gets(party, &["Revoke 4 via=[7]", taken]);
            }
            assert_eq!(scene.is_heard(party, &second), winner == Some(at));
        }
    }
}

#[test]
fn requests_wait_while_the_floor_initialises() {
    for mut scene in scenes("") {
        let [first, _] = scene.begins("");
        let police = scene.group_joins("police", "floor-taken");
        scene.reports_talker(&police, "police", "general", 1);
        scene.press(&first);
        scene.says(&police, request(1).priority(3));
        scene.says(&police, request(2).priority(2));
        scene.says(&police, request(3).priority(9).via(&[3], false));
        scene.says(&police, floor(Kind::Release).via(&[1], true).acked());
        scene.says(&police, floor(Kind::Release).via(&[7], true));
        let answers =
            ["Queued 1 priority=3 via=[1]", "Queued 2 priority=2 via=[2]", "Deny 1 via=[3]"];
        scene.gets(&police, &[&answers[..], &["Ack of=4 source=2 via=[1]"]].concat());
        scene.decline(MEDICS);
        scene.gets(&police, &["Granted? 30s priority=2 via=[2]"]);
        scene.says(&police, floor(Kind::Release).via(&[2], true));
        scene.gets(&first, &["Taken? officer may", GRANTED]);
    }
}

#[test]
fn the_caller_s_implicit_request_can_be_repeated_or_withdrawn_meanwhile() {
    for (kind, first_news) in [(Kind::Request, "Granted 30s priority=5"), (Kind::Release, "Idle")] {
        let [mut scene, _] = scenes("");
        let [first, second] = scene.begins(IMPLICIT);
        scene.says(&first, floor(kind));
        scene.skip([&first]);
        scene.settle();
        scene.gets(&first, &[first_news]);
        scene.release(&first);
        assert_eq!(scene.messages(&second).last().unwrap().kind, Kind::Idle);
    }
}

#[test]
fn a_pre_emptive_request_that_came_meanwhile_revokes_the_first_talker() {
    let [mut scene, _] = scenes("pre_emptive_floor_priority = 7");
    let [first, _] = scene.begins(IMPLICIT);
    let late = scene.calls_in(
        prearranged("unit4", "joint")
            .sdp(&offering("mc_queueing;mc_priority=7;mc_implicit_request")),
    );
    scene.gets(&late, &["Queued 1 priority=7"]);
    scene.settle();
    scene.gets(&first, &["Granted 30s priority=5", "Revoke 4"]);
}

#[test]
fn a_slow_constituent_is_not_waited_for_and_its_talker_gives_way() {
    for implicit in [false, true] {
        let [mut scene, _] = scenes("");
        let [first, _] = scene.begins(if implicit { IMPLICIT } else { "" });
        let medics = scene.group_joins(MEDICS, "floor-taken");
        let invite = scene.expect_for("police", "INVITE");
        scene.reply(&invite, 100);
        scene.waits(&first, 2);
        scene.skip([&first]);
        scene.reports_talker(&medics, MEDICS, "dual", 9);
        let police = scene.accepts(invite, |ok| ok.element("floor-state", "floor-taken"));
        scene.reports_talker(&police, "police", "general", 3);
        if implicit {
            scene.gets(&police, &["Taken unit1 may", "Revoke 4 via=[7]"]);
        } else {
            scene.reports_talker(&police, "police", "general", 3);
            scene.gets(&police, &["Idle", "Granted 30s priority=3 via=[7]"]);
        }
    }
}

#[test]
fn the_members_of_one_constituent_are_told_apart_by_their_track() {
    let [mut scene, _] = scenes("");
    let [first, _, police] = scene.idle_with_police();
    scene.says(&police, request(1));
    scene.says(&police, request(2).naming("sip:chief@mcptt.example"));
    scene.says(&police, request(3).via(&[3], false));
    scene.says(&police, floor(Kind::Release).via(&[4], true));
    scene.gets(
        &police,
        &[
            "Granted 30s priority=0 via=[1]",
            "Queued 1 priority=0 via=[2]",
            &format!("{BUSY} via=[3]"),
            "Taken officer may via=[4]",
        ],
    );
    scene.says(&police, floor(Kind::Release).via(&[1], true));
    scene.gets(&police, &["Granted 30s priority=0 via=[2]"]);
    scene.gets(&first, &["Taken officer may", "Taken chief may"]);
    scene.says(&police, floor(Kind::Release).via(&[2], true));
    scene.press(&first);
    // Speech without permission is the non-controlling function's to revoke.
    assert!(!scene.is_heard(&police, &first));
    scene.gets(&police, &["Idle", "Taken unit1 may"]);
}

#[test]
fn an_emergency_in_a_constituent_pre_empts() {
    let [mut scene, _] = scenes("");
    let [first, _, police] = scene.idle_with_police();
    scene.press(&first);
    scene.skip([&first]);
    scene.change(police.leg.reinvite().element("mcptt-calling-user-id", OFFICER).emergency());
    scene.settle();
    scene.says(&police, request(2).naming("sip:chief@mcptt.example"));
    scene.gets(&first, &[]);
    scene.says(&police, request(1));
    scene.indicator = Some(Indicator::TEMPORARY | Indicator::EMERGENCY);
    scene.gets(&first, &["Revoke 4"]);
}

#[test]
fn an_emergency_that_comes_while_the_floor_initialises_is_its_first_talker() {
    for implicit in [false, true] {
        let [mut scene, _] = scenes("");
        let [first, second] = scene.begins("");
        let offer = offering(if implicit { IMPLICIT } else { QUEUEING });
        scene.change(second.leg.reinvite().emergency().sdp(&offer));
        if !implicit {
            scene.press(&second);
        }
        scene.settle();
        scene.indicator = Some(Indicator::TEMPORARY | Indicator::EMERGENCY);
        scene.gets(&first, &["Taken unit2 may"]);
    }
}

#[test]
fn an_emergency_without_queueing_is_not_denied_while_the_floor_initialises() {
    let [mut scene, _] = scenes("trust_floor_indicator = true");
    scene.begins("");
    let police = scene.group_joins("police", "floor-idle");
    scene.says(&police, request(1).via(&[1], false).marked(Indicator::EMERGENCY));
    scene.decline(MEDICS);
    scene.gets(&police, &["Granted 30s priority=0 via=[1]"]);
}

#[test]
fn a_talker_who_is_reported_late_pre_empts_a_less_urgent_one() {
    let [mut scene, _] = scenes("pre_emptive_floor_priority = 9");
    let [first, _] = scene.begins(IMPLICIT);
    scene.decline(MEDICS);
    let police = scene.group_joins("police", "floor-taken");
    scene.advance(secs(2));
    scene.reports_talker(&police, "police", "general", 9);
    scene.gets(&first, &["Granted 30s priority=5", "Revoke 4"]);
    scene.skip([&police]);
    scene.release(&first);
    scene.gets(&police, &["Granted 30s priority=9 via=[7]"]);
}

#[test]
fn t4_spares_a_call_with_an_emergency_in_a_constituent() {
    let [mut scene, _] = scenes("hang_time = \"30s\"");
    let [_, _, police] = scene.idle_with_police();
    scene.change(police.leg.reinvite().element("mcptt-calling-user-id", OFFICER).emergency());
    scene.settle();
    scene.quiet_for(100);
}

on_server! {
    the_floor_begins_when_every_constituent_has_answered,
    of_those_who_were_talking_the_highest_priority_keeps_the_floor,
    a_slow_constituent_is_not_waited_for_and_its_talker_gives_way,
}
