//! The dual simplex's choice of an entering variable: bound flipping (Fourer, 1994; Maros, 2003) with the tolerance of
//! Harris (1973).

/// How far a reduced cost may have the wrong sign.
pub(super) const DUAL_TOLERANCE: f64 = 1e-9;
/// A pivot below this share of one that was passed is not taken.
const WEAK_PIVOT: f64 = 1e-4;

/// Where a variable's reduced cost changes sign along the dual step.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub var: u32,
    pub ratio: f64,
    /// The magnitude of its entry in the pivot row.
    pub pivot: f64,
    /// What flipping it to its other bound takes off the infeasibility.
    pub drop: f64,
}

/// Reorders the breakpoints. Returns the entering variable, and how many of the first ones flip; or `None` if flipping
/// all leaves more than `tolerance` of the `slope`.
pub(super) fn choose(points: &mut [Breakpoint], mut slope: f64, tolerance: f64) -> Option<(u32, usize)> {
    let reach = |point: &Breakpoint| point.ratio + DUAL_TOLERANCE / point.pivot;
    let mut limit = points.iter().map(reach).reduce(f64::min)?;
    // Few are ever passed, so only a growing prefix is sorted.
    let (mut sorted, mut passed) = (0, 0);
    let stop = 'search: loop {
        let (start, mut next) = (sorted, f64::INFINITY);
        for i in start..points.len() {
            if points[i].ratio <= limit {
                points.swap(i, sorted);
                sorted += 1;
            } else {
                next = next.min(points[i].ratio);
            }
        }
        let order = |a: &Breakpoint, b: &Breakpoint| a.ratio.total_cmp(&b.ratio).then(b.pivot.total_cmp(&a.pivot));
        let batch = 8 + start;
        if sorted - start > batch {
            next = points[start..sorted].select_nth_unstable_by(batch, order).1.ratio;
            sorted = start + batch;
        }
        points[start..sorted].sort_unstable_by(order);
        while passed < sorted {
            if slope - points[passed].drop <= tolerance {
                break 'search passed;
            }
            slope -= points[passed].drop;
            passed += 1;
        }
        if next == f64::INFINITY {
            return None;
        }
        limit = 4.0 * next;
    };
    let bound = points[stop..].iter().map(reach).fold(f64::INFINITY, f64::min);
    // Passing a breakpoint that ties with the last gains nothing, and makes other rows infeasible.
    let flips = points[..stop].partition_point(|point| reach(point) < points[stop].ratio);
    let within = points[flips..].iter().filter(|point| point.ratio <= bound);
    let best = within.max_by(|a, b| a.pivot.total_cmp(&b.pivot)).unwrap_or(&points[stop]);
    match points[..flips].iter().rposition(|point| WEAK_PIVOT * point.pivot > best.pivot) {
        Some(earlier) => Some((points[earlier].var, earlier)),
        None => Some((best.var, flips)),
    }
}
