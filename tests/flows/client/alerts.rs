//! TS 24.379 12.1.1.1 and 12.1.1.2.

use shall_engine::Purpose;

use super::*;

const RAISE: &[Indication] = &[Alert(true)];
const CANCEL: &[Indication] = &[Alert(false)];
const CANCEL_BOTH: &[Indication] = &[Emergency(false), Alert(false)];

impl Scene {
    #[track_caller]
    fn take_receipt(&mut self, indications: &[Indication]) {
        self.ask(receipt(indications), 200);
        tells(&self.news(USER, "receipt"), indications);
    }

    /// An alert or a cancellation that the server accepts. Gives back its MESSAGE.
    #[track_caller]
    fn pass(&mut self, details: Details) -> Seen {
        let asked = self.order_alert(details);
        self.decide(&asked, 200, |ok| ok);
        asked.request
    }

    #[track_caller]
    fn withholds(&mut self, indications: &[Indication]) {
        let group = identity(self.group);
        self.command(USER, Action::Alert { group }, asking(indications), 403);
    }
}

fn receipt(indications: &[Indication]) -> Draft {
    let message = message(USER, USER).without("mcptt-calling-user-id");
    message.element("alert-ind-rcvd", "true").indicating(indications)
}

#[test]
fn an_alert_names_its_group_and_place_and_stands_once_it_is_accepted() {
    let mut client = client();
    let asked = client.order_alert(located(asking(RAISE)));
    asked
        .request
        .is_from_the_client()
        .names_user_and_client()
        .indicates(RAISE)
        .locates("Emergency");
    client.states_are("set, MEA 2");
    client.decide(&asked, 200, |ok| ok);
    client.states_are("set, MEA 3");
    client.take_receipt(RAISE);
    client.states_are("set, MEA 3");
}

#[test]
fn an_alert_has_the_last_known_place_or_an_empty_report() {
    let mut client = client();
    let first = client.pass(asking(RAISE));
    assert!(!first.part(LOCATION_TYPE).unwrap().contains("CurrentCoordinate"));
    client.command(USER, Action::ReportLocation, located(Details::default()), 200);
    client.pass(asking(RAISE)).locates("Emergency");
}

#[test]
fn a_refused_alert_leaves_the_emergency_state_set_and_an_earlier_alert_standing() {
    let mut client = client();
    let asked = client.order_alert(asking(RAISE));
    let outcome = client.decide(&asked, 403, |refusal| refusal.warning("120 not affiliated"));
    assert_eq!(outcome.warning.unwrap(), "120 not affiliated");
    client.states_are("set");

    client.raise();
    for _ in 0..2 {
        let asked = client.order_alert(asking(RAISE));
        client.decide(&asked, 500, |refusal| refusal);
        client.states_are("set, MEA 3");
        client.pass(asking(CANCEL));
    }
}

#[test]
fn the_profile_and_the_group_document_can_each_forbid_an_alert() {
    let elsewhere =
        |user: &mut UserProfile| user.scope.confine(Purpose::Alert, vec![identity("fire")]);
    for mut client in [
        without(|rights| rights.alert = false),
        edited(|_, group| group.allows_alerts = false),
        edited(|user, _| elsewhere(user)),
    ] {
        client.withholds(RAISE);
        client.states_are("");
    }
    without(|rights| rights.cancel_alert = false).withholds(CANCEL);
    // With no document, the server judges.
    client_with("", "fire").raise();
}

#[test]
fn a_cancellation_is_over_with_its_receipt() {
    let mut client = client();
    client.raise();
    let message = client.pass(asking(CANCEL));
    message.is_from_the_client().names_user_and_client().indicates(CANCEL).lacks("originated-by");
    client.states_are("set, MEA 4");
    client.ask(receipt(CANCEL).element("mcptt-client-id", "urn:another"), 501);
    client.states_are("set, MEA 4");
    client.take_receipt(CANCEL);
    client.advance(secs(60));
    client.states_are("");
}

#[test]
fn the_alert_stands_if_the_receipt_says_so_or_does_not_come() {
    let mut client = client();
    client.raise();
    client.pass(asking(CANCEL));
    client.take_receipt(RAISE);
    client.states_are("set, MEA 3");

    client.pass(asking(CANCEL));
    client.advance(secs(31));
    client.states_are("set, MEA 4");
    client.advance(secs(1));
    client.states_are("set, MEA 3");
}

#[test]
fn a_refused_cancellation_leaves_the_alert_standing() {
    let edits: [Edit; 3] = [|r| r.indicating(RAISE), |r| r.indicating(CANCEL), |r| r];
    for edit in edits {
        let mut client = client();
        // With no alert, it clears the emergency state of one that was refused.
        let asked = client.order_alert(asking(RAISE));
        client.decide(&asked, 403, |refusal| refusal);
        let asked = client.order_alert(asking(CANCEL));
        client.decide(&asked, 403, edit);
        client.states_are("");

        client.raise();
        let asked = client.order_alert(asking(CANCEL));
        client.decide(&asked, 403, edit);
        client.states_are("set, MEA 3");
    }
}

#[test]
fn cancelling_anothers_alert_leaves_ones_own() {
    let mut client = client();
    client.raise();
    client.pass(on_behalf_of("unit1", CANCEL)).indicates(CANCEL).has("originated-by", "unit1");
    client.states_are("set, MEA 3");
    client.take_receipt(CANCEL);
    client.states_are("set, MEA 3");
    let asked = client.order_alert(on_behalf_of("unit1", CANCEL));
    client.decide(&asked, 403, |refusal| refusal.indicating(RAISE));
    client.states_are("set, MEA 3");

    // The receipt of one's own may come after the next request.
    client.pass(asking(CANCEL));
    client.pass(on_behalf_of("unit1", CANCEL));
    client.take_receipt(CANCEL);
    client.states_are("");
}

#[test]
fn a_cancellation_can_end_the_groups_emergency_too() {
    let mut client = client();
    let call = client.in_call(ALARM);
    client.pass(asking(CANCEL_BOTH)).indicates(CANCEL_BOTH);
    client.take_receipt(&[Emergency(true), Alert(false)]);
    client.states_are("MEG 2, MEGC 3");
    client.pass(asking(CANCEL_BOTH));
    client.take_receipt(CANCEL_BOTH);
    client.states_are("");
    client.leave(&call);

    without(|rights| rights.cancel_emergency = false).pass(asking(CANCEL_BOTH)).indicates(CANCEL);
}

#[test]
fn of_an_alert_and_a_cancellation_that_cross_the_later_decides() {
    for status in [200, 500] {
        let mut client = client();
        let alert = client.order_alert(asking(RAISE));
        client.pass(asking(CANCEL));
        client.decide(&alert, status, |response| response);
        client.states_are("set, MEA 4");
        client.take_receipt(RAISE);
        client.take_receipt(CANCEL);
        client.states_are("");
    }
    let mut client = client();
    client.raise();
    client.pass(asking(CANCEL));
    client.raise();
    client.take_receipt(CANCEL);
    client.states_are("set, MEA 3");
}
