//! A radio starts or joins a group call (TS 29.379 10.1.2.1, 10.1.3.1.1, 10.2.1.1.1, 10.2.2.1.1).

use super::scenes::*;

const ELSEWHERE: &str = "sip:other-controller@mcptt.example;gr=x";
const TGI: &str = "sip:regrouped@mcptt.example";

fn moved(invite: &Seen) -> Draft {
    let moved = Draft::response(invite, 302).header("Contact", &format!("<{ELSEWHERE}?Subject=x>"));
    moved.element("mcptt-request-uri", TGI)
}

#[test]
fn an_ordinary_call_goes_to_the_controlling_function_and_is_answered_later() {
    for (group, kind) in [(POLICE, "prearranged"), (TRAFFIC, "chat")] {
        let mut scene = Scene::new(group);
        let (id, invite) = scene.dial(Details::default());
        assert_eq!(invite.request_uri(), "sip:controlling@mcptt.example");
        invite.asks_for_mcptt().has_both_contact_tags().has_our_streams().by("radio1");
        invite.has("session-type", kind).has("mcptt-client-id", "radio1").indicates(&[]);
        invite.with("Session-Expires", "1800").mentions("Supported", "timer");
        invite.lacks("Resource-Priority").lacks("broadcast-ind").lacks(LOCATION_TYPE);
        assert_eq!(
            invite.header("P-Preferred-Service").as_deref(),
            (kind == "chat").then_some(ICSI)
        );
        let sdp = invite.sdp().unwrap();
        assert!(sdp.contains("RTP/AVP 97 0 8") && sdp.contains("mc_priority=7"), "{sdp}");
        scene.reply(&invite, 180);
        scene.expect_nothing();
        tells(&scene.accept((id, invite), |ok| ok).1, &[]);
        scene.states_are("");
    }
}

#[test]
fn an_offer_has_the_floor_priority_of_the_radio_and_a_later_one_the_agreed_codec() {
    for group in BOTH {
        let mut scene = Scene::profiled(group, "may = [\"everything\"]\npriority = 9");
        let (id, invite) = scene.dial(Details::default());
        assert!(invite.sdp().unwrap().contains("mc_priority=9"));
        let call = scene.accept((id, invite), |ok| ok).0;
        let asked = scene.ask_change(&call, asking(&[Peril(true)]));
        let sdp = asked.request.sdp().unwrap();
        assert!(sdp.contains("mc_priority=9") && !sdp.contains("PCMA"), "{sdp}");
    }
}

#[test]
fn a_radio_of_the_lowest_priority_asks_for_no_floor_priority() {
    for group in BOTH {
        let (_, invite) = Scene::profiled(group, "priority = 0").dial(Details::default());
        assert!(!invite.sdp().unwrap().contains("mc_priority"));
    }
}

#[test]
fn an_update_may_follow_an_early_answer_but_not_an_open_offer() {
    let mut scene = Scene::new(POLICE);
    let (id, invite) = scene.dial(Details::default());
    let ringing = scene.reply(&invite, 180);
    let leg = Lab::leg_answered_by(&invite, &ringing);
    scene.ask(leg.request("UPDATE").sdp(OFFER), 491);
    let progress = Draft::response(&invite, 183).header("Require", "100rel").header("RSeq", "1");
    scene.reply_with(&invite, progress.sdp(OFFER));
    scene.accept_on(&leg, "PRACK");
    scene.ask(leg.request("UPDATE").sdp(OFFER), 200).has_our_streams();
    scene.accept((id, invite), |ok| ok.without("application/sdp"));
}

#[test]
fn the_codecs_that_a_group_prefers_come_first_if_we_have_them() {
    for group in BOTH {
        let key = format!("id = \"{}\"", id(group));
        let mut scene = Scene::edited(group, |lab| {
            lab.replace(&key, &format!("{key}\npreferred_codecs = [\"PCMU\", \"PCMA\"]"))
                .replace("[\"AMR-WB\", \"PCMU\", \"PCMA\"]", "[\"AMR-WB\", \"PCMA\"]")
        });
        let (_, invite) = scene.dial(Details::default());
        assert!(invite.sdp().unwrap().contains("RTP/AVP 8 97\r\n"), "{}", invite.text);
    }
}

