//! Recognises a flow or transportation problem with one column for its scale, such as semi-magic squares.
//!
//! If `A` is totally unimodular, a natural solution of `A x = k b` is a sum of `k` solutions of `A x = b`
//! (Baum and Trotter, 1978). The column `-b` is then at most 1 in every minimal solution, and can be
//! treated as a right-hand side. The test for total unimodularity is Heller and Tompkins's (1956): each
//! column has at most two entries, ±1, and the rows can be signed so that two entries always cancel.

use crate::basis::system::{Cone, Generators, Kind};
use crate::lattice::Matrix;
use crate::model::{Meter, Metered};
use crate::num::Int;

pub(in crate::basis) fn with_scale_as_unit(
    cone: &Cone,
    meter: &mut Meter,
    solve: impl FnOnce(&Cone, &mut Meter) -> Metered<Generators>,
) -> Metered<Generators> {
    if cone.rows.len() < 2 || cone.kinds.iter().any(|kind| *kind != Kind::NATURAL) {
        return solve(cone, meter);
    }
    let Some(scale) = scale_column(cone, meter)? else {
        for sign in [1, -1].into_iter().filter(|_| cone.rows.len() > 2) {
            let scaled = with_common_sum(cone, sign, meter)?;
            if scale_column(&scaled, meter)? == Some(0) {
                let mut found = with_scale_as_unit(&scaled, meter, solve)?;
                found.vectors = found.vectors.project((1..scaled.kinds.len()).map(Some), meter)?;
                return Ok(found);
            }
        }
        return solve(cone, meter);
    };
    let mut scaled = Cone { rows: cone.rows.copy(meter)?, kinds: cone.kinds.clone(), unit: true };
    scaled.rows.iter_mut().for_each(|row| row.swap(0, scale));
    scaled.kinds[0] = Kind::UNIT;
    let mut found = solve(&scaled, meter)?;
    let mut places: Vec<usize> = (0..cone.kinds.len()).collect();
    places.swap(0, scale);
    found.vectors = found.vectors.project(places.into_iter().map(Some), meter)?;
    Ok(found)
}

/// "These sums are equal" is often written as differences from one of them. This takes the terms of the first
/// row that have this sign for that sum, and gives it a new column 0.
fn with_common_sum(cone: &Cone, sign: i64, meter: &mut Meter) -> Metered<Cone> {
    let sum: Vec<Int> = cone.rows[0].iter().map(|a| if *a == sign { a.clone() } else { Int::ZERO }).collect();
    let less_sum =
        |row: &Vec<Int>| [Int::from(sign)].into_iter().chain(row.iter().zip(&sum).map(|(a, s)| a - s)).collect();
    let rows = Matrix::from_rows(cone.rows.iter().chain([&vec![Int::ZERO; sum.len()]]).map(less_sum), meter)?;
    Ok(Cone { rows, kinds: vec![Kind::NATURAL; 1 + sum.len()], unit: false })
}

/// The one column that keeps a cone over the naturals from passing the test.
fn scale_column(cone: &Cone, meter: &mut Meter) -> Metered<Option<usize>> {
    // For each row: its neighbours, and whether they need the other sign.
    let (mut scale, mut links) = (None, vec![Vec::new(); cone.rows.len()]);
    for j in 0..cone.kinds.len() {
        meter.pass(cone.rows.len())?;
        let entries: Vec<_> = cone.rows.iter().map(|row| &row[j]).enumerate().filter(|(_, a)| !a.is_zero()).collect();
        match entries[..] {
            [(i, a), (k, b)] if a.is_unit() && b.is_unit() => {
                links[i].push((k, a == b));
                links[k].push((i, a == b));
            }
            [(_, a)] if a.is_unit() => {}
            _ if scale.replace(j).is_some() => return Ok(None),
            _ => {}
        }
    }
    let mut signs = vec![None; links.len()];
    for start in 0..links.len() {
        let mut pending = vec![(start, signs[start].unwrap_or(false))];
        while let Some((row, sign)) = pending.pop() {
            match signs[row].replace(sign) {
                None => pending.extend(links[row].iter().map(|&(other, flip)| (other, sign != flip))),
                Some(old) if old != sign => return Ok(None),
                Some(_) => {}
            }
        }
    }
    Ok(scale)
}
