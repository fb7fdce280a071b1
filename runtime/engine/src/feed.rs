//! Things that happen to a message or a timer, for the rules that wait for them.

use std::cell::RefCell;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Poll, Waker};

/// Keeps what has happened, so that a rule that starts to watch late misses nothing.
pub(crate) struct Feed<T>(Rc<RefCell<State<T>>>);

struct State<T> {
    items: Vec<T>,
    closed: bool,
    watchers: Vec<Waker>,
}

impl<T> Clone for Feed<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Feed<T> {
    fn default() -> Self {
        Self(Rc::new(RefCell::new(State {
            items: Vec::new(),
            closed: false,
            watchers: Vec::new(),
        })))
    }
}

impl<T> Feed<T> {
    pub(crate) fn push(&self, item: T) {
        let mut state = self.0.borrow_mut();
        state.items.push(item);
        state.watchers.drain(..).for_each(Waker::wake);
    }

    pub(crate) fn close(&self) {
        let mut state = self.0.borrow_mut();
        state.closed = true;
        state.watchers.drain(..).for_each(Waker::wake);
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.0.borrow().closed
    }

    pub(crate) fn items(&self) -> Vec<T>
    where
        T: Clone,
    {
        self.0.borrow().items.clone()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.borrow().items.len()
    }

    pub(crate) fn watch(&self, wanted: impl Fn(&T) -> bool + 'static) -> Watch<T> {
        Watch { feed: self.clone(), seen: 0, wanted: Box::new(wanted), can_come: true }
    }
}

/// One reader's place in a feed.
pub struct Watch<T> {
    feed: Feed<T>,
    seen: usize,
    wanted: Box<dyn Fn(&T) -> bool>,
    /// False while the message is unsent: to wait for its answer then is to wait for ever.
    pub(crate) can_come: bool,
}

impl<T: Clone> Watch<T> {
    /// `None` once nothing more can come.
    pub(crate) async fn next(&mut self) -> Option<T> {
        poll_fn(|context| {
            let mut state = self.feed.0.borrow_mut();
            while let Some(item) = state.items.get(self.seen) {
                self.seen += 1;
                if (self.wanted)(item) {
                    return Poll::Ready(Some(item.clone()));
                }
            }
            if state.closed {
                return Poll::Ready(None);
            }
            state.watchers.push(context.waker().clone());
            Poll::Pending
        })
        .await
    }
}
