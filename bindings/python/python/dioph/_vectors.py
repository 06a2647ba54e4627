"""A table of integers, without a Python object for each."""

from __future__ import annotations

import operator
import struct
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from ._native import decimal

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

# The entries that are printed.
_MOST_SHOWN = 600


def _as_tuple(row: Any) -> Any:
    listed = row.tolist() if hasattr(row, "tolist") else row
    return tuple(listed) if isinstance(listed, list) else listed


class Vectors(Sequence[tuple[int, ...]]):
    """A sequence of tuples of equal length, which equals the list of them.

    `numpy.asarray` gives a read-only view with 64-bit entries, or an array of Python's integers if one does not fit.
    """

    __slots__ = ("_entries", "_length", "_width")

    def __init__(self, length: int, width: int, entries: bytes | list[int]) -> None:
        self._length, self._width, self._entries = length, width, entries

    @property
    def shape(self) -> tuple[int, int]:
        """The number of vectors, and the length of each."""
        return self._length, self._width

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: SupportsIndex) -> tuple[int, ...]: ...

    @overload
    def __getitem__(self, index: slice) -> list[tuple[int, ...]]: ...

    def __getitem__(self, index: SupportsIndex | slice) -> tuple[int, ...] | list[tuple[int, ...]]:
        if isinstance(index, slice):
            return [self[i] for i in range(self._length)[index]]
        # Arithmetic on one of NumPy's integers would wrap.
        index = operator.index(index)
        if not -self._length <= index < self._length:
            raise IndexError(f"there is no vector {index} among {self._length}")
        start = index % self._length * self._width
        if isinstance(self._entries, list):
            return tuple(self._entries[start : start + self._width])
        return struct.unpack_from(f"<{self._width}q", self._entries, 8 * start)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        if isinstance(self._entries, bytes) and self._width:
            return struct.iter_unpack(f"<{self._width}q", self._entries)
        return (self[i] for i in range(self._length))

    def __contains__(self, row: object) -> bool:
        return _as_tuple(row) in iter(self)

    def index(self, row: Any, start: int = 0, stop: int = sys.maxsize) -> int:
        """The position of a vector, which may be a list or an array too."""
        return super().index(_as_tuple(row), start, stop)

    def count(self, row: Any) -> int:
        """How often a vector is there."""
        return super().count(_as_tuple(row))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Vectors | list | tuple):
            return NotImplemented
        rows = map(_as_tuple, other)
        return len(self) == len(other) and all(own == row for own, row in zip(self, rows, strict=True))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Vectors, (self._length, self._width, self._entries)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        import numpy

        if isinstance(self._entries, list):
            return numpy.array(self._entries, dtype=dtype or object).reshape(self.shape)
        view = numpy.frombuffer(self._entries, dtype="<i8").reshape(self.shape)
        array = view.astype(dtype or view.dtype, copy=bool(copy))
        if array.dtype.kind in "iu" and array is not view and not numpy.array_equal(array, view):
            raise OverflowError(f"an entry does not fit {array.dtype}")
        return array

    def _shown(self) -> tuple[Iterable[list[str]], int]:
        """The rows that are printed, and how many more there are."""
        rows = self[: max(1, _MOST_SHOWN // max(1, self._width))]
        return ([decimal(entry) for entry in row] for row in rows), self._length - len(rows)

    def __repr__(self) -> str:
        rows, more = self._shown()
        texts = [f"({', '.join(row)}{',' * (len(row) == 1)})" for row in rows]
        return f"[{', '.join(texts + [f'... {more:,} more'] * (more > 0))}]"

    def _repr_latex_(self) -> str:
        rows, more = self._shown()
        lines = r" \\ ".join([" & ".join(row) for row in rows] + [r"\vdots"] * (more > 0))
        return rf"$\begin{{pmatrix}} {lines} \end{{pmatrix}}$" if self else r"$\emptyset$"
