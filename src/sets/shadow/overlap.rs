//! Where a shadow meets a cell, and which part of it to cut out next.

use super::cell::{Cell, at_least_zero};
use super::fibres::Fibres;
use crate::model::{Meter, Metered, Sum};
use crate::num::Int;

/// A shadow, with bounds on its sums within a cell.
pub(super) struct Overlap<'a> {
    shadow: &'a Fibres,
    lows: Vec<Option<Int>>,
    pub highs: Vec<Option<Int>>,
}

impl<'a> Overlap<'a> {
    pub fn of(cell: &Cell, shadow: &'a Fibres, meter: &mut Meter) -> Metered<Overlap<'a>> {
        let (lows, highs) = cell.extents(&shadow.sums, meter)?.into_iter().map(|sum| (sum.low, sum.high)).unzip();
        Ok(Overlap { shadow, lows, highs })
    }

    /// For moves within the cell's own fibres. A point that has one has one in the Graver basis, and Cramer's rule
    /// bounds what that needs of each slack. More makes no difference.
    pub fn cap(&mut self) {
        let norms = self.shadow.slopes.iter().map(|row| row.iter().map(Int::abs).sum::<Int>());
        let most = norms.fold(Int::from(self.shadow.rank()), |product, norm| product * norm);
        for bound in self.lows.iter_mut().chain(&mut self.highs) {
            *bound = bound.take().filter(|bound| *bound < most).or_else(|| Some(most.clone()));
        }
    }

    /// A member of the fibre over some point of the cell, if there is one.
    pub fn member(&self, cell: &Cell, meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        if self.shadow.member(&self.highs, meter)?.is_none() {
            return Ok(None);
        }
        let both = cell.with(self.shadow.slacks(cell.width).iter().map(at_least_zero), self.shadow.rank());
        Ok(both.map_or(Ok(None), |both| both.point(meter))?.map(|mut point| point.split_off(cell.width)))
    }

    /// Whether the bounds show that the shadow has all of the cell.
    pub fn is_total(&self, meter: &mut Meter) -> Metered<bool> {
        Ok(self.lows.iter().all(Option::is_some) && self.shadow.member(&self.lows, meter)?.is_some())
    }

    /// The least values of the sums, from their lower bounds on, at which `w` is a member.
    fn needs(&self, w: &[Int]) -> Vec<Option<Int>> {
        self.shadow.gains(w).into_iter().zip(&self.lows).map(|(gain, low)| Some(-gain).max(low.clone())).collect()
    }

    /// A member that needs no more of any sum than `w`, and than which none needs less.
    pub fn least_needy(&self, mut w: Vec<Int>, meter: &mut Meter) -> Metered<Vec<Int>> {
        for (i, low) in self.lows.iter().enumerate() {
            let Some(mut low) = low.clone() else { continue };
            for round in 0u64.. {
                let mut values = self.needs(&w);
                let Some(need) = values[i].take().filter(|need| *need > low) else { break };
                // Most members are the least already, which one question shows.
                let value = if round % 2 == 0 { need - 1 } else { (need - 1 + &low).div_floor(&Int::from(2)) };
                values[i] = Some(value.clone());
                match self.shadow.member(&values, meter)? {
                    Some(better) => w = better,
                    None => low = value + 1,
                }
            }
        }
        Ok(w)
    }

    /// The members to cut out with `w`: the wide part, up to a rank, of a fibre that also has an earlier member.
    pub fn family(&self, w: &[Int], earlier: Option<&Vec<Int>>, rank: usize, meter: &mut Meter) -> Metered<Fibres> {
        let Some(earlier) = earlier else { return self.shadow.along(w, &[], meter) };
        let others = self.needs(earlier).into_iter().zip(&self.highs);
        let others = others.map(|(need, high)| if high.is_some() { need.min(high.clone()) } else { need });
        let both: Vec<Option<Int>> = self.needs(w).into_iter().zip(others).map(|(a, b)| a.max(b)).collect();
        self.shadow.wide_part(w, &both, rank, meter)
    }

    /// The slack whose length is the least known, less a power of 2 of the middle length. `None` if all are known.
    pub fn vaguest(&self) -> Option<Sum> {
        let bits = |i: usize| [&self.lows[i], &self.highs[i]].map(|bound| bound.as_ref().map_or(0, Int::bits));
        let moved = (0..self.lows.len()).filter(|&i| self.shadow.is_moved(i)).map(|i| (i, bits(i)));
        let (i, [least, most]) =
            moved.filter(|(_, [least, most])| least < most).max_by_key(|(_, [least, most])| most - least)?;
        Some(self.shadow.sums[i].clone().minus(&Sum::number(Int::power_of_two((least + most) / 2))))
    }

    /// A part of the shadow, without the inequalities that hold in all of the cell.
    pub fn trimmed(&self, part: &Fibres, meter: &mut Meter) -> Metered<Fibres> {
        let least = |i: usize| Some(self.lows[i].as_ref()? + &part.sums[i].constant - &self.shadow.sums[i].constant);
        let matters = |&i: &usize| part.is_moved(i) || least(i).is_none_or(|least| least.is_negative());
        part.restricted(&(0..self.lows.len()).filter(matters).collect::<Vec<_>>(), meter)
    }
}
