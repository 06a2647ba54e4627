"""Tuples and lists of variables or constraints, in which `in` works although `==` makes a constraint."""

import sys
from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeVar, cast

from ._digest import is_same

_T = TypeVar("_T")


class _Searchable:
    __slots__ = ()

    def _places(self, wanted: object) -> list[int]:
        return [place for place, item in enumerate(cast("Sequence[Any]", self)) if is_same(item, wanted)]

    def __contains__(self, wanted: object) -> bool:
        return bool(self._places(wanted))

    def count(self, wanted: Any, /) -> int:
        return len(self._places(wanted))

    def index(self, wanted: Any, start: SupportsIndex = 0, stop: SupportsIndex = sys.maxsize, /) -> int:
        allowed = range(len(cast("Sequence[Any]", self)))[start:stop]
        for place in self._places(wanted):
            if place in allowed:
                return place
        raise ValueError(f"{wanted!r:.60} is not among these")


class Items(_Searchable, tuple[_T, ...]):
    """It is pickled as a plain tuple."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)


class ItemList(_Searchable, list[_T]):
    """It is pickled as a plain list."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (tuple(self),)
