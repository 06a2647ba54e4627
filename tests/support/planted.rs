//! Random rows over the naturals that a hidden point satisfies.

use dioph::Int;
use fastrand::Rng;

use super::{Relation, Row, System};

pub struct Planted {
    pub rng: Rng,
    pub point: Vec<Int>,
}

impl Planted {
    pub fn new(seed: u64, vars: usize, reach: i64) -> Planted {
        let mut rng = Rng::with_seed(seed);
        Planted { point: (0..vars).map(|_| rng.i64(0..=reach).into()).collect(), rng }
    }

    /// A row of up to `length` terms with coefficients up to `size`, which is tight at the hidden point.
    pub fn row(&mut self, relation: Relation, length: usize, size: i64) -> Row {
        let mut row = Row { coefficients: vec![Int::ZERO; self.point.len()], relation, rhs: Int::ZERO };
        for j in self.rng.choose_multiple(0..self.point.len(), length) {
            row.coefficients[j] = self.rng.i64(-size..=size).into();
        }
        row.rhs = row.value(&self.point);
        row
    }

    pub fn equations(&mut self, count: usize, length: usize, size: i64) -> System {
        let rows = (0..count).map(|_| self.row(Relation::Equal, length, size)).collect();
        System { natural: vec![true; self.point.len()], rows }
    }
}
