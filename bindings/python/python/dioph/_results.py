"""What the queries return. All of it can be pickled."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from . import _native
from ._errors import StaleError
from ._ledger import Chain, newest_first
from ._printing import latex_name
from ._terms import Constraint, Expr, Var
from ._vectors import Vectors

# The vectors of each list that a formula shows.
_MOST_SHOWN = 8


class Model(Mapping[str, int]):
    """A solution: a mapping from names to values, which does not change when the solver does.

    `model[...]` also takes a variable, an expression or a constraint; after pickling, only a name or a variable.
    """

    __slots__ = ("_native", "_newest", "_values")

    def __init__(self, native: _native.Model | None, newest: Chain, values: dict[str, int] | None = None) -> None:
        self._native, self._newest, self._values = native, newest, values

    def _value(self, var: Var) -> int | None:
        return self._by_name().get(var.name) if self._native is None else self._native.value(var._native)

    def _by_name(self) -> dict[str, int]:
        if self._values is None:
            found = ((var.name, self._value(var)) for var in reversed([*newest_first(self._newest)]))
            self._values = {name: value for name, value in found if value is not None}
        return self._values

    def __getitem__(self, key: str | Expr | Constraint) -> int:
        if self._native is None or not isinstance(key, Expr | Constraint):
            if not isinstance(key, str | Var):
                raise TypeError("write model[x] or model['x']; only a model that was not pickled evaluates expressions")
            return self._by_name()[key if isinstance(key, str) else key.name]
        value = self._native.value(key._lowered()) if isinstance(key, Expr) else self._native.satisfies(key._native)
        if value is None:
            raise StaleError(f"{key!r:.60} has no value here: it is undefined, or has a variable that the model lacks")
        return value

    def __contains__(self, key: object) -> bool:
        return self._value(key) is not None if isinstance(key, Var) else isinstance(key, str) and key in self._by_name()

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name())

    def __len__(self) -> int:
        return len(self._by_name())

    def __bool__(self) -> bool:
        """True, also without variables, so that `if solver.check():` works."""
        return True

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __copy__(self) -> Model:
        return self

    def __deepcopy__(self, memo: object) -> Model:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (None, None, self._by_name())

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{name!r}: {_native.decimal(value)}" for name, value in self.items()) + "}"

    def _repr_latex_(self) -> str:
        return (
            "$" + r",\; ".join(f"{latex_name(name)} = {_native.decimal(value)}" for name, value in self.items()) + "$"
        )


class Optimum(NamedTuple):
    """The best value of an objective, and a solution that attains it. Without a bound: an infinity, and None."""

    value: int | Fraction | float
    model: Model | None


class Verdict(NamedTuple):
    """What a proof shows: whether there is a solution, and then the best value of each objective."""

    has_solution: bool
    optimum: tuple[int | Fraction, ...]


class Domain(NamedTuple):
    """Bounds, where None is no bound, and the closed ranges between them that are left out."""

    low: int | None
    high: int | None
    holes: list[tuple[int, int]]


@dataclass(frozen=True)
class Solutions:
    """Each solution is one of `minimal`, plus natural multiples of `basis`, plus integer multiples of `free`.

    It is false if there is no solution.
    """

    names: tuple[str, ...]
    """The variable of each position in the vectors."""
    minimal: Vectors
    basis: Vectors
    free: Vectors

    def __bool__(self) -> bool:
        return bool(self.minimal)

    def _repr_latex_(self) -> str:
        def column(entries: Any) -> str:
            return r"\begin{pmatrix} " + r" \\ ".join(entries) + r" \end{pmatrix}"

        def columns(vectors: Vectors) -> list[str]:
            shown = [column(map(_native.decimal, vector)) for vector in vectors[:_MOST_SHOWN]]
            return shown + [r"\cdots"] * (len(vectors) > _MOST_SHOWN)

        if not self:
            return r"$\emptyset$"
        spans = [
            rf" + \mathbb{{{ring}}} {vector}"
            for ring, vectors in (("N", self.basis), ("Z", self.free))
            for vector in columns(vectors)
        ]
        starts = rf"\left\{{ {', '.join(columns(self.minimal))} \right\}}"
        return rf"${column(map(latex_name, self.names))} \in {starts}{''.join(spans)}$"
