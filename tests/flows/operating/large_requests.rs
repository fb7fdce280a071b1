//! RFC 3261 18.1.1: a request of over 1,300 bytes goes by TCP, unless that fails.

use shall_sip::Transport::{Tcp, Udp};

use crate::lab::*;

fn switching() -> Lab {
    Lab::configured(|lab| lab.replace("large_over_tcp = false", ""))
}

/// An emergency call in "ops", and our INVITEs for the two other members.
fn invitations(lab: &mut Lab) -> [Seen; 2] {
    lab.call(chat("unit1", "ops").emergency());
    ["unit2", "unit4"].map(|user| lab.expect_for(user, "INVITE"))
}

#[test]
fn the_lab_stays_on_udp() {
    for invite in invitations(&mut Lab::new()) {
        assert!(invite.text.len() > 1300 && invite.flow.transport == Udp);
    }
}

#[test]
fn only_a_large_request_goes_by_tcp() {
    let mut lab = switching();
    let [invite, _] = invitations(&mut lab);
    assert_eq!((invite.flow.transport, invite.flow.remote.to_string()), (Tcp, PEER.into()));
    invite.mentions("Via", "SIP/2.0/TCP");
    lab.advance(secs(2));
    assert!(lab.repeats_of(&invite).is_empty());
    let (_, notify) = lab.subscribe(watch("unit3", "ops"));
    assert!(notify.text.len() <= 1300 && notify.flow.transport == Udp);
}

#[test]
fn a_peer_that_takes_no_connection_gets_udp_and_is_not_tried_again_for_a_while() {
    let mut lab = switching();
    invitations(&mut lab);
    lab.move_to(Tcp, PEER);
    lab.fail_to_connect();
    lab.move_to(Udp, PEER);
    let again = lab.expect_for("unit2", "INVITE");
    again.mentions("Via", "SIP/2.0/UDP");
    lab.advance(secs(2));
    assert_eq!(lab.repeats_of(&again), [500, 1500]);
    lab.pick_up(&again);
    lab.decline("unit4");

    for (wait, transport) in [(0, Udp), (600, Tcp)] {
        lab.advance(secs(wait));
        lab.ask(alert("unit1", "fire").with_alert(), 200);
        let notices = lab.settle();
        let largest = notices.iter().max_by_key(|notice| notice.text.len()).unwrap();
        assert_eq!(largest.flow.transport, transport);
    }
}
