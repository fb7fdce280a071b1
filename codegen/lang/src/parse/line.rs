//! One logical line through the grammar, and its syntax errors in plain words.

use std::rc::Rc;

use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;

use super::Parser;
use crate::ast::Name;
use crate::diagnostic::nearest;
use crate::source::Span;

#[allow(unreachable_pub, reason = "pest makes `Rule` public")]
mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar.pest"]
    pub struct Grammar;
}

pub(super) use grammar::Rule;

/// Bounds the depth of every tree, and with it every recursion over one.
const MAX_LINE_BYTES: usize = 2000;
const MAX_BRACKETS: usize = 24;

/// What one rule of the grammar matched.
struct Match<'a> {
    rule: Rule,
    text: &'a str,
    span: Span,
    /// The place in the list after its last part.
    next: usize,
}

/// Lists a match, and then its parts. pest's own tree is slow to walk more than once.
fn flatten<'a>(pair: Pair<'a, Rule>, line: Span, list: &mut Vec<Match<'a>>) {
    let (at, whole) = (list.len(), pair.as_span());
    let span = Span { start: line.start + whole.start(), end: line.start + whole.end(), ..line };
    list.push(Match { rule: pair.as_rule(), text: whole.as_str(), span, next: 0 });
    pair.into_inner().for_each(|part| flatten(part, line, list));
    let next = list.len();
    // pest's own span takes in the white space and comments before an absent optional part.
    let (end, own) = (list[next - 1].span.end, &mut list[at]);
    if own.text.ends_with([' ', '\t', '\n']) || own.text.contains('#') {
        (own.text, own.span.end) = (&own.text[..end - span.start], end);
    }
    own.next = next;
}

/// A part of a parsed line.
#[derive(Clone)]
pub(super) struct Node<'a> {
    list: Rc<Vec<Match<'a>>>,
    at: usize,
}

impl<'a> Node<'a> {
    fn of(pair: Pair<'a, Rule>, line: Span) -> Self {
        let mut list = Vec::with_capacity(64);
        flatten(pair, line, &mut list);
        Self { list: Rc::new(list), at: 0 }
    }

    pub(super) fn rule(&self) -> Rule {
        self.list[self.at].rule
    }

    pub(super) fn text(&self) -> &'a str {
        self.list[self.at].text
    }

    pub(super) fn span(&self) -> Span {
        self.list[self.at].span
    }

    /// The text, with each run of white space as one space.
    pub(super) fn name(&self) -> Name {
        let text = match self.text() {
            word if word.bytes().all(|byte| byte.is_ascii_graphic()) => word.to_owned(),
            words => words.split_whitespace().collect::<Vec<_>>().join(" "),
        };
        Name { text, span: self.span() }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let (list, mut at, end) = (self.list.clone(), self.at + 1, self.list[self.at].next);
        std::iter::from_fn(move || {
            let part = (at < end).then(|| Node { list: list.clone(), at })?;
            at = list[at].next;
            Some(part)
        })
    }

    pub(super) fn all(&self, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.parts().filter(move |part| part.rule() == rule)
    }

    pub(super) fn find(&self, rule: Rule) -> Option<Self> {
        self.all(rule).next()
    }

    pub(super) fn has(&self, rule: Rule) -> bool {
        self.find(rule).is_some()
    }

    /// A part that the grammar requires.
    pub(super) fn get(&self, rule: Rule) -> Self {
        self.find(rule).unwrap_or_else(|| unreachable!("{:?} has no {rule:?}", self.rule()))
    }

    pub(super) fn first(&self) -> Self {
        self.parts().next().unwrap_or_else(|| unreachable!("{:?} has no parts", self.rule()))
    }

    /// The content of this quoted text, or of the first among the parts.
    pub(super) fn text_literal(&self) -> String {
        let node =
            if self.rule() == Rule::text { Some(self.clone()) } else { self.find(Rule::text) };
        node.map(|text| text.name().text.trim_matches('"').to_owned()).unwrap_or_default()
    }
}

