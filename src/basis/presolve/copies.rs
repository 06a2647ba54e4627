//! Solves with one copy of each repeated column, then shares its value among the copies.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::basis::system::{Cone, Generators, Kind};
use crate::lattice::{Matrix, Table};
use crate::model::{Meter, Metered};
use crate::num::Int;

pub(in crate::basis) fn without_copies(
    cone: &Cone,
    meter: &mut Meter,
    solve: impl FnOnce(&Cone, &mut Meter) -> Metered<Generators>,
) -> Metered<Generators> {
    let width = cone.kinds.len();
    let groups = equal_columns(cone, meter)?;
    if groups.len() == width {
        return solve(cone, meter);
    }
    let firsts: Vec<usize> = groups.iter().map(|group| group[0]).collect();
    let kinds = firsts.iter().map(|&j| cone.kinds[j].clone()).collect();
    let merged = Cone { rows: cone.rows.project(&firsts, meter)?, kinds, unit: cone.unit };
    let found = solve(&merged, meter)?;
    let on_first_copies = |short: Vec<Int>| {
        let mut row = vec![Int::ZERO; width];
        firsts.iter().zip(short).for_each(|(&j, value)| row[j] = value);
        row
    };
    let shared: Vec<_> = groups.iter().filter(|group| group.len() > 1).collect();
    let mut vectors = Table::new(width);
    for mut row in found.vectors.rows().map(on_first_copies) {
        loop {
            vectors.push(&row, meter)?;
            meter.hold(vectors.len(), vectors.bytes());
            meter.pass(width)?;
            if !shared.iter().any(|group| next_composition(&mut row, group)) {
                break;
            }
        }
    }
    let free = Matrix::from_rows(found.free.into_rows().map(on_first_copies), meter)?;
    Ok(Generators { vectors, free, method: found.method })
}

/// The columns in groups. Only natural ones share a group, and a clash of hashes merely keeps some apart.
fn equal_columns(cone: &Cone, meter: &mut Meter) -> Metered<Vec<Vec<usize>>> {
    let (mut groups, mut seen) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for (j, kind) in cone.kinds.iter().enumerate() {
        meter.pass(cone.rows.len())?;
        let mut hasher = FxHasher::default();
        cone.rows.iter().for_each(|row| row[j].hash(&mut hasher));
        let group =
            if *kind == Kind::NATURAL { *seen.entry(hasher.finish()).or_insert(groups.len()) } else { groups.len() };
        match groups.get_mut(group).filter(|copies| cone.rows.iter().all(|row| row[j] == row[copies[0]])) {
            Some(copies) => copies.push(j),
            None => groups.push(vec![j]),
        }
    }
    Ok(groups)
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
