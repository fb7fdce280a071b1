//! Finding a test in its suite's source, so that a run counts only while the test is unchanged.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use shall_lock::Hash;

pub(crate) struct TestSource {
    /// "tests/flows/alerts/raising.rs:6"
    pub(crate) location: String,
    /// Of the function and its attributes, or of the whole file if a macro makes the function.
    pub(crate) hash: String,
    /// Whether plain `cargo test` runs it, and it fails if and only if it panics.
    pub(crate) is_plain: bool,
}

/// The files under a project's `tests/`, each read once.
pub(crate) struct TestFiles {
    project: PathBuf,
    texts: HashMap<String, Option<String>>,
}

impl TestFiles {
    pub(crate) fn of(project: &Path) -> Self {
        Self { project: project.into(), texts: HashMap::new() }
    }

    fn text(&mut self, name: &str) -> Option<&str> {
        let read = || fs::read_to_string(self.project.join(name)).ok();
        self.texts.entry(name.into()).or_insert_with(read).as_deref()
    }

    /// The file of the module whose path, with no ending, is `module`.
    fn file(&mut self, module: &str, inside: &str) -> Option<String> {
        [format!("{module}.rs"), format!("{module}/{inside}.rs")]
            .into_iter()
            .find(|name| self.text(name).is_some())
    }

    pub(crate) fn has_suite(&mut self, suite: &str) -> bool {
        self.file(&format!("tests/{suite}"), "main").is_some()
    }

    /// Follows the `mod` lines from the suite's root to `alerts::raising::some_test`.
    pub(crate) fn find(&mut self, suite: &str, test: &str) -> Option<TestSource> {
        let mut path: Vec<_> = test.split("::").collect();
        let (function, mut module) = (path.pop()?, format!("tests/{suite}"));
        let (mut file, mut from) = (self.file(&module, "main")?, 0);
        for name in path {
            module = format!("{module}/{name}");
            let text = self.text(&file)?;
            if line_with(text, 0, &format!("mod {name};")).is_some() {
                (file, from) = (self.file(&module, "mod")?, 0);
            } else {
                let inline = line_with(text, from, &format!("mod {name} {{"));
                from = inline.or_else(|| line_with(text, 0, name).map(|_| 0))?;
            }
        }
        let text = self.text(&file)?;
        let lines: Vec<_> = text.lines().collect();
        let (at, own) = match line_with(text, from, &format!("fn {function}(")) {
            Some(at) => (at, function_at(&lines, at)),
            None => (line_with(text, from, function)?, &lines[..]),
        };
        let mut attributes = own.iter().map(|line| line.trim()).take_while(|l| l.starts_with('#'));
        let is_plain = !lines[at].contains(") ->")
            && !attributes.any(|line| line.contains("ignore") || line.contains("should_panic"));
        let hash = Hash::of(&own.join("\n")).to_string();
        Some(TestSource { location: format!("{file}:{}", at + 1), hash, is_plain })
    }
}

/// The first line from `from` on that holds `code` and is no comment.
fn line_with(text: &str, from: usize, code: &str) -> Option<usize> {
    let holds = |line: &str| line.contains(code) && !line.trim_start().starts_with("//");
    text.lines().skip(from).position(holds).map(|at| at + from)
}

/// From the attributes above line `at` to the brace that lines up with it.
fn function_at<'a>(lines: &'a [&'a str], at: usize) -> &'a [&'a str] {
    let attributes = lines[..at].iter().rev().take_while(|l| l.trim_start().starts_with("#["));
    let margin = &lines[at][..lines[at].len() - lines[at].trim_start().len()];
    let end = lines[at..].iter().position(|line| line.strip_prefix(margin) == Some("}"));
    &lines[at - attributes.count()..end.map_or(lines.len(), |end| at + end + 1)]
}
