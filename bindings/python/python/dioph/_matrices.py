"""The bases of a matrix: nested lists, or one of NumPy, SciPy, SymPy or Sage."""

from collections.abc import Iterable
from typing import Any

from . import _native
from ._budget import budget
from ._numbers import integer
from ._terms import Expr
from ._vectors import Vectors


def _entries(matrix: Any) -> tuple[int, list[list[tuple[int, int]]]]:
    """The number of columns, and each row's entries with their columns."""
    shape = getattr(matrix, "shape", None)
    if shape is not None and len(shape) != 2:
        raise ValueError(f"a matrix has two dimensions, and this has the shape {shape}; for one row, write [row]")
    places: Iterable[tuple[int, int, Any]]
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        places = zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data, strict=True)
    elif hasattr(matrix, "todok"):
        places = ((i, j, entry) for (i, j), entry in matrix.todok().items())
    elif hasattr(matrix, "__array_interface__") and matrix.dtype.kind in "biuf":
        import numpy

        array = numpy.asarray(matrix)
        places = zip(*(axis.tolist() for axis in array.nonzero()), array[array.nonzero()], strict=True)
    else:
        rows = list(matrix.tolist() if hasattr(matrix, "tolist") else matrix)
        if not all(isinstance(row, Iterable) for row in rows) or not rows and shape is None:
            raise ValueError("a matrix is a list of one or more rows; for one row, write [[1, 1, -2]]")
        rows = [list(row) for row in rows]
        shape = shape or (len(rows), len(rows[0]))
        for i, row in enumerate(rows):
            if len(row) != shape[1]:
                raise ValueError(f"row {i} has {len(row)} entries, and row 0 has {shape[1]}")
        places = ((i, j, entry) for i, row in enumerate(rows) for j, entry in enumerate(row))
    assert shape is not None
    found: list[list[tuple[int, int]]] = [[] for _ in range(shape[0])]
    for i, j, entry in places:
        try:
            if value := entry if type(entry) is int else integer(entry):
                found[i].append((j, value))
        except (TypeError, ValueError) as error:
            raise type(error)(f"row {i}, column {j}: {error}") from None
    return shape[1], found


def _basis(
    kind: str, matrix: Any, algorithm: str, timeout: float | None, memory: int | None, threads: int | None
) -> Vectors:
    return Vectors(*_native.basis(kind, _entries(matrix), algorithm, budget(None, memory, threads), timeout))


def hilbert_basis(
    matrix: Any,
    *,
    algorithm: str = "auto",
    timeout: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
) -> Vectors:
    """The minimal non-zero natural solutions of `matrix @ x == 0`, sorted. The limits are those of a `Solver`.

    >>> hilbert_basis([[1, 1, -2]])
    [(0, 2, 1), (1, 1, 1), (2, 0, 1)]
    """
    return _basis("hilbert", matrix, algorithm, timeout, memory, threads)


def graver_basis(
    matrix: Any,
    *,
    algorithm: str = "auto",
    timeout: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
) -> Vectors:
    """The non-zero integer solutions that are minimal within their orthant. The first non-zero entry is positive."""
    return _basis("graver", matrix, algorithm, timeout, memory, threads)


def extreme_rays(
    matrix: Any, *, timeout: float | None = None, memory: int | None = None, threads: int | None = None
) -> Vectors:
    """The shortest natural solution of each minimal support. They are often far fewer than the Hilbert basis."""
    return _basis("rays", matrix, "auto", timeout, memory, threads)


def circuits(
    matrix: Any, *, timeout: float | None = None, memory: int | None = None, threads: int | None = None
) -> Vectors:
    """The shortest integer solution of each minimal support. The first non-zero entry is positive."""
    return _basis("circuits", matrix, "auto", timeout, memory, threads)


def dot(matrix: Any, vector: Iterable[Expr]) -> list[Expr]:
    """The product of a matrix and a vector of expressions."""
    (columns, rows), entries = _entries(matrix), list(vector)
    if len(entries) != columns or not entries:
        raise ValueError(f"the vector has {len(entries)} entries, and the matrix has {columns} columns")
    return [
        sum((entries[j] * factor for j, factor in row[1:]), entries[row[0][0]] * row[0][1]) if row else entries[0] * 0
        for row in rows
    ]
