//! Lost and repeated packets (RFC 3261 17, RFC 3262, RFC 6026).

use shall_engine::Report;
use shall_sip::Transport;

use crate::lab::*;

/// T1, doubling up to T2, until 64*T1.
const CAPPED: [u128; 10] = [500, 1500, 3500, 7500, 11500, 15500, 19500, 23500, 27500, 31500];
/// T1, doubling without limit, until 64*T1.
const DOUBLING: [u128; 6] = [500, 1500, 3500, 7500, 15500, 31500];

/// An alert on a group with nobody else affiliated, which leaves only the receipt to look at.
fn lone_alert(lab: &mut Lab) -> (Draft, Seen, Seen) {
    let request = lab.send(alert("unit1", "pair"));
    let ok = lab.expect(&request, 200);
    (request, ok, lab.expect_for("unit1", "MESSAGE"))
}

#[test]
fn a_repeated_message_gets_the_same_response_and_runs_no_rule() {
    let mut lab = Lab::new();
    let (request, ok, receipt) = lone_alert(&mut lab);
    lab.reply(&receipt, 200);
    lab.advance(secs(31));
    lab.send(request);
    assert_eq!(lab.repeats_of(&ok), [31_000]);
}

#[test]
fn an_unanswered_message_is_repeated_and_then_reported() {
    let mut lab = Lab::new();
    let (.., receipt) = lone_alert(&mut lab);
    lab.advance(secs(60));
    assert_eq!(lab.repeats_of(&receipt), CAPPED);
    assert!(matches!(lab.reports.last(), Some(Report::Undelivered { status: 408, .. })));
}

#[test]
fn a_provisional_response_slows_a_message_to_t2() {
    let mut lab = Lab::new();
    let (.., receipt) = lone_alert(&mut lab);
    lab.reply(&receipt, 100);
    lab.advance(secs(9));
    lab.reply(&receipt, 200);
    lab.advance(secs(60));
    assert_eq!(lab.repeats_of(&receipt), [500, 4500, 8500]);
}

#[test]
fn nothing_is_repeated_over_tcp_and_a_failed_connection_counts_as_503() {
    let mut lab = Lab::configured(|lab| lab.replace("transport = \"udp\"", "transport = \"tcp\""));
    let (.., receipt) = lone_alert(&mut lab);
    receipt.mentions("Via", "SIP/2.0/TCP");
    lab.advance(secs(20));
    assert_eq!(lab.repeats_of(&receipt), []);
    lab.fail_to_connect();
    assert!(matches!(lab.reports.last(), Some(Report::Undelivered { status: 503, .. })));
}

#[test]
fn a_refusal_of_an_invite_is_repeated_until_its_ack() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit5", "ops"));
    lab.advance(secs(4));
    let refusal = lab.expect(&invite, 403);
    lab.advance(secs(60));
    assert_eq!(lab.repeats_of(&refusal), CAPPED[..3]);
}

#[test]
fn a_200_that_gets_no_ack_is_repeated_on_any_transport_and_the_call_ends() {
    for transport in [Transport::Udp, Transport::Tcp] {
        let mut lab = Lab::new();
        lab.move_to(transport, PEER);
        let invite = lab.send(chat("unit1", "ops"));
        let ok = lab.expect(&invite, 200);
        lab.advance(secs(32));
        assert_eq!(lab.repeats_of(&ok), CAPPED);
        lab.accept_on(&Lab::leg(&invite, &ok), "BYE");
        assert_eq!(lab.engine.census().sessions, 0);
    }
}

#[test]
fn a_repeat_of_an_accepted_invite_is_absorbed() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit1", "ops"));
    let ok = lab.expect(&invite, 200);
    lab.send(invite.clone());
    let ack = lab.ack(&ok);
    lab.send(ack);
    lab.advance(secs(30));
    lab.send(invite);
    assert_eq!(lab.repeats_of(&ok), []);
    assert_eq!(lab.engine.census().legs, 1);
}

#[test]
fn an_invite_that_arrives_by_two_paths_is_taken_once() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit1", "ops"));
    let ok = lab.expect(&invite, 200);
    lab.ack(&ok);
    lab.ask(invite.without("Via"), 482);
}

