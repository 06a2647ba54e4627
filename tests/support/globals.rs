//! Random non-linear and global constraints, each with a plain test of a point.

use std::rc::Rc;

use dioph::{Constraint, Expr, Fact, Inference, Int, Propagator, Var};
use fastrand::Rng;

type Value = Rc<dyn Fn(&[i128]) -> Option<i128>>;
pub type Test = Rc<dyn Fn(&[i128]) -> bool>;

/// Each variable is `shift` more than the coordinate that it stands for.
pub struct Maker<'a> {
    pub rng: &'a mut Rng,
    pub vars: &'a [Var],
    pub shift: i128,
}

fn power(base: i128, exponent: i128) -> Option<i128> {
    match base {
        1 | -1 => Some(base.pow(exponent.unsigned_abs() as u32)),
        _ => Some(base.pow(u32::try_from(exponent).ok()?)),
    }
}

fn floor(a: i128, b: i128) -> Option<i128> {
    (a * b.signum()).checked_div_euclid(b.abs())
}

fn is_tour(next: &[i128]) -> bool {
    let mut visited: Vec<i128> =
        std::iter::successors(Some(next[0]), |&node| next.get(node as usize).copied()).take(next.len()).collect();
    let is_closed = visited.last() == Some(&0);
    visited.sort_unstable();
    is_closed && visited.into_iter().eq(0..next.len() as i128)
}

fn is_partial_tour(next: &[i128]) -> bool {
    let members: Vec<i128> = (0..).zip(next).filter(|(node, next)| node != *next).map(|arc| arc.0).collect();
    let place =
        |&node: &i128| members.iter().position(|&member| member == next[node as usize]).map_or(-1, |i| i as i128);
    members.is_empty() || is_tour(&members.iter().map(place).collect::<Vec<_>>())
}

struct Rising;

impl Propagator for Rising {
    fn holds(&self, values: &[Int]) -> bool {
        values.is_sorted()
    }

    fn propagate(&self, known: &mut Inference) {
        for i in 1..known.count() {
            if let Some(low) = known.low(i - 1) {
                known.infer(Fact::AtLeast(i, low), &[Fact::AtLeast(i - 1, low)]);
            }
        }
    }
}

