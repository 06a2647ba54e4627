//! Problems as plain data, with an evaluator that shares no code with the solver.

#![allow(dead_code, reason = "each test and bench program uses its own part")]

pub mod calls;
pub mod families;
pub mod formulas;
pub mod globals;
pub mod planted;
#[cfg(feature = "text")]
pub mod proofs;
pub mod sessions;
pub mod timing;

use dioph::{Constraint, Expr, Int, Model, Solver, Var, Vectors};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    AtMost,
    AtLeast,
    Unequal,
    Modulo(i64),
}

/// `coefficients · x`, a relation, and `rhs`. Missing coefficients are 0.
#[derive(Clone, Debug)]
pub struct Row {
    pub coefficients: Vec<Int>,
    pub relation: Relation,
    pub rhs: Int,
}

pub fn ints<T: Into<Int>>(values: impl IntoIterator<Item = T>) -> Vec<Int> {
    values.into_iter().map(Into::into).collect()
}

pub fn point(model: &Model, vars: &[Var]) -> Vec<Int> {
    vars.iter().map(|&x| model[x].clone()).collect()
}

pub fn small(vectors: &Vectors) -> Vec<Vec<i64>> {
    vectors.iter().map(|row| row.iter().map(|x| i64::try_from(x).unwrap()).collect()).collect()
}

impl Row {
    pub fn new(coefficients: &[i64], relation: Relation, rhs: i64) -> Row {
        Row { coefficients: ints(coefficients.iter().copied()), relation, rhs: rhs.into() }
    }

    pub fn expr(&self, vars: &[Var]) -> Expr {
        vars.iter().zip(&self.coefficients).map(|(&x, a)| x * a).sum()
    }

    pub fn constraint(&self, vars: &[Var]) -> Constraint {
        let (left, right) = (self.expr(vars), &self.rhs);
        match self.relation {
            Relation::Equal => left.equals(right),
            Relation::AtMost => left.at_most(right),
            Relation::AtLeast => left.at_least(right),
            Relation::Unequal => left.differs_from(right),
            Relation::Modulo(modulus) => left.congruent(right, modulus),
        }
    }

    pub fn value(&self, point: &[Int]) -> Int {
        self.coefficients.iter().zip(point).map(|(a, x)| a * x).sum()
    }

    pub fn holds(&self, point: &[Int]) -> bool {
        let excess = self.value(point) - &self.rhs;
        match self.relation {
            Relation::Equal => excess == 0,
            Relation::AtMost => excess <= 0,
            Relation::AtLeast => excess >= 0,
            Relation::Unequal => excess != 0,
            Relation::Modulo(modulus) => {
                let digit = |rest: i64, byte: u8| (10 * rest + i64::from(byte - b'0')) % modulus;
                excess.abs().to_string().bytes().fold(0, digit) == 0
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct System {
    /// Whether each variable is natural.
    pub natural: Vec<bool>,
    pub rows: Vec<Row>,
}

impl System {
    pub fn homogeneous(matrix: &[Vec<i64>]) -> System {
        System {
            natural: vec![true; matrix[0].len()],
            rows: matrix.iter().map(|row| Row::new(row, Relation::Equal, 0)).collect(),
        }
    }

    /// With no variable further than `reach` from 0.
    pub fn boxed(mut self, reach: i64) -> System {
        for j in 0..self.natural.len() {
            let unit: Vec<i64> = (0..=j).map(|i| i64::from(i == j)).collect();
            self.rows.extend([Row::new(&unit, Relation::AtMost, reach), Row::new(&unit, Relation::AtLeast, -reach)]);
        }
        self
    }

    pub fn declare(&self, solver: &mut Solver) -> Vec<Var> {
        self.natural.iter().map(|&natural| if natural { solver.nat_var() } else { solver.int_var() }).collect()
    }

    pub fn solver(&self) -> (Solver, Vec<Var>) {
        let mut solver = Solver::new();
        let vars = self.declare(&mut solver);
        solver.add_constraints(self.rows.iter().map(|row| row.constraint(&vars))).unwrap();
        (solver, vars)
    }

    pub fn holds(&self, point: &[Int]) -> bool {
        self.natural.iter().zip(point).all(|(&natural, x)| !natural || *x >= 0)
            && self.rows.iter().all(|row| row.holds(point))
    }

    /// The solutions with no entry beyond `reach`, in lexicographic order.
    pub fn brute_force(&self, reach: i64) -> Vec<Vec<Int>> {
        let mut points = vec![Vec::new()];
        for &natural in &self.natural {
            let values = if natural { 0 } else { -reach }..=reach;
            points = points
                .iter()
                .flat_map(|point| values.clone().map(|x| [&point[..], &[Int::from(x)]].concat()))
                .collect();
        }
        points.retain(|point| self.holds(point));
        points
    }
}

/// Seeded, so that every run tries the same cases. `PROPTEST_CASES` asks for more.
pub fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |text| text.parse().unwrap());
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1994), failure_persistence: None, ..ProptestConfig::default() }
}

pub fn row(vars: usize, size: i64, relations: &'static [Relation]) -> impl Strategy<Value = Row> + Clone {
    let rhs = prop_oneof![Just(0), -2 * size..=2 * size];
    (prop::collection::vec(-size..=size, vars), prop::sample::select(relations), rhs)
        .prop_map(|(a, relation, b)| Row::new(&a, relation, b))
}

/// Up to `vars` variables and `rows` rows. With `integers`, a third of the variables may be negative.
pub fn system(
    vars: usize,
    rows: usize,
    size: i64,
    relations: &'static [Relation],
    integers: bool,
) -> impl Strategy<Value = System> {
    (1..=vars).prop_flat_map(move |vars| {
        let natural = prop::collection::vec(prop::bool::weighted(if integers { 0.66 } else { 1.0 }), vars);
        (natural, prop::collection::vec(row(vars, size, relations), 0..=rows))
            .prop_map(|(natural, rows)| System { natural, rows })
    })
}

pub fn matrix(
    rows: std::ops::RangeInclusive<usize>,
    columns: usize,
    size: i64,
) -> impl Strategy<Value = Vec<Vec<i64>>> {
    (1..=columns)
        .prop_flat_map(move |columns| prop::collection::vec(prop::collection::vec(-size..=size, columns), rows.clone()))
}

pub const EQUATIONS: &[Relation] = &[Relation::Equal];
pub const LINEAR: &[Relation] =
    &[Relation::Equal, Relation::Equal, Relation::AtMost, Relation::AtLeast, Relation::Modulo(3)];
pub const ANY: &[Relation] =
    &[Relation::Equal, Relation::AtMost, Relation::AtLeast, Relation::Unequal, Relation::Modulo(4)];
