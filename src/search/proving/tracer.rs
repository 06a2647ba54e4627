//! Writes what a network finds as the lines of a proof. All of a proof's reasoning goes through here.
//!
//! An event that follows from others on the same variable needs no hint, since the checker keeps domains too.

use std::fmt::{self, Display, Write};
use std::sync::Arc;

use crate::model::{Interval, Sum};
use crate::num::Int;
use crate::search::analysis::explain;
use crate::search::clauses::Moves;
use crate::search::network::Network;
use crate::statement::{Claim, Name, write_form};
use crate::store::{Cause, Change, ClauseId, Event, EventId, IntVar, Label, Lit, Meaning, NEVER, Side};

/// The search pauses once so much text waits, and a line of the root's events ends at the second length.
const BUFFER: usize = 1 << 22;
const LONG_LINE: usize = 1 << 16;

/// What stands for a clause of the network.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Hint {
    Clause(u64),
    /// The rule of a gate. That of a conjunction gives all that it can at once.
    And(Name),
    Branch(Name),
    /// Hints that find a conflict if all its literals are false. Each starts with a space.
    Refutes(Arc<str>),
}

/// What a Boolean variable that is no atom stands for.
#[derive(Clone)]
enum Truth {
    Claim(Claim),
    /// A definition of the proof.
    Gate(Name),
}

/// Why the constraints that are being added hold.
#[derive(Clone)]
pub(super) enum Reason {
    /// They are clauses of this gate.
    Gate(Hint),
    /// These hints refute the opposite of each. Each starts with a space.
    Hints(String),
}

#[derive(Clone, Default)]
pub(in crate::search) struct Tracer {
    /// The lines that have not been taken.
    pub(super) text: String,
    /// The count of steps at which the search is to pause.
    pub(super) pause_at: u64,
    pub(super) reason: Option<Reason>,
    /// By integer variable. A slack is named when that is first needed.
    ints: Vec<Option<Name>>,
    bools: Vec<Option<Truth>>,
    /// By propagator, and by global constraint of the network: the definition whose rule it follows.
    pub(super) rules: Vec<Option<Name>>,
    pub(super) instances: Vec<Name>,
    /// The variable that operands which are numbers are offsets of.
    pub(super) zero: Option<IntVar>,
    /// By rising place in the network.
    clauses: Vec<(ClauseId, Hint)>,
    last_clause: u64,
    state: State,
    scopes: Vec<State>,
    named_late: Vec<IntVar>,
    is_needed: Vec<bool>,
}

/// What a pop restores.
#[derive(Clone, Copy, Default)]
struct State {
    added_vars: u32,
    named_late: usize,
    /// The events of the root that have been written.
    events: usize,
    is_refuted: bool,
}

impl Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Hint::Clause(number) => number.fmt(f),
            Hint::And(name) | Hint::Branch(name) => name.fmt(f),
            Hint::Refutes(hints) => f.write_str(hints.trim_start()),
        }
    }
}

impl Network {
    /// Runs `work` if a proof is being written.
    #[inline]
    pub(in crate::search) fn trace<R>(&mut self, work: impl FnOnce(&mut Tracer, &Network) -> R) -> Option<R> {
        let mut tracer = self.tracer.take()?;
        let result = work(&mut tracer, self);
        self.tracer = Some(tracer);
        Some(result)
    }
}

/// Names.
impl Tracer {
    pub(super) fn set_name(&mut self, var: IntVar, name: Name) {
        self.ints.resize(self.ints.len().max(var as usize + 1), None);
        self.ints[var as usize] = Some(name);
        self.named_late.push(var);
    }

    pub(super) fn has_name(&self, var: IntVar) -> bool {
        self.ints.get(var as usize).is_some_and(Option::is_some)
    }

    pub(super) fn set_claim(&mut self, lit: Lit, claim: Claim) {
        self.set_truth(lit, Truth::Claim(claim));
    }

    pub(super) fn set_gate(&mut self, lit: Lit, name: Name) {
        self.set_truth(lit, Truth::Gate(name));
    }

    fn set_truth(&mut self, lit: Lit, truth: Truth) {
        self.bools.resize(self.bools.len().max(lit.var() + 1), None);
        self.bools[lit.var()] = Some(truth);
    }

