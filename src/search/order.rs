//! The order of decisions: the variable that was most active in recent conflicts, with the value that it had last.

use super::parameters::DECAY;
use crate::store::Lit;

const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct Order {
    activity: Vec<f64>,
    increment: f64,
    /// A binary heap of variables, and each one's place in it.
    heap: Vec<u32>,
    places: Vec<u32>,
    pub phases: Vec<bool>,
    /// The values in the last solution.
    pub best_phases: Vec<bool>,
    /// By integer variable: the conflicts that it took part in.
    pub weights: Vec<u32>,
}

impl Default for Order {
    fn default() -> Order {
        Order {
            activity: vec![0.0],
            increment: 1.0,
            heap: Vec::new(),
            places: vec![ABSENT],
            phases: vec![true],
            best_phases: vec![true],
            weights: Vec::new(),
        }
    }
}

impl Order {
    /// Takes in a new variable.
    pub fn add(&mut self, var: usize, phase: bool) {
        if self.places.len() <= var {
            self.places.resize(var + 1, ABSENT);
            self.activity.resize(var + 1, 0.0);
            self.phases.resize(var + 1, false);
            self.best_phases.resize(var + 1, false);
        }
        (self.activity[var], self.phases[var], self.best_phases[var]) = (0.0, phase, phase);
        self.insert(var);
    }

    /// Call when a literal that was true becomes unassigned.
    #[inline]
    pub fn release(&mut self, lit: Lit) {
        self.phases[lit.var()] = !lit.is_negated();
        self.insert(lit.var());
    }

    #[inline]
    pub fn insert(&mut self, var: usize) {
        if self.places[var] == ABSENT {
            self.heap.push(var as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub fn remove(&mut self, var: usize) {
        let place = std::mem::replace(&mut self.places[var], ABSENT) as usize;
        if place < self.heap.len() {
            self.heap.swap_remove(place);
            if place < self.heap.len() {
                self.sift_down(place);
                self.sift_up(place);
            }
        }
    }

    /// The most active variable that is open, and whether it has been in a conflict at all.
    #[inline]
    pub fn best(&mut self, is_open: impl Fn(u32) -> bool) -> Option<(u32, bool)> {
        while !is_open(*self.heap.first()?) {
            self.remove(self.heap[0] as usize);
        }
        Some((self.heap[0], self.activity[self.heap[0] as usize] > 0.0))
    }

    #[inline]
    pub fn bump(&mut self, var: usize) {
        self.activity[var] += self.increment;
        if self.places[var] != ABSENT {
            self.sift_up(self.places[var] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.activity.iter_mut().chain([&mut self.increment]).for_each(|activity| *activity *= 1e-100);
        }
    }

    /// Among equals, the older variable goes first.
    #[inline]
    fn precedes(&self, a: u32, b: u32) -> bool {
        let (x, y) = (self.activity[a as usize], self.activity[b as usize]);
        x > y || x == y && a < b
    }

    #[inline]
    fn put(&mut self, place: usize, var: u32) {
        (self.heap[place], self.places[var as usize]) = (var, place as u32);
    }

    #[inline]
    fn sift_up(&mut self, mut place: usize) {
        let var = self.heap[place];
        while place > 0 && self.precedes(var, self.heap[(place - 1) / 2]) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    fn sift_down(&mut self, mut place: usize) {
        let var = self.heap[place];
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2).filter(|&&right| self.precedes(right, left));
            let (child, below) = right.map_or((left, 2 * place + 1), |&right| (right, 2 * place + 2));
            if !self.precedes(child, var) {
                break;
            }
            self.put(place, child);
            place = below;
        }
        self.put(place, var);
    }
}
