//! The harness's record and the mutation switch, with real runs of the tests in `specimens`.

use std::process::Command;
use std::{env, fs};

use serde_json::Value;

use crate::bell::step;
use crate::project::*;
use crate::specimens::PLOT;

const BOTH: [&str; 2] = ["specimens::careless_alert", "specimens::refusal"];
const ICSI_STEP: &str = "29.379/12.2.1/2";

/// The product's rules, and the source of the specimens.
fn checkout() -> Project {
    let project = Project::copy_of("rules", "rules");
    for file in ["tests/trace/main.rs", "tests/trace/specimens.rs"] {
        project.write(file, &fs::read_to_string(root().join(file)).unwrap());
    }
    project
}

fn in_plot(mut command: Command, project: &Project, plot: &str) -> Command {
    command.current_dir(project.path("")).env("CARGO_MANIFEST_DIR", project.path(""));
    command.env(PLOT, plot).env("CARGO_TARGET_DIR", "elsewhere").env_remove("SHALL_SPECS");
    command
}

fn tests(project: &Project, plot: &str, filter: &str) -> Command {
    let mut command = in_plot(Command::new(env::current_exe().unwrap()), project, plot);
    command.args([&format!("specimens::{filter}"), "--test-threads=1"]);
    command
}

fn passes(command: &mut Command) -> bool {
    command.output().unwrap().status.success()
}

fn counted(project: &Project) -> Vec<Value> {
    let report = project.json("trace 12.2.1");
    report["tests"].as_array().unwrap().iter().map(|test| test["name"].clone()).collect()
}

#[test]
fn only_passing_tests_count_and_a_filtered_run_keeps_the_rest() {
    let project = checkout();
    assert!(passes(&mut tests(&project, "pass", "")));
    assert!(passes(&mut tests(&project, "pass", "careless")));
    assert_eq!(counted(&project), BOTH);
    for plot in ["fail after the lab", "fail before the lab"] {
        assert!(passes(&mut tests(&project, "pass", "refusal")));
        assert!(!passes(&mut tests(&project, plot, "")));
        assert_eq!(counted(&project), BOTH[..1], "{plot}");
    }
}

#[test]
fn mutants_are_caught_hang_or_survive_and_leave_the_record_as_it_was() {
    let project = checkout();
    assert!(passes(&mut tests(&project, "hang", "")));
    let record = project.read("target/trace/trace/specimens.refusal.json");
    let mut shall = in_plot(Command::new(env!("CARGO_BIN_EXE_shall")), &project, "hang");
    let output = shall
        .args(["trace", "--mutate", "--time-limit=2", "-j8", "29.379:12.2.1"])
        .output()
        .unwrap();
    let [text, progress] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(1), "{progress}");
    assert!(progress.contains("mutants: 0 of "), "{progress}");
    assert!(
        text.split_once("Mutants that survive").unwrap().1.contains("skip `send receipt`"),
        "{text}"
    );

    let report = project.json("trace 12.2.1");
    let verdict = |id: &str, at: usize| step(&report, id)["mutants"][at]["verdict"].clone();
    assert_eq!(verdict(ICSI_STEP, 1), "caught");
    assert_eq!(verdict("29.379/12.2.1/4.b.iv", 0), "hung");
    assert_eq!(verdict("29.379/12.2.1/4.a.i", 0), "unreached");

    let switch = step(&report, ICSI_STEP)["mutants"][1]["switch"].as_str().unwrap();
    assert!(!passes(tests(&project, "pass", "refusal").env("SHALL_MUTANT", switch)));
    assert_eq!(project.read("target/trace/trace/specimens.refusal.json"), record);

    // A verdict falls with the test that gave it.
    project.edit("tests/trace/specimens.rs", "fn refusal() {", "fn refusal() {\n");
    assert!(step(&project.json("trace 12.2.1"), ICSI_STEP)["mutants"][1]["verdict"].is_null());
}

#[test]
fn tests_that_fail_with_no_mutant_judge_none() {
    let project = checkout();
    assert!(passes(&mut tests(&project, "pass", "")));
    let mut shall =
        in_plot(Command::new(env!("CARGO_BIN_EXE_shall")), &project, "fail after the lab");
    let output = shall.args(["trace", "--mutate", "29.379:12.2.1"]).output().unwrap();
    let complaint = String::from_utf8(output.stderr).unwrap();
    assert!(
        complaint.contains("specimens::refusal does not pass even with no mutant"),
        "{complaint}"
    );
}