    /// Writes the definition of a new variable. The arguments start with a space.
    pub(super) fn define(&mut self, keyword: &str, arguments: &str) -> Name {
        let name = Name::Added(self.state.added_vars);
        self.state.added_vars += 1;
        _ = writeln!(self.text, "{keyword} {name}{arguments}");
        name
    }

    /// The text of a sum of structural variables, after a space.
    pub(super) fn form(&self, terms: &[(IntVar, Int)], constant: &Int) -> String {
        let mut text = String::from(" ");
        let named = terms.iter().filter_map(|(var, factor)| Some((self.ints[*var as usize]?, factor)));
        _ = write_form(&mut text, named, constant);
        text
    }

    pub(super) fn define_sum(&mut self, sum: &Sum) -> Name {
        self.define("sum", &self.form(&sum.terms, &sum.constant))
    }

    /// A new variable for a stated one, less a sum.
    pub(super) fn define_excess(&mut self, stated: Name, sum: &Sum) -> Name {
        let negated = Sum::default().minus(sum);
        let rest = self.form(&negated.terms, &negated.constant);
        self.define("sum", &format!(" {stated}{}{}", if rest.starts_with(" -") { "" } else { "+" }, &rest[1..]))
    }

    pub fn name(&mut self, network: &Network, var: IntVar) -> Name {
        self.ints.get(var as usize).copied().flatten().unwrap_or_else(|| {
            let terms = network.sums.terms(var).map_or(&[][..], |terms| terms);
            let name = self.define("sum", &self.form(terms, &Int::ZERO));
            self.set_name(var, name);
            name
        })
    }

    /// Appends a space and a literal.
    pub(super) fn write_lit(&mut self, network: &Network, lit: Lit, out: &mut String) {
        out.push(' ');
        let (name, range, is_negated) = match network.atoms.meaning(lit) {
            Meaning::AtLeast(var, value) => (self.name(network, *var), Interval::from(value.clone()), false),
            Meaning::Equals(var, value) => (self.name(network, *var), Interval::point((*value).into()), false),
            Meaning::Plain => match &self.bools[lit.var()] {
                Some(Truth::Claim(claim)) => (Name::Stated(claim.var), claim.range(), claim.is_negated),
                Some(Truth::Gate(name)) => (*name, Interval::from(Int::ONE), false),
                None => unreachable!("the encoder names each literal that it makes"),
            },
        };
        _ = name.write_within(out, &range, is_negated != lit.is_negated());
    }

    /// Appends the start of a lemma that a variable lies in a range, or outside it.
    fn open_lemma(&mut self, network: &Network, var: IntVar, range: &Interval, is_outside: bool, out: &mut String) {
        out.push_str(" ( ");
        _ = self.name(network, var).write_within(out, range, is_outside);
    }

    fn open_bound(&mut self, network: &Network, side: Side, value: Int, out: &mut String) {
        let range = if side.is_upper() { Interval::up_to(-value) } else { Interval::from(value) };
        self.open_lemma(network, side.var(), &range, false, out);
    }
}

/// The hint that adds up definitions, after a space.
pub(in crate::search) fn combination(parts: impl IntoIterator<Item = (Name, Int)>) -> String {
    let (parts, mut text): (Vec<(Name, Int)>, _) = (parts.into_iter().collect(), String::from(" ["));
    _ = write_form(&mut text, parts.iter().map(|(name, factor)| (*name, factor)), &Int::ZERO);
    text + "]"
}

/// Events.
impl Tracer {
    fn hint_of(&self, clause: ClauseId) -> Hint {
        self.clauses[self.clauses.partition_point(|entry| entry.0 < clause)].1.clone()
    }

