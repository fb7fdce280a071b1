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
fn floor_control_takes_its_timers_and_counters_from_the_document() {
    let elements = "<on-network><num-levels-priority-hierarchy>9</num-levels-priority-hierarchy>\
        <transmit-time><time-limit>PT12S</time-limit></transmit-time>\
        <floor-control-queue><depth>6</depth></floor-control-queue><fc-timers-counters>\
        <T1-end-of-rtp-media>PT5S</T1-end-of-rtp-media><T7-floor-idle>PT7S</T7-floor-idle>\
        <T3-stop-talking-grace>PT2S</T3-stop-talking-grace><T8-floor-revoke>PT8S</T8-floor-revoke>\
        <T20-floor-granted>PT20S</T20-floor-granted><T15-conversation>PT1S</T15-conversation>\
        <C7-floor-idle>17</C7-floor-idle><C20-floor-granted>4</C20-floor-granted>\
        </fc-timers-counters>";
    let keys = "[policy]\nfloor_priority_levels = 9\nstop_talking = '12s'\nfloor_queue_limit = 6\n\
        end_of_media = '5s'\nfloor_idle_interval = '7s'\nstop_talking_grace = '2s'\n\
        floor_revoke_interval = '8s'\nfloor_granted_interval = '20s'\nfloor_idle_limit = 17\n\
        floor_granted_limit = 4";
    let document = Site::new().edit("service.xml", "<on-network>", elements);
    assert_eq!(policy(document), policy(Site::new().edit("f.toml", "# end", keys)));
}

#[test]
fn what_is_not_acted_on_is_named() {
    let edited = |from, to| Site::new().edit("service.xml", from, to);
    edited("<on-network>", "<on-network><transmit-time><time-warning/></transmit-time>")
        .warns(&["service.xml:4: Shall does not act on <time-warning>"]);
    edited(">false<", ">true<").warns(&["service.xml:7: <allow-signalling-protection> is true"]);
    let key = "[[xml_key]]\nid = 1\nfile = \"spk.key\"";
    edited(">false<", ">true<").with("spk.key", "0".repeat(32)).edit("f.toml", "# end", key).load();
}

#[test]
fn priorities_must_be_those_of_rfc_8101_and_in_order() {
    let edited = |from, to| Site::new().edit("service.xml", from, to);
    edited("mcpttq", "dsn").fails("service.xml:10: <resource-priority-namespace> is \"dsn\"");
    for level in [">16<", ">8<"] {
        edited(">12<", level).fails("service.xml:11: <resource-priority-priority>");
    }
}
