//! Where each row and required formula of the store came from.

/// How many rows and required formulas a store has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub(crate) struct Extent {
    pub rows: usize,
    pub required: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) enum Origin {
    /// It only says what a variable is.
    Definition,
    /// It follows from the rest, and is there for the tiers that do not read formulas.
    Derived,
    /// It is what is left of constraints on released variables.
    Granted,
    /// It is part of the user's constraint with this number.
    Constraint(usize),
}

#[derive(Clone, Default)]
pub(crate) struct Ledger {
    /// The user's constraints so far, reclaimed ones included.
    pub count: usize,
    /// Where each run of one origin ends. The rows of the next two lists may lie within it.
    pub runs: Vec<(Extent, Origin)>,
    definitions: Vec<usize>,
    pub derived: Vec<usize>,
}

impl Ledger {
    /// Gives an origin to what has been posted since the last run.
    #[inline]
    pub fn end_run(&mut self, end: Extent, origin: Origin) {
        self.runs.push((end, origin));
    }

    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// Call before a row is posted at `position`.
    pub fn note_row(&mut self, position: usize, origin: Origin) {
        match origin {
            Origin::Definition => self.definitions.push(position),
            Origin::Derived => self.derived.push(position),
            Origin::Granted | Origin::Constraint(_) => {}
        }
    }

    #[inline]
    pub fn truncate(&mut self, count: usize, runs: usize, rows: usize) {
        self.count = count;
        self.runs.truncate(runs);
        while self.derived.pop_if(|row| *row >= rows).is_some() {}
        while self.definitions.pop_if(|row| *row >= rows).is_some() {}
    }

    fn origin_of_run(&self, is_before: impl Fn(Extent) -> bool) -> Origin {
        self.runs.get(self.runs.partition_point(|run| is_before(run.0))).map_or(Origin::Granted, |run| run.1)
    }

    pub fn origin_of_row(&self, position: usize) -> Origin {
        if self.definitions.binary_search(&position).is_ok() {
            Origin::Definition
        } else if self.derived.binary_search(&position).is_ok() {
            Origin::Derived
        } else {
            self.origin_of_run(|end| end.rows <= position)
        }
    }

    pub fn origin_of_formula(&self, position: usize) -> Origin {
        self.origin_of_run(|end| end.required <= position)
    }

    /// The numbers of the constraints that have not been reclaimed, rising.
    pub fn constraints(&self) -> impl Iterator<Item = usize> + '_ {
        self.runs.iter().filter_map(|run| if let Origin::Constraint(number) = run.1 { Some(number) } else { None })
    }
}
