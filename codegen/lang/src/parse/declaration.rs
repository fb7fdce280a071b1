//! The declarations of a vocabulary file, each with its documentation on the lines below.

use super::Parser;
use super::expr::{parameters, type_name};
use super::line::{Node, Rule};
use crate::ast::{Declaration, DeclarationKind as Kind};
use crate::outline::Line;
use crate::source::Span;

impl Parser<'_> {
    pub(super) fn declarations(&mut self, lines: &[Line]) -> Vec<Declaration> {
        lines.iter().filter_map(|line| self.declaration(line)).collect()
    }

    fn declaration(&mut self, line: &Line) -> Option<Declaration> {
        // A line of documentation may happen to start like a step.
        let text = self.sources.text(line.span.to(super::rules::end_of(line)));
        let (first, doc) = text.split_once('\n').unwrap_or((text, ""));
        let span = Span { end: line.span.start + first.len(), ..line.span };
        let node = self.line(Rule::declaration_line, span)?.first();
        let name = match node.rule() {
            Rule::field => node.get(Rule::word).name(),
            _ => node.parts().nth(1)?.name(),
        };
        let doc = doc.split_whitespace().collect::<Vec<_>>().join(" ");
        if doc.is_empty() && node.rule() != Rule::warning_text {
            self.error(name.span, format!("`{}` has no documentation", name.text))
                .help("say what it means on an indented line below");
        }
        Some(Declaration { name, kind: self.declaration_kind(&node), doc, span: node.span() })
    }

    fn declaration_kind(&mut self, node: &Node<'_>) -> Kind {
        let ty = || type_name(&node.get(Rule::type_name));
        match node.rule() {
            Rule::type_is => Kind::Type {
                parent: node.all(Rule::capital).nth(1).map(|parent| parent.name()),
                from_text: node.has(Rule::k_text),
            },
            Rule::choice => Kind::Choice {
                values: node.all(Rule::text).map(|value| value.text_literal()).collect(),
                states: node.has(Rule::k_states),
            },
            Rule::context => Kind::Context(ty()),
            Rule::function => Kind::Function {
                parameters: parameters(node),
                result: node.has(Rule::type_name).then(ty),
                acts: node.has(Rule::k_action),
            },
            Rule::field => Kind::Field {
                owner: node.get(Rule::capital).name(),
                ty: ty(),
                settable: node.has(Rule::k_settable),
            },
            Rule::slot => Kind::Slot(ty()),
            Rule::constant => Kind::Constant {
                ty: ty(),
                value: self.expr(&node.get(Rule::expr)),
                setting: node.has(Rule::k_setting),
            },
            Rule::timer => Kind::Timer {
                owner: node.get(Rule::name).name(),
                duration: self.expr(&node.get(Rule::expr)),
            },
            Rule::event => Kind::Event { gives: node.all(Rule::name).map(|n| n.name()).collect() },
            Rule::warning_text => Kind::Warning(node.text_literal()),
            Rule::container => {
                Kind::Containers(node.all(Rule::element).map(|e| e.name().text).collect())
            }
            _ => Kind::Define {
                parameters: parameters(node),
                value: self.expr(&node.get(Rule::expr)),
            },
        }
    }
}
