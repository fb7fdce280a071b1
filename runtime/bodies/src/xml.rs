//! A small XML tree, read with limits and written with every text escaped.

use std::borrow::Cow;

use compact_str::CompactString;
use encoding_rs::{Encoding, UTF_8};
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, Reader, XmlVersion, escape};

use crate::BodyError;

/// How deep elements may nest.
pub const MAX_DEPTH: usize = 32;
/// How long a namespace may be, in bytes. Each element in a foreign one holds a copy of it.
pub const MAX_NAMESPACE: usize = 256;

/// Bound to the prefix `xml` alone, and never declared.
const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
/// No element may be in it.
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// An `xs:boolean`, in any letter case.
pub fn boolean(text: &str) -> Option<bool> {
    let is =
        |word: &str, digit: &str| text.trim() == digit || text.trim().eq_ignore_ascii_case(word);
    if is("true", "1") { Some(true) } else { is("false", "0").then_some(false) }
}

/// Attributes in a namespace are not kept.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Element {
    pub(crate) name: CompactString,
    /// Set if the element is in a namespace other than the root's.
    pub(crate) foreign: Option<String>,
    pub(crate) attributes: Vec<(CompactString, CompactString)>,
    pub(crate) text: String,
    pub(crate) children: Vec<Element>,
}

fn malformed(error: impl ToString) -> BodyError {
    BodyError::Xml(error.to_string())
}

/// By the byte order mark, or else the declaration, or else as UTF-8. If the bytes are not valid
/// in that encoding, its name comes too, and the text has U+FFFD in their place.
pub fn decode_xml(bytes: &[u8]) -> (Cow<'_, str>, Option<&'static str>) {
    let declared = || match Reader::from_reader(bytes.trim_ascii_start()).read_event() {
        Ok(Event::Decl(declaration)) => {
            Encoding::for_label(declaration.encoding()?.ok()?.as_bytes())
                .filter(|encoding| encoding.is_ascii_compatible())
        }
        _ => None,
    };
    if let Some(text) = str::from_utf8(bytes).ok().filter(|text| text.is_ascii()) {
        return (text.into(), None);
    }
    let (text, encoding, damaged) = declared().unwrap_or(UTF_8).decode(bytes);
    (text, damaged.then(|| encoding.name()))
}

impl Element {
    pub(crate) fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(crate) fn with_text(self, text: &str) -> Self {
        Self { text: text.into(), ..self }
    }

    pub(crate) fn with_attribute(mut self, name: &str, value: &str) -> Self {
        self.attributes.push((name.into(), value.into()));
        self
    }

