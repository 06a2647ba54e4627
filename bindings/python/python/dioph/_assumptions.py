"""SymPy's assumptions on a symbol, as constraints on an integer."""

from collections.abc import Callable
from typing import Any

from ._functions import all_of
from ._terms import Constraint, make

PREDICATES: dict[str, Callable[[Any], Constraint]] = {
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


def as_integer(sympy: Any, symbol: Any) -> Any:
    """An integer symbol with the sign and the parity of this one. Any other assumption must follow from those."""
    given = {name: value for name, value in symbol.assumptions0.items() if value is not None}
    facts = {name: value for name, value in given.items() if name.removeprefix("extended_") in PREDICATES}
    refusal = f"the assumptions on {symbol} may only be integer, its sign and its parity"
    try:
        integer = sympy.Dummy(**{**facts, "integer": True})
    except ValueError:
        raise ValueError(f"{refusal}, and no integer has those that it has") from None
    for name, value in given.items():
        if getattr(integer, f"is_{name}", None) is not value:
            raise ValueError(f"{refusal}; it has {name}={value}")
    return integer


def constraints(integer: Any, var: Any) -> list[Constraint]:
    """What the assumptions on a symbol from `as_integer` say. It is natural already if it is not negative."""
    signs = ("zero", "positive", "negative", "nonpositive", "nonnegative", "nonzero")
    sign = next((name for name in signs if getattr(integer, f"is_{name}")), "nonnegative")
    parities = [name for name in ("even", "odd") if getattr(integer, f"is_{name}")]
    return [PREDICATES[name](var) for name in [sign, *parities] if name != "nonnegative"]
