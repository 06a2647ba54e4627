//! What the variables of a statement have become in the network, by scope. Each part is made when it is first needed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::nests::Nest;
use crate::model::{Interval, Sum};
use crate::num::Int;
use crate::search::encoding::Circuit;
use crate::search::network::Network;
use crate::statement::{Claim, Definition, Name};
use crate::store::{IntVar, Lit};

pub(super) struct Image {
    pub definition: Arc<Definition>,
    pub lit: Option<Lit>,
    /// A structural variable of the same name.
    pub int: Option<IntVar>,
    pub substitute: Option<Arc<Substitute>>,
    /// For an if-then-else term: a range that the checker knows it to lie in.
    pub range: Option<Box<Interval>>,
    pub nest: Option<Arc<Nest>>,
    /// How often definitions have named it, popped ones too.
    pub uses: u8,
}

/// A sum of the network that takes the place of a variable in rows.
pub(super) struct Substitute {
    pub sum: Sum,
    /// The proof's variable for the stated one less this sum. The checker knows it to be 0.
    pub excess: Name,
}

/// What a pop undoes.
enum Made {
    Comparison(Claim),
    ClauseRow,
    Lit(u32),
    Int(u32),
    Substitute(u32),
    Nest(u32),
}

#[derive(Default)]
pub(super) struct Images {
    pub circuit: Circuit,
    pub vars: Vec<Image>,
    /// By claim on a sum or an if-then-else term. None is negated.
    pub comparisons: FxHashMap<Claim, Lit>,
    /// The rows that the network has as clauses alone, each as a range of its slack.
    pub clause_rows: Vec<(IntVar, Interval)>,
    made: Vec<Made>,
    scopes: Vec<(usize, usize, [usize; 2])>,
}

impl Images {
    pub fn push(&mut self) {
        self.scopes.push((self.vars.len(), self.made.len(), self.circuit.lengths()));
    }

    pub fn pop(&mut self) {
        let Some((vars, made, circuit)) = self.scopes.pop() else { return };
        for made in self.made.drain(made..) {
            match made {
                Made::Comparison(claim) => drop(self.comparisons.remove(&claim)),
                Made::ClauseRow => drop(self.clause_rows.pop()),
                Made::Lit(var) => self.vars[var as usize].lit = None,
                Made::Int(var) => self.vars[var as usize].int = None,
                Made::Substitute(var) => self.vars[var as usize].substitute = None,
                Made::Nest(var) => self.vars[var as usize].nest = None,
            }
        }
        self.vars.truncate(vars);
        self.circuit.truncate(circuit);
    }

    pub fn add(&mut self, definition: Arc<Definition>) {
        let operands = definition.operands.iter().flat_map(|operand| &operand.terms).map(|term| term.0);
        for var in operands.chain(definition.conditions.iter().map(|claim| claim.var)) {
            let uses = &mut self.vars[var as usize].uses;
            *uses = uses.saturating_add(1);
        }
        self.vars.push(Image { definition, lit: None, int: None, substitute: None, range: None, nest: None, uses: 0 });
    }

    pub fn set_nest(&mut self, var: u32, nest: Arc<Nest>) {
        self.vars[var as usize].nest = Some(nest);
        self.made.push(Made::Nest(var));
    }

    pub fn set_comparison(&mut self, claim: Claim, lit: Lit) {
        self.comparisons.insert(claim.clone(), lit);
        self.made.push(Made::Comparison(claim));
    }

    pub fn add_clause_row(&mut self, slack: IntVar, range: Interval) {
        self.clause_rows.push((slack, range));
        self.made.push(Made::ClauseRow);
    }

    pub fn set_lit(&mut self, var: u32, lit: Lit) {
        self.vars[var as usize].lit = Some(lit);
        self.made.push(Made::Lit(var));
    }

    pub fn set_int(&mut self, var: u32, int: IntVar) {
        self.vars[var as usize].int = Some(int);
        self.made.push(Made::Int(var));
    }

    pub fn set_substitute(&mut self, var: u32, substitute: Substitute) {
        self.vars[var as usize].substitute = Some(Arc::new(substitute));
        self.made.push(Made::Substitute(var));
    }

    /// At the root: gives a declared variable a value.
    pub fn fix(&self, var: u32, value: &Int, network: &mut Network) {
        match self.vars[var as usize] {
            Image { lit: Some(lit), .. } => network.add_clause([lit.negated_if(value.is_zero())]),
            Image { int: Some(int), .. } => network.restrict(int, &Interval::point(value.clone())),
            Image { substitute: Some(ref substitute), .. } => {
                let row = substitute.sum.clone().row(&Interval::point(value.clone()), false);
                let slack = network.variable_of(&row.terms);
                network.restrict(slack, &row.range);
            }
            _ => {}
        }
    }

    /// The value of a declared variable in the network's last solution.
    pub fn value(&self, var: u32, network: &Network) -> Int {
        match self.vars[var as usize] {
            Image { lit: Some(lit), .. } => match network.simplified(lit) {
                constant @ (Lit::TRUE | Lit::FALSE) => u8::from(constant == Lit::TRUE).into(),
                _ => u8::from(network.truth_in_solution(lit)).into(),
            },
            Image { int: Some(int), .. } => network.hints[int as usize].clone(),
            Image { substitute: Some(ref substitute), .. } => substitute.sum.value(&network.hints),
            _ => Int::ZERO,
        }
    }
}
