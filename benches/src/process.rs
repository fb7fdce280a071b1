//! The processes that are measured, and what Linux knows of them.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::net::{SocketAddr, UdpSocket};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, kill_process, setrlimit};
use tempfile::TempDir;

/// It is ended when dropped.
pub(crate) struct Process {
    child: Child,
    pub(crate) address: SocketAddr,
    folder: TempDir,
}

pub(crate) fn allow_many_sockets() -> Result<()> {
    let limit = getrlimit(Resource::Nofile);
    Ok(setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit })?)
}

/// On loopback, with room for a burst.
pub(crate) fn socket() -> Result<UdpSocket> {
    let socket = UdpSocket::bind("127.0.0.1:0")?;
    rustix::net::sockopt::set_socket_recv_buffer_size(&socket, 4 << 20)?;
    socket.set_read_timeout(Some(Duration::from_secs(5)))?;
    Ok(socket)
}

pub(crate) fn free_address() -> Result<SocketAddr> {
    Ok(socket()?.local_addr()?)
}

/// The lab, with `groups` chat groups of `size` affiliated users. User n is in group n / size.
pub(crate) fn directory(groups: usize, size: usize) -> Result<String> {
    let mut text = fs::read_to_string(crate::root().join("examples/iwf.toml"))?;
    for group in 0..groups {
        let users =
            (group * size..(group + 1) * size).map(|n| format!("\"sip:u{n}@mcptt.example\""));
        let users: Vec<_> = users.collect();
        for user in &users {
            writeln!(
                text,
                "[[user]]\nid = {user}\norganisation = \"Fire\"\nmay = [\"everything\"]"
            )?;
        }
        let list = users.join(", ");
        writeln!(text, "[[group]]\nid = \"sip:g{group}@iwf.example\"\nkind = \"chat\"")?;
        writeln!(text, "members = [{list}]\naffiliated = [{list}]")?;
    }
    Ok(text)
}

impl Process {
    /// Waits until it has bound `address`. Its output goes to a file, as a service's would.
    pub(crate) fn start(
        mut command: Command,
        address: SocketAddr,
        folder: TempDir,
    ) -> Result<Self> {
        let log = File::create(folder.path().join("log"))?;
        command.current_dir(&folder).stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        let child =
            command.spawn().with_context(|| format!("cannot run {:?}", command.get_program()))?;
        let mut process = Self { child, address, folder };
        let entry = format!("0100007F:{:04X} ", address.port());
        for _ in 0..1200 {
            sleep(Duration::from_millis(50));
            if fs::read_to_string("/proc/net/udp")?.contains(&entry) {
                sleep(Duration::from_millis(500));
                return process.wait_until_idle().map(|()| process);
            } else if process.child.try_wait()?.is_some() {
                break;
            }
        }
        bail!("{:?} does not listen:\n{}", command.get_program(), process.log())
    }

    fn wait_until_idle(&self) -> Result<()> {
        for _ in 0..300 {
            let before = self.cpu()?;
            sleep(Duration::from_millis(100));
            if self.cpu()? - before < Duration::from_millis(5) {
                return Ok(());
            }
        }
        bail!("it is still busy after 30 s")
    }

    pub(crate) fn shall(binary: &Path, config: &str, peer: SocketAddr) -> Result<Self> {
        Self::serve(Command::new(binary), config, peer)
    }

    pub(crate) fn serve(mut command: Command, config: &str, peer: SocketAddr) -> Result<Self> {
        let (folder, address) = (TempDir::new()?, free_address()?);
        fs::write(folder.path().join("iwf.toml"), config)?;
        command.args(["serve", "iwf.toml", "--http", "127.0.0.1:0"]);
        command.args(["--sip", &address.to_string(), "--peer", &peer.to_string()]);
        Self::start(command, address, folder)
    }

    pub(crate) fn kamailio() -> Result<Self> {
        let (folder, mut command) = (TempDir::new()?, Command::new("kamailio"));
        command
            .arg("-f")
            .arg(crate::root().join("benches/kamailio.cfg"))
            .arg("-Y")
            .arg(folder.path());
        // Without tlsf it is two to three times slower, and no fair peer. With 512 MB, its memory
        // runs out at 5,000 calls a second.
        command.args(["-DD", "-E", "-m", "4096", "-x", "tlsf", "-X", "tlsf"]);
        Self::start(command, "127.0.0.1:22060".parse()?, folder)
    }

    /// The last lines of its output.
    pub(crate) fn log(&self) -> String {
        let log = fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
        log.lines().skip(log.lines().count().saturating_sub(10)).collect::<Vec<_>>().join("\n")
    }

    /// User and system time, of all its threads and children.
    pub(crate) fn cpu(&self) -> Result<Duration> {
        let (mut total, mut pending) = (0, vec![self.child.id().to_string()]);
        while let Some(process) = pending.pop() {
            for thread in fs::read_dir(format!("/proc/{process}/task"))? {
                let thread = thread?.path();
                let times = fs::read_to_string(thread.join("schedstat"))?;
                total += times.split(' ').next().unwrap_or_default().parse::<u64>()?;
                let children = fs::read_to_string(thread.join("children"))?;
                pending.extend(children.split_whitespace().map(str::to_owned));
            }
        }
        Ok(Duration::from_nanos(total))
    }

    /// Its CPU in microseconds during `work`.
    pub(crate) fn cpu_during(&self, work: impl FnOnce() -> Result<()>) -> Result<f64> {
        let before = self.cpu()?;
        work().with_context(|| self.log())?;
        Ok((self.cpu()? - before).as_secs_f64() * 1e6)
    }

    pub(crate) fn resident_bytes(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let line =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
        Ok(line.trim().trim_end_matches(" kB").parse::<f64>()? * 1024.0)
    }
}

impl Drop for Process {
    /// Kamailio ends its children only if it is asked to stop.
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
            sleep(Duration::from_millis(500));
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}
