//! A call that a partner takes into its temporary group reports its speaker by INFO (TS 24.379
//! 6.3.4.1.3, 10.1.1.5.2.3, 10.1.2.5.1.3; TS 29.379 6.6.4.1.3).

use shall_engine::{Action, Details};

use super::constituent::{TASK_FORCE, from_partner};
use super::scenes::*;

const FLOOR_REQUEST: &str = "application/vnd.3gpp.mcptt-floor-request+xml";
const ANY: &str = "accept_any_regrouping = true";

fn speaking(call: Draft) -> Draft {
    call.sdp(&OFFER.replace("mc_priority=5", "mc_queueing;mc_priority=5;mc_implicit_request"))
}

/// INVITE, 200, ACK, INFO, 200.
#[track_caller]
fn merge(lab: &mut Lab, group: &str) -> Seen {
    let invite = lab.send(from_partner("unit5").element("mcptt-request-uri", &id(group)));
    let ok = lab.expect(&invite, 200);
    ok.has("floor-state", "floor-taken");
    lab.expect_nothing();
    lab.ack(&ok);
    lab.accept_on(&Lab::leg(&invite, &ok), "INFO")
}

#[test]
fn the_speaker_is_reported_after_the_ack() {
    for group in ["fire", "ops"] {
        let mut lab = Lab::with_policy(ANY);
        if group == "fire" {
            lab.two_in_call(speaking(fire("unit1")));
        } else {
            lab.join("unit2", "ops");
            lab.call(speaking(chat("unit1", "ops")));
        }
        let info = merge(&mut lab, group);
        info.with("Info-Package", "g.3gpp.mcptt-floor-request").lacks(LOCATION_TYPE);
        info.has("mcptt-request-uri", TASK_FORCE).has("mcptt-calling-group-id", group);
        let part = info.body().split_once(FLOOR_REQUEST).expect("a floor request").1;
        assert!(part.starts_with("\r\nContent-Disposition: Info-Package\r\n"), "{part}");
        let text = |name: &str| {
            let (before, _) = part.split_once(&format!("</{name}>")).expect(name);
            before.rsplit('>').next().unwrap()
        };
        assert_eq!([text("floor-type"), text("user-id")], ["general", &id("unit1")]);
        assert_eq!([text("queueing-capability"), text("participant-type")], ["1", "unknown"]);

        assert_ne!(text("floor-participant-reference"), "");
    }
}

#[test]
fn an_iwf_says_where_an_mcptt_speaker_is_only_if_policy_allows() {
    for allowed in [true, false] {
        let mut lab = Lab::with_policy(&format!("{ANY}\nlocate_talkers = {allowed}"));
        lab.two_in_call(speaking(fire("unit1")).part(LOCATION_TYPE, LOCATION));
        let info = merge(&mut lab, "fire");
        assert_eq!(info.part(LOCATION_TYPE).is_some_and(|body| body.contains("1234567")), allowed);
    }
}

#[test]
fn an_iwf_says_where_a_speaking_radio_is_only_if_policy_allows() {
    for allowed in [true, false] {
        let mut lab = Lab::with_policy(&format!("{ANY}\nlocate_callers = {allowed}"));
        lab.connect(&["radio1"]);
        lab.join("unit1", "ops");
        let location = shall_bodies::Location::parse(LOCATION.as_bytes()).ok();
        let details = Details { press: Some(true), location, ..Details::default() };
        lab.command("radio1", Action::CallGroup { group: identity("ops") }, details, 202);
        lab.news("radio1", "call-answered");
        let info = merge(&mut lab, "ops");
        assert!(info.body().contains(&format!(">{}</user-id>", id("radio1"))), "{}", info.text);
        assert_eq!(info.part(LOCATION_TYPE).is_some_and(|body| body.contains("1234567")), allowed);
    }
}

on_server! {
    the_speaker_is_reported_after_the_ack,
}
