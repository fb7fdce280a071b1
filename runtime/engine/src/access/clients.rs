//! Where a request comes from, and what an IMS core would do to that of a direct client.

use shall_bodies::PocSettings;
use shall_sip::{self as sip, Address, Flow, Method, Source, syntax};

use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::Message;
use crate::node::Node;
use crate::text::Text;

/// What only a trusted network may say (RFC 3325 5, RFC 6050 5.1.2, RFC 5502 7.2).
const ASSERTIONS: [&str; 3] = ["P-Asserted-Identity", "P-Asserted-Service", "P-Served-User"];
/// What only a server may say of who is calling.
const CALLER_ELEMENTS: [&str; 2] = ["mcptt-calling-user-id", "mcptt-calling-group-id"];
const AFFILIATION_COMMAND: &str = "application/vnd.3gpp.mcptt-affiliation-command+xml";

impl Message {
    pub(super) fn flow(&self) -> Option<Flow> {
        Some(self.as_incoming()?.received.flow)
    }

    fn is_register(&self) -> bool {
        self.as_incoming().is_some_and(|incoming| incoming.received.request.is(Method::Register))
    }

    /// A core may assert a `tel:` identity beside the `sip:` one, which is then put first.
    pub(super) fn public_ids(&self) -> Vec<Identity> {
        let name = if self.is_register() { "To" } else { "P-Asserted-Identity" };
        let content = self.content();
        let addresses = content.headers.items(name).filter_map(Address::parse);
        let mut ids: Vec<_> = addresses.take(2).filter_map(|a| Identity::parse(a.uri)).collect();
        ids.sort_by_key(|id| id.host().is_empty());
        ids
    }

    pub fn public_id(&self) -> Option<Identity> {
        self.public_ids().into_iter().next()
    }

    pub fn session_case(&self) -> Option<Text> {
        let content = self.content();
        let case = syntax::param(content.headers.address("P-Served-User")?.params, "sescase")?;
        Some(case.to_ascii_lowercase().into())
    }

    pub fn registration_token(&self) -> Option<Text> {
        let content = self.content();
        let params = content.headers.address("Contact")?.params;
        Some((*syntax::unquote(syntax::param(params, "+g.3gpp.registration-token")?)).into())
    }

    pub fn enclosed_register(&self) -> Option<Self> {
        let content = self.content();
        let mut parts = content.bodies.others.iter().filter(|part| part.is("message/sip"));
        parts.find_map(|part| match sip::Message::parse(part.content.clone()) {
            Ok(sip::Message::Request(request)) if request.is(Method::Register) => {
                Some(Self::reaction(0, request.headers, &request.body))
            }
            _ => None,
        })
    }

    pub fn has_service_settings(&self) -> bool {
        PocSettings::among(&self.content().bodies).is_some_and(|settings| settings.is_ok())
    }

    pub fn answer_mode_setting(&self) -> Option<Text> {
        let automatic = PocSettings::among(&self.content().bodies)?.ok()?.answers_automatically?;
        Some(Text::from_static(if automatic { "Auto" } else { "Manual" }))
    }

    pub fn affiliation_command(&self) -> Option<bytes::Bytes> {
        let content = self.content();
        let part = content.bodies.others.iter().find(|part| part.is(AFFILIATION_COMMAND))?;
        Some(part.content.clone())
    }

    pub fn set_affiliation_command(&self, command: Option<bytes::Bytes>) {
        let others = &mut self.content_mut().bodies.others;
        others.retain(|part| !part.is(AFFILIATION_COMMAND));
        others.extend(command.map(|command| shall_bodies::Part::new(AFFILIATION_COMMAND, command)));
    }
}

impl Node {
    pub(crate) fn source_of(&self, request: &Message) -> Source {
        let flow = request.flow().filter(|_| !request.is_order());
        flow.map_or(Source::Inside, |flow| self.endpoint.borrow().routing().source(flow))
    }

    /// The flow of a request that comes from a direct client.
    pub(super) fn direct_flow(&self, request: &Message) -> Option<Flow> {
        request.flow().filter(|_| self.source_of(request) == Source::Client)
    }

    /// Makes a direct client's request look as if it had come through a core (RFC 3325 6). The
    /// identity is only a claim: it counts once a token has bound it to this client's address.
    pub(crate) fn screen(&self, request: &Message) {
        if self.source_of(request) != Source::Client {
            return;
        }
        let in_dialog = {
            let content = &mut *request.content_mut();
            let headers = &mut content.headers;
            let claimed = headers.address("P-Preferred-Identity").or(headers.address("From"));
            let claimed = claimed.map(|address| format!("<{}>", address.uri));
            let service = headers.get("P-Preferred-Service").map(str::to_owned);
            ASSERTIONS.iter().for_each(|name| headers.remove(name));
            claimed.into_iter().for_each(|id| headers.push("P-Asserted-Identity", id));
            service.into_iter().for_each(|service| headers.push("P-Asserted-Service", service));
            if let Some(info) = &mut content.bodies.info {
                CALLER_ELEMENTS.iter().for_each(|name| info.remove(name));
            }
            headers.tag("To").is_some()
        };
        // No rule looks up the binding of a request in a dialog, and some pass its identity on.
        if in_dialog && self.binding_of(request).is_none() {
            request.content_mut().headers.remove("P-Asserted-Identity");
        }
    }
}

impl Cx {
    pub fn source_of(&self, request: &Message) -> Text {
        Text::from_static(match self.node.source_of(request) {
            Source::Inside => "inside",
            Source::Peer => "peer",
            Source::Client | Source::Stranger => "client",
        })
    }
}
