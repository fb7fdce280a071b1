//! Builds small Word specs and change requests for tests.
//!
//! In any text, `{+new+}` is a tracked insertion, `{-old-}` a deletion, `{<text<}` the place that
//! text moved from and `{>text>}` the place that it moved to.
//!
//! ```
//! use shall_testdoc::{Cover, Docx, Revision};
//!
//! let cover = Cover { spec: "99.001", number: "0007", version: "1.2.0", title: "Ring twice", clauses: "5.1" };
//! let bytes = Docx::change_request(&cover)
//!     .heading("5.1", "Ringing")
//!     .paragraph("When the button is pressed, the bell:")
//!     .step(1, "1)", "shall light up; and")
//!     .tracked(Revision::Inserted)
//!     .step(1, "{-1-}{+2+})", "shall ring {-once-}{+twice+}.")
//!     .bytes();
//! assert!(bytes.starts_with(b"PK"));
//! ```

use std::{
    fs,
    io::{Cursor, Write},
    path::Path,
};

use quick_xml::escape::escape;
use zip::{ZipWriter, write::SimpleFileOptions};

const NAMESPACE: &str = r#"xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main""#;
const AUTHORSHIP: &str = r#"w:id="1" w:author="Test""#;
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/><Override PartName="/word/document.xml" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>"#;
const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/></Relationships>"#;

/// A Word document under construction.
#[derive(Clone, Default)]
pub struct Docx {
    blocks: Vec<Block>,
    parts: Vec<(String, String)>,
}

/// The fields of a cover sheet.
pub struct Cover<'a> {
    /// The spec that the CR changes.
    pub spec: &'a str,
    /// The CR's number.
    pub number: &'a str,
    /// The spec's current version.
    pub version: &'a str,
    /// The CR's title.
    pub title: &'a str,
    /// The clauses affected, parted by commas.
    pub clauses: &'a str,
}

/// A kind of tracked change.
#[derive(Clone, Copy)]
pub enum Revision {
    /// `{+text+}`
    Inserted,
    /// `{-text-}`
    Deleted,
    /// `{<text<}`
    MovedFrom,
    /// `{>text>}`
    MovedTo,
}

#[derive(Clone)]
struct Block {
    content: Content,
    /// The revision of the paragraph's mark, or of the row.
    mark: Option<Revision>,
}

#[derive(Clone)]
enum Content {
    Paragraph { style: String, text: String },
    Row(Vec<String>),
    Xml(String),
}

impl Docx {
    /// A spec that starts with its title page.
    pub fn spec(number: &str, version: &str) -> Self {
        Self::default().styled("ZA", &format!("3GPP TS {number} V{version} (2030-01)"))
    }

    /// A CR that starts with its cover sheet and "First change".
    pub fn change_request(cover: &Cover) -> Self {
        Self::default()
            .row(&["CHANGE REQUEST"])
            .row(&[
                "",
                cover.spec,
                "CR",
                cover.number,
                "rev",
                "-",
                "Current version:",
                cover.version,
            ])
            .row(&["Title:", cover.title])
            .row(&["Clauses affected:", cover.clauses])
            .row(&["Other comments:", ""])
            .paragraph("***** First change *****")
    }

    /// Adds a heading, in the style for the depth of its number.
    pub fn heading(self, number: &str, title: &str) -> Self {
        self.styled(&format!("Heading{}", number.split('.').count()), &format!("{number}\t{title}"))
    }

    /// Adds a paragraph with no style.
    pub fn paragraph(self, text: &str) -> Self {
        self.styled("", text)
    }

    /// Adds a step in the style B1, B2 and so on. The label includes its bracket.
    pub fn step(self, level: u8, label: &str, text: &str) -> Self {
        self.styled(&format!("B{level}"), &format!("{label}\t{text}"))
    }

    /// Adds a paragraph in any style.
    pub fn styled(self, style: &str, text: &str) -> Self {
        self.push(Content::Paragraph { style: style.to_owned(), text: text.to_owned() })
    }

    /// Adds a table of one row.
    pub fn row(self, cells: &[&str]) -> Self {
        self.push(Content::Row(cells.iter().map(|&cell| cell.to_owned()).collect()))
    }

    /// Adds WordprocessingML as it is.
    pub fn xml(self, xml: &str) -> Self {
        self.push(Content::Xml(xml.to_owned()))
    }

    /// Adds the part `word/NAME.xml`, with `content` inside its root element `w:NAME`.
    pub fn part(mut self, name: &str, content: &str) -> Self {
        self.parts.push((format!("word/{name}.xml"), root(name, content)));
        self
    }

