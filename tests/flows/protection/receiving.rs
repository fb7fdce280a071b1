//! TS 24.379 6.6.1.4, 6.6.2.4 and 6.6.3.4.

use super::peer::*;
use crate::lab::*;

const IN_THE_CLEAR: &str = "encrypt_bodies = false\nsign_bodies = false";
const PIDF: &str = "application/pidf+xml";

fn alert_with(info: &str) -> Draft {
    KEY.sign(message("unit1", "ops"), &[(INFO_TYPE, info)])
}

#[test]
fn a_protected_alert_is_acted_on_and_its_location_is_copied_decrypted() {
    for key in [KEY, OLD_KEY] {
        let mut lab = keyed(IN_THE_CLEAR);
        let longitude = key.element("longitude", "<threebytes>1234567</threebytes>");
        let location =
            LOCATION.replace("<longitude><threebytes>1234567</threebytes></longitude>", &longitude);
        let bodies = [(INFO_TYPE, &*key.alert()), (LOCATION_TYPE, &location)];
        lab.ask(key.sign(message("unit1", "ops"), &bodies), 200);
        lab.notice("unit1").has("alert-ind-rcvd", "true").has("mcptt-client-id", "handset");
        for notice in lab.notices(&["unit2", "unit4"]) {
            notice.by("unit1").indicates(&[Alert(true)]).details_the_alert().lacks(SIGNED_TYPE);
        }
    }
}

#[test]
fn a_body_that_is_not_what_was_signed_gets_warning_139() {
    let (mut lab, info) = (keyed(IN_THE_CLEAR), KEY.alert());
    let bodies = [(INFO_TYPE, &*info)];
    let good = KEY.signatures(&bodies);
    let value = between(&good, "<SignatureValue>", "<");
    let draft = || message("unit1", "ops");
    for request in [
        carrying(draft(), &[(INFO_TYPE, &format!("{info} "))], &good),
        carrying(draft(), &[bodies[0], (LOCATION_TYPE, LOCATION)], &good),
        carrying(draft(), &bodies, &good.replace(value, &value[..8])),
        carrying(draft(), &bodies, &good.replace("hmac-sha256", "hmac-md5")),
        carrying(draft(), &bodies, "<signatures/>"),
        Key { secret: OLD_KEY.secret, ..KEY }.sign(draft(), &bodies),
        Key { id: 7, ..KEY }.sign(draft(), &bodies),
    ] {
        lab.ask(request, 403).warns(UNSIGNED);
    }
}

#[test]
fn an_unsigned_body_is_refused_unless_the_setting_allows_it() {
    keyed(IN_THE_CLEAR).ask(alert("unit1", "ops"), 403).warns(UNSIGNED);

    let mut lab = keyed(&format!("{IN_THE_CLEAR}\nrequire_signatures = false"));
    lab.raise_alert("unit1");
    let forged = Key { secret: OLD_KEY.secret, ..KEY };
    lab.ask(forged.sign(message("unit1", "ops"), &[(INFO_TYPE, &KEY.alert())]), 403)
        .warns(UNSIGNED);
}

#[test]
fn an_element_that_cannot_be_decrypted_gets_warning_140() {
    let (mut lab, good) = (keyed(IN_THE_CLEAR), KEY.alert());
    let extended =
        |element: String| good.replace("</mcptt-Params>", &(element + "</mcptt-Params>"));
    for info in [
        Key { secret: OLD_KEY.secret, ..KEY }.alert(),
        Key { id: 7, ..KEY }.alert(),
        good.replace("aes128-gcm", "aes128-cbc"),
        good.replace("CipherValue", "CipherReference"),
        extended("<originated-by type='Encrypted'>AAAA</originated-by>".into()),
        extended(KEY.element("originated-by", "<mcpttURI>unclosed")),
        extended(KEY.element("originated-by", &KEY.element("mcpttURI", "twice"))),
    ] {
        lab.ask(alert_with(&info), 403).warns(UNREAD);
    }
}

#[test]
fn the_key_need_not_be_named() {
    let mut lab = keyed(IN_THE_CLEAR);
    let named = format!("<KeyName>{}</KeyName>", KEY.name());
    let info = KEY.alert().replace(&named, "");
    let bodies = [(INFO_TYPE, &*info)];
    lab.ask(
        carrying(message("unit1", "ops"), &bodies, &KEY.signatures(&bodies).replace(&named, "")),
        200,
    );
    alert_messages(&mut lab);
}

#[test]
fn encrypted_uris_are_read_and_bad_ones_get_warning_140() {
    let mut lab = keyed(&format!("{IN_THE_CLEAR}\nrequire_signatures = false"));
    let request = |entity: &str| {
        let document = pidf("fire", "unit3", &[at_client("handset")], None);
        publish("unit3", "fire").part(PIDF, &document.replace(&id("fire"), entity))
    };
    let good = KEY.uri(&id("fire"));
    for bad in [
        good.replace(";iv=", ";vi="),
        good.replace("128-aes-gcm", "rot13"),
        Key { secret: OLD_KEY.secret, ..KEY }.uri(&id("fire")),
        KEY.uri(&good),
    ] {
        lab.ask(request(&bad), 403).warns(UNREAD);
    }
    lab.ask(request(&good), 200);
    lab.ask(alert("unit1", "fire"), 200);
    lab.receipt("unit1");
    for user in ["unit2", "unit3", "unit4"] {
        lab.notice(user).is_notice("fire");
    }
}

#[test]
fn a_response_is_read_only_if_its_signature_holds() {
    for (key, is_read) in [(KEY, true), (Key { secret: OLD_KEY.secret, ..KEY }, false)] {
        let mut lab = keyed(IN_THE_CLEAR);
        lab.ask(alert_with(&KEY.alert()), 200);
        let receipt = lab.expect_for("unit1", "MESSAGE");
        lab.reply_with(
            &receipt,
            key.sign(Draft::response(&receipt, 200), &[(INFO_TYPE, &key.alert())]),
        );
        lab.notices(&["unit2", "unit4"]);
        assert_eq!(
            format!("{:?}", std::mem::take(&mut lab.reports)).contains("XML is ignored"),
            !is_read
        );
    }
}
