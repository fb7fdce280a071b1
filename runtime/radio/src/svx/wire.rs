//! The messages of SvxReflector 1.0. Numbers are big-endian, and a string has a 16-bit count.

use bytes::{Buf, BufMut, BytesMut};
use ring::hmac;

use super::Fault;
use crate::{Secret, Signal, pcm};

const HEARTBEAT: u16 = 1;
const PROTOCOL_VERSION: u16 = 5;
const CHALLENGE: u16 = 10;
const RESPONSE: u16 = 11;
const ERROR: u16 = 13;
const SERVER_INFO: u16 = 100;

const AUDIO: u16 = 101;
const FLUSH: u16 = 102;
const ALL_FLUSHED: u16 = 103;

/// The longest frame that we take. The list of a reflector's nodes is the only long one.
const MAX_FRAME: usize = 1 << 16;

/// What the reflector says over TCP.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Control {
    Challenge(Vec<u8>),
    Error(String),
    Welcome {
        client: u16,
        codecs: Vec<String>,
    },
    /// Heartbeats, and who has joined or talks.
    Other,
}

fn take_bytes<'a>(fields: &mut &'a [u8]) -> Option<&'a [u8]> {
    let count = fields.try_get_u16().ok()?;
    fields.split_off(..usize::from(count))
}

fn take_text(fields: &mut &[u8]) -> Option<String> {
    Some(String::from_utf8_lossy(take_bytes(fields)?).chars().take(200).collect())
}

fn take_texts(fields: &mut &[u8]) -> Option<Vec<String>> {
    (0..fields.try_get_u16().ok()?).map(|_| take_text(fields)).collect()
}

fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    out.put_u16(bytes.len() as u16);
    out.extend(bytes);
}

impl Control {
    /// Takes the first frame off a stream, if all of it is there.
    pub(super) fn take(stream: &mut BytesMut) -> Result<Option<Self>, Fault> {
        let Ok(length) = (&stream[..]).try_get_u32() else { return Ok(None) };
        let end =
            usize::try_from(length).ok().filter(|n| *n <= MAX_FRAME).ok_or(Fault::Malformed)? + 4;
        if stream.len() < end {
            return Ok(None);
        }
        Self::read(&stream.split_to(end)[4..]).map(Some).ok_or(Fault::Malformed)
    }

    fn read(mut fields: &[u8]) -> Option<Self> {
        Some(match fields.try_get_u16().ok()? {
            CHALLENGE => Self::Challenge(take_bytes(&mut fields)?.to_vec()),
            ERROR => Self::Error(take_text(&mut fields)?),
            SERVER_INFO => {
                // The UDP header has room for its lower half only.
                let client = fields.try_get_u32().ok()? as u16;
                take_texts(&mut fields)?;
                Self::Welcome { client, codecs: take_texts(&mut fields)? }
            }
            _ => Self::Other,
        })
    }
}

fn frame(kind: u16, fields: &[u8]) -> Vec<u8> {
    [&(2 + fields.len() as u32).to_be_bytes()[..], &kind.to_be_bytes(), fields].concat()
}

pub(super) fn version() -> Vec<u8> {
    frame(PROTOCOL_VERSION, &[0, 1, 0, 0])
}

pub(super) fn heartbeat() -> Vec<u8> {
    frame(HEARTBEAT, &[])
}

pub(super) fn response(callsign: &str, key: &Secret, challenge: &[u8]) -> Vec<u8> {
    let key = hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, key.0.as_bytes());
    let mut fields = Vec::new();
    put_bytes(&mut fields, callsign.as_bytes());
    put_bytes(&mut fields, hmac::sign(&key, challenge).as_ref());
    frame(RESPONSE, &fields)
}

/// What passes over UDP, in either direction.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Datagram {
    Heartbeat,
    Signal(Signal),
    /// The answer to the end of a burst.
    AllFlushed,
}

impl Datagram {
    /// Gives the client's number and the sequence number too. An unknown type is a sign of life.
    pub(super) fn read(mut bytes: &[u8]) -> Option<(u16, u16, Self)> {
        let [kind, client, sequence] = [(); 3].map(|()| bytes.try_get_u16().ok());
        let datagram = match kind? {
            AUDIO => Self::Signal(Signal::Speech(pcm::read(take_bytes(&mut bytes)?)?)),
            FLUSH => Self::Signal(Signal::End),
            ALL_FLUSHED => Self::AllFlushed,
            _ => Self::Heartbeat,
        };
        Some((client?, sequence?, datagram))
    }

    pub(super) fn write(&self, client: u16, sequence: u16) -> Vec<u8> {
        let kind = match self {
            Self::Heartbeat => HEARTBEAT,
            Self::Signal(Signal::Speech(_)) => AUDIO,
            Self::Signal(Signal::End) => FLUSH,
            Self::AllFlushed => ALL_FLUSHED,
        };
        let mut out = [kind, client, sequence].map(u16::to_be_bytes).concat();
        if let Self::Signal(Signal::Speech(samples)) = self {
            out.put_u16(2 * samples.len() as u16);
            pcm::write(samples, &mut out);
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WELCOME: &[u8] = b"\0\0\0\x07\0\x01\0\x02N1\0\x01\0\x03S16";

    #[test]
    fn a_frame_is_taken_when_its_last_byte_has_come() {
        let (bytes, mut stream) = (frame(SERVER_INFO, WELCOME), BytesMut::new());
        for byte in bytes {
            assert_eq!(Control::take(&mut stream).unwrap(), None);
            stream.put_u8(byte);
        }
        let welcome = Control::Welcome { client: 7, codecs: vec!["S16".into()] };
        assert_eq!((Control::take(&mut stream).unwrap(), stream.len()), (Some(welcome), 0));
    }

    #[test]
    fn what_is_cut_short_or_too_long_is_malformed() {
        let cut = (0..WELCOME.len()).map(|end| frame(SERVER_INFO, &WELCOME[..end]));
        for bytes in cut.chain([vec![0; 4], vec![0xff; 4]]) {
            assert!(Control::take(&mut bytes[..].into()).is_err(), "{bytes:?}");
        }
        let audio = Datagram::Signal(Signal::Speech(vec![1, 2])).write(7, 9);
        assert_eq!(audio, [0, 101, 0, 7, 0, 9, 0, 4, 1, 0, 2, 0]);
        assert!((0..audio.len()).all(|end| Datagram::read(&audio[..end]).is_none()));
    }

    /// RFC 2202 3, case 2.
    #[test]
    fn the_response_is_the_hmac_of_the_challenge() {
        let response = response("N1", &"Jefe".into(), b"what do ya want for nothing?");
        assert_eq!(response[..16], *b"\0\0\0\x1c\0\x0b\0\x02N1\0\x14\xef\xfc\xdf\x6a");
    }
}
