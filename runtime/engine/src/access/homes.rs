//! Which function is in charge of a user or a group.

use super::AccessConfig;
use crate::NodeKind;
use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::user::User;

/// The public service identities of another system, as far as a route names them.
#[derive(Debug, Clone, Default)]
pub struct Functions {
    pub participating: Option<Identity>,
    pub controlling: Option<Identity>,
    pub private_call: Option<Identity>,
}

impl AccessConfig {
    /// A route for the identity itself comes before one for its domain.
    pub fn function_for(
        &self,
        id: &Identity,
        role: fn(&Functions) -> &Option<Identity>,
    ) -> Option<Identity> {
        let named = |key: &str| role(self.homes.get(key)?).clone();
        if self.homes.is_empty() { None } else { named(id.as_str()).or_else(|| named(id.host())) }
    }
}

impl Cx {
    fn routed(&self, id: &Identity, role: fn(&Functions) -> &Option<Identity>) -> Option<Identity> {
        self.node.access.config.borrow().function_for(id, role)
    }

    /// A server answers for its whole domain, and so for the users and groups that it lacks.
    fn is_ours(&self, id: &Identity, own: &Identity, partner: &Identity) -> bool {
        self.node.kind == NodeKind::Server && id.host() == own.host() && id.host() != partner.host()
    }

    pub fn participating_psi_of(&self, user: &User) -> Identity {
        let (id, own) = (user.clone().into(), self.participating_psi());
        if user.is_radio() || user.is_served() {
            return own;
        }
        self.routed(&id, |home| &home.participating).unwrap_or_else(|| {
            let partner = self.partner_participating_psi();
            if self.is_ours(&id, &own, &partner) { own } else { partner }
        })
    }

    pub fn controlling_psi_of(&self, group: &Group) -> Identity {
        let own = self.controlling_psi();
        if group.exists() {
            return own;
        }
        self.routed(group.id(), |home| &home.controlling).unwrap_or_else(|| {
            let partner = self.partner_controlling_psi();
            if !group.is_known() && self.is_ours(group.id(), &own, &partner) {
                own
            } else {
                partner
            }
        })
    }

    pub fn has_controlling_function(&self, group: &Group) -> bool {
        let domains = [self.controlling_psi(), self.partner_controlling_psi()];
        group.is_known()
            || domains.iter().any(|psi| psi.host() == group.id().host())
            || self.routed(group.id(), |home| &home.controlling).is_some()
    }

    pub fn is_function(&self, id: &Identity) -> bool {
        let configured = [
            self.controlling_psi(),
            self.private_call_psi(),
            self.participating_psi(),
            self.partner_controlling_psi(),
            self.partner_private_call_psi(),
            self.partner_participating_psi(),
        ];
        let config = self.node.access.config.borrow();
        let routed = config.homes.values();
        let routed = routed.flat_map(|h| [&h.participating, &h.controlling, &h.private_call]);
        routed.flatten().chain(&configured).any(|psi| psi == id)
    }
}
