//! Our group in a temporary group of the MCPTT system, which has the floor (6.5; TS 24.380 6.5).

use shall_engine::Details;

use super::scenes::*;

const TASK_FORCE: &str = "sip:taskforce@mcptt.example";

pub(super) fn scenes(keys: &str) -> [Scene; 2] {
    let group = format!(
        "[[group]]\nid = {TASK_FORCE:?}\nkind = \"prearranged\"\nhome = \"peer\"\nmembers = []\n\
         constituents = {:?}",
        ["fire", "ops"].map(id),
    );
    let edit = keyed("fire", keys);
    Scene::each_way(|lab| format!("{}\n{group}", edit(lab)), "")
}

pub(super) fn from_partner(group: &str) -> Draft {
    let invite = prearranged(OFFICER, group).element("mcptt-calling-group-id", TASK_FORCE);
    let invite = invite.header("P-Asserted-Identity", "<sip:controlling@mcptt.example>");
    invite.header("Contact", FOCUS).sdp(&offering("mc_queueing;mc_priority=200"))
}

impl Scene {
    /// The controlling function, unit1 and unit2, which has no queueing.
    pub(super) fn constituent(&mut self, invite: Draft) -> [Party; 3] {
        let call = self.send(invite);
        let first = self.picks_up("unit1", QUEUEING);
        let server = self.is_answered(&call);
        let second = self.picks_up("unit2", "");
        self.decline("unit4");
        [server, first, second]
    }

    /// Gives the Track Info field of the one message that reaches the controlling function.
    #[track_caller]
    fn goes_up(&mut self, server: &Party, expected: &str) -> TrackInfo {
        let datagrams = self.take_floor(&server.media);
        let [datagram] = &datagrams[..] else { panic!("{} messages went up", datagrams.len()) };
        self.capture.push(datagram.clone());
        let mut message = read(datagram);
        let track = message.track.take().expect("a Track Info field");
        assert_eq!(describe(&message), expected);
        assert_eq!(track.participant_type, "unknown");
        track
    }

    /// unit1 asks. Gives the reference by which the controlling function knows it.
    fn asks(&mut self, server: &Party, first: &Party) -> u32 {
        self.press(first);
        self.goes_up(server, "Request unit1 priority=0").references[0]
    }
}

fn to(kind: Kind, reference: u32) -> FloorMessage {
    floor(kind).via(&[reference], true)
}

fn granted(reference: u32) -> FloorMessage {
    FloorMessage { duration: Some(20), ..to(Kind::Granted, reference).priority(3) }
}

#[test]
fn a_member_s_request_goes_up_and_its_grant_comes_down() {
    for mut scene in scenes("") {
        let [server, first, second] = scene.constituent(from_partner("fire"));
        assert_eq!(parameters(&server.described), "mc_queueing;mc_priority=200");
        assert_eq!(parameters(&first.described), "mc_queueing;mc_priority=7");
        scene.all_get(&[&server, &first, &second], &[]);
        scene.says(&first, floor(Kind::Request).priority(99).naming("unit5"));
        let track = scene.goes_up(&server, "Request unit1 priority=5");
        scene.press(&second);
        let other = scene.goes_up(&server, "Request unit2 priority=0");
        assert!(track.queueing && !other.queueing && track.references != other.references);

        scene.indicator = Some(Indicator::TEMPORARY);
        let reference = track.references[0];
        scene.says(&server, granted(reference).marked(Indicator::TEMPORARY));
        scene.gets(&first, &["Granted 20s priority=3"]);
        scene.gets(&second, &["Taken unit1 may"]);
        assert!(scene.is_heard(&first, &server) && scene.is_heard(&first, &second));
        assert!(!scene.is_heard(&server, &second));

        scene.indicator = None;
        scene.says(&first, floor(Kind::Release).acked());
        assert_eq!(scene.goes_up(&server, "Release?"), track);
        let ack =
            FloorMessage { source: Some(2), message_type: Some(4), ..to(Kind::Ack, reference) };
        scene.says(&server, ack);
        scene.says(&server, floor(Kind::Idle).acked());
        scene.gets(&server, &["Ack of=5 source=3"]);
        scene.gets(&first, &["Ack of=4 source=2", "Idle"]);
        scene.gets(&second, &["Idle"]);
        assert!(!scene.is_heard(&first, &server));
    }
}

