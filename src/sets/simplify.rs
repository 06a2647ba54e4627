//! A short description of a union of cases.
//!
//! No atom of a case follows from the others. A case goes if it lies within the others, and cases are joined where
//! their hull has no further point. Those two searches have an allowance of steps, since they only make the answer
//! shorter.

use super::atom::{Atom, Case};
use super::hull::{Hull, congruences};
use super::judge::{Judge, irredundant, uncovered};
use super::omega::merged;
use crate::lattice::Matrix;
use crate::lattice::sparse::entry;
use crate::model::{Meter, Metered, Row};
use crate::num::Int;

/// The steps for each attempt to join all cases, or to widen and to join them by pairs.
const JOINING: u64 = 3_000_000;

/// Where an inequality is always tight it becomes an equation, and the congruences are brought into one form.
fn tidied(context: &[Atom], case: &Case, vars: &[u32], meter: &mut Meter) -> Metered<Case> {
    let (mut judge, mut rows, mut others) = (Judge::of(context.iter().chain(case)), Vec::new(), Vec::new());
    let (strides, rest): (Vec<&Atom>, Vec<&Atom>) =
        case.iter().partition(|atom| atom.is_modular() && atom.row.equation().is_some());
    for atom in rest.into_iter().chain(context).flat_map(Atom::halves) {
        let range = &atom.row.range;
        let tight = Row {
            range: range
                .low
                .as_ref()
                .or(range.high.as_ref())
                .cloned()
                .map(crate::model::Interval::point)
                .unwrap_or_default(),
            ..atom.row.clone()
        };
        match atom.is_convex() {
            true if judge.entails(&tight.clone().into(), meter)? => rows.push(tight),
            true => rows.push(atom.row),
            false => others.push(atom),
        }
    }
    let modulus =
        strides.iter().fold(Int::ONE, |common, atom| atom.modulus.div_floor(&common.gcd(&atom.modulus)) * common);
    let vector = |atom: &&Atom| {
        let entries = vars.iter().map(|&var| entry(&atom.row.terms, var).cloned().unwrap_or_default());
        entries.chain(atom.row.equation().map(|value| -value)).map(|a| a * modulus.div_floor(&atom.modulus)).collect()
    };
    if !strides.is_empty() {
        others.extend(congruences(vars, Matrix::from_rows(strides.iter().map(vector), meter)?, &modulus, meter)?);
    }
    let (equations, inequalities): (Case, Case) =
        merged(rows).into_iter().flatten().map(Atom::from).partition(|atom| atom.row.equation().is_some());
    others.extend(inequalities.iter().flat_map(Atom::halves).chain(equations));
    // Where several atoms could go, the most complicated does.
    let weight = |atom: &Atom| {
        (
            atom.row.terms.len(),
            atom.row.terms.iter().map(|term| term.1.bits()).sum::<usize>(),
            atom.row.terms.last().map(|term| term.0),
        )
    };
    others.sort_by_key(|atom| (atom.is_convex(), atom.row.equation().is_some(), std::cmp::Reverse(weight(atom))));
    let (convex, mut kept): (Case, Case) =
        irredundant(context, others, u64::MAX, meter)?.into_iter().partition(Atom::is_convex);
    kept.extend(merged(convex.into_iter().map(|atom| atom.row)).into_iter().flatten().map(Atom::from));
    let vars_of = |atom: &Atom| atom.row.terms.iter().map(|term| term.0).collect::<Vec<_>>();
    kept.sort_by_cached_key(|atom| {
        (atom.row.terms.len(), vars_of(atom), !atom.is_convex(), atom.row.range.low.clone())
    });
    Ok(kept)
}

/// Drops the cases that the others cover, the last ones first.
fn drop_covered(cases: &mut Vec<Case>, vars: &[u32], meter: &mut Meter) -> Metered<()> {
    for i in (0..cases.len()).rev() {
        let others: Vec<&Case> = cases[..i].iter().chain(&cases[i + 1..]).collect();
        let is_covered = |meter: &mut Meter| {
            let mut judge = Judge::of(&cases[i]);
            // One point rules out most of the others, without a check for each.
            judge.is_satisfiable(meter)?;
            meter.tick(others.iter().map(|other| other.len() as u64).sum())?;
            let point = judge.values(vars);
            let near: Vec<&Case> =
                others.iter().copied().filter(|other| other.iter().all(|atom| atom.holds(vars, &point))).collect();
            if near.is_empty() {
                return Ok(false);
            }
            let within = |other: &Case| other.iter().try_fold(true, |all, atom| Ok(all && judge.entails(atom, meter)?));
            let is_within_one = near
                .iter()
                .copied()
                .map(within)
                .find(|answer: &Metered<bool>| *answer != Ok(false))
                .transpose()?
                .is_some();
            Ok(is_within_one || uncovered(&cases[i], &others, &[], meter)?.is_none())
        };
        if meter.slice(JOINING / 2, is_covered)? == Some(true) {
            cases.remove(i);
        }
    }
    Ok(())
}

/// Joins pairs of cases, and drops the atoms of each that the union makes needless.
fn join_pairs(context: &[Atom], cases: &mut Vec<Case>, vars: &[u32], meter: &mut Meter) -> Metered<()> {
    let mut i = 0;
    while i < cases.len() {
        for j in (i + 1..cases.len()).rev() {
            if let Some(hull) =
                Hull::new(&[&cases[i], &cases[j]], vars).within(&cases.iter().collect::<Vec<_>>(), meter)?
            {
                let hull = tidied(context, &hull, vars, meter)?;
                if hull.len() <= cases[i].len() + cases[j].len() - 2 * context.len() {
                    cases[i] = [&hull[..], context].concat();
                    cases.remove(j);
                }
            }
        }
        for k in (0..cases[i].len() - context.len()).rev() {
            let wider = [&cases[i][..k], &cases[i][k + 1..]].concat();
            if uncovered(&wider, &cases.iter().collect::<Vec<_>>(), &[], meter)?.is_none() {
                cases[i] = wider;
            }
        }
        i += 1;
    }
    Ok(())
}

/// The same set, given that the atoms of `context` hold. The cases are not empty, and `vars` rise and include all of
/// theirs.
pub(crate) fn simplified(context: &[Atom], cases: Vec<Case>, vars: &[u32], meter: &mut Meter) -> Metered<Vec<Case>> {
    let with_context =
        |case: &Case, meter: &mut Meter| Ok([&tidied(context, case, vars, meter)?[..], context].concat());
    if let [case] = &cases[..] {
        return Ok(vec![tidied(context, case, vars, meter)?]);
    }
    let mut cases = cases.iter().map(|case| with_context(case, meter)).collect::<Metered<Vec<Case>>>()?;
    cases.sort_by_key(|case| case.iter().filter(|atom| atom.row.equation().is_some()).count());
    drop_covered(&mut cases, vars, meter)?;
    if cases.len() > 1 {
        let all: Vec<&Case> = cases.iter().collect();
        if let Some(hull) = meter.slice(JOINING, |meter| Hull::new(&all, vars).within(&all, meter))?.flatten() {
            return Ok(vec![tidied(context, &hull, vars, meter)?]);
        }
        meter.slice(JOINING, |meter| join_pairs(context, &mut cases, vars, meter))?;
        drop_covered(&mut cases, vars, meter)?;
    }
    cases.iter().map(|case| tidied(context, case, vars, meter)).collect()
}
