"""The programs of programs.pl and loops.pl, under library(dioph) and library(clpfd). Loading is not timed."""

import re
from collections.abc import Iterator
from pathlib import Path

from measure import ROOT, Heat, Run, run

PROGRAMS = Path(__file__).with_name("programs.pl")
LOOPS = PROGRAMS.with_name("loops.pl")
LIBRARIES = {
    "dioph": f"pack_attach('{ROOT / 'bindings/swipl'}', []), use_module(library(dioph))",
    "clpfd": "use_module(library(clpfd))",
}


def timed(load: str, name: str, limit: float, source: Path = PROGRAMS) -> Run:
    result = run(["swipl", "-q", "-g", f"{load}, consult('{source}'), main({name})", "-t", "halt"], limit, ROOT)
    if result.seconds:
        seconds, count = str(result.answer).split()
        result.seconds, result.answer = float(seconds), int(count)
    return result


def heats(_seed: int, limit: float) -> Iterator[Heat]:
    for name in re.findall(r"^program\((\w+)\)", PROGRAMS.read_text(), re.MULTILINE):
        runs = {library: timed(load, name, limit) for library, load in LIBRARIES.items()}
        count = runs["dioph"].answer
        yield Heat(name, count if isinstance(count, int) else 0, dict(runs))


def loops(_seed: int, limit: float) -> Iterator[Heat]:
    for name in re.findall(r"^round\((\w+)", LOOPS.read_text(), re.MULTILINE):
        for rounds in (10**5, 10**6, 10**7):
            runs = {library: timed(load, f"{name}-{rounds}", limit, LOOPS) for library, load in LIBRARIES.items()}
            yield Heat(name, rounds, dict(runs))
