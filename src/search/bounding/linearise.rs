//! The integer program of a network at its root: its rows, its clauses, and what ties literals to their variables.
//!
//! Any row may be left out, and those with long numbers are. Invariant: each solution of the network, with some values
//! for the program's own columns, satisfies all rows.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::affine::Affine;
use crate::lp::{Draft, LARGEST, LpRow, Span, Tour};
use crate::model::{Meter, Metered, Sum};
use crate::num::Int;
use crate::search::columns::Column;
use crate::search::encoding::Supports;
use crate::search::network::Network;
use crate::store::{IntVar, Lit, Meaning, View, word_of};

/// Beyond so many coefficients, and so many more for each term of the objective, clauses and global constraints are left
/// out. Without its rows, a column with a cost would simply take its cheaper end.
const MOST_CELLS: usize = 400_000;
const CELLS_PER_COST: usize = 32;
/// The widest domain that is tied to its literals. Beyond it, such rows say next to nothing.
const WIDEST: i64 = 1 << 24;
/// A bound's literal is the sum of the literals of up to so many values.
const FEW_VALUES: i64 = 16;

pub(super) struct Linearisation<'a> {
    pub network: &'a mut Network,
    pub columns: Vec<Column>,
    pub draft: Draft,
    pub tours: Vec<Tour>,
    ints: FxHashMap<IntVar, u32>,
    /// By Boolean variable.
    lits: FxHashMap<usize, Affine>,
    /// The variables that some of those speak of, each with the thresholds among them.
    subjects: BTreeMap<IntVar, Vec<(i64, Lit)>>,
    /// Boolean variables whose clauses the rows say already.
    pub covered: FxHashSet<usize>,
    cells: usize,
    most_cells: usize,
}

pub(super) fn short(number: &Int) -> Option<i64> {
    number.to_i64().filter(|word| word.unsigned_abs() <= LARGEST.unsigned_abs())
}

/// Columns.
impl<'a> Linearisation<'a> {
    pub fn add_column(&mut self, column: Column) -> u32 {
        self.draft.bounds.push(column.span(&self.network.domains));
        self.draft.costs.push(0);
        self.columns.push(column);
        self.columns.len() as u32 - 1
    }

    /// Of a variable that is no slack.
    fn structural(&mut self, var: IntVar) -> Affine {
        if let Some(value) = self.network.domains.fixed(var) {
            return Affine::number(value);
        }
        let column = self.ints.get(&var).copied().unwrap_or_else(|| self.add_column(Column::Int(var)));
        self.ints.insert(var, column);
        Affine::column(column)
    }

    fn terms(&mut self, terms: &[(IntVar, Int)]) -> Option<Affine> {
        terms.iter().map(|(var, a)| Some(self.structural(*var) * short(a)?)).sum()
    }

    pub fn sum(&mut self, sum: &Sum) -> Option<Affine> {
        Some(self.terms(&sum.terms)? + Affine::number(word_of(&sum.constant)?))
    }

    fn int(&mut self, var: IntVar) -> Option<Affine> {
        match self.network.sums.terms(var).cloned() {
            Some(terms) => self.terms(&terms),
            None => Some(self.structural(var)),
        }
    }

    /// Of an operand.
    pub fn view(&mut self, view: View) -> Affine {
        self.structural(view.var()) + Affine::number(view.offset)
    }

    /// Whether all values of a variable have literals, or need none.
    pub fn has_all_values(&self, var: IntVar) -> bool {
        let (domains, named) = (&self.network.domains, self.network.atoms.values(var));
        let count = || named.iter().filter(|entry| domains.contains(var, entry.0)).count() as i64;
        domains.is_bounded(var) && (domains.high(var) - domains.low(var) <= 1 || count() == domains.size(var))
    }

    /// 1 where a view has a value, and else 0. Its variable must have all values.
    pub fn has_value(&mut self, view: View, value: i64) -> Affine {
        let (var, value) = (view.var(), view.inner(value));
        let (low, high) = (self.network.domains.low(var), self.network.domains.high(var));
        match self.network.atoms.find_value(var, value) {
            _ if !self.network.domains.contains(var, value) => Affine::number(0),
            Some(lit) if high - low > 1 => self.lit(lit),
            _ if value == low => Affine::number(low + 1) - self.structural(var),
            _ => self.structural(var) - Affine::number(low),
        }
    }

    pub fn lit(&mut self, lit: Lit) -> Affine {
        let plain = lit.negated_if(lit.is_negated());
        let truth = self.known(plain).unwrap_or_else(|| {
            let truth = self.by_values(plain).unwrap_or_else(|| self.new_bit(plain));
            self.lits.insert(plain.var(), truth.clone());
            truth
        });
        if lit.is_negated() { Affine::number(1) - truth } else { truth }
    }

