//! Systems as sparse rows, and the two kinds of them that must not become one dense matrix with a column for each
//! slack.
//!
//! With many inequalities in few variables, the lattice is built from the variables. With many variables in short rows,
//! most are substituted away, and each block of the rest is a small dense system.

mod substitution;

use self::substitution::Substitution;
use super::domenjoud::Triangulation;
use super::double_description::{Rays, Sign, minimal_supports};
use super::planner::{patience, solve_afresh};
use super::presolve::{Echelon, Reduced, product};
use super::system::{Kind, Solution, System};
use crate::lattice::{Affine, Matrix, Table};
use crate::model::{Algorithm, Interval, Meter, Metered, Reason, Share, Terms, value_of};
use crate::num::Int;

/// From so many inequalities on, in all and for each variable, a cone's rays come first.
const MANY_FACETS: usize = 40;
const FACETS_EACH: usize = 3;

/// From so many columns on, with at most one entry in so many not 0, substitution comes first.
const MANY_COLUMNS: usize = 100;
const SPARSITY: usize = 8;

/// What the dense methods get beside the rays, while their matrix has at most so many entries.
const DENSE: Share = Share { after: 500_000, divisor: 6 };
const MOST_CELLS: usize = 1 << 20;

/// Each sum lies in its range.
pub(crate) struct Sparse {
    pub rows: Vec<(Terms, Interval)>,
    pub kinds: Vec<Kind>,
}

impl Sparse {
    /// The same with a slack column for each side of an inequality.
    pub fn dense(&self, meter: &mut Meter) -> Metered<System> {
        let write = |i: usize, row: &mut [Int]| self.rows[i].0.iter().for_each(|(j, a)| row[*j as usize] = a.clone());
        System::default().extended(
            self.kinds.iter().cloned(),
            &self.rows.iter().map(|row| &row.1).collect::<Vec<_>>(),
            write,
            meter,
        )
    }

    /// The equations of that system, and its number of columns. The constants are in one more.
    fn equations(&self) -> (Vec<Terms>, usize) {
        let sides = || self.rows.iter().flat_map(|(terms, range)| range.slack_form().map(move |side| (terms, side)));
        let (mut slacks, width) =
            (self.kinds.len() as u32.., self.kinds.len() + sides().filter(|side| side.1.1.is_some()).count());
        let equation = |(terms, (bound, sign)): (&Terms, (&Int, Option<i64>))| {
            let slack = sign.into_iter().zip(&mut slacks).map(|(sign, column)| (column, Int::from(sign)));
            terms.iter().cloned().chain(slack).chain((!bound.is_zero()).then(|| (width as u32, -bound))).collect()
        };
        (sides().map(equation).collect(), width)
    }

    /// The solutions with minimal supports, slacks included, of a system without constants. They have no slack columns.
    pub fn minimal_supports(&self, meter: &mut Meter) -> Metered<Rays> {
        let ((equations, width), own) = (self.equations(), self.kinds.len() as u32);
        let sign = |kind: &Kind| match kind {
            Kind::Free => Sign::Free,
            _ if kind.is_non_negative() => Sign::Natural,
            _ => Sign::Both,
        };
        let mut signs: Vec<Sign> = self.kinds.iter().map(sign).collect();
        signs.resize(width, Sign::Natural);
        let mut found = minimal_supports(equations, &signs, meter)?;
        // Of two opposite ones, that whose first constrained entry is positive stays.
        found.rays.retain(|ray| {
            let mut constrained = ray.iter().filter(|term| signs[term.0 as usize] != Sign::Free);
            constrained.clone().any(|term| signs[term.0 as usize] == Sign::Natural)
                || constrained.next().is_some_and(|term| term.1.is_positive())
        });
        found.rays.iter_mut().chain(&mut found.lines).for_each(|vector| vector.retain(|term| term.0 < own));
        Ok(found)
    }

