//! Random push/pop sessions, as data and as SMT-LIB.

use std::fmt::Write;

use dioph::{Check, Int, Solver};
use fastrand::Rng;

use super::{Relation, Row, System, point};

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub vars: usize,
    /// The decimal digits of a coefficient.
    pub digits: usize,
    /// If set, no variable is further than this from 0.
    pub reach: Option<i64>,
    pub checks: usize,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// Push, add the row, and check.
    Try(Row),
    Pop,
}

#[derive(Clone, Debug)]
pub struct Session {
    pub base: System,
    pub steps: Vec<Step>,
}

fn number(rng: &mut Rng, digits: usize) -> Int {
    let magnitude: Int = (0..digits).map(|_| rng.digit(10)).collect::<String>().parse().unwrap();
    if rng.bool() { magnitude } else { -magnitude }
}

impl Session {
    pub fn random(seed: u64, shape: Shape) -> Session {
        let mut rng = Rng::with_seed(seed);
        let (naturals, density) = (rng.u8(0..=2), rng.u8(2..=4));
        let mut base = System { natural: (0..shape.vars).map(|_| rng.u8(0..2) < naturals).collect(), rows: Vec::new() };
        if let Some(reach) = shape.reach {
            base = base.boxed(reach);
        }
        // Rows near a hidden point, and near the negation of earlier rows, keep many stores barely solvable.
        let hidden: Vec<Int> =
            base.natural.iter().map(|&natural| Int::from(rng.i64(if natural { 0 } else { -3 }..=3))).collect();
        let (mut open, mut steps) = (Vec::<Row>::new(), Vec::new());
        for _ in 0..shape.checks {
            while !open.is_empty() && rng.usize(0..shape.vars + 5) < open.len().min(shape.vars) {
                open.pop();
                steps.push(Step::Pop);
            }
            let relations = [
                Relation::Equal,
                Relation::AtMost,
                Relation::AtLeast,
                Relation::Unequal,
                Relation::Modulo(rng.i64(2..10)),
            ];
            let relation = relations[[0, 0, 1, 1, 1, 2, 2, 2, 3, 4][rng.usize(..10)]];
            let coefficients = (0..shape.vars)
                .map(|_| if rng.u8(0..4) < density { number(&mut rng, shape.digits) } else { Int::ZERO });
            let mut row = Row { coefficients: coefficients.collect(), relation, rhs: number(&mut rng, shape.digits) };
            match rng.u8(0..4) {
                0 if !open.is_empty() => {
                    let other = &open[rng.usize(..open.len())];
                    row.coefficients =
                        other.coefficients.iter().map(|a| a + rng.i64(-1..=1) * i64::from(rng.u8(0..3) == 0)).collect();
                    row.coefficients
                        .iter_mut()
                        .filter(|a| a.abs().to_string().len() > shape.digits)
                        .for_each(|a| *a = Int::ZERO);
                    row.rhs = &other.rhs + rng.i64(-2..=2);
                }
                1 | 2 => row.rhs = row.value(&hidden) + rng.i64(-1..=1) * i64::from(rng.bool()),
                _ => {}
            }
            open.push(row.clone());
            steps.push(Step::Try(row));
        }
        Session { base, steps }
    }

    /// Plays the session, and shows `visit` the store and the answer of each check.
    pub fn play(&self, prepare: impl Fn(&mut Solver), mut visit: impl FnMut(&System, Check, &mut Solver)) {
        let (mut store, (mut solver, vars)) = (self.base.clone(), self.base.solver());
        prepare(&mut solver);
        for step in &self.steps {
            if let Step::Try(row) = step {
                solver.push();
                solver.add_constraints([row.constraint(&vars)]).unwrap();
                store.rows.push(row.clone());
                let answer = solver.check().unwrap();
                if let Check::Sat(model) = &answer {
                    assert!(store.holds(&point(model, &vars)), "{model:?} fails {store:?}");
                }
                visit(&store, answer, &mut solver);
            } else {
                solver.pop().unwrap();
                store.rows.pop();
            }
        }
    }

    pub fn smtlib(&self) -> String {
        let numeral = |a: &Int| if a.is_negative() { format!("(- {})", a.abs()) } else { a.to_string() };
        let assertion = |row: &Row| {
            let terms: String =
                row.coefficients.iter().enumerate().map(|(j, a)| format!(" (* {} x{j})", numeral(a))).collect();
            let (left, right) = (format!("(+ 0{terms})"), numeral(&row.rhs));
            match row.relation {
                Relation::Equal => format!("(assert (= {left} {right}))\n"),
                Relation::AtMost => format!("(assert (<= {left} {right}))\n"),
                Relation::AtLeast => format!("(assert (>= {left} {right}))\n"),
                Relation::Unequal => format!("(assert (distinct {left} {right}))\n"),
                Relation::Modulo(modulus) => format!("(assert (= (mod (- {left} {right}) {modulus}) 0))\n"),
            }
        };
        let mut script = String::from("(set-logic QF_LIA)\n");
        for (j, &natural) in self.base.natural.iter().enumerate() {
            writeln!(
                script,
                "(declare-const x{j} Int){}",
                if natural { format!(" (assert (>= x{j} 0))") } else { String::new() }
            )
            .unwrap();
        }
        script.extend(self.base.rows.iter().map(assertion));
        script.extend(self.steps.iter().map(|step| match step {
            Step::Try(row) => format!("(push 1)\n{}(check-sat)\n", assertion(row)),
            Step::Pop => "(pop 1)\n".into(),
        }));
        script
    }
}