    /// What a literal that is not negated is without a new column.
    fn known(&mut self, lit: Lit) -> Option<Affine> {
        let Network { domains, atoms, sums, .. } = &*self.network;
        if domains.is_assigned(lit) {
            return Some(Affine::number(domains.is_true(lit).into()));
        }
        let is_bit = |var: IntVar| domains.high(var) - domains.low(var) == 1 && sums.terms(var).is_none();
        let bit = match *atoms.meaning(lit) {
            Meaning::AtLeast(var, _) if is_bit(var) => Some((var, domains.high(var))),
            Meaning::Equals(var, value) if is_bit(var) => Some((var, value)),
            _ => None,
        };
        match bit {
            Some((var, value)) => Some(self.has_value(var.into(), value)),
            None => self.lits.get(&lit.var()).cloned(),
        }
    }

    /// A bound, as the values beyond it.
    fn by_values(&mut self, lit: Lit) -> Option<Affine> {
        let Meaning::AtLeast(var, threshold) = self.network.atoms.meaning(lit) else { return None };
        let (var, threshold) = (*var, word_of(threshold)?);
        let is_structural = self.network.sums.terms(var).is_none();
        if !is_structural || self.network.domains.size(var) > FEW_VALUES || !self.has_all_values(var) {
            return None;
        }
        let beyond: Vec<i64> = self.network.domains.values(var).filter(|&value| value >= threshold).collect();
        Some(beyond.into_iter().map(|value| self.has_value(var.into(), value)).sum())
    }

    fn new_bit(&mut self, lit: Lit) -> Affine {
        self.note_subject(lit);
        match self.network.atoms.indicator(lit) {
            Some(var) => self.structural(var),
            None => Affine::column(self.add_column(Column::Lit(lit))),
        }
    }

    fn note_subject(&mut self, lit: Lit) {
        self.network.keep(lit);
        match self.network.atoms.meaning(lit) {
            Meaning::AtLeast(var, threshold) => {
                self.subjects.entry(*var).or_default().extend(word_of(threshold).map(|threshold| (threshold, lit)));
            }
            Meaning::Equals(var, _) => drop(self.subjects.entry(*var).or_default()),
            Meaning::Plain => {}
        }
    }

    /// Says where a view has a value. Its variable must have all values.
    pub fn define_value(&mut self, view: View, value: i64, truth: Affine) {
        let lit = self.network.atoms.find_value(view.var(), view.inner(value));
        match lit.filter(|&lit| self.network.atoms.indicator(lit).is_none() && self.known(lit).is_none()) {
            Some(lit) => {
                self.note_subject(lit);
                self.lits.insert(lit.var(), truth);
            }
            None => {
                let excess = self.has_value(view, value) - truth;
                self.require(excess, Span::point(0));
            }
        }
    }
}

/// Rows.
impl<'a> Linearisation<'a> {
    /// `None` if the objective's numbers are too long.
    pub fn new(
        network: &'a mut Network,
        objective: &Sum,
        tables: &[Supports],
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let mut this = Linearisation {
            network,
            columns: Vec::new(),
            draft: Draft::default(),
            tours: Vec::new(),
            ints: FxHashMap::default(),
            lits: FxHashMap::default(),
            subjects: BTreeMap::new(),
            covered: FxHashSet::default(),
            cells: 0,
            most_cells: MOST_CELLS + CELLS_PER_COST * objective.terms.len(),
        };
        let Some(costs) = this.sum(objective) else { return Ok(None) };
        this.draft.offset = costs.constant;
        costs.terms.iter().for_each(|&(column, cost)| this.draft.costs[column as usize] = cost as i64);
        this.add_sums(meter)?;
        this.add_globals(tables, meter)?;
        this.add_copies(meter)?;
        this.add_clauses(meter)?;
        this.tie_literals(meter)?;
        Ok(Some(this))
    }

    pub fn is_full(&self) -> bool {
        self.cells > self.most_cells
    }

    pub fn require(&mut self, sum: Affine, span: Span) {
        self.cells += sum.terms.len();
        self.draft.rows.extend(LpRow::new(sum.terms, span.shifted(-sum.constant)));
    }

    fn add_sums(&mut self, meter: &mut Meter) -> Metered<()> {
        for var in 0..self.network.domains.int_count() {
            let Some(terms) = self.network.sums.terms(var).cloned() else { continue };
            meter.tick(4 + 2 * terms.len() as u64)?;
            let span = Column::Int(var).span(&self.network.domains);
            if let Some(sum) = self.terms(&terms) {
                self.require(sum, span);
            }
        }
        Ok(())
    }

