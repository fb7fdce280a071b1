//! Clients that come to the MCPTT server directly, each from an address of its own.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::hmac;

use super::*;

pub(crate) const SERVED_PSI: &str = "sip:participating@mcptt.example";
pub(crate) const SETTINGS_TYPE: &str = "application/poc-settings+xml";
/// The one in `examples/mcptt-server.toml`.
pub(crate) const LAB_SECRET: &str = "for the lab only: anyone can read this secret";

/// A JWT with this header and these claims, and the signature that `sign` gives it.
pub(crate) fn jwt(header: &str, claims: &str, sign: impl FnOnce(&[u8]) -> Vec<u8>) -> String {
    let signed = [header, claims].map(|part| URL_SAFE_NO_PAD.encode(part)).join(".");
    format!("{signed}.{}", URL_SAFE_NO_PAD.encode(sign(signed.as_bytes())))
}

pub(crate) fn hs256(secret: &str, claims: &str) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes());
    jwt(r#"{"alg":"HS256"}"#, claims, |text| hmac::sign(&key, text).as_ref().to_vec())
}

/// Valid for as long as any test lasts.
pub(crate) fn token_of(user: &str) -> String {
    hs256(LAB_SECRET, &format!(r#"{{"mcptt_id":"{}","exp":{LONGEST}}}"#, id(user)))
}

#[derive(Clone)]
pub(crate) struct Client {
    /// Its public user identity, which in the lab is its MCPTT ID too.
    pub(crate) user: String,
    pub(crate) address: SocketAddr,
}

impl Client {
    /// "unit3" is at port 6003.
    pub(crate) fn new(user: &str) -> Self {
        let number = user.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0);
        Self::at_port(user, 6000 + number)
    }

    pub(crate) fn at_port(user: &str, port: u16) -> Self {
        Self { user: id(user), address: SocketAddr::from(([127, 0, 0, 1], port)) }
    }

    pub(crate) fn contact(&self) -> String {
        format!("sip:client@{}", self.address)
    }

    /// A request to the participating function, with the client's identity and no body yet.
    pub(crate) fn request(&self, method: &str) -> Draft {
        Draft::new(method, SERVED_PSI)
            .header("From", &format!("<{}>;tag=client", self.user))
            .header("Contact", &format!("<{}>;+g.3gpp.mcptt;{ICSI_TAG}", self.contact()))
            .header("P-Preferred-Identity", &format!("<{}>", self.user))
            .header("P-Preferred-Service", MCPTT_SERVICE)
    }

    /// The same for a user or a group, with the feature tags of MCPTT and the client's ID.
    pub(crate) fn request_for(&self, method: &str, target: &str) -> Draft {
        self.request(method)
            .header("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
            .and_header("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"))
            .element("mcptt-request-uri", &id(target))
            .element("mcptt-client-id", &client_of(&self.user))
    }

    pub(crate) fn register(&self) -> Draft {
        let register = self.request("REGISTER").uri("sip:mcptt.example");
        register.header("To", &format!("<{}>", self.user)).expires(600_000)
    }

    /// Service settings with "automatic" or "manual" as the answer mode, and no token.
    pub(crate) fn settings(&self, mode: &str) -> Draft {
        let body = format!(
            "<poc-settings xmlns=\"urn:oma:params:xml:ns:poc:poc-settings\"><entity id=\"e\">\
             <am-settings><answer-mode>{mode}</answer-mode></am-settings></entity></poc-settings>"
        );
        let publish = self.request("PUBLISH").header("Event", "poc-settings").expires(LONGEST);
        publish.element("mcptt-client-id", &client_of(&self.user)).part(SETTINGS_TYPE, &body)
    }

    pub(crate) fn authorisation(&self, mode: &str) -> Draft {
        self.settings(mode).element("mcptt-access-token", &token_of(&self.user))
    }

    /// Asks for these groups and no others, with the p-id "c1".
    pub(crate) fn affiliation(&self, groups: &[&str]) -> Draft {
        self.affiliation_of(&self.user, &client_of(&self.user), groups)
    }

    pub(crate) fn affiliation_of(&self, user: &str, client: &str, groups: &[&str]) -> Draft {
        let claims: Vec<_> = groups.iter().map(|name| format!("group=\"{}\"", id(name))).collect();
        let body = pidf(user, client, &claims, Some("c1"));
        self.about("PUBLISH", user).part(PIDF_TYPE, &body)
    }

    /// Subscribes to the affiliations of a user.
    pub(crate) fn watch(&self, user: &str) -> Draft {
        self.about("SUBSCRIBE", user).header("Accept", PIDF_TYPE)
    }

    fn about(&self, method: &str, user: &str) -> Draft {
        let request = self.request(method).header("Event", "presence").expires(LONGEST);
        request.element("mcptt-request-uri", &id(user))
    }
}

impl Lab {
    /// The client of `user` in place of the IWF, with the test as its server. `edit` changes the
    /// server's configuration, from which the client has its profile.
    pub(crate) fn client(user: &str, edit: impl FnOnce(&mut Config)) -> Self {
        evidence::gather();
        let mut system = Config::parse("test", SERVER_LAB.as_bytes()).unwrap();
        edit(&mut system);
        let credentials = shall_engine::Credentials {
            user: identity(user),
            public_id: identity(user),
            client_id: client_of(user).into(),
            token: token_of(user).into(),
        };
        let (server, participating) = (system.listen[0], identity(SERVED_PSI));
        let setup = shall_server::ClientSetup { credentials, server, participating };
        let mut config = system.for_client(setup).unwrap();
        config.listen = vec![Client::new(user).address];
        Self::start(&shall_rules::RULES, config)
    }

    /// From now on the test's messages come from this client.
    pub(crate) fn at(&mut self, client: &Client) -> &mut Self {
        self.flow.remote = client.address;
        self
    }

    /// From now on they come from the server's peer again.
    pub(crate) fn at_peer(&mut self) -> &mut Self {
        self.flow.remote = SocketAddr::from(([127, 0, 0, 1], 5060));
        self
    }

    /// Registers and authorises a client that answers automatically. The test stays where it was.
    #[track_caller]
    pub(crate) fn log_on(&mut self, user: &str) -> Client {
        self.log_on_answering(user, "automatic")
    }

    #[track_caller]
    pub(crate) fn log_on_answering(&mut self, user: &str, mode: &str) -> Client {
        let client = Client::new(user);
        self.ask_as(&client, client.register(), 200);
        self.ask_as(&client, client.authorisation(mode), 200);
        client
    }

    /// Affiliates a client to these groups of the server's own, and to no others.
    #[track_caller]
    pub(crate) fn affiliate_client(&mut self, client: &Client, groups: &[&str]) {
        self.ask_as(client, client.affiliation(groups), 200);
    }

    /// One request from a client and its response. The test stays where it was.
    #[track_caller]
    pub(crate) fn ask_as(&mut self, client: &Client, request: Draft, status: u16) -> Seen {
        let before = self.flow;
        let response = self.at(client).ask(request, status);
        self.flow = before;
        response
    }

    /// The next request of this method that was sent to the client's address.
    #[track_caller]
    pub(crate) fn expect_at(&mut self, client: &Client, method: &str) -> Seen {
        self.take(&format!("{method} at {}", client.user), |seen| {
            seen.method() == Some(method) && seen.flow.remote == client.address
        })
    }
}
