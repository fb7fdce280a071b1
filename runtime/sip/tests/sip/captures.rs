//! The SIP of a real client's messages. The bodies crate tests their bodies.

use shall_sip::{Message, Uri, syntax};

use crate::{parse, request, wire};

/// File, Request-URI or status, From tag, start of the Call-ID, CSeq, and length of the body.
const CAPTURES: [(&str, &str, &str, &str, u32, usize); 12] = [
    ("001-REGISTER", "sip:mc.test", "1144724020", "16618b91", 622_654_505, 0),
    ("005-PUBLISH", SERVER, "1302724216", "68762a01", 88_584_912, 664),
    ("009-SUBSCRIBE", SERVER, "1937136268", "64770a37", 1_090_624_731, 279),
    ("017-PUBLISH", SERVER, "1030243803", "f18814e5", 622_263_086, 790),
    ("021-INVITE-prearranged", SERVER, "372583139", "0acc6602", 1_904_701_809, 1286),
    ("026-200-INVITE", "200", "c1fd2014a1ab0731", "46c44a84", 1, 1048),
    ("030-BYE", SESSION, "372583139", "0acc6602", 1_904_701_810, 0),
    ("034-INVITE-private", SERVER, "927502171", "4309eedf", 185_755_539, 1520),
    ("047-INVITE-chat", SERVER, "1589272653", "52c14b1a", 1_493_724_405, 1282),
    ("054-INVITE-prearranged-emergency", SERVER, "440607213", "00056404", 155_223_243, 1381),
    ("067-INVITE-prearranged-imminentperil", SERVER, "653181277", "cc8fe899", 1_903_970_047, 1477),
    ("080-INVITE-prearranged-alert", SERVER, "1638865689", "577499df", 754_951_941, 1285),
];
const SERVER: &str = "sip:mcptt-as@mc.test";
const SESSION: &str = "sip:mcptt-session-3c3173f8efd2ad21@127.0.0.1";

#[test]
#[ignore = "needs ../shared"]
fn every_capture_has_its_transaction_and_dialog() {
    for (name, target, tag, call_id, cseq, length) in CAPTURES {
        let message = parse(wire(&format!("client/{name}.sip")));
        let method = name.split('-').skip(1).find(|word| *word != "200").unwrap();
        match &message {
            Message::Request(request) => {
                assert_eq!((request.method_name(), &*request.uri), (method, target))
            }
            Message::Response(response) => assert_eq!(response.status.to_string(), target),
        }
        let headers = message.headers();
        assert_eq!((headers.tag("From"), &headers.call_id()[..8]), (Some(tag), call_id), "{name}");
        assert_eq!(
            (headers.cseq(), message.body().len()),
            (Some((cseq, method)), length),
            "{name}"
        );
        let via = headers.top_via().unwrap();
        assert_eq!((via.transport, via.host, &via.branch()[..7]), ("UDP", "127.0.0.1", "z9hG4bK"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn an_invite_has_its_feature_tags_and_priority() {
    let headers = request(wire("client/054-INVITE-prearranged-emergency.sip")).headers;
    let icsi = Some("\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\"");
    let contact = headers.address("Contact").unwrap();
    assert_eq!(Uri::parse(contact.uri).unwrap().socket_addr(), "127.0.0.1:21071".parse().ok());
    assert_eq!(syntax::param(contact.params, "+g.3gpp.icsi-ref"), icsi);
    assert_eq!(syntax::param(contact.params, "+g.3gpp.mcptt"), Some(""));
    let accepted =
        headers.items("Accept-Contact").map(|item| syntax::param(item, "+g.3gpp.icsi-ref"));
    assert_eq!(accepted.collect::<Vec<_>>(), [None, icsi]);
    assert_eq!(headers.get("Resource-Priority"), Some("mcpttp.15"));
    assert_eq!(request(wire("client/009-SUBSCRIBE.sip")).headers.number("Expires"), Some(u32::MAX));
}
