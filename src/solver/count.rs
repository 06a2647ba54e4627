//! The number of solutions, or of the values that some variables take in them, from a portfolio of methods.

use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

use super::sets::for_each;
use super::state::State;
use super::store::Solver;
use crate::model::{Error, Global, Meter, Metered, Reason, Share, Var};
use crate::num::Int;
use crate::search::{Engine, Labeler, Strategy};
use crate::sets::{Case, Shadow, cases, count, disjoint, few_cases};
use crate::store::Gate;

/// Going through the solutions is quicker where choices leave few of them.
const ONE_BY_ONE: Share = Share { after: 10_000, divisor: 1 };

/// Their share where the values lie in a box of more than `VAST` points, so that they are seldom few.
const AGAINST_THE_ODDS: Share = Share { after: 10_000, divisor: 8 };
const VAST: u64 = 1 << 24;

/// Projecting first is quicker where coefficients are small and hidden variables many.
const PROJECTING: Share = Share { after: 10_000, divisor: 4 };

/// A table is quicker where one sum has many short terms.
const TABLE: Share = Share { after: 10_000, divisor: 4 };

/// A number of solutions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Count {
    /// Exactly so many.
    Finite(Int),
    /// Infinitely many.
    Infinite,
}

/// The number, or `infinite`.
impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Count::Finite(number) => number.fmt(f),
            Count::Infinite => f.pad("infinite"),
        }
    }
}

impl Count {
    fn of(number: Option<Int>) -> Count {
        number.map_or(Count::Infinite, Count::Finite)
    }
}

/// A labeling, which can go on where its last slice ended.
struct Tally {
    engine: Engine,
    strategy: Strategy,
    labeler: Labeler,
    found: Int,
    /// Whether the values are not known to be finitely many.
    is_endless: bool,
}

impl Tally {
    fn new(engine: &Engine, vars: &[u32]) -> Tally {
        let strategy = Strategy::first_fail(vars.into());
        Tally { engine: engine.clone(), strategy, labeler: Labeler::default(), found: Int::ZERO, is_endless: false }
    }

    fn finish(&mut self, meter: &mut Meter) -> Metered<Option<Count>> {
        let Tally { engine, strategy, labeler, found, is_endless } = self;
        let visit = |_: &[Int], _: &mut Meter| {
            *found += 1;
            Ok(())
        };
        *is_endless = *is_endless || !for_each(labeler, engine, strategy, meter, visit)?;
        Ok((!*is_endless).then(|| Count::Finite(found.clone())))
    }
}

fn count_union(cases: &[Case], shown: &[bool], meter: &mut Meter) -> Metered<Count> {
    let (vars, mut total): (Vec<u32>, _) =
        ((0..).zip(shown).filter(|var| *var.1).map(|var| var.0).collect(), Int::ZERO);
    for case in disjoint(cases, meter)? {
        let Some(number) = count(&case, &vars, meter)? else { return Ok(Count::Infinite) };
        total += number;
    }
    Ok(Count::Finite(total))
}

/// Counts the cases of the projection.
fn by_cases(engine: &mut Engine, shown: &[bool], meter: &mut Meter) -> Metered<Count> {
    count_union(&cases(engine, shown, meter)?, shown, meter)
}

/// The methods that take turns with whatever else is done for a count.
struct Alternatives<'a> {
    engine: &'a mut Engine,
    shown: &'a [bool],
    listing: Tally,
    listing_share: Share,
}

