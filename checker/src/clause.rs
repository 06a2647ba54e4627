//! Unit propagation: where all literals of a clause but one are false, that one is true.

use crate::domains::{Conflict, Domains, Narrowed};
use crate::literal::Literal;

/// The clause says that one of the literals has the truth value beside it.
pub fn propagate<'a>(clause: impl IntoIterator<Item = (&'a Literal, bool)>, domains: &mut Domains) -> Narrowed {
    let mut open = clause.into_iter().filter(|(literal, wanted)| domains.truth(literal) != Some(!wanted));
    match (open.next(), open.next()) {
        (None, _) => Err(Conflict),
        (Some((literal, wanted)), None) => domains.assign(literal, wanted),
        _ => Ok(()),
    }
}
