//! Takes credentials and keys out of a SIP message, well-formed or not.
//!
//! Each secret byte becomes a `*`, so that every length in the message stays right. Of a body,
//! only the parts whose type we know to be harmless are shown at all.

use std::ops::Range;

use bytes::Bytes;
use memchr::memmem;
use percent_encoding::percent_decode;

const SECRET_HEADERS: [&str; 6] = [
    "authorization",
    "proxy-authorization",
    // With AKA these carry the cipher key and the integrity key (TS 24.229 7.2A.1).
    "www-authenticate",
    "proxy-authenticate",
    "authentication-info",
    "proxy-authentication-info",
];
/// RFC 4567, RFC 4568, RFC 8839 and RFC 4566 5.12.
const SECRET_SDP: [&str; 4] = ["a=key-mgmt", "a=crypto", "a=ice-pwd", "k="];
const TOKEN_ELEMENT: &[u8] = b"mcptt-access-token";
/// After `application/`, and without `+xml`.
const HARMLESS_XML: [&str; 10] = [
    "vnd.3gpp.mcptt-info",
    "vnd.3gpp.mcptt-location-info",
    "vnd.3gpp.mcptt-floor-request",
    "vnd.3gpp.mcptt-affiliation-command",
    "vnd.3gpp.mcptt-signed",
    "conference-info",
    "pidf",
    "poc-settings",
    "resource-lists",
    "simple-filter",
];
/// A third-party REGISTER holds a message, which may hold another.
const MAX_NESTING: usize = 3;

pub fn conceal(message: &Bytes) -> Bytes {
    let mut secrets = find_in_text(message);
    find_opaque_parts(message, message, 0, &mut secrets);
    if secrets.is_empty() { message.clone() } else { blank(message, secrets).into() }
}

/// For a piece of a message: a URI, or the cause of a refusal.
pub fn conceal_text(text: &str) -> std::borrow::Cow<'_, str> {
    // Most texts are plain URIs, and this is on the way of each request to the log.
    let bytes = text.as_bytes();
    // A password has its colon before an `@`.
    let user = &bytes[..memchr::memrchr(b'@', bytes).unwrap_or(bytes.len())];
    let is_one_uri = text.starts_with("sip:") && !text.contains('\n');
    if (is_one_uri || bytes.len() < 80)
        && (if is_one_uri { user } else { bytes }).iter().filter(|&&b| b == b':').count() < 2
        && memchr::memchr3(b'=', b'<', b'?', bytes).is_none()
        && !text.contains("eyJ")
    {
        return text.into();
    }
    let blanked = blank(text.as_bytes(), find_in_text(text.as_bytes()));
    String::from_utf8_lossy(&blanked).into_owned().into()
}

fn blank(bytes: &[u8], mut secrets: Vec<Range<usize>>) -> Vec<u8> {
    let (mut bytes, mut done) = (bytes.to_vec(), 0);
    secrets.sort_by_key(|secret| secret.start);
    for Range { start, end } in secrets {
        bytes.get_mut(start.max(done)..end).unwrap_or_default().fill(b'*');
        done = done.max(end);
    }
    bytes
}

fn find_in_text(bytes: &[u8]) -> Vec<Range<usize>> {
    let (lower, mut secrets) = (bytes.to_ascii_lowercase(), Vec::new());
    find_lines(&lower, &mut secrets);
    secrets.extend(find_token_element(&lower));
    find_in_uris(&lower, &mut secrets);
    // A JSON Web Token begins so, wherever a client has put it.
    let is_token = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    for run in runs(bytes, b"eyJ", is_token) {
        if bytes[run.clone()].iter().filter(|&&byte| byte == b'.').count() >= 2 {
            secrets.push(run);
        }
    }
    secrets
}

/// Each stretch that begins with `start` and goes on while `goes_on` holds. They do not overlap.
fn runs(bytes: &[u8], start: &[u8], goes_on: impl Fn(&u8) -> bool) -> Vec<Range<usize>> {
    let mut runs = Vec::<Range<usize>>::new();
    for at in memmem::find_iter(bytes, start) {
        if runs.last().is_none_or(|last| at >= last.end) {
            let rest = bytes[at + start.len()..].iter().take_while(|byte| goes_on(byte)).count();
            runs.push(at..at + start.len() + rest);
        }
    }
    runs
}

fn find_lines(lower: &[u8], secrets: &mut Vec<Range<usize>>) {
    let (mut start, mut is_secret) = (0, false);
    for whole in lower.split_inclusive(|&byte| byte == b'\n') {
        let line = whole.trim_ascii();
        let indent = whole.len() - whole.trim_ascii_start().len();
        let is_header = |name: &&str| {
            let rest = line.strip_prefix(name.as_bytes());
            rest.is_some_and(|rest| rest.first().is_none_or(|next| b": \t".contains(next)))
        };
        let shown = if is_secret && indent > 0 && !line.is_empty() {
            Some(0)
        } else {
            let attribute =
                || SECRET_SDP.into_iter().find(|name| line.starts_with(name.as_bytes()));
            let name = SECRET_HEADERS.into_iter().find(is_header).or_else(attribute);
            let is_gap = |byte: &&u8| b": \t".contains(byte);
            name.map(|name| name.len() + line[name.len()..].iter().take_while(is_gap).count())
        };
        is_secret = shown.is_some();
        secrets.extend(shown.map(|shown| start + indent + shown..start + indent + line.len()));
        start += whole.len();
    }
}

