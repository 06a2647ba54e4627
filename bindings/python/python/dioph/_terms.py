"""Variables, expressions and constraints, with Python's operators.

Each holds the library's own object, and its shape for printing and pickling. None of them changes once it is made.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, SupportsFloat, SupportsIndex, TypeAlias, TypeVar, cast
from weakref import WeakValueDictionary

from . import _native
from ._digest import digest, is_same
from ._native import Formula, Term
from ._numbers import integer
from ._printing import Printable

if TYPE_CHECKING:
    from typing_extensions import Self

Integer: TypeAlias = SupportsIndex | SupportsFloat
Operand: TypeAlias = "Expr | Constraint | Integer"
Condition: TypeAlias = "Constraint | BoolVar | bool"

_R = TypeVar("_R")

# A longer sum is not copied to add a term, since `sum` would then take quadratic time.
_SHORT = 32

_NO_TRUTH = """\
a constraint has no truth value, so Python would drop a part of this. Write
  x.between(0, 9)       for  0 <= x <= 9
  (x == 1) | (y == 2)   for  x == 1 or y == 2;  likewise & for `and`, and ~ for `not`
  dioph.any_of, all_of, minimum and maximum  for  any, all, min and max;  x.among([1, 2])  for  x in [1, 2]
To test it in a solution, write model[constraint]. To look for a variable, keep them in a set or a dict, since a list
compares them. To compare NumPy's arrays of expressions with numbers or with each other, compare the entries."""


class _Value(Printable):
    __slots__ = ("_digest",)
    # NumPy then leaves `numpy.int64(3) <= x` to us.
    __array_ufunc__ = None

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __hash__(self) -> int:
        return hash(digest(self))

    def __bool__(self) -> bool:
        raise TypeError(_NO_TRUTH)


class Atom:
    """A variable or an operation, as a term of sums."""

    __slots__ = ("_args", "_digest", "_kind", "_native")

    def __init__(self, kind: str, args: tuple[Any, ...], native: Term | None = None) -> None:
        self._kind, self._args = kind, args
        self._native = native or _native.term(kind, () if kind in ("name", "line") else lowered(args))

    def _shape(self) -> tuple[str, tuple[Any, ...]]:
        return self._kind, self._args

    def __reduce__(self) -> tuple[Any, ...]:
        return Atom, ("name" if self._kind == "line" else self._kind, self._args)


def lowered(value: Any) -> Any:
    """The library's objects for an operand, or for nested tuples of them."""
    if isinstance(value, tuple):
        return tuple(map(lowered, value))
    return value if isinstance(value, int) else value._lowered()


def operand(value: Any) -> Expr | int:
    """A constraint counts as 1 where it holds, and else as 0."""
    if type(value) is int or isinstance(value, Expr):
        return value
    return operation("if_then_else", value, 1, 0) if isinstance(value, Constraint) else integer(value)


def _is_array(value: Any) -> bool:
    return hasattr(type(value), "__array_function__") and value.ndim > 0


def _each(array: Any, operator: Callable[[Any], Any]) -> Any:
    """As NumPy does with an array and a number. The entries become Python's own numbers first."""
    import numpy

    return numpy.frompyfunc(operator, 1, 1)(numpy.asarray(array).astype(object))


def _broadcasting(operator: Callable[[Any, Any], _R]) -> Callable[[Any, Operand], _R]:
    """Lets the other operand be an array."""

    def broadcast(self: Any, other: Any) -> Any:
        return _each(other, lambda entry: operator(self, entry)) if _is_array(other) else operator(self, other)

    return broadcast


def condition(value: Any) -> Constraint:
    """A Boolean variable and a truth value are constraints too."""
    if isinstance(value, Constraint):
        return value
    if isinstance(value, BoolVar):
        return value._holds
    if isinstance(value, bool) or type(value).__module__ == "numpy" and type(value).__name__.startswith("bool"):
        return make("&" if value else "|")
    raise TypeError(
        f"expected a constraint, and got {value!r:.60}; compare it, as in x == 0, and put parentheses around "
        "the operands of & and |, as in (x == 1) | (y == 2)"
    )


