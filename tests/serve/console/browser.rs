//! The console in Chromium, as an operator uses it.

use serde_json::json;

use super::chromium::Chromium;
use super::{Node, TOKEN};
use crate::gateway::{RADIO1, RADIO2};
use crate::process::eventually;

const HOSTILE: &str = "<img/src=x/onerror=alert(1)><script>alert(1)</script>";

#[test]
#[ignore = "needs Chromium"]
fn an_operator_finds_out_why_a_call_was_refused() {
    // The gateways and the talker are silent for as long as the browser takes.
    let patient = "ping_interval = \"1h\"\n[policy]\nend_of_media = \"1h\"\nstop_talking = \"1h\"";
    let mut node = Node::start(patient);
    let (mut first, mut second) = (node.api.join(RADIO1), node.api.join(RADIO2));
    node.alert("unit4", |text| text, 403);
    let ops = |radio| json!({"type": "call", "radio": radio, "group": "sip:ops@iwf.example"});
    first.order(ops(RADIO1), 202);
    let call = first.hear("call-answered")["call"].take();
    second.order(ops(RADIO2), 202);
    first.order(json!({"type": "press", "radio": RADIO1, "call": call}), 200);
    node.alert("unit1", |text| text, 200);
    (0..3).for_each(|_| drop(node.peer.accept()));
    let (mut link, media) = (node.iwf.link("UDP"), node.iwf.link("UDP"));
    for (user, group, status) in
        [("unit2", "ops", 200), ("unit3", "fire", 403), ("unit5", "ops", 403)]
    {
        link.call(user, group, &media, status);
    }

    let mut browser = Chromium::open(&format!("http://{}/", node.api.0));
    browser.see("#alarms", "alert in fire: unit1");
    browser.see(".legs .talks", "radio1 talks");
    browser.see("tbody", "sip:police@mcptt.exampleprearranged, homed elsewhere");
    browser.see("#state", "Ready");
    assert_eq!(browser.nameless_controls(), [""; 0]);
    browser.photograph("live");

    browser.press("/");
    browser.write("unit3");
    browser.press("Enter");
    browser.see("#verdict", "INVITE refused with 403 Forbidden120 user is not affiliated");
    assert_eq!(browser.evaluate("document.querySelectorAll('.case').length"), 1);
    let step = browser.see(".decider a", "TS 29.379 10.1.4.2 list 2 step 14 a");
    let rule = browser.see(".why .target code", "warning 120");
    browser.evaluate("search.value = ''; search.dispatchEvent(new Event('input'))");
    browser.see("#cases", "radio2");
    browser.photograph("console");

    browser.click(".decider a");
    browser.see("#rule[open] h2", &step);
    assert_eq!(browser.see("#rule .target code", ""), rule);
    let top =
        browser.evaluate("document.querySelector('#rule .target').getBoundingClientRect().top");
    assert!((0.0..1000.0).contains(&top.as_f64().unwrap()), "the line is at {top}");
    assert_eq!(browser.nameless_controls(), [""; 0]);
    browser.photograph("rule");
    browser.press("Escape");
    browser.see("#rule:not([open]) h2", &step);

    browser.click("li.arrow summary");
    browser.see("li.arrow pre", "INVITE sip:controlling@iwf.example SIP/2.0");
    browser.click(".ladder input");
    browser.see("li.steps .step-list a", &step);
    browser.click("[data-key=pcap]");
    let saved = || {
        std::fs::read_dir(browser.folder.path())
            .unwrap()
            .flatten()
            .find(|file| file.path().extension().is_some_and(|it| it == "pcap"))
    };
    let saved = std::fs::read(eventually(saved).expect("a download").path()).unwrap();
    assert!(String::from_utf8_lossy(&saved).contains("SIP/2.0 403 Forbidden"));

    browser.click("#to-live");
    browser.see(".calls a", "Ladder");
    browser.click(".calls a");
    browser.see(".parties", "unit2");
    browser.see(".shaft.floor", "Floor Granted");
    assert_eq!(browser.nameless_controls(), [""; 0]);
    browser.resize(1440, 1500);
    browser.set_scheme("dark");
    browser.photograph("call");
    browser.resize(420, 1400);
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth"), 420);
    browser.photograph("narrow");

    node.iwf.process.terminate();
    browser.see("#state", "No contact");
    assert_eq!(browser.complaints, [""; 0]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_asks_for_the_token_and_a_peers_text_stays_text() {
    let node = Node::start(&format!("token = \"{TOKEN}\""));
    let escaped = HOSTILE.replace('<', "&lt;");
    let edit = |text: String| {
        text.replace("Call-ID: alert-unit4", &format!("Call-ID: {HOSTILE}"))
            .replace("sip:fire@iwf.example", &escaped)
    };
    node.alert("unit4", edit, 400);

    let mut browser = Chromium::open(&format!("http://{}/console#1", node.api.0));
    browser.see("#sign-in[open]", "needs its token");
    browser.photograph("sign-in");
    browser.write("not-the-token-of-this-node");
    browser.press("Enter");
    browser.see("#sign-in[open]", "That token is wrong");
    browser.write(TOKEN);
    browser.press("Enter");
    for place in ["h1", ".facts", "#cases"] {
        browser.see(place, HOSTILE);
    }
    browser.click("li.arrow summary");
    browser.see("pre", HOSTILE);
    assert_eq!(browser.evaluate("document.querySelectorAll('body img, body script').length"), 0);
    assert_eq!(browser.complaints, [""; 0]);
    let markup = "try { document.body.innerHTML = '<b>'; 'taken' } catch { 'refused' }";
    assert_eq!(browser.evaluate(markup), "refused");
}
