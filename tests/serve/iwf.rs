//! A running `shall serve`, on a port that the system chose.

use std::net::SocketAddr;
use std::process::Command;

use crate::link::Link;
use crate::process::Process;

pub(crate) fn shall() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shall"));
    command.env("NO_COLOR", "1");
    command
}

/// The lab's configuration with some of its text replaced.
pub(crate) fn lab_with(edits: &[(&str, &str)]) -> tempfile::NamedTempFile {
    let mut text = shall_server::LAB.to_owned();
    for (from, to) in edits {
        assert!(text.contains(from), "the lab has no {from:?}");
        text = text.replacen(from, to, 1);
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

pub(crate) struct Iwf {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
}

impl Iwf {
    pub(crate) fn start(command: &mut Command) -> Self {
        let mut process = Process::start(command);
        let line = process.line("listening");
        let address = line.split(' ').find_map(|word| word.strip_prefix("sip="));
        Self { address: address.unwrap().parse().unwrap(), process }
    }

    /// The built-in lab on the loopback address `ip`, and its peer.
    pub(crate) fn lab(ip: &str) -> (Self, Link) {
        let mut peer = Link::udp(ip);
        let sip = SocketAddr::new(ip.parse().unwrap(), 0).to_string();
        let flags = ["serve", "--sip", &sip, "--http", &sip, "--peer", &peer.local().to_string()];
        let iwf = Self::start(shall().args(flags));
        peer.aim(iwf.address);
        (iwf, peer)
    }

    /// A new link to the IWF from its own address.
    pub(crate) fn link(&self, transport: &str) -> Link {
        match transport {
            "TCP" => Link::tcp(std::net::TcpStream::connect(self.address).unwrap()),
            _ => {
                let mut link = Link::udp(&self.address.ip().to_string());
                link.aim(self.address);
                link
            }
        }
    }
}
