//! Session timers (RFC 4028).

use crate::lab::*;

#[test]
fn a_session_that_is_not_refreshed_ends_32_seconds_before_its_time() {
    let mut lab = Lab::new();
    let (leg, ok) = lab.call(chat("unit1", "ops").header("Session-Expires", "600"));
    ok.with("Session-Expires", "600;refresher=uac").with("Require", "timer");
    lab.advance(secs(567));
    lab.expect_nothing();
    lab.advance(secs(1));
    lab.accept_on(&leg, "BYE");
}

#[test]
fn an_update_or_a_reinvite_refreshes_it() {
    let mut lab = Lab::new();
    let (leg, _) = lab.call(chat("unit1", "ops").header("x", "600"));
    lab.advance(secs(500));
    let refresh =
        leg.request("UPDATE").header("Supported", "timer").header("x", "600;refresher=uac");
    lab.ask(refresh, 200).with("Session-Expires", "600;refresher=uac");
    lab.advance(secs(500));
    lab.change(leg.reinvite().without(INFO_TYPE)).with("Session-Expires", "600;refresher=uac");
    lab.advance(secs(568));
    assert_eq!(lab.accept_on(&leg, "BYE").at, secs(1568));
}

#[test]
fn the_interval_stays_between_the_two_sides_limits() {
    let mut lab = Lab::new();
    lab.ask(chat("unit1", "ops").header("Session-Expires", "89"), 422).with("Min-SE", "90");
    let long = chat("unit1", "ops").header("Session-Expires", "4294967295");
    lab.call(long.clone()).1.with("Session-Expires", "1800;refresher=uac");
    lab.call(long.header("Min-SE", "3600")).1.with("Session-Expires", "3600;refresher=uac");
}

#[test]
fn we_refresh_half_way_when_asked_to_by_update_if_that_is_allowed() {
    let mut lab = Lab::new();
    let invite = chat("unit1", "ops").header("Session-Expires", "600;refresher=uas");
    let (leg, ok) = lab.call(invite.header("Allow", "INVITE, UPDATE"));
    ok.with("Session-Expires", "600;refresher=uas");
    for _ in 0..3 {
        lab.advance(secs(300));
        lab.accept_on(&leg, "UPDATE")
            .with("Session-Expires", "600;refresher=uac")
            .lacks("Content-Type");
    }
}

#[test]
fn a_caller_that_knows_no_timer_is_refreshed_by_reinvite_and_not_cut_off() {
    let mut lab = Lab::new();
    let (leg, ok) = lab.call(chat("unit1", "ops").without("Supported"));
    for _ in 0..3 {
        lab.advance(secs(900));
        assert_eq!(lab.accept_on(&leg, "INVITE").sdp(), ok.sdp());
    }
    lab.advance(secs(900));
    lab.expect_on(&leg, "INVITE");
    lab.advance(secs(32));
    lab.accept_on(&leg, "BYE");
}

#[test]
fn a_422_makes_us_ask_again_for_the_peers_minimum() {
    let mut lab = Lab::new();
    lab.call(chat("unit1", "ops").emergency());
    lab.decline("unit4");
    let first = lab.expect_for("unit2", "INVITE");
    lab.reply_with(&first, Draft::response(&first, 422).header("Min-SE", "3000"));
    let second = lab.expect_for("unit2", "INVITE");
    second.with("Session-Expires", "3000").with("Min-SE", "3000").with("CSeq", "2 INVITE");
    assert_eq!(second.header("Call-ID"), first.header("Call-ID"));
    lab.pick_up(&second);
    assert_eq!(lab.engine.census().legs, 2);
}
