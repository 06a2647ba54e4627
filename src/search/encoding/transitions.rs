//! A choice among transitions, as bounded model checking unrolls it: each case gives the same sums a value.
//!
//! Clauses alone say nothing of those sums until a case is chosen. With a 0/1 variable for each case, of which one is 1, each
//! sum is a linear form in these. That is the convex hull of the equations (Balas, 1985), and over several steps it is the
//! state equation of a Petri net.

use rustc_hash::FxHashMap;

use super::translation::Encoder;
use crate::model::{Interval, Metered, Sum, Terms};
use crate::num::Int;
use crate::store::{Formula, Formulas, Gate, Lit, Side};

/// With fewer sums that tell the cases apart, the atoms do as well.
const LEAST_SUMS: usize = 2;

/// The sums of several variables that every case equates, each with its value by case. The cases come negated.
fn effects<'a>(failures: &[Formula], formulas: &'a Formulas) -> Vec<(&'a Terms, Vec<&'a Int>)> {
    let gate = |formula: Formula| formula.gate().filter(|_| !formula.is_negated()).map(|gate| &*formulas.gates[gate]);
    let (mut effects, mut places) = (Vec::<(&Terms, Vec<&Int>)>::new(), FxHashMap::default());
    for (case, &failure) in failures.iter().enumerate() {
        let Some(Gate::And(parts)) = gate(!failure) else { return Vec::new() };
        for &part in parts {
            let Some(Gate::Atom(row)) = gate(part) else { continue };
            let Some(value) = row.equation().filter(|_| row.terms.len() > 1) else { continue };
            if case == 0 && !places.contains_key(&row.terms) {
                places.insert(&row.terms, effects.len());
                effects.push((&row.terms, Vec::new()));
            }
            if let Some((_, values)) = places.get(&row.terms).map(|&place| &mut effects[place])
                && values.len() == case
            {
                values.push(value);
            }
        }
    }
    effects.retain(|effect| effect.1.len() == failures.len());
    effects
}

fn most_common<'a>(values: &[&'a Int]) -> &'a Int {
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(values[0], |run| run[0])
}

impl Encoder<'_, '_> {
    /// One of `cases` is required. They are the literals of the negations of `failures`.
    pub(super) fn sum_up_transitions(&mut self, failures: &[Formula], cases: &[Lit]) -> Metered<()> {
        // Labeling expects its variables to fix all others, and two cases can hold at once.
        let effects = if self.tables.keeps_variables { Vec::new() } else { effects(failures, self.formulas) };
        let varying = effects.iter().filter(|(_, values)| values.iter().any(|value| *value != values[0]));
        if varying.count() < LEAST_SUMS {
            return Ok(());
        }
        let (mut total, mut selectors) = (Sum::default(), Vec::new());
        for &case in cases {
            let selector = self.network.new_int(&Interval::new(Int::ZERO, Int::ONE), &Int::ZERO);
            let is_selected = self.network.at_least(Side::of(selector, false), &Int::ONE);
            self.network.add_clause([!is_selected, case]);
            total.terms.push((selector, Int::ONE));
            selectors.push(selector);
        }
        self.require_plain(total.row(&Interval::point(Int::ONE), false));
        for (terms, values) in effects {
            self.meter.tick((terms.len() + values.len()) as u64)?;
            let usual = most_common(&values);
            let deviations = selectors.iter().zip(&values).filter(|case| *case.1 != usual);
            let form =
                Sum { terms: deviations.map(|(&var, &value)| (var, value - usual)).collect(), constant: usual.clone() };
            let sum = self.translate(terms, &Int::ZERO);
            let sum = self.without_terms(&sum)?;
            self.require_plain(sum.minus(&form).row(&Interval::ZERO, false));
        }
        Ok(())
    }
}