impl Alternatives<'_> {
    /// What some work gives, unless the listing ends first.
    fn beside_listing<R>(
        &mut self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Engine, &mut Meter) -> Metered<ControlFlow<Count, R>>,
    ) -> Metered<ControlFlow<Count, R>> {
        let listing = |meter: &mut Meter| Ok(self.listing.finish(meter)?.map(Break));
        meter.portfolio(self.listing_share, |meter| work(self.engine, meter), listing)
    }

    /// What some work gives, unless the listing or the projection ends first.
    fn beside_both<R>(
        &mut self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Meter) -> Metered<R>,
    ) -> Metered<ControlFlow<Count, R>> {
        let shown = self.shown;
        self.beside_listing(meter, |engine, meter| {
            let projecting = |meter: &mut Meter| Ok(Some(Break(by_cases(engine, shown, meter)?)));
            meter.portfolio(PROJECTING, |meter| work(meter).map(Continue), projecting)
        })
    }

    fn count_by_cases(&mut self, meter: &mut Meter) -> Metered<Count> {
        let shown = self.shown;
        self.beside_listing(meter, |engine, meter| by_cases(engine, shown, meter).map(Continue)).map(either)
    }

    fn count_shadow(&mut self, engine: &mut Engine, meter: &mut Meter) -> Metered<Count> {
        let shown = self.shown;
        let shadow = match self.beside_both(meter, |meter| Shadow::of(engine, shown, meter))? {
            Break(count) => return Ok(count),
            Continue(shadow) => shadow,
        };
        if shadow.volume().is_some_and(|volume| volume.to_count() > VAST) {
            self.listing_share = AGAINST_THE_ODDS;
        }
        let mut by_witnesses =
            |meter: &mut Meter| self.beside_both(meter, |meter| shadow.count(meter).map(Count::of)).map(either);
        // A table's cost is known beforehand, so the others get a part of that and no more.
        let Some(table) = shadow.table() else { return by_witnesses(meter) };
        if let Some(count) = within_memory(meter, |meter| meter.slice(table.steps() / 4, &mut by_witnesses))?.flatten()
        {
            return Ok(count);
        }
        match within_memory(meter, |meter| table.count(meter))? {
            Some(number) => Ok(Count::Finite(number)),
            None => by_witnesses(meter),
        }
    }

    fn count_projection(&mut self, meter: &mut Meter) -> Metered<Count> {
        let shown = self.shown;
        let mut spare = self.engine.clone();
        let by_table = |meter: &mut Meter| {
            let shadow = Shadow::of(&mut spare, shown, meter)?;
            shadow.table().map(|table| Ok(Break(Count::Finite(table.count(meter)?)))).transpose()
        };
        let by_few_cases = |engine: &mut Engine, meter: &mut Meter| {
            let by_cases = |meter: &mut Meter| match few_cases(engine, shown, meter)? {
                Some(cases) => count_union(&cases, shown, meter).map(Break),
                None => Ok(Continue(())),
            };
            meter.portfolio(TABLE, by_cases, by_table)
        };
        if let Break(count) = self.beside_listing(meter, by_few_cases)? {
            return Ok(count);
        }
        // A shadow needs dense matrices, and the cases do not.
        within_memory(meter, |meter| self.count_shadow(&mut spare, meter))?
            .map_or_else(|| self.count_by_cases(meter), Ok)
    }
}

fn either(flow: ControlFlow<Count, Count>) -> Count {
    let (Break(count) | Continue(count)) = flow;
    count
}

/// What some work gives, unless it needs too much memory.
fn within_memory<R>(meter: &mut Meter, work: impl FnOnce(&mut Meter) -> Metered<R>) -> Metered<Option<R>> {
    match work(meter) {
        Err(Reason::Memory) => {
            meter.hold(0, 0);
            Ok(None)
        }
        answer => answer.map(Some),
    }
}

impl State {
    fn count(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<Count> {
        // The user's variables determine all others but released ones, witnesses, and an automaton's states, which are in
        // tables.
        let has_table =
            self.engine.formulas.gates.iter().any(|gate| matches!(**gate, Gate::Global(Global::Table(_), _)));
        let all = &self.engine.tiers.store.vars;
        let is_whole = vars.len() == self.handles.len() && !has_table && !self.has_free_variables();
        let shown = if is_whole { vec![true; all.len()] } else { self.marked(vars) };
        let engine = &mut self.engine;
        if is_whole && !engine.formulas.has_choices() && engine.tiers.store.posted.iter().all(|row| !row.outside) {
            return by_cases(engine, &shown, meter);
        }
        let listing = Tally::new(engine, vars);
        let mut methods = Alternatives { engine, shown: &shown, listing, listing_share: ONE_BY_ONE };
        match if is_whole { methods.count_by_cases(meter) } else { methods.count_projection(meter) } {
            Err(Reason::Incomplete) => methods.listing.finish(meter)?.ok_or(Reason::Incomplete),
            count => count,
        }
    }
}

impl Solver {
    /// The number of tuples of values that `vars` take in the solutions. For a fixed number of variables and linear
    /// constraints, counted or not, the time is polynomial in the length of the numbers.
    ///
    /// ```
    /// use dioph::{Count, Solver};
    ///
    /// let mut s = Solver::new();
    /// let coins @ [a, b, c, d] = s.nat_vars();
    /// s.add_constraints([(a + 5 * b + 10 * c + 25 * d).equals(100_000)])?;
    /// assert_eq!(s.count(&coins)?, Count::Finite(133_423_351_001u64.into()));
    /// assert_eq!(s.count(&[d])?, Count::Finite(4001.into()));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`project`](Solver::project).
    pub fn count(&mut self, vars: &[Var]) -> Result<Count, Error> {
        let vars = self.state.indices(vars)?;
        Ok(self.metered(|state, meter| state.count(&vars, meter))?)
    }
}
