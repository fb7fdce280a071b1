//! SUBSCRIBE, NOTIFY and PUBLISH, from either end. The lab's calendar starts at 1970.

use shall_engine::{Action, Details, News};

use super::*;

/// The highest Expires, and its date if it is asked for as the lab starts.
pub(crate) const LONGEST: u64 = 4_294_967_295;
pub(crate) const LONGEST_DATE: &str = "2106-02-07T06:28:15Z";
pub(crate) const PIDF_TYPE: &str = "application/pidf+xml";
pub(crate) const FILTER_TYPE: &str = "application/simple-filter+xml";
pub(crate) const CONFERENCE_TYPE: &str = "application/conference-info+xml";
pub(crate) const MCPTT_SERVICE: &str = "urn:urn-7:3gpp-service.ims.icsi.mcptt";

/// The paths of TS 24.379 V18.5.0 9.3.2.2 that ask for group dynamic data.
pub(crate) const STATUS_PATH: &str = "//pidf:presence/pidf:groupStatus/@pidf:ModifiedBy";
pub(crate) const CALL_PATH: &str = "//pidf:presence/pidf:additionalData/@pidf:groupCallOngoing";
pub(crate) const MEMBERS_PATH: &str = "//pidf:presence/pidf:tuple/pidf:status/pidf:affiliation\
    /@pidf:client [@pidf:status=\"affiliated\"]";

/// A group's document about one user. Each claim is the attributes of an `<affiliation>`.
pub(crate) fn pidf(group: &str, user: &str, claims: &[String], p_id: Option<&str>) -> String {
    let claims: String = claims.iter().map(|claim| format!("<m:affiliation {claim}/>")).collect();
    let p_id = p_id.map(|p_id| format!("<m:p-id>{p_id}</m:p-id>")).unwrap_or_default();
    format!(
        "<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" xmlns:m=\"urn:3gpp:ns:mcpttPresInfo:1.0\" \
         entity=\"{}\"><tuple id=\"{}\"><status>{claims}</status></tuple>{p_id}</presence>",
        id(group),
        id(user)
    )
}

pub(crate) fn at_client(client: &str) -> String {
    format!("client=\"{client}\"")
}

pub(crate) fn client_of(user: &str) -> String {
    format!("client-of-{}", id(user))
}

pub(crate) fn filter(paths: &[&str]) -> String {
    let paths: String = paths.iter().map(|path| format!("<include>{path}</include>")).collect();
    format!(
        "<filter-set xmlns=\"urn:ietf:params:xml:ns:simple-filter\"><filter id=\"f\">\
         <what>{paths}</what></filter></filter-set>"
    )
}

pub(crate) fn tuple_filter(name: &str) -> String {
    filter(&[&format!("//pidf:presence/pidf:tuple[@id=\"{}\"]", id(name))])
}

fn about(method: &str, event: &str, user: &str, target: &str) -> Draft {
    Draft::new(method, &id("controlling"))
        .header("Contact", "<sip:watcher@127.0.0.1:5071>")
        .header("P-Asserted-Service", MCPTT_SERVICE)
        .header("Event", event)
        .expires(LONGEST)
        .element("mcptt-request-uri", &id(target))
        .element("mcptt-calling-user-id", &id(user))
}

/// Affiliates `user` at its usual client, with the p-id "p1".
pub(crate) fn publish(user: &str, group: &str) -> Draft {
    let body = pidf(group, user, &[at_client(&client_of(user))], Some("p1"));
    about("PUBLISH", "presence", user, group).part(PIDF_TYPE, &body)
}

/// Subscribes to the user's own affiliation.
pub(crate) fn watch(user: &str, group: &str) -> Draft {
    about("SUBSCRIBE", "presence", user, group).part(FILTER_TYPE, &tuple_filter(user))
}

pub(crate) fn watch_data(user: &str, group: &str, paths: &[&str]) -> Draft {
    watch(user, group).part(FILTER_TYPE, &filter(paths))
}

pub(crate) fn watch_radio(user: &str, radio: &str) -> Draft {
    about("SUBSCRIBE", "presence", user, radio).uri(&id("participating"))
}

/// Subscribes to the call that `leg` is in.
pub(crate) fn watch_call(leg: &Leg) -> Draft {
    let subscribe = about("SUBSCRIBE", "conference", &leg.user, &leg.group);
    subscribe.uri(&leg.target).header("Accept", CONFERENCE_TYPE)
}

impl Draft {
    pub(crate) fn expires(self, seconds: u64) -> Self {
        self.header("Expires", &seconds.to_string())
    }
}

impl Leg {
    pub(crate) fn resubscribe(&self, event: &str, seconds: u64) -> Draft {
        self.request("SUBSCRIBE").header("Event", event).expires(seconds)
    }

