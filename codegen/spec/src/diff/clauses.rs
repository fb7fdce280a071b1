//! Pairs the clauses of two versions: by number, unless their content shows that they moved.

use std::collections::{HashMap, VecDeque};

use super::{
    align::Pair,
    wording::{Profile, is_editorial, profiles, substance},
};
use crate::Clause;

/// The likeness from which clauses with the same title are the same clause.
const WITH_TITLE: f32 = 0.4;
/// The likeness from which clauses with different titles are.
const WITHOUT_TITLE: f32 = 0.8;
/// The likeness from which a clause of another document is the same procedure.
const COUNTERPART: f32 = 0.55;
/// Above this many combinations, no clause is looked for under another number.
const MAX_SEARCH: usize = 1 << 22;

/// The pairs in the order of `new`, with each removed clause where it stood.
pub(super) fn pair(old: &[Clause], new: &[Clause]) -> Vec<Pair> {
    let mut by_number: HashMap<&str, VecDeque<usize>> = HashMap::new();
    for (at, clause) in old.iter().enumerate() {
        by_number.entry(&clause.number).or_default().push_back(at);
    }
    let namesakes: Vec<_> =
        new.iter().map(|clause| by_number.get_mut(clause.number.as_str())?.pop_front()).collect();

    let mut partners: Vec<_> =
        (0..new.len()).map(|n| namesakes[n].filter(|&o| old[o] == new[n])).collect();
    let mut taken = vec![false; old.len()];
    partners.iter().flatten().for_each(|&o| taken[o] = true);
    let by_number = namesakes.iter().enumerate().filter_map(|(n, &o)| Some((o?, n)));
    for (o, n) in by_content(old, new, &taken, &partners).into_iter().chain(by_number) {
        if !taken[o] && partners[n].is_none() {
            (taken[o], partners[n]) = (true, Some(o));
        }
    }

    let mut removed = (0..old.len()).filter(|&o| !taken[o]).peekable();
    let gone = |o| Pair { old: Some(o), new: None, moved: false };
    let mut pairs = Vec::new();
    for (n, partner) in partners.into_iter().enumerate() {
        while let Some(o) = removed.next_if(|&o| partner.is_some_and(|partner| o < partner)) {
            pairs.push(gone(o));
        }
        pairs.push(Pair { old: partner, new: Some(n), moved: false });
    }
    pairs.extend(removed.map(gone));
    pairs
}

/// The likely pairs among the clauses that are still free, the likeliest first.
fn by_content(
    old: &[Clause],
    new: &[Clause],
    taken: &[bool],
    partners: &[Option<usize>],
) -> Vec<(usize, usize)> {
    let olds: Vec<_> = (0..old.len()).filter(|&o| !taken[o]).collect();
    let news: Vec<_> = (0..new.len()).filter(|&n| partners[n].is_none()).collect();
    if olds.len().saturating_mul(news.len()) > MAX_SEARCH {
        return Vec::new();
    }
    let all = || olds.iter().map(|&o| &old[o]).chain(news.iter().map(|&n| &new[n]));
    let profiles = clause_profiles(all());
    let titles: Vec<_> = all().map(|clause| substance(&clause.title)).collect();
    let mut candidates = Vec::new();
    let (mut old_settled, mut new_settled) = (vec![false; old.len()], vec![false; new.len()]);
    // Number, title and content together leave no doubt, and spare most of the search.
    for same_number in [true, false] {
        for (a, &o) in olds.iter().enumerate() {
            for (b, &n) in (olds.len()..).zip(&news) {
                if (old[o].number == new[n].number) != same_number
                    || old_settled[o]
                    || new_settled[n]
                    || !same_number && (old[o].is_void() || new[n].is_void())
                {
                    continue;
                }
                let likeness = profiles[a].likeness(&profiles[b]);
                let same_title = titles[a] == titles[b];
                // Clauses are seldom renumbered, and new ones are often copies of old ones.
                let (needed, bonus) = match (same_number, same_title) {
                    (true, true) => (0.0, 0.65),
                    (false, true) => (WITH_TITLE, 0.3),
                    (true, false) => (WITH_TITLE, 0.25),
                    (false, false) => (WITHOUT_TITLE, 0.0),
                };
                if likeness >= needed {
                    candidates.push((likeness + bonus, o, n));
                }
                if same_number && same_title && likeness >= WITHOUT_TITLE {
                    (old_settled[o], new_settled[n]) = (true, true);
                }
            }
        }
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    candidates.into_iter().map(|(_, o, n)| (o, n)).collect()
}

/// The clause most like `wanted`, if any is close.
pub(crate) fn closest<'a>(wanted: &Clause, among: &'a [Clause]) -> Option<&'a Clause> {
    let profiles = clause_profiles(among.iter().chain([wanted]));
    let (ours, theirs) = profiles.split_last()?;
    let scored = among.iter().zip(theirs).map(|(clause, profile)| {
        (
            ours.likeness(profile) + 0.15 * f32::from(is_editorial(&clause.title, &wanted.title)),
            clause,
        )
    });
    let (score, clause) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score >= COUNTERPART).then_some(clause)
}

fn clause_profiles<'a>(clauses: impl Iterator<Item = &'a Clause>) -> Vec<Profile> {
    let words = |clause: &Clause| {
        let texts = [&clause.title]
            .into_iter()
            .chain(clause.lists.iter().map(|list| &list.lead_in))
            .chain(clause.steps.iter().map(|step| &step.text))
            .chain(&clause.paragraphs)
            .chain(clause.rows.iter().flatten());
        texts.flat_map(|text| substance(text)).collect()
    };
    profiles(&clauses.map(words).collect::<Vec<_>>())
}
