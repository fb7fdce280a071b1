//! The settings that the vocabulary declares, and the values that an operator gave them.

use std::marker::PhantomData;
use std::time::Duration;

use crate::cx::Cx;
use crate::rulebook::Rulebook;
use crate::text::Text;
use crate::wire::Priority;

#[derive(Debug)]
pub struct SettingInfo {
    pub name: &'static str,
    pub doc: &'static str,
    pub kind: SettingKind,
    /// Whether it may be [`SettingValue::None`].
    pub optional: bool,
    pub default: SettingValue,
}

#[derive(Debug, Clone, Copy)]
pub enum SettingKind {
    Bool,
    Number,
    Duration,
    Choice(&'static [&'static str]),
    /// The function says what it expected of a text that will not do.
    Text(fn(&str) -> Result<(), &'static str>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SettingValue {
    None,
    Bool(bool),
    Number(u32),
    Duration(Duration),
    Text(Text),
}

/// A value of the right kind for each setting of one rulebook.
#[derive(Debug, Clone)]
pub struct Policy {
    settings: &'static [SettingInfo],
    values: Vec<SettingValue>,
}

impl Policy {
    pub fn defaults(rules: &Rulebook) -> Self {
        let values = rules.settings.iter().map(|setting| setting.default.clone()).collect();
        Self { settings: rules.settings, values }
    }

    pub(crate) fn duration(&self, name: &str) -> Option<Duration> {
        Duration::from_setting(&self.values[self.settings.iter().position(|s| s.name == name)?])
    }

    /// Changes the setting at `index` of the rulebook's list, or says what it expected.
    pub fn set(&mut self, index: usize, value: SettingValue) -> Result<(), String> {
        use {SettingKind as Kind, SettingValue as Value};
        let setting = &self.settings[index];
        let expected: String = match (setting.kind, &value) {
            (_, Value::None) if setting.optional => String::new(),
            (Kind::Bool, Value::Bool(_)) | (Kind::Number, Value::Number(_)) => String::new(),
            (Kind::Duration, Value::Duration(_)) => String::new(),
            (Kind::Choice(values), Value::Text(text)) if values.contains(&&**text) => String::new(),
            (Kind::Text(check), Value::Text(text)) => check(text).err().unwrap_or_default().into(),
            (Kind::Bool, _) => "true or false".into(),
            (Kind::Number, _) => "a whole number".into(),
            (Kind::Duration, _) => "a duration such as \"90s\" or \"2h\"".into(),
            (Kind::Choice(values), _) => format!("one of \"{}\"", values.join("\", \"")),
            (Kind::Text(_), _) => "a text".into(),
        };
        if !expected.is_empty() {
            return Err(expected + if setting.optional { ", or \"none\"" } else { "" });
        }
        self.values[index] = value;
        Ok(())
    }
}

/// Names a setting of the type `T`.
pub struct Setting<T>(usize, PhantomData<T>);

impl<T> Setting<T> {
    pub const fn at(index: usize) -> Self {
        Self(index, PhantomData)
    }
}

pub trait FromSetting: Sized {
    fn from_setting(value: &SettingValue) -> Option<Self>;
}

macro_rules! from_setting {
    ($($ty:ty: $variant:ident,)*) => {$(
        impl FromSetting for $ty {
            fn from_setting(value: &SettingValue) -> Option<Self> {
                let SettingValue::$variant(value) = value else { return None };
                Some(value.to_owned().into())
            }
        }
    )*};
}

from_setting! {
    bool: Bool,
    u32: Number,
    Duration: Duration,
    Text: Text,
    Priority: Text,
}

impl<T: FromSetting> FromSetting for Option<T> {
    fn from_setting(value: &SettingValue) -> Option<Self> {
        Some(T::from_setting(value))
    }
}

impl Cx {
    pub fn setting<T: FromSetting>(&self, setting: Setting<T>) -> T {
        T::from_setting(&self.node.policy.borrow().values[setting.0])
            .expect("a policy holds a value of the declared kind for each setting of its rulebook")
    }
}
