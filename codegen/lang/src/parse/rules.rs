//! The clauses, blocks and steps of a rule file. Each step gets its list and its path here.

use super::Parser;
use super::expr::{parameter, parameters, type_name};
use super::line::{Node, Rule};
use super::sentence::marks;
use crate::ast::{Block, Clause, Content, File, Header, Label, Marks, Name, Spec, Step};
use crate::ir::StepInfo;
use crate::labels::Sequence;
use crate::outline::{Line, Start};
use crate::source::Span;

/// The last line under `line`.
pub(super) fn end_of(line: &Line) -> Span {
    line.children.last().map_or(line.span, end_of)
}

/// Whether the line says `any below` or `all below`, even if it has a syntax error.
fn has_conditions(text: &str) -> bool {
    if !text.contains("below") {
        return false;
    }
    let code = text.split('"').step_by(2).flat_map(str::lines).filter_map(|l| l.split('#').next());
    let words: Vec<_> = code.flat_map(|code| code.split([' ', ':', '(', ')', ','])).collect();
    words.windows(2).any(|pair| matches!(pair, ["any" | "all", "below"]))
}

/// A line, with the `then` lines that go on from it.
type Run<'a> = &'a [Line];

fn runs(lines: &[Line]) -> impl Iterator<Item = Run<'_>> {
    lines.chunk_by(|_, next| matches!(next.start, Start::Then(_)))
}

