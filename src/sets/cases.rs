//! The projection of a store with choices, as a union of cases.
//!
//! Method: take a solution outside the cases so far, and the few rows that make all formulas hold there. Their
//! projection gives the next cases. There are finitely many such sets of rows, unless a non-linear operand is
//! unbounded.

use rustc_hash::FxHashSet;

use super::atom::{Atom, Case, is_shown};
use super::omega::{Allowance, FEW_SPLINTERS, project};
use crate::model::{Interval, Meter, Metered, Reason, Row, Sum};
use crate::num::Int;
use crate::search::{Engine, Extreme};
use crate::store::{Formula, Scope};

/// The rows that are linked to a shown variable. The others have a solution, and so say nothing.
fn linked(rows: Vec<Row>, shown: &[bool]) -> Vec<Row> {
    let mut users = vec![Vec::new(); shown.len()];
    rows.iter().enumerate().for_each(|(i, row)| row.terms.iter().for_each(|term| users[term.0 as usize].push(i)));
    let (mut pending, mut is_linked): (Vec<usize>, _) =
        ((0..shown.len()).filter(|&var| shown[var]).collect(), vec![false; rows.len()]);
    while let Some(var) = pending.pop() {
        for i in std::mem::take(&mut users[var]).into_iter().filter(|&i| !std::mem::replace(&mut is_linked[i], true)) {
            pending.extend(rows[i].terms.iter().map(|term| term.0 as usize));
        }
    }
    rows.into_iter().zip(is_linked).filter_map(|(row, is_linked)| is_linked.then_some(row)).collect()
}

/// The cases may overlap.
pub(crate) fn cases(engine: &mut Engine, shown: &[bool], meter: &mut Meter) -> Metered<Vec<Case>> {
    collected(engine, shown, Some(Allowance::Unlimited), meter)
}

/// The same, for a reader that is not a person.
pub(crate) fn terse_cases(engine: &mut Engine, shown: &[bool], meter: &mut Meter) -> Metered<Vec<Case>> {
    collected(engine, shown, Some(Allowance::Reluctant), meter)
}

/// One case of the projection that has the solution which `pins` leave, if they leave one.
pub(crate) fn case_around(
    engine: &mut Engine,
    shown: &[bool],
    pins: Vec<Row>,
    meter: &mut Meter,
) -> Metered<Option<Case>> {
    let (posted, mark) = (posted_rows(engine), engine.mark());
    pins.into_iter().for_each(|row| engine.tiers.post(row));
    let found = engine.check(Scope::Full, meter).map(|is_solution| {
        let point = is_solution.then(|| engine.tiers.values().to_vec())?;
        Some((engine.formulas.implicant(engine.formulas.extent(), &engine.tiers.store, &point).rows, point))
    });
    engine.rewind(mark);
    let Some((implicant, point)) = found? else { return Ok(None) };
    let side = |row: Row| if row.outside { flank_at(&row, &point) } else { Some(row) };
    let rows = linked(posted.into_iter().chain(implicant).filter_map(side).collect(), shown);
    let vars: Vec<u32> = (0..point.len() as u32).collect();
    let cases = project(rows, Vec::new(), shown, &mut Allowance::Reluctant, meter)?;
    Ok(cases.into_iter().find(|case| case.iter().all(|atom| atom.holds(&vars, &point))))
}

/// The side of a disequality that a point is on.
fn flank_at(row: &Row, point: &[Int]) -> Option<Row> {
    row.flanks().find(|flank| flank.holds(point))
}

fn posted_rows(engine: &Engine) -> Vec<Row> {
    let store = &engine.tiers.store;
    let naturals =
        (0..).zip(&store.vars).filter(|var| var.1.natural).map(|(var, _)| Row::bound(var, Interval::NATURALS));
    naturals.chain(store.posted.iter().map(|row| Row::clone(row))).collect()
}

