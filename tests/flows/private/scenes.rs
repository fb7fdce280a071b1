//! Set-ups and exchanges that the tests of private calls share.

pub(super) use shall_engine::{Action, CallId, Details, News};

pub(super) use crate::lab::*;

pub(super) const LISTS_TYPE: &str = "application/resource-lists+xml";
pub(super) const KEY_REFUSED: &str = "136 authentication of the MIKEY-SAKKE I_MESSAGE failed";
pub(super) const DECLINED: &str = "110 user declined the call invitation";
pub(super) const CONTROLLED_THERE: &str = "[policy]\ncontrol_private_calls = false";

const RIGHTS: [&str; 7] = [
    "alert",
    "cancel-alert",
    "emergency",
    "cancel-emergency",
    "private-emergency",
    "cancel-private-emergency",
    "force-answer",
];

/// The lab with both radios served, and with `extra` at the end of its configuration.
pub(super) fn served(extra: &str) -> Lab {
    served_with("unit1", "", &[], extra)
}

/// The same, where `user` has more keys, and every right but the `denied`.
pub(super) fn served_with(user: &str, keys: &str, denied: &[&str], extra: &str) -> Lab {
    let rights: Vec<_> = RIGHTS.iter().filter(|right| !denied.contains(right)).collect();
    let mut lab = Lab::configured(|lab| {
        let (before, own) = lab.split_at(lab.find(&format!("id = \"{}\"", id(user))).unwrap());
        let own = own.replacen("[\"everything\"]", &format!("{rights:?}\n{keys}"), 1);
        format!("{before}{own}\n{extra}")
    });
    lab.connect(&["radio1", "radio2"]);
    lab
}

pub(super) fn list_of(users: &[&str]) -> String {
    let entries: Vec<_> =
        users.iter().map(|user| format!("<entry uri=\"{}\"/>", id(user))).collect();
    let namespace = "urn:ietf:params:xml:ns:resource-lists";
    format!(
        "<resource-lists xmlns=\"{namespace}\"><list>{}</list></resource-lists>",
        entries.concat()
    )
}

/// From the participating function of `user`, to our controlling role.
pub(super) fn private_call(user: &str, called: &str) -> Draft {
    chat(user, called)
        .uri(&id("private"))
        .element("session-type", "private")
        .without("mcptt-request-uri")
        .part(LISTS_TYPE, &list_of(&[called]))
}

/// From the MCPTT system's controlling function, to our participating role.
pub(super) fn invitation(user: &str, radio: &str) -> Draft {
    chat(user, radio)
        .uri(&id("participating"))
        .element("session-type", "private")
        .header("Contact", "<sip:session@127.0.0.1:5071>;+g.3gpp.mcptt;isfocus")
}

/// unit1's re-INVITE, with no indication yet.
pub(super) fn reinvite(leg: &Leg) -> Draft {
    let draft = leg.reinvite().without("session-type").without("mcptt-request-uri");
    draft.element("mcptt-calling-user-id", &id("unit1"))
}

/// unit1, who may not make an emergency call, asks in a new call and on `leg`.
#[track_caller]
pub(super) fn refuses_bad_emergencies(lab: &mut Lab, call: fn() -> Draft, leg: &Leg) {
    let requests: [&dyn Fn() -> Draft; 2] = [&call, &|| reinvite(leg)];
    for request in requests {
        lab.ask(request().emergency(), 403).indicates(&[Emergency(false), Alert(false)]);
        lab.ask(request().emergency().without("alert-ind"), 403).warns(INVALID_MIX);
        lab.ask(request().ending_emergency().ending_peril(), 403).warns(INVALID_MIX);
        lab.ask(request().emergency().with_unknown_codec(), 488);
        lab.ask(request().ending_emergency().with_unknown_codec(), 488);
    }
}

pub(super) fn speech_only() -> &'static str {
    OFFER.split("m=application").next().unwrap()
}

/// Offers with a key for the session, and with one for a protected stream.
pub(super) fn keyed_offers() -> [String; 2] {
    let key = "a=key-mgmt:mikey AQAFgM0XflABAAAAAAAAAAAAAAsAyONQ6gAAAAAGEEoo\r\n";
    let protected = OFFER.replace("RTP/AVP", "RTP/SAVP");
    [OFFER.replace("m=audio", &format!("{key}m=audio")), protected.replace("a=ptime:20\r\n", key)]
}

pub(super) fn ordinary() -> Details {
    Details::default()
}

pub(super) fn emergency() -> Details {
    Details { emergency: Some(true), ..ordinary() }
}

pub(super) fn emergency_and_alert() -> Details {
    let location = shall_bodies::Location::parse(LOCATION.as_bytes()).ok();
    Details { alert: Some(true), location, ..emergency() }
}

pub(super) fn no_emergency() -> Details {
    Details { emergency: Some(false), ..ordinary() }
}

