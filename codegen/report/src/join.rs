//! The specs' steps, joined to the rules' steps. The text decides what there is to count.

use std::collections::{BTreeSet, HashMap};

use shall_lang::Sources;
use shall_lang::ir::{Program, StepId};
use shall_lock::{
    Library, Lock, LockedClause, Outline, Scope, SpecScope, freshness, pair_steps, reading_order,
};

use crate::mutation::Verdicts;
use crate::status::{name, rule_steps};
use crate::{Clause, Exclusion, Kind, Record, Report, Role, Spec, Status, Step, Test, Totals};

/// The role of a clause that the scope file gives none.
const COMMON: &str = "common";

pub struct Inputs<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub lock: &'a Lock,
    pub scope: &'a Scope,
    pub library: Option<&'a Library>,
    pub record: &'a Record,
    pub verdicts: &'a Verdicts,
}

struct Joiner<'a> {
    inputs: &'a Inputs<'a>,
    /// By [`StepId`].
    rows: Vec<Step>,
    /// The id of each step that has been joined.
    ids: HashMap<StepId, String>,
    notes: Vec<String>,
}

impl Report {
    /// The report for those clauses, by spec and number, that `wanted` takes.
    pub fn of(inputs: &Inputs<'_>, wanted: impl Fn(&str, &str) -> bool) -> Self {
        let Inputs { program, record, .. } = inputs;
        let (rows, notes) = (rule_steps(inputs), notes_on(record));
        let mut joiner = Joiner { inputs, rows, ids: HashMap::new(), notes };
        let mut scopes = inputs.scope.specs.clone();
        for clause in &program.clauses {
            if scopes.iter().all(|scope| scope.number != clause.spec.number) {
                scopes.push(SpecScope { number: clause.spec.number.clone(), ..Default::default() });
            }
        }
        let (mut specs, mut joined) = (Vec::new(), Vec::new());
        for scope in &scopes {
            let (spec, clauses) = joiner.spec(scope, |number| wanted(&scope.number, number));
            specs.extend((!clauses.is_empty() || !spec.out_of_scope.is_empty()).then_some(spec));
            joined.extend(clauses);
        }
        let with_callers = joined.into_iter().map(|(rule, clause)| {
            let callers = rule.into_iter().flat_map(|index| program.callers(index));
            Clause { callers: callers.map(|step| joiner.ids[&step].clone()).collect(), ..clause }
        });
        let clauses: Vec<_> = with_callers.collect();
        let steps = || clauses.iter().flat_map(|clause| &clause.steps);
        let tests = record.tests.iter().map(|test| Test {
            name: test.name.clone(),
            suite: test.suite.clone(),
            location: test.location.clone(),
        });
        Self {
            rules: inputs.sources.fingerprint(),
            notes: joiner.notes,
            totals: Totals::of_spec(steps()),
            added: Totals::of(steps().filter(|step| step.kind == Kind::Added)),
            specs,
            tests: tests.collect(),
            clauses,
        }
    }
}

fn notes_on(record: &Record) -> Vec<String> {
    let left_out = [
        (record.of_other_rules, "they ran other rules than today's"),
        (record.of_changed_tests, "the tests have been changed or removed since"),
    ];
    let notes = left_out.into_iter().filter(|(count, _)| *count > 0).map(|(count, why)| {
        format!("Recorded test runs that do not count: {count}, as {why}. Run `cargo test` again.")
    });
    let none = "There is no record of tests for these rules, so no step counts as tested. \
        `cargo test` makes one.";
    record.tests.is_empty().then(|| none.to_owned()).into_iter().chain(notes).collect()
}

