//! Talking too long, and talking without the floor (6.3.4.5, 6.3.5.6, 6.3.5.7).

use super::scenes::*;

const BRIEF: &str = "stop_talking = \"10s\"";

/// unit1 has talked for T2, and has just been told to stop.
fn too_long(scene: &mut Scene) -> [Party; 3] {
    let parties = scene.three_with_talker(QUEUEING);
    scene.advance(secs(2));
    scene.talks_for(&parties[0], 9);
    scene.waits(&parties[0], 1);
    scene.gets(&parties[0], &["Revoke 2"]);
    parties
}

#[test]
fn a_talker_is_revoked_at_t2_and_cut_off_at_t3() {
    for mut scene in Scene::both(BRIEF) {
        let [first, second, _] = too_long(&mut scene);
        for _ in 0..2 {
            assert!(scene.is_heard(&first, &second));
            scene.press(&first);
            scene.waits(&first, 1);
            scene.gets(&first, &["Revoke 2"]);
        }
        scene.waits(&second, 1);
        scene.gets(&second, &["Idle?"]);
        assert_eq!(scene.messages(&first).last().unwrap().kind, Kind::Idle);
        assert!(!scene.is_heard(&first, &second));
        scene.rests(&first);
    }
}

#[test]
fn a_revoked_talker_s_release_frees_the_floor_at_once() {
    for queued in [false, true] {
        for mut scene in Scene::both(BRIEF) {
            let [first, second, _] = too_long(&mut scene);
            scene.speak(&first.media);
            if queued {
                scene.press(&second);
            }
            scene.says(&first, floor(Kind::Release).acked());
            if queued {
                scene.talks_for(&second, 8);
                scene.gets(&first, &["Ack of=4 source=2", "Taken? unit2 may"]);
            } else {
                scene.gets(&first, &["Ack of=4 source=2", "Idle?"]);
                scene.rests(&first);
            }
        }
    }
}

#[test]
fn t1_can_end_a_long_grace() {
    for (speaks, seconds) in [(true, 6), (false, 20)] {
        let mut scene = Scene::new(&format!("{BRIEF}\nstop_talking_grace = \"20s\""));
        let [first, second, _] = too_long(&mut scene);
        if speaks {
            scene.talks_for(&first, 2);
        }
        scene.waits(&second, seconds - if speaks { 2 } else { 0 });
        scene.gets(&second, &["Idle"]);
        scene.rests(&second);
    }
}

#[test]
fn one_who_talks_without_the_floor_is_revoked_until_the_release() {
    for mut scene in Scene::both("") {
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.press(&second);
        scene.skip([&second]);
        assert!(!scene.is_heard(&second, &third));
        for _ in 0..2 {
            scene.gets(&second, &["Revoke 3"]);
            scene.advance(millis(500));
            scene.speak(&second.media);
            scene.advance(millis(500));
        }
        scene.says(&second, floor(Kind::Release).acked());
        scene.gets(&second, &["Revoke 3", "Ack of=4 source=2", "Taken? unit1 may"]);
        scene.speak(&second.media);
        scene.release(&first);
        scene.gets(&second, &["Revoke 3", "Idle?"]);
        scene.release(&second);
        scene.gets(&second, &["Idle"]);
        scene.says(&second, floor(Kind::Release));
        scene.gets(&second, &["Idle?"]);
        scene.rests(&second);
    }
}

#[test]
fn speech_after_a_release_is_revoked_but_does_not_bar_the_next_request() {
    for mut scene in Scene::both("") {
        let [first, second, _] = scene.three_with_talker("");
        scene.release(&first);
        assert!(!scene.is_heard(&first, &second));
        scene.gets(&first, &["Idle?", "Revoke 3"]);
        scene.press(&first);
        scene.talks_for(&first, 2);
        scene.gets(&first, &[GRANTED]);
    }
}

#[test]
fn revoking_ends_when_the_speech_does() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three_with_talker("");
    scene.release(&first);
    scene.speak(&first.media);
    scene.press(&second);
    scene.talks_for(&second, 3);
    scene.gets(&first, &["Idle", "Revoke 3", "Taken unit2 may"]);
    scene.press(&first);
    scene.release(&second);
    scene.speak(&first.media);
    scene.gets(&first, &[BUSY, "Idle"]);
}

#[test]
fn one_who_began_to_talk_in_the_queue_is_still_granted() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three_with_talker(QUEUEING);
    scene.press(&second);
    scene.speak(&second.media);
    scene.release(&first);
    scene.talks_for(&second, 3);
    scene.gets(&second, &["Queued 1 priority=0", "Revoke 3", GRANTED]);
    assert!(scene.is_heard(&second, &first));
}

#[test]
fn a_talker_who_leaves_in_the_grace_takes_its_timers_along() {
    let mut scene = Scene::new(BRIEF);
    let [first, second, _] = too_long(&mut scene);
    scene.hang_up(&first.leg);
    scene.gets(&second, &["Idle"]);
    scene.rests(&second);
}
