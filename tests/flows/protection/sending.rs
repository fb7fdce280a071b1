//! TS 29.379 6.8.1 to 6.8.3, and TS 24.379 6.6.2.3 and 6.6.3.3.

use std::collections::HashSet;

use super::peer::*;
use crate::lab::*;

fn raise(lab: &mut Lab) -> Vec<Seen> {
    lab.ask(alert("unit1", "ops").with_alert(), 200).lacks("Content-Type");
    alert_messages(lab)
}

#[test]
fn identities_indications_and_the_place_leave_encrypted_and_signed() {
    let messages = raise(&mut keyed("require_signatures = false"));
    let mut targets = Vec::new();
    for message in &messages {
        KEY.has_signed(message);
        assert!(
            !["unit", "ops@", "1234567", ">true</mcpttBoolean></alert-ind>"]
                .iter()
                .any(|secret| message.text.contains(secret)),
            "{}",
            message.text
        );
        let info = body_of(message, INFO_TYPE).1;
        assert!(KEY.content_of(info, "alert-ind").contains(">true</mcpttBoolean>"));
        targets.push(between(&KEY.content_of(info, "mcptt-request-uri"), ">", "<").to_owned());
    }
    targets.sort();
    assert_eq!(targets, ["unit1", "unit2", "unit4"].map(id));
    let notice = messages.iter().find(|message| message.text.contains(LOCATION_TYPE)).unwrap();
    assert!(KEY.content_of(body_of(notice, LOCATION_TYPE).1, "latitude").contains(">7654321<"));
}

#[test]
fn no_iv_is_used_twice() {
    let messages = raise(&mut keyed("require_signatures = false"));
    let values = messages.iter().flat_map(|message| message.text.split("<CipherValue>").skip(1));
    let ivs: Vec<_> = values.map(|value| &value[..16]).collect();
    assert!(ivs.len() > 10);
    assert_eq!(ivs.iter().collect::<HashSet<_>>().len(), ivs.len());
}

#[test]
fn encrypting_and_signing_have_a_setting_each() {
    for message in raise(&mut keyed("require_signatures = false\nencrypt_bodies = false")) {
        KEY.has_signed(&message);
        assert!(body_of(&message, INFO_TYPE).1.contains("<mcpttURI>sip:unit"));
    }
    for message in raise(&mut keyed("require_signatures = false\nsign_bodies = false")) {
        let info = message.lacks(SIGNED_TYPE).part(INFO_TYPE).unwrap();
        assert!(KEY.content_of(info, "mcptt-request-uri").contains("sip:unit"));
    }
}

#[test]
fn the_uris_of_an_affiliation_document_leave_encrypted() {
    let mut lab = keyed("require_signatures = false");
    let (leg, notify) = lab.subscribe(watch("unit1", "ops"));
    KEY.has_signed(&notify);
    let document = body_of(&notify, "application/pidf+xml").1;
    assert_eq!(KEY.original_of(between(document, "entity=\"", "\"")), id("ops"));
    assert_eq!(KEY.original_of(between(document, "<tuple id=\"", "\"")), id("unit1"));
    lab.ask(leg.resubscribe("presence", 0), 200);
    lab.notified(&leg);
}

#[test]
fn a_message_with_only_sdp_gets_no_signatures() {
    let mut lab = keyed("require_signatures = false");
    lab.join("unit1", "ops");
    lab.history.last().unwrap().with("Content-Type", "application/sdp");
}
