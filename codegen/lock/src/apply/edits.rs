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
            let old = &self.sources.files[index];
            let alone = |text: &str| {
                let mut alone = Sources::default();
                alone.add(old.path.clone(), old.name.clone(), text.as_bytes());
                alone
            };
            let text = with_right_sic(&alone(&text));
            let alone = alone(&text);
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

/// New labels around a step can put its own out of order, or in order.
fn with_right_sic(file: &Sources) -> String {
    let mut text = file.files[0].text.clone();
    for step in shall_lang::steps_with_wrong_sic(file).iter().rev() {
        let (Span { start, end, .. }, line) = (step.span, file.text(step.span));
        if let Some(mark) = sic_in(line).filter(|_| step.marks.sic) {
            text.replace_range(
                start + line[..mark].trim_end().len()..start + mark + "sic".len(),
                "",
            );
        } else {
            let indent = Edits::new(file).indent(step.span) + line.find(')').unwrap_or(0) + 4;
            text.insert_str(end, &format!("\n{:indent$}sic", ""));
        }
    }
    text
}

/// Where the word stands, outside texts and comments.
fn sic_in(step: &str) -> Option<usize> {
    let (mut in_text, mut in_comment) = (false, false);
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    step.char_indices().find_map(|(at, c)| {
        match c {
            '"' if !in_comment => in_text = !in_text,
            '#' if !in_text => in_comment = true,
            '\n' => in_comment = false,
            _ => {}
        }
        let stands_alone = step[..at].ends_with(char::is_whitespace)
            && step[at..].strip_prefix("sic").is_some_and(|rest| !rest.starts_with(is_word));
        (stands_alone && !in_text && !in_comment).then_some(at)
    })
}

#[test]
fn sic_is_put_where_a_label_is_out_of_order_and_nowhere_else() {
    let head = "spec TS 99.001 V1.0.0\nclause 1\ndefinitions\n";
    let mut file = Sources::default();
    let steps = "  1) informative \"a sic b\" sic  # sic\n  3) informative  # why\n";
    file.add("".into(), "case".into(), format!("{head}{steps}").as_bytes());
    let right = "  1) informative \"a sic b\"  # sic\n  3) informative  # why\n       sic\n";
    assert_eq!(with_right_sic(&file), format!("{head}{right}"));
}
