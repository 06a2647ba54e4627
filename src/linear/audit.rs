//! Checks of the tiers' results from first principles, in builds with debug assertions.
//!
//! Each reads the whole store, where the tiers read only what has changed. So they are left out for large stores,
//! unless `--cfg dioph_audit` asks for them.

use crate::lattice::Affine;
use crate::num::Int;
use crate::store::Store;

const SMALL_STORE: usize = 64;

fn is_due(store: &Store) -> bool {
    cfg!(dioph_audit) || cfg!(debug_assertions) && store.age() <= SMALL_STORE
}

/// `values` satisfy every constraint as it was posted; the disequalities only if that is asked.
#[inline]
pub(crate) fn solution(store: &Store, values: &[Int], with_disequalities: bool) {
    if is_due(store) {
        assert!(store.posted.iter().all(|row| row.outside && !with_disequalities || row.holds(values)));
        assert!(store.vars.iter().zip(values).all(|(var, value)| !var.natural || !value.is_negative()));
    }
}

/// Every member of `lattice`, whose columns are `vars`, solves `equations` together with the fixed variables.
#[inline]
pub(super) fn lattice(store: &Store, lattice: &Affine, vars: &[u32], equations: &[u32]) {
    for row in equations.iter().take_while(|_| is_due(store)).map(|&id| &store.rows[id as usize]) {
        let value = |vector: &[Int], with_fixed: bool| {
            let entry = |var: u32| match vars.iter().position(|&other| other == var) {
                Some(column) => Some(&vector[column]),
                None => store.bounds(var).fixed().map(|value| if with_fixed { value } else { &Int::ZERO }),
            };
            row.terms.iter().map(|(var, a)| Some(a * entry(*var)?)).sum::<Option<Int>>()
        };
        assert_eq!(value(&lattice.point, true).as_ref(), row.equation());
        assert!(lattice.basis.iter().all(|vector| value(vector, false) == Some(Int::ZERO)));
    }
}