/// All from the first such start tag to the last end tag, or to the end if one is left open.
fn find_token_element(lower: &[u8]) -> Option<Range<usize>> {
    let tag_end = |name: usize| Some(name + memchr::memchr(b'>', &lower[name..])? + 1);
    let (first, last) = (memmem::find(lower, TOKEN_ELEMENT)?, memmem::rfind(lower, TOKEN_ELEMENT)?);
    let name_end = first + TOKEN_ELEMENT.len();
    let last_tag = memchr::memrchr(b'<', &lower[..last]);
    let start = tag_end(first).filter(|&end| !lower[name_end..end].contains(&b'<'));
    let end = match last_tag {
        Some(tag) if last > first && lower[tag + 1] == b'/' => tag,
        Some(tag) if tag_end(last).is_some_and(|end| lower[..end].ends_with(b"/>")) => tag,
        _ => lower.len(),
    };
    Some(start.unwrap_or(name_end)..end)
}

/// A password (RFC 3261 19.1.1), and the headers and the body that a URI can carry.
fn find_in_uris(lower: &[u8], secrets: &mut Vec<Range<usize>>) {
    let is_in_uri = |byte: &u8| !b"<>\" \t\r\n".contains(byte);
    for scheme in [&b"sip:"[..], b"sips:", b"tel:", b"cid:"] {
        for run in runs(lower, scheme, is_in_uri) {
            let (start, uri) =
                (run.start + scheme.len(), &lower[run.start + scheme.len()..run.end]);
            let user = &uri[..memchr::memchr(b'@', uri).unwrap_or(0)];
            let colon = memchr::memchr(b':', user).filter(|&at| !user[..at].contains(&b';'));
            secrets.extend(colon.map(|colon| start + colon + 1..start + user.len()));
            let Some(query) = memchr::memchr(b'?', uri) else { continue };
            let carried: Vec<u8> = percent_decode(&uri[query..]).collect();
            let carried = carried.to_ascii_lowercase();
            let mut signs = SECRET_HEADERS.iter().chain(&SECRET_SDP[..3]).chain(&[
                "\nk=",
                "access-token",
                "application/mikey",
            ]);
            if signs.any(|sign| memmem::find(&carried, sign.as_bytes()).is_some()) {
                secrets.push(start + query + 1..run.end);
            }
        }
    }
}

/// `message` is a slice of `whole`.
fn find_opaque_parts(
    whole: &Bytes,
    message: &Bytes,
    depth: usize,
    secrets: &mut Vec<Range<usize>>,
) {
    let (content_type, body) = split(message);
    let place = |piece: &Bytes| {
        let start = piece.as_ptr().addr().saturating_sub(whole.as_ptr().addr());
        start..start + piece.len()
    };
    if body.trim_ascii().is_empty() {
        return;
    }
    let Ok(parts) = shall_bodies::leaves(&content_type, &body) else {
        return secrets.push(place(&body));
    };
    for part in parts.iter().filter(|part| !part.content.is_empty()) {
        let text = str::from_utf8(&part.content).ok().filter(|text| !text.contains('\0'));
        let text = text.unwrap_or_default().trim_start_matches('\u{feff}').trim_start();
        let is_xml = || HARMLESS_XML.iter().any(|name| part.is(&format!("application/{name}+xml")));
        if (part.is("message/sip") || part.is("message/sipfrag")) && depth < MAX_NESTING {
            find_opaque_parts(whole, &part.content, depth + 1, secrets);
        } else if !(part.is("application/sdp") && text.starts_with("v=")
            || text.starts_with('<') && is_xml())
        {
            secrets.push(place(&part.content));
        }
    }
}

/// The Content-Type and the body. Unlike the parser, this takes anything.
fn split(message: &Bytes) -> (String, Bytes) {
    let mut start = message.len() - message.trim_ascii_start().len();
    let (mut content_type, mut is_in_it) = (None::<String>, false);
    for line in message[start..].split_inclusive(|&byte| byte == b'\n') {
        start += line.len();
        let text = String::from_utf8_lossy(line);
        if text.trim_matches(['\r', '\n']).is_empty() {
            break;
        } else if text.starts_with([' ', '\t']) {
            content_type.iter_mut().filter(|_| is_in_it).for_each(|all| *all += text.trim_end());
        } else {
            let (name, value) = text.split_once(':').unwrap_or_default();
            let is_it =
                ["content-type", "c"].iter().any(|own| name.trim().eq_ignore_ascii_case(own));
            is_in_it = is_it && content_type.is_none();
            content_type = content_type.or_else(|| is_it.then(|| value.trim().into()));
        }
    }
    (content_type.unwrap_or_default(), message.slice(start..))
}
