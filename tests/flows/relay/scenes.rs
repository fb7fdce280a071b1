//! A server with one served client, unit1. The test plays it, and the controlling function of the
//! other system.

use shall_media::floor::{CallControl, CallControlKind, Packet};

use crate::lab::*;

/// A kind of call: its `<session-type>`, and whom it is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kind(pub(super) &'static str, pub(super) &'static str);

pub(super) const PREARRANGED: Kind = Kind("prearranged", "fire");
pub(super) const CHAT: Kind = Kind("chat", "ops");
pub(super) const PRIVATE: Kind = Kind("private", "radio1");
pub(super) const GROUP_KINDS: [Kind; 2] = [PREARRANGED, CHAT];
pub(super) const KINDS: [Kind; 3] = [PREARRANGED, CHAT, PRIVATE];

pub(super) const LIST_TYPE: &str = "application/resource-lists+xml";
pub(super) const SDP_TYPE: &str = "application/sdp";
pub(super) const PRE_ESTABLISHED_PSI: &str = "sip:pre-established@mcptt.example";
/// The controlling function's identity for the session, and what it asserts.
pub(super) const FOCUS: &str = "sip:session-7@127.0.0.1:5060;gr;room=9";
pub(super) const CONTROLLER: &str = "<sip:controlling@iwf.example>";
pub(super) const UNIT1: &str = "<sip:unit1@mcptt.example>";
pub(super) const NOTE: &str = "399 iwf.example \"111 group call proceeded\"";
pub(super) const PENDING: &str = "399 iwf.example \"149 SIP INFO request pending\"";

/// The controlling function's media: those of `OFFER`, on other ports.
pub(super) fn far_sdp() -> String {
    OFFER.replace("3000", "3100")
}

pub(super) fn without_floor(sdp: &str) -> &str {
    sdp.split("m=application").next().unwrap()
}

pub(super) fn with_floor_parameter(parameter: &str) -> String {
    OFFER.replace("mc_priority=5", &format!("mc_priority=5;{parameter}"))
}

pub(super) fn list_of(uris: &[&str]) -> String {
    let entries: String = uris.iter().map(|uri| format!("<entry uri=\"{uri}\"/>")).collect();
    format!("<resource-lists><list>{entries}</list></resource-lists>")
}

/// A request as the headers and the body of a URI, with no Content-Type (TS 24.379 10.1.2.2.2.1).
pub(super) fn uri_for(target: &str, request: &Draft) -> String {
    let escape =
        |text: &str| -> String { text.bytes().map(|byte| format!("%{byte:02X}")).collect() };
    let text = String::from_utf8(request.to_bytes()).unwrap();
    let (head, body) = text.split_once("\r\n\r\n").unwrap();
    let headers = head.lines().skip(1).filter(|line| !line.starts_with("Content-"));
    let fields = headers.filter_map(|line| line.split_once(": ")).chain([("body", body)]);
    let fields: Vec<_> = fields.map(|(name, value)| format!("{name}={}", escape(value))).collect();
    format!("{target}?{}", fields.join("&"))
}

/// What a REFER asks for.
pub(super) fn referral(kind: Kind) -> Draft {
    Draft::new("INVITE", "")
        .header("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
        .and_header("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"))
        .element("session-type", kind.0)
        .element("mcptt-client-id", &client_of("unit1"))
}

/// An Acknowledge with this Reason Code (TS 24.380 8.3.6).
pub(super) fn acknowledge(code: u8) -> Vec<u8> {
    [b"\x82\xcc\x00\x03\0\0\0\x07MCPC\x06\x02\0".as_slice(), &[code]].concat()
}

/// The controlling function's 200.
pub(super) fn success(request: &Seen) -> Draft {
    Draft::response(request, 200)
        .header("Contact", &format!("<{FOCUS}>;isfocus"))
        .header("P-Asserted-Identity", CONTROLLER)
        .sdp(&far_sdp())
}

