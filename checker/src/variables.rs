//! The names of variables: `x1`, `x2`, ... belong to the problem, and `y1`, `y2`, ... to the proof.

use crate::{Checked, quoted};

/// The position of a variable among all, in the order in which they were introduced.
pub type Var = usize;

#[derive(Default)]
pub struct Variables {
    /// Those of the problem, and those of the proof.
    lists: [Vec<Var>; 2],
}

/// The list of a name, and its position there.
fn split(name: &str) -> Option<(usize, usize)> {
    let (letter, digits) = name.split_at_checked(1)?;
    let list = ["x", "y"].iter().position(|&known| known == letter)?;
    let number: usize = digits.parse().ok().filter(|_| !digits.starts_with('+'))?;
    Some((list, number.checked_sub(1)?))
}

impl Variables {
    pub fn count(&self) -> usize {
        self.lists[0].len() + self.lists[1].len()
    }

    pub fn of_problem(&self) -> &[Var] {
        &self.lists[0]
    }

    /// The name must be the next of its list.
    pub fn introduce(&mut self, name: &str) -> Checked<()> {
        let var = self.count();
        match split(name) {
            Some((list, position)) if position == self.lists[list].len() => self.lists[list].push(var),
            _ => return Err(format!("{} is not the next name of a variable", quoted(name))),
        }
        Ok(())
    }

    pub fn find(&self, name: &str) -> Checked<Var> {
        let var = split(name).and_then(|(list, position)| self.lists[list].get(position));
        var.copied().ok_or_else(|| format!("{} is no variable", quoted(name)))
    }

    pub fn truncate(&mut self, count: usize) {
        for list in &mut self.lists {
            list.truncate(list.partition_point(|&var| var < count));
        }
    }
}
