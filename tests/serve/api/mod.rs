//! The radio API.

mod access;
mod bad_requests;
mod calls;
mod gateways;

use serde_json::Value;

use crate::gateway::Api;
use crate::iwf::{Iwf, lab_with, shall};
use crate::link::Link;
use crate::process::eventually;

/// The lab with these lines under `[http]`, its API, and its peer.
fn lab(http: &str) -> (Iwf, Api, Link) {
    let (file, mut peer) =
        (lab_with(&[("[http]", &format!("[http]\n{http}"))]), Link::udp("127.0.0.1"));
    let flags =
        ["--sip", "127.0.0.1:0", "--http", "127.0.0.1:0", "--peer", &peer.local().to_string()];
    let mut iwf = Iwf::start(shall().arg("serve").arg(file.path()).args(flags));
    peer.aim(iwf.address);
    let api = Api::of(&mut iwf.process);
    (iwf, api, peer)
}

/// Waits until radio1 and radio2 are served, or not, like this.
#[track_caller]
fn await_served(api: Api, expected: [bool; 2]) {
    let served = |radios: &Value| [0, 1].map(|at| radios["radios"][at]["served"] == true);
    let reached = eventually(|| {
        (served(&api.request("GET /v1/radios", &[], "").json) == expected).then_some(())
    });
    assert!(reached.is_some(), "the radios are never served as {expected:?}");
}
