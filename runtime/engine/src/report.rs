//! What the engine tells its host: one report for each thing that an operator may need to know.

use std::borrow::Cow;
use std::rc::Rc;

use shall_sip::{Flow, Method, Received};

use crate::identity::Identity;
use crate::rulebook::Step;

#[derive(Debug)]
pub enum Report {
    /// A request got its final response.
    Answered {
        received: Rc<Received>,
        /// The user that the request's body, or else its dialog, names.
        caller: Option<String>,
        status: u16,
        /// The text of the response's first Warning.
        warning: Option<String>,
        decision: Decision,
    },
    /// A message could be neither used nor answered.
    Dropped {
        flow: Flow,
        cause: Cow<'static, str>,
    },
    /// A request that a step sent has failed.
    Undelivered {
        method: Method,
        user: Option<String>,
        status: u16,
        step: &'static Step,
    },
    /// A leg ended by no step's doing and with no BYE from the peer.
    Lost {
        user: Identity,
        group: Identity,
        cause: &'static str,
    },
    Expired {
        timer: &'static str,
        owner: Identity,
    },
    /// News was meant for a radio that no gateway serves.
    Unheard {
        radio: Identity,
        kind: crate::Text,
    },
    /// A run went wrong after its request was answered, or with no request.
    Fault(Decision),
}

/// Who decided a response: a step, the runtime for a cause, or the runtime at a step.
#[derive(Debug, Clone, Default)]
pub struct Decision {
    pub step: Option<&'static Step>,
    pub cause: Option<Cow<'static, str>>,
}

impl Decision {
    pub(crate) fn because(cause: impl Into<Cow<'static, str>>) -> Self {
        Self { step: None, cause: Some(cause.into()) }
    }

    pub(crate) fn at(self, step: &'static Step) -> Self {
        Self { step: Some(step).filter(|step| step.id != Step::NONE.id), ..self }
    }
}

/// A step was reached, or its condition was tested.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Visit {
    pub step: &'static Step,
    pub outcome: Option<bool>,
}
