//! The inputs that are neither a datagram nor a timer: connections, the store, the API, signals.
//!
//! They share one bell, and are looked at only when it has rung. So they cost a datagram nothing.

use std::future::poll_fn;
use std::io;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

use futures::task::AtomicWaker;
use shall_engine::Engine;
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::{Interval, MissedTickBehavior};
use tracing::{info, warn};

use super::{ACCEPT_PAUSE, Server, contain};
use crate::console::Question;
use crate::sockets::Listener;
use crate::store::{Progress, Writer};

/// How long peers have to answer our BYEs at the end: time for three repeats over UDP.
const FAREWELL: Duration = Duration::from_secs(4);
/// How often that is looked into; and how long connections then have to write what they hold.
pub(super) const STOP_TICK: Duration = Duration::from_millis(20);

struct Bell {
    has_rung: AtomicBool,
    task: AtomicWaker,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.has_rung.store(true, Ordering::Release);
        self.task.wake();
    }
}

pub(super) struct Errands<'a> {
    bell: Arc<Bell>,
    /// Whether there was room for messages when the connections were last looked at.
    had_room: bool,
    questions: mpsc::Receiver<Question>,
    shutdown: Pin<&'a mut dyn Future<Output = ()>>,
    accept_after: Option<Instant>,
    stop_by: Option<Instant>,
    ticks: Interval,
    pub(super) is_over: bool,
}

impl<'a> Errands<'a> {
    pub(super) fn new(
        questions: mpsc::Receiver<Question>,
        shutdown: Pin<&'a mut dyn Future<Output = ()>>,
    ) -> Self {
        let bell = Arc::new(Bell { has_rung: AtomicBool::new(true), task: AtomicWaker::new() });
        let mut ticks = tokio::time::interval(STOP_TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let (had_room, accept_after, stop_by, is_over) = Default::default();
        Self { bell, had_room, questions, shutdown, accept_after, stop_by, ticks, is_over }
    }

    /// Until when no connection is accepted.
    pub(super) fn pause(&self) -> Option<Instant> {
        self.accept_after
    }

    /// An input that was left out the last time cannot ring, so it counts as ready once it is in.
    pub(super) async fn ready(&self, has_room: bool) {
        let is_pause_over = || self.accept_after.is_some_and(|end| end <= Instant::now());
        poll_fn(|context| {
            self.bell.task.register(context.waker());
            let has_rung = self.bell.has_rung.load(Ordering::Acquire);
            match has_rung || has_room && !self.had_room || is_pause_over() {
                true => Poll::Ready(()),
                false => Poll::Pending,
            }
        })
        .await
    }
}

impl Server {
    /// Takes one input, if there is one.
    pub(super) fn run_an_errand(&mut self, errands: &mut Errands, has_room: bool) {
        errands.bell.has_rung.swap(false, Ordering::AcqRel);
        errands.accept_after.take_if(|end| *end <= Instant::now());
        errands.had_room = has_room;
        let bell = Waker::from(errands.bell.clone());
        if pin!(self.errand(errands)).poll(&mut Context::from_waker(&bell)).is_ready() {
            bell.wake();
        }
    }

    /// It is polled once and dropped. So each input must keep its waker, as a `Sleep` would not.
    async fn errand(&mut self, errands: &mut Errands<'_>) {
        let is_stopping = errands.stop_by.is_some();
        tokio::select! {
            (at, accepted) = accept(&self.listeners), if errands.accept_after.is_none() => {
                match accepted {
                    Ok((stream, remote)) => self.admit(at, stream, remote),
                    Err(error) => {
                        warn!(%error, "cannot accept a connection");
                        errands.accept_after = Some(Instant::now() + ACCEPT_PAUSE);
                    }
                }
            }
            Some(input) = self.inputs.recv(), if errands.had_room => self.handle_input(input),
            Some(progress) = progress(&mut self.writer) => {
                if let Some(writer) = &mut self.writer {
                    writer.handle(&mut self.engine, progress);
                }
            }
            Some(question) = errands.questions.recv() => self.answer(question, is_stopping),
            Some(change) = self.changes.recv() => self.handle_change(change),
            Some(job) = self.embedded.next_job() => self.drive(job),
            Some(input) = self.gateways.next_input() => {
                self.set_date();
                contain(|| self.gateways.handle_input(&mut self.engine, &mut self.log, input));
            }
            () = &mut errands.shutdown, if !is_stopping => {
                info!(calls = self.engine.census().sessions, "stopping");
                errands.stop_by = Some(Instant::now() + FAREWELL);
                self.drive(Engine::handle_shutdown);
            }
            _ = errands.ticks.tick(), if is_stopping => {
                let is_over = errands.stop_by < Some(Instant::now()) || self.engine.has_stopped();
                errands.is_over = is_over && self.writer.as_ref().is_none_or(Writer::has_settled);
            }
        }
    }
}

async fn progress(writer: &mut Option<Writer>) -> Option<Progress> {
    writer.as_mut()?.next().await
}

async fn accept(listeners: &[Listener]) -> (usize, io::Result<(TcpStream, SocketAddr)>) {
    poll_fn(|context| {
        let mut polls = listeners
            .iter()
            .enumerate()
            .map(|(at, own)| own.tcp.poll_accept(context).map(|r| (at, r)));
        polls.find(Poll::is_ready).unwrap_or(Poll::Pending)
    })
    .await
}