impl Parser<'_> {
    pub(super) fn rule_file(&mut self, first: &Line, rest: &[Line]) -> File {
        let spec = self.line(Rule::spec_line, first.span).map_or_else(Spec::default, |line| Spec {
            series: line.get(Rule::series).text().into(),
            number: line.get(Rule::spec_number).text().into(),
            version: line.get(Rule::version).text()[1..].into(),
            span: first.span,
        });
        self.refuse_children(first);
        let (nodes, rest) = match rest.split_first() {
            Some((line, rest)) if self.sources.text(line.span).starts_with("runs") => {
                (self.nodes_line(line), rest)
            }
            _ => (Vec::new(), rest),
        };
        let mut clauses: Vec<Clause> = Vec::new();
        for run in runs(rest) {
            let line = &run[0];
            if self.sources.text(line.span).starts_with("clause") {
                self.clause += usize::from(!clauses.is_empty());
                clauses.push(self.clause_line(&spec, run));
            } else if let Some(clause) = clauses.last_mut() {
                clause.blocks.push(self.block(run));
                clause.span = clause.span.to(end_of(&run[run.len() - 1]));
            } else {
                self.error(line.span, "this is in no clause")
                    .help("start one with `clause 12.2.1`");
            }
        }
        self.clause += usize::from(!clauses.is_empty());
        File::Rules { spec, nodes, clauses }
    }

    fn nodes_line(&mut self, line: &Line) -> Vec<Name> {
        self.refuse_children(line);
        let node = self.line(Rule::nodes_line, line.span);
        node.iter().flat_map(|node| node.all(Rule::word)).map(|kind| kind.name()).collect()
    }

    fn clause_line(&mut self, spec: &Spec, run: Run<'_>) -> Clause {
        let line = &run[0];
        self.place.clear();
        let node = self.line(Rule::clause_line, line.span);
        let former = node.iter().flat_map(|node| node.all(Rule::former)).map(|former| {
            let spec = former.find(Rule::spec_number).map(|spec| spec.name().text);
            (spec, former.get(Rule::clause_number).name().text)
        });
        let former = former.collect();
        let number = match node {
            Some(node) => node.get(Rule::clause_number).name(),
            None => self.second_word(line),
        };
        self.clause_name = format!("{} {} {}", spec.series, spec.number, number.text);
        self.place = self.clause_name.clone();
        self.lists = 0;
        self.refuse_children(line);
        if let Some(then) = run.get(1) {
            self.error(then.span, "`then` has nothing to go on from");
        }
        Clause { number, former, span: line.span, blocks: Vec::new() }
    }

    fn refuse_children(&mut self, line: &Line) {
        if let Some(step) = line.children.first() {
            self.error(step.span, "this step is in no block")
                .help("steps go under `upon`, `procedure`, `define` or `definitions`");
        }
    }

    /// The name in a line that cannot be parsed, so that its users are not blamed as well.
    fn second_word(&self, line: &Line) -> Name {
        let word = self.sources.text(line.span).split([' ', '(', '\n']).nth(1);
        Name { text: word.unwrap_or_default().into(), span: line.span }
    }

    fn block(&mut self, run: Run<'_>) -> Block {
        let line = &run[0];
        let id = self.open_step(line, Label::Lead, None);
        let node = self.line(Rule::block_line, line.span);
        let header = match &node {
            Some(node) => self.header(&node.first()),
            None => Header::Broken(self.second_word(line)),
        };
        let mut marks = node.as_ref().map(marks).unwrap_or_default();
        if matches!(header, Header::Definitions) && marks.unsupported.is_none() {
            marks.informative.get_or_insert_with(|| "a definition".into());
        }
        self.steps[id].marks = marks;
        self.steps[id].has_code = matches!(header, Header::Define { .. } | Header::Broken(_));
        Block { header, lead: self.finish_step(id, Content::Sentences(Vec::new()), run) }
    }

    fn header(&mut self, node: &Node<'_>) -> Header {
        match node.rule() {
            Rule::handler => Header::Handler {
                events: node.all(Rule::phrase).map(|event| event.name()).collect(),
                bindings: (node.all(Rule::binding))
                    .map(|pair| (pair.first().name(), self.expr(&pair.get(Rule::expr))))
                    .collect(),
                guard: self.part(node, Rule::expr),
            },
            Rule::procedure => {
                let named = node.find(Rule::parameter).map(|result| parameter(&result));
                let plain = node.find(Rule::type_name).map(|ty| (None, type_name(&ty)));
                Header::Procedure {
                    name: node.get(Rule::name).name(),
                    parameters: parameters(node),
                    result: named.map(|(name, ty)| (Some(name), ty)).or(plain),
                }
            }
            Rule::define => Header::Define {
                name: node.get(Rule::name).name(),
                parameters: parameters(node),
                value: self.expr(&node.get(Rule::expr)),
            },
            _ => Header::Definitions,
        }
    }

    fn open_step(&mut self, line: &Line, label: Label, parent: Option<usize>) -> usize {
        let mut path = parent.map(|id| self.steps[id].path.clone()).unwrap_or_default();
        if let Label::Numbered(own) = &label {
            path = if path.is_empty() { own.clone() } else { format!("{path}.{own}") };
        }
        let info = StepInfo {
            clause: self.clause,
            parent,
            list: self.lists.max(1),
            path,
            label,
            marks: Marks::default(),
            has_code: false,
            span: line.span,
            extent: line.span.to(end_of(line)),
        };
        self.place = info.place(&self.clause_name);
        self.steps.push(info);
        self.steps.len() - 1
    }

    fn step(&mut self, run: Run<'_>, label: Label, parent: usize, is_condition: bool) -> Step {
        let line = &run[0];
        let id = self.open_step(line, label, Some(parent));
        let rule = if is_condition { Rule::condition_line } else { Rule::step_line };
        let node = self.line(rule, line.content);
        let content = match &node {
            None => Content::Broken,
            Some(node) if is_condition => Content::Condition(self.part(node, Rule::expr)),
            Some(node) => {
                Content::Sentences(node.all(Rule::sentence).map(|s| self.sentence(&s)).collect())
            }
        };
        self.steps[id].marks = node.as_ref().map(marks).unwrap_or_default();
        self.steps[id].has_code = match &content {
            Content::Sentences(sentences) => !sentences.is_empty(),
            Content::Condition(condition) => condition.is_some(),
            Content::Broken => true,
        };
        self.finish_step(id, content, run)
    }

    /// Reads what is under a line: its conditions, its steps, and the lists that `then` adds.
    fn finish_step(&mut self, id: usize, content: Content, run: Run<'_>) -> Step {
        let line = &run[0];
        let mut step = Step { id, content, conditions: Vec::new(), children: Vec::new() };
        if has_conditions(self.sources.text(line.content)) {
            step.conditions = self.list(&line.children, id, true);
        } else {
            step.children = self.list(&line.children, id, false);
        }
        // A `then` that has conditions of its own takes the next `then` for its steps.
        let with_own = |first: &Line, _: &Line| has_conditions(self.sources.text(first.content));
        for then in run[1..].chunk_by(with_own).collect::<Vec<_>>() {
            step.children.push(self.step(then, Label::Lead, id, false));
        }
        self.steps[id].extent = line.span.to(end_of(&run[run.len() - 1]));
        step
    }

    fn list(&mut self, lines: &[Line], parent: usize, is_condition: bool) -> Vec<Step> {
        let (mut steps, mut sequence, mut begun) = (Vec::new(), Sequence::default(), false);
        for run in runs(lines) {
            let Start::Label(span) = run[0].start else {
                self.place = self.steps[parent].place(&self.clause_name);
                let help = match run[0].start {
                    Start::Then(_) => "`then` lines up with the line that it goes on from",
                    _ => {
                        "give it the text's label, or indent it further to continue the line above"
                    }
                };
                self.error(run[0].span, "this line has no label").help(help);
                continue;
            };
            let label = match self.sources.text(span) {
                "-" => Label::Unlabelled,
                "+" => Label::Added,
                own => Label::Numbered(own.into()),
            };
            let mut due = None;
            if let Label::Numbered(own) = &label {
                due = sequence.take(own).err();
                let opens_list = !std::mem::replace(&mut begun, true);
                self.lists += usize::from(opens_list && self.steps[parent].path.is_empty());
            }
            let step = self.step(run, label, parent, is_condition);
            self.check_position(step.id, span, due, run[0].indent == lines[0].indent);
            steps.push(step);
        }
        steps
    }

    fn check_position(&mut self, id: usize, label: Span, due: Option<String>, aligned: bool) {
        self.place = self.steps[id].place(&self.clause_name);
        let found = self.sources.text(label);
        match (due, self.steps[id].marks.sic) {
            _ if !aligned => {
                self.error(label, "this step does not line up with the others of its list");
            }
            (Some(due), false) => {
                let message = format!("label `{found})` is out of order: `{due})` is due");
                self.misplaced
                    .error(label, &self.place, message)
                    .help("if the text really has this label here, mark the step `sic`");
            }
            (None, true) => {
                self.misplaced
                    .error(label, &self.place, "this label is in order")
                    .help("remove `sic`");
            }
            _ => {}
        }
    }
}
