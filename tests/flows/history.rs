//! The engine's history, as the ladders and summaries that an operator gets of it.

use shall_engine::history::HistoryLimits;
use shall_engine::{Action, Details};
use shall_ladder::{Ladder, Mark, Protocol, Summary};
use shall_sip::Transport;

use crate::lab::*;

fn recording(mut lab: Lab) -> Lab {
    lab.engine.keep_history(HistoryLimits::default());
    lab
}

/// Oldest first.
fn summaries(lab: &Lab) -> Vec<Summary> {
    let history = lab.engine.history();
    let mut all: Vec<_> = history.cases.iter().map(|case| Summary::of(&history, case)).collect();
    all.sort_by_key(|summary| summary.number);
    all
}

fn last_ladder(lab: &Lab) -> Ladder {
    Ladder::of(&lab.engine.history(), summaries(lab).last().unwrap().number).unwrap()
}

/// The arrows of one protocol, as "unit1 > iwf.example: INVITE".
fn arrows(ladder: &Ladder, protocol: Protocol) -> Vec<String> {
    let name =
        |at: usize| ladder.parties[at].name.trim_start_matches("sip:").split('@').next().unwrap();
    let line = |rung: &shall_ladder::Rung| match &rung.mark {
        Mark::Arrow(arrow) if arrow.protocol == protocol => {
            let again = if arrow.is_repeat { " again" } else { "" };
            Some(format!("{} > {}: {}{again}", name(arrow.from), name(arrow.to), arrow.label))
        }
        _ => None,
    };
    ladder.rungs.iter().filter_map(line).collect()
}

/// "INVITE 403 TS 29.379 ..."
fn verdict(summary: &Summary) -> String {
    let answer = summary.answer.as_ref().unwrap();
    let decider = answer.step.map(|step| step.name).or(answer.cause.as_deref());
    format!("{} {} {}", answer.request, answer.status, decider.unwrap())
}

#[test]
fn nothing_is_kept_unless_it_is_asked_for() {
    let mut lab = Lab::new();
    lab.raise_alert("unit1");
    assert_eq!((summaries(&lab).len(), lab.engine.history_extent()), (0, None));
}

#[test]
fn a_refusal_names_its_step_and_is_found_by_user_group_and_call_id() {
    let mut lab = recording(Lab::new());
    let sent = lab.send(alert("unit5", "ops"));
    lab.expect(&sent, 403);
    let ladder = last_ladder(&lab);
    let summary = &ladder.summary;
    assert_eq!(verdict(summary), format!("MESSAGE 403 {}", lab.last_decision()));
    assert_eq!((&summary.caller, &summary.target), (&Some(id("unit5")), &Some(id("ops"))));
    assert_eq!(summary.urgency, Some("alert"));
    for search in ["UNIT5", "sip:ops@iwf.example", &sent.get("Call-ID").unwrap(), "unit5 403"] {
        assert!(summary.matches(search), "{search}");
    }
    assert!(!summary.matches("unit5 fire"));
    assert_eq!(
        arrows(&ladder, Protocol::Sip),
        ["unit5 > iwf.example: MESSAGE", "iwf.example > unit5: 403 Forbidden"]
    );
}

#[test]
fn a_condition_has_its_outcome_and_the_steps_that_it_called_beneath_it() {
    let mut lab = recording(Lab::new());
    lab.ask(alert("unit4", "ops"), 403);
    let ladder = last_ladder(&lab);
    let Mark::Steps { steps } = &ladder.rungs[1].mark else { panic!("{ladder:#}") };
    let at = |name: &str| steps.iter().position(|ran| ran.step.name.ends_with(name)).unwrap();
    let (passed, asking) = (steps[at("12.2.1 step 2")], at("12.2.1 step 4 a"));
    assert_eq!((passed.outcome, passed.depth), (Some(false), 0));
    assert_eq!((steps[asking].outcome, steps[asking].depth), (Some(true), 0));
    assert!(steps[asking + 1].step.name.contains("6.6.3.1.8.1") && steps[asking + 1].depth > 0);
    assert!(format!("{ladder:#}").contains("TS 29.379 12.2.1 step 4 a: yes (rules/29.379/"));
}

#[test]
fn what_a_request_causes_is_in_its_case_repeats_and_timeouts_too() {
    let mut lab = recording(Lab::new());
    lab.ask(alert("unit1", "ops"), 200);
    lab.notice("unit2");
    lab.notice("unit1");
    lab.expect_for("unit4", "MESSAGE");
    lab.advance(millis(500));
    assert_eq!(summaries(&lab).len(), 1);
    let ladder = last_ladder(&lab);
    let mut drawn = arrows(&ladder, Protocol::Sip);
    drawn.retain(|arrow| arrow.contains("unit2") || arrow.contains("unit4"));
    let expected = [
        "iwf.example > unit2: MESSAGE",
        "iwf.example > unit4: MESSAGE",
        "unit2 > iwf.example: 200 OK",
        "iwf.example > unit4: MESSAGE again",
    ];
    assert_eq!(drawn, expected);
    assert_eq!(ladder.rungs.last().unwrap().at - ladder.rungs[0].at, 500_000);
    assert!(!ladder.summary.is_refused());
}

