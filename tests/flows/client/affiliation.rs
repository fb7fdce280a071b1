//! TS 24.379 9.2.1.

use super::*;

impl Seen {
    /// A PUBLISH that asks for these groups and no others.
    #[track_caller]
    pub(super) fn wants(&self, groups: &[&str]) -> &Self {
        let expires = if groups.is_empty() { 0 } else { LONGEST };
        self.is_from_the_client().with("Event", "presence").with("Expires", &expires.to_string());
        let body = self.has("mcptt-request-uri", USER).part(PIDF_TYPE).unwrap();
        assert!(body.contains(&format!(
            "entity=\"{}\"><tuple id=\"{}\"",
            id(USER),
            client_of(USER)
        )));
        let named = body.split(" group=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
        assert_eq!(named.collect::<Vec<_>>(), groups.iter().map(|g| id(g)).collect::<Vec<_>>());
        assert!(!body.contains("status=") && !body.contains("expires="), "{body}");
        self
    }
}

impl Scene {
    /// The server says how far each group has got at this client.
    #[track_caller]
    pub(super) fn report(&mut self, watch: &Leg, groups: &[(&str, &str)], p_id: Option<&str>) {
        let claim =
            |(group, status): &(&str, &str)| format!("group=\"{}\" status=\"{status}\"", id(group));
        let claims: Vec<_> = groups.iter().map(claim).collect();
        let body = pidf(USER, &client_of(USER), &claims, p_id);
        self.ask(watch.notify("presence", "active").part(PIDF_TYPE, &body), 200);
    }

    /// Gives back the PUBLISH.
    #[track_caller]
    fn change_group(&mut self, action: Action, status: u16) -> Seen {
        let order = self.order(USER, action, Details::default());
        let publish = self.serve("PUBLISH", status, |response| response);
        self.outcome(order, status);
        publish
    }

    /// `all` are the groups that the user is then in.
    #[track_caller]
    pub(super) fn affiliate_to(&mut self, watch: &Leg, group: &str, all: &[&str]) -> String {
        let p_id = self.change_group(join(group), 200).wants(all).p_id().unwrap();
        let all: Vec<_> = all.iter().map(|group| (*group, "affiliated")).collect();
        self.report(watch, &all, Some(&p_id));
        assert_eq!(self.news(USER, "affiliated").group, Some(identity(group)));
        p_id
    }
}

fn join(group: &str) -> Action {
    Action::Affiliate { group: identity(group) }
}

fn quit(group: &str) -> Action {
    Action::Deaffiliate { group: identity(group) }
}

fn logged_on(mut client: Scene) -> (Scene, Leg) {
    let (watch, _) = client.log_in();
    (client, watch)
}

#[test]
fn the_client_subscribes_to_its_own_affiliations_before_it_publishes() {
    let mut client = client();
    let order = client.order(USER, join(POLICE), Details::default());
    assert_eq!(client.history[0].method(), Some("SUBSCRIBE"));
    let (watch, subscribe) = client.accept_subscription();
    subscribe.is_from_the_client().with("Event", "presence").with("Accept", PIDF_TYPE);
    subscribe.with("Expires", "4294967295").has("mcptt-request-uri", USER);
    assert!(subscribe.part(FILTER_TYPE).unwrap().contains(&client_of(USER)));
    client.serve("PUBLISH", 500, |refusal| refusal);
    client.outcome(order, 500);

    client.advance(secs(LONGEST / 2 + 1));
    client.accept_on(&watch, "SUBSCRIBE").with("Expires", "4294967295").with("Accept", PIDF_TYPE);
}

#[test]
fn each_publish_names_all_the_groups_and_has_a_p_id_of_its_own() {
    let (mut client, watch) = logged_on(client());
    let first = client.affiliate_to(&watch, POLICE, &[POLICE]);
    assert_ne!(client.affiliate_to(&watch, "fire", &[POLICE, "fire"]), first);

    let p_id = client.change_group(quit(POLICE), 200).wants(&["fire"]).p_id();
    // One that was on its way does not undo the order.
    client.report(&watch, &[(POLICE, "affiliated"), ("fire", "affiliated")], None);
    client.report(&watch, &[(POLICE, "deaffiliating"), ("fire", "affiliated")], p_id.as_deref());
    client.expect_nothing();
    client.report(&watch, &[("fire", "affiliated")], None);
    client.hears("deaffiliated");
    client.change_group(quit("fire"), 200).wants(&[]);
}

#[test]
fn a_group_that_the_server_drops_or_never_confirms_is_refused() {
    let (mut client, watch) = logged_on(client());
    let p_id = client.change_group(join(POLICE), 200).p_id();
    client.report(&watch, &[], None);
    client.report(&watch, &[(POLICE, "affiliating")], p_id.as_deref());
    client.expect_nothing();
    client.report(&watch, &[], None);
    client.hears("deaffiliated");

    client.change_group(join(POLICE), 200);
    client.advance(secs(64));
    client.hears("deaffiliated");
    client.change_group(join(POLICE), 403);
    client.affiliate_to(&watch, "fire", &["fire"]);
    client.advance(secs(100));
}

#[test]
fn what_the_server_does_by_itself_is_news_and_is_kept() {
    let (mut client, watch) = logged_on(client());
    client.report(&watch, &[(POLICE, "affiliated")], None);
    client.hears("affiliated");
    client.affiliate_to(&watch, "fire", &[POLICE, "fire"]);
    let at_another =
        pidf(USER, "urn:other", &["group=\"sip:g@b.example\" status=\"affiliated\"".into()], None);
    client.ask(watch.notify("presence", "active").part(PIDF_TYPE, &at_another), 200);
    assert_eq!(client.skip_news("deaffiliated"), 2);
}

#[test]
fn n2_bounds_what_the_user_asks_for_and_what_the_server_reports() {
    let (mut client, watch) = logged_on(edited(|user, _| user.max_affiliations = Some(1)));
    client.affiliate_to(&watch, POLICE, &[POLICE]);
    let outcome = client.command(USER, join("fire"), Details::default(), 486);
    assert!(outcome.warning.unwrap().starts_with("102"));
    client.report(&watch, &[(POLICE, "affiliated"), ("fire", "affiliated")], None);
    client.affiliate_to(&watch, POLICE, &[POLICE]);
}

#[test]
fn an_affiliation_that_will_expire_is_refreshed_at_half_its_time() {
    let (mut client, watch) = logged_on(client());
    let claim =
        format!("group=\"{}\" status=\"affiliated\" expires=\"1970-01-01T00:10:00Z\"", id(POLICE));
    let body = pidf(USER, &client_of(USER), &[claim], None);
    client.ask(watch.notify("presence", "active").part(PIDF_TYPE, &body), 200);
    client.hears("affiliated");
    client.advance(secs(299));
    client.expect_nothing();
    client.advance(secs(1));
    client.serve("PUBLISH", 200, |ok| ok).wants(&[POLICE]);
}
