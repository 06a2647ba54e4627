//! The global constraints by name, with the shapes of their arguments. Every reader and binding goes through this.

use crate::model::{Constraint, Error, Expr};
use crate::num::Int;

/// An argument of [`Constraint::global`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Argument {
    /// An expression, or a number.
    Item(Expr),
    /// A list of items, or of lists.
    List(Vec<Argument>),
    /// A constraint. Where an expression is wanted, it is 1 or 0.
    Condition(Constraint),
}

struct Entry {
    name: &'static str,
    /// Their names. The first so many are lists of one length.
    parameters: &'static [&'static str],
    alike: usize,
    make: fn(&mut Arguments) -> Result<Constraint, String>,
}

const fn entry(
    name: &'static str,
    parameters: &'static [&'static str],
    alike: usize,
    make: fn(&mut Arguments) -> Result<Constraint, String>,
) -> Entry {
    Entry { name, parameters, alike, make }
}

const CATALOGUE: &[Entry] = &[
    entry("all_different", &["items"], 0, |a| Ok(Constraint::all_different(a.exprs()?))),
    entry("all_distinct", &["items"], 0, |a| Ok(Constraint::all_distinct(a.exprs()?))),
    entry("automaton", &["word", "starts", "transitions", "accepting"], 0, |a| {
        Ok(Constraint::automaton(a.exprs()?, a.states()?, a.transitions()?, a.states()?))
    }),
    entry("bin_packing", &["bins", "sizes", "loads"], 2, |a| {
        Ok(Constraint::bin_packing(a.exprs()?.into_iter().zip(a.numbers()?), a.exprs()?))
    }),
    entry("cardinality", &["values", "counts", "items"], 2, |a| {
        let counts = a.numbers()?.into_iter().zip(a.exprs()?);
        Ok(Constraint::cardinality(a.exprs()?, counts))
    }),
    entry("circuit", &["successors"], 0, |a| Ok(Constraint::circuit(a.exprs()?))),
    entry("cumulative", &["starts", "durations", "usages", "limit"], 3, |a| {
        Ok(Constraint::cumulative(a.columns()?.map(|[start, duration, usage]| (start, duration, usage)), a.expr()?))
    }),
    entry("disjunctive", &["starts", "durations"], 2, |a| {
        Ok(Constraint::disjunctive(a.columns()?.map(|[start, duration]| (start, duration))))
    }),
    entry("inverse", &["forward", "backward"], 0, |a| Ok(Constraint::inverse(a.exprs()?, a.exprs()?))),
    entry("lexicographic", &["first", "second"], 0, |a| Ok(Constraint::lexicographic(a.exprs()?, a.exprs()?))),
    entry("optional_disjunctive", &["starts", "durations", "presences"], 3, |a| {
        Ok(Constraint::optional_disjunctive(
            a.columns()?.map(|[start, duration, truth]| (start, duration, truth.into_truth())),
        ))
    }),
    entry("rectangles", &["xs", "ys", "widths", "heights"], 4, |a| {
        Ok(Constraint::rectangles(a.columns()?.map(|[x, y, width, height]| (x, y, width, height))))
    }),
    entry("subcircuit", &["successors"], 0, |a| Ok(Constraint::subcircuit(a.exprs()?))),
    entry("table", &["items", "rows"], 0, |a| Ok(Constraint::table(a.exprs()?, a.rows()?))),
];

/// The arguments that are left, each with its name. They are taken in order.
struct Arguments(std::iter::Zip<std::vec::IntoIter<Argument>, std::slice::Iter<'static, &'static str>>);

impl Argument {
    fn expr(self) -> Option<Expr> {
        match self {
            Argument::Item(expr) => Some(expr),
            Argument::Condition(constraint) => Some(constraint.indicator()),
            Argument::List(_) => None,
        }
    }

    fn number(self) -> Option<Int> {
        self.expr()?.as_number().cloned()
    }

    fn list<T>(self, read: impl Fn(Argument) -> Option<T>) -> Option<Vec<T>> {
        if let Argument::List(items) = self { items.into_iter().map(read).collect() } else { None }
    }

    fn len(&self) -> Option<usize> {
        if let Argument::List(items) = self { Some(items.len()) } else { None }
    }
}

