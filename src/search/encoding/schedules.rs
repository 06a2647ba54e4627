//! Tasks and rectangles. Beside their propagators, each pair that cannot overlap gets a literal for each order, since
//! those are what a search does best to decide.

use super::operands::sum_of;
use super::translation::Encoder;
use crate::model::{Global, Interval, Metered, Sum};
use crate::num::Int;
use crate::propagators::{Cumulative, Disjunctive, Energy, Priority, Rule, Task};
use crate::search::parameters::MOST_ORDERED_TASKS;
use crate::store::{Lit, View};

fn tasks_of(views: &[View]) -> Vec<Task> {
    views.as_chunks().0.iter().map(|&[start, duration, usage]| Task { start, duration, usage }).collect()
}

impl Encoder<'_, '_> {
    /// The sum of a view, or its number.
    fn known_sum(&self, view: View) -> Sum {
        self.network.domains.fixed(view).map_or_else(|| sum_of(view), |value| Sum::number(value.into()))
    }

    fn is_positive(&mut self, view: View) -> Lit {
        self.plain_atom(self.known_sum(view), &Interval::from(Int::ONE))
    }

    /// Makes two tasks or rectangles be apart, unless one of `excuses` holds.
    fn keep_apart(&mut self, global: &Global, views: &[View], pair: [usize; 2], excuses: &[Lit]) -> Metered<()> {
        self.meter.tick(64)?;
        let widths: Vec<Sum> =
            global.gaps(pair[0], pair[1]).map(|gap| gap.width(|i| self.known_sum(views[i]))).collect();
        if widths.iter().all(|width| self.range_of(width).low.is_none_or(|low| low.is_negative())) {
            let mut clause: Vec<Lit> = widths.into_iter().map(|width| self.is_natural(width)).collect();
            clause.extend(excuses);
            self.require(&clause);
        }
        Ok(())
    }

    fn order_all_pairs(&mut self, views: &[View]) -> Metered<()> {
        let absent: Vec<Lit> = tasks_of(views).iter().map(|task| !self.is_positive(task.usage)).collect();
        for (i, j) in (0..absent.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            self.keep_apart(&Global::Disjunctive, views, [i, j], &[absent[i], absent[j]])?;
        }
        Ok(())
    }

    fn has_order_in_time(&self, tasks: &[Task]) -> bool {
        tasks.iter().all(|task| self.network.domains.low(task.duration) >= 0)
    }

    pub(super) fn disjunctive(&mut self, views: &[View]) -> Metered<()> {
        let tasks = tasks_of(views);
        if !self.has_order_in_time(&tasks) {
            return self.order_all_pairs(views);
        }
        let has_pairs = !self.tables.keeps_variables && tasks.len() <= MOST_ORDERED_TASKS;
        if has_pairs {
            self.order_all_pairs(views)?;
        }
        if !has_pairs || tasks.len() > 2 {
            self.add(Disjunctive::new(
                &tasks,
                Rule::Precedences,
                if has_pairs { Priority::Redundant } else { Priority::Costly },
            ));
            self.add(Disjunctive::new(&tasks, Rule::EdgeFinding, Priority::Redundant));
        }
        Ok(())
    }

    pub(super) fn strengthen_disjunctive(&mut self, views: &[View]) -> Metered<()> {
        let is_due = self.tables.keeps_variables && views.len() / 3 <= MOST_ORDERED_TASKS;
        if is_due { self.order_all_pairs(views) } else { Ok(()) }
    }

    /// The views are those of the tasks, and then the limit.
    pub(super) fn cumulative(&mut self, views: &[View]) {
        let (mut tasks, limit) = (tasks_of(views), views[views.len() - 1]);
        let sizes = tasks.iter().flat_map(|task| [task.duration, task.usage]).chain([limit]);
        sizes.for_each(|view| self.restrict(view, &Interval::NATURALS));
        tasks.retain(|task| self.network.domains.high(task.duration).min(self.network.domains.high(task.usage)) > 0);
        self.add(Cumulative::new(&tasks, limit));
        self.add(Energy::new(&tasks, limit));
    }

    /// Tasks of which no two fit beside each other are on one machine.
    pub(super) fn strengthen_cumulative(&mut self, views: &[View]) -> Metered<()> {
        let (mut tasks, domains) = (tasks_of(views), &self.network.domains);
        let limit = domains.high(views[views.len() - 1]);
        tasks.retain(|task| domains.low(task.duration) > 0 && domains.low(task.usage) > 0);
        tasks.sort_by_key(|task| -domains.low(task.usage));
        let usages: Vec<i64> = tasks.iter().map(|task| domains.low(task.usage)).collect();
        let clique = 1 + usages.windows(2).take_while(|pair| pair[0] + pair[1] > limit).count();
        let present = self.view(&Sum::number(Int::ONE))?;
        tasks.iter_mut().for_each(|task| task.usage = present);
        if clique > 2 {
            self.add(Disjunctive::new(&tasks[..clique], Rule::Precedences, Priority::Redundant));
            self.add(Disjunctive::new(&tasks[..clique], Rule::EdgeFinding, Priority::Redundant));
        }
        let views: Vec<View> = tasks.iter().flat_map(|task| [task.start, task.duration, task.usage]).collect();
        let clashes = |&(i, j): &(usize, usize)| usages[i] + usages[j] > limit;
        let pairs = (0..tasks.len()).flat_map(|i| (i + 1..tasks.len()).map(move |j| (i, j)).take_while(clashes));
        if pairs.clone().nth(MOST_ORDERED_TASKS.pow(2) / 2).is_none() {
            pairs.into_iter().try_for_each(|(i, j)| self.keep_apart(&Global::Disjunctive, &views, [i, j], &[]))?;
        }
        Ok(())
    }

    /// What crosses one line of either direction must fit the other.
    pub(super) fn rectangles(&mut self, views: &[View]) -> Metered<()> {
        let rectangles = views.as_chunks::<4>().0;
        for (i, j) in (0..rectangles.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            self.keep_apart(&Global::Rectangles, views, [i, j], &[])?;
        }
        let domains = &self.network.domains;
        let is_plain = |sides: &[View; 4]| {
            sides.iter().all(|&view| domains.is_bounded(view)) && domains.low(sides[2]).min(domains.low(sides[3])) >= 0
        };
        let plain: Vec<[View; 4]> = rectangles.iter().copied().filter(is_plain).collect();
        for (along, across) in [(0, 1), (1, 0)].into_iter().filter(|_| plain.len() > 3) {
            let domains = &self.network.domains;
            let low = plain.iter().map(|sides| domains.low(sides[across])).min().unwrap_or(0);
            let high = plain.iter().map(|sides| domains.high(sides[across]) + domains.high(sides[across + 2])).max();
            let limit = self.view(&Sum::number((high.unwrap_or(0) - low).into()))?;
            let tasks = plain.iter().flat_map(|sides| [sides[along], sides[along + 2], sides[across + 2]]);
            self.cumulative(&tasks.chain([limit]).collect::<Vec<View>>());
        }
        Ok(())
    }
}
