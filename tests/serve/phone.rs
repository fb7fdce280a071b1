//! An MCPTT user in the chat call of "ops", with sockets for speech and floor control.

use std::net::{SocketAddr, UdpSocket};

use shall_media::floor::{FloorKind, FloorMessage, Packet};
use shall_media::speech::Header;

use crate::link::{Link, header};
use crate::process::PATIENCE;

pub(crate) const PAYLOAD_TYPE: u8 = 96;

pub(crate) struct Phone {
    pub(crate) speech: UdpSocket,
    floor: UdpSocket,
    /// Kept open, so that what the IWF says later goes to no other test.
    _sip: Link,
    sent: u16,
}

pub(crate) fn socket() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket
}

#[track_caller]
pub(crate) fn receive(socket: &UdpSocket) -> Vec<u8> {
    let mut buffer = [0; 2048];
    let length = socket.recv(&mut buffer).expect("a datagram");
    buffer[..length].to_vec()
}

impl Phone {
    /// `encoding` is as in `a=rtpmap`.
    pub(crate) fn join(iwf: SocketAddr, user: &str, encoding: &str) -> Self {
        let (speech, floor, mut sip) = (socket(), socket(), Link::udp("127.0.0.1"));
        sip.aim(iwf);
        let [speech_port, floor_port] =
            [&speech, &floor].map(|own| own.local_addr().unwrap().port());
        let icsi = "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\"";
        let headers = format!(
            "Accept-Contact: *;+g.3gpp.mcptt;{icsi};require;explicit\r\n\
             Contact: <sip:{user}@{}>;+g.3gpp.mcptt;{icsi}\r\n\
             Content-Type: multipart/mixed;boundary=b\r\n",
            sip.local()
        );
        let body = format!(
            "--b\r\nContent-Type: application/sdp\r\n\r\n\
             v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n\
             m=audio {speech_port} RTP/AVP {PAYLOAD_TYPE}\r\na=rtpmap:{PAYLOAD_TYPE} {encoding}\r\n\
             m=application {floor_port} udp MCPTT\r\n\r\n\
             --b\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n\
             <mcpttinfo><mcptt-Params><session-type>chat</session-type>\
             <mcptt-request-uri>sip:ops@iwf.example</mcptt-request-uri>\
             <mcptt-calling-user-id>sip:{user}@mcptt.example</mcptt-calling-user-id>\
             </mcptt-Params></mcpttinfo>\r\n--b--\r\n"
        );
        sip.send(sip.request("INVITE", user, &headers, &body));
        let ok = sip.expect(200, user);
        let ack = sip.request("ACK", user, "", "").replace("z9hG4bK-", "z9hG4bK-ack-");
        sip.send(ack.replace(header(&ack, "To"), header(&ok, "To")));
        for (socket, kind) in [(&speech, "m=audio "), (&floor, "m=application ")] {
            let port = ok.split(kind).nth(1).unwrap().split(' ').next().unwrap();
            socket.connect((iwf.ip(), port.parse().unwrap())).unwrap();
        }
        Self { speech, floor, _sip: sip, sent: 0 }
    }

    pub(crate) fn say(&self, kind: FloorKind) {
        self.floor.send(&FloorMessage::new(kind).write()).unwrap();
    }

    /// Passes over other floor messages.
    #[track_caller]
    pub(crate) fn await_floor(&self, kind: FloorKind) -> FloorMessage {
        for _ in 0..20 {
            match Packet::parse_all(&receive(&self.floor)).unwrap().pop() {
                Some(Packet::Floor(message)) if message.kind == kind => return message,
                _ => {}
            }
        }
        panic!("no {kind:?} came");
    }

    pub(crate) fn take_floor(&self) {
        self.say(FloorKind::Request);
        self.await_floor(FloorKind::Granted);
    }

    /// Sends the next packet, which lasts for `samples`.
    pub(crate) fn talk(&mut self, payload: &[u8], samples: u32) {
        let (sequence, mut packet) = (self.sent, Vec::new());
        let timestamp = u32::from(sequence) * samples;
        Header { marker: sequence == 0, sequence, timestamp, ssrc: 7 }
            .write(PAYLOAD_TYPE, &mut packet);
        self.speech.send(&[&packet, payload].concat()).unwrap();
        self.sent += 1;
    }

    /// The payload of the next packet.
    #[track_caller]
    pub(crate) fn hear(&self) -> Vec<u8> {
        let packet = receive(&self.speech);
        assert_eq!(packet[1] & 0x7f, PAYLOAD_TYPE);
        packet[12..].to_vec()
    }
}
