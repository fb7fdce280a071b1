//! One ladder for all the nodes, from the ladders of each.
//!
//! The nodes share a thread and a clock, so their inputs have one order. A message stands where it
//! arrives, and beside it are the steps that it set off there.

use std::collections::{BTreeMap, HashMap};
use std::time::Instant;

use anyhow::bail;
use shall_engine::history::Cases;
use shall_ladder::{Arrow, Ladder, Mark, Protocol, Ran, Tone};
use shall_sip::Transport;

use super::cast::Party;
use super::stage::Stage;
use crate::client::display::harmless;

const LANE: usize = 7;
/// How far the first line is from the margin.
const INSET: usize = 4;
const LABEL: usize = 29;
/// How many clauses are named beside a message.
const CLAUSES: usize = 2;
/// A clause of which fewer ran is named only for want of another.
const LEAST_STEPS: usize = 3;

pub(super) fn legend(all: bool) -> String {
    let omitted = "Acknowledgements, Floor Idle and some news are left out; --steps shows all.\n";
    format!(
        "Arrows: --> SIP, ~~> floor control, ..> a radio's orders and news. * is a user.\n\
         Beside each are the main clauses that it set off, with their steps, and how many ran in all.\n{}",
        if all { "" } else { omitted }
    )
}

struct Row {
    from: Party,
    to: Party,
    /// `None` for a remark.
    protocol: Option<Protocol>,
    label: String,
    /// Left out unless all is asked for.
    is_minor: bool,
    is_failure: bool,
    steps: Vec<Ran>,
}

impl Row {
    fn remark(party: Party, label: String, is_failure: bool) -> Self {
        let (protocol, steps) = (None, Vec::new());
        Self { from: party, to: party, protocol, label, is_minor: false, is_failure, steps }
    }
}

/// What one node's history says, with the radio that an order or news is of.
struct Event {
    node: Party,
    mark: Mark,
    radio: Option<(Party, bool)>,
}

pub(super) struct Chart(Vec<Row>);

/// By time, node and serial number.
fn events_of(
    node: Party,
    history: &Cases,
    since: Instant,
) -> BTreeMap<(Instant, usize, u64), Event> {
    let entries = history.cases.iter().flat_map(|case| &case.entries);
    let times: HashMap<_, _> = entries.map(|entry| (entry.serial, entry.at)).collect();
    let recent = history.cases.iter().filter(|it| it.entries.back().is_some_and(|e| e.at >= since));
    let mut events = BTreeMap::new();
    for ladder in recent.filter_map(|case| Ladder::of(history, case.number)) {
        for rung in ladder.rungs {
            let Some(&at) = times.get(&rung.serial).filter(|at| **at >= since) else { continue };
            let radio = match &rung.mark {
                Mark::Arrow(arrow) if arrow.protocol == Protocol::Radio => {
                    let is_order = arrow.to == ladder.node;
                    let name = &ladder.parties[if is_order { arrow.from } else { arrow.to }].name;
                    let is_it = |party: &Party| party.id().is_ok_and(|id| id.as_str() == name);
                    Party::ALL.into_iter().find(is_it).map(|party| (party, is_order))
                }
                _ => None,
            };
            events.insert((at, node as usize, rung.serial), Event { node, mark: rung.mark, radio });
        }
    }
    events
}

