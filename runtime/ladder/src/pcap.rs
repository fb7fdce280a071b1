//! A ladder's packets as a capture.
//!
//! We have messages and not frames, so the link type is Wireshark's "exported PDU". It names each
//! message's protocol and addresses, and so decodes on any port, at any size, and from inside TLS.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use shall_sip::{Flow, Transport};

use crate::{Ladder, Mark, Protocol};

// The tags of Wireshark's wsutil/exported_pdu_tlvs.h. Each destination's is its source's plus one.
const END: u16 = 0;
const DISSECTOR: u16 = 12;
const IPV4_SOURCE: u16 = 20;
const IPV6_SOURCE: u16 = 22;
const PORT_TYPE: u16 = 24;
const SOURCE_PORT: u16 = 25;
const TCP: u32 = 2;
const UDP: u32 = 3;

impl Ladder {
    /// SIP and floor control. A message between two of our roles goes from us to us.
    pub fn pcap(&self) -> std::io::Result<Vec<u8>> {
        let datalink = DataLink::WIRESHARK_UPPER_PDU;
        let header = PcapHeader { datalink, snaplen: 1 << 18, ..PcapHeader::default() };
        let mut writer =
            PcapWriter::with_header(Vec::new(), header).map_err(std::io::Error::other)?;
        for rung in &self.rungs {
            let Mark::Arrow(arrow) = &rung.mark else { continue };
            let Some((flow, is_sent, bytes)) = &arrow.wire else { continue };
            let mut data = preamble(arrow.protocol, *flow, *is_sent);
            data.extend_from_slice(bytes);
            let packet = PcapPacket::new(Duration::from_micros(rung.at), data.len() as u32, data);
            let packet = packet.map_err(std::io::Error::other)?;
            writer.write_packet(&packet).map_err(std::io::Error::other)?;
        }
        Ok(writer.into_inner())
    }
}

fn preamble(protocol: Protocol, flow: Flow, is_sent: bool) -> Vec<u8> {
    let mut out = Vec::new();
    let mut put = |tag: u16, value: &[u8]| {
        out.extend(
            tag.to_be_bytes().iter().chain(&(value.len() as u16).to_be_bytes()).chain(value),
        );
    };
    put(DISSECTOR, if protocol == Protocol::Floor { b"rtcp" } else { b"sip\0" });
    let is_stream = !matches!(flow.transport, Transport::Udp | Transport::Internal);
    put(PORT_TYPE, &if is_stream { TCP } else { UDP }.to_be_bytes());
    let ends: [SocketAddr; 2] =
        if is_sent { [flow.local, flow.remote] } else { [flow.remote, flow.local] };
    for (offset, end) in (0..).zip(ends) {
        match end.ip() {
            IpAddr::V4(ip) => put(IPV4_SOURCE + offset, &ip.octets()),
            IpAddr::V6(ip) => put(IPV6_SOURCE + offset, &ip.octets()),
        }
        put(SOURCE_PORT + offset, &u32::from(end.port()).to_be_bytes());
    }
    put(END, &[]);
    out
}
