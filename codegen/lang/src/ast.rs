//! Rule files as they were written, before names and types are resolved.

use std::time::Duration;

use crate::source::Span;

#[derive(Debug, Clone, Default)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum File {
    Rules { spec: Spec, nodes: Vec<Name>, clauses: Vec<Clause> },
    Vocabulary { title: String, declarations: Vec<Declaration> },
}

/// The `spec` line of a rule file.
#[derive(Debug, Clone, Default)]
pub struct Spec {
    /// "TS" or "TR".
    pub series: String,
    pub number: String,
    /// Without the V.
    pub version: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Clause {
    pub(crate) number: Name,
    /// The spec, if another, and the number that it had in earlier texts.
    pub(crate) former: Vec<(Option<String>, String)>,
    /// From the `clause` line to the last step.
    pub(crate) span: Span,
    pub(crate) blocks: Vec<Block>,
}

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) header: Header,
    /// The header line as a step: its marks, its conditions and its list.
    pub(crate) lead: Step,
}

#[derive(Debug)]
pub(crate) enum Header {
    Handler {
        events: Vec<Name>,
        bindings: Vec<(Name, Expr)>,
        guard: Option<Expr>,
    },
    Procedure {
        name: Name,
        parameters: Vec<Parameter>,
        result: Option<(Option<Name>, TypeName)>,
    },
    Define {
        name: Name,
        parameters: Vec<Parameter>,
        value: Expr,
    },
    Definitions,
    /// It has a syntax error; this may be its name.
    Broken(Name),
}

pub(crate) type Parameter = (Name, TypeName);

#[derive(Debug, Clone)]
pub(crate) enum TypeName {
    Plain(Name),
    List(Box<TypeName>),
    Maybe(Box<TypeName>),
}

/// How a step stands to the text of the specification.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Label {
    /// `4)`: the step with this label.
    Numbered(String),
    /// `-)`: a requirement or dash item that has no label.
    Unlabelled,
    /// `+)`: a step that the text lacks.
    Added,
    /// A block's header or a `then` line: the words that lead in to a list.
    Lead,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Marks {
    pub deviation: Option<String>,
    pub unsupported: Option<String>,
    /// Holds the reason, which may be empty.
    pub informative: Option<String>,
    /// Somebody has yet to bring the step in line with its text.
    pub review: Option<String>,
    /// The text really has this label here.
    pub sic: bool,
}

#[derive(Debug)]
pub(crate) struct Step {
    /// Its index in the program's steps, which are numbered in the order of the text.
    pub(crate) id: usize,
    pub(crate) content: Content,
    /// The children that `any below` or `all below` speaks of.
    pub(crate) conditions: Vec<Step>,
    pub(crate) children: Vec<Step>,
}

#[derive(Debug)]
pub(crate) enum Content {
    Sentences(Vec<Sentence>),
    Condition(Option<Expr>),
    /// It has a syntax error.
    Broken,
}

#[derive(Debug)]
pub(crate) struct Sentence {
    pub(crate) heads: Vec<(Head, Span)>,
    pub(crate) actions: Vec<(Action, Span)>,
}

#[derive(Debug)]
pub(crate) enum Head {
    If(Expr),
    Otherwise(Option<Expr>),
    For { item: Name, list: Expr, filter: Option<Expr> },
    Upon(Wait),
}

#[derive(Debug)]
pub(crate) struct Wait {
    /// `2xx`, `ACK` and so on, or a timer if there is no subject.
    pub(crate) what: Name,
    pub(crate) subject: Option<Expr>,
    pub(crate) binding: Option<Name>,
}

#[derive(Debug)]
pub(crate) enum Action {
    Assign { place: Expr, value: Expr, with: Vec<With> },
    Add { item: Expr, place: Expr },
    Remove { item: Expr, place: Expr },
    Clear(Expr),
    Send { message: Expr, with: Vec<With> },
    Reject { status: Name, warning: Option<Expr>, with: Vec<With> },
    Start(Name),
    Stop(Option<Name>),
    Return(Expr),
    Await(Wait),
    Treat(Name),
    Call(Call),
}

#[derive(Debug)]
pub(crate) enum With {
    Set(Member, Expr),
    Call(Call),
}

#[derive(Debug, Clone)]
pub(crate) enum Member {
    Field(Name),
    Header(Name),
    /// The name keeps its angle brackets.
    Element(Name),
}

#[derive(Debug, Clone)]
pub(crate) struct Call {
    pub(crate) name: Name,
    pub(crate) spec: Option<String>,
    pub(crate) clause: Option<Name>,
    pub(crate) arguments: Vec<Expr>,
    pub(crate) span: Span,
}

#[derive(Debug, Clone)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Literal {
    Bool(bool),
    Number(u32),
    Duration(Duration),
    Text(String),
    None,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    And,
    Or,
    Is,
    AtLeast,
    AtMost,
    MoreThan,
    LessThan,
    /// The left is an item of the right.
    In,
    Except,
    Else,
    Plus,
    Minus,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    Present,
    Empty,
    Running,
}

#[derive(Debug, Clone)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Warning(u32),
    /// A variable, a word of the vocabulary, or a procedure.
    Call(Call),
    /// With no owner, a header or element of `request`, or a timer.
    Member(Option<Box<Expr>>, Member),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    State(State, Box<Expr>),
    NewRequest {
        method: Name,
        dialog: Option<Box<Expr>>,
    },
    NewResponse {
        status: Name,
        to: Option<Box<Expr>>,
    },
    NewList(TypeName),
    Each {
        item: Name,
        list: Box<Expr>,
        filter: Box<Expr>,
    },
    /// `And` for `all below`, `Or` for `any below`.
    Below(Operator),
    Ran(Name),
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) kind: DeclarationKind,
    pub(crate) doc: String,
    /// The declaration's line, without its documentation.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum DeclarationKind {
    Type {
        parent: Option<Name>,
        from_text: bool,
    },
    Choice {
        values: Vec<String>,
        states: bool,
    },
    Context(TypeName),
    Function {
        parameters: Vec<Parameter>,
        result: Option<TypeName>,
        acts: bool,
    },
    Field {
        owner: Name,
        ty: TypeName,
        settable: bool,
    },
    /// A header, or an element with its angle brackets.
    Slot(TypeName),
    Constant {
        ty: TypeName,
        value: Expr,
        setting: bool,
    },
    Timer {
        owner: Name,
        duration: Expr,
    },
    Event {
        gives: Vec<Name>,
    },
    Warning(String),
    Containers(Vec<String>),
    Define {
        parameters: Vec<Parameter>,
        value: Expr,
    },
}
