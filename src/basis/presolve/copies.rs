//! Solves with one copy of each repeated column, then shares its value among the copies.

use rustc_hash::FxHashMap;

use crate::basis::system::{Cone, Generators, Kind};
use crate::model::{Meter, Metered};
use crate::num::{Int, Table};

pub(in crate::basis) fn without_copies(
    cone: &Cone,
    meter: &mut Meter,
    solve: impl FnOnce(&Cone, &mut Meter) -> Metered<Generators>,
) -> Metered<Generators> {
    let width = cone.kinds.len();
    meter.pass(width * cone.rows.len())?;
    let (mut groups, mut seen) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for j in 0..width {
        let column: Vec<&Int> = cone.rows.iter().map(|row| &row[j]).collect();
        let group =
            if cone.kinds[j] == Kind::NATURAL { *seen.entry(column).or_insert(groups.len()) } else { groups.len() };
        match groups.get_mut(group) {
            Some(copies) => copies.push(j),
            None => groups.push(vec![j]),
        }
    }
    if groups.len() == width {
        return solve(cone, meter);
    }
    let merged = Cone {
        rows: cone.rows.iter().map(|row| groups.iter().map(|group| row[group[0]].clone()).collect()).collect(),
        kinds: groups.iter().map(|group| cone.kinds[group[0]].clone()).collect(),
        unit: cone.unit,
    };
    let found = solve(&merged, meter)?;
    let on_first_copies = |short: Vec<Int>| {
        let mut row = vec![Int::ZERO; width];
        groups.iter().zip(short).for_each(|(group, value)| row[group[0]] = value);
        row
    };
    let shared: Vec<_> = groups.iter().filter(|group| group.len() > 1).collect();
    let mut vectors = Table::new(width);
    for mut row in found.vectors.rows().map(on_first_copies) {
        loop {
            vectors.push(&row);
            meter.hold(vectors.len(), vectors.bytes());
            meter.pass(2 * width)?;
            if !shared.iter().any(|group| next_composition(&mut row, group)) {
                break;
            }
        }
    }
    Ok(Generators { vectors, free: found.free.into_iter().map(on_first_copies).collect(), method: found.method })
}

/// Moves to the next way of sharing a total among `places`. After the last, returns `false` and puts
/// all back on the first place.
fn next_composition(row: &mut [Int], places: &[usize]) -> bool {
    let Some(i) = places.iter().position(|&j| !row[j].is_zero()) else { return false };
    row[places[0]] = std::mem::take(&mut row[places[i]]);
    let Some(&next) = places.get(i + 1) else { return false };
    row[places[0]] -= 1;
    row[next] += 1;
    true
}
