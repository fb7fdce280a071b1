//! Session descriptions as rules see them, and the mechanics of offer and answer (RFC 3264).

use std::cell::{Ref, RefCell, RefMut};
use std::net::{Ipv4Addr, SocketAddr};
use std::rc::Rc;

use shall_bodies::{self as bodies, Floor, Format, Speech, Stream};

use crate::cx::Cx;
use crate::group::Group;
use crate::message::Message;
use crate::rulebook::Flow;

pub type MediaAddress = SocketAddr;

const NOWHERE: MediaAddress = SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::UNSPECIFIED), 0);

/// Attributes that speak of their sender's own transport or role, and not of the speech.
const PERSONAL: [&str; 14] = [
    "candidate",
    "crypto",
    "fingerprint",
    "ice-pwd",
    "ice-ufrag",
    "inactive",
    "key-mgmt",
    "recvonly",
    "rtcp",
    "rtcp-mux",
    "sendonly",
    "ssrc",
    "curr",
    "des",
];

/// A handle: its clones are the same description. Putting it in a message copies it.
#[derive(Clone, PartialEq)]
pub struct Sdp(Rc<RefCell<bodies::Sdp>>);

impl Sdp {
    pub(crate) fn new(sdp: bodies::Sdp) -> Self {
        Self(Rc::new(RefCell::new(sdp)))
    }

    pub(crate) fn description(&self) -> Ref<'_, bodies::Sdp> {
        self.0.borrow()
    }

    pub(crate) fn description_mut(&self) -> RefMut<'_, bodies::Sdp> {
        self.0.borrow_mut()
    }

    fn of(streams: Vec<Stream>) -> Self {
        Self::new(bodies::Sdp { streams, ..Default::default() })
    }

    fn edit_speech(&self, edit: impl FnOnce(&mut Speech)) {
        self.0.borrow_mut().speech_mut().map(edit);
    }

    pub(crate) fn read_floor<T>(&self, read: impl FnOnce(&Floor) -> T) -> Option<T> {
        self.0.borrow().floor().map(read)
    }

    pub(crate) fn edit_floor(&self, edit: impl FnOnce(&mut Floor)) {
        self.0.borrow_mut().floor_mut().map(edit);
    }

    pub fn has_floor_control(&self) -> bool {
        self.0.borrow().floor().is_some()
    }

    pub fn has_key_management(&self) -> bool {
        self.0.borrow().key_management
    }

    pub fn speech_address(&self) -> Option<MediaAddress> {
        self.0.borrow().speech().map(|speech| speech.address)
    }

    pub fn set_speech_address(&self, address: Option<MediaAddress>) {
        self.edit_speech(|speech| speech.address = address.unwrap_or(NOWHERE));
    }

    pub fn floor_address(&self) -> Option<MediaAddress> {
        self.0.borrow().floor().map(|floor| floor.address)
    }

    pub fn set_floor_address(&self, address: Option<MediaAddress>) {
        self.edit_floor(|floor| floor.address = address.unwrap_or(NOWHERE));
    }

    pub fn floor_priority(&self) -> Option<u32> {
        self.0.borrow().floor()?.priority.map(u32::from)
    }

    pub fn set_floor_priority(&self, priority: Option<u32>) {
        self.edit_floor(|floor| floor.priority = priority.map(|p| p.try_into().unwrap_or(u8::MAX)));
    }
}

impl Group {
    pub fn has_preferred_codecs(&self) -> bool {
        !self.profile().setup.preferred_codecs.is_empty()
    }
}

impl Message {
    pub fn sdp(&self) -> Option<Sdp> {
        self.content().bodies.sdp.clone().map(Sdp::new)
    }

    pub fn set_sdp(&self, sdp: Option<Sdp>) {
        self.content_mut().bodies.sdp = sdp.map(|sdp| sdp.0.borrow().clone());
    }
}

impl Cx {
    fn has_codec(&self, format: &Format) -> bool {
        format.codec().is_some_and(|codec| self.node.media.codecs.contains(&codec))
    }