impl Joiner<'_> {
    /// A spec and its clauses, each with the index of its rule.
    fn spec(
        &mut self,
        scope: &SpecScope,
        wanted: impl Fn(&str) -> bool,
    ) -> (Spec, Vec<(Option<usize>, Clause)>) {
        let (Inputs { program, lock, library, sources, .. }, spec) = (self.inputs, &scope.number);
        let document = library.and_then(|library| library.spec(spec));
        let current = document.and_then(|d| Some(Outline::of(d.version?, &d.clauses)));
        let outline = current.as_ref().or(lock.outlines.get(spec)).filter(|_| !scope.rules_only);
        let own = program.clauses.iter().enumerate().filter(|(_, c)| c.spec.number == *spec);
        let followed = own.clone().next().map(|(_, clause)| &clause.spec);
        let rules: HashMap<_, _> = own.map(|(index, clause)| (&*clause.number, index)).collect();
        if outline.is_none() && !scope.rules_only {
            self.notes.push(format!(
                "The lock has no outline of {spec}, so only its clauses with rules are counted. \
                 List it in scope.toml and run `shall lock --specs DIR`."
            ));
        }

        let all = outline.into_iter().flat_map(Outline::numbers).chain(rules.keys().copied());
        let mut numbers: Vec<_> = all.collect::<BTreeSet<_>>().into_iter().collect();
        numbers.sort_by_cached_key(|number| reading_order(number));
        let (mut clauses, mut left_out) = (Vec::new(), HashMap::new());
        for number in numbers {
            let (rule, part) = (rules.get(number).copied(), scope.part_of(number));
            let text = document.and_then(|document| document.clause(number));
            let steps = match rule {
                Some(index) => self.with_rule(index),
                None => without_rule(spec, number, outline, text),
            };
            if !wanted(number) {
                continue;
            }
            if let Some(reason) = part.and_then(|part| part.out.as_ref()).filter(|_| rule.is_none())
            {
                *left_out.entry(reason).or_insert(0) += steps.len();
                continue;
            }
            let clause = Clause {
                spec: spec.clone(),
                number: number.into(),
                title: text.map(|text| text.title.clone()),
                role: part.and_then(|part| part.role.clone()).unwrap_or(COMMON.into()),
                rule: rule.map(|index| sources.location(program.clauses[index].span)),
                callers: Vec::new(),
                totals: Totals::of_spec(&steps),
                steps,
            };
            clauses.push((rule, clause));
        }

        let out_of_scope = scope.parts.iter().filter_map(|part| {
            let (reason, steps) = left_out.remove_entry(part.out.as_ref()?)?;
            Some(Exclusion { reason: reason.clone(), clauses: part.clauses.clone(), steps })
        });
        let version = followed.map(|spec| &spec.version).or(outline.map(|own| &own.version));
        let spec = Spec {
            number: spec.clone(),
            name: format!("{} {spec}", followed.map_or("TS", |spec| &spec.series)),
            version: version.or(scope.version.as_ref()).cloned().unwrap_or_default(),
            title: scope.title.clone(),
            document: current.as_ref().map(|outline| outline.version.clone()),
            totals: Totals::of_spec(clauses.iter().flat_map(|(_, clause)| &clause.steps)),
            roles: roles(scope, &clauses),
            out_of_scope: out_of_scope.collect(),
        };
        (spec, clauses)
    }

    /// The rule's own lines in their order, with the text's steps that it lacks among them.
    fn with_rule(&mut self, index: usize) -> Vec<Step> {
        let Inputs { program, lock, .. } = self.inputs;
        let (clause, own) = (&program.clauses[index], program.steps_of(index));
        let rows = own.clone().map(|id| (Some(id), std::mem::take(&mut self.rows[id])));
        let mut rows: Vec<_> = rows.collect();
        let locked = lock.clause(&clause.spec.number, &clause.number);
        let paired = locked.map(|locked| pair_steps(program, index, locked)).unwrap_or_default();
        for (_, row) in
            rows.iter_mut().filter(|(id, r)| r.kind == Kind::Spec && !paired.contains(id))
        {
            (row.status, row.reason) = (Status::Stale, Some("the lock lacks this step".into()));
        }
        if let Some(locked) = locked {
            self.add_text(index, locked, &paired, &mut rows);
        }
        let (ids, mut rows): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        name(&mut rows);
        self.ids
            .extend(ids.iter().zip(&rows).filter_map(|(id, row)| Some(((*id)?, row.id.clone()))));
        rows
    }

    fn add_text(
        &self,
        index: usize,
        locked: &LockedClause,
        paired: &[Option<StepId>],
        rows: &mut Vec<(Option<StepId>, Step)>,
    ) {
        let (clause, library) = (&self.inputs.program.clauses[index], self.inputs.library);
        let (spec, number, absent) = (&clause.spec.number, &clause.number, Default::default());
        let document = library.and_then(|library| library.spec(spec));
        let text = document.and_then(|document| document.clause(number)).unwrap_or(&absent);
        let freshness = document.map(|document| freshness(locked, document, text));
        let prose = library.map(|library| library.prose(spec, number, locked)).unwrap_or_default();
        let unlocked = freshness.iter().flat_map(|freshness| &freshness.unlocked);
        let mut unlocked = unlocked.copied().peekable();
        let new_step = |new: usize| {
            let step = &text.steps[new];
            (None, missing(spec, number, (step.list, &step.path), Some(step)))
        };

        let mut next = 0;
        for (at, entry) in locked.steps.iter().enumerate() {
            let now = freshness.as_ref().and_then(|freshness| freshness.steps[at]).map(|(n, _)| n);
            while let Some(new) = unlocked.next_if(|&new| Some(new) < now) {
                rows.insert(next, new_step(new));
                next += 1;
            }
            match paired[at].and_then(|id| rows.iter().position(|(own, _)| *own == Some(id))) {
                Some(position) => next = position,
                None => rows
                    .insert(next, (None, missing(spec, number, (entry.list, &entry.path), None))),
            }
            let row = &mut rows[next].1;
            row.list = entry.list;
            row.text = prose.get(at).copied().flatten().map(str::to_owned);
            if freshness.as_ref().is_some_and(|freshness| freshness.is_stale(locked, at)) {
                let why = if now.is_some() { "has changed it" } else { "no longer has it" };
                (row.status, row.reason) = (Status::Stale, Some(format!("the document {why}")));
                if let Some(now) = now.map(|now| &text.steps[now]) {
                    (row.list, row.path, row.text) =
                        (now.list, now.path.clone(), Some(now.text.clone()));
                }
            }
            next += 1;
        }
        rows.splice(next..next, unlocked.map(new_step));

        // The words that lead in to a list go beside the header above its first step.
        for (list, words) in (1..).zip(&text.lists) {
            let is_first =
                |row: &Step| row.kind == Kind::Spec && row.list == list && !row.path.is_empty();
            let first = rows.iter().find(|(_, row)| is_first(row)).and_then(|(id, _)| *id);
            let lead = first.and_then(|id| self.inputs.program.steps[id].parent);
            let is_lead = |(id, row): &&mut (_, Step)| *id == lead && row.kind == Kind::Header;
            if let Some((_, row)) = rows.iter_mut().find(is_lead) {
                row.text = Some(words.lead_in.clone());
            }
        }
    }
}