    /// All solutions, in columns that begin with the variables; `None` if the dense form suits the system as well.
    pub fn solve(&self, meter: &mut Meter) -> Metered<Option<Solution>> {
        if self.kinds.iter().any(|kind| ![Kind::Free, Kind::NATURAL].contains(kind))
            || self.rows.iter().any(|row| row.1.is_empty())
        {
            return Ok(None);
        }
        let (equations, width) = self.equations();
        let (slacks, entries) = (width - self.kinds.len(), equations.iter().map(Vec::len).sum::<usize>());
        meter.pass(4 * entries)?;
        let is_dear = equations.len() * width > MOST_CELLS;
        // The dense methods can leave out the multiples of constants, which the simplices cannot.
        let has_numbers = equations.iter().flatten().any(|term| term.0 as usize == width);
        let many = if has_numbers { 3 * MANY_FACETS } else { MANY_FACETS };
        if slacks >= many.max(FACETS_EACH * self.kinds.len()) && self.kinds.len() < MANY_COLUMNS {
            return match self.by_rays(&self.cone(&equations, width, meter)?, is_dear, meter) {
                Err(Reason::Memory) => {
                    meter.hold(0, 0);
                    Ok(None)
                }
                answer => answer.map(Some),
            };
        }
        let is_sparse = width >= MANY_COLUMNS && entries * SPARSITY <= width * equations.len().max(1);
        is_sparse.then(|| self.by_substitution(equations, width, meter)).transpose()
    }

    fn by_rays(&self, cone: &Reduced, is_dear: bool, meter: &mut Meter) -> Metered<Solution> {
        let dense = |meter: &mut Meter| (!is_dear).then(|| solve_afresh(&self.dense(meter)?, meter)).transpose();
        let triangulate = |meter: &mut Meter| Triangulation::new(cone, meter).map(Ok);
        let simplices = match meter.portfolio(DENSE, triangulate, |meter| Ok(dense(meter)?.map(Err)))? {
            Ok(simplices) => simplices,
            Err(solution) => return Ok(solution),
        };
        match meter.slice(patience(&simplices), dense) {
            Ok(Some(Some(solution))) => Ok(solution),
            Ok(_) | Err(Reason::Memory) => simplices.generators(meter)?.into_solution(cone.unit, meter),
            Err(reason) => Err(reason),
        }
    }

    /// The lattice of the variables, with a column for each slack.
    fn cone(&self, equations: &[Terms], width: usize, meter: &mut Meter) -> Metered<Reduced> {
        let (own, unit) = (self.kinds.len(), equations.iter().flatten().any(|term| term.0 as usize == width));
        let mut kinds: Vec<Kind> = unit.then_some(Kind::UNIT).into_iter().chain(self.kinds.iter().cloned()).collect();
        let mut lattice = Affine::through_zero(Matrix::identity(kinds.len(), meter)?, kinds.len());
        for equation in equations {
            let slack = equation.iter().find(|term| (own..width).contains(&(term.0 as usize))).map(|term| -&term.1);
            let place = |column: u32| {
                if column as usize == width {
                    Some(0)
                } else {
                    ((column as usize) < own).then_some(column + u32::from(unit))
                }
            };
            let form: Terms = equation
                .iter()
                .filter_map(|(column, a)| Some((place(*column)?, a * slack.as_ref().unwrap_or(&Int::ONE))))
                .collect();
            match slack {
                Some(_) => kinds.push(lattice.add_column(&form, meter).map(|()| Kind::NATURAL)?),
                None => _ = lattice.solve(&form, &Int::ZERO, meter)?,
            }
        }
        let Echelon { basis, free, .. } = Echelon::new(&lattice.basis, &kinds, meter)?;
        Ok(Reduced { basis, free, kinds, unit })
    }