#[test]
fn the_ladder_of_a_call_has_all_who_joined_and_a_later_refusal_comes_first() {
    let mut lab = recording(Lab::new());
    let (first, second) = (lab.join("unit1", "ops"), lab.join("unit4", "ops"));
    lab.ask(second.reinvite().emergency(), 403);
    let decision = lab.last_decision();
    let [joined, refused] = &summaries(&lab)[..] else { panic!("{:#?}", summaries(&lab)) };
    assert!(joined.is_call && !joined.is_refused() && joined.session == refused.session);
    assert_eq!(verdict(refused), format!("re-INVITE 403 {decision}"));
    let drawn = arrows(&last_ladder(&lab), Protocol::Sip);
    for arrow in ["unit1 > iwf.example: INVITE", "unit4 > iwf.example: re-INVITE"] {
        assert!(drawn.contains(&arrow.into()), "{drawn:#?}");
    }
    lab.hang_up(&first);
    lab.settle();
}

#[test]
fn a_refusal_that_was_passed_on_is_put_down_to_its_origin() {
    let mut lab = recording(Lab::with(&format!(
        "[[group]]\nid = \"sip:shut@iwf.example\"\nkind = \"chat\"\ndisabled = true\nmembers = [\"{}\"]",
        id("radio1")
    )));
    lab.connect(&["radio1"]);
    let mut call = |group: &str| {
        lab.order("radio1", Action::CallGroup { group: identity(group) }, Details::default());
        if group == "police" {
            let invite = lab.take("INVITE", |seen| seen.method() == Some("INVITE"));
            lab.reply(&invite, 486);
        }
        lab.take_outputs();
        last_ladder(&lab)
    };
    let ours = call("sip:shut@iwf.example");
    assert!(verdict(&ours.summary).starts_with("call 403 TS 24.379 6.3.5.2"), "{ours:#}");
    assert!(arrows(&ours, Protocol::Sip).contains(&"iwf.example > iwf.example: INVITE".into()));
    assert_eq!(arrows(&ours, Protocol::Radio)[0], "radio1 > iwf.example: call");
    assert_eq!(verdict(&call("police").summary), format!("call 486 {PEER} answered so"));
}

#[test]
fn an_access_token_is_in_no_ladder_and_no_capture() {
    let mut lab = recording(Lab::server());
    lab.log_on("unit1");
    lab.take_all();
    let (history, mut concealed) = (lab.engine.history(), 0);
    for case in &history.cases {
        let ladder = Ladder::of(&history, case.number).unwrap();
        let capture = String::from_utf8_lossy(&ladder.pcap().unwrap()).into_owned();
        for shown in [format!("{ladder:?}"), capture] {
            assert!(!shown.contains("eyJ"), "{shown}");
            concealed += usize::from(shown.contains("***</mcptt-access-token>"));
        }
    }
    assert!(concealed >= 2);
}

#[test]
fn each_shelf_is_bounded_and_no_flood_pushes_a_refusal_or_a_call_out() {
    let mut lab = Lab::new();
    lab.engine.keep_history(HistoryLimits { cases: 8, bytes: 600_000 });
    lab.ask(alert("unit4", "ops"), 403);
    let leg = lab.join("unit1", "ops");
    let options = || Draft::new("OPTIONS", "sip:controlling@iwf.example");
    (0..50).for_each(|_| drop(lab.ask(options(), 200)));
    lab.move_to(Transport::Udp, "192.0.2.1:5060");
    (0..50).for_each(|_| drop(lab.ask(options().header("Call-ID", leg.call_id()), 403)));
    lab.move_to(Transport::Udp, PEER);
    let kept = summaries(&lab);
    assert_eq!((kept.len(), &*kept[0].request, &*kept[1].request), (10, "MESSAGE", "INVITE"));
    assert!(!kept[1].is_refused(), "a stranger's request is no part of the call");

    let padding = "x".repeat(30_000);
    (0..20).for_each(|_| drop(lab.ask(options().header("Subject", &padding), 200)));
    assert!(summaries(&lab).len() < 10 && lab.engine.history_extent().unwrap().1 < 300_000);

    (0..100).for_each(|_| drop(lab.ask(leg.request("INFO"), 200)));
    lab.hang_up(&leg);
    let long = Ladder::of(&lab.engine.history(), kept[1].number).unwrap();
    let drawn = arrows(&long, Protocol::Sip);
    assert!(long.omitted > 100, "{long}");
    assert_eq!(
        [&drawn[0], &drawn[drawn.len() - 2]],
        ["unit1 > iwf.example: INVITE", "unit1 > iwf.example: BYE"]
    );
}
