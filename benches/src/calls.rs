//! Chat calls from SIPp: a 2 kB INVITE, its ACK, and a BYE.

use std::fmt::Write as _;
use std::fs;
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::process::{Process, directory, free_address, socket};
use crate::{Row, in_turns, root};

const RATE: usize = 1000;
/// Long enough for transactions to end as fast as they begin: they are kept for 32 s.
const WARM_UP: usize = 33 * RATE;
const CALLS: usize = 5 * RATE;

/// The user and the group of each call, in turn.
type Callers = Vec<(String, String)>;

/// Calls that overlap are in different groups: in one group, a call ends under its last member.
fn callers_of(groups: usize) -> Callers {
    // A prime stride takes every group once, in an order that no cache can foresee.
    let users = (0..groups * 10).map(|at| at * 7919 % groups * 10 + at / groups);
    users.map(|user| (format!("u{user}"), format!("g{}", user / 10))).collect()
}

/// Kamailio's script knows one group.
fn kamailio_callers() -> Callers {
    [1, 2, 4].map(|unit| (format!("unit{unit}"), "ops".into())).into()
}

/// False if a call failed.
fn sipp(to: SocketAddr, callers: &Callers, rate: usize, calls: usize) -> Result<bool> {
    let (folder, speech, floor) = (TempDir::new()?, socket()?, socket()?);
    let (speech, floor) = (speech.local_addr()?.port(), floor.local_addr()?.port());
    let mut table = String::from("SEQUENTIAL\n");
    callers
        .iter()
        .try_for_each(|(user, group)| writeln!(table, "{user};{group};{speech};{floor}"))?;
    fs::write(folder.path().join("callers"), table)?;
    let mut command = Command::new("sipp");
    command.current_dir(&folder).arg("-sf").arg(root().join("benches/chat-call.xml"));
    command.args(["-inf", "callers", "-i", "127.0.0.1", "-mi", "127.0.0.1", "-ci", "127.0.0.1"]);
    command.args(["-bind_local", "-nostdin", "-buff_size", "4194304", "-recv_timeout", "2000"]);
    command.args(["-p", &free_address()?.port().to_string(), "-timeout", "90", "-timeout_error"]);
    command.args(["-r", &rate.to_string(), "-m", &calls.to_string(), &to.to_string()]);
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status();
    Ok(status.context("cannot run sipp")?.success())
}

/// The servers' CPU per call. All carry their load at the same time, and so share any noise.
fn cpu_per_call<const N: usize>(sides: [(&Process, &Callers); N]) -> Result<[f64; N]> {
    let load = |calls: usize| -> Result<Vec<f64>> {
        std::thread::scope(|scope| {
            let runs = sides.map(|(server, callers)| {
                scope.spawn(move || {
                    server.cpu_during(|| {
                        ensure!(sipp(server.address, callers, RATE, calls)?, "a call failed");
                        Ok(())
                    })
                })
            });
            runs.into_iter()
                .map(|run| Ok(run.join().ok().context("a run failed")?? / calls as f64))
                .collect()
        })
    };
    load(WARM_UP)?;
    let mut round = Vec::new();
    in_turns(5, |side| {
        if side == 0 {
            round = load(CALLS)?;
        }
        Ok(round[side])
    })
}

fn lab(shall: &Path, edit: impl FnOnce(String) -> String) -> Result<Process> {
    Process::shall(shall, &edit(directory(100, 10)?), free_address()?)
}

pub(crate) fn beside_kamailio(shall: &Path) -> Result<Vec<Row>> {
    let (iwf, callers) = (lab(shall, |text| text)?, callers_of(100));
    let [ours, theirs] =
        cpu_per_call([(&iwf, &callers), (&Process::kamailio()?, &kamailio_callers())])?;
    let plain = lab(shall, |text| text.replace("[http]\n", "[http]\nhistory = 0\n"))?;
    let [with, without] = cpu_per_call([(&iwf, &callers), (&plain, &callers)])?;
    Ok(vec![
        Row::new("CPU per chat call, at 1,000 a second", "µs", ours).beside("Kamailio", theirs),
        Row::new("the same: the cost of recording messages and steps", "µs", with)
            .beside("with no history", without),
    ])
}

pub(crate) fn scale(shall: &Path) -> Result<Vec<Row>> {
    let side = |groups: usize| -> Result<(Process, Callers)> {
        let callers = callers_of(groups);
        Ok((Process::shall(shall, &directory(groups, 10)?, free_address()?)?, callers))
    };
    let (large, small) = (side(10_000)?, side(1000)?);
    let [ours, theirs] = cpu_per_call([(&large.0, &large.1), (&small.0, &small.1)])?;
    let work = "CPU per call with 10,000 groups and 100,000 users";
    Ok(vec![Row::new(work, "µs", ours).beside("a tenth of each", theirs)])
}

/// The rate rises by a quarter until a call fails, or SIPp falls behind while the server has time.
fn highest(server: &Process, callers: &Callers) -> Result<(f64, &'static str)> {
    let (mut best, mut rate) = (0.0, 2 * RATE);
    while rate < 100_000 {
        let (start, mut passed) = (Instant::now(), false);
        let cpu = server.cpu_during(|| {
            passed = sipp(server.address, callers, rate, 3 * rate)?;
            Ok(())
        })?;
        let seconds = start.elapsed().as_secs_f64();
        if !passed {
            return Ok((best, "a failed call"));
        }
        best = f64::max(best, 3.0 * rate as f64 / seconds);
        if seconds > 3.5 {
            return Ok((best, if cpu / 1e6 < 0.85 * seconds { "SIPp" } else { "its own CPU" }));
        }
        rate += rate / 4;
    }
    Ok((best, "the benchmark"))
}

pub(crate) fn highest_rate(shall: &Path) -> Result<Vec<Row>> {
    // Enough groups that calls in one do not overlap while they queue.
    let iwf = Process::shall(shall, &directory(1000, 10)?, free_address()?)?;
    let (ours, our_limit) = highest(&iwf, &callers_of(1000))?;
    drop(iwf);
    let (theirs, their_limit) = highest(&Process::kamailio()?, &kamailio_callers())?;
    let row =
        Row::new("highest rate with no failed call", "a second", ours).beside("Kamailio", theirs);
    Ok(vec![Row { note: format!("the limit: {our_limit}; Kamailio's: {their_limit}"), ..row }])
}
