//! Headers and elements as typed values. A new one of a known type needs no change here.

use std::time::Duration;

use percent_encoding::percent_decode_str;
use shall_sip::{Address, syntax};

use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::message::Message;
use crate::text::Text;
use crate::user::User;

/// A type that a header or an element can hold.
pub trait Wire: Sized {
    fn read(cx: &Cx, text: &str) -> Option<Self>;

    fn write(&self) -> String;

    /// The values in one comma-separated item of a list header.
    fn read_item(cx: &Cx, item: &str) -> impl Iterator<Item = Self> {
        Self::read(cx, item).into_iter()
    }

    /// The header's new lines, given those that it has.
    fn add_to(&self, _cx: &Cx, _name: &str, lines: &mut Vec<String>) {
        lines.push(self.write());
        *lines = vec![lines.join(", ")];
    }
}

impl Cx {
    pub fn element<T: Wire>(&self, message: &Message, name: &str) -> Option<T> {
        T::read(self, message.content().bodies.info.as_ref()?.get(name)?)
    }

    /// Setting an element to an absent value leaves it out.
    pub fn set_element<T: Wire>(&self, message: &Message, name: &'static str, value: Option<T>) {
        let info = &mut message.content_mut().bodies.info;
        match value {
            Some(value) => info.get_or_insert_default().set(name, value.write()),
            None => info.iter_mut().for_each(|info| info.remove(name)),
        }
    }

    pub fn header<T: Wire>(&self, message: &Message, name: &str) -> Option<T> {
        let content = message.content();
        match name {
            "Request-URI" => T::read(self, content.uri.as_ref()?),
            "Event" => T::read(self, syntax::value_and_params(content.headers.get(name)?).0),
            _ => T::read(self, content.headers.items(name).next()?),
        }
    }

    pub fn header_items<T: Wire>(&self, message: &Message, name: &str) -> Vec<T> {
        message.content().headers.items(name).flat_map(|item| T::read_item(self, item)).collect()
    }

    pub fn set_header<T: Wire + PartialEq>(
        &self,
        message: &Message,
        name: &'static str,
        value: Option<T>,
    ) {
        if name == "Request-URI" {
            message.content_mut().uri = value.map(|uri| uri.write().into());
        } else {
            self.set_header_items(message, name, value.into_iter().collect());
        }
    }

    pub fn set_header_items<T: Wire + PartialEq>(
        &self,
        message: &Message,
        name: &'static str,
        items: Vec<T>,
    ) {
        message.content_mut().headers.remove(name);
        items.into_iter().for_each(|item| self.add_to_header(message, name, item));
    }

    /// Does nothing if the header holds the item already.
    pub fn add_to_header<T: Wire + PartialEq>(
        &self,
        message: &Message,
        name: &'static str,
        item: T,
    ) {
        if self.header_items::<T>(message, name).contains(&item) {
            return;
        }
        let headers = &mut message.content_mut().headers;
        let mut lines = headers.lines(name).map(str::to_owned).collect();
        item.add_to(self, name, &mut lines);
        headers.remove(name);
        lines.into_iter().for_each(|line| headers.push(name, line));
    }

    pub fn remove_from_header<T: Wire + PartialEq>(
        &self,
        message: &Message,
        name: &'static str,
        item: T,
    ) {
        let rest = crate::list::except(self.header_items(message, name), &[item]);
        self.set_header_items(message, name, rest);
    }

    pub fn priority_of(&self, namespace: &Text, level: &Text) -> Priority {
        Text::from(format!("{namespace}.{level}")).into()
    }
}

impl Wire for bool {
    fn read(_: &Cx, text: &str) -> Option<Self> {
        shall_bodies::boolean(text)
    }

    fn write(&self) -> String {
        self.to_string()
    }
}

impl Wire for u32 {
    fn read(_: &Cx, text: &str) -> Option<Self> {
        syntax::number(syntax::value_and_params(text).0)
    }

    fn write(&self) -> String {
        self.to_string()
    }
}

impl Wire for Duration {
    fn read(cx: &Cx, text: &str) -> Option<Self> {
        u32::read(cx, text).map(|seconds| Self::from_secs(seconds.into()))
    }

    fn write(&self) -> String {
        self.as_secs().min(u32::MAX.into()).to_string()
    }
}

impl Wire for Text {
    fn read(_: &Cx, text: &str) -> Option<Self> {
        Some(text.into())
    }

    fn write(&self) -> String {
        self.to_string()
    }

    /// The items of a list are tokens, whose letter case does not count (RFC 3261 7.3.1).
    fn read_item(_: &Cx, item: &str) -> impl Iterator<Item = Self> {
        std::iter::once(item.to_ascii_lowercase().into())
    }
}