def operation(kind: str, *args: Any) -> Expr:
    """The value of an operation, as an expression."""
    return _sum({Atom(kind, args): 1}, 0)


def make(kind: str, *args: Any) -> Constraint:
    """A constraint, by the name of its operation."""
    return _constraint(kind, args, _native.formula(kind, () if kind == "line" else lowered(args)))


def line(text: object, native: Formula) -> Constraint:
    """A constraint that prints as a line of the text format: `str(text)`."""
    return _constraint("line", (text,), native)


def _constraint(kind: str, args: tuple[Any, ...], native: Formula) -> Constraint:
    new = object.__new__(Constraint)
    new._kind, new._args, new._native = kind, args, native
    return new


def _sum(terms: dict[Atom, int], constant: int) -> Expr:
    new = object.__new__(_Sum)
    new._terms, new._constant = terms, constant
    return new


def opaque(text: object, native: Term) -> Expr:
    """An expression of which only a text is known."""
    return _sum({Atom("line", (text,), native): 1}, 0)


class _Logic:
    """The operators of what is true or false."""

    __slots__ = ()

    def __and__(self, other: Condition) -> Constraint:
        return make("&", condition(self), condition(other))

    def __rand__(self, other: Condition) -> Constraint:
        return make("&", condition(other), condition(self))

    def __or__(self, other: Condition) -> Constraint:
        return make("|", condition(self), condition(other))

    def __ror__(self, other: Condition) -> Constraint:
        return make("|", condition(other), condition(self))

    def __xor__(self, other: Condition) -> Constraint:
        return ~self.iff(other)

    __rxor__ = __xor__

    def __invert__(self) -> Constraint:
        return make("~", condition(self))

    def implies(self, other: Condition) -> Constraint:
        """If this holds, so does `other`."""
        return make("implies", condition(self), condition(other))

    def iff(self, other: Condition) -> Constraint:
        """Both hold, or neither."""
        return make("iff", condition(self), condition(other))


class Constraint(_Logic, _Value):
    """A comparison, a global constraint, or a combination by `&`, `|`, `^` and `~`. In a sum it counts as 1 or 0."""

    __slots__ = ("_args", "_kind", "_native")
    _args: tuple[Any, ...]
    _kind: str
    _native: Formula

    def __init__(self) -> None:
        raise TypeError("make a constraint by comparing expressions, as in x + y <= 9")

    def _shape(self) -> tuple[str, tuple[Any, ...]]:
        return self._kind, self._args

    def _lowered(self) -> Formula:
        return self._native

    def __reduce__(self) -> tuple[Any, ...]:
        return make, (self._kind, *self._args)

    __hash__ = _Value.__hash__

    def __bool__(self) -> bool:
        """Sets and dicts ask whether a key equals one that is written the same. All else has no answer here."""
        if self._kind in ("==", "iff") and is_same(*self._args):
            return True
        return super().__bool__()

    def __eq__(self, other: Any) -> Constraint:  # type: ignore[override]
        if isinstance(other, Constraint | BoolVar | bool):
            return self.iff(other)
        return NotImplemented if other is None or isinstance(other, str) else (self * 1)._compare("==", other)

    def __ne__(self, other: Any) -> Constraint:  # type: ignore[override]
        return NotImplemented if other is None or isinstance(other, str) else ~self.__eq__(other)

    def __add__(self, other: Operand) -> Expr:
        return self * 1 + other

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Expr:
        return self * 1 - other

    def __rsub__(self, other: Operand) -> Expr:
        return self * -1 + other

    @_broadcasting
    def __mul__(self, other: Operand) -> Expr:
        return operation("if_then_else", self, operand(other), 0)

    __rmul__ = __mul__


