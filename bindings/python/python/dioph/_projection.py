"""A projection as a constraint that reads well."""

from collections.abc import Iterable

from ._terms import Constraint, Expr, Var, make


def _total(terms: Iterable[tuple[Var, int]], constant: int = 0) -> Expr | int:
    return sum((var * factor for var, factor in terms), constant)


def projected(
    terms: list[tuple[Var, int]], low: int | None, high: int | None, is_excluded: bool, modulus: int | None
) -> Constraint:
    """One condition: a sum lies between bounds, or does not, or does modulo a number."""

    def compared(kind: str, value: int) -> Constraint:
        # The negative terms go to the right.
        left = _total(term for term in terms if term[1] > 0)
        return make(kind, left, _total(((var, -factor) for var, factor in terms if factor < 0), value))

    if low is None or high is None:
        return compared("<=", high or 0) if low is None else compared(">=", low)
    if modulus is not None:
        return (
            make("congruent", _total(terms), low, modulus)
            if low == high
            else make("<=", _total(terms, -low) % modulus, high - low)
        )
    if low != high:
        within = make("between", _total(terms), low, high)
        return ~within if is_excluded else within
    for var, sign in reversed([] if is_excluded else terms):
        if abs(sign) == 1:
            return var == _total(((other, -factor * sign) for other, factor in terms if other is not var), low * sign)
    return compared("!=" if is_excluded else "==", low)
