//! The invariants of a Petri net: two processes that share a lock.
//!
//! A place invariant is a weighting of the places that no transition changes. A transition invariant is a
//! multiset of transitions that restores the marking. Both are Hilbert bases of the incidence matrix.

use dioph::{Algorithm, Budget, Error, Matrix};

const PLACES: [&str; 5] = ["idle1", "busy1", "idle2", "busy2", "lock"];
const TRANSITIONS: [&str; 4] = ["enter1", "leave1", "enter2", "leave2"];
/// What each transition adds to each place.
const EFFECTS: [[i64; 5]; 4] = [[-1, 1, 0, 0, -1], [1, -1, 0, 0, 1], [0, 0, -1, 1, -1], [0, 0, 1, -1, 1]];

fn invariants(matrix: &Matrix, names: &[&str]) -> Result<Vec<String>, Error> {
    let sum = |weights: Vec<dioph::Int>| {
        let terms = weights.iter().zip(names).filter(|(weight, _)| !weight.is_zero());
        terms
            .map(|(weight, name)| if *weight == 1 { name.to_string() } else { format!("{weight} {name}") })
            .collect::<Vec<_>>()
            .join(" + ")
    };
    Ok(matrix.hilbert_basis(Algorithm::Auto, &Budget::new())?.iter().map(sum).collect())
}

fn main() -> Result<(), Error> {
    for sum in invariants(&Matrix::new(PLACES.len(), EFFECTS)?, &PLACES)? {
        println!("{sum} is constant");
    }
    let by_place = (0..PLACES.len()).map(|place| EFFECTS.map(|effect| effect[place]));
    for sum in invariants(&Matrix::new(TRANSITIONS.len(), by_place)?, &TRANSITIONS)? {
        println!("{sum} is a cycle");
    }
    Ok(())
}

#[test]
fn one_invariant_proves_mutual_exclusion() {
    let sums = invariants(&Matrix::new(PLACES.len(), EFFECTS).unwrap(), &PLACES).unwrap();
    assert_eq!(sums, ["idle2 + busy2", "busy1 + busy2 + lock", "idle1 + busy1"]);
}
