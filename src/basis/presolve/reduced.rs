//! A cone as a reduced lattice, without the columns that cannot matter.

use super::Echelon;
use crate::basis::system::{Cone, Generators, Kind};
use crate::lattice::{Affine, Matrix, Table, Tableau, kernel, lll, moving_columns};
use crate::model::{Algorithm, Interval, Meter, Metered};
use crate::num::Int;

pub(in crate::basis) struct Reduced {
    /// Spans the cone, and is independent on the ordered columns.
    pub basis: Matrix,
    pub free: Matrix,
    /// A column is marked free here if it is always zero, or if its sign follows from the others'.
    pub kinds: Vec<Kind>,
    pub unit: bool,
}

impl Reduced {
    pub fn new(cone: &Cone, meter: &mut Meter) -> Metered<Reduced> {
        let _span = tracing::debug_span!("presolve").entered();
        meter.enter("presolve");
        let mut kinds = cone.kinds.clone();
        let mut lattice = Affine::through_zero(kernel(&cone.rows, kinds.len(), meter)?, kinds.len());
        let mut signs: Vec<Interval> = kinds.iter().map(Kind::sign).collect();
        for (column, moving) in moving_columns(&lattice.basis, &signs, meter)?.into_iter().enumerate() {
            if !moving && signs[column] != Interval::ALL {
                lattice.fix(column, &Int::ZERO, meter)?;
                (kinds[column], signs[column]) = (Kind::Free, Interval::ALL);
            }
        }
        let mut tableau = Tableau::new(&lattice, &signs, meter)?;
        for (column, kind) in kinds.iter_mut().enumerate().filter(|(_, kind)| **kind == Kind::NATURAL) {
            tableau.restrict(column, Interval::up_to(Int::from(-1)));
            if !tableau.feasible(meter)? {
                *kind = Kind::Free;
            }
            tableau.restrict(column, kind.sign());
        }
        let (mut basis, mut free) = (lattice.basis, Matrix::new());
        if cone.kinds.contains(&Kind::Free) {
            Echelon { basis, free, .. } = Echelon::new(&basis, &kinds, meter)?;
            let scales: Vec<Int> = kinds.iter().map(|kind| Int::from(u8::from(*kind != Kind::Free))).collect();
            lll(&mut basis, &mut [], Some(&scales), meter)?;
        }
        Ok(Reduced { basis, free, kinds, unit: cone.unit })
    }

    pub fn ordered(&self) -> Vec<usize> {
        (0..self.kinds.len()).filter(|&j| self.kinds[j] != Kind::Free).collect()
    }

    pub fn echelon(&self, meter: &mut Meter) -> Metered<Echelon> {
        Echelon::new(&self.basis, &self.kinds, meter)
    }

    pub fn is_non_negative(&self) -> bool {
        self.kinds.iter().all(|kind| *kind == Kind::Free || kind.is_non_negative())
    }

    /// Whether every member with 0 in the unit column is zero in all ordered columns.
    pub fn is_bounded(&self, meter: &mut Meter) -> Metered<bool> {
        if !self.unit || self.kinds[0] == Kind::Free || !self.is_non_negative() {
            return Ok(self.basis.is_empty());
        }
        let mut signs: Vec<Interval> = self.kinds.iter().map(Kind::sign).collect();
        signs[0] = Interval::ZERO;
        Ok(!moving_columns(&self.basis, &signs, meter)?.contains(&true))
    }

    pub fn generators(&self, vectors: Table, method: Algorithm, meter: &mut Meter) -> Metered<Generators> {
        Ok(Generators { vectors, free: self.free.copy(meter)?, method })
    }
}
