//! Quantifier elimination: the truth of "for some", as a formula of the store.
//!
//! The quantifier first moves inwards, over disjunctions and past what does not have its variables. Each part that is left
//! goes into a store of its own, where any term without bound variables is just a variable. The projection of that store
//! comes back as a union of cases. Inner quantifiers go first, as they are posted there.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lowering::Lowering;
use super::memo::Lowered;
use super::state::State;
use crate::model::{
    Binder, Constraint, Edge, Error, Fold, Form, Interval, Kind, Node, Operator, Reason, Relation, Row, Sum, Var,
    merge_terms, nodes_of,
};
use crate::num::Int;
use crate::sets::{Atom, Case, terse_cases};
use crate::store::Formula;

/// How often a quantifier is distributed over a disjunction within a conjunction within a disjunction, and so on.
const MOST_ALTERNATIONS: u32 = 8;

/// The store of one part, and what its shown variables stand for outside.
#[derive(Clone, Default)]
struct Part {
    state: State,
    positions: FxHashMap<Var, u32>,
    images: BTreeMap<u32, Sum>,
}

impl Part {
    fn show(&mut self, kind: Kind, image: Sum) -> u32 {
        let position = self.state.hidden_var_of(kind);
        self.images.insert(position, image);
        position
    }

    fn show_truth(&mut self, formula: Formula, outer: &mut State) -> Formula {
        if formula.gate().is_none() {
            return formula;
        }
        let bit = self.show(Kind::Boolean, outer.pick(formula, Sum::number(Int::ONE), Sum::default()));
        self.state.atom(Sum::var(bit), &Relation::Within(Interval::from(Int::ONE)))
    }
}

/// The parts of a conjunction, and of those within it.
fn conjuncts(root: &Edge) -> Vec<Edge> {
    let (mut pending, mut seen, mut parts) = (vec![root], FxHashSet::default(), Vec::new());
    while let Some(edge) = pending.pop() {
        match edge.node.operator {
            _ if !seen.insert((Arc::as_ptr(&edge.node), edge.negated)) => {}
            Operator::All if !edge.negated => pending.extend(edge.node.conditions.iter().rev()),
            _ => parts.push(edge.clone()),
        }
    }
    parts
}

fn opposite(edge: &Edge) -> Edge {
    Edge { node: edge.node.clone(), negated: !edge.negated }
}

/// Groups that share no bound variable. A conjunct without any is alone, and its flag is not set.
fn components(conjuncts: Vec<Edge>, vars: &[Var]) -> Vec<(bool, Vec<Edge>)> {
    fn leader(leaders: &mut [usize], mut member: usize) -> usize {
        while leaders[member] != member {
            leaders[member] = leaders[leaders[member]];
            member = leaders[member];
        }
        member
    }
    let mut leaders: Vec<usize> = (0..vars.len()).collect();
    let mut members: FxHashMap<*const Node, usize> = FxHashMap::default();
    for node in nodes_of(conjuncts.iter().map(|edge| &edge.node), |_| false) {
        let own = node.own_variables().filter_map(|var| vars.binary_search(&var).ok());
        let linked: Vec<usize> =
            own.chain(node.children().filter_map(|child| members.get(&Arc::as_ptr(child)).copied())).collect();
        for pair in linked.windows(2) {
            let [a, b] = [pair[0], pair[1]].map(|member| leader(&mut leaders, member));
            leaders[a] = b;
        }
        members.extend(linked.first().map(|&member| (Arc::as_ptr(node), member)));
    }
    let (mut groups, mut bound) = (Vec::new(), BTreeMap::<usize, Vec<Edge>>::new());
    for edge in conjuncts {
        match members.get(&Arc::as_ptr(&edge.node)) {
            Some(&member) => bound.entry(leader(&mut leaders, member)).or_default().push(edge),
            None => groups.push((false, vec![edge])),
        }
    }
    groups.extend(bound.into_values().map(|edges| (true, edges)));
    groups
}

impl Lowering<'_, '_> {
    pub(super) fn eliminate(&mut self, binder: &Binder) -> Result<Formula, Error> {
        self.meter.enter("eliminating a quantifier");
        self.state.has_eliminated = true;
        self.distribute(&binder.vars, &binder.body.clone().into_edge(), MOST_ALTERNATIONS)
    }

    fn distribute(&mut self, vars: &[Var], body: &Edge, alternations: u32) -> Result<Formula, Error> {
        let mut parts = Vec::new();
        for (is_bound, group) in components(conjuncts(body), vars) {
            parts.push(match &group[..] {
                [free] if !is_bound => self.fold(&free.node)?.formula().negated_if(free.negated),
                [choice] if matches!(choice.node.operator, Operator::All) && alternations > 0 => {
                    let failures = conjuncts(&opposite(choice)).into_iter().map(|failure| {
                        self.distribute(vars, &opposite(&failure), alternations - 1).map(|formula| !formula)
                    });
                    let failures = failures.collect::<Result<_, _>>()?;
                    !self.state.engine.formulas.and(failures)
                }
                _ => self.project(vars, &group)?,
            });
        }
        Ok(self.state.engine.formulas.and(parts))
    }

