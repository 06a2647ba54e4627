"""The programs of classics.pl, under library(dioph) and compiled with GNU Prolog's own solver. Loading is not timed."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import ROOT, Heat, Run, run

PROGRAMS = Path(__file__).with_name("classics.pl")
OURS = """
:- use_module(library(dioph)).
range(Xs, Low, High) :- Xs ins Low..High.
different(Xs) :- all_different(Xs).
search(Order, Xs) :- labeling([Order], Xs).
milliseconds(Time) :- statistics(cputime, Seconds), Time is 1000*Seconds.
"""
THEIRS = """
:- initialization((argument_value(1, Name), main(Name), halt)).
range(Xs, Low, High) :- fd_domain(Xs, Low, High).
different(Xs) :- fd_all_different(Xs).
search(leftmost, Xs) :- fd_labeling(Xs).
search(ff, Xs) :- fd_labeling(Xs, [variable_method(first_fail)]).
milliseconds(Time) :- cpu_time(Time).
"""


def timed(command: list[str], limit: float) -> Run:
    result = run(command, limit, ROOT)
    if result.seconds:
        milliseconds, count = str(result.answer).split()
        result.seconds, result.answer = float(milliseconds) / 1000, int(count)
    return result


def heats(_seed: int, limit: float) -> Iterator[Heat]:
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs, compiled = (Path(folder, name) for name in ("ours.pl", "theirs.pl", "theirs"))
        ours.write_text(OURS + PROGRAMS.read_text())
        theirs.write_text(THEIRS + PROGRAMS.read_text())
        subprocess.run(["gplc", "--no-top-level", "-o", compiled, theirs], check=True)
        load = f"pack_attach('{ROOT / 'bindings/swipl'}', []), consult('{ours}')"
        for name in re.findall(r"^classic\((\w+),", PROGRAMS.read_text(), re.MULTILINE):
            commands = {
                "dioph": ["swipl", "-q", "-g", f"{load}, main({name})", "-t", "halt"],
                "GNU Prolog": [str(compiled), name],
            }
            runs = {system: timed(command, limit) for system, command in commands.items()}
            count = runs["dioph"].answer
            yield Heat(name, count if isinstance(count, int) else 0, dict(runs))
