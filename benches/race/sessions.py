"""SMT-LIB sessions such as a logic program makes, against Z3, Yices and cvc5."""

import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import DIOPH, Heat, run

PROGRAMS = {
    "dioph": [DIOPH, "smt"],
    "Z3": ["z3"],
    "Yices": ["yices-smt2", "--incremental"],
    "cvc5": ["cvc5", "--incremental"],
}


def numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def row(relation: str, terms: dict[int, int], rhs: int) -> str:
    left = " ".join(f"(* {numeral(a)} x{j})" for j, a in terms.items())
    return f"(assert ({relation} (+ 0 {left}) {numeral(rhs)}))"


def declare(count: int, low: int | None, high: int | None) -> Iterator[str]:
    for j in range(count):
        yield f"(declare-const x{j} Int)"
        yield from (row(sign, {j: 1}, bound) for sign, bound in ((">=", low), ("<=", high)) if bound is not None)


def search(rng: random.Random, steps: int, deepest: int, constraint: Callable[[], str]) -> Iterator[str]:
    """A random walk of pushes and pops, with a check after each new constraint."""
    depth = 0
    for _ in range(steps):
        if depth == deepest or depth > 0 and rng.random() < 0.3:
            levels = rng.randint(1, min(depth, 4))
            depth -= levels
            yield f"(pop {levels})"
        depth += 1
        yield f"(push 1){constraint()}(check-sat)"


def rows(rng: random.Random, count: int, length: int, size: int, relations: list[str]) -> Callable[[], str]:
    def constraint() -> str:
        terms = {j: rng.choice([-1, 1]) * rng.randint(1, size) for j in rng.sample(range(count), length)}
        return row(rng.choice(relations), terms, rng.randint(-2 * size, 4 * size))

    return constraint


def scripts(rng: random.Random) -> Iterator[tuple[str, list[str]]]:
    mixed = ["=", "<=", ">="]
    yield "bounded", [*declare(20, 0, 30), *search(rng, 5000, 12, rows(rng, 20, 3, 4, mixed))]
    yield "naturals", [*declare(12, 0, None), *search(rng, 3000, 8, rows(rng, 12, 3, 5, mixed))]
    yield "integers", [*declare(10, None, None), *search(rng, 3000, 12, rows(rng, 10, 3, 6, mixed))]
    yield "dense equations", [*declare(7, 0, None), *search(rng, 500, 4, rows(rng, 7, 6, 9, ["="]))]
    yield "disequalities", [*declare(8, 0, 6), *search(rng, 5000, 20, rows(rng, 8, 2, 1, ["distinct"] * 4 + mixed))]

    def precedence() -> str:
        return row(">=", dict(zip(rng.sample(range(80), 2), (1, -1), strict=True)), rng.randint(1, 10))

    yield "schedule", [*declare(80, 0, 150), *search(rng, 5000, 100, precedence)]
    links = (f"(push 1){row('=', {j: 1, j + 1: -1}, rng.randint(1, 3))}(check-sat)" for j in range(2000))
    yield "recursion", [*declare(2001, 0, None), *links]
    weights = {j: 100_003 * rng.randint(1, 8) + rng.randint(1, 20) for j in range(6)}
    amounts = (f"(push 1){row('=', weights, rng.randint(10**8, 10**9))}(check-sat)(pop 1)" for _ in range(10))
    yield "hard knapsacks", [*declare(6, 0, None), *amounts]


def heats(seed: int, limit: float) -> Iterator[Heat]:
    for name, commands in scripts(random.Random(seed)):
        with tempfile.TemporaryDirectory() as path:
            script = "\n".join(["(set-logic QF_LIA)", *commands, ""])
            Path(path, "p.smt2").write_text(script)
            runs = {peer: run([*program, "p.smt2"], limit, Path(path)) for peer, program in PROGRAMS.items()}
            yield Heat(name, script.count("(check-sat)"), dict(runs))
