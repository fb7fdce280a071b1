//! A document's elements and their typed values, each with its file and line.

use std::cell::RefCell;
use std::fmt;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use quick_xml::events::Event;
use shall_bodies::MAX_DEPTH;
use shall_engine::Identity;

use crate::config::parse_identity;

/// Documents in the field, 3GPP's examples among them, mix up the namespaces of these bodies.
/// An element in any other is a vendor's, whatever its name.
const STANDARD_NAMESPACES: [&str; 3] = ["urn:3gpp:", "urn:oma:", "urn:ietf:"];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::config) struct Place {
    file: Rc<str>,
    line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

#[derive(Default)]
pub(super) struct Findings {
    mistakes: RefCell<Vec<(Place, String)>>,
    warnings: RefCell<Vec<(Place, String)>>,
}

impl Findings {
    pub(super) fn mistake(&self, place: &Place, what: impl Into<String>) {
        self.mistakes.borrow_mut().push((place.clone(), what.into()));
    }

    pub(super) fn warn(&self, place: &Place, what: impl Into<String>) {
        self.warnings.borrow_mut().push((place.clone(), what.into()));
    }

    /// The mistakes and the warnings, each in the order of the files.
    pub(super) fn into_lines(self) -> [Vec<String>; 2] {
        [self.mistakes, self.warnings].map(|list| {
            let mut list = list.into_inner();
            list.sort();
            list.dedup();
            list.iter().map(|(place, what)| format!("{place}: {what}")).collect()
        })
    }
}

pub(super) struct Source<'a> {
    file: Rc<str>,
    line_ends: Vec<usize>,
    findings: &'a Findings,
}

impl<'a> Source<'a> {
    /// Calls `read` with the root, if the document is well-formed.
    pub(super) fn read(
        path: &Path,
        bytes: &[u8],
        findings: &'a Findings,
        read: impl FnOnce(Element),
    ) {
        let file: Rc<str> = path.display().to_string().into();
        let fail = |line, what: String| findings.mistake(&Place { file: file.clone(), line }, what);
        let (text, damaged) = shall_bodies::decode_xml(bytes);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
        let source = Self { file: file.clone(), line_ends, findings };
        if let Some(encoding) = damaged.or(text.contains('\0').then_some("UTF-8")) {
            let line = source.line(text.find(['\u{fffd}', '\0']).unwrap_or_default());
            return fail(line, format!("this is not {encoding} text; save the file as UTF-8"));
        }
        // Blank lines before the declaration are common, and the parser refuses them.
        let body = text.trim_start();
        let start = text.len() - body.len();
        if let Some(at) = too_deep(body) {
            return fail(
                source.line(start + at),
                format!("elements nest deeper than {MAX_DEPTH} levels"),
            );
        }
        match roxmltree::Document::parse(body) {
            Ok(document) => read(Element { node: document.root_element(), start, source: &source }),
            Err(error) => {
                let line = match error {
                    roxmltree::Error::UnclosedRootNode
                    | roxmltree::Error::UnexpectedEndOfStream => source.line(text.trim_end().len()),
                    roxmltree::Error::DtdDetected => {
                        source.line(text.find("<!DOCTYPE").unwrap_or_default())
                    }
                    _ => source.line(start) + error.pos().row as usize - 1,
                };
                fail(line, format!("malformed XML: {error}"));
            }
        }
    }

    fn line(&self, offset: usize) -> usize {
        1 + self.line_ends.partition_point(|&end| end < offset)
    }
}

/// The tree is built by recursion, so its depth is checked first.
fn too_deep(text: &str) -> Option<usize> {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0);
    while depth <= MAX_DEPTH {
        match reader.read_event() {
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) | Err(_) => return None,
            Ok(_) => {}
        }
    }
    usize::try_from(reader.buffer_position()).ok()
}

/// A value that cannot be read is recorded as a mistake, and comes out as `None`.
#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: roxmltree::Node<'a, 'a>,
    /// Where the parsed text starts in the file.
    start: usize,
    source: &'a Source<'a>,
}

impl<'a> Element<'a> {
    pub(super) fn place(self) -> Place {
        Place {
            file: self.source.file.clone(),
            line: self.source.line(self.start + self.node.range().start),
        }
    }

    pub(super) fn mistake(self, what: impl Into<String>) {
        self.source.findings.mistake(&self.place(), what);
    }

    pub(super) fn warn(self, what: impl Into<String>) {
        self.source.findings.warn(&self.place(), what);
    }

