//! One self-contained page. The report is in it as data, and its script draws only the view that
//! is asked for, so the page stays quick however many steps there are.

use serde::Serialize;

use crate::{Clause, Report, Spec, Status, Step, Test, Totals};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPT: [&str; 5] = [
    include_str!("parts.js"),
    include_str!("overview.js"),
    include_str!("steps.js"),
    include_str!("lists.js"),
    include_str!("routes.js"),
];

#[derive(Serialize)]
struct Data<'a> {
    rules: &'a str,
    notes: &'a [String],
    statuses: [(&'a str, &'a str); 6],
    totals: &'a Totals,
    added: &'a Totals,
    specs: &'a [Spec],
    clauses: &'a [Clause],
    steps: Vec<&'a Step>,
    tests: &'a [Test],
}

pub fn html(report: &Report) -> serde_json::Result<String> {
    let Report { rules, notes, totals, added, specs, clauses, tests } = report;
    let statuses = Status::ALL.map(|status| (status.name(), status.meaning()));
    let steps = report.steps().collect();
    let data = Data { rules, notes, statuses, totals, added, specs, clauses, steps, tests };
    // With no `<` in it, no text can end the element that holds the data.
    let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
    let page = PAGE.replacen("/*style*/", STYLE, 1).replacen("/*script*/", &SCRIPT.join("\n"), 1);
    Ok(page.replacen("/*data*/", &data, 1))
}
