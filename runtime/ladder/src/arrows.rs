//! What an arrow says, for each protocol.

use shall_bodies::{Bodies, boolean};
use shall_engine::history::{Packet, Signal, is_refusal};
use shall_media::floor::{self, FloorKind};
use shall_sip::{Message, Request, Transport, Uri, reason_phrase, syntax};

use crate::{Arrow, Protocol, Tone, conceal};

/// A SIP message with its secrets taken out, read as far as it can be.
pub(crate) struct Reading {
    pub(crate) bytes: bytes::Bytes,
    pub(crate) message: Option<Message>,
    bodies: Bodies,
}

impl Reading {
    pub(crate) fn of(packet: &Packet) -> Self {
        let bytes = conceal(&packet.bytes);
        let message = Message::parse(bytes.clone()).ok();
        let bodies = match &message {
            Some(Message::Request(request)) => {
                Bodies::parse(request.headers.get("Content-Type"), &request.body).ok()
            }
            _ => None,
        };
        Self { bytes, message, bodies: bodies.unwrap_or_default() }
    }

    pub(crate) fn request(&self) -> Option<&Request> {
        if let Some(Message::Request(request)) = &self.message { Some(request) } else { None }
    }

    pub(crate) fn status(&self) -> Option<u16> {
        if let Some(Message::Response(response)) = &self.message {
            Some(response.status)
        } else {
            None
        }
    }

    pub(crate) fn warning(&self) -> Option<String> {
        let value = self.message.as_ref()?.headers().get("Warning")?;
        Some(syntax::unquote(&value[value.find('"').unwrap_or(0)..]).into_owned())
    }

    pub(crate) fn element(&self, name: &str) -> Option<&str> {
        self.bodies.info.as_ref()?.get(name)
    }

    pub(crate) fn indications(&self) -> Indications {
        let flag = |name| boolean(self.element(name)?);
        Indications(["emergency-ind", "imminentperil-ind", "alert-ind"].map(flag))
    }

    /// The user in whose name a request is made.
    pub(crate) fn caller(&self) -> Option<String> {
        let headers = &self.request()?.headers;
        let mut names = ["P-Asserted-Identity", "P-Preferred-Identity", "From"].into_iter();
        let asserted = || Some(names.find_map(|name| headers.address(name))?.uri);
        self.element("mcptt-calling-user-id").or_else(asserted).map(identity)
    }

    /// The group or the user that a request is meant for.
    pub(crate) fn target(&self) -> Option<String> {
        let listed = || Some(self.bodies.recipients.as_ref()?.uris.first()?.as_str());
        let named = self.element("mcptt-request-uri").or_else(listed);
        Some(identity(named.unwrap_or(&self.request()?.uri)))
    }

    /// "INVITE", "re-INVITE", "200 OK".
    pub(crate) fn label(&self) -> String {
        match &self.message {
            Some(Message::Request(request)) => match request.method_name() {
                "INVITE" if request.headers.tag("To").is_some() => "re-INVITE".into(),
                method => method.chars().take(24).collect(),
            },
            Some(Message::Response(response)) => status_label(response.status),
            None => "malformed message".into(),
        }
    }

    pub(crate) fn arrow(&self, packet: &Packet) -> Arrow {
        let mut gist = self.indications().words();
        let tone = match &self.message {
            Some(Message::Request(request)) => {
                let event = request.headers.get("Event").map(|e| syntax::value_and_params(e).0);
                gist.splice(..0, self.element("session-type").or(event).map(String::from));
                let is_initial = request.headers.tag("To").is_none();
                if is_initial && packet.flow.transport == Transport::Internal {
                    gist.extend(self.target().map(|target| format!("for {}", short(&target))));
                }
                self.indications().tone()
            }
            Some(Message::Response(response)) => {
                let method = response.headers.cseq().map(|(_, method)| format!("to {method}"));
                gist.extend(self.warning().or(method));
                status_tone(response.status)
            }
            None => Tone::Failure,
        };
        Arrow {
            gist: gist.join(", "),
            tone,
            text: String::from_utf8_lossy(&self.bytes).replace("\r\n", "\n"),
            ..on_the_wire(Protocol::Sip, self.label(), packet, self.bytes.clone())
        }
    }
}

/// What a message says of an emergency, an imminent peril and an alert.
#[derive(Clone, Copy)]
pub(crate) struct Indications([Option<bool>; 3]);

impl Indications {
    const NAMES: [&str; 3] = ["emergency", "imminent peril", "alert"];

    pub(crate) fn of(signal: &Signal) -> Self {
        Self([signal.emergency, signal.imminent_peril, signal.alert])
    }

    /// The gravest that is true.
    pub(crate) fn urgency(self) -> Option<&'static str> {
        Some(Self::NAMES[self.0.iter().position(|flag| *flag == Some(true))?])
    }

    fn tone(self) -> Tone {
        self.urgency().map_or(Tone::Plain, |_| Tone::Urgent)
    }

    fn words(self) -> Vec<String> {
        let word = |(flag, name): (Option<bool>, &str)| match flag? {
            true => Some(name.to_owned()),
            false => Some(format!("no {name}")),
        };
        self.0.into_iter().zip(Self::NAMES).filter_map(word).collect()
    }
}

