//! Multipart bodies (RFC 2046 5.1).

use shall_bodies::{Bodies, BodyError, MAX_PARTS, McpttInfo, Part, Sdp};

use crate::{INFO_TYPE, OFFER, info, read};

const MIXED: &str = "multipart/mixed;boundary=b";

fn alert() -> String {
    info("<alert-ind>true</alert-ind>")
}

fn parts() -> [String; 2] {
    [("application/sdp", OFFER), (INFO_TYPE, &alert())]
        .map(|(kind, content)| format!("--b\r\nContent-Type: {kind}\r\n\r\n{content}\r\n"))
}

fn expected() -> Bodies {
    let (sdp, info) = (Sdp::parse(OFFER.as_bytes()), McpttInfo::parse(alert().as_bytes()));
    Bodies { sdp: Some(sdp.unwrap()), info: Some(info.unwrap()), ..Bodies::default() }
}

#[test]
fn a_boundary_may_be_quoted_or_not() {
    for content_type in
        [MIXED, "multipart/mixed; boundary=\"b\"", "Multipart/Related;type=x; Boundary = b"]
    {
        assert_eq!(
            read(content_type, parts().concat() + "--b--"),
            Ok(expected()),
            "{content_type}"
        );
    }
}

#[test]
fn every_layout_gives_the_same_parts() {
    let [sdp, info] = parts();
    let usual = format!("{sdp}{info}--b--\r\n");
    for body in [
        format!("{info}{sdp}--b--\r\n"),
        format!("{sdp}\r\n{info}\r\n--b--\r\n"),
        format!("preamble\r\n{usual}epilogue"),
        format!("{sdp}{info}"),
        usual.replace("sdp\r\n", &format!("sdp\r\nContent-Length: {}\r\n", OFFER.len())),
        usual.replace("Content-Type: ", "content-type:\r\n "),
        usual.replace("+xml", ""),
        usual.replace("+xml", "+XML; charset=UTF-8"),
        usual.replace("--b\r\n", "--b \t\r\n"),
        usual.replace('\r', ""),
        format!(
            "{sdp}--b\r\nContent-Type: multipart/mixed;boundary=bb\r\n\r\n{}--bb--\r\n--b--",
            info.replace("--b", "--bb")
        ),
    ] {
        assert_eq!(read(MIXED, &body), Ok(expected()), "{body}");
    }
}

#[test]
fn a_lone_body_may_lack_its_xml_suffix() {
    assert_eq!(read("application/vnd.3gpp.mcptt-info", alert()).unwrap().info, expected().info);
}

#[test]
fn the_boundary_that_we_write_is_unquoted() {
    let Part { content_type, content, .. } = expected().write().unwrap();
    let boundary = content_type.strip_prefix("multipart/mixed;boundary=").unwrap();
    assert!(boundary.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-'), "{boundary}");
    assert!(
        content
            .starts_with(format!("--{boundary}\r\nContent-Type: application/sdp\r\n").as_bytes())
    );
    assert!(content.ends_with(format!("\r\n--{boundary}--\r\n").as_bytes()));
}

#[test]
fn the_limit_on_parts_is_exact() {
    let body = |count| "--b\r\n\r\nx\r\n".repeat(count) + "--b--";
    assert_eq!(
        read(MIXED, body(MAX_PARTS)).unwrap().others,
        vec![Part::new("text/plain", "x"); 16]
    );
    assert_eq!(read(MIXED, body(MAX_PARTS + 1)), Err(BodyError::TooManyParts));
}
