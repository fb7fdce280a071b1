//! From the entries of a call's cases to parties and rungs.

use std::collections::{HashMap, HashSet};

use shall_engine::Visit;
use shall_engine::history::{Asker, Cases, Entry, Happening, Mishap, Packet, is_refusal};
use shall_sip::{Flow, Transport};

use crate::arrows::{self, Reading, identity, short, status_label};
use crate::summary::{Answer, date};
use crate::{Arrow, Ladder, Mark, Party, Protocol, Ran, Rung, Summary, Tone};

/// How many cases of one call are drawn: the one asked for, and those nearest to it.
const MAX_CASES: usize = 32;
/// Beyond this many entries, no further case of the call is drawn.
const MAX_ENTRIES: usize = 4000;
/// Further parties share the last column.
const MAX_PARTIES: usize = 9;
/// The first party stands to the left of the node, and the others to its right.
const NODE: usize = 1;

impl Ladder {
    /// `None` if the history has no case of this number.
    pub fn of(history: &Cases, number: u64) -> Option<Self> {
        let case = history.cases.iter().find(|case| case.number == number)?;
        let mut call: Vec<_> = (history.cases.iter())
            .filter(|other| {
                other.number == number || case.session.is_some() && other.session == case.session
            })
            .collect();
        call.sort_by_key(|other| other.number.abs_diff(number));
        let (mut entries, mut omitted) = (Vec::<&Entry>::new(), 0);
        for (rank, case) in call.into_iter().enumerate() {
            omitted += case.omitted;
            if rank < MAX_CASES && entries.len() < MAX_ENTRIES {
                entries.extend(&case.entries);
            } else {
                omitted += case.entries.len();
            }
        }
        entries.sort_by_key(|entry| entry.serial);

        let mut builder = Builder::new(&entries);
        let rungs = entries.iter().filter_map(|&entry| {
            let mark = builder.mark(entry)?;
            Some(Rung { serial: entry.serial, at: date(history, entry.at), mark })
        });
        let mut rungs: Vec<_> = rungs.collect();
        rungs.dedup_by(|later, earlier| match (&mut later.mark, &mut earlier.mark) {
            (Mark::Steps { steps: more }, Mark::Steps { steps }) if later.at == earlier.at => {
                steps.append(more);
                true
            }
            _ => false,
        });
        let mut parties = builder.parties;
        if parties.is_empty() {
            parties.push(Party { name: String::new(), way: String::new() });
        }
        parties.insert(NODE, Party { name: history.node.clone(), way: "this node".into() });
        Some(Self { summary: Summary::of(history, case), parties, node: NODE, rungs, omitted })
    }
}

#[derive(Default)]
struct Builder<'a> {
    /// Without the node.
    parties: Vec<Party>,
    /// Who is at the far end of each Call-ID.
    far_ends: HashMap<u64, String>,
    /// Whom the rules took the caller of each Call-ID to be.
    callers: HashMap<u64, &'a str>,
    seen: HashSet<(Flow, bool, &'a [u8])>,
    last_orderer: String,
}

impl<'a> Builder<'a> {
    fn new(entries: &[&'a Entry]) -> Self {
        let caller = |entry: &&'a Entry| match &entry.what {
            Happening::Verdict(verdict) => Some((verdict.call, verdict.caller.as_deref()?)),
            _ => None,
        };
        Self { callers: entries.iter().rev().filter_map(caller).collect(), ..Self::default() }
    }

    fn mark(&mut self, entry: &'a Entry) -> Option<Mark> {
        Some(match &entry.what {
            Happening::Sip(packet) => {
                let reading = Reading::of(packet);
                self.learn_far_end(packet, &reading);
                let is_repeat = !self.seen.insert((packet.flow, packet.is_sent, &packet.bytes));
                self.along(packet, Arrow { is_repeat, ..reading.arrow(packet) })
            }
            Happening::Floor(packet) => self.along(packet, arrows::floor(packet)),
            Happening::Order(order) => {
                self.last_orderer = order.radio.to_string();
                self.aim(arrows::signal(order), order.radio.as_str(), "radio", false)
            }
            Happening::News(news) => {
                self.aim(arrows::signal(news), news.radio.as_str(), "radio", true)
            }
            Happening::Steps(visits) => Mark::Steps { steps: nest(visits) },
            Happening::Verdict(verdict) if verdict.asker == Asker::Gateway => {
                let radio = verdict.caller.clone().unwrap_or_else(|| self.last_orderer.clone());
                let arrow = arrows::outcome(verdict.status, verdict.warning.as_deref());
                self.aim(arrow, &radio, "radio", true)
            }
            Happening::Verdict(verdict) if is_refusal(verdict.status) => {
                let Answer { label, step, cause, .. } = Answer::given("", verdict, entry);
                let cause = cause.map(|cause| format!(": {cause}")).unwrap_or_default();
                Mark::Note {
                    text: format!("Refused with {label}{cause}"),
                    step,
                    tone: Tone::Failure,
                }
            }
            Happening::Verdict(_) => return None,
            Happening::Mishap(mishap) => note(mishap),
        })
    }

