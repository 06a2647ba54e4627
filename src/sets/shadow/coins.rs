//! The amounts that coins of any size pay, one of which never runs out.
//!
//! Method: the least amount in each class modulo that coin, the Apéry set, has a witness among the other coins. The
//! cells of those are mostly boxes. Each stands for an arithmetic progression, and to cut these off at a bound means
//! rounding, which takes Barvinok's method many cones. But once all classes occur, the remainders have a known sum.

use super::cell::{Cell, at_least_zero};
use super::fibres::Fibres;
use super::witnesses::Cutter;
use crate::lattice::{Affine, Matrix};
use crate::model::{Meter, Metered, Sum};
use crate::num::Int;

pub(super) struct Coins {
    /// The size of one that never runs out.
    pub modulus: Int,
    /// At least one, by rising size, each with its number if that matters.
    pub others: Vec<(Int, Option<Int>)>,
    /// The least and the greatest amount to count.
    pub range: [Int; 2],
}

impl Coins {
    /// What the other coins leave of an amount.
    fn rest(&self, amount: &Int) -> Sum {
        Sum { terms: (0..).zip(&self.others).map(|(var, (size, _))| (var, -size)).collect(), constant: amount.clone() }
    }

    /// The witnesses of the least amounts, over the numbers of the other coins.
    fn least_amounts(&self, cutter: Cutter, meter: &mut Meter) -> Metered<Vec<Cell>> {
        let count = self.others.len();
        let mut trades = Affine::through_zero(Matrix::identity(count + 1, meter)?, count + 1);
        let sizes = self.others.iter().map(|coin| coin.0.clone()).chain([self.modulus.clone()]);
        trades.solve(&(0..).zip(sizes).collect::<Vec<_>>(), &Int::ZERO, meter)?;
        trades.reduce(meter)?;
        let mut slacks: Vec<Sum> = (0..count as u32).map(Sum::var).collect();
        for (var, most) in (0..).zip(&self.others).filter_map(|(var, (_, most))| Some((var, most.clone()?))) {
            slacks.push(Sum::number(most).minus(&Sum::var(var)));
        }
        let gains = |trade: &Vec<Int>| slacks.iter().map(|slack| slack.value(trade) - &slack.constant).collect();
        let moves = Fibres { slopes: Matrix::from_rows(trades.basis.iter().map(gains), meter)?, sums: slacks };
        // The more is traded for the modulus, the less is left.
        let forms = trades.basis.transpose([count].into_iter().chain(0..count), meter)?;
        let rows = moves.sums.iter().chain([&self.rest(&self.range[1])]).map(at_least_zero).collect();
        cutter.greatest(Cell { rows, width: count }, &moves, &forms, meter)
    }

    fn count_up_to(&self, amount: &Int, least: &[Cell], meter: &mut Meter) -> Metered<Int> {
        let (rest, mut cells, mut classes) = (self.rest(amount), Vec::new(), Int::ZERO);
        for cell in least {
            cells.extend(cell.part([at_least_zero(&rest)], 0, meter)?);
        }
        for cell in &cells {
            classes += cell.count(&[], meter)?;
        }
        let gcd = Int::gcd_of(self.others.iter().map(|coin| &coin.0)).gcd(&self.modulus);
        let has_all = &classes * &gcd == self.modulus;
        // The points that go on from a least amount in these steps, as far as the rest allows.
        let (step, mut points) = (if has_all { Int::ONE } else { self.modulus.clone() }, Int::ZERO);
        for cell in &cells {
            let times = Sum::var(cell.width as u32);
            let rows = [at_least_zero(&rest.clone().plus(&-&step, &times)), at_least_zero(&times)];
            points += cell.with(rows, 1).map_or(Ok(Int::ZERO), |longer| longer.count(&[], meter))?;
        }
        if !has_all {
            return Ok(points);
        }
        let remainders = &classes * amount.mod_floor(&gcd) + (&self.modulus * (&classes - 1)).div_floor(&Int::from(2));
        Ok((points - &classes - remainders).div_floor(&self.modulus) + classes)
    }

    pub fn count(&self, cutter: Cutter, meter: &mut Meter) -> Metered<Int> {
        let (least, [low, high]) = (self.least_amounts(cutter, meter)?, &self.range);
        Ok(self.count_up_to(high, &least, meter)? - self.count_up_to(&(low - 1), &least, meter)?)
    }
}