/// As [`cases`], unless they need more than a few splinters. So their cost does not grow with the numbers' size.
pub(crate) fn few_cases(engine: &mut Engine, shown: &[bool], meter: &mut Meter) -> Metered<Option<Vec<Case>>> {
    let cases = collected(engine, shown, Some(Allowance::Left(FEW_SPLINTERS)), meter)?;
    Ok(Some(cases).filter(|cases| cases.iter().flatten().all(|atom| is_shown(&atom.row, shown))))
}

/// Cases with the same projection, which still have their hidden variables, and a point each. They have no congruences,
/// and of disequalities those that were posted on shown variables.
pub(super) fn cells(engine: &mut Engine, shown: &[bool], meter: &mut Meter) -> Metered<Vec<Case>> {
    collected(engine, shown, None, meter)
}

/// Nothing is projected without an allowance. The engine is left as it was.
fn collected(
    engine: &mut Engine,
    shown: &[bool],
    allowance: Option<Allowance>,
    meter: &mut Meter,
) -> Metered<Vec<Case>> {
    let mark = engine.mark();
    let cases = collect(engine, shown, allowance, meter);
    engine.rewind(mark);
    cases
}

fn collect(
    engine: &mut Engine,
    shown: &[bool],
    mut allowance: Option<Allowance>,
    meter: &mut Meter,
) -> Metered<Vec<Case>> {
    if engine.formulas.has_choices() {
        engine.tiers.propagate(true, meter)?;
    }
    let posted = posted_rows(engine);
    let (extent, mut cases, mut bounded) = (engine.formulas.extent(), Vec::new(), Vec::<Sum>::new());
    let exclusions: FxHashSet<&Row> = posted.iter().filter(|row| row.outside).collect();
    let is_projected = allowance.is_some();
    let stays = |row: &Row| is_shown(row, shown) && (is_projected || exclusions.contains(row));
    while engine.check(Scope::Full, meter)? {
        meter.tick(8 * (posted.len() + extent.0) as u64)?;
        let point = engine.tiers.values();
        let implicant = engine.formulas.implicant(extent, &engine.tiers.store, point);
        let (mut rows, mut case, mut is_whole) = (Vec::new(), Vec::new(), !engine.formulas.has_choices());
        for row in linked(posted.iter().cloned().chain(implicant.rows).collect(), shown) {
            match row.outside {
                true if stays(&row) => case.push(row.into()),
                true if !row.range.is_empty() => {
                    rows.extend(flank_at(&row, point));
                    is_whole = false;
                }
                true => {}
                false => rows.push(row),
            }
        }
        for operand in implicant.pinned.into_iter().filter(|operand| !bounded.contains(operand)).collect::<Vec<_>>() {
            for terms in [operand.terms.clone(), Sum::default().minus(&operand).terms] {
                if matches!(engine.least(&terms, Scope::Full, meter)?, Extreme::Unbounded) {
                    return Err(Reason::Incomplete);
                }
            }
            bounded.push(operand);
        }
        let (known, cell): (_, Case) =
            (cases.len(), case.iter().cloned().chain(rows.iter().cloned().map(Atom::from)).collect());
        match &mut allowance {
            Some(allowance) => cases.extend(project(rows, case, shown, allowance, meter)?),
            None => cases.push(cell.clone()),
        }
        let has_failed = is_projected && cases[known..].iter().flatten().any(|atom| !is_shown(&atom.row, shown));
        if is_whole || has_failed {
            break;
        }
        // Ruling out the projection rules out more, but the search is slow to get around congruences.
        let is_plain = !cases[known..].iter().flatten().any(Atom::is_modular);
        for case in if is_plain { &cases[known..] } else { std::slice::from_ref(&cell) } {
            let parts = case.iter().map(|atom| engine.formulas.atom(atom.row.clone())).collect();
            match engine.formulas.and(parts) {
                Formula::TRUE => engine.tiers.post(Row::contradiction()),
                all => engine.formulas.required.push(!all),
            }
        }
    }
    Ok(cases)
}