    fn by_substitution(&self, equations: Vec<Terms>, width: usize, meter: &mut Meter) -> Metered<Solution> {
        meter.enter("presolve");
        let (own, kind) = (self.kinds.len(), |j: usize| self.kinds.get(j).cloned().unwrap_or(Kind::NATURAL));
        let Substitution { rows, definitions } =
            Substitution::new(equations, &(0..width).map(|j| kind(j) == Kind::Free).collect::<Vec<_>>(), meter)?;
        let completed = |columns: &[u32], values: Vec<Int>, unit: Int| {
            let mut point = vec![Int::ZERO; width + 1];
            columns.iter().zip(values).for_each(|(&j, value)| point[j as usize] = value);
            point[width] = unit;
            definitions.iter().rev().for_each(|(var, terms)| point[*var as usize] = value_of(terms, &point));
            point.truncate(own);
            point
        };
        let cells = 4 * (width + definitions.iter().map(|definition| definition.1.len()).sum::<usize>());
        let mut whole = Solution {
            minimal: Table::new(own),
            basis: Table::new(own),
            free: Matrix::new(),
            method: Algorithm::Completion,
        };
        let (mut parts, mut most_steps) =
            (vec![Table::from_rows(own, &[completed(&[], Vec::new(), Int::ONE)], meter)?], 0);
        let mut is_defined = vec![false; width];
        definitions.iter().for_each(|definition| is_defined[definition.0 as usize] = true);
        for (columns, rows) in blocks(&rows, &is_defined) {
            let local = |row: &&Terms| {
                let terms =
                    row.iter().filter_map(|(j, a)| Some((columns.binary_search(j).ok()? as u32, a.clone()))).collect();
                (
                    terms,
                    Interval::point(
                        row.last().filter(|term| term.0 as usize == width).map_or(Int::ZERO, |term| -&term.1),
                    ),
                )
            };
            let block = Sparse {
                rows: rows.iter().map(local).collect(),
                kinds: columns.iter().map(|&j| kind(j as usize)).collect(),
            };
            let (start, system) = (meter.steps(), block.dense(meter)?);
            let part = solve_afresh(&system, meter)?;
            if meter.steps() - start >= most_steps {
                (most_steps, whole.method) = (meter.steps() - start, part.method);
            }
            let mut minimal = Table::new(own);
            for (from, to) in [(&part.basis, &mut whole.basis), (&part.minimal, &mut minimal)]
                .into_iter()
                .take(2 - usize::from(system.is_homogeneous()))
            {
                for values in from.rows() {
                    meter.pass(cells)?;
                    to.push(&completed(&columns, values, Int::ZERO), meter)?;
                    meter.hold(to.len(), to.bytes());
                }
            }
            parts.extend((!system.is_homogeneous()).then_some(minimal));
            meter.reserve(whole.free.len() + part.free.len(), own)?;
            whole.free.extend(part.free.into_rows().map(|values| completed(&columns, values, Int::ZERO)), meter)?;
        }
        whole.minimal = product(parts, own, meter)?;
        Ok(whole)
    }
}

/// The columns, in rising order, and the rows of each connected component. A row without variables is one too.
fn blocks<'a>(rows: &'a [Terms], is_defined: &[bool]) -> Vec<(Vec<u32>, Vec<&'a Terms>)> {
    let (mut users, mut is_seen, mut is_taken) =
        (vec![Vec::new(); is_defined.len() + 1], [is_defined, &[true]].concat(), vec![false; rows.len()]);
    (0..rows.len()).for_each(|i| rows[i].iter().for_each(|term| users[term.0 as usize].push(i)));
    let mut blocks: Vec<_> =
        rows.iter().filter(|row| row[0].0 as usize == is_defined.len()).map(|row| (Vec::new(), vec![row])).collect();
    for start in 0..is_defined.len() {
        if std::mem::replace(&mut is_seen[start], true) {
            continue;
        }
        let (mut columns, mut own, mut next) = (vec![start as u32], Vec::new(), 0);
        while let Some(&column) = columns.get(next) {
            for &i in users[column as usize].iter().filter(|&&i| !std::mem::replace(&mut is_taken[i], true)) {
                columns.extend(
                    rows[i].iter().map(|term| term.0).filter(|&j| !std::mem::replace(&mut is_seen[j as usize], true)),
                );
                own.push(&rows[i]);
            }
            next += 1;
        }
        columns.sort_unstable();
        blocks.push((columns, own));
    }
    blocks
}
