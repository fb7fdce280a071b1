//! What SIP itself says of a request that no rule takes.

use shall_bodies::ACCEPT;
use shall_sip::{ALLOW, Method, Response};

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
                let response = Response::new(200).with("Allow", ALLOW).with("Accept", ACCEPT);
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
            Some(Method::Update) => return self.answer_update(request),
            _ => (Response::new(501), "no rule takes this request"),
        };
        self.node.answer(request, response, Decision::because(cause));
    }

    /// RFC 3311 5.2
    fn answer_update(&self, request: &Message) {
        let offer = request.sdp();
        let status =
            if offer.as_ref().is_some_and(|offer| !self.is_acceptable(offer)) { 488 } else { 200 };
        let response = Message::response_to(request, status);
        response.set_sdp(offer.filter(|_| status == 200).map(|offer| {
            let answer = self.answer_to(&offer);
            answer.set_speech_address(Some(self.our_speech_address()));
            answer.set_floor_address(Some(self.our_floor_address()));
            let agreed = request.leg().and_then(|leg| leg.sdp()?.floor_priority());
            answer.set_floor_priority(offer.floor_priority().min(agreed));
            answer
        }));
        self.node.send_response(&response, request, Decision::because("RFC 3311 5.2"));
    }
}
