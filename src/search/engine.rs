//! The store with its formulas, its marks and assumptions, and the searches that follow it.

use std::sync::Arc;

use super::consequences::{Consequence, Consequences};
use super::exchange::{self, Heads};
use super::replica::{Assumption, Replica, Source};
use super::shares::Method;
use super::strategy::Strategy;
use crate::linear::{self, Tiers};
use crate::model::{Interval, Kind, Meter, Metered, Row, Terms};
use crate::num::Int;
use crate::store::{Extent, Formula, Formulas, Ledger, Origin, Scope, Undo};

#[derive(Clone, Default)]
pub(crate) struct Engine {
    pub tiers: Tiers,
    pub formulas: Formulas,
    pub ledger: Ledger,
    consequences: Consequences,
    heads: Heads,
    pub(super) marks: Vec<Extent>,
    /// What is assumed, and the number of marks before the first. The tiers have the rows among it as if posted.
    pub(super) assumed: Vec<Assumption>,
    pub(super) assumed_from: usize,
    pub aim: Aim,
    /// By scope: the search on the linear rows alone, and on everything. Neither exists until it is needed.
    pub(super) replicas: [Option<Box<Replica>>; 2],
}

/// What the running query tells the search, beyond the constraints.
#[derive(Clone, Default)]
pub(crate) struct Aim {
    pub guide: Option<Arc<Strategy>>,
    /// Whether the guide is always followed.
    pub is_strict: bool,
    /// While it has one, the questions go on from each other.
    pub(super) objective: Option<Terms>,
    /// Its value in the best solution so far.
    pub(super) best: Option<Int>,
    /// Whose turn it is, and for how many steps.
    pub(super) method: Method,
    pub(super) steps: u64,
}

impl Aim {
    pub fn guided(guide: Option<Strategy>, is_strict: bool) -> Aim {
        Aim { is_strict: is_strict && guide.is_some(), guide: guide.map(Arc::new), ..Aim::default() }
    }
}

/// A state to come back to. It is valid until an earlier one is restored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub tiers: linear::Mark,
    depth: u32,
    gates: u32,
    gate_bytes: usize,
    vars: u32,
    runs: u32,
    constraints: usize,
    heads: Heads,
}

/// How much there was at a mark.
#[derive(Clone, Copy, Default)]
pub(crate) struct Start {
    pub vars: u32,
    pub gates: usize,
    pub extent: Extent,
    pub trail: usize,
    /// Of the ledger.
    #[cfg_attr(not(feature = "text"), expect(dead_code))]
    pub runs: usize,
}

impl Mark {
    /// As [`Engine::bytes`] was here.
    pub fn bytes(&self) -> usize {
        self.tiers.bytes + self.gate_bytes + self.tiers.len * size_of::<Undo>()
    }
}

