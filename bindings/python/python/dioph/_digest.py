"""When two expressions or constraints are written the same, for hashing and `in`."""

import hashlib
import itertools
from typing import Any

# Numbers the variables, and whatever else is the same only as itself.
serial = itertools.count().__next__


def _parts(value: Any) -> list[Any]:
    kind, args = value._shape()
    if kind == "line":
        return []
    pending, parts = [atom for atom, _ in args[0]] if kind == "sum" else list(args), []
    while pending:
        if isinstance(part := pending.pop(), tuple):
            pending += part
        elif not isinstance(part, int | str):
            parts.append(part)
    return parts


def _spelled(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({','.join(map(_spelled, value))})"
    return hex(value) if isinstance(value, int) else str(value._digest)


def _text(value: Any) -> str:
    kind, args = value._shape()
    if kind in ("name", "line"):
        return str(serial())
    if kind == "sum":
        return "+".join([*sorted(_spelled(term) for term in args[0] if term[1]), hex(args[1])])
    return f"{kind}{_spelled(args)}"


def digest(value: Any) -> str:
    """128 bits that stand for its shape. Each part keeps its own. Parts nest deeply, so nothing here recurses."""
    pending = [value]
    while pending:
        if hasattr(pending[-1], "_digest"):
            pending.pop()
        elif missing := [part for part in _parts(pending[-1]) if not hasattr(part, "_digest")]:
            pending += missing
        else:
            pending[-1]._digest = hashlib.blake2b(_text(pending[-1]).encode(), digest_size=16).hexdigest()
    return str(value._digest)


def is_same(a: Any, b: Any) -> bool:
    """Whether both are ours and are written the same."""
    return a is b or hasattr(a, "_shape") and hasattr(b, "_shape") and digest(a) == digest(b)
