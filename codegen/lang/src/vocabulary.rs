//! The words that Rust supplies to the rules, as the vocabulary files declare them.

use std::collections::BTreeMap;

use crate::ast::{self, DeclarationKind as Kind, File, Literal, TypeName};
use crate::diagnostic::Diagnostics;
use crate::source::{Sources, Span};
use crate::types::Type;

/// The context words for which the engine keeps timers.
const OWNERS: [&str; 6] = ["group", "session", "dialog", "membership", "interest", "caller"];

#[derive(Debug, Default)]
pub struct Vocabulary {
    pub types: BTreeMap<String, TypeKind>,
    pub words: BTreeMap<String, Word>,
    pub(crate) word_docs: BTreeMap<String, String>,
    /// By owner and name.
    pub(crate) fields: BTreeMap<String, BTreeMap<String, Field>>,
    /// Headers, and elements with their angle brackets.
    pub slots: BTreeMap<String, Type>,
    /// Each timer, and the context word that owns it.
    pub timers: BTreeMap<String, String>,
    /// Each event, and the context words that it gives.
    pub events: BTreeMap<String, Vec<String>>,
    pub warnings: BTreeMap<u32, String>,
    /// Elements that only hold others, with their angle brackets.
    pub containers: Vec<String>,
    /// Every declaration as written, in order, for the reference page.
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone)]
pub enum TypeKind {
    Opaque {
        parent: Option<String>,
        from_text: bool,
    },
    /// Texts, checked when the rules are compiled.
    Choice(Vec<String>),
    /// The variants of a Rust enum.
    States(Vec<String>),
}

#[derive(Debug, Clone)]
pub enum Word {
    Context(Type),
    Function {
        parameters: Vec<Type>,
        result: Type,
        acts: bool,
    },
    Constant {
        ty: Type,
        value: Literal,
        setting: bool,
    },
    /// A `define`, which is checked like a procedure.
    Shorthand,
}

#[derive(Debug, Clone)]
pub(crate) struct Field {
    pub(crate) ty: Type,
    pub(crate) settable: bool,
    pub(crate) doc: String,
}

#[derive(Debug)]
pub struct Entry {
    pub section: String,
    pub name: String,
    pub declaration: String,
    pub span: Span,
    pub doc: String,
}

impl Vocabulary {
    pub(crate) fn build(sources: &Sources, files: &[File], diagnostics: &mut Diagnostics) -> Self {
        let mut vocabulary = Self::default();
        let mut all = Vec::new();
        for file in files {
            let File::Vocabulary { title, declarations } = file else { continue };
            all.extend(declarations);
            vocabulary.entries.extend(declarations.iter().map(|declaration| Entry {
                section: title.clone(),
                name: declaration.name.text.clone(),
                declaration: sources.text(declaration.span).into(),
                span: declaration.span,
                doc: declaration.doc.clone(),
            }));
        }
        // Types and context words first, since the rest speak of them.
        all.sort_by_key(|declaration| match declaration.kind {
            Kind::Type { .. } | Kind::Choice { .. } => 0,
            Kind::Context(_) => 1,
            _ => 2,
        });
        for declaration in all {
            if !vocabulary.declare(declaration, diagnostics) {
                let name = &declaration.name;
                diagnostics.error(name.span, "", format!("`{}` is declared twice", name.text));
            }
        }
        vocabulary
    }

