//! The mechanical part of landing a change: labels, references, placeholders, marks, the lock.

mod edits;
mod steps;

use shall_lang::Sources;
use shall_lang::ir::{Mentioned, Program};
use shall_spec::{ChangeKind, Clause, Part};

use self::edits::Edits;
use crate::file::{Hash, Lock, LockedClause, reading_order};
use crate::impact::{Impact, Revision, Touched};
use crate::structure::bind;
use crate::{Error, Standing, draft};

/// What is to be written. Nothing has been yet.
#[derive(Debug)]
pub struct Applied {
    /// The index of each rule file that changes, with its new text.
    pub files: Vec<(usize, String)>,
    pub lock: Lock,
    /// How many `review` marks are new.
    pub marks: usize,
}

struct Applier<'a> {
    revision: &'a Revision,
    program: &'a Program,
    edits: Edits<'a>,
    /// The clauses that leave the lock, and those that enter it.
    unlocked: Vec<&'a str>,
    locked: Vec<(String, LockedClause)>,
}

pub fn apply(
    impact: &Impact<'_>,
    program: &Program,
    sources: &Sources,
    lock: &Lock,
) -> Result<Applied, Error> {
    let revision = impact.revision;
    let refuse = |why: String| Err(Error::CannotApply(why));
    let Ok(tidy) = shall_lang::format(sources) else {
        return refuse("the rules have syntax errors; see `shall check`".into());
    };
    let own = || program.clauses.iter().filter(|clause| clause.spec.number == revision.spec);
    let Some(followed) = own().next().map(|clause| &clause.spec.version) else {
        return refuse(format!("no rule follows {}", revision.spec));
    };
    if revision.is_whole
        && revision.version.is_some_and(|version| Some(version) < followed.parse().ok())
    {
        return refuse(format!(
            "{} is older than V{followed}, which the rules follow",
            revision.name
        ));
    }

    let mut applier = Applier {
        revision,
        program,
        edits: Edits::new(sources),
        unlocked: Vec::new(),
        locked: Vec::new(),
    };
    for touched in &impact.clauses {
        applier.warnings(touched);
        let Some(index) = touched.rule else {
            applier.new_clause(touched);
            continue;
        };
        let clause = &program.clauses[index];
        let locked = lock.clause(&clause.spec.number, &clause.number);
        let Some((locked, ids)) =
            locked.and_then(|locked| Some((locked, bind(program, index, locked)?)))
        else {
            return refuse(format!(
                "the rule for {} does not match the lock; see `shall check`",
                clause.name()
            ));
        };
        let is_open = |standing| matches!(standing, Some(Standing::Pending | Standing::Conflict));
        if touched.changes.iter().any(|touch| is_open(touch.standing)) {
            steps::edit(&mut applier.edits, program, revision, (index, &ids), locked, touched);
            applier.around_steps(index, locked, touched);
        }
    }

    let mut lock = lock.clone();
    let clauses = lock.specs.entry(revision.spec.clone()).or_default();
    clauses.retain(|number, _| !applier.unlocked.contains(&number.as_str()));
    if let Some(outline) = lock.outlines.get_mut(&revision.spec) {
        outline.clauses.retain(|number, _| !applier.unlocked.contains(&number.as_str()));
        if let Some(version) = revision.version.filter(|_| revision.is_whole) {
            *outline = crate::Outline::of(version, &revision.after);
        }
    }
    for (number, locked) in applier.locked {
        if clauses.insert(number.clone(), locked).is_some() {
            return refuse(format!("two rules would both be for clause {number}"));
        }
    }
    if let Some(version) = revision.version.filter(|_| revision.is_whole) {
        for (number, locked) in clauses {
            if let Some(text) = revision.after.iter().find(|text| text.number == *number) {
                *locked = LockedClause::of(text, Some(version), None);
            }
        }
        let mut lines: Vec<_> = own().map(|clause| &clause.spec).collect();
        lines.dedup_by_key(|spec| spec.span);
        for spec in lines.into_iter().filter(|spec| spec.version != version.to_string()) {
            let line = sources.text(spec.span).replacen(&spec.version, &version.to_string(), 1);
            applier.edits.replace(spec.span, line);
        }
    }
    let marks = applier.edits.marks;
    Ok(Applied { files: applier.edits.finish(&tidy)?, lock, marks })
}

