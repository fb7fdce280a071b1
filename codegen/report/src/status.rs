//! Each step of the rules with its evidence, and the status that follows from that.

use std::collections::HashMap;

use shall_lang::Span;
use shall_lang::ast::Label;
use shall_lang::ir::{Program, StepId};
use shall_lang::probe::ProbeKind;

use crate::mutation::change_at;
use crate::record::union;
use crate::{Condition, Inputs, Kind, Mutant, Status, Step, Unskippable};

/// A row for each of the program's steps.
pub(crate) fn rule_steps(inputs: &Inputs<'_>) -> Vec<Step> {
    let Inputs { program, sources, .. } = inputs;
    let mut rows: Vec<_> = (0..program.steps.len()).map(|id| row(inputs, id)).collect();
    let (mut acts, mut reached) = (vec![false; rows.len()], vec![false; rows.len()]);
    let (passes, rules) = (inputs.record.by_probe(program.probes.len()), sources.fingerprint());
    let code = |span: Span| sources.text(span).split_whitespace().collect::<Vec<_>>().join(" ");

    let is_bool = |kind| matches!(kind, ProbeKind::Condition | ProbeKind::Value);
    program.probes.iter().for_each(|probe| acts[probe.step] |= !is_bool(probe.kind));
    for (id, (probe, [failed, held])) in program.probes.iter().zip(&passes).enumerate() {
        let (row, tests) = (&mut rows[probe.step], union([failed, held]));
        reached[probe.step] |= !tests.is_empty();
        // A step that is only a condition has run once that is evaluated.
        if !is_bool(probe.kind) || !acts[probe.step] {
            row.tests = union([&row.tests, &tests]);
        }
        match probe.kind {
            ProbeKind::Condition => {
                let (held, failed) = (held.len(), failed.len());
                row.conditions.push(Condition { code: code(probe.span), held, failed });
            }
            ProbeKind::Fixed(why) => {
                row.unskippable.push(Unskippable { code: code(probe.span), reason: why.reason() });
            }
            _ => {}
        }
        if let Some(change) = change_at(probe) {
            let (verdict, by) = inputs.verdicts.find(id, inputs.record, &tests).unzip();
            let (code, switch) = (code(probe.span), format!("{rules}:{id}"));
            row.mutants.push(Mutant { change, code, verdict, by: by.flatten(), switch });
        }
    }

    // Children come after their parent, so this sees them first.
    let mut unsupported_below: Vec<Option<String>> = vec![None; rows.len()];
    for id in (0..rows.len()).rev() {
        let row = &mut rows[id];
        (row.status, row.reason) = match marked(program, id, row.has_code) {
            Some((status, reason)) => (status, Some(reason.into()).filter(|_| !reason.is_empty())),
            None if !row.has_code => match unsupported_below[id].take() {
                Some(reason) => (Status::Unsupported, Some(reason)),
                None => (Status::Informative, None),
            },
            None if !row.tests.is_empty() => (Status::Tested, None),
            None if reached[id] => (Status::Untested, Some("its condition never held".into())),
            None => (Status::Untested, None),
        };
        if !row.has_code {
            row.tests.clear();
        }
        if let Some(parent) = program.steps[id].parent {
            let (has_code, tests) = (row.has_code, row.tests.clone());
            if row.status == Status::Unsupported {
                unsupported_below[parent].clone_from(&row.reason);
            }
            rows[parent].has_code |= has_code;
            if !acts[parent] {
                rows[parent].tests = union([&rows[parent].tests, &tests]);
            }
        }
    }
    rows
}

/// A step's own mark. One with no code in or under it takes the nearest mark above it too.
fn marked(program: &Program, id: StepId, has_code: bool) -> Option<(Status, &str)> {
    program.lineage(id).take(if has_code { 1 } else { usize::MAX }).find_map(|id| {
        let marks = &program.steps[id].marks;
        let unsupported = marks.unsupported.as_deref().map(|why| (Status::Unsupported, why));
        unsupported.or(marks.informative.as_deref().map(|why| (Status::Informative, why)))
    })
}

fn row(Inputs { program, sources, .. }: &Inputs<'_>, id: StepId) -> Step {
    let step = &program.steps[id];
    let clause = &program.clauses[step.clause];
    let before = &sources.files[step.span.file].text[..step.span.start];
    let margin = before.rsplit('\n').next().unwrap_or_default();
    let lines = sources.text(step.span).lines().map(|l| l.strip_prefix(margin).unwrap_or(l));
    Step {
        spec: clause.spec.number.clone(),
        clause: clause.number.clone(),
        list: step.list,
        path: if step.label == Label::Unlabelled { String::new() } else { step.path.clone() },
        depth: program.lineage(id).filter(|&id| program.steps[id].label != Label::Lead).count(),
        kind: match step.label {
            Label::Numbered(_) | Label::Unlabelled => Kind::Spec,
            Label::Added => Kind::Added,
            Label::Lead => Kind::Header,
        },
        deviation: step.marks.deviation.clone(),
        rule: Some(sources.location(step.span)),
        code: Some(lines.collect::<Vec<_>>().join("\n")),
        has_code: step.has_code,
        ..Step::default()
    }
}

/// Gives each row of a clause an id, which holds for as long as the text keeps its labels.
pub(crate) fn name(rows: &mut [Step]) {
    let mut seen = HashMap::new();
    for row in rows {
        let list = if row.list > 1 { format!("{}:", row.list) } else { String::new() };
        let (own, is_counted) = match row.kind {
            Kind::Spec if row.path.is_empty() => ("-".into(), true),
            Kind::Spec => (format!("{list}{}", row.path), false),
            Kind::Added => (format!("{list}{}+", row.path), true),
            Kind::Header => ("header-".into(), true),
        };
        let nth = *seen.entry(own.clone()).and_modify(|n| *n += 1).or_insert(1);
        let suffix = match nth {
            _ if is_counted => nth.to_string(),
            1 => String::new(),
            _ => format!("~{nth}"),
        };
        row.id = format!("{}/{}/{own}{suffix}", row.spec, row.clause);
    }
}
