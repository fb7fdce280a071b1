//! A radio's floor participant (6.4): against the MCPTT system's floor server, and against ours.

use shall_engine::{Action, CallId, Details};

use super::scenes::*;

const REQUEST: &str = "Request radio1 priority=5";

fn pressing() -> Details {
    Details { press: Some(true), ..Details::default() }
}

impl Scene {
    pub(super) fn dials(&mut self, group: &str, details: Details) -> CallId {
        self.connect(&["radio1"]);
        let group = identity(group);
        self.command("radio1", Action::CallGroup { group }, details, 202).call.unwrap()
    }

    /// radio1 in a call of "police", whose floor server is the party.
    pub(super) fn with_police(&mut self, details: Details, answer: &str) -> (CallId, Party) {
        let call = self.dials("police", details);
        let server = self.picks_up("police", answer);
        self.news("radio1", "call-answered");
        (call, server)
    }

    pub(super) fn radio_presses(&mut self, call: CallId) {
        self.command("radio1", Action::Press { call }, Details::default(), 200);
    }

    pub(super) fn radio_releases(&mut self, call: CallId) {
        self.command("radio1", Action::Release { call }, Details::default(), 200);
    }

    /// Asserts the floor news since the last look, each as its kind, talker and reason.
    #[track_caller]
    pub(super) fn radio_is_told(&mut self, expected: &[&str]) {
        let describe = |news: &shall_engine::News| {
            let from = news.from.as_ref().map(|from| short(from.as_str()));
            let parts = [news.kind.strip_prefix("floor-"), from, news.reason.as_deref()];
            parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
        };
        assert_eq!(self.floor_news().iter().map(describe).collect::<Vec<_>>(), expected);
    }

    fn radio_talks_to(&mut self, call: CallId, server: &Party) {
        self.radio_presses(call);
        self.says(server, floor(Kind::Granted));
        self.skip([server]);
        self.radio_is_told(&["granted"]);
    }
}

#[test]
fn a_radio_asks_for_the_floor_gets_it_and_releases_it() {
    for mut scene in Scene::each_way(str::to_owned, "") {
        let (call, server) = scene.with_police(Details::default(), QUEUEING);
        assert_eq!(parameters(&server.described), "mc_queueing;mc_priority=7");
        scene.says(&server, floor(Kind::Idle));
        scene.radio_releases(call);
        scene.radio_presses(call);
        scene.radio_presses(call);
        scene.gets(&server, &[REQUEST]);
        scene.says(&server, floor(Kind::Granted).acked());
        scene.says(&server, floor(Kind::Granted));
        scene.says(&server, floor(Kind::Taken).naming("radio1"));
        scene.advance(secs(9));
        scene.gets(&server, &["Ack of=1 source=0"]);
        scene.radio_releases(call);
        scene.says(&server, floor(Kind::Idle).acked());
        scene.advance(secs(9));
        scene.gets(&server, &["Release?", "Ack of=5 source=0"]);
        scene.radio_is_told(&["idle", "granted", "idle"]);
    }
}

#[test]
fn a_radio_hears_of_each_change_of_talker_once() {
    let mut scene = Scene::new("");
    let (_, server) = scene.with_police(Details::default(), "");
    let taken = |user| floor(Kind::Taken).naming(user);
    for message in [taken("unit1").acked(), taken("unit1"), taken("unit2"), floor(Kind::Taken)] {
        scene.says(&server, message);
    }
    scene.says(&server, floor(Kind::Idle));
    scene.says(&server, floor(Kind::Idle));
    scene.gets(&server, &["Ack of=2 source=0"]);
    scene.radio_is_told(&["taken unit1", "taken unit2", "taken", "idle"]);
}

#[test]
fn a_denied_radio_counts_as_released() {
    let mut scene = Scene::new("");
    let (call, server) = scene.with_police(Details::default(), QUEUEING);
    scene.radio_presses(call);
    scene.says(&server, floor(Kind::Deny).cause(5).acked());
    scene.says(&server, floor(Kind::Deny).cause(1));
    scene.advance(secs(9));
    scene.says(&server, floor(Kind::Granted));
    scene.gets(&server, &[REQUEST, "Ack of=3 source=0", "Release"]);
    scene.radio_is_told(&["denied 5 Receive only"]);
}

#[test]
fn a_queued_radio_waits_and_asks_again_if_the_floor_falls_idle() {
    let mut scene = Scene::new("");
    let (call, server) = scene.with_police(Details::default(), QUEUEING);
    scene.radio_presses(call);
    scene.says(&server, floor(Kind::QueuePositionInfo).at(QueueInfo::NOT_QUEUED));
    scene.radio_is_told(&[]);
    scene.says(&server, floor(Kind::QueuePositionInfo).at(2).acked());
    scene.says(&server, floor(Kind::QueuePositionInfo).at(1));
    scene.says(&server, floor(Kind::Revoke).cause(4));
    scene.advance(secs(9));
    scene.gets(&server, &[REQUEST, "Ack of=9 source=0"]);
    scene.says(&server, floor(Kind::Idle));
    scene.radio_releases(call);
    scene.says(&server, floor(Kind::Taken));
    scene.says(&server, floor(Kind::QueuePositionInfo).at(1));
    scene.gets(&server, &[REQUEST, "Release", "Release"]);
    scene.radio_is_told(&["queued", "idle", "taken"]);
}

