//! Matrices from the papers, and families of them.

use dioph::Int;

/// Contejean and Devie's Example 1.
pub fn example_1() -> Vec<Vec<i64>> {
    vec![vec![-1, 1, 2, -3], vec![-1, 3, -2, -1]]
}

/// A system of Contejean and Devie's tables, with the counts that they print.
pub struct Printed {
    pub table: usize,
    pub matrix: Vec<Vec<i64>>,
    pub solutions: usize,
    pub steps: u64,
}

pub fn contejean_devie() -> Vec<Printed> {
    let printed = |table, rows: &str, solutions, steps| Printed {
        table,
        matrix: rows.split(';').map(numbers).collect(),
        solutions,
        steps,
    };
    vec![
        printed(1, "-4 1 1 1 1; 1 -4 1 1 1; 1 1 -4 1 1; 1 1 1 -4 1", 1, 50),
        printed(1, "0 0 0 0 -2 1 1; 0 0 -4 1 1 1 1; -6 1 1 1 1 1 1", 95, 13_193),
        printed(1, "0 0 0 0 -3 1 1 1; 0 0 -5 1 1 1 1 1; -7 1 1 1 1 1 1 1", 11_942, 1_971_992),
        printed(2, "1 2 -3 -2 -4; 2 -1 -3 2 5", 10, 215),
        printed(2, "10 -7 -8 3 -11; 12 -9 -7 3 13", 240, 65_091),
        printed(2, "-12 2 2 2 0 3 3; 6 -1 -5 0 0 0 0; -6 1 1 1 1 1 1", 95, 262_084),
        printed(2, "-10 0 20 -1 -21; 9 1 -17 2 19", 0, 20_261),
        printed(2, "2 -3 -5 -1 -2 4; -5 10 -3 -7 2 1; 3 0 4 -2 -3 -1", 47, 74_089),
        printed(3, "1 -3 9 -1 81; -9 27 81 -9 1; 1 -3 9 1 -81", 2, 411_918),
        printed(3, "-10 7 3 -6 90; 10 9 8 -45 2; -7 -5 -3 -2 89", 12, 12_138_342),
        printed(3, "-5 -2 1 -1 1; 9 62 -5 -3 101; 56 -34 -11 67 -98", 7, 10_978_396),
    ]
}

fn numbers(text: &str) -> Vec<i64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

/// Guckenbiehl and Herold's tables: the coefficients of `a · x - b · y`, the right-hand side, and the
/// number of minimal solutions.
pub fn guckenbiehl_herold() -> Vec<(Vec<i64>, i64, usize)> {
    let row = |line: &str| {
        let cells: Vec<Vec<i64>> = line.split('\t').map(numbers).collect();
        (cells[0].iter().copied().chain(cells[1].iter().map(|b| -b)).collect(), cells[2][0], cells[3][0] as usize)
    };
    include_str!("single-equations.tsv").lines().filter(|line| !line.starts_with('#')).map(row).collect()
}

/// Pottier's first example: `a xᵢ = (a - 1) xᵢ₊₁`.
pub fn chain(a: i64, columns: usize) -> Vec<Vec<i64>> {
    (1..columns)
        .map(|i| (0..columns).map(|j| i64::from(j + 1 == i) * a + i64::from(j == i) * (1 - a)).collect())
        .collect()
}

/// Squares whose rows and columns, and with `diagonals` those too, sum to the last variable.
pub fn magic(side: usize, diagonals: bool) -> Vec<Vec<i64>> {
    let line = |on: &dyn Fn(usize, usize) -> bool| {
        (0..side * side).map(|k| i64::from(on(k / side, k % side))).chain([-1]).collect()
    };
    let mut rows: Vec<Vec<i64>> =
        (0..side).map(|k| line(&|i, _| i == k)).chain((0..side).map(|k| line(&|_, j| j == k))).collect();
    if diagonals {
        rows.extend([line(&|i, j| i == j), line(&|i, j| i + j + 1 == side)]);
    }
    rows
}

pub fn dense(rng: &mut fastrand::Rng, rows: usize, columns: usize, size: i64) -> Vec<Vec<i64>> {
    (0..rows).map(|_| (0..columns).map(|_| rng.i64(-size..=size)).collect()).collect()
}

/// A matrix by its non-zero entries, each with its column.
pub struct Sparse {
    pub columns: usize,
    pub rows: Vec<Vec<(usize, Int)>>,
}

impl Sparse {
    pub fn of(matrix: &[Vec<i64>]) -> Sparse {
        let entries = |row: &Vec<i64>| row.iter().map(|&a| Int::from(a)).enumerate().filter(|(_, a)| *a != 0).collect();
        Sparse { columns: matrix[0].len(), rows: matrix.iter().map(entries).collect() }
    }

    /// Each row has `length` entries of `digits` digits and either sign.
    pub fn random(rng: &mut fastrand::Rng, rows: usize, columns: usize, length: usize, digits: usize) -> Sparse {
        let mut row = || {
            let places = rng.choose_multiple(0..columns, length);
            let mut entry = || {
                let sign = if rng.bool() { '-' } else { '+' };
                [sign].into_iter().chain((0..digits).map(|_| rng.char('1'..='9'))).collect::<String>().parse().unwrap()
            };
            places.into_iter().map(|j| (j, entry())).collect()
        };
        Sparse { columns, rows: (0..rows).map(|_| row()).collect() }
    }

    /// Equations `2 x = 3 y` that share no variable.
    pub fn diagonal(rows: usize) -> Sparse {
        Sparse {
            columns: 2 * rows,
            rows: (0..rows).map(|i| vec![(2 * i, 2.into()), (2 * i + 1, (-3).into())]).collect(),
        }
    }

    /// Zeros, if there is no such row.
    pub fn dense_row(&self, i: usize) -> Vec<Int> {
        let mut row = vec![Int::ZERO; self.columns];
        self.rows.get(i).into_iter().flatten().for_each(|(j, a)| row[*j] = a.clone());
        row
    }
}
