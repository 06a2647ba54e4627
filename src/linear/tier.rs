//! The names of the tiers.

use std::fmt;

/// A stage of [`Solver::check`](crate::Solver::check), from the cheapest to the dearest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// The last solution still holds, or does after a local repair.
    #[default]
    Witness,
    /// Bounds propagation and gcd tests.
    Propagation,
    /// Contejean and Devie's saved stack.
    Stack,
    /// The incremental simplex.
    Simplex,
    /// Exact solving of the equations, and branching along reduced directions.
    Lattice,
}

impl Tier {
    /// Every tier.
    pub const ALL: &'static [Tier] = &[Tier::Witness, Tier::Propagation, Tier::Stack, Tier::Simplex, Tier::Lattice];
}

impl fmt::Display for Tier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["witness", "propagation", "stack", "simplex", "lattice"][*self as usize])
    }
}
