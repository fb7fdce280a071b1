//! What is known at a point in a routine: whether it is reached, and whether the request has
//! had its final response by then.

use crate::ir::StepId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answered {
    No,
    /// On some paths; they part at this step.
    Sometimes(StepId),
    /// An `upon` will see to it.
    Later,
    Yes,
}

/// `None` where no path leads.
pub(super) type Flow = Option<Answered>;

/// The flow where two paths that parted at `step` meet again.
pub(super) fn join(first: Flow, second: Flow, step: StepId) -> Flow {
    use Answered::{Later, Sometimes, Yes};
    Some(match (first, second) {
        (None, other) | (other, None) => other?,
        (Some(first), Some(second)) if first == second => first,
        (Some(Yes | Later), Some(Yes | Later)) => Later,
        (Some(Sometimes(inner)), _) | (_, Some(Sometimes(inner))) => Sometimes(inner),
        _ => Sometimes(step),
    })
}

/// What a caller needs to know of a routine, besides its signature.
#[derive(Debug, Clone, Copy)]
pub(super) struct Summary {
    /// The flow on return, for a request that was unanswered on entry.
    pub(super) exit: Flow,
    /// Whether it changes anything, and so may not be used in a condition.
    pub(super) acts: bool,
    /// Whether a mistake in it makes `exit` unreliable.
    pub(super) damaged: bool,
}
