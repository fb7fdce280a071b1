//! Set-ups that the tests of prearranged calls share.
//!
//! In "fire", unit1 calls, and unit2 and unit4 are invited. radio1 has no gateway unless a test
//! connects one, so its invitation fails inside the IWF.

pub(super) use crate::lab::*;

pub(super) const TOO_MANY: &str = "122 too many participants";
pub(super) const EXISTS: &str = "123 MCPTT session already exists";
pub(super) const MAY_NOT_START: &str = "119 user is not authorised to initiate the group call";
pub(super) const MAY_NOT_JOIN: &str = "121 user is not authorised to join the group call";
pub(super) const FOCUS: &str = "<sip:focus@127.0.0.1:5071>;isfocus";
pub(super) const PARTNER: &str = "sip:controlling@mcptt.example";
pub(super) const TNG1: u64 = 10;

pub(super) fn group_call(user: &str, group: &str) -> Draft {
    chat(user, group).element("session-type", "prearranged")
}

pub(super) fn fire(user: &str) -> Draft {
    group_call(user, "fire")
}

/// `key = [...]` with the identities of these short names.
pub(super) fn listing(key: &str, names: &[&str]) -> String {
    format!("{key} = {:?}\n", names.iter().map(|name| id(name)).collect::<Vec<_>>())
}

/// The lab with more keys on "fire", and more lines at its end.
pub(super) fn fire_lab(keys: &str, more: &str) -> Lab {
    let fire = "id = \"sip:fire@iwf.example\"";
    Lab::configured(|lab| format!("{}\n{more}", lab.replace(fire, &format!("{fire}\n{keys}"))))
}

pub(super) fn warning(text: &str) -> String {
    format!("399 mcptt.example \"{text}\"")
}

pub(super) fn unconfirmed(invite: &Seen) -> Draft {
    Draft::response(invite, 183).header("P-Answer-State", "Unconfirmed")
}

/// The caller's INVITE, and those for unit2 and unit4.
pub(super) struct Ringing {
    pub(super) call: Draft,
    pub(super) second: Seen,
    pub(super) fourth: Seen,
}

pub(super) trait Scenes {
    /// The two members ring, and the caller has had 100.
    fn ring(&mut self, call: Draft) -> Ringing;
    /// Takes and acknowledges the 200 to an INVITE that has been sent.
    fn connected(&mut self, call: &Draft) -> (Leg, Seen);
    /// The caller and unit2 are in the call, and unit4 has declined.
    fn two_in_call(&mut self, call: Draft) -> (Leg, Leg);
    /// CANCEL, 200, 487.
    fn cancelled(&mut self, invite: &Seen);
    /// Asserts the priority of the leg's group: a re-INVITE may claim that one, and no higher.
    fn group_is_at(&mut self, leg: &Leg, state: &str);
}

impl Scenes for Lab {
    #[track_caller]
    fn ring(&mut self, call: Draft) -> Ringing {
        let call = self.send(call);
        let [second, fourth] = ["unit2", "unit4"].map(|user| self.expect_for(user, "INVITE"));
        self.reply(&second, 100);
        self.reply(&fourth, 100);
        self.advance(millis(200));
        self.expect(&call, 100);
        Ringing { call, second, fourth }
    }

    #[track_caller]
    fn connected(&mut self, call: &Draft) -> (Leg, Seen) {
        let ok = self.expect(call, 200);
        self.ack(&ok);
        (Self::leg(call, &ok), ok)
    }

    #[track_caller]
    fn two_in_call(&mut self, call: Draft) -> (Leg, Leg) {
        let ringing = self.ring(call);
        let second = self.pick_up(&ringing.second);
        let (first, _) = self.connected(&ringing.call);
        self.reply(&ringing.fourth, 486);
        self.expect_nothing();
        (first, second)
    }

    #[track_caller]
    fn cancelled(&mut self, invite: &Seen) {
        let cancel = self.take("CANCEL", |seen| {
            seen.method() == Some("CANCEL") && seen.header("Call-ID") == invite.header("Call-ID")
        });
        self.reply(&cancel, 200);
        self.reply(invite, 487);
    }

    #[track_caller]
    fn group_is_at(&mut self, leg: &Leg, state: &str) {
        self.expect_nothing();
        for priority in [EMERGENCY, IMMINENT_PERIL] {
            if priority == state {
                self.change(leg.reinvite().priority(priority));
            } else {
                self.ask(leg.reinvite().priority(priority), 403);
            }
        }
    }
}

/// TS 24.379 6.3.3.2.3.2 and 6.3.3.2.1.
#[track_caller]
pub(super) fn accepts_the_call(ok: &Seen) -> &Seen {
    for tag in ["tdialog", "norefersub", "explicitsub", "nosub"] {
        ok.mentions("Supported", tag);
    }
    ok.is_from_the_focus().asserts_the_controlling_role().describes_our_media();
    ok.with("Session-Expires", "1800;refresher=uac").mentions("Require", "timer")
}

/// The refusals that every procedure for an initial INVITE begins with.
#[track_caller]
pub(super) fn refuses_bad_invites(lab: &mut Lab, invite: &Draft) {
    lab.ask(invite.clone().with_unknown_codec(), 488);
    lab.ask(invite.clone().without("application/sdp"), 488);
    for tag in ["+g.3gpp.mcptt", ICSI_TAG] {
        lab.ask(invite.clone().header("Accept-Contact", &format!("*;{tag}")), 403).lacks("Warning");
    }
}
