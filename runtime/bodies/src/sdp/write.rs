//! A description as text. sdp-types writes one character at a time, which took a fifteenth of a call.

use std::net::IpAddr;

use super::{Floor, Sdp, Speech, Stream, UNSPECIFIED};

struct Lines(String);

impl Lines {
    fn put(&mut self, text: &str) -> &mut Self {
        self.0.push_str(text);
        self
    }

    /// What a peer may have written. Control characters become spaces, so that it stays one line.
    fn text(&mut self, text: &str) -> &mut Self {
        match text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            true => self.put(text),
            false => self.put(&text.replace(char::is_control, " ")),
        }
    }

    fn number(&mut self, number: impl Into<u64>) -> &mut Self {
        self.put(itoa::Buffer::new().format(number.into()))
    }

    fn address(&mut self, ip: IpAddr) -> &mut Self {
        let IpAddr::V4(ip) = ip else { return self.put("IN IP6 ").put(&ip.to_string()) };
        let octets = ["IN IP4 ", ".", ".", "."].into_iter().zip(ip.octets());
        octets.fold(self, |lines, (before, octet)| lines.put(before).number(octet))
    }

    /// Each line begins with the end of the one before.
    fn stream(&mut self, stream: &Stream, session: IpAddr) {
        match stream {
            Stream::Speech(speech) => {
                self.put("\r\nm=audio ").number(speech.address.port()).put(" RTP/AVP");
                for format in &speech.formats {
                    self.put(" ").number(format.payload_type);
                }
                self.put("\r\ni=speech").connection(speech.address.ip(), session).speech(speech);
            }
            Stream::Floor(floor) => {
                self.put("\r\nm=application ").number(floor.address.port()).put(" udp MCPTT");
                self.connection(floor.address.ip(), session).floor(floor);
            }
            Stream::Declined { media, proto, formats } => {
                self.put("\r\nm=").text(media).put(" 0 ").text(proto).put(" ").text(formats);
            }
        }
    }

    fn connection(&mut self, own: IpAddr, session: IpAddr) -> &mut Self {
        if own == session { self } else { self.put("\r\nc=").address(own) }
    }

    fn speech(&mut self, speech: &Speech) {
        for format in &speech.formats {
            self.put("\r\na=rtpmap:").number(format.payload_type).put(" ").text(&format.encoding);
            if let Some(parameters) = &format.parameters {
                self.put("\r\na=fmtp:").number(format.payload_type).put(" ").text(parameters);
            }
        }
        for (name, value) in &speech.attributes {
            self.put("\r\na=").text(name);
            if let Some(value) = value {
                self.put(":").text(value);
            }
        }
    }

    fn floor(&mut self, floor: &Floor) {
        let parameters = [
            ("mc_queueing", floor.queueing, None),
            ("mc_priority=", floor.priority.is_some(), floor.priority),
            ("mc_granted", floor.granted, None),
            ("mc_implicit_request", floor.implicit_request, None),
            ("mc_no_floor_ctrl", floor.no_floor_control, None),
        ];
        let mut before = "\r\na=fmtp:MCPTT ";
        for (name, _, value) in parameters.into_iter().filter(|(_, is_set, _)| *is_set) {
            self.put(std::mem::replace(&mut before, ";")).put(name);
            if let Some(value) = value {
                self.number(value);
            }
        }
    }
}

impl Sdp {
    pub fn write(&self) -> Vec<u8> {
        let ip = self.streams.iter().find_map(Stream::address).map_or(UNSPECIFIED, |a| a.ip());
        let mut lines = Lines(String::with_capacity(320));
        lines.put("v=0\r\no=- ").number(self.origin.session).put(" ").number(self.origin.version);
        lines.put(" ").address(ip).put("\r\ns=-\r\nc=").address(ip).put("\r\nt=0 0");
        self.streams.iter().for_each(|stream| lines.stream(stream, ip));
        lines.put("\r\n");
        lines.0.into_bytes()
    }
}
