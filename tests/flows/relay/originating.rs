//! A client's calls on demand (TS 24.379 10.1.1.3.1.1, 10.1.1.3.5.1, 10.1.2.3.1.1).

use super::scenes::*;
use crate::lab::*;

#[test]
fn a_call_is_relayed_to_its_controlling_function_and_its_answer_back() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let invite = stage.invite(kind).header("Reject-Contact", "*;video").priority(NORMAL);
        let (sent, relayed) = stage.dial(invite.part(LOCATION_TYPE, LOCATION));
        relayed.is_relayed_invite(kind).with("Reject-Contact", "*;video").at_priority(NORMAL);
        relayed.describes("mc_priority=5").lacks("Resource-Share");
        assert_eq!(relayed.headers("Accept-Contact").len(), 2);
        assert!(relayed.part(LOCATION_TYPE).is_some());
        let psi = if kind == PRIVATE { "private" } else { "controlling" };
        assert_eq!(relayed.request_uri(), id(psi));

        let ok = success(&relayed).header("Warning", NOTE).header("P-Answer-State", "Unconfirmed");
        let call =
            stage.connect(&sent, relayed, ok.element("mcptt-called-party-id", &id("radio1")));
        let ok =
            call.to_client.is_success_to_client().maps_the_session().mentions("Warning", "111 ");
        ok.with("P-Asserted-Identity", CONTROLLER).has("mcptt-called-party-id", "radio1");
        ok.lacks("Resource-Share").lacks("Priority-Share");
        assert_eq!(ok.header("P-Answer-State").is_some(), kind != CHAT);
        assert!(stage.carries_media(&call));
    }
}

#[test]
fn a_group_call_passes_on_no_answer_mode_and_no_progress() {
    for kind in GROUP_KINDS {
        let mut stage = Stage::new();
        let invite =
            stage.invite(kind).header("Answer-Mode", "Auto").header("Priv-Answer-Mode", "Auto");
        let (sent, relayed) = stage.dial(invite);
        relayed.lacks("Answer-Mode").lacks("Priv-Answer-Mode").has("mcptt-request-uri", kind.1);
        stage.peer().reply(&relayed, 180);
        stage.lab.expect_nothing();
        stage.peer().reply(&relayed, 486);
        stage.client().expect(&sent, 486);
    }
}

#[test]
fn the_answer_fits_the_clients_offer_and_has_the_codec_of_the_controlling_function() {
    let mut stage = Stage::new();
    let offer = OFFER.replace("m=audio", "m=video 30004 RTP/AVP 31\r\nm=audio");
    let (sent, relayed) = stage.dial(stage.invite(CHAT).sdp(&offer));
    assert!(!relayed.body().contains("m=video"));
    let answer = far_sdp().replace("97 0", "0").replace("=5", "=3;mc_granted;mc_queueing");
    let ok = success(&relayed).sdp(&answer);
    let ok = stage.connect(&sent, relayed, ok).to_client;
    ok.describes("m=video 0 RTP/AVP 31\r\nm=audio").describes("RTP/AVP 0\r\n");
    ok.describes("MCPTT mc_priority=3\r\n");
}

#[test]
fn a_success_with_no_usable_answer_ends_both_legs() {
    let edits: [Edit; 2] = [|ok| ok.without(SDP_TYPE), Draft::with_unknown_codec];
    for edit in edits {
        let mut stage = Stage::new();
        let (sent, relayed) = stage.dial(stage.invite(CHAT));
        stage.peer().reply_with(&relayed, edit(success(&relayed)));
        stage.client().expect(&sent, 488);
        stage.controller_accepts("BYE");
        assert_eq!(stage.affiliation(), None);
    }
}

