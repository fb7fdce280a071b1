//! What a radio's call does to subscriptions: its participants (10.3.2), and the radio's implicit
//! affiliation (9.2.1.2.8 to 9.2.1.2.11).

use super::scenes::*;

const REPORTING: &str = "[policy]\nreport_participants = true";

#[track_caller]
fn hears_of(lab: &mut Lab, users: &[&str]) -> shall_engine::News {
    let news = lab.news("radio1", "participants");
    assert_eq!(news.participants, Some(users.iter().map(|user| identity(user)).collect()));
    news
}

#[test]
fn the_gateway_hears_who_is_in_a_call_until_its_radio_leaves() {
    for (group, is_called) in BOTH.into_iter().flat_map(|group| [(group, false), (group, true)]) {
        let mut scene = Scene::with(group, REPORTING);
        let call = if is_called {
            let (invite, offer) = scene.ring(|invite| invite);
            scene.take_call(&invite, &offer).0
        } else {
            scene.in_call(&[])
        };
        let subscribe = scene.expect_for(group, "SUBSCRIBE");
        assert_eq!(subscribe.request_uri(), SESSION);
        subscribe.by("radio1").asserts_the_participating_role().with("P-Asserted-Service", ICSI);
        subscribe.with("Event", "conference").with("Accept", CONFERENCE_TYPE);
        subscribe.with("Expires", "4294967295").lacks("Record-Route");
        let leg = scene.grant(&subscribe, LONGEST);

        scene.ask(leg.notify("conference", "pending"), 200);
        scene.ask(leg.report(1, &["unit1", "unit2"]), 200);
        assert_eq!(hears_of(&mut scene, &["unit1", "unit2"]).call, Some(call.id));
        let left = "<conference-info entity=\"sip:g@h\" state=\"partial\" version=\"2\">\
            <users state=\"partial\"><user entity=\"sip:unit1@mcptt.example\" state=\"partial\">\
            <endpoint><status>disconnected</status></endpoint></user></users></conference-info>";
        scene.ask(leg.notify("conference", "active").part(CONFERENCE_TYPE, left), 200);
        hears_of(&mut scene, &["unit2"]);

        scene.leave(&call);
        scene.unsubscribed(&leg);
    }
}

#[test]
fn a_refused_subscription_leaves_the_call_alone() {
    let mut scene = Scene::with(POLICE, REPORTING);
    let call = scene.in_call(&[]);
    let subscribe = scene.expect_for(POLICE, "SUBSCRIBE");
    scene.reply(&subscribe, 403);
    scene.quiet_for(600);
    scene.leave(&call);
}

#[test]
fn a_short_subscription_is_renewed_as_it_was_first_asked_for() {
    let mut scene = Scene::with(POLICE, REPORTING);
    scene.in_call(&[]);
    let subscribe = scene.expect_for(POLICE, "SUBSCRIBE");
    let leg = scene.grant(&subscribe, 120);
    scene.ask(leg.notify("conference", "active"), 200);
    scene.quiet_for(60);
    let refresh = scene.accept_on(&leg, "SUBSCRIBE");
    refresh.with("Expires", "4294967295").with("Accept", CONFERENCE_TYPE);
}

#[test]
fn a_call_that_we_control_reports_its_mcptt_users_inside_the_process() {
    let mut scene = Scene::with("ops", REPORTING);
    let first = scene.join("unit1", "ops");
    scene.order_call(Details::default(), 202);
    scene.hears("call-answered");
    hears_of(&mut scene, &["unit1"]);
    let (watcher, notify) = scene.subscribe(watch_call(&first));
    notify.lists("ops", &["unit1"]);
    hears_of(&mut scene, &["unit1"]);
    scene.join("unit2", "ops");
    scene.notified(&watcher).lists("ops", &["unit1", "unit2"]);
    hears_of(&mut scene, &["unit1", "unit2"]);
}

#[test]
fn a_radio_that_deaffiliates_leaves_our_groups_call() {
    let mut scene = Scene::new("ops");
    scene.ordinary_call();
    scene.order_call(Details::default(), 202);
    scene.hears("call-answered");
    scene.deaffiliate("radio1", "ops", 200);
    assert_eq!(scene.skip_news("deaffiliated"), 1);
    scene.hears("call-ended");
}

#[test]
fn a_watcher_hears_of_an_implicit_affiliation_that_is_accepted_and_of_no_other() {
    let mut scene = Scene::new(TRAFFIC);
    let watcher = scene.subscribe(watch_radio("unit1", "radio1")).0;
    let (_, invite) = scene.dial(Details::default());
    scene.refuse(&invite, 403, |refusal| refusal);
    scene.expect_nothing();
    let call = scene.in_call(&[]);
    let groups = ["radio1 fire affiliated", "radio1 ops affiliated", "radio1 traffic affiliated"];
    scene.notified(&watcher).presents("radio1", &groups);
    scene.leave(&call);
    scene.in_call(&[]);
}

#[test]
fn a_refused_call_does_not_undo_an_affiliation_that_was_ordered_meanwhile() {
    let mut scene = Scene::new(POLICE);
    let (_, invite) = scene.dial(asking(&[Peril(true)]));
    let asked = scene.ask_for_police();
    scene.refuse(&invite, 486, |refusal| refusal);
    scene.store(&asked.publish, "e1");
    scene.ask(asked.leg.verdict(Some(LONGEST_DATE), None), 200);
    scene.hears("affiliated");
}

#[test]
fn a_priority_call_affiliates_a_radio_that_was_leaving() {
    let mut scene = Scene::new(POLICE);
    let owner = scene.join_police(LONGEST_DATE);
    scene.deaffiliate("radio1", POLICE, 200);
    let removal = scene.expect_request("PUBLISH");
    let (_, invite) = scene.dial(asking(&[Peril(true)]));
    scene.store(&removal, "e2");
    scene.ask(owner.verdict(None, removal.p_id().as_deref()), 200);
    scene.reply(&invite, 200);
    scene.hears("affiliated");
    scene.hears("call-answered");
    scene.quiet_for(600);
}
