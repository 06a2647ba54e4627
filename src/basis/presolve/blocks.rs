//! Solves apart the groups of columns that share no row.

use crate::basis::system::{Solution, System};
use crate::lattice::{Matrix, Table, make_primitive};
use crate::model::{Algorithm, Meter, Metered};
use crate::num::Int;

/// Gives each block to `solve`, with its rows divided by their gcds, and joins the answers.
pub(in crate::basis) fn by_blocks(
    system: &System,
    meter: &mut Meter,
    mut solve: impl FnMut(&System, &mut Meter) -> Metered<Solution>,
) -> Metered<Solution> {
    let width = system.kinds.len();
    let mut whole = Solution {
        minimal: Table::origin(width),
        basis: Table::new(width),
        free: Matrix::new(),
        method: Algorithm::Completion,
    };
    let (mut minimal_parts, mut most_steps) = (Vec::new(), 0);
    // A row that is in no block is zero, so its right-hand side cannot be met.
    let mut unmet = system.rhs.iter().filter(|b| !b.is_zero()).count();
    for (rows, columns) in blocks(system, meter)? {
        unmet -= rows.iter().filter(|&&i| !system.rhs[i].is_zero()).count();
        let mut block =
            System { kinds: columns.iter().map(|&j| system.kinds[j].clone()).collect(), ..System::default() };
        for i in rows {
            let mut row: Vec<Int> =
                columns.iter().map(|&j| &system.rows[i][j]).chain([&system.rhs[i]]).cloned().collect();
            meter.pass(row.len())?;
            make_primitive(&mut row);
            block.rhs.extend(row.pop());
            block.rows.push(row);
        }
        let before = meter.steps();
        let part = solve(&block, meter)?;
        if meter.steps() - before >= most_steps {
            (most_steps, whole.method) = (meter.steps() - before, part.method);
        }
        let mut places = vec![None; width];
        columns.iter().enumerate().for_each(|(local, &j)| places[j] = Some(local));
        whole.basis.append(part.basis.project(places.iter().copied(), meter)?, meter)?;
        let spread = |row: Vec<Int>| places.iter().map(|place| place.map_or(Int::ZERO, |j| row[j].clone())).collect();
        whole.free.extend(part.free.into_rows().map(spread), meter)?;
        meter.hold(whole.basis.len(), whole.basis.bytes() + 16 * width * whole.free.len());
        if !block.is_homogeneous() {
            minimal_parts.push(part.minimal.project(places, meter)?);
        }
    }
    minimal_parts.extend((unmet > 0).then(|| Table::new(width)));
    whole.minimal = product(minimal_parts, width, meter)?;
    Ok(whole)
}

/// All sums of one row of each part.
pub(in crate::basis) fn product(mut parts: Vec<Table>, width: usize, meter: &mut Meter) -> Metered<Table> {
    if parts.iter().any(Table::is_empty) {
        return Ok(Table::new(width));
    }
    parts.sort_by_key(Table::len);
    let first = if parts.is_empty() { Table::origin(width) } else { parts.remove(0) };
    parts.iter().try_fold(first, |product, part| sums(&product, part, meter))
}

/// The rows and the columns of each block.
fn blocks(system: &System, meter: &mut Meter) -> Metered<Vec<(Vec<usize>, Vec<usize>)>> {
    let (mut row_seen, mut column_seen) = (vec![false; system.rows.len()], vec![false; system.kinds.len()]);
    let mut blocks = Vec::new();
    for start in 0..column_seen.len() {
        if std::mem::replace(&mut column_seen[start], true) {
            continue;
        }
        let (mut rows, mut columns, mut next) = (Vec::new(), vec![start], 0);
        while let Some(&column) = columns.get(next) {
            next += 1;
            meter.pass(system.rows.len())?;
            for (i, row) in system.rows.iter().enumerate() {
                if !row[column].is_zero() && !std::mem::replace(&mut row_seen[i], true) {
                    meter.long_pass(row.len())?;
                    rows.push(i);
                    let fresh = |&j: &usize| !row[j].is_zero() && !std::mem::replace(&mut column_seen[j], true);
                    columns.extend((0..row.len()).filter(fresh));
                }
            }
        }
        rows.sort_unstable();
        columns.sort_unstable();
        blocks.push((rows, columns));
    }
    Ok(blocks)
}

/// Every row of `left` plus every row of `right`.
fn sums(left: &Table, right: &Table, meter: &mut Meter) -> Metered<Table> {
    let mut all = Table::new(left.columns());
    for a in left.rows() {
        for mut b in right.rows() {
            b.iter_mut().zip(&a).for_each(|(y, x)| *y += x);
            all.push(&b, meter)?;
            meter.hold(all.len(), all.bytes());
            meter.pass(3 * a.len())?;
        }
    }
    Ok(all)
}