    fn learn_far_end(&mut self, packet: &Packet, reading: &Reading) {
        self.far_ends.entry(packet.call).or_insert_with(|| {
            let known = self.callers.get(&packet.call).map(|caller| identity(caller));
            let named = if packet.is_sent { reading.target() } else { known.or(reading.caller()) };
            named.unwrap_or_else(|| packet.flow.remote.to_string())
        });
    }

    fn along(&mut self, packet: &Packet, arrow: Arrow) -> Mark {
        let Flow { transport, remote, .. } = packet.flow;
        if transport == Transport::Internal {
            return Mark::Arrow(Arrow { from: NODE, to: NODE, ..arrow });
        }
        let name = self.far_ends.get(&packet.call).cloned().unwrap_or_else(|| remote.to_string());
        self.aim(arrow, &name, &format!("{transport} {remote}"), packet.is_sent)
    }

    fn aim(&mut self, mut arrow: Arrow, name: &str, way: &str, is_sent: bool) -> Mark {
        // A radio's gateway is another party than a peer that speaks of the same radio.
        let is_it = |party: &Party| {
            party.name == name && (party.way == "radio") == (arrow.protocol == Protocol::Radio)
        };
        let place = self.parties.iter().position(is_it).unwrap_or_else(|| {
            let party = match self.parties.len() + 2 {
                ..MAX_PARTIES => Party { name: name.into(), way: way.into() },
                _ => {
                    arrow.gist =
                        format!("{}, {}", short(name), arrow.gist).trim_end_matches(", ").into();
                    Party { name: "others".into(), way: String::new() }
                }
            };
            self.parties.truncate(MAX_PARTIES - 2);
            self.parties.push(party);
            self.parties.len() - 1
        });
        let place = place + usize::from(place >= NODE);
        let (from, to) = if is_sent { (NODE, place) } else { (place, NODE) };
        Mark::Arrow(Arrow { from, to, ..arrow })
    }
}

/// A condition is tested after the steps that it calls. This puts its outcome where its step was
/// reached, and those steps beneath it.
fn nest(visits: &[Visit]) -> Vec<Ran> {
    let mut steps = Vec::<Ran>::new();
    for &Visit { step, outcome } in visits {
        let is_waiting = |ran: &Ran| ran.step == step.into() && ran.outcome.is_none();
        match steps.iter().rposition(is_waiting).filter(|_| outcome.is_some()) {
            Some(at) => {
                steps[at].outcome = outcome;
                steps[at + 1..].iter_mut().for_each(|called| called.depth += 1);
            }
            None => steps.push(Ran { step: step.into(), outcome, depth: 0 }),
        }
    }
    steps
}

fn note(mishap: &Mishap) -> Mark {
    let (text, step) = match mishap {
        Mishap::Expired { timer } => {
            return Mark::Note { text: format!("{timer} expired"), step: None, tone: Tone::Plain };
        }
        Mishap::Dropped { cause } => (format!("Dropped: {cause}"), None),
        Mishap::Undelivered { method, status, step } => {
            (format!("Our {method} got {}", status_label(*status)), Some(*step))
        }
        Mishap::Lost { user, cause } => {
            (format!("The leg of {} was lost: {cause}", short(user.as_str())), None)
        }
        Mishap::Unheard { radio, kind } => {
            (format!("No gateway serves {}, so {kind} went unheard", short(radio.as_str())), None)
        }
        Mishap::Fault(decision) => (
            format!("A rule failed: {}", decision.cause.as_deref().unwrap_or_default()),
            decision.step,
        ),
    };
    Mark::Note { text, step: step.map(Into::into), tone: Tone::Failure }
}
