//! Cells with exactly one point, its *witness*, over each point of a shadow.
//!
//! Method: the witness is the lexicographically greatest member of its fibre. A point is none if some *move* takes it
//! to a greater one. The points that have a move are a shadow in turn, which is cut out of the cell.
//!
//! 1. Mostly few moves are enough, as in a Gröbner basis. Each cuts out an orthant.
//! 2. Moves that fill a long line, or a plane, are cut out together.
//! 3. After a set number of cuts, the moves are cut out a hyperplane at a time, as by Barvinok and Woods (2003). The
//!    cell is halved until few hyperplanes hold them. They do once each slack is known up to a factor of 2: no move
//!    suits the least slacks, or no witness would be left, so by the flatness theorem the moves for twice those are
//!    thin.
//!
//! What a whole shadow leaves is split by the first inequality that fails. The best value that the earlier ones allow
//! it is at a witness, which adds variables to the cell.
//!
//! Invariants: the cells have a point each, and none in common. A cell's own moves are only ever cut out in parts of
//! lower rank, so the recursion ends. For a fixed number of variables and inequalities the cells have a bounded number
//! of variables, and are polynomially many.

use super::cell::{Cell, at_least_zero, below_zero};
use super::fibres::{Fibres, MANY};
use super::overlap::Overlap;
use crate::lattice::{Affine, Matrix, dot};
use crate::model::{Meter, Metered, Sum};
use crate::num::Int;

/// A move is compared with the one so many cuts before it, to see whether they belong to a large family.
const LOOK_BACK: usize = 4;

/// What the hidden integers of a shadow stand for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The moves that raise the first form within the cell's own fibre.
    OwnMoves,
    /// Other moves, and parts of those.
    Moves,
    /// Nothing to do with the cell's variables, so that no short list of them will do.
    Unrelated,
}

/// The moves into a fibre that leave some first forms as they are, and raise the next: one shadow for each form that
/// is independent of those before it. The target's sums are its slacks at the cell's point.
pub(super) fn moves(target: &Fibres, forms: &[Vec<Int>], meter: &mut Meter) -> Metered<Vec<Fibres>> {
    let (rank, mut levels) = (target.rank(), Vec::new());
    let mut free = Affine::through_zero(Matrix::identity(rank, meter)?, rank);
    for form in forms {
        if free.basis.iter().all(|step| dot(step, form).is_zero()) {
            continue;
        }
        let slopes = free.basis.iter().map(|step| [target.gains(step), vec![dot(step, form)]].concat());
        let sums = [target.sums.clone(), vec![Sum::number(Int::from(-1))]].concat();
        levels.push(Fibres { sums, slopes: Matrix::from_rows(slopes, meter)? });
        free.solve(&(0..).zip(form.iter().cloned()).collect::<Vec<_>>(), &Int::ZERO, meter)?;
    }
    Ok(levels)
}

#[derive(Clone, Copy)]
pub(super) struct Cutter {
    /// Each rank multiplies the number of cuts before the hyperplanes by this. Any number keeps the time polynomial.
    pub growth: u64,
}

impl Cutter {
    /// With more cuts than a lattice needs as a rule.
    pub const USUAL: Cutter = Cutter { growth: 4 };

    /// The points of a cell that are the greatest of their fibre. The sums are the slacks at each point.
    pub fn greatest(self, cell: Cell, fibres: &Fibres, forms: &[Vec<Int>], meter: &mut Meter) -> Metered<Vec<Cell>> {
        let (levels, mut cells) = (moves(fibres, forms, meter)?, vec![cell]);
        // The moves of low rank are few, and leave the others less to cut.
        for (level, shadow) in levels.iter().enumerate().rev() {
            cells = self.without(cells, shadow, if level == 0 { Kind::OwnMoves } else { Kind::Moves }, meter)?;
        }
        Ok(cells)
    }

    /// What a shadow leaves of a cell, by the first inequality that fails.
    fn complement(self, cell: &Cell, shadow: &Fibres, meter: &mut Meter) -> Metered<Vec<Cell>> {
        let mut parts = Vec::new();
        for i in 0..shadow.sums.len() {
            let columns = shadow.binding(i + 1, meter)?;
            if columns.last() != Some(&i) {
                continue;
            }
            let mut earlier = shadow.restricted(&columns, meter)?;
            let (last, slacks) = (columns.len() - 1, earlier.slacks(cell.width));
            let forms: Vec<Vec<Int>> = (0..=last).rev().map(|j| earlier.form(j)).collect();
            let rows = slacks[..last].iter().map(at_least_zero).chain([below_zero(&slacks[last])]);
            let Some(failing) = cell.part(rows, earlier.rank(), meter)? else { continue };
            earlier.sums = slacks[..last].to_vec();
            earlier.slopes.reshape(1, meter, |row| _ = row.pop())?;
            parts.extend(self.greatest(failing, &earlier, &forms, meter)?);
        }
        Ok(parts)
    }

    /// What a shadow leaves of some cells.
    pub fn without(self, cells: Vec<Cell>, shadow: &Fibres, kind: Kind, meter: &mut Meter) -> Metered<Vec<Cell>> {
        let mut kept = Vec::new();
        cells.into_iter().try_for_each(|cell| self.cut(cell, shadow, kind, &mut kept, meter))?;
        Ok(kept)
    }

    fn cut(self, cell: Cell, shadow: &Fibres, kind: Kind, kept: &mut Vec<Cell>, meter: &mut Meter) -> Metered<()> {
        let (rank, is_own) = (shadow.rank(), kind == Kind::OwnMoves);
        let mut cuts =
            if kind == Kind::Unrelated || rank == 0 { 0 } else { self.growth.saturating_pow(rank as u32 + 1) };
        // Each with the last moves that were cut out of it.
        let mut pending = vec![(cell, Vec::<Vec<Int>>::new())];
        while let Some((cell, mut path)) = pending.pop() {
            meter.hold(kept.len(), (kept.len() + pending.len()) * cell.bytes());
            meter.node(16)?;
            let mut overlap = Overlap::of(&cell, shadow, meter)?;
            if is_own {
                overlap.cap();
            }
            let Some(w) = overlap.member(&cell, meter)? else {
                kept.push(cell);
                continue;
            };
            if overlap.is_total(meter)? {
                continue;
            }
            if cuts > 0 {
                cuts -= 1;
                let (w, earlier) = (overlap.least_needy(w, meter)?, (path.len() == LOOK_BACK).then(|| path.remove(0)));
                let family = overlap.family(&w, earlier.as_ref(), rank - usize::from(is_own), meter)?;
                path.push(w);
                let parts = self.complement(&cell, &overlap.trimmed(&family, meter)?, meter)?;
                pending.extend(parts.into_iter().map(|part| (part, path.clone())));
                continue;
            }
            let vaguest = if is_own { overlap.vaguest() } else { None };
            let most = if is_own && vaguest.is_none() { u64::MAX } else { MANY };
            if let Some(slices) = shadow.slices(&overlap.highs, most, meter)? {
                let kind = if is_own { Kind::Moves } else { kind };
                kept.extend(
                    slices.iter().try_fold(vec![cell], |cells, slice| self.without(cells, slice, kind, meter))?,
                );
            } else if let Some(excess) = vaguest {
                for row in [below_zero(&excess), at_least_zero(&excess)] {
                    pending.extend(cell.part([row], 0, meter)?.map(|half| (half, Vec::new())));
                }
            } else {
                kept.extend(self.complement(&cell, &overlap.trimmed(shadow, meter)?, meter)?);
            }
        }
        Ok(())
    }
}
