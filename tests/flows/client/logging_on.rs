//! TS 24.379 7.2.

use super::*;

impl Scene {
    #[track_caller]
    fn next(&mut self, method: &str) -> Seen {
        self.take(method, |seen| seen.method() == Some(method))
    }

    /// Takes the next request of this method, and answers it.
    #[track_caller]
    pub(super) fn serve(&mut self, method: &str, status: u16, edit: Edit) -> Seen {
        let request = self.next(method);
        self.reply_with(&request, edit(Draft::response(&request, status)));
        request
    }

    /// Gives back the server's end of the subscription to the user's affiliations.
    #[track_caller]
    pub(super) fn accept_subscription(&mut self) -> (Leg, Seen) {
        let subscribe = self.next("SUBSCRIBE");
        let ok = Draft::response(&subscribe, 200).header("Contact", "<sip:pf@127.0.0.1:5070>");
        let ok = self.reply_with(&subscribe, ok.expires(LONGEST));
        let leg = Lab::leg_answered_by(&subscribe, &ok);
        self.ask(leg.notify("presence", "active"), 200);
        (leg, subscribe)
    }

    /// The registrar grants an hour.
    #[track_caller]
    pub(super) fn log_in(&mut self) -> (Leg, [Seen; 2]) {
        let order = self.order(USER, Action::LogOn, Details::default());
        let register = self.serve("REGISTER", 200, for_an_hour);
        let publish = self.serve("PUBLISH", 200, tagged);
        self.outcome(order, 200);
        (self.accept_subscription().0, [register, publish])
    }
}

fn for_an_hour(ok: Draft) -> Draft {
    ok.header("Contact", "<sip:127.0.0.1:6002>;expires=3600").expires(7200)
}

fn tagged(ok: Draft) -> Draft {
    ok.header("SIP-ETag", "e1").expires(LONGEST)
}

#[track_caller]
fn sets(publish: &Seen, mode: &str, expires: u64) {
    publish
        .is_from_the_client()
        .with("Event", "poc-settings")
        .with("Expires", &expires.to_string());
    publish.has("mcptt-client-id", &client_of(USER));
    let settings = publish.part(SETTINGS_TYPE).unwrap();
    assert!(settings.contains(&format!("<am-settings><answer-mode>{mode}<")), "{settings}");
}

#[test]
fn logging_on_is_a_register_and_then_a_publish_with_the_token() {
    let (_, [register, publish]) = client().log_in();
    assert_eq!(register.request_uri(), "sip:mcptt.example");
    register.with("To", &format!("<{}>", id(USER))).mentions("From", &id(USER));
    register.with("Expires", "600000").has_both_contact_tags().lacks(INFO_TYPE);
    assert_eq!(register.contact(), "sip:127.0.0.1:6002");
    sets(&publish, "automatic", LONGEST);
    publish.has("mcptt-access-token", &token_of(USER));
}

#[test]
fn the_settings_name_the_commencement_mode() {
    let (_, [_, publish]) = client_with("[policy]\nclient_answers = \"Manual\"", POLICE).log_in();
    sets(&publish, "manual", LONGEST);
}

#[test]
fn a_refused_registration_or_token_is_the_outcome_and_nothing_is_renewed() {
    let mut client = client();
    client.log_in();
    let order = client.order(USER, Action::LogOn, Details::default());
    client.serve("REGISTER", 403, |refusal| refusal);
    client.outcome(order, 403);

    let order = client.order(USER, Action::LogOn, Details::default());
    client.serve("REGISTER", 200, for_an_hour);
    client.serve("PUBLISH", 403, |refusal| refusal.warning("101 service authorisation failed"));
    assert_eq!(client.outcome(order, 403).warning.unwrap(), "101 service authorisation failed");
    client.advance(secs(7200));
}

#[test]
fn a_silent_server_is_a_timeout() {
    let mut client = client();
    let order = client.order(USER, Action::LogOn, Details::default());
    client.next("REGISTER");
    client.advance(secs(32));
    client.outcome(order, 408);
}

