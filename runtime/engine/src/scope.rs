//! Where a user's rights hold: towards which groups, and which other users.

use crate::cx::Cx;
use crate::identity::Identity;
use crate::text::Text;
use crate::user::User;

/// The vocabulary's `Purpose`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Alert,
    Emergency,
    Peril,
    ConferenceState,
    PrivateAlert,
    PrivateCall,
    PrivateEmergency,
    ManualCall,
    AutomaticCall,
}

impl Purpose {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "alert" => Self::Alert,
            "emergency call" => Self::Emergency,
            "imminent peril call" => Self::Peril,
            "conference state" => Self::ConferenceState,
            "private alert" => Self::PrivateAlert,
            "private call" => Self::PrivateCall,
            "private emergency call" => Self::PrivateEmergency,
            "manual commencement" => Self::ManualCall,
            "automatic commencement" => Self::AutomaticCall,
            _ => return None,
        })
    }
}

/// It only ever narrows a right. The default covers every target.
#[derive(Debug, Clone, Default)]
pub struct Scope {
    confined: Vec<(Purpose, Vec<Identity>)>,
    excluded: Vec<(Purpose, Identity)>,
}

impl Scope {
    pub fn confine(&mut self, purpose: Purpose, targets: Vec<Identity>) {
        self.confined.push((purpose, targets));
    }

    pub fn exclude(&mut self, purpose: Purpose, target: Identity) {
        self.excluded.push((purpose, target));
    }

    pub fn covers(&self, purpose: Purpose, target: &Identity) -> bool {
        self.confined.iter().all(|(of, targets)| *of != purpose || targets.contains(target))
            && self.excluded.iter().all(|(of, excluded)| *of != purpose || excluded != target)
    }
}

impl Cx {
    pub fn may_target(&self, user: &User, purpose: &Text, target: &Identity) -> bool {
        Purpose::named(purpose).is_some_and(|purpose| user.scope().covers(purpose, target))
    }
}
