//! URIs that keep their parameters: where a redirection points, and a session to come back to.

use shall_sip::Uri;

use crate::identity::Identity;
use crate::message::Message;
use crate::text::Text;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    text: Text,
    identity: Identity,
}

impl Target {
    /// A Request-URI carries no headers (RFC 3261 19.1.1).
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text[..text.len() - Uri::parse(text)?.headers.len()].trim_end_matches('?');
        let identity = Identity::parse(text).filter(|identity| !identity.host().is_empty())?;
        Some(Self { text: text.into(), identity })
    }
}

impl From<Target> for Identity {
    fn from(target: Target) -> Self {
        target.identity
    }
}

impl Message {
    pub fn contact_uri(&self) -> Option<Target> {
        Target::parse(self.content().headers.address("Contact")?.uri)
    }

    pub fn target(&self) -> Option<Target> {
        Target::parse(self.content().uri.as_ref()?)
    }

    pub fn set_target(&self, target: Option<Target>) {
        self.content_mut().uri = target.map(|target| target.text);
    }
}
