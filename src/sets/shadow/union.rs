//! One witness for each point in the union of some cases' shadows.
//!
//! Cases over the same hidden variables share an order, so that mostly short moves lead from one to another. What the
//! earlier of such groups cover is cut out of the later ones.

use rustc_hash::FxHashMap;

use super::cell::{Cell, at_least_zero, hidden_vars};
use super::fibres::Fibres;
use super::witnesses::{Cutter, Kind, moves};
use crate::lattice::sparse::entry;
use crate::lattice::{Matrix, kernel, scales};
use crate::model::{Interval, Meter, Metered, Row, Sum, Terms};
use crate::num::Int;
use crate::sets::atom::Case;
use crate::sets::omega::{Allowance, project};

/// A basis vector with so many more bits than the one before it is on another scale.
const LEAP: usize = 6;

/// The terms of shown variables, by their place among those.
fn shown_terms(terms: &Terms, vars: &[u32]) -> Terms {
    terms.iter().filter_map(|(var, a)| Some((vars.binary_search(var).ok()? as u32, a.clone()))).collect()
}

/// The fibres of some inequalities `limit ≥ 0`, and their hidden variables.
fn fibres_of(limits: &[Sum], vars: &[u32], meter: &mut Meter) -> Metered<(Fibres, Vec<u32>)> {
    let hidden = hidden_vars(limits.iter().flat_map(|limit| &limit.terms), vars);
    let slope = |&var: &u32| limits.iter().map(|limit| entry(&limit.terms, var).cloned().unwrap_or_default()).collect();
    let sum = |limit: &Sum| Sum { terms: shown_terms(&limit.terms, vars), constant: limit.constant.clone() };
    let slopes = Matrix::from_rows(hidden.iter().map(slope), meter)?;
    Ok((Fibres { sums: limits.iter().map(sum).collect(), slopes }, hidden))
}

/// The fibres of the cases, which are made bounded, in groups with the same hidden variables.
fn grouped(cases: &[Case], vars: &[u32], meter: &mut Meter) -> Metered<Vec<Vec<Fibres>>> {
    let (mut quotients, mut places, mut groups) = (FxHashMap::default(), FxHashMap::default(), Vec::<Vec<_>>::new());
    for case in cases {
        let mut limits = Vec::new();
        for atom in case {
            let fresh = u32::MAX - quotients.len() as u32;
            let row = atom.as_row(|| *quotients.entry((&atom.row.terms, &atom.modulus)).or_insert(fresh));
            let excess = |bound: Int| Sum { terms: row.terms.clone(), constant: -bound };
            limits.extend(row.range.low.clone().map(excess));
            limits.extend(row.range.high.clone().map(|high| Sum::default().minus(&excess(high))));
        }
        let (fibres, hidden) = fibres_of(&limits, vars, meter)?;
        let bounded = fibres.restricted(&fibres.binding(limits.len(), meter)?, meter)?;
        if bounded.rank() < fibres.rank() || bounded.sums.len() < limits.len() {
            groups.push(vec![bounded]);
        } else {
            let place = *places.entry(hidden).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(fibres);
        }
    }
    // To cut out a group adds its hidden variables to the later ones.
    groups.sort_by_key(|group| group[0].rank());
    Ok(groups)
}

/// The points of a case.
fn whole(fibres: &Fibres, shown: usize) -> Cell {
    Cell { rows: fibres.slacks(shown).iter().map(at_least_zero).collect(), width: shown + fibres.rank() }
}