#[test]
fn a_far_talker_is_heard_and_named_even_to_one_who_joins_later() {
    let [mut scene, _] = scenes("");
    let [server, first, second] = scene.constituent(from_partner("fire"));
    let reference = scene.asks(&server, &first);
    scene.says(&server, granted(reference));
    scene.skip([&first, &second]);
    scene.says(&server, floor(Kind::Taken).naming(OFFICER).acked());
    scene.gets(&server, &["Ack of=2 source=3"]);
    scene.all_get(&[&first, &second], &["Taken officer"]);
    assert!(scene.is_heard(&server, &first) && scene.is_heard(&server, &second));
    for (kind, news) in [(None, "Taken officer"), (Some(Kind::Idle), "Idle")] {
        kind.into_iter().for_each(|kind| scene.says(&server, floor(kind)));
        let late = scene.calls_in(prearranged("unit4", TASK_FORCE));
        scene.gets(&late, &[news]);
        scene.hang_up(&late.leg);
    }
    scene.gets(&server, &[]);
}

#[test]
fn what_is_for_one_member_reaches_that_one_and_its_ack_goes_back() {
    let cases = [
        (floor(Kind::Deny).cause(1), "Deny! 1"),
        (floor(Kind::QueuePositionInfo).at(2), "Queued! 2 priority=0"),
        (floor(Kind::Idle), "Idle!"),
        (floor(Kind::Taken), "Taken!"),
    ];
    for (message, heard) in cases {
        for holds in [false, true] {
            let [mut scene, _] = scenes("");
            let [server, first, second] = scene.constituent(from_partner("fire"));
            let reference = scene.asks(&server, &first);
            if holds && matches!(message.kind, Kind::Idle | Kind::Taken) {
                scene.says(&server, granted(reference));
                scene.skip([&first, &second]);
            }
            let subtype = message.kind as u8;
            let ack = FloorMessage { message_type: Some(subtype), ..floor(Kind::Ack) };
            scene.says(&server, message.clone().via(&[reference], true));
            scene.says(&first, ack.clone());
            scene.gets(&first, &[&heard.replace('!', "")]);
            scene.gets(&server, &[]);
            if holds && matches!(message.kind, Kind::Idle | Kind::Taken) {
                scene.says(&server, granted(reference));
                scene.skip([&first, &second]);
            }
            scene.says(&server, message.clone().via(&[reference], true).acked());
            scene.gets(&first, &[heard]);
            scene.says(&first, ack.clone());
            scene.says(&first, ack);
            assert_eq!(
                scene.goes_up(&server, &format!("Ack of={subtype}")).references,
                [reference]
            );
            scene.says(&server, message.clone().via(&[reference ^ 1], true));
            scene.all_get(&[&first, &second], &[]);
            assert!(!scene.is_heard(&first, &server));
        }
    }
}

#[test]
fn a_longer_track_grows_on_the_way_up_and_shrinks_on_the_way_down() {
    let [mut scene, _] = scenes("");
    let [server, first, _] = scene.constituent(from_partner("fire"));
    let reference = scene.asks(&server, &first);
    let both = [9, reference];
    let ack = FloorMessage { message_type: Some(3), ..floor(Kind::Ack) };
    scene.says(&server, floor(Kind::Deny).via(&both, true).acked());
    for (message, heard) in [
        (floor(Kind::Request), "Request unit1 priority=0"),
        (floor(Kind::QueuePositionRequest), "Position"),
        (floor(Kind::Release), "Release"),
        (ack, "Ack of=3"),
    ] {
        scene.says(&first, message.via(&[9], true));
        assert_eq!(scene.goes_up(&server, heard).references, both);
    }
    let kinds =
        [Kind::QueuePositionInfo, Kind::Ack, Kind::Granted, Kind::Revoke, Kind::Idle, Kind::Taken];
    kinds.into_iter().for_each(|kind| scene.says(&server, floor(kind).via(&both, true)));
    let heard: Vec<_> = scene.messages(&first).iter().map(describe).collect();
    let names = ["Deny?", "Queued", "Ack", "Granted", "Revoke", "Idle", "Taken"];
    assert_eq!(heard, names.map(|name| format!("{name} via=[9]")));
}