fn state(number: &Int) -> Option<usize> {
    usize::try_from(number).ok()
}

impl Arguments {
    fn next<T>(&mut self, shape: &str, read: impl FnOnce(Argument) -> Option<T>) -> Result<T, String> {
        let (argument, name) = self.0.next().ok_or("an argument is missing")?;
        read(argument).ok_or_else(|| format!("`{name}` must be {shape}"))
    }

    fn expr(&mut self) -> Result<Expr, String> {
        self.next("an expression", Argument::expr)
    }

    fn exprs(&mut self) -> Result<Vec<Expr>, String> {
        self.next("a list of expressions", |list| list.list(Argument::expr))
    }

    fn numbers(&mut self) -> Result<Vec<Int>, String> {
        self.next("a list of numbers", |list| list.list(Argument::number))
    }

    fn rows(&mut self) -> Result<Vec<Vec<Int>>, String> {
        self.next("a list of lists of numbers", |rows| rows.list(|row| row.list(Argument::number)))
    }

    fn states(&mut self) -> Result<Vec<usize>, String> {
        self.next("a list of natural numbers", |list| list.list(|item| state(&item.number()?)))
    }

    fn transitions(&mut self) -> Result<Vec<(usize, Int, usize)>, String> {
        let transition = |row: Argument| {
            let [from, value, to] = <[Int; 3]>::try_from(row.list(Argument::number)?).ok()?;
            Some((state(&from)?, value, state(&to)?))
        };
        self.next("a list of [state, value, state], with natural numbers for states", |rows| rows.list(transition))
    }

    /// Lists of one length, side by side.
    fn columns<const N: usize>(&mut self) -> Result<impl Iterator<Item = [Expr; N]> + use<N>, String> {
        let mut lists = (0..N).map(|_| Ok(self.exprs()?.into_iter())).collect::<Result<Vec<_>, String>>()?;
        Ok((0..lists[0].len()).map(move |_| std::array::from_fn(|i| lists[i].next().unwrap_or_default())))
    }
}

impl Entry {
    fn constraint(&self, arguments: Vec<Argument>) -> Result<Constraint, String> {
        if arguments.len() != self.parameters.len() {
            return Err(format!("it takes {} arguments, not {}", self.parameters.len(), arguments.len()));
        }
        let differs = |&i: &usize| arguments[0].len().zip(arguments[i].len()).is_some_and(|(a, b)| a != b);
        if let Some(other) = (1..self.alike).find(differs) {
            return Err(format!("`{}` and `{}` differ in length", self.parameters[0], self.parameters[other]));
        }
        (self.make)(&mut Arguments(arguments.into_iter().zip(self.parameters)))
    }
}

impl Constraint {
    /// The name of each global constraint, with the names of its arguments. Later versions may add more.
    pub fn globals() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
        CATALOGUE.iter().map(|entry| (entry.name, entry.parameters))
    }

    /// A global constraint by its name, for readers and bindings. What its own constructor takes as a list of tuples comes
    /// as several lists.
    ///
    /// ```
    /// use dioph::{Argument, Constraint, Solver};
    ///
    /// let mut s = Solver::new();
    /// let starts = s.nat_vars::<2>().map(|start| Argument::Item(start.into()));
    /// let durations = [3, 2].map(|duration| Argument::Item(duration.into()));
    /// s.add_constraints([Constraint::global("disjunctive", [starts, durations].map(|list| Argument::List(list.into())))?])?;
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for an unknown name, or arguments of another shape.
    pub fn global(name: &str, arguments: impl IntoIterator<Item = Argument>) -> Result<Constraint, Error> {
        let Some(entry) = CATALOGUE.iter().find(|entry| entry.name == name) else {
            let names: Vec<&str> = CATALOGUE.iter().map(|entry| entry.name).collect();
            return Err(Error::InvalidArgument(format!(
                "no global constraint is called `{name}`; there are {}",
                names.join(", ")
            )));
        };
        let refusal = |why| Error::InvalidArgument(format!("{name}({}): {why}", entry.parameters.join(", ")));
        entry.constraint(arguments.into_iter().collect()).map_err(refusal)
    }
}
