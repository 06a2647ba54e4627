"""Expressions and constraints as texts, in parts, and with other terms for their variables."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any, overload

from . import _native
from ._collections import Items
from ._native import Formula, Term
from ._terms import VARIABLES, Constraint, Expr, Operand, Var, line, lowered, opaque, operand, variable

_serial = itertools.count(1).__next__


def _variable(native: Term, kind: str) -> Var:
    known = VARIABLES.get(native)
    return variable(kind, f"k{_serial()}", native) if known is None else known


class _Text:
    """A term's text, which is made only if it is asked for. It keeps the term's variables, and so their names."""

    __slots__ = ("_kept", "_native")

    def __init__(self, native: Term | Formula, kept: list[Var]) -> None:
        self._native, self._kept = native, kept

    def __str__(self) -> str:
        return _text(self._native)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def _variables(native: Term | Formula | int) -> list[Var]:
    return [_variable(*entry) for entry in _native.variables(native)]


def _text(native: Term | Formula | int) -> str:
    return _native.to_text(native, [(var._native, var.name) for var in _variables(native)])


def _raised(native: Any, kept: list[Var]) -> Any:
    """The package's object for one of the library's."""
    if isinstance(native, tuple):
        return tuple(_raised(item, kept) for item in native)
    if isinstance(native, Formula):
        return line(_Text(native, kept), native)
    if isinstance(native, Term):
        return _variables(native)[0] if native.is_variable else opaque(_Text(native, kept), native)
    return native


def _lowered(value: Operand) -> Any:
    return lowered(value if isinstance(value, Constraint) else operand(value))


def to_text(value: Operand) -> str:
    """An expression or a constraint in the text format, on one line."""
    return _text(_lowered(value))


def variables(value: Operand) -> tuple[Var, ...]:
    """Those of an expression or a constraint, oldest first, apart from those that a quantifier binds."""
    return Items(_variables(_lowered(value)))


@overload
def substitute(value: Constraint, images: Mapping[Var, Operand]) -> Constraint: ...
@overload
def substitute(value: Expr, images: Mapping[Var, Operand]) -> Expr | int: ...
def substitute(value: Constraint | Expr, images: Mapping[Var, Operand]) -> Any:
    """The same with expressions in place of some variables, all at once. The result prints in the text format."""
    if not all(isinstance(var, Var) for var in images):
        raise TypeError("the keys must be variables")
    pairs = [(var._native, lowered(operand(image))) for var, image in images.items()]
    native = _native.substitute(_lowered(value), pairs)
    return _raised(native, _variables(native))


def operation(value: Operand) -> tuple[str, tuple[Any, ...]] | None:
    """The outermost operation and its arguments, in the library's form; None for a number or a variable.

    >>> import dioph
    >>> x, y = dioph.Solver().int_vars("x y")
    >>> dioph.operation((x <= 2 * y) | (y == 3))
    ('or', (x <= 2*y, y = 3))
    >>> dioph.operation(x <= 2 * y), dioph.operation(x - 2 * y + 1)
    (('<=', (x - 2*y, 0)), ('sum', ((1, -2), (x, y), 1)))
    """
    found = _native.operation(_lowered(value))
    if found is None:
        return None
    name, arguments = found
    bound = list(_raised(arguments[0], [])) if name in ("exists", "forall") else []
    return name, _raised(arguments, bound)