class Expr(_Value):
    """An integer expression, made with `+`, `-`, `*`, `//`, `%`, `**` and `abs`. A comparison gives a `Constraint`.

    A comparison is false where one of its divisors is 0, or a power is no integer.
    """

    __slots__ = ("_constant", "_terms")
    _constant: int
    _terms: dict[Atom, int]

    def __init__(self) -> None:
        raise TypeError("get variables from a solver, as in x, y = dioph.Solver().nat_vars('x y')")

    def _shape(self) -> tuple[str, tuple[Any, ...]]:
        return "sum", (self._terms.items(), self._constant)

    def _lowered(self) -> Term:
        return _native.linear(self._terms, self._constant)

    def __reduce__(self) -> tuple[Any, ...]:
        return _sum, (self._terms, self._constant)

    __hash__ = _Value.__hash__

    def __add__(self, other: Operand) -> Expr:
        if not isinstance(other, _PLAIN) and _is_array(other):
            return cast("Expr", _each(other, self.__add__))
        addend = operand(other)
        if type(self) is _LongSum or len(self._terms) > _SHORT:
            return _LongSum(self, addend)
        if isinstance(addend, int):
            return _sum(self._terms, self._constant + addend)
        terms = self._terms.copy()
        for atom, factor in addend._terms.items():
            terms[atom] = terms.get(atom, 0) + factor
        return _sum(terms, self._constant + addend._constant)

    __radd__ = __add__

    @_broadcasting
    def __sub__(self, other: Operand) -> Expr:
        return self + operand(other) * -1

    def __rsub__(self, other: Operand) -> Expr:
        return self * -1 + other

    def __neg__(self) -> Expr:
        return self * -1

    def __pos__(self) -> Expr:
        return self

    def __mul__(self, other: Operand) -> Expr:
        if not isinstance(other, _PLAIN):
            if isinstance(other, Constraint):
                return other * self
            if _is_array(other):
                return cast("Expr", _each(other, self.__mul__))
        times = operand(other)
        if not isinstance(times, int):
            return operation("*", self, times)
        return _sum({atom: factor * times for atom, factor in self._terms.items()}, self._constant * times)

    __rmul__ = __mul__

    @_broadcasting
    def __floordiv__(self, other: Operand) -> Expr:
        return operation("//", self, _divisor(other))

    @_broadcasting
    def __rfloordiv__(self, other: Operand) -> Expr:
        return operation("//", operand(other), self)

    @_broadcasting
    def __mod__(self, other: Operand) -> Expr:
        return operation("%", self, _divisor(other))

    @_broadcasting
    def __rmod__(self, other: Operand) -> Expr:
        return operation("%", operand(other), self)

    @_broadcasting
    def __pow__(self, other: Operand) -> Expr:
        return operation("**", self, operand(other))

    @_broadcasting
    def __rpow__(self, other: Operand) -> Expr:
        return operation("**", operand(other), self)

    def __abs__(self) -> Expr:
        return operation("abs", self)

    def _compare(self, kind: str, other: Any) -> Constraint:
        if not isinstance(other, _PLAIN) and _is_array(other):
            return cast("Constraint", _each(other, lambda entry: self._compare(kind, entry)))
        right = operand(other)
        native = _native.compare(kind, self._lowered(), right if isinstance(right, int) else right._lowered())
        return _constraint(kind, (self, right), native)

    def __eq__(self, other: Any) -> Constraint:  # type: ignore[override]
        return NotImplemented if other is None or isinstance(other, str) else self._compare("==", other)

    def __ne__(self, other: Any) -> Constraint:  # type: ignore[override]
        return NotImplemented if other is None or isinstance(other, str) else self._compare("!=", other)

    def __le__(self, other: Operand) -> Constraint:
        return self._compare("<=", other)

    def __ge__(self, other: Operand) -> Constraint:
        return self._compare(">=", other)

    def __lt__(self, other: Operand) -> Constraint:
        return self._compare("<", other)

    def __gt__(self, other: Operand) -> Constraint:
        return self._compare(">", other)

    def between(self, low: Operand, high: Operand) -> Constraint:
        """`low <= self <= high`."""
        low, high = operand(low), operand(high)
        if isinstance(low, int) and isinstance(high, int):
            return make("between", self, low, high)
        return (self >= low) & (self <= high)

    def among(self, values: Any) -> Constraint:
        """It is one of these integers. A `range` may be of any length."""
        if isinstance(values, range) and values:
            within = self.between(*sorted((values[0], values[-1])))
            return within if abs(values.step) == 1 else within & self.congruent(values[0], abs(values.step))
        return make("table", (self,), tuple((integer(value),) for value in values))

    def congruent(self, other: Operand, modulus: Integer) -> Constraint:
        """It differs from `other` by a multiple of `modulus`."""
        return make("congruent", self, operand(other), integer(modulus))

    if not TYPE_CHECKING:

        def __truediv__(self, other: object) -> NoReturn:
            raise TypeError("/ does not give an integer; write //, or multiply both sides by the divisor")

        def __and__(self, other: object) -> NoReturn:
            raise TypeError("& and | bind tighter than comparisons; write (x == 1) | (y == 2), with parentheses")

        def __index__(self) -> NoReturn:
            raise TypeError("an expression has no value yet; write model[x], or dioph.element(x, items) for items[x]")

        __rtruediv__ = __truediv__
        __rand__ = __or__ = __ror__ = __and__