impl Chart {
    pub(super) async fn of(stage: &Stage) -> anyhow::Result<Self> {
        let mut events = BTreeMap::new();
        for ((node, _), party) in stage.nodes.iter().zip(Party::ALL) {
            let history = node.with(|engine, _| engine.history()).await?;
            events.extend(events_of(party, &history, stage.began));
        }
        let (mut rows, mut remarks) = (Vec::<Row>::new(), stage.remarks.iter().peekable());
        let remark = |(_, user, text): &(_, Party, String)| {
            Row::remark(*user, format!("{} {}", user.name(), shortened(text)), false)
        };
        // The row of the input that a node is handling, and that input's time.
        let mut cause: Option<(Instant, usize)> = None;
        for ((at, ..), Event { node, mark, radio }) in events {
            rows.extend(std::iter::from_fn(|| remarks.next_if(|it| it.0 < at)).map(remark));
            cause = cause.filter(|cause| cause.0 == at);
            match mark {
                Mark::Arrow(arrow) => {
                    let Some(row) = row(stage, node, &arrow, radio) else { continue };
                    cause = cause.or((row.to == node).then_some((at, rows.len())));
                    rows.push(row);
                }
                Mark::Steps { steps } => {
                    // A floor message for the server has been drawn from its sender's history.
                    let is_waiting = |row: &Row| {
                        (row.to, row.protocol) == (node, Some(Protocol::Floor))
                            && node == Party::Server
                    };
                    let drawn = || {
                        rows.iter().rposition(is_waiting).filter(|&it| rows[it].steps.is_empty())
                    };
                    cause = cause.or_else(|| Some((at, drawn()?)));
                    cause.into_iter().for_each(|it| rows[it.1].steps.extend(&steps));
                }
                Mark::Note { text, step, tone: Tone::Failure } => {
                    let place = step.map(|step| format!(" at {} ({})", step.name, step.rule));
                    let text = format!("{}: {text}{}", node.name(), place.unwrap_or_default());
                    rows.push(Row::remark(node, text, true));
                }
                Mark::Note { .. } => {}
            }
        }
        rows.extend(remarks.map(remark));
        Ok(Self(rows))
    }

    /// A scene that ends well has still gone wrong if anything in it was refused, lost or dropped.
    pub(super) fn check(&self) -> anyhow::Result<()> {
        match self.0.iter().find(|row| row.is_failure) {
            Some(row) => bail!("{}", harmless(&row.label)),
            None => Ok(()),
        }
    }

    pub(super) fn draw(&self, all: bool) -> String {
        let names: String = Party::ALL.map(|party| format!("{:^LANE$}", party.name())).concat();
        let mut lines = vec![format!("{:1$}{names}", "", INSET - LANE / 2)];
        for row in self.0.iter().filter(|row| all || !row.is_minor) {
            let beside = if all { String::new() } else { summary(&row.steps) };
            lines.push(format!("{}   {:LABEL$} {beside}", lanes(Some(row)), harmless(&row.label)));
            for Ran { step, outcome, depth } in row.steps.iter().filter(|_| all) {
                let outcome = outcome.map_or("", |holds| if holds { ": yes" } else { ": no" });
                let indent = "  ".repeat(1 + depth);
                lines.push(format!(
                    "{}   {indent}{}{outcome}  {}",
                    lanes(None),
                    step.name,
                    step.rule
                ));
            }
        }
        lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
    }
}

/// `None` for a message that another node's history has too, or that stays inside this one.
fn row(stage: &Stage, node: Party, arrow: &Arrow, radio: Option<(Party, bool)>) -> Option<Row> {
    let Arrow { label, gist, protocol, .. } = arrow;
    let (from, to) = match (radio, &arrow.wire) {
        (Some((user, true)), _) => (user, node),
        (Some((user, false)), _) => (node, Some(user).filter(|user| user.is_radio())?),
        (_, Some((flow, ..))) if flow.transport == Transport::Internal => return None,
        (_, Some((flow, false, _))) if *protocol == Protocol::Sip => {
            let place = stage.nodes.iter().position(|(_, address)| *address == flow.remote)?;
            (Party::ALL[place], node)
        }
        // The server does not keep the floor messages that it only relays, and each has it at one end.
        (_, Some((_, is_sent, _))) if *protocol == Protocol::Floor && node != Party::Server => {
            if *is_sent {
                (node, Party::Server)
            } else {
                (Party::Server, node)
            }
        }
        _ => return None,
    };
    let is_minor = match protocol {
        _ if arrow.is_repeat => true,
        Protocol::Sip if label.starts_with('2') => !arrow.text.contains(" INVITE\n"),
        Protocol::Sip => label.starts_with('1') || label.ends_with("ACK"),
        Protocol::Floor => label.ends_with("Ack") || label.ends_with("Idle"),
        Protocol::Radio => {
            label.starts_with('2') || label.starts_with("floor") || label == "call-ended"
        }
    };
    let gist = shortened(gist);
    let label = if gist.is_empty() { label.clone() } else { format!("{label} ({gist})") };
    Some(Row {
        from,
        to,
        protocol: Some(*protocol),
        label,
        is_minor,
        is_failure: false,
        steps: Vec::new(),
    })
}

