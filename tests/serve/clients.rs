//! The example MCPTT server, and a direct client with a token from `shall token`.

use crate::iwf::{Iwf, shall};
use crate::link::Link;

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/mcptt-server.toml");
const UNIT1: &str = "sip:unit1@mcptt.example";

fn info(elements: &str) -> String {
    format!("<mcpttinfo><mcptt-Params>{elements}</mcptt-Params></mcpttinfo>")
}

#[test]
fn a_client_registers_with_an_issued_token_and_is_reached_on_its_own_link() {
    let token = String::from_utf8(shall().args(["token", UNIT1]).output().unwrap().stdout).unwrap();
    let mut peer = Link::udp("127.0.0.1");
    let flags = ["serve", EXAMPLE, "--sip", "127.0.0.1:0", "--peer", &peer.local().to_string()];
    let server = Iwf::start(shall().args(flags));
    peer.aim(server.address);
    let kind = "Content-Type: application/vnd.3gpp.mcptt-info+xml\r\n";
    for transport in ["UDP", "TCP"] {
        let mut client = server.link(transport);
        let body = info(&format!(
            "<mcptt-access-token>{token}</mcptt-access-token><mcptt-client-id>c</mcptt-client-id>"
        ));
        let headers = format!("Contact: <sip:handset@{}>\r\n{kind}", client.local());
        let register = client.request("REGISTER", transport, &headers, &body);
        client
            .send(register.replace("sip:controlling@iwf.example", UNIT1).replacen("unit1@", "", 1));
        client.expect(200, transport);

        let body = info(&format!(
            "<mcptt-request-uri>{UNIT1}</mcptt-request-uri><alert-ind>1</alert-ind>"
        ));
        let notice = peer.request("MESSAGE", transport, kind, &body);
        peer.send(notice.replace("controlling@iwf", "participating@mcptt"));
        assert!(client.accept().starts_with("MESSAGE sip:handset@127.0.0.1:"));
        peer.expect(200, transport);
    }
}

#[test]
fn no_token_is_issued_for_a_user_who_is_not_served() {
    let output =
        shall().args(["token", "sip:radio1@iwf.example", "--config", EXAMPLE]).output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    assert!(String::from_utf8_lossy(&output.stderr).contains("serves no user"));
}
