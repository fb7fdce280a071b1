//! News and states in the user's words.

use shall_engine::words::RadioStates;
use shall_engine::{Identity, News};

/// How much of one text from a peer is shown.
const MAX_CHARACTERS: usize = 200;

/// A peer's text with nothing in it that a terminal would act on, or that would hide or reorder
/// what is around it.
pub(crate) fn harmless(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars().take(MAX_CHARACTERS) {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown.extend(text.chars().nth(MAX_CHARACTERS).map(|_| "..."));
    shown
}

pub(crate) fn name(id: &Identity) -> String {
    harmless(id.as_str().trim_start_matches("sip:"))
}

/// A status, with its warning or else its phrase.
pub(crate) fn refusal(status: u16, warning: Option<&str>) -> String {
    match (status, warning) {
        (408, None) => "the server does not answer".into(),
        (_, Some(warning)) => format!("{status}, {}", harmless(warning)),
        (_, None) => format!("{status} {}", shall_sip::reason_phrase(status).unwrap_or("Failure")),
    }
}

/// One line. `None` for news that says nothing to a user.
pub(crate) fn describe(news: &News) -> Option<String> {
    let from = news.from.as_ref().map_or("somebody".into(), name);
    let reason = news.reason.as_deref().map(|text| format!(" ({})", harmless(text)));
    let reason = reason.unwrap_or_default();
    let mut parts = match (&*news.kind, news.status) {
        ("affiliated", _) => vec!["affiliated".into()],
        ("deaffiliated", _) => vec!["not affiliated".into()],
        ("logged-off", _) => vec![format!("LOGGED OFF{reason}; `logon` tries again")],
        ("incoming-call", _) => vec![format!("{from} is calling; `answer` or `decline`")],
        ("call-answered", _) if news.from.is_some() => vec![format!("in a call from {from}")],
        ("call-answered", _) => vec![format!("in the call{reason}")],
        ("call-ended", Some(status)) => {
            vec![format!("call failed: {}", refusal(status, news.reason.as_deref()))]
        }
        ("call-ended", None) => vec![format!("call ended{reason}")],
        ("floor-granted", _) => vec!["you may talk".into()],
        ("floor-taken", _) => vec![format!("{from} is talking")],
        ("floor-idle", _) => vec!["nobody is talking".into()],
        ("floor-queued", _) => vec!["waiting for the floor".into()],
        ("floor-denied", _) => vec![format!("you may not talk{reason}")],
        ("floor-revoked", _) => vec![format!("stop talking{reason}")],
        ("receipt", _) => return Some(receipt(news)),
        _ => Vec::new(),
    };
    parts.extend(indications(news));
    let group = news.group.as_ref().map(|group| format!("{}: ", name(group))).unwrap_or_default();
    (!parts.is_empty()).then(|| group + &parts.join("; "))
}

fn receipt(news: &News) -> String {
    let alert = match news.details.alert {
        Some(false) => "the alert is cancelled",
        _ => "the alert stands",
    };
    let emergency = match news.details.emergency {
        Some(true) => ", and the emergency goes on",
        Some(false) => ", and the emergency is over",
        None => "",
    };
    format!("receipt: {alert}{emergency}")
}

fn indications(news: &News) -> impl Iterator<Item = String> {
    let details = &news.details;
    let by = news.from.as_ref().map(|user| format!(" by {}", name(user))).unwrap_or_default();
    let state = |flag: Option<bool>, what: &str| match flag? {
        true => Some(format!("{}{by}", what.to_uppercase())),
        false => Some(format!("{what} ended{by}")),
    };
    let alert = details.alert.map(|stands| match (stands, &details.originated_by) {
        (true, _) => {
            let place = details.location.as_ref().and_then(|location| location.degrees());
            let place = place.map(|(north, east)| format!(" at {north:.4} {east:.4}"));
            let organisation = news.organisation.as_ref().map(|it| format!(" ({})", harmless(it)));
            format!("ALERT{by}{}{}", place.unwrap_or_default(), organisation.unwrap_or_default())
        }
        (false, Some(user)) => format!("alert of {} cancelled{by}", name(user)),
        (false, None) => format!("alert cancelled{by}"),
    });
    // The end of a peril comes with the news that there is no emergency either (6.3.3.1.15).
    let peril = details.imminent_peril;
    let emergency = details.emergency.filter(|is_on| *is_on || peril.is_none());
    [state(emergency, "emergency"), state(peril, "imminent peril"), alert].into_iter().flatten()
}

/// The user's own states, as TS 24.379 annex G names them.
pub(crate) fn user_states(states: &RadioStates) -> String {
    let alert = ["no-alert", "confirm-pending", "initiated", "cancel-pending"][states.mea as usize];
    let emergency = if states.in_emergency { "set" } else { "clear" };
    format!("MEA {} {alert}, emergency state {emergency}", states.mea as u8 + 1)
}

/// The user's states in one group.
pub(crate) fn group_states(states: &RadioStates) -> String {
    let group = |at: usize, calm| [calm, "in-progress", "cancel-pending", "confirm-pending"][at];
    let (meg, mig) = (states.meg as usize, states.mig as usize);
    format!(
        "MEG {} {}, MEGC {}, MIG {} {}, MIGC {}",
        meg + 1,
        group(meg, "no-emergency"),
        states.megc as u8 + 1,
        mig + 1,
        group(mig, "no-imminent-peril"),
        states.migc as u8 + 1,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peers_text_cannot_steer_the_terminal() {
        let hostile = "a\x1b[2J\r\n\u{9b}\u{202e}\u{200b}\x07b";
        assert_eq!(harmless(hostile), r"a\u{1b}[2J\r\n\u{9b}\u{202e}\u{200b}\u{7}b");
        assert_eq!(harmless("Sapeurs d'été \"消防\""), "Sapeurs d'été \"消防\"");
        assert_eq!(harmless(&"x".repeat(5000)), "x".repeat(200) + "...");
    }
}