#[test]
fn a_revoked_radio_releases_at_once() {
    for mut scene in Scene::each_way(str::to_owned, "") {
        let (call, server) = scene.with_police(Details::default(), QUEUEING);
        scene.radio_talks_to(call, &server);
        scene.says(&server, floor(Kind::Revoke).cause(4));
        scene.advance(secs(1));
        scene.says(&server, floor(Kind::Granted));
        scene.gets(&server, &["Release?"; 3]);
        scene.indicator = Some(Indicator::DUAL_FLOOR);
        scene.says(&server, floor(Kind::Revoke).cause(4).marked(Indicator::DUAL_FLOOR));
        scene.gets(&server, &["Release?"]);
        scene.radio_is_told(&["revoked 4 Media Burst pre-empted"]);
    }
}

#[test]
fn a_radio_whose_floor_passes_on_without_a_revoke_is_told() {
    for (kind, news) in [(Kind::Idle, "idle"), (Kind::Taken, "taken")] {
        let mut scene = Scene::new("");
        let (call, server) = scene.with_police(Details::default(), QUEUEING);
        scene.radio_talks_to(call, &server);
        scene.says(&server, floor(kind));
        scene.says(&server, floor(Kind::Granted));
        scene.radio_is_told(&["revoked", news]);
    }
}

#[test]
fn a_request_and_a_release_are_repeated_and_then_given_up() {
    let mut scene = Scene::new("");
    let (call, server) = scene.with_police(Details::default(), QUEUEING);
    scene.radio_presses(call);
    for expected in [[REQUEST; 4].as_slice(), &["Release"; 3]].concat() {
        scene.gets(&server, &[expected]);
        scene.waits(&server, 1);
    }
    scene.waits(&server, 9);
    scene.says(&server, floor(Kind::QueuePositionInfo).at(1));
    scene.says(&server, floor(Kind::Granted));
    scene.gets(&server, &["Release"; 2]);
    scene.radio_is_told(&["denied no answer from the floor control server"]);

    scene.advance(millis(500));
    scene.radio_presses(call);
    scene.gets(&server, &[REQUEST]);
    scene.waits(&server, 1);
    scene.gets(&server, &[REQUEST]);
}

#[test]
fn a_call_that_is_pressed_asks_implicitly_or_else_explicitly() {
    let granted = "mc_granted;mc_implicit_request;mc_priority=5";
    let cases: [(_, &[_], &[_], &[_]); 3] = [
        (IMPLICIT, &[], &[REQUEST], &[]),
        (QUEUEING, &[REQUEST], &[REQUEST], &[]),
        (granted, &[], &[], &["granted"]),
    ];
    for (answer, at_once, later, news) in cases {
        let mut scene = Scene::new("");
        let (_, server) = scene.with_police(pressing(), answer);
        let offered = "mc_queueing;mc_priority=7;mc_granted;mc_implicit_request";
        assert_eq!(parameters(&server.described), offered);
        scene.gets(&server, at_once);
        scene.advance(secs(1));
        scene.gets(&server, later);
        scene.radio_is_told(news);
    }
}

#[test]
fn a_press_or_a_release_before_the_answer_waits_for_it() {
    let mut scene = Scene::new("radios_queue = false");
    let call = scene.dials("police", Details::default());
    scene.radio_presses(call);
    let server = scene.picks_up("police", IMPLICIT);
    assert_eq!(parameters(&server.described), "mc_priority=7");
    scene.news("radio1", "call-answered");
    scene.gets(&server, &[REQUEST]);

    let mut scene = Scene::new("");
    let call = scene.dials("police", pressing());
    scene.radio_releases(call);
    let server = scene.picks_up("police", "mc_granted;mc_implicit_request");
    scene.news("radio1", "call-answered");
    scene.gets(&server, &["Release"]);
    scene.radio_is_told(&[]);
}

#[test]
fn a_message_that_overtakes_the_answer_is_kept() {
    let mut scene = Scene::new("");
    scene.dials("police", pressing());
    let invite = scene.expect_for("police", "INVITE");
    scene.reply_with(&invite, Draft::response(&invite, 183).sdp(&offering(IMPLICIT)));
    let media = scene.media(&invite);
    scene.send_floor(&media, &floor(Kind::Granted).write());
    scene.radio_is_told(&[]);
    let server = scene.accepts(invite, |ok| ok.sdp(&offering(IMPLICIT)));
    scene.news("radio1", "call-answered");
    scene.radio_is_told(&["granted"]);
    scene.waits(&server, 9);
}

