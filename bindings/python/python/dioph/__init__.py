"""An exact, incremental solver for linear constraints over the naturals and the integers.

Start at `Solver`; for a matrix, at `hilbert_basis`; and for SymPy's equations, at `solve`.
"""

from ._errors import MemoryLimitError, NoBasisError, StaleError, TimeLimitError, UnknownError
from ._functions import (
    all_different,
    all_of,
    any_of,
    automaton,
    bin_packing,
    bit_and,
    bit_or,
    bit_xor,
    cardinality,
    circuit,
    count_ones,
    cumulative,
    disjunctive,
    element,
    exists,
    forall,
    highest_one,
    if_then_else,
    inverse,
    lexicographic,
    lowest_one,
    maximum,
    minimum,
    optional_disjunctive,
    rectangles,
    subcircuit,
    table,
)
from ._matrices import circuits, dot, extreme_rays, graver_basis, hilbert_basis
from ._native import VERSION as __version__
from ._results import Domain, Model, Optimum, Solutions
from ._solver import Solver
from ._sympy import solve
from ._terms import BoolVar, Constraint, Expr, Var
from ._vectors import Vectors
from ._walking import operation, substitute, to_text, variables

__all__ = [
    "BoolVar",
    "Constraint",
    "Domain",
    "Expr",
    "MemoryLimitError",
    "Model",
    "NoBasisError",
    "Optimum",
    "Solutions",
    "Solver",
    "StaleError",
    "TimeLimitError",
    "UnknownError",
    "Var",
    "Vectors",
    "__version__",
    "all_different",
    "all_of",
    "any_of",
    "automaton",
    "bin_packing",
    "bit_and",
    "bit_or",
    "bit_xor",
    "cardinality",
    "circuit",
    "circuits",
    "count_ones",
    "cumulative",
    "disjunctive",
    "dot",
    "element",
    "exists",
    "extreme_rays",
    "forall",
    "graver_basis",
    "highest_one",
    "hilbert_basis",
    "if_then_else",
    "inverse",
    "lexicographic",
    "lowest_one",
    "maximum",
    "minimum",
    "operation",
    "optional_disjunctive",
    "rectangles",
    "solve",
    "subcircuit",
    "substitute",
    "table",
    "to_text",
    "variables",
]
