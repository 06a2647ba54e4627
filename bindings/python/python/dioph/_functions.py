"""Operations on several expressions, and the global constraints."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ._numbers import integer
from ._terms import Condition, Constraint, Expr, Integer, Operand, Var, condition, make, operand, operation


def flattened(items: Iterable[Any]) -> list[Any]:
    """The arguments, with those that are lists, arrays or generators spread out."""
    flat = []
    for item in items:
        if hasattr(item, "__iter__") and not isinstance(item, str):
            flat += flattened(item)
        else:
            flat.append(item)
    return flat


def _operands(items: Iterable[Any]) -> tuple[Expr | int, ...]:
    return tuple(map(operand, flattened(items)))


def _rows(rows: Iterable[Iterable[Any]], width: int, what: str) -> list[tuple[Any, ...]]:
    listed = [tuple(row) for row in rows]
    for number, row in enumerate(listed):
        if len(row) != width:
            raise ValueError(f"entry {number} has length {len(row)}, and should be {what}")
    return listed


def all_of(*constraints: Condition | Iterable[Condition]) -> Constraint:
    """All of them hold."""
    parts = [condition(part) for part in flattened(constraints)]
    return parts[0] if len(parts) == 1 else make("&", *parts)


def any_of(*constraints: Condition | Iterable[Condition]) -> Constraint:
    """At least one holds."""
    parts = [condition(part) for part in flattened(constraints)]
    return parts[0] if len(parts) == 1 else make("|", *parts)


def if_then_else(test: Condition, then: Operand, otherwise: Operand) -> Expr:
    """`then` where the test holds, and else `otherwise`."""
    return operation("if_then_else", condition(test), operand(then), operand(otherwise))


def _extreme(kind: str, items: Iterable[Any]) -> Expr:
    operands = _operands(items)
    if not operands:
        raise ValueError(f"{kind}() needs at least one item")
    return operation(kind, *operands)


def minimum(*items: Operand | Iterable[Operand]) -> Expr:
    """The least of them."""
    return _extreme("minimum", items)


def maximum(*items: Operand | Iterable[Operand]) -> Expr:
    """The greatest of them."""
    return _extreme("maximum", items)


def element(index: Operand, items: Iterable[Operand]) -> Expr:
    """`items[index]`. A comparison is false where the index is negative or too large."""
    return operation("element", operand(index), _operands(items))


def bit_and(a: Operand, b: Operand) -> Expr:
    """`a & b`, as on Python's integers."""
    return operation("bit_and", operand(a), operand(b))


def bit_or(a: Operand, b: Operand) -> Expr:
    """`a | b`, as on Python's integers."""
    return operation("bit_or", operand(a), operand(b))


def bit_xor(a: Operand, b: Operand) -> Expr:
    """`a ^ b`, as on Python's integers."""
    return operation("bit_xor", operand(a), operand(b))


def highest_one(number: Operand) -> Expr:
    """The position of the highest bit that is 1, from 0. A comparison is false unless the number is positive."""
    return operation("highest_one", operand(number))


def lowest_one(number: Operand) -> Expr:
    """The position of the lowest bit that is 1. A comparison is false unless the number is positive."""
    return operation("lowest_one", operand(number))


def count_ones(number: Operand) -> Expr:
    """The number of bits that are 1. A comparison is false where the number is negative."""
    return operation("count_ones", operand(number))


def all_different(*items: Operand | Iterable[Operand]) -> Constraint:
    """No two are equal."""
    return make("all_different", _operands(items))


def table(items: Iterable[Operand], rows: Iterable[Iterable[Integer]]) -> Constraint:
    """The items, in order, are one of the rows."""
    operands = _operands(items)
    return make(
        "table", operands, tuple(tuple(map(integer, row)) for row in _rows(rows, len(operands), "as long as the items"))
    )


def cardinality(items: Iterable[Operand], counts: Mapping[int, Operand]) -> Constraint:
    """Each item is one of the keys, and each key is taken as often as its count says."""
    return make("cardinality", _operands(items), tuple((integer(key), operand(count)) for key, count in counts.items()))


