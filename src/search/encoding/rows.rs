//! The rows that must hold: equations are solved where that is cheap, and rows over 0/1 variables may be clauses.

use super::translation::{Encoder, Entry, has_terms};
use crate::model::{Interval, Metered, Row, Sum, Terms};
use crate::num::Int;
use crate::store::{Lit, Side, word_of};

/// The most terms that take the place of an eliminated variable.
const LONGEST_IMAGE: usize = 6;
/// A variable with at most this many values is worth more to propagation than its elimination is to the simplex.
const FEW_VALUES: i64 = 256;

impl Encoder<'_, '_> {
    /// Solves an equation for a variable that the search has not seen. Returns whether that took care of it.
    pub(super) fn eliminate(&mut self, row: &Row) -> bool {
        let Some(value) = row.equation().filter(|_| row.terms.len() <= LONGEST_IMAGE + 1) else { return false };
        let is_wide = |var: u32| self.store.bounds(var).width().is_none_or(|width| width > FEW_VALUES);
        let is_free = |var: u32| !self.is_seen(var) && self.tables.origin != Some(var);
        let suits = |(var, a): &(u32, Int)| a.is_unit() && is_free(*var) && (row.terms.len() <= 2 || is_wide(*var));
        let Some(place) = row.terms.iter().rposition(suits) else { return false };
        let mut rest = row.terms.clone();
        let (var, a) = rest.remove(place);
        let image = Sum::default().plus(&-a, &self.translate(&rest, &-value));
        if image.terms.len() > LONGEST_IMAGE {
            return false;
        }
        self.require_kind(var, &image);
        self.set_image(var, image);
        true
    }

    /// Keeps the sum that takes the place of a variable within the values that it was made with.
    pub(super) fn require_kind(&mut self, var: u32, image: &Sum) {
        let kind = self.store.vars[var as usize].kind();
        if kind != Interval::ALL {
            self.require_plain(image.clone().row(&kind, false));
        }
    }

    /// The image of an objective, which the rows that bound it share from now on.
    pub fn objective(&mut self, terms: &Terms) -> Metered<Sum> {
        let bound = Row::within(terms.clone(), Interval::NATURALS);
        if bound.terms.len() > 1 && self.tables.objective.as_ref().is_none_or(|known| known.0 != bound.terms) {
            let image = self.image_of(&bound.terms)?;
            self.tables.objective = Some((bound.terms, image));
            self.tables.log.push(Entry::Objective);
        }
        self.image_of(terms)
    }

    fn image_of_row(&mut self, row: &Row) -> Sum {
        match &self.tables.objective {
            Some((terms, image)) if *terms == row.terms && image.terms.len() > 1 => image.clone(),
            _ => self.translate(&row.terms, &Int::ZERO),
        }
    }

    /// The literal of a row of the store.
    pub fn row_literal(&mut self, row: &Row) -> Metered<Lit> {
        self.define_all(&row.terms)?;
        if let Some(lit) = self.boolean_atom(row) {
            return Ok(lit);
        }
        let sum = self.image_of_row(row);
        Ok(self.atom(sum, &row.range)?.negated_if(row.outside))
    }

    /// Makes a row of the store hold.
    pub(super) fn require_row(&mut self, row: &Row) -> Metered<()> {
        self.meter.tick(4 + row.terms.len() as u64)?;
        self.name_result(row)?;
        self.define_all(&row.terms)?;
        if let Some(lit) = self.boolean_atom(row) {
            self.require(&[lit]);
            return Ok(());
        }
        let sum = self.image_of_row(row);
        if has_terms(&sum) && sum.terms.len() == 1 {
            let lit = self.atom(sum, &row.range)?.negated_if(row.outside);
            self.require(&[lit]);
        } else {
            let sum = if has_terms(&sum) { self.without_terms(&sum)? } else { sum };
            self.require_plain(sum.row(&row.range, row.outside));
        }
        Ok(())
    }

    /// Makes a row over the search's variables hold.
    pub(super) fn require_plain(&mut self, row: Row) {
        if let ([(x, a), (y, b)], true) = (&row.terms[..], row.outside && self.suits_pairs(&row))
            && let Some(difference) = row.range.fixed().and_then(word_of).filter(|_| *a == 1 && *b == -1)
        {
            return self.network.propagators.add_pair([*x, *y], difference, self.network.domains.root);
        }
        let reach = self.network.domains.range_of(&row.terms);
        match (row.range.beyond_what(&reach), row.outside) {
            (None, true) => {}
            (None, false) => self.require(&[]),
            (Some(range), false) => self.require_range(&row, &reach, &range),
            (Some(Interval { low: Some(low), high: Some(high) }), true)
                if word_of(&low).and(word_of(&high)).is_some() =>
            {
                let var = self.network.variable_of(&row.terms);
                self.network.exclude(var, &low, &high);
            }
            (Some(range), true) => {
                let inside = self.plain_atom(Sum { terms: row.terms, constant: Int::ZERO }, &range);
                self.require(&[!inside]);
            }
        }
    }

    /// Whether a disequality does better without a slack, which helps the relaxation on wide domains, and beside a bound.
    fn suits_pairs(&self, row: &Row) -> bool {
        let is_narrow = row.terms.iter().all(|term| self.network.domains.size(term.0) <= FEW_VALUES);
        self.tables.keeps_variables || is_narrow && self.network.sums.find(&row.terms).is_none()
    }

    fn require_range(&mut self, row: &Row, reach: &Interval, range: &Interval) {
        for upper in [false, true] {
            let Some(bound) = range.side(upper) else { continue };
            let shortfall = reach.side(upper).map(|worst| (bound - worst).abs());
            let domains = &self.network.domains;
            // Each variable has two values, and its better one makes up for all.
            let suffices =
                |(var, a): &(u32, Int)| domains.high(*var) - domains.low(*var) == 1 && Some(a.abs()) >= shortfall;
            let is_clause = row.terms.len() > 1 && shortfall.is_some() && row.terms.iter().all(suffices);
            if is_clause {
                let better = |(var, a): &(u32, Int)| {
                    let side = Side::of(*var, upper != a.is_negative());
                    self.network.at_least(side, &Int::from(self.network.domains.bound(side) + 1))
                };
                let lits: Vec<Lit> = row.terms.iter().map(better).collect();
                self.require(&lits);
            } else {
                let var = self.network.variable_of(&row.terms);
                let mut half = Interval::ALL;
                *half.side_mut(upper) = Some(bound.clone());
                self.network.restrict(var, &half);
                self.network.link(Side::of(var, upper));
                if row.equation().is_some() {
                    self.network.link_domains(var);
                }
            }
        }
    }
}
