//! pidf, its filter, and conference-info.

use std::time::{Duration, SystemTime};

use shall_bodies::{BodyError, Conference, Filter, MAX_ATTENDEES, Presence};

/// With a prefix, an element in the wrong namespace, an empty attribute and a stranger's element.
pub(crate) const PRESENCE: &str = r#"<p:presence xmlns:p="urn:ietf:params:xml:ns:pidf"
    xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" xmlns:v="urn:vendor" entity=" sip:g&amp;h@x ">
    <m:p-id>7&lt;</m:p-id><m:groupStatus>emergency</m:groupStatus>
    <m:additionalData groupCallOngoing="1"/><p:tuple id="t1"><p:status><p:basic>open</p:basic>
    <m:affiliation client="a" status="affiliated" expires="1970-01-01T02:00:00.5+01:00"/>
    <p:affiliation client="" group="sip:g@x" expires="1970-01-01T00:01:00"/>
    <v:affiliation client="c"/></p:status></p:tuple></p:presence>"#;

pub(crate) fn conference(attributes: &str, users: &str) -> String {
    format!(
        "<conference-info xmlns='urn:ietf:params:xml:ns:conference-info' entity='sip:g@x' \
         {attributes}>{users}</conference-info>"
    )
}

pub(crate) fn user(name: &str, status: &str) -> String {
    format!(
        "<user entity='{name}'><endpoint entity='e'><status>{status}</status></endpoint></user>"
    )
}

#[test]
fn affiliations_are_read_in_every_form() {
    let presence = Presence::parse(PRESENCE.as_bytes()).unwrap();
    assert_eq!((&*presence.entity, presence.p_id.as_deref()), ("sip:g&h@x", Some("7<")));
    assert_eq!(presence.group_status.as_deref(), Some("emergency"));
    assert_eq!(presence.call_ongoing, Some(true));
    let claims = presence.tuples[0].affiliations.iter();
    let claims: Vec<_> = claims.map(|claim| (claim.client.as_deref(), claim.expires)).collect();
    let at = |milliseconds| Some(SystemTime::UNIX_EPOCH + Duration::from_millis(milliseconds));
    assert_eq!(claims, [(Some("a"), at(3_600_500)), (None, at(60_000))]);
}

#[test]
fn an_expiry_that_is_no_date_is_refused() {
    let body = PRESENCE.replace("1970-01-01T00:01:00", "tomorrow");
    assert_eq!(Presence::parse(body.as_bytes()), Err(BodyError::NotDate));
}

#[test]
fn a_filter_is_known_by_its_paths() {
    let read = |path: &str| {
        let body = format!(
            "<filter-set><filter><what><include>{path}</include></what></filter></filter-set>"
        );
        Filter::parse(body.as_bytes()).unwrap()
    };
    assert_eq!(read("//presence/tuple [ @id = 'sip:a@x' ]").tuple(), Some("sip:a@x"));
    assert_eq!(read("//presence/tuple[@id='sip:a@x").tuple(), None);
    let data = read("//p:presence/p:additionalData/@p:groupCallOngoing");
    assert!(data.names("groupCallOngoing") && !data.names("group") && data.tuple().is_none());
    assert!(!read("//p:tuple[@id='sip:a/affiliation']").names("affiliation"));
    let own = Filter::for_tuple("sip:a&b@x");
    assert_eq!(Filter::parse(own.write().as_bytes()).unwrap().tuple(), Some("sip:a&b@x"));
}

#[test]
fn partial_documents_change_the_state_and_a_gap_shows() {
    let mut state = Conference::default();
    let mut apply = |attributes: &str, users: String| {
        let kind = if attributes.contains("partial") { "partial" } else { "full" };
        let body = conference(attributes, &format!("<users state='{kind}'>{users}</users>"));
        let in_step = state.apply(&Conference::parse(body.as_bytes()).unwrap());
        let users = state.users.iter().map(|u| format!("{} {}", u.entity, u.status.unwrap_or("?")));
        (in_step, users.collect::<Vec<_>>().join(", "))
    };
    let first = user("a", "connected") + &user("b", "asleep");
    assert_eq!(apply("version='1'", first), (true, "a connected, b ?".into()));
    let second = user("b", "on-hold") + "<user entity='a' state='deleted'/>";
    assert_eq!(apply("state='partial' version='2'", second), (true, "b on-hold".into()));
    let old = user("a", "connected");
    assert_eq!(apply("state='partial' version='2'", old), (true, "b on-hold".into()));
    assert!(!apply("state='partial' version='4'", user("c", "alerting")).0);
    let crowd = (0..2 * MAX_ATTENDEES).map(|n| user(&n.to_string(), "connected")).collect();
    assert_eq!(apply("version='5'", crowd).1.split(", ").count(), MAX_ATTENDEES);
}