def cumulative(tasks: Iterable[tuple[Operand, Operand, Operand]], limit: Operand) -> Constraint:
    """At no time do the running tasks use more than the limit. A task is (start, duration, usage)."""
    return make("cumulative", tuple(map(_operands, _rows(tasks, 3, "(start, duration, usage)"))), operand(limit))


def disjunctive(tasks: Iterable[tuple[Operand, Operand]]) -> Constraint:
    """Of any two tasks, one ends before the other starts. A task is (start, duration)."""
    return make("disjunctive", tuple(map(_operands, _rows(tasks, 2, "(start, duration)"))))


def circuit(successors: Iterable[Operand]) -> Constraint:
    """Going from each node `i` to `successors[i]` makes one tour of all nodes."""
    return make("circuit", _operands(successors))


def subcircuit(successors: Iterable[Operand]) -> Constraint:
    """As `circuit`, but a node that is its own successor is left out."""
    return make("subcircuit", _operands(successors))


def optional_disjunctive(
    starts: Iterable[Operand], durations: Iterable[Operand], presences: Iterable[Operand]
) -> Constraint:
    """As `disjunctive`, among the tasks whose presence is a constraint that holds, or is positive."""
    return make("optional_disjunctive", *map(_operands, (starts, durations, presences)))


def rectangles(
    xs: Iterable[Operand], ys: Iterable[Operand], widths: Iterable[Operand], heights: Iterable[Operand]
) -> Constraint:
    """Of any two rectangles, one ends before the other starts, in one of the two directions."""
    return make("rectangles", *map(_operands, (xs, ys, widths, heights)))


def bin_packing(bins: Iterable[Operand], sizes: Iterable[Integer], loads: Iterable[Operand]) -> Constraint:
    """Item `i` is in `bins[i]`, and `loads[b]` is the sum of the sizes in bin `b`."""
    return make("bin_packing", *map(_operands, (bins, sizes, loads)))


def inverse(forward: Iterable[Operand], backward: Iterable[Operand]) -> Constraint:
    """They are permutations of the positions, and `backward[forward[i]] == i`."""
    return make("inverse", _operands(forward), _operands(backward))


def lexicographic(first: Iterable[Operand], second: Iterable[Operand]) -> Constraint:
    """`first <= second`, as Python compares lists."""
    return make("lexicographic", _operands(first), _operands(second))


def automaton(
    word: Iterable[Operand],
    start: Hashable,
    transitions: Iterable[tuple[Hashable, Integer, Hashable]],
    accepting: Iterable[Hashable],
) -> Constraint:
    """A finite automaton accepts the word. A transition is (state, value, next state)."""
    numbers: dict[Hashable, int] = {start: 0}

    def number(state: Hashable) -> int:
        return numbers.setdefault(state, len(numbers))

    steps = tuple(
        (number(a), integer(value), number(b)) for a, value, b in _rows(transitions, 3, "(state, value, state)")
    )
    return make("automaton", _operands(word), 0, steps, tuple(map(number, accepting)))


def _quantified(kind: str, bound: Var | Iterable[Var], body: Condition) -> Constraint:
    listed = flattened([bound])
    if not all(isinstance(var, Var) for var in listed):
        raise TypeError(f"{kind}() takes variables, and then a constraint")
    return make(kind, tuple(listed), condition(body))


def exists(variables: Var | Iterable[Var], constraint: Condition) -> Constraint:
    """Some values of the variables satisfy it. Each ranges over its whole kind, whatever holds of it outside."""
    return _quantified("exists", variables, constraint)


def forall(variables: Var | Iterable[Var], constraint: Condition) -> Constraint:
    """All values of the variables satisfy it. They are taken as by `exists`."""
    return _quantified("forall", variables, constraint)


def penalty(wishes: Iterable[tuple[Condition, Integer]]) -> Operand:
    """The total weight of the soft constraints that do not hold. To meet them as well as possible, minimise it."""
    return sum(if_then_else(wish, 0, integer(weight)) for wish, weight in _rows(wishes, 2, "(constraint, weight)"))
