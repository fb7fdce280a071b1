//! Floor control, RTP and the memory of joined participants.

use std::net::{SocketAddr, UdpSocket};
use std::path::Path;
use std::process::Command;
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::process::{Process, directory, socket};
use crate::sip::{Ports, System};
use crate::{Row, bare, in_turns, quantile};

/// Subtypes (TS 24.380 8.2.2.1).
const REQUEST: u8 = 0;
const GRANTED: u8 = 1;
const RELEASE: u8 = 4;
const IDLE: u8 = 5;
const FRAME: Duration = Duration::from_millis(20);

struct Leg {
    speech: UdpSocket,
    floor: UdpSocket,
    theirs: Ports,
    sequence: u16,
}

impl Leg {
    fn join(system: &mut System, iwf: &Process, user: usize, group: usize) -> Result<Self> {
        let (speech, floor) = (socket()?, socket()?);
        let ours = Ports { speech: speech.local_addr()?, floor: floor.local_addr()? };
        Ok(Self {
            theirs: system.join(iwf.address, user, group, ours)?,
            speech,
            floor,
            sequence: 0,
        })
    }

    /// Sends a floor message with no fields, and waits for one of the kind `wanted`.
    fn ask(&self, to: SocketAddr, kind: u8, wanted: u8) -> Result<()> {
        self.floor.send_to(&[0x80 | kind, 204, 0, 2, 0, 0, 0, 1, b'M', b'C', b'P', b'T'], to)?;
        let mut buffer = [0; 512];
        for _ in 0..1000 {
            self.floor
                .recv(&mut buffer)
                .with_context(|| format!("no answer to floor message {kind}"))?;
            if buffer[0] & 0x0f == wanted {
                return Ok(());
            }
        }
        anyhow::bail!("no floor message {wanted} came")
    }

    /// 20 ms of PCMU.
    fn speak(&mut self, to: SocketAddr) -> Result<()> {
        self.sequence = self.sequence.wrapping_add(1);
        let mut packet = [0x55; 172];
        packet[..4].copy_from_slice(&(0x8000_0000 | u32::from(self.sequence)).to_be_bytes());
        packet[4..8].copy_from_slice(&(160 * u32::from(self.sequence)).to_be_bytes());
        self.speech.send_to(&packet, to)?;
        Ok(())
    }

    /// How many speech packets have come.
    fn hear(&self) -> Result<usize> {
        self.speech.set_nonblocking(true)?;
        Ok(std::iter::repeat_with(|| self.speech.recv(&mut [0; 512])).map_while(Result::ok).count())
    }
}

/// Calls `tick` at even intervals.
fn paced(
    count: usize,
    interval: Duration,
    mut tick: impl FnMut(usize) -> Result<()>,
) -> Result<()> {
    let start = Instant::now();
    (0..count).try_for_each(|at| {
        sleep((start + interval * at as u32).saturating_duration_since(Instant::now()));
        tick(at)
    })
}

