//! The report, as every format reads it.

use serde::{Deserialize, Serialize};

use crate::Totals;

#[derive(Debug)]
pub struct Report {
    /// The fingerprint of the rules.
    pub rules: String,
    /// What the reader should know before trusting the numbers.
    pub notes: Vec<String>,
    pub totals: Totals,
    /// The same for the steps that the rules add to the text.
    pub added: Totals,
    pub specs: Vec<Spec>,
    pub clauses: Vec<Clause>,
    pub tests: Vec<Test>,
}

#[derive(Debug, Serialize)]
pub struct Spec {
    pub number: String,
    /// "TS 29.379"
    pub name: String,
    pub version: String,
    pub title: String,
    /// The version of the user's document, if there is one.
    pub document: Option<String>,
    pub totals: Totals,
    pub roles: Vec<Role>,
    pub out_of_scope: Vec<Exclusion>,
}

#[derive(Debug, Serialize)]
pub struct Role {
    pub name: String,
    pub totals: Totals,
}

#[derive(Debug, Serialize)]
pub struct Exclusion {
    pub reason: String,
    /// As the scope file names them.
    pub clauses: Vec<String>,
    pub steps: usize,
}

#[derive(Debug, Serialize)]
pub struct Clause {
    pub spec: String,
    pub number: String,
    pub title: Option<String>,
    pub role: String,
    /// "file:line"
    pub rule: Option<String>,
    /// The ids of the steps that call it.
    pub callers: Vec<String>,
    pub totals: Totals,
    /// In the order of the rule.
    #[serde(skip)]
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Step {
    /// "29.379/12.2.1/4.b.ii"
    pub id: String,
    pub spec: String,
    pub clause: String,
    pub list: usize,
    pub path: String,
    pub depth: usize,
    pub kind: Kind,
    pub status: Status,
    /// Why it has this status.
    pub reason: Option<String>,
    pub deviation: Option<String>,
    /// The prose, from the user's document.
    pub text: Option<String>,
    /// "file:line"
    pub rule: Option<String>,
    pub code: Option<String>,
    /// The tests that ran it, as indices into the report's tests.
    pub tests: Vec<usize>,
    pub conditions: Vec<Condition>,
    pub mutants: Vec<Mutant>,
    pub unskippable: Vec<Unskippable>,
    /// Whether the compiled rules have code for it.
    #[serde(skip)]
    pub has_code: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A step of the text. Only these count as coverage.
    #[default]
    Spec,
    /// `+)`
    Added,
    /// A block's header, or a `then` line.
    Header,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Tested,
    Untested,
    Informative,
    Unsupported,
    #[default]
    Missing,
    Stale,
}

impl Status {
    pub const ALL: [Self; 6] = [
        Self::Tested,
        Self::Untested,
        Self::Stale,
        Self::Unsupported,
        Self::Informative,
        Self::Missing,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Tested => "tested",
            Self::Untested => "untested",
            Self::Informative => "informative",
            Self::Unsupported => "unsupported",
            Self::Missing => "missing",
            Self::Stale => "stale",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Tested => {
                "A passing test ran its action, or evaluated it if it is only a condition."
            }
            Self::Untested => "It has a rule that no passing test ran.",
            Self::Informative => "It asks for no behaviour of ours: a definition, or void.",
            Self::Unsupported => "It, or a part of it, does not work. The rule says why.",
            Self::Missing => "It is in scope, and has no rule.",
            Self::Stale => "The document's text is not the one that the rule was written for.",
        }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Condition {
    pub code: String,
    /// In how many tests it held, and in how many it did not.
    pub held: usize,
    pub failed: usize,
}

#[derive(Debug, Clone, Serialize)]
pub struct Mutant {
    /// "skip" or "negate"
    pub change: &'static str,
    pub code: String,
    /// `None` until `--mutate` has tried it against today's tests.
    pub verdict: Option<Verdict>,
    /// The test that caught it.
    pub by: Option<usize>,
    /// The value of `SHALL_MUTANT` that switches it on.
    pub switch: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// A test failed.
    Caught,
    /// A test ran past its time limit, which catches the mutant too.
    Hung,
    Survived,
    /// No test gets there, so it survives.
    Unreached,
}

impl Verdict {
    pub fn is_caught(self) -> bool {
        matches!(self, Self::Caught | Self::Hung)
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Unskippable {
    pub code: String,
    pub reason: &'static str,
}

#[derive(Debug, Serialize)]
pub struct Test {
    pub name: String,
    pub suite: String,
    /// "file:line"
    pub location: String,
}

impl Report {
    /// Every row: steps of the text, added steps and headers.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.clauses.iter().flat_map(|clause| &clause.steps)
    }

    /// For each test, the steps that it ran.
    pub fn steps_by_test(&self) -> Vec<Vec<&Step>> {
        let mut table = vec![Vec::new(); self.tests.len()];
        for step in self.steps().filter(|step| step.kind != Kind::Header) {
            step.tests.iter().for_each(|&test| table[test].push(step));
        }
        table
    }
}

impl Step {
    /// "29.379 12.2.1 4.b.ii"
    pub fn name(&self) -> String {
        self.id.replace('/', " ")
    }

    /// The rule's file and line.
    pub fn location(&self) -> Option<(&str, usize)> {
        let (file, line) = self.rule.as_ref()?.rsplit_once(':')?;
        Some((file, line.parse().ok()?))
    }
}
