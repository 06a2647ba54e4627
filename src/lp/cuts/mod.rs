//! Rows that cut the simplex's point off, and hold for all integer points within the root's bounds.
//!
//! The point decides which are tried. Each is then made in integers.

mod base;
mod cliques;
mod covers;
mod rounding;
mod subtours;
mod zero_half;

use self::base::Base;
use self::cliques::Implications;
pub(crate) use self::subtours::Tour;
use super::multipliers::{common_denominator, rounded};
use super::program::{Program, fraction};
use super::row::LpRow;
use crate::model::{Meter, Metered};

/// The least distance of the point from a cut that is taken.
const LEAST_EFFICACY: f64 = 1e-3;
/// Of two cuts whose cosine is above this, only the better one is taken.
const PARALLEL: f64 = 0.85;
/// The rows of the tableau that one round tries.
const MOST_TABLEAU_ROWS: usize = 50;
/// The scale of multipliers that have no small denominator.
const FINE: f64 = (1u64 << 40) as f64;

/// Which cuts are looked for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Those that a model needs: without them an integer point may be no solution.
    Tours,
    /// Also those of one row each.
    Rows,
    All,
}

#[derive(Clone, Default)]
pub(crate) struct Cutter {
    pub implications: Implications,
    pub tours: Vec<Tour>,
}

impl Cutter {
    /// After an optimal solve: adds the best cuts. Returns their number.
    pub fn separate(&self, program: &mut Program, effort: Effort, meter: &mut Meter) -> Metered<usize> {
        let mut cuts = Vec::new();
        for tour in &self.tours {
            tour.separate(&program.point, &mut cuts, meter)?;
        }
        let most = cuts.len() + if effort == Effort::All { 100 } else { 10 };
        if effort >= Effort::Rows && cuts.is_empty() {
            from_single_rows(program, &mut cuts, meter)?;
        }
        if effort == Effort::All && most == 100 {
            self.implications.separate(program, &mut cuts, meter)?;
            zero_half::separate(program, &mut cuts, meter)?;
            from_tableau(program, &mut cuts, meter)?;
        }
        let chosen = select(program, cuts, most, meter)?;
        let count = chosen.len();
        chosen.into_iter().for_each(|cut| program.add_cut(cut));
        program.charge(meter)?;
        Ok(count)
    }
}

fn from_single_rows(program: &mut Program, cuts: &mut Vec<LpRow>, meter: &mut Meter) -> Metered<()> {
    for row in 0..program.rows.len() {
        let stored = &program.rows[row];
        if stored.is_cut || stored.largest == 1 {
            continue;
        }
        meter.pass(stored.row.terms.len())?;
        if stored.row.terms.iter().all(|term| fraction(program.point[term.0 as usize]).is_none()) {
            continue;
        }
        let (span, value, largest) = (stored.row.span, stored.row.value(&program.point), stored.largest as f64);
        for sign in [1, -1] {
            let is_near = span.end(sign > 0).is_some_and(|end| (end as f64 - value).abs() < largest);
            let Some(base) = is_near.then(|| Base::of_row(program, row, sign)).flatten() else { continue };
            cuts.extend(covers::lifted(&base, meter)?.and_then(|cut| cut.to_row(program)));
            cuts.extend(rounding::best(base, meter)?.and_then(|cut| cut.to_row(program)));
        }
    }
    Ok(())
}

/// Gomory's (1960) mixed-integer cuts.
fn from_tableau(program: &mut Program, cuts: &mut Vec<LpRow>, meter: &mut Meter) -> Metered<()> {
    let off_centre = |column: u32| (fraction(program.point[column as usize]).unwrap_or(0.0) - 0.5).abs();
    let mut sources: Vec<(f64, usize)> = program.fractional().map(|(i, column)| (off_centre(column), i)).collect();
    sources.retain(|source| source.0 < 0.48);
    sources.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let longest = 150 + program.live.len() / 8;
    for &(_, position) in sources.iter().take(MOST_TABLEAU_ROWS) {
        let inverse = (0..).zip(program.simplex.row_of_inverse(position)).filter(|entry| entry.1.abs() > 1e-10);
        let multipliers: Vec<(u32, f64)> =
            inverse.map(|(row, y)| (row, y / program.rows[row as usize].largest as f64)).collect();
        let divisor = common_denominator(&multipliers).unwrap_or(FINE as i64);
        let base = Base::of_sum(program, &rounded(&multipliers, divisor));
        let cut = base.and_then(|base| rounding::round(&base, divisor.into())?.to_row(program));
        cuts.extend(cut.filter(|cut| cut.terms.len() <= longest));
        program.charge(meter)?;
    }
    Ok(())
}

fn select(program: &Program, cuts: Vec<LpRow>, most: usize, meter: &mut Meter) -> Metered<Vec<LpRow>> {
    let mut ranked = Vec::new();
    for mut cut in cuts {
        meter.pass(8 * cut.terms.len())?;
        if cut.tighten(&program.root) && cut.terms.iter().all(|term| program.is_live(term.0)) {
            let norm = cut.norm();
            let efficacy = cut.excess(cut.value(&program.point)) / norm;
            ranked.extend((efficacy > LEAST_EFFICACY).then_some((efficacy, norm, cut)));
        }
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut chosen, mut dense) = (Vec::<(f64, LpRow)>::new(), vec![0.0; program.point.len()]);
    let mut cells = 0;
    for (_, norm, cut) in ranked {
        if chosen.len() == most || cells > 2000 + 4 * program.live.len() {
            break;
        }
        meter.pass(cells / 2)?;
        cut.terms.iter().for_each(|&(column, a)| dense[column as usize] = a as f64 / norm);
        let is_new = chosen.iter().all(|(norm, other)| other.value(&dense).abs() < PARALLEL * norm);
        cut.terms.iter().for_each(|term| dense[term.0 as usize] = 0.0);
        if is_new {
            cells += cut.terms.len();
            chosen.push((norm, cut));
        }
    }
    Ok(chosen.into_iter().map(|entry| entry.1).collect())
}
