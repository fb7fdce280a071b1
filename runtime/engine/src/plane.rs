//! The legs' media: what their descriptions mean to the switch, and the way in and out of it.

use std::cell::{Cell, RefCell};
use std::net::{IpAddr, SocketAddr};
use std::rc::Rc;
use std::time::Instant;

use foldhash::HashMap;
use shall_bodies::{self as bodies, Codec};
use shall_media::speech::{Encoding, Format, Rate};
use shall_media::switch::{Agreement, Controls, Dropped, LineId, Remote, Setup, Switch};
use shall_sip::{Flow as Path, ServerId, Transport};

use crate::call::Dialog;
use crate::config::MediaConfig;
use crate::cx::Cx;
use crate::message::{Kind, Message};
use crate::node::Node;
use crate::report::Report;
use crate::rulebook::Flow;

/// How many of a peer's formats we keep.
const MAX_FORMATS: usize = 8;

pub(crate) struct Plane {
    pub(crate) switch: RefCell<Switch<Dialog>>,
    /// The legs whose 2xx had our offer, until the ACK brings the answer (RFC 3261 13.2.1).
    late_offers: RefCell<HashMap<ServerId, Dialog>>,
}

impl Plane {
    pub(crate) fn new(config: &MediaConfig) -> Self {
        Self { switch: RefCell::new(Switch::new(&config.ports)), late_offers: RefCell::default() }
    }
}

#[derive(Default)]
pub(crate) struct LegMedia {
    line: Cell<Option<LineId>>,
    pub(crate) controls: Rc<Controls>,
    /// The peer's side of the control channel, as last agreed.
    floor: RefCell<Option<bodies::Floor>>,
}

impl Dialog {
    pub fn talks(&self) -> bool {
        self.media().controls.talks.get()
    }

    pub fn set_talks(&self, talks: bool) {
        self.media().controls.talks.set(talks);
    }

    /// When RTP last came on it, forwarded or not.
    pub fn last_speech(&self) -> Option<Instant> {
        self.media().controls.last_speech.get()
    }

    /// The next RTP packet on it calls `Node::speech_began`, as its first one does.
    pub fn watch_speech(&self) {
        self.media().controls.noticed.set(false);
    }

    /// Our synchronisation source on it.
    pub fn ssrc(&self) -> u32 {
        self.number() as u32
    }

    pub fn remote_floor(&self) -> Option<bodies::Floor> {
        self.media().floor.borrow().clone()
    }
}

impl Cx {
    pub fn join_media(&self, first: &Dialog, second: &Dialog) -> Flow<()> {
        if let Some((first, second)) = self.node.line(first).zip(self.node.line(second)) {
            self.node.plane.switch.borrow_mut().join(first, second);
        }
        Ok(())
    }

    pub fn part_media(&self, leg: &Dialog) -> Flow<()> {
        leg.media()
            .line
            .get()
            .into_iter()
            .for_each(|l| self.node.plane.switch.borrow_mut().part(l));
        Ok(())
    }
}

impl Node {
    /// Opens the leg's line if need be. A leg that has left its session has none.
    fn line(&self, leg: &Dialog) -> Option<LineId> {
        let media = leg.media();
        if media.line.get().is_none() && leg.is_attached() {
            let (number, room, controls) = (leg.number(), leg.room(), media.controls.clone());
            let setup = Setup { owner: leg.clone(), number, room, controls };
            media.line.set(Some(self.plane.switch.borrow_mut().open(setup)));
        }
        media.line.get()
    }

    pub(crate) fn end_media(&self, leg: &Dialog) {
        leg.media().line.take().into_iter().for_each(|l| self.plane.switch.borrow_mut().close(l));
    }

    /// A message that is sent before the far end is known waits for that.
    #[allow(dead_code, reason = "floor control is its caller")]
    pub(crate) fn send_floor(&self, leg: &Dialog, datagram: &[u8]) {
        if let Some(line) = self.line(leg) {
            self.record_floor(leg, true, datagram);
            self.plane.switch.borrow_mut().send_floor(line, datagram);
        }
    }

    /// The ends of the leg's control channel, once they are known and if one is outside.
    pub(crate) fn floor_flow(&self, leg: &Dialog) -> Option<Path> {
        let (local, remote) = self.plane.switch.borrow().floor_route(leg.media().line.get()?)?;
        Some(Path { transport: Transport::Udp, local, remote })
    }

