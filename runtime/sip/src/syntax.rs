//! The lexical pieces that header values share: lists, parameters, tokens (RFC 3261 25.1).

use std::borrow::Cow;

/// Whether `text` is a non-empty `token`.
pub fn is_token(text: &str) -> bool {
    !text.is_empty()
        && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"-.!%*_+`'~".contains(&b))
}

/// The first `wanted` byte that is outside quotes and angle brackets.
pub(crate) fn find_unquoted(text: &str, wanted: u8) -> Option<usize> {
    let (mut quoted, mut escaped, mut bracketed) = (false, false, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' if quoted => escaped = true,
            b'"' if !bracketed => quoted = !quoted,
            _ if quoted => {}
            b'>' if bracketed => bracketed = false,
            _ if bracketed => {}
            _ if byte == wanted => return Some(at),
            b'<' => bracketed = true,
            _ => {}
        }
    }
    None
}

/// The trimmed, non-empty pieces between separators that are outside quotes and brackets.
pub fn split(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = find_unquoted(text, separator);
        rest = end.map(|at| &text[at + 1..]);
        Some(text[..end.unwrap_or(text.len())].trim_ascii())
    })
    .filter(|piece| !piece.is_empty())
}

/// The `name=value` pairs of `;a=1;b`. A parameter with no value has the empty one.
pub fn params(text: &str) -> impl Iterator<Item = (&str, &str)> {
    split(text, b';').map(|param| match param.split_once('=') {
        Some((name, value)) => (name.trim_ascii(), value.trim_ascii()),
        None => (param, ""),
    })
}

/// The value of the parameter `name`, in any letter case.
pub fn param<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    params(text).find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value)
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
    let mut quoted = String::from('"');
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
    let digits = !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    digits.then(|| text.parse().unwrap_or(u32::MAX))
}

/// Splits `host[:port]`, where the host may be an IPv6 reference.
pub(crate) fn host_port(text: &str) -> Option<(&str, Option<u16>)> {
    let (host, rest) = match text.strip_prefix('[') {
        Some(inner) => {
            let end = inner.find(']')?;
            inner[..end].parse::<std::net::Ipv6Addr>().ok()?;
            text.split_at(end + 2)
        }
        None => {
            let (host, rest) = text.split_at(text.find(':').unwrap_or(text.len()));
            let host = host.trim_ascii();
            let legal = |b: u8| b.is_ascii_alphanumeric() || b"-._".contains(&b);
            (!host.is_empty() && host.bytes().all(legal)).then_some((host, rest))?
        }
    };
    match rest.trim_ascii() {
        "" => Some((host, None)),
        port => {
            let port = number(port.strip_prefix(':')?.trim_ascii())?;
            Some((host, Some(port.try_into().ok()?)))
        }
    }
}
