//! The messages that the MCPTT system sends, written as text with none of the product's code.

use shall_sip::Flow;

use super::Seen;

pub(crate) const EMERGENCY: &str = "mcpttp.15";
pub(crate) const IMMINENT_PERIL: &str = "mcpttp.14";
pub(crate) const NORMAL: &str = "mcpttp.7";
pub(crate) const ICSI_TAG: &str = "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\"";
pub(crate) const INFO_TYPE: &str = "application/vnd.3gpp.mcptt-info+xml";
pub(crate) const LOCATION_TYPE: &str = "application/vnd.3gpp.mcptt-location-info+xml";

pub(crate) const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n\
    m=audio 30000 RTP/AVP 97 0\r\ni=speech\r\na=rtpmap:97 AMR-WB/16000\r\na=fmtp:97 mode-set=2\r\n\
    a=ptime:20\r\nm=application 30002 udp MCPTT\r\na=fmtp:MCPTT mc_priority=5\r\n";

/// A report of the point with longitude 1234567 and latitude 7654321.
pub(crate) const LOCATION: &str = "<location-info xmlns=\"urn:3gpp:ns:mcpttLocationInfo:1.0\">\
    <Report ReportType=\"Emergency\"><CurrentLocation><CurrentCoordinate>\
    <longitude><threebytes>1234567</threebytes></longitude>\
    <latitude><threebytes>7654321</threebytes></latitude>\
    </CurrentCoordinate></CurrentLocation></Report></location-info>";

/// The identity for a short name. A URI stays as it is.
pub(crate) fn id(name: &str) -> String {
    match name {
        _ if name.contains(':') => name.into(),
        _ if name.starts_with("unit") || matches!(name, "police" | "traffic") => {
            format!("sip:{name}@mcptt.example")
        }
        _ => format!("sip:{name}@iwf.example"),
    }
}

/// A MESSAGE from `user` to the controlling role of `group`, with no indication yet.
pub(crate) fn message(user: &str, group: &str) -> Draft {
    Draft::new("MESSAGE", &id("controlling")).for_mcptt(user, group)
}

pub(crate) fn alert(user: &str, group: &str) -> Draft {
    message(user, group).element("alert-ind", "true")
}

pub(crate) fn alert_cancellation(user: &str, group: &str) -> Draft {
    message(user, group).element("alert-ind", "false")
}

/// An INVITE for an ordinary chat call.
pub(crate) fn chat(user: &str, group: &str) -> Draft {
    Draft::new("INVITE", &id("controlling")).for_call(user, group)
}

#[derive(Clone)]
pub(crate) struct Draft {
    start: String,
    headers: Vec<(String, String)>,
    elements: Vec<(String, String)>,
    parts: Vec<(String, String)>,
}

impl Draft {
    pub(crate) fn new(method: &str, uri: &str) -> Self {
        let start = format!("{method} {uri} SIP/2.0");
        Self { start, headers: Vec::new(), elements: Vec::new(), parts: Vec::new() }
    }

    pub(crate) fn response(request: &Seen, status: u16) -> Self {
        let mut draft = Self { start: format!("SIP/2.0 {status} Status"), ..Self::new("", "") };
        for name in ["Via", "From", "To", "Call-ID", "CSeq"] {
            draft = draft.header(name, &request.header(name).unwrap());
        }
        let to = request.header("To").unwrap();
        if !to.contains("tag=") && status > 100 {
            draft = draft.header("To", &format!("{to};tag=callee"));
        }
        if (101..300).contains(&status) && matches!(request.method(), Some("INVITE" | "UPDATE")) {
            draft = draft.header("Contact", "<sip:callee@127.0.0.1:5071>");
        }
        if (200..300).contains(&status) && request.sdp().is_some() {
            draft = draft.sdp(OFFER);
        }
        draft
    }

    fn for_mcptt(self, user: &str, group: &str) -> Self {
        self.header("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
            .and_header("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"))
            .element("mcptt-request-uri", &id(group))
            .element("mcptt-calling-user-id", &id(user))
            .element("mcptt-client-id", &format!("client-of-{}", id(user)))
    }

    pub(super) fn for_call(self, user: &str, group: &str) -> Self {
        self.for_mcptt(user, group)
            .header("Contact", &format!("<sip:caller@127.0.0.1:5071>;+g.3gpp.mcptt;{ICSI_TAG}"))
            .header("Supported", "100rel, timer")
            .element("session-type", "chat")
            .sdp(OFFER)
    }

    /// Asks for an emergency with no alert, at the right priority.
    pub(crate) fn emergency(self) -> Self {
        self.element("emergency-ind", "true").element("alert-ind", "false").priority(EMERGENCY)
    }

    pub(crate) fn imminent_peril(self) -> Self {
        self.element("imminentperil-ind", "true").priority(IMMINENT_PERIL)
    }

