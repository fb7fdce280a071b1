//! An MCPTT user profile (TS 24.484; clause 7.4 in release 13).

use shall_engine::{Identity, PrivateCallProfile, Purpose, Rights, Scope, UserProfile};

use super::ruleset::Ruleset;
use super::xml::{Element, Place};

const ACTIONS: [&str; 17] = [
    "allow-recommend-to-affiliate-other-users",
    "allow-request-to-affiliate-other-users",
    "allow-activate-emergency-alert",
    "allow-automatic-commencement",
    "allow-cancel-emergency-alert",
    "allow-cancel-group-emergency",
    "allow-cancel-imminent-peril",
    "allow-cancel-private-emergency-call",
    "allow-emergency-group-call",
    "allow-emergency-private-call",
    "allow-force-auto-answer",
    "allow-imminent-peril-call",
    "allow-manual-commencement",
    "allow-private-call",
    "allow-private-call-participation",
    "allow-private-call-to-any-user",
    "allow-request-affiliated-groups",
];

/// The entry that may tie each purpose to one target, and the "entry-info" that leaves the choice
/// to the user (TS 24.379 6.3.3.1.13).
const TARGETS: [(Purpose, &str, &str); 5] = [
    (Purpose::Alert, "Common/MCPTT-group-call/EmergencyAlert/entry", ANY_GROUP),
    (
        Purpose::Emergency,
        "Common/MCPTT-group-call/EmergencyCall/MCPTTGroupInitiation/entry",
        ANY_GROUP,
    ),
    (
        Purpose::Peril,
        "Common/MCPTT-group-call/ImminentPerilCall/MCPTTGroupInitiation/entry",
        ANY_GROUP,
    ),
    (Purpose::PrivateAlert, "OnNetwork/PrivateEmergencyAlert/entry", ANY_USER),
    (
        Purpose::PrivateEmergency,
        "Common/PrivateCall/EmergencyCall/MCPTTPrivateRecipient/entry",
        ANY_USER,
    ),
];
const ANY_GROUP: &str = "UseCurrentlySelectedGroup";
const ANY_USER: &str = "LocallyDetermined";

pub(super) struct Profile {
    pub(super) place: Place,
    pub(super) user: UserProfile,
    pub(super) is_enabled: bool,
    pub(super) is_preselected: bool,
    /// The groups that the user may affiliate to, if the profile says.
    pub(super) groups: Option<Vec<Identity>>,
    pub(super) implicit_affiliations: Vec<Identity>,
}

pub(super) fn read(root: Element, is_radio: bool) -> Option<Profile> {
    let id = root.one("Common/MCPTTUserID/entry/uri-entry");
    let id = id.or_else(|| root.required("Common/MCPTTUserID/uri-entry"))?.identity()?;
    let rules = Ruleset::read(root, &ACTIONS);
    let may = |action| rules.grants(action, Some(&id));
    let organisation = root.one("Common/MissionCriticalOrganization").map(Element::text);
    let mut scope = Scope::default();
    for (purpose, path, free_choice) in TARGETS {
        if let Some(entry) =
            root.one(path).filter(|entry| entry.attribute("entry-info") != Some(free_choice))
        {
            scope.confine(purpose, ids(&[entry]));
        }
    }
    if !may("allow-private-call-to-any-user") {
        scope.confine(
            Purpose::PrivateCall,
            ids(&root.all("Common/PrivateCall/PrivateCallList/PrivateCallURI")),
        );
    }
    for (purpose, action) in [
        (Purpose::ManualCall, "allow-manual-commencement"),
        (Purpose::AutomaticCall, "allow-automatic-commencement"),
    ] {
        if !may(action) {
            scope.confine(purpose, Vec::new());
        }
    }
    let user = UserProfile {
        is_radio,
        rights: Rights {
            alert: may("allow-activate-emergency-alert"),
            cancel_alert: may("allow-cancel-emergency-alert"),
            emergency: may("allow-emergency-group-call"),
            cancel_emergency: may("allow-cancel-group-emergency"),
            imminent_peril: may("allow-imminent-peril-call"),
            cancel_imminent_peril: may("allow-cancel-imminent-peril"),
            private_emergency: may("allow-emergency-private-call"),
            cancel_private_emergency: may("allow-cancel-private-emergency-call"),
            force_answer: may("allow-force-auto-answer"),
            watch_affiliations: may("allow-request-affiliated-groups"),
        },
        scope,
        priority: root
            .one("Common/MCPTT-group-call/Priority")
            .and_then(Element::priority)
            .unwrap_or(0),
        organisation: organisation
            .as_deref()
            .filter(|name| !name.is_empty())
            .unwrap_or(id.host())
            .into(),
        private_calls: PrivateCallProfile {
            may_make: may("allow-private-call"),
            may_take: may("allow-private-call-participation"),
            ..PrivateCallProfile::default()
        },
        access: shall_engine::AccessProfile {
            may_affiliate_others: may("allow-request-to-affiliate-other-users"),
            may_recommend_affiliations: may("allow-recommend-to-affiliate-other-users"),
            ..Default::default()
        },
        max_affiliations: root.one("OnNetwork/MaxAffiliationsN2").and_then(Element::number),
        max_group_calls: root
            .one("Common/MCPTT-group-call/MaxSimultaneousCallsN6")
            .and_then(Element::number),
        ..UserProfile::without_rights(id.clone())
    };
    let groups = root.all("OnNetwork/MCPTTGroupInfo");
    Some(Profile {
        place: root.place(),
        user,
        is_enabled: root.required("Status").and_then(Element::boolean)?,
        is_preselected: root.has("Pre-selected-indication"),
        groups: (!groups.is_empty()).then(|| ids(&groups)),
        implicit_affiliations: ids(&root.all("OnNetwork/ImplicitAffiliations")),
    })
}

/// The text puts each `<uri-entry>` in an `<entry>`, where the schema sometimes has none.
fn ids(lists: &[Element]) -> Vec<Identity> {
    let uris = lists.iter().flat_map(|list| [list.all("uri-entry"), list.all("entry/uri-entry")]);
    uris.flatten().filter_map(Element::identity).collect()
}