/// Without what every line of the demo would say.
fn shortened(text: &str) -> String {
    let edits = [
        ("@mcptt.example", ""),
        ("@iwf.example", ""),
        ("prearranged, ", ""),
        ("prearranged", ""),
        ("to INVITE", ""),
        ("no emergency, no alert", "all clear"),
        ("no alert", "cancellation"),
    ];
    edits.iter().fold(text.into(), |text: String, (from, to)| text.replace(from, to))
}

fn lanes(row: Option<&Row>) -> String {
    let place = |party: Party| INSET + LANE * party as usize;
    let mut lanes = vec![' '; place(Party::Radio2) + 1];
    Party::ALL.into_iter().for_each(|party| lanes[place(party)] = '|');
    if let Some(row) = row {
        let (from, to) = (place(row.from), place(row.to));
        let shaft = match row.protocol {
            Some(Protocol::Sip) => '-',
            Some(Protocol::Floor) => '~',
            _ => '.',
        };
        (from.min(to) + 1..from.max(to)).for_each(|at| lanes[at] = shaft);
        match from.cmp(&to) {
            std::cmp::Ordering::Less => lanes[to - 1] = '>',
            std::cmp::Ordering::Greater => lanes[to + 1] = '<',
            std::cmp::Ordering::Equal => lanes[to] = if row.is_failure { '!' } else { '*' },
        }
    }
    lanes.into_iter().collect()
}

/// "24.379 12.1.2.1:1-12, 12.1.3.1:1-4 [87]"
fn summary(steps: &[Ran]) -> String {
    // Each clause with the numbers of its outermost steps, in the order in which they began.
    let mut clauses = Vec::<(&str, &str, Vec<u32>)>::new();
    for ran in steps {
        let mut words = ran.step.name.split([' ', ',']).skip(1);
        let (Some(spec), Some(clause)) = (words.next(), words.next()) else { continue };
        let number =
            words.skip_while(|word| *word != "step").nth(1).and_then(|it| it.parse::<u32>().ok());
        match clauses.iter_mut().find(|known| (known.0, known.1) == (spec, clause)) {
            Some(known) => known.2.extend(number),
            None => clauses.push((spec, clause, number.into_iter().collect())),
        }
    }
    // Clause 6 of call control is what the procedures call, and floor control only follows a call.
    let is_main = |(spec, clause, numbers): &(&str, &str, Vec<u32>)| {
        spec.ends_with("379") && !clause.starts_with("6.") && numbers.len() >= LEAST_STEPS
    };
    if clauses.iter().any(is_main) {
        clauses.retain(is_main);
    } else if clauses.iter().any(|clause| !clause.2.is_empty()) {
        clauses.retain(|clause| !clause.2.is_empty());
    }
    while clauses.len() > CLAUSES {
        let least = (0..clauses.len()).rev().min_by_key(|&at| clauses[at].2.len());
        clauses.remove(least.unwrap_or_default());
    }
    let (mut parts, mut last_spec) = (Vec::new(), "");
    for (spec, clause, numbers) in clauses {
        let range = match numbers.iter().min().zip(numbers.iter().max()) {
            Some((first, last)) if first < last => format!(":{first}-{last}"),
            Some((only, _)) => format!(":{only}"),
            None => String::new(),
        };
        let is_new = std::mem::replace(&mut last_spec, spec) != spec;
        parts.push(format!(
            "{}{clause}{range}",
            if is_new { format!("{spec} ") } else { String::new() }
        ));
    }
    match steps.len() {
        0 => String::new(),
        count => format!("{} [{count}]", parts.join(", ")).trim_start().into(),
    }
}
