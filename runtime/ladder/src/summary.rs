//! A case in a line: who asked for what, what the answer was, and which step decided it.

use std::collections::BTreeSet;
use std::time::{Instant, UNIX_EPOCH};

use serde::Serialize;
use shall_engine::history::{Asker, Case, Cases, Entry, Happening, Mishap, Verdict, is_refusal};
use shall_sip::Transport;

use crate::arrows::{Indications, Reading, identity, status_label};
use crate::{StepName, conceal_text};

#[derive(Debug, Clone, Default, Serialize)]
pub struct Summary {
    pub number: u64,
    /// Microseconds since 1970.
    pub began: u64,
    /// What the case begins with: "INVITE", or an order's name.
    pub request: String,
    pub caller: Option<String>,
    pub target: Option<String>,
    pub call_id: Option<String>,
    pub session: Option<String>,
    pub is_call: bool,
    /// "emergency", "imminent peril" or "alert", if any of its messages says so.
    pub urgency: Option<&'static str>,
    /// The last refusal, or else the first answer.
    pub answer: Option<Answer>,
    /// All that a search looks at, in lower case.
    #[serde(skip)]
    terms: String,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Answer {
    /// What was answered, which may have come later than the case's first request.
    pub request: String,
    pub status: u16,
    /// "403 Forbidden"
    pub label: String,
    pub is_refusal: bool,
    pub warning: Option<String>,
    /// Where a refusal was only passed on, these tell of its origin.
    pub step: Option<StepName>,
    pub cause: Option<String>,
    /// The rung of that origin.
    pub serial: u64,
}

impl Summary {
    pub fn of(history: &Cases, case: &Case) -> Self {
        let mut summary = Self {
            number: case.number,
            began: case.entries.front().map_or(0, |entry| date(history, entry.at)),
            session: case.session.as_ref().map(ToString::to_string),
            is_call: case.session.is_some(),
            ..Self::default()
        };
        let mut terms = BTreeSet::from_iter(case.group.iter().map(ToString::to_string));
        let (mut orderer, mut last_order) = (None, String::new());
        for (at, entry) in case.entries.iter().enumerate() {
            let answer = match &entry.what {
                Happening::Sip(packet) => {
                    let reading = Reading::of(packet);
                    summary.take_message(&reading, packet.is_sent, &mut terms);
                    // A refusal for want of capacity, or a peer's, shows in the message alone.
                    let is_first = packet.call == first_call(case) && orderer.is_none();
                    let status = reading.status().filter(|&s| s >= 200 && is_first);
                    status.filter(|_| summary.answer.is_none()).map(|status| Answer {
                        cause: (!packet.is_sent)
                            .then(|| format!("{} answered so", packet.flow.remote)),
                        ..Answer::new(&summary.request, status, reading.warning(), entry)
                    })
                }
                Happening::Order(order) => {
                    if summary.request.is_empty() {
                        (summary.request, orderer) = (order.kind.to_string(), Some(&order.radio));
                        summary.caller = Some(order.radio.to_string());
                        summary.target = order.subject.as_ref().map(ToString::to_string);
                        summary.is_call |= matches!(&*order.kind, "call" | "rejoin");
                    }
                    summary.urgency = summary.urgency.or(Indications::of(order).urgency());
                    terms.extend(
                        order.subject.iter().chain([&order.radio]).map(ToString::to_string),
                    );
                    last_order = order.kind.to_string();
                    None
                }
                Happening::News(news) => {
                    terms.insert(news.radio.to_string());
                    let status =
                        news.status.filter(|&s| is_refusal(s) && orderer == Some(&news.radio));
                    status.map(|status| {
                        Answer::new(&summary.request, status, news.reason.clone(), entry)
                    })
                }
                Happening::Verdict(verdict) => {
                    let caller = verdict.caller.as_deref().map(identity);
                    terms.extend(caller.clone());
                    let is_first = verdict.asker == Asker::Peer && verdict.call == first_call(case);
                    if is_first && summary.answer.is_none() {
                        summary.caller = caller.or(summary.caller.take());
                    }
                    let request = match verdict.method.map(|method| method.to_string()) {
                        _ if verdict.asker == Asker::Gateway => last_order.clone(),
                        Some(method) if method == "INVITE" && summary.is_accepted() => {
                            "re-INVITE".into()
                        }
                        Some(method) => method,
                        None => summary.request.clone(),
                    };
                    (verdict.asker != Asker::Ourselves)
                        .then(|| Answer::given(&request, verdict, entry))
                }
                Happening::Mishap(Mishap::Fault(decision)) => Some(Answer {
                    label: "A rule failed".into(),
                    step: decision.step.map(Into::into),
                    cause: decision.cause.as_deref().map(String::from),
                    ..Answer::new(&summary.request, 500, None, entry)
                }),
                _ => None,
            };
            match answer {
                Some(answer) if answer.is_refusal => summary.answer = Some(answer.traced(case, at)),
                answer => summary.answer = summary.answer.take().or(answer),
            }
        }
        if summary.request.is_empty() {
            summary.request = "no request".into();
        }
        terms.extend([summary.request.clone()].into_iter().chain(summary.urgency.map(Into::into)));
        if let Some(Answer { label, warning, step, cause, is_refusal: true, .. }) = &summary.answer
        {
            let step = step.map(|step| step.name.to_owned());
            terms.extend(
                [Some(label.clone()), warning.clone(), cause.clone(), step].into_iter().flatten(),
            );
        }
        summary.terms = Vec::from_iter(terms).join("\n").to_lowercase();
        summary
    }

