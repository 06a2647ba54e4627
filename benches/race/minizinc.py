"""Problems of the MiniZinc Challenge, scored as the Challenge does."""

import random
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import DIOPH, ROOT, run_once

# The seconds that flattening may take, and below which two times count as equal.
FLATTENING, SHORTEST = 20, 0.1
# A shorter run is mostly reading and encoding, which one thread does.
WORTH_A_THREAD = 0.5


@dataclass
class Result:
    value: int | None
    """The objective of the last solution, or 0 without one."""
    is_proved: bool
    seconds: float
    sign: int
    """1 to minimise, -1 to maximise, 0 to satisfy."""

    def rank(self) -> tuple[bool, bool, int]:
        return self.is_proved, self.value is not None, -self.sign * (self.value or 0)

    def __str__(self) -> str:
        found = "none" if self.value is None else str(self.value) if self.sign else "solved"
        return f"{found} in {self.seconds:.1f}" if self.is_proved else found


def sample(challenge: Path, seed: int, count: int) -> list[list[Path]]:
    """Each is the model of a problem, in its latest year, with a random data file."""
    rng, instances = random.Random(seed), {}
    for folder in sorted(challenge.resolve().glob("20*/*/")):
        models, data = sorted(folder.glob("*.mzn")), sorted([*folder.glob("*.dzn"), *folder.glob("*.json")])
        if len(models) == 1 and data:
            instances[folder.name] = [models[0], rng.choice(data)]
    return sorted(
        rng.sample(list(instances.values()), min(count, len(instances))), key=lambda files: files[0].parts[-2]
    )


def solve(solver: str, files: list[Path], is_fixed: bool, limit: float, threads: int = 1) -> Result | None:
    """None if MiniZinc cannot flatten it in time."""
    flags = ["-s", "-i", "--output-mode", "dzn", "--output-objective", "--solver-time-limit", str(int(1000 * limit))]
    flags += ([] if is_fixed else ["-f"]) + (["-p", str(threads)] if threads > 1 else [])
    command = ["minizinc", "--solver", solver, *flags, *map(str, files)]
    run = run_once(command, limit + FLATTENING, ROOT)
    out = str(run.answer)
    flattening, method = re.search(r"flatTime=(\S+)", out), re.search(r'method="(\w+)"', out)
    if not flattening or not method:
        return None
    sign = {"minimize": 1, "maximize": -1, "satisfy": 0}[method[1]]
    values = re.findall(r"_objective = (-?\d+)", out) or ["0"]
    value = int(values[-1]) if "----------" in out else None
    is_proved = "==========" in out or "=====UNSATISFIABLE" in out or (value is not None and not sign)
    return Result(value, is_proved, max((run.seconds or limit) - float(flattening[1]), SHORTEST), sign)


def points(ours: Result, theirs: Result) -> float:
    """The better answer takes the point. Two proofs share it by time, and other equal answers evenly."""
    if ours.rank() != theirs.rank():
        if any(a.is_proved and a.rank()[1:] < b.rank()[1:] for a, b in [(ours, theirs), (theirs, ours)]):
            raise SystemExit("the answers contradict each other")
        return float(ours.rank() > theirs.rank())
    return theirs.seconds / (ours.seconds + theirs.seconds) if ours.is_proved else 0.5


@contextmanager
def configuration() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([DIOPH, "minizinc", folder], check=True, capture_output=True)
        yield f"{folder}/dioph.msc"


Entrant = Callable[[list[Path]], Result | None]


def race(instances: list[list[Path]], entrants: dict[str, Entrant]) -> list[tuple[Result, Result]]:
    """Prints the table of two entrants, and the first one's share of the points."""
    (first, run_first), (second, run_second) = entrants.items()
    pairs = []
    print(f"| problem | data | {first} | {second} |\n| --- | --- | --- | --- |")
    for files in instances:
        ours = run_first(files)
        theirs = ours and run_second(files)
        if ours and theirs:
            print(f"| {files[0].parts[-2]} | {files[1].stem} | {ours} | {theirs} |", flush=True)
            pairs.append((ours, theirs))
    scores = [points(*pair) for pair in pairs if any(result.is_proved or result.value is not None for result in pair)]
    proofs = [sum(pair[side].is_proved for pair in pairs) for side in (0, 1)]
    share = sum(scores) / max(len(scores), 1)
    print(f"\nproved of {len(pairs)}: {first} {proofs[0]}, {second} {proofs[1]}; {share:.0%} of the points")
    return pairs


def report(instances: list[list[Path]], rival: str, is_fixed: bool, limit: float) -> None:
    run = partial(solve, is_fixed=is_fixed, limit=limit)
    with configuration() as dioph:
        race(instances, {"dioph": partial(run, dioph), "the rival": partial(run, rival)})


def report_threads(instances: list[list[Path]], threads: int, limit: float) -> None:
    """The free search against itself on one thread. A run without a proof counts with the time limit."""
    with configuration() as dioph:
        run = partial(solve, dioph, is_fixed=False, limit=limit)
        pairs = race(instances, {f"{threads} threads": partial(run, threads=threads), "one thread": run})
    times = [(min(a.seconds, limit), min(b.seconds, limit)) for a, b in pairs if a.is_proved or b.is_proved]
    for least in (SHORTEST, WORTH_A_THREAD):
        if ratios := [one / many for many, one in times if max(one, many) >= least]:
            mean = statistics.geometric_mean(ratios)
            print(f"{mean:.2f}x on the {len(ratios)} that either proves, and the slower in {least} s or more")