pub(crate) fn floor(packet: &Packet) -> Arrow {
    let packets = floor::Packet::parse_all(&packet.bytes).unwrap_or_default();
    let (label, gist, tone) = match packets.first() {
        Some(floor::Packet::Floor(message)) => {
            let cause = message.cause.map(|cause| format!("cause {cause}"));
            let talker = message.granted_party.as_deref().map(|user| short(user).to_owned());
            let tone = match message.kind {
                FloorKind::Granted => Tone::Success,
                FloorKind::Deny | FloorKind::Revoke => Tone::Failure,
                _ => Tone::Plain,
            };
            (format!("Floor {:?}", message.kind), message.phrase.clone().or(cause).or(talker), tone)
        }
        Some(floor::Packet::CallControl(message)) => {
            (format!("{:?}", message.kind), None, Tone::Plain)
        }
        None => ("unknown datagram".into(), None, Tone::Failure),
    };
    // What cannot be read might hold anything, so only its header is shown.
    let bytes = packet
        .bytes
        .slice(..if packets.is_empty() { packet.bytes.len().min(12) } else { packet.bytes.len() });
    Arrow {
        gist: gist.unwrap_or_default(),
        tone,
        text: packets.iter().map(fields).collect(),
        ..on_the_wire(Protocol::Floor, label, packet, bytes)
    }
}

/// The fields that a floor message has, a line for each.
fn fields(packet: &floor::Packet) -> String {
    let all = match packet {
        floor::Packet::Floor(message) => format!("{message:?}"),
        floor::Packet::CallControl(message) => format!("{message:?}"),
    };
    let all = all.split_once(" { ").map_or(&*all, |(_, fields)| fields.trim_end_matches(" }"));
    let line = |field: &str| match field.split_once(": Some(") {
        Some((name, value)) => format!("{name}: {}\n", value.strip_suffix(')').unwrap_or(value)),
        None => format!("{field}\n"),
    };
    all.split(", ").filter(|field| !field.ends_with(": None")).map(line).collect()
}

pub(crate) fn signal(signal: &Signal) -> Arrow {
    let indications = Indications::of(signal);
    let mut gist = Vec::from_iter(signal.subject.iter().map(|id| short(id.as_str()).to_owned()));
    gist.extend(indications.words());
    gist.extend(signal.status.map(status_label).into_iter().chain(signal.reason.clone()));
    let about = signal.subject.iter().map(|subject| format!("about: {subject}\n"));
    Arrow {
        gist: gist.join(", "),
        tone: signal.status.map_or(indications.tone(), status_tone),
        text: format!("radio: {}\n{}", signal.radio, about.collect::<String>()),
        ..bare(Protocol::Radio, signal.kind.to_string())
    }
}

pub(crate) fn outcome(status: u16, warning: Option<&str>) -> Arrow {
    Arrow {
        gist: warning.unwrap_or_default().into(),
        tone: status_tone(status),
        ..bare(Protocol::Radio, status_label(status))
    }
}

fn on_the_wire(protocol: Protocol, label: String, packet: &Packet, bytes: bytes::Bytes) -> Arrow {
    let Packet { flow, is_sent, .. } = *packet;
    let route = match (flow.transport, is_sent) {
        (Transport::Internal, _) => "between two roles of this node".into(),
        (transport, true) => format!("{transport} {} to {}", flow.local, flow.remote),
        (transport, false) => format!("{transport} {} to {}", flow.remote, flow.local),
    };
    Arrow { route, wire: Some((flow, is_sent, bytes)), ..bare(protocol, label) }
}

fn bare(protocol: Protocol, label: String) -> Arrow {
    Arrow {
        from: 0,
        to: 0,
        protocol,
        label,
        gist: String::new(),
        tone: Tone::Plain,
        is_repeat: false,
        route: "the radio API".into(),
        text: String::new(),
        wire: None,
    }
}

pub(crate) fn status_label(status: u16) -> String {
    reason_phrase(status).map_or_else(|| status.to_string(), |phrase| format!("{status} {phrase}"))
}

fn status_tone(status: u16) -> Tone {
    match status {
        200..300 => Tone::Success,
        _ if is_refusal(status) => Tone::Failure,
        _ => Tone::Plain,
    }
}

pub(crate) fn identity(uri: &str) -> String {
    Uri::parse(uri).map_or_else(|| crate::conceal_text(uri).into(), |uri| uri.identity())
}

/// "unit1" for "sip:unit1@mcptt.example".
pub(crate) fn short(identity: &str) -> &str {
    Uri::parse(identity).filter(Uri::is_sip).and_then(|uri| uri.user).unwrap_or(identity)
}
