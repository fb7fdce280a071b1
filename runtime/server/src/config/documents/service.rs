//! The service configuration (TS 24.484; clause 7.5 in release 13), as policy settings.

use shall_engine::SettingValue;

use super::xml::{Element, Place};

/// From the lowest to the highest, which is the order that their levels must have.
const PRIORITIES: [(&str, &str); 3] = [
    ("normal-resource-priority", "normal_priority"),
    ("imminent-peril-resource-priority", "imminent_peril_priority"),
    ("emergency-resource-priority", "emergency_priority"),
];
const GROUP_TIME_LIMIT: &str = "group-time-limit";
const PRIVATE_LIMITS: [&str; 2] =
    ["max-duration-with-floor-control", "max-duration-without-floor-control"];
/// The children of `<on-network>` that hold floor control's values.
const FLOOR_CONTROL: [&str; 3] = ["fc-timers-counters", "transmit-time", "floor-control-queue"];
/// Each element under those, and its setting.
const FLOOR_TIMERS: [(&str, &str); 6] = [
    ("T1-end-of-rtp-media", "end_of_media"),
    ("time-limit", "stop_talking"),
    ("T3-stop-talking-grace", "stop_talking_grace"),
    ("T7-floor-idle", "floor_idle_interval"),
    ("T8-floor-revoke", "floor_revoke_interval"),
    ("T20-floor-granted", "floor_granted_interval"),
];
const FLOOR_COUNTS: [(&str, &str); 3] = [
    ("C7-floor-idle", "floor_idle_limit"),
    ("C20-floor-granted", "floor_granted_limit"),
    ("depth", "floor_queue_limit"),
];
/// How those for dual floor and MBMS begin. The schema demands them, and they restrict nothing.
const UNUSED_TIMERS: [&str; 6] = ["T11-", "T12-", "T15-", "T16-", "T17-", "C17-"];
const PRIORITY_LEVELS: &str = "num-levels-priority-hierarchy";

pub(in crate::config) struct Setting {
    pub(in crate::config) place: Place,
    /// Its name in `[policy]`.
    pub(in crate::config) name: &'static str,
    pub(in crate::config) value: SettingValue,
}

pub(super) fn read(root: Element, has_key: bool) -> Vec<Setting> {
    let Some(params) = root.required("service-configuration-params") else { return Vec::new() };
    let Some(network) = params.one("on-network") else {
        params.warn("there is no <on-network>, so nothing here applies to an IWF");
        return Vec::new();
    };
    let mut settings = priorities(network);
    settings.extend(floor_control(network));
    if let Some(emergency) = network.one("emergency-call") {
        emergency.warn_of_others(|child| child.is(GROUP_TIME_LIMIT));
        settings.extend(limit(emergency.one(GROUP_TIME_LIMIT), "emergency_time_limit"));
    }
    if let Some(private) = network.one("private-call") {
        private.warn_of_others(|child| PRIVATE_LIMITS.iter().any(|name| child.is(name)));
        // We have one limit for both kinds of call.
        let limits = PRIVATE_LIMITS.into_iter().filter_map(|name| private.one(name));
        settings.extend(limit(limits.min_by_key(|limit| limit.duration()), "private_call_limit"));
    }

    let protections = ["protection-between-mcptt-servers", "signalling-protection"];
    let protection = network.one(&format!("{}/allow-signalling-protection", protections[0]));
    if !has_key && protection.and_then(Element::boolean) != Some(false) {
        let what = "<allow-signalling-protection> is true, as it is by default, and there is no [[xml_key]]";
        protection.unwrap_or(network).warn(what);
    }
    let known = PRIORITIES
        .map(|(element, _)| element)
        .into_iter()
        .chain(protections)
        .chain(FLOOR_CONTROL)
        .chain(["emergency-call", "private-call", PRIORITY_LEVELS]);
    network.warn_of_others(|child| known.clone().any(|name| child.is(name)));
    settings
}

fn limit(element: Option<Element>, name: &'static str) -> Option<Setting> {
    Some(Setting {
        place: element?.place(),
        name,
        value: SettingValue::Duration(element?.duration()?),
    })
}

fn count(element: Option<Element>, name: &'static str) -> Option<Setting> {
    Some(Setting { place: element?.place(), name, value: SettingValue::Number(element?.number()?) })
}

fn floor_control(network: Element) -> Vec<Setting> {
    let mut settings = Vec::from_iter(count(network.one(PRIORITY_LEVELS), "floor_priority_levels"));
    for parent in FLOOR_CONTROL.into_iter().filter_map(|name| network.one(name)) {
        parent.warn_of_others(|child| {
            FLOOR_TIMERS.iter().chain(&FLOOR_COUNTS).any(|(element, _)| child.is(element))
                || UNUSED_TIMERS.iter().any(|start| child.name().starts_with(start))
        });
        settings.extend(FLOOR_TIMERS.iter().filter_map(|(at, name)| limit(parent.one(at), name)));
        settings.extend(FLOOR_COUNTS.iter().filter_map(|(at, name)| count(parent.one(at), name)));
    }
    settings
}

fn priorities(network: Element) -> Vec<Setting> {
    let mut floor = 0;
    let settings = PRIORITIES.into_iter().filter_map(|(element, name)| {
        let priority = network.one(element)?;
        // RFC 8101
        let namespace = priority
            .required("resource-priority-namespace")?
            .value("mcpttp or mcpttq", |text| {
                ["mcpttp", "mcpttq"].into_iter().find(|known| known.eq_ignore_ascii_case(text))
            })?;
        let level = priority.required("resource-priority-priority")?;
        let expected = format!("a level from {floor} to 15");
        floor = level.value(&expected, |text| {
            text.parse().ok().filter(|level| (floor..=15).contains(level))
        })?;
        let value = SettingValue::Text(format!("{namespace}.{floor}").into());
        Some(Setting { place: priority.place(), name, value })
    });
    settings.collect()
}
