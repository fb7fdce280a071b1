//! The user's folder of specifications and CRs.

use std::collections::{BTreeMap, HashMap};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use shall_spec::{ChangeRequest, Clause, Identity, Spec, Step, Version, identify};

use crate::Error;
use crate::file::{Hash, Lock, LockedClause};

/// Word files come first: text loses the styles that settle some doubtful nestings.
const ENDINGS: [&str; 4] = ["docx", "zip", "doc", "txt"];
const MAX_DEPTH: usize = 3;

/// One document for each spec that was asked for, and the texts of the CRs that lie beside them.
#[derive(Debug)]
pub struct Library {
    pub(crate) folder: PathBuf,
    specs: BTreeMap<String, Spec>,
    cr_texts: HashMap<Hash, String>,
}

fn documents(folder: &Path, depth: usize, found: &mut Vec<(usize, PathBuf)>) -> Result<(), Error> {
    let unreadable = |cause| Error::Io { path: folder.into(), cause };
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let ending = path.extension().unwrap_or_default();
        // Word leaves a "~$" file beside each open document.
        if path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(['.', '~'])) {
            continue;
        }
        if path.is_dir() && depth < MAX_DEPTH {
            documents(&path, depth + 1, found)?;
        } else if let Some(rank) =
            ENDINGS.iter().position(|known| ending.eq_ignore_ascii_case(known))
        {
            found.push((rank, path));
        }
    }
    Ok(())
}

fn read_side_by_side(chosen: &[(&String, &PathBuf)]) -> Result<BTreeMap<String, Spec>, Error> {
    let read = |&(number, path): &(&String, &PathBuf)| match Spec::read(path) {
        Ok(spec) => Ok((number.clone(), spec)),
        Err(cause) => Err(Error::Document { path: path.clone(), cause }),
    };
    thread::scope(|scope| {
        let readers: Vec<_> = chosen.iter().map(|one| scope.spawn(move || read(one))).collect();
        readers
            .into_iter()
            .map(|reader| reader.join().unwrap_or_else(|e| resume_unwind(e)))
            .collect()
    })
}

impl Library {
    /// Reads, for each wanted spec, the wanted version, or else the latest that the folder has.
    /// CRs are read only if `lock` holds text from one.
    pub fn open(
        folder: &Path,
        wanted: &BTreeMap<String, Option<Version>>,
        lock: &Lock,
    ) -> Result<Self, Error> {
        let mut paths = Vec::new();
        documents(folder, 1, &mut paths)?;
        paths.sort();
        let (mut specs, mut others, mut unreadable) = (Vec::new(), Vec::new(), None);
        for (_, path) in paths {
            match identify(&path) {
                Ok(Some(identity)) => specs.push((identity, path)),
                Ok(None) => others.push(path),
                Err(cause) => drop(unreadable.get_or_insert(Error::Document { path, cause })),
            }
        }

        let mut chosen = Vec::new();
        for (number, version) in wanted {
            let rank =
                |(found, _): &&(Identity, _)| (Some(found.version) == *version, found.version);
            let candidates = specs.iter().rev().filter(|(found, _)| found.number == *number);
            match candidates.max_by_key(rank) {
                Some((_, path)) => chosen.push((number, path)),
                // The file that could not be read may be the very one that is wanted.
                None => unreadable.take().map_or(Ok(()), Err)?,
            }
        }
        let specs = read_side_by_side(&chosen)?;
        let mut library = Self { folder: folder.into(), specs, cr_texts: HashMap::new() };
        if lock.clauses().any(|(.., clause)| !clause.crs.is_empty()) {
            let crs = others.iter().filter_map(|path| ChangeRequest::read(path).ok());
            let steps = crs.flat_map(|cr| cr.after).flat_map(|clause| clause.steps);
            library.cr_texts = steps.map(|step| (Hash::of(&step.text), step.text)).collect();
        }
        Ok(library)
    }

    pub fn spec(&self, number: &str) -> Option<&Spec> {
        self.specs.get(number)
    }

    pub fn specs(&self) -> impl Iterator<Item = &Spec> {
        self.specs.values()
    }

    pub fn require(&self, number: &str) -> Result<&Spec, Error> {
        self.spec(number)
            .ok_or_else(|| Error::NoDocument { folder: self.folder.clone(), wanted: number.into() })
    }

    /// The prose of each locked step, where a document here has that very text.
    pub fn prose(&self, spec: &str, number: &str, locked: &LockedClause) -> Vec<Option<&str>> {
        let steps =
            self.spec(spec).and_then(|spec| spec.clause(number)).map_or(&[][..], |c| &c.steps);
        let own: HashMap<_, _> =
            steps.iter().map(|step| (Hash::of(&step.text), &step.text)).collect();
        let text = |hash| own.get(hash).copied().or(self.cr_texts.get(hash)).map(String::as_str);
        locked.steps.iter().map(|entry| text(&entry.hash)).collect()
    }

    /// The locked clause with its prose, if all of it can be found.
    pub(crate) fn followed(
        &self,
        spec: &str,
        number: &str,
        locked: &LockedClause,
    ) -> Option<Clause> {
        let published = self.spec(spec).and_then(|spec| spec.clause(number));
        let step = |(entry, text): (&crate::Entry, Option<&str>)| {
            let void =
                published.is_some_and(|c| c.steps.iter().any(|s| s.void && Some(&*s.text) == text));
            Some(Step {
                list: entry.list,
                depth: entry.depth,
                path: entry.path.clone(),
                text: text?.into(),
                void,
            })
        };
        let steps = locked.steps.iter().zip(self.prose(spec, number, locked)).map(step);
        let steps = steps.collect::<Option<_>>()?;
        Some(Clause { steps, ..published?.clone() })
    }
}
