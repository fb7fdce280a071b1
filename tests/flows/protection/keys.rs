//! The `[[xml_key]]` tables of the configuration.

use shall_server::{Config, LAB, SERVER_LAB};

const SECRET: &str = "00112233445566778899aabbccddeeff";
const TABLE: &str = "\n[[xml_key]]\nid = 1\nfile = \"spk.key\"\n";

/// What the configuration shows of itself, or its mistakes.
fn read(lab: &str, tables: &str, key: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("spk.key"), key).unwrap();
    let config = Config::parse(folder.path().join("iwf.toml"), format!("{lab}{tables}").as_bytes());
    config.map(|config| format!("{:?}", config.engine.keys)).map_err(|error| error.to_string())
}

#[test]
fn a_key_is_read_as_an_editor_saves_it_and_is_never_shown() {
    for key in [SECRET.into(), format!("\u{feff}{}\r\n", SECRET.to_uppercase())] {
        assert_eq!(read(LAB, TABLE, &key).unwrap(), "[Key(0x00000001)]");
    }
}

#[test]
fn mistakes_are_named_without_the_secret() {
    for (lab, tables, key, mistake) in [
        (LAB, TABLE.into(), &SECRET[1..], "a key is 32 hexadecimal digits"),
        (LAB, TABLE.replace("spk", "other"), SECRET, "cannot read"),
        (LAB, TABLE.repeat(2), SECRET, "another key has this id"),
        (SERVER_LAB, TABLE.into(), SECRET, "only an IWF"),
    ] {
        let said = read(lab, &tables, key).unwrap_err();
        assert!(said.contains(mistake) && !said.contains(&SECRET[1..]), "{said}");
    }
}
