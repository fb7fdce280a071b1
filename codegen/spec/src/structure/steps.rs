//! Builds a clause's steps and lists from its items.

use std::mem;

use super::{
    item::{Item, Line},
    label::Label,
    nesting::{self, Level, Next},
};
use crate::{Clause, List, Step, model::is_void};

/// How many labels ahead are consulted about an ambiguous one.
const LOOKAHEAD: usize = 16;

pub(super) fn build(clause: Clause, items: Vec<Item>) -> Clause {
    let (places, labels): (Vec<_>, Vec<_>) = (items.iter().enumerate())
        .filter_map(|(at, item)| match item {
            Item::Labelled { label, line } => Some(((at, line.indent), label)),
            _ => None,
        })
        .unzip();
    let mut builder = Builder { clause, ..Builder::default() };
    for (at, item) in items.iter().enumerate() {
        let ahead = places.partition_point(|&(place, _)| place <= at);
        let later = &labels[ahead..labels.len().min(ahead + LOOKAHEAD)];
        let next = || {
            later.first().map(|&label| {
                let (place, indent) = places[ahead];
                let adjacent =
                    items[at + 1..place].iter().all(|item| matches!(item, Item::Note(_)));
                Next { label, indent, adjacent }
            })
        };
        match item {
            Item::Labelled { label, line } => builder.labelled(label, line, later),
            Item::Doubtful { label, line, .. } if builder.expects(label) => {
                builder.labelled(label, line, later);
            }
            Item::Doubtful { line, whole, .. } => {
                builder.prose(&Line { text: whole.clone(), indent: line.indent }, next());
            }
            Item::Dash(line) => builder.dash(line),
            Item::Prose(line) => builder.prose(line, next()),
            Item::Note(text) => builder.clause.notes.push(text.clone()),
            Item::Caption(text) | Item::Code(text) => builder.exhibit(text, next()),
            Item::Row(cells) => {
                builder.settle();
                builder.clause.rows.push(cells.clone());
            }
            Item::Omission => builder.clause.partial = true,
        }
    }
    builder.finish()
}

#[derive(Default)]
struct Builder {
    clause: Clause,
    open: Vec<Level>,
    /// Paragraphs outside a list that may yet turn out to lead into one.
    pending: Vec<String>,
    /// Whether the latest text belongs to a table, figure or listing.
    in_exhibit: bool,
    /// Whether the latest text went on with a step that had begun earlier.
    resumed: bool,
}

impl Builder {
    /// Whether a label would be in sequence here.
    fn expects(&self, label: &Label) -> bool {
        nesting::continued_level(&self.open, label).is_some()
            || label.is_first() && !self.in_exhibit
    }

    fn labelled(&mut self, label: &Label, line: &Line, later: &[&Label]) {
        let announced = self.open_text().ends_with(':');
        let Some(placement) =
            nesting::place_label(&self.open, label, line.indent, announced, later)
        else {
            return;
        };
        // A misapplied style must not mislead the steps after it.
        let sibling = self.open.get(placement.depth).filter(|_| !placement.opens_list);
        let indent = sibling.map_or(line.indent, |sibling| sibling.indent);
        self.open.truncate(placement.depth);
        let parent = self.open.iter().rev().find(|level| level.reading.is_some());
        let path = match parent {
            Some(parent) => format!("{}.{}", self.clause.steps[parent.step].path, label.text),
            None => label.text.clone(),
        };
        if parent.is_none() && placement.opens_list {
            let lead_in = self.take_lead_in().join(" ");
            self.clause.lists.push(List { lead_in, tail: String::new() });
        }
        let level =
            Level { reading: Some(placement.reading), indent, step: self.clause.steps.len() };
        self.push(level, path, &line.text);
    }

    fn dash(&mut self, line: &Line) {
        let mut lead_in = self.take_lead_in();
        self.clause.paragraphs.append(&mut lead_in);
        self.open.truncate(nesting::place_dash(&self.open, line.indent));
        let level = Level { reading: None, indent: line.indent, step: self.clause.steps.len() };
        self.push(level, String::new(), &line.text);
    }

