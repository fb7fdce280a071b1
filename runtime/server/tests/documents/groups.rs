//! TS 24.481 7.2.8, and the rules of RFC 4745.

use std::time::Duration;

use shall_engine::Purpose;

use crate::{ANN, BOB, RESCUE, Site, group, id, user};

fn edited(from: &str, to: &str) -> Site {
    Site::new().edit("group.xml", from, to)
}

/// With one more element in `<list-service>`, on line 5.
fn adding(element: &str) -> Site {
    edited("<display-name>Rescue</display-name>", element)
}

#[test]
fn a_document_gives_the_group_its_values() {
    let config = Site::new().load();
    let rescue = group(&config, RESCUE);
    assert!(rescue.homed_here && rescue.prearranged && !rescue.disabled);
    assert!(rescue.allows_alerts && rescue.allows_emergency && !rescue.allows_imminent_peril);
    assert_eq!(rescue.members, [id(ANN), id(BOB)]);
    assert_eq!(
        (rescue.max_participants, rescue.maximum_duration),
        (Some(8), Some(Duration::from_secs(5400)))
    );
    let setup = &rescue.setup;
    assert_eq!((&setup.required[..], setup.minimum_to_start), (&[id(ANN)][..], 2));
    assert_eq!(
        (setup.required_timeout, setup.abandons),
        (Some(Duration::from_millis(2500)), false)
    );
    assert!(setup.may_not_initiate.is_empty() && setup.may_not_join.is_empty());
    assert_eq!((user(&config, ANN).priority, user(&config, BOB).priority), (20, 0));
}

#[test]
fn a_member_may_be_receive_only_and_a_group_have_its_own_hang_time() {
    let config = adding("<g:on-network-hang-timer>PT7S</g:on-network-hang-timer>")
        .edit("group.xml", "<g:on-network-required/>", "<g:on-network-recvonly/>")
        .load();
    let setup = &group(&config, RESCUE).setup;
    assert_eq!(setup.receive_only, [id(ANN)]);
    assert_eq!(setup.hang_time, Some(Duration::from_secs(7)));
}

#[test]
fn what_is_absent_is_not_allowed() {
    let bare = format!(
        "<group><list-service uri='{RESCUE}'><list><entry uri='{BOB}'/></list></list-service></group>"
    );
    let config =
        Site::new().with("group.xml", bare).warns(&["group.xml:1: <protect-media> is true"]);
    let rescue = group(&config, RESCUE);
    assert!(!(rescue.prearranged || rescue.allows_alerts || rescue.allows_emergency));
    assert_eq!([&rescue.setup.may_not_initiate, &rescue.setup.may_not_join], [&[id(BOB)]; 2]);
}

#[test]
fn a_group_may_be_disabled_or_abandon_its_calls() {
    let preconfigured = "<g:preconfigured-group-use-only>true</g:preconfigured-group-use-only>";
    for element in ["<g:on-network-disabled/>", preconfigured] {
        assert!(group(&adding(element).load(), RESCUE).disabled);
    }
    for action in [">abandon<", ">future<"] {
        assert!(group(&edited(">proceed<", action).load(), RESCUE).setup.abandons);
    }
}

#[test]
fn of_the_preferred_encodings_those_that_we_have_count() {
    let list = "<g:preferred-voice-encodings><g:encoding name='EVS'/><g:encoding name='pcma'/></g:preferred-voice-encodings>";
    let config = adding(list).warns(&["group.xml:5: Shall has no codec \"EVS\""]);
    assert_eq!(group(&config, RESCUE).setup.preferred_codecs, [shall_bodies::Codec::Pcma]);
}

