//! Sequences of calls, with stale handles and tight budgets. Answers are held against a fresh solver's.

#![no_main]

use dioph::{Algorithm, Budget, Check, Constraint, Expr, Int, Solver, Var};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

const STEPS: u64 = 5000;

/// Terms over the positions of live variables, a relation, and a constant.
#[derive(Clone)]
struct Row(Vec<(usize, Int)>, u8, Int);

/// Whether each variable is natural, and the rows.
type Store = (Vec<bool>, Vec<Row>);

fn number(input: &mut Unstructured) -> Result<Int> {
    Ok(match input.arbitrary::<i8>()? {
        small @ -120..=120 => Int::from(small % 13),
        large => {
            Int::from(1i128 << [7, 15, 31, 63, 100][usize::from(large.unsigned_abs()) % 5]) * i64::from(large.signum())
                + i64::from(large % 2)
        }
    })
}

impl Row {
    fn read(input: &mut Unstructured, count: usize) -> Result<Row> {
        let terms = (0..input.int_in_range(0..=4)?)
            .map(|_| Ok((input.choose_index(count)?, number(input)?)))
            .collect::<Result<_>>()?;
        Ok(Row(terms, input.arbitrary()?, number(input)?))
    }

    fn expr(&self, vars: &[Var]) -> Expr {
        self.0.iter().map(|(i, a)| vars[*i] * a).sum()
    }

    fn constraint(&self, vars: &[Var]) -> Constraint {
        let (expr, Row(_, relation, rhs)) = (self.expr(vars), self);
        match relation % 10 {
            0 | 1 => expr.equals(rhs),
            2 => expr.at_most(rhs),
            3 => expr.greater_than(rhs),
            4 => expr.between(rhs, relation / 7),
            5 => expr.outside(rhs, relation / 7),
            6 => expr.congruent(rhs, relation / 7),
            7 => expr.clone().at_most(rhs).or(expr.abs().equals(i32::from(relation / 7))),
            8 => Expr::max(expr.clone(), rhs).mod_floor(i32::from(1 + relation / 7)).equals(1).iff(expr.at_least(0)),
            _ => Expr::if_then_else(expr.clone().equals(rhs), 1, expr).div_floor(rhs.abs() + 1).differs_from(rhs),
        }
    }
}

fn fresh((naturals, rows): &Store) -> (Solver, Vec<Var>) {
    let mut solver = Solver::new();
    solver.set_budget(Budget::new().steps(STEPS));
    let vars: Vec<Var> =
        naturals.iter().map(|&natural| if natural { solver.nat_var() } else { solver.int_var() }).collect();
    solver.add_constraints(rows.iter().map(|row| row.constraint(&vars))).unwrap();
    (solver, vars)
}

fn play(input: &mut Unstructured) -> Result<()> {
    let (mut store, mut scopes, mut ever) = (Store::default(), Vec::new(), Vec::new());
    let (mut solver, mut vars) = fresh(&store);
    while !input.is_empty() {
        match input.int_in_range(0..=15)? {
            0 if vars.len() < 6 => {
                store.0.push(input.arbitrary()?);
                vars.push(if store.0[vars.len()] { solver.nat_var() } else { solver.int_var() });
                ever.extend(vars.last().copied());
            }
            1..=4 => {
                let row = Row::read(input, vars.len())?;
                store.1.extend(solver.add_constraints([row.constraint(&vars)]).ok().map(|()| row));
            }
            5 => scopes.push((solver.push(), store.clone())),
            6 => {
                let (checkpoint, old) = scopes.drain(input.choose_index(scopes.len())?..).next().unwrap();
                assert!(solver.backtrack_to(checkpoint).is_ok() && solver.backtrack_to(checkpoint).is_err());
                vars.truncate(old.0.len());
                store = old;
            }
            7 => {
                solver = solver.clone();
                solver.set_algorithm(*input.choose(Algorithm::ALL)?);
                solver.set_stack_only(input.ratio(1, 4)?);
                solver.set_eager(input.ratio(1, 8)?);
                solver.set_budget(Budget::new().steps(STEPS >> input.int_in_range(0..=12)?));
            }
            8 => assert!(ever.iter().all(|var| solver.domain(*var).is_ok() == vars.contains(var))),
            9 => {
                if let (Ok(ours), Ok(theirs)) = (solver.solutions(), fresh(&store).0.solutions()) {
                    assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));
                }
            }
            10 => assert!(solver.settle() != Ok(false) || !fresh(&store).0.check().unwrap().is_sat()),
            11 => {
                let (row, (mut other, others)) = (Row::read(input, vars.len())?, fresh(&store));
                if let (Ok(ours), Ok(theirs)) =
                    (solver.entails(row.constraint(&vars)), other.entails(row.constraint(&others)))
                {
                    assert_eq!(ours, theirs);
                }
                let _ = (solver.minimize(row.expr(&vars)), solver.lower_bound(row.expr(&vars)));
            }
            12 => drop((
                solver.conflict(),
                solver.check_nonzero(),
                solver.enumerate(&vars).map(|all| all.take(3).count()),
            )),
            _ => match solver.check().unwrap() {
                Check::Sat(model) => {
                    let (mut other, others) = fresh(&store);
                    other
                        .add_constraints(others.iter().zip(&vars).map(|(other, &var)| other.equals(&model[var])))
                        .unwrap();
                    assert!(!other.check().unwrap().is_unsat());
                }
                Check::Unsat => assert!(!fresh(&store).0.check().unwrap().is_sat()),
                Check::Unknown(_) => {}
            },
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| play(&mut Unstructured::new(bytes)).unwrap_or(()));
