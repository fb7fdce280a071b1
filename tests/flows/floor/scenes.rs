//! Floor participants, and what they hear written as text.
//!
//! A message is expected as "Taken? unit1 may". A `?` means that it asks for a Floor Ack if the
//! policy does, and a `!` that it always does. "may" and a quoted phrase are there unless the policy is against them. Every
//! message must have the call's Floor Indicator, unless it is "bare", and every Floor Idle and
//! Floor Taken the next sequence number.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

pub(super) use shall_media::floor::FloorKind as Kind;
use shall_media::floor::Packet;
pub(super) use shall_media::floor::{FloorMessage, Indicator, QueueInfo, TrackInfo};

pub(super) use crate::lab::*;

pub(super) const GRANTED: &str = "Granted? 30s priority=0";
pub(super) const BUSY: &str = "Deny? 1 \"Another MCPTT client has permission\"";
pub(super) const QUEUEING: &str = "mc_queueing;mc_priority=5";
pub(super) const IMPLICIT: &str = "mc_queueing;mc_priority=5;mc_implicit_request";
pub(super) const OFFICER: &str = "sip:officer@mcptt.example";
pub(super) const FOCUS: &str = "<sip:focus@127.0.0.1:5071>;isfocus";

/// The policy in which every "may" goes the other way than by default.
const OTHER_WAY: &str = "floor_acks = true\nexplain_floor_denials = false\n\
    state_floor_permission = false\nacknowledge_releases = false";

/// A lab whose policy names T4 has the floor's other timers too.
fn timed(policy: &str) -> String {
    let off = if policy.contains("hang_time") { "" } else { "hang_time = \"none\"" };
    format!("{policy}\n{off}")
}

/// A description with these parameters on its control channel.
pub(super) fn offering(parameters: &str) -> String {
    OFFER.replace("mc_priority=5", parameters)
}

/// The parameters of a message's control channel.
pub(super) fn parameters(message: &Seen) -> &str {
    let mut lines = message.sdp().expect("a description").lines();
    lines.find_map(|line| line.strip_prefix("a=fmtp:MCPTT ")).unwrap_or_default()
}

pub(super) fn prearranged(user: &str, group: &str) -> Draft {
    chat(user, group).element("session-type", "prearranged")
}

pub(super) fn floor(kind: Kind) -> FloorMessage {
    FloorMessage { ssrc: 77, ..FloorMessage::new(kind) }
}

pub(super) trait Fields: Sized {
    fn priority(self, priority: u8) -> Self;
    fn acked(self) -> Self;
    fn marked(self, indicator: u16) -> Self;
    fn cause(self, cause: u16) -> Self;
    fn naming(self, user: &str) -> Self;
    fn at(self, position: u8) -> Self;
    /// With a Track Info field.
    fn via(self, references: &[u32], queueing: bool) -> Self;
}

impl Fields for FloorMessage {
    fn priority(self, priority: u8) -> Self {
        Self { priority: Some(priority), ..self }
    }

    fn acked(self) -> Self {
        Self { wants_ack: true, ..self }
    }

    fn marked(self, indicator: u16) -> Self {
        Self { indicator: Some(indicator), ..self }
    }

    fn cause(self, cause: u16) -> Self {
        Self { cause: Some(cause), ..self }
    }

    fn naming(self, user: &str) -> Self {
        Self { user: Some(id(user)), granted_party: Some(id(user)), ..self }
    }

    fn at(self, position: u8) -> Self {
        Self { queue: Some(QueueInfo { position, priority: 0 }), ..self }
    }

    fn via(self, references: &[u32], queueing: bool) -> Self {
        let (participant_type, references) = ("unknown".into(), references.to_vec());
        Self { track: Some(TrackInfo { queueing, participant_type, references }), ..self }
    }
}

pub(super) fn short(uri: &str) -> &str {
    uri.trim_start_matches("sip:").split('@').next().unwrap()
}

pub(super) fn read(datagram: &[u8]) -> FloorMessage {
    match &Packet::parse_all(datagram).unwrap()[..] {
        [Packet::Floor(message)] => message.clone(),
        other => panic!("{other:?} is not one floor message"),
    }
}

