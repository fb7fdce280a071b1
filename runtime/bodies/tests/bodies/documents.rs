//! mcptt-info, location-info and resource-lists, and the XML beneath them.

use shall_bodies::{BodyError, Location, MAX_DEPTH, MAX_NAMESPACE, McpttInfo, ResourceLists};

use crate::{LOCATION, info};

fn value(document: impl AsRef<[u8]>, name: &str) -> Option<String> {
    McpttInfo::parse(document.as_ref()).unwrap().get(name).map(Into::into)
}

#[test]
fn a_value_may_be_wrapped_or_bare() {
    for uri in ["sip:unit1@mcptt.example", "tel:+15550100"] {
        for element in [
            format!("<originated-by type=\"Normal\"><mcpttURI>{uri}</mcpttURI></originated-by>"),
            format!("<originated-by>\n <mcpttURI> {uri}\n</mcpttURI>\n</originated-by>"),
            format!("<originated-by><mcpttString><![CDATA[{uri}]]></mcpttString></originated-by>"),
            format!("<originated-by type='Normal'>{uri}<!-- bare --></originated-by>"),
        ] {
            assert_eq!(value(info(&element), "originated-by").unwrap(), uri, "{element}");
        }
    }
}

#[test]
fn a_boolean_may_be_a_digit() {
    for (text, meaning) in [("1", "true"), ("0", "false"), (" TRUE ", "true"), ("false", "false")] {
        for content in [text.into(), format!("<mcpttBoolean>{text}</mcpttBoolean>")] {
            let document = info(&format!("<alert-ind>{content}</alert-ind>"));
            assert_eq!(value(document, "alert-ind").unwrap(), meaning);
        }
    }
}

#[test]
fn any_prefix_or_none_will_do_with_or_without_a_declaration() {
    let bare = "<mcpttinfo><mcptt-Params><alert-ind>1</alert-ind></mcptt-Params></mcpttinfo>";
    let prefixed = bare.replace('<', "<m:").replace("<m:/", "</m:");
    let declared = prefixed.replacen('>', " xmlns:m='urn:3gpp:ns:mcpttInfo:1.0'>", 1);
    for document in [bare, &declared, &format!("\r\n<?xml version=\"1.0\"?>\r\n{declared}")] {
        assert_eq!(value(document, "alert-ind").unwrap(), "true", "{document}");
    }
}

#[test]
fn unknown_empty_and_encrypted_elements_hide_nothing_else() {
    let document = info(
        "<v:alert-ind xmlns:v='urn:vendor'>1</v:alert-ind><novel><a/></novel>\
         <mcptt-client-id><mcpttString/></mcptt-client-id><alert-ind>0</alert-ind>\
         <mc-org type='Encrypted'>AAAA</mc-org><anyExt><request-type>r</request-type></anyExt>",
    );
    let info = McpttInfo::parse(document.as_bytes()).unwrap();
    let values = ["alert-ind", "mcptt-client-id", "mc-org", "request-type"].map(|n| info.get(n));
    assert_eq!(values, [Some("false"), None, None, Some("r")]);
}

#[test]
fn of_repeated_elements_the_first_counts_but_no_alert_is_lost() {
    let document = info(
        "<mc-org>a</mc-org><alert-ind>0</alert-ind><mc-org>b</mc-org><alert-ind>1</alert-ind>",
    );
    assert_eq!(value(&document, "mc-org").unwrap(), "a");
    assert_eq!(value(&document, "alert-ind").unwrap(), "true");
}