#[test]
fn an_unanswered_invite_is_repeated_and_given_up() {
    let mut lab = Lab::new();
    lab.call(chat("unit1", "ops").emergency());
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    lab.advance(secs(60));
    assert_eq!(lab.repeats_of(&invite), DOUBLING);
    assert_eq!(lab.engine.census().legs, 1);
}

#[test]
fn an_invite_that_rings_for_three_minutes_is_cancelled() {
    let mut lab = Lab::new();
    lab.call(chat("unit1", "ops").emergency());
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    lab.reply(&invite, 180);
    lab.advance(secs(180));
    assert_eq!(lab.repeats_of(&invite), []);
    let cancel = lab.take("CANCEL", |seen| seen.method() == Some("CANCEL"));
    cancel.with("Via", &invite.header("Via").unwrap()).with("CSeq", "1 CANCEL");
    lab.reply(&cancel, 200);
    lab.reply(&invite, 487);
}

#[test]
fn each_repeat_of_a_final_response_gets_the_ack_again() {
    for status in [200, 486] {
        let mut lab = Lab::new();
        lab.call(chat("unit1", "ops").emergency());
        lab.decline("unit4");
        let invite = lab.expect_for("unit2", "INVITE");
        let response = lab.reply(&invite, status);
        let ack = lab.history.last().unwrap().clone();
        assert_eq!(ack.header("Via") == invite.header("Via"), status == 486);
        lab.advance(secs(10));
        lab.send_bytes(&response.to_bytes());
        assert_eq!(lab.repeats_of(&ack), [10_000]);
    }
}

#[test]
fn a_second_fork_that_answers_is_acknowledged_and_hung_up() {
    let mut lab = Lab::new();
    lab.call(chat("unit1", "ops").emergency());
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    let leg = lab.pick_up(&invite);
    lab.reply_with(&invite, Draft::response(&invite, 200).header("To", "<sip:x@y>;tag=late"));
    lab.accept_on(&leg, "BYE").mentions("To", "tag=late");
    lab.ask(leg.request("OPTIONS"), 200);
}

#[test]
fn a_reliable_response_to_our_invite_gets_one_prack() {
    let mut lab = Lab::new();
    lab.call(chat("unit1", "ops").emergency());
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    let progress = Draft::response(&invite, 183).header("Require", "100rel").header("RSeq", "41");
    lab.reply_with(&invite, progress.clone());
    lab.reply_with(&invite, progress.clone());
    lab.reply_with(&invite, progress.header("RSeq", "43"));
    let prack = lab.take("PRACK", |seen| seen.method() == Some("PRACK"));
    prack.with("RAck", "41 1 INVITE").with("CSeq", "2 PRACK").mentions("To", "tag=callee");
    lab.reply(&prack, 200);
    lab.pick_up(&invite);
}

#[test]
fn a_reliable_183_is_repeated_until_the_invite_fails() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit1", "ops").emergency().priority(NORMAL));
    let progress = lab.expect(&invite, 183);
    let leg = Lab::leg(&invite, &progress);
    lab.ask(leg.request("PRACK").header("RAck", "1 9 INVITE"), 481);
    lab.advance(secs(32));
    assert_eq!(lab.repeats_of(&progress), DOUBLING);
    lab.expect(&invite, 504);
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn a_cancel_ends_an_invite_that_waits() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit1", "ops").emergency().priority(NORMAL));
    let progress = lab.expect(&invite, 183);
    lab.prack(&Lab::leg(&invite, &progress), &progress);
    let update = lab.take("UPDATE", |seen| seen.method() == Some("UPDATE"));
    lab.ask(invite.companion("CANCEL"), 200).with("To", &progress.header("To").unwrap());
    lab.expect(&invite, 487);
    lab.reply(&update, 200);
    // No emergency began: an ordinary caller needs no correction, and nobody is called in.
    lab.join("unit2", "ops");
}

#[test]
fn a_cancel_after_the_final_response_changes_nothing() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit1", "ops"));
    let ok = lab.expect(&invite, 200);
    lab.ask(invite.companion("CANCEL"), 200);
    lab.ack(&ok);
    lab.hang_up(&Lab::leg(&invite, &ok));
    let unknown = lab.address(chat("unit1", "ops"));
    lab.ask(unknown.companion("CANCEL"), 481);
}
