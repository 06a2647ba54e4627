"""Push, add, check and pop from Python, against the package z3-solver. Both packages must be installed.

Run as a script, this plays one case with one package, and prints the seconds and the answers.
"""

import importlib
import random
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from measure import Heat, Run, run

STEPS = 5_000

# Each makes a constraint from three of the variables.
CASES: dict[str, Callable[[random.Random, Any, Any, Any], Any]] = {
    "a bound": lambda r, x, y, z: x <= r.randint(-5, 40),
    "an inequality": lambda r, x, y, z: r.randint(1, 5) * x + r.randint(1, 5) * y - z <= r.randint(-30, 90),
    "an equation": lambda r, x, y, z: r.randint(1, 5) * x + r.randint(1, 5) * y == z + r.randint(0, 60),
    "a choice": lambda r, x, y, z: (x + r.randint(1, 30) <= y) | (y + r.randint(1, 30) <= z),
}


def play(package: str, case: str, seed: int) -> None:
    module, rng = importlib.import_module(package), random.Random(seed)
    solver = module.Solver()
    variables = module.IntVector("x", 10) if package == "z3" else solver.int_vars(10)
    solver.add(*(x >= 0 for x in variables), *(x <= 30 for x in variables), sum(variables) == 100)
    draws, answers = [(rng.sample(variables, 3), random.Random(rng.random())) for _ in range(STEPS)], []
    start = time.perf_counter()
    for chosen, numbers in draws:
        solver.push()
        solver.add(CASES[case](numbers, *chosen))
        answers.append(solver.check())
        solver.pop()
    seconds = time.perf_counter() - start
    print(seconds, "".join("01"[answer == module.sat if package == "z3" else bool(answer)] for answer in answers))


def timed(package: str, case: str, seed: int, limit: float) -> Run:
    result = run([sys.executable, __file__, package, case, str(seed)], limit, Path())
    if result.seconds:
        seconds, result.answer = str(result.answer).split()
        result.seconds = float(seconds)
    return result


def heats(seed: int, limit: float) -> Iterator[Heat]:
    for case in CASES:
        yield Heat(case, STEPS, {package: timed(package, case, seed, limit) for package in ("dioph", "z3")})


if __name__ == "__main__":
    play(sys.argv[1], sys.argv[2], int(sys.argv[3]))