#[test]
fn a_call_to_a_temporary_group_names_the_constituent_that_the_radio_is_in() {
    let joint = format!(
        "[[group]]\nid = \"{TGI}\"\nkind = \"prearranged\"\nhome = \"peer\"\nmembers = []\n\
         constituents = [\"sip:fire@iwf.example\", \"sip:pair@iwf.example\"]"
    );
    Scene::with(TGI, &joint).dial(Details::default()).1.has("associated-group-id", "fire");
}

#[test]
fn a_broadcast_call_says_so() {
    let details = Details { broadcast: Some(true), ..Details::default() };
    Scene::new(POLICE).dial(details).1.has("broadcast-ind", "true");
}

#[test]
fn a_call_carries_the_last_location_unless_policy_forbids_it() {
    for group in BOTH {
        let mut scene = Scene::new(group);
        scene.command("radio1", Action::ReportLocation, Details::default(), 400);
        scene.command("radio1", Action::ReportLocation, located(Details::default()), 200);
        scene.dial(Details::default()).1.locates("NonEmergency");
        Scene::new(group).dial(located(Details::default())).1.locates("NonEmergency");
        let mut scene = Scene::with(group, "[policy]\nlocate_callers = false");
        scene.dial(located(Details::default())).1.lacks(LOCATION_TYPE);
    }
}

#[test]
fn an_emergency_call_is_requested_and_then_granted() {
    for mut scene in Scene::both() {
        let (id, invite) = scene.dial(asking(&[Emergency(true)]));
        invite.indicates(&[Emergency(true), Alert(false)]).at_priority(EMERGENCY);
        scene.states_are("set, MEG 4, MEGC 2");
        tells(&scene.accept((id, invite), |ok| ok).1, &[Emergency(true)]);
        scene.states_are("set, MEG 2, MEGC 3");
    }
}

#[test]
fn an_alert_goes_with_an_emergency_call_and_its_location() {
    for mut scene in Scene::both() {
        let (id, invite) = scene.dial(located(asking(ALARM)));
        invite.indicates(ALARM).locates("Emergency");
        scene.states_are("set, MEA 2, MEG 4, MEGC 2");
        scene.accept((id, invite), |ok| ok);
        scene.states_are("set, MEA 3, MEG 2, MEGC 3");
    }
}

#[test]
fn an_alert_that_is_not_authorised_does_not_cost_the_emergency_call() {
    for mut scene in [
        Scene::profiled(POLICE, "may = [\"emergency\"]"),
        Scene::keyed(TRAFFIC, "allow_alerts = false"),
    ] {
        scene.dial(asking(ALARM)).1.indicates(&[Emergency(true), Alert(false)]);
        scene.states_are("set, MEG 4, MEGC 2");
    }
}

#[test]
fn every_call_of_a_radio_in_its_emergency_state_is_an_emergency_call() {
    for mut scene in Scene::both() {
        scene.raise();
        let (id, invite) = scene.dial(asking(&[Peril(true)]));
        invite.indicates(&[Emergency(true), Alert(false)]).at_priority(EMERGENCY);
        scene.states_are("set, MEA 3, MEG 4, MEGC 2");
        let call = scene.accept((id, invite), |ok| ok).0;
        scene.leave(&call);
        scene.states_are("set, MEA 3, MEG 2");
        let (_, invite) = scene.dial(located(asking(&[Alert(true)])));
        invite.indicates(ALARM).locates("Emergency");
        scene.states_are("set, MEA 3, MEG 2, MEGC 2");
        scene.refuse(&invite, 480, |refusal| refusal);
        scene.states_are("set, MEA 3, MEG 2");
        scene.dial(asking(&[Emergency(false)])).1.indicates(&[]);
        scene.states_are("MEA 3, MEG 2");
    }
}

