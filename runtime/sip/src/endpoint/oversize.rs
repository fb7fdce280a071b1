//! Requests that are too large for a datagram go by TCP, if the peer takes it (RFC 3261 18.1.1).

use std::time::Duration;

use super::Endpoint;
use crate::routing::{Flow, Source, Transport};

/// The limit where the path's MTU is unknown.
const MAX_DATAGRAM: usize = 1300;
/// How long an address that took no connection gets UDP at once.
const AVOID_FOR: Duration = Duration::from_secs(600);
const MAX_AVOIDED: usize = 4096;

impl Endpoint {
    /// The flow that a request of this length takes in place of `flow`. A direct client keeps to
    /// the flow that it chose, since that may be the only way through its NAT.
    pub(super) fn detour(&self, flow: Flow, length: usize) -> Option<Flow> {
        let is_due = flow.transport == Transport::Udp
            && length > MAX_DATAGRAM
            && self.routing.large_over_tcp
            && self.routing.source(flow) == Source::Peer
            && self.avoided.get(&flow.remote).is_none_or(|until| *until <= self.now);
        is_due.then_some(Flow { transport: Transport::Tcp, ..flow })
    }

    pub(super) fn avoid(&mut self, flow: Flow) {
        if self.avoided.len() >= MAX_AVOIDED {
            self.avoided.clear();
        }
        self.avoided.insert(flow.remote, self.now + AVOID_FOR);
    }
}