    /// Whether each word is a part of an identity, a Call-ID or the refusal of this case.
    pub fn matches(&self, search: &str) -> bool {
        search.to_lowercase().split_whitespace().all(|word| self.terms.contains(word))
    }

    pub fn is_refused(&self) -> bool {
        self.answer.as_ref().is_some_and(|answer| answer.is_refusal)
    }

    fn is_accepted(&self) -> bool {
        self.answer.as_ref().is_some_and(|answer| {
            answer.request == "re-INVITE" || (200..300).contains(&answer.status)
        })
    }

    fn take_message(&mut self, reading: &Reading, is_sent: bool, terms: &mut BTreeSet<String>) {
        let call_id =
            reading.message.as_ref().map(|message| message.headers().call_id().to_owned());
        if self.request.is_empty() {
            let group =
                reading.element("mcptt-calling-group-id").filter(|_| !is_sent).map(identity);
            (self.request, self.caller) = (reading.label(), reading.caller());
            self.target = group.or_else(|| reading.target());
            self.is_call |= self.request == "INVITE";
        }
        self.call_id = self.call_id.take().or(call_id.clone());
        self.urgency = self.urgency.or(reading.indications().urgency());
        terms.extend(call_id);
        let text = String::from_utf8_lossy(&reading.bytes);
        for (at, _) in
            ["sip:", "sips:", "tel:"].iter().flat_map(|scheme| text.match_indices(scheme))
        {
            let is_in_it = |c: &char| c.is_ascii_graphic() && !"<>\";?".contains(*c);
            terms.insert(text[at..].chars().take(256).take_while(is_in_it).collect());
        }
    }
}

impl Answer {
    fn new(request: &str, status: u16, warning: Option<String>, entry: &Entry) -> Self {
        Self {
            request: request.into(),
            status,
            label: status_label(status),
            is_refusal: is_refusal(status),
            warning: warning.map(|warning| conceal_text(&warning).into()),
            serial: entry.serial,
            ..Self::default()
        }
    }

    pub(crate) fn given(request: &str, verdict: &Verdict, entry: &Entry) -> Self {
        Self {
            step: verdict.decision.step.map(Into::into),
            cause: verdict.decision.cause.as_deref().map(|cause| conceal_text(cause).into()),
            ..Self::new(request, verdict.status, verdict.warning.clone(), entry)
        }
    }

    /// Follows the refusal at entry `at` back to whoever first gave its status: another of our
    /// roles, or a peer. All that passes a refusal on happens in one instant.
    fn traced(mut self, case: &Case, at: usize) -> Self {
        let now = case.entries[at].at;
        for entry in case.entries.range(..at).rev().take_while(|entry| entry.at == now) {
            match &entry.what {
                Happening::Verdict(verdict) if verdict.asker != Asker::Ourselves => break,
                Happening::Verdict(verdict) if verdict.status == self.status => {
                    let origin = Self::given(&self.request, verdict, entry);
                    self = Self { warning: self.warning.or(origin.warning.clone()), ..origin };
                }
                Happening::Sip(packet) if !packet.is_sent => {
                    if Reading::of(packet).status() == Some(self.status) {
                        let cause = Some(format!("{} answered so", packet.flow.remote));
                        self = Self { step: None, cause, serial: entry.serial, ..self };
                    }
                    break;
                }
                &Happening::Mishap(Mishap::Undelivered { method, status: 408, .. })
                    if self.status == 408 =>
                {
                    let cause = Some(format!("our {method} got no answer"));
                    self = Self { cause, serial: entry.serial, ..self };
                }
                Happening::Order(_) => break,
                _ => {}
            }
        }
        self
    }
}

/// The Call-ID of the first message that came from outside or went there.
fn first_call(case: &Case) -> u64 {
    let call = |entry: &Entry| match &entry.what {
        Happening::Sip(packet) if packet.flow.transport != Transport::Internal => Some(packet.call),
        _ => None,
    };
    case.entries.iter().find_map(call).unwrap_or_default()
}

/// Microseconds since 1970.
pub(crate) fn date(history: &Cases, at: Instant) -> u64 {
    let (then, date) = history.calendar;
    let date = date.duration_since(UNIX_EPOCH).unwrap_or_default();
    let date = (date + at.saturating_duration_since(then))
        .saturating_sub(then.saturating_duration_since(at));
    date.as_micros() as u64
}
