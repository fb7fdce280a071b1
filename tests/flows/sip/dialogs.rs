//! Requests within a dialog, and their races (RFC 3261 12, 14, 15; RFC 3311; RFC 6086).

use crate::lab::*;

/// unit1 and unit2 in a call; unit1 upgrades it, so a re-INVITE to unit2 is on its way.
fn upgrade_under_way(lab: &mut Lab) -> (Leg, Leg, Seen) {
    let (first, second) = (lab.join("unit1", "ops"), lab.join("unit2", "ops"));
    lab.change(first.reinvite().emergency());
    lab.decline("unit4");
    let reinvite = lab.expect_on(&second, "INVITE");
    (first, second, reinvite)
}

#[test]
fn a_request_for_an_unknown_dialog_gets_481() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    lab.ask(leg.request("BYE").header("From", "<sip:other@mcptt.example>;tag=other"), 481);
    lab.ask(leg.request("BYE").header("Call-ID", "other"), 481);
    lab.ask(Draft::new("BYE", &id("controlling")), 481);
    lab.hang_up(&leg);
    lab.ask(leg.reinvite(), 481);
}

#[test]
fn a_request_that_was_overtaken_gets_500() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    let (earlier, later) = (leg.request("OPTIONS"), leg.request("OPTIONS"));
    lab.ask(later, 200);
    lab.ask(earlier, 500);
}

#[test]
fn glare_gets_491_and_the_callee_tries_again_within_two_seconds() {
    let mut lab = Lab::new();
    let (_, second, reinvite) = upgrade_under_way(&mut lab);
    lab.ask(second.reinvite(), 491);
    lab.ask(second.request("UPDATE").sdp(OFFER), 491);
    lab.reply(&reinvite, 491);
    lab.advance(secs(2));
    let again = lab.accept_on(&second, "INVITE");
    assert!(again.has("emergency-ind", "true").cseq() > reinvite.cseq());
}

#[test]
fn after_glare_the_owner_of_the_call_id_waits_between_2_1_and_4_seconds() {
    let mut lab = Lab::new();
    let (first, _) = lab.call(chat("unit1", "ops").emergency());
    let invite = lab.expect_for("unit2", "INVITE");
    let second = lab.pick_up(&invite);
    lab.decline("unit4");
    lab.change(first.reinvite().element("emergency-ind", "false").priority(NORMAL));
    lab.notice("unit4");
    let reinvite = lab.expect_on(&second, "INVITE");
    lab.reply(&reinvite, 491);
    lab.advance(millis(2099));
    lab.expect_nothing();
    lab.advance(millis(1901));
    lab.accept_on(&second, "INVITE").has("emergency-ind", "false");
}

#[test]
fn news_of_an_ended_emergency_is_not_sent_to_one_who_has_begun_the_next() {
    let mut lab = Lab::new();
    let (first, second, reinvite) = upgrade_under_way(&mut lab);
    lab.reply(&reinvite, 200);
    lab.change(first.reinvite().element("emergency-ind", "false").priority(NORMAL));
    lab.notice("unit4");
    let stale = lab.expect_on(&second, "INVITE");
    lab.reply(&stale, 491);
    lab.change(second.reinvite().emergency());
    lab.accept_on(&first, "INVITE").has("emergency-ind", "true");
    lab.decline("unit4");
    lab.advance(secs(10));
    lab.expect_nothing();
}

#[test]
fn our_reinvites_wait_for_each_other_and_keep_their_order() {
    let mut lab = Lab::new();
    let (first, second, reinvite) = upgrade_under_way(&mut lab);
    lab.change(first.reinvite().element("emergency-ind", "false").priority(NORMAL));
    lab.notice("unit4");
    lab.expect_nothing();
    lab.reply(&reinvite, 200);
    lab.accept_on(&second, "INVITE").has("emergency-ind", "false");
}

#[test]
fn our_reinvite_and_our_bye_wait_for_the_ack() {
    for leaves in [false, true] {
        let mut lab = Lab::new();
        let first = lab.join("unit1", "ops");
        let invite = lab.send(chat("unit2", "ops"));
        let ok = lab.expect(&invite, 200);
        if leaves {
            lab.hang_up(&first);
        } else {
            lab.change(first.reinvite().emergency());
            lab.decline("unit4");
        }
        lab.expect_nothing();
        lab.ack(&ok);
        lab.accept_on(&Lab::leg(&invite, &ok), if leaves { "BYE" } else { "INVITE" });
    }
}

#[test]
fn a_reinvite_that_overtakes_a_lost_ack_is_taken() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit1", "ops"));
    let ok = lab.expect(&invite, 200);
    lab.change(Lab::leg(&invite, &ok).reinvite());
    lab.advance(secs(60));
    assert_eq!(lab.repeats_of(&ok), []);
}

#[test]
fn a_second_reinvite_before_the_first_is_answered_gets_500_and_a_bye_ends_both() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    let pending = lab.send(leg.reinvite().emergency().priority(NORMAL));
    lab.expect(&pending, 183);
    let wait: u32 = lab.ask(leg.reinvite(), 500).header("Retry-After").unwrap().parse().unwrap();
    assert!(wait <= 10);
    lab.hang_up(&leg);
    lab.expect(&pending, 487);
}

#[test]
fn a_leg_that_the_peer_has_forgotten_or_that_is_silent_is_lost() {
    let mut lab = Lab::new();
    let (first, _, reinvite) = upgrade_under_way(&mut lab);
    lab.reply(&reinvite, 481);
    lab.accept_on(&first, "BYE");

    let mut lab = Lab::new();
    let (first, second, _) = upgrade_under_way(&mut lab);
    lab.advance(secs(32));
    lab.accept_on(&second, "BYE");
    lab.accept_on(&first, "BYE");
}

#[test]
fn a_refused_reinvite_leaves_the_leg_in_the_call() {
    let mut lab = Lab::new();
    let (.., reinvite) = upgrade_under_way(&mut lab);
    lab.reply(&reinvite, 488);
    assert_eq!(lab.engine.census().legs, 2);
}

#[test]
fn a_released_call_cancels_its_invitations_and_hangs_up_on_a_late_answer() {
    let mut lab = Lab::new();
    let (leg, _) = lab.call(chat("unit1", "ops").emergency());
    let (ringing, silent) = (lab.expect_for("unit2", "INVITE"), lab.expect_for("unit4", "INVITE"));
    lab.reply(&ringing, 180);
    lab.hang_up(&leg);
    let cancel = lab.take("CANCEL", |seen| seen.method() == Some("CANCEL"));
    assert_eq!(cancel.header("Call-ID"), ringing.header("Call-ID"));
    lab.reply(&cancel, 200);
    lab.reply(&ringing, 487);
    // RFC 3261 9.1: no CANCEL before a provisional response.
    lab.expect_nothing();
    let late = lab.pick_up(&silent);
    lab.accept_on(&late, "BYE");
}

#[test]
fn options_says_what_we_take() {
    let mut lab = Lab::new();
    for uri in [&id("controlling"), "sip:127.0.0.1:5060"] {
        let ok = lab.ask(Draft::new("OPTIONS", uri), 200);
        ok.mentions("Allow", "PRACK").mentions("Accept", INFO_TYPE).mentions("Supported", "timer");
    }
}

#[test]
fn an_info_for_a_package_that_we_did_not_offer_gets_469() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    lab.ask(leg.request("INFO").header("Info-Package", "other").part("text/plain", "x"), 469);
    lab.ask(leg.request("INFO").part("application/dtmf-relay", "Signal=1"), 415);
    lab.ask(leg.request("INFO"), 200);
}