    fn push(&mut self, level: Level, path: String, text: &str) {
        (self.in_exhibit, self.resumed) = (false, false);
        self.open.push(level);
        self.push_step(path, self.open.len(), text.to_owned());
    }

    fn push_step(&mut self, path: String, depth: usize, text: String) {
        let list = self.clause.lists.len().max(1);
        self.clause.steps.push(Step { list, path, depth, text, void: false });
    }

    fn prose(&mut self, line: &Line, next: Option<Next>) {
        let Some(outermost) = self.open.first() else {
            self.in_exhibit &= !line.text.ends_with(':');
            return self.pending.push(line.text.clone());
        };
        if self.in_exhibit && line.indent == 0 && self.goes_on(next) {
            return self.clause.paragraphs.push(line.text.clone());
        }
        let labelled = outermost.reading.is_some();
        let after_item = !mem::replace(&mut self.resumed, true) && !self.open_text().ends_with(':');
        let depth = nesting::place_prose(&self.open, line, after_item, next);
        let leads_in = next.is_some_and(|next| next.adjacent);
        let mid_sentence = line.text.starts_with(char::is_lowercase) && !self.in_exhibit;
        // A second lead-in, after which the labels run on instead of starting again.
        let interrupts = depth == 1
            && leads_in
            && line.indent == 0
            && !mid_sentence
            && line.text.ends_with(':')
            && next.is_some_and(|next| !next.label.is_first());

        match (depth.checked_sub(1), self.clause.lists.last_mut()) {
            (Some(_), Some(list)) if interrupts => append(&mut list.lead_in, &line.text),
            (Some(owner), _) => {
                append(&mut self.clause.steps[self.open[owner].step].text, &line.text)
            }
            (None, _) if !mid_sentence || leads_in => self.pending.push(line.text.clone()),
            (None, Some(list)) if labelled => append(&mut list.tail, &line.text),
            (None, _) => self.clause.paragraphs.push(line.text.clone()),
        }
        self.open.truncate(depth);
    }

    /// A caption or a line of code: it is no part of any step, and a list may go on after it.
    fn exhibit(&mut self, text: &str, next: Option<Next>) {
        self.settle();
        if !self.goes_on(next) {
            self.open.clear();
        }
        self.in_exhibit = true;
        self.clause.paragraphs.push(text.to_owned());
    }

    /// Whether the next label belongs to an open list, or to a sub-list of one.
    fn goes_on(&self, next: Option<Next>) -> bool {
        next.is_some_and(|Next { label, indent, .. }| {
            nesting::continued_level(&self.open, label).is_some()
                || self.open.first().is_some_and(|level| 0 < level.indent && level.indent < indent)
        })
    }

    /// The text of the innermost open step.
    fn open_text(&self) -> &str {
        self.open.last().map_or("", |level| &self.clause.steps[level.step].text)
    }

    /// The last pending paragraph, and those before it that leave their sentence open.
    fn take_lead_in(&mut self) -> Vec<String> {
        let before_last = self.pending.iter().rev().skip(1);
        let length = 1 + before_last.take_while(|text| text.ends_with([':', ','])).count();
        let lead_in = self.pending.split_off(self.pending.len().saturating_sub(length));
        self.settle();
        lead_in
    }

    /// Files the pending paragraphs, now that they lead into nothing.
    fn settle(&mut self) {
        for text in mem::take(&mut self.pending) {
            if states_requirement(&text) {
                self.push_step(String::new(), 0, text);
            } else {
                self.clause.paragraphs.push(text);
            }
        }
    }

    fn finish(mut self) -> Clause {
        self.settle();
        for step in &mut self.clause.steps {
            step.void = is_void(&step.text);
        }
        self.clause
    }
}

fn append(text: &mut String, more: &str) {
    if !text.is_empty() {
        text.push(' ');
    }
    text.push_str(more);
}

fn states_requirement(text: &str) -> bool {
    text.split(|c: char| !c.is_ascii_alphabetic()).any(|word| {
        matches!(word, "shall" | "should" | "may" | "Shall" | "SHALL" | "SHOULD" | "MAY")
    })
}
