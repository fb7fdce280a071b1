//! The walk in `docs/change-requests.md`, replayed from the page itself.

use std::fs;

use shall_spec::ChangeRequest;

use crate::project::*;

#[test]
fn the_example_cr_is_the_one_that_these_tests_describe() {
    let (path, cr) =
        (root().join("examples/landing/cr-0007.docx"), change_request("0007", "1.0.0", &QUIETER));
    if !path.exists() {
        cr.write(&path);
    }
    assert_eq!(ChangeRequest::read(path).unwrap(), ChangeRequest::from_bytes(&cr.bytes()).unwrap());
}

/// A `console` block is run, and must print what it shows, with `...` for lines left out. A `diff`
/// block is made in the rule.
#[test]
fn the_page_leads_from_a_cr_to_rules_that_check() {
    let (project, page) =
        (Project::new(), fs::read_to_string(root().join("docs/change-requests.md")).unwrap());
    let mut statuses = Vec::new();
    for (kind, block) in
        page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    {
        if kind == "diff" {
            let side = |other| {
                block
                    .lines()
                    .filter(|l| !l.starts_with(other))
                    .map(|l| format!("{}\n", &l[1..]))
                    .collect::<String>()
            };
            project.edit(RULE, &side('+'), &side('-'));
        }
        for run in block.split("$ shall ").skip(1).filter(|_| kind == "console") {
            let (arguments, shown) = run.split_once('\n').unwrap();
            let (status, output) = project.run(arguments);
            let rest = shown
                .split("...\n")
                .try_fold(output.as_str(), |rest, piece| Some(rest.split_once(piece)?.1));
            assert!(
                rest.is_some_and(|rest| rest.is_empty() || shown.ends_with("...\n")),
                "shall {arguments}:\n{output}"
            );
            statuses.push(status);
        }
    }
    assert_eq!(statuses, [1, 0, 1, 0]);
}
