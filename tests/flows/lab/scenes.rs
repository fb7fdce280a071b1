//! Set-ups and exchanges that the tests of alerts and chat calls share.
//!
//! In "ops", unit1 acts, unit2 is the other participant, and unit4 is affiliated but not joined.

use super::*;

pub(crate) const NOT_AFFILIATED: &str = "120 user is not affiliated to this group";
pub(crate) const INVALID_MIX: &str = "150 invalid combinations of data received in MIME body";
pub(crate) const INFO_PENDING: &str = "149 SIP INFO request pending";

/// The timers of `Lab::timed`, in seconds.
pub(crate) const TNG2: u64 = 60;
pub(crate) const TNG3: u64 = 100;

const RIGHTS: [&str; 6] = [
    "alert",
    "cancel-alert",
    "emergency",
    "cancel-emergency",
    "imminent-peril",
    "cancel-imminent-peril",
];

/// The configuration of `Lab::timed`.
pub(crate) fn timed(lab: &str) -> String {
    let lab = lab.replace("\"4h\"", &format!("\"{TNG3}s\""));
    format!("{lab}\n[policy]\nemergency_time_limit = \"{TNG2}s\"")
}

/// Adds an indication to a request, or takes something from it.
pub(crate) type Edit = fn(Draft) -> Draft;

impl Draft {
    pub(crate) fn with_alert(self) -> Self {
        self.element("alert-ind", "true").part(LOCATION_TYPE, LOCATION)
    }

    pub(crate) fn ending_emergency(self) -> Self {
        self.element("emergency-ind", "false").priority(NORMAL)
    }

    pub(crate) fn ending_alert(self) -> Self {
        self.element("alert-ind", "false")
    }

    pub(crate) fn ending_peril(self) -> Self {
        self.element("imminentperil-ind", "false").priority(NORMAL)
    }

    pub(crate) fn originated_by(self, user: &str) -> Self {
        self.element("originated-by", &id(user))
    }

    pub(crate) fn with_unknown_codec(self) -> Self {
        self.sdp(&OFFER.replace("97 0", "97").replace("AMR-WB/16000", "opus/48000"))
    }
}

/// An INVITE or re-INVITE whose handler waits for the response to its UPDATE.
pub(crate) struct Correction {
    pub(crate) invite: Draft,
    pub(crate) leg: Leg,
    pub(crate) update: Seen,
}

impl Lab {
    /// The lab where unit1 has every right but these.
    pub(crate) fn denying(denied: &[&str]) -> Self {
        let rights: Vec<_> = RIGHTS.iter().filter(|right| !denied.contains(right)).collect();
        Self::configured(|lab| lab.replacen("[\"everything\"]", &format!("{rights:?}"), 1))
    }

    /// The lab with one more key on "ops".
    pub(crate) fn with_ops(key: &str) -> Self {
        let ops = "id = \"sip:ops@iwf.example\"";
        Self::configured(|lab| lab.replace(ops, &format!("{ops}\n{key}")))
    }

    pub(crate) fn with_policy(settings: &str) -> Self {
        Self::with(&format!("[policy]\n{settings}"))
    }

    /// The lab with timers that run out before any session timer.
    pub(crate) fn timed() -> Self {
        Self::configured(timed)
    }

    /// The lab that `congest` can fill.
    pub(crate) fn small(settings: &str) -> Self {
        Self::with(&format!("[limits]\ncongested_at = 30\n[policy]\n{settings}"))
    }

    /// Fills a small lab with transactions, for 32 seconds.
    pub(crate) fn congest(&mut self) {
        let leg = self.join("unit3", "pair");
        for _ in 0..30 {
            self.ask(leg.request("UPDATE"), 200);
        }
    }

    /// unit1 and unit2 in an ordinary call.
    #[track_caller]
    pub(crate) fn ordinary_call(&mut self) -> (Leg, Leg) {
        (self.join("unit1", "ops"), self.join("unit2", "ops"))
    }

    /// unit1 and unit2 in a call that unit1 has made an emergency call.
    #[track_caller]
    pub(crate) fn emergency_call(&mut self) -> (Leg, Leg) {
        let (first, second) = self.ordinary_call();
        self.upgrade(first.reinvite().emergency(), &second);
        (first, second)
    }

    /// unit1 and unit2 in a call that unit1 has made an imminent peril call.
    #[track_caller]
    pub(crate) fn peril_call(&mut self) -> (Leg, Leg) {
        let (first, second) = self.ordinary_call();
        self.upgrade(first.reinvite().imminent_peril(), &second);
        (first, second)
    }

    /// Gives back the 200, the re-INVITE on the `other` leg and the INVITE for unit4.
    #[track_caller]
    pub(crate) fn upgrade(&mut self, reinvite: Draft, other: &Leg) -> [Seen; 3] {
        [self.change(reinvite), self.accept_on(other, "INVITE"), self.decline("unit4")]
    }

    /// Gives back the 200, the re-INVITE on the `other` leg and the MESSAGE for unit4.
    #[track_caller]
    pub(crate) fn downgrade(&mut self, reinvite: Draft, other: &Leg) -> [Seen; 3] {
        [self.change(reinvite), self.accept_on(other, "INVITE"), self.notice("unit4")]
    }