#[test]
fn a_priority_is_corrected_by_update_before_a_success_that_has_no_description() {
    let mut stage = Stage::new();
    let (sent, relayed) = stage.dial(stage.invite(CHAT));
    let progress = Draft::response(&relayed, 183).header("Require", "100rel").header("RSeq", "1");
    let progress = stage.peer().reply_with(&relayed, progress.sdp(&far_sdp()));
    stage.controller_accepts("PRACK");
    let far = Lab::leg_answered_by(&relayed, &progress);
    stage.peer().ask(far.request("UPDATE").with_unknown_codec(), 488);
    stage.peer().ask(far.request("UPDATE").sdp(&far_sdp()), 200).offers_our_media();
    let ok = success(&relayed).without(SDP_TYPE);
    let call = stage.connect(&sent, relayed, ok);
    assert!(stage.carries_media(&call));
    stage.client().ask(call.client_request("UPDATE").sdp(OFFER), 200).offers_our_media();
    stage.client().ask(call.client_request("UPDATE"), 200).lacks(SDP_TYPE);
}

#[test]
fn a_refusal_reaches_the_client_with_its_warning_and_its_body() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let (sent, relayed) = stage.dial(stage.invite(kind));
        let refusal =
            Draft::response(&relayed, 403).header("Warning", NOTE).header("Retry-After", "9");
        stage.peer().reply_with(&relayed, refusal.element("emergency-ind", "false"));
        let refusal = stage.client().expect(&sent, 403);
        refusal.mentions("Warning", "111 ").has("emergency-ind", "false").with("Retry-After", "9");
    }
}

#[test]
fn the_server_refuses_what_it_can_judge_itself() {
    for (kind, key, warning) in [(PREARRANGED, "prearranged", 109), (CHAT, "chat", 108)] {
        let mut stage = Stage::with("", &format!("make_{key}_calls = false"));
        stage.refuses(stage.invite(kind), 403, Some(warning));
        let line = stage.establish();
        stage.refuses(stage.refer(&line, kind), 403, Some(warning));
    }
    let mut stage = Stage::new();
    for kind in KINDS {
        stage.refuses(stage.invite(kind).with_unknown_codec(), 488, None);
        stage.refuses(stage.invite(kind).without(SDP_TYPE), 488, None);
        let unbound =
            stage.invite(kind).header("P-Preferred-Identity", "<sip:unit2@mcptt.example>");
        stage.refuses(unbound, 404, Some(141));
    }
    for kind in GROUP_KINDS {
        let lost = stage.invite(kind).element("mcptt-request-uri", "sip:lost@nowhere.example");
        stage.refuses(lost, 404, Some(142));
        assert_eq!(stage.affiliation(), None);
    }
    stage.refuses(stage.invite(CHAT).without("session-type"), 403, None);
    stage.refuses(stage.invite(PREARRANGED).element("session-type", "pre-arranged"), 403, None);
}

#[test]
fn congestion_sheds_all_but_emergencies() {
    for kind in KINDS {
        let mut stage = Stage::small();
        let line = stage.establish();
        stage.congest();
        for request in [stage.invite(kind), stage.refer(&line, kind), stage.establishment()] {
            stage.refuses(request, 500, None).with("Retry-After", "5");
        }
        stage.peer().ask(invitation(kind), 500).with("Retry-After", "5");
        let call = stage.call_with(stage.invite(kind).emergency());
        stage.refuses(call.client_reinvite(), 500, None).with("Retry-After", "5");
        if kind == PRIVATE {
            stage.peer().ask(call.far_reinvite(), 500).with("Retry-After", "5");
        }
    }
}

#[test]
fn n6_limits_group_calls_but_not_private_ones_or_emergencies() {
    for kind in GROUP_KINDS {
        let mut stage = Stage::with("", "max_group_calls = 1");
        stage.call(PRIVATE);
        let first = stage.be_called(invitation(PREARRANGED), true);
        stage.refuses(stage.invite(kind), 486, Some(103));
        let line = stage.establish();
        stage.refuses(stage.refer(&line, kind), 486, Some(103));
        stage.call(PRIVATE);
        let bye = stage.client().send(first.client_request("BYE"));
        stage.controller_accepts("BYE");
        stage.client().expect(&bye, 200);
        stage.call(kind);
        stage.call_with(stage.invite(kind).emergency());
        stage.call_with(stage.invite(kind).imminent_peril());
    }
}

