//! Directed graphs: what a node reaches, and the strongly connected components.

const NONE: usize = usize::MAX;

/// A graph as lists of successors side by side.
#[derive(Clone, Default)]
pub(super) struct Graph {
    pub successors: Vec<usize>,
    ends: Vec<usize>,
}

impl Graph {
    pub fn clear(&mut self) {
        self.successors.clear();
        self.ends.clear();
    }

    /// The successors since the last call are those of the next node.
    pub fn end_node(&mut self) {
        self.ends.push(self.successors.len());
    }

    #[inline]
    fn start(&self, node: usize) -> usize {
        node.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    #[inline]
    pub fn of(&self, node: usize) -> &[usize] {
        &self.successors[self.start(node)..self.ends[node]]
    }

    pub fn reached_from(&self, start: usize) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.ends.len()], vec![start]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(self.of(node));
            }
        }
        reached
    }

    /// A number for each node that it shares with those strongly connected to it (Tarjan, 1972).
    pub fn components(&self) -> Vec<usize> {
        let count = self.ends.len();
        let (mut component, mut low, mut time) = (vec![NONE; count], vec![NONE; count], 0);
        let (mut open, mut path) = (Vec::with_capacity(count), Vec::<(usize, usize, usize)>::with_capacity(count));
        for root in 0..count {
            let mut entering = (low[root] == NONE).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    (low[node], time) = (time, time + 1);
                    path.push((node, low[node], self.start(node)));
                    open.push(node);
                }
                let Some(&mut (node, entered, ref mut next)) = path.last_mut() else { break };
                match self.successors[..self.ends[node]].get(*next) {
                    Some(&other) if low[other] == NONE => entering = Some(other),
                    Some(&other) => {
                        low[node] = if component[other] == NONE { low[node].min(low[other]) } else { low[node] };
                        *next += 1;
                    }
                    None => {
                        while let Some(member) = open.pop_if(|_| low[node] == entered && component[node] == NONE) {
                            component[member] = node;
                        }
                        path.pop();
                    }
                }
            }
        }
        component
    }
}
