//! Boolean gates as clauses (Tseitin, 1968), each made once, and the atoms that an assignment really depends on.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::Interval;
use crate::search::network::Network;
use crate::store::Lit;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    And,
    /// A condition, and the values if it is true and if it is false.
    Branch,
    /// Pairs of a guard and a value. At most one guard holds, and without one the gate is false.
    Select,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Gate(Kind, Arc<[Lit]>);

#[derive(Clone, Default)]
pub(crate) struct Circuit {
    /// By Boolean variable.
    gates: Vec<Option<Gate>>,
    outputs: FxHashMap<Gate, Lit>,
    made: Vec<Lit>,
    /// The clauses that must hold, each followed by [`Lit::FALSE`].
    required: Vec<Lit>,
}

impl Circuit {
    pub fn lengths(&self) -> [usize; 2] {
        [self.made.len(), self.required.len()]
    }

    pub fn truncate(&mut self, [made, required]: [usize; 2]) {
        for gate in self.made.drain(made..).filter_map(|lit| self.gates[lit.var()].take()) {
            self.outputs.remove(&gate);
        }
        self.required.truncate(required);
    }

    /// The output of a gate, and whether it is new and needs its clauses.
    fn output(&mut self, network: &mut Network, kind: Kind, inputs: &[Lit]) -> (Lit, bool) {
        let gate = Gate(kind, inputs.into());
        if let Some(&output) = self.outputs.get(&gate) {
            return (network.simplified(output), false);
        }
        let output = network.new_bool();
        self.outputs.insert(gate.clone(), output);
        self.note(output, gate);
        (output, true)
    }

    fn note(&mut self, output: Lit, gate: Gate) {
        self.gates.resize(self.gates.len().max(output.var() + 1), None);
        self.gates[output.var()] = Some(gate);
        self.made.push(output);
    }

    pub fn and(&mut self, network: &mut Network, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Vec<Lit> =
            lits.into_iter().map(|lit| network.simplified(lit)).filter(|&lit| lit != Lit::TRUE).collect();
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => Lit::TRUE,
            [only] | [only @ Lit::FALSE, ..] => only,
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => {
                let (output, is_new) = self.output(network, Kind::And, &lits);
                if is_new {
                    add_and(network, output, &lits);
                }
                output
            }
        }
    }

    pub fn or(&mut self, network: &mut Network, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(network, lits.into_iter().map(|lit| !lit))
    }

    pub fn branch(&mut self, network: &mut Network, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let [c, a, b] = [condition, then, otherwise].map(|lit| network.simplified(lit));
        let (c, a, b) = if c.is_negated() { (!c, b, a) } else { (c, a, b) };
        let given = |lit: Lit, truth: bool| if lit.var() == c.var() { Lit::constant((lit == c) == truth) } else { lit };
        match (given(a, true), given(b, false)) {
            _ if c == Lit::TRUE => a,
            (a, b) if a == b => a,
            (Lit::TRUE, b) => self.or(network, [c, b]),
            (Lit::FALSE, b) => self.and(network, [!c, b]),
            (a, Lit::TRUE) => self.or(network, [!c, a]),
            (a, Lit::FALSE) => self.and(network, [c, a]),
            (a, b) => {
                let flip = a.is_negated();
                let (a, b) = (a.negated_if(flip), b.negated_if(flip));
                let (output, is_new) = self.output(network, Kind::Branch, &[c, a, b]);
                if is_new {
                    add_branch(network, output, [c, a, b]);
                }
                output.negated_if(flip)
            }
        }
    }

    /// The value of the case whose guard holds, or false. No two guards may hold together.
    pub fn select(&mut self, network: &mut Network, mut cases: Vec<[Lit; 2]>) -> Lit {
        cases.iter_mut().flatten().for_each(|lit| *lit = network.simplified(*lit));
        cases.retain(|case| !case.contains(&Lit::FALSE));
        match cases[..] {
            [case] => self.and(network, case),
            [[guard, a], [other, b]] if guard == !other => self.branch(network, guard, a, b),
            _ if cases.iter().all(|case| case[1] == Lit::TRUE) => self.or(network, cases.iter().map(|case| case[0])),
            _ => {
                let (output, is_new) = self.output(network, Kind::Select, cases.as_flattened());
                if is_new {
                    for &[guard, value] in &cases {
                        network.add_clause([!guard, !value, output]);
                        network.add_clause([!guard, value, !output]);
                    }
                    for part in [0, 1] {
                        network.add_clause(cases.iter().map(|case| case[part]).chain([!output]));
                    }
                }
                output
            }
        }
    }

    /// Makes a clause hold.
    pub fn require(&mut self, network: &mut Network, lits: &[Lit]) {
        if !lits.iter().any(|&lit| network.domains.is_true(lit)) {
            let first = self.required.len();
            self.required.extend(lits.iter().filter(|&&lit| !network.domains.is_false(lit)));
            narrow_domain(network, &self.required[first..]);
            network.add_clause(self.required[first..].iter().copied());
            self.required.push(Lit::FALSE);
        }
    }

    /// Has each justification cover a literal, whose value somebody reads.
    pub fn expose(&mut self, lit: Lit) {
        if lit.var() > 0 {
            self.required.extend([lit, !lit, Lit::FALSE]);
        }
    }

    /// With all literals assigned: true atoms that make the required clauses and `assumptions` hold by themselves.
    pub fn justification(&self, network: &Network, assumptions: &[Lit]) -> Vec<Lit> {
        let domains = &network.domains;
        let (mut needed, mut pending, mut atoms) = (Vec::<bool>::new(), assumptions.to_vec(), Vec::new());
        let true_form = |lit: Lit| lit.negated_if(domains.is_false(lit));
        pending.extend(network.atoms.indicated().map(true_form));
        let mut clauses = self.required.split(|&lit| lit == Lit::FALSE);
        loop {
            // One that is needed anyway costs nothing. Otherwise the oldest is the most likely to be there for a
            // reason.
            let cheapest = |lits: &mut dyn Iterator<Item = Lit>, needed: &[bool]| {
                let price = |lit: &Lit| (needed.get(lit.var()) != Some(&true), domains.position(*lit));
                lits.filter(|&lit| domains.is_true(lit)).min_by_key(price)
            };
            let Some(lit) = pending.pop() else {
                let Some(clause) = clauses.next() else { return atoms };
                pending.extend(cheapest(&mut clause.iter().copied(), &needed));
                continue;
            };
            needed.resize(needed.len().max(lit.var() + 1), false);
            if std::mem::replace(&mut needed[lit.var()], true) {
                continue;
            }
            let gate = self.gates.get(lit.var()).and_then(Option::as_ref);
            if gate.is_none() || network.atoms.indicator(lit).is_some() {
                atoms.push(lit);
            }
            match gate {
                None => {}
                Some(Gate(Kind::And, inputs)) if lit.is_negated() => {
                    pending.extend(cheapest(&mut inputs.iter().map(|&input| !input), &needed));
                }
                Some(Gate(Kind::And, inputs)) => pending.extend_from_slice(inputs),
                Some(Gate(Kind::Branch, inputs)) => {
                    pending.extend([inputs[0], inputs[1 + usize::from(domains.is_false(inputs[0]))]].map(true_form));
                }
                Some(Gate(Kind::Select, inputs)) => match inputs.chunks(2).find(|case| domains.is_true(case[0])) {
                    Some(case) => pending.extend(case.iter().copied().map(true_form)),
                    None => pending.extend(inputs.iter().step_by(2).map(|&guard| !guard)),
                },
            }
        }
    }
}

