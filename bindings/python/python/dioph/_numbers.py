"""What counts as an integer."""

import numbers
import operator
from typing import Any


def integer(value: Any) -> int:
    """The exact value of an integer of Python, NumPy, SymPy or Sage, or of a float or a fraction that is one."""
    if hasattr(type(value), "__index__"):
        return int(operator.index(value))
    dtype = getattr(value, "dtype", None)
    if getattr(dtype, "kind", None) == "b" and value.shape == ():
        return int(value)
    if not isinstance(value, numbers.Real):
        raise TypeError(f"expected an integer, and got {type(value).__name__} {value!r:.60}")
    number: Any = value
    if number % 1 != 0:
        raise ValueError(f"{number!r} is not an integer; multiply both sides by the denominator, as in 2*x <= 5")
    if isinstance(value, numbers.Rational):
        return int(value.numerator)
    # Beyond its precision, a float stands for several integers.
    if abs(number) + 1 - abs(number) != 1:
        raise ValueError(f"the float {number!r} may have been rounded; write an int, as in 10**20")
    return int(number)