#[test]
fn such_a_radio_makes_ordinary_calls_in_a_group_that_takes_no_emergencies() {
    for group in BOTH {
        let mut scene = Scene::keyed(group, "allow_emergency = false");
        scene.raise();
        scene.order_call(asking(&[Emergency(true)]), 403);
        scene.dial(Details::default()).1.indicates(&[]);
    }
}

#[test]
fn an_imminent_peril_call_is_requested_and_then_granted() {
    for mut scene in Scene::both() {
        let (id, invite) = scene.dial(asking(&[Peril(true)]));
        invite.indicates(&[Peril(true)]).at_priority(IMMINENT_PERIL);
        scene.states_are("MIG 4, MIGC 2");
        let (call, answered) = scene.accept((id, invite), |ok| ok);
        tells(&answered, &[Peril(true)]);
        scene.states_are("MIG 2, MIGC 3");
        scene.release(&call);
        scene.states_are("MIG 2");
    }
}

#[test]
fn a_call_has_the_highest_priority_that_is_known_for_its_group() {
    let cases: [(&[_], &[_], &[_], _, _); 5] = [
        (&[Emergency(true)], &[], &[], EMERGENCY, "MEG 2"),
        (&[Peril(true)], &[], &[], IMMINENT_PERIL, "MIG 2"),
        (&[Peril(true)], &[Peril(true)], &[Peril(true)], IMMINENT_PERIL, "MIG 2, MIGC 2"),
        (&[Emergency(true)], &[Peril(true)], &[], EMERGENCY, "MEG 2"),
        (&[Peril(true)], ALARM, ALARM, EMERGENCY, "set, MEA 2, MEG 4, MEGC 2, MIG 2"),
    ];
    for (known, asked, sent, priority, states) in cases {
        for mut scene in Scene::both() {
            scene.notify(known);
            scene.dial(asking(asked)).1.indicates(sent).at_priority(priority);
            scene.states_are(states);
        }
    }
}

#[test]
fn a_priority_that_the_group_no_longer_has_is_claimed_only_once() {
    for known in [Emergency(true), Peril(true)] {
        for mut scene in Scene::both() {
            scene.notify(&[known]);
            for status in [480, 403] {
                let (_, invite) = scene.dial(Details::default());
                assert!(invite.header("Resource-Priority").is_some());
                scene.refuse(&invite, status, |refusal| refusal);
            }
            scene.dial(Details::default()).1.lacks("Resource-Priority");
        }
    }
}

#[test]
fn a_refusal_ends_the_call_with_its_reason_and_leaves_nothing_pending() {
    for (asked, left) in [(&[][..], ""), (ALARM, "set"), (&[Peril(true)], "")] {
        for mut scene in Scene::both() {
            let (id, invite) = scene.dial(asking(asked));
            let ended = scene.refuse(&invite, 403, |refusal| refusal.warning(NOT_AFFILIATED));
            assert_eq!((ended.call, ended.reason.as_deref()), (Some(id), Some(NOT_AFFILIATED)));
            scene.states_are(left);
        }
    }
}

#[test]
fn a_refused_priority_call_with_an_earlier_alert_keeps_neither_claim() {
    for mut scene in Scene::both() {
        scene.notify(&[Peril(true)]);
        let (_, invite) = scene.dial(asking(&[Peril(true)]));
        scene.refuse(&invite, 486, |refusal| refusal);
        scene.states_are("");
        let (_, invite) = scene.dial(asking(&[Emergency(true)]));
        scene.refuse(&invite, 403, |no| no.indicating(&[Emergency(false), Alert(false)]));
        scene.states_are("");
    }
}

#[test]
fn silence_ends_the_call_and_leaves_nothing_pending() {
    for mut scene in Scene::both() {
        scene.dial(asking(ALARM));
        scene.advance(secs(32));
        assert_eq!(scene.hears("call-ended").status, Some(408));
        scene.states_are("set");
    }
}