#[test]
fn a_rule_for_some_members_gives_the_others_nothing() {
    for identity in [
        format!("<p:one id='{ANN}'/>"),
        "<p:many domain='MCPTT.example'/>".into(),
        format!("<p:many><p:except id='{BOB}'/></p:many>"),
        "<p:many><p:except domain='other.example'/></p:many>".into(),
    ] {
        let conditions = format!("<is-list-member/><p:identity>{identity}</p:identity>");
        let config = edited("<is-list-member/>", &conditions).load();
        let rescue = group(&config, RESCUE);
        assert!(rescue.allows_alerts && rescue.allows_emergency);
        assert_eq!([&rescue.setup.may_not_initiate, &rescue.setup.may_not_join], [&[id(BOB)]; 2]);
        for purpose in [Purpose::Alert, Purpose::Emergency] {
            let covers = |name, target| user(&config, name).scope.covers(purpose, &id(target));
            assert!(
                covers(ANN, RESCUE) && !covers(BOB, RESCUE) && covers(BOB, "sip:else@iwf.example")
            );
        }
    }
}

#[test]
fn a_rule_that_is_not_understood_grants_nothing() {
    for (from, to) in [
        ("<is-list-member/>", "<is-list-member/><p:validity/>"),
        ("<is-list-member/>", "<p:identity><p:many><p:exept id='sip:a@b'/></p:many></p:identity>"),
        ("<is-list-member/>", "<is-list-member xmlns='urn:vendor'/>"),
        ("p:conditions>", "p:condition>"),
    ] {
        let config = edited(from, to).warns(&["group.xml:24: Shall does not know the condition"]);
        assert!(!group(&config, RESCUE).allows_emergency);
    }
    let foreign = "<allow-imminent-peril-call xmlns='urn:vendor'>true</allow-imminent-peril-call><join-handling>";
    assert!(!group(&edited("<join-handling>", foreign).load(), RESCUE).allows_imminent_peril);
}

#[test]
fn a_restriction_that_is_not_enforced_is_named() {
    for element in [
        "<g:permitted-geographic-area/>",
        "<g:on-network-disable/>",
        "<g:anyExt><g:new/></g:anyExt>",
    ] {
        adding(element).warns(&["group.xml:5: Shall does not act on <"]);
    }
    edited("<g:on-network-required/>", "<g:multi-talker-allowed/>")
        .warns(&["group.xml:8: Shall does not act on <multi-talker-allowed>"]);
    edited("media>false", "media>true").warns(&["group.xml:19: <protect-media> is true"]);
}

#[test]
fn a_group_that_we_cannot_serve_is_left_out() {
    let config =
        adding("<g:new must-understand='true'/>").warns(&["group.xml:5: <new> must be understood"]);
    assert!(config.engine.groups.is_empty());
    for (from, to) in [("icsi.mcptt", "icsi.mcvideo"), ("mcptt-speech", "mcvideo-video-media")] {
        let config = edited(from, to).warns(&["group.xml:34: the group does not support MCPTT"]);
        assert!(config.engine.groups.is_empty());
    }
}

#[test]
fn a_member_of_whom_nothing_else_is_known_has_no_rights() {
    let config =
        edited("bob@", "cy@").warns(&["group.xml:11: sip:cy@other.example has no profile"]);
    let rights = user(&config, "sip:cy@other.example").rights;
    assert!(!rights.alert && !rights.emergency);
}

#[test]
fn a_radio_of_the_file_may_affiliate_by_itself_to_a_documents_group() {
    let keys = format!("radio = true\nauto_affiliate = ['{RESCUE}']");
    let config = Site::new().edit("f.toml", "# end", &keys).load();
    assert_eq!(user(&config, BOB).automatic_groups, [id(RESCUE)]);
}

#[test]
fn a_peers_group_is_not_ours_to_enforce() {
    let site = adding("<g:permitted-geographic-area/>").edit("f.toml", "groups", "peer_groups");
    let config = site.edit("group.xml", "bob@", "cy@").load();
    assert!(!group(&config, RESCUE).homed_here && group(&config, RESCUE).affiliated.is_empty());
    assert_eq!((config.engine.users.len(), user(&config, ANN).priority), (2, 90));
}

