//! Whether jobs fit their windows on one machine, if they may be interrupted.
//!
//! Running the job with the earliest deadline first meets all deadlines if any schedule does (Horn, 1974). Where that fails,
//! the jobs cannot run without interruptions either.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::number::Int;

pub struct Job {
    pub release: Int,
    pub deadline: Int,
    /// It is not negative.
    pub length: Int,
}

pub fn is_overloaded(mut jobs: Vec<Job>) -> bool {
    jobs.sort_by(|a, b| a.release.cmp(&b.release));
    // The deadline of each job that waits, and the work that it has left.
    let mut waiting = BinaryHeap::new();
    for (place, job) in jobs.iter().enumerate() {
        waiting.push(Reverse((&job.deadline, job.length.clone())));
        let (mut now, next_release) = (job.release.clone(), jobs.get(place + 1).map(|next| &next.release));
        while let Some(Reverse((deadline, left))) = waiting.pop() {
            now += left;
            if now > *deadline {
                return true;
            }
            if let Some(next_release) = next_release.filter(|&release| now > *release) {
                waiting.push(Reverse((deadline, now - next_release)));
                break;
            }
        }
    }
    false
}
