//! What is taken out of a message, and what is left.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shall_ladder::{conceal, conceal_text};

const INFO: &str = "application/vnd.3gpp.mcptt-info+xml";

fn message(headers: &str, content_type: &str, body: &str) -> String {
    format!("INVITE sip:a@b:5060 SIP/2.0\r\n{headers}c: {content_type}\r\nTo: KEPT\r\n\r\n{body}")
}

fn concealed(message: &str) -> String {
    String::from_utf8(conceal(&message.to_owned().into()).into()).unwrap()
}

fn multipart(parts: &[(&str, &str)]) -> String {
    let part =
        |(kind, content): &(_, _)| format!("--b\r\nContent-Type: {kind}\r\n\r\n{content}\r\n");
    let body = parts.iter().map(part).collect::<String>() + "--b--\r\n";
    message("", "multipart/mixed;\r\n boundary=b", &body)
}

fn with_secrets() -> Vec<String> {
    let token = "<m:mcptt-access-token type=\"Normal\"><s>SECRET</s></m:mcptt-access-token>";
    let headers = [
        "Authorization: Digest response=\"SECRET\"\r\n",
        "proxy-AUTHORIZATION :\r\n\tBearer\r\n SECRET\r\n",
        "Authorization Bearer SECRET\r\n",
        "WWW-Authenticate: Digest ck=\"SECRET\"\r\n",
        "Contact: <sips:a:SECRET@b>\r\n",
        "Refer-To: <sip:a@b?body=v%3D0%0D%0Aa%3Dkey-mgmt%3Amikey%20SECRET>\r\n",
        "X-Token: eyJhbGciOiJub25lIn0.SECRET.SECRET\r\n",
    ];
    let bodies = [
        (INFO, format!("<i>{token}</i>")),
        (INFO, format!("<i>{token}<mcptt-access-token>SECRET")),
        (INFO, "<mcptt-access-token><![CDATA[</x>SECRET]]></mcptt-access-token>".into()),
        (INFO, "<mcptt-access-token SECRET</mcptt-access-token>".into()),
        (INFO, "<\0i\0>\0SECRET".into()),
        (INFO, "SECRET, in base64".into()),
        ("application/sdp", "v=0\r\na=key-mgmt:mikey SECRET\nk=clear:SECRET\n".into()),
        ("application/sdp", "v=0\r\na=crypto:1 AES inline:SECRET".into()),
        ("application/mikey", "SECRET".into()),
        ("application/vnd.3gpp.interworking-data", "SECRET".into()),
        ("message/sip", message(headers[0], "application/mikey", "SECRET")),
        ("multipart/mixed", "SECRET".into()),
    ];
    let mut all: Vec<_> = headers.iter().map(|header| message(header, INFO, "")).collect();
    all.extend(bodies.iter().map(|(kind, body)| message("", kind, body)));
    all.extend(bodies.iter().map(|(kind, body)| multipart(&[(INFO, "<i/>"), (kind, body)])));
    all
}

#[test]
fn no_secret_is_left_and_no_length_changes() {
    for message in with_secrets() {
        let shown = concealed(&message);
        assert!(!shown.contains("SECRET") && shown.contains("To: KEPT\r\n\r\n"), "{shown}");
        assert_eq!(shown.len(), message.len());
    }
}

#[test]
fn no_secret_is_left_in_a_message_that_was_cut_short() {
    for message in with_secrets().iter().filter(|m| !m.contains("eyJ") && !m.contains("sips:")) {
        for end in 0..message.len() {
            assert!(!concealed(&message[..end]).contains("SECRET"), "{}", &message[..end]);
        }
    }
}

#[test]
fn what_is_no_secret_stays() {
    let info = "<i><mcptt-access-token/><u>sip:a@[::1]:5060;gr=urn:uuid:1</u></i>";
    let list = "<entry uri=\"sip:g@b?Answer-Mode=Auto\"/>";
    let message = multipart(&[
        ("application/sdp", "v=0\r\na=rtpmap:96 AMR-WB/16000"),
        (INFO, info),
        ("application/resource-lists", list),
    ]);
    assert_eq!(concealed(&message), message);
    let token = concealed(&multipart(&[(INFO, "<mcptt-access-token>ab</mcptt-access-token><u/>")]));
    assert!(token.contains("<mcptt-access-token>**</mcptt-access-token><u/>"), "{token}");
    assert_eq!(conceal_text("sip:a:word@b"), "sip:a:****@b");
    assert_eq!(conceal_text("sip:a@b:5060;gr"), "sip:a@b:5060;gr");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_message_causes_no_panic(
        message in prop::sample::select(with_secrets()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"<>/:@?\r\n \0\xff-"[..])), 0..12),
    ) {
        let mut bytes = message.into_bytes();
        edits.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        prop_assert_eq!(conceal(&bytes.clone().into()).len(), bytes.len());
    }
}
