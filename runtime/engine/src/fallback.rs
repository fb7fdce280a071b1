//! What SIP itself says of a request that no rule takes.

use shall_bodies::ACCEPT;
use shall_sip::{Method, Response};

use crate::cx::Cx;
use crate::message::Message;
use crate::report::Decision;

impl Cx {
    pub(crate) fn fall_back(&self, request: &Message) {
        let Some(incoming) = request.as_incoming() else { return };
        let sip = &incoming.received.request;
        let has_no_leg = sip.headers.tag("To").is_some() && request.leg().is_none();
        let (response, cause) = match sip.method() {
            Some(Method::Bye) => (Response::new(200), "RFC 3261 15.1.2"),
            _ if self.node.kept(self.node.subscription_of(request)).is_some() => {
                (Response::new(200), "RFC 6665 4.1.3, 4.2.1.4")
            }
            _ if has_no_leg => (Response::new(481), "the call is over"),
            Some(Method::Options) => {
                let allow = self.node.endpoint.borrow().allow();
                let response = Response::new(200).with("Allow", allow).with("Accept", ACCEPT);
                (response.with("Supported", "100rel, timer"), "RFC 3261 11.2")
            }
            // RFC 6086 4.2.2. An empty Recv-Info says that we take no package.
            Some(Method::Info) if sip.headers.get("Info-Package").is_some() => {
                (Response::new(469).with("Recv-Info", ""), "no rule takes this package")
            }
            _ if request.has_only_foreign_bodies() => {
                (Response::new(415).with("Accept", ACCEPT), "no body is of a type that we read")
            }
            Some(Method::Info) => (Response::new(200), "RFC 6086 4.2.2"),
            Some(Method::Update) if request.sdp().is_some() => {
                (Response::new(488), "no rule answers this offer")
            }
            Some(Method::Update) => (Response::new(200), "RFC 3311 5.2"),
            _ => (Response::new(501), "no rule takes this request"),
        };
        self.node.answer(request, response, Decision::because(cause));
    }
}
