//! Fields, headers and elements: reading them and changing them.

use super::routine::Body;
use crate::ast::{self, ExprKind as Syntax};
use crate::ir::{Change, ChangeKind, Expr, ExprKind, Member, Mentioned, Stmt};
use crate::source::Span;
use crate::types::Type;

struct Resolved {
    member: Member,
    ty: Type,
    settable: bool,
    span: Span,
}

impl Body<'_, '_> {
    pub(super) fn read(
        &mut self,
        owner: Option<&ast::Expr>,
        member: &ast::Member,
        span: Span,
    ) -> Expr {
        let owner = self.owner(owner, span);
        match self.member(&owner, member) {
            Some(found) => ExprKind::Member(Box::new(owner), found.member).typed(found.ty),
            None => Expr::WRONG,
        }
    }

    fn owner(&mut self, owner: Option<&ast::Expr>, span: Span) -> Expr {
        let Some(owner) = owner else {
            let text = self.checker.sources.text(span);
            if !self.vocabulary().slots.contains_key(text) {
                // The unknown name is the mistake to report.
                return Expr::WRONG;
            }
            return self.context_word("request", &format!("`{text}`"), span);
        };
        let checked = self.expr(owner);
        self.present(checked, owner.span)
    }

    fn member(&mut self, owner: &Expr, member: &ast::Member) -> Option<Resolved> {
        let vocabulary = self.vocabulary();
        let (name, what, member) = match member {
            ast::Member::Field(name) => return self.field(&owner.ty, name),
            ast::Member::Header(name) => (name, "header", Member::Header(name.text.clone())),
            ast::Member::Element(name) => {
                (name, "element", Member::Element(name.text.trim_matches(['<', '>']).into()))
            }
        };
        let Some(ty) = vocabulary.slots.get(&name.text) else {
            self.error(name.span, format!("unknown {what} `{}`", name.text))
                .help("if it is new, declare it in the vocabulary")
                .suggest(&name.text, vocabulary.slots.keys().map(String::as_str));
            return None;
        };
        if owner.ty != Type::Unknown && !vocabulary.is_a(&owner.ty, "Message") {
            self.error(name.span, format!("a {} is no message, and has no {what}s", owner.ty));
            return None;
        }
        let mentioned = match &member {
            Member::Element(element) => Mentioned::Element(element.clone()),
            _ => Mentioned::Header(name.text.clone()),
        };
        self.mention(name.span, mentioned);
        Some(Resolved { member, ty: ty.clone(), settable: true, span: name.span })
    }

    fn field(&mut self, owner: &Type, name: &ast::Name) -> Option<Resolved> {
        let vocabulary = self.vocabulary();
        let fields = || vocabulary.lineage(owner).filter_map(|ty| vocabulary.fields.get(ty));
        if let Some(field) = fields().find_map(|fields| fields.get(&name.text)) {
            self.mention_meaning(name.span, &field.doc);
            let (member, ty) = (Member::Field(name.text.clone()), field.ty.clone());
            return Some(Resolved { member, ty, settable: field.settable, span: name.span });
        }
        if *owner != Type::Unknown {
            self.error(name.span, format!("a {owner} has no field `{}`", name.text))
                .suggest(&name.text, fields().flat_map(|fields| fields.keys()).map(String::as_str));
        }
        None
    }

    /// `place = value`, `add value to place` or `remove value from place`.
    pub(super) fn change(
        &mut self,
        kind: ChangeKind,
        place: &ast::Expr,
        value: Expr,
        span: Span,
    ) -> Stmt {
        match &place.kind {
            Syntax::Member(owner, member) => {
                let owner = self.owner(owner.as_deref(), place.span);
                self.change_member(kind, owner, member, value, span)
            }
            Syntax::Call(call) if kind != ChangeKind::Set && self.can_change(&call.name) => {
                let owner = self.list(place);
                let value = self.coerce(value, owner.ty.item().unwrap_or(&Type::Unknown), span);
                Stmt::Change(Change { kind, owner, member: Member::Itself, value })
            }
            _ => {
                if self.expr(place).ty != Type::Unknown {
                    self.error(place.span, "this cannot be changed");
                }
                Stmt::Do(Expr::WRONG)
            }
        }
    }

    pub(super) fn change_member(
        &mut self,
        kind: ChangeKind,
        owner: Expr,
        member: &ast::Member,
        value: Expr,
        span: Span,
    ) -> Stmt {
        self.summary.acts = true;
        let Some(found) = self.member(&owner, member) else { return Stmt::Do(Expr::WRONG) };
        let name = self.checker.sources.text(found.span);
        let is_a = |name| self.vocabulary().is_a(&owner.ty, name);
        if is_a("Message") && !is_a("Draft") {
            self.error(found.span, "a received message cannot be changed")
                .help(format!("name the message that you are writing, as in `response.{name}`"));
        } else if !found.settable {
            self.error(found.span, format!("`{name}` cannot be changed"));
        }
        let is_header = matches!(found.member, Member::Header(_));
        let wanted = match (kind, &found.ty) {
            (_, Type::Unknown) => Type::Unknown,
            // A list header is set to one item, or to another header's items.
            (ChangeKind::Set, Type::List(_)) if is_header && value.ty.item().is_some() => found.ty,
            (ChangeKind::Set, Type::List(item)) if is_header => (**item).clone().maybe(),
            (ChangeKind::Set, Type::List(_)) => {
                self.error(found.span, format!("`{name}` is a list"))
                    .help("`add` to it or `remove`");
                Type::Unknown
            }
            (ChangeKind::Set, _) => found.ty,
            (_, Type::List(item)) => (**item).clone(),
            _ => {
                self.error(found.span, format!("`{name}` is no list")).help("set it with `=`");
                Type::Unknown
            }
        };
        let value = self.coerce(value, &wanted, span);
        Stmt::Change(Change { kind, owner, member: found.member, value })
    }
}
