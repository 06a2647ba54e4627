//! What has been stated, by scope. Each definition is made once.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lines::{Claim, Definition, Line, Rule};
use super::terms::Meaning;
use crate::model::{Kind, Node, Sum, Var};

#[derive(Default)]
pub(crate) struct Statement {
    /// Those that the caller has not yet taken.
    pub lines: Vec<Line>,
    /// By variable.
    pub definitions: Vec<Arc<Definition>>,
    /// The users' names for their variables, until those are first used.
    pub labels: BTreeMap<Var, Box<str>>,
    /// Why a constraint in force is not stated.
    pub omission: Option<&'static str>,
    origins: Vec<Origin>,
    known: FxHashMap<Origin, u32>,
    /// By the address of a node, which is kept alive in `nodes`.
    pub(super) meanings: FxHashMap<usize, Meaning>,
    nodes: Vec<Arc<Node>>,
    scopes: Vec<Scope>,
}

/// What a variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    User(Var),
    Defined(Arc<Definition>),
    /// Of these two, and whether it is rounded down. Assertions say what it is.
    Quotient(Box<[Sum; 2]>, bool),
}

struct Scope {
    vars: usize,
    nodes: usize,
    omission: Option<&'static str>,
    /// It is newer than all variables before the scope, and older than those within.
    divider: Var,
}

impl Statement {
    pub fn push(&mut self) {
        let (vars, nodes, divider) = (self.origins.len(), self.nodes.len(), Var::bound(Kind::Integer));
        self.scopes.push(Scope { vars, nodes, omission: self.omission, divider });
        self.lines.push(Line::Push);
    }

    pub fn pop(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        for origin in self.origins.drain(scope.vars..) {
            self.known.remove(&origin);
        }
        for node in self.nodes.drain(scope.nodes..) {
            self.meanings.remove(&Arc::as_ptr(&node).addr());
        }
        self.definitions.truncate(scope.vars);
        self.labels.split_off(&scope.divider);
        self.omission = scope.omission;
        self.lines.push(Line::Pop);
    }

    /// Notes that a constraint is left out, and why.
    pub fn omit(&mut self, why: &'static str) {
        self.omission.get_or_insert(why);
        self.lines.push(Line::Omitted);
    }

    /// The variables without a definition, each with the user's that it is.
    pub fn declared(&self) -> impl Iterator<Item = (u32, Option<Var>)> + '_ {
        (0..).zip(&self.origins).filter_map(|(var, origin)| match origin {
            Origin::User(own) => Some((var, Some(*own))),
            Origin::Quotient(..) => Some((var, None)),
            Origin::Defined(_) => None,
        })
    }

    pub(super) fn remember(&mut self, node: &Arc<Node>, meaning: Meaning) {
        self.meanings.insert(Arc::as_ptr(node).addr(), meaning);
        self.nodes.push(node.clone());
    }

    /// Its variable, and whether that is new.
    pub(super) fn variable(&mut self, origin: Origin) -> (u32, bool) {
        let next = self.origins.len() as u32;
        let var = *self.known.entry(origin.clone()).or_insert(next);
        if var == next {
            let declared = |rule| Arc::new(Definition { rule, conditions: Vec::new(), operands: Vec::new() });
            let (definition, label) = match &origin {
                Origin::Defined(definition) => (definition.clone(), None),
                Origin::Quotient(..) => (declared(Rule::Integer), None),
                Origin::User(own) => match own.kind() {
                    Kind::Integer => (declared(Rule::Integer), self.labels.remove(own)),
                    Kind::Natural => (declared(Rule::Natural), self.labels.remove(own)),
                    Kind::Boolean => (declared(Rule::Boolean), self.labels.remove(own)),
                },
            };
            self.lines.push(Line::Define(var, definition.clone(), label));
            self.definitions.push(definition);
            self.origins.push(origin);
        }
        (var, var == next)
    }

    pub(super) fn define(&mut self, rule: Rule, conditions: Vec<Claim>, operands: Vec<Sum>) -> u32 {
        self.variable(Origin::Defined(Arc::new(Definition { rule, conditions, operands }))).0
    }
}
