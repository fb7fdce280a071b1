//! Checked rules: every name resolved, every value typed, every conversion explicit.

use crate::ast::{Label, Literal, Marks, Operator, Spec};
use crate::probe::{Probe, ProbeId};
use crate::source::Span;
use crate::types::Type;
use crate::vocabulary::Vocabulary;

/// An index into [`Program::steps`].
pub type StepId = usize;
/// An index into [`Program::routines`].
pub type RoutineId = usize;

#[derive(Debug)]
pub struct Program {
    /// False if a line has a syntax error, so that the rest may lack something.
    pub is_whole: bool,
    pub vocabulary: Vocabulary,
    pub clauses: Vec<Clause>,
    /// In the order of the files.
    pub steps: Vec<StepInfo>,
    pub routines: Vec<Routine>,
    /// For each event that has handlers, those handlers in the order in which they are tried.
    pub handlers: Vec<(String, Vec<RoutineId>)>,
    pub mentions: Vec<Mention>,
    pub probes: Vec<Probe>,
}

/// Something that a rule names, for holding it against its text and for following references.
#[derive(Debug, Clone)]
pub struct Mention {
    pub routine: RoutineId,
    /// `None` in the vocabulary.
    pub step: Option<StepId>,
    pub span: Span,
    pub what: Mentioned,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Mentioned {
    /// The status of a response that the step makes.
    Status(u16),
    Warning(u32),
    /// Without its angle brackets.
    Element(String),
    Header(String),
    Timer(String),
    Call(RoutineId),
    /// The number in a call such as `name@1.2`, and the clause that it names.
    Clause(usize),
    /// The path in `step 1.a ran`, and the step that it names.
    Step(StepId),
    /// The documentation of a word or a field that the step uses, if it may name an element or a
    /// header that the word stands for.
    Meaning(String),
}

impl Program {
    /// The steps of a clause, its lead-ins and added steps included.
    pub fn steps_of(&self, clause: usize) -> std::ops::Range<StepId> {
        self.steps.partition_point(|step| step.clause < clause)
            ..self.steps.partition_point(|step| step.clause <= clause)
    }

    /// The step, then each step that it is under.
    pub fn lineage(&self, step: StepId) -> impl Iterator<Item = StepId> {
        std::iter::successors(Some(step), |&step| self.steps[step].parent)
    }

    /// "TS 29.379 12.2.1 step 4 b ii"
    pub fn place(&self, step: StepId) -> String {
        self.steps[step].place(&self.clauses[self.steps[step].clause].name())
    }

    pub fn clause_of(&self, routine: RoutineId) -> Option<usize> {
        self.routines[routine].lead.map(|lead| self.steps[lead].clause)
    }

