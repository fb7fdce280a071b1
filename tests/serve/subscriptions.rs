//! A subscription over sockets, whose dates come from the machine's calendar.

use crate::iwf::Iwf;

const BODY: &str = "--b\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n\
    <mcpttinfo><mcptt-Params><mcptt-request-uri>sip:ops@iwf.example</mcptt-request-uri>\
    <mcptt-calling-user-id>sip:unit1@mcptt.example</mcptt-calling-user-id></mcptt-Params></mcpttinfo>\r\n\
    --b\r\nContent-Type: application/simple-filter+xml\r\n\r\n\
    <filter-set><filter><what><include>//tuple[@id='sip:unit1@mcptt.example']</include></what>\
    </filter></filter-set>\r\n--b--\r\n";

#[test]
fn an_affiliation_expires_136_years_from_today() {
    let (iwf, mut peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("UDP");
    let headers = "Event: presence\r\nExpires: 0\r\nContact: <sip:watcher@mcptt.example>\r\n\
        P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt\r\n\
        Content-Type: multipart/mixed;boundary=b\r\n";
    link.send(link.request("SUBSCRIBE", "fetch", headers, BODY));
    link.expect(200, "fetch");
    let notify = peer.accept();
    let year: u64 = notify.split_once(" expires=\"").expect(&notify).1[..4].parse().unwrap();
    let this_year = 1970 + std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 31_556_952;
    assert!(year.abs_diff(this_year + 136) <= 1, "{notify}");
}
