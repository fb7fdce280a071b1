//! The steps of one rule, brought into the shape of the merged text.

use shall_lang::ast::Label;
use shall_lang::ir::{Mentioned, Program, StepId};
use shall_lang::{Sequence, Span};
use shall_spec::Step;

use super::edits::Edits;
use crate::draft::placeholder;
use crate::file::LockedClause;
use crate::impact::{Revision, Touched};
use crate::merge::{Duty, Slot};
use crate::structure::parents;

/// Where a step is, or will be: its indentation, and the text after which what follows it goes.
#[derive(Clone, Copy)]
struct Seat {
    indent: usize,
    /// Its own line, and that with all that is under it.
    line: Span,
    extent: Span,
    /// The whole block that it is in.
    block: Span,
}

pub(super) fn edit(
    edits: &mut Edits<'_>,
    program: &Program,
    revision: &Revision,
    (clause, ids): (usize, &[StepId]),
    locked: &LockedClause,
    touched: &Touched,
) {
    let name = &revision.name;
    let slots: Vec<_> = touched.merge.slots.iter().filter(|slot| !slot.removed).collect();
    let (under, was_under) =
        (parents(slots.iter().map(|slot| &slot.entry)), parents(&locked.steps));

    // A step stays in place if it stays under the same parent, and that stays too. Code cannot be
    // moved blindly, so any other gets a placeholder, and its old lines are marked.
    let mut staying: Vec<Option<StepId>> = Vec::new();
    // A block holds one list. Where lists merge or split, the first part keeps the block.
    let mut lists: Vec<(usize, usize)> = Vec::new();
    for (at, slot) in slots.iter().enumerate() {
        let parent = under[at].map(|parent| staying[parent]);
        let stays = |origin: &usize| {
            if parent != was_under[*origin].map(|old| Some(ids[old])) {
                return false;
            }
            let (old, new) = (locked.steps[*origin].list, slot.entry.list);
            let keeps_list = slot.entry.path.is_empty()
                || lists.iter().all(|&(from, to)| (from == old) == (to == new));
            lists.extend((keeps_list && !slot.entry.path.is_empty()).then_some((old, new)));
            keeps_list
        };
        staying.push(slot.origin.filter(stays).map(|origin| ids[origin]));
    }
    for (origin, &id) in ids.iter().enumerate().filter(|(_, id)| !staying.contains(&Some(**id))) {
        let line = program.steps[id].span;
        let reason = match slots.iter().find(|slot| slot.origin == Some(origin)) {
            Some(slot) => format!("{name} moves this to {}", slot.entry.name()),
            None => {
                format!("{name} deletes or moves this, which was {}", locked.steps[origin].name())
            }
        };
        edits.replace(edits.label(line), "+".into());
        edits.mark(line, &reason);
    }

    let mut layout = Layout {
        program,
        clause,
        slots: &slots,
        under: &under,
        staying: &staying,
        seats: Vec::new(),
    };
    for (at, slot) in slots.iter().enumerate() {
        let label = if slot.entry.path.is_empty() { "-" } else { slot.entry.label() };
        let Some(id) = staying[at] else {
            let unknown = Step::default();
            let (text, reason) = match (slot.duty, &touched.after) {
                (Duty::New(index), Some(after)) => (&after.steps[index], format!("new in {name}")),
                _ => (&unknown, format!("{name} moves a step here")),
            };
            let sic = if layout.is_in_order(at) { "" } else { "sic " };
            let (seat, header) = layout.seat_for(at, edits);
            let step = placeholder(text, &revision.spec, &reason);
            edits.insert(seat.line, &format!("{header}{:1$}{label}) {sic}{step}", "", seat.indent));
            layout.seats.push(seat);
            continue;
        };
        let line = program.steps[id].span;
        edits.replace(edits.label(line), label.into());
        match slot.duty {
            Duty::Reworded => edits.mark(line, &format!("{name} rewords this")),
            Duty::Conflict => {
                edits.mark(line, &format!("{name} changes this, from another text than ours"))
            }
            Duty::None | Duty::New(_) => {}
        }
        for mention in program.mentions.iter().filter(|mention| mention.what == Mentioned::Step(id))
        {
            edits.replace(mention.span, slot.entry.path.clone());
        }
        layout.seats.push(layout.seat_of(id, edits));
    }
    // A reference to a step that has gone could silently come to mean its successor.
    for mention in &program.mentions {
        if let (Mentioned::Step(target), Some(step)) = (&mention.what, mention.step)
            && ids.contains(target)
            && !staying.contains(&Some(*target))
        {
            let reason = format!(
                "{name} deletes or moves the step {} that this asks about",
                edits.text(mention.span)
            );
            edits.mark(program.steps[step].span, &reason);
        }
    }
}

