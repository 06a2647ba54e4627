"""SymPy's equations in, and a parametric solution out."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ._assumptions import PREDICATES, as_integer, constraints
from ._errors import NoBasisError
from ._functions import all_of, any_of, if_then_else, maximum, minimum
from ._results import Solutions
from ._solver import Solver
from ._terms import Constraint, Expr, Var, make, operation

# A numerator over a positive denominator.
_Ratio = tuple[Expr | int, int]


class _Translator:
    def __init__(self, sympy: Any, solver: Solver, symbols: list[Any]) -> None:
        self.sympy = sympy
        self.vars: dict[Any, Var] = {}
        for symbol in symbols:
            if not symbol.is_Symbol and not symbol.is_Indexed:
                raise TypeError(f"{symbol} is not a symbol")
            if symbol.is_Indexed and not all(index.is_Integer for index in symbol.indices):
                raise ValueError(f"cannot take {symbol}: an index must be a number")
            integer = as_integer(sympy, symbol)
            var = self.vars[symbol] = solver.nat_var() if integer.is_nonnegative else solver.int_var()
            solver.add(constraints(integer, var))

    def over_one_denominator(self, terms: Iterable[Any]) -> tuple[list[Expr | int], int]:
        ratios = [self.ratio(term) for term in terms]
        scale = math.lcm(*(ratio[1] for ratio in ratios))
        return [top * (scale // bottom) for top, bottom in ratios], scale

    def ratio(self, term: Any) -> _Ratio:
        sympy = self.sympy
        if term in self.vars:
            return self.vars[term], 1
        if term.is_Rational:
            return int(term.p), int(term.q)
        if term.is_Float:
            if term % 1 or abs(term) >= 2**53:
                raise ValueError(f"the float {term} is not exact; write a sympy.Rational or an integer")
            return int(term), 1
        if term.is_Mul:
            tops, bottoms = zip(*map(self.ratio, term.args), strict=True)
            return functools.reduce(operator.mul, tops), math.prod(bottoms)
        if term.is_Pow and term.exp.is_Integer and term.exp > 0:
            top, bottom = self.ratio(term.base)
            return top ** int(term.exp), bottom ** int(term.exp)
        if term.is_Pow and term.base.is_Integer and term.exp.is_nonnegative and self.ratio(term.exp)[1] == 1:
            return operation("**", int(term.base), self.ratio(term.exp)[0]), 1
        if isinstance(term, sympy.Piecewise) and term.args[-1].cond is sympy.true:
            values, scale = self.over_one_denominator(piece.expr for piece in term.args)
            result = values.pop()
            for piece, value in reversed(list(zip(term.args, values, strict=False))):
                result = if_then_else(self.formula(piece.cond), value, result)
            return result, scale
        functions: dict[Any, Callable[[list[Any], int], _Ratio]] = {
            sympy.Add: lambda xs, scale: (sum(xs), scale),
            sympy.Abs: lambda xs, scale: (abs(xs[0]), scale),
            sympy.Min: lambda xs, scale: (minimum(xs), scale),
            sympy.Max: lambda xs, scale: (maximum(xs), scale),
            sympy.Mod: lambda xs, scale: (xs[0] % xs[1], scale),
            sympy.floor: lambda xs, scale: (xs[0] // scale, 1),
            sympy.ceiling: lambda xs, scale: (-(-xs[0] // scale), 1),
        }
        if term.func not in functions:
            raise ValueError(f"cannot take {term}: only polynomials, Mod, Abs, Min, Max, floor, ceiling and Piecewise")
        return functions[term.func](*self.over_one_denominator(term.args))

    def member(self, term: Any, values: Any) -> Constraint:
        sympy = self.sympy
        if isinstance(values, sympy.FiniteSet):
            return any_of(self.formula(sympy.Eq(term, value)) for value in values)
        if isinstance(values, sympy.Interval):
            return self.formula(values.as_relational(term))
        values = {sympy.S.Naturals: sympy.Range(1, sympy.oo), sympy.S.Naturals0: sympy.Range(0, sympy.oo)}.get(
            values, values
        )
        top, bottom = self.ratio(term)
        if values is sympy.S.Integers:
            return make("congruent", top, 0, bottom)
        if not isinstance(values, sympy.Range) or values.free_symbols:
            raise ValueError(f"cannot take the set {values}: only Integers, Naturals, Range, Interval and FiniteSet")
        if values.is_empty:
            return any_of()
        bounds = [(kind, int(end) * bottom) for kind, end in ((">=", values.inf), ("<=", values.sup)) if end.is_finite]
        stride = make("congruent", top, bounds[0][1] if bounds else 0, abs(int(values.step)) * bottom)
        return all_of(stride, (make(kind, top, end) for kind, end in bounds))

    def against_infinity(self, relation: Any) -> Constraint:
        sympy = self.sympy
        ends = [side if side in (sympy.oo, -sympy.oo) else sympy.S.Zero for side in relation.args]
        # The other side must still have a value.
        values = [self.ratio(side)[0] for side, end in zip(relation.args, ends, strict=True) if end == 0]
        return all_of(self.formula(relation.func(*ends)), (make("==", value, value) for value in values))

    def statement(self, item: Any) -> Constraint:
        """Only here does an expression stand for an equation. As a condition, SymPy means that it is true."""
        return make("==", self.ratio(item)[0], 0) if isinstance(item, self.sympy.Expr) else self.formula(item)

    def formula(self, formula: Any) -> Constraint:
        sympy = self.sympy
        if formula is sympy.true or formula is sympy.false:
            return all_of(bool(formula))
        if formula.is_Relational:
            if any(side.is_infinite for side in formula.args):
                return self.against_infinity(formula)
            if isinstance(formula.lhs, sympy.MatrixBase) and formula.rel_op == "==":
                return all_of(map(self.statement, formula.lhs - formula.rhs))
            if (
                formula.rel_op == "=="
                and isinstance(formula.lhs, sympy.Mod)
                and formula.lhs.args[1].is_Integer
                and formula.rhs.is_Integer
            ):
                # A congruence keeps the solutions in one piece.
                (top, modulus, rest), scale = self.over_one_denominator([*formula.lhs.args, formula.rhs])
                if isinstance(modulus, int) and isinstance(rest, int):
                    return make("congruent", top, rest, abs(modulus)) if rest % modulus == rest else any_of()
            return make(formula.rel_op, *self.over_one_denominator(formula.args)[0])
        if isinstance(formula, sympy.Contains):
            return self.member(*formula.args)
        if isinstance(formula, sympy.AppliedPredicate) and formula.function.name in PREDICATES:
            top, bottom = self.ratio(formula.arguments[0])
            if formula.function.name in ("even", "odd", "integer") and bottom != 1:
                return all_of(make("congruent", top, 0, bottom), PREDICATES[formula.function.name](top // bottom))
            return PREDICATES[formula.function.name](top)
        if isinstance(formula, sympy.Expr):
            raise ValueError(f"cannot take {formula} as a condition; compare it, as in Ne({formula}, 0)")
        connectives: dict[Any, Callable[[list[Constraint]], Constraint]] = {
            sympy.And: all_of,
            sympy.Or: any_of,
            sympy.Not: lambda parts: ~parts[0],
            sympy.Xor: lambda parts: functools.reduce(operator.xor, parts),
            sympy.Implies: lambda parts: parts[0].implies(parts[1]),
            sympy.Equivalent: lambda parts: all_of(part.iff(parts[0]) for part in parts[1:]),
            sympy.ITE: lambda parts: parts[0] & parts[1] | ~parts[0] & parts[2],
        }
        if formula.func not in connectives:
            raise ValueError(f"cannot take {formula}: it is no relation, and no combination of relations")
        return connectives[formula.func]([self.formula(part) for part in formula.args])


def _listed(sympy: Any, items: Any) -> list[Any]:
    if isinstance(items, Mapping | sympy.Dict):
        raise TypeError("a dict is no list of equations; write [sympy.Eq(key, value) for key, value in d.items()]")
    if isinstance(items, sympy.IndexedBase) or isinstance(items, sympy.Set) and not isinstance(items, sympy.FiniteSet):
        raise TypeError(f"cannot take {items}: write out its members")
    if isinstance(items, str | bytes | bool):
        raise TypeError(
            f"expected SymPy's objects, and got {items!r:.60}; write sympy.Eq(a, b) for a == b, "
            "and read text with dioph.Solver.from_text"
        )
    if isinstance(items, Iterable | sympy.MatrixBase):
        return [part for item in items for part in _listed(sympy, item)]
    if isinstance(items, Expr | Constraint):
        raise TypeError("solve() takes SymPy's objects; for dioph's own, call solver.solutions()")
    return [sympy.sympify(items, strict=True)]


def _symbols(term: Any) -> Iterator[Any]:
    """An indexed symbol counts as one, without its base."""
    if term.is_Symbol or term.is_Indexed:
        yield term
    else:
        for part in term.args:
            yield from _symbols(part)


def _families(sympy: Any, piece: Solutions, symbols: list[Any]) -> Iterator[dict[Any, Any]]:
    def parameters(letter: str, **assumptions: bool) -> Iterator[Any]:
        taken = {str(symbol) for symbol in symbols}
        names = (f"{letter}_{i}" for i in itertools.count())
        return (sympy.Symbol(name, integer=True, **assumptions) for name in names if name not in taken)

    steps = [
        *zip(piece.basis, parameters("n", nonnegative=True), strict=False),
        *zip(piece.free, parameters("t"), strict=False),
    ]
    moves = [sympy.Add(*(vector[j] * parameter for vector, parameter in steps)) for j in range(len(symbols))]
    for start in piece.minimal:
        yield {symbol: move + value for symbol, move, value in zip(symbols, moves, start, strict=True)}


def solve(equations: Any, symbols: Any = (), *, timeout: float | None = None) -> list[dict[Any, Any]]:
    """All integer solutions of SymPy's equations and relations, under the assumptions on their symbols.

    Each solution is in one of the families that are returned, for natural `n_0, n_1, ...` and integer `t_0, t_1, ...`.
    An expression stands for `Eq(expression, 0)`. Symbols that are not listed are solved for too, and come last.

    >>> import sympy
    >>> a, b = sympy.symbols("a b", nonnegative=True)
    >>> solve([sympy.Eq(3 * a + 5 * b, 22)], [a, b])
    [{a: 4, b: 2}]
    """
    import sympy

    formulas = _listed(sympy, equations)
    others = {symbol for formula in formulas for symbol in _symbols(formula)}
    unknowns = list(dict.fromkeys(_listed(sympy, symbols) + sorted(others, key=sympy.default_sort_key)))
    solver = Solver(timeout=timeout)
    solver.add(map(_Translator(sympy, solver, unknowns).statement, formulas))
    try:
        pieces = solver._solutions(False, True, None, None)
    except NoBasisError:
        pieces = solver._solutions(True, True, None, None)
    return [family for piece in pieces for family in _families(sympy, piece, unknowns)]
