//! The demo's nodes, and what a scene can do with them. Every wait here has a bound.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use shall_engine::history::HistoryLimits;
use shall_engine::{Action, CallId, Census, Details, News, RadioOutput};
use shall_server::{Config, Heard, Server};
use tokio::time::{MissedTickBehavior, interval, sleep, timeout};

use super::cast::Party;
use super::likeness::Likeness;
use crate::client::display::{describe, refusal};
use crate::client::node::Node;
use crate::client::voice::{FRAME, Voice};

/// Only a demo that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(15);
const ANY_PORT: (Ipv4Addr, u16) = (Ipv4Addr::LOCALHOST, 0);
const FRAMES: usize = 45;
/// A resampler keeps the end of the speech to itself.
const FRAMES_DUE: usize = FRAMES - 1;
const LEAST_CORRELATION: f64 = 0.7;
const MOST_DECIBELS: f64 = 3.0;

pub(super) struct Stage {
    /// Each with its SIP address, in the order of [`Party`].
    pub(super) nodes: Vec<(Node, SocketAddr)>,
    pub(super) began: Instant,
    /// What the users saw and heard in this scene.
    pub(super) remarks: Vec<(Instant, Party, String)>,
}

async fn bounded<T>(
    what: impl FnOnce() -> String,
    wait: impl Future<Output = anyhow::Result<T>>,
) -> anyhow::Result<T> {
    timeout(PATIENCE, wait).await.ok().with_context(|| format!("{} within {PATIENCE:?}", what()))?
}

fn address_of(server: &Server) -> io::Result<SocketAddr> {
    server.addresses().next().ok_or(io::ErrorKind::AddrNotAvailable.into())
}

fn bind(mut config: Config, listen: SocketAddr, peer: SocketAddr) -> io::Result<Server> {
    config.isolate(listen, peer);
    Server::bind(config)
}

/// Each needs the other's address, so the server's port is held while the IWF gets its own.
fn bind_both(server: &Config, iwf: &Config) -> io::Result<(Server, Server)> {
    let held = UdpSocket::bind(ANY_PORT)?;
    let address = held.local_addr()?;
    let iwf = bind(iwf.clone(), ANY_PORT.into(), address)?;
    drop(held);
    Ok((bind(server.clone(), address, address_of(&iwf)?)?, iwf))
}

impl Stage {
    pub(super) async fn set_up(mut system: Config, iwf: Config) -> anyhow::Result<Self> {
        // Another program may take the port that was held.
        let mut attempts = std::iter::repeat_with(|| bind_both(&system, &iwf)).take(8);
        let (server, iwf) =
            attempts.find(Result::is_ok).unwrap_or_else(|| bind_both(&system, &iwf))?;
        system.listen = vec![address_of(&server)?];
        let client = |user: Party| {
            let setup = crate::client::setup_for(&system, user.id()?, None)?;
            anyhow::Ok(Server::bind(system.for_client(setup)?)?)
        };
        let servers = [client(Party::Unit1)?, client(Party::Unit2)?, server, iwf];
        let mut nodes = Vec::new();
        for (server, party) in servers.into_iter().zip(Party::ALL) {
            let (address, node) = (address_of(&server)?, Node::start(server, Some(party.rate())));
            node.with(|engine, _| engine.keep_history(HistoryLimits::default())).await?;
            nodes.push((node, address));
        }
        Ok(Self { nodes, began: Instant::now(), remarks: Vec::new() })
    }

    pub(super) fn introduction(&self) -> String {
        let roles = ["MCPTT client", "MCPTT client", "MCPTT server", "IWF, with radio1 and radio2"];
        let line = |((party, role), (_, address)): ((Party, &str), &(Node, SocketAddr))| {
            format!("  {:8}{:17}{role}\n", party.name(), address.to_string())
        };
        let lines: String = Party::ALL.into_iter().zip(roles).zip(&self.nodes).map(line).collect();
        format!("Four nodes, with SIP, floor control and RTP between them over UDP:\n\n{lines}\n")
    }

    pub(super) fn begin_scene(&mut self) {
        (self.began, self.remarks) = (Instant::now(), Vec::new());
        self.nodes.iter_mut().for_each(|(node, _)| node.forget_unread());
    }

    pub(super) fn node(&mut self, party: Party) -> &mut Node {
        &mut self.nodes[party.node()].0
    }

    /// Gives an order that must succeed, and the call that it is about.
    pub(super) async fn order(
        &mut self,
        user: Party,
        action: Action,
        details: Details,
    ) -> anyhow::Result<Option<CallId>> {
        let (id, what) = (user.id()?, format!("{}'s order \"{}\"", user.name(), action.name()));
        let asked = self.node(user).ask(&id, action, details);
        let outcome = bounded(|| format!("{what} had no outcome"), asked).await?;
        let why = refusal(outcome.status, outcome.warning.as_deref());
        ensure!(outcome.status < 300, "{what} failed: {why}");
        Ok(outcome.call)
    }

    /// Waits for news of this kind. News that says it will not come ends the wait.
    pub(super) async fn expect(&mut self, user: Party, kind: &str) -> anyhow::Result<News> {
        let (id, bad) = (user.id()?, [News::CALL_ENDED, "floor-denied", "deaffiliated"]);
        let pick = |heard: &Heard| match heard {
            Heard::Output(RadioOutput::News(news)) if news.radio == id => {
                (*news.kind == *kind || bad.contains(&&*news.kind)).then(|| (**news).clone())
            }
            _ => None,
        };
        let what = || format!("{} had no news \"{kind}\"", user.name());
        let news = bounded(what, self.node(user).take(pick)).await?;
        let said = describe(&news).unwrap_or_default();
        ensure!(*news.kind == *kind, "{} expected \"{kind}\", and was told: {said}", user.name());
        Ok(news)
    }