#[test]
fn a_call_that_is_given_up_is_cancelled_and_its_late_answer_spoils_no_other() {
    for mut scene in Scene::both() {
        let (call, first) = scene.dial(asking(ALARM));
        scene.reply(&first, 180);
        scene.command("radio1", Action::End { call }, Details::default(), 200);
        scene.hears("call-ended");
        scene.states_are("set");
        let cancel = scene.take("CANCEL", |seen| seen.method() == Some("CANCEL"));
        scene.reply(&cancel, 200);
        scene.dial(asking(ALARM));
        scene.reply(&first, 487);
        scene.states_are("set, MEA 2, MEG 4, MEGC 2");
    }
}

#[test]
fn an_answer_with_no_codec_of_ours_ends_the_call() {
    for mut scene in Scene::both() {
        let (_, invite) = scene.dial(asking(&[Peril(true)]));
        let ok = scene.reply_with(&invite, Draft::response(&invite, 200).with_unknown_codec());
        scene.accept_on(&Lab::leg_answered_by(&invite, &ok), "BYE");
        scene.skip_news("affiliated");
        scene.hears("call-ended");
        scene.states_are("MIG 2");
    }
}

#[test]
fn an_order_beyond_the_radios_groups_or_rights_is_refused_at_once() {
    let mut scene = Scene::new("pair");
    let refusal = scene.order_call(Details::default(), 403);
    assert_eq!(refusal.warning.unwrap(), "116 user is not part of the MCPTT group");
    scene.group = "nowhere";
    let refusal = scene.order_call(Details::default(), 404);
    assert_eq!(
        (refusal.call, refusal.warning.unwrap()),
        (None, "113 group document does not exist".into())
    );
    for group in BOTH {
        let mut scene = Scene::profiled(group, "may = []");
        scene.order_call(asking(&[Emergency(true)]), 403);
        scene.order_call(asking(&[Peril(true)]), 403);
        scene.states_are("");
        Scene::keyed(group, "allow_imminent_peril = false").order_call(asking(&[Peril(true)]), 403);
    }
}

#[test]
fn an_order_that_mixes_indications_or_doubles_a_call_is_refused_at_once() {
    for mut scene in Scene::both() {
        for mix in
            [&[Emergency(true), Peril(true)][..], &[Alert(true), Peril(true)], &[Alert(true)]]
        {
            assert_eq!(scene.order_call(asking(mix), 403).warning.unwrap(), INVALID_MIX);
        }
        scene.in_call(&[Emergency(true), Peril(false)]);
        let refusal = scene.order_call(Details::default(), 486);
        assert_eq!(refusal.warning.unwrap(), "123 MCPTT session already exists");
    }
}

#[test]
fn a_chat_call_or_a_priority_call_affiliates_the_radio_once_it_is_accepted() {
    let cases: [(_, &[_], _); 4] = [
        (TRAFFIC, &[], true),
        (POLICE, &[], false),
        (POLICE, &[Emergency(true)], true),
        (POLICE, &[Peril(true)], true),
    ];
    for (group, asked, affiliates) in cases {
        let mut scene = Scene::new(group);
        let (_, invite) = scene.dial(asking(asked));
        scene.refuse(&invite, 480, |refusal| refusal);
        for is_news in [affiliates, false] {
            let (_, invite) = scene.dial(asking(asked));
            let ok = scene.reply(&invite, 200);
            assert_eq!(scene.skip_news("affiliated"), usize::from(is_news));
            let id = scene.hears("call-answered").call.unwrap();
            scene.release(&Call { id, leg: Lab::leg_answered_by(&invite, &ok) });
        }
    }
}

#[test]
fn a_radio_with_too_many_affiliations_gets_no_more_by_calling() {
    let mut scene = Scene::with(TRAFFIC, "[policy]\nmax_affiliations = 2");
    let refusal = scene.order_call(Details::default(), 486);
    assert_eq!(refusal.warning.unwrap(), "102 too many simultaneous affiliations");
}

