//! Names: variables, words of the vocabulary, and calls to clauses.

use super::flow::Answered;
use super::routine::Body;
use super::{Origin, Progress};
use crate::ast::{Call, Header, Name};
use crate::diagnostic::nearest;
use crate::ir::{Expr, ExprKind, Mentioned, RoutineId};
use crate::source::Span;
use crate::types::Type;
use crate::vocabulary::Word;

type Argument = (Expr, Span);

impl Body<'_, '_> {
    /// `first` goes before the written arguments: it is the message that `with` fills in.
    pub(super) fn call(&mut self, call: &Call, first: Option<Argument>) -> Expr {
        let Call { name, span, .. } = call;
        let written = call.arguments.iter().map(|argument| (self.expr(argument), argument.span));
        let arguments: Vec<_> = first.into_iter().chain(written).collect();
        if call.clause.is_some() {
            return self
                .cited(call)
                .map_or(Expr::WRONG, |id| self.invoke(id, name, arguments, *span));
        }
        self.mention_word(&name.text, name.span);
        if arguments.is_empty()
            && let Some(variable) = self.variable(&name.text)
        {
            return variable;
        }
        let here = self.lead.map(|lead| &self.checker.procedures[self.checker.steps[lead].clause]);
        let local = here.and_then(|procedures| procedures.get(name.text.as_str()));
        if let Some(&id) = local.or(self.checker.shorthands.get(name.text.as_str())) {
            return self.invoke(id, name, arguments, *span);
        }
        match self.vocabulary().words.get(&name.text) {
            Some(Word::Function { parameters, result, acts }) => {
                self.note_effect(*acts, name);
                let arguments = self.arguments(name, arguments, parameters, *span);
                ExprKind::Word(name.text.clone(), arguments).typed(result.clone())
            }
            Some(Word::Constant { ty, setting, .. }) => {
                self.arguments(name, arguments, &[], *span);
                let kind = if *setting { ExprKind::Setting } else { ExprKind::Constant };
                kind(name.text.clone()).typed(ty.clone())
            }
            _ if name.text == "count" => match <[Argument; 1]>::try_from(arguments) {
                Ok([(list, span)]) => {
                    ExprKind::Count(self.as_list(list, span).into()).typed(Type::Number)
                }
                Err(_) => {
                    self.error(*span, "`count` takes one list");
                    Expr::WRONG
                }
            },
            _ => self.unknown(name),
        }
    }

    fn mention_word(&mut self, word: &str, span: Span) {
        self.mention_meaning(
            span,
            self.vocabulary().word_docs.get(word).map_or("", String::as_str),
        );
    }

    fn unknown(&mut self, name: &Name) -> Expr {
        let (text, vocabulary) = (name.text.as_str(), self.vocabulary());
        if self.position(text).is_some() {
            self.error(name.span, format!("`{text}` is a variable, and takes no arguments"));
        } else if let Some(&Some(step)) = self.seen.get(text) {
            let place = self.checker.place(step);
            self.error(name.span, format!("`{text}` has no value on some paths to here"))
                .help(format!("{place} gives it one; do so on every path, or ask `step ... ran`"));
        } else if vocabulary.context(text).is_some() {
            self.context_word(text, "this step", name.span);
        } else if let Some(cited) = self.citation_of(text) {
            self.error(name.span, format!("a call to `{text}` must cite its clause"))
                .help(format!("did you mean `{cited}`?"));
        } else {
            let mut known: Vec<String> = self.scope.iter().map(|v| v.name.clone()).collect();
            known.extend(vocabulary.words.keys().cloned());
            if let Some(lead) = self.lead {
                let here = &self.checker.procedures[self.checker.steps[lead].clause];
                known.extend(here.keys().map(|name| (*name).to_owned()));
            }
            self.error(name.span, format!("unknown word `{text}`"))
                .suggest(text, known.iter().map(String::as_str).chain(["count", "stop"]));
        }
        Expr::WRONG
    }

    fn own_spec(&self) -> &str {
        self.lead
            .map_or("", |lead| &self.checker.clauses[self.checker.steps[lead].clause].spec.number)
    }

    /// How a rule here would call the procedure `name`.
    fn citation_of(&self, name: &str) -> Option<String> {
        let at = self.checker.procedures.iter().position(|names| names.contains_key(name))?;
        let clause = &self.checker.clauses[at];
        Some(match &clause.spec.number {
            spec if spec == self.own_spec() => format!("{name}@{}", clause.number),
            spec => format!("{name}@{spec}:{}", clause.number),
        })
    }

