//! The papers' tables and examples, and the counter-examples to what they print wrongly.

use dioph::{Algorithm, Budget, Equation, Int, Matrix, Solver};

use crate::support::{Relation, Row, System, families, ints, small};

fn matrix(rows: &[Vec<i64>]) -> Matrix {
    Matrix::new(rows[0].len(), rows.to_vec()).unwrap()
}

fn power(base: i64, exponent: usize) -> Int {
    (0..exponent).fold(Int::ONE, |product, _| product * base)
}

fn stack_only() -> Solver {
    let mut solver = Solver::new();
    solver.set_stack_only(true);
    solver.set_budget(Budget::new().steps(100_000));
    solver
}

#[test]
fn example_1_comes_out_under_every_algorithm_that_takes_it() {
    for algorithm in Algorithm::ALL
        .iter()
        .filter(|a| !["huet", "fortenbacher", "single-equation", "enumeration"].contains(&a.name()))
    {
        let basis = matrix(&families::example_1()).hilbert_basis(*algorithm, &Budget::new()).unwrap();
        assert_eq!(small(&basis), [[0, 1, 1, 1], [4, 2, 1, 0]], "{algorithm}");
    }
}

#[test]
fn contejean_and_devies_tables() {
    for printed in families::contejean_devie() {
        let basis = matrix(&printed.matrix).hilbert_basis(Algorithm::Auto, &Budget::new()).unwrap();
        assert_eq!(basis.len(), printed.solutions);
        if printed.steps < 2_000_000 {
            assert_eq!(matrix(&printed.matrix).hilbert_basis(Algorithm::Stack, &Budget::new()).unwrap(), basis);
        }
    }
}

#[test]
fn the_coconuts_need_no_long_search() {
    for (sailors, algorithm) in [(5, Algorithm::Auto), (5, Algorithm::Domenjoud), (30, Algorithm::Auto)] {
        let mut s = Solver::new();
        s.set_algorithm(algorithm);
        s.set_budget(Budget::new().steps(2_000_000));
        let x: Vec<_> = (0..sailors + 2).map(|_| s.nat_var()).collect();
        s.add_constraints(
            x.windows(2)
                .enumerate()
                .map(|(i, x)| (x[0] * if i == 0 { 1 } else { sailors - 1 }).equals(sailors * x[1] + 1)),
        )
        .unwrap();
        let (all, period) = (s.solutions().unwrap(), power(sailors, sailors as usize + 1));
        assert_eq!((all.minimal().len(), all.basis().len()), (1, 1));
        assert_eq!(
            (&all.minimal().get(0).unwrap()[0], &all.basis().get(0).unwrap()[0]),
            (&(&period - (sailors - 1)), &period)
        );
    }
}

#[test]
fn the_stack_resumes_with_both_systems() {
    let mut s = stack_only();
    let [x, y] = s.nat_vars();
    s.add_constraints([y.equals(0)]).unwrap();
    assert!(s.check_nonzero().unwrap().is_sat());
    s.add_constraints([x.equals(0)]).unwrap();
    assert!(s.check_nonzero().unwrap().is_unsat());
    // A new variable gets a root of its own.
    s.nat_var();
    assert!(s.check_nonzero().unwrap().is_sat());
}

#[test]
fn the_first_solution_stays_on_the_stack() {
    let mut s = stack_only();
    let [x, y] = s.nat_vars();
    s.add_constraints([x.equals(y + 1)]).unwrap();
    assert!(s.check().unwrap().is_sat());
    // The only solution left is above the first one.
    s.add_constraints([y.equals(5)]).unwrap();
    assert!(s.check().unwrap().is_sat());
}

#[test]
fn an_inhomogeneous_search_is_pruned_by_the_current_homogeneous_system() {
    let mut s = stack_only();
    let [x, y, z] = s.nat_vars();
    s.add_constraints([(2 * x - 2 * y + z + 1).equals(0)]).unwrap();
    assert!(s.check().unwrap().is_sat());
    s.add_constraints([z.equals(0)]).unwrap();
    assert!(s.check().unwrap().is_unsat());
    let mut s = stack_only();
    let [x, y] = s.nat_vars();
    s.add_constraints([(2 * x - 2 * y + 1).equals(0)]).unwrap();
    assert!(s.check().unwrap().is_unsat());
}

#[test]
fn section_9_gives_no_duplicates_and_nothing_that_is_not_minimal() {
    for (first, second, expected) in [([-1, -2, 3], [1, -2, 0], [6, 3, 4]), ([-2, 1, 1], [-1, -2, 1], [3, 1, 5])] {
        let (mut s, vars) = System::homogeneous(&[first.to_vec()]).solver();
        s.set_algorithm(Algorithm::Stack);
        s.solutions().unwrap();
        s.add_constraints([Row::new(&second, Relation::Equal, 0).constraint(&vars)]).unwrap();
        assert_eq!(small(s.solutions().unwrap().basis()), [expected]);
        assert!(s.statistics().incremental);
    }
}

