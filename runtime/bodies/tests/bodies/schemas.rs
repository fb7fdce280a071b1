//! What we write, judged by xmllint against the published schemas.

use std::io::Write;
use std::process::{Command, Stdio};

use shall_bodies::{Conference, FloorRequest, Location, McpttInfo, Presence, ResourceLists};

use crate::events::{PRESENCE, conference, user};
use crate::{LOCATION, info, shared};

/// xmllint's complaint, if it has one.
fn validate(schema: &str, document: &str) -> Result<(), String> {
    let mut command = Command::new("xmllint");
    command.args(["--nonet", "--noout", "--schema"]).arg(shared(&format!("schemas/{schema}.xsd")));
    let mut child = command.arg("-").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(document.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    // A misused namespace is an error that leaves the exit status at 0.
    let is_valid = output.status.success() && !complaint.contains("error");
    if is_valid { Ok(()) } else { Err(format!("{complaint}{document}")) }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn mcptt_info_with_every_element_is_valid() {
    let mut full = McpttInfo::default();
    assert_eq!(validate("mcptt-info", &full.write()), Ok(()));
    for (names, value) in [
        ("request-type mcptt-client-id associated-group-id floor-state mc-org", "<a>&\"\0]]>"),
        ("alert-ind-rcvd broadcast-ind imminentperil-ind alert-ind emergency-ind required", "true"),
        ("originated-by mcptt-calling-group-id mcptt-called-party-id", "sip:a&b@mcptt.example"),
        ("mcptt-calling-user-id mcptt-request-uri", "tel:+15550100"),
        ("session-type mcptt-access-token", "chat"),
    ] {
        names.split(' ').for_each(|name| full.set(name, value.into()));
    }
    assert_eq!(validate("mcptt-info", &full.write()), Ok(()));
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn a_peers_invalid_mcptt_info_is_written_valid() {
    let loose = info(
        "<novel>1</novel><mcpttinfo>x</mcpttinfo><alert-ind>1</alert-ind><required>0</required>",
    );
    assert!(validate("mcptt-info", &loose).is_err());
    assert_eq!(
        validate("mcptt-info", &McpttInfo::parse(loose.as_bytes()).unwrap().write()),
        Ok(())
    );
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn every_location_is_written_valid() {
    assert_eq!(validate("location-info", &Location::unknown().write()), Ok(()));
    for loose in [
        LOCATION.into(),
        LOCATION.replace("7654321", "-1"),
        LOCATION.replace("v:floor", "xml:floor"),
        LOCATION.replace("v:floor", "location-info"),
        LOCATION.replace("Report ", "Request ").replace("/Report", "/Request"),
        "<location-info/>".into(),
    ] {
        let written = Location::parse(loose.as_bytes()).unwrap().write();
        assert_eq!(validate("location-info", &written), Ok(()));
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn resource_lists_are_valid() {
    for uris in [vec![], vec!["sip:a&b@mcptt.example".into(), "tel:+15550100".into()]] {
        assert_eq!(validate("resource-lists", &ResourceLists { uris }.write()), Ok(()));
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn a_floor_request_is_valid() {
    let user = "sip:a&b@mcptt.example".into();
    let request = FloorRequest { user, references: vec![1, u32::MAX], ..Default::default() };
    assert_eq!(validate("floor-request", &request.write()), Ok(()));
}

/// pidf.xsd lets any extension pass, so each of ours is also judged alone.
#[test]
#[ignore = "needs ../shared and xmllint"]
fn pidf_and_its_extension_are_valid() {
    let written = Presence::parse(PRESENCE.as_bytes()).unwrap().write();
    assert_eq!(validate("pidf", &written), Ok(()));
    for (start, end) in [("<affiliation ", "/>"), ("<p-id ", "</p-id>")] {
        assert!(written.contains(start));
        for rest in written.split(start).skip(1) {
            let element = [start, rest.split(end).next().unwrap(), end].concat();
            assert_eq!(validate("presence-extension", &element), Ok(()));
        }
    }
}

/// TS 24.379 9.3.1.2 puts a URI where RFC 3863 has an `xs:ID`. Peers look for that URI.
#[test]
#[ignore = "needs ../shared and xmllint"]
fn an_mcptt_id_is_no_valid_tuple_id_and_nothing_else_is_wrong() {
    let written = Presence::parse(PRESENCE.replace("t1", "sip:a@x").as_bytes()).unwrap().write();
    let complaint = validate("pidf", &written).unwrap_err();
    assert_eq!(complaint.matches("validity error").count(), 1, "{complaint}");
    assert!(complaint.contains("'sip:a@x' is not a valid value of the atomic type 'xs:ID'"));
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn a_peers_conference_info_is_written_valid() {
    let users = user("sip:a&amp;b@x", "on-hold") + &user("tel:+15550100", "asleep");
    for users in [String::new(), format!("<users>{users}<user entity='sip:c@x'/></users>")] {
        let written = Conference::parse(conference("", &users).as_bytes()).unwrap().write();
        assert_eq!(validate("conference-info", &written), Ok(()));
    }
}