    pub(crate) fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        self.name == name && self.foreign.is_none()
    }

    pub(crate) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(name))
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(found, _)| found == name).map(|(_, value)| value.as_str())
    }

    /// Reads a document whose root must be called `root`, in any namespace or none.
    pub(crate) fn parse(bytes: &[u8], root: &'static str) -> Result<Self, BodyError> {
        let (text, damaged) = decode_xml(bytes);
        if let Some(encoding) = damaged {
            return Err(malformed(format!("not valid {encoding}")));
        }
        let mut reader = NsReader::from_str(text.trim());
        reader.config_mut().expand_empty_elements = true;
        let (mut open, mut done) = (Vec::<Self>::with_capacity(8), None);
        // The root's namespace, as it was written and as it reads.
        let mut home = None::<(String, String)>;
        loop {
            let (namespace, event) = reader.read_resolved_event().map_err(malformed)?;
            let text = match event {
                Event::Start(_) if done.is_some() => return Err(malformed("two root elements")),
                Event::Start(_) if open.len() == MAX_DEPTH => return Err(BodyError::TooDeep),
                Event::Start(start) => {
                    let written = match namespace {
                        ResolveResult::Bound(namespace) => namespace.0,
                        _ => "",
                    };
                    let (as_written, home) = match &home {
                        Some(home) => home,
                        None => home.insert((written.into(), checked_namespace(written)?.into())),
                    };
                    let namespace = if written == as_written {
                        home.into()
                    } else {
                        checked_namespace(written)?
                    };
                    let foreign = !namespace.is_empty() && namespace != *home;
                    let mut element = Self::open(&start, foreign.then_some(&namespace))?;
                    // A validator holds an inner element of the root's name to the root's schema,
                    // even in an extension, unless it is in no namespace.
                    if !open.is_empty() && element.name == root && (!foreign || home.is_empty()) {
                        element.foreign = Some(String::new());
                    }
                    open.push(element);
                    continue;
                }
                Event::End(_) => {
                    let mut closed = open.pop().ok_or_else(|| malformed("a stray end tag"))?;
                    if closed.text.trim().len() < closed.text.len() {
                        closed.text = closed.text.trim().to_owned();
                    }
                    match open.last_mut() {
                        Some(parent) => parent.children.push(closed),
                        None => done = Some(closed),
                    }
                    continue;
                }
                Event::Text(text)
                    if text.trim_ascii().is_empty()
                        && open.last().is_none_or(|element| element.text.is_empty()) =>
                {
                    continue;
                }
                Event::Text(text) => text.xml10_content(),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(name) => match name.resolve_char_ref().map_err(malformed)? {
                    Some(character) => character.to_string().into(),
                    None => escape::resolve_xml_entity(&name)
                        .ok_or_else(|| malformed("an entity that XML does not define"))?
                        .into(),
                },
                Event::DocType(_) => return Err(BodyError::Dtd),
                Event::Eof => break,
                _ => continue,
            };
            if let Some(element) = open.last_mut() {
                element.text.push_str(&text);
            }
        }
        let document = done.ok_or_else(|| malformed("no complete root element"))?;
        if document.name == root { Ok(document) } else { Err(BodyError::WrongRoot(root)) }
    }

    fn open(start: &BytesStart<'_>, foreign: Option<&str>) -> Result<Self, BodyError> {
        let mut element = Self::new(checked_name(start.local_name().into_inner())?);
        element.foreign = foreign.map(str::to_owned);
        if start.attributes_raw().is_empty() {
            return Ok(element);
        }
        for attribute in start.attributes() {
            let attribute = attribute.map_err(malformed)?;
            if attribute.key.prefix().is_none() && attribute.key.0 != "xmlns" {
                let value =
                    attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
                element = element.with_attribute(checked_name(attribute.key.0)?, &value);
            }
        }
        Ok(element)
    }

    /// The document with this element as its root, in `namespace`.
    pub(crate) fn to_document(&self, namespace: &str) -> String {
        let mut out = begin_document();
        self.write(&mut out, namespace, "");
        out
    }

    fn write(&self, out: &mut String, home: &str, inherited: &str) {
        let namespace = self.foreign.as_deref().unwrap_or(home);
        let (prefix, namespace) =
            if namespace == XML_NAMESPACE { ("xml:", inherited) } else { ("", namespace) };
        out.extend(["<", prefix, &self.name]);
        if namespace != inherited {
            out.extend([" xmlns=\"", &escaped_attribute(namespace), "\""]);
        }
        for (name, value) in &self.attributes {
            out.extend([" ", name, "=\"", &escaped_attribute(value), "\""]);
        }
        if self.text.is_empty() && self.children.is_empty() {
            return out.push_str("/>");
        }
        out.extend([">", &escaped(&self.text)]);
        for child in &self.children {
            child.write(out, home, namespace);
        }
        out.extend(["</", prefix, &self.name, ">"]);
    }
}

pub(crate) fn begin_document() -> String {
    String::with_capacity(768) + "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
}

/// quick-xml takes nearly anything as a name, and names are written out again.
fn checked_name(name: &str) -> Result<&str, BodyError> {
    let letter = |c: char| c.is_ascii_alphabetic() || c == '_' || c >= 'À' && c.is_alphabetic();
    let follows = |c: char| c.is_ascii_alphanumeric() | matches!(c, '-' | '.' | '_');
    let legal = name.starts_with(letter)
        && (name.bytes().all(|byte| follows(byte.into()))
            || name.chars().all(|c| letter(c) || follows(c)));
    if legal { Ok(name) } else { Err(malformed("an illegal name")) }
}

/// quick-xml gives a namespace as it was written.
fn checked_namespace(written: &str) -> Result<Cow<'_, str>, BodyError> {
    let namespace = escape::unescape(written).map_err(malformed)?;
    // We may write it longer than it came, and must be able to read that.
    if written.len() > MAX_NAMESPACE || escaped_attribute(&namespace).len() > MAX_NAMESPACE {
        return Err(BodyError::LongNamespace);
    }
    if namespace == XMLNS_NAMESPACE { Err(malformed("an illegal name")) } else { Ok(namespace) }
}

/// A reader turns a literal tab or line end in an attribute into a space (XML 1.0 3.3.3).
fn escaped_attribute(text: &str) -> Cow<'_, str> {
    match escaped(text) {
        text if text.contains(['\t', '\n']) => {
            text.replace('\t', "&#9;").replace('\n', "&#10;").into()
        }
        text => text,
    }
}

/// Characters that XML cannot hold at all become U+FFFD.
pub(crate) fn escaped(text: &str) -> Cow<'_, str> {
    let is_plain =
        |byte: u8| matches!(byte, b' '..=b'~') & !matches!(byte, b'<' | b'>' | b'&' | b'"' | b'\'');
    if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
        return text.into();
    }
    let illegal = |c| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    if text.contains(illegal) {
        escape::escape(text.replace(illegal, "\u{fffd}"))
    } else {
        escape::escape(text)
    }
}
