//! A tour leaves every set of nodes (Dantzig, Fulkerson and Johnson, 1954). Sets that the point leaves too little are the
//! cuts of the phases of Stoer and Wagner (1997).

use crate::lp::row::{LpRow, Span};
use crate::model::{Meter, Metered};

/// A circuit through all nodes.
#[derive(Clone)]
pub(crate) struct Tour {
    pub nodes: usize,
    /// Each arc that it may take: its tail, its head, and a column that is 1 where it does and else 0.
    pub arcs: Vec<(u32, u32, u32)>,
}

impl Tour {
    /// Fewer arcs lie within a set than it has nodes.
    fn cut(&self, members: &[u32]) -> Option<LpRow> {
        let is_small = 2 * members.len() <= self.nodes;
        let mut is_inside = vec![!is_small; self.nodes];
        members.iter().for_each(|&node| is_inside[node as usize] = is_small);
        let within = self.arcs.iter().filter(|arc| is_inside[arc.0 as usize] && is_inside[arc.1 as usize]);
        let size = members.len().min(self.nodes - members.len());
        LpRow::new(within.map(|arc| (arc.2, 1)).collect(), Span::up_to(size as i128 - 1))
    }

    pub(super) fn separate(&self, point: &[f64], cuts: &mut Vec<LpRow>, meter: &mut Meter) -> Metered<()> {
        let n = self.nodes;
        meter.pass(n * n + self.arcs.len())?;
        let mut flows = vec![0.0; n * n];
        for &(tail, head, column) in &self.arcs {
            flows[tail as usize * n + head as usize] += point[column as usize];
            flows[head as usize * n + tail as usize] += point[column as usize];
        }
        let mut groups: Vec<Vec<u32>> = (0..n as u32).map(|node| vec![node]).collect();
        let mut open: Vec<usize> = (0..n).collect();
        while open.len() > 1 {
            meter.pass(open.len() * open.len() / 2)?;
            let mut ties: Vec<(f64, usize)> = open[1..].iter().map(|&node| (0.0, node)).collect();
            let (mut before, mut last, mut across) = (open[0], open[0], 0.0);
            while !ties.is_empty() {
                ties.iter_mut().for_each(|tie| tie.0 += flows[last * n + tie.1]);
                let tightest = (0..ties.len()).max_by(|&a, &b| ties[a].0.total_cmp(&ties[b].0)).unwrap_or(0);
                before = last;
                (across, last) = ties.swap_remove(tightest);
            }
            // As much flows in as out.
            if across < 2.0 - 1e-2 {
                meter.pass(self.arcs.len())?;
                cuts.extend(self.cut(&groups[last]));
            }
            open.retain(|&node| node != last);
            for &node in &open {
                flows[before * n + node] += flows[last * n + node];
                flows[node * n + before] = flows[before * n + node];
            }
            let merged = std::mem::take(&mut groups[last]);
            groups[before].extend(merged);
        }
        Ok(())
    }
}
