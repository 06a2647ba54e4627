//! Rays, circuits, cones with many facets and sparse nets, against the methods that do not know these shapes.

use dioph::{Algorithm, Budget, Int, Matrix, Vectors};
use fastrand::Rng;
use proptest::prelude::*;

use crate::algorithms::lists;
use crate::support::{Relation, Row, System, config, matrix, small};

fn with_minimal_supports(vectors: &Vectors) -> Vec<Vec<i64>> {
    let all = small(vectors);
    let is_within = |a: &[i64], b: &[i64]| a.iter().zip(b).all(|(x, y)| *x == 0 || *y != 0);
    all.iter().filter(|b| !all.iter().any(|a| is_within(a, b) && !is_within(b, a))).cloned().collect()
}

fn agrees_with_completion(system: &System) {
    let mut forced = system.solver().0;
    forced.set_algorithm(Algorithm::Completion);
    assert_eq!(lists(&system.solver().0.solutions().unwrap()), lists(&forced.solutions().unwrap()), "{system:?}");
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn rays_and_circuits_have_the_minimal_supports_of_their_bases(rows in matrix(1..=3, 6, 2)) {
        let (a, budget) = (Matrix::new(rows[0].len(), rows).unwrap(), &Budget::new());
        let (hilbert, graver) = (a.hilbert_basis(Algorithm::Completion, budget), a.graver_basis(Algorithm::Completion, budget));
        prop_assert_eq!(small(&a.extreme_rays(budget).unwrap()), with_minimal_supports(&hilbert.unwrap()));
        prop_assert_eq!(small(&a.circuits(budget).unwrap()), with_minimal_supports(&graver.unwrap()));
    }
}

#[test]
fn cones_with_many_facets_agree_with_completion() {
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let (vars, has_constants) = (rng.usize(2..=4), seed % 4 == 0);
        let mut row = |_| {
            let coefficients: Vec<i64> =
                (0..vars).map(|j| if j == 0 { rng.i64(1..5) } else { rng.i64(-3..=3) }).collect();
            Row::new(&coefficients, Relation::AtLeast, if has_constants { rng.i64(-3..=3) } else { 0 })
        };
        let mut rows: Vec<Row> = (0..if has_constants { 125 } else { 45 }).map(&mut row).collect();
        if seed % 5 == 0 {
            rows[0] = Row::new(&[0, 1, -2, 1][..vars], Relation::Equal, 0);
        }
        agrees_with_completion(&System { natural: (0..vars).map(|_| rng.bool()).collect(), rows });
    }
}

/// The cone over the cross-polytope has a facet for each choice of signs, and its basis is the vertices and the centre.
#[test]
fn the_work_on_a_cross_polytope_follows_its_rays() {
    let facet = |signs: u32| {
        let coefficients: Vec<i64> = (0..=9).map(|j| 1 - 2 * i64::from(signs >> j & 1)).collect();
        Row::new(&coefficients, Relation::AtLeast, 0)
    };
    let (mut solver, _) = System { natural: vec![false; 10], rows: (0..512).map(facet).collect() }.solver();
    solver.set_budget(Budget::new().steps(5_000_000));
    let basis = small(solver.solutions().unwrap().basis());
    assert_eq!(basis.len(), 19);
    assert!(basis.iter().all(|x| x[9] == 1 && x[..9].iter().map(|x| x.abs()).sum::<i64>() <= 1));
}

#[test]
fn sparse_systems_agree_with_completion() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (width, mut rows) = (110, Vec::new());
        for i in (0..width - 5).filter(|i| i % 6 != 0) {
            let mut coefficients = vec![0; width];
            coefficients[i] = [1, 1, 1, 2][rng.usize(..4)];
            (0..rng.usize(1..=2))
                .for_each(|_| coefficients[i + rng.usize(1..=6 - i % 6)] = [-1, -1, -1, -2, 1][rng.usize(..5)]);
            let relation = if rng.u8(..40) == 0 { Relation::AtMost } else { Relation::Equal };
            rows.push(Row::new(&coefficients, relation, i64::from(seed % 2 == 0 && rng.u8(..30) == 0)));
        }
        agrees_with_completion(&System {
            natural: (0..width).map(|_| seed % 3 != 0 || rng.u8(..30) != 0).collect(),
            rows,
        });
    }
}

#[test]
fn a_ring_of_fifty_thousand_places_stays_sparse() {
    let mut solver = dioph::Solver::new();
    let places: Vec<_> = (0..50_000).map(|_| solver.nat_var()).collect();
    solver.add_constraints((0..places.len()).map(|i| places[i].equals(places[(i + 1) % places.len()]))).unwrap();
    solver.set_budget(Budget::new().steps(20_000_000).memory(200 << 20));
    assert_eq!(solver.solutions().unwrap().basis().iter().collect::<Vec<_>>(), [vec![Int::ONE; places.len()]]);
}