    /// False if the name is taken.
    fn declare(&mut self, declaration: &ast::Declaration, diagnostics: &mut Diagnostics) -> bool {
        let name = declaration.name.text.clone();
        let word = match &declaration.kind {
            Kind::Type { parent, from_text } => {
                let parent = parent.clone().map(TypeName::Plain);
                let parent = match parent.map(|parent| self.resolve(&parent, "", diagnostics)) {
                    Some(Type::Named(parent)) if !self.types.contains_key(&name) => Some(parent),
                    _ => None,
                };
                let kind = TypeKind::Opaque { parent, from_text: *from_text };
                return self.types.insert(name, kind).is_none();
            }
            Kind::Choice { values, states } => {
                let kind = if *states { TypeKind::States } else { TypeKind::Choice };
                return self.types.insert(name, kind(values.clone())).is_none();
            }
            Kind::Field { owner, ty, settable } => {
                self.resolve(&TypeName::Plain(owner.clone()), "", diagnostics);
                let (ty, doc) = (self.resolve(ty, "", diagnostics), declaration.doc.clone());
                let field = Field { ty, settable: *settable, doc };
                return self
                    .fields
                    .entry(owner.text.clone())
                    .or_default()
                    .insert(name, field)
                    .is_none();
            }
            Kind::Slot(ty) => {
                let ty = self.resolve(ty, "", diagnostics);
                let is_list = ty.item().is_some() && !name.starts_with('<');
                if !self.is_written_as_text(if is_list { ty.item().unwrap_or(&ty) } else { &ty }) {
                    diagnostics.error(declaration.span, "", format!("a message cannot hold {ty}"));
                }
                return self.slots.insert(name, if is_list { ty } else { ty.maybe() }).is_none();
            }
            Kind::Timer { owner, .. } => {
                self.require_context(owner, diagnostics);
                if self.context(&owner.text).is_some() && !OWNERS.contains(&&*owner.text) {
                    diagnostics
                        .error(owner.span, "", format!("`{}` cannot have a timer", owner.text))
                        .help(format!("a timer is of `{}`", OWNERS.join("`, `")));
                }
                self.events.insert(format!("expiry of {name}"), vec![owner.text.clone()]);
                return self.timers.insert(name, owner.text.clone()).is_none();
            }
            Kind::Event { gives } => {
                gives.iter().for_each(|given| self.require_context(given, diagnostics));
                let gives = gives.iter().map(|given| given.text.clone()).collect();
                return self.events.insert(name, gives).is_none();
            }
            Kind::Warning(text) => {
                let code = name.parse().unwrap_or(0);
                if !(100..1000).contains(&code) {
                    diagnostics.error(declaration.name.span, "", "a warning code has three digits");
                }
                return self.warnings.insert(code, text.clone()).is_none();
            }
            Kind::Containers(elements) => {
                self.containers.extend(elements.iter().cloned());
                return true;
            }
            Kind::Context(ty) => Word::Context(self.resolve(ty, "", diagnostics)),
            Kind::Function { parameters, result, acts } => Word::Function {
                parameters: parameters
                    .iter()
                    .map(|p| self.resolve(&p.1, "", diagnostics))
                    .collect(),
                result: result
                    .as_ref()
                    .map_or(Type::Nothing, |ty| self.resolve(ty, "", diagnostics)),
                acts: *acts,
            },
            Kind::Constant { ty, value, setting } => {
                let ty = self.resolve(ty, "", diagnostics);
                let value = self.literal_of(&ty, value, diagnostics);
                Word::Constant { ty, value, setting: *setting }
            }
            Kind::Define { .. } => Word::Shorthand,
        };
        self.word_docs.insert(name.clone(), declaration.doc.clone());
        self.words.insert(name, word).is_none()
    }

    fn is_written_as_text(&self, ty: &Type) -> bool {
        !matches!(ty, Type::List(_) | Type::Maybe(_))
            && !matches!(self.kind(ty), Some(TypeKind::States(_)))
    }

    fn require_context(&self, name: &ast::Name, diagnostics: &mut Diagnostics) {
        if self.context(&name.text).is_none() {
            diagnostics
                .error(name.span, "", format!("`{}` is not a context word", name.text))
                .suggest(&name.text, self.words.keys().map(String::as_str));
        }
    }

