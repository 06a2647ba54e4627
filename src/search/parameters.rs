//! What the search was tuned to. None of this bears on an answer.

// Propagation.

/// The slow tightenings of one round of propagation, where no relaxation comes after it, and where one does.
pub const FINITE_ALLOWANCE: u32 = 2000;
pub const RELAXED_ALLOWANCE: u32 = 8;

// Encoding.

/// The values of one variable, and of all those of one constraint, that get a literal each beforehand.
pub const MOST_NAMED_VALUES: i64 = 1 << 10;
pub const MOST_VALUE_LITERALS: i64 = 1 << 16;
/// A table of at most so many numbers becomes clauses.
pub const MOST_TABLE_CELLS: usize = 6000;
/// The result of a longer list of numbers keeps only its bounds.
pub const LONGEST_LOOKUP_WITH_HOLES: usize = 1 << 12;
/// Up to so many tasks of a machine, each pair gets literals for its order.
pub const MOST_ORDERED_TASKS: usize = 64;
/// Difference logic keeps its origin beside one row of another shape for every so many variables.
pub const VARIABLES_PER_STRAY_ROW: usize = 8;

// Learning.

/// Beside the relaxation: the widest domain at the root whose bounds get literals of their own.
pub const NARROW: i64 = 1 << 12;
/// How deep the minimisation of a clause looks.
pub const DEEPEST_MINIMISATION: u32 = 40;
/// What is left of a literal's activity after a conflict.
pub const DECAY: f64 = 0.93;
/// The conflicts before the first clean-up of the clauses, and by how many each interval is longer than the last.
pub const FIRST_REDUCTION: u64 = 2000;
pub const REDUCTION_GROWTH: u64 = 300;

// Restarts.

/// The conflicts of the shortest run between two restarts.
pub const SHORTEST_RUN: u64 = 100;
/// The conflicts of the first phase of quick restarts.
pub const FIRST_PHASE: u64 = 1000;
/// A quick restart is due when the glue of recent clauses is this many times the usual, and so many conflicts have
/// passed.
pub const GLUE_MARGIN: f64 = 1.1;
pub const LEAST_GAP: u64 = 20;
/// One run in so many follows the guide, which is written to find solutions and is slow to refute.
pub const RUNS_PER_GUIDED: u64 = 8;

// Turns.

/// The steps of the first turn with or without the relaxation, and how many times longer the turns of the better suited
/// one are: in general, and on a model with global constraints.
pub const FIRST_MODE_TURN: u64 = 20_000;
pub const ODDS: u64 = 5;
pub const ODDS_WITH_GLOBALS: u64 = 30;
/// Domains count as small up to the first number of bits on average, and as very wide beyond the second.
pub const FEW_BITS: u32 = 3;
pub const WIDE_BITS: u32 = 24;
/// The steps of the first turn of the simplex, the lattice tier and the search, and those added for each variable and
/// row.
pub const FIRST_TURN: u64 = 100_000;
pub const FIRST_TURN_EACH: u64 = 10;
/// Up to this many variables, a slow simplex means a dense store, and the lattice tier does not wait for it.
pub const FEW_VARIABLES: usize = 256;

/// The moves from the last solution, before the search is asked.
pub const MOST_MOVES: u32 = 48;

// Labeling.

/// The steps of the free search's first turn, and those added for each variable, row and gate.
pub const FIRST_SLICE: u64 = 25_000;
pub const FIRST_SLICE_EACH: u64 = 30;
/// After a turn of the free search that cut nothing off, labeling gets this many times its steps. After turns that were too
/// short, that rises up to the second number.
pub const WAIT_AFTER_MISS: u64 = 2;
pub const LONGEST_WAIT: u64 = 4;
/// Words of bits get so many times more, since the free search is seldom their match.
pub const PACKED_WAIT: u64 = 4;
/// After so many steps without a solution, a labeling that fails first puts off the branches that stay undecided.
pub const LONGEST_STALL: u64 = 10_000_000;
/// The failures in a row after which labeling tries to learn, the conflicts of such a trial, and how many times longer it
/// waits after one that did not pay.
pub const FAILURES_BEFORE_LEARNING: u64 = 4000;
pub const TRIAL_CONFLICTS: u64 = 200;
pub const WAIT_AFTER_TRIAL: u64 = 8;
/// Learning pays where a clause has at most this share of the levels.
pub const PAYING_GLUE: f64 = 0.4;

// Optimisation.

/// A probe gets this part of a turn, and a turn of probes ends at so many that were too hard.
pub const PROBE_SHARE: u64 = 8;
pub const PROBES_PER_TURN: u32 = 2;
/// An objective gets cores if so many of its terms, and half of them, have at most the second number of values.
pub const FEWEST_TERMS: usize = 8;
pub const WIDEST_TERM: i64 = 32;
/// Each literal of a core up to this length is tried for so many steps.
pub const LONGEST_SHRUNK_CORE: usize = 40;
pub const SHRINKING_STEPS: u64 = 5000;
/// The steps of a search for a core, after which more terms are assumed.
pub const STRATUM_STEPS: u64 = 500_000;
/// A longer core is held against one that so many steps find with the light terms assumed too.
pub const LONGEST_TRUSTED_CORE: usize = 8;
pub const SHORTER_CORE_STEPS: u64 = 50_000;

// Proofs.

/// Branch and bound gets so many times the steps of the free search, for as long as its points are fractional.
#[cfg(feature = "text")]
pub const TREE_ODDS: u64 = 4;
/// Splits on the rows alone get so many times its steps. Beyond the second number of rows, or beside choices, they get one
/// turn.
#[cfg(feature = "text")]
pub const SPLITTING_ODDS: u64 = 4;
#[cfg(feature = "text")]
pub const MOST_SPLIT_ROWS: usize = 1000;
/// With at most so many disequalities on sums, the splits try each side of each.
#[cfg(feature = "text")]
pub const MOST_SPLIT_DISEQUALITIES: usize = 4;
