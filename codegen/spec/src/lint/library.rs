//! The documents at hand, and what they can tell about a citation.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::{Citation, Clause, Source, Spec};

pub(super) struct Library<'a> {
    /// The document being checked comes first.
    volumes: Vec<Volume<'a>>,
    /// The texts that the tables give for each warning code.
    pub(super) warnings: BTreeMap<u16, Vec<&'a str>>,
    /// The hundreds of which a whole table is at hand.
    pub(super) warning_ranges: HashSet<u16>,
}

struct Volume<'a> {
    spec: &'a Spec,
    /// Each clause, and `None` for a number that only has subclauses.
    clauses: HashMap<&'a str, Option<&'a Clause>>,
}

pub(super) enum Lookup<'a> {
    /// The clause, unless only its subclauses have headings.
    Found(Option<&'a Clause>),
    /// This spec should have the clause and does not.
    Missing(&'a Spec),
    /// The cited document is not at hand, or only in part.
    Unknown,
}

impl<'a> Library<'a> {
    pub(super) fn new(spec: &'a Spec, others: &'a [Spec]) -> Self {
        let mut library =
            Self { volumes: Vec::new(), warnings: BTreeMap::new(), warning_ranges: HashSet::new() };
        for spec in [spec].into_iter().chain(others) {
            let mut clauses = HashMap::new();
            for clause in &spec.clauses {
                for (dot, _) in clause.number.match_indices('.') {
                    clauses.entry(&clause.number[..dot]).or_insert(None);
                }
                clauses.entry(clause.number.as_str()).or_insert(None).get_or_insert(clause);
                for (code, text) in clause.warnings() {
                    library.warnings.entry(code).or_default().push(text);
                    library.warning_ranges.extend((!spec.excerpt).then_some(code / 100));
                }
            }
            library.volumes.push(Volume { spec, clauses });
        }
        library
    }

    pub(super) fn look_up(&self, citation: &Citation) -> Lookup<'a> {
        let own = self.volumes[0].spec;
        let number = match &citation.source {
            None => own.number.as_ref(),
            Some(Source::Spec(number)) => Some(number),
            Some(_) => return Lookup::Unknown,
        };
        let is_cited = |&(at, volume): &(usize, &Volume)| {
            let named = volume.spec.number.as_ref() == number;
            // A whole spec answers for itself, whatever other versions of it say.
            named && (at == 0 || number.is_some() && (own.excerpt || number != own.number.as_ref()))
        };
        let mut lookup = Lookup::Unknown;
        for (_, volume) in self.volumes.iter().enumerate().filter(is_cited) {
            match volume.clauses.get(citation.clause.as_str()) {
                Some(&clause) => return Lookup::Found(clause),
                None if !volume.spec.excerpt => lookup = Lookup::Missing(volume.spec),
                None => {}
            }
        }
        lookup
    }

    /// A spec other than `except` that has a clause of this number.
    pub(super) fn elsewhere(&self, number: &str, except: &Spec) -> Option<&'a Spec> {
        let has = |v: &&Volume| v.spec.number != except.number && v.clauses.contains_key(number);
        self.volumes.iter().find(has).map(|volume| volume.spec)
    }

    /// How a message names a spec.
    pub(super) fn name(&self, spec: &Spec) -> String {
        match (&spec.number, spec.version) {
            _ if std::ptr::eq(spec, self.volumes[0].spec) => "this document".to_owned(),
            (Some(number), Some(version)) => format!("{number} V{version}"),
            (Some(number), None) => number.clone(),
            (None, _) => "another document given".to_owned(),
        }
    }
}
