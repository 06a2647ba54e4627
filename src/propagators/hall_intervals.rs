//! No two are equal, on bounds (López-Ortiz, Quimper, Tromp and van Beek, 2003).
//!
//! Problem: the intervals that have as many variables within them as values. No other variable can start there.
//!
//! Method: by rising upper bound, give each variable the first free value from its lower bound on. The values between two
//! lower bounds are a *bucket*, and a union-find structure skips the full ones. A run of taken values that ends at the
//! present upper bound is such an interval.

use super::context::Context;
use super::propagator::{Priority, Propagator, Wake};
use crate::store::{IntVar, NO_BOUND, Propagated, View};

#[derive(Clone, Copy)]
struct Span {
    view: View,
    low: i64,
    high: i64,
    bucket: usize,
}

#[derive(Clone, Copy)]
struct Bucket {
    first: i64,
    /// The next value to give, and where the run of taken values before that starts.
    free: i64,
    run_start: i64,
    /// Itself unless it is full, else a later one.
    next: usize,
}

#[derive(Clone)]
pub(crate) struct HallIntervals {
    /// The operands and their negations, each in the order of its last run.
    spans: [Vec<Span>; 2],
    buckets: Vec<Bucket>,
    intervals: Vec<(i64, i64)>,
}

fn with_room(buckets: &mut [Bucket], mut bucket: usize) -> usize {
    while buckets[bucket].next != bucket {
        buckets[bucket].next = buckets[buckets[bucket].next].next;
        bucket = buckets[bucket].next;
    }
    bucket
}

impl HallIntervals {
    pub fn new(views: &[View]) -> HallIntervals {
        let span = |view: View| Span { view, low: 0, high: 0, bucket: 0 };
        let spans = [views.iter().map(|&view| span(view)).collect(), views.iter().map(|&view| span(-view)).collect()];
        HallIntervals { spans, buckets: Vec::new(), intervals: Vec::new() }
    }

    fn raise_lower_bounds(&mut self, direction: usize, cx: &mut Context) -> Propagated {
        let HallIntervals { spans, buckets, intervals } = self;
        let spans = &mut spans[direction];
        spans.iter_mut().for_each(|span| (span.low, span.high) = (cx.low(span.view), cx.high(span.view)));
        spans.sort_unstable_by_key(|span| span.low);
        buckets.clear();
        for span in spans.iter_mut() {
            if buckets.last().is_none_or(|last| last.first < span.low) {
                buckets.push(Bucket { first: span.low, free: span.low, run_start: span.low, next: buckets.len() });
            }
            span.bucket = buckets.len() - 1;
        }
        spans.sort_unstable_by_key(|span| span.high);
        intervals.clear();
        for (place, span) in spans.iter().enumerate() {
            let around = intervals.get(intervals.partition_point(|interval| interval.1 < span.low));
            if let Some(&(from, to)) = around.filter(|interval| interval.0 <= span.low) {
                cx.at_least(span.view, to + 1, |facts| {
                    facts.at_least(span.view, from);
                    for other in spans[..place].iter().filter(|other| from <= other.low && other.high <= to) {
                        facts.at_least(other.view, from);
                        facts.at_most(other.view, to);
                    }
                })?;
            }
            if cx.bound(span.view.side) == NO_BOUND || cx.bound(!span.view.side) == NO_BOUND {
                continue;
            }
            let mut bucket = with_room(buckets, span.bucket);
            buckets[bucket].free += 1;
            if buckets.get(bucket + 1).is_some_and(|next| next.first == buckets[bucket].free) {
                let run_start = buckets[bucket].run_start;
                buckets[bucket].next = bucket + 1;
                bucket = with_room(buckets, bucket);
                buckets[bucket].run_start = run_start;
            }
            let Bucket { free, run_start, .. } = buckets[bucket];
            if free == span.high + 1 {
                while intervals.pop_if(|interval| interval.0 >= run_start).is_some() {}
                intervals.push((run_start, span.high));
            }
        }
        Ok(())
    }
}

impl Propagator for HallIntervals {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.spans[0].iter().map(|span| (span.view.var(), Wake::Bounds)).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Redundant
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        cx.steps += 2 * self.spans[0].len() as u64;
        self.raise_lower_bounds(0, cx)?;
        self.raise_lower_bounds(1, cx)
    }
}
