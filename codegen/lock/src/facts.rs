//! The facts in a step's prose against those in its rule.
//!
//! Prose and rule do not always put a fact in the same step: a condition may stand in the parent,
//! a detail in a clause that is called. So a fact of the prose is looked for in all that the step
//! reaches, and a fact of the rule in the prose around the step. That keeps false alarms rare, and
//! a changed digit or name still shows from both sides.

use std::collections::BTreeSet;
use std::fmt;

use shall_lang::Diagnostics;
use shall_lang::ast::Label;
use shall_lang::ir::{Mention, Mentioned, Program, RoutineId, StepId};
use shall_spec::{Source, StatusCode, Usage, facts};

use crate::Library;
use crate::file::Lock;
use crate::structure::pair_steps;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fact {
    Status(u16),
    Warning(u32),
    Element(String),

    Header(String),
    Timer(String),
    /// A spec and a clause.
    Clause(String, String),
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Status(code) => write!(f, "status {code}"),
            Self::Warning(code) => write!(f, "warning {code}"),
            Self::Element(name) => write!(f, "<{name}>"),
            Self::Header(name) => write!(f, "the {name} header"),
            Self::Timer(name) => write!(f, "timer {name}"),
            Self::Clause(spec, number) => write!(f, "clause {number} of {spec}"),
        }
    }
}

impl Fact {
    /// Whether a rule that has `self` has what the prose means by `wanted`.
    fn meets(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            (Self::Header(own), Self::Header(wanted)) => own.eq_ignore_ascii_case(wanted),
            (Self::Clause(spec, own), Self::Clause(other, wanted)) => {
                spec == other
                    && own
                        .strip_prefix(wanted.as_str())
                        .is_some_and(|r| r.is_empty() || r.starts_with('.'))
            }
            _ => self == wanted,
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

/// What a text names. A status counts if `wanted` likes the way that it is used.
pub(crate) fn in_prose(text: &str, spec: &str, wanted: fn(Usage) -> bool) -> Vec<Fact> {
    let found = facts(text);
    let statuses = found.statuses.iter().filter(|status| wanted(status.usage));
    // "A 2xx response" demands no code, and allows each of its class.
    let statuses = statuses.flat_map(|status| match status.code {
        StatusCode::Exact(code) => code..code + 1,
        StatusCode::Class(class) if wanted(Usage::Mentioned) => {
            u16::from(class) * 100..u16::from(class) * 100 + 100
        }
        StatusCode::Class(_) => 0..0,
    });
    let statuses = statuses.map(Fact::Status);
    let clauses = found.citations.iter().filter_map(|cited| match &cited.source {
        None => Some(Fact::Clause(spec.into(), cited.clause.clone())),
        Some(Source::Spec(other)) => Some(Fact::Clause(other.clone(), cited.clause.clone())),
        Some(_) => None,
    });
    (statuses.chain(found.warnings.iter().map(|warning| Fact::Warning(warning.code.into()))))
        .chain(found.elements.iter().cloned().map(Fact::Element))
        .chain(found.headers.iter().cloned().map(Fact::Header))
        .chain(found.timers.iter().cloned().map(Fact::Timer))
        .chain(clauses)
        .collect()
}

type Facts = BTreeSet<Fact>;

/// The facts that the rules name.
struct Named<'a> {
    program: &'a Program,
    by_step: Vec<Vec<&'a Mention>>,
    /// Each routine's own facts, and those of all that it calls.
    by_routine: Vec<Facts>,
}

impl<'a> Named<'a> {
    fn new(program: &'a Program) -> Self {
        let mut by_step = vec![Vec::new(); program.steps.len()];
        let mut own = vec![Vec::new(); program.routines.len()];
        for mention in &program.mentions {
            own[mention.routine].push(mention);
            mention.step.into_iter().for_each(|step| by_step[step].push(mention));
        }
        let mut named = Self { program, by_step, by_routine: vec![Facts::new(); own.len()] };
        let mut done = vec![false; own.len()];
        (0..own.len()).for_each(|id| named.gather(id, &own, &mut done));
        named
    }

    fn gather(&mut self, id: RoutineId, own: &[Vec<&Mention>], done: &mut [bool]) {
        if std::mem::replace(&mut done[id], true) {
            return;
        }
        for mention in &own[id] {
            if let Mentioned::Call(callee) = mention.what {
                self.gather(callee, own, done);
            }
        }
        self.by_routine[id] = own[id].iter().flat_map(|mention| self.reached(mention)).collect();
    }

