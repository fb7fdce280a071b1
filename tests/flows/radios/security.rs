//! Security data both ways (TS 29.379 14), and bodies that are protected (6.8).

use super::scenes::*;

const DATA_TYPE: &str = "application/vnd.3gpp.interworking-data";
/// Table 14.2.1-1: the message type, P25, and a binary payload of three octets.
const MESSAGE: &str = "\x01\x01\x78\x00\x04\x02key";

fn send_key(scene: &mut Scene, user: &str, key: &[u8]) -> u64 {
    let details = Details { security_data: Some(key.to_vec().into()), ..Details::default() };
    scene.order("radio1", Action::SendSecurityData { user: identity(user) }, details)
}

fn for_radio(radio: &str, content: &str) -> Draft {
    message("unit1", radio).uri(&id("participating")).part(DATA_TYPE, content)
}

#[test]
fn a_radios_key_goes_to_the_participating_function_of_its_user() {
    let tetra = "[policy]\nlmr_network = \"TETRA\"\nlmr_key_manager = \"sip:k@x\"";
    let with_manager = "\x01\x02\x7d\x00\x07sip:k@x\x78\x00\x04\x02key";
    for (policy, content, status) in [("", MESSAGE, 200), (tetra, with_manager, 404)] {
        let mut scene = Scene::with(POLICE, policy);
        let order = send_key(&mut scene, "unit1", b"key");
        let request = scene.expect_for("unit1", "MESSAGE");
        assert_eq!(request.request_uri(), "sip:participating@mcptt.example");
        assert_eq!(request.asks_for_mcptt().by("radio1").part(DATA_TYPE), Some(content));
        scene.decide(&Asked { order, request }, status, |answer| answer);
    }
}

#[test]
fn a_key_for_a_radio_reaches_its_gateway() {
    let mut scene = Scene::new(POLICE);
    let with_extras =
        "\x01\x02\x7d\x00\x01k\x21\x01?\x7a\x00\x00\x78\x00\x04\x02key\x78\x00\x01\x02";
    for content in [MESSAGE, with_extras] {
        scene.ask(for_radio("radio1", content), 200);
        let news = scene.news("radio1", "security-data");
        assert_eq!(news.from, Some(identity("unit1")));
        assert_eq!(news.details.security_data.unwrap(), "key");
    }
}

#[test]
fn any_octets_pass_between_two_radios_as_long_as_they_fit() {
    let mut scene = Scene::new(POLICE);
    scene.connect(&["radio2"]);
    let key: Vec<u8> = (0..=255).chain(*b"\r\n").collect();
    let order = send_key(&mut scene, "radio2", &key);
    scene.outcome(order, 200);
    assert_eq!(scene.news("radio2", "security-data").details.security_data.unwrap(), key);
    let order = send_key(&mut scene, "radio2", &vec![0; 65535]);
    scene.outcome(order, 413);
}

#[test]
fn a_key_that_cannot_be_read_or_delivered_is_refused() {
    let mut scene = Scene::new(POLICE);
    scene.ask(for_radio("unit2", MESSAGE), 404);
    scene.ask(for_radio("radio2", MESSAGE), 480);
    scene.ask(for_radio("radio1", &MESSAGE.replace('\x02', "\x01")), 400);
    for length in 1..MESSAGE.len() {
        scene.ask(for_radio("radio1", &MESSAGE[..length]), 400);
    }
}

#[test]
fn a_protected_request_gets_the_warning_for_its_kind_and_is_not_acted_on() {
    let (unsigned, unread) =
        ("139 integrity protection check failed", "140 unable to decrypt XML content");
    let cases: [(Edit, _); 4] = [
        (|r| r.part("application/vnd.3gpp.mcptt-signed+xml", "<signatures/>"), unsigned),
        (|r| r.element("anyExt", "<Signature/>"), unsigned),
        (|r| r.part(LOCATION_TYPE, &LOCATION.replace("threebytes", "EncryptedData")), unread),
        (
            |r| {
                let entry = "<entry uri=\"sip:AAAA;iv=BB@mc1-encryption.3gppnetwork.org\"/>";
                let list = format!("<resource-lists><list>{entry}</list></resource-lists>");
                r.part("application/resource-lists+xml", &list)
            },
            unread,
        ),
    ];
    for (protect, warning) in cases {
        let mut scene = Scene::new(POLICE);
        let (call, leg) = (scene.in_call(&[]), scene.join("unit1", "ops"));
        for request in [
            scene.notification(&[]),
            scene.invitation(),
            call.leg.request("INVITE").sdp(OFFER),
            call.leg.request("INFO").header("Info-Package", "g.3gpp.mcptt-info"),
            leg.reinvite(),
            alert("unit1", "ops"),
        ] {
            scene.ask(protect(request.indicating(ALARM)), 403).warns(warning);
        }
        scene.states_are("");
    }
}
