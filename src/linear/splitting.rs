//! A refutation of rows that anyone can follow: splits on integer forms, until sums of rows contradict each other.
//!
//! Method: take a basis of all integer points whose first vectors solve the equations, whose last ones are the unbounded
//! directions, and whose middle is reduced against the shape of the rest (Aardal, Hurkens and Lenstra, 2000). Its coordinates are
//! integer forms. Branch and bound on them, the equations' first and then the thinnest.
//!
//! It ends, since those forms are bounded. Where all are whole, the rows have a solution, as `integer_point` shows.

use super::relaxation::Relaxation;
use crate::lattice::{Affine, Matrix, Tableau, eliminate, hermite, lll, moving_columns, scales};
use crate::model::{Interval, Meter, Metered, Row, Terms};
use crate::num::Int;
use crate::store::{Cause, Domains, IntVar, Label, Side, Sums};

pub(crate) enum Move {
    /// Supposes that the form at this position is below a value, until the matching [`Move::Rejoin`]. After that, it is not.
    Split(usize, Int),
    Rejoin,
    /// A contradiction: the bounds leave no value to these multiples of the other rows and of the forms, which are counted on
    /// from the rows.
    Add(Terms),
}

pub(crate) struct Refutation {
    pub forms: Vec<Terms>,
    pub moves: Vec<Move>,
}

/// The rational relaxation of the rows, and of the splits so far.
#[derive(Default)]
struct Node {
    domains: Domains,
    sums: Sums,
    relaxation: Relaxation,
    zeros: Vec<Int>,
    /// By variable that is a slack: its position among the rows and the forms.
    places: Vec<Option<u32>>,
}

impl Node {
    fn add(&mut self, sum: Option<(&Terms, usize)>) -> IntVar {
        self.sums.push(sum.map(|(terms, _)| terms[..].into()));
        self.places.push(sum.map(|(_, place)| place as u32));
        self.zeros.push(Int::ZERO);
        self.domains.add_int()
    }

    /// `None` if it has a point.
    fn contradiction(&mut self, meter: &mut Meter) -> Metered<Option<Move>> {
        if self.relaxation.check(&mut self.domains, &self.sums, &self.zeros, meter)?.is_ok() {
            return Ok(None);
        }
        let Some(Label::Sum(multipliers)) = self.domains.newest_label() else { unreachable!("the relaxation labels") };
        let slacks = multipliers.iter().filter_map(|(var, factor)| Some((self.places[*var as usize]?, factor.clone())));
        let parts: Terms = slacks.collect();
        meter.tick(4 * parts.len() as u64)?;
        Ok(Some(Move::Add(parts)))
    }
}

