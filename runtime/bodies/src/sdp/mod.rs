//! Session descriptions (RFC 4566), as the speech and floor control streams of an MCPTT call.

mod write;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use compact_str::CompactString;
use sdp_types::{Attribute, Media, Session};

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
        media: CompactString,
        proto: CompactString,
        formats: CompactString,
    },
}

/// `m=audio` over plain RTP.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Speech {
    pub address: SocketAddr,
    pub formats: Vec<Format>,
    /// The attributes that belong to no format, as name and value.
    pub attributes: Vec<(CompactString, Option<CompactString>)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Format {
    pub payload_type: u8,
    /// As in `a=rtpmap`: `AMR-WB/16000`.
    pub encoding: CompactString,
    pub parameters: Option<CompactString>,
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
        let parameters = self.parameters.as_deref().unwrap_or_default().as_bytes();
        parameters.split(|&byte| byte == b';').map(<[u8]>::trim_ascii).any(|pair| {
            let value_of = |name: &str| {
                let (own, rest) = pair.split_at_checked(name.len())?;
                let rest = own.eq_ignore_ascii_case(name.as_bytes()).then_some(rest)?;
                Some(rest.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start())
            };
            let is_on = |name| value_of(name).is_some_and(|value| value != b"0");
            value_of("interleaving").is_some() || is_on("crc") || is_on("robust-sorting")
        })
    }

    /// `None` for a format that we cannot carry.
    pub fn codec(&self) -> Option<Codec> {
        let encoding = self.encoding.strip_suffix("/1").unwrap_or(&self.encoding);
        let is = |name: &str| encoding == name || encoding.eq_ignore_ascii_case(name);
        match () {
            () if is("AMR-WB/16000") && !self.has_amr_options() => Some(Codec::AmrWb),
            () if is("PCMU/8000") => Some(Codec::Pcmu),
            () if is("PCMA/8000") => Some(Codec::Pcma),
            () => None,
        }
    }

    fn read(media: &Media, payload_type: u8) -> Option<Self> {
        let attribute = |name| {
            let mut values = media.get_attribute_values(name).flatten();
            values.find_map(|value| {
                let (number, rest) = value.trim().split_once(' ')?;
                (number.parse() == Ok(payload_type)).then(|| CompactString::new(rest.trim()))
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
                    .map(|a| (a.attribute.as_str().into(), a.value.as_deref().map(Into::into)))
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
            media: media.media.as_str().into(),
            proto: media.proto.as_str().into(),
            formats: media.fmt.as_str().into(),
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
        let (media, proto, formats) = match self {
            Self::Speech(speech) => {
                let mut numbers = CompactString::default();
                for format in &speech.formats {
                    numbers.push_str(if numbers.is_empty() { "" } else { " " });
                    numbers.push_str(itoa::Buffer::new().format(format.payload_type));
                }
                ("audio", "RTP/AVP", numbers)
            }
            Self::Floor(_) => ("application", "udp", "MCPTT".into()),
            Self::Declined { .. } => return self.clone(),
        };
        Self::Declined { media: media.into(), proto: proto.into(), formats }
    }
}

const UNSPECIFIED: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

impl Sdp {
    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let session =
            Session::parse(bytes.trim_ascii()).map_err(|e| BodyError::Sdp(e.to_string()))?;
        // These come back in our answer, where each must still be one field.
        let is_field = |text: &str| !text.is_empty() && !text.contains(char::is_control);
        let is_sound = |Media { media, proto, fmt, .. }: &Media| {
            is_field(media)
                && is_field(proto)
                && fmt.contains(|c: char| !c.is_control() && !c.is_whitespace())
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
}
