//! Groups, users and settings from the documents of TS 24.481 and TS 24.484.
//!
//! Whatever a document restricts is either enforced, or named in a warning.

mod group;
mod merge;
mod profile;
mod ruleset;
mod service;
mod xml;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use shall_engine::Identity;
use toml::Spanned;

use self::group::GroupDocument;
use self::profile::Profile;
pub(super) use self::service::Setting;
use self::xml::{Element, Findings, Source};
use super::Mistakes;

/// The `[documents]` table. No document says where its subject is homed, so the key does.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Paths {
    groups: Vec<Spanned<PathBuf>>,
    peer_groups: Vec<Spanned<PathBuf>>,
    users: Vec<Spanned<PathBuf>>,
    radios: Vec<Spanned<PathBuf>>,
    service: Option<Spanned<PathBuf>>,
}

#[derive(Default)]
pub(super) struct Documents {
    groups: Vec<GroupDocument>,
    profiles: Vec<Profile>,
    pub(super) settings: Vec<Setting>,
    findings: Findings,
}

impl Documents {
    /// Relative paths are in `folder`. `has_key` says whether XML bodies are protected.
    pub(super) fn read(
        paths: &Paths,
        folder: &Path,
        has_key: bool,
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut reader = Reader { folder, mistakes, findings: Findings::default() };
        let (mut groups, mut profiles, mut settings) = (Vec::new(), Vec::new(), Vec::new());
        for (paths, homed_here) in [(&paths.groups, true), (&paths.peer_groups, false)] {
            reader.each(paths, "group", |root| groups.extend(group::read(root, homed_here)));
        }
        for (paths, is_radio) in [(&paths.users, false), (&paths.radios, true)] {
            reader.each(paths, "mcptt-user-profile", |root| {
                profiles.extend(profile::read(root, is_radio))
            });
        }
        let mut services = 0;
        reader.each(paths.service.as_slice(), "service-configuration-info", |root| {
            services += 1;
            match services {
                1 => settings = service::read(root, has_key),
                _ => root.mistake("this is a second service configuration; name one file"),
            }
        });
        Self { groups, profiles, settings, findings: reader.findings }
    }

    pub(super) fn groups_of(&self, member: &Identity) -> impl Iterator<Item = &Identity> {
        let groups = self.groups.iter().map(|document| &document.group);
        groups.filter(|group| group.members.contains(member)).map(|group| &group.id)
    }

    /// The users who have a profile.
    pub(super) fn users(&self) -> impl Iterator<Item = &Identity> {
        self.profiles.iter().map(|profile| &profile.user.id)
    }
}

struct Reader<'a> {
    folder: &'a Path,
    mistakes: &'a mut Mistakes,
    findings: Findings,
}

impl Reader<'_> {
    /// A folder may hold documents of other kinds too. A file that is named must be of this one.
    fn each(&mut self, paths: &[Spanned<PathBuf>], kind: &str, mut read: impl FnMut(Element)) {
        let mut seen = HashSet::new();
        for entry in paths {
            let path = self.folder.join(entry.get_ref());
            let (is_folder, mut found) = (path.is_dir(), false);
            let files = if is_folder { xml_files(&path) } else { Ok(vec![path.clone()]) };
            let outcome = files.map_err(|error| cannot_read(&path, &error)).and_then(|files| {
                for file in files {
                    let bytes =
                        super::read_file(&file).map_err(|error| cannot_read(&file, &error))?;
                    let is_new = seen.insert(file.clone());
                    Source::read(&file, &bytes, &self.findings, |root| match root.name() == kind {
                        true if is_new => {
                            found = true;
                            read(root);
                        }
                        true => found = true,
                        false if is_folder => {}
                        false => {
                            root.mistake(format!("expected <{kind}>, found <{}>", root.name()))
                        }
                    });
                }
                let lack = || format!("no .xml file in {} holds a <{kind}>", path.display());
                (found || !is_folder).then_some(()).ok_or_else(lack)
            });
            outcome.unwrap_or_else(|fault| self.mistakes.at(entry.span(), fault));
        }
    }
}

fn cannot_read(path: &Path, error: &std::io::Error) -> String {
    format!("cannot read {}: {error}", path.display())
}

/// Without the hidden files that editors and macOS leave.
fn xml_files(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if name.ends_with(".xml") && !name.starts_with('.') {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}