pub(super) fn redirection(invite: &Seen) -> Draft {
    Draft::response(invite, 302)
        .header("Contact", "<sip:other@iwf.example;x=1>")
        .element("mcptt-request-uri", &id("joint"))
}

/// The controlling function invites unit1.
pub(super) fn invitation(kind: Kind) -> Draft {
    let invite = Draft::new("INVITE", SERVED_PSI)
        .header("Contact", &format!("<{FOCUS}>;+g.3gpp.mcptt;isfocus"))
        .header("P-Asserted-Identity", CONTROLLER)
        .header("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
        .header("Supported", "100rel, timer")
        .element("session-type", kind.0)
        .element("mcptt-request-uri", &id("unit1"))
        .element("mcptt-calling-user-id", &id("radio1"))
        .sdp(&far_sdp());
    if kind == PRIVATE { invite } else { invite.element("mcptt-calling-group-id", &id(kind.1)) }
}

/// The test's ends of the two dialogs, and the messages that told it of the server's media.
pub(super) struct Call {
    pub(super) near: Leg,
    pub(super) far: Leg,
    pub(super) to_client: Seen,
    pub(super) to_controller: Seen,
}

impl Call {
    pub(super) fn client_request(&self, method: &str) -> Draft {
        self.near.request(method).header("P-Preferred-Identity", UNIT1)
    }

    pub(super) fn client_reinvite(&self) -> Draft {
        self.client_request("INVITE").header("Supported", "timer").sdp(OFFER)
    }

    pub(super) fn far_reinvite(&self) -> Draft {
        self.far.request("INVITE").header("Supported", "timer").sdp(&far_sdp())
    }
}

/// A pre-established session.
#[derive(Clone)]
pub(super) struct Line {
    pub(super) leg: Leg,
    pub(super) ok: Seen,
}

pub(super) struct Stage {
    pub(super) lab: Lab,
    pub(super) unit1: Client,
}

impl Stage {
    pub(super) fn new() -> Self {
        Self::with("", "")
    }

    pub(super) fn manual() -> Self {
        let mut stage = Self::new();
        stage.lab.log_on_answering("unit1", "manual");
        stage
    }

    /// With these keys in `[policy]`, and these in place of unit1's rights.
    pub(super) fn with(policy: &str, unit1: &str) -> Self {
        let rights = if unit1.contains("may =") { "" } else { "may = [\"everything\"]" };
        Self::of(Lab::configured(|_| {
            let lab = shall_server::SERVER_LAB;
            let lab = lab.replacen("may = [\"everything\"]", &format!("{rights}\n{unit1}"), 1);
            format!("{lab}\n[policy]\ncontrol_private_calls = false\n{policy}")
        }))
    }

    pub(super) fn of(mut lab: Lab) -> Self {
        let unit1 = lab.log_on("unit1");
        Self { lab, unit1 }
    }

    /// A stage that `congest` can fill.
    pub(super) fn small() -> Self {
        Self::with("[limits]\ncongested_at = 40", "")
    }

    pub(super) fn congest(&mut self) {
        for _ in 0..40 {
            let register = self.unit1.register();
            self.client().ask(register, 200);
        }
    }

    pub(super) fn client(&mut self) -> &mut Lab {
        self.lab.at(&self.unit1)
    }

    pub(super) fn peer(&mut self) -> &mut Lab {
        self.lab.at_peer()
    }

    #[track_caller]
    pub(super) fn at_client(&mut self, method: &str) -> Seen {
        self.lab.expect_at(&self.unit1, method)
    }

    #[track_caller]
    pub(super) fn at_controller(&mut self, method: &str) -> Seen {
        self.lab
            .take(method, |seen| seen.method() == Some(method) && seen.flow.remote.port() == 5060)
    }

    /// Takes the next such request at the client, and answers it with 200.
    #[track_caller]
    pub(super) fn client_accepts(&mut self, method: &str) -> Seen {
        let request = self.at_client(method);
        self.client().reply(&request, 200);
        request
    }

    #[track_caller]
    pub(super) fn controller_accepts(&mut self, method: &str) -> Seen {
        let request = self.at_controller(method);
        let ok =
            if method == "INVITE" { success(&request) } else { Draft::response(&request, 200) };
        self.peer().reply_with(&request, ok);
        request
    }

    /// Asserts that the client's request is refused with this status and this warning code.
    #[track_caller]
    pub(super) fn refuses(&mut self, request: Draft, status: u16, warning: Option<u16>) -> Seen {
        let refusal = self.client().ask(request, status);
        match warning {
            Some(code) => refusal.mentions("Warning", &format!("\"{code} ")),
            None => refusal.lacks("Warning"),
        };
        self.lab.expect_nothing();
        refusal
    }

    pub(super) fn invite(&self, kind: Kind) -> Draft {
        let invite = self.unit1.request_for("INVITE", kind.1).element("session-type", kind.0);
        let invite = invite.header("Supported", "timer").sdp(OFFER);
        match kind {
            PRIVATE => {
                invite.without("mcptt-request-uri").part(LIST_TYPE, &list_of(&[&id(kind.1)]))
            }
            _ => invite,
        }
    }

    /// Gives the INVITE as it was sent, and the one that the controlling function gets.
    #[track_caller]
    pub(super) fn dial(&mut self, invite: Draft) -> (Draft, Seen) {
        (self.client().send(invite), self.at_controller("INVITE"))
    }

    #[track_caller]
    pub(super) fn connect(&mut self, sent: &Draft, relayed: Seen, ok: Draft) -> Call {
        let far = Lab::leg_answered_by(&relayed, &self.peer().reply_with(&relayed, ok));
        let ok = self.client().expect(sent, 200);
        self.client().ack(&ok);
        Call { near: Lab::leg(sent, &ok), far, to_client: ok, to_controller: relayed }
    }

    #[track_caller]
    pub(super) fn call_with(&mut self, invite: Draft) -> Call {
        let (sent, relayed) = self.dial(invite);
        let ok = success(&relayed);
        self.connect(&sent, relayed, ok)
    }

    #[track_caller]
    pub(super) fn call(&mut self, kind: Kind) -> Call {
        self.call_with(self.invite(kind))
    }

    /// The client answers an invitation on demand. `progress` if a 183 comes first.
    #[track_caller]
    pub(super) fn be_called(&mut self, invitation: Draft, progress: bool) -> Call {
        let sent = self.peer().send(invitation);
        if progress {
            self.peer().expect(&sent, 183);
        }
        let invite = self.at_client("INVITE");
        let ok = Draft::response(&invite, 200).element("mcptt-called-party-id", &id("unit1"));
        let near = Lab::leg_answered_by(&invite, &self.client().reply_with(&invite, ok));
        let ok = self.peer().expect(&sent, 200);
        self.peer().ack(&ok);
        Call { near, far: Lab::leg(&sent, &ok), to_client: invite, to_controller: ok }
    }

    pub(super) fn establishment(&self) -> Draft {
        self.unit1
            .request("INVITE")
            .uri(PRE_ESTABLISHED_PSI)
            .header("Supported", "timer")
            .sdp(OFFER)
    }

    #[track_caller]
    pub(super) fn establish_with(&mut self, invite: Draft) -> Line {
        let (leg, ok) = self.client().call(invite);
        Line { leg, ok }
    }

    #[track_caller]
    pub(super) fn establish(&mut self) -> Line {
        self.establish_with(self.establishment())
    }

    /// A REFER outside the dialog, with no Refer-To yet.
    pub(super) fn bare_refer(&self, line: &Line) -> Draft {
        let tag = line.ok.header("To").unwrap().split("tag=").nth(1).unwrap().to_owned();
        let target = format!("{};local-tag=client;remote-tag={tag}", line.leg.call_id());
        let refer =
            self.unit1.request("REFER").uri(&line.ok.contact()).header("Target-Dialog", &target);
        refer.header("Refer-Sub", "false").header("Supported", "norefersub")
    }

    pub(super) fn refer_for(&self, line: &Line, target: &str, referral: &Draft) -> Draft {
        let list = list_of(&[&uri_for(&id(target), referral).replace('&', "&amp;")]);
        let refer = self.bare_refer(line).header("Refer-To", "<cid:list@client>");
        refer.header("Content-ID", "<list@client>").part(LIST_TYPE, &list)
    }

    pub(super) fn refer(&self, line: &Line, kind: Kind) -> Draft {
        self.refer_for(line, kind.1, &referral(kind))
    }

    pub(super) fn leaving(&self, line: &Line, session: &str) -> Draft {
        self.bare_refer(line).header("Refer-To", &format!("<{session};method=BYE>"))
    }

    /// REFER, 200. Gives the INVITE that the controlling function gets.
    #[track_caller]
    pub(super) fn refer_on(&mut self, refer: Draft) -> Seen {
        self.client().ask(refer, 200).with("Refer-Sub", "false");
        self.at_controller("INVITE")
    }

    /// A whole call by REFER, and the session identity in its Connect.
    #[track_caller]
    pub(super) fn call_on(&mut self, line: &Line, kind: Kind) -> (Call, String) {
        let invite = self.refer_on(self.refer(line, kind));
        let far = Lab::leg_answered_by(&invite, &self.peer().reply_with(&invite, success(&invite)));
        let session = self.connected(line).session.unwrap().uri;
        (
            Call { near: line.leg.clone(), far, to_client: line.ok.clone(), to_controller: invite },
            session,
        )
    }

    pub(super) fn controls(&mut self, line: &Line) -> Vec<CallControl> {
        let datagrams = self.lab.take_floor(&self.lab.media(&line.ok));
        let packets = datagrams.iter().flat_map(|datagram| Packet::parse_all(datagram).unwrap());
        packets
            .filter_map(|p| if let Packet::CallControl(m) = p { Some(m) } else { None })
            .collect()
    }

    /// The one message that has come on the control channel. It must ask for an Acknowledge.
    #[track_caller]
    pub(super) fn control(&mut self, line: &Line, kind: CallControlKind) -> CallControl {
        let mut all = self.controls(line);
        let found: Vec<_> = all.iter().map(|m| (m.kind, m.wants_ack)).collect();
        assert_eq!(found, [(kind, true)], "after {:#?}", self.lab.history);
        all.remove(0)
    }

    pub(super) fn acknowledge(&mut self, line: &Line, code: u8) {
        self.lab.send_floor(&self.lab.media(&line.ok), &acknowledge(code));
    }

    #[track_caller]
    pub(super) fn connected(&mut self, line: &Line) -> CallControl {
        let connect = self.control(line, CallControlKind::Connect);
        self.acknowledge(line, 0);
        connect
    }

    #[track_caller]
    pub(super) fn disconnected(&mut self, line: &Line) -> CallControl {
        let disconnect = self.control(line, CallControlKind::Disconnect);
        self.acknowledge(line, 0);
        disconnect
    }

    /// Asserts that no timer of the session runs, and that it takes the next invitation.
    #[track_caller]
    pub(super) fn expect_idle(&mut self, line: &Line) {
        self.lab.advance(secs(10));
        assert_eq!(self.controls(line), []);
        self.lab.expect_nothing();
        self.peer().call(invitation(PRIVATE).header("Answer-Mode", "Auto"));
        self.connected(line);
    }

    /// Whether speech and floor control pass both ways.
    pub(super) fn carries_media(&mut self, call: &Call) -> bool {
        let near = self.lab.media(&call.to_client);
        let far = self.lab.media(&call.to_controller).at(31_000);
        let floor_release = b"\x84\xcc\x00\x02\0\0\0\x07MCPT";
        [(near, far), (far, near)].iter().all(|(from, to)| {
            let speech = self.lab.speech_packet();
            let _ = self.lab.send_datagram(from.speech_port, from.speech_from, &speech);
            let _ = self.lab.send_datagram(from.floor_port, from.floor_from, floor_release);
            self.lab.take_speech(to).len() == 1 && self.lab.take_floor(to).len() == 1
        })
    }

    /// The status of unit1's one affiliation, if it has one.
    pub(super) fn affiliation(&mut self) -> Option<String> {
        let fetch = self.unit1.watch("unit1").expires(0);
        let notify = self.client().subscribe(fetch).1;
        Some(notify.body().split("status=\"").nth(1)?.split('"').next()?.to_owned())
    }
}

impl Seen {
    #[track_caller]
    pub(super) fn has_tags(&self, is_focus: bool) -> &Self {
        let contact = self.header("Contact").unwrap();
        assert_eq!(contact.split(';').any(|tag| tag == "isfocus"), is_focus, "{contact}");
        assert!(contact.split(';').any(|tag| tag == "+g.3gpp.mcptt"), "{contact}");
        self.mentions("Contact", ICSI_TAG)
    }

    /// The Contact is a GRUU of the server's, which gives away nothing of the controlling function's.
    #[track_caller]
    pub(super) fn maps_the_session(&self) -> &Self {
        let contact = self.contact();
        assert!(
            contact.starts_with("sip:call-") && contact.contains("@127.0.0.1:5070;gr"),
            "{contact}"
        );
        self
    }

    /// TS 24.379 6.3.2.1.3 and 6.3.2.1.4.
    #[track_caller]
    pub(super) fn is_relayed_invite(&self, kind: Kind) -> &Self {
        self.mentions("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit");
        self.with("Session-Expires", "1800").mentions("Supported", "timer");
        self.with("P-Asserted-Identity", UNIT1).with("P-Asserted-Service", MCPTT_SERVICE);
        self.mentions("Contact", "+g.3gpp.mcptt").by("unit1").has("session-type", kind.0);
        assert!(!self.header("Contact").unwrap().contains("isfocus"));
        self.offers_our_media()
    }

    #[track_caller]
    pub(super) fn offers_our_media(&self) -> &Self {
        assert!(!self.sdp().unwrap().contains(" 3100"), "{}", self.text);
        self.describes_our_media().describes("a=ptime:20")
    }

    #[track_caller]
    pub(super) fn describes(&self, text: &str) -> &Self {
        assert!(self.sdp().unwrap().contains(text), "no {text} in\n{}", self.text);
        self
    }

    /// TS 24.379 6.3.2.1.5.2.
    #[track_caller]
    pub(super) fn is_success_to_client(&self) -> &Self {
        self.mentions("Require", "timer").with("Session-Expires", "1800;refresher=uac");
        self.mentions("Supported", "tdialog").mentions("Supported", "norefersub");
        self.has_tags(true).offers_our_media()
    }

    /// TS 24.379 6.3.2.2.4.2.
    #[track_caller]
    pub(super) fn is_success_upstream(&self) -> &Self {
        self.mentions("Require", "timer").with("Session-Expires", "1800;refresher=uas");
        self.mentions("Supported", "tdialog").has_tags(false).maps_the_session().offers_our_media()
    }

    /// TS 24.379 6.3.2.2.3.
    #[track_caller]
    pub(super) fn is_invitation_to_client(&self) -> &Self {
        self.with("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
            .with("Session-Expires", "1800");
        for tag in ["timer", "tdialog", "norefersub"] {
            self.mentions("Supported", tag);
        }
        assert!(self.contact().ends_with(";gr;room=9"), "{}", self.text);
        self.has_tags(true).maps_the_session().by("radio1").offers_our_media()
    }
}
