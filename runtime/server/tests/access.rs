//! The tables of an MCPTT server's configuration: whom it serves, and each kind of mistake.

use shall_server::{Config, LAB, SERVER_LAB};

const SECRET: &str = "secret = \"for the lab only: anyone can read this secret\"";

fn served(text: &str) -> Vec<String> {
    let users = Config::parse("f.toml", text.as_bytes()).unwrap().engine.users;
    let served = users.iter().filter(|user| user.access.is_served);
    served.map(|user| user.id.as_str()[4..9].to_owned()).collect()
}

#[track_caller]
fn mistake(text: &str, complaint: &str) {
    let error = Config::parse("f.toml", text.as_bytes()).unwrap_err().to_string();
    assert!(error.starts_with("f.toml:") && error.contains(complaint), "{error}");
    assert_eq!(error.lines().count(), 1, "{error}");
}

#[test]
fn a_server_serves_its_users_but_for_those_of_its_peer_and_its_routes() {
    assert_eq!(served(SERVER_LAB), ["unit1", "unit2", "unit3", "unit4", "unit5"]);
    let routes = "[[route]]\nto = [\"mcptt.example\"]\nparticipating = \"sip:p@b.example\"\n\
        [[route]]\nto = [\"sip:unit2@mcptt.example\"]\n\
        participating = \"sip:participating@mcptt.example\"";
    assert_eq!(served(&format!("{SERVER_LAB}{routes}")), ["unit2"]);
    assert!(served(LAB).is_empty());
}

#[test]
fn a_route_is_checked() {
    for (keys, complaint) in [
        ("to = []\naddress = \"127.0.0.2:1\"", "at least one"),
        ("to = [\"b.example\"]", "needs an `address`"),
        ("to = [\"a@b.example\"]\naddress = \"127.0.0.2:1\"", "no domain or identity"),
        ("to = [\"b.example\", \"B.example\"]\naddress = \"127.0.0.2:1\"", "has a route already"),
        ("to = [\"b.example\"]\naddress = \"[::1]:1\"", "IPv6"),
    ] {
        mistake(&format!("{SERVER_LAB}[[route]]\n{keys}"), complaint);
    }
}

#[test]
fn the_keys_for_tokens_are_checked_and_never_shown() {
    let not_a_set = format!("keys = '{}/Cargo.toml'", env!("CARGO_MANIFEST_DIR"));
    for (keys, complaint) in [
        ("", "give one of"),
        ("secret = \"short\"", "at least 32 bytes"),
        ("secret = 1234", "a string in quotes"),
        ("secret_file = \"none\"", "cannot read"),
        (&format!("{SECRET}\nalgorithm = \"RS256\""), "needs `keys`"),
        (&not_a_set, "not a JWK set"),
        (&format!("{not_a_set}\nalgorithm = \"none\""), "no algorithm"),
    ] {
        mistake(&SERVER_LAB.replace(SECRET, keys), complaint);
    }
    let config = Config::parse("f.toml", SERVER_LAB.as_bytes()).unwrap();
    assert!(!format!("{config:?}").contains("anyone"));
}

#[test]
fn only_a_server_has_clients_and_tokens_and_no_two_users_share_an_identity() {
    mistake(&format!("{LAB}[clients]\ndirect = [\"127.0.0.1\"]"), "needs `node");
    mistake(&format!("{LAB}[tokens]\n{SECRET}"), "needs `node");
    let user = "[[user]]\nid = \"sip:a@mcptt.example\"\npublic_id = \"sip:unit1@mcptt.example\"";
    mistake(&format!("{SERVER_LAB}{user}"), "configured twice");
}