    /// The same, and the chart shows what the user sees of it.
    pub(super) async fn show(&mut self, user: Party, kind: &str) -> anyhow::Result<News> {
        let news = self.expect(user, kind).await?;
        self.settle().await?;
        self.remark(user, format!("sees \"{}\"", describe(&news).unwrap_or_default()));
        Ok(news)
    }

    fn remark(&mut self, user: Party, text: String) {
        self.remarks.push((Instant::now(), user, text));
    }

    /// The speaker takes the floor, talks, and gives it up. Each listener must hear the same.
    pub(super) async fn talk(
        &mut self,
        (speaker, call): (Party, CallId),
        listeners: &[(Party, CallId)],
    ) -> anyhow::Result<()> {
        self.order(speaker, Action::Press { call }, Details::default()).await?;
        self.expect(speaker, "floor-granted").await?;
        for &(listener, _) in listeners {
            let named = self.expect(listener, "floor-taken").await?.from;
            ensure!(named == Some(speaker.id()?), "{} was told of another talker", listener.name());
        }
        let (voice, rate, mut pace) =
            (Voice { speaker: speaker as usize }, speaker.rate(), interval(FRAME));
        pace.set_missed_tick_behavior(MissedTickBehavior::Delay);
        for frame in (0..FRAMES).map(|number| voice.frame(rate, number)) {
            pace.tick().await;
            self.node(speaker)
                .with(move |engine, now| engine.handle_audio(now, call, rate, &frame))
                .await?;
        }
        pace.tick().await;
        for &listener in listeners {
            self.listen(listener, speaker, voice).await?;
        }
        self.order(speaker, Action::Release { call }, Details::default()).await?;
        self.settle().await
    }

    async fn listen(
        &mut self,
        (listener, call): (Party, CallId),
        speaker: Party,
        voice: Voice,
    ) -> anyhow::Result<()> {
        let (rate, mut heard) = (listener.rate(), Vec::new());
        let pick = |heard: &Heard| match heard {
            Heard::Speech(from, frame) if *from == call => Some(frame.clone()),
            _ => None,
        };
        let (listener_name, speaker_name) = (listener.name(), speaker.name());
        for frames in 0..FRAMES {
            let next = self.node(listener).take(pick);
            let what =
                || format!("{listener_name} heard {frames} of {speaker_name}'s {FRAMES} frames");
            heard.extend(match frames {
                ..FRAMES_DUE => bounded(what, next).await?,
                _ => timeout(FRAME, next).await.unwrap_or(Ok(Vec::new()))?,
            });
        }
        let sent: Vec<_> = (0..FRAMES).flat_map(|number| voice.frame(rate, number)).collect();
        let Likeness { correlation, gain } = Likeness::of(&sent, &heard, rate);
        let verdict = format!(
            "hears {speaker_name}: {} of {FRAMES} frames, correlation {correlation:.2}, {gain:+.1} dB",
            heard.len() / rate.frame()
        );
        if correlation < LEAST_CORRELATION || gain.abs() > MOST_DECIBELS {
            bail!("the speech is not what was sent: {listener_name} {verdict}");
        }
        self.remark(listener, verdict);
        Ok(())
    }

    /// Each leaves in turn, unless the call has ended for them. Nothing of it may then be left.
    pub(super) async fn hang_up(&mut self, calls: &[(Party, CallId)]) -> anyhow::Result<()> {
        for &(user, call) in calls {
            self.settle().await?;
            let (id, action) = (user.id()?, Action::End { call });
            if self.has_ended(user, call).await.is_none() {
                self.node(user).order(&id, action, Details::default()).await?;
                self.expect(user, News::CALL_ENDED).await?;
            }
        }
        let calls = |now: Census| now.dialogs + now.sessions + now.radio_calls + now.media_lines;
        self.until("a call was not cleared up", |now| calls(now) + now.exchanges == 0).await
    }

    async fn has_ended(&mut self, user: Party, call: CallId) -> Option<()> {
        let pick = |heard: &Heard| match heard {
            Heard::Output(RadioOutput::News(news)) if news.call == Some(call) => {
                (&*news.kind == News::CALL_ENDED).then_some(())
            }
            _ => None,
        };
        timeout(FRAME, self.node(user).take(pick)).await.ok()?.ok()
    }

    /// Waits until every request has had its answer.
    pub(super) async fn settle(&self) -> anyhow::Result<()> {
        self.until("a request was not answered", |now| now.exchanges == 0).await
    }

    /// It must hold twice running, since a packet may be on its way to a node that was at rest.
    async fn until(&self, fault: &str, holds: impl Fn(Census) -> bool) -> anyhow::Result<()> {
        let rest = async {
            let mut rounds = 0;
            while rounds < 2 {
                sleep(Duration::from_millis(5)).await;
                rounds += 1;
                for (node, _) in &self.nodes {
                    rounds *= u32::from(holds(node.with(|engine, _| engine.census()).await?));
                }
            }
            Ok(())
        };
        bounded(|| fault.into(), rest).await
    }
}
