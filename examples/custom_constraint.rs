//! A constraint of your own: a nurse never works more than so many days in a row.

use dioph::{Constraint, Count, Error, Fact, Inference, Int, Optimum, Propagator, Solver, Var};

/// Its operands are 1 on a day of work, and 0 on a day off.
struct LongestRun(usize);

impl Propagator for LongestRun {
    fn holds(&self, days: &[Int]) -> bool {
        days.split(|day| *day < 1).all(|run| run.len() <= self.0)
    }

    /// In each stretch that is one day too long, the last day that is not known to be worked is off.
    fn propagate(&self, known: &mut Inference) {
        for first in 0..known.count().saturating_sub(self.0) {
            let (worked, open): (Vec<usize>, Vec<usize>) =
                (first..=first + self.0).partition(|&day| known.knows(Fact::AtLeast(day, 1)));
            let premises: Vec<Fact> = worked.into_iter().map(|day| Fact::AtLeast(day, 1)).collect();
            match open[..] {
                [] => known.refute(&premises),
                [day] => known.infer(Fact::AtMost(day, 0), &premises),
                _ => {}
            }
        }
    }
}

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let days: [Var; 14] = solver.bool_vars();
    solver.add_constraints([Constraint::custom(LongestRun(3), days)])?;

    let Optimum::Finite(most, roster) = solver.maximize(days.into_iter().sum::<dioph::Expr>())? else { unreachable!() };
    println!("at most {most} days of work, as in {roster:?}");
    assert_eq!(most, 11);
    // The tetranacci numbers count such words.
    assert_eq!(solver.count(&days)?, Count::Finite(10_671.into()));
    Ok(())
}

#[test]
fn the_example_runs() -> Result<(), Error> {
    main()
}
