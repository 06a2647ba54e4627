//! Cover inequalities of a knapsack row, lifted in the order of Gu, Nemhauser and Savelsbergh (1998).
//!
//! A *cover* is a set of items that do not fit together. It is found with the items at 1 packed and those at 0 left out.
//! Each of those then gets the best coefficient that keeps the inequality valid, by dynamic programming (Zemel, 1989).

use super::base::Base;
use crate::model::{Meter, Metered};

/// The greatest sum of coefficients that the table has room for.
const MOST_PROFIT: usize = 600;

/// By profit: the least weight of the lifted items that gives at least that.
struct Lightest(Vec<i128>);

impl Lightest {
    fn add(&mut self, profit: usize, weight: i128, most: usize) {
        let length = (self.0.len() + profit).min(most + 1);
        self.0.resize(length, i128::MAX / 2);
        for total in (1..length).rev() {
            self.0[total] = self.0[total].min(self.0[total.saturating_sub(profit)] + weight);
        }
    }

    /// The greatest profit within a capacity that is not negative.
    fn profit(&self, capacity: i128) -> usize {
        self.0.partition_point(|&weight| weight <= capacity) - 1
    }
}

/// The base with positive coefficients, and over bits alone.
fn knapsack(base: &Base) -> Option<Base> {
    let mut knapsack = base.clone();
    for place in (0..base.terms.len()).filter(|&place| base.terms[place].coefficient < 0) {
        knapsack.complement(place)?;
    }
    knapsack.terms.retain(|term| term.is_column() && term.width == Some(1));
    // The fullest come first, and among equals the heaviest.
    knapsack.terms.sort_by(|a, b| b.value.total_cmp(&a.value).then(b.coefficient.cmp(&a.coefficient)));
    Some(knapsack)
}

pub(super) fn lifted(base: &Base, meter: &mut Meter) -> Metered<Option<Base>> {
    meter.tick(4 * base.terms.len() as u64)?;
    let Some(mut cut) = knapsack(base) else { return Ok(None) };
    let weights: Vec<i128> = cut.terms.iter().map(|term| term.coefficient).collect();
    let packed = cut.terms.partition_point(|term| term.value > 1.0 - 1e-6);
    let partial = cut.terms.partition_point(|term| term.value > 1e-6);
    let mut capacity = cut.limit - weights[..packed].iter().sum::<i128>();
    let (mut cover, mut load) = (Vec::new(), 0);
    for (item, &weight) in weights.iter().enumerate().take(partial).skip(packed) {
        if load <= capacity {
            cover.push(item);
            load += weight;
        }
    }
    if capacity < 0 || load <= capacity || partial > MOST_PROFIT {
        return Ok(None);
    }
    for place in (0..cover.len()).rev() {
        if load - weights[cover[place]] > capacity {
            load -= weights[cover.remove(place)];
        }
    }
    let (mut profits, mut limit, mut table) = (vec![None; weights.len()], cover.len() - 1, Lightest(vec![0]));
    let fitting: Vec<usize> = (packed..partial).filter(|item| weights[*item] <= capacity).collect();
    for item in cover.iter().copied().chain(fitting).chain((0..packed).rev()).chain(packed..weights.len()) {
        if profits[item].is_some() {
            continue;
        }
        let profit = if cover.contains(&item) {
            1
        } else if item < packed {
            capacity += weights[item];
            let profit = table.profit(capacity).saturating_sub(limit);
            limit += profit;
            profit
        } else if weights[item] > capacity {
            limit
        } else {
            limit.saturating_sub(table.profit(capacity - weights[item]))
        };
        profits[item] = Some(profit);
        if item < partial && table.0.len() + profit > MOST_PROFIT {
            return Ok(None);
        }
        if profit > 0 {
            // Once all that was packed is back, no profit above the limit fits.
            table.add(profit, weights[item], if item < partial { MOST_PROFIT } else { limit + 1 });
            meter.pass(table.0.len())?;
        }
    }
    cut.terms.iter_mut().zip(profits).for_each(|(term, profit)| term.coefficient = profit.unwrap_or(0) as i128);
    cut.limit = limit as i128;
    Ok(Some(cut))
}
