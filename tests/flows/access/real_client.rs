//! What a real client sends to log on and affiliate, byte for byte.

use shall_server::SERVER_LAB;
use shall_sip::Transport;

use super::scenes::*;
use crate::lab::*;

const BOB: &str = "sip:bob@mc.test";

fn capture(name: &str) -> String {
    let path = format!("{}/../shared/wire/client/{name}.sip", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

/// The example, with the names that the client was set up with. The client has registered.
fn registered() -> Lab {
    let names =
        SERVER_LAB.replace("participating@mcptt", "mcptt-as@mcptt").replace("unit1@", "bob@");
    let mut lab =
        Lab::configured(|_| names.replace("police@", "g1@").replace("mcptt.example", "mc.test"));
    lab.move_to(Transport::Udp, "127.0.0.1:21072");
    play(&mut lab, &capture("001-REGISTER"), 200)
        .with("Contact", "<sip:bob@127.0.0.1:21072;transport=udp>;expires=600");
    lab
}

#[track_caller]
fn play(lab: &mut Lab, request: &str, status: u16) -> Seen {
    lab.send_bytes(request.as_bytes());
    let response = lab.take("a response", |seen| seen.status().is_some());
    assert_eq!(response.status(), Some(status), "{}", response.text);
    response
}

#[test]
#[ignore = "needs ../shared"]
fn its_token_is_no_jwt_and_so_it_gets_no_service() {
    let mut lab = registered();
    play(&mut lab, &capture("005-PUBLISH"), 403).mentions("Warning", "101 service authorisation");
    play(&mut lab, &capture("009-SUBSCRIBE"), 403);
    play(&mut lab, &capture("017-PUBLISH"), 403);
}

#[test]
#[ignore = "needs ../shared"]
fn with_a_sound_token_it_is_authorised_and_affiliated() {
    let (mut lab, token) = (registered(), token_of(BOB));
    let length = format!("Content-Length: {}", 664 - "tok".len() + token.len());
    let publish = capture("005-PUBLISH").replace(">tok<", &format!(">{token}<"));
    let ok = play(&mut lab, &publish.replace("Content-Length: 664", &length), 200);
    assert!(ok.with("Expires", "4294967295").header("SIP-ETag").is_some());
    let notified = |lab: &mut Lab| {
        let notify = lab.expect_request("NOTIFY");
        assert_eq!(notify.request_uri(), "sip:bob@127.0.0.1:21072;transport=udp");
        lab.reply(&notify, 200);
        (claims(&notify).join(", "), notify.p_id())
    };
    play(&mut lab, &capture("009-SUBSCRIBE"), 200).with("Expires", "4294967295");
    assert_eq!(notified(&mut lab), (String::new(), None));
    play(&mut lab, &capture("017-PUBLISH"), 200).with("Expires", "4294967295");
    assert_eq!(notified(&mut lab), ("g1 affiliating".into(), Some("1".into())));
    assert_eq!(notified(&mut lab), ("g1 affiliated".into(), None));
}
