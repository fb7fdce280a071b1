//! What somebody who edits rules waits for.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::{Row, in_turns, root};

const RULE: &str = "rules/29.379/12.2-emergency-alerts.shall";
const STEP: &str = "  2) if Accept-Contact lacks icsi_tag: reject 403";

fn seconds(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    let output = command.output()?;
    ensure!(output.status.success(), "{command:?}:\n{}", String::from_utf8_lossy(&output.stderr));
    Ok(start.elapsed().as_secs_f64())
}

pub(crate) fn check(shall: &Path) -> Result<Vec<Row>> {
    let mut command = Command::new(shall);
    command.arg("check").env_remove("SHALL_SPECS").current_dir(root());
    let [time] = in_turns(11, |_| seconds(&mut command))?;
    Ok(vec![Row::new("`shall check` on all rules", "s", time)])
}

/// In a fresh clone. Each edit adds a step, which is the worst kind: those after it move.
pub(crate) fn build(_: &Path) -> Result<Vec<Row>> {
    let clone = TempDir::new()?;
    seconds(Command::new("git").args(["clone", "--quiet"]).args([root(), clone.path()]))?;
    let mut test = Command::new(env!("CARGO"));
    test.args(["test", "--test", "flows", "an_alert_needs_the_icsi"]).current_dir(&clone);
    test.env("CARGO_TARGET_DIR", clone.path().join("target"));
    let clean = seconds(&mut test)?;
    let file = clone.path().join(RULE);
    let [edit] = in_turns(3, |_| {
        let rule = fs::read_to_string(&file)?;
        ensure!(rule.contains(STEP), "{RULE} no longer has the step that is edited");
        let added = format!("{STEP}\n  +) if congested: reject 503 deviation \"an edit\"");
        fs::write(&file, rule.replacen(STEP, &added, 1))?;
        seconds(&mut test)
    })?;
    Ok(vec![
        Row::new("from editing one rule to its test having run", "s", edit),
        Row::new("from a clean checkout to that test having run", "s", clean),
    ])
}
