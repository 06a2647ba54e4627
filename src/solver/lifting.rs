//! From the store's rows and formulas back to terms: what was posted, without what has been derived or learned.
//!
//! So a solver keeps nothing for the sake of being saved. A variable that stands for an operation becomes that again. Any
//! other without a handle is bound by a quantifier if one constraint alone has it, and else is *hidden*.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::state::State;
use super::store::Solver;
use crate::model::{
    Constraint, Expr, Form, Function, Global, Kind, Node, Operator, Relation, Root, Rounding, Row, Sum, Var, nodes_of,
};
use crate::num::Int;
use crate::search::Start;
use crate::store::{Definition, Formula, Gate, Origin, Store};

/// What was done between two checkpoints.
#[derive(Default)]
pub(crate) struct Layer<'a> {
    pub vars: Vec<(Var, Option<&'a str>)>,
    pub constraints: Vec<Constraint>,
    pub released: Vec<Var>,
}

pub(crate) struct Contents<'a> {
    pub layers: Vec<Layer<'a>>,
    pub hidden: Vec<Var>,
}

struct Lifting<'a> {
    state: &'a State,
    store: &'a Store,
    /// By position: a variable for it, what it stands for if that is something else, and how often it is read.
    vars: Vec<Var>,
    meanings: Vec<Option<Expr>>,
    reads: Vec<u32>,
    /// Whether it has a handle, or gets one again with a pop.
    is_named: Vec<bool>,
    /// The divisions by numbers that have not been lifted, the oldest last.
    quotients: Vec<(&'a (Sum, Int), u32)>,
    gates: Vec<Constraint>,
}

