//! Media feature tags, as the parameters of Contact and Accept-Contact (RFC 3840, RFC 3841).

use percent_encoding::percent_decode_str;
use shall_sip::{Headers, syntax};

use crate::cx::Cx;
use crate::text::Text;
use crate::wire::Wire;

/// `name` or `name=value`: in lower case, unescaped, and with no `+`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Feature(Text);

impl Feature {
    pub const fn from_static(text: &'static str) -> Self {
        Self(Text::from_static(text))
    }

    /// The value is empty for a tag that has none.
    fn name_and_value(&self) -> (&str, &str) {
        syntax::name_and_value(&self.0)
    }
}

/// The tags of a header's item, each with its values as they were written.
fn tags(item: &str) -> impl Iterator<Item = (&str, &str)> {
    // These say how a preference is matched, and are no features (RFC 3841 10).
    let is_flag = |name: &str| ["require", "explicit"].iter().any(|f| name.eq_ignore_ascii_case(f));
    let params = syntax::params(syntax::value_and_params(item).1);
    params
        .filter(move |(name, _)| !is_flag(name))
        .map(|(name, v)| (name.trim_start_matches('+'), v))
}

/// Gives `take` each value that the tag affirms, until it says true. The empty one stands for none.
fn any_value(written: &str, mut take: impl FnMut(&str) -> bool) -> bool {
    if written.is_empty() {
        return take("");
    }
    syntax::unquote(written).split(',').any(|value| {
        let mut bytes = Vec::with_capacity(value.len());
        percent_decode_str(value).for_each(|byte| bytes.push(byte.to_ascii_lowercase()));
        let value = match String::from_utf8(bytes) {
            Ok(value) if value.is_ascii() => value,
            Ok(value) => value.to_lowercase(),
            Err(error) => String::from_utf8_lossy(error.as_bytes()).to_lowercase(),
        };
        match value.trim().trim_matches(['<', '>']) {
            "true" => take(""),
            negated if negated == "false" || negated.starts_with('!') => false,
            value => take(value),
        }
    })
}

impl Wire for Feature {
    fn read(cx: &Cx, text: &str) -> Option<Self> {
        Self::read_item(cx, text).next()
    }

    /// RFC 3840 9: a tag outside the base set has a `+`. TS 24.229 escapes the colons of a URN.
    fn write(&self) -> String {
        let (name, value) = self.name_and_value();
        let mut out = String::with_capacity(self.0.len() + 16);
        out.extend([if name.contains('.') { "+" } else { "" }, name]);
        if !value.is_empty() {
            out.push('=');
            for (at, piece) in syntax::quote(value).split(':').enumerate() {
                out.extend([if at == 0 { "" } else { "%3A" }, piece]);
            }
        }
        out
    }

    fn read_item(_: &Cx, item: &str) -> impl Iterator<Item = Self> {
        let mut features = Vec::new();
        for (name, values) in tags(item) {
            any_value(values, |value| {
                let feature = [name, if value.is_empty() { "" } else { "=" }, value].concat();
                features.push(Self(feature.to_ascii_lowercase().into()));
                false
            });
        }
        features.into_iter()
    }

    fn is_in(&self, _: &Cx, item: &str) -> bool {
        let (name, value) = self.name_and_value();
        let mut namesakes = tags(item).filter(|(found, _)| found.eq_ignore_ascii_case(name));
        namesakes.any(|(_, values)| any_value(values, |found| found == value))
    }

    fn add_to(&self, _: &Cx, name: &str, headers: &mut Headers) {
        let tag = self.write();
        if name != "Contact" {
            headers.push_joined(name, &["*;", &tag, ";require;explicit"]);
        } else if !headers.lengthen(name, &[";", &tag]) {
            headers.push_joined(name, &["*;", &tag]);
        }
    }
}
