//! Solutions one by one, fairly.
//!
//! The solutions are taken in shells around the first one. Each shell is a box at least twice as wide as
//! the last, less that one, and is searched in lexicographic order. Every solution lies in some shell,
//! and every shell is finite.

use super::store::Solver;
use crate::model::{Error, Interval, Meter, Metered, Reason, Row, Var};
use crate::num::Int;
use crate::search::{Engine, Extreme, Mark};
use crate::store::Scope;

/// An iterator over solutions; see [`Solver::enumerate`].
#[derive(Debug)]
pub struct Enumeration {
    solver: Solver,
    walk: Walk,
}

#[derive(Debug, Default)]
struct Walk {
    vars: Vec<u32>,
    centre: Option<Vec<Int>>,
    /// Whether the centre is a small solution, and not just any.
    starts_small: bool,
    /// The radius of the boxes that are done, and of the one in hand, which is posted from `shell` on.
    done: Option<Int>,
    radius: Int,
    shell: Option<Mark>,
    /// The values of the first variables, each posted from its mark on.
    path: Vec<(Int, Mark)>,
    /// The last value tried for the next variable.
    after: Option<Int>,
}

impl Solver {
    /// The values that `vars` take in the solutions of the store as it is now, each tuple once. The
    /// iterator is lazy and fair: on an infinite set, every tuple comes after finitely many others.
    ///
    /// Each item has its own budget. After an error, the iterator can go on from where it was.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.int_vars();
    /// s.add_constraints([x.differs_from(y)])?;
    /// let wanted = vec![(-3).into(), 5.into()];
    /// assert!(s.enumerate(&[x, y])?.any(|tuple| tuple == Ok(wanted.clone())));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`]; from the iterator, [`Error::Exhausted`].
    pub fn enumerate(&self, vars: &[Var]) -> Result<Enumeration, Error> {
        let vars = vars.iter().map(|&var| self.state.handles.position(var)).collect::<Result<_, _>>()?;
        Ok(Enumeration { solver: self.clone(), walk: Walk { vars, ..Walk::default() } })
    }
}

impl Enumeration {
    pub(super) fn starting_small(mut self) -> Enumeration {
        self.walk.starts_small = true;
        self
    }
}

/// The solution in which one variable after another is as near to 0 as it can be, if that is decided.
fn smallest(engine: &mut Engine, vars: &[u32], meter: &mut Meter) -> Metered<Vec<Int>> {
    let mut values = Vec::new();
    for &var in vars {
        let mut nearest = Vec::new();
        for (sign, side) in [(Int::ONE, Interval::NATURALS), (Int::from(-1), Interval::up_to(Int::from(-1)))] {
            let least = |engine: &mut Engine| engine.least(&vec![(var, sign.clone())], Scope::Full, meter);
            if let Extreme::At(size) = engine.assuming(Row::bound(var, side), least)? {
                nearest.push(size * &sign);
            }
        }
        let value = nearest.into_iter().min_by_key(Int::abs).ok_or(Reason::Incomplete)?;
        engine.tiers.post(Row::bound(var, Interval::point(value.clone())));
        values.push(value);
    }
    Ok(values)
}

impl Iterator for Enumeration {
    type Item = Result<Vec<Int>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.solver.decide(|engine, meter| self.walk.next(engine, meter)).map_err(Error::from).transpose()
    }
}

impl Walk {
    fn next(&mut self, engine: &mut Engine, meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        loop {
            meter.tick(4)?;
            if self.shell.is_none() && !self.open_shell(engine, meter)? {
                return Ok(None);
            }
            let Some(&var) = self.vars.get(self.path.len()) else {
                let tuple: Vec<Int> = self.path.iter().map(|(value, _)| value.clone()).collect();
                let fresh = self.done.as_ref().is_none_or(|done| self.distance(&tuple) > *done);
                self.back_up(engine);
                if fresh {
                    return Ok(Some(tuple));
                }
                continue;
            };
            let rest = Row::bound(var, Interval { low: self.after.as_ref().map(|value| value + 1), high: None });
            match engine.assuming(rest, |engine| engine.least(&vec![(var, Int::ONE)], Scope::Full, meter))? {
                Extreme::At(value) => {
                    self.path.push((value.clone(), engine.mark()));
                    self.after = None;
                    engine.tiers.post(Row::bound(var, Interval::point(value)));
                }
                _ => self.back_up(engine),
            }
        }
    }

    fn back_up(&mut self, engine: &mut Engine) {
        if let Some((value, mark)) = self.path.pop() {
            engine.rewind(mark);
            self.after = Some(value);
        } else if let Some(mark) = self.shell.take() {
            engine.rewind(mark);
            (self.done, self.after) = (Some(self.radius.clone()), None);
        }
    }

    fn distance(&self, tuple: &[Int]) -> Int {
        tuple.iter().zip(self.centre.iter().flatten()).map(|(x, c)| (x - c).abs()).max().unwrap_or_default()
    }

    fn sides(&self, radius: &Int) -> Vec<Row> {
        let centred = self.vars.iter().zip(self.centre.iter().flatten());
        centred.map(|(&var, c)| Row::bound(var, Interval::new(c - radius, c + radius))).collect()
    }

    /// Posts the next box. Returns `false` if no solution is left.
    fn open_shell(&mut self, engine: &mut Engine, meter: &mut Meter) -> Metered<bool> {
        let witness = |engine: &Engine, vars: &[u32]| {
            vars.iter().map(|&var| engine.tiers.values()[var as usize].clone()).collect::<Vec<_>>()
        };
        match self.done.clone() {
            None if engine.check(Scope::Full, meter)? => {
                let (any, mark) = (witness(engine, &self.vars), engine.mark());
                let small =
                    if self.starts_small { smallest(engine, &self.vars, meter) } else { Err(Reason::Incomplete) };
                engine.rewind(mark);
                self.centre =
                    Some(small.or_else(|reason| if reason == Reason::Incomplete { Ok(any) } else { Err(reason) })?);
            }
            None => return Ok(false),
            Some(done) => {
                let beyond = self.sides(&done).into_iter().flat_map(|side| side.flanks().collect::<Vec<_>>());
                if !engine.check_any(beyond, meter)? {
                    return Ok(false);
                }
                self.radius = done * 2 + 1;
            }
        }
        self.shell = Some(engine.mark());
        self.sides(&self.radius).into_iter().for_each(|side| engine.tiers.post(side));
        Ok(true)
    }
}