    fn stated(&self, mention: &Mention) -> Option<Fact> {
        Some(match &mention.what {
            Mentioned::Status(code) => Fact::Status(*code),
            Mentioned::Warning(code) => Fact::Warning(*code),
            Mentioned::Element(name) => Fact::Element(name.clone()),
            Mentioned::Header(name) => Fact::Header(name.clone()),
            Mentioned::Timer(name) => Fact::Timer(name.clone()),
            Mentioned::Clause(index) => {
                let clause = &self.program.clauses[*index];
                Fact::Clause(clause.spec.number.clone(), clause.number.clone())
            }
            Mentioned::Call(_) | Mentioned::Step(_) | Mentioned::Meaning(_) => return None,
        })
    }

    fn reached(&self, mention: &Mention) -> Vec<Fact> {
        match &mention.what {
            Mentioned::Call(callee) => self.by_routine[*callee].iter().cloned().collect(),
            Mentioned::Meaning(doc) => in_prose(doc, "", |_| false),
            Mentioned::Warning(code) => vec![Fact::Warning(*code), Fact::Header("Warning".into())],
            Mentioned::Element(name) => {
                vec![Fact::Element(name.clone()), Fact::Header("Content-Type".into())]
            }
            _ => self.stated(mention).into_iter().collect(),
        }
    }

    /// What the steps that call a clause say, and which clauses they are in: its prose often
    /// restates the occasion on which it is called.
    fn occasions(&self, clause: usize) -> Facts {
        let mut facts = Facts::new();
        for caller in self.program.callers(clause) {
            let mentions = self.program.lineage(caller).flat_map(|step| &self.by_step[step]);
            facts.extend(mentions.filter_map(|mention| self.stated(mention)));
            let clause = &self.program.clauses[self.program.steps[caller].clause];
            facts.insert(Fact::Clause(clause.spec.number.clone(), clause.number.clone()));
        }
        facts.retain(|fact| !matches!(fact, Fact::Status(_) | Fact::Warning(_)));
        facts
    }

    fn reach_of(&self, steps: impl Iterator<Item = StepId>) -> Facts {
        steps
            .flat_map(|step| &self.by_step[step])
            .flat_map(|mention| self.reached(mention))
            .collect()
    }
}

/// The step and all that is under it.
fn subtree(program: &Program, id: StepId) -> impl Iterator<Item = StepId> {
    (id..program.steps.len())
        .take_while(move |&step| program.lineage(step).any(|above| above == id))
}

pub(crate) fn check(
    program: &Program,
    lock: &Lock,
    library: &Library,
    diagnostics: &mut Diagnostics,
) {
    let named = Named::new(program);
    for (index, clause) in program.clauses.iter().enumerate() {
        let spec = &clause.spec.number;
        let Some(locked) = lock.clause(spec, &clause.number) else { continue };
        let occasions = named.occasions(index);
        let mut prose = vec![""; program.steps.len()];
        let paired = pair_steps(program, index, locked);
        for (id, text) in paired.iter().zip(library.prose(spec, &clause.number, locked)) {
            id.zip(text).into_iter().for_each(|(id, text)| prose[id] = text);
        }
        let lists = library.spec(spec).and_then(|document| document.clause(&clause.number));
        let (lists, notes) = lists.map_or((&[][..], &[][..]), |text| (&text.lists, &text.notes));
        for id in paired.into_iter().flatten().filter(|&id| !prose[id].is_empty()) {
            let marks = || program.lineage(id).map(|step| &program.steps[step].marks);
            let idle = marks()
                .any(|m| m.informative.is_some() || m.unsupported.is_some() || m.review.is_some());
            if idle || program.steps[id].marks.deviation.is_some() {
                continue;
            }
            let lead_in = lists.get(program.steps[id].list - 1).map_or("", |list| &list.lead_in);
            let comparison = Comparison {
                named: &named,
                library,
                spec,
                id,
                prose: &prose,
                lead_in,
                notes,
                occasions: &occasions,
            };
            for difference in comparison.differences() {
                diagnostics
                    .error(program.steps[id].span, &program.place(id), difference)
                    .help("follow the text, or say why not with `deviation \"reason\"`");
            }
        }
    }
}

/// Whether the text has the words of an element's name, however it spaces them.
fn evokes(text: &str, element: &str) -> bool {
    text.to_lowercase().replace(' ', "").contains(element.trim_end_matches("-ind"))
}

struct Comparison<'a> {
    named: &'a Named<'a>,
    library: &'a Library,
    spec: &'a str,
    id: StepId,
    /// By step.
    prose: &'a [&'a str],
    lead_in: &'a str,
    /// A note often says when to do what a step only allows.
    notes: &'a [String],
    occasions: &'a Facts,
}