macro_rules! uri_on_the_wire {
    ($($ty:ty: $from:expr,)*) => {$(
        impl Wire for $ty {
            fn read(cx: &Cx, text: &str) -> Option<Self> {
                let id = Identity::parse(text).or_else(|| Identity::parse(Address::parse(text)?.uri))?;
                Some($from(cx, &id))
            }

            fn write(&self) -> String {
                Identity::from(self.clone()).to_string()
            }

            fn add_to(&self, _: &Cx, _: &str, lines: &mut Vec<String>) {
                lines.push(format!("<{}>", self.write()));
            }
        }
    )*};
}

uri_on_the_wire! {
    Identity: |_, id: &Identity| id.clone(),
    User: Cx::user_named,
    Group: Cx::group_named,
}

/// A media feature tag as `name` or `name=value`: in lower case, unescaped, and with no `+`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Feature(Text);

impl Feature {
    pub const fn from_static(text: &'static str) -> Self {
        Self(Text::from_static(text))
    }
}

impl Wire for Feature {
    fn read(cx: &Cx, text: &str) -> Option<Self> {
        Self::read_item(cx, text).next()
    }

    /// RFC 3840 9: a tag outside the base set has a `+`. TS 24.229 escapes the colons of a URN.
    fn write(&self) -> String {
        let (name, value) = self.0.split_once('=').unwrap_or((&self.0, ""));
        let plus = if name.contains('.') { "+" } else { "" };
        match value {
            "" => format!("{plus}{name}"),
            value => format!("{plus}{name}={}", syntax::quote(&value.replace(':', "%3A"))),
        }
    }

    fn read_item(_: &Cx, item: &str) -> impl Iterator<Item = Self> {
        let mut features = Vec::new();
        for (name, values) in syntax::params(syntax::value_and_params(item).1) {
            // These say how a preference is matched, and are no features (RFC 3841 10).
            if ["require", "explicit"].iter().any(|flag| name.eq_ignore_ascii_case(flag)) {
                continue;
            }
            let name = name.trim_start_matches('+');
            for value in syntax::unquote(values).split(',') {
                let value = percent_decode_str(value).decode_utf8_lossy().to_lowercase();
                let feature = match value.trim().trim_matches(['<', '>']) {
                    "" | "true" => name.to_owned(),
                    negated if negated == "false" || negated.starts_with('!') => continue,
                    value => format!("{name}={value}"),
                };
                features.push(Self(feature.to_ascii_lowercase().into()));
            }
        }
        features.into_iter()
    }

    fn add_to(&self, _: &Cx, name: &str, lines: &mut Vec<String>) {
        match (name, lines.first_mut()) {
            ("Contact", Some(contact)) => contact.extend([";", &self.write()]),
            ("Contact", None) => lines.push(format!("*;{}", self.write())),
            _ => lines.push(format!("*;{};require;explicit", self.write())),
        }
    }
}

/// A Resource-Priority value, whose letter case does not count (RFC 4412 3.1).
#[derive(Debug, Clone)]
pub struct Priority(Text);

impl Priority {
    pub const fn from_static(text: &'static str) -> Self {
        Self(Text::from_static(text))
    }

    pub fn check(text: &str) -> Result<(), &'static str> {
        let parts: Vec<_> = text.split('.').collect();
        let sound = parts.len() == 2 && parts.iter().all(|part| syntax::is_token(part));
        sound.then_some(()).ok_or("a namespace and a level, such as \"mcpttp.15\"")
    }

    pub fn namespace(&self) -> Text {
        self.0.split('.').next().unwrap_or_default().into()
    }

    pub fn level(&self) -> Text {
        self.0.split('.').nth(1).unwrap_or_default().into()
    }
}

impl From<Text> for Priority {
    fn from(text: Text) -> Self {
        Self(text)
    }
}

impl PartialEq for Priority {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

impl Wire for Priority {
    fn read(_: &Cx, text: &str) -> Option<Self> {
        Some(Self(text.into()))
    }

    fn write(&self) -> String {
        self.0.to_string()
    }
}

/// A code and its text: "120 user is not affiliated to this group".
#[derive(Debug, Clone)]
pub struct Warning(Text);

/// The code decides, since the wording differs between releases.
impl PartialEq for Warning {
    fn eq(&self, other: &Self) -> bool {
        let code = |warning: &Self| warning.0.split(' ').next()?.parse::<u16>().ok();
        self.0 == other.0 || code(self).is_some_and(|own| code(other) == Some(own))
    }
}

impl Warning {
    pub const fn from_static(text: &'static str) -> Self {
        Self(Text::from_static(text))
    }
}

/// The text of `399 host "text"`.
pub(crate) fn warning_text(value: &str) -> String {
    syntax::unquote(&value[value.find('"').unwrap_or(0)..]).into_owned()
}

impl Wire for Warning {
    fn read(_: &Cx, text: &str) -> Option<Self> {
        Some(Self(warning_text(text).into()))
    }

    fn write(&self) -> String {
        self.0.to_string()
    }

    fn add_to(&self, cx: &Cx, _: &str, lines: &mut Vec<String>) {
        lines.push(cx.node.endpoint.borrow().warning(&self.0));
    }
}
