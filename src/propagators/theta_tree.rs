//! The earliest end of a set of tasks that changes, also with one *gray* task more (Vilím, 2007).
//!
//! The leaves are the tasks by rising earliest start. The *envelope* is the greatest value, over all of them, of a start
//! plus the work of the tasks from there on. Sums saturate, which only makes it smaller.

const EMPTY: i64 = i64::MIN / 2;

#[derive(Clone, Copy)]
struct Node {
    work: i64,
    envelope: i64,
    /// The same with the worst gray task.
    gray_work: i64,
    gray_envelope: i64,
}

const NOTHING: Node = Node { work: 0, envelope: EMPTY, gray_work: 0, gray_envelope: EMPTY };

#[derive(Clone, Default)]
pub(super) struct ThetaTree {
    /// A heap from position 1 on, whose second half is the leaves.
    nodes: Vec<Node>,
}

#[inline]
fn plus(envelope: i64, work: i64) -> i64 {
    if envelope == EMPTY { EMPTY } else { envelope.saturating_add(work) }
}

impl ThetaTree {
    pub fn reset(&mut self, count: usize) {
        self.nodes.clear();
        self.nodes.resize(2 * count.next_power_of_two(), NOTHING);
    }

    #[inline]
    fn first_leaf(&self) -> usize {
        self.nodes.len() / 2
    }

    #[inline]
    fn join(&mut self, node: usize) {
        let [left, right] = [self.nodes[2 * node], self.nodes[2 * node + 1]];
        let across = plus(left.gray_envelope, right.work).max(plus(left.envelope, right.gray_work));
        self.nodes[node] = Node {
            work: left.work.saturating_add(right.work),
            envelope: right.envelope.max(plus(left.envelope, right.work)),
            gray_work: left.gray_work.saturating_add(right.work).max(left.work.saturating_add(right.gray_work)),
            gray_envelope: right.gray_envelope.max(across),
        };
    }

    #[inline]
    fn put(&mut self, place: usize, leaf: Node) {
        let mut node = self.first_leaf() + place;
        self.nodes[node] = leaf;
        while node > 1 {
            node /= 2;
            self.join(node);
        }
    }

    fn leaf(start: i64, work: i64, is_gray: bool) -> Node {
        let gray = Node { gray_work: work, gray_envelope: start + work, ..NOTHING };
        if is_gray { gray } else { Node { work, envelope: start + work, ..gray } }
    }

    /// Takes all tasks at once, each as its start, its work and whether it is gray.
    pub fn fill(&mut self, tasks: impl ExactSizeIterator<Item = (i64, i64, bool)>) {
        self.reset(tasks.len());
        let first = self.first_leaf();
        self.nodes[first..].iter_mut().zip(tasks).for_each(|(node, task)| *node = Self::leaf(task.0, task.1, task.2));
        (1..first).rev().for_each(|node| self.join(node));
    }

    #[inline]
    pub fn insert(&mut self, place: usize, start: i64, work: i64) {
        self.put(place, Self::leaf(start, work, false));
    }

    pub fn make_gray(&mut self, place: usize) {
        self.put(place, Node { work: 0, envelope: EMPTY, ..self.nodes[self.first_leaf() + place] });
    }

    #[inline]
    pub fn remove(&mut self, place: usize) {
        self.put(place, NOTHING);
    }

    /// Whether a task is there and not gray.
    #[inline]
    pub fn has(&self, place: usize) -> bool {
        self.nodes[self.first_leaf() + place].envelope != EMPTY
    }

    #[inline]
    pub fn envelope(&self) -> i64 {
        self.nodes[1].envelope
    }

    #[inline]
    pub fn gray_envelope(&self) -> i64 {
        self.nodes[1].gray_envelope
    }

    /// The last task whose start gives the envelope.
    pub fn critical(&self) -> usize {
        self.critical_below(1)
    }

    fn critical_below(&self, mut node: usize) -> usize {
        while node < self.first_leaf() {
            node = 2 * node + usize::from(self.nodes[2 * node + 1].envelope == self.nodes[node].envelope);
        }
        node - self.first_leaf()
    }

    /// Where the gray envelope is greater than the envelope: the task whose start gives it, and the gray one.
    pub fn critical_with_gray(&self) -> (usize, usize) {
        let mut node = 1;
        while node < self.first_leaf() {
            let (whole, left, right) = (self.nodes[node].gray_envelope, self.nodes[2 * node], self.nodes[2 * node + 1]);
            if whole == right.gray_envelope {
                node = 2 * node + 1;
            } else if whole == plus(left.envelope, right.gray_work) {
                return (self.critical_below(2 * node), self.gray_below(2 * node + 1));
            } else {
                node *= 2;
            }
        }
        (node - self.first_leaf(), node - self.first_leaf())
    }

    fn gray_below(&self, mut node: usize) -> usize {
        while node < self.first_leaf() {
            let by_right = self.nodes[2 * node].work.saturating_add(self.nodes[2 * node + 1].gray_work);
            node = 2 * node + usize::from(self.nodes[node].gray_work == by_right);
        }
        node - self.first_leaf()
    }
}
