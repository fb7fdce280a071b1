//! radio1 in one group of the MCPTT system, with the exchanges that the tests share.

use std::ops::{Deref, DerefMut};

use shall_engine::words::Location;
pub(crate) use shall_engine::{Action, Details};
use shall_engine::{CallId, News, Outcome};

pub(crate) use crate::lab::*;

pub(crate) const POLICE: &str = "police";
pub(crate) const TRAFFIC: &str = "sip:traffic@mcptt.example";
/// A prearranged group and a chat group. The text has a clause for each, and the two mostly agree.
pub(crate) const BOTH: [&str; 2] = [POLICE, TRAFFIC];
pub(crate) const SESSION: &str = "sip:call7@mcptt.example;gr=abc";
pub(crate) const ICSI: &str = "urn:urn-7:3gpp-service.ims.icsi.mcptt";
pub(crate) const ALARM: &[Indication] = &[Emergency(true), Alert(true)];

const TRAFFIC_GROUP: &str = "[[group]]\nid = \"sip:traffic@mcptt.example\"\nkind = \"chat\"\n\
    home = \"peer\"\nmembers = [\"sip:radio1@iwf.example\", \"sip:radio2@iwf.example\"]\n";

pub(crate) fn asking(indications: &[Indication]) -> Details {
    let mut details = Details::default();
    for indication in indications {
        match *indication {
            Emergency(value) => details.emergency = Some(value),
            Alert(value) => details.alert = Some(value),
            Peril(value) => details.imminent_peril = Some(value),
        }
    }
    details
}

/// At 45° north and 90° east, which TS 23.032 codes as 4194304 twice.
pub(crate) fn located(details: Details) -> Details {
    Details { location: Location::at(45.0, 90.0, false), ..details }
}

pub(crate) fn on_behalf_of(user: &str, indications: &[Indication]) -> Details {
    Details { originated_by: Some(identity(user)), ..asking(indications) }
}

#[track_caller]
pub(crate) fn tells(news: &News, indications: &[Indication]) {
    let flags = |details: &Details| (details.emergency, details.alert, details.imminent_peril);
    assert_eq!(flags(&news.details), flags(&asking(indications)), "{news:?}");
}

impl Draft {
    pub(crate) fn indicating(self, indications: &[Indication]) -> Self {
        indications.iter().fold(self, |draft, indication| match indication {
            Emergency(value) => draft.element("emergency-ind", &value.to_string()),
            Alert(value) => draft.element("alert-ind", &value.to_string()),
            Peril(value) => draft.element("imminentperil-ind", &value.to_string()),
        })
    }

    pub(crate) fn warning(self, text: &str) -> Self {
        self.header("Warning", &format!("399 mcptt.example \"{text}\""))
    }
}

impl Seen {
    #[track_caller]
    pub(crate) fn asserts_the_participating_role(&self) -> &Self {
        self.with("P-Asserted-Identity", &format!("<{}>", id("participating")))
    }

    #[track_caller]
    pub(crate) fn asks_for_mcptt(&self) -> &Self {
        self.mentions("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
            .mentions("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"))
            .with("P-Asserted-Service", ICSI)
            .asserts_the_participating_role()
    }

    #[track_caller]
    pub(crate) fn has_both_contact_tags(&self) -> &Self {
        self.mentions("Contact", ";+g.3gpp.mcptt").mentions("Contact", ICSI_TAG)
    }

    /// Speech and floor control, each at an address of the IWF's.
    #[track_caller]
    pub(crate) fn has_our_streams(&self) -> &Self {
        let sdp = self.sdp().unwrap_or_else(|| panic!("no SDP:\n{}", self.text));
        for line in ["c=IN IP4 127.0.0.1", "m=audio ", "i=speech", "AMR-WB/16000", "m=application "]
        {
            assert!(sdp.contains(line), "no {line} in\n{sdp}");
        }
        for foreign in ["0.0.0.0", "audio 0 ", "application 0 ", " 30000 ", " 30002 "] {
            assert!(!sdp.contains(foreign), "{foreign} in\n{sdp}");
        }
        self
    }

    /// The place of `located`, in a report of this type.
    #[track_caller]
    pub(crate) fn locates(&self, report_type: &str) -> &Self {
        let location = self.part(LOCATION_TYPE).unwrap_or_default();
        assert_eq!(location.matches(">4194304<").count(), 2, "{}", self.text);
        assert!(location.contains(&format!("ReportType=\"{report_type}\"")), "{location}");
        self
    }
}

pub(crate) struct Scene {
    lab: Lab,
    user: &'static str,
    pub(crate) group: &'static str,
}

impl Deref for Scene {
    type Target = Lab;

    fn deref(&self) -> &Lab {
        &self.lab
    }
}

impl DerefMut for Scene {
    fn deref_mut(&mut self) -> &mut Lab {
        &mut self.lab
    }
}

