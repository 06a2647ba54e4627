//! Against all integer points of small programs.

use fastrand::Rng;

use super::{Cutter, Draft, Effort, LpRow, Program, Span, Status};
use crate::model::Budget;

fn random_draft(rng: &mut Rng) -> Draft {
    let (columns, width) = if rng.bool() { (rng.usize(4..10), 1) } else { (rng.usize(2..5), 4) };
    let bounds: Vec<Span> = (0..columns).map(|_| Span { low: 0, high: width }.shifted(rng.i128(-1..2))).collect();
    let inside: Vec<i64> = bounds.iter().map(|span| rng.i64(span.low..=span.high)).collect();
    let size = [1, 9, 1000][rng.usize(..3)];
    let row = |rng: &mut Rng| {
        let terms: Vec<(u32, i128)> = (0..columns as u32).map(|column| (column, rng.i128(-size..=size))).collect();
        let value: i128 = terms.iter().zip(&inside).map(|(term, &x)| term.1 * i128::from(x)).sum();
        let span = [Span::up_to(value + rng.i128(-1..=size)), Span::from(value), Span::point(value as i64)];
        LpRow::new(terms, span[rng.usize(..5) / 2])
    };
    let rows = (0..rng.usize(1..6)).filter_map(|_| row(rng)).collect();
    Draft { costs: bounds.iter().map(|_| rng.i64(-20..20)).collect(), bounds, offset: 7, rows, kept: Vec::new() }
}

fn holds(row: &LpRow, point: &[i64]) -> bool {
    (row.span.low..=row.span.high).contains(&row.terms.iter().map(|&(column, a)| a * point[column as usize]).sum())
}

fn solutions(draft: &Draft) -> Vec<Vec<i64>> {
    let mut points = vec![Vec::new()];
    for span in &draft.bounds {
        let extended = |point: Vec<i64>| (span.low..=span.high).map(move |value| [&point[..], &[value]].concat());
        points = points.into_iter().flat_map(extended).collect();
    }
    points.retain(|point| draft.rows.iter().all(|row| holds(row, point)));
    points
}

fn least(draft: &Draft, points: &[Vec<i64>]) -> Option<i128> {
    let cost = |point: &Vec<i64>| point.iter().zip(&draft.costs).map(|(x, cost)| i128::from(x * cost)).sum::<i128>();
    points.iter().map(cost).min().map(|least| least + draft.offset)
}

#[test]
fn cuts_keep_every_solution_and_close_most_gaps() {
    let (mut rng, mut cuts, mut gaps, mut closed) = (Rng::with_seed(1), 0, 0, 0);
    for _ in 0..1500 {
        let draft = random_draft(&mut rng);
        let points = solutions(&draft);
        let Some(least) = least(&draft, &points) else { continue };
        let bounds = Budget::new().run(|meter| {
            let (mut program, mut bounds) = (Program::new(draft, meter).unwrap(), Vec::new());
            for _ in 0..12 {
                assert_eq!(program.solve(None, meter), Ok(Status::Optimal));
                bounds.push(program.certify(Status::Optimal).unwrap().bound().unwrap());
                assert!((bounds[bounds.len() - 1] as f64 - program.estimate()).abs() < 1.1);
                if !program.take_violated(false) {
                    cuts += Cutter::default().separate(&mut program, Effort::All, meter).unwrap();
                }
                assert!(program.rows.iter().all(|stored| points.iter().all(|point| holds(&stored.row, point))));
            }
            bounds
        });
        assert!(bounds.iter().all(|&bound| bound <= least));
        gaps += usize::from(bounds[0] < least);
        closed += usize::from(bounds[0] < least && bounds[11] == least);
    }
    assert!(cuts > 1000 && 2 * closed > gaps, "{cuts} cuts have closed {closed} of {gaps} gaps");
}

#[test]
fn no_multipliers_give_a_false_bound() {
    let (mut rng, mut refuted) = (Rng::with_seed(2), 0);
    for _ in 0..1500 {
        let draft = random_draft(&mut rng);
        let least = least(&draft, &solutions(&draft));
        Budget::new().run(|meter| {
            let mut program = Program::new(draft, meter).unwrap();
            let has_objective = program.solve(None, meter).unwrap() != Status::Infeasible;
            refuted += usize::from(!has_objective && program.certify(Status::Infeasible).is_some());
            for noise in [1e-9, 1e-3, 1.0, 1e6, 1e30, f64::INFINITY, f64::NAN] {
                let mut multipliers = program.multipliers(has_objective);
                multipliers.iter_mut().for_each(|entry| entry.1 += noise * (rng.f64() - 0.5));
                for has_objective in [false, true] {
                    let bound =
                        program.certify_from(&multipliers, has_objective).map(|certificate| certificate.bound());
                    assert!(least.is_none() || bound.is_none_or(|bound| bound.is_some() && bound <= least));
                }
            }
        });
    }
    assert!(refuted > 0);
}
