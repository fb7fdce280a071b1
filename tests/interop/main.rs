//! SIPp plays the MCPTT system against the lab, directly and through Kamailio, and tshark judges
//! the traffic. Capturing on loopback takes root or CAP_NET_RAW.

mod capture;
#[allow(dead_code, reason = "the server's tests use the rest")]
#[path = "../serve/gateway.rs"]
mod gateway;
#[allow(dead_code, reason = "the server's tests use the rest")]
#[path = "../serve/link.rs"]
mod link;
#[allow(dead_code, reason = "the server's tests use the rest")]
#[path = "../serve/phone.rs"]
mod phone;
#[path = "../serve/process.rs"]
mod process;
mod radios;
mod refer;
mod rig;
mod speech;
mod temporary;

use rig::{Path, Scenario, Transport, play};

/// The other two members hear of the alert, and all three of its cancellation (TS 29.379 12.2.2
/// step 2 c). The sender gets a receipt for each.
const ALERT: Scenario = Scenario {
    name: "alert",
    member_requests: 7,
    is_called_back: false,
    received: &[("MESSAGE", 2), ("200 MESSAGE", 7)],
    sent: &[("200 MESSAGE", 2), ("MESSAGE", 7)],
};

const EMERGENCY_CALL: Scenario = Scenario {
    name: "emergency-call",
    member_requests: 2,
    is_called_back: false,
    received: &[("INVITE", 1), ("200 INVITE", 2), ("ACK", 1), ("BYE", 1)],
    sent: &[("INVITE", 2), ("ACK", 2), ("200 INVITE", 1), ("200 BYE", 1)],
};

const CORRECTED_PRIORITY: Scenario = Scenario {
    name: "corrected-priority",
    member_requests: 2,
    is_called_back: true,
    received: &[
        ("INVITE", 1),
        ("PRACK", 1),
        ("200 UPDATE", 1),
        ("200 INVITE", 2),
        ("ACK", 1),
        ("BYE", 1),
    ],
    sent: &[
        ("183 INVITE", 1),
        ("200 PRACK", 1),
        ("UPDATE", 1),
        ("INVITE", 2),
        ("ACK", 2),
        ("200 INVITE", 1),
        ("200 BYE", 1),
    ],
};

const PERIL_IN_EMERGENCY: Scenario = Scenario {
    name: "peril-in-emergency",
    member_requests: 2,
    is_called_back: true,
    received: &[("INVITE", 2), ("200 INVITE", 2), ("ACK", 2), ("200 INFO", 1), ("BYE", 1)],
    sent: &[("INVITE", 2), ("ACK", 2), ("200 INVITE", 2), ("INFO", 1), ("200 BYE", 1)],
};

fn play_all(path: Path) {
    for scenario in [ALERT, EMERGENCY_CALL, CORRECTED_PRIORITY, PERIL_IN_EMERGENCY] {
        play(&scenario, path);
    }
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn sipp_completes_every_scenario_over_udp() {
    play_all(Path { caller: Transport::Udp, peer: Transport::Udp, proxied: false });
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn sipp_completes_every_scenario_over_tcp() {
    play_all(Path { caller: Transport::Tcp, peer: Transport::Udp, proxied: false });
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn sipp_completes_every_scenario_as_a_tcp_peer() {
    play_all(Path { caller: Transport::Tcp, peer: Transport::Tcp, proxied: false });
}

#[test]
#[ignore = "needs SIPp, Kamailio and tshark"]
fn sipp_completes_every_scenario_through_kamailio_over_udp() {
    play_all(Path { caller: Transport::Udp, peer: Transport::Udp, proxied: true });
}

#[test]
#[ignore = "needs SIPp, Kamailio and tshark"]
fn sipp_completes_every_scenario_through_kamailio_over_tcp() {
    play_all(Path { caller: Transport::Tcp, peer: Transport::Udp, proxied: true });
}

#[test]
#[ignore = "needs SIPp, Kamailio and tshark"]
fn sipp_completes_every_scenario_through_kamailio_as_a_tcp_peer() {
    play_all(Path { caller: Transport::Tcp, peer: Transport::Tcp, proxied: true });
}
