//! The example project with a scope, two more clauses, and a record that is written by hand.

use std::fs;
use std::path::Path;

use serde_json::Value;
use shall_lang::Sources;
use shall_report::record::{Passes, Recorder};

use crate::project::{Project, SPEC};

pub(crate) const HOSTILE: &str =
    "=1+1 </script><img src=x onerror=\"document.title='run'\"> &amp; shall stay text.";

const SCOPE: &str = r#"
[[spec]]
number = "99.001"
part = [{ role = "bell", clauses = ["5.1"] }, { out = "We have no tower.", clauses = ["5.4"] }]
"#;

/// Each test, with the code of the probes that it passes. `!` is a condition that does not hold.
const RUNS: [(&str, &[&str]); 2] = [
    (
        "rings",
        &[
            "!congested",
            "caller.may_alert",
            "all below",
            "!not may_ring@5.2",
            "!<loud-ind> is true",
            "response = new 200",
            "!step 3 ran",
            "send response",
        ],
    ),
    (
        "refuses",
        &["!congested", "!caller.may_alert", "!all below", "not may_ring@5.2", "reject 403"],
    ),
];

pub(crate) fn bell() -> Project {
    let project = Project::new();
    let more = format!(
        "## 5.3 Polishing\nThe bell server:\n  1) shall polish:\n    a) {HOSTILE}\n\
         Then the bell server:\n  1) shall rest.\n## 5.4 The tower\nThe tower shall stand.\n"
    );
    project.write(SPEC, &(project.read(SPEC) + &more)).write("rules/scope.toml", SCOPE);
    project.expect("lock --specs specs", 0);
    project.record(&["rings", "refuses"]);
    project
}

impl Project {
    pub(crate) fn write(&self, name: &str, text: &str) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self
    }

    /// As if all the tests had run on the rules as they are now, and these had passed.
    pub(crate) fn record(&self, passing: &[&str]) {
        let source = RUNS.map(|(name, _)| format!("#[test]\nfn {name}() {{\n}}\n")).concat();
        self.write("tests/bell.rs", &source);
        let sources = Sources::load(&self.path("rules")).unwrap();
        let probes = shall_lang::check(&sources).unwrap().probes;
        let names = ("bell", &*sources.fingerprint().leak());
        let recorder = Recorder::begin(self.path(""), names, Path::new("gone"), &[], &[]).unwrap();
        for (name, passed) in RUNS.iter().filter(|(name, _)| passing.contains(name)) {
            let mut passes = Passes::default();
            for code in *passed {
                let own = probes
                    .iter()
                    .position(|p| sources.text(p.span) == code.trim_start_matches('!'));
                own.into_iter().for_each(|probe| passes.note(probe, !code.starts_with('!')));
            }
            recorder.passed(name, &passes).unwrap();
        }
    }
}

/// Each step of a JSON report, as "5.1 3.a tested".
pub(crate) fn statuses(report: &Value) -> Vec<String> {
    let line =
        |step: &Value| ["clause", "path", "status"].map(|f| step[f].as_str().unwrap()).join(" ");
    report["steps"].as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
pub(crate) fn step<'a>(report: &'a Value, id: &str) -> &'a Value {
    let mut all =
        ["steps", "added", "headers"].iter().flat_map(|kind| report[kind].as_array().unwrap());
    all.find(|step| step["id"] == id).unwrap_or_else(|| panic!("there is no {id}"))
}
