//! TS 24.379 12.1.1.3.

use shall_engine::News;

use super::*;

impl Scene {
    /// A notification about unit1. Gives back what the user is shown.
    #[track_caller]
    fn show(&mut self, indications: &[Indication], edit: Edit) -> News {
        let notification = edit(self.notification(indications));
        // The draft that the published text replaced had <mcptt-called-party-id> here.
        assert_eq!(self.ask(notification, 200).body(), "");
        let news = self.hears("notification");
        tells(&news, indications);
        assert_eq!(news.from, Some(identity("unit1")));
        news
    }
}

#[test]
fn an_alert_shows_who_and_where_and_its_200_has_no_body() {
    let mut client = client();
    let news = client.show(&[Alert(true)], |alert| {
        alert.element("mc-org", "Fire and Rescue").part(LOCATION_TYPE, LOCATION)
    });
    assert_eq!(news.organisation.as_deref(), Some("Fire and Rescue"));
    assert_eq!(news.details.location.unwrap().coordinate(), Some((1234567, 7654321)));
    client.states_are("");
}

#[test]
fn a_cancellation_ends_the_users_alert_only_if_it_names_the_user() {
    let mut client = client();
    client.raise();
    assert_eq!(client.show(&[Alert(false)], |notice| notice).details.originated_by, None);
    let news = client.show(&[Alert(false)], |notice| notice.element("originated-by", &id("unit3")));
    assert_eq!(news.details.originated_by, Some(identity("unit3")));
    client.states_are("set, MEA 3");
    client.show(&[Alert(false)], |notice| notice.element("originated-by", &id(USER)));
    client.states_are("");
}

#[test]
fn the_end_of_an_emergency_resets_the_group_state_and_the_call_state() {
    for ending in [&[Emergency(false)][..], &[Emergency(false), Alert(false)]] {
        let mut client = client();
        client.show(&[Emergency(true)], |notice| notice);
        client.show(&[Alert(false)], |notice| notice);
        client.states_are("MEG 2");
        let call = client.in_call(&[Emergency(true)]);
        client.states_are("set, MEG 2, MEGC 3");
        client.show(ending, |notice| notice);
        client.states_are("set");
        client.leave(&call);
    }
}

#[test]
fn the_end_of_a_peril_resets_the_group_state_and_the_call_state() {
    let mut client = client();
    client.show(&[Peril(true)], |notice| notice);
    client.states_are("MIG 2");
    let call = client.in_call(&[Peril(true)]);
    client.states_are("MIG 2, MIGC 3");
    client.show(&[Peril(false)], |notice| notice);
    client.states_are("");
    client.leave(&call);
}

#[test]
fn states_are_kept_for_a_group_that_the_client_has_no_document_for() {
    let mut client = client_with("", "fire");
    client.show(&[Emergency(true)], |notice| notice);
    client.states_are("MEG 2");
}

#[test]
fn a_notification_that_names_no_group_is_refused() {
    let mut client = client();
    let notification = client.notification(&[Alert(true)]).without("mcptt-calling-group-id");
    client.ask(notification, 400);
}
