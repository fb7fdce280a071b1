//! A user profile may confine a right to one group or one user (TS 24.379 6.3.3.1.13).

use super::scenes::*;
use crate::documents::{lab_with_more, rule};

const ANN: &str = "sip:ann@mcptt.example";

/// A server where Ann's rights are for the chat group "crew", which has these keys, and not for
/// "others". Her private emergencies may go to unit1 and unit2, and her private alerts to unit1.
fn confined(keys: &str, private_target: &str) -> Lab {
    be_server();
    let uri = |name| format!("<uri-entry>{}</uri-entry>", id(name));
    let crew = format!("<entry entry-info='DedicatedGroup'>{}</entry>", uri("crew"));
    let user = |name| format!("<entry entry-info='UsePreConfigured'>{}</entry>", uri(name));
    let rights = [
        "allow-activate-emergency-alert",
        "allow-emergency-group-call",
        "allow-imminent-peril-call",
        "allow-private-call",
        "allow-emergency-private-call",
    ];
    let profile = format!(
        "<mcptt-user-profile><Status>true</Status><Common><MCPTTUserID>{}</MCPTTUserID>\
         <PrivateCall><EmergencyCall><MCPTTPrivateRecipient>{}</MCPTTPrivateRecipient>\
         </EmergencyCall></PrivateCall><MCPTT-group-call><EmergencyAlert>{crew}</EmergencyAlert>\
         <EmergencyCall><MCPTTGroupInitiation>{crew}</MCPTTGroupInitiation></EmergencyCall>\
         <ImminentPerilCall><MCPTTGroupInitiation>{crew}</MCPTTGroupInitiation></ImminentPerilCall>\
         </MCPTT-group-call></Common>\
         <OnNetwork><PrivateEmergencyAlert>{}</PrivateEmergencyAlert></OnNetwork>\
         <ruleset>{}</ruleset></mcptt-user-profile>",
        uri(ANN),
        user(private_target),
        user("unit1"),
        rule(ANN, &rights),
    );
    let members = listing("members", &[ANN]);
    let group = |name| format!("[[group]]\nid = {:?}\nkind = \"chat\"\n{members}", id(name));
    lab_with_more("users", &profile, &format!("{}{}{keys}", group("others"), group("crew")))
}

#[test]
fn a_dedicated_right_holds_in_its_group_if_that_allows_it() {
    type Request = fn(&str) -> Draft;
    let requests: [(Request, _); 3] = [
        (|group| alert(ANN, group), "allow_alerts"),
        (|group| chat(ANN, group).emergency(), "allow_emergency"),
        (|group| chat(ANN, group).imminent_peril(), "allow_imminent_peril"),
    ];
    for (request, key) in requests {
        confined(&format!("{key} = false"), "unit1").ask(request("crew"), 403);
        let mut lab = confined("", "unit1");
        lab.ask(request("others"), 403).lacks("Warning");
        lab.ask(request("crew"), 200);
        lab.settle();
    }
}

#[test]
fn a_preconfigured_right_holds_towards_its_user() {
    let call = |user| {
        let list =
            format!("<resource-lists><list><entry uri={:?}/></list></resource-lists>", id(user));
        let call = chat(ANN, user).uri(&id("private")).element("session-type", "private");
        call.part("application/resource-lists+xml", &list).emergency().with_alert()
    };
    for (user, alerts) in [("unit1", true), ("unit2", false)] {
        let mut lab = confined("", user);
        lab.ask(call("unit3"), 403).indicates(&[Emergency(false), Alert(false)]);
        let sent = lab.send(call(user));
        lab.decline(user).indicates(&[Emergency(true), Alert(alerts)]);
        lab.expect(&sent, 480);
    }
}
