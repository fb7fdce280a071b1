//! What the user can type.

use anyhow::{Context, bail};
use shall_engine::Identity;
use shall_engine::words::Location;

pub(super) const HELP: &str = "\
Commands, one to a line. They are for the selected group.
  alert              raise an emergency alert
  cancel [USER]      cancel your alert, or that user's
  end [USER]         the same, and end the group's emergency
  call               start or join the group's call
  emergency, peril   the same as an emergency or an imminent peril, or make the call one
  safe               end the call's imminent peril
  press, release     ask for the floor and send a test voice; give the floor up
  answer, decline    for a call that rings
  leave, rejoin      leave the call; come back to it
  group GROUP        select a group
  affiliate GROUP    and deaffiliate GROUP
  at LAT LON         say where you are, in degrees, for your alerts
  state              show your states in each group
  logon              log on again
  help, quit";

#[derive(Debug, PartialEq)]
pub(super) enum Command {
    Alert,
    Cancel { whose: Option<Identity>, ends_emergency: bool },
    Call,
    Emergency,
    Peril,
    Safe,
    Press,
    Release,
    Answer,
    Decline,
    Leave,
    Rejoin,
    Select(Identity),
    Affiliate(Identity),
    Deaffiliate(Identity),
    At(Location),
    State,
    LogOn,
    Help,
    Quit,
}

/// A URI; or a name, in `domain` unless it has its own.
pub(super) fn identity(text: &str, domain: &str) -> anyhow::Result<Identity> {
    let uri = match text {
        _ if text.contains(':') => text.into(),
        _ if text.contains('@') => format!("sip:{text}"),
        _ => format!("sip:{text}@{domain}"),
    };
    let is_known =
        |id: &Identity| ["sip:", "sips:", "tel:"].iter().any(|s| id.as_str().starts_with(s));
    let id = Identity::parse(&uri).filter(is_known);
    id.with_context(|| format!("{text:?} is no identity; expected unit2, or sip:unit2@{domain}"))
}

impl Command {
    /// `None` for an empty line or a comment.
    pub(super) fn parse(line: &str, domain: &str) -> anyhow::Result<Option<Self>> {
        let words: Vec<_> = line.split_whitespace().collect();
        let name = |text| identity(text, domain);
        Ok(Some(match words[..] {
            [] => return Ok(None),
            [first, ..] if first.starts_with('#') => return Ok(None),
            ["alert"] => Self::Alert,
            [verb @ ("cancel" | "end")] | [verb @ ("cancel" | "end"), _] => Self::Cancel {
                whose: words.get(1).copied().map(name).transpose()?,
                ends_emergency: verb == "end",
            },
            ["call"] => Self::Call,
            ["emergency"] => Self::Emergency,
            ["peril"] => Self::Peril,
            ["safe"] => Self::Safe,
            ["press"] => Self::Press,
            ["release"] => Self::Release,
            ["answer"] => Self::Answer,
            ["decline"] => Self::Decline,
            ["leave"] => Self::Leave,
            ["rejoin"] => Self::Rejoin,
            ["group", group] => Self::Select(name(group)?),
            ["affiliate", group] => Self::Affiliate(name(group)?),
            ["deaffiliate", group] => Self::Deaffiliate(name(group)?),
            ["at", north, east] => {
                let degrees = north.parse().ok().zip(east.parse().ok());
                let place = degrees.and_then(|(north, east)| Location::at(north, east, false));
                Self::At(place.context("a place is a latitude and a longitude: at 51.5 -0.12")?)
            }
            ["state"] => Self::State,
            ["logon"] => Self::LogOn,
            ["help" | "?"] => Self::Help,
            ["quit" | "exit"] => Self::Quit,
            _ => bail!("{:?} is no command; `help` lists them", line.trim()),
        }))
    }
}
