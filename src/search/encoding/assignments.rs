//! The constraints on which variable has which value: all-different, cardinality, inverse, circuit and bin packing.

use super::operands::sum_of;
use super::translation::Encoder;
use crate::model::{Interval, Metered, Sum, merge_terms};
use crate::num::Int;
use crate::propagators::{AllDifferent, AllDistinct, Cardinality, Connected, HallIntervals, NoSubtour, Priority};
use crate::search::parameters::{MOST_NAMED_VALUES, MOST_VALUE_LITERALS};
use crate::store::{Lit, View, word_of};

impl Encoder<'_, '_> {
    /// Makes a literal for each value, unless that takes too many. Returns whether it has.
    pub(super) fn name_values(&mut self, views: &[View]) -> Metered<bool> {
        let sizes = views.iter().map(|&view| self.network.domains.size(view));
        let total = sizes.clone().fold(0, i64::saturating_add);
        if total > MOST_VALUE_LITERALS || sizes.max() > Some(MOST_NAMED_VALUES) {
            return Ok(false);
        }
        self.meter.tick(4 * total as u64)?;
        for &view in views {
            let values: Vec<i64> = self.network.domains.values(view).collect();
            values.into_iter().for_each(|value| _ = self.has_value(view, value));
        }
        Ok(true)
    }

    pub(super) fn all_different(&mut self, views: &[View], by_matching: bool) {
        let mut sorted: Vec<_> = views.iter().map(|view| (view.var(), view.offset)).collect();
        sorted.sort_unstable();
        self.network.refuted |= sorted.windows(2).any(|pair| pair[0] == pair[1]);
        self.add(AllDifferent(views.into()));
        if by_matching {
            // A host reads the domains, so there it may not rest.
            self.add(AllDistinct::new(
                views,
                if self.tables.keeps_variables { Priority::Costly } else { Priority::Redundant },
            ));
        }
    }

    pub(super) fn strengthen_all_different(&mut self, views: &[View], needs_bounds: bool) -> Metered<()> {
        if needs_bounds && views.len() > 3 {
            self.add(HallIntervals::new(views));
        }
        if !self.name_values(views)? {
            return Ok(());
        }
        let mut values: Vec<i64> = views.iter().flat_map(|&view| self.network.domains.values(view)).collect();
        values.sort_unstable();
        values.dedup();
        self.network.refuted |= values.len() < views.len();
        // In a permutation each value is taken.
        for &value in values.iter().filter(|_| values.len() == views.len()) {
            let takers: Vec<Lit> = views.iter().map(|&view| self.has_value(view, value)).collect();
            self.network.add_clause(takers);
        }
        Ok(())
    }

    /// Makes `total` the sum of the weights of the views that have a value.
    fn weigh(&mut self, views: &[View], weight: impl Fn(usize) -> Int, value: i64, total: View) -> Metered<()> {
        self.meter.tick(8 * views.len() as u64)?;
        let mut excess = Sum::default().minus(&sum_of(total));
        for (place, &view) in views.iter().enumerate() {
            let has_value = self.has_value(view, value);
            excess.append(&weight(place), &self.indicator(has_value));
        }
        merge_terms(&mut excess.terms);
        self.require_plain(excess.row(&Interval::ZERO, false));
        Ok(())
    }

    /// Gives each count a row, unless that takes too many literals. Returns whether it has.
    pub(super) fn count_by_rows(&mut self, views: &[View], values: &[Int]) -> Metered<bool> {
        let (items, counts) = views.split_at(views.len() - values.len());
        if (items.len() * values.len()) as i64 > MOST_VALUE_LITERALS {
            return Ok(false);
        }
        for (value, &count) in values.iter().filter_map(word_of).zip(counts) {
            self.weigh(items, |_| Int::ONE, value, count)?;
        }
        Ok(true)
    }

    pub(super) fn cardinality(&mut self, views: &[View], values: &[Int]) -> Metered<()> {
        let (items, counts) = views.split_at(views.len() - values.len());
        let words: Vec<i64> = values.iter().filter_map(word_of).collect();
        self.restrict_to_positions(counts, items.len() + 1);
        items.iter().for_each(|&item| self.network.restrict_to_values(item, words.iter().copied()));
        let has_rows = !self.tables.keeps_variables && !self.network.refuted && self.count_by_rows(views, values)?;
        self.add(Cardinality::new(
            items,
            &words,
            counts,
            if has_rows { Priority::Redundant } else { Priority::Costly },
        ));
        Ok(())
    }

    pub(super) fn bin_packing(&mut self, views: &[View], sizes: &[Int]) -> Metered<()> {
        let (bins, loads) = views.split_at(sizes.len());
        self.restrict_to_positions(bins, loads.len());
        let mut total = Sum::default();
        for (bin, &load) in (0..).zip(loads) {
            self.weigh(bins, |item| sizes[item].clone(), bin, load)?;
            total.append(&Int::ONE, &sum_of(load));
        }
        merge_terms(&mut total.terms);
        self.require_plain(total.row(&Interval::point(sizes.iter().sum()), false));
        Ok(())
    }

    pub(super) fn inverse(&mut self, views: &[View]) -> Metered<()> {
        let (forward, backward) = views.split_at(views.len() / 2);
        self.restrict_to_positions(views, forward.len());
        for (i, &from) in (0..).zip(forward) {
            self.meter.tick(16 * backward.len() as u64)?;
            for (j, &to) in (0..).zip(backward) {
                let is_possible = self.network.domains.contains(from, j) && self.network.domains.contains(to, i);
                let [there, back] = [(from, j), (to, i)].map(|(view, value)| self.has_value(view, value));
                let back_again = if is_possible { [back, there] } else { [Lit::FALSE; 2] };
                self.require(&[!there, back_again[0]]);
                self.require(&[!back, back_again[1]]);
            }
        }
        Ok(())
    }

    pub(super) fn circuit(&mut self, next: &[View], has_loops: bool) {
        self.restrict_to_positions(next, next.len());
        for (node, &view) in (0..).zip(next).filter(|_| !has_loops && next.len() > 1) {
            let own = Int::from(view.inner(node));
            self.network.exclude(view.var(), &own, &own);
        }
        self.all_different(next, false);
        self.add(AllDistinct::new(next, Priority::Redundant));
        self.add(NoSubtour(next.into()));
        self.add(Connected::new(next));
    }
}