pub(super) fn no_emergency_or_alert() -> Details {
    Details { alert: Some(false), ..no_emergency() }
}

pub(super) fn call_to(user: &str) -> Action {
    Action::CallUser { user: identity(user) }
}

/// A call between unit1 and radio1.
pub(super) struct Call {
    pub(super) leg: Leg,
    pub(super) id: CallId,
}

impl Lab {
    /// The MCPTT system's INVITE, radio1's answer, 200, ACK. Gives what the radio heard, and the 200.
    #[track_caller]
    pub(super) fn reach_radio(&mut self, invite: Draft) -> (Call, News, Seen) {
        let invite = self.send(invite);
        let news = self.news("radio1", "incoming-call");
        let id = news.call.unwrap();
        self.answer("radio1", id);
        let ok = self.expect(&invite, 200);
        self.ack(&ok);
        (Call { leg: Self::leg(&invite, &ok), id }, news, ok)
    }

    /// radio1's order, and the INVITE that reaches the MCPTT system.
    #[track_caller]
    pub(super) fn dial(&mut self, details: Details) -> (CallId, Seen) {
        let call = self.command("radio1", call_to("unit1"), details, 202).call.unwrap();
        (call, self.take("an INVITE", |seen| seen.method() == Some("INVITE")))
    }

    /// radio1 calls unit1, who answers. Gives the INVITE, and what the radio hears.
    #[track_caller]
    pub(super) fn reach_user(&mut self, details: Details) -> (Call, Seen, News) {
        let (id, invite) = self.dial(details);
        let leg = self.pick_up(&invite);
        let news = self.news("radio1", "call-answered");
        assert_eq!(news.call, Some(id));
        (Call { leg, id }, invite, news)
    }

    #[track_caller]
    pub(super) fn user_ends(&mut self, call: &Call) {
        self.hang_up(&call.leg);
        assert_eq!(self.news("radio1", "call-ended").call, Some(call.id));
    }

    /// Gives the BYE that reaches the MCPTT system.
    #[track_caller]
    pub(super) fn radio_ends(&mut self, call: &Call) -> Seen {
        self.command("radio1", Action::End { call: call.id }, ordinary(), 200);
        self.news("radio1", "call-ended");
        self.accept_on(&call.leg, "BYE")
    }

    /// radio1's order, accepted by everyone. Gives the re-INVITE, and the states that it hears.
    #[track_caller]
    pub(super) fn radio_changes(&mut self, call: &Call, details: Details) -> (Seen, (bool, bool)) {
        let order = self.order("radio1", Action::Change { call: call.id }, details);
        let reinvite = self.accept_on(&call.leg, "INVITE");
        self.outcome(order, 200);
        (reinvite, self.own_states())
    }

    /// From the next "call-changed": whether the call is an emergency, and radio1 has an alert.
    #[track_caller]
    pub(super) fn own_states(&mut self) -> (bool, bool) {
        states(&self.news("radio1", "call-changed"))
    }

    /// The priority that an ordinary call of radio1's to unit1 gets now.
    #[track_caller]
    pub(super) fn next_priority(&mut self) -> Option<String> {
        let (_, invite) = self.dial(ordinary());
        self.reply(&invite, 486);
        self.news("radio1", "call-ended");
        invite.header("Resource-Priority")
    }
}

#[track_caller]
pub(super) fn states(news: &News) -> (bool, bool) {
    (news.details.emergency.expect("emergency"), news.details.alert.expect("alert"))
}

impl Seen {
    /// The Contact of a participating function.
    #[track_caller]
    pub(super) fn is_from_a_participant(&self) -> &Self {
        let contact = self.header("Contact").expect("Contact");
        assert!(contact.split(';').any(|tag| tag == "+g.3gpp.mcptt"), "{contact}");
        assert!(!contact.contains("isfocus"), "{contact}");
        self.mentions("Contact", ICSI_TAG)
    }

    /// Whether the description, which must be on our ports, has floor control.
    #[track_caller]
    pub(super) fn has_floor_control(&self) -> bool {
        let sdp = self.sdp().unwrap_or_else(|| panic!("no SDP:\n{}", self.text));
        assert!(sdp.contains("m=audio ") && sdp.contains("AMR-WB/16000"), "{sdp}");
        for theirs in ["m=audio 0 ", "m=audio 30000 ", "m=application 0 ", "m=application 30002 "] {
            assert!(!sdp.contains(theirs), "{sdp}");
        }
        sdp.contains("m=application")
    }

    /// TS 24.379 6.3.3.2.3.2, at our identity for private calls.
    #[track_caller]
    pub(super) fn is_success_of_the_focus(&self) -> &Self {
        self.is_from_the_focus()
            .with("P-Asserted-Identity", "<sip:private@iwf.example>")
            .with("Session-Expires", "1800;refresher=uac")
            .mentions("Require", "timer")
            .mentions("Supported", "tdialog")
            .describes_our_media()
    }
}
