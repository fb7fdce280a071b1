//! What a message on one relayed leg takes from a message on the other.

use shall_bodies::{self as bodies, Codec, Floor, Stream};

use crate::cx::Cx;
use crate::media::Sdp;
use crate::message::Message;
use crate::rulebook::Flow;
use crate::text::Text;
use crate::wire::{Warning, Wire};

impl Sdp {
    pub fn no_floor_control(&self) -> bool {
        self.description().floor().is_some_and(|floor| floor.no_floor_control)
    }
}

/// An answer may take up only what its offer has (TS 24.380 14.3).
fn restricted(mut floor: Floor, offered: &Floor) -> Floor {
    floor.queueing &= offered.queueing;
    floor.granted &= offered.granted;
    floor.implicit_request &= offered.implicit_request;
    floor.no_floor_control &= offered.no_floor_control;
    floor.priority = floor.priority.min(offered.priority);
    floor
}

impl Cx {
    pub fn copy_preferences(&self, from: &Message, into: &Message) -> Flow<()> {
        for name in ["Accept-Contact", "Reject-Contact"] {
            let lines: Vec<_> = from.content().headers.lines(name).map(str::to_owned).collect();
            lines.into_iter().for_each(|line| into.content_mut().headers.push(name, line));
        }
        Ok(())
    }

    pub fn copy_recipients(&self, from: &Message, into: &Message) -> Flow<()> {
        let recipients = from.content().bodies.recipients.clone();
        into.content_mut().bodies.recipients = recipients;
        Ok(())
    }

    pub fn progress_like(&self, provisional: &Message) -> Flow<Message> {
        let request = self.request().ok_or_else(|| self.fault("there is no request to answer"))?;
        Ok(Message::response_to(request, provisional.code().clamp(101, 199)))
    }

    pub fn due_to(&self, refusal: &Warning, reason: &Text) -> Warning {
        let text = refusal.write();
        let start = text.split(" due to ").next().unwrap_or_default();
        Warning::read(self, &format!("{start} due to {reason}")).unwrap_or_else(|| refusal.clone())
    }

    pub fn answer_in(&self, invite: &Message) -> Option<Sdp> {
        invite.responses().iter().rev().find_map(Message::sdp)
    }

    /// The first codec of `other` that is ours, and that `offer` has too.
    fn common_codec(&self, offer: &Sdp, other: &Sdp) -> Option<Codec> {
        let codecs = |sdp: &Sdp| -> Vec<_> {
            let speech = self.speech_of(sdp);
            let speech = speech.description();
            speech.speech().iter().flat_map(|s| &s.formats).filter_map(|f| f.codec()).collect()
        };
        let offered = codecs(offer);
        codecs(other).into_iter().find(|codec| offered.contains(codec))
    }

    pub fn shares_codec(&self, first: &Sdp, second: &Sdp) -> bool {
        self.common_codec(first, second).is_some()
    }

    pub fn answer_like(&self, offer: &Sdp, other: &Sdp) -> Sdp {
        let codec = self.common_codec(offer, other);
        let mut answer: bodies::Sdp = self.answer_to(offer).description().clone();
        let (offer, other) = (offer.description(), other.description());
        for (stream, offered) in answer.streams.iter_mut().zip(&offer.streams) {
            match (&mut *stream, offered, other.floor()) {
                (Stream::Speech(speech), Stream::Speech(offered), _) => {
                    let format =
                        offered.formats.iter().find(|f| codec.is_some() && f.codec() == codec);
                    format.into_iter().for_each(|format| speech.formats = vec![format.clone()]);
                }
                (Stream::Floor(floor), Stream::Floor(offered), Some(theirs)) => {
                    *floor =
                        restricted(Floor { address: floor.address, ..theirs.clone() }, offered);
                }
                (Stream::Floor(_), _, None) => *stream = stream.declined(),
                _ => {}
            }
        }
        Sdp::new(answer)
    }

    pub fn copy_floor_control(&self, from: &Sdp, into: &Sdp) -> Flow<()> {
        let floor = from.description().floor().cloned();
        into.description_mut().streams.extend(floor.map(Stream::Floor));
        Ok(())
    }
}
