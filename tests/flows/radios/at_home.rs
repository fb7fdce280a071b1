//! Radios in groups that are homed here: both roles of the IWF, end to end.

use shall_engine::CallId;

use super::scenes::*;

impl Scene {
    #[track_caller]
    fn enter(&mut self, indications: &[Indication]) -> CallId {
        let call = self.order_call(asking(indications), 202).call.unwrap();
        self.hears("call-answered");
        call
    }

    #[track_caller]
    fn alert_at_home(&mut self, details: Details) {
        let (group, raised) = (identity(self.group), details.alert);
        self.command("radio1", Action::Alert { group }, details, 200);
        assert_eq!(self.news("radio1", "receipt").details.alert, raised);
    }
}

#[test]
fn a_radios_alert_reaches_every_affiliated_member() {
    let mut scene = Scene::new("ops");
    scene.alert_at_home(located(asking(&[Alert(true)])));
    for notice in scene.notices(&["unit1", "unit2", "unit4"]) {
        notice.by("radio1").indicates(&[Alert(true)]).locates("Emergency");
        notice.has("mc-org", "Fire and Rescue");
    }
    scene.states_are("set, MEA 3");

    scene.alert_at_home(asking(&[Alert(false)]));
    for notice in scene.notices(&["unit1", "unit2", "unit4"]) {
        notice.by("radio1").indicates(&[Alert(false)]).has("originated-by", "radio1");
    }
    scene.states_are("");
}

#[test]
fn the_alert_of_one_radio_reaches_another_and_a_user_can_cancel_it() {
    let mut scene = Scene::new("ops");
    scene.connect(&["radio2"]);
    scene.command("radio2", Action::Alert { group: identity("ops") }, asking(&[Alert(true)]), 200);
    scene.skip_news("affiliated");
    scene.news("radio2", "receipt");
    assert_eq!(scene.hears("notification").from, Some(identity("radio2")));
    scene.notices(&["unit1", "unit2", "unit4"]);

    scene.ask(alert_cancellation("unit1", "ops").originated_by("radio2"), 200);
    for radio in ["radio1", "radio2"] {
        tells(&scene.news(radio, "notification"), &[Alert(false)]);
    }
    scene.settle();
    let states = scene.engine.radio_states(&identity("radio2"), &identity("ops"));
    assert_eq!(states, Some(Default::default()));
}

#[test]
fn a_radio_that_cancels_an_alert_ends_the_emergency_only_if_it_asks_to() {
    let mut scene = Scene::new("ops");
    let (first, second) = scene.ordinary_call();
    scene.upgrade_unheard(first.reinvite().emergency().with_alert(), &second);

    scene.alert_at_home(on_behalf_of("unit1", &[Alert(false)]));
    scene.notices(&["unit4"])[0].indicates(&[Alert(false)]).has("originated-by", "unit1");
    scene.expect_state(EMERGENCY);

    let all_clear = [Emergency(false), Alert(false)];
    scene.alert_at_home(on_behalf_of("unit1", &all_clear));
    for leg in [&first, &second] {
        scene.accept_on(leg, "INVITE").by("radio1").indicates(&all_clear).at_priority(NORMAL);
    }
    scene.notices(&["unit4"])[0].by("radio1").indicates(&all_clear).has("originated-by", "unit1");
    scene.expect_state(NORMAL);
    scene.states_are("");
}

#[test]
fn a_radio_that_ends_an_emergency_stops_tng2_and_starts_tng3() {
    let mut scene = Scene::edited("ops", timed);
    let legs = scene.emergency_ended_by_radio();
    scene.quiet_for(TNG3);
    scene.expect_release(&[&legs.0, &legs.1]);
}

#[test]
fn after_a_radio_has_ended_an_emergency_its_users_indication_is_new_again() {
    let mut scene = Scene::new("ops");
    let (first, second) = scene.emergency_ended_by_radio();
    scene.upgrade_unheard(second.reinvite().emergency(), &first);
    scene.disconnect(&["radio1"]);
    scene.change(first.reinvite().emergency());
    scene.notices(&["unit2", "unit4"]);
}

impl Scene {
    /// unit1 and unit2 in a call whose emergency, unit1's, radio1 has ended.
    fn emergency_ended_by_radio(&mut self) -> (Leg, Leg) {
        let (first, second) = self.ordinary_call();
        self.upgrade_unheard(first.reinvite().emergency().with_alert(), &second);
        self.alert_at_home(on_behalf_of("unit1", &[Emergency(false), Alert(false)]));
        self.settle();
        (first, second)
    }

    /// An upgrade whose invitation radio1 declines.
    fn upgrade_unheard(&mut self, reinvite: Draft, other: &Leg) {
        self.change(reinvite);
        let call = self.hears("incoming-call").call.unwrap();
        self.command("radio1", Action::Decline { call }, Details::default(), 200);
        self.hears("call-ended");
        self.accept_on(other, "INVITE");
        self.decline("unit4");
    }
}

