//! The rows that follow from products, quotients and elements, for the tiers that read nothing else.
//!
//! Each is a plain row once a factor, the divisor or the index is known. While a product is unbounded, the bounds of
//! its factors give inequalities too (McCormick, 1976), which refute what propagation would only count through.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Interval, Row, Sum};
use crate::num::Int;
use crate::store::{Definition, Formulas, Gate, Store, Undo};

pub(crate) enum Consequence {
    Product {
        factors: [Sum; 2],
        product: Sum,
    },
    /// `multiple = quotient * divisor`, unless the divisor is 0.
    Quotient {
        divisor: Sum,
        quotient: Sum,
        multiple: Sum,
    },
    /// The definition of `result` has the items.
    Element {
        index: Sum,
        result: u32,
    },
}

#[derive(Clone, Default)]
pub(super) struct Consequences {
    /// Each with the number of gates up to its definition.
    list: Vec<(Arc<Consequence>, usize)>,
    watches: FxHashMap<u32, Vec<u32>>,
}

fn range(store: &Store, sum: &Sum) -> Interval {
    store.range_of(&sum.terms).shifted(&sum.constant)
}

/// A plane that bounds a product, and touches it where a factor has its value of the corner.
pub(super) struct Plane {
    /// It is not negative.
    pub sum: Sum,
    pub corner: [Int; 2],
    pub is_below: bool,
}

/// For a product whose factors lie within two ranges.
pub(super) fn envelope([a, b]: [&Sum; 2], ranges: [Interval; 2], product: &Sum) -> Vec<Plane> {
    let plane = |(i, j): (bool, bool)| {
        let (x, y) = ranges[0].side(i).zip(ranges[1].side(j))?;
        let excess = product.clone().plus(&-y, a).plus(&-x, b).plus(x, &Sum::number(y.clone()));
        let sum = if i == j { excess } else { Sum::default().minus(&excess) };
        Some(Plane { sum, corner: [x.clone(), y.clone()], is_below: i == j })
    };
    [(false, false), (false, true), (true, false), (true, true)].into_iter().filter_map(plane).collect()
}

impl Consequence {
    /// The same on other sums, if all have one.
    pub fn mapped(&self, map: impl Fn(&Sum) -> Option<Sum>) -> Option<Consequence> {
        Some(match self {
            Consequence::Product { factors: [a, b], product } => {
                Consequence::Product { factors: [map(a)?, map(b)?], product: map(product)? }
            }
            Consequence::Quotient { divisor, quotient, multiple } => {
                Consequence::Quotient { divisor: map(divisor)?, quotient: map(quotient)?, multiple: map(multiple)? }
            }
            Consequence::Element { index, result } => {
                Consequence::Element { index: map(index)?, result: map(&Sum::var(*result))?.terms.first()?.0 }
            }
        })
    }

    fn watched(&self) -> impl Iterator<Item = u32> + '_ {
        let sums = match self {
            Consequence::Product { factors, .. } => &factors[..],
            Consequence::Quotient { divisor: sum, .. } | Consequence::Element { index: sum, .. } => {
                std::slice::from_ref(sum)
            }
        };
        sums.iter().flat_map(|sum| &sum.terms).map(|term| term.0)
    }

    fn rows(&self, store: &Store, formulas: &Formulas, rows: &mut Vec<Row>) -> Option<()> {
        let value = |sum: &Sum| range(store, sum).fixed().cloned();
        let zero = match self {
            Consequence::Product { factors: [a, b], product } => match (value(a), value(b)) {
                (Some(factor), _) => product.clone().plus(&-factor, b),
                (_, Some(factor)) => product.clone().plus(&-factor, a),
                _ if range(store, product).width().is_some() => return None,
                _ => {
                    let planes = envelope([a, b], [range(store, a), range(store, b)], product);
                    rows.extend(planes.into_iter().map(|plane| plane.sum.row(&Interval::NATURALS, false)));
                    return None;
                }
            },
            Consequence::Quotient { divisor, quotient, multiple } => {
                multiple.clone().plus(&-value(divisor).filter(|divisor| !divisor.is_zero())?, quotient)
            }
            Consequence::Element { index, result } => {
                let Gate::Define(_, Definition::Apply(_, operands)) =
                    &*formulas.gates[formulas.definition_of(*result)?]
                else {
                    return None;
                };
                Sum::var(*result).minus(operands[1..].get(usize::try_from(&value(index)?).ok()?)?)
            }
        };
        rows.extend((value(&zero) != Some(Int::ZERO)).then(|| zero.row(&Interval::ZERO, false)));
        Some(())
    }
}

impl Consequences {
    pub fn add(&mut self, consequence: Consequence, gates: usize) {
        consequence.watched().for_each(|var| self.watches.entry(var).or_default().push(self.list.len() as u32));
        self.list.push((Arc::new(consequence), gates));
    }

    /// Those of the definitions from a gate on, each with its own.
    pub fn since(&self, gate: usize) -> impl Iterator<Item = (usize, &Consequence)> {
        let first = self.list.partition_point(|entry| entry.1 <= gate);
        self.list[first..].iter().map(|(consequence, gates)| (gates - 1, &**consequence))
    }

    #[inline]
    pub fn truncate(&mut self, gates: usize) {
        while let Some((consequence, _)) = self.list.pop_if(|entry| entry.1 > gates) {
            consequence.watched().for_each(|var| _ = self.watches.get_mut(&var).and_then(Vec::pop));
        }
    }

    /// The rows of the consequences that are new, or have a variable with a first bound or a value. `heads` has the
    /// lengths of the list and of the trail at the last call.
    pub fn rows(&self, store: &Store, formulas: &Formulas, heads: &mut [u32; 2]) -> Vec<Row> {
        let [known, position] = std::mem::replace(heads, [self.list.len() as u32, store.trail.len() as u32]);
        let mut due: Vec<u32> = (known..self.list.len() as u32).collect();
        for undo in store.trail[position as usize..].iter().filter(|_| !self.list.is_empty()) {
            if let Undo::Bound { var, old, .. } = undo
                && (old.is_none() || store.bounds(*var).fixed().is_some())
            {
                due.extend(self.watches.get(var).into_iter().flatten());
            }
        }
        due.sort_unstable();
        due.dedup();
        let mut rows = Vec::new();
        due.into_iter().for_each(|id| _ = self.list[id as usize].0.rows(store, formulas, &mut rows));
        rows
    }
}
