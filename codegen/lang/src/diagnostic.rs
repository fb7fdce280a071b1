//! Mistakes in rules, and how they are shown.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::source::{Sources, Span};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    /// The clause and step, such as "TS 29.379 12.2.1 step 4 b ii". Empty outside a clause.
    pub place: String,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }

    /// Offers the candidate that is nearest to `wrong`, if one is near.
    pub(crate) fn suggest<'a>(
        &mut self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> &mut Self {
        if let Some(right) = nearest(wrong, candidates) {
            self.help(format!("did you mean `{right}`?"));
        }
        self
    }

    fn render(&self, sources: &Sources, colour: bool) -> String {
        let file = &sources.files[self.span.file];
        let mark = AnnotationKind::Primary.span(self.span.start..self.span.end);
        let snippet = Snippet::source(&file.text).path(&file.name).annotation(mark);
        let mut group = Level::ERROR.primary_title(self.title()).element(snippet);
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    fn title(&self) -> String {
        match self.place.as_str() {
            "" => self.message.clone(),
            place => format!("{place}: {}", self.message),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub fn error(
        &mut self,
        span: Span,
        place: &str,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.0.push_mut(Diagnostic {
            span,
            place: place.into(),
            message: message.into(),
            help: None,
        })
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Every mistake with its piece of the rule, and how many there are.
    pub fn report(self, sources: &Sources, colour: bool) -> String {
        let all = self.sorted();
        let shown: String = all.iter().map(|one| one.render(sources, colour) + "\n\n").collect();
        let plural = if all.len() == 1 { "" } else { "s" };
        format!("{shown}{} mistake{plural} in the rules", all.len())
    }

    /// In the order of files and lines.
    pub fn sorted(mut self) -> Vec<Diagnostic> {
        self.0.sort_by_key(|diagnostic| diagnostic.span);
        self.0.dedup();
        self.0
    }
}

/// The candidate within a slip of the finger of `wrong`, letter case aside.
pub(crate) fn nearest<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let lower = wrong.to_lowercase();
    let distance = |candidate: &str| strsim::osa_distance(&lower, &candidate.to_lowercase());
    let others = candidates.into_iter().filter(|candidate| *candidate != wrong);
    let (distance, best) = others.map(|candidate| (distance(candidate), candidate)).min()?;
    (distance <= (wrong.len() / 3).max(1)).then_some(best)
}
