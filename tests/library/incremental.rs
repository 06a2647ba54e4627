//! However a store came to be, its answers are those of a fresh solver.

use dioph::{Algorithm, Budget, Check, Error, Solver, Var};
use proptest::prelude::*;

use crate::algorithms::lists;
use crate::support::{ANY, EQUATIONS, LINEAR, Row, System, config, point, row, system};

#[derive(Clone, Debug)]
enum Action {
    Var(bool),
    Add(Row),
    Push,
    Pop,
    /// Clones the solver and goes on with the clone, or goes back to an earlier one.
    Fork,
    Switch,
    Check,
    Settle,
    Solve,
}

fn action() -> impl Strategy<Value = Action> {
    let plain = [
        Action::Push,
        Action::Push,
        Action::Pop,
        Action::Pop,
        Action::Fork,
        Action::Switch,
        Action::Check,
        Action::Settle,
        Action::Solve,
    ];
    prop_oneof![2 => any::<bool>().prop_map(Action::Var), 4 => row(4, 3, ANY).prop_map(Action::Add), 10 => prop::sample::select(plain.to_vec())]
}

#[derive(Clone, Default)]
struct Branch {
    solver: Solver,
    vars: Vec<Var>,
    store: System,
    saved: Vec<System>,
}

impl Branch {
    fn check(&mut self) {
        let expected = self.store.solver().0.check().unwrap().is_sat();
        match self.solver.check().unwrap() {
            Check::Sat(model) => {
                assert!(expected && self.store.holds(&point(&model, &self.vars)))
            }
            Check::Unsat => assert!(!expected),
            Check::Unknown(_) => {}
        }
    }
}

fn orders(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |orders, next| {
        orders
            .iter()
            .flat_map(|order| (0..=order.len()).map(|i| [&order[..i], &[next], &order[i..]].concat()))
            .collect()
    })
}

fn every_split_and_order_agrees(system: &System, algorithms: &[Algorithm]) {
    let expected = lists(&system.solver().0.solutions().unwrap());
    for (order, &algorithm) in
        orders(system.rows.len()).iter().flat_map(|order| algorithms.iter().map(move |a| (order, a)))
    {
        for cuts in 0..1 << order.len() {
            let mut solver = Solver::new();
            solver.set_algorithm(algorithm);
            let vars = system.declare(&mut solver);
            for (i, &row) in order.iter().enumerate() {
                if cuts >> i & 1 == 1 {
                    solver.solutions().unwrap();
                }
                solver.add_constraints([system.rows[row].constraint(&vars)]).unwrap();
            }
            assert_eq!(lists(&solver.solutions().unwrap()), expected, "{algorithm}, order {order:?}, cuts {cuts:b}");
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn every_split_and_order_of_equations(system in system(4, 3, 2, EQUATIONS, false)) {
        every_split_and_order_agrees(&system, &[Algorithm::Auto, Algorithm::Stack, Algorithm::StackByNorm, Algorithm::Completion]);
    }

    #[test]
    fn every_split_and_order_of_any_constraints(system in system(4, 3, 3, LINEAR, true)) {
        every_split_and_order_agrees(&system, &[Algorithm::Auto, Algorithm::Completion]);
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn any_history_gives_a_fresh_solvers_answers(actions in prop::collection::vec(action(), 0..50), mode in 0..5) {
        let (mut branch, mut others) = (Branch::default(), Vec::new());
        branch.solver.set_algorithm([Algorithm::Auto, Algorithm::Auto, Algorithm::Completion, Algorithm::Stack, Algorithm::Auto][mode as usize]);
        branch.solver.set_stack_only(mode == 3);
        branch.solver.set_eager(mode == 4);
        if mode == 3 {
            branch.solver.set_budget(Budget::new().steps(100_000));
        }
        for action in [Action::Var(true), Action::Var(true)].into_iter().chain(actions) {
            let Branch { solver, vars, store, saved } = &mut branch;
            match action {
                Action::Var(natural) if vars.len() < 4 => {
                    vars.push(if natural { solver.nat_var() } else { solver.int_var() });
                    store.natural.push(natural);
                }
                Action::Add(mut row) if store.rows.len() < 4 => {
                    row.coefficients.truncate(vars.len());
                    solver.add_constraints([row.constraint(vars)]).unwrap();
                    store.rows.push(row);
                }
                Action::Push => {
                    solver.push();
                    saved.push(store.clone());
                }
                Action::Pop => {
                    prop_assert_eq!(solver.pop().is_ok(), !saved.is_empty());
                    *store = saved.pop().unwrap_or(store.clone());
                    vars.truncate(store.natural.len());
                }
                Action::Fork => {
                    let clone = branch.clone();
                    others.push(std::mem::replace(&mut branch, clone));
                }
                Action::Switch => branch = others.pop().unwrap_or(branch),
                Action::Settle => prop_assert!(solver.settle() != Ok(false) || store.solver().0.check().unwrap().is_unsat()),
                Action::Solve => match solver.solutions() {
                    Err(Error::Exhausted(_)) => {}
                    all => prop_assert_eq!(all.map(|all| lists(&all)), store.solver().0.solutions().map(|all| lists(&all))),
                },
                _ => branch.check(),
            }
        }
        others.iter_mut().chain([&mut branch]).for_each(Branch::check);
    }
}
