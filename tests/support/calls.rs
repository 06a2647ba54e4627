//! The main calls that take a budget, ready to run on any matrix.

use std::any::Any;

use dioph::{Algorithm, Budget, Check, Equation, Error, Expr, Int, Matrix, Solver, Var};

use super::families::Sparse;

/// Returns the answer, so that freeing it is no part of the call; `None` if the budget ran out.
pub type Run = Box<dyn FnMut(&Budget) -> Option<Box<dyn Any>>>;
/// Builds the input, which is no part of the call either.
pub type Prepare = Box<dyn Fn(&Sparse) -> Run>;

/// How the rows of a matrix become a store.
#[derive(Clone, Copy, Debug)]
enum Store {
    /// Over the naturals, with a hidden solution.
    Equations,
    /// With every second variable an integer.
    Inequalities,
    /// Equations that are added after the variables alone have been solved.
    Update,
}

fn outcome<T: 'static>(result: Result<T, Error>) -> Option<Box<dyn Any>> {
    if matches!(result, Err(Error::Exhausted(_))) { None } else { Some(Box::new(result)) }
}

fn on_matrix<T: 'static>(call: impl Fn(&Matrix, &[Int], &Budget) -> Result<T, Error> + Copy + 'static) -> Prepare {
    Box::new(move |system| {
        let matrix = Matrix::new(system.columns, (0..system.rows.len()).map(|i| system.dense_row(i))).unwrap();
        let rhs = vec![Int::ONE; system.rows.len()];
        Box::new(move |budget| outcome(call(&matrix, &rhs, budget)))
    })
}

fn on_first_row<T: 'static>(call: impl Fn(&Equation, &Budget) -> Result<T, Error> + Copy + 'static) -> Prepare {
    Box::new(move |system| {
        let equation = Equation::new(system.dense_row(0));
        Box::new(move |budget| outcome(call(&equation, budget)))
    })
}

fn on_store<T: 'static>(
    store: Store,
    call: impl Fn(&mut Solver, &[Var], &Budget) -> Result<T, Error> + Copy + 'static,
) -> Prepare {
    Box::new(move |system| {
        let mut solver = Solver::new();
        let is_integer = |j: usize| matches!(store, Store::Inequalities) && j.is_multiple_of(2);
        let vars: Vec<Var> =
            (0..system.columns).map(|j| if is_integer(j) { solver.int_var() } else { solver.nat_var() }).collect();
        if matches!(store, Store::Update) && vars.len() <= 8000 {
            solver.solutions().unwrap();
        }
        for row in &system.rows {
            let form: Expr = row.iter().map(|(j, a)| vars[*j] * a).sum();
            let hidden: Int = row.iter().map(|(j, a)| a * (*j as i64 % 5 + 1)).sum();
            let constraint = match store {
                Store::Inequalities => form.at_most(hidden),
                Store::Equations | Store::Update => form.equals(hidden),
            };
            solver.add_constraints([constraint]).unwrap();
        }
        Box::new(move |budget| {
            solver.set_budget(budget.clone());
            outcome(call(&mut solver, &vars, budget))
        })
    })
}

/// On the integer solutions of the first row. Where those are out of reach, there is nothing to run.
fn shortened(system: &Sparse) -> Run {
    let mut solver = Solver::new();
    let form: Expr = system.dense_row(0).iter().map(|a| solver.int_var() * a).sum();
    solver.add_constraints([form.equals(0)]).unwrap();
    solver.set_budget(Budget::new().steps(20_000_000));
    let solutions = solver.solutions();
    Box::new(move |budget| outcome(solutions.as_ref().ok().map(|set| set.shortened(budget)).transpose()))
}

fn decided(check: Result<Check, Error>) -> Result<Check, Error> {
    if let Ok(Check::Unknown(reason)) = check { Err(Error::Exhausted(reason)) } else { check }
}

/// The calls by name.
pub fn calls() -> Vec<(String, Prepare)> {
    let mut calls: Vec<(String, Prepare)> = Vec::new();
    let mut add = |name: &str, prepare| calls.push((name.into(), prepare));
    for &algorithm in Algorithm::ALL {
        add(&format!("hilbert_basis, {algorithm}"), on_matrix(move |a, _, budget| a.hilbert_basis(algorithm, budget)));
        add(&format!("graver_basis, {algorithm}"), on_matrix(move |a, _, budget| a.graver_basis(algorithm, budget)));
        let reuses = matches!(algorithm, Algorithm::Auto | Algorithm::Completion | Algorithm::Stack);
        for store in [Store::Equations, Store::Inequalities].into_iter().chain(reuses.then_some(Store::Update)) {
            let solve = move |solver: &mut Solver, _: &[Var], _: &Budget| {
                solver.set_algorithm(algorithm);
                solver.solutions()
            };
            add(&format!("solutions of {store:?}, {algorithm}").to_lowercase(), on_store(store, solve));
        }
    }
    add("bounds", on_matrix(|a, _, budget| a.bounds(budget)));
    add("nonzero_solution", on_matrix(|a, _, budget| a.nonzero_solution(budget)));
    add("minimal_between", on_matrix(|a, rhs, budget| a.minimal_between(rhs, None, None, budget)));
    add("integer_points", on_matrix(|a, rhs, budget| a.integer_points(rhs, budget)));
    add("general_solution", on_first_row(|row, budget| row.general_solution(0..100, budget)));
    add("minimal_solutions", on_first_row(|row, budget| row.minimal_solutions(0..2000, Algorithm::Auto, budget)));
    add("shortened", Box::new(shortened));
    add("matrix", on_store(Store::Equations, |solver, _, _| solver.matrix()));
    add("forest", on_store(Store::Equations, |solver, _, _| solver.forest(1_000_000)));
    for store in [Store::Equations, Store::Inequalities] {
        let mut add = |name: &str, prepare| add(&format!("{name} of {store:?}").to_lowercase(), prepare);
        add("check", on_store(store, |solver, _, _| decided(solver.check())));
        add("settle", on_store(store, |solver, _, _| solver.settle()));
        add("minimize", on_store(store, |solver, vars, _| solver.minimize(vars[0] - vars[1])));
        add("conflict", on_store(store, |solver, _, _| solver.conflict()));
        add("count", on_store(store, |solver, vars, _| solver.count(vars)));
        add("count of two variables", on_store(store, |solver, vars, _| solver.count(&vars[..2])));
        add("projection", on_store(store, |solver, vars, _| solver.project(&vars[..2])));
        add("enumerate", on_store(store, |solver, vars, _| solver.enumerate(vars)?.next().transpose()));
        add(
            "check by the stack",
            on_store(store, |solver, _, _| {
                solver.set_stack_only(true);
                decided(solver.check())
            }),
        );
    }
    calls
}