    /// A notice about "ops" for each of these users, and no other message.
    #[track_caller]
    pub(crate) fn notices(&mut self, users: &[&str]) -> Vec<Seen> {
        let notices: Vec<_> = users.iter().map(|user| self.notice(user)).collect();
        for notice in &notices {
            notice.is_notice("ops");
        }
        self.expect_nothing();
        notices
    }

    #[track_caller]
    pub(crate) fn receipt(&mut self, user: &str) -> Seen {
        let receipt = self.notice(user);
        receipt.is_receipt(user);
        receipt
    }

    /// An alert on "ops" from unit1 or unit2.
    #[track_caller]
    pub(crate) fn raise_alert(&mut self, user: &str) {
        self.ask(alert(user, "ops"), 200);
        self.receipt(user);
        self.notices(&[if user == "unit1" { "unit2" } else { "unit1" }, "unit4"]);
    }

    /// Whether the user of `leg`, who must lack "cancel-emergency", has an outstanding alert.
    #[track_caller]
    pub(crate) fn alert_is_outstanding(&mut self, leg: &Leg) -> bool {
        let refusal = self.ask(leg.reinvite().ending_emergency().ending_alert(), 403);
        refusal.element("alert-ind").is_some_and(|value| value == "true")
    }

    /// Asserts the state of "ops" by its priority. An INVITE that claims a priority is forbidden
    /// unless the group has it, and otherwise fails on its codec, so it changes nothing.
    #[track_caller]
    pub(crate) fn expect_state(&mut self, state: &str) {
        self.expect_nothing();
        for priority in [EMERGENCY, IMMINENT_PERIL] {
            let status = if priority == state { 488 } else { 403 };
            self.ask(chat("unit4", "ops").priority(priority).with_unknown_codec(), status);
        }
    }

    /// INVITE, 183, PRACK, 200, UPDATE. `leg` is that of a re-INVITE.
    #[track_caller]
    pub(crate) fn correction(&mut self, invite: Draft, leg: Option<&Leg>) -> Correction {
        let invite = self.send(invite);
        let progress = self.expect(&invite, 183);
        progress.is_from_the_focus().asserts_the_controlling_role().describes_our_media();
        progress.mentions("Require", "100rel");
        self.expect_nothing();
        let leg = leg.cloned().unwrap_or_else(|| Self::leg(&invite, &progress));
        self.prack(&leg, &progress);
        let update = self.expect_on(&leg, "UPDATE");
        update.describes_our_media();
        self.expect_nothing();
        Correction { invite, leg, update }
    }

    /// 200 to the UPDATE, 200 to the INVITE, ACK. The 183 had the answer, so the 200 has none.
    #[track_caller]
    pub(crate) fn complete(&mut self, correction: &Correction) -> Seen {
        self.reply(&correction.update, 200);
        let ok = self.expect(&correction.invite, 200);
        ok.lacks("application/sdp");
        self.ack(&ok);
        ok
    }

    /// Asserts that a 200 with warning 149 is followed by an INFO, but only after its ACK.
    #[track_caller]
    pub(crate) fn info_after(&mut self, invite: Draft) -> Seen {
        let invite = self.send(invite);
        let ok = self.expect(&invite, 200);
        ok.warns(INFO_PENDING);
        assert!(self.inbox.iter().all(|seen| seen.method() != Some("INFO")), "INFO before ACK");
        self.ack(&ok);
        let info = self.accept_on(&Self::leg(&invite, &ok), "INFO");
        info.with("Info-Package", "g.3gpp.mcptt-info");
        info
    }

    /// Answers every request with 200, but an invitation with 480, and gives them back.
    pub(crate) fn settle(&mut self) -> Vec<Seen> {
        let mut requests = Vec::new();
        while !self.inbox.is_empty() {
            let request = self.inbox.remove(0);
            let initial = !request.header("To").unwrap().contains("tag=");
            self.reply(
                &request,
                if initial && request.method() == Some("INVITE") { 480 } else { 200 },
            );
            requests.push(request);
        }
        requests
    }

    /// The last Resource-Priority that the IWF has given to a leg.
    pub(crate) fn last_priority(&self, leg: &Leg) -> Option<String> {
        let on_leg = |seen: &&Seen| seen.header("Call-ID").as_deref() == Some(leg.call_id());
        self.history.iter().rev().filter(on_leg).find_map(|seen| seen.header("Resource-Priority"))
    }

    /// Asserts that nothing is sent until this many seconds have passed.
    #[track_caller]
    pub(crate) fn quiet_for(&mut self, seconds: u64) {
        self.advance(secs(seconds) - millis(1));
        self.expect_nothing();
        self.advance(millis(1));
    }

    /// A BYE on each leg, and no other message.
    #[track_caller]
    pub(crate) fn expect_release(&mut self, legs: &[&Leg]) {
        for leg in legs {
            self.accept_on(leg, "BYE");
        }
        self.expect_nothing();
    }
}
