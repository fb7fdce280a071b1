//! One user at the terminal: lines become orders, and news becomes lines.

use std::collections::HashMap;
use std::io::{BufRead, IsTerminal, Read};
use std::net::SocketAddr;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use shall_engine::words::RadioStates;
use shall_engine::{Action, CallId, Details, Identity, News, OrderId, Outcome, RadioOutput};
use shall_media::speech::Rate;
use shall_server::Heard;
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior, interval, sleep_until, timeout};

use super::commands::{Command, HELP};
use super::display::{describe, group_states, harmless, name, refusal, user_states};
use super::node::Node;
use super::voice::{FRAME, Voice};
use crate::output;

/// How long we wait to be logged on, and a script waits for what a command should bring.
const PATIENCE: Duration = Duration::from_secs(10);
const PARTING: Duration = Duration::from_secs(3);
/// A timer can change a state with no news.
const GLANCE: Duration = Duration::from_secs(1);
const MAX_LINE: u64 = 4096;
/// How many of the groups that the server names are listed by `state`.
const MAX_GROUPS: usize = 256;
const ANSWERS: &[&str] = &["call-answered", "call-ended"];

/// A command that is not yet through.
struct Pending {
    what: &'static str,
    has_outcome: bool,
    /// It is through only once news of one of these kinds has come too.
    awaits: &'static [&'static str],
}

pub(super) struct Session {
    node: Node,
    user: Identity,
    server: SocketAddr,
    selected: Option<Identity>,
    groups: Vec<Identity>,
    calls: HashMap<Identity, CallId>,
    pending: HashMap<OrderId, Pending>,
    /// The call in which the user has the floor, and how many frames have been sent.
    talking: Option<(CallId, usize)>,
    frames_heard: HashMap<CallId, u32>,
    shown_states: String,
    has_failed: bool,
}

fn say(line: &str) -> anyhow::Result<()> {
    output::print(&format!("{line}\n"))
}

/// On a thread of its own, since a read of standard input cannot be cancelled.
fn lines() -> mpsc::Receiver<String> {
    let (sender, lines) = mpsc::channel(1);
    std::thread::spawn(move || {
        let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
        while input.by_ref().take(MAX_LINE).read_until(b'\n', &mut line).is_ok_and(|n| n > 0) {
            // The rest of a line that is too long is no command of its own.
            let _ = (!line.ends_with(b"\n")).then(|| input.skip_until(b'\n'));
            if sender.blocking_send(String::from_utf8_lossy(&line).into()).is_err() {
                return;
            }
            line.clear();
        }
    });
    lines
}

impl Session {
    pub(super) fn new(node: Node, user: Identity, server: SocketAddr) -> Self {
        Self {
            node,
            user,
            server,
            selected: None,
            groups: Vec::new(),
            calls: HashMap::new(),
            pending: HashMap::new(),
            talking: None,
            frames_heard: HashMap::new(),
            shown_states: user_states(&RadioStates::default()),
            has_failed: false,
        }
    }

    pub(super) async fn run(mut self, groups: Vec<Identity>) -> anyhow::Result<ExitCode> {
        self.node.serve(&self.user).await?;
        say(&format!("logging on at {} as {}", self.server, name(&self.user)))?;
        let asked = self.node.ask(&self.user, Action::LogOn, Details::default());
        let outcome = timeout(PATIENCE, asked).await.ok().transpose()?;
        let (status, warning) = outcome.map_or((408, None), |it| (it.status, it.warning));
        if status >= 300 {
            output::complain(&format!("cannot log on: {}", refusal(status, warning.as_deref())));
            if status == 408 {
                output::complain("`shall serve examples/mcptt-server.toml` runs the lab's server");
            }
            return Ok(ExitCode::FAILURE);
        }
        let is_script = !std::io::stdin().is_terminal();
        say(if is_script { "logged on" } else { "logged on; `help` lists the commands" })?;
        for group in &groups {
            self.obey(Command::Affiliate(group.clone())).await?;
        }
        if let Some(first) = groups.into_iter().next() {
            self.obey(Command::Select(first)).await?;
        }
        let stop = crate::serve::stop_signal()?;
        let ended = tokio::select! {
            ended = self.converse(is_script) => ended,
            () = stop => Ok(()),
        };
        let asked = self.node.ask(&self.user, Action::LogOff, Details::default());
        let outcome = timeout(PARTING, asked).await.ok().transpose()?;
        ended?;
        say(match outcome {
            Some(outcome) if outcome.status < 300 => "logged off",
            _ => "the server has not confirmed the log-off",
        })?;
        Ok(output::exit_code(is_script && self.has_failed))
    }

