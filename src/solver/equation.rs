//! One equation with many right-hand sides, as unification needs it.

use super::vectors::Vectors;
use crate::basis::many_right_hand_sides;
use crate::lattice::{Table, knuth};
use crate::model::{Algorithm, Budget, Error};
use crate::num::Int;

/// The left-hand side `a · x` of one equation.
///
/// ```
/// use dioph::{Algorithm, Budget, Equation};
///
/// let equation = Equation::new([2, 1, -1]);
/// let (basis, minimal) = equation.minimal_solutions([-1, 2], Algorithm::Huet, &Budget::new())?;
/// assert_eq!((basis.len(), minimal[0].len(), minimal[1].len()), (2, 1, 2));
/// # Ok::<(), dioph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equation {
    coefficients: Vec<Int>,
}

/// The integer solutions of `a · x = d₁c₁ + … + dₘcₘ` with symbols `cₖ`: `x` is the sum of
/// `cₖ * constants[k]` and any integer combination of `parameters`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GeneralSolution {
    /// For each symbol, a solution of `a · x = dₖ`.
    pub constants: Vectors,
    /// A basis of the solutions of `a · x = 0`.
    pub parameters: Vectors,
}

impl Equation {
    /// From the coefficients `a`.
    pub fn new(coefficients: impl IntoIterator<Item = impl Into<Int>>) -> Equation {
        Equation { coefficients: coefficients.into_iter().map(Into::into).collect() }
    }

    /// Over the naturals, in one pass: the basis of `a · x = 0`, and the minimal solutions of
    /// `a · x = b` for each `b` of `sides` (Guckenbiehl and Herold, 1985). [`Algorithm::Auto`] stands for
    /// Fortenbacher's.
    ///
    /// # Errors
    ///
    /// [`Error::Unsuitable`] for any algorithm but Huet's and Fortenbacher's; [`Error::Exhausted`].
    pub fn minimal_solutions(
        &self,
        sides: impl IntoIterator<Item = impl Into<Int>>,
        algorithm: Algorithm,
        budget: &Budget,
    ) -> Result<(Vectors, Vec<Vectors>), Error> {
        let sides: Vec<Int> = sides.into_iter().map(Into::into).collect();
        budget.run(|meter| {
            let (basis, minimal) = many_right_hand_sides(algorithm, &self.coefficients, &sides, meter)?;
            let mut sorted = |table: &Table| Vectors::sorted(table, meter);
            Ok((sorted(&basis)?, minimal.iter().map(sorted).collect::<Result<_, _>>()?))
        })
    }

    /// Over the integers, by Knuth's method: the general solution when the right-hand side is a sum of
    /// symbols with these coefficients, or `None` if there is none. For a plain number `b`, pass `[b]`.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn general_solution(
        &self,
        symbols: impl IntoIterator<Item = impl Into<Int>>,
        budget: &Budget,
    ) -> Result<Option<GeneralSolution>, Error> {
        let symbols: Vec<Int> = symbols.into_iter().map(Into::into).collect();
        budget.run(|meter| {
            let Some((constants, parameters)) = knuth(&self.coefficients, &symbols, meter)? else { return Ok(None) };
            let mut pack = |rows| Vectors::from_rows(self.coefficients.len(), rows, meter);
            Ok(Some(GeneralSolution { constants: pack(&constants)?, parameters: pack(&parameters)? }))
        })
    }
}
