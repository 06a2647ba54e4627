//! Runs the algorithm that the caller asked for, or says why it cannot take the system.

use super::breadth_first::{Rule, breadth_first};
use super::completion::Start;
use super::domenjoud::Triangulation;
use super::enumeration::enumerate;
use super::fortenbacher::fortenbacher;
use super::huet::{MOST_UNKNOWNS, huet};
use super::incremental::{Previous, complete_from, update};
use super::planner::{complete, solve_afresh};
use super::presolve::Reduced;
use super::sides::Sides;
use super::single_equation::{LARGEST, single_equation};
use super::stack::{Goal, Order, Search};
use super::standard_basis::by_standard_basis;
use super::standard_form::over_naturals;
use super::system::{Cone, Generators, Kind, Solution, System};
use crate::lattice::{Matrix, Table};
use crate::model::{Algorithm, Error, Meter, Metered};
use crate::num::Int;

/// The solutions of a system, and whether they were derived from `previous`.
pub(crate) fn solve_with(
    algorithm: Algorithm,
    system: &System,
    previous: Option<Previous>,
    meter: &mut Meter,
) -> Result<(Solution, bool), Error> {
    let _span =
        tracing::info_span!("solve", %algorithm, rows = system.rows.len(), columns = system.kinds.len()).entered();
    let order = if algorithm == Algorithm::StackByNorm { Order::Norm } else { Order::Fixed };
    match (algorithm, previous) {
        (Algorithm::Auto, Some(previous)) => return Ok(update(system, previous, meter)?),
        (Algorithm::Auto, None) => return Ok((solve_afresh(system, meter)?, false)),
        (Algorithm::Completion, Some(previous)) => return Ok((complete_from(system, previous, meter)?, true)),
        (Algorithm::Stack | Algorithm::StackByNorm, Some(previous))
            if system.kinds.iter().all(Kind::is_non_negative) =>
        {
            return Ok((stack_from(system, previous, order, algorithm, meter)?, true));
        }
        _ => {}
    }
    let cone = system.cone(meter)?;
    let found = match algorithm {
        Algorithm::Completion => complete(&Reduced::new(&cone, meter)?, Start::Lean, meter)?,
        Algorithm::Enumeration => {
            let reduced = Reduced::new(&cone, meter)?;
            if !reduced.is_bounded(meter)? {
                return Err(algorithm.unsuitable("it needs a bounded set of solutions"));
            }
            reduced.generators(enumerate(&reduced, meter)?, algorithm, meter)?
        }
        _ => over_naturals(&cone, algorithm, meter, |cone, meter| {
            Ok(match algorithm {
                Algorithm::BreadthFirst => breadth_first(cone, Rule::HalfSpace, meter)?,
                Algorithm::Hypercube => breadth_first(cone, Rule::Hypercube, meter)?,
                Algorithm::StandardBasis => by_standard_basis(cone, meter)?,
                Algorithm::Domenjoud => {
                    Triangulation::new(&Reduced::new(cone, meter)?, meter)?.generators(meter)?.vectors
                }
                Algorithm::SingleEquation | Algorithm::Huet | Algorithm::Fortenbacher => {
                    one_equation(algorithm, cone, meter)?
                }
                _ => Search { rows: &cone.rows, kinds: &cone.kinds, order, goal: Goal::Minimal, generators: None }
                    .run(meter)?,
            })
        })?,
    };
    Ok((found.into_solution(cone.unit, meter)?, false))
}

/// Section 9 of Contejean and Devie: the previous minimal solutions are the generators.
fn stack_from(
    system: &System,
    previous: Previous,
    order: Order,
    method: Algorithm,
    meter: &mut Meter,
) -> Result<Solution, Error> {
    let cone = system.cone_with_unit(previous.rows, meter)?;
    let width = cone.kinds.len();
    let mut generators = previous.generators(width, &[], meter)?;
    generators.push_units(1 + previous.columns()..width, meter)?;
    let vectors =
        Search { rows: &cone.rows, kinds: &cone.kinds, order, goal: Goal::Minimal, generators: Some(&generators) }
            .run(meter)?;
    Ok(Generators { vectors, free: Matrix::new(), method }.into_solution(true, meter)?)
}

fn one_equation(algorithm: Algorithm, cone: &Cone, meter: &mut Meter) -> Result<Table, Error> {
    let width = cone.kinds.len();
    let row = match &cone.rows[..] {
        [] => vec![Int::ZERO; width],
        [row] => row.clone(),
        rows => {
            return Err(
                algorithm.unsuitable(format!("it needs one equation, and over the naturals this is {}", rows.len()))
            );
        }
    };
    if algorithm == Algorithm::SingleEquation {
        if row.iter().any(|a| a.abs() > LARGEST) {
            return Err(algorithm.unsuitable(format!("it needs numbers of at most {LARGEST}")));
        }
        return Ok(single_equation(
            &Cone { rows: Matrix::from_rows([row], meter)?, kinds: cone.kinds.clone(), unit: cone.unit },
            meter,
        )?);
    }
    let (constant, unknowns) = row.split_at(usize::from(cone.unit));
    let constants: Vec<Int> = constant.iter().map(|a| -a).collect();
    let (basis, minimal) = many_right_hand_sides(algorithm, unknowns, &constants, meter)?;
    let mut all =
        if cone.unit { basis.project([None].into_iter().chain((0..unknowns.len()).map(Some)), meter)? } else { basis };
    minimal.iter().flat_map(Table::rows).try_for_each(|row| all.push(&[vec![Int::ONE], row].concat(), meter))?;
    Ok(all.filter(|i| cone.kinds.iter().enumerate().all(|(j, kind)| kind.allows(&all.get(i, j))), meter)?)
}

/// The basis of `row · x = 0`, and for each constant the minimal natural solutions of
/// `row · x = constant`, in one pass of Huet's or Fortenbacher's algorithm.
pub(crate) fn many_right_hand_sides(
    algorithm: Algorithm,
    row: &[Int],
    constants: &[Int],
    meter: &mut Meter,
) -> Result<(Table, Vec<Table>), Error> {
    // Guckenbiehl and Herold's orderings (section 5.2).
    let (sides, found) = match algorithm {
        Algorithm::Huet if row.len() > MOST_UNKNOWNS => {
            return Err(algorithm.unsuitable(format!("it needs at most {MOST_UNKNOWNS} unknowns")));
        }
        Algorithm::Huet => {
            let largest_on_right = row.iter().max_by_key(|a| a.abs()).is_some_and(Int::is_negative);
            let sides = Sides::new(row, constants, largest_on_right, true);
            let found = huet(&sides, meter)?;
            (sides, found)
        }
        Algorithm::Auto | Algorithm::Fortenbacher => {
            let count = |test: fn(&Int) -> bool| row.iter().filter(|a| test(a)).count();
            let sides = Sides::new(row, constants, count(Int::is_positive) > count(Int::is_negative), false);
            let found = fortenbacher(&sides, meter)?;
            (sides, found)
        }
        _ => return Err(algorithm.unsuitable("only huet and fortenbacher take many right-hand sides")),
    };
    let basis = sides.answer(&found, &Int::ZERO, meter)?;
    let minimal = constants
        .iter()
        .map(|p| if p.is_zero() { Ok(Table::origin(row.len())) } else { sides.answer(&found, p, meter) });
    Ok((basis, minimal.collect::<Metered<_>>()?))
}
