//! Drops the parts of a draft that have free variables only, once they are known to have a solution.
//!
//! A part that has none makes the whole store have none, so it stays; and so does one that takes too long to decide.

use std::collections::BTreeMap;

use super::draft::Draft;
use super::loading::Loading;
use crate::model::{Meter, Metered, Reason};
use crate::search::Engine;
use crate::store::{Input, Scope};

/// The steps that deciding a part may take, and those added for each of its variables, rows and gates.
const PATIENCE: u64 = 20_000;
const PATIENCE_EACH: u64 = 2000;

/// Disjoint sets of the scope's variables and gates. The set of node 0 has all that must stay.
struct Links<'a> {
    draft: &'a Draft,
    parents: Vec<usize>,
}

impl Links<'_> {
    fn node(&self, input: Input) -> usize {
        let (vars, gates) = (self.draft.is_free.positions(), self.draft.gates.positions());
        match input {
            Input::Var(var) if self.draft.is_free.has(var as usize) => 1 + var as usize - vars.start,
            Input::Gate(gate) if gates.contains(&gate) => 1 + vars.len() + gate - gates.start,
            _ => 0,
        }
    }

    fn root(&mut self, input: Input) -> usize {
        let mut node = self.node(input);
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    fn join(&mut self, first: Input, others: impl Iterator<Item = Input>) {
        for other in others {
            let (a, b) = (self.root(first), self.root(other));
            self.parents[a.max(b)] = a.min(b);
        }
    }
}

/// Positions in the draft.
#[derive(Default)]
struct Part {
    gates: Vec<usize>,
    rows: Vec<usize>,
    required: Vec<usize>,
}

fn unlinked_parts(draft: &Draft) -> impl Iterator<Item = Part> + use<> {
    let nodes = 1 + draft.is_free.positions().len() + draft.gates.positions().len();
    let mut links = Links { draft, parents: (0..nodes).collect() };
    for (position, gate) in draft.live_gates() {
        links.join(Input::Gate(position), gate.inputs().chain(gate.defined().map(Input::Var)));
    }
    let firsts: Vec<Option<Input>> = draft.rows.iter().map(|entry| Input::of_row(&entry.0).next()).collect();
    for ((row, _), first) in draft.rows.iter().zip(&firsts) {
        first.iter().for_each(|&first| links.join(first, Input::of_row(row)));
    }
    let mut parts: BTreeMap<usize, Part> = BTreeMap::new();
    for (position, _) in draft.live_gates() {
        parts.entry(links.root(Input::Gate(position))).or_default().gates.push(position);
    }
    for (position, first) in firsts.into_iter().enumerate() {
        parts.entry(first.map_or(0, |first| links.root(first))).or_default().rows.push(position);
    }
    for (position, (formula, _)) in draft.required.iter().enumerate() {
        let root = formula.gate().map_or(0, |gate| links.root(Input::Gate(gate)));
        parts.entry(root).or_default().required.push(position);
    }
    parts.remove(&0);
    parts.into_values()
}

impl Part {
    fn has_solution(&self, draft: &Draft, engine: &Engine, meter: &mut Meter) -> Metered<bool> {
        let rows = || self.rows.iter().map(|&position| &draft.rows[position].0);
        meter.tick(self.rows.len() as u64)?;
        let values = engine.tiers.values();
        let has_sign =
            |&(var, _): &(u32, _)| !engine.tiers.store.vars[var as usize].natural || values[var as usize] >= 0;
        if self.gates.is_empty() && rows().all(|row| row.holds(values) && row.terms.iter().all(has_sign)) {
            return Ok(true);
        }
        let gates = self.gates.iter().filter_map(|&position| draft.gates[position].as_ref());
        let mut vars: Vec<u32> = gates.flat_map(|gate| gate.vars().chain(gate.defined())).collect();
        vars.extend(rows().flat_map(|row| &row.terms).map(|term| term.0));
        vars.sort_unstable();
        vars.dedup();

        let mut alone = Engine::default();
        let mut loading = Loading::new(&mut alone, draft, 0);
        vars.iter().for_each(|&var| loading.var(var, &engine.tiers.store.vars[var as usize], &values[var as usize]));
        self.gates.iter().for_each(|&gate| loading.gate(gate));
        rows().for_each(|row| loading.row(row));
        self.required.iter().for_each(|&position| loading.require(draft.required[position].0));
        let steps = PATIENCE + PATIENCE_EACH * (vars.len() + self.rows.len() + self.gates.len()) as u64;
        match meter.slice(steps, |meter| alone.check(Scope::Full, meter)) {
            Err(Reason::Incomplete) => Ok(false),
            answer => Ok(answer? == Some(true)),
        }
    }
}

pub(super) fn drop_solved_parts(draft: &mut Draft, engine: &Engine, meter: &mut Meter) -> Metered<()> {
    let (mut rows_stay, mut required_stay) = (vec![true; draft.rows.len()], vec![true; draft.required.len()]);
    for part in unlinked_parts(draft) {
        if part.has_solution(draft, engine, meter)? {
            part.gates.iter().for_each(|&gate| draft.gates[gate] = None);
            part.rows.iter().for_each(|&row| rows_stay[row] = false);
            part.required.iter().for_each(|&formula| required_stay[formula] = false);
        }
    }
    let (mut rows_stay, mut required_stay) = (rows_stay.into_iter(), required_stay.into_iter());
    draft.rows.retain(|_| rows_stay.next() == Some(true));
    draft.required.retain(|_| required_stay.next() == Some(true));
    Ok(())
}