/// `None` if the rows over so many variables have a solution. None is a disequality. The first on a variable alone
/// gives its *bounds*.
pub(crate) fn split(count: usize, rows: &[Row], meter: &mut Meter) -> Metered<Option<Refutation>> {
    let mut node = Node::default();
    node.domains.keep_labels();
    (0..count).for_each(|_| _ = node.add(None));
    let mut has_bounds = vec![false; count];
    for (place, row) in rows.iter().enumerate() {
        let var = match &row.terms[..] {
            [(var, factor)] if *factor == 1 && !std::mem::replace(&mut has_bounds[*var as usize], true) => *var,
            _ => node.add(Some((&row.terms, place))),
        };
        if node.domains.restrict(var, &row.range, Cause::Given).is_err() {
            return Ok(Some(Refutation { forms: Vec::new(), moves: vec![Move::Add(Terms::new())] }));
        }
    }
    if let Some(contradiction) = node.contradiction(meter)? {
        return Ok(Some(Refutation { forms: Vec::new(), moves: vec![contradiction] }));
    }
    let forms = forms(count, rows, meter)?;
    let slacks: Vec<IntVar> = (rows.len()..).zip(&forms).map(|(place, form)| node.add(Some((form, place)))).collect();
    let (mut moves, mut open) = (Vec::new(), Vec::new());
    loop {
        meter.node(8 + slacks.len() as u64)?;
        meter.hold(0, moves.len() * 32 * count);
        let (side, bound) = if let Some(contradiction) = node.contradiction(meter)? {
            moves.push(contradiction);
            let Some((slack, least)) = open.pop() else { return Ok(Some(Refutation { forms, moves })) };
            node.domains.backtrack(open.len() as u32, |_| {});
            moves.push(Move::Rejoin);
            (Side::of(slack, false), least)
        } else {
            let values = slacks.iter().map(|&slack| node.relaxation.value(&node.sums, slack)).enumerate();
            let mut fractions = values.filter(|(_, (top, bottom))| !bottom.divides(top));
            let Some((form, (top, bottom))) = fractions.next() else { return Ok(None) };
            let least = top.div_ceil(&bottom);
            node.domains.open_level();
            open.push((slacks[form], least.clone()));
            moves.push(Move::Split(form, least.clone()));
            (Side::of(slacks[form], true), Int::ONE - least)
        };
        let raised = node.domains.raise_exactly(side, &bound, Cause::Given);
        debug_assert!(raised.is_ok(), "a fraction lies strictly between the bounds");
    }
}

/// The bounded coordinates of the basis, in the order in which they are split. The rows have a rational point.
fn forms(count: usize, rows: &[Row], meter: &mut Meter) -> Metered<Vec<Terms>> {
    // Each vector has the variables, and then the rows.
    let mut lattice = Affine::through_zero(Matrix::identity(count, meter)?, count);
    rows.iter().try_for_each(|row| lattice.add_column(&row.terms, meter))?;
    let mut ranges = vec![Interval::ALL; count];
    ranges.extend(rows.iter().map(|row| row.range.clone()));
    let moving = moving_columns(&lattice.basis, &ranges, meter)?;
    ranges.iter_mut().zip(moving).filter(|entry| entry.1).for_each(|entry| *entry.0 = Interval::ALL);
    let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
    if tableau.feasible(meter)? {
        tableau.measure(&mut ranges, meter)?;
    }
    let mut loose = lattice.basis;
    let mut pivots_of = |is_wanted: &dyn Fn(usize) -> bool, meter: &mut Meter| -> Metered<Matrix> {
        let mut pivots = Matrix::new();
        for column in (count..ranges.len()).filter(|&column| is_wanted(column)) {
            pivots.extend(eliminate(&mut loose, column, meter)?, meter)?;
            if loose.exceeds(32, meter)? {
                lll(&mut loose, &mut [], None, meter)?;
            }
        }
        Ok(pivots)
    };
    let mut basis = pivots_of(&|column| rows[column - count].equation().is_some(), meter)?;
    let mut middle = pivots_of(&|column| ranges[column] != Interval::ALL, meter)?;
    let widths: Vec<Interval> = ranges.iter().map(at_least_a_point).collect();
    lll(&mut middle, &mut [], Some(&scales(&widths, &Int::ZERO)), meter)?;
    middle.reverse();
    basis.append(middle);
    let bounded = basis.len();
    basis.append(loose);
    let with_unit = |(place, vector): (usize, &Vec<Int>)| {
        vector[..count].iter().cloned().chain((0..count).map(|column| u8::from(column == place).into())).collect()
    };
    let inverse = hermite(Matrix::from_rows(basis.iter().enumerate().map(with_unit), meter)?, meter)?;
    let form = |place: usize| {
        (0..).zip(inverse.iter().map(|row| row[count + place].clone())).filter(|term| !term.1.is_zero()).collect()
    };
    Ok((0..bounded).map(form).collect())
}

/// A column without an integer between its extremes is as thin as any.
fn at_least_a_point(range: &Interval) -> Interval {
    if range.is_empty() { Interval::ZERO } else { range.clone() }
}