#[test]
fn a_redirected_call_keeps_its_number_its_priority_and_its_location() {
    for mut scene in Scene::both() {
        let (id, first) = scene.dial(located(asking(ALARM)));
        scene.reply_with(&first, moved(&first));
        let second = scene.expect_for(TGI, "INVITE");
        scene.expect_nothing();
        assert_eq!(second.request_uri(), ELSEWHERE);
        second.asks_for_mcptt().has_both_contact_tags().has_our_streams().by("radio1");
        second.with("Session-Expires", "1800").mentions("Supported", "timer");
        second.indicates(ALARM).at_priority(EMERGENCY).locates("Emergency");
        assert_eq!(second.element("session-type"), first.element("session-type"));
        let call = scene.accept((id, second), |ok| ok).0;
        scene.states_are("set, MEA 3, MEG 2, MEGC 3");
        scene.hang_up(&call.leg);
        assert_eq!(scene.hears("call-ended").status, None);
    }
}

#[test]
fn a_redirection_may_change_the_session_type_and_three_are_followed() {
    for (group, kind) in [(TRAFFIC, "prearranged"), (POLICE, "chat")] {
        let mut scene = Scene::new(group);
        let (_, first) = scene.dial(asking(&[Peril(true)]));
        scene.reply_with(&first, moved(&first).element("session-type", kind));
        for _ in 0..3 {
            let next = scene.expect_for(TGI, "INVITE");
            next.has("session-type", kind).at_priority(IMMINENT_PERIL);
            scene.reply_with(&next, moved(&next));
        }
        assert_eq!(scene.hears("call-ended").status, Some(302));
        scene.states_are("");
    }
}

#[test]
fn a_redirection_that_lacks_a_part_is_a_refusal() {
    let cases: [(_, Edit); 4] = [
        (302, |moved| moved.header("Contact", "<sip:other@mcptt.example>")),
        (302, |moved| moved.element("mcptt-request-uri", TGI)),
        (302, |moved| moved.element("mcptt-request-uri", TGI).header("Contact", "<tel:+1>")),
        (301, |moved| moved.element("mcptt-request-uri", TGI).header("Contact", "<sip:a@b>")),
    ];
    for (status, edit) in cases {
        for mut scene in Scene::both() {
            let (_, invite) = scene.dial(Details::default());
            scene.refuse(&invite, status, edit);
        }
    }
}

#[test]
fn a_radio_comes_back_to_a_prearranged_call_by_its_session_identity() {
    for mut scene in Scene::both() {
        let rejoin = Action::Rejoin { group: identity(scene.group) };
        let refusal = scene.command("radio1", rejoin.clone(), Details::default(), 404);
        assert_eq!(refusal.warning.unwrap(), "137 the indicated group call does not exist");
        let call = scene.in_call(&[]);
        if scene.group == POLICE {
            scene.command("radio1", rejoin.clone(), Details::default(), 486);
        }
        scene.leave(&call);
        if scene.group == TRAFFIC {
            scene.command("radio1", rejoin, Details::default(), 404);
            continue;
        }
        let id = scene.command("radio1", rejoin, Details::default(), 202).call.unwrap();
        let invite = scene.expect_for(POLICE, "INVITE");
        assert_eq!(invite.request_uri(), SESSION);
        scene.accept((id, invite), |ok| ok);
    }
}

#[test]
fn a_radio_that_hangs_up_sends_bye_to_the_session() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Emergency(true)]);
        let bye = scene.leave(&call);
        assert_eq!(bye.request_uri(), SESSION);
        bye.asserts_the_participating_role().by("radio1");
        scene.states_are("set, MEG 2");
    }
}

#[test]
fn a_gateway_that_goes_leaves_no_call_hanging() {
    for mut scene in Scene::both() {
        let call = scene.in_call(&[Emergency(true)]);
        scene.disconnect(&["radio1"]);
        scene.accept_on(&call.leg, "BYE").asserts_the_participating_role();
        scene.states_are("set, MEG 2");
        assert_eq!(scene.engine.census().radio_calls, 0);
    }
}
