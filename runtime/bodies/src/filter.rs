//! The filter in a SUBSCRIBE for presence (RFC 4661, TS 24.379 9.3.2).

use crate::BodyError;
use crate::presence;
use crate::xml::Element;

const NAMESPACE: &str = "urn:ietf:params:xml:ns:simple-filter";

/// The XPath of each `<include>`. TS 24.379 allows a few fixed forms, so none is evaluated.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Filter {
    includes: Vec<String>,
}

impl Filter {
    /// Asks for the tuple with this id alone.
    pub fn for_tuple(id: &str) -> Self {
        Self { includes: vec![format!("//pidf:presence/pidf:tuple[@id=\"{id}\"]")] }
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let root = Element::parse(bytes, "filter-set")?;
        let mut level = vec![&root];
        for name in ["filter", "what", "include"] {
            level = level.iter().flat_map(|e| &e.children).filter(|child| child.is(name)).collect();
        }
        Ok(Self { includes: level.iter().map(|include| include.text.clone()).collect() })
    }

    /// The id of the tuple that it singles out, if it does.
    pub fn tuple(&self) -> Option<&str> {
        self.includes.iter().find_map(|path| {
            let test = path.split_once("tuple")?.1.trim_start().strip_prefix('[')?;
            let value = test.trim_start().strip_prefix("@id")?.trim_start().strip_prefix('=')?;
            let mut value = value.trim_start().chars();
            let quote = value.next().filter(|quote| matches!(quote, '"' | '\''))?;
            Some(value.as_str().split_once(quote)?.0)
        })
    }

    /// Whether some path has a step with this local name.
    pub fn names(&self, name: &str) -> bool {
        let steps = self
            .includes
            .iter()
            .flat_map(|path| path.split('[').next())
            .flat_map(|path| path.split('/'));
        steps.filter_map(|step| step.rsplit([':', '@']).next()).any(|step| step.trim() == name)
    }

    pub fn write(&self) -> String {
        let bindings = [("pidf", presence::NAMESPACE), ("mcpttPI10", presence::EXTENSION)];
        let bindings = bindings.map(|(prefix, urn)| {
            Element::new("ns-binding").with_attribute("prefix", prefix).with_attribute("urn", urn)
        });
        let includes = self.includes.iter().map(|path| Element::new("include").with_text(path));
        let what = Element::new("what").with_children(includes);
        Element::new("filter-set")
            .with_children([
                Element::new("ns-bindings").with_children(bindings),
                Element::new("filter").with_attribute("id", "1").with_children([what]),
            ])
            .to_document(NAMESPACE)
    }
}
