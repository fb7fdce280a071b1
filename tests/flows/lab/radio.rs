//! The test as a radio gateway.

use shall_engine::{Action, CallId, Details, Identity, News, Order, Outcome, RadioOutput};

use super::{Lab, id, secs};

pub(crate) fn identity(name: &str) -> Identity {
    Identity::parse(&id(name)).unwrap()
}

/// What the IWF has said to the gateway, and the test has not yet looked at.
#[derive(Default, Debug)]
pub(crate) struct Gateway {
    pub(super) outputs: Vec<RadioOutput>,
    /// To leave these unread is no failure.
    floor_news: Vec<News>,
    orders: u64,
}

impl Gateway {
    pub(super) fn keep(&mut self, output: RadioOutput) {
        match output {
            RadioOutput::News(news) if news.kind.starts_with("floor-") => {
                self.floor_news.push(*news)
            }
            other => self.outputs.push(other),
        }
    }
}

impl Lab {
    /// A gateway begins to serve these radios. In a new lab none is served.
    pub(crate) fn connect(&mut self, radios: &[&str]) {
        self.set_reachable(radios, true);
    }

    pub(crate) fn disconnect(&mut self, radios: &[&str]) {
        self.set_reachable(radios, false);
    }

    fn set_reachable(&mut self, radios: &[&str], reachable: bool) {
        for radio in radios {
            self.engine.handle_reachable(self.now, &identity(radio), reachable);
        }
        self.advance(secs(0));
    }

    /// Gives an order, and its number for [`Self::outcome`].
    pub(crate) fn order(&mut self, radio: &str, action: Action, details: Details) -> u64 {
        self.gateway.orders += 1;
        let order = Order { radio: identity(radio), action, details };
        self.engine.handle_order(self.now, self.gateway.orders, order);
        self.advance(secs(0));
        self.gateway.orders
    }

    #[track_caller]
    pub(crate) fn outcome(&mut self, order: u64, status: u16) -> Outcome {
        let is_it =
            |output: &RadioOutput| matches!(output, RadioOutput::Outcome(o) if o.order == order);
        let RadioOutput::Outcome(outcome) = self.take_output("an outcome", is_it) else {
            unreachable!()
        };
        assert_eq!(outcome.status, status, "{outcome:?}");
        outcome
    }

    /// Gives an order whose outcome comes at once.
    #[track_caller]
    pub(crate) fn command(
        &mut self,
        radio: &str,
        action: Action,
        details: Details,
        status: u16,
    ) -> Outcome {
        let order = self.order(radio, action, details);
        self.outcome(order, status)
    }

    /// The oldest unread news for `radio`, which must be of this kind.
    #[track_caller]
    pub(crate) fn news(&mut self, radio: &str, kind: &str) -> News {
        let is_it = |output: &RadioOutput| matches!(output, RadioOutput::News(n) if n.radio == identity(radio));
        let RadioOutput::News(news) = self.take_output(kind, is_it) else { unreachable!() };
        assert_eq!(&*news.kind, kind, "{news:?}");
        *news
    }

    /// Passes over all unread news of this kind, and counts it.
    pub(crate) fn skip_news(&mut self, kind: &str) -> usize {
        let is_it = |out: &mut RadioOutput| matches!(out, RadioOutput::News(n) if &*n.kind == kind);
        self.gateway.outputs.extract_if(.., is_it).count()
    }

    /// The news of the floor since the last look, for all radios.
    pub(crate) fn floor_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.gateway.floor_news)
    }

    pub(crate) fn take_outputs(&mut self) -> Vec<RadioOutput> {
        std::mem::take(&mut self.gateway.outputs)
    }

    /// Passes over the 100 that an INVITE gets while it waits for a gateway.
    pub(crate) fn skip_trying(&mut self) {
        self.inbox.retain(|seen| seen.status() != Some(100));
    }

    #[track_caller]
    pub(crate) fn answer(&mut self, radio: &str, call: CallId) {
        self.command(radio, Action::Answer { call }, Details::default(), 200);
    }

    #[track_caller]
    fn take_output(&mut self, what: &str, fits: impl Fn(&RadioOutput) -> bool) -> RadioOutput {
        match self.gateway.outputs.iter().position(fits) {
            Some(at) => self.gateway.outputs.remove(at),
            None => panic!("expected {what}, but there is only {:#?}", self.gateway.outputs),
        }
    }
}