/// In each of 200 groups one talks and one listens. A group beside them asks for the floor.
pub(crate) fn floor_latency(shall: &Path) -> Result<Vec<Row>> {
    const GROUPS: usize = 200;
    const FRAMES: usize = 200;
    let mut system = System::new()?;
    let iwf = Process::shall(shall, &directory(GROUPS + 1, 2)?, system.address)?;
    let echo = bare::start("echo", &[])?;
    let mut join = |at| (0..=GROUPS).map(|g| Leg::join(&mut system, &iwf, 2 * g + at, g)).collect();
    let (talkers, listeners): (Result<Vec<_>>, Result<Vec<_>>) = (join(0), join(1));
    let (mut talkers, listeners) = (talkers?, listeners?);
    let probe = talkers.remove(GROUPS);
    let [ours, theirs] = in_turns(5, |side| {
        let is_ours = side == 0;
        let ports = |leg: &Leg| {
            if is_ours { leg.theirs } else { Ports { speech: echo.address, floor: echo.address } }
        };
        let ask = |leg: &Leg, kind, wanted| {
            leg.ask(ports(leg).floor, kind, if is_ours { wanted } else { kind })
        };
        talkers.iter().try_for_each(|talker| ask(talker, REQUEST, GRANTED))?;
        let mut times = Vec::new();
        scope(|scope| {
            // Ten talkers send in each millisecond.
            let load = scope.spawn(|| {
                paced(FRAMES * 20, FRAME / 20, |at| {
                    let mut due = talkers[at % 20 * 10..][..10].iter_mut();
                    due.try_for_each(|talker| talker.speak(ports(talker).speech))
                })
            });
            paced(1000, Duration::from_micros(3700), |_| {
                let start = Instant::now();
                ask(&probe, REQUEST, GRANTED)?;
                times.push(start.elapsed().as_secs_f64() * 1e6);
                ask(&probe, RELEASE, IDLE)
            })?;
            load.join().ok().context("the load failed")?
        })?;
        talkers.iter().try_for_each(|talker| ask(talker, RELEASE, IDLE))?;
        let heard = talkers.iter().chain(&listeners).map(Leg::hear).sum::<Result<usize>>()?;
        ensure!(heard >= GROUPS * FRAMES * 99 / 100, "only {heard} packets came through");
        Ok(quantile(times, 0.99))
    })?;
    let work = "floor request to grant, 99th percentile, 200 groups talking";
    Ok(vec![Row::new(work, "µs", ours).beside("a UDP echo", theirs)])
}

pub(crate) fn forwarding(shall: &Path) -> Result<Vec<Row>> {
    const LISTENERS: usize = 100;
    const FRAMES: usize = 150;
    let mut system = System::new()?;
    let iwf = Process::shall(shall, &directory(1, LISTENERS + 1)?, system.address)?;
    let legs = (0..=LISTENERS).map(|user| Leg::join(&mut system, &iwf, user, 0));
    let mut listeners = legs.collect::<Result<Vec<_>>>()?;
    let mut talker = listeners.remove(0);
    let addresses = listeners.iter().map(|leg| Ok(leg.speech.local_addr()?.to_string()));
    let relay = bare::start("relay", &addresses.collect::<Result<Vec<_>>>()?)?;
    let [ours, theirs] = in_turns(5, |side| {
        let (process, to) = [(&iwf, talker.theirs.speech), (&relay, relay.address)][side];
        talker.ask(talker.theirs.floor, REQUEST, GRANTED)?;
        let cpu = process.cpu_during(|| {
            paced(FRAMES, FRAME, |_| talker.speak(to))?;
            sleep(FRAME);
            Ok(())
        })?;
        talker.ask(talker.theirs.floor, RELEASE, IDLE)?;
        let heard = listeners.iter().map(Leg::hear).sum::<Result<usize>>()?;
        ensure!(heard == LISTENERS * FRAMES, "only {heard} packets came through");
        Ok(cpu / heard as f64)
    })?;
    let work = "CPU per forwarded RTP packet, 100 listeners";
    Ok(vec![Row::new(work, "µs", ours).beside("a sendmmsg loop", theirs)])
}

/// 100 calls of 100, joined at 1,000 a second. The peak of their transactions counts too.
pub(crate) fn memory(shall: &Path) -> Result<Vec<Row>> {
    const PARTICIPANTS: usize = 10_000;
    let mut system = System::new()?;
    // Memory that was freed after the start, and is still resident, would hide most of the growth.
    let mut command = Command::new(shall);
    command.env("MIMALLOC_PURGE_DELAY", "0");
    let iwf = Process::serve(command, &directory(100, 100)?, system.address)?;
    let before = iwf.resident_bytes()?;
    paced(PARTICIPANTS, Duration::from_millis(1), |user| {
        let port = |at| SocketAddr::from(([127, 0, 0, 2], (10_000 + 2 * user + at) as u16));
        system
            .join(iwf.address, user, user / 100, Ports { speech: port(0), floor: port(1) })
            .map(drop)
    })?;
    let each = (iwf.resident_bytes()? - before) / PARTICIPANTS as f64 / 1e3;
    Ok(vec![Row::new("memory per joined participant, at 10,000", "kB", each)])
}