/// Growing and shrinking.
impl Engine {
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent { rows: self.tiers.store.posted.len(), required: self.formulas.required.len() }
    }

    /// An estimate for the variables, the constraints and the trail.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.tiers.store.bytes + self.formulas.bytes + self.tiers.store.trail.len() * size_of::<Undo>()
    }

    pub fn start_of(&self, mark: Mark) -> Start {
        Start {
            vars: mark.vars,
            gates: mark.gates as usize,
            extent: self.marks[mark.depth as usize],
            trail: mark.tiers.len,
            runs: mark.runs as usize,
        }
    }

    /// What has been posted since the last call counts as one constraint.
    #[inline]
    pub fn end_constraint(&mut self) {
        self.ledger.end_run(self.extent(), Origin::Constraint(self.ledger.count));
        self.ledger.count += 1;
    }

    /// Returns its position.
    #[inline]
    pub fn add_var(&mut self, kind: Kind) -> u32 {
        let var = self.tiers.add_var(kind != Kind::Integer);
        if kind == Kind::Boolean {
            self.tiers.store.vars[var as usize].boolean = true;
            self.post_definition(Row::bound(var, Interval::up_to(Int::ONE)));
        }
        var
    }

    /// Posts a row that only says what a variable is.
    pub fn post_definition(&mut self, row: Row) {
        self.ledger.note_row(self.extent().rows, Origin::Definition);
        self.tiers.post(row);
    }

    /// Posts a row that follows from the store.
    pub fn post_derived(&mut self, row: Row) {
        self.ledger.note_row(self.extent().rows, Origin::Derived);
        self.tiers.post(row);
    }

    pub fn consequences_since(&self, gate: usize) -> impl Iterator<Item = (usize, &Consequence)> {
        self.consequences.since(gate)
    }

    /// Call right after the definition that it is about.
    pub fn watch(&mut self, consequence: Consequence) {
        self.consequences.add(consequence, self.formulas.gates.len());
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        let depth = self.marks.len() as u32;
        self.marks.push(self.extent());
        Mark {
            tiers: self.tiers.mark(),
            depth,
            gates: self.formulas.gates.len() as u32,
            gate_bytes: self.formulas.bytes,
            vars: self.tiers.store.vars.len() as u32,
            runs: self.ledger.run_count() as u32,
            constraints: self.ledger.count,
            heads: self.heads,
        }
    }

    /// Undoes what was done since the newest mark, which stays open, or else everything.
    pub fn restart(&mut self, mark: Option<Mark>) {
        if let Some(mark) = mark {
            self.rewind(mark);
            self.mark();
        } else {
            let stack_only = self.tiers.stack_only;
            *self = Engine::default();
            self.tiers.stack_only = stack_only;
        }
    }

    /// Keeps what was done since a mark, which is given up with all later ones.
    #[inline]
    pub fn release(&mut self, mark: Mark) {
        self.tiers.release(mark.tiers);
        self.marks.truncate(mark.depth as usize);
        self.replicas.iter_mut().flatten().for_each(|replica| replica.release(mark.depth as usize));
    }

    pub fn rewind(&mut self, mark: Mark) {
        let extent = self.marks[mark.depth as usize];
        self.tiers.rewind(mark.tiers);
        self.formulas.truncate(mark.gates as usize, extent.required);
        self.formulas.bytes = mark.gate_bytes;
        self.ledger.truncate(mark.constraints, mark.runs as usize, extent.rows);
        self.heads = mark.heads;
        self.consequences.truncate(mark.gates as usize);
        self.marks.truncate(mark.depth as usize);
        self.replicas.iter_mut().flatten().for_each(|replica| replica.rewind(mark.depth as usize));
    }

    pub(super) fn has_assumptions(&self) -> bool {
        !self.assumed.is_empty()
    }

    /// Runs `query` under an assumption. Nothing may be posted meanwhile.
    pub fn assuming<R>(&mut self, row: Row, query: impl FnOnce(&mut Engine) -> R) -> R {
        self.assuming_all([Assumption::Row(row.into())], query)
    }

    /// As [`assuming`](Engine::assuming), for formulas.
    pub fn assuming_formulas<R>(&mut self, formulas: &[Formula], query: impl FnOnce(&mut Engine) -> R) -> R {
        let assumption = |&formula: &Formula| match self.formulas.as_row(formula) {
            Some(row) => Assumption::Row(Arc::new(row)),
            None => Assumption::Formula(formula),
        };
        self.assuming_all(formulas.iter().map(assumption).collect::<Vec<_>>(), query)
    }

    pub(super) fn assuming_all<R>(
        &mut self,
        new: impl IntoIterator<Item = Assumption>,
        query: impl FnOnce(&mut Engine) -> R,
    ) -> R {
        let count = self.assumed.len();
        if count == 0 {
            self.assumed_from = self.marks.len();
        }
        let mark = self.mark();
        for assumption in new {
            if let Assumption::Row(row) = &assumption {
                self.tiers.post(row.clone());
            }
            self.assumed.push(assumption);
        }
        let answer = query(self);
        self.assumed.truncate(count);
        self.rewind(mark);
        answer
    }
}

/// Propagation.
impl Engine {
    /// Narrows the store's domains by all its constraints, and if it `eliminates`, by solving its equations.
    pub fn propagate(&mut self, eliminates: bool, meter: &mut Meter) -> Metered<()> {
        /// Bounds can creep to and fro between the tiers and the network. Only a new value is worth more turns than
        /// this.
        const MOST_TURNS: u32 = 8;
        let mut turns = 0;
        loop {
            if eliminates { self.tiers.eliminate(meter) } else { self.tiers.propagate(true, meter) }?;
            if self.tiers.store.conflict || !self.formulas.has_choices() {
                return Ok(());
            }
            let start = self.tiers.store.trail.len();
            let equations = self.exchange(meter)?;
            let consequences = self.consequences.rows(&self.tiers.store, &self.formulas, &mut self.heads.consequences);
            for row in equations.into_iter().chain(consequences) {
                self.post_derived(row);
            }
            turns += u32::from(!self.tiers.store.has_fixed_since(start));
            if self.tiers.store.trail.len() == start || turns > MOST_TURNS {
                return Ok(());
            }
        }
    }

    /// Brings the network up to date, and gives it and the store each other's domains. Returns the equations of two
    /// variables that the network has come to know.
    pub(super) fn exchange(&mut self, meter: &mut Meter) -> Metered<Vec<Row>> {
        let (tiers, marks, end) = (&self.tiers, &self.marks, self.extent());
        let source = Source { tiers, formulas: Some(&self.formulas), marks, end, skipped: &self.ledger.derived };
        let slot = &mut self.replicas[Scope::Full as usize];
        // One that has eliminated variables cannot tell their domains.
        slot.take_if(|replica| !replica.tables.keeps_variables);
        let replica = slot.get_or_insert_with(|| Box::new(Replica::hosted()));
        replica.follow(source, &[], meter)?;
        exchange::domains(&mut self.tiers, replica, &mut self.heads, meter)
    }

    /// The search on everything, as it was left.
    #[inline]
    pub(super) fn whole(&mut self) -> &mut Replica {
        self.replicas[Scope::Full as usize].get_or_insert_default()
    }

    /// Whether its network still has the choices of this name, and the store is as it was then.
    pub(super) fn has_choices_of(&self, name: u64) -> bool {
        let whole = self.replicas[Scope::Full as usize].as_ref();
        whole.is_some_and(|replica| replica.choices == Some(name) && replica.is_current(self.extent()))
    }
}
