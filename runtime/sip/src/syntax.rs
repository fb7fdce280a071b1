//! The lexical pieces that header values share: lists, parameters, tokens (RFC 3261 25.1).

use std::borrow::Cow;
use std::net::{IpAddr, SocketAddr};

/// A set of bytes: letters, digits and some marks.
pub(crate) struct Alphabet([bool; 256]);

impl Alphabet {
    pub(crate) const fn with(marks: &[u8]) -> Self {
        let (mut set, mut at) = ([false; 256], 0);
        while at < set.len() {
            set[at] = (at as u8).is_ascii_alphanumeric();
            at += 1;
        }
        at = 0;
        while at < marks.len() {
            set[marks[at] as usize] = true;
            at += 1;
        }
        Self(set)
    }

    #[inline]
    pub(crate) fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }

    /// Splits `text` before its first byte that is not in the set.
    #[inline]
    pub(crate) fn take<'a>(&self, text: &'a str) -> (&'a str, &'a str) {
        text.split_at(text.bytes().position(|byte| !self.has(byte)).unwrap_or(text.len()))
    }

    pub(crate) fn spells(&self, text: &str) -> bool {
        text.bytes().fold(true, |all, byte| all & self.has(byte))
    }
}

pub(crate) static TOKEN: Alphabet = Alphabet::with(b"-.!%*_+`'~");
pub(crate) static HOST: Alphabet = Alphabet::with(b"-._");

/// Whether `text` is a non-empty `token`.
pub fn is_token(text: &str) -> bool {
    !text.is_empty() && TOKEN.spells(text)
}

/// Whether two texts are equal in any letter case. Most that are, are equal as they stand.
#[inline]
pub(crate) fn same(one: &str, other: &str) -> bool {
    one.len() == other.len() && (one == other || one.eq_ignore_ascii_case(other))
}

/// `str::split_once` for an ASCII separator, which is far quicker on short texts.
#[inline]
pub(crate) fn cut(text: &str, separator: u8) -> Option<(&str, &str)> {
    let at = text.bytes().position(|byte| byte == separator)?;
    Some((&text[..at], &text[at + 1..]))
}

/// What is before and after the first space or tab.
pub(crate) fn first_word(text: &str) -> Option<(&str, &str)> {
    let at = text.bytes().position(|byte| matches!(byte, b' ' | b'\t'))?;
    Some((&text[..at], &text[at + 1..]))
}

/// The first `wanted` byte that is outside quotes and angle brackets.
pub(crate) fn find_unquoted(text: &str, wanted: u8) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    loop {
        match *bytes.get(at)? {
            byte if byte == wanted => return Some(at),
            b'<' => at += memchr::memchr(b'>', &bytes[at..])? + 1,
            b'"' => at = end_of_quote(bytes, at + 1)? + 1,
            _ => at += memchr::memchr3(wanted, b'<', b'"', &bytes[at..])?,
        }
    }
}

fn end_of_quote(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr::memchr2(b'"', b'\\', bytes.get(at..)?)?;
        if bytes[at] == b'"' {
            return Some(at);
        }
        at += 2;
    }
}

/// The trimmed, non-empty pieces between separators that are outside quotes and brackets.
pub fn split(text: &str, separator: u8) -> Split<'_> {
    Split { rest: text, separator }
}

pub struct Split<'a> {
    rest: &'a str,
    separator: u8,
}

impl<'a> Iterator for Split<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        while !self.rest.is_empty() {
            let text = self.rest;
            let end = find_unquoted(text, self.separator);
            self.rest = end.map_or("", |at| &text[at + 1..]);
            match text[..end.unwrap_or(text.len())].trim_ascii() {
                "" => {}
                piece => return Some(piece),
            }
        }
        None
    }
}

/// The `name=value` pairs of `;a=1;b`. A parameter with no value has the empty one.
pub fn params(text: &str) -> impl Iterator<Item = (&str, &str)> {
    split(text, b';').map(name_and_value)
}

/// One of those pairs.
pub fn name_and_value(param: &str) -> (&str, &str) {
    cut(param, b'=').map_or((param, ""), |(name, value)| (name.trim_ascii(), value.trim_ascii()))
}

/// The value of the parameter `name`, in any letter case.
pub fn param<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    params(text).find(|(found, _)| same(found, name)).map(|(_, value)| value)
}

/// Splits `value;params` into its two halves.
pub fn value_and_params(text: &str) -> (&str, &str) {
    let (value, params) = text.split_at(find_unquoted(text, b';').unwrap_or(text.len()));
    (value.trim_ascii(), params)
}

/// The content of a `quoted-string`; other text comes back as it is.
pub fn unquote(text: &str) -> Cow<'_, str> {
    let Some(inner) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return text.into();
    };
    if !inner.contains('\\') {
        return inner.into();
    }
    let mut chars = inner.chars();
    std::iter::from_fn(|| match chars.next()? {
        '\\' => chars.next(),
        other => Some(other),
    })
    .collect()
}

/// `text` as a `quoted-string`. Control characters become spaces.
pub fn quote(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') & (byte != b'"') & (byte != b'\\');
    if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
        return quoted + "\"" + text + "\"";
    }
    quoted.push('"');
    for c in text.chars() {
        if matches!(c, '"' | '\\') {
            quoted.push('\\');
        }
        quoted.push(if c.is_control() { ' ' } else { c });
    }
    quoted + "\""
}

/// A run of digits as a number. Larger values count as `u32::MAX` (RFC 3261 10.2.1).
pub fn number(text: &str) -> Option<u32> {
    let next = |number: u32, byte: u8| {
        byte.is_ascii_digit()
            .then(|| number.saturating_mul(10).saturating_add((byte - b'0').into()))
    };
    text.bytes().try_fold(0, next).filter(|_| !text.is_empty())
}

/// Writes an address as `Display` does, at a tenth of the cost.
pub fn push_ip(out: &mut String, ip: IpAddr) {
    let IpAddr::V4(ip) = ip else { return out.push_str(&ip.to_string()) };
    for (at, octet) in ip.octets().into_iter().enumerate() {
        out.extend((at > 0).then_some('.'));
        push_number(out, octet.into());
    }
}

/// The same, with a port.
pub fn push_address(out: &mut String, address: SocketAddr) {
    if address.is_ipv6() {
        return out.push_str(&address.to_string());
    }
    push_ip(out, address.ip());
    out.push(':');
    push_number(out, address.port().into());
}

pub(crate) fn push_number(out: &mut String, number: u32) {
    out.push_str(itoa::Buffer::new().format(number));
}

/// Splits `host[:port]`, where the host may be an IPv6 reference.
pub(crate) fn host_port(text: &str) -> Option<(&str, Option<u16>)> {
    let (host, rest) = match text.strip_prefix('[') {
        Some(inner) => {
            let end = inner.find(']')?;
            inner[..end].parse::<std::net::Ipv6Addr>().ok()?;
            text.split_at(end + 2)
        }
        None => Some(HOST.take(text.trim_ascii_start())).filter(|(host, _)| !host.is_empty())?,
    };
    match rest.trim_ascii() {
        "" => Some((host, None)),
        port => {
            let port = number(port.strip_prefix(':')?.trim_ascii())?;
            Some((host, Some(port.try_into().ok()?)))
        }
    }
}
