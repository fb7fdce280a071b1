//! TS 24.379 10.1.1.2.1.2, with 6.2.2 and 6.2.3.

use shall_engine::News;

use super::*;

impl Scene {
    /// An invitation that the client accepts by itself. Gives back its 200, and what is shown.
    #[track_caller]
    fn invite(&mut self, edit: Edit) -> (Call, Seen, News) {
        let invitation = edit(self.invitation());
        let (leg, ok) = self.call(invitation);
        let news = self.hears("call-answered");
        assert_eq!(news.from, Some(identity("unit1")));
        (Call { id: news.call.unwrap(), leg }, ok, news)
    }

    #[track_caller]
    fn ring_user(&mut self) -> (Draft, News) {
        let (invite, news) = self.ring(|invite| invite.header("Answer-Mode", "Manual"));
        self.expect(&invite, 183).has_both_contact_tags();
        (invite, news)
    }
}

#[test]
fn an_invitation_is_accepted_at_once_and_the_user_can_then_ask_for_the_floor() {
    let edits: [Edit; 2] = [|invite| invite.header("Answer-Mode", "Auto"), |invite| invite];
    let clients = [client_with("[policy]\nclient_answers = \"Manual\"", POLICE), client()];
    for (mut client, edit) in clients.into_iter().zip(edits) {
        let (call, ok, news) = client.invite(edit);
        ok.with("Require", "timer").with("Session-Expires", "1800;refresher=uas");
        assert!(
            ok.has_both_contact_tags().has_our_streams().sdp().unwrap().contains("mc_priority=5")
        );
        tells(&news, &[]);
        client.states_are("");
        let media = client.media(&ok);
        client.command(USER, Action::Press { call: call.id }, Details::default(), 200);
        assert_eq!(client.take_floor(&media).len(), 1);
        client.leave(&call);
    }
}

#[test]
fn an_emergency_call_shows_its_alert_and_replaces_a_peril() {
    let mut client = client();
    let (call, _, news) = client.invite(|invite| invite.indicating(&[Peril(true)]));
    tells(&news, &[Peril(true)]);
    client.states_are("MIG 2");
    client.release(&call);

    let (call, _, news) = client.invite(|invite| {
        invite.indicating(ALARM).element("mc-org", "Police").part(LOCATION_TYPE, LOCATION)
    });
    tells(&news, ALARM);
    assert!(news.organisation.as_deref() == Some("Police") && news.details.location.is_some());
    client.states_are("MEG 2");
    client.release(&call);

    let (call, _, news) = client.invite(|invite| invite.emergency());
    tells(&news, &[Emergency(true)]);
    client.release(&call);
}

#[test]
fn the_priority_of_an_invitation_says_what_state_the_group_is_in() {
    let mut client = client();
    let (call, ..) = client.invite(|invite| invite.priority(EMERGENCY));
    client.states_are("MEG 2");
    client.release(&call);
}

#[test]
fn in_manual_commencement_the_user_accepts_declines_or_lets_it_ring_out() {
    let mut client = client();
    let (invite, offer) = client.ring_user();
    let (call, _) = client.take_call(&invite, &offer);
    client.advance(secs(600));
    client.release(&call);

    let (invite, offer) = client.ring_user();
    client.command(USER, Action::Decline { call: offer.call.unwrap() }, Details::default(), 200);
    client.expect(&invite, 480).mentions("Warning", "110 user declined the call invitation");
    client.hears("call-ended");

    let (invite, _) = client.ring_user();
    client.advance(secs(60));
    client.expect(&invite, 480);
    client.hears("call-ended");
}

#[test]
fn the_client_refuses_what_it_cannot_take() {
    let mut client = client();
    let invitation = client.invitation();
    client.ask(invitation.clone().element("session-type", "private"), 488);
    client.ask(invitation.clone().without("mcptt-calling-group-id"), 488);
    client.ask(invitation.clone().without("application/sdp"), 488);

    let (_, invite) = client.dial(Details::default());
    client.ask(invitation.clone(), 480);
    client.refuse(&invite, 480, |refusal| refusal);
    client.disconnect(&[USER]);
    client.ask(invitation, 480);
}

#[test]
fn a_new_invitation_replaces_the_call_that_the_server_has_lost() {
    let mut client = client();
    let (old, ..) = client.invite(|invite| invite);
    let invitation = client.invitation();
    let (leg, _) = client.call(invitation);
    client.accept_on(&old.leg, "BYE");
    client.hears("call-ended");
    let id = client.hears("call-answered").call.unwrap();
    client.release(&Call { id, leg });
}

#[test]
fn a_refresh_is_answered_and_shows_nothing() {
    let mut client = client();
    let (call, ..) = client.invite(|invite| invite);
    client.change(call.leg.request("INVITE")).has_our_streams();
    client.ask(call.leg.request("UPDATE"), 200).lacks("application/sdp");
    client.ask(call.leg.request("UPDATE").sdp(OFFER), 200).has_our_streams();
    let foreign = OFFER.replace("97 0", "97").replace("AMR-WB/16000", "opus/48000");
    for method in ["INVITE", "UPDATE"] {
        client.ask(call.leg.request(method).sdp(&foreign), 488);
    }
    client.release(&call);
}