/// Gates whose outputs are given: new literals, or constants.
#[cfg(feature = "text")]
impl Circuit {
    pub fn define_and(&mut self, network: &mut Network, output: Lit, inputs: &[Lit]) {
        match output {
            Lit::TRUE => inputs.iter().for_each(|&input| self.require(network, &[input])),
            Lit::FALSE => self.require(network, &inputs.iter().map(|&input| !input).collect::<Vec<Lit>>()),
            _ => {
                self.note(output, Gate(Kind::And, inputs.into()));
                add_and(network, output, inputs);
            }
        }
    }

    /// The caller adds the clauses. Guards and values take turns in `cases`.
    pub fn note_select(&mut self, output: Lit, cases: Arc<[Lit]>) {
        self.note(output, Gate(Kind::Select, cases));
    }

    pub fn define_branch(&mut self, network: &mut Network, output: Lit, inputs: [Lit; 3]) {
        let [condition, then, otherwise] = inputs;
        if output.var() == 0 {
            self.require(network, &[!condition, then.negated_if(output.is_negated())]);
            self.require(network, &[condition, otherwise.negated_if(output.is_negated())]);
        } else {
            self.note(output, Gate(Kind::Branch, inputs.into()));
            add_branch(network, output, inputs);
        }
    }
}

fn add_and(network: &mut Network, output: Lit, inputs: &[Lit]) {
    inputs.iter().for_each(|&input| network.add_clause([!output, input]));
    network.add_clause(inputs.iter().map(|&input| !input).chain([output]));
}

fn add_branch(network: &mut Network, output: Lit, [c, a, b]: [Lit; 3]) {
    for (output, a, b) in [(output, a, b), (!output, !a, !b)] {
        // The last is implied, and lets equal branches propagate.
        [[!c, !a, output], [c, !b, output], [!a, !b, output]].into_iter().for_each(|clause| network.add_clause(clause));
    }
}

/// A clause whose literals all speak of one variable, such as `x = 0 or x = 1`, leaves it the union of their ranges.
fn narrow_domain(network: &mut Network, lits: &[Lit]) {
    let subject = lits.first().and_then(|&lit| network.atoms.subject(lit));
    let Some(var) = subject.filter(|_| lits.len() > 1 && lits.iter().all(|&lit| network.atoms.subject(lit) == subject))
    else {
        return;
    };
    let range = |lit: &Lit| {
        let (_, range) = network.atoms.claims(*lit).next().unwrap_or_default();
        if lit.is_negated() { range.complement().unwrap_or(Interval::ALL) } else { range }
    };
    let ranges = lits.iter().map(range).collect();
    network.restrict_to_union(var, ranges);
}