/// The forms by which witnesses are compared. Any order is right, and this one leaves few cells.
///
/// First come the multiples of those vectors of a reduced basis that are far longer than the rest, so that the moves
/// within the rest are short. Then come the slacks, those with more values first, which makes the cells boxes.
fn order(fibres: &Fibres, shown: usize, meter: &mut Meter) -> Metered<Vec<Vec<Int>>> {
    let (rank, mut forms) = (fibres.rank(), Vec::new());
    if rank == 0 {
        return Ok(forms);
    }
    let extents = whole(fibres, shown).extents(&fibres.slacks(shown), meter)?;
    let widths: Vec<Option<Int>> = extents.iter().map(Interval::width).collect();
    let (basis, _) =
        fibres.thinnest(&widths.iter().map(|width| Some(width.as_ref()? + 1)).collect::<Vec<_>>(), meter)?;
    let scales = scales(&extents, &Int::ZERO);
    let length =
        |step: &Vec<Int>| fibres.gains(step).iter().zip(&scales).map(|(gain, scale)| (gain * scale).bits()).max();
    let lengths: Vec<usize> = basis.iter().filter_map(length).collect();
    let short = (1..rank).find(|&j| lengths[j] >= lengths[j - 1] + LEAP).unwrap_or(rank);
    for j in (short..rank).rev() {
        let others = Matrix::from_rows(basis[..j].iter().chain(&basis[j + 1..]).cloned(), meter)?;
        forms.extend(kernel(&others, rank, meter)?.into_rows());
    }
    let mut slacks: Vec<(Vec<Int>, Option<Int>)> = (0..widths.len()).map(|i| fibres.form(i)).zip(widths).collect();
    slacks.sort_by_cached_key(|(form, width)| Some(-width.as_ref()?.div_floor(&Int::gcd_of(form).max(Int::ONE))));
    forms.extend(slacks.into_iter().map(|slack| slack.0));
    Ok(forms)
}

/// The points of one case that are the greatest over their shown values in its whole group.
fn witnesses(
    cutter: Cutter,
    group: &[Fibres],
    own: usize,
    forms: &[Vec<Int>],
    shown: usize,
    meter: &mut Meter,
) -> Metered<Vec<Cell>> {
    let mut cells = cutter.greatest(whole(&group[own], shown), &group[own].centred(shown, meter)?, forms, meter)?;
    for (place, other) in group.iter().enumerate().filter(|(place, _)| *place != own) {
        // A point that two cases have counts for the first.
        let same = (place < own).then(|| Fibres { sums: other.slacks(shown), slopes: Matrix::new() });
        for shadow in same.into_iter().chain(moves(&other.centred(shown, meter)?, forms, meter)?.into_iter().rev()) {
            cells = cutter.without(cells, &shadow, Kind::Moves, meter)?;
        }
    }
    Ok(cells)
}

/// `vars` are the shown variables, in rising order.
pub(super) fn count(
    cutter: Cutter,
    cases: &[Case],
    shown: &[bool],
    vars: &[u32],
    meter: &mut Meter,
) -> Metered<Option<Int>> {
    let (mut convex, coordinates): (_, Vec<Sum>) = (Vec::new(), (0..vars.len() as u32).map(Sum::var).collect());
    for case in cases {
        let rows = case.iter().filter(|atom| atom.is_convex()).map(|atom| atom.row.clone()).collect();
        convex.extend(project(rows, Vec::new(), shown, &mut Allowance::Left(0), meter)?);
    }
    let groups = grouped(&convex, vars, meter)?;
    // From a solution, a disequality rules out only finitely many points of a ray.
    for fibres in groups.iter().flatten() {
        if whole(fibres, vars.len()).extents(&coordinates, meter)?.iter().any(|extent| extent.width().is_none()) {
            return Ok(None);
        }
    }
    let exclusions = cases.iter().take(1).flatten().filter(|atom| !atom.is_convex());
    let exclusions: Vec<Row> =
        exclusions.map(|atom| Row { terms: shown_terms(&atom.row.terms, vars), ..atom.row.clone() }).collect();
    let mut total = Int::ZERO;
    for (place, group) in groups.iter().enumerate() {
        let forms = order(&group[0], vars.len(), meter)?;
        for own in 0..group.len() {
            let mut cells = witnesses(cutter, group, own, &forms, vars.len(), meter)?;
            for earlier in groups[..place].iter().flatten() {
                cells = cutter.without(cells, earlier, Kind::Unrelated, meter)?;
            }
            for cell in cells {
                total += cell.count(&exclusions, meter)?;
            }
        }
    }
    Ok(Some(total))
}
