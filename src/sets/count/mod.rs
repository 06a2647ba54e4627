//! The number of points in a case.
//!
//! A disequality is counted as all points less those on its other side. Independent parts multiply. A part that is one
//! short row is read off its generating function. For any other, Barvinok's method takes turns with dynamic
//! programming.

mod cones;
mod dynamic;
mod knapsack;
mod series;
mod vertices;

use rustc_hash::FxHashMap;

use super::atom::{Atom, Case};
use super::judge::Judge;
use super::omega::merged;
use crate::lattice::{Affine, Matrix, Tableau};
use crate::model::{Interval, Meter, Metered, Row, Share};
use crate::num::Int;

const DYNAMIC: Share = Share { after: 20_000, divisor: 4 };

/// The number of values of `vars`, which include those of the case. It is not empty. `None` if they are infinitely
/// many.
pub(crate) fn count(case: &Case, vars: &[u32], meter: &mut Meter) -> Metered<Option<Int>> {
    let mut width = vars.len() as u32;
    let place = |var: u32| vars.partition_point(|&other| other < var) as u32;
    let mut rows = Vec::new();
    for atom in case.iter().filter(|atom| atom.truth().is_none()) {
        let terms = atom.row.terms.iter().map(|(var, a)| (place(*var), a.clone())).collect();
        let atom = Atom { row: Row { terms, ..atom.row.clone() }, modulus: atom.modulus.clone() };
        rows.push(atom.as_row(|| {
            width += 1;
            width - 1
        }));
    }
    let mut total = Int::ONE;
    for (width, rows) in independent(rows, width as usize) {
        let (exclusions, mut rows): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.outside);
        let number = match exclusions.is_empty() {
            true => convex(&rows, width, meter)?,
            false => excluding(
                &mut Judge::of(&rows.iter().cloned().map(Atom::from).collect::<Case>()),
                &mut rows,
                &exclusions,
                width,
                meter,
            )?,
        };
        let Some(number) = number else { return Ok(None) };
        total *= number;
    }
    Ok(Some(total))
}

/// The connected components, each with its number of variables, which are numbered afresh.
fn independent(rows: Vec<Row>, width: usize) -> Vec<(usize, Vec<Row>)> {
    fn root(parents: &mut [usize], mut var: usize) -> usize {
        while parents[var] != var {
            (parents[var], var) = (parents[parents[var]], parents[var]);
        }
        var
    }
    let mut parents: Vec<usize> = (0..width).collect();
    for pair in rows.iter().flat_map(|row| row.terms.windows(2)) {
        let [a, b] = [0, 1].map(|i| root(&mut parents, pair[i].0 as usize));
        parents[a] = b;
    }
    let (mut numbers, mut parts, mut places) = (FxHashMap::default(), Vec::<(usize, Vec<Row>)>::new(), Vec::new());
    for var in 0..width {
        let part = *numbers.entry(root(&mut parents, var)).or_insert(parts.len());
        parts.resize_with(parts.len().max(part + 1), Default::default);
        places.push((part, parts[part].0 as u32));
        parts[part].0 += 1;
    }
    for mut row in rows {
        let part = places[row.terms[0].0 as usize].0;
        row.terms.iter_mut().for_each(|term| term.0 = places[term.0 as usize].1);
        parts[part].1.push(row);
    }
    parts
}

/// The judge has `rows`, and they have a solution.
fn excluding(
    judge: &mut Judge,
    rows: &mut Vec<Row>,
    exclusions: &[Row],
    width: usize,
    meter: &mut Meter,
) -> Metered<Option<Int>> {
    let within = |judge: &mut Judge, rows: &mut Vec<Row>, row: Row, others: &[Row], meter: &mut Meter| {
        rows.push(row.clone());
        let number = judge.given([&row.into()], |judge| match judge.is_satisfiable(meter)? {
            true => excluding(judge, rows, others, width, meter),
            false => Ok(Some(Int::ZERO)),
        });
        rows.pop();
        number
    };
    let inside = |row: &Row| Row { outside: false, ..row.clone() };
    for row in exclusions {
        if judge.entails(&inside(row).into(), meter)? {
            return Ok(Some(Int::ZERO));
        }
    }
    let Some(mut total) = convex(rows, width, meter)? else {
        // What goes on for ever may all be excluded, so the first exclusion is split.
        let Some((first, rest)) = exclusions.split_first() else { return Ok(None) };
        let mut total = Int::ZERO;
        for flank in first.flanks() {
            let Some(number) = within(judge, rows, flank, rest, meter)? else { return Ok(None) };
            total += number;
        }
        return Ok(Some(total));
    };
    // Each excluded point is taken off for the first exclusion that has it.
    for (i, row) in exclusions.iter().enumerate() {
        total -= within(judge, rows, inside(row), &exclusions[..i], meter)?.unwrap_or_default();
    }
    Ok(Some(total))
}

/// The rows have a solution.
fn convex(rows: &[Row], width: usize, meter: &mut Meter) -> Metered<Option<Int>> {
    let (mut ranges, mut sums) = (vec![Interval::ALL; width], Vec::new());
    meter.tick(8 + 4 * rows.len() as u64)?;
    for row in merged(rows.iter().map(|row| Row::within(row.terms.clone(), row.range.clone()))).into_iter().flatten() {
        match row.terms[..] {
            [(var, _)] => ranges[var as usize] = row.range,
            _ => sums.push(row),
        }
    }
    if sums.is_empty() {
        return Ok(ranges.iter().try_fold(Int::ONE, |product, range| Some(product * (range.width()? + 1))));
    }
    if let Some(knapsack) = knapsack::Knapsack::of(&sums, &ranges) {
        return knapsack.count(meter).map(Some);
    }
    let mut lattice = Affine::through_zero(Matrix::identity(width, meter)?, width);
    for row in &sums {
        lattice.add_column(&row.terms, meter)?;
        ranges.push(row.range.clone());
    }
    for (column, value) in ranges.iter().enumerate().filter_map(|(column, range)| Some((column, range.fixed()?))) {
        lattice.fix(column, value, meter)?;
    }
    lattice.reduce(meter)?;
    let (mut tableau, mut most) = (Tableau::new(&lattice, &ranges, meter)?, Int::ONE);
    tableau.feasible(meter)?;
    for j in 0..lattice.basis.len() {
        let Some(width) = tableau.extent(tableau.parameter(j), meter)?.width() else { return Ok(None) };
        most *= width + 1;
    }
    if most == 1 || lattice.basis.len() == 1 {
        return Ok(Some(most));
    }
    let by_states = |meter: &mut Meter| {
        let extents = (0..width).map(|var| tableau.copy(meter)?.extent(var, meter)).collect::<Metered<Vec<_>>>()?;
        dynamic::count(&sums, &extents, meter).map(Some)
    };
    meter.portfolio(DYNAMIC, |meter| vertices::count(&lattice, &ranges, &most, meter), by_states).map(Some)
}
