//! The incremental test of Contejean and Devie (1994, section 10).
//!
//! Problem: one solution of the posted equations and inequalities, reusing the search for the last.
//!
//! Method: the stack algorithm on a system over the naturals, with a slack column for each inequality
//! and two columns for each integer variable. The stack is saved where the search stops, and the next
//! search resumes there with the *whole* current system. A solution stays on the stack. Nodes above a
//! solution of the current homogeneous system are dropped; those solutions come from a second stack
//! that runs in step, which is what makes the search end.
//!
//! Invariants: a node with its frozen columns stands for a region. The regions on the stack hold every
//! solution, and nothing in a lower region is below anything in a higher one. A new column starts at 0,
//! unfrozen, in every region. ARCHITECTURE.md has the proof.

use std::sync::Arc;

use crate::basis::Dominance;
use crate::model::{Meter, Metered, Terms, value_of};
use crate::num::{Footprint, Int};
use crate::store::{Candidate, Snapshots, Store};

/// On the default path: the largest store that gets a slice, and the nodes in one.
const SMALL_STORE: usize = 32;
const SLICE: u64 = 96;
const LONGEST_REST: u32 = 256;

/// A stack of regions, side by side.
#[derive(Default)]
struct Regions {
    width: usize,
    len: usize,
    /// Entries grow by one for each node visited, so they cannot overflow.
    tuples: Vec<u64>,
    frozen: Vec<bool>,
    footprint: Footprint,
}

/// The store as equations over the naturals.
#[derive(Clone, Default)]
struct Naturals {
    /// The entries of each column, by equation.
    columns: Vec<Terms>,
    rhs: Vec<Int>,
    /// Each variable's first column. That of an integer is followed by its negation.
    places: Vec<usize>,
    posted: usize,
}

struct Saved {
    system: Naturals,
    regions: Regions,
}

#[derive(Clone, Default)]
pub(super) struct SavedStacks {
    /// For any solution, and for a non-zero solution of a homogeneous store.
    saved: [Snapshots<Saved>; 2],
    /// After a slice without an answer, the default path skips the tier for a growing number of checks.
    rest: u32,
    resting: u32,
}

/// The node in hand.
#[derive(Default)]
struct Node {
    tuple: Vec<u64>,
    frozen: Vec<bool>,
    exact: Vec<Int>,
    defect: Vec<Int>,
}

impl Regions {
    /// A copy with room for new columns. With `roots`, each of them also starts a region of its own, on top.
    fn widened(&self, width: usize, roots: bool, meter: &mut Meter) -> Metered<Regions> {
        let mut new = Regions { width, ..Regions::default() };
        for start in (0..self.len).map(|i| i * self.width) {
            meter.long_pass(width)?;
            new.push(&self.tuples[start..][..self.width], &self.frozen[start..][..self.width]);
        }
        for root in (self.width..width).filter(|_| roots) {
            meter.long_pass(width)?;
            let top = new.push(&[], &[]);
            new.tuples[top + root] = 1;
            new.frozen[top..][..root].fill(true);
        }
        Ok(new)
    }

    /// Adds a node, whose missing columns are 0 and unfrozen. Returns where it starts.
    #[inline]
    fn push(&mut self, tuple: &[u64], frozen: &[bool]) -> usize {
        let start = self.tuples.len();
        self.tuples.extend_from_slice(tuple);
        self.frozen.extend_from_slice(frozen);
        self.tuples.resize(start + self.width, 0);
        self.frozen.resize(start + self.width, false);
        self.len += 1;
        self.footprint.grow(9 * self.tuples.len());
        start
    }

    /// Copies the top node into `node`, with its defect. Returns whether that is zero.
    fn peek(&self, system: &Naturals, homogeneous: bool, node: &mut Node) -> bool {
        let top = (self.len - 1) * self.width;
        self.tuples[top..].clone_into(&mut node.tuple);
        self.frozen[top..].clone_into(&mut node.frozen);
        node.exact.clear();
        node.exact.extend(node.tuple.iter().map(|&x| Int::from(x)));
        node.defect.clear();
        node.defect.extend(system.rhs.iter().map(|b| if homogeneous { Int::ZERO } else { -b }));
        for (x, column) in node.exact.iter().zip(&system.columns).filter(|(x, _)| !x.is_zero()) {
            column.iter().for_each(|(i, a)| node.defect[*i as usize].add_product(a, x));
        }
        node.defect.iter().all(Int::is_zero)
    }

    fn pop(&mut self) {
        self.len -= 1;
        self.tuples.truncate(self.len * self.width);
        self.frozen.truncate(self.len * self.width);
    }

    /// Replaces the top node, which is in `node`, by its children. After an error, the node stands for the children
    /// that are left: it is on top again, and frozen in the columns of the others.
    fn expand(&mut self, system: &Naturals, node: &mut Node, meter: &mut Meter) -> Metered<()> {
        self.pop();
        for (j, column) in system.columns.iter().enumerate() {
            let descends = !node.frozen[j] && value_of(column, &node.defect).is_negative();
            if let Err(reason) = if descends { meter.long_pass(self.width) } else { meter.look() } {
                self.push(&node.tuple, &node.frozen);
                return Err(reason);
            }
            if descends {
                let top = self.push(&node.tuple, &node.frozen);
                self.tuples[top + j] += 1;
                node.frozen[j] = true;
            }
        }
        Ok(())
    }
}

