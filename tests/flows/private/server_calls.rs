//! The MCPTT server controls a call of unit1 to unit2 (TS 24.379 11.1.1.4.1, 11.1.1.4.2, 11.1.2.4,
//! 11.1.3.3, 11.1.4.4).

use super::scenes::*;

const PUBLIC_ID: &str = "<sip:+15550101@ims.example>";

/// A server where unit1 has more keys, and every right but the `denied`.
pub(super) fn server(keys: &str, denied: &[&str], extra: &str) -> Lab {
    be_server();
    served_with("unit1", keys, denied, extra)
}

pub(super) fn call() -> Draft {
    private_call("unit1", "unit2")
}

pub(super) struct Connected {
    pub(super) first: Leg,
    pub(super) second: Leg,
    pub(super) invite: Seen,
    pub(super) ok: Seen,
}

#[track_caller]
pub(super) fn dial(lab: &mut Lab, call: Draft) -> (Draft, Seen) {
    (lab.send(call), lab.expect_for("unit2", "INVITE"))
}

#[track_caller]
pub(super) fn answered(lab: &mut Lab, call: &Draft) -> (Leg, Seen) {
    let ok = lab.expect(call, 200);
    ok.is_success_of_the_focus();
    lab.ack(&ok);
    (Lab::leg(call, &ok), ok)
}

#[track_caller]
pub(super) fn connect(lab: &mut Lab, call: Draft) -> Connected {
    let (call, invite) = dial(lab, call);
    let second = lab.pick_up(&invite);
    let (first, ok) = answered(lab, &call);
    Connected { first, second, invite, ok }
}

/// unit2's participating function answers for it, and so the caller is answered.
#[track_caller]
pub(super) fn connect_early(lab: &mut Lab, call: Draft) -> (Leg, Seen, Seen) {
    let (call, invite) = dial(lab, call);
    lab.reply_with(&invite, Draft::response(&invite, 183).header("P-Answer-State", "Unconfirmed"));
    let (first, ok) = answered(lab, &call);
    ok.with("P-Answer-State", "Unconfirmed");
    (first, invite, ok)
}

#[test]
fn the_called_user_is_invited_in_the_callers_name_and_either_hangs_up() {
    for by_caller in [true, false] {
        let mut lab = server("", &[], "");
        let call = call().header("P-Asserted-Identity", PUBLIC_ID).header("Answer-Mode", "Manual");
        let Connected { first, second, invite, ok } = connect(&mut lab, call);
        assert_eq!(invite.request_uri(), "sip:participating@mcptt.example");
        invite.is_from_the_focus().describes_our_media().by("unit1").indicates(&[]);
        invite.with("P-Asserted-Identity", PUBLIC_ID).with("Referred-By", PUBLIC_ID);
        invite.with("Answer-Mode", "Manual").has("session-type", "private");
        invite.lacks("Resource-Priority").lacks(LISTS_TYPE);
        ok.lacks("Warning").lacks("P-Answer-State");
        let (leaver, other) = if by_caller { (&first, &second) } else { (&second, &first) };
        lab.hang_up(leaver);
        lab.expect_release(&[other]);
        assert_eq!(lab.engine.census().sessions, 0);
    }
}

#[test]
fn a_call_without_floor_control_gets_none() {
    let mut lab = server("", &[], "");
    let (call, invite) = dial(&mut lab, call().sdp(speech_only()));
    lab.reply_with(&invite, Draft::response(&invite, 200).sdp(speech_only()));
    let ok = lab.expect(&call, 200);
    lab.ack(&ok);
    assert!(!invite.has_floor_control() && !ok.has_floor_control());
}

