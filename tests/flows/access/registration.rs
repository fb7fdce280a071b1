//! REGISTER: from a direct client (RFC 3261 10.3), and from a core (TS 24.379 7.3.2).

use super::scenes::*;
use crate::lab::*;

fn with_token(register: Draft, user: &str) -> Draft {
    register.element("mcptt-access-token", &token_of(user)).element("mcptt-client-id", "handset")
}

/// A core's REGISTER about the client's own.
fn third_party(lab: &mut Lab, own: Draft) -> Draft {
    let (to, own) = (own.get("To").unwrap(), lab.address(own).to_bytes());
    let register = Draft::new("REGISTER", SERVED_PSI).header("To", &to).expires(100);
    let register =
        register.header("Contact", "<sip:scscf.ims.example>;+g.3gpp.registration-token=\"t\"");
    register.part("message/sip", &String::from_utf8(own).unwrap())
}

#[test]
fn the_200_lists_the_contact_for_as_long_as_it_is_granted() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    let listed = |seconds: u32| format!("<{}>;expires={seconds}", unit1.contact());
    lab.at(&unit1).ask(unit1.register().expires(LONGEST), 200).with("Contact", &listed(600_000));
    lab.ask(unit1.register().without("Expires"), 200).with("Contact", &listed(3600));
    lab.ask(unit1.register().header("Contact", &listed(60)), 200)
        .with("Contact", &listed(60))
        .with("Expires", "60")
        .with("P-Associated-URI", "<sip:unit1@mcptt.example>");
    lab.advance(secs(20));
    lab.ask(unit1.register().without("Contact"), 200).with("Contact", &listed(40));
    lab.ask(unit1.register().header("Contact", "*").expires(0), 200).lacks("Contact");
}

#[test]
fn a_contact_that_cannot_be_stored_gets_400() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    for contact in ["*", "nonsense", &format!("<sip:{}@127.0.0.1>", "a".repeat(1024))] {
        lab.ask_as(&unit1, unit1.register().header("Contact", contact), 400);
    }
}

#[test]
fn a_binding_follows_its_registration() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    lab.ask_as(&unit1, unit1.register().expires(100), 200);
    lab.ask_as(&unit1, unit1.authorisation("manual"), 200);
    lab.advance(secs(99));
    lab.ask_as(&unit1, unit1.register().expires(100), 200);
    lab.advance(secs(99));
    lab.reach("unit1");
    lab.advance(secs(1));
    lab.cannot_reach("unit1");
}

#[test]
fn deregistering_logs_the_client_off_though_it_shows_a_token() {
    let mut lab = Lab::server();
    let unit1 = lab.log_on("unit1");
    lab.affiliate_client(&unit1, &["police"]);
    lab.ask_as(&unit1, with_token(unit1.register(), "unit1").expires(0), 200);
    lab.cannot_reach("unit1");
    assert!(lab.owner_holds("unit1", "police").is_empty());
}

#[test]
fn a_query_logs_nobody_off() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    lab.ask_as(&unit1, unit1.authorisation("manual"), 200);
    lab.ask_as(&unit1, unit1.register().without("Contact"), 200);
    lab.reach("unit1");
}

#[test]
fn a_direct_client_may_show_its_token_as_it_registers() {
    let (mut lab, unit1) = (Lab::server(), Client::new("unit1"));
    lab.ask_as(&unit1, with_token(unit1.register(), "unit1"), 200);
    assert_eq!(lab.reach("unit1").flow.remote, unit1.address);
}

#[test]
fn a_third_party_register_authorises_the_client_whose_register_it_holds() {
    let mut lab = lab_where("unit1", "auto_affiliate = [\"sip:police@mcptt.example\"]", "");
    let own = with_token(phone().register().header("Resource-Share", "supported"), "unit1");
    for unusable in [
        own.clone().without("mcptt-client-id"),
        own.clone().without("mcptt-access-token"),
        own.clone().element("mcptt-access-token", "tok"),
    ] {
        let register = third_party(&mut lab, unusable);
        lab.ask(register, 200);
        lab.cannot_reach("unit1");
    }
    let register = third_party(&mut lab, own);
    lab.ask(register, 200).with("Expires", "100").lacks("P-Associated-URI");
    assert_eq!(lab.owner_holds("unit1", "police"), ["handset"]);
    lab.advance(secs(99));
    assert_eq!(lab.reach("unit1").request_uri(), phone().user);
    lab.advance(secs(1));
    lab.cannot_reach("unit1");
}