    /// A store with the variables of some conjuncts, in which their terms without bound variables have been translated.
    fn part(&mut self, vars: &[Var], conjuncts: &[Edge]) -> Result<Part, Error> {
        let (mut part, mut seen) = (Part::default(), FxHashSet::default());
        let (mut bound, mut nodes) = (FxHashSet::default(), Vec::new());
        for node in nodes_of(conjuncts.iter().map(|edge| &edge.node), |_| false) {
            self.meter.tick(8)?;
            if node.own_variables().any(|var| vars.binary_search(&var).is_ok())
                || node.children().any(|child| bound.contains(&Arc::as_ptr(child)))
            {
                bound.insert(Arc::as_ptr(node));
                nodes.push(node);
            }
        }
        let children = nodes.iter().flat_map(|node| node.children());
        let is_new = |child: &&Arc<Node>| !bound.contains(&Arc::as_ptr(child)) && seen.insert(Arc::as_ptr(child));
        let is_row = |node: &&Arc<Node>| {
            matches!(node.operator, Operator::Compare(Relation::Within(_) | Relation::Outside(_)))
                && node.children().next().is_none()
        };
        let (rows, terms): (Vec<_>, Vec<_>) = children.filter(is_new).partition(is_row);
        let mut all: Vec<Var> = nodes.iter().chain(&rows).flat_map(|node| node.own_variables()).collect();
        all.sort_unstable_by_key(|var| (vars.binary_search(var).is_ok(), *var));
        all.dedup();
        for var in all {
            let position = match vars.binary_search(&var) {
                Ok(_) => part.state.hidden_var_of(var.kind()),
                Err(_) => part.show(var.kind(), Sum::var(self.position(var)?)),
            };
            part.positions.insert(var, position);
        }
        for node in terms {
            let stand_in = match self.fold(node)? {
                Lowered::Formula(formula) => Lowered::Formula(part.show_truth(formula, self.state)),
                Lowered::Sum(sum, defined) => {
                    let value = if sum.terms.is_empty() { sum } else { Sum::var(part.show(Kind::Integer, sum)) };
                    Lowered::Sum(value, part.show_truth(defined, self.state))
                }
            };
            part.state.memo.keep_node(node, stand_in);
        }
        Ok(part)
    }

    fn project(&mut self, vars: &[Var], conjuncts: &[Edge]) -> Result<Formula, Error> {
        let mut part = self.part(vars, conjuncts)?;
        let body = Constraint::all(conjuncts.iter().map(|edge| Constraint(Form::Shared(edge.clone()))));
        match self.union(part.clone(), &body) {
            Err(Error::Exhausted(Reason::Incomplete)) => {}
            formula => return formula,
        }
        // Something is not linear, so the free variables need their bounds.
        self.state.engine.tiers.propagate(true, self.meter)?;
        let mut limits = Vec::new();
        for (&position, image) in &part.images {
            let range = self.state.engine.tiers.store.range_of(&image.terms).shifted(&image.constant);
            if range != Interval::ALL {
                limits.push(self.state.atom(image.clone(), &Relation::Within(range.clone())));
                part.state.engine.tiers.post(Row::bound(position, range));
            }
        }
        let (is_within, cases) = (self.state.engine.formulas.and(limits), self.union(part, &body)?);
        // No solution is beyond them. But a conflict must also blame what sets them, so there nothing is claimed.
        let open = Sum::var(self.state.hidden_var_of(Kind::Boolean));
        let open = self.state.atom(open, &Relation::Within(Interval::from(Int::ONE)));
        self.state.is_rewritten = true;
        let beyond = self.state.both(!is_within, open);
        let inside = self.state.both(is_within, cases);
        Ok(!self.state.both(!inside, !beyond))
    }

    fn union(&mut self, Part { mut state, positions, images }: Part, body: &Constraint) -> Result<Formula, Error> {
        let mut inner = Lowering::new(&mut state, self.meter);
        inner.witnesses = positions;
        inner.post(body)?;
        let shown = state.marked(&images.keys().copied().collect::<Vec<_>>());
        let cases: Vec<Case> = terse_cases(&mut state.engine, &shown, self.meter)?;
        let (mut failures, mut known) = (Vec::new(), FxHashMap::default());
        for case in &cases {
            self.meter.tick(8 * case.len() as u64)?;
            let atoms = case.iter().map(|atom| *known.entry(atom).or_insert_with(|| self.state.image(atom, &images)));
            let atoms = atoms.collect();
            failures.push(!self.state.engine.formulas.and(atoms));
        }
        Ok(!self.state.engine.formulas.and(failures))
    }
}

impl State {
    fn image(&mut self, Atom { row, modulus }: &Atom, images: &BTreeMap<u32, Sum>) -> Formula {
        let mut sum = Sum::default();
        row.terms.iter().for_each(|(var, a)| sum.append(a, &images[var]));
        merge_terms(&mut sum.terms);
        match (&row.range.low, &row.range.high) {
            (Some(low), Some(high)) if !modulus.is_zero() => {
                let remainder = self.divide_by_number(&sum, modulus).1;
                self.atom(remainder, &Relation::residues(low, high, modulus))
            }
            _ if row.outside => self.atom(sum, &Relation::Outside(row.range.clone())),
            _ => self.atom(sum, &Relation::Within(row.range.clone())),
        }
    }
}
