//! What changed between two versions of a spec.

mod align;
mod clauses;
mod wording;

pub use align::{Pair, align, align_steps};
pub(crate) use clauses::closest;
use serde::Serialize;
pub use wording::{Span, is_editorial, word_diff};

use crate::{Clause, Step};

/// One difference. What was both renumbered and reworded gives two changes with the same places.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Change {
    /// What happened.
    pub kind: ChangeKind,
    /// To what.
    pub part: Part,
    /// Where it stood; `None` if it was added.
    pub old: Option<Place>,
    /// Where it stands; `None` if it was removed.
    pub new: Option<Place>,
    /// Whether this is a rewording that cannot change behaviour. See [`is_editorial`].
    pub editorial: bool,
    /// The word diff of a rewording.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub words: Vec<Span>,
}

/// What happened to a part of a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChangeKind {
    /// It is new.
    Added,
    /// It is gone.
    Removed,
    /// Its text is different.
    Reworded,
    /// It has another number, label or list, or it changed places with its neighbours.
    Renumbered,
}

/// The kinds of thing that can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Part {
    /// The clause as a whole; its text is the title. The content of an added or removed clause is
    /// listed after it.
    Clause,
    /// One of [`Clause::steps`].
    Step,
    /// The lead-in of one of [`Clause::lists`].
    LeadIn,
    /// The tail of one of [`Clause::lists`].
    Tail,
    /// One of [`Clause::paragraphs`].
    Paragraph,
    /// One of [`Clause::rows`]; its text is the cells joined by " | ".
    Row,
    /// One of [`Clause::notes`].
    Note,
}

/// Where something stands in one version, and what it says there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Place {
    /// The clause's number.
    pub clause: String,
    /// The index into the field of the clause that [`Part`] names; 0 for the clause itself.
    pub index: usize,
    /// The list of a step, lead-in or tail; otherwise 0.
    pub list: usize,
    /// The path of a labelled step; otherwise empty.
    pub path: String,
    /// The text.
    pub text: String,
}

impl Change {
    /// The new place, or the old one of what was removed.
    pub fn place(&self) -> &Place {
        static NOWHERE: Place = Place {
            clause: String::new(),
            index: 0,
            list: 0,
            path: String::new(),
            text: String::new(),
        };
        self.new.as_ref().or(self.old.as_ref()).unwrap_or(&NOWHERE)
    }
}

/// The changes between two versions, clause by clause in the order of the new one.
pub fn diff(old: &[Clause], new: &[Clause]) -> Vec<Change> {
    let pairs = clauses::pair(old, new).into_iter();
    pairs.flat_map(|pair| changes(pair.old.map(|o| &old[o]), pair.new.map(|n| &new[n]))).collect()
}

/// The changes between two clauses that the caller knows to be versions of each other.
pub fn diff_clause(old: &Clause, new: &Clause) -> Vec<Change> {
    changes(Some(old), Some(new))
}

fn changes(old: Option<&Clause>, new: Option<&Clause>) -> Vec<Change> {
    let mut changes = Vec::new();
    if old == new {
        return changes;
    }
    let heading = |clause: &Clause| Place {
        clause: clause.number.clone(),
        text: clause.title.clone(),
        ..Place::default()
    };
    let renumbered = old.zip(new).is_some_and(|(old, new)| old.number != new.number);
    record(Part::Clause, old.map(heading), new.map(heading), renumbered, &mut changes);

    for part in [Part::LeadIn, Part::Step, Part::Tail, Part::Paragraph, Part::Row, Part::Note] {
        let (old_indexes, old_items) = old.map(|clause| items(clause, part)).unwrap_or_default();
        let (new_indexes, new_items) = new.map(|clause| items(clause, part)).unwrap_or_default();
        let place = |clause: Option<&Clause>,
                     indexes: &[usize],
                     items: &[Step],
                     at: Option<usize>| {
            let Step { list, path, text, .. } = items[at?].clone();
            let path = if part == Part::Step { path } else { String::new() };
            Some(Place { clause: clause?.number.clone(), index: indexes[at?], list, path, text })
        };
        for pair in align_steps(&old_items, &new_items) {
            let from = place(old, &old_indexes, &old_items, pair.old);
            let to = place(new, &new_indexes, &new_items, pair.new);
            let relabelled = from.as_ref().zip(to.as_ref()).is_some_and(|(from, to)| {
                from.path != to.path || !to.path.is_empty() && from.list != to.list
            });
            record(part, from, to, part == Part::Step && (relabelled || pair.moved), &mut changes);
        }
    }
    changes
}

/// A part of a clause in the shape of steps, so that one alignment serves all, and the index of
/// each. The path is what identifies an item whatever its text: a list's number, a row's first cell.
fn items(clause: &Clause, part: Part) -> (Vec<usize>, Vec<Step>) {
    let item = |list, path: &str, text: &str| Step {
        list,
        path: path.to_owned(),
        text: text.to_owned(),
        ..Step::default()
    };
    let lists = (1..).zip(&clause.lists);
    let items: Vec<_> = match part {
        Part::Clause => Vec::new(),
        Part::Step => clause.steps.clone(),
        Part::LeadIn => lists.map(|(n, list)| item(n, &n.to_string(), &list.lead_in)).collect(),
        Part::Tail => lists.map(|(n, list)| item(n, &n.to_string(), &list.tail)).collect(),
        Part::Paragraph => clause.paragraphs.iter().map(|text| item(0, "", text)).collect(),
        Part::Row => (clause.rows.iter())
            .map(|row| item(0, row.first().map_or("", String::as_str), &row.join(" | ")))
            .collect(),
        Part::Note => clause.notes.iter().map(|text| item(0, "", text)).collect(),
    };
    items
        .into_iter()
        .enumerate()
        .filter(|(_, item)| part == Part::Step || !item.text.is_empty())
        .unzip()
}

fn record(
    part: Part,
    old: Option<Place>,
    new: Option<Place>,
    renumbered: bool,
    changes: &mut Vec<Change>,
) {
    let change = |kind| Change {
        kind,
        part,
        old: old.clone(),
        new: new.clone(),
        editorial: false,
        words: Vec::new(),
    };
    match (&old, &new) {
        (None, None) => {}
        (None, Some(_)) => changes.push(change(ChangeKind::Added)),
        (Some(_), None) => changes.push(change(ChangeKind::Removed)),
        (Some(old), Some(new)) => {
            if renumbered {
                changes.push(change(ChangeKind::Renumbered));
            }
            if old.text != new.text {
                changes.push(Change {
                    editorial: is_editorial(body(part, &old.text), body(part, &new.text)),
                    words: word_diff(&old.text, &new.text),
                    ..change(ChangeKind::Reworded)
                });
            }
        }
    }
}

/// The text without the number of a note, which shifts whenever a note is added.
fn body(part: Part, text: &str) -> &str {
    match text.split_once(':') {
        Some((label, body)) if part == Part::Note && label.len() < 10 => body,
        _ => text,
    }
}
