//! What global constraints are in terms of simpler ones, which can be negated.

use std::collections::BTreeMap;

use super::meaning::{Automaton, Gap, Global};
use crate::model::meter::{Meter, Metered};
use crate::model::term::{Constraint, Expr};
use crate::num::Int;

/// A term of a comparison in a decomposition takes as much memory as this many numbers.
const COMPARISON_CELLS: usize = 16;

impl Global {
    /// The same in terms of comparisons and operations. A user's own has none.
    pub fn decomposed(&self, items: &[Expr], meter: &mut Meter) -> Metered<Option<Constraint>> {
        let item = |i: usize| items[i].clone();
        let width = items.len() + items.iter().map(|item| item.terms.len() + item.parts.len()).sum::<usize>();
        let mut each = |count: usize, make: &dyn Fn(usize) -> Constraint| -> Metered<Vec<Constraint>> {
            meter.reserve(count, COMPARISON_CELLS * width)?;
            (0..count).map(|i| meter.tick(4 * width as u64).map(|()| make(i))).collect()
        };
        Ok(Some(match self {
            Global::AllDifferent { .. } => {
                Constraint::all(each(items.len(), &|j| Constraint::all((0..j).map(|i| item(i).differs_from(item(j)))))?)
            }
            Global::Disjunctive | Global::Rectangles => {
                let count = items.len() / self.task_width();
                let holds = |Gap { end, start }: Gap| end.iter().map(|&i| item(i)).sum::<Expr>().at_most(item(start));
                let is_absent = |task: usize| match self {
                    Global::Disjunctive => item(3 * task + 2).at_most(0),
                    _ => false.into(),
                };
                let is_apart = |i, j| Constraint::any(self.gaps(i, j).map(holds).chain([i, j].map(is_absent)));
                Constraint::all(each(count, &|j| Constraint::all((0..j).map(|i| is_apart(i, j))))?)
            }
            Global::BinPacking(sizes) => {
                let (bins, loads) = items.split_at(sizes.len());
                let share = |bin: usize, (own, size): (&Expr, &Int)| own.clone().equals(bin).indicator() * size;
                let is_right = |bin: usize| {
                    bins.iter().zip(&sizes[..]).map(|item| share(bin, item)).sum::<Expr>().equals(&loads[bin])
                };
                let are_placed = bins.iter().map(|bin| bin.clone().between(0, Int::from(loads.len()) - 1));
                Constraint::all(each(loads.len(), &is_right)?.into_iter().chain(are_placed))
            }
            Global::Inverse => {
                let (forward, backward) = items.split_at(items.len() / 2);
                Constraint::all(each(forward.len(), &|i| Expr::element(item(i), backward).equals(i))?)
            }
            Global::Circuit { has_loops } => {
                meter.reserve(items.len(), COMPARISON_CELLS * width)?;
                let tour = one_tour(items, *has_loops);
                let others = Global::AllDifferent { by_matching: false }.decomposed(items, meter)?;
                Constraint::all([tour].into_iter().chain(others))
            }
            Global::Automaton(automaton) => {
                meter.reserve(items.len(), COMPARISON_CELLS * automaton.transitions.len())?;
                accepts(automaton, items)
            }
            Global::Table(rows) => {
                let is_row = |row: usize| Constraint::all(rows[row].iter().enumerate().map(|(i, x)| item(i).equals(x)));
                Constraint::any(each(rows.len(), &is_row)?)
            }
            Global::Cardinality(values) => {
                let (items, counts) = items.split_at(items.len() - values.len());
                let count = |value: &Int| items.iter().map(|item| item.clone().equals(value).indicator()).sum::<Expr>();
                let are_right = Constraint::all(each(values.len(), &|i| count(&values[i]).equals(&counts[i]))?);
                are_right.and(counts.iter().sum::<Expr>().equals(items.len()))
            }
            Global::Cumulative => {
                let (tasks, limit) = (items.as_chunks::<3>().0, &items[items.len() - 1]);
                let load = |time: &Expr, [start, duration, usage]: &[Expr; 3]| {
                    let is_running = start.clone().at_most(time).and((start.clone() + duration).greater_than(time));
                    Expr::if_then_else(is_running, usage, 0)
                };
                let fits = |i: usize| {
                    let [start, duration, usage] = &tasks[i];
                    let total: Expr = tasks.iter().map(|task| load(start, task)).sum();
                    Constraint::all([duration.clone().at_least(0), usage.clone().at_least(0), total.at_most(limit)])
                };
                Constraint::all(each(tasks.len(), &fits)?).and(limit.clone().at_least(0))
            }
            Global::Graph(_) | Global::Custom(_) | Global::Truth(_) => return Ok(None),
        }))
    }
}

/// For successors that differ: the walk from the first node of the tour does not return before it has had all.
fn one_tour(next: &[Expr], has_loops: bool) -> Constraint {
    let is_in = |node: usize| if has_loops { next[node].clone().differs_from(node) } else { true.into() };
    let first = (0..next.len()).rfold(Expr::from(0), |later, node| Expr::if_then_else(is_in(node), node, later));
    let length: Expr = (0..next.len()).map(|node| is_in(node).indicator()).sum();
    let mut parts: Vec<Constraint> =
        next.iter().map(|node| node.clone().between(0, Int::from(next.len()) - 1)).collect();
    let mut node = first.clone();
    for steps in 1..next.len() {
        node = Expr::element(node, next);
        parts.push(length.clone().at_most(steps).or(node.clone().differs_from(&first)));
    }
    Constraint::all(parts)
}

fn accepts(automaton: &Automaton, word: &[Expr]) -> Constraint {
    let mut reached: BTreeMap<usize, Constraint> = automaton.starts.iter().map(|&state| (state, true.into())).collect();
    for value in word {
        let mut ways: BTreeMap<usize, Vec<Constraint>> = BTreeMap::new();
        for (from, on, to) in &automaton.transitions {
            if let Some(is_there) = reached.get(from) {
                ways.entry(*to).or_default().push(is_there.clone().and(value.clone().equals(on)));
            }
        }
        reached = ways.into_iter().map(|(state, ways)| (state, Constraint::any(ways))).collect();
    }
    Constraint::any(automaton.accepting.iter().filter_map(|state| reached.get(state).cloned()))
}
