//! The variables that an equation has come to say are equal, which a Prolog system unifies.

use crate::model::Row;
use crate::store::{Store, Undo};

/// The two variables that are left open in an equation, if it says that they are equal.
fn pair(store: &Store, row: &Row) -> Option<[u32; 2]> {
    let mut rest = row.equation()?.clone();
    let mut open =
        row.terms.iter().filter(|(var, a)| store.bounds(*var).fixed().inspect(|&value| rest -= a * value).is_none());
    let (Some((x, a)), Some((y, b)), None) = (open.next(), open.next(), open.next()) else { return None };
    (rest.is_zero() && (a + b).is_zero()).then_some([*x, *y])
}

fn pairs_with(store: &Store, var: u32) -> impl Iterator<Item = [u32; 2]> + '_ {
    let variable = &store.vars[var as usize];
    let rows = if variable.equations == 0 { &[][..] } else { &variable.linear };
    rows.iter().filter_map(|occurrence| pair(store, &store.rows[occurrence.row as usize]))
}

/// The pairs of `shown` variables that the events from `position` on have made equal, directly or through one other
/// variable. Each comes once, with its older variable first.
pub(crate) fn aliases_since(store: &Store, position: usize, is_shown: impl Fn(u32) -> bool) -> Vec<[u32; 2]> {
    let mut found = Vec::new();
    for (at, event) in store.trail.iter().enumerate().skip(position) {
        match *event {
            Undo::Row(id) => found.extend(pair(store, &store.rows[id as usize])),
            Undo::Bound { var, .. } if store.fixing_event(var) == Some(at) => found.extend(pairs_with(store, var)),
            _ => {}
        }
    }
    for place in 0..found.len() {
        let [x, y] = found[place];
        for (shown, hidden) in [(x, y), (y, x)].into_iter().filter(|pair| is_shown(pair.0) && !is_shown(pair.1)) {
            let others = pairs_with(store, hidden).flatten().filter(|&other| other != shown);
            found.extend(others.map(|other| [shown.min(other), shown.max(other)]));
        }
    }
    found.retain(|pair| pair.iter().all(|&var| is_shown(var)));
    found.sort_unstable();
    found.dedup();
    found
}