#[test]
fn a_radio_joins_a_chat_call_makes_it_an_emergency_and_ends_that() {
    let mut scene = Scene::new("ops");
    let (first, second) = scene.ordinary_call();
    let call = scene.enter(&[]);
    scene.command("radio1", Action::Change { call }, located(asking(ALARM)), 200);
    tells(&scene.hears("call-changed"), ALARM);
    for leg in [&first, &second] {
        scene.accept_on(leg, "INVITE").by("radio1").indicates(ALARM).locates("Emergency");
    }
    scene.decline("unit4").by("radio1").indicates(ALARM).locates("Emergency").has_our_streams();
    scene.states_are("set, MEA 3, MEG 2, MEGC 3");

    scene.command(
        "radio1",
        Action::Change { call },
        asking(&[Emergency(false), Alert(false)]),
        200,
    );
    scene.hears("call-changed");
    assert_eq!(scene.settle().len(), 3);
    scene.expect_state(NORMAL);
    scene.states_are("");

    scene.hang_up(&first);
    scene.command("radio1", Action::End { call }, Details::default(), 200);
    scene.hears("call-ended");
    scene.expect_release(&[&second]);
}

#[test]
fn an_emergency_call_after_an_alert_passes_our_own_checks() {
    let mut scene = Scene::new("ops");
    scene.alert_at_home(asking(&[Alert(true)]));
    scene.settle();
    scene.enter(&[]);
    for user in ["unit1", "unit2", "unit4"] {
        scene.decline(user).indicates(&[Emergency(true), Alert(false)]).at_priority(EMERGENCY);
    }
    scene.states_are("set, MEA 3, MEG 2, MEGC 3");
}

#[test]
fn a_radio_is_brought_into_an_emergency_chat_call_and_hears_of_its_end() {
    let mut scene = Scene::new("ops");
    let (leg, _) = scene.call(chat("unit1", "ops").emergency().with_alert());
    let offer = scene.hears("incoming-call");
    tells(&offer, ALARM);
    scene.answer("radio1", offer.call.unwrap());
    scene.settle();
    scene.change(leg.reinvite().ending_emergency());
    tells(&scene.hears("call-changed"), &[Emergency(false)]);
    scene.settle();
    scene.hang_up(&leg);
    scene.hears("call-ended");
    scene.states_are("");
}

#[test]
fn a_peril_call_into_an_emergency_is_corrected_and_explained() {
    let mut scene = Scene::new("ops");
    scene.disconnect(&["radio1"]);
    scene.emergency_call();
    scene.connect(&["radio1"]);
    scene.enter(&[Peril(true)]);
    tells(&scene.hears("call-changed"), &[Emergency(true), Peril(false)]);
    scene.states_are("MEG 2");
}

#[test]
fn a_radio_gives_way_in_a_full_call() {
    let mut scene = Scene::edited("ops", |lab| {
        let lab = lab.replacen("may = [", "priority = 9\nmay = [", 2);
        lab.replace(
            "kind = \"chat\"\nmembers = [\n",
            "kind = \"chat\"\nmax_participants = 2\nmembers = [\n",
        ) + "\n[policy]\npre_empt = true"
    });
    scene.join("unit1", "ops");
    scene.enter(&[]);
    scene.join("unit2", "ops");
    scene.hears("call-ended");
}

#[test]
fn a_radio_that_leaves_the_group_is_removed_from_its_call() {
    let mut scene = Scene::new("ops");
    let (first, _) = scene.ordinary_call();
    scene.enter(&[]);
    let (watcher, _) = scene.subscribe(watch_call(&first));
    scene.deaffiliate("radio1", "ops", 200);
    assert_eq!((scene.skip_news("call-ended"), scene.skip_news("deaffiliated")), (1, 1));
    scene.notified(&watcher);
}

#[test]
fn a_radio_starts_a_prearranged_call_leaves_it_and_comes_back() {
    let mut scene = Scene::new("fire");
    let call = scene.order_call(Details::default(), 202).call.unwrap();
    let legs = ["unit1", "unit2", "unit4"].map(|user| {
        let invite = scene.expect_for(user, "INVITE");
        invite.by("radio1").has_our_streams();
        scene.pick_up(&invite)
    });
    scene.hears("call-answered");
    scene.command("radio1", Action::End { call }, Details::default(), 200);
    scene.hears("call-ended");

    let rejoin = || Action::Rejoin { group: identity("fire") };
    scene.command("radio1", rejoin(), Details::default(), 202);
    scene.hears("call-answered");
    legs.iter().for_each(|leg| scene.hang_up(leg));
    scene.hears("call-ended");
    scene.command("radio1", rejoin(), Details::default(), 404);
}

#[test]
fn a_radio_is_invited_to_a_prearranged_call_and_upgrades_it() {
    let mut scene = Scene::new("fire");
    let invite = scene.send(chat("unit1", "fire").element("session-type", "prearranged"));
    let call = scene.hears("incoming-call").call.unwrap();
    scene.decline("unit2");
    scene.decline("unit4");
    scene.answer("radio1", call);
    scene.skip_trying();
    let ok = scene.expect(&invite, 200);
    scene.ack(&ok);
    let leg = Lab::leg(&invite, &ok);

    scene.command("radio1", Action::Change { call }, asking(&[Emergency(true)]), 200);
    scene.hears("call-changed");
    scene.accept_on(&leg, "INVITE").by("radio1").at_priority(EMERGENCY);
    scene.settle();
    scene.states_are("set, MEG 2, MEGC 3");
    scene.disconnect(&["radio1"]);
    scene.expect_release(&[&leg]);
}
