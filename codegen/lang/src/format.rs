//! The formatter. It sets indentation, the spacing of tokens and the blank lines between
//! clauses. Line breaks and comments stay where their author put them.

use crate::diagnostic::Diagnostics;
use crate::labels::Style;
use crate::outline::{Line, Start, outline};
use crate::source::Sources;

/// The formatted text of each file, or the syntax errors that stand in the way.
pub fn format(sources: &Sources) -> Result<Vec<String>, Diagnostics> {
    let mut diagnostics = Diagnostics::default();
    crate::parse::parse(sources, &mut diagnostics);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let files = sources.files.iter().enumerate();
    Ok(files.map(|(index, file)| format_file(index, &file.text)).collect())
}

fn format_file(file: usize, text: &str) -> String {
    let lines = outline(file, text);
    let prose = lines.first().is_some_and(|line| text[line.span.start..].starts_with("vocabulary"));
    let mut printer = Printer { text, out: String::new(), done: 0, prose };
    printer.list(&lines, 0);
    printer.gap(text.len(), 0, false);
    let length = printer.out.trim_end().len();
    printer.out.truncate(length);
    printer.out.extend((length > 0).then_some('\n'));
    printer.out
}

struct Printer<'a> {
    text: &'a str,
    out: String,
    /// How much of the text has been printed.
    done: usize,
    /// Whether the lines below a line are documentation, as in a vocabulary file.
    prose: bool,
}

impl Printer<'_> {
    fn list(&mut self, lines: &[Line], indent: usize) {
        let text = self.text;
        let label = |line: &Line| match line.start {
            Start::Label(span) => Some(&text[span.start..=span.end]),
            _ => None,
        };
        // Roman numerals vary so much in width that their steps are lined up.
        let first = lines.iter().filter_map(label).find(|label| !label.starts_with(['-', '+']));
        let roman = first.is_some_and(|first| matches!(Style::of(first), Style::Roman { .. }));
        let width = lines.iter().filter_map(label).map(str::len).max().filter(|_| roman);
        for line in lines {
            let opens_clause = indent == 0 && text[line.span.start..].starts_with("clause");
            self.gap(line.span.start, indent, opens_clause);
            let (prefix, inner) = match (label(line), line.start) {
                (Some(label), _) => {
                    let width = width.unwrap_or(0).max(label.len()) + 1;
                    (format!("{label:width$}"), indent + width)
                }
                (None, Start::Then(_)) => ("then ".into(), indent + 2),
                (None, _) => (String::new(), indent + 2),
            };
            let hanging = if indent == 0 { 2 } else { inner + 2 };
            self.line(line, &format!("{:indent$}{prefix}", ""), hanging);
            self.list(&line.children, inner);
        }
    }

    /// The comments and blank lines before `end`. No two blank lines follow each other.
    fn gap(&mut self, end: usize, indent: usize, mut needs_blank: bool) {
        let between = &self.text[self.done..end];
        let mut lines: Vec<_> = between.split('\n').map(str::trim).collect();
        if self.done > 0 {
            lines.remove(0);
        }
        lines.pop_if(|last| last.is_empty());
        needs_blank &= !lines.contains(&"");
        for line in needs_blank.then_some("").into_iter().chain(lines) {
            if !line.is_empty() {
                self.out += &format!("{:indent$}{line}\n", "");
            } else if !self.out.is_empty() && !self.out.ends_with("\n\n") {
                self.out.push('\n');
            }
        }
    }

    fn line(&mut self, line: &Line, prefix: &str, hanging: usize) {
        let mut in_text = false;
        for (n, physical) in self.text[line.content.start..line.content.end].split('\n').enumerate()
        {
            let physical = physical.trim();
            let content = match n {
                1.. if physical.is_empty() => continue,
                1.. if self.prose => physical.into(),
                _ => respace(physical, &mut in_text),
            };
            let margin = if n == 0 { prefix.into() } else { " ".repeat(hanging) };
            self.out.extend([format!("{margin}{content}").trim_end(), "\n"]);
        }
        self.done = line.span.end;
    }
}

/// One physical line with its tokens evenly spaced. `in_text` carries an open quote over.
fn respace(line: &str, in_text: &mut bool) -> String {
    let mut out = String::new();
    let mut spaced = false;
    for (at, c) in line.char_indices() {
        if *in_text {
            *in_text = c != '"';
            out.push(c);
        } else if c.is_whitespace() {
            spaced = true;
        } else if c == '#' {
            return format!("{out}{}{}", if out.is_empty() { "" } else { "  " }, &line[at..]);
        } else {
            // The colon in `24.379:6.3.6` is no punctuation.
            let word = out.rsplit([' ', '(', '@']).next().unwrap_or_default();
            let cites = word.len() == 7 && word.match_indices('.').map(|(at, _)| at).eq([2]);
            let cites = cites && word.starts_with(|c: char| c.is_ascii_digit());
            let space = match (out.chars().next_back(), c) {
                (None | Some('(' | '.'), _) | (_, ')' | ',' | ':' | ';' | '.' | '@') => false,
                (Some(':'), _) if cites => spaced,
                (Some(',' | ':' | ';' | '=' | '+'), _) | (_, '=' | '+') => true,
                _ => spaced,
            };
            out.extend(space.then_some(' '));
            out.push(c);
            (spaced, *in_text) = (false, c == '"');
        }
    }
    out
}