    /// A script's next line waits until its last is through. A person's never waits.
    async fn converse(&mut self, is_script: bool) -> anyhow::Result<()> {
        let (mut lines, mut deadline, mut is_over) = (lines(), Instant::now() + PATIENCE, false);
        let (mut frames, mut glances) = (interval(FRAME), interval(GLANCE));
        frames.set_missed_tick_behavior(MissedTickBehavior::Skip);
        while !(is_over && self.pending.is_empty()) {
            let is_held = is_over || is_script && !self.pending.is_empty();
            tokio::select! {
                heard = self.node.next() => self.hear(heard?).await?,
                line = lines.recv(), if !is_held => {
                    deadline = Instant::now() + PATIENCE;
                    is_over = match line {
                        Some(line) => self.read(&line).await?,
                        None => true,
                    };
                }
                () = sleep_until(deadline), if is_held => {
                    for Pending { what, .. } in std::mem::take(&mut self.pending).into_values() {
                        self.fail(&format!("{what}: no answer yet"))?;
                    }
                }
                _ = frames.tick(), if self.talking.is_some() => self.talk().await?,
                _ = glances.tick() => self.show_change().await?,
            }
        }
        Ok(())
    }

    fn fail(&mut self, complaint: &str) -> anyhow::Result<()> {
        self.has_failed = true;
        say(complaint)
    }

    /// True if the user quits.
    async fn read(&mut self, line: &str) -> anyhow::Result<bool> {
        let done = match Command::parse(line, self.user.host()) {
            Ok(Some(Command::Quit)) => return Ok(true),
            Ok(Some(command)) => self.obey(command).await,
            other => other.map(drop),
        };
        done.or_else(|error| self.fail(&harmless(&error.to_string())))?;
        Ok(false)
    }

    async fn obey(&mut self, command: Command) -> anyhow::Result<()> {
        let group = || self.selected.clone().context("no group is selected; say `group GROUP`");
        let own_call = self.selected.as_ref().and_then(|group| self.calls.get(group)).copied();
        let call = || own_call.context("the selected group has no call");
        let mut details = Details::default();
        let (what, action, awaits): (_, _, &[&str]) = match command {
            Command::Alert => {
                details.alert = Some(true);
                ("alert", Action::Alert { group: group()? }, &["receipt"])
            }
            Command::Cancel { whose, ends_emergency } => {
                (details.alert, details.originated_by) = (Some(false), whose);
                details.emergency = ends_emergency.then_some(false);
                match own_call.filter(|_| ends_emergency) {
                    Some(call) => ("end", Action::Change { call }, &["call-changed"]),
                    None => ("cancel", Action::Alert { group: group()? }, &["receipt"]),
                }
            }
            Command::Call => ("call", Action::CallGroup { group: group()? }, ANSWERS),
            Command::Emergency | Command::Peril => {
                details.emergency = (command == Command::Emergency).then_some(true);
                details.imminent_peril = (command == Command::Peril).then_some(true);
                match own_call {
                    Some(call) => ("upgrade", Action::Change { call }, &["call-changed"]),
                    None => ("call", Action::CallGroup { group: group()? }, ANSWERS),
                }
            }
            Command::Safe => {
                details.imminent_peril = Some(false);
                ("safe", Action::Change { call: call()? }, &["call-changed"])
            }
            Command::Press => {
                let verdicts = &["floor-granted", "floor-denied", "floor-queued", "call-ended"];
                ("press", Action::Press { call: call()? }, verdicts)
            }
            Command::Release => {
                self.talking = None;
                ("release", Action::Release { call: call()? }, &[])
            }
            Command::Answer => ("answer", Action::Answer { call: call()? }, &[]),
            Command::Decline => ("decline", Action::Decline { call: call()? }, &["call-ended"]),
            Command::Leave => ("leave", Action::End { call: call()? }, &["call-ended"]),
            Command::Rejoin => ("rejoin", Action::Rejoin { group: group()? }, ANSWERS),
            Command::Affiliate(group) => {
                ("affiliate", Action::Affiliate { group }, &["affiliated", "deaffiliated"])
            }
            Command::Deaffiliate(group) => {
                ("deaffiliate", Action::Deaffiliate { group }, &["deaffiliated"])
            }
            Command::At(place) => {
                details.location = Some(place);
                ("at", Action::ReportLocation, &[])
            }
            Command::LogOn => ("logon", Action::LogOn, &[]),
            Command::Select(group) => return self.select(group),
            Command::State => return self.show_states().await,
            Command::Help => return say(HELP),
            Command::Quit => return Ok(()),
        };
        let order = self.node.order(&self.user, action, details).await?;
        self.pending.insert(order, Pending { what, has_outcome: false, awaits });
        self.show_change().await
    }

