//! An alert to 1,000 members, beside a loop that sends the same bytes.

use std::net::SocketAddr;
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::process::{Process, directory};
use crate::sip::System;
use crate::{Row, bare, in_turns};

const MEMBERS: usize = 1000;

/// The milliseconds until the 200, the receipt and the members' MESSAGEs have come, and those.
fn round(system: &mut System, to: SocketAddr, raise: bool) -> Result<(f64, Vec<String>)> {
    let request = system.alert(raise);
    sleep(Duration::from_millis(50));
    let start = Instant::now();
    system.socket.send_to(request.as_bytes(), to)?;
    let messages = (0..MEMBERS + 2).map(|_| system.receive()).collect::<Result<_>>()?;
    Ok((start.elapsed().as_secs_f64() * 1e3, messages))
}

pub(crate) fn fan_out(shall: &Path) -> Result<Vec<Row>> {
    let mut system = System::new()?;
    let iwf = Process::shall(shall, &directory(1, MEMBERS + 1)?, system.address)?;
    let alert = |system: &mut System| -> Result<_> {
        let mut results = Vec::new();
        for raise in [true, false] {
            let (time, messages) = round(system, iwf.address, raise)?;
            for request in messages.iter().filter(|message| message.starts_with("MESSAGE")) {
                system.accept(request, iwf.address)?;
            }
            results.push((time, messages));
        }
        Ok(results.remove(0))
    };
    let bare = bare::start("burst", &alert(&mut system)?.1)?;
    let [ours, theirs] = in_turns(21, |side| match side {
        0 => Ok(alert(&mut system)?.0),
        _ => Ok(round(&mut system, bare.address, true)?.0),
    })?;
    let work = "an alert to 1,000 members, until the last MESSAGE";
    Ok(vec![Row::new(work, "ms", ours).beside("a bare loop", theirs)])
}
