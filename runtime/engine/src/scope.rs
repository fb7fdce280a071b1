//! Where a user's rights hold: towards which groups, and which other users.

use crate::cx::Cx;
use crate::group::Group;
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
        self.covers_whole(purpose, target, &[])
    }

    /// A right that is confined to a group follows it into the temporary group that takes its calls.
    fn covers_whole(&self, purpose: Purpose, target: &Identity, parts: &[Identity]) -> bool {
        let is_meant = |id: &Identity| id == target || parts.contains(id);
        self.confined.iter().all(|(of, targets)| *of != purpose || targets.iter().any(is_meant))
            && !self.excludes(purpose, target)
    }

    fn excludes(&self, purpose: Purpose, target: &Identity) -> bool {
        self.excluded.iter().any(|(of, excluded)| *of == purpose && excluded == target)
    }
}

impl Cx {
    pub fn is_confined(&self, user: &User, purpose: &Text) -> bool {
        user.scope().confined.iter().any(|(of, _)| Purpose::named(purpose) == Some(*of))
    }

    pub fn is_barred(&self, user: &User, purpose: &Text, group: &Group) -> bool {
        Purpose::named(purpose).is_some_and(|purpose| user.scope().excludes(purpose, group.id()))
    }

    pub fn may_target(&self, user: &User, purpose: &Text, target: &Identity) -> bool {
        let group = self.group_named(target);
        let parts = &group.profile().regrouping.constituents;
        Purpose::named(purpose)
            .is_some_and(|purpose| user.scope().covers_whole(purpose, target, parts))
    }
}