fn without_rule(
    spec: &str,
    number: &str,
    outline: Option<&Outline>,
    text: Option<&shall_spec::Clause>,
) -> Vec<Step> {
    let places = outline.into_iter().flat_map(|outline| outline.steps(number)).enumerate();
    let text = |at: usize| text?.steps.get(at);
    let mut rows: Vec<_> =
        places.map(|(at, place)| missing(spec, number, place, text(at))).collect();
    name(&mut rows);
    rows
}

fn missing(
    spec: &str,
    number: &str,
    (list, path): (usize, &str),
    text: Option<&shall_spec::Step>,
) -> Step {
    Step {
        spec: spec.into(),
        clause: number.into(),
        list,
        path: path.into(),
        depth: path.split('.').count(),
        text: text.map(|step| step.text.clone()),
        ..Step::default()
    }
}

fn roles(scope: &SpecScope, clauses: &[(Option<usize>, Clause)]) -> Vec<Role> {
    let mut names: Vec<&str> = Vec::new();
    for name in scope.parts.iter().filter_map(|part| part.role.as_deref()).chain([COMMON]) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let role = |name: &str| {
        let own = clauses.iter().filter(|(_, clause)| clause.role == name);
        Role { name: name.into(), totals: Totals::of_spec(own.flat_map(|(_, c)| &c.steps)) }
    };
    names.into_iter().map(role).filter(|role| role.totals.steps > 0).collect()
}
