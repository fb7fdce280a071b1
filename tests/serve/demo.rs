//! `shall demo`, in a folder with no files.

use crate::iwf::shall;

const SERVER: &str = include_str!("../../examples/demo/server.toml");
const IWF: &str = include_str!("../../examples/demo/iwf.toml");

/// The exit status and both outputs, with `config` as the file "own.toml".
fn demo(arguments: &[&str], config: Option<String>) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    config.iter().for_each(|text| std::fs::write(folder.path().join("own.toml"), text).unwrap());
    let output = shall().arg("demo").args(arguments).current_dir(&folder).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code(), out, err)
}

#[test]
fn all_four_scenes_go_right_and_show_their_steps() {
    let (status, out, err) = demo(&[], None);
    assert_eq!((status, &*err), (Some(0), ""), "{out}");
    let mut rest = &out[..];
    for text in [
        "1. A group call",
        "10.1.1.4.2:",
        "radio1 hears unit1: 4",
        "unit1 hears radio1: 4",
        "2. An emergency",
        "EMERGENCY by radio1",
        "3. An alert",
        "12.1.3.1:",
        "ALERT by unit2 at 43.6169 7.0521",
        "4. A temporary group",
        "unit1 hears radio2: 4",
        "All went right.",
    ] {
        rest =
            rest.split_once(text).unwrap_or_else(|| panic!("no {text:?} in its place:\n{out}")).1;
    }
    assert!(out.lines().count() < 200, "{out}");
}

#[test]
fn with_steps_each_one_has_its_rule() {
    let (status, out, _) = demo(&["alert", "--steps"], None);
    assert_eq!(status, Some(0), "{out}");
    assert!(out.contains("TS 24.379 12.1.1.3 step 1: yes  rules/24.379/12.1.1-"), "{out}");
    assert!(!out.contains("A group call"));
}

#[test]
fn it_fails_with_the_reason_when_a_node_refuses() {
    let no_rights = IWF.replace("[\"everything\"]", "[]");
    let police = "id = \"sip:police@mcptt.example\"";
    let silenced =
        SERVER.replace(police, &format!("{police}\nreceive_only = [\"sip:radio1@iwf.example\"]"));
    for (arguments, config, reason) in [
        (["alert", "--iwf", "own.toml"], no_rights, "radio1's order \"radio-alert\" failed: 403"),
        (
            ["call", "--server", "own.toml"],
            silenced,
            "radio1 expected \"floor-granted\", and was told",
        ),
    ] {
        let (status, out, err) = demo(&arguments, Some(config));
        assert_eq!(status, Some(1), "{out}{err}");
        assert!(err.contains(&format!("The demo failed in scene 1: {reason}")), "{err}");
        assert!(!out.contains("All went right"));
    }
}