    /// The steps of other clauses that call this one.
    pub fn callers(&self, clause: usize) -> Vec<StepId> {
        let calls = self.mentions.iter().filter(|mention| {
            matches!(mention.what, Mentioned::Call(id) if self.clause_of(id) == Some(clause))
        });
        let steps =
            calls.filter_map(|call| call.step).filter(|&id| self.steps[id].clause != clause);
        steps.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }
}

#[derive(Debug, Clone)]
pub struct Clause {
    pub spec: Spec,
    pub number: String,
    pub number_span: Span,
    /// The spec and the number that it had in earlier texts.
    pub former: Vec<(String, String)>,
    /// The kinds of node on which its handlers take events. Empty for all.
    pub nodes: Vec<String>,
    /// From the `clause` line to the last step.
    pub span: Span,
}

impl Clause {
    /// "TS 29.379 12.2.1"
    pub fn name(&self) -> String {
        format!("{} {} {}", self.spec.series, self.spec.number, self.number)
    }
}

#[derive(Debug, Clone)]
pub struct StepInfo {
    /// An index into [`Program::clauses`].
    pub clause: usize,
    pub parent: Option<StepId>,
    /// Which of the clause's labelled lists it is in, or follows; from 1.
    pub list: usize,
    /// "4.b.ii". A step with no label of its own has the path of the step that it is under.
    pub path: String,
    pub label: Label,
    pub marks: Marks,
    pub has_code: bool,
    /// Its own logical line, and that together with all that is under it.
    pub span: Span,
    pub extent: Span,
}

impl StepInfo {
    /// "TS 29.379 12.2.1 step 4 b ii", given the clause's name.
    pub fn place(&self, clause: &str) -> String {
        let list = if self.list > 1 { format!(" list {}", self.list) } else { String::new() };
        let step = format!("{list} step {}", self.path.replace('.', " "));
        match (&self.label, self.path.is_empty()) {
            (Label::Lead, true) => clause.into(),
            (Label::Unlabelled, true) => format!("{clause}, unlabelled step"),
            (Label::Added, true) => format!("{clause}, added step"),
            (Label::Unlabelled, false) => format!("{clause}{step}, unlabelled item"),
            (Label::Added, false) => format!("{clause}{step}, added step"),
            (Label::Numbered(_) | Label::Lead, _) => format!("{clause}{step}"),
        }
    }
}

/// A procedure, a `define` or a handler.
#[derive(Debug, Clone)]
pub struct Routine {
    pub name: String,
    /// The step that is its header. `None` for a `define` of the vocabulary.
    pub lead: Option<StepId>,
    /// A handler gives true unless its `when` turns the event down.
    pub is_handler: bool,
    /// The declared parameters, then the context words that it takes from its caller.
    pub parameters: Vec<(String, Type)>,
    pub declared: usize,
    pub result: Type,
    /// Whether it, or something that it calls, has an `await`.
    pub waits: bool,
    /// The steps that some `step ... ran` asks about.
    pub remembered: Vec<StepId>,
    pub body: Vec<Stmt>,
}

#[derive(Debug, Clone)]
pub enum Stmt {
    /// The statements that follow belong to this step.
    Step(StepId),
    /// The step's condition held, or it has none.
    Ran(StepId),
    /// Stands right before the action that it watches, if it has one.
    Probe(ProbeId),
    /// A variable that the branches of the next `If` assign.
    Declare(String, Type),
    Let(String, Expr),
    Assign(String, Expr),
    Change(Change),
    Do(Expr),
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    For {
        item: String,
        list: Expr,
        body: Vec<Stmt>,
    },
    Upon {
        wait: Wait,
        captures: Vec<String>,
        body: Vec<Stmt>,
    },
    Await(Wait),
    Send(Expr),
    Reject(Expr),
    Return(Option<Expr>),
    StartTimer {
        timer: String,
        owner: Expr,
        duration: Expr,
    },
    StopTimer {
        timer: String,
        owner: Expr,
    },
    /// Offers the request to these handlers. `certain` if the last takes whatever comes.
    Treat {
        calls: Vec<Expr>,
        certain: bool,
    },
}

#[derive(Debug, Clone)]
pub struct Change {
    pub kind: ChangeKind,
    pub owner: Expr,
    pub member: Member,
    pub value: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChangeKind {
    Set,
    Add,
    Remove,
}

#[derive(Debug, Clone)]
pub enum Member {
    /// The owner itself, a list in a variable.
    Itself,
    Field(String),
    Header(String),
    /// Without its angle brackets.
    Element(String),
}

#[derive(Debug, Clone)]
pub struct Wait {
    pub what: Awaited,
    /// The message, or the owner of the timer.
    pub subject: Expr,
    pub binding: Option<String>,
}

#[derive(Debug, Clone)]
pub enum Awaited {
    /// A response whose status is in this range, both ends included.
    Response(u16, u16),
    Ack,
    Prack,
    Expiry(String),
}

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    /// Has been reported. No checked program holds one.
    Wrong,
    Literal(Literal),
    Variable(String),
    Constant(String),
    Setting(String),
    Warning(u32),
    Word(String, Vec<Expr>),
    Call(RoutineId, Vec<Expr>),
    /// A call that rejects on every path, and so never returns.
    Diverges(Box<Expr>),
    Member(Box<Expr>, Member),
    Not(Box<Expr>),
    /// Comparisons have operands of one type, but for `In` and `Except`, whose item may be absent.
    Binary(Operator, Box<Expr>, Box<Expr>),
    IsPresent(Box<Expr>),
    IsEmpty(Box<Expr>),
    IsRunning(String, Box<Expr>),
    Count(Box<Expr>),
    NewRequest(String, Option<Box<Expr>>),
    NewResponse(u16, Box<Expr>),
    NewList,
    /// A message, and statements that fill it in under the name [`DRAFT`].
    With(Box<Expr>, Vec<Stmt>),
    Each {
        item: String,
        list: Box<Expr>,
        filter: Box<Expr>,
    },
    /// A condition whose outcome is recorded under its step.
    Tested(StepId, Box<Expr>),
    /// A Bool that a test build watches, and may negate.
    Probed(ProbeId, Box<Expr>),
    Ran(StepId),
    /// A present value where one that may be absent is wanted.
    Some(Box<Expr>),
    /// A value that must be there. If it is not, the run ends: with 400 if the request lacks it.
    Need {
        value: Box<Expr>,
        what: String,
        from_peer: bool,
    },
    /// A value, or one that may be absent, as a type that it is a kind of.
    Widen(Box<Expr>),
}

/// No rule can use this name, since none ends in an underscore.
pub const DRAFT: &str = "draft_";

impl ExprKind {
    pub(crate) fn typed(self, ty: Type) -> Expr {
        Expr { kind: self, ty }
    }
}

impl Expr {
    pub(crate) const WRONG: Self = Self { kind: ExprKind::Wrong, ty: Type::Unknown };

    pub(crate) fn boolean(value: bool) -> Self {
        ExprKind::Literal(Literal::Bool(value)).typed(Type::Bool)
    }

    pub(crate) fn negated(self) -> Self {
        match self.kind {
            ExprKind::Not(inner) => *inner,
            _ => ExprKind::Not(Box::new(self)).typed(Type::Bool),
        }
    }
}