#[test]
fn both_are_refreshed_at_half_their_time_and_without_the_token() {
    let mut client = client();
    let (_, [first, _]) = client.log_in();
    for round in 1..=2 {
        client.advance(secs(1799));
        client.expect_nothing();
        client.advance(secs(1));
        let register = client.serve("REGISTER", 200, for_an_hour);
        register.with("Call-ID", &first.header("Call-ID").unwrap()).with("Expires", "600000");
        assert_eq!(register.cseq(), first.cseq() + round);
        let publish = client.serve("PUBLISH", 200, tagged);
        sets(&publish, "automatic", LONGEST);
        publish
            .with("SIP-If-Match", "e1")
            .has("mcptt-request-uri", USER)
            .lacks("mcptt-access-token");
    }
}

#[test]
fn a_server_that_has_forgotten_the_user_gets_the_token_and_the_groups_again() {
    let mut client = client();
    let (old, _) = client.log_in();
    client.affiliate_to(&old, POLICE, &[POLICE]);
    client.advance(secs(1800));
    client.serve("REGISTER", 200, for_an_hour);
    client.serve("PUBLISH", 404, |refusal| refusal);
    client.serve("REGISTER", 200, for_an_hour);
    client.serve("PUBLISH", 200, tagged).has("mcptt-access-token", &token_of(USER));
    let end = client.expect_on(&old, "SUBSCRIBE");
    client.reply(end.with("Expires", "0"), 481);
    let (new, _) = client.accept_subscription();
    client.serve("PUBLISH", 200, tagged).wants(&[POLICE]);
    client.report(&new, &[(POLICE, "affiliated")], None);
    client.hears("affiliated");
}

#[test]
fn the_user_is_told_when_the_server_will_not_have_them_back() {
    let mut client = client();
    client.log_in();
    client.advance(secs(1800));
    client.serve("REGISTER", 500, |refusal| refusal);
    client.serve("PUBLISH", 200, tagged);
    client.serve("REGISTER", 200, for_an_hour);
    client.serve("PUBLISH", 403, |refusal| refusal.warning("101 service authorisation failed"));
    assert_eq!(client.news(USER, "logged-off").reason.unwrap(), "101 service authorisation failed");
}

#[test]
fn logging_off_leaves_calls_and_ends_the_subscription_the_settings_and_the_registration() {
    for status in [200, 500] {
        let mut client = client();
        let (watch, _) = client.log_in();
        client.affiliate_to(&watch, POLICE, &[POLICE]);
        let call = client.in_call(&[]);
        let order = client.order(USER, Action::LogOff, Details::default());
        client.accept_on(&call.leg, "BYE");
        client.hears("call-ended");
        client.accept_on(&watch, "SUBSCRIBE").with("Expires", "0").with("Accept", PIDF_TYPE);
        client.ask(watch.notify("presence", "terminated"), 200);
        let publish = client.serve("PUBLISH", status, |response| response);
        sets(publish.with("SIP-If-Match", "e1"), "automatic", 0);
        client.serve("REGISTER", 200, |ok| ok).with("Expires", "0");
        client.outcome(order, status);
        client.advance(secs(7200));
        // Its groups are forgotten too.
        client.log_in();
    }
}

#[test]
fn a_refresh_that_crosses_a_log_off_goes_no_further() {
    for (answered, waiting) in [(0, "REGISTER"), (1, "PUBLISH")] {
        let mut client = client();
        let (watch, _) = client.log_in();
        client.advance(secs(1800));
        (0..answered).for_each(|_| drop(client.serve("REGISTER", 200, for_an_hour)));
        let refresh = client.next(waiting);
        let order = client.order(USER, Action::LogOff, Details::default());
        client.accept_on(&watch, "SUBSCRIBE");
        client.reply_with(&refresh, for_an_hour(Draft::response(&refresh, 200)));
        client.serve("PUBLISH", 200, |ok| ok).with("Expires", "0");
        client.serve("REGISTER", 200, |ok| ok).with("Expires", "0");
        client.outcome(order, 200);
        client.advance(secs(7200));
    }
}
