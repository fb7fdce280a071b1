//! A group document (TS 24.481 7.2).

use std::collections::HashSet;
use std::num::NonZeroU32;

use shall_bodies::Codec;
use shall_engine::{CallSetup, GroupProfile, Identity, Regrouping};

use super::ruleset::Ruleset;
use super::xml::{Element, Place};

const MCPTT: &str = "urn:urn-7:3gpp-service.ims.icsi.mcptt";

pub(super) const INITIATE: &str = "allow-initiate-conference";
pub(super) const JOIN: &str = "join-handling";
pub(super) const ALERT: &str = "allow-MCPTT-emergency-alert";
pub(super) const EMERGENCY: &str = "allow-MCPTT-emergency-call";
pub(super) const PERIL: &str = "allow-imminent-peril-call";
pub(super) const CONFERENCE_STATE: &str = "on-network-allow-conference-state";
const ACTIONS: [&str; 6] = [INITIATE, JOIN, ALERT, EMERGENCY, PERIL, CONFERENCE_STATE];

const TIMEOUT: &str = "on-network-timeout-for-acknowledgement-of-required-members";
const UPON_TIMEOUT: &str =
    "on-network-action-upon-expiration-of-timeout-for-acknowledgement-of-required-members";
const PROTECTIONS: [&str; 2] = ["protect-media", "protect-floor-control-signalling"];

/// The children of `<list-service>` and `<entry>` that we read, or that only describe.
const UNDERSTOOD: [&str; 23] = [
    "display-name",
    "list",
    "on-network-disabled",
    "on-network-hang-timer",
    "on-network-invite-members",
    "on-network-max-participant-count",
    "on-network-maximum-duration",
    "on-network-minimum-number-to-start",
    "on-network-recvonly",
    "on-network-regrouped",
    "on-network-required",
    "on-network-temporary",
    "owner",
    "participant-type",
    "preconfigured-group-use-only",
    "preferred-voice-encodings",
    "ruleset",
    "supported-services",
    "user-priority",
    TIMEOUT,
    UPON_TIMEOUT,
    PROTECTIONS[0],
    PROTECTIONS[1],
];
/// What is for clients without a network, and for the other services.
const OTHER_SERVICES: [&str; 3] = ["off-network-", "mcvideo-", "mcdata-"];

pub(super) struct GroupDocument {
    pub(super) place: Place,
    /// Without what the rules decide, which depends on the members of other groups.
    pub(super) group: GroupProfile,
    pub(super) entries: Vec<Entry>,
    pub(super) rules: Ruleset,
}

pub(super) struct Entry {
    pub(super) place: Place,
    pub(super) id: Identity,
    pub(super) priority: u8,
    is_required: bool,
    only_receives: bool,
}

pub(super) fn read(root: Element, homed_here: bool) -> Vec<GroupDocument> {
    let services = root.all("list-service");
    if services.is_empty() {
        root.mistake("<group> has no <list-service>");
    }
    // TS 24.481 7.2.8
    let insists = |element: &Element| {
        element
            .attribute("must-understand")
            .is_some_and(|value| shall_bodies::boolean(value) != Some(false))
    };
    let is_read = |element: Element| UNDERSTOOD.iter().chain(&ACTIONS).any(|name| element.is(name));
    if let Some(element) = root.descendants().filter(insists).find(|element| !is_read(*element)) {
        element.warn(format!(
            "<{}> must be understood and is not, so the group is left out",
            element.name()
        ));
        return Vec::new();
    }
    services
        .into_iter()
        .filter(|service| is_mcptt(*service))
        .filter_map(|service| list_service(service, homed_here))
        .collect()
}

/// As TS 24.379 6.3.5.3 has it: what is not stated is no obstacle.
fn is_mcptt(service: Element) -> bool {
    let Some(supported) = service.one("supported-services") else { return true };
    let has_speech = supported.all("service").into_iter().any(|offer| {
        offer.attribute("enabler") == Some(MCPTT)
            && offer.one("group-media").is_none_or(|media| media.one("mcptt-speech").is_some())
    });
    if !has_speech {
        supported.warn("the group does not support MCPTT speech, so it is left out");
    }
    has_speech
}

fn is_harmless(element: Element) -> bool {
    UNDERSTOOD.iter().any(|name| element.is(name))
        || OTHER_SERVICES.iter().any(|start| element.name().starts_with(start))
}

