//! A rule skeleton for a clause: its labels, and the facts that can be recognised in its prose.

use shall_lang::Sequence;
use shall_spec::{Clause, Step, Usage};

use crate::facts::{Fact, in_prose};
use crate::file::Entry;
use crate::structure::parents;

/// What stands after the label of a step that nobody has written yet.
pub(crate) fn placeholder(step: &Step, spec: &str, reason: &str) -> String {
    if step.void {
        return "informative \"void\"".into();
    }
    let facts = in_prose(&step.text, spec, |usage| usage == Usage::Sent);
    let words = facts.iter().map(|fact| match fact {
        Fact::Status(code @ 300..) => format!("reject {code}"),
        Fact::Status(code) => format!("new {code}"),
        Fact::Header(name) | Fact::Timer(name) => name.clone(),
        Fact::Clause(cited, number) if cited == spec => format!("@{number}"),
        Fact::Clause(cited, number) => format!("@{cited}:{number}"),
        Fact::Warning(_) | Fact::Element(_) => fact.to_string(),
    });
    let words: Vec<_> = words.collect();
    let comment =
        if words.is_empty() { String::new() } else { format!("  # {}", words.join(", ")) };
    format!("review \"{reason}\"{comment}")
}

/// Every step is marked `review`, so the rules do not check until each has been written.
pub fn draft(clause: &Clause, spec: &str, reason: &str) -> String {
    let entries: Vec<_> = clause.steps.iter().map(|step| Entry::of(step, false)).collect();
    let under = parents(&entries);
    let mut out = format!("clause {}\n", clause.number);
    // For each step, and last for the clause: where its children stand, and their labels so far.
    let mut levels: Vec<_> = (0..=entries.len()).map(|_| (2, Sequence::default())).collect();
    let mut block = None;
    for (at, step) in clause.steps.iter().enumerate() {
        let opens_list = !step.path.is_empty()
            && block.is_some_and(|(list, labelled)| labelled && list != step.list);
        if block.is_none() || opens_list {
            let lead_in = clause.lists.get(step.list - 1).map_or("", |list| &list.lead_in);
            let defines = lead_in.starts_with("In the procedures in this") && !step.path.is_empty();
            out += &if defines {
                "definitions\n".into()
            } else {
                format!("procedure list_{}\n", step.list)
            };
            levels[entries.len()].1 = Sequence::default();
        }
        block =
            Some((step.list, !step.path.is_empty() || block.is_some_and(|(_, labelled)| labelled)));

        let (indent, sequence) = &mut levels[under[at].unwrap_or(entries.len())];
        let label = if step.path.is_empty() { "-" } else { step.label() };
        let mut sic = "";
        if let Some(parent) = under[at].filter(|_| restarts(&entries, &under, at)) {
            *sequence = Sequence::default();
            let indent = *indent - entries[parent].label().len().max(1) - 2;
            out += &format!("{:indent$}then\n", "");
        }
        if !step.path.is_empty() && sequence.take(label).is_err() {
            sic = "sic ";
        }
        let indent = *indent;
        out += &format!("{:indent$}{label}) {sic}{}\n", "", placeholder(step, spec, reason));
        levels[at].0 = indent + label.len() + 2;
    }
    out
}

/// Whether a sub-list starts again at this step, as in "if: a) b) then: a)".
fn restarts(entries: &[Entry], under: &[Option<usize>], at: usize) -> bool {
    let mut siblings =
        (0..at).filter(|&other| under[other] == under[at] && !entries[other].path.is_empty());
    siblings.next().is_some_and(|first| entries[first].path == entries[at].path)
}
