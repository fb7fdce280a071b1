//! The header fields of a message, in their order, with their values as they were written.

use bytestring::ByteString;

use crate::address::Address;
use crate::syntax;
use crate::via::Via;

/// Names match in any letter case. Compact names are stored in their long form.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Headers(Vec<(ByteString, ByteString)>);

impl Headers {
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The value of each line called `name`.
    pub fn lines<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.iter().filter(move |(found, _)| found.eq_ignore_ascii_case(name)).map(|line| line.1)
    }

    /// The value of the first line called `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.lines(name).next()
    }

    /// The items of a list header, whether comma-joined or on lines of their own.
    pub fn items<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.lines(name).flat_map(|line| syntax::split(line, b','))
    }

    /// Whether a list of tokens, such as Supported, holds `token`.
    pub fn has(&self, name: &str, token: &str) -> bool {
        self.items(name).any(|item| item.eq_ignore_ascii_case(token))
    }

    pub fn push(&mut self, name: &'static str, value: impl Into<ByteString>) {
        self.push_named(ByteString::from_static(name), value.into());
    }

    pub(crate) fn push_named(&mut self, name: ByteString, value: ByteString) {
        self.0.push((long_name(&name).map_or(name, ByteString::from_static), value));
    }

    /// Replaces every line called `name`.
    pub fn set(&mut self, name: &'static str, value: impl Into<ByteString>) {
        self.remove(name);
        self.push(name, value);
    }

    /// Adds a line unless there is one called `name`.
    pub fn set_default(&mut self, name: &'static str, value: impl Into<ByteString>) {
        if self.get(name).is_none() {
            self.push(name, value);
        }
    }

    /// Adds `token` to a list such as Supported, on its existing line, unless it is there.
    pub fn add_token(&mut self, name: &'static str, token: &str) {
        if !self.has(name, token) {
            let joined = self.items(name).chain([token]).collect::<Vec<_>>().join(", ");
            self.set(name, joined);
        }
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|(found, _)| !found.eq_ignore_ascii_case(name));
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.0.extend(other.0.iter().cloned());
    }

    /// Copies the lines called `name` from `other`.
    pub(crate) fn copy(&mut self, other: &Self, name: &str) {
        self.0.extend(other.0.iter().filter(|line| line.0.eq_ignore_ascii_case(name)).cloned());
    }

    pub fn top_via(&self) -> Option<Via<'_>> {
        Via::parse(self.items("Via").next()?)
    }

    /// The first address of From, To, Contact or the like.
    pub fn address(&self, name: &str) -> Option<Address<'_>> {
        // From and To are no lists, and a bare URI in them may hold a comma.
        self.items(name).next().and_then(Address::parse).or_else(|| Address::parse(self.get(name)?))
    }

    /// The tag of From or To.
    pub fn tag(&self, name: &str) -> Option<&str> {
        self.address(name)?.tag()
    }

    pub fn call_id(&self) -> &str {
        self.get("Call-ID").unwrap_or_default()
    }

    /// The number and the method.
    pub fn cseq(&self) -> Option<(u32, &str)> {
        let (number, method) = self.get("CSeq")?.split_once([' ', '\t'])?;
        syntax::number(number)?;
        number.parse().ok().zip(Some(method.trim_ascii()).filter(|name| syntax::is_token(name)))
    }

    /// The number that starts a header such as Session-Expires.
    pub fn number(&self, name: &str) -> Option<u32> {
        syntax::number(syntax::value_and_params(self.get(name)?).0)
    }
}

/// The compact forms in IANA's registry of SIP header fields.
pub(crate) fn long_name(name: &str) -> Option<&'static str> {
    let [letter] = name.as_bytes() else { return None };
    Some(match letter.to_ascii_lowercase() {
        b'a' => "Accept-Contact",
        b'b' => "Referred-By",
        b'c' => "Content-Type",
        b'd' => "Request-Disposition",
        b'e' => "Content-Encoding",
        b'f' => "From",
        b'i' => "Call-ID",
        b'j' => "Reject-Contact",
        b'k' => "Supported",
        b'l' => "Content-Length",
        b'm' => "Contact",
        b'o' => "Event",
        b'r' => "Refer-To",
        b's' => "Subject",
        b't' => "To",
        b'u' => "Allow-Events",
        b'v' => "Via",
        b'x' => "Session-Expires",
        b'y' => "Identity",
        _ => return None,
    })
}
