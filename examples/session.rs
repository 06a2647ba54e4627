//! A push/pop session: which amounts can be paid with coins of 6, 9 and 20?

use dioph::{Check, Error, Optimum, Solver};

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let [six, nine, twenty, amount] = solver.nat_vars();
    solver.add_constraints([amount.equals(6 * six + 9 * nine + 20 * twenty)])?;

    for wanted in 42..=44 {
        solver.push();
        solver.add_constraints([amount.equals(wanted)])?;
        match solver.check()? {
            Check::Sat(model) => println!("{wanted} = {}×6 + {}×9 + {}×20", model[six], model[nine], model[twenty]),
            Check::Unsat => println!("{wanted} cannot be paid"),
            Check::Unknown(reason) => println!("{wanted}: {reason}"),
        }
        solver.pop()?;
    }

    let mark = solver.push();
    solver.add_constraints([amount.equals(100)])?;
    println!("100 can be paid in {} ways", solver.solutions()?.minimal().len());
    if let Optimum::Finite(coins, _) = solver.minimize(six + nine + twenty)? {
        println!("the fewest coins for it are {coins}");
    }
    solver.add_constraints([six.at_least(1), twenty.at_least(3)])?;
    println!("these constraints conflict: {:?}", solver.conflict()?.unwrap_or_default());
    solver.backtrack_to(mark)
}
