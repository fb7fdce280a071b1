//! Times reading a spec against pandoc reading the same file, and reports the peak memory of each.
//!
//! `cargo bench -p shall-spec --bench read -- FILE.docx`; it needs pandoc and GNU time.

use std::{
    env,
    error::Error,
    ffi::OsString,
    fs,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use shall_spec::Spec;

/// Makes this program the process that is measured.
const CHILD: &str = "--read-once";
const ROUNDS: usize = 3;

struct Run {
    time: Duration,
    peak_kib: u64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> =
        env::args_os().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments[..] {
        [flag, file] if flag == CHILD => Ok(Spec::read(file).map(drop)?),
        [file] => compare(file),
        _ => {
            println!(
                "give the absolute path of a spec: cargo bench -p shall-spec --bench read -- FILE.docx"
            );
            Ok(())
        }
    }
}

fn compare(file: &OsString) -> Result<(), Box<dyn Error>> {
    let spec = Spec::read(file)?;
    let steps: usize = spec.clauses.iter().map(|clause| clause.steps.len()).sum();
    println!("{} clauses, {steps} steps; median of {ROUNDS} alternating runs", spec.clauses.len());

    let ours = [env::current_exe()?.into(), CHILD.into(), file.clone()];
    let theirs = ["pandoc".into(), "--to=plain".into(), file.clone()];
    let (mut shall, mut pandoc) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        shall.push(measure(&ours)?);
        pandoc.push(measure(&theirs)?);
    }
    let (shall, pandoc) = (report("shall", shall), report("pandoc", pandoc));
    println!("shall takes 1/{:.0} of pandoc's time", pandoc.div_duration_f64(shall));
    Ok(())
}

fn measure(command: &[OsString]) -> Result<Run, Box<dyn Error>> {
    let log = tempfile::NamedTempFile::new()?;
    let start = Instant::now();
    let status = Command::new("time")
        .args(["--format=%M", "--output"])
        .arg(log.path())
        .args(command)
        .stdout(Stdio::null())
        .status()
        .map_err(|error| format!("cannot run GNU time: {error}"))?;
    let time = start.elapsed();
    if !status.success() {
        return Err(format!("{} failed: {status}", command[0].display()).into());
    }
    Ok(Run { time, peak_kib: fs::read_to_string(log.path())?.trim().parse()? })
}

/// Prints the median time and the highest peak, and returns the former.
fn report(name: &str, mut runs: Vec<Run>) -> Duration {
    runs.sort_by_key(|run| run.time);
    let time = runs[runs.len() / 2].time;
    let peak = runs.iter().map(|run| run.peak_kib).max().unwrap_or(0);
    println!("{name:<7}{:>7.2} s{:>7} MB", time.as_secs_f64(), peak * 1024 / 1_000_000);
    time
}