pub(super) fn describe(message: &FloorMessage) -> String {
    let kind = match message.kind {
        Kind::QueuePositionInfo => "Queued".into(),
        Kind::QueuePositionRequest => "Position".into(),
        other => format!("{other:?}"),
    };
    let user = message.granted_party.as_ref().or(message.user.as_ref());
    let fields = [
        Some(kind + if message.wants_ack { "?" } else { "" }),
        user.map(|user| short(user).into()),
        message.may_request.map(|may| if may { "may" } else { "barred" }.into()),
        message.duration.map(|seconds| format!("{seconds}s")),
        message.priority.map(|priority| format!("priority={priority}")),
        message.cause.map(|cause| cause.to_string()),
        message.phrase.as_ref().map(|phrase| format!("{phrase:?}")),
        message.queue.map(|info| format!("{} priority={}", info.position, info.priority)),
        message.message_type.map(|subtype| format!("of={subtype}")),
        message.source.map(|source| format!("source={source}")),
        message.track.as_ref().map(|track| format!("via={:?}", track.references)),
    ];
    fields.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// The test's end of one leg.
pub(super) struct Party {
    pub(super) leg: Leg,
    pub(super) media: Media,
    /// Our offer or answer.
    pub(super) described: Seen,
    sequence: Cell<u16>,
}

pub(super) struct Scene {
    lab: Lab,
    pub(super) other_way: bool,
    /// The Floor Indicator that messages must have.
    pub(super) indicator: Option<u16>,
    /// Every floor datagram that has been looked at.
    pub(super) capture: Vec<Vec<u8>>,
}

impl Deref for Scene {
    type Target = Lab;

    fn deref(&self) -> &Lab {
        &self.lab
    }
}

impl DerefMut for Scene {
    fn deref_mut(&mut self) -> &mut Lab {
        &mut self.lab
    }
}

impl Scene {
    pub(super) fn of(lab: Lab) -> Self {
        Self { lab, other_way: false, indicator: None, capture: Vec::new() }
    }

    pub(super) fn new(policy: &str) -> Self {
        Self::of(Lab::with_policy(&timed(policy)))
    }

    /// The lab as `edit` makes it, once with each way of the policy.
    pub(super) fn each_way(edit: impl Fn(&str) -> String, policy: &str) -> [Self; 2] {
        [false, true].map(|other_way| {
            let more = if other_way { OTHER_WAY } else { "" };
            let policy = timed(policy);
            let lab = Lab::configured(|lab| format!("{}\n[policy]\n{policy}\n{more}", edit(lab)));
            Self { other_way, ..Self::of(lab) }
        })
    }

    /// For calls in "ops". In the second, unit3 has left that group in an emergency.
    pub(super) fn both_edited(edit: impl Fn(&str) -> String, policy: &str) -> [Self; 2] {
        let [plain, mut marked] = Self::each_way(edit, policy);
        let caller = marked.calls_in(chat("unit3", "ops").emergency());
        marked.settle();
        marked.hang_up(&caller.leg);
        marked.skip([&caller]);
        marked.indicator = Some(Indicator::EMERGENCY);
        [plain, marked]
    }

    pub(super) fn both(policy: &str) -> [Self; 2] {
        Self::both_edited(str::to_owned, policy)
    }

    pub(super) fn party(&self, leg: Leg, described: Seen) -> Party {
        Party { leg, media: self.media(&described), described, sequence: Cell::new(0) }
    }

    /// INVITE, 200, ACK.
    #[track_caller]
    pub(super) fn calls_in(&mut self, invite: Draft) -> Party {
        let (leg, ok) = self.call(invite);
        self.party(leg, ok)
    }

    /// An INVITE for "ops", at the group's priority.
    pub(super) fn invite(&self, user: &str, parameters: &str) -> Draft {
        let invite = chat(user, "ops").sdp(&offering(parameters));
        match self.indicator {
            Some(Indicator::EMERGENCY) => invite.priority(EMERGENCY),
            _ => invite,
        }
    }

    #[track_caller]
    pub(super) fn enters(&mut self, user: &str, parameters: &str) -> Party {
        self.calls_in(self.invite(user, parameters))
    }

    /// Answers our INVITE with 200, as `edit` makes that.
    #[track_caller]
    pub(super) fn accepts(&mut self, invite: Seen, edit: impl Fn(Draft) -> Draft) -> Party {
        let ok = self.reply_with(&invite, edit(Draft::response(&invite, 200)));
        self.party(Lab::leg_answered_by(&invite, &ok), invite)
    }

    #[track_caller]
    pub(super) fn picks_up(&mut self, user: &str, parameters: &str) -> Party {
        let invite = self.expect_for(user, "INVITE");
        self.accepts(invite, |ok| ok.sdp(&offering(parameters)))
    }

    /// Takes the 200 for an INVITE that has been sent.
    #[track_caller]
    pub(super) fn is_answered(&mut self, call: &Draft) -> Party {
        self.skip_trying();
        let ok = self.expect(call, 200);
        self.ack(&ok);
        self.party(Lab::leg(call, &ok), ok)
    }

    /// unit1, unit2 and unit4 in "ops", with the floor idle and nothing unread.
    #[track_caller]
    pub(super) fn three(&mut self, parameters: &str) -> [Party; 3] {
        let parties = ["unit1", "unit2", "unit4"].map(|user| self.enters(user, parameters));
        self.skip(&parties);
        parties
    }

    /// The same, with the floor granted to unit1.
    #[track_caller]
    pub(super) fn three_with_talker(&mut self, parameters: &str) -> [Party; 3] {
        let parties = self.three(parameters);
        self.press(&parties[0]);
        self.skip(&parties);
        parties
    }

    #[track_caller]
    pub(super) fn says(&mut self, party: &Party, message: FloorMessage) {
        self.send_floor(&party.media, &message.write());
    }

    #[track_caller]
    pub(super) fn press(&mut self, party: &Party) {
        self.says(party, floor(Kind::Request));
    }

    #[track_caller]
    pub(super) fn release(&mut self, party: &Party) {
        self.says(party, floor(Kind::Release));
    }

    pub(super) fn messages(&mut self, party: &Party) -> Vec<FloorMessage> {
        let datagrams = self.take_floor(&party.media);
        self.capture.extend(datagrams.clone());
        datagrams.iter().map(|datagram| read(datagram)).collect()
    }

    pub(super) fn skip<'a>(&mut self, parties: impl IntoIterator<Item = &'a Party>) {
        parties.into_iter().for_each(|party| drop(self.messages(party)));
    }

    /// Asserts all that has come for a party since the last look, and gives it back.
    #[track_caller]
    pub(super) fn gets(&mut self, party: &Party, expected: &[&str]) -> Vec<FloorMessage> {
        let messages = self.messages(party);
        let as_sent = |text: &&str| {
            let text = text.replace(" bare", "");
            match text.split('"').collect::<Vec<_>>()[..] {
                _ if !self.other_way => text.replace('?', "").replace('!', "?"),
                [before, _, after] => [before.trim_end(), after].concat(),
                _ => text.replace(" may", "").replace('!', "?"),
            }
        };
        let described: Vec<_> = messages.iter().map(describe).collect();
        assert_eq!(described, expected.iter().map(as_sent).collect::<Vec<_>>());
        for (message, text) in messages.iter().zip(expected) {
            let is_bare = text.contains(" bare") || message.kind == Kind::Ack;
            assert_eq!(message.indicator, self.indicator.filter(|_| !is_bare), "{text}");
            if matches!(message.kind, Kind::Idle | Kind::Taken) {
                let sequence = message.sequence.expect("a sequence number");
                assert!(sequence > party.sequence.replace(sequence), "{text} has an old number");
            }
        }
        messages
    }

    #[track_caller]
    pub(super) fn all_get(&mut self, parties: &[&Party], expected: &[&str]) {
        for party in parties {
            self.gets(party, expected);
        }
    }

    /// Whether a packet of speech from one party reaches another.
    #[track_caller]
    pub(super) fn is_heard(&mut self, talker: &Party, listener: &Party) -> bool {
        self.take_speech(&listener.media);
        self.speak(&talker.media);
        self.take_speech(&listener.media).len() == 1
    }

    /// A packet now, and one at the end of each second.
    pub(super) fn talks_for(&mut self, party: &Party, seconds: u64) {
        self.speak(&party.media);
        for _ in 0..seconds {
            self.advance(secs(1));
            self.speak(&party.media);
        }
    }

    /// Asserts that nothing comes for a party until that many seconds have passed.
    #[track_caller]
    pub(super) fn waits(&mut self, party: &Party, seconds: u64) {
        self.advance(secs(seconds) - millis(1));
        self.gets(party, &[]);
        self.advance(millis(1));
    }

    /// Asserts that the floor stays idle, and that no timer of an earlier talker is left.
    #[track_caller]
    pub(super) fn rests(&mut self, party: &Party) {
        self.advance(secs(40));
        self.gets(party, &["Idle?"; 9]);
    }
}

/// The lab with more keys on one group or user.
pub(super) fn keyed(name: &str, keys: &str) -> impl Fn(&str) -> String + use<> {
    let (line, keys) = (format!("id = {:?}", id(name)), keys.to_owned());
    move |lab| lab.replace(&line, &format!("{line}\n{keys}"))
}
