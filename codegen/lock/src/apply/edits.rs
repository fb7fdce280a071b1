//! Small edits to rule files. All else in a file stays as it is, comments and line breaks too.

use std::collections::BTreeMap;

use shall_lang::{Sources, Span};

use crate::Error;

/// At one place, a step's own marks go before the lines that are put after the step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Replace,
    Mark,
    Insert,
}

pub(super) struct Edits<'a> {
    sources: &'a Sources,
    edits: Vec<(Span, Kind, String)>,
    pub(super) marks: usize,
}

impl<'a> Edits<'a> {
    pub(super) fn new(sources: &'a Sources) -> Self {
        Self { sources, edits: Vec::new(), marks: 0 }
    }

    /// The column in which `span` starts.
    pub(super) fn indent(&self, span: Span) -> usize {
        let before = &self.sources.files[span.file].text[..span.start];
        before
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .chars()
            .map(|c| if c == '\t' { 4 } else { 1 })
            .sum()
    }

    /// The label of the step on this line, without its bracket.
    pub(super) fn label(&self, line: Span) -> Span {
        Span { end: line.start + self.sources.text(line).find(')').unwrap_or(0), ..line }
    }

    pub(super) fn text(&self, span: Span) -> &'a str {
        self.sources.text(span)
    }

    pub(super) fn replace(&mut self, span: Span, text: String) {
        if self.text(span) != text {
            self.edits.push((span, Kind::Replace, text));
        }
    }

    /// Adds `review "reason"` to the step or header on this line, unless it says so already.
    pub(super) fn mark(&mut self, line: Span, reason: &str) {
        let mark = format!("review \"{reason}\"");
        let own = self.indent(line);
        let indent = if own == 0 { 2 } else { own + self.text(self.label(line)).len() + 4 };
        let edit =
            (Span { start: line.end, ..line }, Kind::Mark, format!("\n{:indent$}{mark}", ""));
        if !self.text(line).contains(&mark) && !self.edits.contains(&edit) {
            self.edits.push(edit);
            self.marks += 1;
        }
    }

    /// Puts lines after the line on which `after` ends.
    pub(super) fn insert(&mut self, after: Span, lines: &str) {
        let rest = &self.sources.files[after.file].text[after.end..];
        let end = after.end + rest.split('\n').next().unwrap_or_default().trim_end().len();
        self.edits.push((Span { start: end, end, ..after }, Kind::Insert, format!("\n{lines}")));
        self.marks += lines.matches("review \"").count();
    }

    /// The new text of each edited file. `tidy` is every file as the formatter would have it: one
    /// that was so before is so again, since a longer label moves the steps under it.
    pub(super) fn finish(mut self, tidy: &[String]) -> Result<Vec<(usize, String)>, Error> {
        self.edits.sort_by_key(|(span, kind, _)| (span.file, span.start, *kind));
        let mut files = BTreeMap::new();
        for (span, _, text) in self.edits.iter().rev() {
            let file = files
                .entry(span.file)
                .or_insert_with(|| self.sources.files[span.file].text.clone());
            file.replace_range(span.start..span.end, text);
        }
        let settle = |(index, text): (usize, String)| {
            let (old, mut alone) = (&self.sources.files[index], Sources::default());
            alone.add(old.path.clone(), old.name.clone(), text.as_bytes());

            match shall_lang::format(&alone) {
                Ok(mut formatted) => {
                    Ok((index, if tidy[index] == old.text { formatted.remove(0) } else { text }))
                }
                Err(mistakes) => Err(Error::CannotApply(format!(
                    "the edited rules would not parse:\n{}",
                    mistakes.report(&alone, false)
                ))),
            }
        };
        files.into_iter().map(settle).collect()
    }
}
