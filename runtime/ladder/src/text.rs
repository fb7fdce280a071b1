//! A ladder drawn for a terminal, or for a ticket.

use std::fmt;

use crate::arrows::short;
use crate::{Arrow, Ladder, Mark, Ran};

const COLUMN: usize = 22;
/// How far a party's line is from the start of its column.
const INSET: usize = 4;

/// `{}` names the clauses that ran between the messages, and `{:#}` lists every step.
impl fmt::Display for Ladder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |party: &crate::Party| format!("{:COLUMN$.*}", COLUMN - 1, short(&party.name));
        let names: String = self.parties.iter().map(name).collect();
        writeln!(f, "{:>9}  {}", "ms", printable(names.trim_end()))?;
        let start = self.rungs.first().map_or(0, |rung| rung.at);
        for rung in &self.rungs {
            let mut lanes = vec![' '; (self.parties.len().max(1) - 1) * COLUMN + INSET + 1];
            lanes.iter_mut().skip(INSET).step_by(COLUMN).for_each(|place| *place = '|');
            let remarks = match &rung.mark {
                Mark::Arrow(arrow) => vec![draw(arrow, &mut lanes)],
                Mark::Steps { steps } if f.alternate() => steps.iter().map(step_line).collect(),
                Mark::Steps { steps } => vec![clauses(steps)],
                Mark::Note { text, step: Some(step), .. } => {
                    vec![format!("{text} at {} ({})", step.name, step.rule)]
                }
                Mark::Note { text, .. } => vec![text.clone()],
            };
            let time = match rung.mark {
                Mark::Steps { .. } => String::new(),
                _ => format!("{:.1}", rung.at.saturating_sub(start) as f64 / 1000.0),
            };
            for remark in remarks {
                let line = format!("{time:>9}  {}   {remark}", String::from_iter(&lanes));
                writeln!(f, "{}", printable(line.trim_end()))?;
            }
        }
        if self.omitted > 0 {
            writeln!(f, "{} entries are left out", self.omitted)?;
        }
        Ok(())
    }
}

/// Gives what is to stand beside the arrow.
fn draw(arrow: &Arrow, lanes: &mut [char]) -> String {
    let [from, to] = [arrow.from, arrow.to].map(|party| party * COLUMN + INSET);
    let gist = if arrow.is_repeat { "again" } else { &arrow.gist };
    let Some(shaft) = lanes.get_mut(from.min(to) + 1..from.max(to)) else {
        lanes.get_mut(from).into_iter().for_each(|place| *place = '*');
        return format!("{} within the node, {gist}", arrow.label).trim_end_matches(", ").into();
    };
    let (length, label) = (shaft.len(), format!(" {:.*} ", COLUMN - 6, arrow.label));
    let drawn = format!("{label:-^length$}");
    shaft.iter_mut().zip(drawn.chars()).for_each(|(place, letter)| *place = letter);
    if from < to {
        shaft[length - 1] = '>'
    } else {
        shaft[0] = '<'
    }
    gist.into()
}

fn step_line(ran: &Ran) -> String {
    let outcome = ran.outcome.map_or("", |outcome| if outcome { ": yes" } else { ": no" });
    format!("{:indent$}{}{outcome} ({})", "", ran.step.name, ran.step.rule, indent = 2 * ran.depth)
}

fn clauses(steps: &[Ran]) -> String {
    let mut clauses = Vec::new();
    for ran in steps {
        let clause = ran.step.name.split([' ', ',']).skip(1).take(2).collect::<Vec<_>>().join(" ");
        if !clauses.contains(&clause) {
            clauses.push(clause);
        }
    }
    let more = if clauses.len() > 3 { ", ..." } else { "" };
    clauses.truncate(3);
    let plural = if steps.len() == 1 { "" } else { "s" };
    format!("{} step{plural}: {}{more}", steps.len(), clauses.join(", "))
}

/// A peer's text must not steer the terminal.
fn printable(line: &str) -> String {
    line.replace(|letter: char| !letter.is_ascii_graphic() && !letter.is_alphanumeric(), " ")
}
