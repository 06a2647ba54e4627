//! The stack itself: flat arrays, with tuples in lane `T` and defects in lane `D`.

use super::{Goal, Order, Search, Visit};
use crate::basis::index::{Index, Packed};
use crate::lattice::{Table, dot};
use crate::model::{Meter, Reason};
use crate::num::{ALLOCATION, Footprint, Int, Lane};

/// Why a walk ended early.
pub(super) enum Narrow {
    Tuples,
    Defects,
    Budget(Reason),
}

impl From<Reason> for Narrow {
    fn from(reason: Reason) -> Narrow {
        Narrow::Budget(reason)
    }
}

/// Nodes side by side. The node in hand is a list of one.
#[derive(Default)]
struct Nodes<T, D> {
    tuples: Vec<T>,
    defects: Vec<D>,
    frozen: Vec<u64>,
    parents: Vec<Option<usize>>,
    footprint: Footprint,
}

impl<T, D> Nodes<T, D> {
    #[inline]
    fn weigh(&mut self) {
        self.footprint.grow(size_of_val(&self.tuples[..]) + size_of_val(&self.defects[..]));
    }
}

pub(super) struct Walk<T, D> {
    order: Order,
    columns: usize,
    equations: usize,
    count: usize,
    /// The generators, and their default vectors.
    generators: Nodes<T, D>,
    caps: Vec<(usize, T)>,
    stack: Nodes<T, D>,
    node: Nodes<T, D>,
    /// The generators that the node in hand may add, each with its key in the order.
    children: Vec<(D, usize)>,
}

fn product<D: Lane>(a: &[D], b: &[D]) -> Result<D, Narrow> {
    a.iter().zip(b).try_fold(D::ZERO, |sum, (x, y)| sum.plus(&x.times(y)?)).ok_or(Narrow::Defects)
}

/// Appends `a + b`; `None` on overflow.
#[inline]
fn push_sum<L: Lane>(to: &mut Vec<L>, a: &[L], b: &[L]) -> Option<()> {
    let mut fits = true;
    to.extend(a.iter().zip(b).map(|(x, y)| {
        let sum = x.plus(y);
        fits &= sum.is_some();
        sum.unwrap_or_default()
    }));
    fits.then_some(())
}

/// Moves the last `to.len()` entries of `from`.
#[inline]
fn pop_into<L: Clone>(to: &mut [L], from: &mut Vec<L>) {
    let start = from.len() - to.len();
    to.clone_from_slice(&from[start..]);
    from.truncate(start);
}

impl<T: Packed, D: Lane> Walk<T, D> {
    /// The solutions in the order found, and with `record`, that many nodes at most.
    pub fn run(
        search: &Search,
        generators: &Table,
        record: Option<usize>,
        meter: &mut Meter,
    ) -> Result<(Table, Vec<Visit>), Narrow> {
        let mut walk = Walk::<T, D>::new(search, generators, meter)?;
        let (mut found, mut visits) = (Index::new(walk.columns.max(1)), Vec::new());
        let mut recorded = Footprint::default();
        let node_cost = 1 + (walk.count * (walk.equations + 2)) as u64 / 24;
        walk.expand(None, true, meter)?;
        while let Some(parent) = walk.pop() {
            let mut work = node_cost;
            let Nodes { tuples: tuple, defects: defect, .. } = &walk.node;
            let pruned = search.goal == Goal::Minimal && found.dominated(tuple, &mut work);
            meter.node(work)?;
            let solved = defect.iter().all(|d| *d == D::ZERO);
            if solved && !pruned {
                found.insert(tuple);
                meter.hold(found.len(), found.bytes());
            }
            if let Some(most) = record {
                if visits.len() == most {
                    break;
                }
                let (tuple, defect) = (tuple.iter().map(T::to_int).collect(), defect.iter().map(D::to_int).collect());
                visits.push(Visit {
                    parent,
                    tuple,
                    defect,
                    frozen: (0..walk.count).map(|j| walk.is_frozen(j)).collect(),
                    pruned,
                });
                let cells = walk.columns + walk.equations;
                recorded.set(visits.len() * (3 * ALLOCATION + cells * size_of::<Int>()));
                meter.pass(2 * cells)?;
            }
            if !pruned && (!solved || search.goal == Goal::All) {
                walk.expand(visits.len().checked_sub(1), solved, meter)?;
            }
        }
        let rows = found.rows().map(|row| row.iter().map(T::to_int).collect::<Vec<_>>());
        Ok((Table::from_rows(walk.columns, rows, meter)?, visits))
    }

