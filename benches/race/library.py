"""A sample of each family of SMT-LIB's QF_LIA benchmarks, against Z3 and Yices."""

import random
import statistics
from pathlib import Path

from measure import DIOPH, run_once

PROGRAMS = {"dioph": [DIOPH, "smt"], "Z3": ["z3"], "Yices": ["yices-smt2"]}
FILES_EACH = 20
# Below this, a time is mostly that of starting the program.
TIMED_FROM = 0.1


def times(path: Path, limit: float) -> list[float | None]:
    """Each program's seconds, or None without an answer."""
    runs = [run_once([*program, str(path)], limit, path.parent) for program in PROGRAMS.values()]
    words = [next((word for word in str(run.answer).split() if word in ("sat", "unsat")), None) for run in runs]
    if {"sat", "unsat"} <= set(words):
        raise SystemExit(f"the answers to {path} differ")
    return [run.seconds if word else None for run, word in zip(runs, words, strict=True)]


def line(name: str, rows: list[list[float | None]]) -> str:
    solved = " | ".join(str(sum(row[i] is not None for row in rows)) for i in range(len(PROGRAMS)))
    pairs = [(row[0], min(filter(None, row[1:]), default=None)) for row in rows]
    ratios = [theirs / ours for ours, theirs in pairs if ours and theirs and max(ours, theirs) >= TIMED_FROM]
    speed = f"{statistics.geometric_mean(ratios):.1f}x ({len(ratios)})" if ratios else ""
    return f"| {name} | {len(rows)} | {solved} | {speed} |"


def report(folder: Path, seed: int, limit: float) -> None:
    """`folder` has one folder for each family."""
    print(f"| family | files | {' | '.join(PROGRAMS)} | speed (files timed) |\n|{' --- |' * (3 + len(PROGRAMS))}")
    everything = []
    for family in sorted((path for path in folder.resolve().iterdir() if path.is_dir()), key=lambda p: p.name.lower()):
        files = sorted(family.rglob("*.smt2"))
        rows = [times(path, limit) for path in random.Random(seed).sample(files, min(len(files), FILES_EACH))]
        everything += rows
        print(line(family.name, rows), flush=True)
    print(line("all", everything))
