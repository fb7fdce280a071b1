//! Calls that a client makes by REFER (TS 24.379 10.1.1.3.1.2, 10.1.2.3.2.1, 11.1.1.3.1.2).

use shall_media::floor::{CallControlKind::*, SessionIdentity};

use super::private::{profiled, profiled_with};
use super::scenes::*;
use crate::lab::*;

#[test]
fn a_refer_becomes_an_invite_and_its_success_a_connect() {
    for (kind, code) in [(PREARRANGED, 3), (CHAT, 4), (PRIVATE, 1)] {
        let mut stage = Stage::new();
        let line = stage.establish();
        let wish = referral(kind).header("P-Asserted-Identity", CONTROLLER).priority("dsn.1");
        let refer =
            stage.refer_for(&line, kind.1, &wish).priority(NORMAL).part(LOCATION_TYPE, LOCATION);
        let invite = stage.refer_on(refer);
        invite
            .is_relayed_invite(kind)
            .mentions("Supported", "tdialog")
            .mentions("Contact", ICSI_TAG);
        invite.at_priority(NORMAL).describes("RTP/AVP 97\r\n").describes("MCPTT mc_priority=5\r\n");
        assert!(invite.part(LOCATION_TYPE).is_some());
        assert_eq!(
            invite.request_uri(),
            id(if kind == PRIVATE { "private" } else { "controlling" })
        );
        assert_eq!(invite.element("mcptt-request-uri"), (kind != PRIVATE).then(|| id(kind.1)));

        stage.peer().reply(&invite, 180);
        assert_eq!(stage.controls(&line), []);
        let ok = success(&invite).header("Warning", NOTE).header("P-Answer-State", "Unconfirmed");
        let ok = stage.peer().reply_with(&invite, ok.element("session-type", kind.0));
        let connect = stage.connected(&line);
        let session = connect.session.unwrap();
        assert!(session.kind == code && session.uri.starts_with("sip:call-"), "{session:?}");
        assert_eq!(connect.warning.as_deref(), Some("111 group call proceeded"));
        assert_eq!(connect.confirmed, Some(false));

        let far = Lab::leg_answered_by(&invite, &ok);
        let call =
            Call { near: line.leg.clone(), far, to_client: line.ok.clone(), to_controller: invite };
        stage.lab.advance(secs(10));
        assert!(stage.controls(&line).is_empty() && stage.carries_media(&call));
        stage.refuses(stage.refer(&line, kind), 486, Some(123));

        stage.peer().ask(call.far.request("BYE"), 200);
        assert_eq!(stage.disconnected(&line).session, Some(session));
        stage.expect_idle(&line);
    }
}

#[test]
fn a_client_leaves_by_refer_and_keeps_its_session() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let line = stage.establish();
        stage.refuses(stage.leaving(&line, FOCUS), 404, Some(137));
        let (call, session) = stage.call_on(&line, kind);
        stage.refuses(stage.leaving(&line, "sip:call-0@127.0.0.1:5070"), 404, Some(137));
        let leaving = stage.leaving(&line, &session);
        stage.client().ask(leaving, 200).with("Refer-Sub", "false").with("Supported", "norefersub");
        assert_eq!(
            stage.controller_accepts("BYE").with("P-Asserted-Identity", UNIT1).request_uri(),
            FOCUS
        );
        assert!(!stage.carries_media(&call));
        stage.expect_idle(&line);
    }
}

#[test]
fn a_client_gives_up_a_call_before_its_connect_or_its_acknowledge() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let leaving = stage.leaving(&line, &line.ok.contact());
    let invite = stage.refer_on(stage.refer(&line, CHAT));
    stage.peer().reply(&invite, 100);
    stage.client().ask(leaving.clone(), 200);
    stage.controller_accepts("CANCEL");
    stage.peer().reply(&invite, 487);
    assert_eq!(stage.affiliation(), None);

    let invite = stage.refer_on(stage.refer(&line, CHAT));
    stage.peer().reply_with(&invite, success(&invite));
    assert_eq!(stage.control(&line, Connect).session.unwrap().kind, SessionIdentity::NO_TYPE);
    stage.client().ask(leaving, 200);
    stage.controller_accepts("BYE");
    stage.expect_idle(&line);
}