#[test]
fn an_upgrade_asks_implicitly_and_marks_later_requests() {
    let emergency = Details { emergency: Some(true), ..pressing() };
    let peril = Details { imminent_peril: Some(true), ..pressing() };
    for (details, status, indicator) in [
        (emergency.clone(), 200, Some(Indicator::EMERGENCY)),
        (peril, 200, Some(Indicator::IMMINENT_PERIL)),
        (emergency, 403, None),
    ] {
        let mut scene = Scene::new("");
        let (call, server) = scene.with_police(Details::default(), QUEUEING);
        scene.order("radio1", Action::Change { call }, details);
        let reinvite = scene.expect_on(&server.leg, "INVITE");
        assert_eq!(parameters(&reinvite), "mc_queueing;mc_priority=7;mc_implicit_request");
        scene.reply_with(&reinvite, Draft::response(&reinvite, status).sdp(&offering(IMPLICIT)));
        scene.take_outputs();
        if status == 200 {
            scene.waits(&server, 1);
        }
        scene.indicator = indicator;
        scene.gets(&server, &[REQUEST]);
    }
}

#[test]
fn a_radio_and_a_user_share_the_floor_of_our_own_group() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three_with_talker(QUEUEING);
    let call = scene.dials("ops", pressing());
    scene.news("radio1", "call-answered");
    scene.radio_is_told(&["queued"]);
    scene.release(&first);
    scene.radio_is_told(&["granted"]);
    scene.gets(&second, &["Taken radio1 may"]);

    scene.change(second.leg.reinvite().emergency().sdp(&offering(IMPLICIT)));
    scene.settle();
    scene.news("radio1", "call-changed");
    scene.radio_is_told(&["revoked 4 Media Burst pre-empted", "taken unit2"]);
    scene.release(&second);
    scene.radio_presses(call);
    scene.radio_is_told(&["idle", "granted"]);
    scene.skip([&first]);
    scene.disconnect(&["radio1"]);
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.gets(&first, &["Idle"]);
}

#[test]
fn an_invited_radio_hears_who_talks() {
    let mut scene = Scene::new("");
    scene.connect(&["radio1"]);
    let invite = scene.send(prearranged("unit1", "fire").sdp(&offering(IMPLICIT)));
    let call = scene.news("radio1", "incoming-call").call.unwrap();
    scene.answer("radio1", call);
    scene.is_answered(&invite);
    scene.settle();
    scene.radio_presses(call);
    scene.radio_is_told(&["taken unit1", "queued"]);
}

/// radio1 has called unit1.
fn private_call(scene: &mut Scene, floor_control: bool) -> (CallId, Party) {
    scene.connect(&["radio1"]);
    let details = Details { floor_control: Some(floor_control), ..pressing() };
    let action = Action::CallUser { user: identity("unit1") };
    let call = scene.command("radio1", action, details, 202).call.unwrap();
    let user = scene.picks_up("unit1", QUEUEING);
    scene.news("radio1", "call-answered");
    (call, user)
}

#[test]
fn in_a_private_call_an_emergency_pre_empts_until_it_is_cancelled() {
    let mut scene = Scene::new("");
    let (call, user) = private_call(&mut scene, true);
    scene.gets(&user, &["Taken radio1 may"]);
    let reinvite = || user.leg.reinvite().element("session-type", "private");
    scene.change(reinvite().emergency().sdp(&offering(IMPLICIT)));
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.gets(&user, &["Queued 1 priority=5", "Granted 30s priority=5"]);
    scene.radio_is_told(&["granted", "revoked 4 Media Burst pre-empted", "taken unit1"]);
    scene.release(&user);
    scene.skip([&user]);
    scene.change(reinvite().ending_emergency().sdp(&offering(QUEUEING)));
    scene.indicator = None;
    scene.radio_presses(call);
    scene.press(&user);
    scene.gets(&user, &["Taken radio1 may", "Queued 1 priority=0"]);
    scene.skip_news("call-changed");
}

#[test]
fn an_idle_private_call_ends_at_t4() {
    let mut scene = Scene::new("hang_time = \"30s\"");
    let (call, user) = private_call(&mut scene, true);
    scene.radio_releases(call);
    scene.quiet_for(30);
    scene.news("radio1", "call-ended");
    scene.expect_release(&[&user.leg]);
}

#[test]
fn t4_spares_a_private_emergency_unless_that_was_refused() {
    for status in [200, 403] {
        let mut scene = Scene::new("hang_time = \"30s\"");
        let (call, user) = private_call(&mut scene, true);
        scene.radio_releases(call);
        let emergency = Details { emergency: Some(true), ..Details::default() };
        scene.order("radio1", Action::Change { call }, emergency);
        let reinvite = scene.expect_on(&user.leg, "INVITE");
        scene.reply(&reinvite, status);
        scene.advance(secs(30));
        scene.take_outputs();
        let is_released = scene.settle().iter().any(|request| request.method() == Some("BYE"));
        assert_eq!(is_released, status == 403);
    }
}

#[test]
fn without_floor_control_every_press_is_granted() {
    let mut scene = Scene::new("hang_time = \"30s\"");
    let (call, _) = private_call(&mut scene, false);
    scene.radio_releases(call);
    scene.radio_presses(call);
    scene.quiet_for(60);
    scene.radio_is_told(&["granted", "granted"]);
}