impl Maker<'_> {
    fn leaf(&mut self) -> (Expr, Value) {
        let (i, j, c) = (self.rng.usize(..self.vars.len()), self.rng.usize(..self.vars.len()), self.rng.i128(-2..=3));
        let [x, y] = [i, j].map(|i| self.vars[i] - self.shift);
        match self.rng.u8(..9) {
            0 | 1 => (c.into(), Rc::new(move |_| Some(c))),
            2 => (x + c, Rc::new(move |p| Some(p[i] + c))),
            3 => (x - y, Rc::new(move |p| Some(p[i] - p[j]))),
            _ => (x, Rc::new(move |p| Some(p[i]))),
        }
    }

    fn leaves(&mut self, count: usize) -> (Vec<Expr>, impl Fn(&[i128]) -> Vec<i128> + use<>) {
        let (exprs, values): (Vec<Expr>, Vec<Value>) = (0..count).map(|_| self.leaf()).unzip();
        (exprs, move |p: &[i128]| values.iter().map(|value| value(p).unwrap()).collect())
    }

    fn term(&mut self, depth: u32) -> (Expr, Value) {
        if depth == 0 {
            return self.leaf();
        }
        let inner = self.rng.u32(..depth);
        let ((a, first), (b, second)) = (self.term(inner), self.leaf());
        type Operation = fn(i128, i128) -> Option<i128>;
        let (expr, operation): (Expr, Operation) = match self.rng.u8(..18) {
            0 | 1 => (a.times(b), |a, b| Some(a * b)),
            2 if inner == 0 => (a.pow(b), power),
            3 => (a.div_floor(b), floor),
            4 => (a.mod_floor(b), |a, b| Some(a - b * floor(a, b)?)),
            5 => (a.div_trunc(b), i128::checked_div),
            6 => (a.rem_trunc(b), i128::checked_rem),
            7 => (Expr::max(a, b), |a, b| Some(a.max(b))),
            8 => (Expr::min(a, b), |a, b| Some(a.min(b))),
            9 => ((a - b).abs(), |a, b| Some((a - b).abs())),
            10 => (a.bit_and(b), |a, b| Some(a & b)),
            11 => (a.bit_or(b), |a, b| Some(a | b)),
            12 => (a.bit_xor(b), |a, b| Some(a ^ b)),
            13 => ((a + b).highest_one(), |a, b| (a + b).checked_ilog2().map(i128::from)),
            14 => ((a + b).lowest_one(), |a, b| (a + b > 0).then(|| (a + b).trailing_zeros().into())),
            15 => ((a + b).count_ones(), |a, b| (a + b >= 0).then(|| (a + b).count_ones().into())),
            _ => {
                let count = self.rng.usize(..5);
                let (items, values) = self.leaves(count);
                return (Expr::element(a, items), Rc::new(move |p| values(p).get(first(p)? as usize).copied()));
            }
        };
        (expr, Rc::new(move |p| operation(first(p)?, second(p)?)))
    }

    fn comparison(&mut self) -> (Constraint, Test) {
        let depth = self.rng.u32(..3);
        let ((a, first), (b, second)) = (self.term(depth), self.leaf());
        let (constraint, test): (Constraint, fn(&i128, &i128) -> bool) = match self.rng.u8(..4) {
            0 => (a.at_most(b), i128::le),
            1 => (a.differs_from(b), i128::ne),
            _ => (a.equals(b), i128::eq),
        };
        (constraint, Rc::new(move |p| first(p).zip(second(p)).is_some_and(|(a, b)| test(&a, &b))))
    }

    fn global(&mut self) -> (Constraint, Test) {
        let count = self.rng.usize(1..=4);
        let (items, values) = self.leaves(count);
        let (kind, rng) = (self.rng.u8(..16), &mut *self.rng);
        match kind {
            0 | 1 => (
                if kind == 0 { Constraint::all_different(items) } else { Constraint::all_distinct(items) },
                Rc::new(move |p| values(p).into_iter().collect::<std::collections::HashSet<_>>().len() == count),
            ),
            2 => {
                let rows: Vec<Vec<i128>> =
                    (0..rng.usize(..150 / 4 * count)).map(|_| (0..count).map(|_| rng.i128(-2..4)).collect()).collect();
                (Constraint::table(items, rows.clone()), Rc::new(move |p| rows.contains(&values(p))))
            }
            3 => {
                let keys = [0, 1, rng.i128(-1..4)];
                let (counts, wanted) = self.leaves(3);
                let test = move |p: &[i128]| {
                    let count = |key: &i128| values(p).iter().filter(|&value| value == key).count() as i128;
                    values(p).iter().all(|value| keys.contains(value)) && keys.iter().map(count).eq(wanted(p))
                };
                (Constraint::cardinality(items, keys.into_iter().zip(counts)), Rc::new(test))
            }
            4 => {
                let ((sizes, size), limit) = (self.leaves(2), self.rng.i128(1..4));
                let fixed: Vec<[i128; 2]> = (1..count).map(|_| [self.rng.i128(0..4), self.rng.i128(0..3)]).collect();
                let all = [[sizes[0].clone(), sizes[1].clone()]]
                    .into_iter()
                    .chain(fixed.iter().map(|pair| pair.map(Expr::from)));
                let tasks: Vec<_> =
                    items.into_iter().zip(all).map(|(start, [duration, usage])| (start, duration, usage)).collect();
                let test = move |p: &[i128]| {
                    let (starts, sizes) = (values(p), [&[[size(p)[0], size(p)[1]]], &fixed[..]].concat());
                    let load = |t| {
                        starts
                            .iter()
                            .zip(&sizes)
                            .filter(|(s, z)| (**s..**s + z[0]).contains(&t))
                            .map(|(_, z)| z[1])
                            .sum::<i128>()
                    };
                    size(p).iter().all(|&x| x >= 0) && (-20..20).all(|time| load(time) <= limit)
                };
                (Constraint::cumulative(tasks, limit), Rc::new(test))
            }
            5 => {
                let length = rng.usize(..4);
                let (others, second) = self.leaves(length);
                (Constraint::lexicographic(items, others), Rc::new(move |p| values(p) <= second(p)))
            }
            6 => {
                let apart = move |v: Vec<i128>| (0..count).all(|j| (0..j).all(|i| (v[i] - v[j]).abs() >= 2));
                (Constraint::disjunctive(items.into_iter().map(|start| (start, 2))), Rc::new(move |p| apart(values(p))))
            }
            9 => (Constraint::subcircuit(items), Rc::new(move |p| is_partial_tour(&values(p)))),
            10 => {
                let (others, second) = self.leaves(count);
                let undoes = |f: &[i128], g: &[i128]| (0..).zip(f).all(|(i, &j)| g.get(j as usize) == Some(&i));
                (Constraint::inverse(items, others), Rc::new(move |p| undoes(&values(p), &second(p))))
            }
            11 => {
                let sizes: Vec<i128> = (0..count).map(|_| rng.i128(-1..3)).collect();
                let (loads, wanted) = self.leaves(2);
                let constraint = Constraint::bin_packing(items.into_iter().zip(sizes.clone()), loads);
                let test = move |p: &[i128]| {
                    let load = |bin| {
                        values(p).iter().zip(&sizes).filter(|item| *item.0 == bin).map(|item| item.1).sum::<i128>()
                    };
                    values(p).iter().all(|bin| (0..2).contains(bin)) && wanted(p) == [load(0), load(1)]
                };
                (constraint, Rc::new(test))
            }
            12 => {
                let ((ys, y), (widths, width), height) = (self.leaves(count), self.leaves(count), self.rng.i128(0..3));
                let sides = items.into_iter().zip(ys).zip(widths).map(|((x, y), width)| (x, y, width, height));
                let test = move |p: &[i128]| {
                    let (x, y, width) = (values(p), y(p), width(p));
                    let before = |i: usize, j: usize| x[i] + width[i] <= x[j] || y[i] + height <= y[j];
                    (0..count).all(|j| (0..j).all(|i| before(i, j) || before(j, i)))
                };
                (Constraint::rectangles(sides), Rc::new(test))
            }
            13 | 14 => {
                let ((durations, duration), (marks, mark)) = (self.leaves(count), self.leaves(count));
                let tasks = items.into_iter().zip(durations).zip(marks).map(|((s, d), mark)| (s, d, mark.at_least(0)));
                let test = move |p: &[i128]| {
                    let (start, duration, mark) = (values(p), duration(p), mark(p));
                    let before = |i: usize, j: usize| mark[i] < 0 || start[i] + duration[i] <= start[j];
                    (0..count).all(|j| (0..j).all(|i| before(i, j) || before(j, i)))
                };
                (Constraint::optional_disjunctive(tasks), Rc::new(test))
            }
            15 => (Constraint::custom(Rising, items), Rc::new(move |p| values(p).is_sorted())),
            7 => (Constraint::circuit(items), Rc::new(move |p| is_tour(&values(p)))),
            _ => {
                let arcs: Vec<(usize, i128, usize)> =
                    (0..14).map(|_| (rng.usize(..3), rng.i128(-1..3), rng.usize(..3))).collect();
                let constraint = Constraint::automaton(items, [0], arcs.clone(), [1, 2]);
                let step = move |states: Vec<usize>, value| {
                    arcs.iter().filter(|arc| states.contains(&arc.0) && arc.1 == value).map(|arc| arc.2).collect()
                };
                (
                    constraint,
                    Rc::new(move |p| values(p).into_iter().fold(vec![0], &step).iter().any(|&state| state > 0)),
                )
            }
        }
    }

    fn part(&mut self) -> (Constraint, Test) {
        if self.rng.bool() { self.comparison() } else { self.global() }
    }

    pub fn constraint(&mut self) -> (Constraint, Test) {
        if self.rng.u8(..4) > 0 {
            return self.part();
        }
        let ((a, first), (b, second)) = (self.part(), self.part());
        match self.rng.u8(..3) {
            0 => (!a, Rc::new(move |p| !first(p))),
            1 => (a.or(b), Rc::new(move |p| first(p) || second(p))),
            _ => (a.iff(b), Rc::new(move |p| first(p) == second(p))),
        }
    }
}
