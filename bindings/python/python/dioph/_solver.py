"""The solver."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, Literal, NoReturn, cast

from . import _native
from ._budget import budget
from ._errors import StaleError
from ._functions import all_of, any_of, flattened
from ._printing import Printer, latex_name
from ._projection import projected
from ._results import Domain, Model, Optimum, Solutions
from ._terms import (
    BoolVar,
    Condition,
    Constraint,
    Expr,
    Operand,
    Var,
    condition,
    line,
    lowered,
    opaque,
    operand,
    variable,
)
from ._vectors import Vectors

# The variables and the constraints that a solver prints.
_MOST_SHOWN = 50


class _Scope:
    __slots__ = ("_depth", "_mark", "_solver")

    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    def __enter__(self) -> None:
        self._depth = len(self._solver._marks)
        self._solver.push()
        self._mark = self._solver._marks[-1]

    def __exit__(self, *exception: object) -> None:
        marks = self._solver._marks
        if len(marks) <= self._depth or marks[self._depth] is not self._mark:
            raise StaleError("this scope has already been popped; remove the extra pop()")
        self._solver._backtrack(self._depth)


class Solver:
    """A store of constraints that grows and shrinks, and answers questions about itself.

    >>> s = Solver()
    >>> x, y = s.nat_vars("x y")
    >>> s.add(7 * x == 11 * y + 5)
    >>> s.solutions().minimal
    [(7, 4)]

    The limits hold for each query: `timeout` in seconds, `steps` of some tens of nanoseconds, and `memory` in bytes.
    A query's own `timeout` replaces the solver's. A query that reaches a limit raises `UnknownError`. After that, or
    after Ctrl-C, the solver is as it was. Queries release the GIL; give each thread its own `copy`.
    """

    __slots__ = ("_budget", "_constraints", "_marks", "_native", "_newest", "_objective", "_timeout", "_variables")

    def __init__(
        self,
        *,
        timeout: float | None = None,
        steps: int | None = None,
        memory: int | None = None,
        threads: int | None = None,
    ) -> None:
        self._budget, self._timeout = budget(steps, memory, threads), timeout
        self._native = _native.Solver(self._budget)
        self._variables: dict[str, Var] = {}
        self._newest: Var | None = None
        self._constraints: list[Constraint] = []
        self._marks: list[tuple[Var | None, int]] = []
        self._objective: tuple[Expr, int, bool] | None = None

    @staticmethod
    def from_text(
        text: str,
        *,
        timeout: float | None = None,
        steps: int | None = None,
        memory: int | None = None,
        threads: int | None = None,
    ) -> Solver:
        """Read the text format, as in `Solver.from_text("3x + 5y = 22")`. `solver["x"]` then gives a variable."""
        new = Solver(timeout=timeout, steps=steps, memory=memory, threads=threads)
        new._native, variables, lines, objective = _native.read_text(text, new._budget)
        for term, name, is_natural in variables:
            new._newest = new._variables[name] = variable("nat" if is_natural else "int", name, term, new._newest)
        for shown, formulas in lines:
            new._constraints += [line(shown, all_of(line(shown, part) for part in formulas)._native)] * len(formulas)
        new._objective = objective and (opaque("objective", objective[0]), *objective[1:])
        return new

    def copy(self) -> Solver:
        """A solver that shares what this one has found so far, takes the same variables, and goes its own way."""
        new = Solver(timeout=self._timeout)
        new._budget, new._native, new._newest, new._objective = (
            self._budget,
            self._native.copy(),
            self._newest,
            self._objective,
        )
        new._variables, new._constraints, new._marks = self._variables.copy(), self._constraints[:], self._marks[:]
        return new

    def __copy__(self) -> Solver:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Solver:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a solver cannot be pickled, but its results can; within one process, use copy()")

    def _declare(self, kind: str, names: str | int | Iterable[str]) -> tuple[Var, ...]:
        if isinstance(names, str):
            names = names.replace(",", " ").split()
        elif not isinstance(names, Iterable):
            unused = (f"_{i}" for i in range(len(self._variables), 1 << 62) if f"_{i}" not in self._variables)
            names = [next(unused) for _ in range(names)]
        new: dict[str, Var] = {}
        names, seen = list(names), set()
        for name in names:
            if not isinstance(name, str):
                raise TypeError(f"a name is a string, and {name!r:.60} is not")
            if name in self._variables or name in seen:
                raise ValueError(f"the name {name!r} is taken; solver[{name!r}] gives that variable")
            seen.add(name)
        for name in names:
            self._newest = new[name] = self._variables[name] = variable(
                kind, name, self._native.var(kind, name), self._newest
            )
        return tuple(new.values())

    def nat_vars(self, names: str | int | Iterable[str]) -> tuple[Var, ...]:
        """New variables over 0, 1, 2, ...: give their names, as in "x y z", or their number."""
        return self._declare("nat", names)

    def int_vars(self, names: str | int | Iterable[str]) -> tuple[Var, ...]:
        """New variables over the integers."""
        return self._declare("int", names)

    def bool_vars(self, names: str | int | Iterable[str]) -> tuple[BoolVar, ...]:
        """New variables that are 0 or 1, and also constraints."""
        return cast("tuple[BoolVar, ...]", self._declare("bool", names))

    def nat_var(self, name: str | None = None) -> Var:
        """One new variable over the naturals."""
        return self.nat_vars(1 if name is None else [name])[0]

    def int_var(self, name: str | None = None) -> Var:
        """One new variable over the integers."""
        return self.int_vars(1 if name is None else [name])[0]

    def bool_var(self, name: str | None = None) -> BoolVar:
        """One new Boolean variable."""
        return self.bool_vars(1 if name is None else [name])[0]

    @property
    def variables(self) -> tuple[Var, ...]:
        """All of them, oldest first."""
        return tuple(self._variables.values())

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """What has been added and not popped."""
        return tuple(dict.fromkeys(self._constraints))

    @property
    def statistics(self) -> dict[str, int]:
        """The steps, nodes and conflicts of all queries, and how many were answered from a held solution set."""
        return dict(self._native.statistics())

    def __getitem__(self, name: str) -> Var:
        """The variable of this name."""
        return self._variables[name]

    def add(self, *constraints: Condition | Iterable[Condition]) -> None:
        """Add constraints, or lists of them. After an exception, none is added."""
        if len(constraints) == 1 and type(only := constraints[0]) is Constraint:
            self._native.add((only._native,))
            self._constraints.append(only)
        else:
            listed = [condition(part) for part in flattened(constraints)]
            self._native.add([part._native for part in listed])
            self._constraints += listed

    def push(self) -> None:
        """Open a scope."""
        self._native.push()
        self._marks.append((self._newest, len(self._constraints)))

    def pop(self) -> None:
        """Undo the variables and the constraints of the newest scope."""
        if not self._marks:
            raise IndexError("nothing to pop; call push() first, or write `with solver.scope():`")
        self._backtrack(len(self._marks) - 1)

    def _backtrack(self, depth: int) -> None:
        self._native.backtrack(depth)
        newest, count = self._marks[depth]
        del self._marks[depth:], self._constraints[count:]
        while self._newest is not newest:
            self._newest = self._variables.popitem()[1]._previous

    def scope(self) -> AbstractContextManager[None]:
        """`with solver.scope():` pushes, and pops at the end of the block."""
        return _Scope(self)

    def _limit(self, timeout: float | None) -> float | None:
        return self._timeout if timeout is None else timeout

    def _shown(self, variables: Iterable[Any]) -> list[Var]:
        listed = flattened(variables) if variables else list(self._variables.values())
        for var in listed:
            if not isinstance(var, Var):
                raise TypeError(f"expected a variable, and got {var!r:.60}; add a new variable that equals it")
        return listed

    def check(self, *assumptions: Condition | Iterable[Condition], timeout: float | None = None) -> Model | None:
        """A solution in which the assumptions hold too, or None if there is none."""
        assumed = [condition(part)._native for part in flattened(assumptions)] if assumptions else ()
        model = self._native.check(assumed, self._limit(timeout))
        return model and Model(model, self._newest)

    def entails(self, constraint: Condition, *, timeout: float | None = None) -> bool:
        """Whether it holds in every solution."""
        return self._native.entails(condition(constraint)._native, self._limit(timeout))

    def core(
        self, *assumptions: Condition | Iterable[Condition], timeout: float | None = None
    ) -> list[Condition] | None:
        """Some of the assumptions that allow no solution, and of which none can go; None if there is a solution."""
        listed = flattened(assumptions)
        places = self._native.core([condition(part)._native for part in listed], self._limit(timeout))
        return None if places is None else [listed[place] for place in places]

    def conflict(self, *, timeout: float | None = None) -> list[Constraint] | None:
        """The same among the constraints that have been added."""
        places = self._native.conflict(self._limit(timeout))
        return None if places is None else list(dict.fromkeys(self._constraints[place] for place in places))

    def _best(self, objective: Operand, sign: int, timeout: float | None) -> Optimum | None:
        has_solution, least = self._native.minimize(lowered(operand(objective) * sign), self._limit(timeout))
        if least is None:
            return Optimum(-sign * math.inf, None) if has_solution else None
        return Optimum(sign * least[0], Model(least[1], self._newest))

    def minimize(self, objective: Operand, *, timeout: float | None = None) -> Optimum | None:
        """The least value and a solution with it, or None if there is no solution."""
        return self._best(objective, 1, timeout)

    def maximize(self, objective: Operand, *, timeout: float | None = None) -> Optimum | None:
        """The greatest value and a solution with it, or None if there is no solution."""
        return self._best(objective, -1, timeout)

    def optimize(self, *, timeout: float | None = None) -> Optimum | None:
        """The optimum that the line `maximize` or `minimize` of `from_text` asks for."""
        if self._objective is None:
            raise ValueError("no text has given an objective; call minimize() or maximize() with one")
        objective, scale, is_maximum = self._objective
        best = self._best(objective, -1 if is_maximum else 1, timeout)
        if best is None or not isinstance(best.value, int):
            return best
        return Optimum(Fraction(best.value, scale) if best.value % scale else best.value // scale, best.model)

    def domain(self, var: Var, *, timeout: float | None = None) -> Domain | None:
        """What propagation leaves to a variable, without search; None if it finds that there is no solution."""
        found = self._native.domain(self._shown([var])[0]._native, self._limit(timeout))
        return found and Domain(*found[0], found[1])

    def _solutions(self, in_pieces: bool, is_short: bool, algorithm: str, timeout: float | None) -> list[Solutions]:
        pieces = self._native.solutions(in_pieces, is_short, algorithm, self._limit(timeout))
        return [Solutions(tuple(self._variables), *(Vectors(*table) for table in piece)) for piece in pieces]

    def solutions(self, *, algorithm: str = "auto", timeout: float | None = None) -> Solutions:
        """All solutions of equations, inequalities and congruences. With `!=` or choices, use `pieces`."""
        return self._solutions(False, False, algorithm, timeout)[0]

    def pieces(self, *, timeout: float | None = None) -> list[Solutions]:
        """All solutions of any constraints, as disjoint pieces. A finite set is one piece, all in `minimal`."""
        return self._solutions(True, False, "auto", timeout)

    def count(self, *variables: Var | Iterable[Var], timeout: float | None = None) -> int | float:
        """How many tuples of values these variables take, by default all; `math.inf` if infinitely many."""
        number = self._native.count([var._native for var in self._shown(variables)], self._limit(timeout))
        return math.inf if number is None else number

    def project(self, *variables: Var | Iterable[Var], timeout: float | None = None) -> Constraint:
        """A constraint on these variables alone that says which values they take. Naturals are taken for granted."""
        shown = {var._native: var for var in self._shown(variables)}
        return any_of(
            all_of(projected([(shown[var], a) for var, a in terms], *bounds, *rest) for terms, bounds, *rest in case)  # type: ignore[arg-type]
            for case in self._native.project(list(shown), self._limit(timeout))
        )

    def iterate(self, *variables: Var | Iterable[Var], timeout: float | None = None) -> Iterator[tuple[int, ...]]:
        """The tuples of values that these variables take, by default all, each once and as they are asked for.

        A finite set comes in lexicographic order, and in an infinite one each tuple comes in the end. Later changes to
        the solver do not matter. The limits hold for each tuple.
        """
        return self._native.iterate([var._native for var in self._shown(variables)], self._limit(timeout))

    def label(
        self,
        *variables: Var | Iterable[Var],
        select: Literal["leftmost", "first_fail", "most_constrained", "min", "max"] = "leftmost",
        branch: Literal["step", "enumerate", "bisect"] = "step",
        descending: bool = False,
        minimize: Operand | None = None,
        timeout: float | None = None,
    ) -> Iterator[tuple[int, ...]]:
        """As `iterate` on finite domains, in the order of a search strategy, or by rising value of `minimize`."""
        shown, objective = (
            [var._native for var in self._shown(variables)],
            None if minimize is None else lowered(operand(minimize)),
        )
        return self._native.label(shown, (select, branch, descending), objective, self._limit(timeout))

    def _lines(self, is_latex: bool) -> list[str]:
        def cut(texts: list[str], count: int) -> list[str]:
            return texts + [r"\ldots" if is_latex else "..."] * (count > _MOST_SHOWN)

        lines = []
        for kind, domain in (("nat", r"\mathbb{N}"), ("int", r"\mathbb{Z}"), ("bool", r"\{0, 1\}")):
            names = [var.name for var in self.variables if var._kind == kind]
            listed = ", ".join(
                cut([latex_name(name) if is_latex else name for name in names[:_MOST_SHOWN]], len(names))
            )
            lines += [rf"{listed} \in {domain}" if is_latex else f"{kind} {listed}"] * bool(names)
        constraints = self.constraints
        return lines + cut([Printer(is_latex).show(part) for part in constraints[:_MOST_SHOWN]], len(constraints))

    def __repr__(self) -> str:
        return "\n  ".join(["Solver:", *self._lines(is_latex=False)])

    def _repr_latex_(self) -> str:
        return r"$\begin{array}{l} " + r" \\ ".join(self._lines(is_latex=True)) + r" \end{array}$"