#[test]
fn a_refer_that_keeps_its_subscription_gets_one_notify() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let line = stage.establish();
        let call = stage.refer(&line, kind).without("Refer-Sub");
        let leave = stage.leaving(&line, &line.ok.contact()).without("Supported");
        for (refer, method) in [(call, "INVITE"), (leave, "BYE")] {
            let ok = stage.client().ask(refer, 200);
            let notify = stage.client_accepts("NOTIFY");
            notify
                .with("Event", "refer;id=1")
                .is_last("noresource")
                .with("From", &ok.header("To").unwrap());
            assert_eq!(notify.part("message/sipfrag"), Some("SIP/2.0 100 Trying\r\n"));
            ok.lacks("Refer-Sub");
            stage.controller_accepts(method);
        }
    }
}

#[test]
fn a_refer_may_come_inside_the_dialog() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let target = format!("<{}>", uri_for(&id("ops"), &referral(CHAT)));
    let refer = line.leg.request("REFER").header("P-Preferred-Identity", UNIT1);
    stage.client().ask(refer.header("Refer-To", &target), 200);
    stage.client().accept_on(&line.leg, "NOTIFY");
    stage.at_controller("INVITE").has("mcptt-request-uri", "ops");
}

#[test]
fn a_refer_that_does_not_fit_its_session_is_refused() {
    let mut stage = Stage::new();
    let (line, unit2) = (stage.establish(), stage.lab.log_on("unit2"));
    let as_user =
        |refer: Draft, user| refer.header("P-Preferred-Identity", &format!("<{}>", id(user)));
    for kind in KINDS {
        let refer = stage.refer(&line, kind);
        stage.refuses(as_user(refer.clone(), "unit3"), 404, Some(141));
        stage.lab.ask_as(&unit2, as_user(refer, "unit2"), 403).mentions("Warning", "100 ");
    }
    for kind in GROUP_KINDS {
        stage.refuses(
            stage.refer_for(&line, "sip:lost@nowhere.example", &referral(kind)),
            404,
            Some(142),
        );
    }
    let refer = stage.refer(&line, CHAT);
    stage.refuses(refer.clone().uri(SERVED_PSI), 403, None);
    stage.refuses(refer.clone().header("Target-Dialog", "other;local-tag=client"), 481, None);
    stage.refuses(refer.clone().without("Refer-To"), 400, None);
    stage.refuses(
        stage.refer_for(&line, "ops", &referral(CHAT).without("session-type")),
        403,
        None,
    );
    let garbled = list_of(&["sip:ops@iwf.example?body=%3Cmcpttinfo"]);
    stage.client().ask(refer.part(LIST_TYPE, &garbled), 400);

    let (_, session) = stage.call_on(&line, CHAT);
    stage
        .lab
        .ask_as(&unit2, as_user(stage.leaving(&line, &session), "unit2"), 403)
        .mentions("Warning", "100 ");
    let deaf = stage.establish_with(stage.establishment().sdp(without_floor(OFFER)));
    stage.refuses(stage.refer(&deaf, CHAT), 488, None);
}

#[test]
fn a_line_break_in_a_uri_header_adds_no_header() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let uri = uri_for(&id("ops"), &referral(CHAT)) + "&Reject-Contact=*%0D%0ASubject:%20x";
    let refer = stage.bare_refer(&line).header("Refer-To", &format!("<{uri}>"));
    stage.refer_on(refer).lacks("Subject").lacks("Reject-Contact");
}

