//! Messages that have been read and wait for the engine, and what their wait says of our load.
//!
//! Sockets are emptied into here at once, since the system's buffers would drop an emergency as
//! readily as anything else. Messages leave in the order in which they came, until the server is
//! congested: then emergencies and running calls go first, and a new ordinary request that has
//! waited too long is refused.

mod triage;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use bytes::Bytes;
use shall_sip::{Flow, Transport};

pub(crate) use self::triage::{Class, classify};

/// How long the lag may be over its limit before that is congestion, and no longer a burst.
const GRACE: Duration = Duration::from_millis(500);
/// Fewer messages than this are no backlog, unless they have waited ten times as long as they may:
/// a sender that keeps a few requests under way slows down by itself.
const BACKLOG: usize = 64;
/// How many messages, and how many bytes, each of the two queues holds.
const MAX_MESSAGES: usize = 16_384;
const MAX_BYTES: usize = 32 << 20;

pub(crate) struct Arrival {
    pub(crate) flow: Flow,
    pub(crate) bytes: Bytes,
    pub(crate) at: Instant,
}

/// What is to become of a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// It goes to the rules, for which `congested` is true.
    Pressing,
    /// It goes to the rules, unless the engine has too much in progress.
    InTime(Class),
    Late,
}

#[derive(Default)]
struct Queue {
    arrivals: VecDeque<Arrival>,
    bytes: usize,
}

impl Queue {
    /// Whether it holds at least one in `parts` of what it can.
    fn holds(&self, parts: usize) -> bool {
        self.arrivals.len() >= MAX_MESSAGES / parts || self.bytes >= MAX_BYTES / parts
    }

    fn oldest(&self) -> Option<Instant> {
        Some(self.arrivals.front()?.at)
    }

    fn pop(&mut self) -> Option<Arrival> {
        self.arrivals.pop_front().inspect(|arrival| self.bytes -= arrival.bytes.len())
    }
}

pub(crate) struct Intake {
    pressing: Queue,
    ordinary: Queue,
    max_lag: Duration,
    lagging_since: Option<Instant>,
    congested: bool,
    refused_last: bool,
}

