//! The HTML report in Chromium, with no network, driven by a script that is added to the page.

use std::fmt::Write;
use std::process::Command;

use crate::bell::*;
use crate::project::*;

/// `see` notes a value, and the notes take the page's place at the end.
const DRIVER: &str = r#"
const notes = [];
const see = (value) => notes.push(String(value));
const all = (selector) => [...document.querySelectorAll(selector)];
const text = (selector) => all(selector).map((element) => element.textContent).join("|");
const event = (name) => new Promise((done) => addEventListener(name, done, { once: true, capture: true }));
const go = (hash) => { location.hash = hash; return event("hashchange"); };
const follow = (selector) => { all(selector)[0].click(); return event("hashchange"); };
const enter = (selector, value, name) => { all(selector)[0].value = value; all(selector)[0].dispatchEvent(new Event(name)); };
addEventListener("error", (error) => see(error.message));
"#;

fn drive(project: &Project, fragment: &str, script: &str) -> Vec<String> {
    project.expect("trace --specs specs -o r.html", 0);
    let finish =
        "document.documentElement.textContent = `[[${encodeURIComponent(JSON.stringify(notes))}]]`";
    let driver = format!(
        "<script>{DRIVER}(async () => {{ {script} }})().catch(see).then(() => {finish})</script>"
    );
    project.write("r.html", &(project.read("r.html") + &driver));
    let output = Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"])
        .args([
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--no-proxy-server",
            "--virtual-time-budget=20000",
            "--dump-dom",
        ])
        .arg(format!("--user-data-dir={}", project.path("profile").display()))
        .arg(format!("file://{}#{fragment}", project.path("r.html").display()))
        .output()
        .expect("chromium is on the PATH");
    let page = String::from_utf8(output.stdout).unwrap();
    let notes = page.split_once("<html lang=\"en\">[[").and_then(|(_, rest)| rest.split_once("]]"));
    let notes = percent_encoding::percent_decode_str(notes.expect("the driver came to its end").0);
    serde_json::from_str(&notes.decode_utf8().unwrap()).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn a_reader_goes_from_a_link_to_a_step_its_tests_and_their_steps() {
    let script = r##"
        see(text(".target .prose").slice(0, 26)); see(text(".target .rule")); see(text(".target .evidence a.test"));
        await follow(".target .evidence a.test"); see(text("h1")); see(text(".step .label"));
        await follow(".rule code a"); see(text("h1"));
        await follow(".callers a"); see(location.hash);
        await go(""); see(text(".figure b")); see(all(".tile").length); see(text("dd").includes("We have no tower."));
        await follow(".key.untested"); see(text(".step .label"));
        enter("#search", "LOUD-ind", "input"); see(text(".step .label"));
        enter("#filter-status", "missing", "change"); see(text(".empty"));
        await go("99.001/5.3/1.a"); see(text(".target .prose")); see(all("img").length); see(document.title);
        await go("%E0%A4%A"); see(text(".note"));
        see(performance.getEntriesByType("resource").length);"##;
    let expected = [
        "if the sender may not ring",
        "if not may_ring@5.2: reject 403",
        "refuses",
        "refuses",
        "2|1",
        "5.2Who may ring",
        "#99.001/5.1/2",
        "75%|44.4%|50%|–|0|0",
        "3",
        "true",
        "1|3|3 a|3 b|5",
        "3|5",
        "No step fits.",
        HOSTILE,
        "0",
        "TS 99.001 5.3 · Shall traceability",
        "This report has no %E0%A4%A.",
        "0",
    ];
    assert_eq!(drive(&bell(), "99.001/5.1/2", script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn with_ten_thousand_steps_no_view_draws_more_than_it_shows() {
    let project = bell();
    let mut spec = project.read(SPEC) + "# 6 More bells\n";
    for clause in 1..=500 {
        writeln!(spec, "## 6.{clause} Bell {clause}\nThe bell server:").unwrap();
        (1..=20)
            .for_each(|step| writeln!(spec, "  {step}) shall strike b{clause}s{step}x;").unwrap());
    }
    let script = r##"
        for (const view of ["steps", "clauses", "tests", ""]) { await go(view); see(all("*").length < 4000); }
        await go("steps"); see(text("h1")); all(".more")[0].click(); see(all(".step").length);
        enter("#search", "b499s20x", "input"); await follow(".label"); see(location.hash);"##;
    let expected = ["true", "true", "true", "true", "10,012 steps", "350", "#99.001/6.499/20"];
    assert_eq!(drive(project.write(SPEC, &spec), "", script), expected);
}
