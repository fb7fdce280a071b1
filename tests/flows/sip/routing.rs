//! Where responses and requests go (RFC 3261 12.2.1.1, 18.2; RFC 3581), and whom we listen to.

use shall_engine::Report;
use shall_sip::Transport::{Tcp, Udp};

use crate::lab::*;

/// Makes the IWF send a BYE on the leg that `invite` opens.
fn bye_on(lab: &mut Lab, invite: Draft) -> (Seen, Seen) {
    let (leg, ok) = lab.call(invite);
    let other = lab.join("unit2", "ops");
    lab.hang_up(&other);
    (ok, lab.accept_on(&leg, "BYE"))
}

fn options() -> Draft {
    Draft::new("OPTIONS", &id("controlling"))
}

#[test]
fn a_response_goes_to_the_port_in_via_unless_rport_is_asked_for() {
    let mut lab = Lab::new();
    lab.move_to(Udp, "127.0.0.1:40123");
    let plain =
        lab.ask(options().header("Via", "SIP/2.0/UDP pf.example:5080;branch=z9hG4bK1"), 200);
    plain.with("Via", "SIP/2.0/UDP pf.example:5080;branch=z9hG4bK1;received=127.0.0.1");
    assert_eq!(plain.flow.remote.to_string(), "127.0.0.1:5080");

    let hops = "SIP/2.0/UDP 10.0.0.1;rport;branch=z9hG4bK2;received=10.9.9.9, SIP/2.0/TCP far;branch=z9hG4bK3";
    let natted = lab.ask(options().header("Via", hops), 200);
    assert_eq!(
        natted.headers("Via"),
        [
            "SIP/2.0/UDP 10.0.0.1;branch=z9hG4bK2;received=127.0.0.1;rport=40123",
            "SIP/2.0/TCP far;branch=z9hG4bK3"
        ]
    );
    assert_eq!(natted.flow.remote.port(), 40123);
}

#[test]
fn a_stranger_is_refused_and_sets_nothing_going() {
    let mut lab = Lab::new();
    lab.move_to(Udp, "127.0.0.2:5070");
    lab.ask(alert("unit1", "fire"), 403);
    assert_eq!(lab.last_decision(), "not a configured peer");
    assert_eq!(lab.engine.census().transactions, 0);
}

#[test]
fn a_strangers_response_is_dropped() {
    let mut lab = Lab::new();
    lab.ask(alert("unit1", "pair"), 200);
    let receipt = lab.expect_for("unit1", "MESSAGE");
    lab.move_to(Udp, "127.0.0.2:5070");
    lab.reply(&receipt, 200);
    assert!(matches!(lab.reports.last(), Some(Report::Dropped { .. })));
    lab.advance(millis(500));
    assert_eq!(lab.repeats_of(&receipt), [500]);
}

#[test]
fn the_route_set_is_echoed_and_followed() {
    let routes = ["<sip:127.0.0.1:5090;lr;ftag=a>", "<sip:far.example;lr>"];
    let (ok, bye) =
        bye_on(&mut Lab::new(), chat("unit1", "ops").header("Record-Route", &routes.join(", ")));
    ok.with("Record-Route", &routes.join(", "));
    assert_eq!(bye.headers("Route"), routes);
    assert_eq!((bye.request_uri(), bye.flow.remote.port()), ("sip:caller@127.0.0.1:5071", 5090));
}

#[test]
fn a_strict_router_goes_in_the_request_uri() {
    let (_, bye) = bye_on(
        &mut Lab::new(),
        chat("unit1", "ops").header("Record-Route", "<sip:127.0.0.1:5090>"),
    );
    assert_eq!(
        bye.with("Route", "<sip:caller@127.0.0.1:5071>").request_uri(),
        "sip:127.0.0.1:5090"
    );
}

#[test]
fn as_the_caller_we_take_the_route_set_in_reverse() {
    let mut lab = Lab::new();
    lab.call(chat("unit1", "ops").emergency());
    lab.decline("unit4");
    let invite = lab.expect_for("unit2", "INVITE");
    let routes = "<sip:far.example;lr>, <sip:127.0.0.1:5090;lr>";
    lab.reply_with(&invite, Draft::response(&invite, 200).header("Record-Route", routes));
    let ack = lab.history.last().unwrap();
    assert_eq!(ack.headers("Route"), ["<sip:127.0.0.1:5090;lr>", "<sip:far.example;lr>"]);
    assert_eq!((ack.request_uri(), ack.flow.remote.port()), ("sip:callee@127.0.0.1:5071", 5090));
}

#[test]
fn the_contact_is_followed_only_if_configured_and_trusted() {
    let following = || Lab::configured(|lab| lab.replace("follow_contact = false", ""));
    let port = |lab: &mut Lab, contact| {
        bye_on(lab, chat("unit1", "ops").header("Contact", contact)).1.flow.remote.to_string()
    };
    assert_eq!(port(&mut Lab::new(), "<sip:a@127.0.0.1:5071>"), PEER);
    assert_eq!(port(&mut following(), "sip:a@127.0.0.1:5071;expires=9"), "127.0.0.1:5071");
    assert_eq!(port(&mut following(), "<sip:a@192.0.2.1:5071>"), PEER);
    assert_eq!(port(&mut following(), "<sip:a@pf.example>"), PEER);
}

#[test]
fn a_reinvite_moves_the_target() {
    let mut lab = Lab::new();
    let (leg, other) = (lab.join("unit1", "ops"), lab.join("unit2", "ops"));
    lab.change(leg.reinvite().header("Contact", "<sip:moved@127.0.0.1:5072?Subject=x>"));
    lab.hang_up(&other);
    assert_eq!(lab.accept_on(&leg, "BYE").request_uri(), "sip:moved@127.0.0.1:5072");
}

#[test]
fn a_dialog_stays_on_its_connection_while_that_is_open() {
    let mut lab = Lab::new();
    lab.move_to(Tcp, "127.0.0.1:40123");
    let (ok, bye) = bye_on(&mut lab, chat("unit1", "ops"));
    ok.mentions("Contact", "@127.0.0.1:5060;transport=tcp");
    assert_eq!((ok.flow, bye.flow), (lab.flow, lab.flow));

    let (leg, connection) = (lab.join("unit1", "ops"), lab.flow);
    lab.engine.handle_closed(connection);
    lab.move_to(Udp, PEER);
    let other = lab.join("unit2", "ops");
    lab.hang_up(&other);
    assert_eq!(lab.accept_on(&leg, "BYE").flow, lab.flow);
}
