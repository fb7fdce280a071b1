//! Reads WordprocessingML (ECMA-376 part 1, clause 17) in one pass and without building a tree.

mod body;
mod numbering;
mod styles;

use quick_xml::{
    Reader,
    events::{BytesStart, Event},
};

use crate::{Error, block::Block, input::Extent};

/// The parts of a .docx that bear on its text. A missing part is empty.
pub(crate) struct Package {
    pub(crate) document: String,
    pub(crate) styles: String,
    pub(crate) numbering: String,
    /// How much of `document` is there.
    pub(crate) extent: Extent,
}

/// Which side of the tracked changes to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    /// All rejected.
    Before,
    /// All accepted.
    After,
}

impl Package {
    pub(crate) fn blocks(&self, view: View) -> Result<Vec<Block>, Error> {
        let styles = styles::Styles::read(&self.styles)?;
        let numbering = numbering::Numbering::read(&self.numbering)?;
        let mut body = body::Body::new(&styles, numbering, view);
        match body.read(&self.document) {
            Err(error) if self.extent == Extent::Whole => Err(error),
            // An opening ends in the middle of the XML.
            _ => Ok(body.finish()),
        }
    }
}

/// Calls `visit` with the local name of each element of a part, in document order.
fn each_element(xml: &str, mut visit: impl FnMut(&str, &BytesStart)) -> Result<(), Error> {
    let mut reader = Reader::from_str(xml);
    loop {
        match reader.read_event().map_err(Error::damaged)? {
            Event::Start(tag) | Event::Empty(tag) => visit(tag.local_name().into_inner(), &tag),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// An attribute by its local name: writers differ in the prefix.
fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let found = attributes
        .with_checks(false)
        .map_while(Result::ok)
        .find(|attribute| attribute.key.local_name().into_inner() == name)?;
    Some(found.value.into_owned())
}

fn number(tag: &BytesStart, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}
