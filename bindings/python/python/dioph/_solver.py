"""The solver."""

from __future__ import annotations

import itertools
import math
import operator
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, Literal, TypeAlias, cast

from . import _native
from ._budget import budget
from ._collections import ItemList, Items
from ._errors import StaleError, UnknownError
from ._functions import all_of, any_of, flattened
from ._ledger import Ledger, Mark
from ._printing import Printer, latex_name
from ._projection import projected
from ._results import Domain, Model, Optimum, Solutions, Verdict
from ._terms import (
    BoolVar,
    Condition,
    Constraint,
    Expr,
    Operand,
    Var,
    condition,
    lowered,
    make,
    opaque,
    operand,
    variable,
)
from ._vectors import Vectors
from ._walking import to_text

ModeName: TypeAlias = Literal["auto", "contejean-devie"]
_OnImprovement: TypeAlias = Callable[[Optimum], object] | None

# The variables and the constraints that a solver prints.
_MOST_SHOWN = 50
# The library refuses a longer file, so no more is read.
_MOST_BYTES = 1 << 28


def _each_once(constraints: Iterable[Constraint]) -> Iterable[Constraint]:
    """A line of a text stands at the position of each of its parts."""
    return {id(part): part for part in constraints}.values()


def _ratio(value: int, scale: int) -> int | Fraction:
    return Fraction(value, scale) if value % scale else value // scale


def _unpickled(text: str, options: dict[str, Any]) -> Solver:
    """Pickles name this function. The text has its own version."""
    return Solver.from_text(text, **options)