#[test]
fn an_emergency_exceeds_n6_only_if_it_is_authorised_and_policy_allows() {
    for (policy, rights) in [("emergencies_beat_limits = false", ""), ("", "may = []")] {
        let mut stage = Stage::with(policy, &format!("max_group_calls = 1\n{rights}"));
        stage.call(CHAT);
        stage.refuses(stage.invite(PREARRANGED).emergency(), 486, Some(103));
        stage.refuses(stage.invite(PREARRANGED).imminent_peril(), 486, Some(103));
    }
}

#[test]
fn no_user_has_more_calls_than_the_server_allows() {
    let mut stage = Stage::with("max_calls_per_user = 1", "");
    stage.call(PRIVATE);
    let line = stage.establish();
    for (kind, warning) in [(PREARRANGED, 103), (CHAT, 103), (PRIVATE, 124)] {
        stage.refuses(stage.invite(kind).emergency(), 486, Some(warning));
        stage.refuses(stage.refer(&line, kind), 486, Some(warning));
        stage.peer().ask(invitation(kind), 486);
    }
}

#[test]
fn a_chat_call_or_an_emergency_affiliates_the_caller_if_it_succeeds() {
    let cases: [(Kind, Edit, bool); 3] =
        [(CHAT, |i| i, true), (PREARRANGED, Draft::emergency, true), (PREARRANGED, |i| i, false)];
    for (kind, edit, affiliates) in cases {
        let mut stage = Stage::new();
        let (sent, relayed) = stage.dial(edit(stage.invite(kind)));
        assert_eq!(stage.affiliation().as_deref(), affiliates.then_some("affiliating"));
        stage.peer().reply(&relayed, 403);
        stage.client().expect(&sent, 403);
        assert_eq!(stage.affiliation(), None);

        let call = stage.call_with(edit(stage.invite(kind)));
        assert_eq!(stage.affiliation().as_deref(), affiliates.then_some("affiliated"));
        // Neither the end of the call nor the refusal of the next takes it away.
        let bye = stage.client().send(call.client_request("BYE"));
        stage.controller_accepts("BYE");
        stage.client().expect(&bye, 200);
        let (sent, relayed) = stage.dial(edit(stage.invite(kind)));
        stage.peer().reply(&relayed, 403);
        stage.client().expect(&sent, 403);
        assert_eq!(stage.affiliation().as_deref(), affiliates.then_some("affiliated"));
    }
}

#[test]
fn n2_refuses_a_call_that_needs_another_affiliation() {
    let policy = "emergencies_beat_limits = false";
    let mut stage = Stage::with(policy, "max_affiliations = 1");
    stage.lab.affiliate_client(&stage.unit1, &["police"]);
    let line = stage.establish();
    for kind in GROUP_KINDS {
        stage.refuses(stage.invite(kind).emergency(), 486, Some(102));
        stage.refuses(stage.refer_for(&line, kind.1, &referral(kind).emergency()), 486, Some(102));
    }
}

/// TS 24.379 10.1.2.3.1.1 step 7 and 10.1.2.3.2.1 step 10, with their notes.
#[test]
fn an_alert_indication_takes_no_ordinary_call_beyond_n2() {
    let mut stage = Stage::with("", "max_affiliations = 1");
    stage.lab.affiliate_client(&stage.unit1, &["police"]);
    let line = stage.establish();
    stage.refuses(stage.invite(CHAT).element("alert-ind", "true"), 486, Some(102));
    let wish = referral(CHAT).element("alert-ind", "true");
    stage.refuses(stage.refer_for(&line, "ops", &wish), 486, Some(102));
    stage.call_with(stage.invite(CHAT).emergency());
}

