"""The Python objects of a solver's variables and constraints, scope by scope."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TypeAlias

from . import _native
from ._terms import Constraint, Var, line, variable

# The newest variable, the chain before it, and its length. Models share it. It may have released variables.
Chain: TypeAlias = "tuple[Var, Chain, int] | None"


def length(chain: Chain) -> int:
    return chain[2] if chain else 0


def newest_first(chain: Chain, end: Chain = None) -> Iterator[Var]:
    while chain is not end and chain is not None:
        yield chain[0]
        chain = chain[1]


class Mark:
    """How much there was when a scope was opened."""

    __slots__ = ("chain", "constraints", "declared", "is_committed", "released")

    def __init__(self, ledger: Ledger) -> None:
        self.chain, self.declared = ledger.chain, ledger.declared
        self.constraints, self.released, self.is_committed = len(ledger.constraints), len(ledger.released), False


class Ledger:
    __slots__ = ("_swept", "by_name", "chain", "constraints", "declared", "marks", "released")

    def __init__(self) -> None:
        self.by_name: dict[str, Var] = {}
        self.chain: Chain = None
        # The variables so far, released ones included.
        self.declared = 0
        # By their positions in the solver.
        self.constraints: dict[int, Constraint] = {}
        # Those that a pop may bring back.
        self.released: list[Var] = []
        self.marks: list[Mark] = []
        self._swept = 0

    def copy(self) -> Ledger:
        new = Ledger()
        new.by_name, new.chain, new.declared = self.by_name.copy(), self.chain, self.declared
        new.constraints, new.released, new.marks = self.constraints.copy(), self.released[:], self.marks[:]
        return new

    def declare(self, var: Var) -> None:
        self.by_name[var.name], self.chain = var, (var, self.chain, length(self.chain) + 1)
        self.declared += 1

    def load(
        self,
        variables: list[tuple[_native.Term, str, str]],
        lines: list[tuple[str, list[_native.Formula]]],
        released: list[str],
        lengths: list[list[int]],
    ) -> None:
        """Take what a text has. `lengths` are those of the three lists where each of its scopes was opened."""
        ends = [[0, 0, 0], *lengths, [len(variables), len(lines), len(released)]]
        for depth, (start, end) in enumerate(itertools.pairwise(ends)):
            if depth:
                self.marks.append(Mark(self))
            for term, name, kind in variables[start[0] : end[0]]:
                self.declare(variable(kind, name, term))
            for shown, formulas in lines[start[1] : end[1]]:
                whole = line(shown, formulas[0] if len(formulas) == 1 else _native.formula("&", tuple(formulas)))
                first = len(self.constraints)
                self.constraints.update(dict.fromkeys(range(first, first + len(formulas)), whole))
            for name in released[start[2] : end[2]]:
                self.release(self.by_name[name])

    def has(self, var: Var) -> bool:
        return self.by_name.get(var.name) is var

    def variables(self) -> list[Var]:
        """Oldest first."""
        return [var for var in newest_first(self.chain) if self.has(var)][::-1]

    def release(self, var: Var) -> None:
        if self.has(var):
            self.released.append(self.by_name.pop(var.name))

    def drop_constraints(self, first: int) -> None:
        """Those from this position on."""
        while self.constraints and next(reversed(self.constraints)) >= first:
            self.constraints.popitem()

    def rewind(self, depth: int) -> None:
        mark = self.marks[depth]
        del self.marks[depth:]
        while len(self.constraints) > mark.constraints:
            self.constraints.popitem()
        if self.chain is not mark.chain or len(self.released) > mark.released:
            newer = self._newer(mark)
            for var in filter(self.has, newer.values()):
                del self.by_name[var.name]
            self.by_name.update((var.name, var) for var in self.released[mark.released :] if id(var) not in newer)
            del self.released[mark.released :]
        self.chain, self.declared = mark.chain, mark.declared

    def _newer(self, mark: Mark) -> dict[int, Var]:
        return {id(var): var for var in newest_first(self.chain, mark.chain)}

    def sweep_if_due(self, solver: _native.Solver) -> None:
        """Forget what the newest scope has of released variables, once that may be much."""
        mark = self.marks[-1] if self.marks else _START
        size = length(self.chain) + len(self.constraints) - length(mark.chain) - mark.constraints
        if size < 2 * self._swept + 256:
            return
        blamable, newer, chain = set(solver.blamable()), self._newer(mark), mark.chain
        for var in filter(self.has, reversed(newer.values())):
            chain = (var, chain, length(chain) + 1)
        entries = enumerate(self.constraints.items())
        constraints = {at: part for i, (at, part) in entries if i < mark.constraints or at in blamable}
        self.released[mark.released :] = [var for var in self.released[mark.released :] if id(var) not in newer]
        self.chain, self.constraints, self._swept = chain, constraints, length(chain) + len(constraints)


_START = Mark(Ledger())
