//! What a step says: its conditions and loops, and its actions.

use super::Parser;
use super::expr::member;
use super::line::{Node, Rule};
use crate::ast::{Action, Head, Marks, Sentence, Wait, With};

pub(super) fn marks(line: &Node<'_>) -> Marks {
    let mut marks = Marks::default();
    for annotation in line.all(Rule::annotation) {
        let reason = Some(annotation.text_literal());
        match annotation.first().rule() {
            Rule::k_deviation => marks.deviation = reason,
            Rule::k_unsupported => marks.unsupported = reason,
            Rule::k_informative => marks.informative = reason,
            // Two CRs may each have left one.
            Rule::k_review => {
                marks.review = marks.review.into_iter().chain(reason).reduce(|a, b| a + "; " + &b);
            }
            _ => marks.sic = true,
        }
    }
    marks
}

impl Parser<'_> {
    pub(super) fn sentence(&mut self, node: &Node<'_>) -> Sentence {
        let mut sentence = Sentence { heads: Vec::new(), actions: Vec::new() };
        for part in node.parts() {
            match part.rule() {
                Rule::p_comma => {}
                Rule::action => sentence.actions.push((self.action(&part.first()), part.span())),
                _ => sentence.heads.push((self.head(&part), part.span())),
            }
        }
        sentence
    }

    fn head(&mut self, node: &Node<'_>) -> Head {
        match node.rule() {
            Rule::if_head => Head::If(self.expr(&node.get(Rule::expr))),
            Rule::otherwise => Head::Otherwise(self.part(node, Rule::expr)),
            Rule::for_head => Head::For {
                item: node.get(Rule::name).name(),
                list: self.expr(&node.get(Rule::value)),
                filter: self.part(node, Rule::expr),
            },
            _ => Head::Upon(self.wait(&node.get(Rule::wait))),
        }
    }

    fn wait(&mut self, node: &Node<'_>) -> Wait {
        Wait {
            what: node.find(Rule::awaited).unwrap_or_else(|| node.get(Rule::capital)).name(),
            subject: self.part(node, Rule::postfix),
            binding: node.find(Rule::name).map(|name| name.name()),
        }
    }

    fn action(&mut self, node: &Node<'_>) -> Action {
        let with = node.all(Rule::with).map(|with| self.with(&with)).collect();
        let mut get = |rule| self.expr(&node.get(rule));
        match node.rule() {
            Rule::add => Action::Add { item: get(Rule::value), place: get(Rule::postfix) },
            Rule::remove => Action::Remove { item: get(Rule::value), place: get(Rule::postfix) },
            Rule::clear => Action::Clear(get(Rule::postfix)),
            Rule::send => Action::Send { message: get(Rule::value), with },
            Rule::assign => {
                Action::Assign { place: get(Rule::postfix), value: get(Rule::expr), with }
            }
            Rule::give => Action::Return(get(Rule::expr)),
            Rule::reject => Action::Reject {
                status: node.get(Rule::number).name(),
                warning: self.part(node, Rule::warning),
                with,
            },
            Rule::start => Action::Start(node.get(Rule::capital).name()),
            Rule::stop => Action::Stop(node.find(Rule::capital).map(|timer| timer.name())),
            Rule::wait_for => Action::Await(self.wait(&node.get(Rule::wait))),
            Rule::treat => Action::Treat(node.get(Rule::phrase).name()),
            _ => Action::Call(self.call(node)),
        }
    }

    fn with(&mut self, node: &Node<'_>) -> With {
        match node.find(Rule::member) {
            Some(target) => With::Set(member(&target), self.expr(&node.get(Rule::value))),
            None => With::Call(self.call(&node.get(Rule::call))),
        }
    }
}