impl<'a> Parser<'a> {
    pub(super) fn line(&mut self, rule: Rule, span: Span) -> Option<Node<'a>> {
        let text = self.sources.text(span);
        if text.len() > MAX_LINE_BYTES || text.matches('(').count() > MAX_BRACKETS {
            self.error(span, "this step is too long").help("move a part of it into a `define`");
            return None;
        }
        let error = match grammar::Grammar::parse(rule, text) {
            Ok(mut pairs) => return pairs.next().map(|pair| Node::of(pair, span)),
            Err(error) => error,
        };
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let (before, after) = text.split_at(at);
        let found = first_token(after);
        let expected = match &error.variant {
            ErrorVariant::ParsingError { positives, .. } => expectation(positives),
            ErrorVariant::CustomError { .. } => String::new(),
        };
        let message = match (expected.as_str(), found) {
            ("", "") => "the line ends too soon".into(),
            ("", found) => format!("did not expect `{found}` here"),
            (expected, "") => format!("expected {expected} at the end of the line"),
            (expected, found) => format!("expected {expected}, found `{found}`"),
        };
        let start = span.start + at;
        self.error(Span { start, end: start + found.len(), ..span }, message).help =
            advice(before, found);
        None
    }
}

fn first_token(text: &str) -> &str {
    let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    &text[..word.max(text.chars().next().map_or(0, char::len_utf8))]
}

/// What could have come next, leaving out whatever would merely have continued a value.
fn expectation(rules: &[Rule]) -> String {
    let mut wanted: Vec<String> = Vec::new();
    for rule in rules {
        let described = match rule {
            Rule::p_colon => "`:`",
            Rule::p_close => "`)`",
            Rule::p_equals if rules.len() == 1 => "`=`",
            Rule::k_to if !rules.contains(&Rule::EOI) => "`to`",
            Rule::k_from if !rules.contains(&Rule::EOI) => "`from`",
            Rule::expr | Rule::negation | Rule::comparison | Rule::value | Rule::postfix => {
                "a value"
            }
            Rule::action | Rule::sentence => "an action",
            Rule::name | Rule::word | Rule::parameter | Rule::binding | Rule::call => "a name",
            Rule::member => "a field, a header or an element",
            Rule::number => "a number",
            Rule::text => "a text in double quotes",
            Rule::type_name => "a type",
            Rule::phrase | Rule::phrase_word if rules.len() == 1 => "an event",
            Rule::wait => "something to wait for, such as `2xx to invite`",
            Rule::clause_number => "a clause number",
            Rule::block_line => "`upon`, `procedure`, `define`, `definitions` or `clause`",
            Rule::declaration_line => "a declaration",
            Rule::spec_line | Rule::series | Rule::spec_number | Rule::version => {
                "a line like `spec TS 29.379 V18.0.0`"
            }
            only if rules.len() == 1 => match format!("{only:?}").strip_prefix("k_") {
                Some(keyword) => return format!("`{keyword}`"),
                None => continue,
            },
            _ => continue,
        };
        if !wanted.iter().any(|seen| seen == described) {
            wanted.push(described.into());
        }
    }
    wanted.join(" or ")
}

const KEYWORDS: &str = "add await clause clear define definitions deviation except informative lacks \
    otherwise procedure reject remove return send start stop treat unsupported upon warning when \
    where with and below";

fn advice(before: &str, found: &str) -> Option<String> {
    let advice = match found {
        "\u{201c}" | "\u{201d}" | "'" => "use straight double quotes",
        "\"" if before.matches('"').count().is_multiple_of(2) => "a text needs its closing quote",
        "=" | "!" => "compare with `is` and `is not`",
        "&" | "|" => "join conditions with `and` and `or`",
        "<" | ">" => "an element looks like `<alert-ind>`; numbers compare with `is less than`",
        _ => {
            let previous = before.split_whitespace().next_back().unwrap_or_default();
            let slip = |word: &str| {
                let known = word.len() < 3 || KEYWORDS.split_whitespace().any(|k| k == word);
                nearest(word, KEYWORDS.split_whitespace()).filter(|_| !known)
            };
            return slip(found).or(slip(previous)).map(|right| format!("did you mean `{right}`?"));
        }
    };
    Some(advice.into())
}