#[test]
fn a_talker_is_revoked_with_or_without_a_track_and_may_ask_again() {
    let [mut scene, _] = scenes("");
    let [server, first, second] = scene.constituent(from_partner("fire"));
    let reference = scene.asks(&server, &first);
    scene.says(&server, floor(Kind::Revoke).cause(2));
    scene.says(&server, to(Kind::Revoke, reference).cause(4));
    scene.says(&server, granted(reference));
    scene.asks(&server, &first);
    scene.says(&server, granted(reference).acked());
    scene.says(&first, FloorMessage { message_type: Some(1), ..floor(Kind::Ack) });
    scene.goes_up(&server, "Ack of=1");
    scene.says(&server, to(Kind::Revoke, reference).cause(4));
    scene.says(&server, floor(Kind::Revoke).cause(2));
    let grants = ["Granted 20s priority=3", "Granted! 20s priority=3"];
    scene.gets(&first, &["Revoke 4", grants[0], grants[1], "Revoke 4", "Revoke 2"]);
    scene.gets(&second, &["Taken unit1 may"; 2]);
}

#[test]
fn a_member_who_does_not_talk_asks_for_its_place_and_gives_it_up() {
    for mut scene in scenes("") {
        let [server, first, _] = scene.constituent(from_partner("fire"));
        let reference = scene.asks(&server, &first);
        scene.says(&first, floor(Kind::QueuePositionRequest));
        assert_eq!(scene.goes_up(&server, "Position").references, [reference]);
        scene.says(&first, floor(Kind::Release).acked());
        let ours = !scene.other_way;
        scene.goes_up(&server, if ours { "Release" } else { "Release?" });
        scene.gets(&first, &["Ack of=4 source=3"][..usize::from(ours)]);
        scene.hang_up(&first.leg);
        scene.gets(&server, &[]);
    }
}

#[test]
fn speech_without_permission_is_revoked_here() {
    let [mut scene, _] = scenes("");
    let [server, first, second] = scene.constituent(from_partner("fire"));
    for _ in 0..2 {
        assert!(!scene.is_heard(&first, &second));
        scene.says(&first, floor(Kind::Release).acked());
        scene.gets(&first, &["Revoke 3", "Ack of=4 source=3"]);
        scene.gets(&server, &[]);
    }
    scene.asks(&server, &first);
    scene.speak(&first.media);
    scene.says(&first, floor(Kind::Release).acked());
    scene.gets(&first, &["Revoke 3", "Ack of=4 source=3"]);
    scene.goes_up(&server, "Release");
}

#[test]
fn a_member_who_leaves_gives_up_the_floor_or_its_place() {
    for (last, releases) in [
        (Kind::QueuePositionInfo, true),
        (Kind::Granted, true),
        (Kind::Deny, false),
        (Kind::Idle, false),
    ] {
        let [mut scene, _] = scenes("");
        let [server, first, second] = scene.constituent(from_partner("fire"));
        let reference = scene.asks(&server, &first);
        scene.says(&server, to(last, reference));
        scene.hang_up(&first.leg);
        if releases {
            assert_eq!(scene.goes_up(&server, "Release").references, [reference]);
        }
        scene.gets(&server, &[]);
        assert!(scene.is_heard(&server, &second));
    }
}

#[test]
fn our_own_rules_on_who_may_talk_and_on_privacy_still_hold() {
    for mut scene in scenes("receive_only = [\"sip:unit2@mcptt.example\"]") {
        let [server, _, second] = scene.constituent(from_partner("fire"));
        scene.says(&second, floor(Kind::Request).via(&[9], true));
        scene.gets(&second, &["Deny 5 \"Receive only\" via=[9]"]);
        let hidden = prearranged("unit4", TASK_FORCE).header("Privacy", "id");
        let late = scene.calls_in(hidden.sdp(&offering(IMPLICIT)));
        let reference = scene.goes_up(&server, "Request priority=5").references[0];
        scene.says(&server, granted(reference));
        scene.gets(&second, &["Taken may"]);
        assert!(scene.is_heard(&late, &server));
    }
}

#[test]
fn in_a_broadcast_the_members_are_told_that_they_may_not_ask() {
    let [mut scene, _] = scenes("");
    let call = prearranged("unit1", TASK_FORCE).element("broadcast-ind", "true");
    let call = scene.send(call.sdp(&offering(IMPLICIT)));
    let server = scene.picks_up(TASK_FORCE, QUEUEING);
    scene.is_answered(&call);
    let second = scene.picks_up("unit2", "");
    scene.decline("unit4");
    let reference = scene.goes_up(&server, "Request unit1 priority=5").references[0];
    scene.says(&server, granted(reference));
    scene.gets(&second, &["Taken unit1 barred"]);
}

