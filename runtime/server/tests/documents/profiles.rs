//! TS 24.484 7.4.2.7

use shall_engine::{Purpose, UserProfile};

use crate::{ANN, BOB, RESCUE, Site, group, id, user};

const ELSEWHERE: &str = "sip:else@iwf.example";

fn edited(from: &str, to: &str) -> Site {
    Site::new().edit("profile.xml", from, to)
}

#[test]
fn a_profile_gives_the_user_its_values() {
    let config = Site::new().load();
    let ann = user(&config, ANN);
    assert_eq!((&*ann.organisation, ann.is_radio), ("Zürich Fire & Rescue", false));
    assert_eq!(group(&config, RESCUE).affiliated, [id(ANN)]);
    let covers = |purpose, target| ann.scope.covers(purpose, &id(target));
    assert!(covers(Purpose::Emergency, RESCUE) && !covers(Purpose::Emergency, ELSEWHERE));
    assert!(covers(Purpose::Alert, ELSEWHERE));
    assert!(covers(Purpose::PrivateCall, BOB) && !covers(Purpose::PrivateCall, ELSEWHERE));
    assert!(covers(Purpose::ManualCall, BOB) && !covers(Purpose::AutomaticCall, BOB));
    assert_eq!(ann.automatic_groups, [id(RESCUE)]);

    let site = Site::new().edit("f.toml", "peer =", "node = \"server\"\npeer =");
    let config = site.edit("f.toml", "p@mcptt", "p@other").load();
    assert!(user(&config, ANN).access.is_served && group(&config, RESCUE).affiliated.is_empty());

    let config = Site::new().edit("f.toml", "users", "radios").load();
    assert!(user(&config, ANN).is_radio && user(&config, ANN).automatic_groups == [id(RESCUE)]);
}

#[test]
fn each_action_grants_its_own_right_alone() {
    type Right = fn(&UserProfile) -> bool;
    let rights: &[(&str, Right)] = &[
        ("activate-emergency-alert", |user| user.rights.alert),
        ("cancel-emergency-alert", |user| user.rights.cancel_alert),
        ("emergency-group-call", |user| user.rights.emergency),
        ("cancel-group-emergency", |user| user.rights.cancel_emergency),
        ("imminent-peril-call", |user| user.rights.imminent_peril),
        ("cancel-imminent-peril", |user| user.rights.cancel_imminent_peril),
        ("emergency-private-call", |user| user.rights.private_emergency),
        ("cancel-private-emergency-call", |user| user.rights.cancel_private_emergency),
        ("request-affiliated-groups", |user| user.rights.watch_affiliations),
        ("request-to-affiliate-other-users", |user| user.access.may_affiliate_others),
        ("recommend-to-affiliate-other-users", |user| user.access.may_recommend_affiliations),
        ("force-auto-answer", |user| user.rights.force_answer),
        ("private-call", |user| user.private_calls.may_make),
        ("private-call-participation", |user| user.private_calls.may_take),
        ("private-call-to-any-user", |user| {
            user.scope.covers(Purpose::PrivateCall, &id(ELSEWHERE))
        }),
        ("manual-commencement", |user| user.scope.covers(Purpose::ManualCall, &id(BOB))),
        ("automatic-commencement", |user| user.scope.covers(Purpose::AutomaticCall, &id(BOB))),
    ];
    for (action, _) in rights {
        // The fixture's own rule is now for someone else.
        let rule = format!(
            "<p:ruleset><p:rule><p:actions><allow-{action}>true</allow-{action}></p:actions></p:rule>"
        );
        let config = edited("one id=\"sip:ann", "one id=\"sip:cy")
            .edit("profile.xml", "<p:ruleset>", &rule)
            .load();
        let granted = rights.iter().filter(|(_, has)| has(user(&config, ANN)));
        assert_eq!(granted.map(|(name, _)| name).collect::<Vec<_>>(), [action]);
    }
}

#[test]
fn a_right_that_no_group_of_the_user_takes_is_named() {
    for usage in ["entry-info=\"DedicatedGroup\"", "entry-info=\"UsePreConfigured\"", ""] {
        let site = edited("entry-info=\"UseCurrentlySelectedGroup\"", usage);
        let config =
            site.warns(&["profile.xml:2: the alerts of sip:ann@mcptt.example are dedicated"]);
        assert!(!user(&config, ANN).scope.covers(Purpose::Alert, &id(RESCUE)));
    }
}

#[test]
fn a_profile_keeps_its_user_out_of_groups_that_it_does_not_list() {
    let own = format!(
        "[[group]]\nid = '{ELSEWHERE}'\nkind = 'chat'\nmembers = ['{ANN}', '{BOB}']\naffiliated = ['{ANN}']"
    );
    let config = Site::new()
        .edit("f.toml", "# end", &own)
        .warns(&["profile.xml:2: <MCPTTGroupInfo> lacks sip:else"]);
    let elsewhere = group(&config, ELSEWHERE);
    assert_eq!((&elsewhere.members[..], elsewhere.affiliated.len()), (&[id(BOB)][..], 0));
}

#[test]
fn a_disabled_profile_leaves_its_user_nothing() {
    let config = edited("<Status>true", "<Status>false")
        .warns(&["profile.xml:2: sip:ann@mcptt.example has no enabled"]);
    assert!(!user(&config, ANN).rights.alert && !user(&config, ANN).private_calls.may_make);
    let rescue = group(&config, RESCUE);
    assert!(
        rescue.members == [id(BOB)]
            && rescue.affiliated.is_empty()
            && rescue.setup.required.is_empty()
    );
}

#[test]
fn of_several_profiles_the_enabled_and_preselected_one_holds() {
    let two = || Site::new().copy("profile.xml", "second.xml").edit("second.xml", "Zürich", "Bern");
    let city =
        |site: Site| user(&site.load(), ANN).organisation.split(' ').next().unwrap().to_owned();
    two().fails("second.xml:2: sip:ann@mcptt.example has a profile at profile.xml:2 too");
    let chosen = || two().edit("second.xml", "<Status>", "<Pre-selected-indication/><Status>");
    assert_eq!(city(chosen()), "Bern");
    assert_eq!(city(chosen().edit("second.xml", "<Status>true", "<Status>false")), "Zürich");
}

#[test]
fn a_profile_limits_the_users_groups_and_calls() {
    let config =
        edited("</OnNetwork>", "<MaxAffiliationsN2>3</MaxAffiliationsN2></OnNetwork>").load();
    let ann = user(&config, ANN);
    assert_eq!((ann.max_affiliations, ann.max_group_calls), (Some(3), Some(4)));
}

#[test]
fn each_mistake_is_reported_at_its_line() {
    edited("<Status>true</Status>", "")
        .fails("profile.xml:2: <mcptt-user-profile> has no <Status>");
    edited("MCPTTUserID", "UserID")
        .fails("profile.xml:2: <mcptt-user-profile> has no <Common><MCPTTUserID>");
    edited(ANN, BOB).fails("profile.xml:2: sip:bob@other.example is configured twice");
    edited(BOB, "bob").fails("profile.xml:9: \"bob\" is no identity");
    edited(">90<", ">high<").fails("profile.xml:22: <Priority> is \"high\"");
}
