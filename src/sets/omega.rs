//! Exact projection of a conjunction over the integers: the Omega test (Pugh, 1992).
//!
//! Equations go first. A variable of inequalities alone is eliminated by pairing its bounds. Where the pairs leave room
//! for an integer whatever the rounding, that is the *dark shadow*. Any other solution lies close to a lower bound, so
//! finitely many equations, the *splinters*, cover the rest. A variable with fewer values than splinters is given each
//! in turn.

use rustc_hash::FxHashMap;

use super::atom::{Atom, Case, is_shown};
use super::equations::without_equations;
use super::judge::{Judge, irredundant};
use super::progressions::Progressions;
use crate::lattice::sparse::{combination, entry};
use crate::model::{Interval, Meter, Metered, Row, Sum, Terms};
use crate::num::Int;
use crate::search::Extreme;

/// The steps of a check whose answer only saves work.
const GLANCE: u64 = 20_000;

/// From so many on, progressions take over if they are fewer. Splinters are easier to join, and these take a moment.
const MANY_SPLINTERS: u64 = 4096;

pub(super) const FEW_SPLINTERS: u64 = 16;

/// How many more splinters a projection may make.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Allowance {
    Unlimited,
    /// As many as it takes, but short progressions are preferred: nobody joins the cases.
    Reluctant,
    Left(u64),
}

impl Allowance {
    /// Returns whether there were so many.
    fn spend(&mut self, splinters: &Int) -> bool {
        match self {
            Allowance::Unlimited | Allowance::Reluctant => true,
            Allowance::Left(left) => left.checked_sub(splinters.to_count()).map(|rest| *left = rest).is_some(),
        }
    }
}

#[derive(Clone)]
struct Problem {
    /// Inequalities and equations.
    rows: Vec<Row>,
    /// What is known of the shown variables alone.
    case: Case,
}

/// `sum ≥ 0`, in which the variable has this size.
struct Limit {
    sum: Sum,
    size: Int,
}

/// The rows with one range for each sum. `None` if one has no solution.
pub(super) fn merged(rows: impl IntoIterator<Item = Row>) -> Option<Vec<Row>> {
    let (mut places, mut kept) = (FxHashMap::<Terms, usize>::default(), Vec::<Row>::new());
    for row in rows {
        if row.terms.is_empty() || row.range == Interval::ALL {
            row.allows(&Int::ZERO).then_some(())?;
            continue;
        }
        let place = *places.entry(row.terms.clone()).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(known) => known.range = known.range.intersect(&row.range),
            None => kept.push(row),
        }
    }
    kept.iter().all(|row| !row.range.is_empty()).then_some(kept)
}

/// The lower and the upper limits that rows set a variable.
fn limits(rows: &[Row], var: u32) -> [Vec<Limit>; 2] {
    let mut limits = [Vec::new(), Vec::new()];
    for (row, a) in rows.iter().filter_map(|row| Some((row, entry(&row.terms, var)?))) {
        for (upper, bound) in [false, true].into_iter().filter_map(|upper| Some((upper, row.range.side(upper)?))) {
            let sum = Sum { terms: row.terms.clone(), constant: -bound };
            let sum = if upper { Sum::default().minus(&sum) } else { sum };
            limits[usize::from(upper != a.is_negative())].push(Limit { sum, size: a.abs() });
        }
    }
    limits
}

/// How many splinters each limit of one side has.
fn splinters<'a>(own: &'a [Limit], opposite: &[Limit]) -> impl Iterator<Item = Int> + 'a {
    let most = opposite.iter().map(|limit| limit.size.clone()).max().unwrap_or(Int::ONE);
    own.iter().map(move |limit| (&limit.size * &most - &limit.size - &most).div_floor(&most) + 1)
}

impl Problem {
    fn atoms(&self) -> Case {
        self.case.iter().cloned().chain(self.rows.iter().cloned().map(Atom::from)).collect()
    }

