//! A copy of `examples/landing`, and CRs against its spec.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use shall_testdoc::{Cover, Docx};

pub(crate) const RULE: &str = "rules/bell.shall";
pub(crate) const SPEC: &str = "specs/99001-100.txt";

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub(crate) struct Project(tempfile::TempDir);

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path() {
            path if path.is_dir() => copy(&path, &to.join(entry.file_name())),
            path => drop(fs::copy(path, to.join(entry.file_name())).unwrap()),
        }
    }
}

impl Project {
    pub(crate) fn new() -> Self {
        Self::copy_of("examples/landing", "")
    }

    pub(crate) fn copy_of(source: &str, name: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        copy(&root().join(source), &folder.path().join(name));
        Self(folder)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub(crate) fn edit(&self, name: &str, from: &str, to: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(from), "{name} has no {from:?}:\n{text}");
        fs::write(self.path(name), text.replacen(from, to, 1)).unwrap();
        self
    }

    /// The exit status, and both outputs.
    pub(crate) fn run(&self, arguments: &str) -> (i32, String) {
        let mut shall = Command::new(env!("CARGO_BIN_EXE_shall"));
        shall.args(arguments.split(' ')).current_dir(self.0.path());
        let output = shall.env_remove("SHALL_SPECS").env_remove("SHALL_RULES").output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    }

    #[track_caller]
    pub(crate) fn expect(&self, arguments: &str, status: i32) -> String {
        let (found, output) = self.run(arguments);
        assert_eq!(found, status, "shall {arguments}:\n{output}");
        output
    }

    pub(crate) fn json(&self, arguments: &str) -> serde_json::Value {
        let (_, output) = self.run(&format!("{arguments} --format json"));
        serde_json::from_str(&output).unwrap_or_else(|_| panic!("{output}"))
    }

    /// The headline of each mistake that `shall check` finds.
    #[track_caller]
    pub(crate) fn mistakes(&self, arguments: &str) -> Vec<String> {
        let (status, output) = self.run(format!("check {arguments}").trim());
        let found: Vec<_> =
            output.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
        assert_eq!(status, i32::from(!found.is_empty()), "{output}");
        found.iter().map(|line| line.trim_start_matches("TS 99.001 ").into()).collect()
    }

    /// Writes `cr.docx`: the spec's text with `edits` made in it. See [`change_request`].
    pub(crate) fn cr(&self, number: &str, edits: &[(&str, &str)]) -> &Self {
        change_request(number, "1.0.0", edits).write(self.path("cr.docx"));
        self
    }
}

/// A CR that shows the example's spec, with each text replaced by one that may hold `{+added+}`
/// and `{-deleted-}`. A line that starts with `+` or `-` is added or deleted whole.
pub(crate) fn change_request(number: &str, version: &str, edits: &[(&str, &str)]) -> Docx {
    let mut text = fs::read_to_string(root().join("examples/landing").join(SPEC)).unwrap();
    for (from, to) in edits {
        assert!(text.contains(from), "{from}");
        text = text.replacen(from, to, 1);
    }
    let cover = Cover { spec: "99.001", number, version, title: "A quieter bell", clauses: "5.1" };
    let mut cr = Docx::change_request(&cover);
    for whole in text.lines().skip_while(|line| !line.contains("## ")) {
        let line = whole.trim_start_matches(['+', '-']);
        let (first, rest) = line.trim().split_once(' ').unwrap_or((line, ""));
        cr = match (first, line.len() - line.trim_start().len()) {
            ("##", _) => {
                rest.split_once(' ').map(|(number, title)| cr.heading(number, title)).unwrap()
            }
            (_, 0) => cr.paragraph(line),
            (label, indent) => cr.step(indent as u8 / 2, label, rest),
        };
        cr = match whole.chars().next() {
            Some('+') => cr.tracked(shall_testdoc::Revision::Inserted),
            Some('-') => cr.tracked(shall_testdoc::Revision::Deleted),
            _ => cr,
        };
    }
    cr
}

/// The CR of the manual: a new step 2, the renumbering that follows, and a changed status.
pub(crate) const QUIETER: [(&str, &str); 6] = [
    (
        "  2) if the sender may not ring as determined by subclause 5.2, shall reject the request with a SIP 403 (Forbidden)",
        "+  2) if the request has a <night-ind> element set to \"true\", shall reject the request with a SIP 480 (Temporarily Unavailable) response;\n  \
         {-2-}{+3+}) if the sender may not ring as determined by {-sub-}clause 5.2, shall reject the request with a SIP {-403 (Forbidden)-}{+603 (Decline)+}",
    ),
    ("  3) if the request", "  {-3-}{+4+}) if the request"),
    ("  4) shall generate", "  {-4-}{+5+}) shall generate"),
    ("  5) if step 3)", "  {-5-}{+6+}) if step {-3-}{+4+})"),
    ("  6) shall send", "  {-6-}{+7+}) shall send"),
    (
        "## 5.2 Who may ring\nThe bell server shall let the sender ring if:\n  1) the sender may raise alerts.\n",
        "",
    ),
];
