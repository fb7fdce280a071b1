//! The summary for a terminal.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use crate::totals::percent;
use crate::{Kind, Report, Status, Step, Totals, Verdict};

const HEADINGS: [&str; 8] = [
    "steps",
    "tested",
    "untested",
    "stale",
    "unsupported",
    "informative",
    "missing",
    "of runnable",
];

/// With `detail` it goes down to clauses, and names each step that needs work.
pub fn text(report: &Report, detail: bool) -> Result<String, fmt::Error> {
    let mut out = String::new();
    table(report, detail, &mut out)?;
    numbers(report, &mut out)?;
    if detail {
        details(report, &mut out)?;
    }
    let survivors = report.steps().flat_map(|step| {
        step.mutants.iter().filter_map(move |mutant| {
            let verdict = mutant.verdict.filter(|verdict| !verdict.is_caught())?;
            let why = if verdict == Verdict::Unreached { "  (no test reaches it)" } else { "" };
            Some(format!("{}  {} `{}`{why}", place(step), mutant.change, mutant.code))
        })
    });
    section("Mutants that survive", survivors, &mut out)?;
    let exclusions = report.specs.iter().flat_map(|spec| {
        spec.out_of_scope.iter().map(|out| {
            let clauses = out.clauses.join(", ");
            format!("{}, {} steps: {}\n    {clauses}", spec.name, out.steps, out.reason)
        })
    });
    section("Out of scope, and in none of these numbers", exclusions, &mut out)?;
    report.notes.iter().try_for_each(|note| writeln!(out, "\n{note}"))?;
    Ok(out)
}

fn table(report: &Report, detail: bool, out: &mut String) -> fmt::Result {
    let mut rows = Vec::new();
    for spec in report.specs.iter().filter(|spec| spec.totals.steps > 0) {
        rows.push((format!("{} V{}", spec.name, spec.version), &spec.totals));
        if detail {
            let own = report.clauses.iter().filter(|clause| clause.spec == spec.number);
            rows.extend(own.map(|clause| (format!("  {}", clause.number), &clause.totals)));
        } else {
            rows.extend(spec.roles.iter().map(|role| (format!("  {}", role.name), &role.totals)));
        }
    }
    rows.extend([("all".into(), &report.totals), ("added by the rules".into(), &report.added)]);
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    writeln!(out, "{:width$}  {}", "", HEADINGS.join("  "))?;
    for (name, t) in rows {
        let counts =
            [t.steps, t.tested, t.untested, t.stale, t.unsupported, t.informative, t.missing];
        let cells =
            counts.map(|n| n.to_string()).into_iter().chain([percent(t.tested, t.runnable())]);
        write!(out, "{name:width$}")?;
        cells.zip(HEADINGS).try_for_each(|(cell, head)| write!(out, "  {cell:>0$}", head.len()))?;
        writeln!(out)?;
    }
    Ok(())
}

fn numbers(report: &Report, out: &mut String) -> fmt::Result {
    let (own, all) = (&report.totals, Totals::of(report.steps()));
    let share = |part, whole| format!("{part} of {whole} ({})", percent(part, whole));
    writeln!(
        out,
        "\nEach step of the text is in one column. A step is tested if a passing test ran it, and runnable if"
    )?;
    writeln!(out, "it is tested or untested.\n")?;
    writeln!(
        out,
        "tested:       {} steps in scope, by {} tests",
        share(own.tested, own.steps),
        report.tests.len()
    )?;
    writeln!(
        out,
        "unsupported:  {} steps with a rule",
        share(own.unsupported, own.steps - own.missing)
    )?;
    writeln!(out, "deviations:   {}", all.deviations)?;
    writeln!(out, "conditions:   {} went both ways", share(all.both_ways, all.conditions))?;
    match all.tried {
        0 => {
            return writeln!(
                out,
                "mutants:      {}; `shall trace --mutate` tries them",
                all.mutants
            );
        }
        _ => write!(out, "mutants:      {} caught", share(all.caught, all.tried))?,
    }
    match all.mutants - all.tried {
        0 => writeln!(out)?,
        rest => writeln!(out, "; {rest} not tried")?,
    }
    let mut reasons = BTreeMap::new();
    for action in report.steps().flat_map(|step| &step.unskippable) {
        *reasons.entry(action.reason).or_insert(0) += 1;
    }
    let lines = reasons.iter().map(|(reason, count)| format!("{count:>4}  {reason}"));
    section("Actions that cannot be skipped, and so have no mutant", lines, out)
}

fn details(report: &Report, out: &mut String) -> fmt::Result {
    let titles = [
        (Status::Unsupported, "Unsupported"),
        (Status::Stale, "Stale"),
        (Status::Untested, "Untested"),
    ];
    let deviations =
        report.steps().filter_map(|s| Some(format!("{}  {}", place(s), s.deviation.as_ref()?)));
    section("Deviations", deviations, out)?;
    for (status, title) in titles {
        let steps =
            report.steps().filter(|step| step.status == status && step.kind != Kind::Header);
        let line =
            |step: &Step| format!("{}  {}", place(step), step.reason.as_deref().unwrap_or(""));
        section(title, steps.map(line), out)?;
    }
    let one_way = report.steps().flat_map(|step| {
        step.conditions.iter().filter(|c| (c.held > 0) != (c.failed > 0)).map(move |condition| {
            format!("{}  always {}: `{}`", place(step), condition.held > 0, condition.code)
        })
    });
    section("Conditions that went one way only", one_way, out)
}

fn place(step: &Step) -> String {
    format!("{}  {}", step.rule.as_deref().unwrap_or("no rule"), step.name())
}

fn section(title: &str, lines: impl Iterator<Item = String>, out: &mut String) -> fmt::Result {
    let mut lines = lines.peekable();
    if lines.peek().is_some() {
        writeln!(out, "\n{title}:")?;
    }
    lines.try_for_each(|line| writeln!(out, "  {}", line.trim_end()))
}
