//! A run: the handling of one event, with the `upon` steps that it leaves behind.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

use futures::FutureExt;
use futures::task::LocalSpawnExt;

use crate::feed::Watch;
use crate::message::Message;
use crate::node::Node;
use crate::report::{Decision, Report, Visit};
use crate::rulebook::{Event, Flow, Halt, Step};

/// What a compiled rule runs in. Each task of a run has its own.
pub struct Cx {
    pub(crate) node: Rc<Node>,
    run: Rc<Run>,
    step: Cell<&'static Step>,
    /// Messages that this task has put a watch on. One that it never sends will get no answer.
    watched: RefCell<Vec<Message>>,
}

struct Run {
    request: Option<Message>,
    tasks: Cell<usize>,
}

impl Node {
    /// Begins a run. Whatever goes wrong in it, `request` gets a final response.
    pub(crate) fn run(
        self: &Rc<Self>,
        request: Option<Message>,
        body: impl AsyncFnOnce(&Cx) -> Flow<()> + 'static,
    ) {
        self.spawn(Rc::new(Run { request, tasks: Cell::new(0) }), &Step::NONE, body);
    }

    /// Runs an event's handlers at once, in the midst of something else. False if they reject,
    /// fail or wait.
    pub(crate) fn consult(self: &Rc<Self>, event: &Event) -> bool {
        let run = Rc::new(Run { request: None, tasks: Cell::new(1) });
        self.tasks.update(|tasks| tasks + 1);
        let (node, step) = (self.clone(), Cell::new(&Step::NONE));
        let cx = Cx { node, run, step, watched: RefCell::default() };
        let handling = AssertUnwindSafe((self.rules.dispatch)(&cx, event)).catch_unwind();
        let outcome =
            handling.now_or_never().unwrap_or_else(|| Ok(Err(cx.fault("it may not wait"))));
        let passed = matches!(outcome, Ok(Ok(_)));
        cx.finish(outcome.map(|flow| flow.map(drop)));
        passed
    }

    fn spawn(
        self: &Rc<Self>,
        run: Rc<Run>,
        step: &'static Step,
        body: impl AsyncFnOnce(&Cx) -> Flow<()> + 'static,
    ) {
        run.tasks.update(|tasks| tasks + 1);
        self.tasks.update(|tasks| tasks + 1);
        let cx = Cx { node: self.clone(), run, step: Cell::new(step), watched: RefCell::default() };
        // Spawning fails only once the engine has been dropped.
        let _ = self.spawner.spawn_local(async move {
            let outcome = AssertUnwindSafe(body(&cx)).catch_unwind().await;
            cx.finish(outcome);
        });
    }
}

impl Cx {
    #[inline]
    pub fn step(&self, step: &'static Step) {
        self.step.set(step);
        self.record(step, None);
    }

    #[inline]
    pub fn test(&self, step: &'static Step, outcome: bool) -> bool {
        self.record(step, Some(outcome));
        outcome
    }

    #[inline]
    fn record(&self, step: &'static Step, outcome: Option<bool>) {
        self.node.history.visit(Visit { step, outcome });
        if self.node.recording.get() {
            self.node.visits.borrow_mut().push(Visit { step, outcome });
        }
    }

    pub fn current_step(&self) -> &'static Step {
        self.step.get()
    }

    pub(crate) fn request(&self) -> Option<&Message> {
        self.run.request.as_ref()
    }

    pub(crate) fn fault(&self, what: &'static str) -> Halt {
        Halt::Fault(self.current_step(), what)
    }

    pub fn lower(&self, first: u32, second: u32) -> u32 {
        first.min(second)
    }

    pub fn responses_to(&self, request: &Message, status: RangeInclusive<u16>) -> Watch<Message> {
        self.watch(request, move |response| status.contains(&response.code()))
    }

    pub fn ack_to(&self, response: &Message) -> Watch<Message> {
        self.watch(response, |_| true)
    }

    pub fn prack_to(&self, response: &Message) -> Watch<Message> {
        self.watch(response, |_| true)
    }

    fn watch(
        &self,
        draft: &Message,
        wanted: impl Fn(&Message) -> bool + 'static,
    ) -> Watch<Message> {
        let mut watch = draft.feed().watch(wanted);
        watch.can_come = draft.is_sent();
        self.watched.borrow_mut().push(draft.clone());
        watch
    }

    /// `await`: other events are handled meanwhile.
    pub async fn wait<T: Clone>(&self, step: &'static Step, mut watch: Watch<T>) -> Flow<T> {
        if !watch.can_come {
            return Err(Halt::Fault(step, "it waits on a message that has not been sent"));
        }
        let item = watch.next().await;
        if self.request().is_some_and(Message::is_withdrawn) {
            return Err(Halt::Withdrawn);
        }
        item.ok_or(Halt::Fault(step, "what it waits for did not come"))
    }

    /// `upon`: runs `body` for each item, while the steps that follow go on at once.
    pub fn upon<T: Clone + 'static>(
        &self,
        mut watch: Watch<T>,
        mut body: impl AsyncFnMut(&Self, T) -> Flow<()> + 'static,
    ) {
        self.node.spawn(self.run.clone(), self.current_step(), async move |cx| {
            while let Some(item) = watch.next().await {
                body(cx, item).await?;
                cx.give_up_unsent();
            }
            Ok(())
        });
    }

    fn give_up_unsent(&self) {
        for draft in self.watched.take().iter().filter(|draft| !draft.is_sent()) {
            draft.feed().close();
        }
    }

    fn finish(&self, outcome: Result<Flow<()>, Box<dyn Any + Send>>) {
        self.give_up_unsent();
        self.run.tasks.update(|tasks| tasks - 1);
        self.node.tasks.update(|tasks| tasks - 1);
        let pending = self.request().filter(|request| request.is_pending());
        let here = self.current_step();
        let (status, step, cause) = match outcome {
            Ok(Ok(()) | Err(Halt::Rejected | Halt::Withdrawn)) => {
                if pending.is_none() || self.run.tasks.get() > 0 {
                    return;
                }
                (500, here, "the rule ended without an answer".into())
            }
            Ok(Err(Halt::Lacking(step, what))) => {
                (400, step, format!("missing or malformed {what}"))
            }
            Ok(Err(Halt::Absent(step, what))) => (500, step, format!("{what} is absent")),
            Ok(Err(Halt::Fault(step, what))) => (500, step, what.into()),
            Err(_) => (500, here, "the handler panicked".into()),
        };
        let decision = Decision::because(cause).at(step);
        match pending {
            Some(request) => self.node.refuse(request, status, decision),
            None => self.node.report(Report::Fault(decision)),
        }
    }
}
