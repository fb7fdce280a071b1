//! `[media]` and `[[link]]`.

use shall_server::{Config, LAB, SERVER_LAB};

const REFLECTOR: &str = "[[link]]\nprotocol = \"svxreflector\"\nradio = \"sip:radio1@iwf.example\"\n\
    group = \"sip:fire@iwf.example\"\naddress = \"192.0.2.1:5300\"\ncallsign = \"IWF\"\nkey = \"hunter2\"\n";
const USRP: &str = "[[link]]\nprotocol = \"usrp\"\nradio = \"sip:radio2@iwf.example\"\n\
    group = \"sip:ops@iwf.example\"\naddress = \"192.0.2.1:32001\"\nlisten = \"192.0.2.2:34001\"\n";

fn parse(text: &str) -> Result<Config, String> {
    Config::parse("f.toml", text.as_bytes()).map_err(|error| error.to_string())
}

fn ports(keys: &str) -> Result<Vec<(u16, u16)>, String> {
    let config = parse(&LAB.replace("[media]", &format!("[media]\n{keys}")))?;
    Ok(config.engine.media.ports.iter().map(|pair| (pair.speech, pair.floor)).collect())
}

#[test]
fn the_ports_are_the_named_pair_and_then_those_of_the_range() {
    let default = ports("").unwrap();
    assert_eq!((&default[..2], default.len()), (&[(40_000, 40_002), (16_384, 16_386)][..], 64));
    assert_eq!(ports("ports = \"2001-2011\"").unwrap(), [(2002, 2004), (2006, 2008)]);
    assert_eq!(ports("ports = \"65532-65535\"").unwrap(), [(65_532, 65_534)]);
    let named = "speech_port = 2002\nfloor_port = 9\nports = \"2000-2007\"";
    assert_eq!(ports(named).unwrap(), [(2002, 9), (2004, 2006)]);
}

#[test]
fn ports_that_cannot_work_are_a_mistake() {
    for range in ["2000", "2000-2002", "3000-2000", "0-100", "1024-65535", "65533-70000"] {
        assert!(ports(&format!("ports = \"{range}\"")).unwrap_err().contains("`ports` is a range"));
    }
    assert!(ports("speech_port = 40002").unwrap_err().contains("must differ"));
}

#[test]
fn only_the_link_of_a_chat_group_joins_and_no_key_can_be_printed() {
    let config = parse(&format!("{LAB}{REFLECTOR}{USRP}")).unwrap();
    assert_eq!(Vec::from_iter(config.links.iter().map(|link| link.joins)), [false, true]);
    assert!(!format!("{config:?}").contains("hunter2"));
}

#[test]
fn a_key_may_be_in_a_file_beside_the_configuration() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("svx.key"), "hunter2\r\n").unwrap();
    let text = format!("{LAB}{}", REFLECTOR.replace("key = \"hunter2\"", "key_file = \"svx.key\""));
    let config = Config::parse(folder.path().join("f.toml"), text.as_bytes()).unwrap();
    assert_eq!(config.links, parse(&format!("{LAB}{REFLECTOR}")).unwrap().links);
}

#[test]
fn each_mistake_in_a_link_is_named_and_none_quotes_a_key() {
    for (from, to, complaint) in [
        ("radio1@iwf", "unit1@mcptt", "no [[user]] with `radio = true`"),
        ("radio2", "radio1", "has a link already"),
        ("fire", "pair", "no group with the member"),
        ("192.0.2.1:5300", "0.0.0.0:5300", "the peer's own IP address"),
        ("callsign = \"IWF\"", "", "needs `callsign`"),
        ("\"IWF\"", "\"I W F\"", "a callsign is"),
        ("\"hunter2\"", "[\"hunter2\"]", "a key is one line"),
        ("key = ", "key_file = \"k\"\nkey = ", "either `key` or `key_file`"),
        ("key = \"hunter2\"", "key_file = \"missing\"", "cannot read"),
        ("key = ", "join = true\nkey = ", "`join` is for a chat group"),
        ("key = ", "any_port = true\nkey = ", "are for USRP"),
        ("listen = ", "key = \"hunter2\"\nlisten = ", "USRP has no login"),
        ("listen = ", "# ", "needs `listen`"),
        ("192.0.2.2:34001", "192.0.2.1:32001", "must differ from `address`"),
    ] {
        let error =
            parse(&(LAB.to_owned() + &[REFLECTOR, USRP].concat().replace(from, to))).unwrap_err();
        assert!(error.contains(complaint) && !error.contains("hunter2"), "{to}: {error}");
    }
    assert!(parse(&format!("{SERVER_LAB}{USRP}")).unwrap_err().contains("only an IWF"));
}
