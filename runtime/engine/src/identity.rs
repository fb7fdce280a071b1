//! The URIs that name users, groups, services and sessions.

use std::fmt;

use shall_sip::Uri;

use crate::cx::Cx;
use crate::text::Text;

/// A well-formed URI in its canonical form, so that equal identities are equal texts.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Identity(Text);

impl Identity {
    pub fn parse(text: &str) -> Option<Self> {
        Some(Self(Text::from(&*Uri::identity_of(text)?)))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The user part. A URI with none names a host.
    pub(crate) fn user(&self) -> Option<&str> {
        Uri::parse(&self.0)?.user
    }

    /// Empty for a `tel:` URI.
    pub fn host(&self) -> &str {
        Uri::parse(&self.0).map_or("", |uri| uri.host)
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Cx {
    pub fn node_kind(&self) -> crate::Text {
        crate::Text::from_static(match self.node.kind {
            crate::NodeKind::Iwf => "iwf",
            crate::NodeKind::Server => "server",
            crate::NodeKind::Client => "client",
        })
    }

    pub fn controlling_psi(&self) -> Identity {
        self.node.identities.borrow().controlling.clone()
    }

    pub fn private_call_psi(&self) -> Identity {
        self.node.identities.borrow().private_call.clone()
    }

    pub fn participating_psi(&self) -> Identity {
        self.node.identities.borrow().participating.clone()
    }

    pub fn partner_participating_psi(&self) -> Identity {
        self.node.identities.borrow().partner_participating.clone()
    }

    pub fn partner_private_call_psi(&self) -> Identity {
        self.node.identities.borrow().partner_private_call.clone()
    }

    pub fn partner_controlling_psi(&self) -> Identity {
        self.node.identities.borrow().partner_controlling.clone()
    }

    pub fn is_allocated(&self, uri: &Identity) -> bool {
        let own = self.node.identities.borrow();
        [&own.controlling, &own.private_call, &own.participating].contains(&uri)
            || uri.user().is_none()
            || self.is_session(uri)
            || self.is_relay_identity(uri)
    }

    pub fn is_session(&self, uri: &Identity) -> bool {
        uri.user().is_some_and(|name| self.node.sessions.borrow().contains_key(name))
    }
}
