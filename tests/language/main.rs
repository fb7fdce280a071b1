//! The parts of the language that the product's own rules do not use yet, compiled and run.

#[path = "../flows/lab/mod.rs"]
mod lab;

use lab::*;

mod rules {
    use std::cell::Cell;

    use shall_engine::words::*;

    #[derive(Clone, Copy, PartialEq)]
    enum Lamp {
        UOff,
        UOn,
    }

    thread_local!(static LAMP: Cell<Lamp> = const { Cell::new(Lamp::UOff) });

    trait HasLamp {
        fn lamp(&self) -> Lamp {
            LAMP.get()
        }

        fn set_lamp(&self, lamp: Lamp) {
            LAMP.set(lamp);
        }
    }

    impl HasLamp for Group {}

    trait Explodes {
        fn explode(&self) -> Flow<()> {
            panic!("as the test asked");
        }
    }

    impl Explodes for Cx {}

    shall_macros::rules!("tests/language/rules");
}

fn lab() -> Lab {
    Lab::running(&rules::RULES)
}

fn about(subject: &str) -> Draft {
    message("unit1", "ops").header("Subject", subject).header("Expires", "25")
}

#[test]
fn later_lists_wait_on_a_fan_out_and_a_bye_is_answered_from_the_other_legs() {
    let mut lab = lab();
    let invite = lab.send(chat("unit1", "ops"));
    let (second, fourth) = (lab.expect_for("unit2", "INVITE"), lab.expect_for("unit4", "INVITE"));
    lab.reply(&fourth, 183);
    lab.expect(&invite, 180).with("Subject", "ringing");
    let second = lab.pick_up(&second);
    lab.expect_nothing();
    let fourth = lab.pick_up(&fourth);
    let ok = lab.expect(&invite, 200);
    lab.ack(&ok);
    lab.advance(secs(10));

    let bye = lab.send(Lab::leg(&invite, &ok).request("BYE"));
    lab.accept_on(&second, "BYE");
    let last = lab.expect_on(&fourth, "BYE");
    lab.expect_nothing();
    lab.reply(&last, 200);
    lab.expect(&bye, 200);
}

#[test]
fn a_timer_answers_if_the_fan_out_does_not() {
    let mut lab = lab();
    let invite = lab.send(chat("unit1", "ops"));
    let second = lab.expect_for("unit2", "INVITE");
    let second = lab.pick_up(&second);
    lab.decline("unit4");
    lab.advance(millis(2499));
    lab.expect(&invite, 100);
    lab.expect_nothing();
    lab.advance(millis(1));
    lab.expect(&invite, 480);
    lab.hang_up(&second);
}

#[test]
fn a_candidate_list_replaces_a_stored_one() {
    let mut lab = lab();
    let mut store = |names: &[&str]| {
        let wanted: Vec<_> = names.iter().map(|name| format!("<{}>", id(name))).collect();
        lab.ask(about("lists").header("Reply-To", &wanted.join(", ")), 200)
            .headers("Reply-To")
            .join(" ")
    };
    assert_eq!(
        store(&["unit5", "unit2", "unit3", "unit4"]),
        "<sip:unit2@mcptt.example> <sip:unit3@mcptt.example>"
    );
    assert_eq!(
        store(&["unit1", "unit4", "unit3"]),
        "<sip:unit4@mcptt.example> <sip:unit3@mcptt.example>"
    );
}

#[test]
fn the_state_picks_the_handler() {
    let mut lab = lab();
    for status in [200, 486, 200] {
        lab.ask(about("switch"), status);
    }
    assert_eq!(lab.last_decision(), "TS 99.001 6.1 step 1");
}

#[test]
fn a_new_element_and_a_new_header_need_only_the_vocabulary() {
    let ok = lab().ask(about("").element("nickname", "sip:ace"), 200);
    assert!(
        ok.with("Expires", "15").body().contains("<anyExt><nickname>sip:ace</nickname></anyExt>")
    );
}

#[test]
fn a_fault_in_a_handler_costs_that_request_a_500_and_no_more() {
    let mut lab = lab();
    lab.ask(about("explode"), 500).lacks("Warning");
    assert_eq!(lab.last_decision(), "TS 99.001 4 step 3: the handler panicked");
    lab.ask(about("wait in vain"), 500);
    assert_eq!(
        lab.last_decision(),
        "TS 99.001 4 step 4: it waits on a message that has not been sent"
    );
    lab.ask(about(""), 200);
}
