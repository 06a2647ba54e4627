//! Answers from the solution set that the solver holds, where a pass over it is cheaper than the search.
//!
//! The search first gets as many steps as the pass would take. A set that is older than the store still answers if it
//! is finite, if one of its minimal solutions keeps the newer rows and any will do, or if one bound is all that is new.

use std::sync::Arc;

use super::handles::Handles;
use super::solutions::Solved;
use super::store::Solver;
use crate::lattice::{Table, add_multiple};
use crate::model::{Meter, Metered, Row, Terms, value_of};
use crate::num::Int;
use crate::search::{Engine, Extreme, News};
use crate::store::Scope;

type Observer<'a> = dyn FnMut(News, &mut Engine, &mut Handles) -> Metered<()> + 'a;

/// A solution set, and the rows since. Both are over the columns of its vectors.
struct Held {
    solved: Arc<Solved>,
    rows: Vec<Row>,
}

enum Found {
    Nothing,
    Point(Vec<Int>),
    Unbounded,
}

fn value_at(table: &Table, i: usize, terms: &[(u32, Int)]) -> Int {
    let mut sum = Int::ZERO;
    terms.iter().for_each(|(column, a)| sum.add_product(a, &table.get(i, *column as usize)));
    sum
}

impl Held {
    /// A solution where the objective is least. `None` if the set does not tell.
    fn least(&self, objective: &[(u32, Int)]) -> Option<Found> {
        let solution = &self.solved.seed.as_ref()?.solution;
        let (minimal, basis, is_finite) =
            (&solution.minimal, &solution.basis, solution.basis.is_empty() && solution.free.is_empty());
        let mut kept =
            (0..minimal.len()).filter(|&i| self.rows.iter().all(|row| row.allows(&value_at(minimal, i, &row.terms))));
        let falling = |terms: &[(u32, Int)]| {
            let line = solution.free.iter().map(|line| (line, value_of(terms, line))).find(|line| !line.1.is_zero());
            let line = line
                .map(|(line, slope)| line.iter().map(|x| if slope.is_negative() { x.clone() } else { -x }).collect());
            line.or_else(|| (0..basis.len()).find(|&i| value_at(basis, i, terms).is_negative()).map(|i| basis.row(i)))
        };
        if objective.is_empty() {
            return match (kept.next(), &self.rows[..]) {
                (Some(i), _) => Some(Found::Point(minimal.row(i))),
                _ if is_finite || minimal.is_empty() => Some(Found::Nothing),
                (None, [row]) if row.range.complement().is_some() => {
                    let terms: Terms = row
                        .terms
                        .iter()
                        .map(|(j, a)| (*j, if row.range.low.is_some() { -a } else { a.clone() }))
                        .collect();
                    let (Some(ray), mut point) = (falling(&terms), minimal.row(0)) else { return Some(Found::Nothing) };
                    let times = row.range.shifted(&-value_of(&row.terms, &point)).divided(&value_of(&row.terms, &ray));
                    add_multiple(&mut point, &times.clamp(&Int::ZERO), &ray);
                    Some(Found::Point(point))
                }
                _ => None,
            };
        }
        (is_finite || self.rows.is_empty()).then(|| match kept.min_by_key(|&i| value_at(minimal, i, objective)) {
            None => Found::Nothing,
            Some(i) => falling(objective).map_or_else(|| Found::Point(minimal.row(i)), |_| Found::Unbounded),
        })
    }
}

impl Solver {
    /// Whether the store is the held set with more rows, and nothing else.
    #[inline]
    pub(super) fn holds_solutions(&self) -> bool {
        let engine = &self.state.engine;
        self.state
            .solved
            .latest()
            .is_some_and(|(_, solved)| solved.seed.is_some() && solved.kinds.len() == engine.tiers.store.vars.len())
            && !engine.formulas.has_choices()
            && !engine.tiers.stack_only
    }

    pub(super) fn check_by_held(&mut self, assumed: Option<Row>) -> Metered<bool> {
        Ok(!matches!(self.least_by_held(&Vec::new(), assumed, &mut |_, _, _| Ok(()))?, Extreme::Unsat))
    }

    /// The least value of an objective, which may be empty, under an assumption. Call only if it
    /// [`holds_solutions`](Solver::holds_solutions).
    pub(super) fn least_by_held(
        &mut self,
        objective: &Terms,
        assumed: Option<Row>,
        observer: &mut Observer,
    ) -> Metered<Extreme> {
        let search = |engine: &mut Engine, handles: &mut Handles, observer: &mut Observer, meter: &mut Meter| {
            let mut query = |engine: &mut Engine, meter: &mut Meter| {
                engine.least_observed(
                    objective,
                    Scope::Full,
                    &mut |engine, news| observer(news, engine, handles),
                    meter,
                )
            };
            match assumed.clone() {
                Some(row) => engine.assuming(row, |engine| query(engine, meter)),
                None => query(engine, meter),
            }
        };
        let Some((solved, seed)) =
            self.state.solved.latest().and_then(|(_, solved)| Some((solved.clone(), solved.seed.as_ref()?)))
        else {
            return self.decide_with_handles(|engine, handles, meter| search(engine, handles, observer, meter));
        };
        let posted = &self.state.engine.tiers.store.posted;
        let newer = (solved.posted.len()..posted.len()).map(|i| &*posted[i]).chain(&assumed);
        let terms = objective.len() + newer.clone().map(|row| row.terms.len()).sum::<usize>();
        let (steps, columns) = (
            ((seed.solution.minimal.len() + seed.solution.basis.len()) * (1 + terms) / 4) as u64,
            seed.columns.clone(),
        );
        let placed =
            |terms: &Terms| terms.iter().map(|(var, a)| (columns[*var as usize] as u32, a.clone())).collect::<Terms>();
        let held = Held { rows: newer.map(|row| Row { terms: placed(&row.terms), ..row.clone() }).collect(), solved };
        let mut is_used = false;
        let answer = self.decide_with_handles(|engine, handles, meter| {
            if let Some(answer) = meter.slice(steps, |meter| search(engine, handles, observer, meter))? {
                return Ok(answer);
            }
            meter.tick(steps)?;
            let Some(found) = held.least(&placed(objective)) else { return search(engine, handles, observer, meter) };
            (is_used, engine.tiers.tier) = (true, crate::linear::Tier::Witness);
            let Found::Point(point) = found else {
                return Ok(if matches!(found, Found::Nothing) { Extreme::Unsat } else { Extreme::Unbounded });
            };
            let tiers = &mut engine.tiers;
            (0..)
                .zip(&columns)
                .for_each(|(var, &column)| tiers.candidate.assign(&tiers.store, var, point[column].clone()));
            // Like any other, this solution counts only once it has been checked.
            match tiers.holds(Scope::Full) && assumed.as_ref().is_none_or(|row| row.holds(tiers.values())) {
                true => {
                    tiers.candidate.commit();
                    let value = value_of(objective, tiers.values());
                    observer(News::Solution(&value), engine, handles)?;
                    Ok(Extreme::At(value))
                }
                false => search(engine, handles, observer, meter),
            }
        });
        self.statistics.from_solutions += u64::from(is_used && answer.is_ok());
        answer
    }
}