#[test]
fn a_redirection_is_followed_once() {
    for (kind, other) in [(PREARRANGED, CHAT), (CHAT, PREARRANGED)] {
        let mut stage = Stage::new();
        let (sent, first) =
            stage.dial(stage.invite(kind).emergency().part(LOCATION_TYPE, LOCATION));
        stage.peer().reply_with(&first, redirection(&first).element("session-type", other.0));
        let second = stage.at_controller("INVITE");
        assert_eq!(second.request_uri(), "sip:other@iwf.example;x=1");
        second
            .is_relayed_invite(other)
            .has("mcptt-request-uri", "joint")
            .mentions("Contact", ICSI_TAG);
        second.at_priority(EMERGENCY).has("emergency-ind", "true");
        assert!(second.part(LOCATION_TYPE).is_some());
        let ok = success(&second);
        let call = stage.connect(&sent, second, ok);
        assert!(stage.carries_media(&call));

        let (sent, first) = stage.dial(stage.invite(kind));
        stage.peer().reply_with(&first, redirection(&first));
        let second = stage.at_controller("INVITE");
        second.has("session-type", kind.0);
        stage.peer().reply_with(&second, redirection(&second));
        stage.client().expect(&sent, 480);

        for lacking in ["Contact", INFO_TYPE] {
            let (sent, first) = stage.dial(stage.invite(kind));
            stage.peer().reply_with(&first, redirection(&first).without(lacking));
            stage.client().expect(&sent, 480);
        }
    }
}

#[test]
fn a_client_rejoins_by_the_identity_that_it_was_given() {
    let mut stage = Stage::with("", "max_group_calls = 1");
    let call = stage.call(PREARRANGED);
    let session = call.to_client.contact();
    // The server has not missed the client yet, so its first leg must not count against N6.
    let again = stage.call_with(stage.invite(PREARRANGED).uri(&session));
    assert_eq!(again.to_controller.request_uri(), FOCUS);
    assert_eq!(again.to_client.contact(), session);

    let unit2 = stage.lab.log_on("unit2");
    let stranger = unit2.request_for("INVITE", "fire").element("session-type", "prearranged");
    stage.lab.ask_as(&unit2, stranger.sdp(OFFER).uri(&session), 404).mentions("Warning", "137 ");
    stage.refuses(stage.invite(PREARRANGED).uri("sip:call-0@127.0.0.1:5070"), 404, None);
}

#[test]
fn the_oldest_identity_of_a_finished_call_is_forgotten() {
    let mut stage = Stage::new();
    let lasting = stage.call(PREARRANGED).to_client.contact();
    let mut finished = Vec::new();
    for n in 0..64 {
        let (sent, relayed) = stage.dial(stage.invite(PREARRANGED));
        let ok = success(&relayed).header("Contact", &format!("<sip:s{n}@127.0.0.1:5060>"));
        let call = stage.connect(&sent, relayed, ok);
        let bye = stage.peer().send(call.far.request("BYE"));
        stage.client_accepts("BYE");
        stage.peer().expect(&bye, 200);
        finished.push(call.to_client.contact());
    }
    stage.refuses(stage.invite(PREARRANGED).uri(&finished[0]), 404, None);
    stage.call_with(stage.invite(PREARRANGED).uri(&lasting));
    stage.call_with(stage.invite(PREARRANGED).uri(&finished[1]));
}

#[test]
fn resources_and_priority_are_shared_where_policy_says_so() {
    let mut stage = Stage::with("share_on_demand = true\npriority_sharing = \"allowed\"", "");
    let shares = |seen: &Seen, origin: &str| {
        seen.mentions("Resource-Share", &format!("media-sharing; session-{origin}; timestamp="));
        seen.mentions("Resource-Share", "m2::UL-DL\"");
    };
    let (sent, relayed) = stage.dial(stage.invite(PRIVATE));
    stage.peer().reply(&relayed, 180);
    shares(&stage.client().expect(&sent, 180), "initiator");
    let ok = success(&relayed);
    let call = stage.connect(&sent, relayed, ok);
    shares(call.to_client.with("Priority-Share", "allowed"), "initiator");
    let call = stage.be_called(invitation(CHAT), false);
    shares(call.to_client.with("Priority-Share", "allowed"), "receiver");
    let reinvite = stage.peer().send(call.far_reinvite());
    shares(&stage.client_accepts("INVITE"), "receiver");
    stage.peer().expect(&reinvite, 200);
}