struct Layout<'a> {
    program: &'a Program,
    clause: usize,
    slots: &'a [&'a Slot],
    under: &'a [Option<usize>],
    staying: &'a [Option<StepId>],
    seats: Vec<Seat>,
}

impl Layout<'_> {
    fn seat_of(&self, id: StepId, edits: &Edits<'_>) -> Seat {
        let (steps, step) = (&self.program.steps, &self.program.steps[id]);
        let block = steps[self.program.lineage(id).last().unwrap_or(id)].extent;
        Seat { indent: edits.indent(step.span), line: step.span, extent: step.extent, block }
    }

    fn siblings(&self, at: usize) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.slots.len()).filter(move |&other| self.under[other] == self.under[at])
    }

    fn shares_list(&self, at: usize, other: usize) -> bool {
        let (own, other) = (&self.slots[at].entry, &self.slots[other].entry);
        own.list == other.list && !other.path.is_empty()
    }

    fn is_in_order(&self, at: usize) -> bool {
        let mut sequence = Sequence::default();
        let run = self.siblings(at).filter(|&other| other <= at && self.shares_list(at, other));
        let in_order = run.map(|other| sequence.take(self.slots[other].entry.label()).is_ok());
        self.slots[at].entry.path.is_empty() || in_order.fold(true, |_, last| last)
    }

    fn goes_on_after(&self, at: usize, block: Span, edits: &Edits<'_>) -> bool {
        self.staying[at..].iter().flatten().any(|&id| self.seat_of(id, edits).block == block)
    }

    /// The place for a new step, and the header that it needs if it opens a list.
    fn seat_for(&self, at: usize, edits: &Edits<'_>) -> (Seat, String) {
        let put = |indent, after: Span, block| Seat { indent, line: after, extent: after, block };
        let entry = &self.slots[at].entry;
        let previous = self.siblings(at).rfind(|&other| other < at);
        let goes_on =
            entry.path.is_empty() || self.siblings(at).any(|o| o < at && self.shares_list(at, o));
        let next = self
            .siblings(at)
            .filter(|&o| o > at && (entry.path.is_empty() || self.shares_list(at, o)));
        let next = next.into_iter().find_map(|other| self.staying[other]);

        let seat = match (previous.map(|other| self.seats[other]), next, self.under[at]) {
            (Some(seat), ..) if goes_on => put(seat.indent, seat.extent, seat.block),
            (_, Some(next), _) => {
                let (seat, steps) = (self.seat_of(next, edits), &self.program.steps);
                let elder = self.program.steps_of(self.clause).rfind(|&id| {
                    id < next
                        && steps[id].parent == steps[next].parent
                        && steps[id].label == Label::Unlabelled
                });
                let parent = steps[next].parent.map_or(seat.line, |parent| steps[parent].span);
                put(seat.indent, elder.map_or(parent, |id| steps[id].extent), seat.block)
            }
            (Some(seat), None, Some(_)) => put(seat.indent, seat.extent, seat.block),
            (None, None, Some(parent)) => {
                let seat = self.seats[parent];
                let child = self.staying[parent].and_then(|id| {
                    self.program
                        .steps_of(self.clause)
                        .find(|&step| self.program.steps[step].parent == Some(id))
                });
                let own = seat.indent + self.slots[parent].entry.label().len().max(1) + 2;
                put(
                    child.map_or(own, |id| edits.indent(self.program.steps[id].span)),
                    seat.line,
                    seat.block,
                )
            }
            // A new block would come after the lists with which this one goes on.
            (Some(seat), None, None) if self.goes_on_after(at, seat.block, edits) => {
                let then = format!("{:1$}then\n", "", seat.indent.saturating_sub(2));
                return (put(seat.indent, seat.extent, seat.block), then);
            }
            (previous, None, None) => {
                let clause = &self.program.clauses[self.clause];
                let block = previous.map_or(clause.number_span, |seat| seat.block);
                return (put(2, block, block), format!("procedure new_list_{}\n", entry.list));
            }
        };
        (seat, String::new())
    }
}
