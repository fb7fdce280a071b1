//! Routes by identity and domain, and the two example nodes as each other's peer.

use shall_server::SERVER_LAB;
use shall_sip::Transport;

use super::scenes::*;
use crate::lab::*;

const ROUTES: &str = r#"
[[route]]
to = ["B.example"]
address = "127.0.0.2:5060"
participating = "sip:p@servers.b.example"
controlling = "sip:c@servers.b.example"
[[route]]
to = ["sip:special@b.example"]
address = "127.0.0.1:5080"
transport = "tcp"
controlling = "sip:c2@b.example"
[[route]]
to = ["c.example", "sip:unit2@mcptt.example"]
participating = "sip:p@c.example"
controlling = "sip:c@c.example"
"#;

fn way(request: &Seen) -> String {
    format!("{} {} {}", request.request_uri(), request.flow.transport, request.flow.remote)
}

#[test]
fn a_group_is_routed_by_its_identity_then_its_domain_and_else_to_the_peer() {
    let mut lab = Lab::server_with(ROUTES);
    let unit1 = lab.log_on("unit1");
    for (group, expected) in [
        ("sip:g@b.example", "sip:c@servers.b.example UDP 127.0.0.2:5060"),
        ("sip:special@b.example", "sip:c2@b.example TCP 127.0.0.1:5080"),
        ("sip:g@c.example", "sip:c@c.example UDP 127.0.0.1:5060"),
        ("sip:g@d.example", "sip:controlling@iwf.example UDP 127.0.0.1:5060"),
    ] {
        assert_eq!(way(&lab.pass_through(&unit1, alert_of(&unit1, group), 403)), expected);
    }
}

#[test]
fn a_user_with_a_route_is_served_there_and_not_here() {
    let (mut lab, unit2) = (Lab::server_with(ROUTES), Client::new("unit2"));
    lab.ask_as(&unit2, unit2.authorisation("manual"), 403);
    let unit1 = lab.log_on("unit1");
    for (user, expected) in [
        ("unit2", "sip:p@c.example UDP 127.0.0.1:5060"),
        ("sip:special@b.example", "sip:p@servers.b.example UDP 127.0.0.2:5060"),
    ] {
        let change = unit1.affiliation_of(user, "urn:a", &[]);
        assert_eq!(way(&lab.pass_through(&unit1, change, 403)), expected);
    }
}

#[test]
fn a_routes_address_is_a_peer_and_its_dialogs_stay_with_it() {
    let mut lab = Lab::server_with(ROUTES);
    lab.move_to(Transport::Udp, "127.0.0.2:9");
    let (_, notify) = lab.subscribe(watch("radio1", "police").uri(OWNER_PSI));
    assert_eq!(notify.flow.remote.to_string(), "127.0.0.2:5060");
}

#[test]
fn an_iwf_routes_too() {
    let mut lab = Lab::with(
        "[[route]]\nto = [\"sip:unit2@mcptt.example\"]\naddress = \"127.0.0.2:5060\"\n\
         participating = \"sip:p@b.example\"",
    );
    lab.ask(alert("unit1", "ops"), 200);
    assert_eq!(way(&lab.notice("unit2")), "sip:p@b.example UDP 127.0.0.2:5060");
    assert_eq!(way(&lab.notice("unit4")), "sip:participating@mcptt.example UDP 127.0.0.1:5070");
    lab.settle();
}

/// Carries messages between the two until they rest. Gives back those for anybody else.
fn carry(server: &mut Lab, iwf: &mut Lab) -> Vec<Seen> {
    let mut rest = Vec::new();
    for _ in 0..16 {
        for seen in server.take_all() {
            match seen.flow.remote == iwf.flow.local {
                true => iwf.send_bytes(seen.text.as_bytes()),
                false => rest.push(seen),
            }
        }
        iwf.take_all().iter().for_each(|seen| server.at_peer().send_bytes(seen.text.as_bytes()));
    }
    rest
}

#[test]
fn the_two_examples_affiliate_each_others_users_and_pass_an_alert() {
    let (mut server, mut iwf) = (Lab::server(), Lab::new());
    let (unit1, unit3) = (server.log_on("unit1"), server.log_on("unit3"));
    server.affiliate_client(&unit3, &["fire"]);
    iwf.connect(&["radio1"]);
    iwf.affiliate("radio1", "police", 200);
    assert!(carry(&mut server, &mut iwf).is_empty());
    assert_eq!(server.affiliations(&unit3), ["fire affiliated"]);
    iwf.hears("radio1", "affiliated", "police");

    server.at(&unit1).send(alert_of(&unit1, "fire"));
    let seen = carry(&mut server, &mut iwf);
    let at = |client: &Client| -> Vec<_> {
        seen.iter().filter(|seen| seen.flow.remote == client.address).collect()
    };
    let ([notification], [ok, receipt]) = (&at(&unit3)[..], &at(&unit1)[..]) else {
        panic!("{seen:#?}")
    };
    notification.has("alert-ind", "true").has("mcptt-calling-user-id", "unit1");
    assert_eq!(ok.status(), Some(200));
    receipt.has("alert-ind-rcvd", "true");
    iwf.hears("radio1", "notification", "fire");
}

#[test]
fn the_two_roles_may_sit_on_two_nodes() {
    let mut participating = Lab::configured(|_| {
        let route =
            "[[route]]\nto = [\"mcptt.example\"]\ncontrolling = \"sip:controlling@iwf.example\"";
        format!("{}{route}", SERVER_LAB.split("[[group]]").next().unwrap())
    });
    // The same users and groups, with the two ends' addresses and service identities swapped.
    let mut controlling = Lab::configured(|_| {
        let (head, rest) = SERVER_LAB.split_once("[[user]]").unwrap();
        let swap =
            |text: &str, a, b| text.split(a).map(|s| s.replace(b, a)).collect::<Vec<_>>().join(b);
        format!("{}[[user]]{rest}", swap(&swap(head, "@iwf", "@mcptt"), ":5060", ":5070"))
    });
    let (unit1, unit2) = (participating.log_on("unit1"), participating.log_on("unit2"));
    participating.affiliate_client(&unit2, &["police"]);
    assert!(carry(&mut participating, &mut controlling).is_empty());
    participating.at(&unit1).send(alert_of(&unit1, "police"));
    let seen = carry(&mut participating, &mut controlling);
    let ports: Vec<_> = seen.iter().map(|seen| (seen.flow.remote.port(), seen.status())).collect();
    assert_eq!(ports, [(6002, None), (6001, Some(200)), (6001, None)]);
    seen[0].has("mcptt-calling-user-id", "unit1").has("mcptt-calling-group-id", "police");
}
