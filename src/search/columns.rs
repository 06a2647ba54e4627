//! Integer variables and literals, seen alike: as the columns of an integer program.

use super::network::Network;
use crate::lp::Span;
use crate::store::{Cause, Domains, EventId, IntVar, Lit, Propagated, Side, word_of};

#[derive(Clone, Copy, Debug)]
pub(super) enum Column {
    Int(IntVar),
    /// 1 where the literal is true, and else 0.
    Lit(Lit),
    /// A bit that only the program has. Every solution gives it some value.
    Own,
}

impl Column {
    #[inline]
    pub fn span(self, domains: &Domains) -> Span {
        match self {
            Column::Int(var) => Span { low: domains.low(var), high: domains.high(var) },
            Column::Lit(lit) => Span { low: domains.is_true(lit).into(), high: (!domains.is_false(lit)).into() },
            Column::Own => Span::BIT,
        }
    }

    pub fn is_own(self) -> bool {
        matches!(self, Column::Own)
    }

    /// Whether a value within its span is missing from its domain.
    pub fn has_hole(self, domains: &Domains, value: i64) -> bool {
        matches!(self, Column::Int(var) if domains.holes(var).contains(value))
    }

    /// Moves an end to a value within the span.
    #[inline]
    pub fn narrow(self, domains: &mut Domains, is_upper: bool, value: i64, cause: Cause) -> Propagated {
        match self {
            Column::Int(var) => {
                let side = Side::of(var, is_upper);
                domains.raise(side, side.signed(value), cause)
            }
            Column::Lit(lit) if is_upper == (value == 0) => domains.assign(lit.negated_if(is_upper), cause),
            _ => Ok(()),
        }
    }

    /// The event behind an end that has moved.
    #[inline]
    pub fn event(self, domains: &Domains, is_upper: bool) -> Option<EventId> {
        match self {
            Column::Int(var) => Some(domains.bound_event(Side::of(var, is_upper))),
            Column::Lit(lit) => Some(domains.position(lit)),
            Column::Own => None,
        }
    }

    /// At the root: the literal that moves an end of a column which was open.
    pub fn literal(self, network: &mut Network, is_upper: bool, value: i64) -> Lit {
        match self {
            Column::Int(var) => {
                let side = Side::of(var, is_upper);
                network.at_least(side, &side.signed(value).into())
            }
            Column::Lit(lit) => lit.negated_if(is_upper),
            Column::Own => Lit::TRUE,
        }
    }

    /// Its value in the last solution, as far as the network remembers that.
    pub fn in_solution(self, network: &Network) -> Option<i64> {
        match self {
            Column::Int(var) => word_of(&network.hints[var as usize]),
            Column::Lit(lit) => Some(network.truth_in_solution(lit).into()),
            Column::Own => None,
        }
    }
}