    /// Puts the leg's own address wherever a description that is about to be sent has one of ours.
    pub(crate) fn address_media(&self, draft: &Message, sdp: &mut bodies::Sdp, path: Path) {
        let Some(line) = draft.leg().and_then(|leg| self.line(&leg)) else { return };
        if path.transport == Transport::Internal {
            return self.plane.switch.borrow_mut().place_inside(line);
        }
        let offered = match draft.kind() {
            Kind::Response { status: 300.., .. } => return,
            Kind::Response { to, .. } => {
                to.content().bodies.sdp.as_ref().map(|o| self.remote(o, path))
            }
            _ => None,
        };
        let mut switch = self.plane.switch.borrow_mut();
        let Some(pair) = switch.place(line, path.local.ip(), offered) else { return };
        let ip = self.media.address.unwrap_or(path.local.ip());
        for stream in &mut sdp.streams {
            let (address, port) = match stream {
                bodies::Stream::Speech(speech) => (&mut speech.address, pair.speech),
                bodies::Stream::Floor(floor) => (&mut floor.address, pair.floor),
                bodies::Stream::Declined { .. } => continue,
            };
            if switch.has_port(address.port()) {
                *address = SocketAddr::new(ip, port);
            }
        }
    }

    /// We have sent a response below 300 on this leg.
    pub(crate) fn answer_media(&self, leg: &Dialog, request: &Message, response: &Message) {
        let Some(incoming) = request.as_incoming() else { return };
        let is_invite = incoming.received.request.is(shall_sip::Method::Invite);
        match (&response.content().bodies.sdp, &request.content().bodies.sdp) {
            (Some(ours), Some(theirs)) => self.connect_media(leg, ours, theirs),
            (Some(_), None) if is_invite && response.code() >= 200 => {
                self.plane.late_offers.borrow_mut().insert(incoming.id, leg.clone());
            }
            _ => {}
        }
    }

    /// A response below 300 has come for a request of ours.
    pub(crate) fn take_answer(&self, request: &Message, response: &Message) {
        let (ours, theirs) = (request.content(), response.content());
        if let (Some(leg), Some(ours), Some(theirs)) =
            (request.leg(), &ours.bodies.sdp, &theirs.bodies.sdp)
        {
            self.connect_media(&leg, ours, theirs);
        }
    }

    pub(crate) fn take_late_answer(&self, invite: ServerId, ack: Option<&Message>) {
        let Some(leg) = self.plane.late_offers.borrow_mut().remove(&invite) else { return };
        if let Some(theirs) = ack.and_then(|ack| ack.content().bodies.sdp.clone()) {
            self.connect_media(&leg, &leg.written(), &theirs);
        }
    }

    fn connect_media(&self, leg: &Dialog, ours: &bodies::Sdp, theirs: &bodies::Sdp) {
        let Some((line, (_, path))) = leg.media().line.get().zip(leg.binding()) else { return };
        let agreed = agreement(ours, theirs);
        leg.media().floor.replace(theirs.floor().filter(|_| agreed.has_floor).cloned());
        if path.transport == Transport::Internal {
            return self.plane.switch.borrow_mut().connect_inside(
                line,
                theirs.origin.session,
                agreed,
            );
        }
        let remote = self.remote(theirs, path);
        if self.plane.switch.borrow_mut().connect(line, remote, agreed).is_err() {
            let cause = "a leg gets no media: another has its addresses; widen `media.ports`";
            self.report(Report::Dropped { flow: path, cause: cause.into() });
        }
    }

    /// A description cannot make us send to many hosts, to ourselves, or from outside to loopback.
    fn remote(&self, sdp: &bodies::Sdp, path: Path) -> Remote {
        let is_ours = |ip: IpAddr| ip == path.local.ip() || Some(ip) == self.media.address;
        let is_usable = |address: &SocketAddr| {
            let ip = address.ip();
            let is_refused = ip.is_unspecified()
                || ip.is_multicast()
                || ip.is_loopback() && !path.remote.ip().is_loopback()
                || is_ours(ip) && self.plane.switch.borrow().has_port(address.port());
            !is_refused
        };
        let speech = self.usable_speech(sdp).map(|speech| speech.address);
        // Only a peer that names an address other than the one it signals from can be behind a NAT.
        let is_elsewhere = |ip: IpAddr| ip != path.remote.ip() && !ip.is_unspecified();
        let may_latch = self.media.latch && speech.is_some_and(|at| is_elsewhere(at.ip()));
        Remote {
            speech: speech.filter(is_usable),
            floor: sdp.floor().map(|floor| floor.address).filter(is_usable),
            latch: may_latch.then(|| path.remote.ip()),
        }
    }

