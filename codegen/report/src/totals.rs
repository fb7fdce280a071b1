//! Counting steps, conditions and mutants.

use serde::Serialize;

use crate::{Kind, Status, Step};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Totals {
    /// The sum of the six statuses.
    pub steps: usize,
    pub tested: usize,
    pub untested: usize,
    pub stale: usize,
    pub unsupported: usize,
    pub informative: usize,
    pub missing: usize,
    pub deviations: usize,
    pub conditions: usize,
    pub both_ways: usize,
    pub mutants: usize,
    pub tried: usize,
    pub caught: usize,
    pub unskippable: usize,
}

impl Totals {
    /// Counts the steps of the text, and the conditions and mutants of headers too.
    pub fn of_spec<'a>(steps: impl IntoIterator<Item = &'a Step>) -> Self {
        Self::of(steps.into_iter().filter(|step| step.kind != Kind::Added))
    }

    pub fn of<'a>(steps: impl IntoIterator<Item = &'a Step>) -> Self {
        let mut totals = Self::default();
        steps.into_iter().for_each(|step| totals.add(step));
        totals
    }

    fn add(&mut self, step: &Step) {
        self.deviations += usize::from(step.deviation.is_some());
        self.conditions += step.conditions.len();
        self.both_ways += step.conditions.iter().filter(|c| c.held > 0 && c.failed > 0).count();
        self.mutants += step.mutants.len();
        self.unskippable += step.unskippable.len();
        for verdict in step.mutants.iter().filter_map(|mutant| mutant.verdict) {
            self.tried += 1;
            self.caught += usize::from(verdict.is_caught());
        }
        if step.kind == Kind::Header {
            return;
        }
        self.steps += 1;
        *match step.status {
            Status::Tested => &mut self.tested,
            Status::Untested => &mut self.untested,
            Status::Stale => &mut self.stale,
            Status::Unsupported => &mut self.unsupported,
            Status::Informative => &mut self.informative,
            Status::Missing => &mut self.missing,
        } += 1;
    }

    pub fn count(&self, status: Status) -> usize {
        match status {
            Status::Tested => self.tested,
            Status::Untested => self.untested,
            Status::Stale => self.stale,
            Status::Unsupported => self.unsupported,
            Status::Informative => self.informative,
            Status::Missing => self.missing,
        }
    }

    /// The steps that a test could run.
    pub fn runnable(&self) -> usize {
        self.tested + self.untested
    }
}

/// Rounded down, so that only all of them makes 100%.
pub(crate) fn percent(part: usize, whole: usize) -> String {
    (part * 1000).checked_div(whole).map_or("-".into(), |n| format!("{}.{}%", n / 10, n % 10))
}
