//! The last word on a solution of the search: each global constraint is evaluated there.
//!
//! One that is violated gets new literals. On finite domains those are splits, of which there are finitely many. Where
//! a domain is infinite, a *lemma* says in linear terms what the constraint means for the present value of a factor or
//! an index, or for two variables or tasks that must be apart. Failing that, the search tries values for a while, and then gives
//! up.

use super::consequences::{Plane, envelope};
use super::network::Network;
use crate::model::{Function, Global, Interval, Meter, Metered, Reason, Sum, is_power_too_long, power};
use crate::num::Int;
use crate::propagators::Instance;
use crate::store::{IntVar, Lit, Propagated, Side};

/// The widest domain that is tried value by value. A wider one is halved.
const FEW_VALUES: i64 = 32;

/// Beyond this, a domain is not split where a lemma says the same for all values.
const MANY_VALUES: i64 = 1 << 10;

/// The values of unbounded variables that one question may try.
const MOST_GUESSES: usize = 500;

#[derive(Clone, Default)]
pub(super) struct Globals {
    /// The atoms that the linear tiers must keep too.
    pub atoms: Vec<Lit>,
    guesses: usize,
}

impl Globals {
    /// `None` if the hints satisfy all. Otherwise the network has changed.
    pub fn check(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<Option<Propagated>> {
        let violated = network.propagators.violated(&network.hints);
        meter.tick(network.propagators.globals.iter().map(|instance| instance.operands.len() as u64).sum())?;
        let Some(first) = violated.first() else { return Ok(None) };
        let is_wide = |instance: &Instance| {
            matches!(
                instance.global,
                Global::AllDifferent { .. } | Global::Graph(Function::Element) | Global::Disjunctive
            ) && instance.vars().any(|var| network.domains.size(var) > MANY_VALUES)
        };
        // A function's result follows from the rest. To split it would only count through its values.
        let inputs =
            |instance: &Instance| instance.operands.len() - usize::from(matches!(instance.global, Global::Graph(_)));
        let splittable = if violated.iter().any(is_wide) { &[] } else { &violated[..] };
        let vars = splittable.iter().flat_map(|instance| instance.vars().take(inputs(instance)));
        if vars.filter(|&var| split(network, var)).count() > 0 {
            return Ok(Some(Ok(())));
        }
        if let Global::Graph(Function::Power) = first.global {
            let [base, exponent] = [0, 1].map(|i| &network.hints[first.operands[i].var() as usize]);
            if is_power_too_long(base, exponent) {
                return Err(Reason::Incomplete);
            }
        }
        network.backtrack(network.domains.root);
        violated.iter().try_for_each(|instance| self.add_lemma(network, instance))?;
        meter.tick(64 * violated.len() as u64)?;
        Ok(Some(Ok(())))
    }

    /// At the root: gives the relaxation the planes that bound each product. They refute what propagation would only count
    /// through.
    pub fn bound_products(&mut self, network: &mut Network) {
        let factors = |instance: &Instance| match (&instance.global, &instance.operands[..]) {
            (Global::Graph(Function::Product), [a, b, product]) => Some([a, b, product].map(|view| view.var())),
            _ => None,
        };
        for vars in network.propagators.globals.iter().filter_map(factors).collect::<Vec<_>>() {
            let ([a, b, product], ranges) =
                (vars.map(Sum::var), [vars[0], vars[1]].map(|var| network.domains.range(var)));
            for Plane { sum: plane, corner: [p, q], is_below } in envelope([&a, &b], ranges, &product) {
                network.because_of_signs(vars, [&p, &q], is_below);
                let holds = self.is_natural(network, plane);
                network.add_clause([holds]);
            }
        }
    }

    /// The literal of `sum ≥ 0`.
    fn is_natural(&mut self, network: &mut Network, sum: Sum) -> Lit {
        let row = sum.row(&Interval::NATURALS, false);
        if row.terms.is_empty() {
            return Lit::constant(row.allows(&Int::ZERO));
        }
        let side = Side::of(network.variable_of(&row.terms), row.range.low.is_none());
        let bound = side.signed(row.range.side(side.is_upper()).cloned().unwrap_or_default());
        let lit = network.at_least(side, &bound);
        self.atoms.push(lit);
        lit
    }

    /// The two literals that make `sum = 0`.
    fn is_zero(&mut self, network: &mut Network, sum: Sum) -> [Lit; 2] {
        [Sum::default().minus(&sum), sum].map(|sum| self.is_natural(network, sum))
    }

    /// The two literals that give a variable its hint.
    fn has_hint(&mut self, network: &mut Network, var: IntVar) -> Metered<[Lit; 2]> {
        if network.domains.range(var).width().is_none() {
            if self.guesses >= MOST_GUESSES {
                return Err(Reason::Incomplete);
            }
            // Long ones count for more, since each guess can be the square of the last.
            self.guesses += 1 + network.hints[var as usize].bits() / 64;
        }
        let hint = Sum::number(network.hints[var as usize].clone());
        Ok(self.is_zero(network, Sum::var(var).minus(&hint)))
    }

    /// At the root: a power is convex, on the positive side if it is odd, so it lies above the lines through
    /// neighbouring values. That bounds a polynomial's roots, which no number of guesses does.
    fn add_secants(&mut self, network: &mut Network, [base, result]: [IntVar; 2], exponent: &Int, given: &[Lit]) {
        let (hint, is_odd) = (network.hints[base as usize].clone(), !Int::from(2).divides(exponent));
        let sign = Int::from(if is_odd && hint.is_negative() { -1 } else { 1 });
        let factors = [base, base, result];
        let [base, result] = [base, result].map(|var| Sum::default().plus(&sign, &Sum::var(var)));
        let side = is_odd.then(|| self.is_natural(network, base.clone()));
        for left in [&sign * &hint - 1, &sign * &hint].into_iter().filter(|left| !is_odd || !left.is_negative()) {
            let (Some(low), Some(high)) = (power(&left, exponent), power(&(&left + 1), exponent)) else { continue };
            network.because_of_signs(factors, [&left, &(&left + 1)], true);
            let rise = high - &low;
            let above = result.clone().plus(&-&rise, &base).minus(&Sum::number(low - rise * left));
            let above = self.is_natural(network, above);
            network.add_clause(given.iter().chain(&side).map(|&lit| !lit).chain([above]));
        }
    }

    /// At the root: adds clauses that the hints violate.
    fn add_lemma(&mut self, network: &mut Network, instance: &Instance) -> Metered<()> {
        let (vars, hint) = (instance.vars().collect::<Vec<_>>(), |var: IntVar| &network.hints[var as usize]);
        let values = instance.values(|var| Some(hint(var).clone())).unwrap_or_default();
        let operand = |place: usize| Sum { constant: instance.operands[place].offset.into(), ..Sum::var(vars[place]) };
        let result = operand(vars.len() - 1);
        let (given, zero) = match instance.global {
            Global::Graph(Function::Product) => {
                let width =
                    |var: IntVar| network.domains.range(var).width().map_or((true, hint(var).abs()), |w| (false, w));
                // Of two factors without bounds, the longer may be the one that has few values.
                let is_contrary = width(vars[0]).0 && width(vars[1]).0 && self.guesses % 8 == 7;
                let is_first = (width(vars[0]) <= width(vars[1])) != is_contrary;
                let (known, other) = if is_first { (vars[0], vars[1]) } else { (vars[1], vars[0]) };
                (vec![known], result.plus(&-hint(known), &Sum::var(other)))
            }
            Global::Graph(Function::Element) => {
                (vec![vars[0]], result.minus(&operand(1 + values[0].to_count() as usize)))
            }
            Global::Graph(function) if let Some(value) = function.apply(&values[..values.len() - 1]) => {
                (vars[..vars.len() - 1].to_vec(), result.minus(&Sum::number(value)))
            }
            Global::AllDifferent { .. } => {
                let mut sorted: Vec<usize> = (0..vars.len()).collect();
                sorted.sort_by_key(|&place| &values[place]);
                for pair in sorted.windows(2).filter(|pair| values[pair[0]] == values[pair[1]]) {
                    let difference = operand(pair[1]).minus(&operand(pair[0]));
                    let gaps = [1, -1].map(|sign| Sum::number(Int::from(-1)).plus(&sign.into(), &difference));
                    network.because_apart(instance, [pair[0], pair[1]], &gaps);
                    let equal = self.is_zero(network, Sum::default().minus(&difference));
                    network.add_clause(equal.map(|lit| !lit));
                }
                return Ok(());
            }
            Global::Disjunctive => {
                for (i, j) in instance.global.overlaps(&values) {
                    let ways = Global::ways_apart([i, j], operand);
                    network.because_apart(instance, [i, j], &ways);
                    let clause: Vec<Lit> = ways.into_iter().map(|way| self.is_natural(network, way)).collect();
                    network.add_clause(clause);
                }
                return Ok(());
            }
            _ => (vars.to_vec(), Sum::number(Int::ONE)),
        };
        let conditions = given.into_iter().map(|var| self.has_hint(network, var)).collect::<Metered<Vec<_>>>()?;
        match instance.global {
            Global::Graph(Function::Product | Function::Element) => {
                network.because_expanded(vars[vars.len() - 1], &zero)
            }
            _ => network.because_evaluated(instance),
        }
        for consequence in self.is_zero(network, zero) {
            network.add_clause(conditions.iter().flatten().map(|&lit| !lit).chain([consequence]));
        }
        match instance.global {
            Global::Graph(Function::Product) if vars[0] == vars[1] => {
                self.add_secants(network, [vars[0], vars[2]], &2.into(), &[])
            }
            // A proof has secants for squares alone.
            Global::Graph(Function::Power) if network.hints[vars[1] as usize] > 1 && network.tracer.is_none() => {
                let exponent = network.hints[vars[1] as usize].clone();
                self.add_secants(network, [vars[0], vars[2]], &exponent, &conditions[1]);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Makes a literal that splits a finite domain near the variable's hint. Returns whether there was one to split.
fn split(network: &mut Network, var: IntVar) -> bool {
    let (low, high) = (network.domains.low(var), network.domains.high(var));
    if low == high || !network.domains.is_bounded(var) {
        return false;
    }
    match network.near_hint(var).to_i64().filter(|_| (2..=FEW_VALUES).contains(&(high - low))) {
        Some(value) => {
            let lit = network.value_lit(var, value, true);
            network.order.phases[lit.var()] = true;
        }
        None => drop(network.bound_lit(Side::of(var, false), &Int::from(low + (high - low + 1) / 2), true)),
    }
    true
}
