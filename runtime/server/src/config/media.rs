//! `[media]`: our address and ports for speech and floor control.

use std::ops::RangeInclusive;

use shall_engine::MediaConfig;
use shall_media::switch::Pair;

use super::Mistakes;
use super::file::Media;

const FIRST: Pair = Pair { speech: 40_000, floor: 40_002 };
/// Below the ports that Linux gives out by itself.
const DEFAULT_RANGE: RangeInclusive<u16> = 16_384..=32_767;
/// With SIP's and the API's connections, their sockets fit under the usual limit of 1,024 files.
const DEFAULT_PAIRS: usize = 64;
const MAX_PAIRS: usize = 4096;

/// The ports to open. Those of the range that are taken are passed over.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MediaPorts {
    pub first: Pair,
    /// Whether the file names it, so that no other will do.
    pub first_is_fixed: bool,
    pub range: RangeInclusive<u16>,
    /// The most pairs to open, with the first.
    pub pairs: usize,
}

impl MediaPorts {
    /// Each port of the range is even, and the one above is left to RTCP (RFC 3550 11).
    pub(crate) fn candidates(&self) -> impl Iterator<Item = Pair> {
        let starts = self.range.clone().filter(|port| port % 2 == 0).step_by(2);
        let pairs =
            starts.filter_map(|speech| Some(Pair { speech, floor: speech.checked_add(2)? }));
        let is_new = |port| port != self.first.speech && port != self.first.floor;
        let others = pairs
            .filter(move |p| self.range.contains(&p.floor) && is_new(p.speech) && is_new(p.floor));
        std::iter::once(self.first).chain(others)
    }
}

fn parse_range(text: &str) -> Option<RangeInclusive<u16>> {
    let (low, high) = text.split_once('-')?;
    let (low, high): (u16, u16) = (low.trim().parse().ok()?, high.trim().parse().ok()?);
    (low > 0 && (3..4 * MAX_PAIRS).contains(&high.checked_sub(low)?.into())).then_some(low..=high)
}

pub(super) fn check(media: &Media, mistakes: &mut Mistakes) -> (MediaConfig, MediaPorts) {
    let range = media.ports.as_ref().and_then(|text| {
        let range = parse_range(text.get_ref());
        if range.is_none() {
            mistakes
                .at(text.span(), "`ports` is a range of 4 to 16384 ports, such as \"20000-20999\"");
        }
        range
    });
    let named = media.floor_port.as_ref().or(media.speech_port.as_ref());
    // A range that is given alone holds every port, as a firewall would expect.
    let start =
        range.as_ref().filter(|_| named.is_none()).map(|range| range.start().next_multiple_of(2));
    let default = start.map_or(FIRST, |speech| Pair { speech, floor: speech + 2 });
    let first = Pair {
        speech: media.speech_port.as_ref().map_or(default.speech, |port| port.get_ref().get()),
        floor: media.floor_port.as_ref().map_or(default.floor, |port| port.get_ref().get()),
    };
    if let Some(port) = named.filter(|_| first.speech == first.floor) {
        mistakes.at(port.span(), "`speech_port` and `floor_port` must differ");
    }
    let ports = MediaPorts {
        first,
        first_is_fixed: named.is_some(),
        pairs: if range.is_some() { MAX_PAIRS + 1 } else { DEFAULT_PAIRS },
        range: range.unwrap_or(DEFAULT_RANGE),
    };
    let config = MediaConfig {
        address: media.address,
        ports: ports.candidates().take(ports.pairs).collect(),
        latch: media.latch.unwrap_or(true),
        codecs: media.codecs(),
    };
    (config, ports)
}