    pub(crate) fn notify(&self, event: &str, state: &str) -> Draft {
        let notify = self.request("NOTIFY").header("Contact", "<sip:notifier@127.0.0.1:5071>");
        notify.header("Event", event).header("Subscription-State", state)
    }

    /// A full conference state with these users, all connected.
    pub(crate) fn report(&self, version: u32, users: &[&str]) -> Draft {
        let user = |name: &&str| {
            let endpoint = "<endpoint entity=\"e\"><status>connected</status></endpoint>";
            format!("<user entity=\"{}\">{endpoint}</user>", id(name))
        };
        let users: String = users.iter().map(user).collect();
        let body = format!(
            "<conference-info entity=\"sip:any@mcptt.example\" state=\"full\" version=\"{version}\">\
             <users state=\"full\">{users}</users></conference-info>"
        );
        self.notify("conference", "active").part(CONFERENCE_TYPE, &body)
    }

    /// What the owner of "police" holds about radio1: affiliated until a date, or not at all.
    pub(crate) fn verdict(&self, until: Option<&str>, p_id: Option<&str>) -> Draft {
        let claim = |date| format!("{} expires=\"{date}\"", at_client(&id("radio1")));
        let claims: Vec<_> = until.map(claim).into_iter().collect();
        self.notify("presence", "active").part(PIDF_TYPE, &pidf("police", "radio1", &claims, p_id))
    }
}

/// The value of an attribute in the first tag of `xml`.
fn attribute(xml: &str, name: &str) -> Option<String> {
    let (_, rest) = xml.split('>').next()?.split_once(&format!(" {name}=\""))?;
    rest.split('"').next().map(Into::into)
}

/// "sip:unit1@mcptt.example" as "unit1".
fn short(value: String) -> String {
    let name = value.strip_prefix("sip:").and_then(|rest| rest.split('@').next());
    name.filter(|name| id(name) == value).map_or(value.clone(), Into::into)
}

impl Seen {
    fn document(&self, kind: &str, root: &str, entity: &str) -> &str {
        let body = self.part(kind).unwrap_or_else(|| panic!("no {kind}:\n{}", self.text));
        let body = body.split_once(&format!("<{root}")).unwrap().1;
        assert_eq!(attribute(body, "entity"), Some(id(entity)), "{body}");
        body
    }

    /// Asserts a pidf body: a line for each `<affiliation>`, or for a tuple with none, with the
    /// tuple's id and then whichever of group, client, status and expires it has.
    #[track_caller]
    pub(crate) fn presents(&self, entity: &str, expected: &[&str]) -> &Self {
        let mut lines = Vec::new();
        for tuple in self.document(PIDF_TYPE, "presence", entity).split("<tuple").skip(1) {
            let (id, before) = (short(attribute(tuple, "id").unwrap()), lines.len());
            for claim in tuple.split("<affiliation").skip(1) {
                let values = ["group", "client", "status", "expires"].map(|n| attribute(claim, n));
                let values: Vec<_> = values.into_iter().flatten().map(short).collect();
                lines.push(format!("{id} {}", values.join(" ")));
            }
            lines.extend((lines.len() == before).then_some(id));
        }
        assert_eq!(lines, expected, "{}", self.text);
        self
    }

    /// The text of an element of the pidf body.
    pub(crate) fn pidf_element(&self, name: &str) -> Option<String> {
        let (before, _) = self.part(PIDF_TYPE)?.split_once(&format!("</{name}>"))?;
        before.rsplit('>').next().map(Into::into)
    }

    pub(crate) fn p_id(&self) -> Option<String> {
        self.pidf_element("p-id")
    }

    /// Asserts a conference-info body: each user, with its endpoint's status unless connected.
    #[track_caller]
    pub(crate) fn lists(&self, group: &str, expected: &[&str]) -> &Self {
        let line = |user: &str| {
            let endpoints: Vec<_> = user.split("<endpoint").skip(1).collect();
            assert!(endpoints.len() == 1 && attribute(endpoints[0], "entity").is_some(), "{user}");
            let status = user.split_once("<status>").unwrap().1.split('<').next().unwrap();
            let line =
                format!("{} {status}", short(attribute(&format!(" {user}"), "entity").unwrap()));
            line.trim_end_matches(" connected").to_owned()
        };
        let users = self.document(CONFERENCE_TYPE, "conference-info", group).split("<user ");
        assert_eq!(users.skip(1).map(line).collect::<Vec<_>>(), expected, "{}", self.text);
        self
    }

