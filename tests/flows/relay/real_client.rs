//! The captured requests of a real client, sent as they are to a server with its users and groups.

use crate::lab::*;

const PSI: &str = "sip:mcptt-as@mc.test";

fn capture(name: &str) -> String {
    let path = format!("{}/../shared/wire/client/{name}.sip", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

/// A capture with these headers in place of its own.
fn with_headers(capture: &str, source: &Seen, names: &[&str]) -> String {
    let line = |line: &str| match names.iter().find(|name| line.starts_with(&format!("{name}:"))) {
        Some(name) => format!("{name}: {}\r\n", source.header(name).unwrap()),
        None => line.to_owned(),
    };
    capture.split_inclusive('\n').map(line).collect()
}

struct Station {
    lab: Lab,
    alice: Client,
    bob: Client,
}

impl Station {
    /// The captured token is no JWT, so both users are authorised with one of the lab's.
    fn new() -> Self {
        let [alice, bob] = [("alice", 21_071), ("bob", 21_072)]
            .map(|(name, port)| Client::at_port(&format!("sip:{name}@mc.test"), port));
        let both = [&alice.user, &bob.user];
        let users =
            both.map(|id| format!("[[user]]\nid = {id:?}\nmay = [\"everything\"]\n")).concat();
        let groups = [("g1", "prearranged"), ("chat1", "chat")].map(|(name, kind)| {
            format!("[[group]]\nid = \"sip:{name}@mc.test\"\nkind = {kind:?}\nmembers = {both:?}\naffiliated = {both:?}\n")
        });
        let mut lab = Lab::configured(|_| {
            let start = shall_server::SERVER_LAB.split("[[user]]").next().unwrap();
            format!("{start}{users}{}", groups.concat())
                .replace(SERVED_PSI, PSI)
                .replace("@mcptt.example", "@mc.test")
        });
        for client in [&alice, &bob] {
            lab.ask_as(client, client.register().uri("sip:mc.test"), 200);
            lab.ask_as(client, client.authorisation("automatic").uri(PSI), 200);
        }
        Self { lab, alice, bob }
    }

    fn alice_sends(&mut self, text: &str) {
        self.lab.at(&self.alice).send_bytes(text.as_bytes());
    }

    #[track_caller]
    fn alice_gets(&mut self, status: u16) -> Seen {
        let response = self.lab.take("a final response", |seen| seen.status() >= Some(200));
        assert_eq!(
            (response.status(), response.flow.remote),
            (Some(status), self.alice.address),
            "{}",
            response.text
        );
        response
    }

    #[track_caller]
    fn bob_answers(&mut self) -> Seen {
        let invite = self.lab.expect_at(&self.bob, "INVITE");
        let ok =
            with_headers(&capture("026-200-INVITE"), &invite, &["Via", "From", "Call-ID", "CSeq"]);
        self.lab.at(&self.bob).send_bytes(ok.as_bytes());
        self.lab.expect_at(&self.bob, "ACK");
        invite
    }

    /// The 200 takes the client's first codec, and keeps its control channel.
    #[track_caller]
    fn alice_is_connected(&mut self) -> Seen {
        let ok = self.alice_gets(200);
        ok.maps_the_session().has_tags(true).describes("RTP/AVP 8\r\n").describes("udp MCPTT");
        self.lab.at(&self.alice).ack(&ok);
        ok
    }
}

#[test]
#[ignore = "needs ../shared"]
fn its_prearranged_call_is_answered_and_ended() {
    let mut station = Station::new();
    station.alice_sends(&capture("021-INVITE-prearranged"));
    station.bob_answers().by("sip:alice@mc.test").has("mcptt-calling-group-id", "sip:g1@mc.test");
    let ok = station.alice_is_connected();
    station.alice_sends(&with_headers(&capture("030-BYE"), &ok, &["To"]));
    station.alice_gets(200);
    station.lab.expect_at(&station.bob, "BYE");
}

#[test]
#[ignore = "needs ../shared"]
fn its_private_chat_and_emergency_calls_are_answered() {
    let mut station = Station::new();
    station.alice_sends(&capture("034-INVITE-private"));
    station.bob_answers().with("Answer-Mode", "Auto").has("session-type", "private");
    station.alice_is_connected();
    station.lab.take_all();

    station.alice_sends(&capture("047-INVITE-chat"));
    station.alice_is_connected();

    station.alice_sends(&capture("054-INVITE-prearranged-emergency"));
    station.bob_answers().has("emergency-ind", "true").at_priority(EMERGENCY);
    station.alice_is_connected();
}

#[test]
#[ignore = "needs ../shared"]
fn its_imminent_peril_call_and_its_alert_are_refused_as_the_text_says() {
    let mut station = Station::new();
    // It has <alert-ind> beside <imminentperil-ind> (TS 24.379 6.3.3.1.17).
    station.alice_sends(&capture("067-INVITE-prearranged-imminentperil"));
    station.alice_gets(403).mentions("Warning", "150 ");
    // It has the priority of an emergency, and asks for none (TS 24.379 10.1.1.4.2).
    station.alice_sends(&capture("080-INVITE-prearranged-alert"));
    station.alice_gets(403).lacks("Warning");
}
