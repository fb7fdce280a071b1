//! What no rule of ours makes the publisher do: they all ask for the longest interval.

use std::time::Instant;

use rand::SeedableRng;
use rand::rngs::StdRng;
use shall_sip::{Endpoint, Event, Flow, Method, Request, Response, Routing, Transport};

use crate::request;

#[test]
fn after_a_423_a_publish_asks_once_for_the_interval_that_the_peer_wants() {
    let (local, remote) = ("127.0.0.1:5060".parse().unwrap(), "127.0.0.1:5070".parse().unwrap());
    let (peer, now) = (Flow { transport: Transport::Udp, local, remote }, Instant::now());
    let routing = Routing::through(peer);
    let mut endpoint = Endpoint::new(routing, "iwf".into(), now, StdRng::seed_from_u64(1));
    let mut publish = Request::new(Method::Publish, "sip:b@mcptt.example");
    publish.headers.push("Expires", "60");
    let id = endpoint.publish("key", publish, "sip:a@iwf.example");

    for (asked, wanted) in [("60", "600"), ("600", "6000")] {
        assert!(endpoint.poll_event().is_none());
        let sent = request(endpoint.poll_transmit().unwrap().bytes);
        assert_eq!(sent.headers.get("Expires"), Some(asked));
        let refusal = Response { headers: sent.headers, ..Response::new(423) };
        endpoint.handle_message(now, peer, refusal.with("Min-Expires", wanted).to_bytes());
    }
    let Some(Event::Response { id: answered, response }) = endpoint.poll_event() else { panic!() };
    assert_eq!((answered, response.status), (id, 423));
    assert!(endpoint.poll_transmit().is_none());
}