impl<'a> Lifting<'a> {
    fn new(state: &'a State) -> Lifting<'a> {
        let (store, count) = (&state.engine.tiers.store, state.engine.tiers.store.vars.len());
        let kind = |place: usize| match (store.vars[place].boolean, store.vars[place].natural) {
            (true, _) => Kind::Boolean,
            (_, true) => Kind::Natural,
            _ => Kind::Integer,
        };
        let (mut vars, mut is_named): (Vec<Var>, _) =
            ((0..count).map(|place| Var::bound(kind(place))).collect(), vec![false; count]);
        for (var, position) in state.handles.iter().chain(state.handles.released().map(|entry| (entry.0, entry.1))) {
            (vars[position as usize], is_named[position as usize]) = (var, true);
        }
        let mut reads = vec![0; count];
        let posted =
            store.posted.iter().enumerate().filter(|row| state.engine.ledger.origin_of_row(row.0) != Origin::Derived);
        let in_gates = state.engine.formulas.gates.iter().flat_map(|gate| gate.vars().chain(gate.defined()));
        posted.flat_map(|row| &row.1.terms).map(|term| term.0).chain(in_gates).for_each(|var| reads[var as usize] += 1);
        let mut quotients: Vec<_> = state.memo.quotients().collect();
        quotients.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.1));
        Lifting { state, store, vars, meanings: vec![None; count], reads, is_named, quotients, gates: Vec::new() }
    }

    fn expr(&self, terms: &[(u32, Int)], constant: &Int) -> Expr {
        let mut expr = Expr::from(constant);
        for (var, a) in terms {
            match &self.meanings[*var as usize] {
                Some(meaning) => expr += meaning.clone() * a,
                None => expr.terms.push((self.vars[*var as usize], a.clone())),
            }
        }
        expr
    }

    fn exprs(&self, sums: &[Sum]) -> Vec<Expr> {
        sums.iter().map(|sum| self.expr(&sum.terms, &sum.constant)).collect()
    }

    fn formula(&self, formula: Formula) -> Constraint {
        let plain = formula.gate().map_or(true.into(), |gate| self.gates[gate].clone());
        if formula.is_negated() { !plain } else { plain }
    }

    fn row(&self, row: &Row) -> Constraint {
        let is_multiplier = |var: usize| self.reads[var] == 1 && !self.is_named[var] && !self.store.vars[var].natural;
        if let (Some(value), Some(((last, modulus), others))) = (row.equation(), row.terms.split_last())
            && is_multiplier(*last as usize)
            && self.meanings[*last as usize].is_none()
        {
            return self.expr(others, &Int::ZERO).congruent(value, modulus);
        }
        self.atom(row)
    }

    fn atom(&self, row: &Row) -> Constraint {
        let relation = if row.outside { Relation::Outside } else { Relation::Within };
        match row.terms.is_empty() {
            true => row.allows(&Int::ZERO).into(),
            false => Constraint(Form::Comparison(self.expr(&row.terms, &Int::ZERO), relation(row.range.clone()))),
        }
    }

    fn lift_quotients(&mut self, up_to: u32) {
        while let Some(((dividend, divisor), var)) = self.quotients.pop_if(|entry| entry.1 <= up_to) {
            let dividend = self.expr(&dividend.terms, &dividend.constant);
            self.meanings[var as usize] = Some(dividend.clone().div_floor(divisor));
            self.meanings[var as usize + 1] = Some(dividend.mod_floor(divisor));
        }
    }

    fn definition(&self, var: u32) -> Option<&'a Definition> {
        let formulas = &self.state.engine.formulas;
        let Gate::Define(_, definition) = &*formulas.gates[formulas.definition_of(var)?] else { return None };
        Some(definition)
    }

    /// The operand that a harmless one stands in for. Each comparison of the result says by itself that it has a value, so
    /// the guard can go. In a store that has been rewritten, it cannot be told from the user's own.
    fn unguarded(&self, operand: &'a Sum, harmless: i64) -> &'a Sum {
        let is_harmless = |sum: &Sum| sum.as_number().is_some_and(|number| *number == harmless);
        match (&operand.terms[..], self.state.is_rewritten) {
            ([(var, _)], false) if *operand == Sum::var(*var) => match self.definition(*var) {
                Some(Definition::Pick(_, [real, other] | [other, real])) if is_harmless(other) => real,
                _ => operand,
            },
            _ => operand,
        }
    }

    fn application(&self, var: u32, function: Function, operands: &'a [Sum]) -> Expr {
        let mut sums: Vec<&Sum> = operands.iter().collect();
        let (operator, guard) = match function {
            Function::Element => (Operator::Apply(function), Some((0, 0))),
            Function::Power => (Operator::Apply(function), Some((1, 0))),
            Function::HighestOne | Function::CountOnes => (Operator::Apply(function), Some((0, 1))),
            Function::Remainder(rounding) => (Operator::Remainder(rounding), Some((1, 1))),
            Function::Quotient => match self.definition(var - 1).filter(|_| !self.state.is_rewritten) {
                Some(Definition::Apply(Function::Remainder(rounding), division)) => {
                    sums[0] = &division[0];
                    (Operator::Quotient(*rounding), Some((1, 1)))
                }
                _ => (Operator::Quotient(Rounding::Down), None),
            },
            _ => (Operator::Apply(function), None),
        };
        if let Some((place, harmless)) = guard {
            sums[place] = self.unguarded(sums[place], harmless);
        }
        Expr::of(Node::new(
            operator,
            Vec::new(),
            sums.into_iter().map(|sum| self.expr(&sum.terms, &sum.constant)).collect(),
        ))
    }

    fn lift_gate(&mut self, gate: &'a Gate) {
        self.lift_quotients(gate.vars().max().unwrap_or(0));
        let constraint = match gate {
            Gate::Atom(row) => self.atom(row).shared(),
            Gate::And(parts) => Constraint::all(parts.iter().map(|&part| self.formula(part))),
            Gate::Iff(a, b) => self.formula(*a).iff(self.formula(*b)),
            Gate::Branch(test, a, b) => {
                Constraint::if_then_else(self.formula(*test), self.formula(*a), self.formula(*b))
            }
            Gate::Global(Global::Truth(inner), operands) => {
                let (operands, truth) = operands.split_at(operands.len() - 1);
                let holds = Constraint::of_global((**inner).clone(), self.exprs(operands));
                self.exprs(truth).remove(0).equals(holds.indicator())
            }
            Gate::Global(global, operands) => Constraint::of_global(global.clone(), self.exprs(operands)),
            Gate::Define(var, definition) => {
                self.meanings[*var as usize] = Some(match definition {
                    Definition::Apply(function, operands) => self.application(*var, *function, operands),
                    Definition::Pick(test, branches) => {
                        let [then, otherwise] = branches.each_ref().map(|sum| self.expr(&sum.terms, &sum.constant));
                        Expr::if_then_else(self.formula(*test), then, otherwise)
                    }
                });
                true.into()
            }
        };
        self.gates.push(constraint);
    }

    /// Whether a declaration or an operation says what a defining row does.
    fn is_implicit(&self, row: &Row) -> bool {
        let is_bit = |var: usize| self.store.vars[var].boolean && row.allows(&Int::ZERO) && row.allows(&Int::ONE);
        let Some(last) = row.terms.last().map(|term| term.0 as usize) else { return false };
        row.terms.len() == 1 && is_bit(last) || self.meanings[last].is_some() && self.definition(last as u32).is_none()
    }

    /// One for each of the user's, and one for what reclaiming has left of others.
    fn constraints(&self, start: Start, end: Start) -> Vec<Constraint> {
        let (engine, mut from) = (&self.state.engine, start.extent);
        let (mut constraints, mut rest) = (Vec::new(), Vec::new());
        for &(to, origin) in engine.ledger.runs[start.runs..end.runs].iter().chain([&(end.extent, Origin::Granted)]) {
            let mut parts = Vec::new();
            for position in from.rows..to.rows {
                let row = &*self.store.posted[position];
                match engine.ledger.origin_of_row(position) {
                    Origin::Derived => {}
                    Origin::Definition => rest.extend((!self.is_implicit(row)).then(|| self.row(row))),
                    _ => parts.push(row),
                }
            }
            parts.dedup_by(|a, b| (&a.terms, &a.range, a.outside) == (&b.terms, &b.range, b.outside));
            let formulas =
                engine.formulas.required[from.required..to.required].iter().map(|&formula| self.formula(formula));
            let mut parts: Vec<Constraint> = parts.into_iter().map(|row| self.row(row)).chain(formulas).collect();
            match origin {
                Origin::Constraint(_) if parts.len() == 1 => constraints.append(&mut parts),
                Origin::Constraint(_) => constraints.push(Constraint::all(parts)),
                _ => rest.append(&mut parts),
            }
            from = to;
        }
        constraints.extend((!rest.is_empty()).then(|| Constraint::all(rest)));
        constraints
    }
}