    pub(super) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(super) fn is(self, name: &str) -> bool {
        let namespace = self.node.tag_name().namespace().unwrap_or_default();
        self.name() == name
            && (namespace.is_empty()
                || STANDARD_NAMESPACES.iter().any(|start| namespace.starts_with(start)))
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(|node| node.is_element()).map(move |node| Self { node, ..self })
    }

    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        self.node
            .descendants()
            .filter(|node| node.is_element())
            .map(move |node| Self { node, ..self })
    }

    /// Every element at a path such as `list/entry`.
    pub(super) fn all(self, path: &str) -> Vec<Self> {
        path.split('/').fold(vec![self], |level, name| {
            level.into_iter().flat_map(Self::children).filter(|child| child.is(name)).collect()
        })
    }

    /// The element at a path, of which there may be only one.
    pub(super) fn one(self, path: &str) -> Option<Self> {
        let found = self.all(path);
        found
            .iter()
            .skip(1)
            .for_each(|again| again.mistake(format!("<{}> is given twice", again.name())));
        found.first().copied()
    }

    pub(super) fn required(self, path: &str) -> Option<Self> {
        let found = self.one(path);
        if found.is_none() {
            self.mistake(format!("<{}> has no <{}>", self.name(), path.replace('/', "><")));
        }
        found
    }

    /// For an element that says all by being there.
    pub(super) fn has(self, path: &str) -> bool {
        let found = self.one(path);
        if let Some(element) = found.filter(|element| !element.text().is_empty()) {
            element
                .mistake(format!("<{}> takes no value: it holds if it is present", element.name()));
        }
        found.is_some()
    }

    /// Warns of each child that is not `known`, since it may restrict something.
    pub(super) fn warn_of_others(self, known: impl Fn(Self) -> bool) {
        for child in self.children().filter(|child| !known(*child)) {
            match child.is("anyExt") {
                true => child.children().for_each(Self::warn_unused),
                false => child.warn_unused(),
            }
        }
    }

    pub(super) fn warn_unused(self) {
        self.warn(format!("Shall does not act on <{}>", self.name()));
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attributes().find(|found| found.name() == name).map(|found| found.value().trim())
    }

    pub(super) fn text(self) -> String {
        let pieces =
            self.node.children().filter(|node| node.is_text()).filter_map(|node| node.text());
        pieces.collect::<String>().trim().to_owned()
    }

    pub(super) fn value<T>(
        self,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Option<T> {
        let text = self.text();
        let value = parse(&text);
        if value.is_none() {
            self.mistake(format!("<{}> is {text:?}; expected {expected}", self.name()));
        }
        value
    }

    pub(super) fn boolean(self) -> Option<bool> {
        self.value("true or false", shall_bodies::boolean)
    }

    pub(super) fn number(self) -> Option<u32> {
        self.value("a whole number", |text| text.parse().ok())
    }

    pub(super) fn priority(self) -> Option<u8> {
        self.value("a number from 0 to 255", |text| text.parse().ok())
    }

    pub(super) fn duration(self) -> Option<Duration> {
        self.value("a duration above zero, such as PT90S or PT2H", duration)
    }

    pub(super) fn identity(self) -> Option<Identity> {
        parse_identity(&self.text()).map_err(|fault| self.mistake(fault)).ok()
    }

    pub(super) fn identity_in(self, attribute: &str) -> Option<Identity> {
        let text = self
            .attribute(attribute)
            .ok_or_else(|| format!("<{}> has no \"{attribute}\"", self.name()));
        text.and_then(parse_identity).map_err(|fault| self.mistake(fault)).ok()
    }
}

/// An `xs:duration`. Years and months have no fixed length, so they can only be zero.
fn duration(text: &str) -> Option<Duration> {
    let text = text.strip_prefix('P')?;
    let (date, time) = text.split_once('T').unwrap_or((text, ""));
    let date_units = [('Y', None), ('M', None), ('D', Some(86_400.0))];
    let time_units = [('H', Some(3600.0)), ('M', Some(60.0)), ('S', Some(1.0))];
    let mut seconds = 0.0;
    for (mut rest, units) in [(date, date_units), (time, time_units)] {
        for (letter, length) in units {
            let Some((digits, after)) = rest.split_once(letter) else { continue };
            let is_decimal = digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
            let count: f64 = digits.parse().ok().filter(|_| is_decimal)?;
            seconds += if count == 0.0 { 0.0 } else { count * length? };
            rest = after;
        }
        rest.is_empty().then_some(())?;
    }
    (0.001..=u32::MAX.into()).contains(&seconds).then(|| Duration::from_secs_f64(seconds))
}
