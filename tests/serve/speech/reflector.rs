//! The test as an SvxReflector that misbehaves. `tests/interop` has the real one.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};

use super::*;
use crate::process::{PATIENCE, eventually};

const KEY: &str = "not for the log";

struct Reflector(TcpListener, UdpSocket);

fn send(stream: &mut TcpStream, kind: u8, fields: &[u8]) {
    stream.write_all(&[&[0, 0, 0, 2 + fields.len() as u8, 0, kind], fields].concat()).unwrap();
}

fn receive(stream: &mut TcpStream) -> Vec<u8> {
    let mut length = [0; 4];
    stream.read_exact(&mut length).unwrap();
    let mut frame = vec![0; u32::from_be_bytes(length) as usize];
    stream.read_exact(&mut frame).unwrap();
    frame
}

impl Reflector {
    fn with_iwf() -> (Self, Iwf, Link) {
        let reflector = eventually(|| {
            let udp = socket();
            Some(Self(TcpListener::bind(udp.local_addr().ok()?).ok()?, udp))
        });
        let reflector = reflector.unwrap();
        reflector.0.set_nonblocking(true).unwrap();
        let address = reflector.1.local_addr().unwrap();
        let keys = format!(
            "protocol = \"svxreflector\"\naddress = \"{address}\"\ncallsign = \"IWF\"\nkey = \"{KEY}\""
        );
        let (iwf, peer) = lab(&link_to_ops(&keys));
        (reflector, iwf, peer)
    }

    /// The next connection, as far as its answer to the challenge.
    fn challenge(&self) -> TcpStream {
        let mut stream = eventually(|| self.0.accept().ok()).expect("a connection").0;
        stream.set_nonblocking(false).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        assert_eq!(receive(&mut stream), [0, 5, 0, 1, 0, 0]);
        send(&mut stream, 10, &[&[0, 20][..], &[9; 20]].concat());
        assert!(receive(&mut stream).starts_with(b"\0\x0b\0\x03IWF\0\x14"));
        stream
    }

    fn welcome(&self, codec: &[u8; 3]) -> TcpStream {
        let mut stream = self.challenge();
        send(&mut stream, 12, &[]);
        send(&mut stream, 100, &[&[0, 0, 0, 7, 0, 0, 0, 1, 0, 3][..], codec].concat());
        stream
    }

    /// Waits for a node's first datagram, and keys up towards it.
    fn key_up(&self) {
        let mut heartbeat = [0; 6];
        let (_, node) = self.1.recv_from(&mut heartbeat).unwrap();
        assert_eq!(heartbeat, [0, 1, 0, 7, 0, 0]);
        self.1.send_to(&[&[0, 101, 0, 7, 0, 0, 2, 128][..], &samples(320)].concat(), node).unwrap();
    }
}

#[test]
fn a_link_that_drops_frees_the_floor_and_comes_back() {
    let (reflector, iwf, _peer) = Reflector::with_iwf();
    let phones = ["unit1", "unit2"].map(|user| Phone::join(iwf.address, user, PCMA));
    for _ in 0..2 {
        let connection = reflector.welcome(b"S16");
        reflector.key_up();
        phones[0].await_floor(FloorKind::Taken);
        assert_eq!(phones[0].hear()[100..], [LEVEL.1; 60]);
        drop(connection);
        phones[0].await_floor(FloorKind::Idle);
    }
}

#[test]
fn a_refusal_is_logged_as_text_with_no_key_and_is_tried_again() {
    let (reflector, mut iwf, _peer) = Reflector::with_iwf();
    send(&mut reflector.challenge(), 13, b"\0\x09No\nforged");
    iwf.process.line(r"the reflector says: No\nforged");
    let _connection = reflector.welcome(b"GSM");
    iwf.process.line("the reflector needs CODECS=S16");
    assert!(!iwf.process.output().contains(KEY));
}
