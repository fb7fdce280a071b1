//! A file's logical lines, nested by indentation.
//!
//! A logical line starts at the margin, with a label, or with `then`. Any other line that is
//! indented further goes on with the one above it.

use crate::source::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// `4)`, `ii)`, `-)` or `+)`; the span leaves out the bracket.
    Label(Span),
    Then(Span),
    Plain,
}

#[derive(Debug)]
pub(crate) struct Line {
    pub(crate) indent: usize,
    pub(crate) start: Start,
    /// All of it, from the label to the end of its last physical line.
    pub(crate) span: Span,
    /// What follows the label or the `then`.
    pub(crate) content: Span,
    pub(crate) children: Vec<Line>,
}

pub(crate) fn outline(file: usize, text: &str) -> Vec<Line> {
    let mut flat: Vec<Line> = Vec::new();
    let mut offset = 0;
    for physical in text.split_inclusive('\n') {
        let trimmed = physical.trim_start_matches([' ', '\t']);
        let margin = &physical[..physical.len() - trimmed.len()];
        let start = offset + margin.len();
        let trimmed = trimmed.trim_end();
        offset += physical.len();
        if trimmed.is_empty() || trimmed.starts_with('#') {
            continue;
        }
        let indent = margin.bytes().fold(0, |n, b| if b == b'\t' { n / 4 * 4 + 4 } else { n + 1 });
        let span = Span { file, start, end: start + trimmed.len() };
        let first = trimmed.split([' ', '\t']).next().unwrap_or_default();
        let (kind, skip) = match first.strip_suffix(')') {
            Some(label) if is_label(label) => {
                (Start::Label(Span { end: start + label.len(), ..span }), first.len())
            }
            _ if first == "then" => (Start::Then(Span { end: start + 4, ..span }), 4),
            _ => (Start::Plain, 0),
        };
        match flat.last_mut() {
            Some(above) if kind == Start::Plain && indent > above.indent => {
                (above.span.end, above.content.end) = (span.end, span.end);
            }
            _ => {
                let content = Span { start: start + skip, ..span };
                flat.push(Line { indent, start: kind, span, content, children: Vec::new() });
            }
        }
    }
    nest(&mut flat.into_iter().peekable(), None, 0)
}

fn is_label(text: &str) -> bool {
    matches!(text, "-" | "+")
        || (1..=6).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphanumeric())
}

/// Deeper than any specification nests. Lines beyond it become siblings, which is reported.
const MAX_DEPTH: usize = 24;

fn nest(
    lines: &mut std::iter::Peekable<std::vec::IntoIter<Line>>,
    parent: Option<usize>,
    depth: usize,
) -> Vec<Line> {
    let mut siblings = Vec::new();
    while let Some(mut line) = lines.next_if(|line| Some(line.indent) > parent) {
        if depth < MAX_DEPTH {
            line.children = nest(lines, Some(line.indent), depth + 1);
        }
        siblings.push(line);
    }
    siblings
}
