//! TS 24.379 9.2.2.3: the server as the owner of a group.

use super::scenes::*;
use crate::lab::*;

fn publication(user: &str, group: &str) -> Draft {
    publish(user, group).uri(OWNER_PSI)
}

fn subscription(user: &str, group: &str) -> Draft {
    watch(user, group).uri(OWNER_PSI)
}

fn radio1_at(clients: &[&str]) -> Draft {
    let claims: Vec<_> = clients.iter().map(|client| at_client(client)).collect();
    publication("radio1", "police").part(PIDF_TYPE, &pidf("police", "radio1", &claims, Some("p2")))
}

#[test]
fn each_publish_replaces_the_users_clients_and_is_notified_to_that_user() {
    let mut lab = Lab::server();
    let (leg, first) = lab.subscribe(subscription("radio1", "police"));
    assert_eq!(first.presents("police", &["radio1"]).p_id(), None);
    lab.subscribe(subscription("radio2", "police"));
    for (publish, clients) in [
        (radio1_at(&["a", "b"]), &["a", "b"][..]),
        (radio1_at(&["c"]), &["c"]),
        (radio1_at(&["c"]).expires(0), &[]),
        (radio1_at(&["d"]), &["d"]),
        (radio1_at(&[]), &[]),
    ] {
        let asked = publish.get("Expires").unwrap();
        lab.ask(publish, 200).with("Expires", &asked);
        let notify = lab.notified(&leg);
        assert_eq!(values(&notify, "client"), clients);
        assert_eq!(values(&notify, "expires"), vec![LONGEST_DATE; clients.len()]);
        assert_eq!(notify.p_id().as_deref(), Some("p2"));
    }
}

#[test]
fn an_affiliation_lapses_with_its_publication() {
    let mut lab = Lab::server();
    lab.ask(radio1_at(&["a"]), 200);
    lab.advance(secs(1));
    let (leg, notify) = lab.subscribe(subscription("radio1", "police"));
    assert_eq!(values(&notify, "expires"), [LONGEST_DATE]);
    lab.advance(secs(LONGEST - 1));
    lab.notified(&leg).presents("police", &["radio1"]);
}

#[test]
fn requests_that_do_not_fit_are_refused() {
    let mut lab = Lab::server();
    for request in [publication, subscription] {
        let sound = request("radio1", "police");
        lab.ask(sound.clone().expires(60), 423).with("Min-Expires", &LONGEST.to_string());
        for unfit in [
            request("radio1", "sip:none@mcptt.example"),
            request("radio1", "traffic"),
            sound.clone().without("P-Asserted-Service"),
            sound.clone().without("mcptt-calling-user-id"),
            sound.clone().without(PIDF_TYPE).without(FILTER_TYPE),
            sound.clone().uri("sip:private@mcptt.example"),
        ] {
            lab.ask(unfit, 403);
        }
        lab.ask(sound.header("Event", "dialog"), 489);
    }
    lab.ask(subscription("radio1", "police").part(FILTER_TYPE, &tuple_filter("radio2")), 403);
}

#[test]
fn a_group_of_another_system_is_not_ours_to_affiliate_to() {
    let mut lab = Lab::server_with(
        "[[group]]\nid = \"sip:fire@iwf.example\"\nkind = \"chat\"\nhome = \"peer\"\n\
         members = [\"sip:unit1@mcptt.example\"]",
    );
    lab.ask(publication("unit1", "fire"), 403);
    lab.ask(subscription("unit1", "fire"), 403);
}

#[test]
fn a_document_about_another_group_or_user_changes_nothing() {
    let mut lab = Lab::server();
    lab.ask(radio1_at(&["a"]), 200);
    for (group, user) in [("traffic", "radio1"), ("police", "radio2")] {
        let body = pidf(group, user, &[at_client("b")], None);
        lab.ask(publication("radio1", "police").part(PIDF_TYPE, &body), 200);
        assert_eq!(lab.owner_holds("radio1", "police"), ["a"]);
    }
}
