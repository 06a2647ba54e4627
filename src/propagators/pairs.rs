//! `x ≠ y + c`. Puzzles have thousands of these, so they are plain lists, and run as soon as a variable is fixed.

use super::context::Context;
use crate::num::Int;
use crate::store::{IntVar, Propagated, View};

#[derive(Clone, Copy)]
struct Apart {
    other: IntVar,
    /// The scope of the constraint.
    scope: u32,
    /// The other may not be this variable's value plus this.
    offset: i64,
}

#[derive(Clone, Default)]
pub(super) struct Pairs {
    lists: Vec<Vec<Apart>>,
    /// The variable of each entry, oldest first.
    log: Vec<IntVar>,
}

impl Pairs {
    pub fn len(&self) -> usize {
        self.log.len()
    }

    pub fn degree(&self, var: IntVar) -> usize {
        self.lists[var as usize].len()
    }

    pub fn resize_ints(&mut self, count: usize) {
        self.lists.resize_with(count, Vec::new);
    }

    /// `x - y ≠ difference`
    pub fn add(&mut self, [x, y]: [IntVar; 2], difference: i64, scope: u32) {
        for (var, other, offset) in [(x, y, -difference), (y, x, difference)] {
            self.lists[var as usize].push(Apart { other, scope, offset });
            self.log.push(var);
        }
    }

    pub fn truncate(&mut self, len: usize) {
        self.log.drain(len..).for_each(|var| _ = self.lists[var as usize].pop());
    }

    /// The pairs of views that must differ, and are equal at a point.
    pub fn violated<'a>(&'a self, point: &'a [Int]) -> impl Iterator<Item = [View; 2]> + 'a {
        let all = (0..).zip(&self.lists).flat_map(|(var, list)| list.iter().map(move |apart| (var, apart)));
        let equal = all.filter(|(var, apart)| {
            *var < apart.other && &point[*var as usize] + apart.offset == point[apart.other as usize]
        });
        equal.map(|(var, apart)| [View::from(var) + apart.offset, apart.other.into()])
    }

    #[inline]
    pub fn on_fixed(&self, var: IntVar, value: i64, cx: &mut Context) -> Propagated {
        cx.steps += self.lists[var as usize].len() as u64 / 8;
        for apart in &self.lists[var as usize] {
            cx.scope = apart.scope;
            cx.remove(apart.other, value + apart.offset, |facts| facts.fixed(var))?;
        }
        Ok(())
    }
}
