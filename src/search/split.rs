//! Lazy case splits: solve without the disjunctions, and split only on one that the solution breaks.
//!
//! There is no clause learning. To keep unrelated splits from multiplying the work, a split whose cases
//! all failed is remembered as *hard*, and the search starts again with the hard ones preferred. Each
//! restart remembers a new one, and a case that is assumed is never broken below, so the search ends.

pub(crate) enum Finding<S> {
    Sat,
    Unsat,
    Broken(S),
}

pub(crate) trait Cases {
    type Split: PartialEq;
    type Mark;
    type Error;

    /// Solves what is assumed. A broken split among `hard` goes before any other. Those were found under other
    /// assumptions, so they say what to prefer, and never what holds.
    fn examine(&mut self, hard: &[Self::Split]) -> Result<Finding<Self::Split>, Self::Error>;
    fn cases(&self, split: &Self::Split) -> usize;
    /// Opens a scope, and assumes one case in it. The scope is open even after an error.
    fn assume(&mut self, split: &Self::Split, case: usize) -> Self::Mark;
    fn retract(&mut self, mark: Self::Mark);
}

/// Whether some choice of cases has a solution. All scopes are closed again on return.
pub(crate) fn search_cases<C: Cases>(problem: &mut C) -> Result<bool, C::Error> {
    let mut open: Vec<(C::Split, usize, C::Mark)> = Vec::new();
    let mut hard = Vec::new();
    let answer = 'search: loop {
        let (split, case) = match problem.examine(&hard) {
            Ok(Finding::Broken(split)) => (split, 0),
            Ok(Finding::Unsat) => loop {
                let Some((split, case, mark)) = open.pop() else { break 'search Ok(false) };
                problem.retract(mark);
                if case + 1 < problem.cases(&split) {
                    break (split, case + 1);
                }
                if !hard.contains(&split) && open.iter().any(|(above, ..)| !hard.contains(above)) {
                    hard.push(split);
                    open.drain(..).rev().for_each(|(_, _, mark)| problem.retract(mark));
                    continue 'search;
                }
            },
            other => break other.map(|_| true),
        };
        let mark = problem.assume(&split, case);
        open.push((split, case, mark));
    };
    open.into_iter().rev().for_each(|(_, _, mark)| problem.retract(mark));
    answer
}
