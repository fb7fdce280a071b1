//! The mcptt-info document (TS 24.379 annex F.1).

use std::borrow::Cow;

use crate::BodyError;
use crate::xml::{self, Element};

const NAMESPACE: &str = "urn:3gpp:ns:mcpttInfo:1.0";

/// How the schema holds a value.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Bare,
    BareBoolean,
    Uri,
    Text,
    Boolean,
}

/// The children of `<mcptt-Params>`, in schema order.
const SCHEMA: [(&str, Form); 17] = [
    ("mcptt-access-token", Form::Text),
    ("session-type", Form::Bare),
    ("mcptt-request-uri", Form::Uri),
    ("mcptt-calling-user-id", Form::Uri),
    ("mcptt-called-party-id", Form::Uri),
    ("mcptt-calling-group-id", Form::Uri),
    ("required", Form::Boolean),
    ("emergency-ind", Form::Boolean),
    ("alert-ind", Form::Boolean),
    ("imminentperil-ind", Form::Boolean),
    ("broadcast-ind", Form::BareBoolean),
    ("mc-org", Form::Bare),
    ("floor-state", Form::Bare),
    ("associated-group-id", Form::Bare),
    ("originated-by", Form::Uri),
    ("mcptt-client-id", Form::Text),
    ("alert-ind-rcvd", Form::Boolean),
];

/// The elements of `<mcptt-Params>` and of its `<anyExt>`, by name. Any element that the schema
/// does not list is written inside `<anyExt>`, so a new one needs no change here.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct McpttInfo {
    values: Vec<(Cow<'static, str>, String)>,
}

impl McpttInfo {
    /// An empty or encrypted element counts as absent. Of a repeated one, the first counts, except that
    /// an indication is true if any of its repeats is: no emergency is lost to a stale `false`.
    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let root = Element::parse(bytes, "mcpttinfo")?;
        let mut info = Self { values: Vec::with_capacity(8) };
        for params in root.children.iter().filter(|child| is_own(child)) {
            if params.name == "mcptt-Params" {
                info.read(params)?;
            }
        }
        Ok(info)
    }

    fn read(&mut self, parent: &Element) -> Result<(), BodyError> {
        for element in parent.children.iter().filter(|child| is_own(child)) {
            if element.name == "anyExt" {
                self.read(element)?;
                continue;
            }
            if element.attribute("type").is_some_and(|kind| kind.eq_ignore_ascii_case("Encrypted"))
                || element.children.iter().any(|child| child.name == "EncryptedData")
            {
                continue;
            }
            let wrappers = ["mcpttURI", "mcpttString", "mcpttBoolean"];
            let wrapped = element.children.iter().find(|child| wrappers.contains(&&*child.name));
            let text = wrapped.unwrap_or(element).text.as_str();
            let seen = self.get(&element.name).is_some();
            match SCHEMA.iter().find(|(name, _)| *name == element.name) {
                _ if text.is_empty() => {}
                Some((name, Form::Boolean | Form::BareBoolean)) => {
                    let value = xml::boolean(text).ok_or(BodyError::NotBoolean(name))?;
                    if value || !seen {
                        self.set(name, value.to_string());
                    }
                }
                _ if seen => {}
                Some((name, _)) => self.values.push(((*name).into(), text.into())),
                None => self.values.push((element.name.to_string().into(), text.into())),
            }
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.iter().find(|(found, _)| found == name).map(|(_, value)| value.as_str())
    }

    pub fn set(&mut self, name: &'static str, value: String) {
        self.remove(name);
        self.values.push((name.into(), value));
    }

    pub fn remove(&mut self, name: &str) {
        self.values.retain(|(found, _)| found != name);
    }

    pub fn write(&self) -> String {
        let mut out = xml::begin_document();
        out.extend(["<mcpttinfo xmlns=\"", NAMESPACE, "\"><mcptt-Params>"]);
        let place = |name: &str| SCHEMA.iter().position(|listed| listed.0 == name);
        let mut values: Vec<_> = (self.values.iter())
            .map(|(name, value)| (place(name).unwrap_or(SCHEMA.len()), name, xml::escaped(value)))
            .collect();
        values.sort_by_key(|(place, ..)| *place);
        let (listed, unlisted) = values.split_at(values.partition_point(|v| v.0 < SCHEMA.len()));
        for (place, name, value) in listed {
            let (open, close) = match SCHEMA[*place].1 {
                Form::Bare | Form::BareBoolean => (">", "</"),
                Form::Uri => (r#" type="Normal"><mcpttURI>"#, "</mcpttURI></"),
                Form::Text => (r#" type="Normal"><mcpttString>"#, "</mcpttString></"),
                Form::Boolean => (r#" type="Normal"><mcpttBoolean>"#, "</mcpttBoolean></"),
            };
            out.extend(["<", name, open, value, close, name, ">"]);
        }
        if !unlisted.is_empty() {
            out.push_str("<anyExt>");
            for (_, name, value) in unlisted {
                out.extend(["<", name, ">", value, "</", name, ">"]);
            }
            out.push_str("</anyExt>");
        }
        out + "</mcptt-Params></mcpttinfo>"
    }
}

fn is_own(element: &Element) -> bool {
    element.foreign.as_deref().is_none_or(|namespace| namespace == NAMESPACE)
}