    /// Appends the hints that give an event from its causes. One at [`NEVER`] was refused. `last` is the cause of the last
    /// that had a hint.
    fn write_event(&mut self, network: &Network, event: &Event, position: EventId, last: &mut Cause, out: &mut String) {
        let previous = match event.cause {
            Cause::Given | Cause::Event(_) | Cause::Events(..) | Cause::Holes => return,
            cause => std::mem::replace(last, cause),
        };
        match event.cause {
            Cause::Clause(clause) => match (self.hint_of(clause), previous) {
                (hint @ Hint::Refutes(_), _) => self.write_inference(network, hint, event, position, out),
                (hint @ Hint::And(_), Cause::Clause(other)) if self.hint_of(other) == hint => {}
                (hint, _) => _ = write!(out, " {hint}"),
            },
            Cause::Row(id) if previous != event.cause => {
                _ = write!(out, " {}", self.name(network, network.propagators.slack_of_row(id)));
            }
            Cause::Lazy(id, _) => {
                let rule = self.rule_of(network, id);
                self.write_inference(network, rule, event, position, out);
            }
            Cause::Listed(place) => match network.domains.label_at(place) {
                Some(&Label::Propagator(id, first)) => {
                    let rule = self.rule_of(network, id);
                    if let Some((side, value)) = first {
                        self.open_bound(network, side, value.into(), out);
                        _ = write!(out, " {rule} )");
                    }
                    self.write_inference(network, rule, event, position, out);
                }
                Some(Label::Sum(multipliers)) if previous != event.cause => {
                    let slacks = multipliers.iter().filter(|term| network.sums.terms(term.0).is_some());
                    *out += &combination(slacks.map(|(slack, factor)| (self.name(network, *slack), factor.clone())));
                }
                Some(Label::Hints(hints)) if previous != event.cause => *out += hints,
                _ => {}
            },
            _ => {}
        }
    }

    fn rule_of(&mut self, network: &Network, propagator: u32) -> Name {
        match network.propagators.slack_of_link(propagator) {
            Some(slack) => self.name(network, slack),
            None => self.rules[propagator as usize].unwrap_or_else(|| unreachable!("the encoder names each rule")),
        }
    }

    /// The rule refutes the opposite of the event.
    fn write_inference(
        &mut self,
        network: &Network,
        rule: impl Display,
        event: &Event,
        position: EventId,
        out: &mut String,
    ) {
        if position == NEVER {
            _ = write!(out, " {rule}");
            return;
        }
        match event.change {
            Change::Lit(lit) => {
                out.push_str(" (");
                self.write_lit(network, lit, out);
            }
            Change::Bound { side, .. } => {
                self.open_bound(network, side, network.domains.exact_at(position).unwrap_or_default(), out)
            }
            Change::Hole { var, low, count, .. } => {
                self.open_lemma(network, var, &Interval::new(low.into(), (low + count - 1).into()), true, out)
            }
        }
        _ = write!(out, " {rule} )");
    }

    fn derive(&mut self, hints: &str) {
        if !hints.is_empty() {
            self.text.extend(["derive", hints, "\n"]);
        }
    }

    /// Writes the events that the root has had since the last call, and its conflict.
    pub fn catch_up(&mut self, network: &Network) {
        let (domains, mut hints, mut last) = (&network.domains, String::new(), Cause::Given);
        let end = domains.end_of(domains.root);
        if self.state.is_refuted || self.state.events == end && !network.refuted {
            return;
        }
        for position in std::mem::replace(&mut self.state.events, end)..end {
            self.write_event(network, &domains.trail[position], EventId::at(position), &mut last, &mut hints);
            if hints.len() > LONG_LINE {
                self.derive(&std::mem::take(&mut hints));
            }
        }
        if let Some(failed) = domains.failed.as_ref().filter(|_| network.refuted) {
            self.write_event(network, failed, NEVER, &mut Cause::Given, &mut hints);
        }
        self.state.is_refuted = network.refuted;
        self.derive(&hints);
    }

    /// Writes a clause that conflict analysis has found, before the jump. `kept` has the events that it denies.
    pub fn learned(&mut self, network: &Network, clause: &[Lit], kept: &[EventId], failed: Option<Event>) {
        self.catch_up(network);
        let (domains, mut needed) = (&network.domains, Vec::new());
        let (above_root, mut pending) = (domains.above_root(), domains.conflict.clone());
        self.is_needed.resize(self.is_needed.len().max(domains.trail.len()), false);
        kept.iter().for_each(|&position| self.is_needed[position.index()] = true);
        if let Some(failed) = &failed {
            explain(network, failed, NEVER, &mut pending);
        }
        while let Some(position) = pending.pop() {
            if position >= above_root && !std::mem::replace(&mut self.is_needed[position.index()], true) {
                needed.push(position);
                explain(network, domains.event(position), position, &mut pending);
            }
        }
        needed.iter().chain(kept).for_each(|&position| self.is_needed[position.index()] = false);
        needed.sort_unstable();
        let (mut hints, mut last) = (String::new(), Cause::Given);
        for position in needed {
            self.write_event(network, domains.event(position), position, &mut last, &mut hints);
        }
        if let Some(failed) = &failed {
            self.write_event(network, failed, NEVER, &mut Cause::Given, &mut hints);
        }
        self.write_clause(network, clause, &hints);
    }