    /// Holds a call's name and its clause number together.
    fn cited(&mut self, call: &Call) -> Option<RoutineId> {
        let (name, number) = (call.name.text.as_str(), call.clause.as_ref()?);
        let spec = call.spec.as_deref().unwrap_or(self.own_spec()).to_owned();
        let elsewhere =
            |body: &Self| body.citation_of(name).map(|cited| format!("did you mean `{cited}`?"));
        let Some(clause) = self.checker.clause(&spec, &number.text) else {
            let elsewhere = elsewhere(self);
            self.error(number.span, format!("clause {} of {spec} has no rule", number.text)).help =
                elsewhere;
            return None;
        };
        self.mention(number.span, Mentioned::Clause(clause));
        let procedures = &self.checker.procedures[clause];
        if let Some(&id) = procedures.get(name) {
            return Some(id);
        }
        let names: Vec<_> = procedures.keys().copied().collect();
        let has = match names.as_slice() {
            [] => "it has no procedure to call".into(),
            names => format!("it has `{}`", names.join("`, `")),
        };
        let slip = nearest(name, names).map(|right| format!("did you mean `{right}`?"));
        let elsewhere = elsewhere(self);
        self.error(call.name.span, format!("clause {} has no `{name}`; {has}", number.text)).help =
            elsewhere.or(slip);
        None
    }

    pub(super) fn invoke(
        &mut self,
        id: RoutineId,
        name: &Name,
        given: Vec<Argument>,
        span: Span,
    ) -> Expr {
        self.mention(span, Mentioned::Call(id));
        self.checker.routine(id);
        let Progress::Done(routine, summary) = &self.checker.progress[id] else {
            self.error(name.span, format!("`{}` ends up calling itself", name.text))
                .help("every rule must come to an end, so none may be recursive");
            return Expr::WRONG;
        };
        let (summary, waits, is_handler) = (*summary, routine.waits, routine.is_handler);
        let declared = if is_handler { 0 } else { routine.declared };
        let (parameters, result) = (routine.parameters.clone(), routine.result.clone());
        if matches!(self.checker.origins[id], Origin::Block(b) if matches!(b.header, Header::Broken(_)))
        {
            return Expr::WRONG;
        }
        let types: Vec<_> = parameters[..declared].iter().map(|(_, ty)| ty.clone()).collect();
        let mut arguments = self.arguments(name, given, &types, span);
        for (word, _) in &parameters[declared..] {
            arguments.push(self.context_word(word, &format!("`{}`", name.text), span));
        }
        self.note_effect(summary.acts, name);
        self.waits |= waits;
        self.summary.damaged |= summary.damaged && summary.acts;
        if !is_handler && !self.pure {
            match summary.exit {
                Some(Answered::No) => {}
                None | Some(Answered::Yes) => self.answer(span),
                Some(_) if self.flow == Some(Answered::Yes) => {}
                Some(Answered::Sometimes(_)) => self.flow = self.step.map(Answered::Sometimes),
                later => self.flow = later,
            }
            if summary.exit.is_none() {
                self.flow = None;
                return ExprKind::Diverges(
                    ExprKind::Call(id, arguments).typed(result.clone()).into(),
                )
                .typed(result);
            }
        }
        ExprKind::Call(id, arguments).typed(result)
    }

    fn note_effect(&mut self, acts: bool, name: &Name) {
        if acts && self.pure {
            self.error(
                name.span,
                format!("`{}` changes something, which a condition may not", name.text),
            )
            .help("call it in a step of its own, and keep the result in a variable");
        }
        self.summary.acts |= acts && !self.pure;
    }

    /// Whether a call is worth making for its effect. That of a procedure with no result always is.
    pub(super) fn acts(&self, call: &Expr) -> bool {
        match &call.kind {
            ExprKind::Call(id, _) => {
                matches!(&self.checker.progress[*id], Progress::Done(_, summary) if summary.acts)
            }
            ExprKind::Word(name, _) => {
                matches!(self.vocabulary().words[name], Word::Function { acts: true, .. })
            }
            other => matches!(other, ExprKind::Diverges(_)),
        }
    }

    fn arguments(
        &mut self,
        name: &Name,
        given: Vec<Argument>,
        wanted: &[Type],
        span: Span,
    ) -> Vec<Expr> {
        if given.len() != wanted.len() {
            let types: Vec<_> = wanted.iter().map(Type::to_string).collect();
            let takes = if types.is_empty() { "no arguments".into() } else { types.join(" and ") };
            self.error(
                span,
                format!("`{}` takes {takes}, but is given {}", name.text, given.len()),
            );
            return Vec::new();
        }
        given
            .into_iter()
            .zip(wanted)
            .map(|((value, span), ty)| self.coerce(value, ty, span))
            .collect()
    }
}