fn list_service(service: Element, homed_here: bool) -> Option<GroupDocument> {
    let flag = |name| service.one(name).and_then(Element::boolean);
    let duration = |name| service.one(name).and_then(Element::duration);
    let regrouping = regrouping(service);
    // The entries of a temporary group are its constituents.
    let entries = if regrouping.constituents.is_empty() { entries(service) } else { Vec::new() };
    let max_participants = service.one("on-network-max-participant-count");
    let max_participants = max_participants.and_then(|count| {
        count.value("a number above zero", |text| text.parse::<NonZeroU32>().ok().map(u32::from))
    });
    let minimum = service.one("on-network-minimum-number-to-start");
    let minimum_to_start = minimum.and_then(Element::number).unwrap_or(1).max(1);
    if let Some(minimum) =
        minimum.filter(|_| max_participants.is_some_and(|max| minimum_to_start >= max))
    {
        minimum.mistake("with the caller, this is more than <on-network-max-participant-count>");
    }

    // The MCPTT system enforces the terms of its own groups.
    if homed_here {
        service.warn_of_others(is_harmless);
        service.all("list").into_iter().for_each(|list| {
            list.warn_of_others(|child| child.is("entry") || child.is("display-name"))
        });
        service.all("list/entry").into_iter().for_each(|entry| entry.warn_of_others(is_harmless));
    }
    if let Some(name) = PROTECTIONS.into_iter().find(|name| flag(name) != Some(false)) {
        let what = format!("<{name}> is true, as it is by default, and Shall protects no media");
        service.one(name).unwrap_or(service).warn(what);
    }

    let those = |are: fn(&Entry) -> bool| -> Vec<Identity> {
        entries.iter().filter(|entry| are(entry)).map(|entry| entry.id.clone()).collect()
    };
    let group = GroupProfile {
        id: service.identity_in("uri")?,
        homed_here,
        prearranged: flag("on-network-invite-members") == Some(true),
        disabled: service.has("on-network-disabled")
            | (flag("preconfigured-group-use-only") == Some(true)),
        allows_alerts: false,
        allows_conference_state: false,
        allows_emergency: false,
        allows_imminent_peril: false,
        max_participants,
        min_participants: 0,
        maximum_duration: duration("on-network-maximum-duration"),
        members: entries.iter().map(|entry| entry.id.clone()).collect(),
        affiliated: Vec::new(),
        setup: CallSetup {
            required: those(|entry| entry.is_required),
            receive_only: those(|entry| entry.only_receives),
            hang_time: duration("on-network-hang-timer"),
            required_timeout: duration(TIMEOUT),
            // TS 24.481 7.2.2: an action that is not known means "abandon".
            abandons: service.one(UPON_TIMEOUT).is_some_and(|action| action.text() != "proceed"),
            minimum_to_start,
            preferred_codecs: service
                .all("preferred-voice-encodings/encoding")
                .into_iter()
                .filter_map(codec)
                .collect(),
            ..CallSetup::default()
        },
        regrouping,
    };
    Some(GroupDocument {
        place: service.place(),
        group,
        entries,
        rules: Ruleset::read(service, &ACTIONS),
    })
}

fn codec(encoding: Element) -> Option<Codec> {
    match encoding.attribute("name").unwrap_or_default().to_ascii_uppercase().as_str() {
        "AMR-WB" => Some(Codec::AmrWb),
        "PCMU" => Some(Codec::Pcmu),
        "PCMA" => Some(Codec::Pcma),
        other => {
            encoding.warn(format!("Shall has no codec {other:?}"));
            None
        }
    }
}

fn entries(service: Element) -> Vec<Entry> {
    let mut seen = HashSet::new();
    let entries = service.all("list/entry").into_iter().filter_map(|entry| {
        let id = entry.identity_in("uri")?;
        if !seen.insert(id.clone()) {
            entry.mistake(format!("{id} is listed twice"));
        }
        let priority = entry.one("user-priority").and_then(Element::priority).unwrap_or(0);
        Some(Entry {
            place: entry.place(),
            id,
            priority,
            is_required: entry.has("on-network-required"),
            only_receives: entry.has("on-network-recvonly"),
        })
    });
    entries.collect()
}

fn regrouping(service: Element) -> Regrouping {
    let constituents = service.one("on-network-temporary").map(|temporary| {
        let ids = temporary.all("constituent-MCPTT-group-IDs/constituent-MCPTT-group-ID");
        if ids.is_empty() {
            temporary.mistake("a temporary group needs a <constituent-MCPTT-group-ID>");
        }
        ids.into_iter().filter_map(Element::identity).collect()
    });
    let regrouped = service.all("on-network-regrouped");
    regrouped
        .iter()
        .skip(1)
        .for_each(|more| more.warn("Shall acts on the first <on-network-regrouped> only"));
    Regrouping {
        constituents: constituents.unwrap_or_default(),
        regrouped_into: regrouped
            .first()
            .and_then(|first| first.identity_in("temporary-MCPTT-group-ID")),
    }
}