#[test]
fn a_member_of_two_groups_has_the_lower_priority() {
    let site = Site::new().copy("group.xml", "more.xml").edit("more.xml", "rescue@", "more@");
    let site = site.edit("more.xml", ">20<", ">30<").edit("profile.xml", "MCPTTGroupInfo", "Other");
    let config = site.warns(&["more.xml:7: sip:ann@mcptt.example has the priority 20"]);
    assert_eq!(user(&config, ANN).priority, 20);
}

#[test]
fn a_temporary_group_and_its_constituents_name_each_other() {
    let (temporary, part) = ("sip:joint@iwf.example", "g:constituent-MCPTT-group-ID");
    let parts = format!(
        "<g:on-network-temporary><{part}s><{part}>{RESCUE}</{part}></{part}s></g:on-network-temporary><list>"
    );
    let site = Site::new().copy("group.xml", "joint.xml").edit("joint.xml", RESCUE, temporary);
    let site =
        site.edit("joint.xml", "<list>", &parts).edit("joint.xml", "call>false", "call>true");
    let regrouped =
        format!("<g:on-network-regrouped temporary-MCPTT-group-ID='{temporary}'/><list>");
    let site = site.edit("group.xml", "<list>", &regrouped);
    let config = site.load();
    let joint = group(&config, temporary);
    assert!(joint.members.is_empty() && joint.allows_emergency);
    assert_eq!(joint.regrouping.constituents, [id(RESCUE)]);
    assert_eq!(group(&config, RESCUE).regrouping.regrouped_into, Some(id(temporary)));

    let site = site.edit("joint.xml", "<join-handling>true", "<join-handling>false");
    let config = site.warns(&["joint.xml:4: no rule gives <join-handling> to all"]);
    assert_eq!(group(&config, temporary).setup.may_not_join, [id(ANN), id(BOB)]);
    let site = site.edit("joint.xml", "members>true", "members>false");
    site.fails("joint.xml:4: a temporary group needs");
    site.edit("joint.xml", RESCUE, temporary).fails("joint.xml:4: the constituent");
}

#[test]
fn each_mistake_is_reported_at_its_line() {
    for (from, to, start) in [
        (" uri=\"sip:rescue@iwf.example\"", "", "4: <list-service> has no \"uri\""),
        (RESCUE, BOB, "4: sip:bob@other.example is configured twice"),
        (BOB, "bob", "11: \"bob\" is no identity"),
        (BOB, ANN, "11: sip:ann@mcptt.example is listed twice"),
        (BOB, RESCUE, "11: sip:rescue@iwf.example is a group"),
        (">20<", ">256<", "9: <user-priority> is \"256\""),
        ("members>true", "members>yes", "13: <on-network-invite-members> is \"yes\""),
        (">8<", ">0<", "14: <on-network-max-participant-count> is \"0\""),
        (">8<", ">2<", "16: with the caller"),
        (
            "<list>",
            "<g:protect-media>0</g:protect-media><list>",
            "19: <protect-media> is given twice",
        ),
        (
            "<list>",
            "<g:on-network-disabled>false</g:on-network-disabled><list>",
            "6: <on-network-disabled> takes no value",
        ),
        ("alert>1<", "alert><", "29: <allow-MCPTT-emergency-alert> is \"\""),
        (
            "<is-list-member/>",
            "<p:identity><p:many><p:except/></p:many></p:identity>",
            "24: <except> has no",
        ),
    ] {
        edited(from, to).fails(&format!("group.xml:{start}"));
    }
    for duration in
        ["90", "PT", "PT0S", "-PT5S", "P1M", "PT1S1H", "PT1e3S", "PT99999999999999999999S"]
    {
        edited("PT1H30M", duration).fails("group.xml:15: <on-network-maximum-duration> is");
    }
    let config = edited("PT1H30M", "P0Y0M1DT1S").load();
    assert_eq!(group(&config, RESCUE).maximum_duration, Some(Duration::from_secs(86_401)));
}
