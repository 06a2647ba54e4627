//! Drops the rows that the variables' bounds imply, or a row on the same form.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Ranges};
use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;
use crate::store::Origin;

pub(super) fn drop_implied(draft: &mut Draft, meter: &mut Meter) -> Metered<()> {
    meter.tick(4 * (draft.rows.len() + draft.derived.len()) as u64)?;
    let rows: Vec<&Arc<Row>> = draft.rows.iter().map(|entry| &entry.0).collect();
    let is_needed = needed(&rows, &draft.given, &draft.given.with(rows.iter().copied()));
    let of_needed_rows = draft.rows.iter().zip(&is_needed).filter(|entry| *entry.1).map(|entry| entry.0.1);
    let whole: FxHashSet<Origin> = of_needed_rows.chain(draft.required.iter().map(|entry| entry.1)).collect();
    let mut is_needed = is_needed.into_iter();
    draft.rows.retain(|(_, origin)| match (is_needed.next(), origin) {
        (_, Origin::Constraint(_)) => whole.contains(origin),
        (is_needed, _) => *origin == Origin::Definition || is_needed == Some(true),
    });

    let nothing = Ranges::default();
    let mut is_needed = needed(&draft.derived.iter().collect::<Vec<_>>(), &nothing, &nothing).into_iter();
    draft.derived.retain(|_| is_needed.next() == Some(true));
    Ok(())
}

/// `given` holds without the rows, and `all` with those on one variable.
fn needed(rows: &[&Arc<Row>], given: &Ranges, all: &Ranges) -> Vec<bool> {
    let mut tightest: FxHashMap<&[(u32, Int)], Interval> = FxHashMap::default();
    for row in rows.iter().filter(|row| !row.outside) {
        let range = tightest.entry(&row.terms).or_default();
        *range = range.intersect(&row.range);
    }
    let (mut sides_kept, mut exclusions) = (FxHashSet::default(), FxHashSet::default());
    let is_needed = |&row: &&Arc<Row>| {
        let known = if row.terms.len() == 1 { given } else { all }.reach(row);
        let tightest = tightest.get(&row.terms[..]).unwrap_or(&Interval::ALL);
        if row.outside {
            return !known.intersect(tightest).intersect(&row.range).is_empty() && exclusions.insert(row.clone());
        }
        let Some(news) = row.range.beyond_what(&known) else { return true };
        let is_kept = [false, true].map(|upper| {
            let is_tightest = news.side(upper).is_some() && news.side(upper) == tightest.side(upper);
            is_tightest && sides_kept.insert((row.terms.clone(), upper))
        });
        is_kept.contains(&true)
    };
    rows.iter().map(is_needed).collect()
}