#[test]
fn the_caller_hears_the_ringing_once_and_then_the_refusal() {
    let mut lab = server("", &[], "");
    let (call, invite) = dial(&mut lab, call());
    lab.reply(&invite, 183);
    lab.expect_nothing();
    lab.reply(&invite, 180);
    lab.expect(&call, 180).is_from_the_focus();
    lab.reply_with(&invite, Draft::response(&invite, 180).header("Subject", "again"));
    lab.expect_nothing();
    let refusal = Draft::response(&invite, 486)
        .header("Warning", &format!("399 mcptt.example \"{DECLINED}\""))
        .header("Retry-After", "30")
        .element("mcptt-called-party-id", &id("unit2"));
    lab.reply_with(&invite, refusal);
    let busy = lab.expect(&call, 486);
    busy.warns(DECLINED).with("Retry-After", "30").has("mcptt-called-party-id", "unit2");
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn an_unconfirmed_answer_starts_the_call_and_the_users_own_decides() {
    let mut lab = server("", &[], "");
    let (first, invite, ok) = connect_early(&mut lab, call());
    ok.lacks("Warning");
    lab.reply(&invite, 180);
    let second = lab.pick_up(&invite);
    lab.hang_up(&first);
    lab.expect_release(&[&second]);

    let (first, invite, _) = connect_early(&mut lab, call());
    lab.reply(&invite, 480);
    lab.expect_release(&[&first]);
}

#[test]
fn with_no_buffering_an_unconfirmed_answer_is_not_enough() {
    let mut lab = server("", &[], "[policy]\nmedia_buffering = false");
    let (call, invite) = dial(&mut lab, call());
    lab.reply_with(&invite, Draft::response(&invite, 183).header("P-Answer-State", "Unconfirmed"));
    lab.expect_nothing();
    lab.pick_up(&invite);
    answered(&mut lab, &call);
}

#[test]
fn an_answer_with_no_usable_media_ends_the_call() {
    let faults: [Edit; 2] = [Draft::with_unknown_codec, |draft| draft.without("application/sdp")];
    for fault in faults {
        let mut lab = server("", &[], "");
        let (sent, invite) = dial(&mut lab, call());
        let answer = lab.reply_with(&invite, fault(Draft::response(&invite, 200)));
        lab.expect(&sent, 488);
        lab.expect_release(&[&Lab::leg_answered_by(&invite, &answer)]);

        let (first, invite, _) = connect_early(&mut lab, call());
        let answer = lab.reply_with(&invite, fault(Draft::response(&invite, 200)));
        lab.expect_release(&[&first, &Lab::leg_answered_by(&invite, &answer)]);
    }
}

#[test]
fn a_caller_who_gives_up_cancels_the_invitation() {
    let mut lab = server("", &[], "");
    let (call, invite) = dial(&mut lab, call());
    lab.reply(&invite, 100);
    lab.ask(call.companion("CANCEL"), 200);
    lab.expect(&call, 487);
    let cancel = lab.expect_request("CANCEL");
    lab.reply(&cancel, 200);
    lab.reply(&invite, 487);
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn the_call_lasts_as_long_as_its_caller_may_talk() {
    let mut lab = server("private_call_duration = \"20s\"", &[], "");
    let Connected { first, second, .. } = connect(&mut lab, call());
    lab.quiet_for(20);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn a_request_that_may_not_start_a_call_is_refused() {
    let mut lab = server("make_private_calls = false", &[], "");
    for user in ["unit1", "unit9"] {
        let refusal = lab.ask(private_call(user, "unit2"), 403);
        refusal.warns("107 user not authorised to make private calls");
    }
    let call = || private_call("unit4", "unit2");
    let forced = call().header("Priv-Answer-Mode", "Auto");
    lab.ask(forced, 403).warns("143 not authorised to force auto answer");
    for unclear in [call().without(LISTS_TYPE), call().part(LISTS_TYPE, &list_of(&["a", "b"]))] {
        lab.ask(unclear, 403).warns("145 unable to determine called party");
    }
    lab.ask(private_call("unit4", "unit4"), 404);
    lab.ask(call().uri(&id("nobody")), 404);
    lab.ask(call().header("Contact", "<sip:focus@127.0.0.1:5071>;isfocus"), 403).lacks("Warning");
    lab.ask(call().with_unknown_codec(), 488).lacks("Warning");
    lab.ask(call().without("application/sdp"), 488);
    for offer in keyed_offers() {
        lab.ask(call().sdp(&offer), 488).warns(KEY_REFUSED);
    }
}

#[test]
fn a_forced_answer_takes_the_place_of_the_answer_mode() {
    let mut lab = server("", &[], "");
    let forced = call().header("Priv-Answer-Mode", "Auto").header("Answer-Mode", "Manual");
    connect(&mut lab, forced).invite.with("Priv-Answer-Mode", "Auto").lacks("Answer-Mode");
}

#[test]
fn a_refresh_goes_no_further_and_nobody_else_can_join() {
    let mut lab = server("", &[], "");
    let Connected { first, ok, .. } = connect(&mut lab, call());
    lab.change(reinvite(&first)).is_success_of_the_focus();
    lab.change(first.request("INVITE")).describes_our_media();
    lab.ask(reinvite(&first).with_unknown_codec(), 488);
    lab.ask(reinvite(&first).sdp(&keyed_offers()[0]), 488).warns(KEY_REFUSED);
    lab.ask(reinvite(&first).imminent_peril(), 403).indicates(&[Peril(false)]);
    lab.ask(chat("unit3", "ops").uri(&ok.contact()), 404);
}
