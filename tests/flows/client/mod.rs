//! The client, with unit2 as its user. The test is both that user and the MCPTT server.

mod affiliation;
mod alerts;
mod called;
mod calling;
mod changes;
mod logging_on;
mod notifications;

use shall_engine::{GroupProfile, Rights, UserProfile};

use crate::radios::scenes::*;

const USER: &str = "unit2";
const INFO_PENDING: &str = "149 SIP INFO request pending";

fn client() -> Scene {
    edited(|_, _| {})
}

/// With changes to the user's profile, and to the document of "police".
fn edited(edit: impl FnOnce(&mut UserProfile, &mut GroupProfile)) -> Scene {
    let lab = Lab::client(USER, |system| {
        edit(&mut system.engine.users[1], &mut system.engine.groups[0]);
    });
    Scene::of(lab, USER, POLICE)
}

fn without(take: impl FnOnce(&mut Rights)) -> Scene {
    edited(|user, _| take(&mut user.rights))
}

/// With these tables added to the server's configuration.
fn client_with(extra: &str, group: &'static str) -> Scene {
    let text = format!("{}\n{extra}", shall_server::SERVER_LAB);
    let system = shall_server::Config::parse("test", text.as_bytes()).unwrap();
    Scene::of(Lab::client(USER, |lab| *lab = system), USER, group)
}

impl Seen {
    /// A client prefers what only a network may assert.
    #[track_caller]
    fn is_from_the_client(&self) -> &Self {
        assert_eq!(self.request_uri(), SERVED_PSI);
        self.mentions("From", &format!("<{}>", id(USER)))
            .with("P-Preferred-Service", ICSI)
            .lacks("P-Asserted-Identity")
            .lacks("P-Asserted-Service")
            .lacks("mcptt-calling-user-id")
    }

    #[track_caller]
    fn names_user_and_client(&self) -> &Self {
        self.with("P-Preferred-Identity", &format!("<{}>", id(USER)))
            .mentions("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"))
            .has("mcptt-client-id", &client_of(USER))
    }
}