pub(crate) struct Call {
    pub(crate) id: CallId,
    pub(crate) leg: Leg,
}

/// A change order that waits for the answer to its re-INVITE.
pub(crate) struct Asked {
    pub(crate) order: u64,
    pub(crate) request: Seen,
}

impl Scene {
    pub(crate) fn new(group: &'static str) -> Self {
        Self::edited(group, str::to_owned)
    }

    pub(crate) fn both() -> impl Iterator<Item = Self> {
        BOTH.into_iter().map(Self::new)
    }

    pub(crate) fn with(group: &'static str, extra: &str) -> Self {
        Self::edited(group, |lab| format!("{lab}\n{extra}"))
    }

    /// With these keys in place of radio1's rights.
    pub(crate) fn profiled(group: &'static str, keys: &str) -> Self {
        Self::edited(group, |lab| {
            let (before, radios) = lab.split_once("id = \"sip:radio1@iwf.example\"").unwrap();
            let radios = radios.replacen("may = [\"everything\"]", keys, 1);
            format!("{before}id = \"sip:radio1@iwf.example\"{radios}")
        })
    }

    /// With one more key on the group.
    pub(crate) fn keyed(group: &'static str, key: &str) -> Self {
        let line = format!("id = \"{}\"", id(group));
        Self::edited(group, |lab| lab.replace(&line, &format!("{line}\n{key}")))
    }

    pub(crate) fn edited(group: &'static str, edit: impl FnOnce(&str) -> String) -> Self {
        Self::of(Lab::configured(|lab| edit(&format!("{lab}\n{TRAFFIC_GROUP}"))), "radio1", group)
    }

    /// The user of a client can take radio1's place.
    pub(crate) fn of(mut lab: Lab, user: &'static str, group: &'static str) -> Self {
        lab.connect(&[user]);
        Self { lab, user, group }
    }

    /// Asserts radio1's states that are not the initial ones. "set" is its emergency state.
    #[track_caller]
    pub(crate) fn states_are(&self, expected: &str) {
        let (user, group) = (identity(self.user), identity(self.group));
        let now =
            self.engine.client_states(&group).or(self.engine.radio_states(&user, &group)).unwrap();
        let numbered = [
            ("MEA", now.mea as u8),
            ("MEG", now.meg as u8),
            ("MEGC", now.megc as u8),
            ("MIG", now.mig as u8),
            ("MIGC", now.migc as u8),
        ];
        let moved = numbered.iter().filter(|state| state.1 > 0);
        let names = moved.map(|(name, index)| format!("{name} {}", index + 1));
        let names: Vec<_> =
            now.in_emergency.then(|| "set".into()).into_iter().chain(names).collect();
        assert_eq!(names.join(", "), expected, "in {}", self.group);
    }

    #[track_caller]
    pub(crate) fn hears(&mut self, kind: &str) -> News {
        let news = self.lab.news(self.user, kind);
        assert_eq!(news.group, Some(identity(self.group)), "{news:?}");
        news
    }

    #[track_caller]
    pub(crate) fn order_call(&mut self, details: Details, status: u16) -> Outcome {
        let group = identity(self.group);
        self.lab.command(self.user, Action::CallGroup { group }, details, status)
    }

    /// Gives back the call's number and its INVITE.
    #[track_caller]
    pub(crate) fn dial(&mut self, details: Details) -> (CallId, Seen) {
        let (call, group) = (self.order_call(details, 202).call.unwrap(), self.group);
        (call, self.expect_for(group, "INVITE"))
    }

    /// 200 and ACK. Gives back the call and its "call-answered".
    #[track_caller]
    pub(crate) fn accept(&mut self, dialled: (CallId, Seen), edit: Edit) -> (Call, News) {
        let (id, invite) = dialled;
        let ok = Draft::response(&invite, 200).header("Contact", &format!("<{SESSION}>;isfocus"));
        let ok = self.reply_with(&invite, edit(ok));
        self.skip_news("affiliated");
        let news = self.hears("call-answered");
        assert_eq!(news.call, Some(id));
        (Call { id, leg: Lab::leg_answered_by(&invite, &ok) }, news)
    }

    #[track_caller]
    pub(crate) fn in_call(&mut self, indications: &[Indication]) -> Call {
        let dialled = self.dial(asking(indications));
        self.accept(dialled, |ok| ok).0
    }

    /// Gives back the "call-ended".
    #[track_caller]
    pub(crate) fn refuse(&mut self, invite: &Seen, status: u16, edit: Edit) -> News {
        self.reply_with(invite, edit(Draft::response(invite, status)));
        let news = self.hears("call-ended");
        assert_eq!(news.status, Some(status));
        news
    }

    /// The radio hangs up. Gives back the BYE.
    #[track_caller]
    pub(crate) fn leave(&mut self, call: &Call) -> Seen {
        self.lab.command(self.user, Action::End { call: call.id }, Details::default(), 200);
        assert_eq!(self.hears("call-ended").call, Some(call.id));
        self.accept_on(&call.leg, "BYE")
    }

