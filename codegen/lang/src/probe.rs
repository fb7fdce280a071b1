//! Probes: the places where a test build sees what the rules do, and can make them do wrong.

use crate::ir::StepId;
use crate::source::Span;

/// An index into [`crate::ir::Program::probes`].
pub type ProbeId = usize;

#[derive(Debug, Clone)]
pub struct Probe {
    pub step: StepId,
    /// The action, the condition or the value.
    pub span: Span,
    pub kind: ProbeKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProbeKind {
    /// The inside of a sentence that has no action.
    Entry,
    /// Its mutant is negated.
    Condition,
    /// A Bool that is returned, or is a variable's first value. Its mutant is negated.
    Value,
    /// Its mutant is skipped.
    Action,
    /// An action that has no mutant.
    Fixed(Fixed),
}

/// Why an action cannot be skipped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fixed {
    FirstValue,
    VariableNeeded,
    ResultNeeded,
    NothingFollows,
}

impl Fixed {
    pub fn reason(self) -> &'static str {
        match self {
            Self::FirstValue => "it gives a variable its first value",
            Self::VariableNeeded => "a later step would find a variable with no value",
            Self::ResultNeeded => "the procedure would end with no result",
            Self::NothingFollows => "no step follows, so skipping it would change nothing",
        }
    }
}