    /// One of two literals or more must be the network's next. The others narrow the checker's domains for good.
    fn write_clause(&mut self, network: &Network, clause: &[Lit], hints: &str) {
        let mut literals = String::new();
        clause.iter().for_each(|&lit| self.write_lit(network, lit, &mut literals));
        match clause.len() {
            0 => {
                self.derive(hints);
                self.state.is_refuted = true;
            }
            1 => self.text.extend(["derive (", &literals, hints, " )\n"]),
            _ => {
                let number = self.lemma(&literals, hints);
                self.clauses.push((network.clauses.end(), Hint::Clause(number)));
            }
        }
    }

    /// Writes a clause, which the network need not have, and returns its number.
    pub(super) fn lemma(&mut self, literals: &str, hints: &str) -> u64 {
        self.last_clause += 1;
        _ = writeln!(self.text, "clause {}{literals} :{hints}", self.last_clause);
        self.last_clause
    }
}

/// Constraints that are added at the root, for the present reason.
impl Tracer {
    fn hints(&self) -> String {
        match &self.reason {
            Some(Reason::Gate(hint)) => format!(" {hint}"),
            Some(Reason::Hints(hints)) => hints.clone(),
            None => String::new(),
        }
    }

    /// The root has made none of its literals true or false. A gate's rule would take a literal that came twice for two.
    pub fn add_clause(&mut self, network: &Network, clause: &[Lit], had_repeats: bool) {
        self.catch_up(network);
        match &self.reason {
            Some(Reason::Gate(hint)) if clause.len() > 1 && !had_repeats => {
                self.clauses.push((network.clauses.end(), hint.clone()))
            }
            None if clause.len() == 1 => {}
            _ => self.write_clause(network, clause, &self.hints()),
        }
    }

    /// A variable lies in a range, or outside it. Without a reason, the checker knows that already.
    pub fn restrict(&mut self, network: &Network, var: IntVar, range: &Interval, is_outside: bool) {
        if self.reason.is_some() {
            self.catch_up(network);
            let name = self.name(network, var);
            self.show_within(name, range, is_outside, &self.hints());
        }
    }

    /// Writes that a variable lies in a range, or outside it. The hints refute the opposite of each end.
    pub(super) fn show_within(&mut self, name: Name, range: &Interval, is_outside: bool, hints: &str) {
        let halves = [range.low.clone().map(Interval::from), range.high.clone().map(Interval::up_to)];
        let mut line = String::new();
        for part in if is_outside { [Some(range.clone()), None] } else { halves }.iter().flatten() {
            line += " ( ";
            _ = name.write_within(&mut line, part, is_outside);
            line.extend([hints, " )"]);
        }
        self.derive(&line);
    }

    /// Call after a sweep of the clauses from a place on.
    pub fn follow(&mut self, first: ClauseId, moves: &Moves) {
        let mut deleted = String::new();
        self.clauses.retain_mut(|(place, hint)| {
            let new = if *place < first { Some(*place) } else { moves.of(*place) };
            if let (None, Hint::Clause(number)) = (new, &*hint) {
                _ = write!(deleted, " {number}");
            }
            new.map(|new| *place = new).is_some()
        });
        if !deleted.is_empty() {
            self.text.extend(["delete", &deleted, "\n"]);
        }
    }
}

/// Scopes and pauses.
impl Tracer {
    pub fn wants_pause(&self, steps: u64) -> bool {
        self.is_full() || steps >= self.pause_at
    }

    pub fn is_full(&self) -> bool {
        self.text.len() >= BUFFER
    }

    pub(super) fn push(&mut self) {
        self.scopes.push(State { named_late: self.named_late.len(), ..self.state });
    }

    /// Call after the network's pop.
    pub(super) fn pop(&mut self, network: &Network) {
        self.state = self.scopes.pop().unwrap_or_default();
        self.named_late.drain(self.state.named_late..).for_each(|var| self.ints[var as usize] = None);
        self.clauses.truncate(self.clauses.partition_point(|entry| entry.0 < network.clauses.end()));
        self.instances.truncate(network.propagators.globals.len());
        self.zero.take_if(|zero| *zero >= network.domains.int_count());
    }
}