/// A call of "fire" by itself, which the MCPTT system may regroup: unit1, unit2 and unit4.
fn on_its_own() -> (Scene, [Party; 3]) {
    let mut scene = Scene::new("accept_any_regrouping = true");
    let call = scene.send(prearranged("unit1", "fire").sdp(&offering(QUEUEING)));
    let [second, third] = ["unit2", "unit4"].map(|user| scene.picks_up(user, QUEUEING));
    let parties = [scene.is_answered(&call), second, third];
    (scene, parties)
}

#[test]
fn a_merge_hands_over_the_talker_and_the_queue() {
    let (mut scene, [first, second, third]) = on_its_own();
    scene.says(&first, floor(Kind::Request).priority(4));
    scene.says(&second, floor(Kind::Request).priority(2));
    scene.speak(&first.media);
    scene.skip([&first, &second, &third]);
    let server = scene.calls_in(from_partner("fire"));
    server.described.has("floor-state", "floor-taken");
    let info = scene.accept_on(&server.leg, "INFO");
    scene.settle();
    let body = info.part("application/vnd.3gpp.mcptt-floor-request+xml").unwrap();
    let talker = shall_bodies::FloorRequest::parse(body.as_bytes()).unwrap();
    assert_eq!((&talker.user, talker.ssrc, talker.priority), (&id("unit1"), 77, 4));
    let queued = scene.goes_up(&server, "Request unit2 priority=2");
    assert!(talker.queueing && queued.queueing);

    // None of our timers runs any more.
    scene.advance(secs(40));
    scene.all_get(&[&first, &third], &[]);
    assert!(scene.is_heard(&first, &server) && !scene.is_heard(&third, &server));
    scene.gets(&third, &["Revoke 3"]);
    scene.says(&server, to(Kind::Revoke, talker.references[0]).cause(4));
    scene.says(&server, granted(queued.references[0]));
    scene.gets(&first, &["Revoke 4", "Taken unit2 may"]);
}

#[test]
fn a_merge_of_an_idle_call_reports_no_talker() {
    let (mut scene, [first, ..]) = on_its_own();
    let server = scene.calls_in(from_partner("fire"));
    server.described.has("floor-state", "floor-idle");
    assert!(scene.settle().iter().all(|request| request.method() != Some("INFO")));
    scene.skip([&first]);
    scene.waits(&first, 40);
    assert!(scene.is_heard(&server, &first));
}

#[test]
fn after_a_split_the_floor_is_ours_again_as_it_stood() {
    let [mut scene, _] = scenes("");
    let [server, first, second] = scene.constituent(from_partner("fire"));
    let third = scene.calls_in(prearranged("unit4", TASK_FORCE).sdp(&offering(QUEUEING)));
    let reference = scene.asks(&server, &first);
    scene.says(&server, granted(reference));
    scene.press(&second);
    scene.press(&third);
    scene.skip([&first, &second, &third]);
    scene.hang_up(&server.leg);
    scene.press(&second);
    scene.gets(&second, &[BUSY]);
    scene.press(&first);
    scene.gets(&first, &["Granted 30s priority=3"]);
    scene.waits(&third, 4);
    scene.gets(&third, &[GRANTED]);
}

#[test]
fn a_member_s_upgrade_goes_up_marked_and_pre_empts_after_a_split() {
    let cases: [(Edit, _); 2] = [
        (Draft::emergency, Indicator::EMERGENCY),
        (Draft::imminent_peril, Indicator::IMMINENT_PERIL),
    ];
    for (edit, indicator) in cases {
        let [mut scene, _] = scenes("");
        let [server, first, second] = scene.constituent(from_partner("fire"));
        let reference = scene.asks(&server, &first);
        scene.says(&server, granted(reference));
        scene.skip([&first]);
        scene.change(edit(second.leg.reinvite()).sdp(&offering("mc_implicit_request")));
        scene.settle();
        let marks: Vec<_> = scene.messages(&server).iter().map(|m| (m.kind, m.indicator)).collect();
        assert_eq!(marks, [(Kind::Request, Some(indicator))]);
        scene.hang_up(&server.leg);
        scene.indicator = Some(indicator);
        scene.gets(&first, &["Revoke 4"]);
    }
}