#[test]
fn a_priority_call_by_refer_must_be_valid_and_authorised() {
    let alerting: Edit = |r| r.emergency().element("alert-ind", "true");
    for kind in GROUP_KINDS {
        let cases: [(&str, Edit); 3] = [
            ("[]", Draft::emergency),
            ("[\"emergency\"]", alerting),
            ("[\"alert\"]", Draft::imminent_peril),
        ];
        for (rights, edit) in cases {
            let mut stage = Stage::with("", &format!("may = {rights}"));
            let line = stage.establish();
            stage.refuses(stage.refer_for(&line, kind.1, &edit(referral(kind))), 403, None);
            let mixed = referral(kind).imminent_peril().ending_alert();
            stage.refuses(stage.refer_for(&line, kind.1, &mixed), 403, Some(150));
        }
        let edits: [Edit; 3] =
            [alerting, Draft::imminent_peril, |r| r.element("alert-ind", "true")];
        for edit in edits {
            let mut stage = profiled("manual");
            let line = stage.establish();
            stage.refuses(stage.refer_for(&line, "fire", &edit(referral(kind))), 403, None);
            stage.refer_on(stage.refer_for(&line, "ops", &edit(referral(kind))));
        }
    }
}

/// TS 24.379 6.3.2.1.8.2 step 2: the group's document counts only for a selected group.
#[test]
fn an_emergency_in_the_dedicated_group_is_passed_on_though_the_group_takes_no_alerts() {
    let ops = "[[group]]\nid = \"sip:ops@iwf.example\"\nkind = \"chat\"\nhome = \"peer\"\n\
        members = [\"sip:unit1@mcptt.example\"]\nallow_alerts = false";
    let wish = referral(CHAT).emergency().element("alert-ind", "true");

    let mut dedicated = profiled_with("manual", ops);
    let line = dedicated.establish();
    let invite = dedicated.refer_on(dedicated.refer_for(&line, "ops", &wish));
    invite.indicates(&[Emergency(true), Alert(true)]);

    let mut selected = Stage::with(ops, "");
    let line = selected.establish();
    selected.refuses(selected.refer_for(&line, "ops", &wish), 403, None);
}

#[test]
fn an_emergency_raises_the_session_until_the_call_is_over() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let line = stage.establish();
        let invite = stage.refer_on(stage.refer_for(&line, kind.1, &referral(kind).emergency()));
        invite.at_priority(EMERGENCY).has("emergency-ind", "true");
        let far =
            Lab::leg_answered_by(&invite, &stage.peer().reply_with(&invite, success(&invite)));
        stage.client_accepts("INVITE").at_priority(EMERGENCY).offers_our_media().lacks(INFO_TYPE);
        stage.connected(&line);
        assert_eq!(stage.affiliation().as_deref(), (kind != PRIVATE).then_some("affiliated"));
        stage.peer().ask(
            far.request("BYE").header("P-Asserted-Identity", "<sip:private@iwf.example>"),
            200,
        );
        stage.disconnected(&line);
        stage.client_accepts("INVITE").at_priority(NORMAL).offers_our_media();
        let (_, session) = stage.call_on(&line, kind);
        let leaving = stage.leaving(&line, &session);
        stage.client().ask(leaving, 200);
        stage.controller_accepts("BYE");
    }
}

#[test]
fn the_info_that_warning_149_announces_becomes_a_reinvite() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let line = stage.establish();
        let invite = stage.refer_on(stage.refer_for(&line, kind.1, &referral(kind).emergency()));
        let ok = stage.peer().reply_with(&invite, success(&invite).header("Warning", PENDING));
        stage.connected(&line);
        stage.lab.expect_nothing();
        let far = Lab::leg_answered_by(&invite, &ok);
        let info = || far.request("INFO").emergency().element("imminentperil-ind", "false");
        stage.peer().ask(info(), 200);
        let all = [Emergency(true), Alert(false), Peril(false)];
        let reinvite = stage.client_accepts("INVITE");
        reinvite.at_priority(EMERGENCY).offers_our_media().indicates(if kind == PRIVATE {
            &all[1..2]
        } else {
            &all
        });

        let sent = stage.peer().send(info());
        stage.client_accepts("INFO");
        stage.peer().expect(&sent, 200);
        stage.peer().hang_up(&far);
        stage.disconnected(&line);
        stage.client_accepts("INVITE").at_priority(NORMAL);
    }
}