impl Comparison<'_> {
    fn differences(&self) -> Vec<String> {
        let (program, id) = (self.named.program, self.id);
        let near = || subtree(program, id).chain(program.lineage(id).skip(1));
        let reach = self.named.reach_of(near());
        let block = program.lineage(id).last().unwrap_or(id);
        let wide = self.named.reach_of(subtree(program, block));
        let around = near().map(|step| self.prose[step]).chain([self.lead_in]);
        let around: Vec<_> = around.flat_map(|text| in_prose(text, self.spec, |_| true)).collect();

        let stated: Facts =
            self.named.by_step[id].iter().filter_map(|m| self.named.stated(m)).collect();
        let own = in_prose(self.prose[id], self.spec, |_| true);
        let mut strays: Vec<_> =
            stated.iter().filter(|fact| !own.iter().any(|w| fact.meets(w))).collect();
        let below = subtree(program, id).flat_map(|step| &self.named.by_step[step]);
        let below: Facts = below.filter_map(|mention| self.named.stated(mention)).collect();
        let is_around = |fact: &Fact| around.iter().any(|wanted| fact.meets(wanted));
        let mut differences = Vec::new();
        for wanted in in_prose(self.prose[id], self.spec, |usage| usage == Usage::Sent) {
            let has = |facts: &Facts| facts.iter().any(|fact| fact.meets(&wanted));
            if has(&stated) || !self.is_checked(&wanted) {
                continue;
            }
            let instead = strays.iter().position(|fact| fact.is_like(&wanted));
            let exact = matches!(wanted, Fact::Status(_) | Fact::Warning(_));
            // A header or a clause that the text names is often dealt with by what the step calls.
            let is_met = match wanted {
                Fact::Header(_) | Fact::Clause(..) => {
                    has(&self.named.reach_of(subtree(program, id)))
                }
                _ => !exact && has(&below),
            };
            // "Send the 403" and "as checked in clause 5" speak of what an earlier step did.
            let looks_back =
                matches!(wanted, Fact::Status(_) | Fact::Clause(..) | Fact::Timer(_)) && has(&wide);
            let has_own = exact && stated.iter().any(|fact| fact.is_like(&wanted));
            match instead {
                Some(at) if !is_met && !self.is_paraphrased(strays[at]) => {
                    differences.push(format!(
                        "the text has {wanted}, and the rule has {}",
                        strays.remove(at)
                    ));
                }
                _ if !has_own && (has(&reach) || looks_back || has(self.occasions)) => {}
                _ => differences.push(format!("the text has {wanted}, and the rule does not")),
            }
        }
        // Prose has many ways to speak of a header or a clause, so only these can be told to have
        // been made up.
        let made_up = strays.into_iter().filter(|fact| match fact {
            Fact::Status(_) | Fact::Warning(_) => !is_around(fact),
            Fact::Element(name) => {
                let notes = self
                    .notes
                    .iter()
                    .map(String::as_str)
                    .filter(|_| self.prose[id].contains(" may "));
                let mut texts =
                    near().map(|step| self.prose[step]).chain([self.lead_in]).chain(notes);
                name.ends_with("-ind") && !texts.any(|text| evokes(text, name))
            }
            _ => false,
        });
        differences
            .extend(made_up.map(|fact| format!("the rule has {fact}, and the text does not")));
        differences
    }

    /// "An emergency indication" is `<emergency-ind>`.
    fn is_paraphrased(&self, fact: &Fact) -> bool {
        let Fact::Element(name) = fact else { return false };
        let spoken = name.strip_suffix("-ind").map(|stem| format!("{stem}indication"));
        spoken.is_some_and(|spoken| evokes(self.prose[self.id], &spoken))
    }

    /// Whether a rule could name this at all.
    fn is_checked(&self, fact: &Fact) -> bool {
        let program = self.named.program;
        match fact {
            Fact::Element(name) => !program.vocabulary.containers.contains(&format!("<{name}>")),
            Fact::Clause(spec, number) => {
                let own = program.steps[self.id].clause;
                let is_it = |clause: &shall_lang::ir::Clause| {
                    clause.spec.number == *spec && clause.number == *number
                };
                match program.clauses.iter().position(is_it) {
                    Some(index) => index != own && self.can_be_called(index),
                    None => {
                        let text =
                            self.library.spec(spec).and_then(|document| document.clause(number));
                        let is_annex = !number.starts_with(|c: char| c.is_ascii_digit());
                        text.is_some_and(|text| {
                            let is_data = text.title.contains("Stored") || text.title == "Syntax";
                            !is_annex && !text.lists.is_empty() && !is_data
                        })
                    }
                }
            }
            _ => true,
        }
    }

    /// A clause that only has handlers or definitions is cited, and never called.
    fn can_be_called(&self, clause: usize) -> bool {
        let program = self.named.program;
        let own = (0..program.routines.len()).filter(|&id| program.clause_of(id) == Some(clause));
        own.map(|id| &program.routines[id])
            .any(|routine| !routine.is_handler && !routine.name.is_empty())
            && program.steps_of(clause).any(|id| program.steps[id].label != Label::Lead)
    }
}
