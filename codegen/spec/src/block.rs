//! What every format is reduced to: paragraphs and table rows.

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    Paragraph(Paragraph),
    /// The normalised cells of a table row.
    Row(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Paragraph {
    pub(crate) style: Style,
    /// Normalised, except that white space which held a tab is a tab: it sets off labels.
    pub(crate) text: String,
}

/// What formatting says of a paragraph. Authors misapply styles, so this is evidence, not proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    #[default]
    Body,
    Heading,
    /// A list level, from 1: the styles B1 to B9, or indentation.
    Indented(u8),
    Note,
    Code,
    Contents,
}

impl Style {
    /// The list level, or 0.
    pub(crate) fn indent(self) -> u8 {
        if let Self::Indented(level) = self { level } else { 0 }
    }
}

impl Block {
    /// A paragraph, unless the text is blank.
    pub(crate) fn paragraph(style: Style, text: &str) -> Option<Self> {
        let text = fold(text, '\t');
        (!text.is_empty()).then_some(Self::Paragraph(Paragraph { style, text }))
    }

    /// A row, unless all cells are blank.
    pub(crate) fn row(cells: impl IntoIterator<Item = impl AsRef<str>>) -> Option<Self> {
        let cells: Vec<_> = cells.into_iter().map(|cell| normalise(cell.as_ref())).collect();
        cells.iter().any(|cell| !cell.is_empty()).then_some(Self::Row(cells))
    }

    /// The cells of a row, or a paragraph as one cell.
    pub(crate) fn cells(&self) -> &[String] {
        match self {
            Self::Paragraph(paragraph) => std::slice::from_ref(&paragraph.text),
            Self::Row(cells) => cells,
        }
    }
}

/// Trims text, makes each run of white space one space and each no-break hyphen a hyphen, and
/// drops invisible characters. All text in a [`Clause`](crate::Clause) has this form.
pub fn normalise(text: &str) -> String {
    fold(text, ' ')
}

fn fold(text: &str, tab: char) -> String {
    let mut folded = String::with_capacity(text.len());
    let mut gap = None;
    for c in text.chars() {
        let visible = match c {
            '!'..='~' => c,
            '\t' => {
                gap = Some(tab);
                continue;
            }
            // Word writes its no-break hyphen to text files as U+001E.
            '\u{2010}' | '\u{2011}' | '\u{1e}' => '-',
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => continue,
            _ if c.is_whitespace() => {
                gap.get_or_insert(' ');
                continue;
            }
            _ if c.is_control() => continue,
            _ => c,
        };
        if let Some(gap) = gap.take()
            && !folded.is_empty()
        {
            folded.push(gap);
        }
        folded.push(visible);
    }
    folded
}
