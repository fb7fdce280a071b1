//! Reads plain text: a rendering with `#` headings, indentation and `|` rows, or text saved from
//! Word, which has none of those.

use crate::block::{Block, Style};

pub(crate) fn blocks(text: &str) -> Vec<Block> {
    let breaks = ['\n', '\r', '\x0b', '\x0c', '\u{85}', '\u{2028}', '\u{2029}'];
    let lines: Vec<_> = text.split(breaks).filter(|line| !line.trim().is_empty()).collect();
    let mut rest = &lines[..];
    let mut blocks = Vec::new();
    while let [line, after @ ..] = rest {
        rest = if let Some(length) = markup(rest) {
            blocks.extend(rest[..length].iter().filter_map(|l| Block::paragraph(Style::Code, l)));
            &rest[length..]
        } else if let Some(after) = flattened_warning_table(rest, &mut blocks) {
            after
        } else {
            blocks.extend(block(line));
            after
        };
    }
    blocks
}

fn block(line: &str) -> Option<Block> {
    let text = line.trim();
    let title = text.trim_start_matches('#');
    if line.starts_with('#') && title.starts_with(char::is_whitespace) {
        return Block::paragraph(Style::Heading, title);
    }
    if let Some(cells) = text.strip_prefix("| ").and_then(|text| text.strip_suffix(" |")) {
        let is_rule = cells.contains("---") && cells.chars().all(|c| "-|: ".contains(c));
        return if is_rule { None } else { Block::row(cells.split(" | ")) };
    }
    if text.split_once('\t').is_some_and(|(first, _)| is_code(first) || first == "Code") {
        return Block::row(text.split('\t'));
    }
    let margin = line.chars().take_while(|c| c.is_whitespace());
    let width: usize = margin.map(|c| if c == '\t' { 2 } else { 1 }).sum();
    let style = match u8::try_from(width / 2).unwrap_or(u8::MAX) {
        0 => Style::Body,
        level => Style::Indented(level),
    };
    Block::paragraph(style, text)
}

/// How many lines make up the XML tag or comment that starts here. Prose can start with
/// "<element>" too, but does not end with a bracket.
fn markup(lines: &[&str]) -> Option<usize> {
    const LONGEST: usize = 40;
    let first = lines.first()?.trim();
    let end = match first.strip_prefix('<')? {
        comment if comment.starts_with("!--") => "-->",
        tag if tag.ends_with('>') && tag.contains(['=', '/', ':']) || !tag.contains('>') => ">",
        _ => return None,
    };
    Some(lines.iter().take(LONGEST).position(|line| line.contains(end))? + 1)
}

/// Word saves a table as one line per cell. Rows can be restored only where the first column is
/// known by its look, as in the table of warnings. Returns the lines after the table.
fn flattened_warning_table<'a>(
    lines: &'a [&'a str],
    blocks: &mut Vec<Block>,
) -> Option<&'a [&'a str]> {
    const LONGEST_ROW: usize = 8;
    let next_row = |lines: &[&str]| {
        lines.iter().take(LONGEST_ROW).skip(1).position(|line| is_code(line)).map(|at| at + 1)
    };
    if lines.first()?.trim() != "Code" {
        return None;
    }
    let columns = next_row(lines).filter(|&columns| columns > 1)?;
    let mut rest = lines;
    loop {
        let next = next_row(rest);
        let (row, after) = rest.split_at(next.unwrap_or(columns.min(rest.len())));
        // A last cell of several paragraphs takes several lines.
        let (cells, last) = row.split_at((columns - 1).min(row.len()));
        blocks.extend(Block::row(cells.iter().copied().chain([last.join(" ").as_str()])));
        if next.is_none() {
            return Some(after);
        }
        rest = after;
    }
}

fn is_code(cell: &str) -> bool {
    let cell = cell.trim();
    cell.len() == 3 && cell.bytes().all(|byte| byte.is_ascii_digit())
}
