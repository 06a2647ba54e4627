//! A lattice in Hermite form with its ordered columns first. This separates the free lattice, and
//! recovers a member from its ordered columns.

use crate::basis::system::Kind;
use crate::lattice::{Matrix, Table, add_multiple, hermite, pivot_of, pivots_of};
use crate::model::{Meter, Metered};
use crate::num::Int;

pub(in crate::basis) struct Echelon {
    ordered: Vec<usize>,
    width: usize,
    /// Independent on the ordered columns, and in Hermite form there.
    pub basis: Matrix,
    /// Zero in the ordered columns.
    pub free: Matrix,
}

impl Echelon {
    pub fn new(lattice: &Matrix, kinds: &[Kind], meter: &mut Meter) -> Metered<Echelon> {
        let (ordered, rest): (Vec<usize>, Vec<usize>) = (0..kinds.len()).partition(|&j| kinds[j] != Kind::Free);
        let order = [&ordered[..], &rest].concat();
        let (mut basis, mut free) = (Matrix::new(), Matrix::new());
        for row in hermite(lattice.project(&order, meter)?, meter)?.into_rows() {
            meter.pass(row.len())?;
            let target = if pivot_of(&row).is_some_and(|pivot| pivot < ordered.len()) { &mut basis } else { &mut free };
            let mut restored = vec![Int::ZERO; kinds.len()];
            order.iter().zip(row).for_each(|(&j, value)| restored[j] = value);
            target.push(restored);
        }
        Ok(Echelon { ordered, width: kinds.len(), basis, free })
    }

    /// The basis in the ordered columns alone.
    pub fn projection(&self, meter: &mut Meter) -> Metered<Matrix> {
        self.basis.project(&self.ordered, meter)
    }

    /// For each row of `projections`, a member that has it in its ordered columns.
    pub fn complete_all(&self, projections: Table, meter: &mut Meter) -> Metered<Table> {
        if self.ordered.len() == self.width {
            return Ok(projections);
        }
        let pivots = pivots_of(&self.projection(meter)?, meter)?;
        let mut members = Table::new(self.width);
        for projection in projections.rows() {
            let mut member = vec![Int::ZERO; self.width];
            meter.sweep(self.basis.iter().zip(&pivots), self.width, |(row, &pivot)| {
                let column = self.ordered[pivot];
                let times = (&projection[pivot] - &member[column]).div_floor(&row[column]);
                add_multiple(&mut member, &times, row);
            })?;
            members.push(&member, meter)?;
        }
        Ok(members)
    }
}
