"""SymPy's equations in, and a parametric solution out."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ._errors import NoBasisError
from ._functions import all_of, any_of, if_then_else, maximum, minimum
from ._results import Solutions
from ._solver import Solver
from ._terms import Constraint, Expr, Var, make, operation

# A numerator over a positive denominator.
_Ratio = tuple[Expr | int, int]

_ASSUMPTIONS: dict[str, Callable[[Any], Constraint]] = {
    "positive": lambda x: make(">", x, 0),
    "negative": lambda x: make("<", x, 0),
    "nonnegative": lambda x: make(">=", x, 0),
    "nonpositive": lambda x: make("<=", x, 0),
    "zero": lambda x: make("==", x, 0),
    "nonzero": lambda x: make("!=", x, 0),
    "even": lambda x: make("congruent", x, 0, 2),
    "odd": lambda x: make("congruent", x, 1, 2),
    "integer": lambda x: all_of(),
}


class _Translator:
    def __init__(self, sympy: Any, solver: Solver, symbols: list[Any]) -> None:
        self.sympy = sympy
        self.vars: dict[Any, Var] = {}
        for symbol in symbols:
            if not symbol.is_Symbol and not symbol.is_Indexed:
                raise TypeError(f"{symbol} is not a symbol")
            if symbol.is_integer is False or symbol.is_prime or symbol.is_composite:
                raise ValueError(f"the assumptions on {symbol} may only be integer, its sign and its parity")
            var = self.vars[symbol] = solver.nat_var() if symbol.is_nonnegative else solver.int_var()
            sign = next(
                (name for name in ("zero", "positive", "negative", "nonpositive") if getattr(symbol, f"is_{name}")),
                None,
            )
            # For an integer, each assumption that is false makes another true.
            if sign is None:
                denied = [
                    name
                    for name in ("zero", "positive", "negative", "nonnegative", "nonpositive")
                    if getattr(symbol, f"is_{name}") is False
                ]
                solver.add(
                    ~_ASSUMPTIONS[name](var) for name in denied if name != "negative" or not symbol.is_nonnegative
                )
            else:
                solver.add(_ASSUMPTIONS[sign](var))
            for parity, other in (("even", "odd"), ("odd", "even")):
                if getattr(symbol, f"is_{parity}") or getattr(symbol, f"is_{other}") is False:
                    solver.add(_ASSUMPTIONS[parity](var))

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

    def formula(self, formula: Any) -> Constraint:
        sympy = self.sympy
        if formula is sympy.true or formula is sympy.false:
            return all_of(bool(formula))
        if formula.is_Relational:
            if any(side.is_infinite for side in formula.args):
                finite = (side if side.is_infinite else sympy.S.Zero for side in formula.args)
                return self.formula(formula.func(*finite))
            if isinstance(formula.lhs, sympy.MatrixBase) and formula.rel_op == "==":
                return all_of(map(self.formula, formula.lhs - formula.rhs))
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
        if isinstance(formula, sympy.AppliedPredicate) and formula.function.name in _ASSUMPTIONS:
            top, bottom = self.ratio(formula.arguments[0])
            if formula.function.name in ("even", "odd", "integer") and bottom != 1:
                return all_of(make("congruent", top, 0, bottom), _ASSUMPTIONS[formula.function.name](top // bottom))
            return _ASSUMPTIONS[formula.function.name](top)
        if isinstance(formula, sympy.Expr):
            return make("==", self.ratio(formula)[0], 0)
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
    if isinstance(items, str | bool):
        raise TypeError(
            f"expected SymPy's objects, and got {items!r:.60}; write sympy.Eq(a, b) for a == b, "
            "and read text with dioph.Solver.from_text"
        )
    if isinstance(items, Iterable | sympy.MatrixBase):
        return [part for item in items for part in _listed(sympy, item)]
    if isinstance(items, Expr | Constraint):
        raise TypeError("solve() takes SymPy's objects; for dioph's own, call solver.solutions()")
    return [sympy.sympify(items, strict=True)]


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
    indexed = {entry for formula in formulas for entry in formula.atoms(sympy.Indexed)}
    hidden = dict.fromkeys(indexed, sympy.Dummy())
    with sympy.evaluate(False):
        others = indexed.union(*(formula.xreplace(hidden).free_symbols for formula in formulas)) - {*hidden.values()}
    unknowns = list(dict.fromkeys(_listed(sympy, symbols) + sorted(others, key=sympy.default_sort_key)))
    solver = Solver(timeout=timeout)
    solver.add(map(_Translator(sympy, solver, unknowns).formula, formulas))
    try:
        pieces = solver._solutions(False, True, "auto", None)
    except NoBasisError:
        pieces = solver._solutions(True, True, "auto", None)
    return [family for piece in pieces for family in _families(sympy, piece, unknowns)]