    fn select(&mut self, group: Identity) -> anyhow::Result<()> {
        self.note(&group);
        say(&format!("{}: selected", name(self.selected.insert(group))))
    }

    fn note(&mut self, group: &Identity) {
        if !self.groups.contains(group) && self.groups.len() < MAX_GROUPS {
            self.groups.push(group.clone());
        }
    }

    async fn hear(&mut self, heard: Heard) -> anyhow::Result<()> {
        match heard {
            Heard::Speech(call, _) => {
                *self.frames_heard.entry(call).or_default() += 1;
                return Ok(());
            }
            Heard::Output(RadioOutput::Outcome(outcome)) => self.conclude(&outcome)?,
            Heard::Output(RadioOutput::News(news)) => self.tell(&news)?,
        }
        self.pending.retain(|_, it| !(it.has_outcome && it.awaits.is_empty()));
        self.show_change().await
    }

    fn conclude(&mut self, outcome: &Outcome) -> anyhow::Result<()> {
        let pending = self.pending.get_mut(&outcome.order);
        let what = pending.as_ref().map_or("an earlier command", |pending| pending.what);
        pending.into_iter().for_each(|pending| pending.has_outcome = true);
        if outcome.status >= 300 {
            self.pending.remove(&outcome.order);
            let why = refusal(outcome.status, outcome.warning.as_deref());
            return self.fail(&format!("{what} failed: {why}"));
        }
        if let (202, Some(call), Some(group)) = (outcome.status, outcome.call, &self.selected) {
            self.calls.insert(group.clone(), call);
        }
        if what == "logon" { say("logged on") } else { Ok(()) }
    }

    fn tell(&mut self, news: &News) -> anyhow::Result<()> {
        let kind = &*news.kind;
        let waiting = self.pending.iter_mut().filter(|(_, it)| it.awaits.contains(&kind));
        if let Some((_, oldest)) = waiting.min_by_key(|(order, _)| **order) {
            self.has_failed |=
                news.status.is_some() || (oldest.what, kind) == ("affiliate", "deaffiliated");
            oldest.awaits = &[];
        }
        news.group.iter().for_each(|group| self.note(group));
        if let Some((call, group)) = news.call.zip(news.group.as_ref()) {
            self.calls.retain(|_, other| *other != call);
            self.calls.extend((kind != News::CALL_ENDED).then(|| (group.clone(), call)));
            let is_over = matches!(kind, "floor-idle" | "floor-granted" | News::CALL_ENDED);
            if let Some(frames) = is_over.then(|| self.frames_heard.remove(&call)).flatten() {
                say(&format!("{}: heard {:.1?} of speech", name(group), FRAME * frames))?;
            }
            match kind {
                "floor-granted" => self.talking = Some((call, 0)),
                "floor-revoked" | "floor-idle" | News::CALL_ENDED => {
                    self.talking.take_if(|talking| talking.0 == call);
                }
                _ => {}
            }
        }
        describe(news).map_or(Ok(()), |line| say(&line))?;
        // A call in a temporary group, or in one that is not selected, must not be out of reach.
        let is_idle = self.selected.as_ref().is_none_or(|group| !self.calls.contains_key(group));
        match news.group.clone() {
            Some(group) if is_idle && self.calls.contains_key(&group) => self.select(group),
            _ => Ok(()),
        }
    }

    async fn talk(&mut self) -> anyhow::Result<()> {
        let Some((call, sent)) = &mut self.talking else { return Ok(()) };
        let (call, frame) = (*call, Voice { speaker: 0 }.frame(Rate::Wide, *sent));
        *sent += 1;
        self.node.with(move |engine, now| engine.handle_audio(now, call, Rate::Wide, &frame)).await
    }

    async fn states_in(&self, group: &Identity) -> anyhow::Result<RadioStates> {
        let group = group.clone();
        Ok(self.node.with(move |engine, _| engine.client_states(&group)).await?.unwrap_or_default())
    }

    async fn show_change(&mut self) -> anyhow::Result<()> {
        let now = user_states(&self.states_in(&self.user).await?);
        if std::mem::replace(&mut self.shown_states, now) == self.shown_states {
            return Ok(());
        }
        say(&format!("you: {}", self.shown_states))
    }

    async fn show_states(&self) -> anyhow::Result<()> {
        say(&format!("you: {}", user_states(&self.states_in(&self.user).await?)))?;
        for group in &self.groups {
            let call = if self.calls.contains_key(group) { ", in a call" } else { "" };
            let states = group_states(&self.states_in(group).await?);
            say(&format!("{}: {states}{call}", name(group)))?;
        }
        Ok(())
    }
}
