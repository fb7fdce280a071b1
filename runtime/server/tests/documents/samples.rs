//! The examples in the annexes of TS 24.481 and TS 24.484.

use shall_engine::Purpose;
use shall_server::Config;

use crate::{HEAD, group, id, user};

#[test]
#[ignore = "needs ../shared"]
fn the_published_examples_load_to_their_values() {
    let beside = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/samples/f.toml");
    let text = format!("{HEAD}documents = {{ groups = ['.'], users = ['.'], service = '.' }}");
    let config = Config::parse(beside, text.as_bytes()).unwrap();

    let names = [1, 2, 3].map(|number| format!("sip:user{number}@MCPTTSP1.example.com"));
    let members = names.each_ref().map(|name| id(name));
    let sample = group(&config, "sip:GMCproposedMCPTTGroupID@MCPTTSP1.example.com");
    assert!(sample.prearranged && sample.disabled);
    assert!(sample.allows_alerts && sample.allows_emergency && sample.allows_imminent_peril);
    assert_eq!((&sample.members[..], &sample.setup.required[..]), (&members[..], &members[..2]));
    assert_eq!((sample.max_participants, sample.maximum_duration), (Some(10), None));
    assert!(sample.setup.may_not_initiate.is_empty() && sample.setup.may_not_join.is_empty());
    assert_eq!(names.each_ref().map(|name| user(&config, name).priority), [1, 2, 3]);

    let officer = user(&config, "sip:user2@example.com");
    assert_eq!((&*officer.organisation, officer.priority), ("Gotham PD", 56));
    let rights = officer.rights;
    assert!(rights.alert && rights.emergency && rights.imminent_peril && rights.private_emergency);
    assert!(rights.cancel_alert && rights.cancel_emergency && rights.cancel_imminent_peril);
    assert!(rights.cancel_private_emergency && !rights.force_answer);
    assert!(officer.private_calls.may_make && officer.private_calls.may_take);
    for (purpose, within, beyond) in [
        (Purpose::Emergency, "MCPTTGroupEmergency", "MCPTTGroup-A"),
        (Purpose::Peril, "MCPTTGroupEmergency", "MCPTTGroup-A"),
        (Purpose::Alert, "user1", "MCPTTGroup-A"),
        (Purpose::PrivateCall, "user4", "user5"),
        (Purpose::PrivateEmergency, "user1", "user3"),
        (Purpose::PrivateAlert, "user1", "user3"),
    ] {
        let covers = |name| officer.scope.covers(purpose, &id(&format!("sip:{name}@example.com")));
        assert!(covers(within) && !covers(beyond), "{purpose:?}");
    }

    // The service configuration has an off-network time limit only, which is not ours.
    let plain = Config::parse("f.toml", HEAD.as_bytes()).unwrap();
    assert_eq!(format!("{:?}", config.engine.policy), format!("{:?}", plain.engine.policy));
    assert!(config.warnings.last().unwrap().contains("there is no <on-network>"));
}
