//! The value of From, To, Contact, Route and their kin (RFC 3261 20.10).

use crate::syntax;
use crate::uri::Uri;

/// A view of `"name" <uri>;params` or `uri;params`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Address<'a> {
    /// As written, with its quotes.
    pub display_name: &'a str,
    pub uri: &'a str,
    pub params: &'a str,
}

impl<'a> Address<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (address, params) = syntax::value_and_params(text);
        let (display_name, uri) = match syntax::find_unquoted(address, b'<') {
            Some(open) => (&address[..open], address[open + 1..].strip_suffix('>')?.trim_ascii()),
            None => ("", address),
        };
        Uri::parse(uri)?;
        Some(Self { display_name: display_name.trim_ascii(), uri, params })
    }

    pub fn tag(&self) -> Option<&'a str> {
        syntax::param(self.params, "tag").filter(|tag| !tag.is_empty())
    }
}
