//! Session descriptions (RFC 4566), as the speech and floor control streams of an MCPTT call.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use sdp_types::{Attribute, Connection, Media, Session};

use crate::BodyError;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Sdp {
    pub origin: Origin,
    /// One for each `m=` line, in order.
    pub streams: Vec<Stream>,
    /// Whether it was read with an `a=key-mgmt`, at either level (RFC 4567).
    pub key_management: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Origin {
    pub session: u64,
    pub version: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Stream {
    Speech(Speech),
    Floor(Floor),
    /// A stream that is switched off or of no use to us. It is written with port 0.
    Declined {
        media: String,
        proto: String,
        formats: String,
    },
}

/// `m=audio` over plain RTP.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Speech {
    pub address: SocketAddr,
    pub formats: Vec<Format>,
    /// The attributes that belong to no format, as name and value.
    pub attributes: Vec<(String, Option<String>)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Format {
    pub payload_type: u8,
    /// As in `a=rtpmap`: `AMR-WB/16000`.
    pub encoding: String,
    pub parameters: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    AmrWb,
    Pcmu,
    Pcma,
}

/// The media plane control channel (TS 24.380 14).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Floor {
    pub address: SocketAddr,
    pub queueing: bool,
    pub priority: Option<u8>,
    pub granted: bool,
    pub implicit_request: bool,
    /// The channel is for the call control of a pre-established session only.
    pub no_floor_control: bool,
}

impl Format {
    /// The codec as we offer it: under its static payload type (RFC 3551 6), or a dynamic one.
    pub fn of(codec: Codec) -> Self {
        let (payload_type, encoding) = match codec {
            Codec::AmrWb => (97, "AMR-WB/16000"),
            Codec::Pcmu => (0, "PCMU/8000"),
            Codec::Pcma => (8, "PCMA/8000"),
        };
        Self { payload_type, encoding: encoding.into(), parameters: None }
    }

    /// Whether it asks for a CRC, robust sorting or interleaving (RFC 4867 8.1). We have none.
    fn has_amr_options(&self) -> bool {
        let parameters = self.parameters.as_deref().unwrap_or_default().split(';');
        parameters.filter_map(|pair| pair.split_once('=')).any(|(name, value)| {
            let is = |wanted: &str| name.trim().eq_ignore_ascii_case(wanted);
            is("interleaving") || (is("crc") || is("robust-sorting")) && value.trim() != "0"
        })
    }

    /// `None` for a format that we cannot carry.
    pub fn codec(&self) -> Option<Codec> {
        match self.encoding.to_ascii_uppercase().trim_end_matches("/1") {
            "AMR-WB/16000" if !self.has_amr_options() => Some(Codec::AmrWb),
            "PCMU/8000" => Some(Codec::Pcmu),
            "PCMA/8000" => Some(Codec::Pcma),
            _ => None,
        }
    }

    fn read(media: &Media, payload_type: u8) -> Option<Self> {
        let attribute = |name| {
            let mut values = media.get_attribute_values(name).flatten();
            values.find_map(|value| {
                let (number, rest) = value.trim().split_once(' ')?;
                (number.parse() == Ok(payload_type)).then(|| rest.trim().to_owned())
            })
        };
        // RFC 3551 6: a static type needs no rtpmap.
        let encoding = attribute("rtpmap").or(match payload_type {
            0 => Some("PCMU/8000".into()),
            8 => Some("PCMA/8000".into()),
            _ => None,
        })?;
        Some(Self { payload_type, encoding, parameters: attribute("fmtp") })
    }
}

impl Floor {
    /// A channel with no options.
    pub fn at(address: SocketAddr) -> Self {
        Self {
            address,
            queueing: false,
            priority: None,
            granted: false,
            implicit_request: false,
            no_floor_control: false,
        }
    }

    /// Parameters that are unknown or misspelt are passed over.
    fn read(media: &Media, address: SocketAddr) -> Self {
        let mut floor = Self::at(address);
        for line in media.get_attribute_values("fmtp").flatten() {
            // The examples of TS 24.380 part them with semicolons, and its ABNF with colons.
            for parameter in line.split([';', ':', ' ']) {
                match parameter.split_once('=').unwrap_or((parameter, "")) {
                    ("mc_queueing", _) => floor.queueing = true,
                    ("mc_priority", value) => floor.priority = value.parse().ok(),
                    ("mc_granted", _) => floor.granted = true,
                    ("mc_implicit_request", _) => floor.implicit_request = true,
                    ("mc_no_floor_ctrl", _) => floor.no_floor_control = true,
                    _ => {}
                }
            }
        }
        floor
    }

    fn parameters(&self) -> Vec<String> {
        let flag = |name: &str, set: bool| set.then(|| name.to_owned());
        let all = [
            flag("mc_queueing", self.queueing),
            self.priority.map(|priority| format!("mc_priority={priority}")),
            flag("mc_granted", self.granted),
            flag("mc_implicit_request", self.implicit_request),
            flag("mc_no_floor_ctrl", self.no_floor_control),
        ];
        all.into_iter().flatten().collect()
    }
}

const DIRECTIONS: [&str; 4] = ["sendrecv", "sendonly", "recvonly", "inactive"];

impl Stream {
    fn read(media: &Media, session: &Session) -> Self {
        let is = |text: &str, wanted: &str| text.trim().eq_ignore_ascii_case(wanted);
        let connection = media.connections.first().or(session.connection.as_ref());
        // A host name is not looked up: it reads as the unspecified address.
        let ip = connection.map(|c| c.try_address().map_or(UNSPECIFIED, |found| found.ip));
        match ip.filter(|_| media.port != 0).map(|ip| SocketAddr::new(ip, media.port)) {
            Some(address) if is(&media.media, "audio") && is(&media.proto, "RTP/AVP") => {
                let numbers = media.fmt.split_whitespace().filter_map(|number| number.parse().ok());
                // Each payload type counts once, and has seven bits (RFC 3550 5.1).
                let mut unseen = [true; 128];
                let numbers = numbers
                    .filter(|&n: &u8| unseen.get_mut(usize::from(n)).is_some_and(std::mem::take));
                let is_direction = |a: &&Attribute| {
                    a.value.is_none() && DIRECTIONS.contains(&a.attribute.as_str())
                };
                let inherited = session.attributes.iter().find(is_direction);
                let inherited =
                    inherited.filter(|_| !media.attributes.iter().any(|a| is_direction(&a)));
                let attributes = (media.attributes.iter().chain(inherited))
                    .filter(|a| a.attribute != "rtpmap" && a.attribute != "fmtp")
                    .map(|a| (a.attribute.clone(), a.value.clone()))
                    .collect();
                let formats: Vec<_> = numbers.filter_map(|n| Format::read(media, n)).collect();
                if !formats.is_empty() {
                    return Self::Speech(Speech { address, formats, attributes });
                }
            }
            Some(address)
                if is(&media.media, "application")
                    && is(&media.proto, "udp")
                    && is(&media.fmt, "MCPTT") =>
            {
                return Self::Floor(Floor::read(media, address));
            }
            _ => {}
        }
        Self::Declined {
            media: media.media.clone(),
            proto: media.proto.clone(),
            formats: media.fmt.clone(),
        }
    }

    fn address(&self) -> Option<SocketAddr> {
        match self {
            Self::Speech(Speech { address, .. }) | Self::Floor(Floor { address, .. }) => {
                Some(*address)
            }
            Self::Declined { .. } => None,
        }
    }

    /// The same `m=` line, switched off (RFC 3264 6).
    pub fn declined(&self) -> Self {
        let Media { media, proto, fmt, .. } = self.to_media();
        Self::Declined { media, proto, formats: fmt }
    }

    fn to_media(&self) -> Media {
        let mut attributes = Vec::new();
        let mut add = |name: &str, value: Option<String>| {
            let value = value.as_deref().map(one_line);
            attributes.push(Attribute { attribute: one_line(name), value });
        };
        let (media, proto, fmt) = match self {
            Self::Speech(speech) => {
                for Format { payload_type, encoding, parameters } in &speech.formats {
                    add("rtpmap", Some(format!("{payload_type} {encoding}")));
                    if let Some(parameters) = parameters {
                        add("fmtp", Some(format!("{payload_type} {parameters}")));
                    }
                }
                speech.attributes.iter().for_each(|(name, value)| add(name, value.clone()));
                let numbers = speech.formats.iter().map(|format| format.payload_type.to_string());
                ("audio", "RTP/AVP", numbers.collect::<Vec<_>>().join(" "))
            }
            Self::Floor(floor) => {
                let parameters = floor.parameters();
                if !parameters.is_empty() {
                    add("fmtp", Some(format!("MCPTT {}", parameters.join(";"))));
                }
                ("application", "udp", "MCPTT".into())
            }
            Self::Declined { media, proto, formats } => (&**media, &**proto, formats.clone()),
        };
        Media {
            media: one_line(media),
            port: self.address().map_or(0, |address| address.port()),
            num_ports: None,
            proto: one_line(proto),
            fmt: one_line(&fmt),
            media_title: matches!(self, Self::Speech(_)).then(|| "speech".into()),
            connections: Vec::new(),
            bandwidths: Vec::new(),
            key: None,
            attributes,
        }
    }
}

const UNSPECIFIED: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Sdp {
    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let session =
            Session::parse(bytes.trim_ascii()).map_err(|e| BodyError::Sdp(e.to_string()))?;
        // These come back in our answer, where each must still be one field.
        let is_field = |text: &str| !text.is_empty() && !text.contains(char::is_control);
        let is_sound = |Media { media, proto, fmt, .. }: &Media| {
            is_field(media) && is_field(proto) && !one_line(fmt).trim().is_empty()
        };
        if !session.medias.iter().all(is_sound) {
            return Err(BodyError::Sdp(
                "an m= line has no sound media type, protocol or format".into(),
            ));
        }
        let origin = Origin {
            session: session.origin.sess_id.parse().unwrap_or(0),
            version: session.origin.sess_version,
        };
        let streams = session.medias.iter().map(|media| Stream::read(media, &session)).collect();
        let below = session.medias.iter().flat_map(|media| &media.attributes);
        let mut attributes = session.attributes.iter().chain(below);
        let key_management = attributes.any(|a| a.attribute.eq_ignore_ascii_case("key-mgmt"));
        Ok(Self { origin, streams, key_management })
    }

    pub fn speech(&self) -> Option<&Speech> {
        self.streams.iter().find_map(|stream| match stream {
            Stream::Speech(speech) => Some(speech),
            _ => None,
        })
    }

    pub fn floor(&self) -> Option<&Floor> {
        self.streams.iter().find_map(|stream| match stream {
            Stream::Floor(floor) => Some(floor),
            _ => None,
        })
    }

    pub fn speech_mut(&mut self) -> Option<&mut Speech> {
        self.streams.iter_mut().find_map(|stream| match stream {
            Stream::Speech(speech) => Some(speech),
            _ => None,
        })
    }

    pub fn floor_mut(&mut self) -> Option<&mut Floor> {
        self.streams.iter_mut().find_map(|stream| match stream {
            Stream::Floor(floor) => Some(floor),
            _ => None,
        })
    }

    pub fn write(&self) -> Vec<u8> {
        let ip = self.streams.iter().find_map(Stream::address).map_or(UNSPECIFIED, |a| a.ip());
        let origin = sdp_types::Origin::with_ip_addr(self.origin.session, self.origin.version, ip);
        let mut session = Session::new(origin, "-");
        session.connection = Some(Connection::from_ip_addr(ip));
        for stream in &self.streams {
            let mut media = stream.to_media();
            let elsewhere = stream.address().map(|a| a.ip()).filter(|own| *own != ip);
            media.connections.extend(elsewhere.map(Connection::from_ip_addr));
            session.medias.push(media);
        }
        let mut out = Vec::new();
        // Writing to a vector cannot fail.
        let _ = session.write(&mut out);
        out
    }
}