    fn literal_of(&self, ty: &Type, value: &ast::Expr, diagnostics: &mut Diagnostics) -> Literal {
        let ast::ExprKind::Literal(literal) = &value.kind else {
            diagnostics.error(value.span, "", "expected a plain value");
            return Literal::None;
        };
        let fits = match (literal, ty.present()) {
            (Literal::None, _) => ty.is_maybe(),
            (Literal::Text(text), wanted) => {
                self.is_written_as_text(wanted)
                    && self.admits_text(wanted, text, value.span, "", diagnostics)
            }
            (Literal::Bool(_), Type::Bool) | (Literal::Number(_), Type::Number) => true,
            (Literal::Duration(_), Type::Duration) | (_, Type::Unknown) => true,
            _ => false,
        };
        if !fits {
            diagnostics.error(value.span, "", format!("expected {ty}"));
        }
        literal.clone()
    }

    /// Whether a quoted text can stand for a `ty`. One that is no value of a choice is reported.
    pub(crate) fn admits_text(
        &self,
        ty: &Type,
        text: &str,
        span: Span,
        place: &str,
        diagnostics: &mut Diagnostics,
    ) -> bool {
        match self.kind(ty) {
            Some(TypeKind::Choice(values) | TypeKind::States(values)) => {
                if !values.iter().any(|value| value == text) {
                    diagnostics
                        .error(span, place, format!("\"{text}\" is no {ty}"))
                        .help(format!("the values are \"{}\"", values.join("\", \"")))
                        .suggest(text, values.iter().map(String::as_str));
                }
                true
            }
            Some(TypeKind::Opaque { from_text, .. }) => *from_text,
            None => matches!(ty, Type::Text | Type::Unknown),
        }
    }

    pub(crate) fn resolve(
        &self,
        name: &TypeName,
        place: &str,
        diagnostics: &mut Diagnostics,
    ) -> Type {
        let name = match name {
            TypeName::List(item) => {
                return Type::List(self.resolve(item, place, diagnostics).into());
            }
            TypeName::Maybe(inner) => return self.resolve(inner, place, diagnostics).maybe(),
            TypeName::Plain(name) => name,
        };
        if let Some((_, ty)) = Type::BUILT_IN.into_iter().find(|known| known.0 == name.text) {
            return ty;
        }
        if self.types.contains_key(&name.text) {
            return Type::named(&name.text);
        }
        let known =
            self.types.keys().map(String::as_str).chain(Type::BUILT_IN.map(|known| known.0));
        diagnostics
            .error(name.span, place, format!("unknown type `{}`", name.text))
            .suggest(&name.text, known);
        Type::Unknown
    }

    pub fn kind(&self, ty: &Type) -> Option<&TypeKind> {
        match ty {
            Type::Named(name) => self.types.get(name),
            _ => None,
        }
    }

    pub fn context(&self, name: &str) -> Option<&Type> {
        match self.words.get(name) {
            Some(Word::Context(ty)) => Some(ty),
            _ => None,
        }
    }

    /// The type's own name, then those of the types that it is a kind of.
    pub(crate) fn lineage<'a>(&'a self, ty: &'a Type) -> impl Iterator<Item = &'a str> {
        let own = if let Type::Named(name) = ty { Some(name.as_str()) } else { None };
        std::iter::successors(own, |name| match self.types.get(*name) {
            Some(TypeKind::Opaque { parent, .. }) => parent.as_deref(),
            _ => None,
        })
    }

    pub fn is_a(&self, ty: &Type, ancestor: &str) -> bool {
        self.lineage(ty).any(|name| name == ancestor)
    }

    /// The settings, in the order in which they are declared.
    pub fn settings(&self) -> impl Iterator<Item = (&Entry, &Type, &Literal)> {
        let declared = self.entries.iter().filter(|entry| entry.declaration.starts_with("setting"));
        declared.filter_map(|entry| match self.words.get(&entry.name)? {
            Word::Constant { ty, value, .. } => Some((entry, ty, value)),
            _ => None,
        })
    }
}
