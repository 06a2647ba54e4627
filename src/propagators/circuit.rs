//! The successors make one tour. All-different runs beside this, so here only shorter tours have to be ruled out.

use super::context::{Context, Facts, Propagator, Wake};
use crate::store::{IntVar, Propagated};

/// The successors, and the number of the first node.
pub(super) struct Circuit(pub Box<[IntVar]>, pub i64);

impl Circuit {
    /// Fails unless every node can be reached from node 0, or if `backwards`, can reach it.
    fn check_connected(&self, backwards: bool, cx: &mut Context) -> Propagated {
        let count = self.0.len();
        let is_edge = |cx: &Context, a: usize, b: usize| match backwards {
            true => cx.contains(self.0[b], self.1 + a as i64),
            false => cx.contains(self.0[a], self.1 + b as i64),
        };
        let (mut reached, mut others): (Vec<usize>, Vec<usize>) = (vec![0], (1..count).collect());
        let mut next = 0;
        while let Some(&node) = reached.get(next).filter(|_| !others.is_empty()) {
            cx.steps += 1 + others.len() as u64 / 8;
            reached.extend(others.extract_if(.., |&mut other| is_edge(cx, node, other)));
            next += 1;
        }
        if others.is_empty() {
            return Ok(());
        }
        let (tails, heads) = if backwards { (&others, &reached) } else { (&reached, &others) };
        cx.fail(|facts| {
            tails.iter().for_each(|&a| heads.iter().for_each(|&b| facts.excluded(self.0[a], self.1 + b as i64)))
        })
    }

    /// A path of fixed successors may not close before it has all nodes.
    fn keep_paths_open(&self, cx: &mut Context) -> Propagated {
        let next: Vec<Option<usize>> =
            self.0.iter().map(|&var| cx.fixed(var).map(|node| (node - self.1) as usize)).collect();
        let mut is_entered = vec![false; next.len()];
        next.iter().flatten().for_each(|&node| is_entered[node] = true);
        for start in (0..next.len()).filter(|&start| !is_entered[start]) {
            let path: Vec<usize> = std::iter::successors(Some(start), |&node| next[node]).take(next.len()).collect();
            if let Some((&end, fixed)) = path.split_last().filter(|_| path.len() < next.len()) {
                let why = |facts: &mut Facts| fixed.iter().for_each(|&node| facts.fixed(self.0[node]));
                cx.remove(self.0[end], self.1 + start as i64, why)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Circuit {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.0.iter().map(|&var| (var, Wake::Domain)).collect()
    }

    fn is_dear(&self) -> bool {
        true
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        self.keep_paths_open(cx)?;
        self.check_connected(false, cx)?;
        self.check_connected(true, cx)
    }
}
