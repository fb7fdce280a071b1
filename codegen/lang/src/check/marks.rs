//! `informative`, `unsupported` and `deviation`: a step that does nothing says why.

use super::Checker;
use crate::ast::Label;
use crate::ir::StepInfo;

impl<'a> Checker<'a> {
    pub(super) fn check_marks(&mut self) {
        let mut has_children = vec![false; self.steps.len()];
        self.steps.iter().filter_map(|step| step.parent).for_each(|id| has_children[id] = true);
        for (id, step) in self.steps.iter().enumerate() {
            if let Some(reason) = &step.marks.review {
                self.diagnostics
                    .error(step.span, &self.place(id), format!("marked for review: {reason}"))
                    .help("bring the step in line with its text, then remove `review`");
            } else if let Some((message, help)) = self.fault_in_marks(step, has_children[id]) {
                self.diagnostics.error(step.span, &self.place(id), message).help(help);
            }
        }
    }

    fn fault_in_marks(&self, step: &'a StepInfo, has_children: bool) -> Option<(&'a str, &'a str)> {
        let steps = self.steps;
        let lineage = || std::iter::successors(Some(step), |step| Some(&steps[step.parent?]));
        let informative = lineage().any(|step| step.marks.informative.is_some());
        let unsupported = lineage().any(|step| step.marks.unsupported.is_some());
        let added = || lineage().take_while(|step| step.label == Label::Added);
        let blank =
            |reason: &Option<String>| reason.as_deref().is_some_and(|r| r.trim().is_empty());

        if blank(&step.marks.deviation) || blank(&step.marks.unsupported) {
            Some(("the reason is empty", "say why, for the reader of the report"))
        } else if step.has_code && informative {
            Some(("an informative step has no behaviour", "remove `informative`, or the behaviour"))
        } else if !(step.has_code || has_children || informative || unsupported) {
            let help = "write its rule, or mark it `informative` or `unsupported \"reason\"`";
            Some(("this step does nothing and does not say why", help))
        } else if step.label == Label::Added
            && added()
                .all(|step| step.marks.deviation.is_none() && step.marks.unsupported.is_none())
        {
            Some(("a step that the text lacks needs a reason", "add `deviation \"reason\"`"))
        } else {
            None
        }
    }
}