    pub(crate) fn priority(self, value: &str) -> Self {
        self.header("Resource-Priority", value)
    }

    pub(crate) fn uri(self, uri: &str) -> Self {
        Self { start: format!("{} {uri} SIP/2.0", self.method()), ..self }
    }

    /// Replaces the header.
    pub(crate) fn header(self, name: &str, value: &str) -> Self {
        self.without(name).and_header(name, value)
    }

    pub(crate) fn and_header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    /// Replaces an element of the mcptt-info body. The value is not escaped.
    pub(crate) fn element(mut self, name: &str, value: &str) -> Self {
        self = self.without(name);
        self.elements.push((name.into(), value.into()));
        self
    }

    /// Replaces the body part of this type.
    pub(crate) fn part(mut self, content_type: &str, content: &str) -> Self {
        self = self.without(content_type);
        self.parts.push((content_type.into(), content.into()));
        self
    }

    pub(crate) fn sdp(self, sdp: &str) -> Self {
        self.part("application/sdp", sdp)
    }

    /// Removes the header, element or body part of this name. `INFO_TYPE` removes every element.
    pub(crate) fn without(mut self, name: &str) -> Self {
        self.elements.retain(|_| name != INFO_TYPE);
        for list in [&mut self.headers, &mut self.elements, &mut self.parts] {
            list.retain(|entry| entry.0 != name);
        }
        self
    }

    /// The CANCEL, or the ACK for a refusal, that goes with this INVITE.
    pub(crate) fn companion(&self, method: &str) -> Self {
        let mut draft = Self::new(method, self.start.split(' ').nth(1).unwrap());
        for name in ["Via", "From", "To", "Call-ID"] {
            draft = draft.header(name, &self.get(name).unwrap());
        }
        draft.header("CSeq", &self.get("CSeq").unwrap().replace("INVITE", method))
    }

    pub(crate) fn method(&self) -> &str {
        self.start.split(' ').next().unwrap()
    }

    pub(super) fn is_final(&self) -> bool {
        !self.start.starts_with("SIP/2.0 1")
    }

    pub(crate) fn get(&self, name: &str) -> Option<String> {
        self.headers.iter().find(|header| header.0 == name).map(|header| header.1.clone())
    }

    pub(super) fn get_element(&self, name: &str) -> Option<String> {
        self.elements.iter().find(|element| element.0 == name).map(|element| element.1.clone())
    }

    pub(crate) fn addressed(mut self, serial: u32, flow: Flow) -> Self {
        let defaults = [
            ("Via", format!("SIP/2.0/{} {};branch=z9hG4bK-{serial}", flow.transport, flow.remote)),
            ("Max-Forwards", "70".into()),
            ("From", format!("<sip:participating@mcptt.example>;tag=caller-{serial}")),
            ("To", format!("<{}>", self.start.split(' ').nth(1).unwrap())),
            ("Call-ID", format!("call-{serial}")),
            ("CSeq", format!("1 {}", self.method())),
        ];
        for (name, value) in defaults {
            if self.get(name).is_none() {
                self = self.and_header(name, &value);
            }
        }
        self
    }

    fn info(&self) -> String {
        let element = |(name, value): &(String, String)| match name.as_str() {
            "session-type" => format!("<{name}>{value}</{name}>"),
            "request-type" | "response-type" => {
                format!("<anyExt><{name}>{value}</{name}></anyExt>")
            }
            _ => {
                let wrapper = match name.as_str() {
                    "mcptt-client-id" | "mcptt-access-token" => "mcpttString",
                    name if name.contains("-ind") => "mcpttBoolean",
                    _ => "mcpttURI",
                };
                format!("<{name} type=\"Normal\"><{wrapper}>{value}</{wrapper}></{name}>")
            }
        };
        let elements: String = self.elements.iter().map(element).collect();
        format!(
            "<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\"><mcptt-Params>{elements}</mcptt-Params></mcpttinfo>"
        )
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut parts = self.parts.clone();
        parts.extend((!self.elements.is_empty()).then(|| (INFO_TYPE.into(), self.info())));
        let (content_type, body) = match &parts[..] {
            [] => (None, String::new()),
            [(content_type, content)] => (Some(content_type.as_str()), content.clone()),
            _ => {
                let part = |(kind, content): &(_, _)| {
                    format!("--b\r\nContent-Type: {kind}\r\n\r\n{content}\r\n")
                };
                (
                    Some("multipart/mixed;boundary=b"),
                    parts.iter().map(part).collect::<String>() + "--b--\r\n",
                )
            }
        };
        let mut text = format!("{}\r\n", self.start);
        text.extend(self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        text.extend(content_type.map(|kind| format!("Content-Type: {kind}\r\n")));
        format!("{text}Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
    }
}
