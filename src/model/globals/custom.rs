//! Constraints that users define.

use crate::num::Int;

/// A constraint of your own, for [`Constraint::custom`](crate::Constraint::custom). It is decided where its operands have
/// finite domains, and can be negated or implied like any other.
///
/// ```
/// use dioph::{Constraint, Fact, Inference, Int, Propagator, Solver};
///
/// /// No operand is the one before it plus 1.
/// struct NoStep;
///
/// impl Propagator for NoStep {
///     fn holds(&self, values: &[Int]) -> bool {
///         values.windows(2).all(|pair| &pair[0] + 1 != pair[1])
///     }
///
///     fn propagate(&self, known: &mut Inference) {
///         for i in 1..known.count() {
///             if let Some(value) = known.value(i - 1) {
///                 known.infer(Fact::Differs(i, value + 1), &[Fact::Equals(i - 1, value)]);
///             }
///         }
///     }
/// }
///
/// let mut s = Solver::new();
/// let xs: [_; 4] = s.nat_vars();
/// s.add_constraints(xs.map(|x| x.at_most(3)))?;
/// s.add_constraints([Constraint::all_different(xs), Constraint::custom(NoStep, xs)])?;
/// assert_eq!(s.list(&xs)?.count(), 11);
/// # Ok::<(), dioph::Error>(())
/// ```
pub trait Propagator: Send + Sync + 'static {
    /// Whether the constraint holds for these values of its operands. This is its definition.
    fn holds(&self, values: &[Int]) -> bool;

    /// Draws conclusions while some operands are open. It runs after their domains change, and only saves time. Each
    /// inference must follow from the definition, or solutions are lost.
    fn propagate(&self, _known: &mut Inference<'_>) {}
}

/// A statement about the operand at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// It is at least this.
    AtLeast(usize, i64),
    /// It is at most this.
    AtMost(usize, i64),
    /// It is this.
    Equals(usize, i64),
    /// It is not this.
    Differs(usize, i64),
}

/// The search, as an [`Inference`] needs it.
pub(crate) trait Reasoner {
    fn count(&self) -> usize;
    fn bound(&self, place: usize, is_upper: bool) -> Option<i64>;
    fn knows(&self, fact: Fact) -> bool;
    fn infer(&mut self, conclusion: Option<Fact>, premises: &[Fact]);
}

/// What a [`Propagator`] knows of its operands, by their positions, and may add to that. Numbers from 2⁵⁹ on are beyond it.
pub struct Inference<'a>(&'a mut dyn Reasoner);

impl<'a> Inference<'a> {
    pub(crate) fn new(reasoner: &'a mut dyn Reasoner) -> Inference<'a> {
        Inference(reasoner)
    }

    /// The number of operands.
    pub fn count(&self) -> usize {
        self.0.count()
    }

    /// An operand's least value, if it has one.
    pub fn low(&self, place: usize) -> Option<i64> {
        self.0.bound(place, false)
    }

    /// An operand's greatest value, if it has one.
    pub fn high(&self, place: usize) -> Option<i64> {
        self.0.bound(place, true)
    }

    /// An operand's value, if it has but one.
    pub fn value(&self, place: usize) -> Option<i64> {
        self.low(place).filter(|&low| Some(low) == self.high(place))
    }

    /// Whether a fact holds for all values that are left.
    pub fn knows(&self, fact: Fact) -> bool {
        self.0.knows(fact)
    }

    /// Says that the constraint and the premises imply the conclusion. That takes effect if they are all known. The search
    /// learns from them, so the fewer and weaker they are, the better.
    pub fn infer(&mut self, conclusion: Fact, premises: &[Fact]) {
        self.0.infer(Some(conclusion), premises);
    }

    /// Says that the premises contradict the constraint.
    pub fn refute(&mut self, premises: &[Fact]) {
        self.0.infer(None, premises);
    }
}
