//! What each kind of message from the controlling role must hold, whatever its occasion.

pub(crate) use Indication::*;

use super::{ICSI_TAG, LOCATION_TYPE, Seen, id};

const ICSI: &str = "urn:urn-7:3gpp-service.ims.icsi.mcptt";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Indication {
    Emergency(bool),
    Alert(bool),
    Peril(bool),
}

impl Seen {
    /// Asserts that these are all the indications, in the order of `Indication`.
    #[track_caller]
    pub(crate) fn indicates(&self, expected: &[Indication]) -> &Self {
        let flag = |name| self.element(name).map(|value| value.parse().unwrap());
        let found = [
            flag("emergency-ind").map(Emergency),
            flag("alert-ind").map(Alert),
            flag("imminentperil-ind").map(Peril),
        ];
        assert_eq!(found.into_iter().flatten().collect::<Vec<_>>(), expected, "{}", self.text);
        self
    }

    #[track_caller]
    pub(crate) fn at_priority(&self, priority: &str) -> &Self {
        self.with("Resource-Priority", priority)
    }

    #[track_caller]
    pub(crate) fn by(&self, user: &str) -> &Self {
        self.has("mcptt-calling-user-id", user)
    }

    #[track_caller]
    pub(crate) fn asserts_the_controlling_role(&self) -> &Self {
        self.with("P-Asserted-Identity", &format!("<{}>", id("controlling")))
    }

    /// A request outside a dialog, for the participating function of an MCPTT user.
    #[track_caller]
    fn is_for_mcptt(&self) -> &Self {
        assert_eq!(self.request_uri(), "sip:participating@mcptt.example");
        self.mentions("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
            .mentions("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"))
            .asserts_the_controlling_role()
    }

    /// TS 24.379 6.3.3.1.11.
    #[track_caller]
    pub(crate) fn is_notice(&self, group: &str) -> &Self {
        self.is_for_mcptt()
            .with("P-Asserted-Service", ICSI)
            .has("mcptt-calling-group-id", group)
            .lacks("alert-ind-rcvd")
    }

    /// TS 24.379 6.3.3.1.20.
    #[track_caller]
    pub(crate) fn is_receipt(&self, user: &str) -> &Self {
        self.is_for_mcptt()
            .has("alert-ind-rcvd", "true")
            .has("mcptt-client-id", &format!("client-of-{}", id(user)))
    }

    /// TS 29.379 6.6.3.1.1 and 6.6.3.1.4.
    #[track_caller]
    pub(crate) fn is_invitation(&self, group: &str) -> &Self {
        self.is_for_mcptt()
            .is_from_the_focus()
            .with("P-Asserted-Service", ICSI)
            .with("Referred-By", &format!("<{}>", id("controlling")))
            .with("Session-Expires", "1800")
            .mentions("Supported", "timer")
            .has("mcptt-calling-group-id", group)
            .describes_our_media()
    }

    #[track_caller]
    pub(crate) fn is_from_the_focus(&self) -> &Self {
        self.names_the_session().mentions("Contact", ICSI_TAG)
    }

    #[track_caller]
    pub(crate) fn names_the_session(&self) -> &Self {
        let contact = self.header("Contact").expect("Contact");
        for tag in ["+g.3gpp.mcptt", "isfocus"] {
            assert!(contact.split(';').any(|found| found == tag), "no {tag} in {contact}");
        }
        assert!(self.contact().starts_with("sip:session-"), "{contact}");
        self
    }

    /// The speech and floor control streams of `OFFER`, on ports of the IWF's.
    #[track_caller]
    pub(crate) fn describes_our_media(&self) -> &Self {
        let sdp = self.sdp().unwrap_or_else(|| panic!("no SDP:\n{}", self.text));
        for line in ["m=audio ", "AMR-WB/16000", "mode-set=2", "m=application ", "a=fmtp:MCPTT "] {
            assert!(sdp.contains(line), "no {line} in\n{sdp}");
        }
        for port in ["30000", "30002", "0"] {
            for kind in ["audio", "application"] {
                assert!(!sdp.contains(&format!("m={kind} {port} ")), "{sdp}");
            }
        }
        self
    }

    /// TS 29.379 6.6.3.1.7, for an alert that came with `LOCATION`.
    #[track_caller]
    pub(crate) fn details_the_alert(&self) -> &Self {
        let location = self.part(LOCATION_TYPE).unwrap_or_default();
        assert!(location.contains(">1234567<") && location.contains(">7654321<"), "{}", self.text);
        self.has("mc-org", "Fire and Rescue")
    }

    #[track_caller]
    pub(crate) fn details_no_alert(&self) -> &Self {
        self.lacks("mc-org").lacks(LOCATION_TYPE)
    }
}