    /// The first speech stream that has a codec of ours, and its place.
    fn usable<'a>(&self, sdp: &'a bodies::Sdp) -> Option<(usize, &'a Speech)> {
        sdp.streams.iter().enumerate().find_map(|(at, stream)| match stream {
            Stream::Speech(speech) if speech.formats.iter().any(|f| self.has_codec(f)) => {
                Some((at, speech))
            }
            _ => None,
        })
    }

    fn our_formats(&self, speech: &Speech) -> Vec<Format> {
        speech.formats.iter().filter(|format| self.has_codec(format)).cloned().collect()
    }

    pub fn is_acceptable(&self, sdp: &Sdp) -> bool {
        self.usable(&sdp.0.borrow()).is_some()
    }

    /// Takes the codec that the offer prefers (RFC 3264 6.1).
    pub fn answer_to(&self, offer: &Sdp) -> Sdp {
        let offer = offer.0.borrow();
        let mut streams: Vec<_> = offer.streams.iter().map(Stream::declined).collect();
        if let Some((at, speech)) = self.usable(&offer) {
            let attributes =
                speech.attributes.iter().filter_map(|(name, value)| match name.as_str() {
                    "sendonly" => Some(("recvonly".into(), None)),
                    "recvonly" => Some(("sendonly".into(), None)),
                    "inactive" | "sendrecv" | "ptime" | "maxptime" => {
                        Some((name.clone(), value.clone()))
                    }
                    _ => None,
                });
            let formats = self.our_formats(speech)[..1].to_vec();
            streams[at] = Stream::Speech(Speech {
                address: NOWHERE,
                formats,
                attributes: attributes.collect(),
            });
        }
        if let Some(at) = offer.streams.iter().position(|stream| matches!(stream, Stream::Floor(_)))
        {
            streams[at] = Stream::Floor(Floor::at(NOWHERE));
        }
        Sdp::of(streams)
    }

    pub fn speech_of(&self, sdp: &Sdp) -> Sdp {
        let speech = self.usable(&sdp.0.borrow()).map(|(_, speech)| {
            let formats = self.our_formats(speech);
            Stream::Speech(Speech { address: NOWHERE, formats, attributes: Vec::new() })
        });
        Sdp::of(speech.into_iter().collect())
    }

    pub fn our_speech(&self) -> Sdp {
        let formats = self.node.media.codecs.iter().map(|codec| Format::of(*codec)).collect();
        Sdp::of(vec![Stream::Speech(Speech { address: NOWHERE, formats, attributes: Vec::new() })])
    }

    pub fn prefer_codecs(&self, offer: &Sdp, group: &Group) -> Flow<()> {
        let preferred = &group.profile().setup.preferred_codecs;
        let rank = |format: &Format| {
            preferred.iter().position(|codec| format.codec() == Some(*codec)).unwrap_or(usize::MAX)
        };
        offer.edit_speech(|speech| speech.formats.sort_by_key(rank));
        Ok(())
    }

    pub fn add_floor_control(&self, sdp: &Sdp) -> Flow<()> {
        sdp.0.borrow_mut().streams.push(Stream::Floor(Floor::at(NOWHERE)));
        Ok(())
    }

    pub fn copy_speech_attributes(&self, from: &Sdp, into: &Sdp) -> Flow<()> {
        let source = self.usable(&from.0.borrow()).map(|(_, speech)| speech.attributes.clone());
        let mut attributes = source.unwrap_or_default();
        attributes.retain(|(name, _)| !PERSONAL.contains(&name.as_str()));
        into.edit_speech(|speech| speech.attributes = attributes);
        Ok(())
    }

    pub fn our_speech_address(&self) -> MediaAddress {
        self.our_address(self.node.media.ports.first().map_or(0, |pair| pair.speech))
    }

    pub fn our_floor_address(&self) -> MediaAddress {
        self.our_address(self.node.media.ports.first().map_or(0, |pair| pair.floor))
    }

    fn our_address(&self, port: u16) -> MediaAddress {
        SocketAddr::new(self.node.media.address.unwrap_or_else(|| self.path().local.ip()), port)
    }
}

/// Gives a new offer every `m=` line of the dialog's earlier description, in its place.
pub(crate) fn keep_order(offer: &mut bodies::Sdp, earlier: &bodies::Sdp) {
    if earlier.streams.is_empty() {
        return;
    }
    let mut fresh = std::mem::take(&mut offer.streams);
    fresh.retain(|stream| !matches!(stream, Stream::Declined { .. }));
    for old in &earlier.streams {
        let same =
            fresh.iter().position(|new| std::mem::discriminant(new) == std::mem::discriminant(old));
        offer.streams.push(same.map_or_else(|| old.declined(), |at| fresh.remove(at)));
    }
    offer.streams.append(&mut fresh);
}

/// Our offer, cut down to what the answer took.
pub(crate) fn narrowed(mut offer: bodies::Sdp, answer: &Option<bodies::Sdp>) -> bodies::Sdp {
    let Some(answer) = answer else { return offer };
    for stream in &mut offer.streams {
        match (&mut *stream, answer.speech()) {
            (Stream::Speech(ours), Some(theirs)) => {
                let taken =
                    |format: &Format| theirs.formats.iter().any(|f| f.codec() == format.codec());
                if ours.formats.iter().any(taken) {
                    ours.formats.retain(taken);
                }
            }
            (Stream::Floor(ours), _) => match answer.floor() {
                Some(theirs) => crate::floor::narrow(ours, theirs),
                None => *stream = stream.declined(),
            },
            _ => {}
        }
    }
    offer
}
