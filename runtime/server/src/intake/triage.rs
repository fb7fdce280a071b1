//! Tells a new ordinary request from everything else, without parsing it.
//!
//! Any doubt counts for the message: what is not plainly ordinary goes to the rules, which decide.

use std::sync::LazyLock;

use memchr::memmem::Finder;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    /// A request outside any dialog that says nothing of an emergency; or a CANCEL, which must not
    /// overtake its INVITE.
    Ordinary,
    Pressing,
}

/// How the names of the three indications end.
static INDICATION: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("-ind"));

pub(crate) fn classify(message: &[u8]) -> Class {
    let message = message.trim_ascii_start();
    // A peer whose OPTIONS fail takes us for dead, and sends no emergency either.
    let is_pressing =
        ["SIP/", "ACK ", "OPTIONS "].iter().any(|s| message.starts_with(s.as_bytes()))
            || is_in_dialog(message)
            || may_be_an_emergency(message);
    if is_pressing { Class::Pressing } else { Class::Ordinary }
}

fn is_in_dialog(message: &[u8]) -> bool {
    let is_to = |line: &[u8]| {
        let name = line.split(|&byte| byte == b':').next().unwrap_or_default().trim_ascii_end();
        name.eq_ignore_ascii_case(b"To") || name.eq_ignore_ascii_case(b"t")
    };
    let lines = message.split(|&byte| byte == b'\n');
    let mut head = lines.take_while(|line| !matches!(*line, b"" | b"\r"));
    let first = head.find(|line| is_to(line));
    let folded = head.take_while(|line| line[0].is_ascii_whitespace());
    let mut params = first.into_iter().chain(folded).flat_map(|line| line.split(|&b| b == b';'));
    params.any(|param| {
        let name = param.split(|&byte| byte == b'=').next().unwrap_or_default();
        name.trim_ascii().eq_ignore_ascii_case(b"tag")
    })
}

fn may_be_an_emergency(message: &[u8]) -> bool {
    // A cancellation keeps its place among the alerts, or it could undo one that came after it.
    let is_notice = message.starts_with(b"MESSAGE ");
    let mut indications = INDICATION.find_iter(message).filter_map(|at| {
        let names = ["emergency", "alert", "imminentperil"].iter();
        let mut before = names.filter_map(|name| message[..at].strip_suffix(name.as_bytes()));
        Some((before.next()?, &message[at..]))
    });
    indications.any(|(before, rest)| is_notice || !(ends_an_element(before) || says_false(rest)))
        // A body in UTF-16 hides its words from this search.
        || memchr::memchr(0, message).is_some()
}

/// Whether the name that follows is that of an end tag, with or without a prefix.
fn ends_an_element(before: &[u8]) -> bool {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b":-_.".contains(byte);
    let name_begins = before.iter().rposition(|byte| !is_in_name(byte)).map_or(0, |at| at + 1);
    before[..name_begins].ends_with(b"</")
}

/// Whether the first text in the element, or in a wrapper inside it, is a plain "false".
fn says_false(element: &[u8]) -> bool {
    let after_tags = element.split(|&byte| byte == b'>').skip(1).take(2);
    let mut texts = after_tags.filter_map(|piece| piece.split(|&byte| byte == b'<').next());
    matches!(
        texts.find(|text| !text.trim_ascii().is_empty()).map(<[u8]>::trim_ascii),
        Some(b"false" | b"0")
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn class_of(start: &str, to: &str, body: &str) -> Class {
        classify(
            format!("{start} sip:a SIP/2.0\r\nf: <sip:b>;tag=1\r\n{to}\r\n\r\n{body}").as_bytes(),
        )
    }

    #[test]
    fn every_form_of_an_emergency_is_pressing() {
        for body in [
            "<emergency-ind>true</emergency-ind>",
            "<m:alert-ind type='Normal'>\n <m:mcpttBoolean>1</m:mcpttBoolean></m:alert-ind>",
            "<alert-ind>false</alert-ind><imminentperil-ind>&#116;rue</imminentperil-ind>",
            "<emergency-ind type='Encrypted'><EncryptedData><CipherData>QQ==",
            "%3Cemergency-ind%3Etrue",
            "<\0e\0m\0",
        ] {
            assert_eq!(class_of("INVITE", "To: <sip:a>", body), Class::Pressing, "{body}");
        }
        let cancellation = "<alert-ind>false</alert-ind>";
        assert_eq!(class_of("MESSAGE", "To: <sip:a>", cancellation), Class::Pressing);
    }

    #[test]
    fn what_belongs_to_a_running_call_is_pressing() {
        for to in ["To: <sip:a>;tag=2", "t:sip:a; TAG = 2", "TO : <sip:a>\r\n ;tag=2"] {
            assert_eq!(class_of("BYE", to, ""), Class::Pressing, "{to}");
        }
        for start in ["SIP/2.0 200", "ACK", "OPTIONS"] {
            assert_eq!(class_of(start, "To: <sip:a>", ""), Class::Pressing, "{start}");
        }
    }

    #[test]
    fn a_new_request_with_no_emergency_is_ordinary() {
        for body in [
            "",
            "To: <sip:a>;tag=2",
            "<broadcast-ind>true</broadcast-ind>",
            "<m:emergency-ind type='Normal'> <m:mcpttBoolean>false</m:mcpttBoolean></m:emergency-ind>\
             <alert-ind>0</alert-ind><session-type>chat</session-type>",
        ] {
            assert_eq!(class_of("INVITE", "To: <sip:tag@a>", body), Class::Ordinary, "{body}");
        }
        assert_eq!(classify(b""), Class::Ordinary);
    }
}
