//! Which access tokens are taken (TS 24.379 7.3.3 step 4, RFC 7519, RFC 8725).

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair};
use shall_server::SERVER_LAB;

use super::scenes::*;
use crate::lab::*;

const KEYS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/flows/access/fixtures/keys.json");
/// For unit1, signed by OpenSSL with the key "k1" of that set.
const RS256: &str = include_str!("fixtures/rs256.jwt");

fn claims(rest: &str) -> String {
    format!(r#"{{"mcptt_id":"sip:unit1@mcptt.example"{rest}}}"#)
}

/// The lab with these lines in place of its secret.
fn lab_trusting(lines: &str) -> Lab {
    Lab::configured(|_| SERVER_LAB.replace(&format!("secret = \"{LAB_SECRET}\""), lines))
}

#[track_caller]
fn shows(lab: &mut Lab, token: &str, is_taken: bool) {
    let unit1 = Client::new("unit1");
    let publish = unit1.authorisation("manual").element("mcptt-access-token", token);
    let response = lab.ask_as(&unit1, publish, if is_taken { 200 } else { 403 });
    assert_eq!(response.header("Warning").as_deref(), (!is_taken).then_some(FAILED));
}

#[test]
fn a_token_holds_from_its_start_to_its_expiry_give_or_take_thirty_seconds() {
    let (mut lab, token) = (Lab::server(), hs256(LAB_SECRET, &claims(r#","nbf":100,"exp":200"#)));
    for (wait, is_taken) in [(69, false), (1, true), (159, true), (1, false)] {
        lab.advance(secs(wait));
        shows(&mut lab, &token, is_taken);
    }
}

#[test]
fn a_token_that_is_forged_or_incomplete_is_refused() {
    let (mut lab, sound) = (Lab::server(), claims(r#","exp":99"#));
    let (good, other) = (hs256(LAB_SECRET, &sound), token_of("unit2"));
    let signature = |token: &str| token.rsplit('.').next().unwrap().to_owned();
    for token in [
        "tok".into(),
        "..".into(),
        hs256("another secret, of thirty-two bytes", &sound),
        good.replace(&signature(&good), &signature(&other)),
        jwt(r#"{"alg":"none"}"#, &sound, |_| Vec::new()),
        jwt(r#"{"alg":"HS256"}"#, &sound, |_| Vec::new()),
        hs256(LAB_SECRET, &claims("")),
        hs256(LAB_SECRET, &claims(r#","exp":"99""#)),
        hs256(LAB_SECRET, &claims(r#","exp":99,"nbf":"98""#)),
        hs256(LAB_SECRET, r#"{"exp":99}"#),
        RS256.trim().into(),
    ] {
        shows(&mut lab, &token, false);
    }
    lab.cannot_reach("unit1");
    shows(&mut lab, &good, true);
}

#[test]
fn the_configured_issuer_audience_and_scope_are_demanded() {
    let demands = "issuer = \"idm\"\naudience = \"ptt\"\nscope = \"talk\"";
    let mut lab = lab_trusting(&format!("secret = \"{LAB_SECRET}\"\n{demands}"));
    let sound = claims(r#","exp":99,"iss":"idm","aud":["x","ptt"],"scope":"openid talk""#);
    for wrong in ["idm", "iss", "\"ptt", "aud", "talk", "scope"] {
        shows(&mut lab, &hs256(LAB_SECRET, &sound.replace(wrong, &format!("{wrong}2"))), false);
    }
    shows(&mut lab, &hs256(LAB_SECRET, &sound), true);
}

#[test]
fn a_key_set_verifies_rs256_and_its_public_key_is_no_secret_for_hs256() {
    let mut lab = lab_trusting(&format!("keys = '{KEYS}'\nscope = \"3gpp:mcptt:ptt_server\""));
    let public = std::fs::read_to_string(KEYS).unwrap();
    let sound = claims(r#","exp":99,"scope":"3gpp:mcptt:ptt_server""#);
    shows(&mut lab, &hs256(&public, &sound), false);
    shows(&mut lab, &RS256.trim()[..RS256.len() - 5], false);
    shows(&mut lab, RS256.trim(), true);
}

#[test]
fn the_key_id_chooses_among_the_keys_of_a_set() {
    let (random, algorithm) = (SystemRandom::new(), &ECDSA_P256_SHA256_FIXED_SIGNING);
    let pairs = ["old", "new"].map(|name| {
        let document = EcdsaKeyPair::generate_pkcs8(algorithm, &random).unwrap();
        (name, EcdsaKeyPair::from_pkcs8(algorithm, document.as_ref(), &random).unwrap())
    });
    let keys = pairs.each_ref().map(|(name, pair)| {
        let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
        let [x, y] = [x, y].map(|half| URL_SAFE_NO_PAD.encode(half));
        format!(r#"{{"kty":"EC","crv":"P-256","kid":"{name}","x":"{x}","y":"{y}"}}"#)
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!(r#"{{"keys":[{}]}}"#, keys.join(","))).unwrap();
    let mut lab =
        lab_trusting(&format!("keys = '{}'\nalgorithm = \"ES256\"", file.path().display()));
    for (key_id, is_taken) in [(r#","kid":"new""#, true), ("", true), (r#","kid":"old""#, false)] {
        let sign = |text: &[u8]| pairs[1].1.sign(&random, text).unwrap().as_ref().to_vec();
        let token = jwt(&format!(r#"{{"alg":"ES256"{key_id}}}"#), &claims(r#","exp":99"#), sign);
        shows(&mut lab, &token, is_taken);
    }
}

#[test]
fn with_no_key_nobody_is_authorised() {
    let without = SERVER_LAB.replace(&format!("[tokens]\nsecret = \"{LAB_SECRET}\""), "");
    shows(&mut Lab::configured(|_| without), &token_of("unit1"), false);
}
