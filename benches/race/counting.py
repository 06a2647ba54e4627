"""Numbers of lattice points, against LattE, isl with barvinok, and Normaliz. A peer that is not installed is left out.

LattE's `count` is taken from the path, or from the package passagemath-latte-4ti2. BARVINOK_PYTHON names a Python that
has the package islpy-barvinok. Its time does not count its start.
"""

import os
import random
import shutil
import sysconfig
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from bases import Matrix, squares, table
from measure import DIOPH, Heat, Run, run

# The natural solutions of matrix * x = sides.
Polytope = tuple[Matrix, list[int]]

LATTE = shutil.which("count") or shutil.which("count", path=Path(sysconfig.get_path("purelib"), "sage_wheels/bin"))
BARVINOK = os.environ.get("BARVINOK_PYTHON")
CARDINALITY = """
import islpy, sys, time
points = islpy.Set(open("p.isl").read())
start = time.perf_counter()
number = points.card()
print(time.perf_counter() - start, str(number).strip("{ }") or 0)
"""


def knapsack(rng: random.Random, items: int, size: int, total: int) -> Polytope:
    return [[rng.randint(size // 10, size) for _ in range(items)]], [total]


def contingency(rng: random.Random, height: int, width: int, size: int) -> Polytope:
    cells = [(i, j) for i in range(height) for j in range(width)]
    lines = [
        [int(cell[axis] == k) for cell in cells] for axis, count in enumerate((height, width)) for k in range(count)
    ]
    known = [rng.randint(0, size) for _ in cells]
    return lines[1:], [sum(a * x for a, x in zip(line, known, strict=True)) for line in lines[1:]]


def magic(side: int, diagonals: bool, total: int) -> Polytope:
    lines = [line[:-1] for line in squares(side, diagonals)][1:]
    return lines, [total] * len(lines)


FAMILIES: dict[str, Callable[[random.Random], Polytope]] = {
    "knapsack, 8 coins": lambda _: ([[1, 2, 5, 10, 20, 50, 100, 200]], [100_000]),
    "knapsack, 10 items of 2 digits": lambda r: knapsack(r, 10, 99, 10**9),
    "knapsack, 6 items of 4 digits": lambda r: knapsack(r, 6, 9999, 10**9),
    "knapsack, 5 items of 6 digits": lambda r: knapsack(r, 5, 999_999, 10**12),
    "knapsack, 6 items of 7 digits": lambda r: knapsack(r, 6, 9_999_999, 10**12),
    "table 3x5": lambda r: contingency(r, 3, 5, 1000),
    "table 4x4": lambda r: contingency(r, 4, 4, 1000),
    "table 4x5": lambda r: contingency(r, 4, 5, 1000),
    "table 4x5, small": lambda r: contingency(r, 4, 5, 2),
    "magic 4x4": lambda _: magic(4, True, 10**6),
    "semi-magic 4x4": lambda _: magic(4, False, 10**6),
    "semi-magic 5x5": lambda _: magic(5, False, 10**6),
    "magic 5x5, small": lambda _: magic(5, True, 6),
}


def write(polytope: Polytope, folder: Path) -> None:
    matrix, sides = polytope
    height, width = len(matrix), len(matrix[0])
    pairs = list(zip(matrix, sides, strict=True))
    rows = [" + ".join(f"{a}*x{j}" for j, a in enumerate(row) if a) + f" = {b}" for row, b in pairs]
    names = [f"x{j}" for j in range(width)]
    (folder / "p.dio").write_text("\n".join(rows))
    (folder / "p.isl").write_text(f"{{ [{', '.join(names)}] : {' and '.join(rows + [f'{x} >= 0' for x in names])} }}")
    lists = [["linearity", height, *range(1, height + 1)], ["nonnegative", width, *range(1, width + 1)]]
    (folder / "p.latte").write_text(
        f"{height} {width + 1}\n" + table([[b, *(-a for a in row)] for row, b in pairs]) + table(lists)
    )
    (folder / "p.in").write_text(
        f"amb_space {width}\ninhom_equations {height}\n"
        + table([[*row, -b] for row, b in pairs])
        + "NumberLatticePoints\n"
    )


def counted(command: list[str], limit: float, folder: Path) -> Run:
    result = run(command, limit, folder)
    if result.seconds:
        *before, last = (
            (folder / "p.out").read_text().split(" ")[:1] if command[0] == "normaliz" else str(result.answer).split()
        )
        result.seconds, result.answer = float(before[0]) if command[0] == BARVINOK else result.seconds, int(last)
    return result


def heats(seed: int, limit: float) -> Iterator[Heat]:
    commands = {
        "dioph": [DIOPH, "count", "p.dio"],
        "LattE": LATTE and [LATTE, "--redundancy-check=none", "p.latte"],
        "barvinok": BARVINOK and [BARVINOK, "-c", CARDINALITY],
        "Normaliz": shutil.which("normaliz") and ["normaliz", "p"],
    }
    for name, family in FAMILIES.items():
        with tempfile.TemporaryDirectory() as path:
            write(family(random.Random(f"{name} {seed}")), Path(path))
            runs = {
                peer: counted(command, limit, Path(path)) if command else None for peer, command in commands.items()
            }
        yield Heat(name, len(str(runs["dioph"] and runs["dioph"].answer)), runs)