#[test]
fn the_forest_of_example_1_has_both_solutions_and_no_node_twice() {
    let forest = System::homogeneous(&families::example_1()).solver().0.forest(1000).unwrap();
    let solutions = forest.nodes.iter().filter(|node| !node.pruned && node.defect.iter().all(Int::is_zero));
    assert_eq!(solutions.map(|node| node.tuple.clone()).collect::<Vec<_>>(), [ints([0, 1, 1, 1]), ints([4, 2, 1, 0])]);
    assert!(forest.complete && forest.nodes.iter().filter(|node| node.parent.is_none()).count() == 4);
    let distinct: std::collections::HashSet<_> = forest.nodes.iter().map(|node| &node.tuple).collect();
    assert_eq!(distinct.len(), forest.nodes.len());
}

#[test]
fn guckenbiehl_and_herolds_tables() {
    let rows = families::guckenbiehl_herold();
    assert_eq!(rows.len(), 45);
    for (coefficients, rhs, count) in rows {
        for algorithm in [Algorithm::Huet, Algorithm::Fortenbacher, Algorithm::Auto] {
            let (mut solver, _) = System {
                natural: vec![true; coefficients.len()],
                rows: vec![Row::new(&coefficients, Relation::Equal, rhs)],
            }
            .solver();
            solver.set_algorithm(algorithm);
            let all = solver.solutions().unwrap();
            assert_eq!(
                if rhs == 0 { all.basis() } else { all.minimal() }.len(),
                count,
                "{algorithm}: {coefficients:?} = {rhs}"
            );
        }
    }
}

#[test]
fn pottiers_first_example() {
    for (a, n) in [(3, 6), (10, 25)] {
        let chain = matrix(&families::chain(a, n));
        let basis: Vec<_> = chain.hilbert_basis(Algorithm::Auto, &Budget::new()).unwrap().iter().collect();
        assert_eq!(basis, [(0..n).map(|i| power(a, i) * power(a - 1, n - 1 - i)).collect::<Vec<_>>()]);
        assert_eq!(basis[0].iter().sum::<Int>(), power(a, n) - power(a - 1, n));
        let bounds = chain.bounds(&Budget::new()).unwrap();
        assert_eq!(
            (bounds.b0, bounds.b1, bounds.b2),
            (power(2 * a, n - 1), Some(power(a, n - 1)), power(2 * a - 1, n - 1))
        );
    }
}

#[test]
fn pottiers_second_example() {
    for (k, permutations) in [(2, 2), (3, 6), (4, 24), (6, 720)] {
        let squares = matrix(&families::magic(k, false));
        let basis = small(&squares.hilbert_basis(Algorithm::Auto, &Budget::new()).unwrap());
        assert_eq!(basis.len(), permutations);
        assert!(basis.iter().all(|x| x.iter().max() == Some(&1) && x.iter().sum::<i64>() == k as i64 + 1));
        let (bounds, rank, k) = (squares.bounds(&Budget::new().steps(1_000_000)).unwrap(), 2 * k - 1, k as i64);
        assert_eq!((bounds.rank, &bounds.b0), (rank, &power(k + 2, rank)));
        let (top, bottom) = (power(2 * k * (k + 1), rank) * (k * k - 2 * k + 2), power(2 * k - 1, rank));
        assert!(&bounds.b2 * &bottom <= top && top < (&bounds.b2 + 1) * bottom);
        assert!(if k == 6 { bounds.b1.is_none() } else { bounds.b1.is_none_or(|b1| b1 >= k * k - 2 * k + 2) });
    }
}

#[test]
fn the_corrected_p0_gives_the_right_ideal() {
    let basis = matrix(&[vec![1, -1], vec![-1, 1]]).standard_basis(&Budget::new()).unwrap();
    assert_eq!(small(&basis), [[1, 1]]);
}

#[test]
fn inequalities_over_the_integers_are_a_finite_set_plus_a_monoid() {
    let (finite, monoid) =
        matrix(&[vec![2, -2, 0], vec![-1, 0, 0]]).integer_points(&ints([3, 2]), &Budget::new()).unwrap();
    assert_eq!(small(&finite), [[-2, -3, 0]]);
    assert_eq!(small(&monoid), [[0, 0, -1], [0, 0, 1], [0, 1, 0], [1, 1, 0]]);
}

#[test]
fn ramsdells_example() {
    let general = Equation::new([64, -41]).general_solution([1], &Budget::new()).unwrap().unwrap();
    assert_eq!(small(&general.constants), [[-16, -25]]);
    assert_eq!(small(&general.parameters)[0].iter().map(|x| x.abs()).collect::<Vec<_>>(), [41, 64]);
    assert!(Equation::new([4, 6]).general_solution([2, 3], &Budget::new()).unwrap().is_none());
}
