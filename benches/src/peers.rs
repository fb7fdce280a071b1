//! Measures the release binary beside a peer for each kind of work, and prints the ratios.
//!
//! `cargo bench -p shall-bench -- [ROW...]`, on Linux. It needs SIPp, and Kamailio with its XML
//! modules. `SHALL` may name a binary to measure, in place of a new release build.

mod alerts;
mod bare;
mod calls;
mod media;
mod process;
mod sip;
mod tools;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};

type Measure = fn(&Path) -> Result<Vec<Row>>;

const ROWS: [(&str, Measure); 9] = [
    ("calls", calls::beside_kamailio),
    ("alert", alerts::fan_out),
    ("floor", media::floor_latency),
    ("rtp", media::forwarding),
    ("memory", media::memory),
    ("scale", calls::scale),
    ("rate", calls::highest_rate),
    ("check", tools::check),
    ("build", tools::build),
];

struct Row {
    work: &'static str,
    unit: &'static str,
    ours: f64,
    peer: Option<(&'static str, f64)>,
    note: String,
}

impl Row {
    fn new(work: &'static str, unit: &'static str, ours: f64) -> Self {
        Self { work, unit, ours, peer: None, note: String::new() }
    }

    fn beside(self, peer: &'static str, theirs: f64) -> Self {
        Self { peer: Some((peer, theirs)), ..self }
    }

    fn print(&self) {
        let Self { work, unit, ours, note, .. } = self;
        let figure = |value: f64| format!("{value:.*} {unit}", if value < 10.0 { 2 } else { 0 });
        let (peer, ratio) = self.peer.map_or_else(Default::default, |(name, theirs)| {
            (format!("{name}: {}", figure(theirs)), format!("{:.2}x", ours / theirs))
        });
        println!("| {work} | {} | {peer} | {ratio} | {note} |", figure(*ours));
    }
}

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// The value below which this share of the samples lies.
fn quantile(mut samples: Vec<f64>, share: f64) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[((samples.len() - 1) as f64 * share).round() as usize]
}

/// The medians of each side, measured in turns, so that a slow spell of the machine hits all.
fn in_turns<const N: usize>(
    rounds: usize,
    mut measure: impl FnMut(usize) -> Result<f64>,
) -> Result<[f64; N]> {
    let mut samples = [const { Vec::new() }; N];
    for turn in 0..rounds * N {
        samples[turn % N].push(measure(turn % N)?);
    }
    Ok(samples.map(|side| quantile(side, 0.5)))
}

/// Built apart from this program, since a build with tests has probes in its rules.
fn release_binary() -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("SHALL") {
        return Ok(path.into());
    }
    let (mut cargo, target) = (Command::new(env!("CARGO")), root().join("target"));
    cargo.args(["build", "--release", "--bin", "shall", "--target-dir"]).arg(&target);
    ensure!(cargo.current_dir(root()).status()?.success(), "the release build failed");
    Ok(target.join("release/shall"))
}

fn main() -> Result<()> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, kind] = &wanted[..]
        && flag == bare::FLAG
    {
        return bare::serve(kind);
    }
    if let Some(odd) = wanted.iter().find(|word| ROWS.iter().all(|row| row.0 != *word)) {
        bail!("there is no row `{odd}`; there are {}", ROWS.map(|row| row.0).join(", "));
    }
    process::allow_many_sockets()?;
    let shall = release_binary()?;
    println!("| work | Shall | beside | ratio | |\n| --- | --- | --- | --- | --- |");
    for (name, measure) in ROWS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            measure(&shall)?.iter().for_each(Row::print);
        }
    }
    Ok(())
}