#[test]
fn a_split_while_a_far_user_talks_leaves_the_floor_idle() {
    let [mut scene, _] = scenes("");
    let [server, first, second] = scene.constituent(from_partner("fire"));
    let reference = scene.asks(&server, &first);
    scene.says(&server, granted(reference));
    scene.says(&server, floor(Kind::Taken).naming(OFFICER));
    scene.skip([&first, &second]);
    scene.hang_up(&server.leg);
    scene.press(&second);
    scene.gets(&first, &["Idle", "Taken unit2 may"]);
}

#[test]
fn the_floor_is_ours_while_the_controlling_function_has_no_control_channel() {
    let [mut scene, _] = scenes("");
    let [server, first, second] = scene.constituent(from_partner("fire"));
    scene.change(server.leg.reinvite().sdp(&OFFER.replace("30002", "0")));
    scene.press(&first);
    scene.gets(&second, &["Idle", "Taken unit1 may"]);
    let ok = scene.change(server.leg.reinvite());
    let server = scene.party(server.leg, ok);
    scene.release(&first);
    scene.goes_up(&server, "Release");
    scene.waits(&second, 40);
}

#[test]
fn members_in_an_emergency_keep_a_floor_if_the_controlling_function_gives_up() {
    let [mut scene, _] = scenes("required = [\"sip:unit4@mcptt.example\"]");
    let call = scene.send(from_partner("fire"));
    let [first, second] = ["unit1", "unit2"].map(|user| scene.picks_up(user, QUEUEING));
    let invite = scene.expect_for("unit4", "INVITE");
    scene.reply(&invite, 100);
    scene.change(first.leg.reinvite().emergency());
    scene.accept_on(&second.leg, "INVITE");
    scene.send(call.companion("CANCEL"));
    scene.take_all();
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.press(&first);
    scene.gets(&second, &["Idle", "Taken unit1 may"]);
}

#[test]
fn a_talking_radio_is_reported_with_its_location() {
    for locates in [true, false] {
        let policy = format!("accept_any_regrouping = true\nlocate_callers = {locates}");
        let mut scene = Scene::new(&policy);
        scene.three("");
        let location = shall_bodies::Location::parse(LOCATION.as_bytes()).ok();
        let details = Details { location, press: Some(true), ..Details::default() };
        scene.dials("ops", details);
        scene.news("radio1", "call-answered");
        let server = scene.calls_in(from_partner("ops").element("session-type", "chat"));
        let info = scene.accept_on(&server.leg, "INFO");
        scene.settle();
        info.has("mcptt-request-uri", TASK_FORCE).has("mcptt-calling-group-id", "ops");
        assert!(info.body().contains("<user-id>sip:radio1@iwf.example<"), "{}", info.text);
        assert_eq!(info.part(LOCATION_TYPE).is_some(), locates);
    }
}

#[test]
fn the_talker_of_a_chat_call_that_is_merged_keeps_its_privacy() {
    let mut scene = Scene::new("accept_any_regrouping = true");
    scene.enters("unit2", "");
    let first = scene.calls_in(chat("unit1", "ops").header("Privacy", "id"));
    scene.says(&first, floor(Kind::Request).via(&[9], false).marked(Indicator::NORMAL));
    let server = scene.calls_in(from_partner("ops").element("session-type", "chat"));
    let info = scene.accept_on(&server.leg, "INFO");
    scene.settle();
    let body = info.part("application/vnd.3gpp.mcptt-floor-request+xml").unwrap();
    let talker = shall_bodies::FloorRequest::parse(body.as_bytes()).unwrap();
    assert_eq!((talker.user, talker.indicator), (id("ops"), Indicator::NORMAL));
    assert_eq!((talker.references.len(), talker.references[0]), (2, 9));
    assert!(!talker.dual && !talker.queueing && talker.participant_type == "unknown");
}

on_server! {
    the_talker_of_a_chat_call_that_is_merged_keeps_its_privacy,
    a_member_s_request_goes_up_and_its_grant_comes_down,
    in_a_broadcast_the_members_are_told_that_they_may_not_ask,
    a_merge_hands_over_the_talker_and_the_queue,
    a_merge_of_an_idle_call_reports_no_talker,
    after_a_split_the_floor_is_ours_again_as_it_stood,
}
