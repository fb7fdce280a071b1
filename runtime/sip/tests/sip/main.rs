//! The message parser, the URI parser and the framer, through the crate's public face.

mod captures;
mod forms;
mod properties;
mod publishing;
mod rsip_cases;
mod torture;

use bytes::Bytes;
use shall_sip::{Message, Request, Response};

/// A sound request, for tests to edit.
const OPTIONS: &str = "OPTIONS sip:iwf.example SIP/2.0\r\n\
    Via: SIP/2.0/UDP a.example;branch=z9hG4bK1\r\n\
    From: <sip:a@mcptt.example>;tag=1\r\n\
    To: <sip:iwf.example>\r\n\
    Call-ID: c1\r\n\
    CSeq: 1 OPTIONS\r\n\
    Content-Length: 0\r\n\r\n";

fn edited(from: &str, to: &str) -> String {
    assert!(OPTIONS.contains(from));
    OPTIONS.replacen(from, to, 1)
}

fn with_header(line: &str) -> String {
    edited("Content-Length", &format!("{line}\r\nContent-Length"))
}

#[track_caller]
fn parse(bytes: impl AsRef<[u8]>) -> Message {
    Message::parse(Bytes::copy_from_slice(bytes.as_ref())).unwrap()
}

#[track_caller]
fn request(bytes: impl AsRef<[u8]>) -> Request {
    let Message::Request(request) = parse(bytes) else { panic!("a response") };
    request
}

#[track_caller]
fn response(bytes: impl AsRef<[u8]>) -> Response {
    let Message::Response(response) = parse(bytes) else { panic!("a request") };
    response
}

fn wire(name: &str) -> Vec<u8> {
    let path = format!("{}/../../../shared/wire/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}
