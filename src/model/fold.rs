//! Gives a meaning to every node of a graph of terms, children first, and to each shared node once.

use std::sync::Arc;

use super::error::Error;
use super::term::{Edge, Node, Operator};

/// What the nodes mean.
pub(crate) trait Fold {
    type Value: Clone;

    /// The value of a shared node that was [kept](Fold::keep).
    fn recall(&self, node: &Arc<Node>) -> Option<Self::Value>;
    fn keep(&mut self, node: &Arc<Node>, value: Self::Value);
    fn negate(&self, value: &mut Self::Value);
    /// `inputs` has the values of the conditions, then those of each operand's parts. A conjunction also gets the
    /// conditions of the unshared conjunctions within it, in their place.
    fn combine(&mut self, node: &Node, inputs: &mut dyn Iterator<Item = Self::Value>) -> Result<Self::Value, Error>;

    fn fold(&mut self, root: &Arc<Node>) -> Result<Self::Value, Error> {
        enum Task<'a> {
            Open(&'a Arc<Node>, bool),
            Inline(&'a Node),
            /// The inputs are the values from this position on.
            Close(&'a Arc<Node>, bool, usize),
        }
        fn schedule<'a>(node: &'a Node, tasks: &mut Vec<Task<'a>>) {
            let parts = node.operands.iter().flat_map(|operand| &operand.parts);
            tasks.extend(parts.rev().map(|(part, _)| Task::Open(part, false)));
            tasks.extend(node.conditions.iter().rev().map(|Edge { node: child, negated }| {
                match (&node.operator, &child.operator, negated, Arc::strong_count(child)) {
                    (Operator::All, Operator::All, false, 1) => Task::Inline(child),
                    _ => Task::Open(child, *negated),
                }
            }));
        }
        let (mut tasks, mut values) = (vec![Task::Open(root, false)], Vec::new());
        loop {
            let (mut value, negated) = match tasks.pop() {
                None => return Ok(values.swap_remove(0)),
                Some(Task::Inline(node)) => {
                    schedule(node, &mut tasks);
                    continue;
                }
                Some(Task::Open(node, negated)) => match self.recall(node) {
                    Some(value) => (value, negated),
                    None => {
                        tasks.push(Task::Close(node, negated, values.len()));
                        schedule(node, &mut tasks);
                        continue;
                    }
                },
                Some(Task::Close(node, negated, first)) => {
                    let value = self.combine(node, &mut values.drain(first..))?;
                    if Arc::strong_count(node) > 1 {
                        self.keep(node, value.clone());
                    }
                    (value, negated)
                }
            };
            if negated {
                self.negate(&mut value);
            }
            values.push(value);
        }
    }
}