# The operands of which the commonest operators need to ask nothing more.
_PLAIN = (int, Expr)


def _divisor(value: Operand) -> Expr | int:
    divisor = operand(value)
    if isinstance(divisor, int) and divisor == 0:
        raise ZeroDivisionError("integer division or modulo by zero")
    return divisor


class _Sum(Expr):
    """No base of `Var`, since Python would then turn `2*x <= y` around."""

    __slots__ = ()


class _LongSum(Expr):
    """Adds up its terms when they are first needed."""

    __slots__ = ("_parts",)

    def __init__(self, base: Expr, addend: Expr | int) -> None:
        if not isinstance(addend, int):
            addend = _sum(addend._terms, addend._constant)
        self._parts: tuple[Expr, Expr | int] | None = (base, addend)
        self._constant = base._constant + (addend if isinstance(addend, int) else addend._constant)

    def __getattr__(self, name: str) -> dict[Atom, int]:
        if name != "_terms":
            raise AttributeError(name)
        base: Expr = self
        addends = []
        while isinstance(base, _LongSum) and (parts := base._parts):
            base = parts[0]
            addends += [] if isinstance(parts[1], int) else [parts[1]._terms]
        terms = base._terms.copy()
        for addend in reversed(addends):
            for atom, factor in addend.items():
                terms[atom] = terms.get(atom, 0) + factor
        self._terms, self._parts = terms, None
        return terms


class Var(Expr):
    """A variable of a solver, and of the copies made of it afterwards. It is stale once its scope has ended,
    or it is released.
    """

    __slots__ = ("__weakref__", "_kind", "_name", "_native")
    _kind: str
    _name: str
    _native: Term

    @property
    def name(self) -> str:
        """It is unique within the solver."""
        return self._name

    def _lowered(self) -> Term:
        return self._native

    def __reduce__(self) -> tuple[Any, ...]:
        return variable, (self._kind, self._name)


class BoolVar(_Logic, Var):
    """A variable that is 0 or 1, and also a constraint."""

    __slots__ = ()

    @property
    def _holds(self) -> Constraint:
        return make("holds", self)


# The variables that are still in use, for the terms that come back from the library.
VARIABLES: WeakValueDictionary[Term, Var] = WeakValueDictionary()


def variable(kind: str, name: str, native: Term | None = None) -> Var:
    """Without `native`, it belongs to no solver."""
    new: Var = object.__new__(BoolVar if kind == "bool" else Var)
    atom = Atom("name", (name,), native)
    new._terms, new._constant, new._native = {atom: 1}, 0, atom._native
    new._kind, new._name = kind, name
    VARIABLES[new._native] = new
    return new
