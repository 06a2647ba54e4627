//! The open nodes of a tree, and the order in which they are visited.
//!
//! The search *plunges*: it goes on with a child or a near relative, for which the simplex is warm, for as long as their
//! bounds are good. Then it takes the node with the best bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::lp::Basis;

/// A plunge ends at a node that has used up this share of the gap between the best bound and the cutoff.
const PLUNGE_SHARE: f64 = 0.5;
/// Beyond this, plunges do not end, so that the tree does not grow.
const MOST_BYTES: usize = 24 << 20;
/// The waiting nodes that each part of a tree gives up when they are dealt.
const DEALT: usize = 500;

/// Moves one end of a column.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub column: u32,
    pub is_upper: bool,
    pub value: i64,
}

/// A decision, after those of its ancestors.
pub(super) struct Path {
    pub parent: Option<Arc<Path>>,
    pub depth: usize,
    pub decision: Decision,
}

impl Drop for Path {
    /// A path can be longer than the stack is deep.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut path) = next.and_then(Arc::into_inner) {
            next = path.parent.take();
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Node {
    /// `None` at the root.
    pub path: Option<Arc<Path>>,
    /// No solution in it is below this, by a certificate.
    pub floor: Option<i128>,
    /// The objective of the last relaxation that was solved for it or its parent.
    pub estimate: f64,
    /// Until it is first solved: how far its decision moves the parent's point.
    pub shift: Option<f64>,
    pub basis: Option<Arc<Basis>>,
}

impl Node {
    pub fn depth(&self) -> usize {
        self.path.as_ref().map_or(0, |path| path.depth)
    }

    /// From the newest to the oldest.
    pub fn ancestry(&self) -> impl Iterator<Item = &Arc<Path>> {
        std::iter::successors(self.path.as_ref(), |path| path.parent.as_ref())
    }

    pub fn child(&self, decision: Decision, shift: f64) -> Node {
        let path = Path { parent: self.path.clone(), depth: self.depth() + 1, decision };
        Node { path: Some(Arc::new(path)), shift: Some(shift), ..self.clone() }
    }

    fn bytes(&self) -> usize {
        2 * (size_of::<Node>() + size_of::<Path>()) + self.basis.as_ref().map_or(0, |basis| basis.bytes())
    }
}

impl Ord for Node {
    /// The better is the greater.
    fn cmp(&self, other: &Node) -> Ordering {
        other.floor.cmp(&self.floor).then(other.estimate.total_cmp(&self.estimate))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Node) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// Invariant: every solution that is better than the best lies in one of these.
#[derive(Clone, Default)]
pub(super) struct Nodes {
    pub current: Option<Node>,
    /// Those that this plunge has passed, oldest first.
    pub plunge: Vec<Node>,
    waiting: BinaryHeap<Node>,
    /// Of those that wait.
    pub bytes: usize,
}

impl Nodes {
    pub fn root() -> Nodes {
        Nodes { current: Some(Node { estimate: f64::NEG_INFINITY, ..Node::default() }), ..Nodes::default() }
    }

    fn best(&self) -> Option<&Node> {
        self.plunge.iter().chain(&self.current).chain(self.waiting.peek()).max()
    }

    pub fn floor(&self) -> Option<i128> {
        self.best()?.floor
    }

    pub fn estimate(&self) -> Option<f64> {
        self.best().map(|node| node.estimate)
    }

    pub fn is_empty(&self) -> bool {
        self.current.is_none() && self.plunge.is_empty() && self.waiting.is_empty()
    }

    fn wait(&mut self, node: Node) {
        self.bytes += node.bytes();
        self.waiting.push(node);
    }

    fn take_best(&mut self) -> Option<Node> {
        self.waiting.pop().inspect(|node| self.bytes -= node.bytes())
    }

    /// Gives each part of a tree some of the best nodes.
    pub fn deal(parts: &mut [&mut Nodes]) {
        let mut pool = Vec::new();
        for part in parts.iter_mut() {
            pool.extend(part.plunge.drain(..part.plunge.len().div_ceil(2)));
            pool.extend(std::iter::from_fn(|| part.take_best()).take(DEALT));
        }
        pool.sort();
        parts.sort_by_key(|part| part.plunge.len() + part.waiting.len() + usize::from(part.current.is_some()));
        pool.into_iter().rev().zip((0..parts.len()).cycle()).for_each(|(node, place)| parts[place].wait(node));
    }

    /// Makes the next node the current one, if there is one. Returns whether it is far from the last.
    pub fn advance(&mut self, cutoff: Option<i64>, is_depth_first: bool) -> bool {
        let is_hopeful = |node: &Node| node.floor.zip(cutoff).is_none_or(|(floor, cutoff)| floor <= cutoff.into());
        while self.plunge.pop_if(|node| !is_hopeful(node)).is_some() {}
        let limit = match (cutoff, self.best()) {
            (Some(cutoff), Some(best)) if !is_depth_first && self.bytes < MOST_BYTES => {
                best.estimate + PLUNGE_SHARE * (cutoff as f64 - best.estimate).max(0.0)
            }
            _ => f64::INFINITY,
        };
        self.current = self.plunge.pop_if(|node| node.estimate <= limit);
        if self.current.is_some() {
            return false;
        }
        std::mem::take(&mut self.plunge).into_iter().for_each(|node| self.wait(node));
        self.current = self.take_best().filter(is_hopeful);
        if self.current.is_none() {
            *self = Nodes::default();
        }
        true
    }
}
