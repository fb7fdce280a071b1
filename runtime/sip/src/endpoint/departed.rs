//! A neighbour that has left the configuration is still heard in the calls that it has.

use super::{Endpoint, Token};
use crate::message::Message;
use crate::routing::{Flow, Transport};

impl Endpoint {
    /// Whether the message belongs to a dialog or a request of ours with the host that it is from.
    pub(super) fn continues(&self, message: &Message, flow: Flow) -> bool {
        let known = match message {
            Message::Request(request) => (request.headers.tag("To").and_then(Token::parse))
                .and_then(|tag| self.dialogs.get(*self.dialogs_by_tag.get(&tag)?))
                .filter(|dialog| dialog.matches(request))
                .map(|dialog| dialog.flow),
            Message::Response(response) => self.client_of(response).map(|id| self.clients[id].flow),
        };
        known.is_some_and(|known| {
            known.remote.ip() == flow.remote.ip()
                && known.transport != Transport::Internal
                && (known.transport != Transport::Tls || flow.transport == Transport::Tls)
        })
    }
}