#[test]
fn what_came_bare_and_out_of_order_is_written_in_the_strict_form() {
    let loose = info("<alert-ind>1</alert-ind><session-type>chat</session-type>");
    let strict = info(
        "<session-type>chat</session-type>\
         <alert-ind type=\"Normal\"><mcpttBoolean>true</mcpttBoolean></alert-ind>",
    );
    let written = McpttInfo::parse(loose.as_bytes()).unwrap().write();
    assert_eq!(written, format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n{strict}"));
}

#[test]
fn the_encoding_is_the_marked_or_declared_one_and_never_guessed() {
    let document = info("<mc-org>Zürich</mc-org>");
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let marked = format!("\u{feff}{document}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        latin(&format!("<?xml version='1.0' encoding='ISO-8859-1'?>{document}")),
    ] {
        assert_eq!(value(bytes, "mc-org").unwrap(), "Zürich");
    }
    assert_eq!(McpttInfo::parse(&latin(&document)), Err(BodyError::Xml("not valid UTF-8".into())));
}

#[test]
fn the_limits_are_exact() {
    let nested = |n: usize| info(&format!("{}{}", "<a>".repeat(n - 2), "</a>".repeat(n - 2)));
    assert!(McpttInfo::parse(nested(MAX_DEPTH).as_bytes()).is_ok());
    assert_eq!(McpttInfo::parse(nested(MAX_DEPTH + 1).as_bytes()), Err(BodyError::TooDeep));
    let named = |length| info(&format!("<a xmlns='{}'/>", "n".repeat(length)));
    assert!(McpttInfo::parse(named(MAX_NAMESPACE).as_bytes()).is_ok());
    assert_eq!(
        McpttInfo::parse(named(MAX_NAMESPACE + 1).as_bytes()),
        Err(BodyError::LongNamespace)
    );
}

#[test]
fn every_document_refuses_a_dtd_and_the_wrong_root() {
    let dtd = b"<!DOCTYPE a []><a/>";
    assert_eq!(Location::parse(dtd), Err(BodyError::Dtd));
    assert_eq!(ResourceLists::parse(dtd), Err(BodyError::Dtd));
    assert_eq!(McpttInfo::parse(dtd), Err(BodyError::Dtd));
    assert_eq!(McpttInfo::parse(LOCATION.as_bytes()), Err(BodyError::WrongRoot("mcpttinfo")));
}

#[test]
fn a_loose_location_loses_nothing() {
    let location = Location::parse(LOCATION.as_bytes()).unwrap();
    assert_eq!(location.coordinate(), Some((1_234_567, 7_654_321)));
    let written = location.write();
    for part in [
        r#"<Report ReportID="r&amp;1" ReportType="Emergency"><TriggerId>t1</TriggerId>"#,
        r#"<SaId TriggerId="t2">513</SaId>"#,
        r#"<MbsfnAreaId TriggerId="">9</MbsfnAreaId>"#,
        r#"<anyExt><floor xmlns="urn:vendor" level="3">third</floor><NeighbouringEcgi>no cell<"#,
    ] {
        assert!(written.contains(part), "{part} is not in {written}");
    }
}

#[test]
fn a_coordinate_out_of_range_is_no_place_and_no_error() {
    let location = Location::parse(LOCATION.replace("7654321", "16777216").as_bytes()).unwrap();
    assert_eq!(location.coordinate(), None);
    assert!(location.write().contains("16777216"));
}

#[test]
fn a_namespace_is_escaped_once() {
    let location = Location::parse(LOCATION.replace("urn:vendor", "urn:v?a&amp;b").as_bytes());
    assert!(location.unwrap().write().contains(r#"<floor xmlns="urn:v?a&amp;b""#));
}

#[test]
fn recipients_come_from_every_list_in_order() {
    let document = "<r:resource-lists xmlns:r='urn:ietf:params:xml:ns:resource-lists'><r:list>\
        <r:entry uri='sip:a@h'><r:display-name>A</r:display-name></r:entry>\
        <r:list><r:entry uri=' tel:+1 '/></r:list><r:entry/></r:list>\
        <r:list><r:entry uri='sip:b@h?x=1&amp;y=2'/></r:list></r:resource-lists>";
    let lists = ResourceLists::parse(document.as_bytes()).unwrap();
    assert_eq!(lists.uris, ["sip:a@h", "tel:+1", "sip:b@h?x=1&y=2"]);
}

#[test]
fn a_floor_request_is_read_back_and_its_numbers_are_checked() {
    let request = shall_bodies::FloorRequest {
        dual: true,
        ssrc: u32::MAX,
        priority: 200,
        user: "sip:unit1@mcptt.example".into(),
        queueing: true,
        participant_type: "dispatcher".into(),
        references: vec![7, 3],
        indicator: 0x8000,
    };
    let parse = |text: String| shall_bodies::FloorRequest::parse(text.as_bytes());
    assert_eq!(parse(request.write()).as_ref(), Ok(&request));
    assert!(parse(request.write().replace(">200<", ">256<")).is_err());
    assert!(parse(request.write().replace("user-id", "someone")).is_err());
}
