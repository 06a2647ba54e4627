"""Integer programs in MPS files, against HiGHS and CP-SAT on one thread."""

import json
import re
import statistics
import sys
from pathlib import Path

from measure import DIOPH, ROOT, Run, run

# Shorter times count as this long.
SHORTEST = 0.05

CP_SAT = """
import sys, time
from ortools.linear_solver.python import model_builder
model, solver = model_builder.Model(), model_builder.Solver("sat")
model.import_from_mps_file(sys.argv[1])
solver.set_solver_specific_parameters("num_workers:1 linearization_level:2")
start = time.perf_counter()
assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
print(round(solver.objective_value), time.perf_counter() - start)
"""


def ours(file: Path, threads: int, limit: float) -> Run:
    result = run([DIOPH, "check", str(file), "--json", "--threads", str(threads)], limit, ROOT)
    result.answer = result.seconds and json.loads(str(result.answer))["objective"]
    return result


def highs(file: Path, limit: float) -> Run:
    options = ROOT / "target/highs.options"
    options.write_text("threads = 1\nmip_rel_gap = 0\nlog_file = /dev/null\n")
    result = run(["highs", "--options_file", str(options), str(file)], limit, ROOT)
    value = re.search(r"Primal bound\s+(\S+)", str(result.answer))
    result.answer = value and round(float(value[1]))
    return result


def cp_sat(file: Path, limit: float) -> Run:
    """Its time leaves out Python's start, and its memory does not."""
    result = run([sys.executable, "-c", CP_SAT, str(file)], limit + 1, ROOT)
    if result.seconds is not None:
        value, seconds = str(result.answer).split()
        result.answer, result.seconds = int(value), float(seconds)
    return result


def speed_up(runs: list[Run], others: list[Run], limit: float) -> float:
    pairs = [(one.seconds or limit, other.seconds or limit) for one, other in zip(runs, others, strict=True)]
    return statistics.geometric_mean(max(other, SHORTEST) / max(one, SHORTEST) for one, other in pairs)


def report(folder: Path, limit: float) -> None:
    print("| program | dioph | on two threads | HiGHS | CP-SAT |\n| --- | --- | --- | --- | --- |")
    table = []
    for file in sorted(folder.resolve().glob("*.mps")):
        runs = [ours(file, 1, limit), ours(file, 2, limit), highs(file, limit), cp_sat(file, limit)]
        print(f"| {file.stem} | {' | '.join(one.cell(limit) for one in runs)} |", flush=True)
        if len({one.answer for one in runs if one.seconds is not None}) > 1:
            raise SystemExit(f"the answers to {file.stem} differ")
        table.append(runs)
    one, two, *peers = map(list, zip(*table, strict=True))
    against = [speed_up(one, peer, limit) for peer in peers]
    memory = max(own.megabytes / peer.megabytes for own, peer in zip(one, peers[0], strict=True))
    print(f"\n{against[0]:.1f}x HiGHS and {against[1]:.1f}x CP-SAT, in at most {memory:.1f} times HiGHS's memory")
    print(f"two threads are {speed_up(two, one, limit):.2f}x one")