#[test]
fn a_refused_call_is_a_disconnect() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let line = stage.establish();
        let invite = stage.refer_on(stage.refer_for(&line, kind.1, &referral(kind).emergency()));
        assert_eq!(stage.affiliation().as_deref(), (kind != PRIVATE).then_some("affiliating"));
        stage.peer().reply(&invite, 403);
        let disconnect = stage.control(&line, Disconnect);
        assert_eq!(disconnect.session.as_ref().unwrap().uri, line.ok.contact());
        assert_eq!(stage.affiliation(), None);
        stage.lab.advance(secs(2));
        assert_eq!(stage.disconnected(&line), disconnect);
        stage.expect_idle(&line);
    }
}

#[test]
fn a_new_call_need_not_wait_for_a_lost_acknowledge() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let invite = stage.refer_on(stage.refer(&line, CHAT));
    stage.peer().reply(&invite, 403);
    stage.control(&line, Disconnect);
    let invite = stage.refer_on(stage.refer(&line, CHAT));
    stage.acknowledge(&line, 1);
    stage.lab.advance(secs(10));
    stage.peer().reply_with(&invite, success(&invite));
    stage.connected(&line);
}

#[test]
fn a_redirection_is_followed() {
    for kind in GROUP_KINDS {
        let mut stage = Stage::new();
        let line = stage.establish();
        let first = stage.refer_on(stage.refer(&line, kind));
        stage.peer().reply_with(&first, redirection(&first));
        let second = stage.controller_accepts("INVITE");
        second.is_relayed_invite(kind).has("mcptt-request-uri", "joint");
        assert_eq!(second.request_uri(), "sip:other@iwf.example;x=1");
        stage.connected(&line);
    }
}

#[test]
fn the_session_and_the_refer_decide_whether_the_floor_is_asked_for() {
    let (asking, plain) = (with_floor_parameter("mc_implicit_request"), OFFER.replace("=5", "=2"));
    let cases = [
        (&asking, None, true),
        (&asking, Some(&asking), true),
        (&asking, Some(&plain), false),
        (&plain, Some(&asking), true),
        (&plain, None, false),
    ];
    for (established, offered, expected) in cases {
        let mut stage = Stage::new();
        let line = stage.establish_with(stage.establishment().sdp(established));
        let wish = offered.iter().fold(referral(CHAT), |wish, sdp| wish.sdp(sdp));
        let invite = stage.refer_on(stage.refer_for(&line, "ops", &wish));
        assert_eq!(invite.body().contains("mc_implicit_request"), expected);
        invite.describes(if offered.unwrap_or(established) == &plain {
            "priority=2"
        } else {
            "priority=5"
        });
    }
}

#[test]
fn a_client_rejoins_by_refer() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let (_, session) = stage.call_on(&line, PREARRANGED);
    let leaving = stage.leaving(&line, &session);
    stage.client().ask(leaving, 200);
    stage.controller_accepts("BYE");
    let target = format!("<{}>", uri_for(&session, &referral(PREARRANGED)));
    let invite = stage.refer_on(stage.bare_refer(&line).header("Refer-To", &target));
    assert_eq!(invite.has("mcptt-request-uri", "fire").request_uri(), FOCUS);
}

#[test]
fn a_connect_that_is_never_acknowledged_ends_the_call() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let invite = stage.refer_on(stage.refer(&line, CHAT));
    stage.peer().reply_with(&invite, success(&invite));
    stage.lab.quiet_for(6);
    assert_eq!(stage.controls(&line).iter().map(|m| m.kind).collect::<Vec<_>>(), [Connect; 3]);
    stage.controller_accepts("BYE");
    stage.expect_idle(&line);
}
