"""Random integer programs that take long enough for a second thread to matter, on two threads against one."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

from integer import ours
from measure import Heat


def total(terms: Iterable[tuple[int, int]]) -> str:
    return " ".join(f"{factor:+} x{column}" for column, factor in terms)


@dataclass
class Program:
    """All its columns are 0 or 1."""

    costs: list[int]
    rows: list[str]

    def as_lp(self) -> str:
        columns = " ".join(f"x{column}" for column in range(len(self.costs)))
        return "\n".join(["Minimize", total(enumerate(self.costs)), "Subject To", *self.rows, "Binary", columns, "End"])


def numbers(rng: Random, count: int, low: int, high: int) -> list[int]:
    return [rng.randint(low, high) for _ in range(count)]


def assigned_once(jobs: int, agents: int) -> list[str]:
    return [f"{total((agent * jobs + job, 1) for agent in range(agents))} = 1" for job in range(jobs)]


def knapsack(rng: Random, items: int, limits: int) -> Program:
    weights = [numbers(rng, items, 1, 1000) for _ in range(limits)]
    costs = [-sum(own) // limits - rng.randint(0, 500) for own in zip(*weights, strict=True)]
    return Program(costs, [f"{total(enumerate(row))} <= {sum(row) // 2}" for row in weights])


def agents(rng: Random, jobs: int, count: int) -> Program:
    rows = assigned_once(jobs, count)
    for agent in range(count):
        times = numbers(rng, jobs, 5, 25)
        rows.append(f"{total(enumerate(times, agent * jobs))} <= {4 * sum(times) // (5 * count)}")
    return Program(numbers(rng, jobs * count, 10, 50), rows)


def depots(rng: Random, clients: int, count: int) -> Program:
    rows, demands = assigned_once(clients, count), numbers(rng, clients, 5, 35)
    for depot in range(count):
        opening = (clients * count + depot, -rng.randint(2, 4) * sum(demands) // count)
        rows.append(f"{total([*enumerate(demands, depot * clients), opening])} <= 0")
    return Program(numbers(rng, clients * count, 10, 100) + numbers(rng, count, 300, 700), rows)


def cover(rng: Random, sets: int, elements: int) -> Program:
    rows = [f"{total((column, 1) for column in rng.sample(range(sets), 80))} >= 1" for _ in range(elements)]
    return Program(numbers(rng, sets, 1, 100), rows)


FAMILIES: list[tuple[Callable[[Random, int, int], Program], int, int]] = [
    (knapsack, 100, 5),
    (knapsack, 50, 10),
    (agents, 100, 10),
    (agents, 200, 5),
    (depots, 50, 20),
    (cover, 3000, 300),
]
DRAWS = 5


def heats(seed: int, limit: float) -> Iterator[Heat]:
    rng = Random(seed)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "program.lp")
        for family, width, height in FAMILIES:
            for draw in range(DRAWS):
                program = family(rng, width, height)
                file.write_text(program.as_lp())
                name = f"{family.__name__} {width}x{height}, {draw + 1}"
                yield Heat(name, len(program.costs), {"two": ours(file, 2, limit), "one": ours(file, 1, limit)})
