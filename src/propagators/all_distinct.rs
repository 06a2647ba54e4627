//! No two are equal, by matching.

use super::context::Context;
use super::flow::{Flow, Problem};
use super::propagator::{Priority, Propagator, Wake};
use crate::store::{IntVar, Propagated, View};

/// Beyond this many pairs of a variable and a value, all-different is left to its values.
const MOST_EDGES: i64 = 1 << 16;

#[derive(Clone)]
pub(crate) struct AllDistinct {
    /// Each with its value in the last matching.
    operands: Box<[(View, i64)]>,
    priority: Priority,
    flow: Flow,
}

impl AllDistinct {
    pub fn new(views: &[View], priority: Priority) -> AllDistinct {
        AllDistinct { operands: views.iter().map(|&view| (view, 0)).collect(), priority, flow: Flow::default() }
    }
}

/// Rising, and each once.
fn union(views: &[View], cx: &Context) -> Vec<i64> {
    let mut runs: Vec<(i64, i64)> = views.iter().flat_map(|&view| cx.runs(view)).collect();
    runs.sort_unstable();
    let mut values: Vec<i64> = Vec::new();
    for (low, high) in runs {
        values.extend(values.last().map_or(low, |last| low.max(last + 1))..=high);
    }
    values
}

impl Propagator for AllDistinct {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.operands.iter().map(|operand| (operand.0.var(), Wake::Domain)).collect()
    }

    fn priority(&self) -> Priority {
        self.priority
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        // Fixed variables have taken their values from the others. A wide one only loses those that all the rest need.
        let (most, operands) = (MOST_EDGES / self.operands.len().max(1) as i64, &mut self.operands);
        let (small, wide): (Vec<usize>, Vec<usize>) = (0..operands.len())
            .filter(|&i| cx.fixed(operands[i].0).is_none())
            .partition(|&i| cx.size(operands[i].0) <= most);
        cx.steps += operands.len() as u64 / 4;
        if small.len() < 2 {
            return Ok(());
        }
        let views: Vec<View> = small.iter().map(|&i| operands[i].0).collect();
        let values = union(&views, cx);
        if values.len() == views.len() && !wide.is_empty() {
            let cause = cx.cause(|facts| views.iter().for_each(|&view| facts.domain(view)));
            wide.iter()
                .try_for_each(|&i| values.iter().try_for_each(|&value| cx.remove_by(operands[i].0, value, cause)))?;
        }
        let problem = Problem { views: &views, values: &values, counts: &vec![(0, 1); values.len()] };
        let result = self.flow.filter(problem, |var| operands[small[var]].1, cx, |_| {});
        for (var, &i) in small.iter().enumerate() {
            operands[i].1 = self.flow.value(problem, var).unwrap_or(operands[i].1);
        }
        result
    }
}