    /// The hidden variable that is cheapest to eliminate: one that needs no splinters if possible, with few pairs.
    fn choose(&self, shown: &[bool]) -> Option<u32> {
        let mut sides = FxHashMap::<u32, [(i64, usize); 2]>::default();
        for (row, (var, a)) in self.rows.iter().flat_map(|row| row.terms.iter().map(move |term| (row, term))) {
            for upper in
                [false, true].into_iter().filter(|&upper| !shown[*var as usize] && row.range.side(upper).is_some())
            {
                let (count, bits) = &mut sides.entry(*var).or_default()[usize::from(upper != a.is_negative())];
                (*count, *bits) = (*count + 1, a.bits().max(*bits));
            }
        }
        sides.into_iter().min_by_key(|&(var, [a, b])| (a.1.min(b.1), a.0 * b.0 - a.0 - b.0, var)).map(|entry| entry.0)
    }

    /// Takes one step. What is left to do goes to `pending`. Returns the problem if it has too many splinters.
    fn eliminate(
        mut self,
        var: u32,
        shown: &[bool],
        allowance: &mut Allowance,
        pending: &mut Vec<Problem>,
        meter: &mut Meter,
    ) -> Metered<Option<Problem>> {
        let own: Vec<Row> = self.rows.extract_if(.., |row| entry(&row.terms, var).is_some()).collect();
        let ([lows, highs], before) = (limits(&own, var), self.rows.len() + own.len());
        if let ([row], [low], [_]) = (&own[..], &lows[..], &highs[..])
            && row.terms.iter().all(|term| term.0 == var || shown[term.0 as usize])
        {
            self.case.push(Atom::modular(row.terms.clone(), &row.range, &low.size));
            pending.push(self);
            return Ok(None);
        }
        let (mut real, mut dark, mut doubtful) = (Vec::new(), Vec::new(), Vec::new());
        for (low, high) in lows.iter().flat_map(|low| highs.iter().map(move |high| (low, high))) {
            meter.tick(8 + 2 * (low.sum.terms.len() + high.sum.terms.len()) as u64)?;
            meter.hold(0, 256 * real.len());
            let terms = combination(&high.size, &low.sum.terms, &low.size, &high.sum.terms);
            let sum = Sum { terms, constant: &high.size * &low.sum.constant + &low.size * &high.sum.constant };
            let rows = [Int::ZERO, (&low.size - 1) * (&high.size - 1)]
                .map(|least| sum.clone().row(&Interval::from(least), false));
            doubtful.extend((rows[0] != rows[1]).then(|| Atom::from(rows[1].clone())));
            let [wide, narrow] = rows;
            real.push(wide);
            dark.push(narrow);
        }
        if !doubtful.is_empty() {
            let mut shadow =
                Judge::of(&Problem { rows: [&self.rows[..], &real].concat(), case: self.case.clone() }.atoms());
            let is_dark =
                |meter: &mut Meter| doubtful.iter().try_fold(true, |all, atom| Ok(all && shadow.entails(atom, meter)?));
            if meter.slice(GLANCE * doubtful.len() as u64, is_dark)? != Some(true) {
                let whole = Problem { rows: [&self.rows[..], &own].concat(), case: self.case.clone() };
                match whole.split(var, [&lows, &highs], allowance, pending, meter)? {
                    None => return Ok(Some(whole)),
                    Some(false) => return Ok(None),
                    Some(true) => {}
                }
            }
        }
        self.rows.extend(dark);
        if self.rows.len() > before {
            let Some(rows) = merged(self.rows) else { return Ok(None) };
            let halves = rows.into_iter().flat_map(|row| Atom::from(row).halves()).rev().collect();
            self.rows =
                irredundant(&self.case, halves, GLANCE, meter)?.into_iter().rev().map(|atom| atom.row).collect();
        }
        pending.push(self);
        Ok(None)
    }