impl Intake {
    pub(crate) fn new(max_lag: Duration) -> Self {
        Self {
            pressing: Queue::default(),
            ordinary: Queue::default(),
            max_lag,
            lagging_since: None,
            congested: false,
            refused_last: false,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pressing.arrivals.is_empty() && self.ordinary.arrivals.is_empty()
    }

    /// When the message came that has waited longest.
    pub(crate) fn oldest(&self) -> Option<Instant> {
        self.pressing.oldest().into_iter().chain(self.ordinary.oldest()).min()
    }

    /// Nothing more may be read while this holds.
    pub(crate) fn is_full(&self) -> bool {
        self.pressing.holds(1) || self.ordinary.holds(1)
    }

    /// It lasts until both queues have been empty.
    pub(crate) fn is_congested(&self) -> bool {
        self.congested
    }

    /// False if the message was dropped. Only a datagram is, since its sender will repeat it.
    pub(crate) fn push(&mut self, class: Class, flow: Flow, bytes: Bytes, at: Instant) -> bool {
        let queue = match class {
            Class::Pressing => &mut self.pressing,
            _ if flow.transport == Transport::Udp && self.ordinary.holds(2) => return false,
            _ => &mut self.ordinary,
        };
        queue.bytes += bytes.len();
        queue.arrivals.push_back(Arrival { flow, bytes, at });
        true
    }

    pub(crate) fn pop(&mut self, now: Instant) -> Option<(Arrival, Verdict)> {
        let (pressing, ordinary) = (self.pressing.oldest(), self.ordinary.oldest());
        let Some(oldest) = self.oldest() else {
            (self.congested, self.lagging_since) = (false, None);
            return None;
        };
        let is_overdue = |at: Instant| now > at + self.max_lag;
        let is_backlog = self.pressing.arrivals.len() + self.ordinary.arrivals.len() >= BACKLOG;
        let is_lagging = now > oldest + self.max_lag * if is_backlog { 1 } else { 10 };
        self.lagging_since = is_lagging.then(|| self.lagging_since.unwrap_or(now));
        let is_deep = self.ordinary.holds(4);
        self.congested |= is_deep
            || self.pressing.holds(4)
            || self.lagging_since.is_some_and(|since| now >= since + GRACE);

        // Refusals take turns with what is pressing, so that neither starves the other.
        let is_late = self.congested && (is_deep || ordinary.is_some_and(is_overdue));
        self.refused_last = is_late && !(self.refused_last && pressing.is_some());
        Some(if self.refused_last {
            (self.ordinary.pop()?, Verdict::Late)
        } else if self.congested && pressing.is_some() {
            (self.pressing.pop()?, Verdict::Pressing)
        } else if pressing == Some(oldest) {
            (self.pressing.pop()?, Verdict::InTime(Class::Pressing))
        } else {
            (self.ordinary.pop()?, Verdict::InTime(Class::Ordinary))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    fn push(intake: &mut Intake, class: Class, transport: Transport, at: Instant) -> bool {
        let address = ([127, 0, 0, 1], 5060).into();
        let bytes = Bytes::from_static(if class == Class::Pressing { b"!" } else { b"." });
        intake.push(class, Flow { transport, local: address, remote: address }, bytes, at)
    }

    #[test]
    fn a_burst_is_served_whole_and_in_order() {
        let (mut intake, start) = (Intake::new(100 * MS), Instant::now());
        let class = |n| if n % 7 == 0 { Class::Pressing } else { Class::Ordinary };
        for n in 0..500 {
            push(&mut intake, class(n), Transport::Udp, start + MS * n / 1000);
        }
        for n in 0..500 {
            assert_eq!(intake.pop(start + n * MS).unwrap().1, Verdict::InTime(class(n)));
        }
    }

    /// A request takes 3 ms and a refusal 0.1 ms, and one comes each millisecond for ten seconds.
    #[test]
    fn at_three_times_the_load_emergencies_go_first_and_the_time_is_still_put_to_use() {
        let (mut intake, start) = (Intake::new(100 * MS), Instant::now());
        let (mut now, mut sent, mut served, mut emergencies) = (start, 0, 0, 0);
        while sent < 10_000 || !intake.is_empty() {
            while sent < 10_000 && start + sent * MS <= now {
                let class = if sent % 50 == 0 { Class::Pressing } else { Class::Ordinary };
                assert!(push(&mut intake, class, Transport::Udp, start + sent * MS));
                sent += 1;
            }
            let (arrival, verdict) = intake.pop(now).unwrap();
            if arrival.bytes == "!" {
                emergencies += 1;
                assert!(verdict != Verdict::Late && (sent < 1000 || now - arrival.at < 10 * MS));
            }
            served += u32::from(verdict != Verdict::Late);
            now += if verdict == Verdict::Late { MS / 10 } else { 3 * MS };
        }
        assert_eq!(emergencies, 200);
        assert!(served > 3000, "{served}");
        assert!(intake.is_congested() && intake.pop(now).is_none() && !intake.is_congested());
    }

    #[test]
    fn a_flood_of_datagrams_is_dropped_and_leaves_room_for_the_rest() {
        let (mut intake, now) = (Intake::new(100 * MS), Instant::now());
        let mut flood = |transport| {
            let room =
                |_: &usize| !intake.is_full() && push(&mut intake, Class::Ordinary, transport, now);
            (0..2 * MAX_MESSAGES).take_while(room).count()
        };
        assert_eq!((flood(Transport::Udp), flood(Transport::Tcp)), (8192, 8192));
        assert_eq!(intake.pop(now).unwrap().1, Verdict::Late);
        assert!(!intake.is_full() && push(&mut intake, Class::Pressing, Transport::Udp, now));
        assert_eq!(intake.pop(now).unwrap().1, Verdict::Pressing);
    }
}
