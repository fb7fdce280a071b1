//! What a new engine makes of the records of one that was killed.

use shall_engine::words::AlertState;
use shall_engine::{Action, Details, Record};
use shall_server::LAB;

use crate::lab::*;

fn affiliated(user: &str) -> String {
    format!("{user} {} {LONGEST_DATE}", client_of(user))
}

#[test]
fn an_affiliation_survives_and_so_does_the_end_of_one_that_the_file_gives() {
    let mut host = Lab::new().on(&Disk::default());
    host.ask_to_store(publish("unit3", "ops"));
    host.ask_to_store(publish("unit2", "ops").expires(0));

    let mut host = Lab::new().on(&host.disk.later(secs(1000)));
    host.holds("unit3", "ops", &[&affiliated("unit3")]);
    host.holds("unit2", "ops", &["unit2"]);
    host.ask_to_store(publish("unit3", "ops").expires(0));
    assert_eq!(host.disk.len(), 1);
}

#[test]
fn an_implicit_affiliation_still_lapses_on_time() {
    let lab = || Lab::with_policy("implicit_affiliation_lasts = \"100s\"");
    let mut host = lab().on(&Disk::default());
    host.ask_to_store(chat("unit3", "ops"));

    let mut host = lab().on(&host.disk.later(secs(30)));
    let (leg, notify) = host.subscribe(watch("unit3", "ops"));
    notify.presents("ops", &[&format!("unit3 {} 1970-01-01T00:01:40Z", client_of("unit3"))]);
    host.quiet_for(70);
    host.commit();
    host.notified(&leg).presents("ops", &["unit3"]);
}

#[test]
fn an_emergency_survives_and_tng2_runs_on_while_the_server_is_down() {
    let mut host = Lab::timed().on(&Disk::default());
    host.ask_to_store(chat("unit1", "ops").emergency());
    host.settle();
    host.advance(secs(10));
    assert!(!host.commit());

    for (down, left) in [(20, TNG2 - 30), (1000, 0)] {
        let mut host = Lab::timed().on(&host.disk.later(secs(down)));
        if left > 0 {
            host.expect_state(EMERGENCY);
            host.quiet_for(left);
        }
        host.advance(secs(0));
        host.commit();
        for notice in host.notices(&["unit1", "unit2", "unit4"]) {
            notice.has("emergency-ind", "false");
        }
        host.expect_state(NORMAL);
        assert_eq!(host.disk.len(), 0);
    }
}

#[test]
fn an_imminent_peril_survives() {
    let mut host = Lab::new().on(&Disk::default());
    host.ask_to_store(chat("unit1", "ops").imminent_peril());
    host.settle();
    Lab::new().on(&host.disk).expect_state(IMMINENT_PERIL);
}

#[test]
fn an_alert_is_outstanding_until_it_is_cancelled() {
    let lab = || Lab::denying(&["cancel-emergency"]);
    let mut host = lab().on(&Disk::default());
    for (request, is_outstanding) in
        [(alert("unit1", "ops"), true), (alert_cancellation("unit1", "ops"), false)]
    {
        host.ask_to_store(request);
        host.settle();
        let mut next = lab().on(&host.disk);
        let (invite, ok) = next.ask_to_store(chat("unit1", "ops").emergency());
        next.settle();
        assert_eq!(next.alert_is_outstanding(&Lab::leg(&invite, &ok)), is_outstanding);
    }
}

#[test]
fn a_radio_keeps_its_alert_and_its_groups() {
    let mut host = Lab::new().on(&Disk::default());
    host.connect(&["radio2"]);
    let alarm = Details { alert: Some(true), ..Details::default() };
    let order = host.order("radio2", Action::Alert { group: identity("ops") }, alarm);
    host.commit();
    host.outcome(order, 200);
    host.take_outputs();
    host.settle();

    let mut host = Lab::new().on(&host.disk);
    let states = host.engine.radio_states(&identity("radio2"), &identity("ops")).unwrap();
    assert!(states.in_emergency && states.mea == AlertState::Mea3EmergencyAlertInitiated);
    host.connect(&["radio2"]);
    host.ask_to_store(alert("unit1", "ops"));
    host.hears("radio2", "notification", "ops");
    host.settle();
}

#[test]
fn an_affiliation_that_the_groups_owner_has_not_confirmed_is_asked_for_again() {
    let mut host = Lab::new().on(&Disk::default());
    host.connect(&["radio1"]);
    host.order("radio1", Action::Affiliate { group: identity("police") }, Details::default());
    host.commit();
    host.take_outputs();
    host.take_all();

    let mut host = Lab::new().on(&host.disk);
    host.connect(&["radio1"]);
    host.commit();
    let Asked { publish, leg, .. } = host.asked_to_affiliate();
    host.store(&publish, "e1");
    host.ask_to_store(leg.verdict(Some(LONGEST_DATE), publish.p_id().as_deref()));
    host.hears("radio1", "affiliated", "police");

    // One that it has confirmed does not depend on the owner's being up when we start.
    let mut host = Lab::new().on(&host.disk);
    host.quiet_for(3600);
    assert!(!host.commit());
}

#[test]
fn the_state_of_what_has_left_the_file_is_kept_for_its_return() {
    let mut host = Lab::new().on(&Disk::default());
    host.ask_to_store(publish("unit3", "ops"));
    host.ask_to_store(chat("unit1", "ops").emergency());
    host.settle();

    let without = LAB.replace("sip:ops@", "sip:other@");
    let mut host = Lab::configured(|_| without.clone()).on(&host.disk);
    let dormant = [
        "affiliation record of sip:ops@iwf.example sip:unit3@mcptt.example",
        "group emergency record of sip:ops@iwf.example",
    ];
    assert_eq!(host.engine.dormant_records(), dormant);
    for _ in 0..2 {
        host.reload(LAB);
        host.expect_state(EMERGENCY);
        host.holds("unit3", "ops", &[&affiliated("unit3")]);
        host.reload(&without);
        assert_eq!(host.engine.dormant_records(), dormant);
    }
    host.advance(secs(7200));
    assert!(!host.commit());
}

#[test]
fn a_record_that_cannot_be_read_is_an_error() {
    for (kind, complaint) in [("group emergency", "cannot read the group"), ("new", "knows no")] {
        let (kind, value) = (kind.into(), Some("{}".into()));
        let record = Record { kind, subject: id("ops"), object: String::new(), value };
        let error = Lab::new().engine.restore(vec![record], true).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
}

#[test]
fn a_client_stays_authorised_and_affiliated_until_it_logs_off() {
    let (mut host, client) = (Lab::server().on(&Disk::default()), Client::new("unit3"));
    host.at(&client).ask(client.register(), 200);
    host.ask_to_store(client.authorisation("automatic"));
    host.ask_to_store(client.affiliation(&["police"]));

    let mut host = Lab::server().on(&host.disk.later(secs(60)));
    let (_, notify) = host.at(&client).subscribe(client.watch("unit3").expires(0));
    assert!(notify.text.contains("status=\"affiliated\""), "{}", notify.text);
    host.ask_to_store(client.register().expires(0));
    assert_eq!(host.disk.len(), 0);
}
