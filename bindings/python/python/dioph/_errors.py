"""The package's own exceptions. Other mistakes get a TypeError or a ValueError."""

from fractions import Fraction
from typing import Any


class UnknownError(RuntimeError):
    """A limit was reached, or the constraints are non-linear on an infinite domain. The solver is as it was.

    After an optimisation, `best` is the best solution so far, as an `Optimum`, and no solution is better than `bound`.
    Either may be None.
    """

    best: Any = None
    bound: int | Fraction | None = None


class TimeLimitError(UnknownError, TimeoutError):
    """The timeout has passed."""


class MemoryLimitError(UnknownError, MemoryError):
    """The limit on memory is reached: the solver's, or what the system has for the process."""


class StaleError(ValueError):
    """A variable was made in a scope that has ended, or by another solver, or it was released."""


class NoBasisError(ValueError):
    """With `!=` or choices, the solutions are not minimal solutions plus a basis."""


class ProofError(ValueError):
    """A proof is wrong, is about another problem, shows nothing, or cannot be written to its end."""
