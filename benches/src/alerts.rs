//! An alert to 1,000 members, beside a loop that sends the same bytes.

use std::net::SocketAddr;
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::process::{Process, directory};
use crate::sip::System;
use crate::{Row, bare, in_turns};

const MEMBERS: usize = 1000;

/// The milliseconds until `count` messages have come, and those.
fn round(
    system: &System,
    to: SocketAddr,
    request: &str,
    count: usize,
) -> Result<(f64, Vec<String>)> {
    sleep(Duration::from_millis(50));
    ensure!(system.is_quiet()?, "more messages came than were due");
    let start = Instant::now();
    system.socket.send_to(request.as_bytes(), to)?;
    let messages = (0..count).map(|_| system.receive()).collect::<Result<_>>()?;
    Ok((start.elapsed().as_secs_f64() * 1e3, messages))
}

pub(crate) fn fan_out(shall: &Path) -> Result<Vec<Row>> {
    // With the 200 and the receipt. A cancellation also goes to its sender.
    const RAISED: usize = MEMBERS + 2;
    const CANCELLED: usize = MEMBERS + 3;
    let mut system = System::new()?;
    let iwf = Process::shall(shall, &directory(1, MEMBERS + 1)?, system.address)?;
    let alert = |system: &mut System| -> Result<_> {
        let mut results = Vec::new();
        for (request, count) in [(system.alert(true), RAISED), (system.alert(false), CANCELLED)] {
            let (time, messages) = round(system, iwf.address, &request, count)?;
            for request in messages.iter().filter(|message| message.starts_with("MESSAGE")) {
                system.accept(request, iwf.address)?;
            }
            results.push((time, messages));
        }
        Ok(results.remove(0))
    };
    let (first, messages) = alert(&mut system)?;
    let bare = bare::start("burst", &messages)?;
    let [ours, theirs] = in_turns(21, |side| match side {
        0 => Ok(alert(&mut system)?.0),
        _ => Ok(round(&system, bare.address, "go", RAISED)?.0),
    })?;
    let row = Row::new("an alert to 1,000 members, until the last MESSAGE", "ms", ours);
    let note = format!("the process's first: {first:.0} ms");
    Ok(vec![Row { note, ..row.beside("a bare loop", theirs) }])
}
