//! Group documents, user profiles and the service configuration, as a configuration names them.

mod files;
mod groups;
mod profiles;
mod samples;
mod service;

use std::fs;

use shall_engine::{GroupProfile, Identity, UserProfile};
use shall_server::Config;

const HEAD: &str = r#"sip.listen = ["127.0.0.1:5060"]
peer = { address = "127.0.0.1:5070", participating = "sip:p@mcptt.example" }
identities = { controlling = "sip:c@iwf.example", private_call = "sip:v@iwf.example", participating = "sip:p@iwf.example" }
"#;

const ANN: &str = "sip:ann@mcptt.example";
const BOB: &str = "sip:bob@other.example";
const RESCUE: &str = "sip:rescue@iwf.example";

fn id(text: &str) -> Identity {
    Identity::parse(text).unwrap()
}

fn user<'a>(config: &'a Config, name: &str) -> &'a UserProfile {
    config.engine.users.iter().find(|user| user.id == id(name)).unwrap()
}

fn group<'a>(config: &'a Config, name: &str) -> &'a GroupProfile {
    config.engine.groups.iter().find(|group| group.id == id(name)).unwrap()
}

/// A folder with the three fixtures, and a configuration that names them and has a `[[user]]`.
struct Site(tempfile::TempDir);

impl Site {
    fn new() -> Self {
        let documents = "[documents]\ngroups = [\".\"]\nusers = [\".\"]\nservice = \"service.xml\"";
        Self(tempfile::tempdir().unwrap())
            .with("f.toml", format!("{HEAD}{documents}\n[[user]]\nid = \"{BOB}\"\n# end\n"))
            .with("group.xml", include_str!("fixtures/group.xml"))
            .with("profile.xml", include_str!("fixtures/profile.xml"))
            .with("service.xml", include_str!("fixtures/service.xml"))
    }

    fn text(&self, file: &str) -> String {
        fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    fn with(self, file: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(file), bytes).unwrap();
        self
    }

    fn copy(self, from: &str, to: &str) -> Self {
        let text = self.text(from);
        self.with(to, text)
    }

    #[track_caller]
    fn edit(self, file: &str, from: &str, to: &str) -> Self {
        let text = self.text(file);
        assert!(text.contains(from), "{file} has no {from}");
        self.with(file, text.replace(from, to))
    }

    /// Messages come without the folder.
    fn try_load(&self) -> Result<Config, String> {
        let folder = format!("{}/", self.0.path().display());
        let short = |text: &str| text.replace(&folder, "").replace("./", "");
        let outcome = Config::parse(self.0.path().join("f.toml"), self.text("f.toml").as_bytes());
        let mut config = outcome.map_err(|error| short(&error.to_string()))?;
        config.warnings = config.warnings.iter().map(|line| short(line)).collect();
        Ok(config)
    }

    #[track_caller]
    fn load(&self) -> Config {
        self.warns(&[])
    }

    /// Loads with just these warnings, each given by its start.
    #[track_caller]
    fn warns(&self, starts: &[&str]) -> Config {
        let config = self.try_load().unwrap();
        let fits = config.warnings.iter().zip(starts).all(|(line, start)| line.starts_with(start));
        assert!(fits && config.warnings.len() == starts.len(), "{:#?}", config.warnings);
        config
    }

    /// Fails with a mistake that starts like this.
    #[track_caller]
    fn fails(&self, start: &str) {
        let error = self.try_load().map(drop).unwrap_err();
        assert!(error.lines().any(|line| line.starts_with(start)), "{error}");
    }
}