    /// The stream that `answer_to` takes.
    fn usable_speech<'a>(&self, sdp: &'a bodies::Sdp) -> Option<&'a bodies::Speech> {
        let is_ours =
            |f: &bodies::Format| f.codec().is_some_and(|c| self.media.codecs.contains(&c));
        speech_streams(sdp).find(|speech| speech.formats.iter().any(is_ours))
    }

    pub(crate) fn receive_media(
        self: &Rc<Self>,
        port: u16,
        from: SocketAddr,
        bytes: &[u8],
    ) -> Result<(), Dropped> {
        let reader =
            self.plane.switch.borrow_mut().handle_datagram(self.clock.get(), port, from, bytes)?;
        reader.map_or(Ok(()), |leg| self.read_floor(&leg, bytes))
    }

    pub(crate) fn send_audio(&self, leg: &Dialog, rate: Rate, samples: &[i16]) {
        if let Some(line) = leg.media().line.get() {
            self.plane.switch.borrow_mut().handle_audio(self.clock.get(), line, rate, samples);
        }
    }

    /// Passes on one thing that the switch has for floor control. False if there was none.
    pub(crate) fn poll_plane(self: &Rc<Self>) -> bool {
        let message = self.plane.switch.borrow_mut().poll_floor();
        if let Some((leg, bytes)) = message {
            // It has been counted, and there is no sender to name.
            let _ = self.read_floor(&leg, &bytes);
            return true;
        }
        let noticed = self.plane.switch.borrow_mut().poll_noticed();
        let Some(leg) = noticed else { return false };
        self.history.attend(&leg);
        self.speech_began(&leg);
        true
    }

    fn read_floor(self: &Rc<Self>, leg: &Dialog, bytes: &[u8]) -> Result<(), Dropped> {
        self.record_floor(leg, false, bytes);
        if self.receive_floor(leg, bytes) {
            return Ok(());
        }
        self.plane.switch.borrow_mut().count(Dropped::Malformed);
        Err(Dropped::Malformed)
    }
}

fn speech_streams(sdp: &bodies::Sdp) -> impl Iterator<Item = &bodies::Speech> {
    sdp.streams.iter().filter_map(|stream| match stream {
        bodies::Stream::Speech(speech) => Some(speech),
        _ => None,
    })
}

fn format_of(format: &bodies::Format) -> Option<Format> {
    let encoding = match format.codec()? {
        Codec::AmrWb => Encoding::amr_wb(format.parameters.as_deref().unwrap_or_default()),
        Codec::Pcmu => Encoding::Pcmu,
        Codec::Pcma => Encoding::Pcma,
    };
    Some(Format { payload_type: format.payload_type, encoding })
}

fn agreement(ours: &bodies::Sdp, theirs: &bodies::Sdp) -> Agreement {
    let has_floor = ours.floor().is_some() && theirs.floor().is_some();
    let own = ours.speech().map_or(&[][..], |speech| &speech.formats);
    let is_shared = |f: &bodies::Format| own.iter().any(|o| o.codec() == f.codec());
    let Some(speech) = speech_streams(theirs).find(|speech| speech.formats.iter().any(is_shared))
    else {
        return Agreement { has_floor, ..Agreement::default() };
    };
    // We send under their payload type, and take ours as well (RFC 3264 5.1).
    let shared = speech.formats.iter().filter(|format| is_shared(format));
    let mut formats: Vec<_> = shared.filter_map(format_of).take(MAX_FORMATS).collect();
    for format in own.iter().filter_map(format_of).take(MAX_FORMATS) {
        if formats.iter().all(|known| known.payload_type != format.payload_type) {
            formats.push(format);
        }
    }
    let says =
        |word: &str| speech.attributes.iter().any(|(name, _)| name == word || name == "inactive");
    Agreement { formats, has_floor, sends: !says("recvonly"), receives: !says("sendonly") }
}
