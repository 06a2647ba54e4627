//! The names of the methods that find all solutions.

use std::fmt;
use std::str::FromStr;

use super::Error;

/// A method for [`Solver::solutions`](crate::Solver::solutions). All give the same answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Presolve, then let the planner choose.
    #[default]
    Auto,
    /// Contejean and Devie's stack, with the variables in their given order.
    Stack,
    /// Contejean and Devie's stack, trying first the step that leaves the least defect.
    StackByNorm,
    /// Contejean and Devie's breadth-first search.
    BreadthFirst,
    /// For one equation: Fortenbacher's tree, pruned by tables of subset sums.
    SingleEquation,
    /// Completion, one constraint at a time, from the previous basis if there is one.
    Completion,
    /// Domenjoud's method: extreme rays, a triangulation and its parallelepipeds.
    Domenjoud,
    /// For a bounded store: list the points of the polytope.
    Enumeration,
    /// For one equation: Huet's bounded lexicographic search.
    Huet,
    /// For one equation: Fortenbacher's level-by-level search with unique histories.
    Fortenbacher,
    /// Pottier's search inside a hypercube of defects.
    Hypercube,
    /// Pottier's method by a standard (Gröbner) basis.
    StandardBasis,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &'static [Algorithm] = &[
        Algorithm::Auto,
        Algorithm::Stack,
        Algorithm::StackByNorm,
        Algorithm::BreadthFirst,
        Algorithm::SingleEquation,
        Algorithm::Completion,
        Algorithm::Domenjoud,
        Algorithm::Enumeration,
        Algorithm::Huet,
        Algorithm::Fortenbacher,
        Algorithm::Hypercube,
        Algorithm::StandardBasis,
    ];

    /// The name that `--algorithm` takes and [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Algorithm::Auto => "auto",
            Algorithm::Stack => "stack",
            Algorithm::StackByNorm => "stack-by-norm",
            Algorithm::BreadthFirst => "breadth-first",
            Algorithm::SingleEquation => "single-equation",
            Algorithm::Completion => "completion",
            Algorithm::Domenjoud => "domenjoud",
            Algorithm::Enumeration => "enumeration",
            Algorithm::Huet => "huet",
            Algorithm::Fortenbacher => "fortenbacher",
            Algorithm::Hypercube => "hypercube",
            Algorithm::StandardBasis => "standard-basis",
        }
    }

    pub(crate) fn unsuitable(self, why: impl Into<String>) -> Error {
        Error::Unsuitable { algorithm: self, why: why.into() }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Algorithm, Error> {
        Algorithm::ALL.iter().copied().find(|algorithm| algorithm.name() == name).ok_or_else(|| {
            let names: Vec<_> = Algorithm::ALL.iter().map(|algorithm| algorithm.name()).collect();
            Error::InvalidArgument(format!("no algorithm is called `{name}`; there are {}", names.join(", ")))
        })
    }
}
