//! Peers that do nothing but move the bytes. Each is this program again, in a process of its own.

use std::io::IoSlice;
use std::net::{SocketAddr, UdpSocket};
use std::process::Command;

use anyhow::{Context, Result};
use rustix::net::{MMsgHdr, SendAncillaryBuffer, SendFlags, SocketAddrAny, sendmmsg};
use tempfile::TempDir;

use crate::process::{Process, free_address};

pub(crate) const FLAG: &str = "--bare";
const SEPARATOR: &str = "\n-- next --\n";

/// `kind` is "echo"; "burst", which answers a datagram with all the `items`; or "relay", which
/// sends each datagram on to the addresses in `items`.
pub(crate) fn start(kind: &str, items: &[String]) -> Result<Process> {
    let (folder, address) = (TempDir::new()?, free_address()?);
    std::fs::write(folder.path().join("items"), items.join(SEPARATOR))?;
    let mut command = Command::new(std::env::current_exe()?);
    command.args([FLAG, kind]).env("ADDRESS", address.to_string());
    Process::start(command, address, folder)
}

pub(crate) fn serve(kind: &str) -> Result<()> {
    let socket = UdpSocket::bind(std::env::var("ADDRESS")?)?;
    rustix::net::sockopt::set_socket_recv_buffer_size(&socket, 4 << 20)?;
    // It ends by itself if the benchmark is killed.
    socket.set_read_timeout(Some(std::time::Duration::from_secs(120)))?;
    let items = std::fs::read_to_string("items")?;
    let items: Vec<_> = items.split(SEPARATOR).collect();
    let listeners = items.iter().filter_map(|item| item.parse::<SocketAddr>().ok());
    let listeners: Vec<_> = listeners.map(SocketAddrAny::from).collect();
    let mut controls: Vec<_> = listeners.iter().map(|_| SendAncillaryBuffer::default()).collect();
    let mut buffer = [0; 2048];
    loop {
        let (length, from) = socket.recv_from(&mut buffer).context("nothing more came")?;
        match kind {
            "echo" => drop(socket.send_to(&buffer[..length], from)?),
            "burst" => {
                for item in &items {
                    socket.send_to(item.as_bytes(), from)?;
                }
            }
            _ => {
                let packet = [IoSlice::new(&buffer[..length])];
                let pairs = listeners.iter().zip(&mut controls);
                let mut batch: Vec<_> = pairs
                    .map(|(to, control)| MMsgHdr::new_with_addr(to, &packet, control))
                    .collect();
                sendmmsg(&socket, &mut batch, SendFlags::empty())?;
            }
        }
    }
}
