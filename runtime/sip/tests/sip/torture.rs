//! The valid messages of RFC 4475 3.1.1.

use shall_sip::{Address, Frame, Framer, Headers, Method, Request, Uri, Via, syntax};

use crate::{parse, request, response, wire};

fn file(name: &str) -> Vec<u8> {
    wire(&format!("rfc4475/{name}.dat"))
}

fn torture(name: &str) -> Request {
    request(file(name))
}

fn hops(headers: &Headers) -> Vec<(&str, &str, &str)> {
    let hops = headers.items("Via").map(|hop| Via::parse(hop).unwrap());
    hops.map(|via| (via.transport, via.host, via.branch())).collect()
}

fn contacts(headers: &Headers) -> Vec<&str> {
    headers.items("Contact").map(|item| Address::parse(item).unwrap().uri).collect()
}

fn identity(uri: &str) -> String {
    Uri::parse(uri).unwrap().identity()
}

#[test]
#[ignore = "needs ../shared"]
fn white_space_and_folding_change_nothing() {
    let Request { uri, headers, body, .. } = torture("wsinv");
    assert_eq!(Uri::parse(&uri).unwrap().param("unknownparam"), Some(""));
    assert_eq!(headers.address("To").unwrap().uri, "sip:vivekg@chair-dnrc.example.com");
    assert_eq!((headers.tag("To"), headers.tag("From")), (Some("1918181833n"), Some("98asjd8")));
    assert_eq!(syntax::unquote(headers.address("From").unwrap().display_name), r#"J Rosenberg \""#);
    assert_eq!((headers.number("Max-Forwards"), headers.cseq()), (Some(68), Some((9, "INVITE"))));
    let expected = [
        ("UDP", "192.0.2.2", "390skdjuw"),
        ("TCP", "spindle.example.com", "z9hG4bK9ikj8"),
        ("UDP", "192.168.255.111", "z9hG4bK30239"),
    ];
    assert_eq!(hops(&headers), expected);
    assert_eq!(headers.get("Subject"), Some(""));
    assert_eq!(
        headers.get("NewFangledHeader"),
        Some("newfangled value continued newfangled value")
    );
    assert_eq!(headers.get("UnknownHeaderWithUnusualValue"), Some(";;,,;;,;"));
    assert_eq!(Uri::parse(headers.address("Route").unwrap().uri).unwrap().param("lr"), Some(""));
    let params: Vec<_> = syntax::params(headers.address("Contact").unwrap().params).collect();
    assert_eq!(params, [("newparam", "newvalue"), ("secondparam", ""), ("q", "0.33")]);
    assert_eq!(body.len(), 150);
}

#[test]
#[ignore = "needs ../shared"]
fn every_legal_character_is_taken() {
    let request = torture("intmeth");
    let (method, headers) = ("!interesting-Method0123456789_*+`.%indeed'~", &request.headers);
    assert_eq!((request.method(), request.method_name()), (None, method));
    assert_eq!(headers.cseq(), Some((139_122_385, method)));
    let uri = Uri::parse(&request.uri).unwrap();
    assert_eq!(uri.user, Some("1_unusual.URI~(to-be!sure)&isn't+it$/crazy?,/;;*"));
    assert_eq!((uri.host, uri.params, uri.headers), ("example.com", "", ""));
    let name = syntax::unquote(headers.address("To").unwrap().display_name);
    assert_eq!(name, "BEL:\x07 NUL:\0 DEL:\x7f");
    let from = headers.address("From").unwrap();
    assert_eq!(syntax::param(from.params, "fromParam''~+*_!.-%"), Some("\"работающий\""));
    assert_eq!(from.tag(), Some("_token~1'+`*%!-."));
    assert_eq!(headers.call_id(), r#"intmeth.word%ZK-!.*_+'@word`~)(><:\/"][?}{"#);
    assert_eq!(headers.get("extensionHeader-!.%*+_`'~"), Some("\u{feff}大停電"));
}

#[test]
#[ignore = "needs ../shared"]
fn escapes_in_a_uri_are_data() {
    let Request { uri, headers, .. } = torture("esc01");
    let uri = Uri::parse(&uri).unwrap();
    assert_eq!((uri.user, uri.host), (Some("sips%3Auser%40example.com"), "example.net"));
    assert_eq!(identity(headers.address("To").unwrap().uri), "sip:user@example.com");
    assert_eq!(identity(contacts(&headers)[0]), "sip:caller@host5.example.net");
    assert_eq!(headers.get("Content-Type"), Some("application/sdp"));
}

#[test]
#[ignore = "needs ../shared"]
fn escaped_nulls_cut_nothing_short() {
    let headers = torture("escnull").headers;
    assert_eq!(identity(headers.address("To").unwrap().uri), "sip:null-%00-null@example.com");
    let identities: Vec<_> = contacts(&headers).into_iter().map(identity).collect();
    assert_eq!(identities, ["sip:%00@host5.example.com", "sip:%00%00@host5.example.com"]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_percent_sign_outside_a_uri_is_no_escape() {
    let request = torture("esc02");
    assert_eq!((request.method(), request.method_name()), (None, "RE%47IST%45R"));
    assert_eq!(request.headers.address("To").unwrap().display_name, "\"%Z%45\"");
    let expected = ["sip:alias1@host1.example.com", "sip:alias3@host3.example.com"];
    assert_eq!(contacts(&request.headers), expected);
}

#[test]
#[ignore = "needs ../shared"]
fn a_display_name_needs_no_space_after_it() {
    let headers = torture("lwsdisp").headers;
    let expected =
        Address { display_name: "caller", uri: "sip:caller@example.com", params: ";tag=323" };
    assert_eq!(headers.address("From"), Some(expected));
}

#[test]
#[ignore = "needs ../shared"]
fn long_values_and_many_hops_stay_whole() {
    let Request { headers, body, .. } = torture("longreq");
    let hosts: Vec<_> = hops(&headers).iter().map(|hop| hop.1).collect();
    let numbered = (1..=33).rev().map(|n| format!("sip{n}.example.com"));
    assert_eq!(hosts, numbered.chain(["host.example.com".into()]).collect::<Vec<_>>());
    assert_eq!(headers.call_id(), format!("longreq.one{}longcallid", "really".repeat(20)));
    assert_eq!(headers.tag("From").unwrap(), format!("1{}2424", "298".repeat(50)));
    assert_eq!(Uri::parse(headers.address("To").unwrap().uri).unwrap().port, Some(6000));
    assert_eq!(body.len(), 150);
}

#[test]
#[ignore = "needs ../shared"]
fn what_follows_a_message_is_ignored_in_a_datagram_and_read_in_a_stream() {
    let first = torture("dblreq");
    assert_eq!((first.method(), first.body.len()), (Some(Method::Register), 0));
    assert_eq!(first.headers.call_id(), "dblreq.0ha0isndaksdj99sdfafnl3lk233412");
    let mut framer = Framer::default();
    framer.handle_bytes(&file("dblreq"));
    let methods = [(); 2].map(|()| match framer.poll_frame() {
        Some(Frame::Message(bytes)) => request(bytes).method(),
        other => panic!("{other:?}"),
    });
    assert_eq!(methods, [Some(Method::Register), Some(Method::Invite)]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_semicolon_in_the_user_part_starts_no_parameter() {
    let Request { uri, headers, .. } = torture("semiuri");
    let uri = Uri::parse(&uri).unwrap();
    assert_eq!(
        (uri.user, uri.host, uri.params),
        (Some("user;par=u%40example.net"), "example.com", "")
    );
    assert_eq!(headers.items("Accept").count(), 6);
    assert!(headers.has("Accept", "message/sipfrag"));
}

#[test]
#[ignore = "needs ../shared"]
fn unknown_transports_are_taken() {
    let headers = torture("transports").headers;
    let transports: Vec<_> = hops(&headers).iter().map(|hop| hop.0).collect();
    assert_eq!(transports, ["UDP", "SCTP", "TLS", "UNKNOWN", "TCP"]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_binary_body_stays_as_it_is() {
    let bytes = file("mpart01");
    assert_eq!(request(&bytes).body, bytes[bytes.len() - 553..]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_reason_phrase_may_be_anything_or_nothing() {
    let unusual = response(file("unreason"));
    let reason = "= 2**3 * 5**2 но сто девяносто девять - простое";
    assert_eq!((unusual.status, &*unusual.reason, unusual.body.len()), (200, reason, 154));
    let empty = response(file("noreason"));
    assert_eq!((empty.status, &*empty.reason), (100, ""));
}

#[test]
#[ignore = "needs ../shared"]
fn every_message_is_written_again_with_nothing_lost() {
    let names = "wsinv intmeth esc01 escnull esc02 lwsdisp longreq dblreq semiuri transports \
        mpart01 unreason noreason";
    for name in names.split(' ') {
        let message = parse(file(name));
        let again = parse(message.to_bytes());
        let [before, after] = [&message, &again].map(|message| {
            let mut headers = message.headers().clone();
            headers.remove("Content-Length");
            (headers, message.body().clone())
        });
        assert_eq!(before, after, "{name}");
    }
}