    /// TS 29.379 6.6.3.4 and 6.6.4.3.
    #[track_caller]
    pub(crate) fn tells_of(&self, group: &str, target: &str, users: &[&str]) -> &Self {
        self.asserts_the_controlling_role().with("Event", "conference").with("Expires", "3600");
        self.with("P-Preferred-Service", MCPTT_SERVICE).lists(group, users);
        self.has("mcptt-calling-group-id", group).has("mcptt-request-uri", target)
    }

    #[track_caller]
    pub(crate) fn is_last(&self, reason: &str) -> &Self {
        self.with("Subscription-State", &format!("terminated;reason={reason}"))
    }
}

/// The IWF's two requests for a radio's affiliation to "police", and our end of the subscription.
pub(crate) struct Asked {
    pub(crate) subscribe: Seen,
    pub(crate) publish: Seen,
    pub(crate) leg: Leg,
}

impl Lab {
    /// SUBSCRIBE, 200, NOTIFY, 200. Gives back the NOTIFY.
    #[track_caller]
    pub(crate) fn subscribe(&mut self, subscribe: Draft) -> (Leg, Seen) {
        let subscribe = self.send(subscribe);
        let ok = self.expect(&subscribe, 200);
        let leg = Self::leg(&subscribe, &ok);
        let notify = self.notified(&leg);
        (leg, notify)
    }

    #[track_caller]
    pub(crate) fn notified(&mut self, leg: &Leg) -> Seen {
        self.accept_on(leg, "NOTIFY")
    }

    #[track_caller]
    pub(crate) fn expect_request(&mut self, method: &str) -> Seen {
        self.take(method, |seen| seen.method() == Some(method))
    }

    /// Answers a SUBSCRIBE of the IWF's with 200.
    pub(crate) fn grant(&mut self, subscribe: &Seen, seconds: u64) -> Leg {
        let ok = self.reply_with(subscribe, Draft::response(subscribe, 200).expires(seconds));
        Self::leg_answered_by(subscribe, &ok)
    }

    /// Answers a PUBLISH of the IWF's with 200 and an entity tag.
    pub(crate) fn store(&mut self, publish: &Seen, etag: &str) {
        let ok = Draft::response(publish, 200).header("SIP-ETag", etag);
        self.reply_with(publish, ok.header("Expires", &publish.header("Expires").unwrap()));
    }

    #[track_caller]
    pub(crate) fn affiliate(&mut self, radio: &str, group: &str, status: u16) -> Option<String> {
        let action = Action::Affiliate { group: identity(group) };
        self.command(radio, action, Details::default(), status).warning
    }

    #[track_caller]
    pub(crate) fn deaffiliate(&mut self, radio: &str, group: &str, status: u16) -> Option<String> {
        let action = Action::Deaffiliate { group: identity(group) };
        self.command(radio, action, Details::default(), status).warning
    }

    #[track_caller]
    pub(crate) fn hears(&mut self, radio: &str, kind: &str, group: &str) -> News {
        let news = self.news(radio, kind);
        assert_eq!(news.group, Some(identity(group)));
        news
    }

    /// The SUBSCRIBE, which is granted, and the PUBLISH, which is not answered yet.
    #[track_caller]
    pub(crate) fn asked_to_affiliate(&mut self) -> Asked {
        let (subscribe, publish) =
            (self.expect_request("SUBSCRIBE"), self.expect_request("PUBLISH"));
        Asked { leg: self.grant(&subscribe, LONGEST), subscribe, publish }
    }

    /// radio1 asks for "police". The owner's first NOTIFY says that it is not affiliated yet.
    #[track_caller]
    pub(crate) fn ask_for_police(&mut self) -> Asked {
        self.connect(&["radio1"]);
        self.affiliate("radio1", "police", 200);
        let asked = self.asked_to_affiliate();
        self.ask(asked.leg.verdict(None, None), 200);
        self.expect_nothing();
        asked
    }

    /// radio1 is affiliated to "police" until this date, under the entity tag "e1".
    #[track_caller]
    pub(crate) fn join_police(&mut self, until: &str) -> Leg {
        let Asked { publish, leg, .. } = self.ask_for_police();
        self.store(&publish, "e1");
        self.ask(leg.verdict(Some(until), publish.p_id().as_deref()), 200);
        self.hears("radio1", "affiliated", "police");
        leg
    }

    /// The IWF ends its subscription: SUBSCRIBE, 200, NOTIFY, 200.
    #[track_caller]
    pub(crate) fn unsubscribed(&mut self, leg: &Leg) -> Seen {
        let subscribe = self.accept_on(leg, "SUBSCRIBE");
        subscribe.with("Expires", "0");
        self.ask(leg.notify(&subscribe.header("Event").unwrap(), "terminated;reason=timeout"), 200);
        subscribe
    }
}
