//! One radio calls another. Nothing reaches the MCPTT system, whoever controls other calls.

use super::scenes::*;

#[test]
fn two_radios_have_a_call_and_an_emergency_in_it() {
    for control in ["", CONTROLLED_THERE] {
        let mut lab = served(control);
        let first = lab.command("radio1", call_to("radio2"), ordinary(), 202).call.unwrap();
        let news = lab.news("radio2", "incoming-call");
        assert_eq!(news.from, Some(identity("radio1")));
        let second = news.call.unwrap();
        lab.answer("radio2", second);
        lab.news("radio1", "call-answered");

        lab.command("radio2", Action::Change { call: second }, emergency_and_alert(), 200);
        for radio in ["radio1", "radio2"] {
            assert_eq!(states(&lab.news(radio, "call-changed")), (true, true));
        }
        lab.command("radio1", Action::Change { call: first }, no_emergency(), 200);
        for radio in ["radio1", "radio2"] {
            assert_eq!(lab.news(radio, "call-changed").details.emergency, Some(false));
        }

        lab.quiet_for(2 * 3600);
        lab.disconnect(&["radio1"]);
        lab.news("radio2", "call-ended");
        assert!(lab.history.is_empty(), "{:?}", lab.history);
    }
}

#[test]
fn a_radios_group_call_and_its_private_call_leave_each_other_alone() {
    let mut lab = served("");
    let (first, second) = lab.ordinary_call();
    let join = Action::CallGroup { group: identity("ops") };
    let in_group = lab.command("radio1", join, ordinary(), 202).call;
    assert_eq!(lab.news("radio1", "call-answered").group, Some(identity("ops")));
    lab.command("radio1", call_to("radio2"), emergency(), 202);
    let private = lab.news("radio2", "incoming-call").call.unwrap();
    lab.answer("radio2", private);
    assert_eq!(lab.news("radio1", "call-answered").group, None);

    lab.hang_up(&first);
    lab.hang_up(&second);
    assert_eq!(lab.news("radio1", "call-ended").call, in_group);
    lab.expect_nothing();
    lab.command("radio2", Action::End { call: private }, ordinary(), 200);
    for radio in ["radio1", "radio2"] {
        assert_eq!(lab.news(radio, "call-ended").group, None);
    }
}

#[test]
fn a_radio_reaches_neither_itself_nor_one_with_no_gateway() {
    let mut lab = served("");
    lab.disconnect(&["radio2"]);
    for (called, status) in [("radio1", 404), ("radio2", 480)] {
        lab.command("radio1", call_to(called), ordinary(), 202);
        assert_eq!(lab.news("radio1", "call-ended").status, Some(status));
    }
}