    /// Adds the splinters, or else the cases of each value. Returns whether the dark shadow is needed too, or
    /// `None` if they are too many.
    fn split(
        &self,
        var: u32,
        sides: [&[Limit]; 2],
        allowance: &mut Allowance,
        pending: &mut Vec<Problem>,
        meter: &mut Meter,
    ) -> Metered<Option<bool>> {
        if *allowance == Allowance::Left(0) {
            return Ok(None);
        }
        let mut judge = Judge::of(&self.atoms());
        let counts = [0, 1].map(|side| splinters(sides[side], sides[1 - side]).sum::<Int>());
        let side = usize::from(counts[1] < counts[0]);
        let mut ranges: Vec<(Sum, Int)> =
            sides[side].iter().map(|limit| limit.sum.clone()).zip(splinters(sides[side], sides[1 - side])).collect();
        let mut needs_shadow = true;
        if let [Extreme::At(low), Extreme::At(opposite)] =
            [judge.least(&[(var, Int::ONE)], meter)?, judge.least(&[(var, Int::from(-1))], meter)?]
            && -&opposite - &low <= counts[side]
        {
            (ranges, needs_shadow) =
                (vec![(Sum { constant: -&low, ..Sum::var(var) }, Int::ONE - opposite - low)], false);
        }
        if !allowance.spend(&ranges.iter().map(|range| range.1.clone()).sum()) {
            return Ok(None);
        }
        for (sum, count) in ranges {
            let mut next = Int::ZERO;
            // Each value that has a solution is the least of those left.
            loop {
                let rest = Atom::from(sum.clone().row(&Interval::new(next, &count - 1), false));
                let Extreme::At(value) = judge.given([&rest], |judge| judge.least(&sum.terms, meter))? else { break };
                let mut splinter = self.clone();
                splinter.rows.push(Row::within(sum.terms.clone(), Interval::point(value.clone())));
                pending.push(splinter);
                meter.hold(pending.len(), 256 * pending.len() * self.rows.len());
                next = value + &sum.constant + 1;
            }
            judge.add(&sum.row(&Interval::from(count), false).into());
        }
        Ok(Some(needs_shadow))
    }
}

/// The cases, none of them empty, whose union is the projection of `rows` within `case`. Hidden variables that
/// need more splinters than are allowed stay, in a basis of their own.
pub(super) fn project(
    rows: Vec<Row>,
    case: Case,
    shown: &[bool],
    allowance: &mut Allowance,
    meter: &mut Meter,
) -> Metered<Vec<Case>> {
    let whole = Problem { rows, case };
    let (mut pending, mut cases, mut splinters, mut progressions) = (vec![whole.clone()], Vec::new(), 0, None);
    if *allowance == Allowance::Reluctant {
        let few = project(whole.rows.clone(), whole.case.clone(), shown, &mut Allowance::Left(FEW_SPLINTERS), meter)?;
        if few.iter().flatten().all(|atom| is_shown(&atom.row, shown)) {
            return Ok(few);
        }
        progressions = Progressions::of(&whole.rows, shown, meter)?;
        if let Some(short) = progressions.as_ref().filter(|found| found.period.to_count() < MANY_SPLINTERS) {
            return short.cases(&whole.case, meter);
        }
    }
    while let Some(Problem { rows, mut case }) = pending.pop() {
        meter.tick(4 + 4 * rows.len() as u64)?;
        let Some(mut rows) = merged(rows) else { continue };
        if rows.iter().any(|row| row.equation().is_some() && !is_shown(row, shown)) {
            rows = without_equations(rows, shown, &mut case, meter)?;
            pending.push(Problem { rows, case });
            continue;
        }
        let (problem, others) = (Problem { rows, case }, pending.len());
        let finished = match problem.choose(shown) {
            Some(var) => problem.eliminate(var, shown, allowance, &mut pending, meter)?,
            None => Some(problem),
        };
        let new = pending.len().saturating_sub(others + 1) as u64;
        if splinters < MANY_SPLINTERS && splinters + new >= MANY_SPLINTERS {
            progressions = Progressions::of(&whole.rows, shown, meter)?;
        }
        splinters += new;
        if let Some(progressions) = progressions.as_ref().filter(|found| found.period.to_count() < splinters) {
            return progressions.cases(&whole.case, meter);
        }
        if let Some(problem) = finished {
            let case: Case = problem.atoms().into_iter().filter(|atom| atom.truth() != Some(true)).collect();
            if Judge::of(&case).is_satisfiable(meter)? {
                cases.push(case);
            }
        }
    }
    Ok(cases)
}