    /// Tracks the whole of the last paragraph or row.
    pub fn tracked(mut self, revision: Revision) -> Self {
        let (open, close) = revision.braces();
        let texts = match self.blocks.last_mut().map(|block| &mut block.content) {
            Some(Content::Paragraph { text, .. }) => std::slice::from_mut(text),
            Some(Content::Row(cells)) => cells,
            _ => &mut [],
        };
        texts.iter_mut().for_each(|text| *text = format!("{open}{text}{close}"));
        self.mark(revision)
    }

    /// Tracks only the mark that ends the last paragraph. An inserted mark splits a paragraph in
    /// two, and a deleted one merges it with the next.
    pub fn mark(mut self, revision: Revision) -> Self {
        self.blocks.last_mut().expect("a paragraph to mark").mark = Some(revision);
        self
    }

    /// The .docx file.
    pub fn bytes(&self) -> Vec<u8> {
        let body: String = self.blocks.iter().map(Block::xml).collect();
        let document = root("document", &format!("<w:body>{body}</w:body>"));
        let mut entries = vec![
            ("[Content_Types].xml", CONTENT_TYPES.as_bytes()),
            ("_rels/.rels", RELATIONSHIPS.as_bytes()),
            ("word/document.xml", document.as_bytes()),
        ];
        entries.extend(self.parts.iter().map(|(name, xml)| (name.as_str(), xml.as_bytes())));
        zip(&entries)
    }

    /// Writes the .docx file.
    pub fn write(&self, path: impl AsRef<Path>) {
        fs::write(path, self.bytes()).expect("a writable path");
    }

    fn push(mut self, content: Content) -> Self {
        self.blocks.push(Block { content, mark: None });
        self
    }
}

/// A zip archive of these names and contents.
pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, SimpleFileOptions::default()).expect("a new name");
        archive.write_all(content).expect("writing to memory");
    }
    archive.finish().expect("writing to memory").into_inner()
}

fn root(name: &str, content: &str) -> String {
    format!(r#"<?xml version="1.0" encoding="UTF-8"?><w:{name} {NAMESPACE}>{content}</w:{name}>"#)
}

impl Revision {
    const ALL: [Self; 4] = [Self::Inserted, Self::Deleted, Self::MovedFrom, Self::MovedTo];

    fn braces(self) -> (&'static str, &'static str) {
        match self {
            Self::Inserted => ("{+", "+}"),
            Self::Deleted => ("{-", "-}"),
            Self::MovedFrom => ("{<", "<}"),
            Self::MovedTo => ("{>", ">}"),
        }
    }

    fn element(self) -> &'static str {
        match self {
            Self::Inserted => "w:ins",
            Self::Deleted => "w:del",
            Self::MovedFrom => "w:moveFrom",
            Self::MovedTo => "w:moveTo",
        }
    }
}

impl Block {
    fn xml(&self) -> String {
        let mark =
            self.mark.map(|mark| format!("<{} {AUTHORSHIP}/>", mark.element())).unwrap_or_default();
        match &self.content {
            Content::Paragraph { style, text } => {
                let style = match style.as_str() {
                    "" => String::new(),
                    style => format!(r#"<w:pStyle w:val="{style}"/>"#),
                };
                format!("<w:p><w:pPr>{style}<w:rPr>{mark}</w:rPr></w:pPr>{}</w:p>", runs(text))
            }
            Content::Row(cells) => {
                let cell = |text: &String| format!("<w:tc><w:p>{}</w:p></w:tc>", runs(text));
                let cells: String = cells.iter().map(cell).collect();
                format!("<w:tbl><w:tr><w:trPr>{mark}</w:trPr>{cells}</w:tr></w:tbl>")
            }
            Content::Xml(xml) => xml.clone(),
        }
    }
}

fn runs(text: &str) -> String {
    let starts = Revision::ALL.map(|revision| Some((text.find(revision.braces().0)?, revision)));
    let Some((start, revision)) = starts.into_iter().flatten().min_by_key(|&(at, _)| at) else {
        return run(text, "w:t");
    };
    let (inside, after) =
        text[start + 2..].split_once(revision.braces().1).expect("a closing brace");
    let inside =
        run(inside, if matches!(revision, Revision::Deleted) { "w:delText" } else { "w:t" });
    let (before, element) = (run(&text[..start], "w:t"), revision.element());
    format!("{before}<{element} {AUTHORSHIP}>{inside}</{element}>{}", runs(after))
}

fn run(text: &str, element: &str) -> String {
    let open = format!(r#"<{element} xml:space="preserve">"#);
    let between = |special| format!("</{element}><w:{special}/>{open}");
    let text = escape(text)
        .replace('\t', &between("tab"))
        .replace('\n', &between("br"))
        .replace('\u{2011}', &between("noBreakHyphen"));
    format!("<w:r>{open}{text}</{element}></w:r>")
}
