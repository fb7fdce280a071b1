//! TS 24.484 7.5.2.6 and 7.5.2.7

use crate::Site;

const SAME: &str = "[policy]\nemergency_time_limit = '10m'\nemergency_priority = 'mcpttq.12'\n\
    imminent_peril_priority = 'mcpttq.9'\nnormal_priority = 'mcpttq.1'\nprivate_call_limit = '5m'";

fn policy(site: Site) -> String {
    format!("{:?}", site.load().engine.policy)
}

#[test]
fn the_on_network_part_sets_the_policy() {
    let by_hand = || Site::new().edit("f.toml", "# end", SAME);
    assert_eq!(policy(Site::new()), policy(by_hand().edit("f.toml", "service =", "# ")));
    assert_eq!(policy(Site::new()), policy(by_hand()));
    by_hand()
        .edit("f.toml", "10m", "1h")
        .fails("f.toml:11: service.xml:5 sets `emergency_time_limit` otherwise");
}

#[test]
fn what_is_not_acted_on_is_named() {
    let edited = |from, to| Site::new().edit("service.xml", from, to);
    edited("<on-network>", "<on-network><transmit-time/>")
        .warns(&["service.xml:4: Shall does not act on <transmit-time>"]);
    edited(">false<", ">true<").warns(&["service.xml:7: <allow-signalling-protection> is true"]);
}

#[test]
fn priorities_must_be_those_of_rfc_8101_and_in_order() {
    let edited = |from, to| Site::new().edit("service.xml", from, to);
    edited("mcpttq", "dsn").fails("service.xml:10: <resource-priority-namespace> is \"dsn\"");
    for level in [">16<", ">8<"] {
        edited(">12<", level).fails("service.xml:11: <resource-priority-priority>");
    }
}
