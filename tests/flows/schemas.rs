//! The XML bodies that the IWF sends, against 3GPP's schemas.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::lab::*;

/// `LOCATION` as real peers may write it: no namespace or a prefix, bare values, another order,
/// and an unknown element.
const SLOPPY_LOCATIONS: [&str; 2] = [
    "<location-info><Report ReportType=\"Emergency\"><CurrentLocation><CurrentCoordinate>\
     <latitude>7654321</latitude><longitude>1234567</longitude><height>3</height>\
     </CurrentCoordinate></CurrentLocation><TriggerId>t</TriggerId></Report></location-info>",
    "<l:location-info xmlns:l=\"urn:3gpp:ns:mcpttLocationInfo:1.0\"><l:Report><l:CurrentLocation>\
     <l:CurrentCoordinate><l:longitude type=\"Normal\">1234567</l:longitude>\
     <l:latitude><l:threebytes>7654321</l:threebytes></l:latitude>\
     </l:CurrentCoordinate></l:CurrentLocation></l:Report></l:location-info>",
];

fn play_alerts(lab: &mut Lab) {
    for location in SLOPPY_LOCATIONS {
        lab.ask(alert("unit1", "ops").part(LOCATION_TYPE, location), 200);
        lab.notice("unit2").details_the_alert();
        lab.settle();
    }
    for (request, status) in [
        (alert("unit1", "ops"), 200),
        (alert("unit3", "fire").with_alert(), 200),
        (alert("unit4", "ops"), 403),
        (alert_cancellation("unit4", "ops"), 403),
        (alert_cancellation("unit2", "ops").originated_by("unit1"), 200),
    ] {
        lab.ask(request, status);
        lab.settle();
    }
}

fn play_calls(lab: &mut Lab) {
    let (first, second) = lab.ordinary_call();
    lab.ask(chat("unit4", "ops").emergency(), 403);
    lab.ask(chat("unit4", "ops").imminent_peril(), 403);
    for reinvite in [
        first.reinvite().imminent_peril(),
        second.reinvite().imminent_peril(),
        first.reinvite().ending_peril(),
        first.reinvite().imminent_peril(),
        first.reinvite().emergency().with_alert(),
        second.reinvite().emergency().with_alert(),
        second.reinvite().imminent_peril().priority(EMERGENCY),
        second.reinvite().ending_emergency().ending_alert().originated_by("unit1"),
        first.reinvite().emergency(),
    ] {
        lab.change(reinvite);
        lab.settle();
    }
    lab.ask(alert_cancellation("unit4", "ops").ending_emergency(), 403);
    lab.ask(alert_cancellation("unit2", "ops").ending_emergency().originated_by("unit1"), 200);
    lab.settle();
    lab.upgrade(first.reinvite().emergency(), &second);
    lab.advance(secs(TNG2));
    lab.settle();
    let sloppy = "<mcpttinfo><mcptt-Params><alert-ind>0</alert-ind><other/>\
        <mcptt-calling-user-id>tel:+15550100</mcptt-calling-user-id></mcptt-Params></mcpttinfo>";
    lab.ask(first.request("BYE").part(INFO_TYPE, sloppy), 200);
    lab.settle();
}

pub(crate) fn validate(body: &str, schema: &str) {
    let schema = format!("{}/../shared/schemas/{schema}", env!("CARGO_MANIFEST_DIR"));
    let mut xmllint = Command::new("xmllint")
        .args(["--nonet", "--noout", "--schema", &schema, "-"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("xmllint is installed");
    xmllint.stdin.take().unwrap().write_all(body.as_bytes()).unwrap();
    let output = xmllint.wait_with_output().unwrap();
    assert!(output.status.success(), "{}\n{body}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn every_xml_body_that_we_send_is_valid() {
    let mut lab = Lab::timed();
    play_alerts(&mut lab);
    play_calls(&mut lab);
    for (kind, schema) in [(INFO_TYPE, "mcptt-info.xsd"), (LOCATION_TYPE, "location-info.xsd")] {
        let bodies: BTreeSet<_> = lab.history.iter().filter_map(|seen| seen.part(kind)).collect();
        assert!(bodies.len() > 1, "the flows should send several {kind} bodies");
        for body in bodies {
            validate(body, schema);
        }
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn every_event_body_that_we_send_is_valid_but_for_its_tuple_ids() {
    let mut lab = Lab::new();
    let (first, _) = lab.emergency_call();
    lab.subscribe(watch_call(&first));
    lab.subscribe(watch("unit3", "ops"));
    lab.subscribe(watch_data("unit1", "ops", &[STATUS_PATH, CALL_PATH, MEMBERS_PATH]));
    lab.join_police(LONGEST_DATE);
    lab.subscribe(watch_radio("unit1", "radio1"));
    for (kind, schema) in [(PIDF_TYPE, "pidf.xsd"), (CONFERENCE_TYPE, "conference-info.xsd")] {
        let bodies: Vec<_> = lab.history.iter().filter_map(|seen| seen.part(kind)).collect();
        assert!(!bodies.is_empty(), "the flows should send {kind}");
        // TS 24.379 9.3.1.2 puts URIs where pidf has an xs:ID, which allows no `:` or `@`.
        for body in bodies {
            validate(&body.replace(" id=\"sip:", " id=\"").replace('@', "."), schema);
        }
    }
}
