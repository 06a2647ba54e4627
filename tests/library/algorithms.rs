//! Every method for all solutions, against brute force and against the others.

use dioph::{Algorithm, Budget, Equation, Error, Int, Matrix, Solutions, Vectors};
use proptest::prelude::*;

use crate::support::{EQUATIONS, LINEAR, Relation, Row, System, config, families, ints, matrix, small, system};

pub fn lists(all: &Solutions) -> [Vectors; 3] {
    [all.minimal(), all.basis(), all.free()].map(Vectors::clone)
}

fn minus(a: &[Int], b: &[Int]) -> Vec<Int> {
    a.iter().zip(b).map(|(x, y)| x - y).collect()
}

fn minimal_among(points: &[Vec<Int>]) -> Vec<Vec<Int>> {
    let below = |a: &Vec<Int>, b: &Vec<Int>| a != b && a.iter().zip(b).all(|(x, y)| x <= y);
    points.iter().filter(|point| !points.iter().any(|other| below(other, point))).cloned().collect()
}

fn within(vectors: &Vectors, reach: i64) -> Vec<Vec<Int>> {
    vectors.iter().filter(|row| row.iter().all(|x| x.abs() <= reach)).collect()
}

/// Holds each algorithm that takes the system, and finishes within the steps, against the planner.
fn agree(system: &System, steps: u64) -> Vec<Algorithm> {
    let expected = lists(&system.solver().0.solutions().unwrap());
    let finished = |&algorithm: &Algorithm| {
        let (mut solver, _) = system.solver();
        solver.set_algorithm(algorithm);
        solver.set_budget(Budget::new().steps(steps));
        match solver.solutions() {
            Ok(all) => assert_eq!(lists(&all), expected, "{algorithm} on {system:?}"),
            Err(Error::Unsuitable { .. } | Error::Exhausted(_)) => return false,
            Err(error) => panic!("{error}"),
        }
        true
    };
    Algorithm::ALL.iter().copied().filter(finished).collect()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_lists_describe_exactly_the_solutions(system in system(4, 3, 3, LINEAR, true)) {
        let all = system.solver().0.solutions().unwrap();
        let mut homogeneous = system.clone();
        homogeneous.rows.iter_mut().for_each(|row| row.rhs = Int::ZERO);
        let zero = vec![Int::ZERO; system.natural.len()];
        for (list, system) in [(all.minimal(), &system), (all.basis(), &homogeneous)] {
            for x in list.iter() {
                prop_assert!(system.holds(&x));
                prop_assert!(all.basis().iter().all(|h| h == x && std::ptr::eq(list, all.basis()) || !system.holds(&minus(&x, &h))));
            }
        }
        prop_assert!(all.free().iter().all(|v| homogeneous.holds(&v) && homogeneous.holds(&minus(&zero, &v))));
        for mut x in system.brute_force(4) {
            prop_assert!(all.contains(&x));
            while let Some(smaller) = all.basis().iter().map(|h| minus(&x, &h)).find(|smaller| system.holds(smaller)) {
                x = smaller;
            }
            let in_free_lattice = |mut v: Vec<Int>| {
                for row in small(all.free()).iter().rev() {
                    let pivot = row.iter().position(|&a| a != 0).unwrap();
                    let times = i64::try_from(&v[pivot]).unwrap() / row[pivot];
                    v = minus(&v, &ints(row.iter().map(|a| a * times)));
                }
                v == zero
            };
            prop_assert_eq!(all.minimal().iter().filter(|m| in_free_lattice(minus(&x, m))).count(), 1);
        }
        let everything = System { natural: vec![false; zero.len()], rows: Vec::new() };
        prop_assert!(everything.brute_force(1).iter().all(|x| all.contains(x) == system.holds(x)));
    }

    #[test]
    fn breadth_first_agrees_with_brute_force(rows in matrix(1..=2, 4, 4)) {
        let basis = Matrix::new(rows[0].len(), rows.clone()).unwrap().hilbert_basis(Algorithm::BreadthFirst, &Budget::new()).unwrap();
        prop_assert_eq!(within(&basis, 7), minimal_among(&System::homogeneous(&rows).brute_force(7)[1..]));
    }

    #[test]
    fn all_agree_on_equations(system in system(5, 2, 3, EQUATIONS, false)) {
        let finished = agree(&system, 3_000_000);
        prop_assert!([Algorithm::BreadthFirst, Algorithm::Stack, Algorithm::StackByNorm, Algorithm::Domenjoud].iter().all(|a| finished.contains(a)));
    }

    #[test]
    fn all_agree_on_one_row(system in system(5, 1, 7, &LINEAR[..4], false)) {
        let finished = agree(&system, 1_000_000);
        prop_assert!([Algorithm::Huet, Algorithm::Fortenbacher, Algorithm::SingleEquation].iter().all(|a| finished.contains(a)));
    }

    #[test]
    fn all_agree_on_any_store(system in system(4, 3, 3, LINEAR, true)) {
        prop_assert!(agree(&system, 200_000).contains(&Algorithm::Completion));
    }

    #[test]
    fn all_agree_on_polytopes(mut system in system(4, 2, 4, LINEAR, false), total in 0..9i64) {
        system.rows.push(Row::new(&[1; 4][..system.natural.len()], Relation::AtMost, total));
        prop_assert!(agree(&system, 100_000).contains(&Algorithm::Enumeration));
        prop_assert_eq!(system.solver().0.solutions().unwrap().minimal().iter().collect::<Vec<_>>(), system.brute_force(8));
    }

    /// Substituting `x₀ = y + k x₁` puts numbers at the edge of a lane into the basis and keeps its size.
    #[test]
    fn all_agree_at_the_edges_of_the_lanes(rows in matrix(1..=2, 4, 3), bits in prop::sample::select(&[7, 8, 15, 16, 31, 32, 63, 64, 127, 128][..]), offset in -2..=1i64) {
        let edge = (0..bits).fold(Int::ONE, |power, _| power * 2) + offset;
        let (mut system, n) = (System::homogeneous(&rows), rows[0].len());
        let before = system.solver().0.solutions().unwrap();
        let mut link = vec![Int::ZERO; n + 1];
        (link[0], link[n]) = (edge.clone(), Int::from(-1));
        system.natural.push(true);
        system.rows.push(Row { coefficients: link, relation: Relation::Equal, rhs: Int::ZERO });
        let expected: Vec<Vec<Int>> = before.basis().iter().map(|row| [&row[..], &[&row[0] * &edge]].concat()).collect();
        prop_assert_eq!(system.solver().0.solutions().unwrap().basis().iter().collect::<Vec<_>>(), expected);
        agree(&system, 50_000);
    }

    /// Consecutive Fibonacci numbers make Euclid's algorithm, and so completion, pass through every lane.
    #[test]
    fn completion_widens_its_lanes(steps in 8..200usize, third in 1..4i64) {
        let (a, b) = (0..steps).fold((Int::ONE, Int::ONE), |(a, b), _| (&a + b, a));
        let row = Row { coefficients: vec![a.clone(), -&b, Int::from(-third)], relation: Relation::Equal, rhs: Int::ZERO };
        let system = System { natural: vec![true; 3], rows: vec![row] };
        let mut basis: Vec<Vec<Int>> = system.solver().0.solutions().unwrap().basis().iter().collect();
        basis.sort_by(|u, v| (&u[1] * &v[0]).cmp(&(&v[1] * &u[0])));
        prop_assert!(basis.iter().all(|x| system.holds(x)) && basis.contains(&vec![b, a, Int::ZERO]));
        // In a plane, neighbours in a Hilbert basis span the lattice, so their cross products are all equal.
        let mut crosses = basis.windows(2).map(|pair| &pair[0][0] * &pair[1][1] - &pair[0][1] * &pair[1][0]);
        prop_assert!(crosses.all(|cross| cross.abs() == third) && minimal_among(&basis) == basis);
    }

    #[test]
    fn graver_bases_agree_with_brute_force(rows in matrix(1..=2, 4, 3)) {
        let a = Matrix::new(rows[0].len(), rows.clone()).unwrap();
        let graver = a.graver_basis(Algorithm::Auto, &Budget::new()).unwrap();
        let mut points = System { natural: vec![false; rows[0].len()], ..System::homogeneous(&rows) }.brute_force(4);
        let zero = vec![Int::ZERO; rows[0].len()];
        points.retain(|x| *x != zero);
        let conformal = |u: &Vec<Int>, v: &Vec<Int>| u != v && u.iter().zip(v).all(|(x, y)| x * y >= 0 && x.abs() <= y.abs());
        let expected: Vec<_> = points.iter().filter(|x| **x > zero && !points.iter().any(|u| conformal(u, x))).cloned().collect();
        prop_assert_eq!(within(&graver, 4), expected);
        prop_assert_eq!(a.graver_basis(Algorithm::Stack, &Budget::new()).unwrap(), graver);
    }

    #[test]
    fn searches_between_vectors_agree_with_brute_force(
        rows in matrix(1..=2, 4, 3),
        rhs in prop::collection::vec(prop_oneof![Just(0), -4..=4i64], 2),
        low in prop::collection::vec(prop_oneof![Just(0), -1..3i64], 4),
        high in prop::collection::vec(0..=5i64, 4),
    ) {
        let (n, budget) = (rows[0].len(), Budget::new());
        let system = System { natural: vec![true; n], rows: rows.iter().zip(&rhs).map(|(row, &b)| Row::new(row, Relation::Equal, b)).collect() };
        let (a, rhs, low, high) = (Matrix::new(n, rows.clone()).unwrap(), &ints(rhs)[..rows.len()], &ints(low)[..n], &ints(high)[..n]);
        let ordered = |a: &[Int], b: &[Int]| a.iter().zip(b).all(|(x, y)| x <= y);
        let inside = |low: Option<&[Int]>, high: Option<&[Int]>| -> Vec<Vec<Int>> {
            system.brute_force(5).into_iter().filter(|x| low.is_none_or(|low| ordered(low, x)) && high.is_none_or(|high| ordered(x, high))).collect()
        };
        prop_assert_eq!(within(&a.all_between(rhs, low, high, &budget).unwrap(), 99), inside(Some(low), Some(high)));
        for (low, high) in [(Some(low), None), (None, Some(high)), (Some(low), Some(high))] {
            let nonzero: Vec<_> = inside(low, high).into_iter().filter(|x| !x.iter().all(Int::is_zero)).collect();
            prop_assert_eq!(within(&a.minimal_between(rhs, low, high, &budget).unwrap(), 5), minimal_among(&nonzero));
        }
    }

    #[test]
    fn many_right_hand_sides_agree_with_one_at_a_time(rows in matrix(1..=1, 5, 6), sides in prop::collection::vec(-12..=12i64, 0..4)) {
        for algorithm in [Algorithm::Huet, Algorithm::Fortenbacher] {
            let (basis, minimal) = Equation::new(rows[0].clone()).minimal_solutions(sides.clone(), algorithm, &Budget::new()).unwrap();
            let solve = |b| System { natural: vec![true; rows[0].len()], rows: vec![Row::new(&rows[0], Relation::Equal, b)] }.solver().0.solutions().unwrap();
            prop_assert_eq!(basis, solve(0).basis().clone());
            prop_assert_eq!(minimal, sides.iter().map(|&b| solve(b).minimal().clone()).collect::<Vec<_>>());
        }
    }

    #[test]
    fn every_basis_lies_within_every_bound(rows in matrix(1..=3, 5, 4)) {
        let (a, budget) = (Matrix::new(rows[0].len(), rows.clone()).unwrap(), Budget::new());
        let (bounds, basis) = (a.bounds(&budget).unwrap(), a.hilbert_basis(Algorithm::Auto, &budget).unwrap());
        let b1 = bounds.b1.unwrap();
        prop_assert!(b1 <= bounds.b2);
        for x in basis.iter() {
            prop_assert!(x.iter().sum::<Int>() <= bounds.b0 && x.iter().all(|entry| *entry <= b1));
            for (bound, sign) in bounds.huet_lambert.iter().flatten().zip([1, -1]) {
                prop_assert!(x.iter().zip(&rows[0]).filter(|(_, a)| a.signum() == sign).map(|(x, _)| x).sum::<Int>() <= *bound);
            }
        }
    }

    #[test]
    fn the_standard_basis_finds_a_nonzero_solution_if_there_is_one(rows in matrix(1..=2, 4, 3)) {
        let (a, budget) = (Matrix::new(rows[0].len(), rows.clone()).unwrap(), Budget::new());
        let found = a.nonzero_solution(&budget).unwrap();
        prop_assert_eq!(found.is_none(), a.hilbert_basis(Algorithm::Auto, &budget).unwrap().is_empty());
        prop_assert!(found.is_none_or(|x| System::homogeneous(&rows).holds(&x) && !x.iter().all(Int::is_zero)));
    }

    #[test]
    fn knuths_method_agrees_with_the_solver(rows in matrix(1..=1, 4, 30), b in -40..40i64) {
        let system = System { natural: vec![false; rows[0].len()], rows: vec![Row::new(&rows[0], Relation::Equal, b)] };
        let all = system.solver().0.solutions().unwrap();
        let Some(general) = Equation::new(rows[0].clone()).general_solution([b], &Budget::new()).unwrap() else {
            prop_assert!(all.is_empty());
            return Ok(());
        };
        prop_assert!(system.holds(&general.constants.get(0).unwrap()));
        prop_assert!(general.parameters.iter().all(|v| system.rows[0].value(&v) == 0));
        // Each vector of the solver's lattice is an integer combination of the parameters.
        for v in all.free().iter() {
            let column = |j: usize| Row { coefficients: general.parameters.iter().map(|p| p[j].clone()).collect(), relation: Relation::Equal, rhs: v[j].clone() };
            let combination = System { natural: vec![false; general.parameters.len()], rows: (0..v.len()).map(column).collect() };
            prop_assert!(combination.solver().0.check().unwrap().is_sat());
        }
    }
}

