//! Writing down which text the rules follow.

use shall_lang::ir::{Clause, Program};

use crate::file::{Lock, LockedClause};
use crate::{Error, Library, Outline, Revision, Scope};

/// The lock for these rules and documents. A clause that `only` leaves out keeps what `old` has
/// for it, and so does one whose spec is not in the library or that follows a CR on top of the
/// library's version.
pub fn record(
    program: &Program,
    old: &Lock,
    library: &Library,
    only: impl Fn(&Clause) -> bool,
) -> Result<Lock, Error> {
    let mut lock = Lock { outlines: old.outlines.clone(), ..Lock::default() };
    for clause in &program.clauses {
        let (spec, number) = (&clause.spec.number, &clause.number);
        let kept = old.clause(spec, number).filter(|locked| {
            let published = library.spec(spec).and_then(|document| document.version);
            !only(clause)
                || published.is_none()
                || !locked.crs.is_empty() && published <= locked.base()
        });
        if let Some(locked) = kept {
            lock.insert(spec, number, locked.clone());
        } else if only(clause) {
            let document = library.require(spec)?;
            let found = document.version.map(|version| version.to_string()).unwrap_or_default();
            if found != clause.spec.version {
                return Err(Error::OtherVersion {
                    spec: spec.clone(),
                    wanted: clause.spec.version.clone(),
                    found,
                });
            }
            let text = document.clause(number).ok_or_else(|| Error::NoClause(clause.name()))?;
            lock.insert(spec, number, LockedClause::of(text, document.version, None));
        }
    }
    Ok(lock)
}

/// Gives the lock the outline of each spec in scope, where the library has the version that counts.
pub fn record_outlines(program: &Program, scope: &Scope, library: &Library, lock: &mut Lock) {
    let is_whole = |number: &str| scope.specs.iter().any(|s| s.number == number && !s.rules_only);
    lock.outlines.retain(|number, _| is_whole(number));
    for (number, wanted) in scope.versions(program) {
        if is_whole(&number)
            && let Some(document) = library.spec(&number)
            && let Some(version) = document.version.filter(|v| wanted.is_none_or(|w| w == *v))
        {
            lock.outlines.insert(number, Outline::of(version, &document.clauses));
        }
    }
}

/// Locks each rule whose whole clause the CR shows to that text. False if none.
pub fn record_from_cr(
    program: &Program,
    lock: &mut Lock,
    cr: &Revision,
    only: impl Fn(&Clause) -> bool,
) -> bool {
    let (spec, name, mut recorded) = (cr.spec.as_str(), cr.name.as_str(), false);
    for clause in program.clauses.iter().filter(|clause| clause.spec.number == spec && only(clause))
    {
        if let Some(text) =
            cr.after.iter().find(|text| text.number == clause.number && !text.partial)
        {
            let version = clause.spec.version.parse().ok();
            lock.insert(spec, &clause.number, LockedClause::of(text, version, Some(name)));
            recorded = true;
        }
    }
    recorded
}
