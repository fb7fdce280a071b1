//! Steps that the tests of served users share.

use shall_server::SERVER_LAB;

use crate::lab::*;

pub(super) const OWNER_PSI: &str = "sip:controlling@mcptt.example";
pub(super) const FAILED: &str = "399 mcptt.example \"101 service authorisation failed\"";
pub(super) const UNKNOWN: &str =
    "399 mcptt.example \"141 user unknown to the participating function\"";

/// The lab with these keys added to a user's table, and these lines after it all.
pub(super) fn lab_where(user: &str, keys: &str, extra: &str) -> Lab {
    let line = format!("id = \"{}\"\n", id(user));
    Lab::configured(|_| SERVER_LAB.replacen(&line, &format!("{line}{keys}\n"), 1) + extra)
}

/// A client's request as an IMS core passes it on.
pub(super) fn through_core(request: Draft) -> Draft {
    let identity = request.get("P-Preferred-Identity").unwrap();
    let request = request.without("P-Preferred-Identity").without("P-Preferred-Service");
    request.header("P-Asserted-Identity", &identity).header("P-Asserted-Service", MCPTT_SERVICE)
}

/// What the IWF's controlling role sends to `user` when radio1 raises an alert in "fire".
pub(super) fn notification(user: &str) -> Draft {
    message("radio1", user)
        .uri(SERVED_PSI)
        .header("P-Asserted-Identity", &format!("<{}>", id("controlling")))
        .element("mcptt-calling-group-id", &id("fire"))
        .element("alert-ind", "true")
}

impl Lab {
    /// Sends `user` a notification, which must arrive somewhere and is accepted there.
    #[track_caller]
    pub(super) fn reach(&mut self, user: &str) -> Seen {
        let sent = self.at_peer().send(notification(user));
        let message = self.expect_request("MESSAGE");
        self.reply(&message, 200);
        self.expect(&sent, 200);
        message
    }

    #[track_caller]
    pub(super) fn cannot_reach(&mut self, user: &str) {
        self.at_peer().ask(notification(user), 404);
    }

    /// What a fetch of the client's own affiliations gives, without the dates.
    #[track_caller]
    pub(super) fn affiliations(&mut self, client: &Client) -> Vec<String> {
        let (_, notify) = self.at(client).subscribe(client.watch(&client.user).expires(0));
        self.at_peer();
        claims(&notify)
    }

    /// Whether the server, as the group's owner, holds the user for affiliated, and at which clients.
    #[track_caller]
    pub(super) fn owner_holds(&mut self, user: &str, group: &str) -> Vec<String> {
        let (_, notify) = self.at_peer().subscribe(watch(user, group).uri(OWNER_PSI).expires(0));
        values(&notify, "client")
    }
}

/// The value of each such attribute in a message's pidf body.
pub(super) fn values(message: &Seen, attribute: &str) -> Vec<String> {
    let opening = format!(" {attribute}=\"");
    let rests = message.part(PIDF_TYPE).unwrap().split(&opening).skip(1);
    rests.map(|rest| rest.split('"').next().unwrap().into()).collect()
}

/// "police affiliated" for each `<affiliation>` of a user's document.
pub(super) fn claims(notify: &Seen) -> Vec<String> {
    let short = |group: &str| group[4..].split('@').next().unwrap().to_owned();
    let pairs = values(notify, "group").into_iter().zip(values(notify, "status"));
    pairs.map(|(group, status)| format!("{} {status}", short(&group))).collect()
}

/// A handset whose public user identity is no MCPTT ID.
pub(super) fn phone() -> Client {
    Client::at_port("sip:+15550100@ims.example", 7000)
}

pub(super) fn authorisation_of(client: &Client, user: &str) -> Draft {
    client.settings("manual").element("mcptt-access-token", &token_of(user))
}

pub(super) fn alert_of(client: &Client, group: &str) -> Draft {
    client.request_for("MESSAGE", group).element("alert-ind", "true")
}

impl Lab {
    /// A client's request, which must be passed on. It gets this status there, and so does the client.
    #[track_caller]
    pub(super) fn pass_through(&mut self, client: &Client, request: Draft, status: u16) -> Seen {
        let sent = self.at(client).send(request);
        let onward = self.at_peer().expect_request(sent.method());
        self.reply(&onward, status);
        self.expect(&sent, status);
        onward
    }

    /// Subscribes a client to its own affiliations.
    #[track_caller]
    pub(super) fn watch_own(&mut self, client: &Client) -> Leg {
        let (leg, _) = self.at(client).subscribe(client.watch(&client.user));
        self.at_peer();
        leg
    }

    #[track_caller]
    pub(super) fn hears_next(&mut self, watch: &Leg) -> Vec<String> {
        claims(&self.notified(watch))
    }

    /// What the last of so many NOTIFYs says.
    #[track_caller]
    pub(super) fn hears_last(&mut self, watch: &Leg, count: usize) -> Vec<String> {
        (1..count).for_each(|_| drop(self.notified(watch)));
        self.hears_next(watch)
    }
}