    /// Where one variable is another plus a number, as an index often is, they take their values together.
    fn add_copies(&mut self, meter: &mut Meter) -> Metered<()> {
        for slack in 0..self.network.domains.int_count() {
            let Network { domains, sums, .. } = &*self.network;
            let (Some([(x, a), (y, b)]), Some(offset)) =
                (sums.terms(slack).map(|terms| &terms[..]), domains.fixed(slack))
            else {
                continue;
            };
            let (x, y) = (*x, *y);
            if *a == 1
                && *b == -1
                && domains.size(x) > 2
                && !self.is_full()
                && self.has_all_values(x)
                && self.has_all_values(y)
            {
                for value in domains.values(x).collect::<Vec<i64>>() {
                    meter.tick(8)?;
                    let excess = self.has_value(x.into(), value) - self.has_value(y.into(), value - offset);
                    self.require(excess, Span::point(0));
                }
            }
        }
        Ok(())
    }

    fn add_clauses(&mut self, meter: &mut Meter) -> Metered<()> {
        for clause in self.network.clauses.given() {
            let lits: Vec<Lit> = self.network.clauses.lits(clause).collect();
            meter.tick(4 + 4 * lits.len() as u64)?;
            let is_needless = |lit: &Lit| self.network.domains.is_true(*lit) || self.covered.contains(&lit.var());
            if !self.is_full() && !lits.iter().any(is_needless) {
                let count = lits.into_iter().map(|lit| self.lit(lit)).sum();
                self.require(count, Span::from(1));
            }
        }
        Ok(())
    }

    fn tie_literals(&mut self, meter: &mut Meter) -> Metered<()> {
        for lit in self.network.atoms.indicated().collect::<Vec<Lit>>() {
            let Some(var) = self.network.atoms.indicator(lit) else { continue };
            let excess = self.lit(lit) - self.structural(var);
            self.require(excess, Span::point(0));
        }
        for var in self.subjects.keys().copied().collect::<Vec<IntVar>>() {
            let span = Column::Int(var).span(&self.network.domains);
            let is_near = span.width() <= WIDEST && span.low.abs() <= LARGEST;
            let Some(distance) = is_near.then(|| self.int(var)).flatten() else { continue };
            let (cells, distance) = (self.cells, distance - Affine::number(span.low));
            self.tie_values(var, span, &distance);
            self.tie_thresholds(var, span, distance);
            meter.tick(8 + 4 * (self.cells - cells) as u64)?;
        }
        Ok(())
    }

    /// `distance` is that of the variable from its lower bound.
    fn tie_values(&mut self, var: IntVar, span: Span, distance: &Affine) {
        let mut named = self.network.atoms.values(var).to_vec();
        named.retain(|entry| self.network.domains.contains(var, entry.0));
        let is_used = |entry: &(i64, Lit)| self.lits.contains_key(&entry.1.var());
        if !named.iter().any(is_used) {
            return;
        }
        let is_whole = named.len() as i64 == self.network.domains.size(var);
        named.retain(|entry| is_whole || is_used(entry));
        let (mut count, mut weighted) = (Affine::default(), Affine::default());
        for (value, lit) in named {
            let truth = self.lit(lit);
            (count, weighted) = (count + truth.clone(), weighted + truth * (value - span.low));
        }
        let rest = distance.clone() - weighted;
        if is_whole {
            self.require(count, Span::point(1));
            self.require(rest, Span::point(0));
        } else {
            self.require(count.clone(), Span::up_to(1));
            self.require(rest.clone(), Span::from(0));
            self.require(rest + count * span.width(), Span::up_to(span.width().into()));
        }
    }

    fn tie_thresholds(&mut self, var: IntVar, span: Span, distance: Affine) {
        let mut thresholds = self.subjects.remove(&var).unwrap_or_default();
        thresholds.sort_unstable();
        let Some(&(first, _)) = thresholds.first() else { return };
        // Each literal adds the step below it to the least value, and the step above it to the greatest.
        let (mut least, mut greatest) = (Affine::default(), Affine::number(first - 1 - span.low));
        for (place, &(threshold, lit)) in thresholds.iter().enumerate() {
            let truth = self.lit(lit);
            let below = place.checked_sub(1).map(|place| thresholds[place]);
            let above = thresholds.get(place + 1).map_or(span.high + 1, |entry| entry.0);
            least = least + truth.clone() * (threshold - below.map_or(span.low, |entry| entry.0));
            greatest = greatest + truth.clone() * (above - threshold);
            if let Some((_, weaker)) = below {
                let step = self.lit(weaker) - truth;
                self.require(step, Span::from(0));
            }
        }
        self.require(distance.clone() - least, Span::from(0));
        self.require(greatest - distance, Span::from(0));
    }
}