impl Naturals {
    fn catch_up(&mut self, store: &Store, meter: &mut Meter) -> Metered<()> {
        for var in &store.vars[self.places.len()..] {
            self.places.push(self.columns.len());
            self.columns.extend(std::iter::repeat_n(Terms::new(), if var.natural { 1 } else { 2 }));
        }
        for row in (self.posted..store.posted.len()).map(|i| &store.posted[i]).filter(|row| !row.outside) {
            for (bound, slack) in row.range.slack_form() {
                meter.long_pass(4 * row.terms.len())?;
                let equation = self.rhs.len() as u32;
                for (var, a) in &row.terms {
                    let place = self.places[*var as usize];
                    self.columns[place].push((equation, a.clone()));
                    if !store.vars[*var as usize].natural {
                        self.columns[place + 1].push((equation, -a));
                    }
                }
                self.columns.extend(slack.map(|sign| vec![(equation, Int::from(sign))]));
                self.rhs.push(bound.clone());
            }
        }
        self.posted = store.posted.len();
        Ok(())
    }
}

impl Saved {
    /// Searches until the top node is a solution (`true`), the stack is empty (`false`), or `most`
    /// nodes have been expanded (`None`).
    fn resume(&mut self, most: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let Saved { system, regions } = self;
        let cost = 2 + system.columns.iter().map(|column| 1 + column.len() as u64).sum::<u64>() / 4;
        let (mut node, mut pruning) = (Node::default(), None);
        for expanded in 0..most {
            if regions.len == 0 || regions.peek(system, false, &mut node) {
                return Ok(Some(regions.len > 0));
            }
            meter.node(cost)?;
            // Short searches, which are most, do without the homogeneous one.
            if expanded == SLICE && !system.rhs.iter().all(Int::is_zero) {
                let roots = Regions::default().widened(regions.width, true, meter)?;
                pruning = Some((roots, Dominance::new(regions.width)));
            }
            let pruned = pruning.as_mut().map_or(Ok(false), |(_, found)| found.dominated(&node.exact, meter))?;
            if pruned {
                regions.pop()
            } else {
                regions.expand(system, &mut node, meter)?
            }
            if let Some((side, found)) = pruning.as_mut().filter(|(side, _)| side.len > 0) {
                let solved = side.peek(system, true, &mut node);
                if found.dominated(&node.exact, meter)? {
                    side.pop();
                } else if solved {
                    side.pop();
                    found.insert(&node.exact, meter)?;
                } else {
                    side.expand(system, &mut node, meter)?;
                }
                found.report(0, meter);
                meter.tick(cost)?;
            }
        }
        Ok(None)
    }
}

impl SavedStacks {
    #[inline]
    pub fn rewind(&mut self, age: usize) {
        self.saved.iter_mut().for_each(|saved| saved.rewind(age));
    }

    /// Resumes the saved stack for at most `most` nodes, and assigns the solution if it finds one.
    /// `nonzero` is for homogeneous stores over the naturals only. `floor` is the store's age at the newest mark.
    pub fn resume(
        &mut self,
        store: &Store,
        candidate: &mut Candidate,
        floor: usize,
        nonzero: bool,
        most: u64,
        meter: &mut Meter,
    ) -> Metered<Option<bool>> {
        let _span = tracing::debug_span!("saved_stack").entered();
        meter.enter("saved stack");
        let snapshots = &mut self.saved[usize::from(nonzero)];
        let start = Saved {
            system: Naturals::default(),
            regions: Regions { len: usize::from(!nonzero), ..Regions::default() },
        };
        meter.resumed += u64::from(snapshots.latest().is_some());
        let last = snapshots.latest().map_or(&start, |(_, saved)| saved);
        let mut system = last.system.clone();
        system.catch_up(store, meter)?;
        let width = system.columns.len();
        meter.reserve(width, width)?;
        let mut saved = Saved { system, regions: last.regions.widened(width, nonzero, meter)? };
        tracing::debug!(regions = saved.regions.len, columns = width);
        let answer = saved.resume(most, meter);
        if answer == Ok(Some(true)) {
            let tuple = &saved.regions.tuples[(saved.regions.len - 1) * width..];
            for (var, &place) in saved.system.places.iter().enumerate() {
                let negative = if store.vars[var].natural { 0 } else { tuple[place + 1] };
                candidate.assign(store, var as u32, Int::from(tuple[place]) - Int::from(negative));
            }
        }
        // The invariants hold between any two nodes, so an interrupted search is kept too.
        snapshots.save(store.age(), floor, Arc::new(saved));
        answer
    }

    /// The default path's slice.
    pub fn try_briefly(
        &mut self,
        store: &Store,
        candidate: &mut Candidate,
        floor: usize,
        meter: &mut Meter,
    ) -> Metered<Option<bool>> {
        if store.age() > SMALL_STORE {
            return Ok(None);
        }
        if self.resting > 0 {
            self.resting -= 1;
            return Ok(None);
        }
        let answer = self.resume(store, candidate, floor, false, SLICE, meter)?;
        self.rest = if answer.is_some() { self.rest / 2 } else { LONGEST_REST.min(2 * self.rest + 1) };
        self.resting = self.rest;
        Ok(answer)
    }
}
