"""Numbers of points in projections, against isl with barvinok. LattE and Normaliz do not project integer points."""

import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from counting import BARVINOK, CARDINALITY, counted
from measure import DIOPH, Heat

# The number of hidden naturals x0, x1, ..., and constraints that both programs read. The natural y is counted.
Problem = tuple[int, list[str]]


def amount(rng: random.Random, coins: int, digits: int, least: int = 0) -> str:
    sizes = (least + rng.randint(10 ** (digits - 1), 10**digits) for _ in range(coins))
    return "y = " + " + ".join(f"{size}*x{j}" for j, size in enumerate(sizes))


def paid(rng: random.Random, coins: int, digits: int, *others: str) -> Problem:
    return coins, [amount(rng, coins, digits), f"y <= {10 ** (2 * digits + 1)}", *others]


def purse(rng: random.Random, coins: int, digits: int, most: int, least: int = 0) -> Problem:
    return coins, [amount(rng, coins, digits, least), *(f"x{j} <= {most}" for j in range(coins))]


FAMILIES: dict[str, Callable[[random.Random], Problem]] = {
    "3 coins of 2 digits": lambda r: paid(r, 3, 2),
    "3 coins of 4 digits": lambda r: paid(r, 3, 4),
    "3 coins of 12 digits": lambda r: paid(r, 3, 12),
    "3 coins of 36 digits": lambda r: paid(r, 3, 36),
    "4 coins of 12 digits": lambda r: paid(r, 4, 12),
    "5 coins of 9 digits": lambda r: paid(r, 5, 9),
    "6 coins of 9 digits": lambda r: paid(r, 6, 9),
    "10 coins of 6 digits": lambda r: paid(r, 10, 6),
    "3 coins of 4 digits, no two equally often": lambda r: paid(r, 3, 4, "x0 != x1", "x0 != x2", "x1 != x2"),
    "4 coins of 7 digits, 30,000 of each": lambda r: purse(r, 4, 7, 30_000),
    "4 coins just over a million, a million of each": lambda r: purse(r, 4, 2, 10**6, 10**6),
    "5 coins of 7 digits, 30,000 of each": lambda r: purse(r, 5, 7, 30_000),
    "sums of subsets of 40 numbers of 6 digits": lambda r: purse(r, 40, 6, 1),
}


def heats(seed: int, limit: float) -> Iterator[Heat]:
    commands = {
        "dioph": [DIOPH, "count", "p.dio", "--onto", "y"],
        "barvinok": BARVINOK and [BARVINOK, "-c", CARDINALITY],
    }
    for name, family in FAMILIES.items():
        hidden, rows = family(random.Random(f"{name} {seed}"))
        names = [f"x{j}" for j in range(hidden)]
        formula = " and ".join(rows + [f"{x} >= 0" for x in names])
        with tempfile.TemporaryDirectory() as path:
            Path(path, "p.dio").write_text("\n".join(rows))
            Path(path, "p.isl").write_text(f"{{ [y] : exists ({', '.join(names)} : {formula}) }}")
            runs = {
                peer: counted(command, limit, Path(path)) if command else None for peer, command in commands.items()
            }
        yield Heat(name, len(str(runs["dioph"] and runs["dioph"].answer)), runs)
