//! The types of values in rules.

use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Type {
    /// The type of whatever has already been reported as wrong. It fits everywhere.
    Unknown,
    /// What an action with no result gives.
    Nothing,
    /// The type of `none`.
    Absent,
    Bool,
    Number,
    Text,
    Duration,
    /// A type that the vocabulary declares.
    Named(String),
    List(Box<Type>),
    Maybe(Box<Type>),
}

impl Type {
    pub(crate) const BUILT_IN: [(&str, Self); 4] = [
        ("Bool", Self::Bool),
        ("Number", Self::Number),
        ("Text", Self::Text),
        ("Duration", Self::Duration),
    ];

    pub(crate) fn named(name: &str) -> Self {
        Self::Named(name.into())
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        matches!(self, Self::Named(own) if own == name)
    }

    /// The type that also admits absence.
    pub(crate) fn maybe(self) -> Self {
        match self {
            Self::Maybe(_) | Self::Unknown | Self::Absent => self,
            _ => Self::Maybe(Box::new(self)),
        }
    }

    /// The type without absence.
    pub fn present(&self) -> &Self {
        match self {
            Self::Maybe(inner) => inner,
            _ => self,
        }
    }

    pub fn is_maybe(&self) -> bool {
        matches!(self, Self::Maybe(_) | Self::Absent)
    }

    pub fn item(&self) -> Option<&Self> {
        match self {
            Self::List(item) => Some(item),
            Self::Unknown => Some(self),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => f.write_str("unknown"),
            Self::Nothing => f.write_str("nothing"),
            Self::Absent => f.write_str("none"),
            Self::Named(name) => f.write_str(name),
            Self::List(item) => write!(f, "list of {item}"),
            Self::Maybe(inner) => write!(f, "maybe {inner}"),
            built_in => write!(f, "{built_in:?}"),
        }
    }
}