/// The first and the last of some constraints that have each variable that is `wanted`.
fn readers<'a>(
    constraints: impl Iterator<Item = &'a Constraint> + Clone,
    wanted: impl Fn(Var) -> bool,
) -> FxHashMap<Var, [usize; 2]> {
    let (mut of_vars, mut of_nodes) = (FxHashMap::default(), FxHashMap::default());
    let widen = |known: &mut [usize; 2], [first, last]: [usize; 2]| *known = [known[0].min(first), known[1].max(last)];
    for (place, root) in constraints.clone().map(Root::of).enumerate() {
        root.own_variables()
            .filter(|&var| wanted(var))
            .for_each(|var| widen(of_vars.entry(var).or_insert([place; 2]), [place; 2]));
        root.children().for_each(|node| widen(of_nodes.entry(Arc::as_ptr(node)).or_insert([place; 2]), [place; 2]));
    }
    for node in
        nodes_of(constraints.flat_map(|constraint| Root::of(constraint).children()), |_| false).into_iter().rev()
    {
        let span = of_nodes[&Arc::as_ptr(node)];
        node.own_variables().filter(|&var| wanted(var)).for_each(|var| widen(of_vars.entry(var).or_insert(span), span));
        node.children().for_each(|child| widen(of_nodes.entry(Arc::as_ptr(child)).or_insert(span), span));
    }
    of_vars
}

impl Solver {
    pub(crate) fn contents(&self) -> Contents<'_> {
        let (state, engine) = (&*self.state, &self.state.engine);
        let mut lifting = Lifting::new(state);
        engine.formulas.gates.iter().for_each(|gate| lifting.lift_gate(gate));
        lifting.lift_quotients(u32::MAX);
        let end = Start {
            vars: lifting.vars.len() as u32,
            extent: engine.extent(),
            runs: engine.ledger.runs.len(),
            ..Start::default()
        };
        let opened = state.scopes.iter().map(|scope| engine.start_of(scope.mark.engine));
        let starts: Vec<Start> = [Start::default()].into_iter().chain(opened).chain([end]).collect();
        let layer = |ends: &[Start]| Layer { constraints: lifting.constraints(ends[0], ends[1]), ..Layer::default() };
        let mut layers: Vec<Layer> = starts.windows(2).map(layer).collect();

        let places: Vec<(usize, usize)> = layers
            .iter()
            .enumerate()
            .flat_map(|(depth, layer)| (0..layer.constraints.len()).map(move |i| (depth, i)))
            .collect();
        let readers = readers(layers.iter().flat_map(|layer| &layer.constraints), |var| !self.has(var));
        let (mut hidden, mut names) = (Vec::new(), FxHashMap::default());
        for (count, (var, _, name)) in state.handles.released().enumerate() {
            let depth = state.scopes.partition_point(|scope| scope.mark.releases <= count);
            // A shared term can carry it into a later scope, where no text can name it.
            let is_read_later = readers.get(&var).is_some_and(|span| places[span[1]].0 > depth);
            if is_read_later { &mut hidden } else { &mut layers[depth].released }.push(var);
            names.insert(var, name);
        }
        let mut bound: FxHashMap<usize, Vec<Var>> = FxHashMap::default();
        for (position, (&var, &is_named)) in (0..).zip(lifting.vars.iter().zip(&lifting.is_named)) {
            let vars = &mut layers[starts.partition_point(|start| start.vars <= position) - 1].vars;
            match readers.get(&var) {
                _ if is_named => vars.push((var, self.name(var).or_else(|| *names.get(&var)?))),
                None => {}
                Some(&[first, last]) if first == last => bound.entry(first).or_default().push(var),
                Some(_) => {
                    vars.push((var, None));
                    hidden.push(var);
                }
            }
        }
        for (place, vars) in bound {
            let constraint = &mut layers[places[place].0].constraints[places[place].1];
            *constraint = Constraint::exists(vars, constraint.clone());
        }
        Contents { layers, hidden }
    }
}
