//! A node that runs inside this process, seen from its radio side.

use std::collections::VecDeque;
use std::time::Instant;

use anyhow::Context;
use shall_engine::{Action, Details, Engine, Identity, Order, OrderId, Outcome, RadioOutput};
use shall_media::speech::Rate;
use shall_server::{Heard, Remote, Server};

const STOPPED: &str = "the node has stopped";

/// Runs `main` on this thread, and with it the nodes that it starts.
pub(crate) fn block_on<T>(main: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    tokio::task::LocalSet::new().block_on(&runtime, main)
}

pub(crate) struct Node {
    remote: Remote,
    /// What [`Self::take`] has passed over.
    unread: VecDeque<Heard>,
    orders: OrderId,
}

impl Node {
    /// It runs until [`block_on`] ends. Its radios hear their calls at `rate`.
    pub(crate) fn start(mut server: Server, rate: Option<Rate>) -> Self {
        let remote = server.embed(rate);
        tokio::task::spawn_local(server.run(std::future::pending()));
        Self { remote, unread: VecDeque::new(), orders: 0 }
    }

    pub(crate) async fn with<T: 'static>(
        &self,
        work: impl FnOnce(&mut Engine, Instant) -> T + 'static,
    ) -> anyhow::Result<T> {
        self.remote.with(work).await.context(STOPPED)
    }

    /// From now on the radio can call and be called.
    pub(crate) async fn serve(&self, radio: &Identity) -> anyhow::Result<()> {
        let radio = radio.clone();
        self.with(move |engine, now| engine.handle_reachable(now, &radio, true)).await
    }

    /// Gives the number that the order's outcome will have.
    pub(crate) async fn order(
        &mut self,
        radio: &Identity,
        action: Action,
        details: Details,
    ) -> anyhow::Result<OrderId> {
        self.orders += 1;
        let (id, order) = (self.orders, Order { radio: radio.clone(), action, details });
        self.with(move |engine, now| engine.handle_order(now, id, order)).await?;
        Ok(id)
    }

    /// Gives an order, and waits for its outcome.
    pub(crate) async fn ask(
        &mut self,
        radio: &Identity,
        action: Action,
        details: Details,
    ) -> anyhow::Result<Outcome> {
        let id = self.order(radio, action, details).await?;
        self.take(|heard| match heard {
            Heard::Output(RadioOutput::Outcome(it)) if it.order == id => Some(it.clone()),
            _ => None,
        })
        .await
    }

    pub(crate) async fn next(&mut self) -> anyhow::Result<Heard> {
        match self.unread.pop_front() {
            Some(heard) => Ok(heard),
            None => self.remote.hear().await.context(STOPPED),
        }
    }

    /// Waits for the first thing of which `pick` makes something. The rest stays to be read, so the
    /// caller must not wait for long.
    pub(crate) async fn take<T>(
        &mut self,
        pick: impl Fn(&Heard) -> Option<T>,
    ) -> anyhow::Result<T> {
        let found = self.unread.iter().enumerate().find_map(|(at, it)| Some((at, pick(it)?)));
        if let Some((at, picked)) = found {
            self.unread.remove(at);
            return Ok(picked);
        }
        loop {
            let heard = self.remote.hear().await.context(STOPPED)?;
            match pick(&heard) {
                Some(picked) => return Ok(picked),
                None => self.unread.push_back(heard),
            }
        }
    }

    pub(crate) fn forget_unread(&mut self) {
        self.unread.clear();
    }
}