    fn new(search: &Search, table: &Table, meter: &mut Meter) -> Result<Walk<T, D>, Narrow> {
        let (columns, equations, count) = (table.columns(), search.rows.len(), table.len());
        // Each node on the stack has one more frozen generator than the one below.
        meter.reserve(count, columns + equations + count / 128)?;
        let mut generators = Nodes::default();
        for generator in table.rows() {
            meter.pass(columns)?;
            for x in &generator {
                generators.tuples.push(T::from_int(x).ok_or(Narrow::Tuples)?);
            }
            for row in search.rows.iter() {
                meter.pass(columns)?;
                generators.defects.push(D::from_int(&dot(row, &generator)).ok_or(Narrow::Defects)?);
            }
            generators.weigh();
        }
        // A cap beyond the lane cannot be passed without an overflow first.
        let caps =
            search.kinds.iter().enumerate().filter_map(|(j, kind)| Some((j, T::from_int(kind.cap()?)?))).collect();
        let node = Nodes {
            tuples: vec![T::ZERO; columns],
            defects: vec![D::ZERO; equations],
            frozen: vec![0; count.div_ceil(64)],
            ..Nodes::default()
        };
        Ok(Walk {
            order: search.order,
            columns,
            equations,
            count,
            generators,
            caps,
            stack: Nodes::default(),
            node,
            children: Vec::new(),
        })
    }

    #[inline]
    fn is_frozen(&self, j: usize) -> bool {
        self.node.frozen[j / 64] >> (j % 64) & 1 == 1
    }

    /// Takes the top node in hand, and returns its parent.
    #[inline]
    fn pop(&mut self) -> Option<Option<usize>> {
        let parent = self.stack.parents.pop()?;
        pop_into(&mut self.node.tuples, &mut self.stack.tuples);
        pop_into(&mut self.node.defects, &mut self.stack.defects);
        pop_into(&mut self.node.frozen, &mut self.stack.frozen);
        Some(parent)
    }

    /// Pushes the children of the node in hand. From the origin, every direction is allowed.
    fn expand(&mut self, id: Option<usize>, at_origin: bool, meter: &mut Meter) -> Result<(), Narrow> {
        let (n, p) = (self.columns, self.equations);
        self.children.clear();
        for j in 0..self.count {
            if self.is_frozen(j) {
                continue;
            }
            meter.long_pass(p + self.caps.len())?;
            let default = &self.generators.defects[j * p..][..p];
            let towards = product(&self.node.defects, default)?;
            let fits =
                |(i, cap): &(usize, T)| self.generators.tuples[j * n + i] <= cap.minus_clamped(&self.node.tuples[*i]);
            if (at_origin || towards < D::ZERO) && self.caps.iter().all(fits) {
                // The child's squared defect, less the parent's.
                let key = match self.order {
                    Order::Fixed => D::ZERO,
                    Order::Norm => product(default, default)?
                        .plus(&towards)
                        .and_then(|sum| sum.plus(&towards))
                        .ok_or(Narrow::Defects)?,
                };
                self.children.push((key, j));
            }
        }
        if self.order == Order::Norm {
            self.children.sort_unstable_by(|a, b| b.cmp(a));
        }
        for &(_, j) in &self.children {
            meter.long_pass(n + p)?;
            push_sum(&mut self.stack.tuples, &self.node.tuples, &self.generators.tuples[j * n..][..n])
                .ok_or(Narrow::Tuples)?;
            push_sum(&mut self.stack.defects, &self.node.defects, &self.generators.defects[j * p..][..p])
                .ok_or(Narrow::Defects)?;
            self.stack.frozen.extend_from_slice(&self.node.frozen);
            self.stack.parents.push(id);
            self.stack.weigh();
            self.node.frozen[j / 64] |= 1 << (j % 64);
        }
        Ok(())
    }
}
