//! An inequality over the distances of columns and rows from their nearer ends, which are natural numbers.

use crate::lp::program::Program;
use crate::lp::row::{LpRow, Span};

/// A cut with longer coefficients is scaled down to the second size.
const LONGEST: i128 = 1 << 18;
const SHORTENED: i128 = 1 << 14;

#[derive(Clone, Copy)]
enum Source {
    Column(u32),
    Row(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    source: Source,
    /// The end from which the distance is taken.
    end: i64,
    is_upper: bool,
    pub coefficient: i128,
    /// The distance at the point.
    pub value: f64,
    pub width: Option<i64>,
}

impl Term {
    pub fn is_column(&self) -> bool {
        matches!(self.source, Source::Column(_))
    }
}

/// The sum of the terms is at most the limit.
#[derive(Clone, Default)]
pub(super) struct Base {
    pub terms: Vec<Term>,
    pub limit: i128,
}

impl Base {
    /// Adds a multiple of a quantity that has this value at the point. `None` if it has no end.
    fn push(&mut self, source: Source, factor: i128, span: Span, value: f64) -> Option<()> {
        let is_upper = span.high as f64 - value < value - span.low as f64;
        let end = span.end(is_upper)?;
        self.limit = self.limit.checked_sub(factor.checked_mul(end.into())?)?;
        let (coefficient, width) = (if is_upper { -factor } else { factor }, span.is_finite().then(|| span.width()));
        let term = Term { source, end, is_upper, coefficient, value: (value - end as f64).abs(), width };
        self.terms.extend((!span.is_fixed()).then_some(term));
        Some(())
    }

    fn push_column(&mut self, program: &Program, column: u32, factor: i128) -> Option<()> {
        self.push(Source::Column(column), factor, program.root[column as usize], program.point[column as usize])
    }

    /// One end of a row: the upper for the sign 1, and the lower for -1.
    pub fn of_row(program: &Program, row: usize, sign: i64) -> Option<Base> {
        let row = &program.rows[row].row;
        let mut base = Base { terms: Vec::new(), limit: (sign * row.span.end(sign > 0)?).into() };
        row.terms.iter().try_for_each(|&(column, a)| base.push_column(program, column, (sign * a).into()))?;
        Some(base)
    }

    /// A sum of multiples of rows, less the same multiples of their values.
    pub fn of_sum(program: &mut Program, multipliers: &[(u32, i64)]) -> Option<Base> {
        let (mut base, mut sums) = (Base::default(), vec![0i128; program.root.len()]);
        for &(place, y) in multipliers {
            let row = &program.rows[place as usize].row;
            row.terms.iter().for_each(|&(column, a)| sums[column as usize] += i128::from(y) * i128::from(a));
            base.push(Source::Row(place), -i128::from(y), row.span, row.value(&program.point))?;
            program.work += 5 * row.terms.len();
        }
        for &column in program.live.iter().filter(|&&column| sums[column as usize] != 0) {
            base.push_column(program, column, sums[column as usize])?;
        }
        program.work += 2 * sums.len() + 60 * base.terms.len();
        Some(base)
    }

    /// Takes the distance of a term from its other end.
    pub fn complement(&mut self, place: usize) -> Option<()> {
        let term = &mut self.terms[place];
        let width = term.width?;
        self.limit = self.limit.checked_sub(term.coefficient.checked_mul(width.into())?)?;
        term.end += if term.is_upper { -width } else { width };
        (term.is_upper, term.coefficient, term.value) = (!term.is_upper, -term.coefficient, width as f64 - term.value);
        Some(())
    }

    /// The same over the columns, with short coefficients.
    pub fn to_row(&self, program: &Program) -> Option<LpRow> {
        let (mut terms, mut limit) = (Vec::new(), self.limit);
        for term in self.terms.iter().filter(|term| term.coefficient != 0) {
            let factor = Some(if term.is_upper { -term.coefficient } else { term.coefficient });
            let factor = factor.filter(|factor| factor.abs() < 1 << 40)?;
            limit = limit.checked_add(factor * i128::from(term.end))?;
            match term.source {
                Source::Column(column) => terms.push((column, factor)),
                Source::Row(row) => {
                    let row = &program.rows[row as usize].row;
                    terms.extend(row.terms.iter().map(|&(column, a)| (column, factor * i128::from(a))));
                }
            }
        }
        let mut row = LpRow::new(terms, Span::up_to(limit))?;
        row.reduce(&program.root);
        if i128::from(row.largest()) <= LONGEST {
            return Some(row);
        }
        let (mut base, divisor) =
            (Base { terms: Vec::new(), limit: row.span.end(true)?.into() }, i128::from(row.largest()) / SHORTENED);
        row.terms.iter().try_for_each(|&(column, a)| base.push_column(program, column, a.into()))?;
        base.terms.iter_mut().for_each(|term| term.coefficient = term.coefficient.div_euclid(divisor));
        base.limit = base.limit.div_euclid(divisor);
        base.to_row(program)
    }
}