class _Scope:
    __slots__ = ("_depth", "_mark", "_solver")

    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    def __enter__(self) -> None:
        marks = self._solver._ledger.marks
        self._depth = len(marks)
        self._solver.push()
        self._mark = marks[-1]

    def __exit__(self, *exception: object) -> None:
        marks = self._solver._ledger.marks
        if len(marks) > self._depth and marks[self._depth] is self._mark:
            self._solver._backtrack(self._depth)
        elif not self._mark.is_committed:
            raise StaleError("this scope has already been popped; remove the extra pop()")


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

    In the `mode` "contejean-devie", `add` brings the minimal solutions up to date at once, from the prior ones, and
    `check` resumes the saved stack.
    """

    __slots__ = ("_ledger", "_native", "_objectives", "_options")

    def __init__(
        self,
        *,
        timeout: float | None = None,
        steps: int | None = None,
        memory: int | None = None,
        threads: int | None = None,
        mode: ModeName = "auto",
    ) -> None:
        self._native, self._ledger = _native.Solver(budget(steps, memory, threads), timeout, mode), Ledger()
        self._options = {"timeout": timeout, "steps": steps, "memory": memory, "threads": threads, "mode": mode}
        # Each with its scale, which is negative if greater is better.
        self._objectives: list[tuple[Expr, int]] = []

    @staticmethod
    def from_text(
        text: str,
        *,
        timeout: float | None = None,
        steps: int | None = None,
        memory: int | None = None,
        threads: int | None = None,
        mode: ModeName = "auto",
    ) -> Solver:
        """Read the text format, as in `Solver.from_text("3x + 5y = 22")`. `solver["x"]` then gives a variable."""
        new = Solver(timeout=timeout, steps=steps, memory=memory, threads=threads, mode=mode)
        new._read("", text.encode(), False)
        return new

    @staticmethod
    def from_file(
        path: str | os.PathLike[str],
        *,
        all_integer: bool = False,
        timeout: float | None = None,
        steps: int | None = None,
        memory: int | None = None,
        threads: int | None = None,
        mode: ModeName = "auto",
    ) -> Solver:
        """Read an `.lp`, `.mps` or `.opb` file, or else one in the text format, gzipped or not.

        A continuous column is an error, unless `all_integer` takes it as an integer.
        """
        new = Solver(timeout=timeout, steps=steps, memory=memory, threads=threads, mode=mode)
        with open(path, "rb") as file:
            new._read(os.fspath(path), file.read(_MOST_BYTES + 1), all_integer)
        return new

    def _read(self, file_name: str, contents: bytes, all_integer: bool) -> None:
        variables, lines, released, lengths, objectives = self._native.read(file_name, contents, all_integer)
        self._ledger.load(variables, lines, released, lengths)
        self._objectives = [
            (opaque("objective", expr), -scale if is_max else scale) for expr, scale, is_max in objectives
        ]

    def to_text(self) -> str:
        """The variables, the constraints and the open scopes, as `from_text` reads them."""
        return self._native.text()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `to_text()` to a file, which appears whole or not at all. `from_file` reads it."""
        self._native.save(os.fspath(path))

    def _with(self, native: _native.Solver) -> Solver:
        new = object.__new__(Solver)
        new._native, new._ledger = native, self._ledger.copy()
        new._objectives, new._options = self._objectives, self._options
        return new

    def copy(self) -> Solver:
        """A solver that shares what this one has found so far, takes the same variables, and goes its own way."""
        return self._with(self._native.copy())

    def split(self, count: int, *variables: Var | Iterable[Var]) -> list[Solver]:
        """So many copies of about equal work, each with one more constraint on these variables, by default all.

        Each solution is in exactly one. So counts in these variables add up, and the best optimum is that of the whole.
        """
        if operator.index(count) < 1:
            raise ValueError("a solver splits into at least one part")
        parts = list(map(self._with, self._native.split([var._native for var in self._shown(variables)], count)))
        for number, part in enumerate(parts, 1):
            part._ledger.constraints[self._native.constraint_count()] = make("line", f"part {number} of {count}")
        return parts

    def __copy__(self) -> Solver:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Solver:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        goals = "".join(
            f"minimize ({to_text(expr)})/{scale}\n" if scale > 0 else f"maximize ({to_text(expr)})/{-scale}\n"
            for expr, scale in self._objectives
        )
        return _unpickled, (self.to_text().removesuffix("end\n") + goals + "end\n", self._options)

    def _declare(self, kind: str, names: str | int | Iterable[str]) -> tuple[Var, ...]:
        ledger = self._ledger
        if isinstance(names, str):
            names = names.replace(",", " ").split()
        elif not isinstance(names, Iterable):
            self._native.reserve_vars(max(0, operator.index(names)))
            unused = (f"_{i}" for i in itertools.count(ledger.declared) if f"_{i}" not in ledger.by_name)
            names = [next(unused) for _ in range(names)]
        names, seen = list(names), set()
        for name in names:
            if not isinstance(name, str):
                raise TypeError(f"a name is a string, and {name!r:.60} is not")
            if name in ledger.by_name or name in seen:
                raise ValueError(f"the name {name!r} is taken; solver[{name!r}] gives that variable")
            seen.add(name)
        for name in names:
            ledger.declare(variable(kind, name, self._native.var(kind, name)))
        return Items(map(ledger.by_name.__getitem__, names))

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
        return Items(self._ledger.variables())

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """What has been added and not popped, apart from what the solver may reclaim after `release` and `commit`."""
        held = self._ledger.constraints
        return Items(_each_once(held[place] for place in self._native.blamable() if place in held))

    @property
    def statistics(self) -> dict[str, int]:
        """The `steps`, `nodes` and `conflicts` of all queries; how many were answered `from_solutions` that were held;
        the vectors `reused` from earlier solution sets; how often a saved stack was `resumed`; and the `store_bytes`.
        """
        return dict(self._native.statistics())

    def __getitem__(self, name: str) -> Var:
        """The variable of this name."""
        return self._ledger.by_name[name]

    def __contains__(self, item: object) -> bool:
        """Whether it has this name, variable or constraint."""
        if isinstance(item, Var):
            return self._ledger.has(item)
        return item in self._ledger.by_name if isinstance(item, str) else item in self.constraints

    def __iter__(self) -> Iterator[str]:
        """The names of the variables, oldest first."""
        return (var.name for var in self._ledger.variables())

    def add(self, *constraints: Condition | Iterable[Condition]) -> None:
        """Add constraints, or lists of them. After an exception, none is added."""
        if len(constraints) == 1 and type(only := constraints[0]) is Constraint:
            listed, natives = [only], [only._native]
        else:
            listed = [condition(part) for part in flattened(constraints)]
            natives = [part._native for part in listed]
        try:
            self._ledger.constraints.update(enumerate(listed, self._native.constraint_count()))
            self._native.add(natives)
        except BaseException:
            self._ledger.drop_constraints(self._native.constraint_count())
            raise

    def push(self) -> None:
        """Open a scope."""
        marks = self._ledger.marks
        depth = len(marks)
        try:
            self._native.push()
            marks.append(Mark(self._ledger))
        except BaseException:
            del marks[depth:]
            self._native.backtrack(depth)
            raise

    def _newest_scope(self, verb: str) -> int:
        if not self._ledger.marks:
            raise IndexError(f"nothing to {verb}; call push() first, or write `with solver.scope():`")
        return len(self._ledger.marks) - 1

    def pop(self) -> None:
        """Undo the variables, the constraints and the releases of the newest scope."""
        self._backtrack(self._newest_scope("pop"))

    def _backtrack(self, depth: int) -> None:
        try:
            self._native.backtrack(depth)
        finally:
            self._ledger.rewind(depth)

    def commit(self) -> None:
        """Close the newest scope, and keep what was done in it. The end of its `with` block then undoes nothing."""
        self._newest_scope("commit")
        self._ledger.marks.pop().is_committed = True
        self._native.commit()
        self._ledger.sweep_if_due(self._native)

    def release(self, *variables: Var | Iterable[Var]) -> None:
        """Give up variables, so that what only they need is reclaimed. Their constraints still hold, for some values.

        They are stale, and their names are free, until a pop undoes this call.
        """
        listed = self._shown([variables])
        for var in listed:
            if not self._ledger.has(var):
                raise StaleError(
                    f"{var!r:.60} is stale: it was released, its scope has ended, or it is another solver's"
                )
        for var in listed:
            self._ledger.release(var)
        self._native.release([var._native for var in listed])
        self._ledger.sweep_if_due(self._native)

    def scope(self) -> AbstractContextManager[None]:
        """`with solver.scope():` pushes, and pops at the end of the block."""
        return _Scope(self)

    def _shown(self, variables: Iterable[Any]) -> list[Var]:
        listed = flattened(variables) if variables else self._ledger.variables()
        for var in listed:
            if not isinstance(var, Var):
                raise TypeError(f"expected a variable, and got {var!r:.60}; add a new variable that equals it")
        return listed

    def check(self, *assumptions: Condition | Iterable[Condition], timeout: float | None = None) -> Model | None:
        """A solution in which the assumptions hold too, or None if there is none."""
        assumed = [condition(part)._native for part in flattened(assumptions)] if assumptions else ()
        model = self._native.check(assumed, timeout)
        return model and Model(model, self._ledger.chain)

    def entails(self, constraint: Condition, *, timeout: float | None = None) -> bool:
        """Whether it holds in every solution."""
        return self._native.entails(condition(constraint)._native, timeout)

    def core(
        self, *assumptions: Condition | Iterable[Condition], timeout: float | None = None
    ) -> list[Condition] | None:
        """Some of the assumptions that allow no solution, and of which none can go; None if there is a solution."""
        listed = flattened(assumptions)
        places = self._native.core([condition(part)._native for part in listed], timeout)
        return None if places is None else ItemList(listed[place] for place in places)

    def conflict(self, *, timeout: float | None = None) -> list[Constraint] | None:
        """The same among the constraints that have been added."""
        places = self._native.conflict(timeout)
        return None if places is None else ItemList(_each_once(self._ledger.constraints[at] for at in places))

    def _best(
        self, goals: Sequence[tuple[Operand, int]], timeout: float | None, callback: _OnImprovement
    ) -> Optimum | None:
        """Each objective is `abs(scale)` times what the user sees, and is to be greatest if the scale is negative."""
        scale = goals[0][1]

        def optimum(value: int, model: _native.Model) -> Optimum:
            return Optimum(_ratio(value, scale), Model(model, self._ledger.chain))

        signed = [lowered(operand(objective) * (1 if own > 0 else -1)) for objective, own in goals]
        on_better = None if callback is None else lambda value, model: callback(optimum(value, model))
        standing: list[Any] = []
        try:
            has_solution, least = self._native.minimize(signed, timeout, on_better, standing)
        except UnknownError as stop:
            best, bound = standing
            stop.best, stop.bound = best and optimum(*best), None if bound is None else _ratio(bound, scale)
            raise
        if least is None:
            return Optimum(-scale * math.inf, None) if has_solution else None
        return optimum(*least)

    def minimize(
        self, objective: Operand, *later: Operand, timeout: float | None = None, on_improvement: _OnImprovement = None
    ) -> Optimum | None:
        """The least value and a solution with it, or None if there is no solution. `later` objectives break ties.

        `on_improvement` gets each better solution as it is found, and must not use the solver. At a limit, the
        `UnknownError` has the best one and a bound.
        """
        return self._best([(goal, 1) for goal in (objective, *later)], timeout, on_improvement)

    def maximize(
        self, objective: Operand, *later: Operand, timeout: float | None = None, on_improvement: _OnImprovement = None
    ) -> Optimum | None:
        """As `minimize`, for the greatest value."""
        return self._best([(goal, -1) for goal in (objective, *later)], timeout, on_improvement)

    def optimize(self, *, timeout: float | None = None, on_improvement: _OnImprovement = None) -> Optimum | None:
        """The optimum that the objectives of `from_text` or `from_file` ask for."""
        if not self._objectives:
            raise ValueError("no text has given an objective; call minimize() or maximize() with one")
        return self._best(self._objectives, timeout, on_improvement)

    def _question(
        self, assumptions: Iterable[Any], minimize: Operand | None, maximize: Operand | None
    ) -> tuple[list[_native.Formula], list[tuple[_native.Term | int, bool]], list[int]]:
        """The assumptions, the objectives with whether each is maximised, and their denominators."""
        if minimize is not None and maximize is not None:
            raise ValueError("give `minimize` or `maximize`, not both")
        given = [(goal, sign) for goal, sign in ((minimize, 1), (maximize, -1)) if goal is not None]
        goals = given or self._objectives
        assumed = [condition(part)._native for part in flattened(assumptions)]
        return assumed, [(lowered(operand(goal)), own < 0) for goal, own in goals], [abs(own) for _, own in goals]

    def prove(
        self,
        path: str | os.PathLike[str],
        *assumptions: Condition | Iterable[Condition],
        minimize: Operand | None = None,
        maximize: Operand | None = None,
        timeout: float | None = None,
    ) -> Optimum | None:
        """The optimum under the assumptions, or None if there is no solution. A proof of that is written to a file.

        The objectives are by default those of the text that was read. Without any, each solution has the value 0. If
        the file does not show the answer, a `RuntimeWarning` says why. The timeout holds again for the proof.
        """
        assumed, goals, scales = self._question(assumptions, minimize, maximize)
        (has_solution, best), gap = self._native.prove(os.fspath(path), assumed, goals, timeout)
        if gap is not None:
            warnings.warn(f"there is no proof: {gap}", RuntimeWarning, stacklevel=2)
        if best is None:
            return Optimum(math.inf if goals[0][1] else -math.inf, None) if has_solution else None
        return Optimum(_ratio(best[0], scales[0] if scales else 1), Model(best[1], self._ledger.chain))

    def verify(
        self,
        path: str | os.PathLike[str],
        *assumptions: Condition | Iterable[Condition],
        minimize: Operand | None = None,
        maximize: Operand | None = None,
    ) -> Verdict:
        """What a file from `prove` shows of this question, by a checker of its own. Else a `ProofError` is raised."""
        assumed, goals, scales = self._question(assumptions, minimize, maximize)
        values = self._native.verify(os.fspath(path), assumed, goals)
        return Verdict(values is not None, tuple(map(_ratio, values or (), scales)))

    def pareto(self, *objectives: Operand, limit: int | None = None, timeout: float | None = None) -> list[Model]:
        """A solution for each way in which no objective can be made smaller without making another greater.

        The limits on time hold for each. If there may be infinitely many, give a `limit`.
        """
        models = self._native.pareto([lowered(operand(objective)) for objective in objectives], limit, timeout)
        if models is None:
            raise ValueError("some solution can be improved for ever")
        return [Model(model, self._ledger.chain) for model in models]

    def domain(self, var: Var, *, timeout: float | None = None) -> Domain | None:
        """What propagation leaves to a variable, without search; None if it finds that there is no solution."""
        found = self._native.domain(self._shown([var])[0]._native, timeout)
        return found and Domain(*found[0], found[1])

    def _solutions(
        self, in_pieces: bool, is_short: bool, algorithm: str | None, timeout: float | None
    ) -> list[Solutions]:
        pieces = self._native.solutions(in_pieces, is_short, algorithm, timeout)
        return [Solutions(tuple(self), *(Vectors(*table) for table in piece)) for piece in pieces]

    def solutions(self, *, algorithm: str | None = None, timeout: float | None = None) -> Solutions:
        """All solutions of equations, inequalities and congruences. With `!=` or choices, use `pieces`."""
        return self._solutions(False, False, algorithm, timeout)[0]

    def pieces(self, *, timeout: float | None = None) -> list[Solutions]:
        """All solutions of any constraints, as disjoint pieces. A finite set is one piece, all in `minimal`."""
        return self._solutions(True, False, None, timeout)

    def count(self, *variables: Var | Iterable[Var], timeout: float | None = None) -> int | float:
        """How many tuples of values these variables take, by default all; `math.inf` if infinitely many."""
        number = self._native.count([var._native for var in self._shown(variables)], timeout)
        return math.inf if number is None else number

    def project(
        self, *variables: Var | Iterable[Var], around: Model | None = None, timeout: float | None = None
    ) -> Constraint:
        """A constraint on these variables alone that says which values they take. Naturals are taken for granted.

        With `around`, a solution, it is just one conjunction that has that solution's values.
        """
        if around is not None and around._native is None:
            raise ValueError("a model that was pickled belongs to no solver")
        shown = {var._native: var for var in self._shown(variables)}
        return any_of(
            all_of(projected([(shown[var], a) for var, a in terms], *bounds, *rest) for terms, bounds, *rest in case)  # type: ignore[arg-type]
            for case in self._native.project(list(shown), None if around is None else around._native, timeout)
        )

    def iterate(self, *variables: Var | Iterable[Var], timeout: float | None = None) -> Iterator[tuple[int, ...]]:
        """The tuples of values that these variables take, by default all, each once and as they are asked for.

        A finite set comes in lexicographic order, and in an infinite one each tuple comes in the end. Later changes to
        the solver do not matter. The limits hold for each tuple.
        """
        return self._native.iterate([var._native for var in self._shown(variables)], timeout)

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
        return self._native.label(shown, (select, branch, descending), objective, timeout)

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