    /// The controlling function hangs up.
    #[track_caller]
    pub(crate) fn release(&mut self, call: &Call) {
        self.hang_up(&call.leg);
        assert_eq!(self.hears("call-ended").call, Some(call.id));
    }

    #[track_caller]
    pub(crate) fn ask_change(&mut self, call: &Call, details: Details) -> Asked {
        let order = self.lab.order(self.user, Action::Change { call: call.id }, details);
        let request = self.expect_on(&call.leg, "INVITE");
        // A client leaves it to its server to say who it is.
        assert_eq!(
            request.element("mcptt-calling-user-id"),
            (self.user == "radio1").then(|| id("radio1"))
        );
        request.has_our_streams();
        Asked { order, request }
    }

    #[track_caller]
    pub(crate) fn refuses_change(&mut self, call: &Call, indications: &[Indication], status: u16) {
        self.lab.command(self.user, Action::Change { call: call.id }, asking(indications), status);
    }

    /// Answers the request of an order, whose outcome must then have the same status.
    #[track_caller]
    pub(crate) fn decide(&mut self, asked: &Asked, status: u16, edit: Edit) -> Outcome {
        self.reply_with(&asked.request, edit(Draft::response(&asked.request, status)));
        self.outcome(asked.order, status)
    }

    /// Accepts a change. Gives back the "call-changed".
    #[track_caller]
    pub(crate) fn grant_change(&mut self, asked: &Asked, edit: Edit) -> News {
        let outcome = self.decide(asked, 200, edit);
        let news = self.hears("call-changed");
        assert_eq!((news.call, &news.reason), (outcome.call, &outcome.warning));
        news
    }

    /// The controlling function's INFO, which the gateway must hear of.
    #[track_caller]
    pub(crate) fn inform(&mut self, call: &Call, indications: &[Indication]) {
        let info = call.leg.request("INFO").header("Info-Package", "g.3gpp.mcptt-info");
        self.ask(info.indicating(indications), 200);
        tells(&self.hears("call-changed"), indications);
    }

    /// The controlling function's re-INVITE, for something that unit1 has done.
    #[track_caller]
    pub(crate) fn reinvite(&mut self, call: &Call, indications: &[Indication], edit: Edit) -> News {
        let reinvite = call.leg.request("INVITE").sdp(OFFER).indicating(indications);
        let ok = self.change(edit(reinvite.element("mcptt-calling-user-id", &id("unit1"))));
        ok.has_both_contact_tags().has_our_streams();
        let news = self.hears("call-changed");
        tells(&news, indications);
        assert_eq!((news.call, &news.from), (Some(call.id), &Some(identity("unit1"))));
        news
    }

    /// A request of the controlling function's for radio1, about unit1.
    fn for_radio(&self, draft: Draft) -> Draft {
        draft.uri(&id("participating")).element("mcptt-calling-group-id", &id(self.group))
    }

    pub(crate) fn invitation(&self) -> Draft {
        self.for_radio(chat("unit1", self.user))
            .header("Contact", &format!("<{SESSION}>;isfocus"))
            .without("session-type")
    }

    pub(crate) fn notification(&self, indications: &[Indication]) -> Draft {
        self.for_radio(message("unit1", self.user)).indicating(indications)
    }

    #[track_caller]
    pub(crate) fn notify(&mut self, indications: &[Indication]) {
        let notification = self.notification(indications);
        self.ask(notification, 200);
        tells(&self.hears("notification"), indications);
    }

    /// Sends an INVITE. Gives it back with its "incoming-call".
    #[track_caller]
    pub(crate) fn ring(&mut self, edit: Edit) -> (Draft, News) {
        let invitation = edit(self.invitation());
        let invite = self.send(invitation);
        self.skip_trying();
        (invite, self.hears("incoming-call"))
    }

    /// The gateway answers. Gives back the call and its 200.
    #[track_caller]
    pub(crate) fn take_call(&mut self, invite: &Draft, offer: &News) -> (Call, Seen) {
        let id = offer.call.unwrap();
        self.lab.answer(self.user, id);
        let ok = self.expect(invite, 200);
        self.ack(&ok);
        (Call { id, leg: Lab::leg(invite, &ok) }, ok)
    }

    #[track_caller]
    pub(crate) fn order_alert(&mut self, details: Details) -> Asked {
        let group = self.group;
        let order = self.lab.order(self.user, Action::Alert { group: identity(group) }, details);
        Asked { order, request: self.expect_for(group, "MESSAGE") }
    }

    #[track_caller]
    pub(crate) fn raise(&mut self) {
        let asked = self.order_alert(asking(&[Alert(true)]));
        self.decide(&asked, 200, |ok| ok);
        self.skip_news("affiliated");
    }
}