impl<'a> Applier<'a> {
    /// The clause's number, its lead-ins and paragraphs, and its place in the lock.
    fn around_steps(&mut self, index: usize, locked: &LockedClause, touched: &Touched) {
        let (program, name) = (self.program, &self.revision.name);
        let clause = &program.clauses[index];
        self.unlocked.push(&clause.number);
        let first = program.steps_of(index).next();
        let Some(text) = &touched.after else {
            if let Some(first) = first {
                self.edits.mark(program.steps[first].span, &format!("{name} removes this clause"));
            }
            return;
        };
        for touch in
            touched.changes.iter().filter(|touch| touch.standing == Some(Standing::Pending))
        {
            let what = match (touch.change.part, touch.change.kind) {
                _ if touch.change.editorial => continue,
                (Part::LeadIn | Part::Tail, ChangeKind::Reworded) => {
                    "the words that lead in to this"
                }
                (Part::Paragraph | Part::Row, _) => "a paragraph or table of this clause",
                _ => continue,
            };
            if let Some(step) = touch.step.or(first) {
                self.edits.mark(program.steps[step].span, &format!("{name} changes {what}"));
            }
        }
        if text.number != clause.number {
            let citations = program.mentions.iter().filter(|m| m.what == Mentioned::Clause(index));
            for span in citations.map(|mention| mention.span).chain([clause.number_span]) {
                self.edits.replace(span, text.number.clone());
            }
        }

        let mut now = locked.clone();
        now.steps = touched
            .merge
            .slots
            .iter()
            .filter(|slot| !slot.removed)
            .map(|slot| slot.entry.clone())
            .collect();
        // Under its new number, the published spec has none of the clause.
        now.steps.iter_mut().for_each(|entry| entry.from_cr |= text.number != clause.number);
        now.crs.extend((!now.crs.contains(name)).then(|| name.clone()));
        if !text.partial {
            now.lead_ins = text.lists.iter().map(Hash::of_list).collect();
            now.paragraphs = Hash::of_paragraphs(text);
        }
        self.locked.push((text.number.clone(), now));
    }

    /// A clause that is added beside one that has a rule gets a skeleton there.
    fn new_clause(&mut self, touched: &Touched) {
        let is_added = |touch: &crate::Touch| {
            (touch.change.part, touch.change.kind) == (Part::Clause, ChangeKind::Added)
        };
        let text = touched
            .after
            .as_ref()
            .filter(|text| !text.steps.is_empty() && touched.changes.iter().any(is_added));
        let Some(text @ Clause { number, .. }) = text else { return };
        let parent = |number: &str| number.rsplit_once('.').map(|(parent, _)| parent.to_owned());
        let kin = self.program.clauses.iter().filter(|clause| {
            clause.spec.number == self.revision.spec
                && parent(number)
                    .is_some_and(|own| clause.number == own || parent(&clause.number) == Some(own))
        });
        let order = reading_order(number);
        let Some(neighbour) =
            kin.max_by_key(|c| Some(reading_order(&c.number)).filter(|other| *other < order))
        else {
            return;
        };
        let name = &self.revision.name;
        if self
            .revision
            .version
            .is_some_and(|base| Some(base) < neighbour.spec.version.parse().ok())
        {
            return;
        }
        let skeleton = draft(text, &self.revision.spec, &format!("new in {name}"));
        self.edits.insert(neighbour.span, &format!("\n{}", skeleton.trim_end()));
        let version = neighbour.spec.version.parse().ok();
        self.locked.push((number.clone(), LockedClause::of(text, version, Some(name))));
    }

    /// A changed row of a warning table changes the vocabulary's line for it.
    fn warnings(&mut self, touched: &Touched) {
        let vocabulary = &self.program.vocabulary;
        let Some(last) =
            vocabulary.entries.iter().rfind(|entry| entry.declaration.starts_with("warning"))
        else {
            return;
        };
        let rows = touched.changes.iter().filter(|touch| touch.change.part == Part::Row);
        let rows: Vec<_> = rows.filter_map(|touch| touch.change.new.as_ref()).collect();
        for (code, text) in touched.after.iter().flat_map(Clause::warnings) {
            let known = vocabulary.warnings.get(&code.into());
            let is_changed = rows.iter().any(|row| row.text.starts_with(&format!("{code} |")));
            if !is_changed || known.is_some_and(|ours| crate::stale::is_same_warning(ours, text)) {
                continue;
            }
            let line = format!("warning {code} \"{}\"", text.replace('"', "'"));
            match vocabulary.entries.iter().find(|entry| entry.name == code.to_string()) {
                Some(entry) => self.edits.replace(entry.span, line),
                None => self.edits.insert(last.span, &line),
            }
        }
    }
}
