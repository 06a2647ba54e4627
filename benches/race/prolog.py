"""The programs of programs.pl, under library(dioph) and library(clpfd). Loading is not timed."""

import re
from collections.abc import Iterator
from pathlib import Path

from measure import ROOT, Heat, Run, run

PROGRAMS = Path(__file__).with_name("programs.pl")
LIBRARIES = {
    "dioph": f"pack_attach('{ROOT / 'bindings/swipl'}', []), use_module(library(dioph))",
    "clpfd": "use_module(library(clpfd))",
}


def timed(load: str, name: str, limit: float) -> Run:
    result = run(["swipl", "-q", "-g", f"{load}, consult('{PROGRAMS}'), main({name})", "-t", "halt"], limit, ROOT)
    if result.seconds:
        seconds, count = str(result.answer).split()
        result.seconds, result.answer = float(seconds), int(count)
    return result


def heats(_seed: int, limit: float) -> Iterator[Heat]:
    for name in re.findall(r"^program\((\w+)\)", PROGRAMS.read_text(), re.MULTILINE):
        runs = {library: timed(load, name, limit) for library, load in LIBRARIES.items()}
        count = runs["dioph"].answer
        yield Heat(name, count if isinstance(count, int) else 0, dict(runs))
