//! Headers and elements as typed values. A new one of a known type needs no change here.

use std::time::Duration;

use shall_sip::{Address, Headers, syntax};

use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::message::Message;
use crate::text::Text;
use crate::user::User;

/// A type that a header or an element can hold.
pub trait Wire: Sized + PartialEq {
    fn read(cx: &Cx, text: &str) -> Option<Self>;

    fn write(&self) -> String;

    /// The values in one comma-separated item of a list header.
    fn read_item(cx: &Cx, item: &str) -> impl Iterator<Item = Self> {
        Self::read(cx, item).into_iter()
    }

    /// Whether it is among the values of that item.
    fn is_in(&self, cx: &Cx, item: &str) -> bool {
        Self::read_item(cx, item).any(|value| value == *self)
    }

    fn add_to(&self, _cx: &Cx, name: &str, headers: &mut Headers) {
        headers.add_item(name, &self.write());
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

    pub fn header_has<T: Wire>(&self, message: &Message, name: &str, value: &T) -> bool {
        message.content().headers.items(name).any(|item| value.is_in(self, item))
    }

    pub fn set_header<T: Wire>(&self, message: &Message, name: &'static str, value: Option<T>) {
        if name == "Request-URI" {
            message.content_mut().uri = value.map(|uri| uri.write().into());
        } else {
            self.set_header_items(message, name, value.into_iter().collect());
        }
    }

    pub fn set_header_items<T: Wire>(&self, message: &Message, name: &'static str, items: Vec<T>) {
        message.content_mut().headers.remove(name);
        items.into_iter().for_each(|item| self.add_to_header(message, name, item));
    }

    /// Does nothing if the header holds the item already.
    pub fn add_to_header<T: Wire>(&self, message: &Message, name: &'static str, item: T) {
        if !self.header_has(message, name, &item) {
            item.add_to(self, name, &mut message.content_mut().headers);
        }
    }

    pub fn remove_from_header<T: Wire>(&self, message: &Message, name: &'static str, item: T) {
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
        str::to_owned(self)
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
                Identity::from(self.clone()).as_str().to_owned()
            }

            fn add_to(&self, _: &Cx, name: &str, headers: &mut Headers) {
                headers.push_joined(name, &["<", Identity::from(self.clone()).as_str(), ">"]);
            }
        }
    )*};
}

uri_on_the_wire! {
    Identity: |_, id: &Identity| id.clone(),
    User: Cx::user_named,
    Group: Cx::group_named,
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
        str::to_owned(&self.0)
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
        str::to_owned(&self.0)
    }

    fn add_to(&self, cx: &Cx, name: &str, headers: &mut Headers) {
        headers.push(name, cx.node.endpoint.borrow().warning(&self.0));
    }
}
