//! The projects of 4ti2's `hilbert`, `zsolve`, `graver`, `rays` and `circuits`. `docs/4ti2.md` has the
//! conventions.

mod grid;

use std::cmp::Ordering;
use std::io::{self, Write};

use super::ParseError;
use super::error::quoted;
use super::fraction::{Fraction, common_scale};
use super::rows::write_rows;
use crate::basis::{Kind, Solution, Sparse, solve_with};
use crate::lattice::Table;
use crate::lattice::sparse::entry;
use crate::model::{Interval, Meter, Terms};
use crate::{Algorithm, Budget, Error, Int, Matrix, Statistics, Vectors};
use grid::{Grid, number};

/// The endings of the input files.
pub const INPUTS: [&str; 7] = ["mat", "lat", "rhs", "rel", "sign", "lb", "ub"];

/// What is asked of a project.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The Hilbert basis; columns are non-negative by default.
    Hilbert,
    /// All solutions; columns are free by default.
    Zsolve,
    /// The Graver basis; columns take both signs by default.
    Graver,
    /// The extreme rays; columns are non-negative by default.
    Rays,
    /// The solutions with minimal supports; columns take both signs by default.
    Circuits,
}

/// What is wrong with one of a project's files.
#[derive(Debug, thiserror::Error)]
pub enum ProjectError {
    /// The file with this ending is malformed.
    #[error("{0}:{1}")]
    Malformed(&'static str, ParseError),
    /// The file with this ending is missing, or does not go with the others.
    #[error("{0}: {1}")]
    Misfit(&'static str, String),
}

/// Output files by their endings.
type Files = Vec<(&'static str, Vectors)>;

/// A project that has been read.
pub struct Project {
    task: Task,
    system: Sparse,
    /// The number of the files' columns. The multipliers of a lattice's generators come after them.
    width: usize,
    /// Whether a Graver basis has the free vectors too, as 4ti2's does.
    pub lists_free_vectors: bool,
    /// The columns, from 1, whose bounds are ignored because they are free.
    pub ignored_bounds: Vec<usize>,
}

/// One entry for each of `count` rows or columns, if the file is there.
fn list<T>(
    (ending, text): (&'static str, Option<&str>),
    (count, of): (usize, &str),
    entry: impl Fn(&str) -> Result<T, String>,
) -> Result<Option<Vec<T>>, ProjectError> {
    let shape = |rows, columns| match (rows, columns) == (1, count) || (rows, columns) == (count, 1) {
        true => Ok(()),
        false => Err(format!("the header should be `1 {count}`, since the matrix has {count} {of}")),
    };
    text.map(|text| {
        Grid::read(text, shape, entry).map(|grid| grid.cells).map_err(|error| ProjectError::Malformed(ending, error))
    })
    .transpose()
}

/// The values that a row's left side less its right side may take.
fn relation(word: &str) -> Result<Interval, String> {
    match word {
        "=" | "==" | "0" => Ok(Interval::ZERO),
        "<" | "<=" | "=<" | "≤" | "-1" => Ok(Interval::up_to(Int::ZERO)),
        ">" | ">=" | "≥" | "1" => Ok(Interval::NATURALS),
        _ => Err(format!("expected `=`, `<` or `>`, found {}", quoted(word))),
    }
}

fn sign(word: &str) -> Result<Kind, String> {
    match word {
        "0" | "f" | "free" => Ok(Kind::Free),
        "1" | "+1" | "+" | "h" | "hil" | "hilbert" => Ok(Kind::NATURAL),
        "-1" | "-" | "-h" | "-hil" | "-hilbert" => Ok(Kind::Ordered(Interval::up_to(Int::ZERO))),
        "2" | "g" | "graver" | "+-" | "+/-" => Ok(Kind::Ordered(Interval::ALL)),
        _ => Err(format!("expected a sign: 0 (free), 1, -1 or 2 (both), found {}", quoted(word))),
    }
}

fn integer(word: &str) -> Result<Fraction, String> {
    Some(number(word)?).filter(|number| number.bottom == 1).ok_or_else(|| format!("{} is not an integer", quoted(word)))
}

/// A bound on the wrong side of zero stands for none, like `*`.
fn bound(word: &str, wrong: Ordering) -> Result<Option<Int>, String> {
    if word == "*" { Ok(None) } else { Ok(Some(integer(word)?.top).filter(|bound| bound.sign() != wrong)) }
}

impl Project {
    /// Reads the texts of the files that exist, in the order of [`INPUTS`].
    pub fn read(task: Task, texts: [Option<&str>; 7]) -> Result<Project, ProjectError> {
        let [mat, lat, rhs, rel, signs, lb, ub] = std::array::from_fn(|i| (INPUTS[i], texts[i]));
        let refuse = |(ending, text): (&'static str, Option<&str>), why: &str| {
            text.map_or(Ok(()), |_| Err(ProjectError::Misfit(ending, why.into())))
        };
        let generated = lat.1.is_some();
        if generated {
            [mat, rhs, rel].into_iter().try_for_each(|file| refuse(file, "it cannot go with a .lat file"))?;
        }
        match task {
            Task::Hilbert => {
                [rhs, lb].into_iter().try_for_each(|file| refuse(file, "`hilbert` does not take it; use `zsolve`"))?
            }
            Task::Graver => {
                [rhs, rel].into_iter().try_for_each(|file| refuse(file, "`graver` does not take it; use `zsolve`"))?
            }
            Task::Rays | Task::Circuits => {
                [rhs, lb, ub].into_iter().try_for_each(|file| refuse(file, "rays and circuits do not take it"))?
            }
            Task::Zsolve => {}
        }
        let (ending, text) = if generated { lat } else { mat };
        let text = text.ok_or_else(|| ProjectError::Misfit("mat", "no such file, and no .lat file either".into()))?;
        let grid = Grid::read(text, |_, _| Ok(()), if generated { integer } else { number })
            .map_err(|error| ProjectError::Malformed(ending, error))?;

        let (height, width) = ((grid.rows, "rows"), (grid.columns, "columns"));
        let sides = list(rhs, height, number)?.unwrap_or_else(|| vec![Int::ZERO.into(); grid.rows]);
        let relations = list(rel, height, relation)?.unwrap_or_else(|| vec![Interval::ZERO; grid.rows]);
        let mut rows = Vec::new();
        for (i, (side, relation)) in sides.iter().zip(relations).enumerate() {
            let entries = || (0..).zip(grid.row(i)).filter(|entry| !entry.1.top.is_zero());
            let scale = common_scale(entries().map(|entry| entry.1).chain([side]))
                .map_err(|why| ProjectError::Misfit(ending, why))?;
            rows.push((
                entries().map(|(j, a)| (j, a.scaled(&scale))).collect::<Terms>(),
                relation.shifted(&side.scaled(&scale)),
            ));
        }

        let default = match task {
            Task::Hilbert | Task::Rays => Kind::NATURAL,
            Task::Zsolve => Kind::Free,
            Task::Graver | Task::Circuits => Kind::Ordered(Interval::ALL),
        };
        let mut kinds = list(signs, width, sign)?.unwrap_or_else(|| vec![default; grid.columns]);
        if task == Task::Hilbert && kinds.contains(&Kind::Ordered(Interval::ALL)) {
            refuse(signs, "`hilbert` does not take the sign 2; use `zsolve` or `graver`")?;
        }
        if task == Task::Rays && kinds.contains(&Kind::Ordered(Interval::ALL)) {
            refuse(signs, "`rays` does not take the sign 2; use `circuits`")?;
        }
        if matches!(task, Task::Rays | Task::Circuits) && kinds.contains(&Kind::Ordered(Interval::up_to(Int::ZERO))) {
            refuse(signs, "rays and circuits do not take the sign -1; negate the column")?;
        }
        let mut ignored_bounds = Vec::new();
        for (file, upper, wrong) in [(lb, false, Ordering::Greater), (ub, true, Ordering::Less)] {
            for (j, bound) in list(file, width, |word| bound(word, wrong))?.into_iter().flatten().enumerate() {
                match &mut kinds[j] {
                    Kind::Ordered(range) => *range.side_mut(upper) = bound,
                    Kind::Free => ignored_bounds.extend(bound.map(|_| j + 1)),
                }
            }
        }
        ignored_bounds.sort_unstable();
        ignored_bounds.dedup();
        if generated {
            // Each column is a combination of the generators, with free multipliers.
            let mut columns: Vec<Terms> = (0..grid.columns as u32).map(|j| vec![(j, Int::ONE)]).collect();
            for (multiplier, (generator, _)) in (grid.columns as u32..).zip(&rows) {
                generator.iter().for_each(|(j, a)| columns[*j as usize].push((multiplier, -a)));
            }
            kinds.resize(grid.columns + rows.len(), Kind::Free);
            rows = columns.into_iter().map(|terms| (terms, Interval::ZERO)).collect();
        }
        Ok(Project {
            task,
            system: Sparse { rows, kinds },
            width: grid.columns,
            lists_free_vectors: false,
            ignored_bounds,
        })
    }

    /// The rows of the .mat file.
    pub fn matrix(&self) -> Result<Matrix, Error> {
        let dense = |terms: &Terms| {
            (0..self.width as u32).map(|j| entry(terms, j).cloned().unwrap_or_default()).collect::<Vec<_>>()
        };
        Matrix::new(self.width, self.system.rows.iter().map(|row| dense(&row.0)))
    }

    /// The output files. There is a .zfree or .qfree only if it has rows.
    pub fn solve(&self, algorithm: Algorithm, budget: &Budget, statistics: &mut Statistics) -> Result<Files, Error> {
        budget.run(|meter| {
            let found = self.results(algorithm, meter);
            statistics.count_work(meter);
            let (files, method) = found?;
            statistics.algorithm = method;
            Ok(files)
        })
    }

    fn results(&self, algorithm: Algorithm, meter: &mut Meter) -> Result<(Files, Option<Algorithm>), Error> {
        let columns: Vec<usize> = (0..self.width).collect();
        if matches!(self.task, Task::Rays | Task::Circuits) {
            let mut found = self.system.minimal_supports(meter)?;
            for vectors in [&mut found.rays, &mut found.lines] {
                vectors.iter_mut().for_each(|vector| vector.retain(|term| (term.0 as usize) < self.width));
                vectors.retain(|vector| !vector.is_empty());
            }
            let [rays, lines] = found.tables(self.width, meter)?.map(Vectors::new);
            let files = [(if self.task == Task::Rays { "ray" } else { "cir" }, rays)].into_iter();
            return Ok((files.chain((!lines.is_empty()).then_some(("qfree", lines))).collect(), None));
        }
        let all = match (algorithm == Algorithm::Auto).then(|| self.system.solve(meter)).transpose()?.flatten() {
            Some(all) => all,
            None => solve_with(algorithm, &self.system.dense(meter)?, None, meter)?.0,
        };
        let Solution { minimal, basis, mut free, method } = all.canonical(&columns, meter)?;
        let mut files = match self.task {
            Task::Hilbert | Task::Rays | Task::Circuits => vec![("hil", basis)],
            Task::Zsolve => vec![("zinhom", minimal), ("zhom", basis)],
            Task::Graver => {
                let mut row = Vec::new();
                let listed = |i| {
                    basis.read(i, &mut row);
                    self.stands_for_its_pair(&row)
                };
                let mut listed = basis.filter(listed, meter)?;
                if self.lists_free_vectors {
                    std::mem::take(&mut free).iter().try_for_each(|vector| listed.push(vector, meter))?;
                }
                vec![("gra", listed)]
            }
        };
        if !free.is_empty() {
            files.push(("zfree", Table::from_rows(columns.len(), free.iter(), meter)?));
        }
        Ok((files.into_iter().map(|(ending, table)| (ending, Vectors::new(table))).collect(), Some(method)))
    }

    /// Where a vector and its negation are both allowed, a Graver basis lists one of them.
    fn stands_for_its_pair(&self, vector: &[Int]) -> bool {
        let ordered = || vector.iter().zip(&self.system.kinds).filter_map(|(x, kind)| Some((x, kind.range()?)));
        let leading = ordered().map(|(x, _)| x).find(|x| !x.is_zero());
        leading.is_some_and(Int::is_positive) || ordered().any(|(x, range)| !range.contains(&-x))
    }
}

/// Writes a matrix as 4ti2 does.
pub fn write(out: &mut dyn Write, vectors: &Vectors) -> io::Result<()> {
    writeln!(out, "{} {}", vectors.len(), vectors.width())?;
    write_rows(out, vectors, ["", " ", "\n", ""])
}