#[test]
fn larger_systems_agree_on_any_number_of_threads() {
    let mut rng = fastrand::Rng::with_seed(5);
    for (rows, columns, size) in [(1, 10, 14), (1, 7, 40), (2, 8, 6), (2, 8, 5), (3, 8, 3)] {
        let a = Matrix::new(columns, families::dense(&mut rng, rows, columns, size)).unwrap();
        let expected = a.hilbert_basis(Algorithm::StackByNorm, &Budget::new()).unwrap();
        for (algorithm, threads) in [(Algorithm::Auto, 1), (Algorithm::Auto, 3), (Algorithm::Completion, 3)] {
            assert_eq!(a.hilbert_basis(algorithm, &Budget::new().threads(threads)).unwrap(), expected);
        }
    }
}

/// The counts of primitive partition identities (Sturmfels, 1996). A degree here has more vectors than one
/// round takes, and twice a member is the sum of two others.
#[test]
fn partition_identities_have_their_known_counts() {
    for (n, count) in [(4, 15), (7, 276), (10, 2465), (14, 33_269)] {
        assert_eq!(
            Matrix::new(n, [1..=n]).unwrap().graver_basis(Algorithm::Auto, &Budget::new()).unwrap().len(),
            count
        );
    }
}

#[test]
fn only_a_totally_unimodular_system_is_cut_off_at_scale_one() {
    // Perfect matchings of a triangle exist only at scale 2.
    let triangle = Matrix::new(4, [[1, 1, 0, -1], [0, 1, 1, -1], [1, 0, 1, -1]]).unwrap();
    assert_eq!(small(&triangle.hilbert_basis(Algorithm::Auto, &Budget::new()).unwrap()), [[1, 1, 1, 2]]);
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..200 {
        let mut rows = vec![vec![0; 7]; 4];
        for j in (0..12).map(|k| k / 2) {
            rows[rng.usize(..4)][j] = rng.i64(-1..=1);
        }
        rows.iter_mut().for_each(|row| row[6] = rng.i64(-2..=2));
        assert!(agree(&System::homogeneous(&rows), 100_000).contains(&Algorithm::Completion));
    }
}

