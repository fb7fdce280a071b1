//! Each file in `mistakes/` is checked against the real vocabulary. A comment `#~ words` says that
//! a mistake with those words in its place, message or help is due on the line above.

use std::fs;
use std::path::Path;

use shall_lang::Sources;

fn complaints(case: &Path) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut sources = Sources::load(&root.join("../../rules/vocabulary")).unwrap();
    let text = fs::read_to_string(case).unwrap();
    sources.add(case.into(), "case".into(), text.as_bytes());

    let mut expected = Vec::new();
    let mut subject = 0;
    for (index, line) in text.lines().enumerate() {
        match line.trim().strip_prefix("#~ ") {
            Some(words) => expected.push((format!("case:{subject}"), words)),
            None => subject = index + 1,
        }
    }
    assert!(!expected.is_empty(), "{case:?} expects nothing");

    let mut complaints = Vec::new();
    for mistake in shall_lang::check(&sources).err().unwrap_or_default().sorted() {
        let at = sources.location(mistake.span);
        let said =
            format!("{}: {}; {}", mistake.place, mistake.message, mistake.help.unwrap_or_default());
        let is_due = |(line, words): &(String, &str)| {
            *line == at && words.split(" ... ").all(|w| said.contains(w))
        };
        match expected.iter().position(is_due) {
            Some(due) => drop(expected.remove(due)),
            None => complaints.push(format!("unexpected at {at}: {said}")),
        }
    }
    complaints.extend(expected.iter().map(|(at, words)| format!("missing at {at}: {words}")));
    complaints
        .iter()
        .map(|complaint| format!("{:?}: {complaint}", case.file_name().unwrap()))
        .collect()
}

#[test]
fn every_mistake_is_reported_at_its_line_and_nothing_else_is() {
    let cases = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mistakes")).unwrap();
    let complaints: Vec<_> = cases.flat_map(|case| complaints(&case.unwrap().path())).collect();
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

#[test]
fn a_report_shows_the_step_the_file_the_line_and_a_suggestion() {
    let mut sources = Sources::default();
    let rule = "spec TS 99.001 V1.0.0\nclause 5.1\nprocedure ring(loud: Bool)\n  1)\n     a) if luod: stop\n";
    sources.add("".into(), "rules/bell.shall".into(), rule.as_bytes());
    assert_eq!(
        shall_lang::check(&sources).unwrap_err().report(&sources, false),
        "error: TS 99.001 5.1 step 1 a: unknown word `luod`
 --> rules/bell.shall:5:12
  |
5 |      a) if luod: stop
  |            ^^^^
  |
  = help: did you mean `loud`?

1 mistake in the rules"
    );
}