#[test]
fn equal_sums_written_as_differences_are_recognised() {
    let rows = families::magic(6, false);
    for sign in [1, -1] {
        let differences = rows[1..].iter().map(|row| (0..36).map(|j| sign * (row[j] - rows[0][j])).collect::<Vec<_>>());
        let basis = Matrix::new(36, differences)
            .unwrap()
            .hilbert_basis(Algorithm::Auto, &Budget::new().steps(8_000_000))
            .unwrap();
        assert_eq!(basis.len(), 720);
        assert!(small(&basis).iter().all(|x| x.iter().sum::<i64>() == 6));
    }
}

#[test]
fn huge_numbers_with_few_solutions_take_few_steps() {
    let big: Int = "1000000000000000000000000000001".parse().unwrap();
    let mut s = dioph::Solver::new();
    s.set_budget(Budget::new().steps(1_000_000));
    let [x, y] = s.nat_vars();
    s.add_constraints([x.at_least(&big), (3 * x).equals(5 * y + &big)]).unwrap();
    assert_eq!(s.solutions().unwrap().minimal().len(), 1);
    assert_eq!(small(s.solutions().unwrap().basis()), [[5, 3]]);
}

#[test]
fn an_unsuitable_algorithm_says_why() {
    let reason = |algorithm, rows: &[Vec<i64>]| {
        Matrix::new(rows[0].len(), rows.to_vec())
            .unwrap()
            .hilbert_basis(algorithm, &Budget::new())
            .unwrap_err()
            .to_string()
    };
    for algorithm in [Algorithm::Huet, Algorithm::Fortenbacher, Algorithm::SingleEquation] {
        assert!(reason(algorithm, &families::example_1()).contains("needs one equation"));
    }
    assert!(reason(Algorithm::Enumeration, &families::example_1()).contains("bounded"));
    assert!(reason(Algorithm::SingleEquation, &[vec![1001, -2]]).contains("at most 500"));
}
