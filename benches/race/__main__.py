"""Race dioph against its peers and print the tables of docs/performance.md.

    cargo build --release && make -C bindings/swipl
    python3 benches/race bases --chart docs/race.svg
    python3 benches/race counting
    python3 benches/race projections
    python3 benches/race sessions
    python3 benches/race library --folder QF_LIA
    python3 benches/race minizinc --folder mzn-challenge --rival ortools.msc
    python3 benches/race minizinc --folder mzn-challenge --threads 2
    python3 benches/race integer --folder programs
    python3 benches/race threads --limit 20
    python3 benches/race proofs --folder programs --limit 120
    python3 benches/race prolog
    python3 benches/race loops --limit 300
    python3 benches/race gprolog
    python3 benches/race python

The peers must be installed: 4ti2 and Normaliz; Z3, Yices and cvc5; SWI-Prolog; GNU Prolog; z3-solver; MiniZinc;
HiGHS and ortools.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from pathlib import Path

import bases
import chart
import counting
import gprolog
import integer
import library
import minizinc
import projections
import prolog
import proofs
import python
import sessions
import threads
from measure import Heat

SUITES: dict[str, Callable[[int, float], Iterator[Heat]]] = {
    "bases": bases.heats,
    "sessions": sessions.heats,
    "counting": counting.heats,
    "projections": projections.heats,
    "prolog": prolog.heats,
    "loops": prolog.loops,
    "gprolog": gprolog.heats,
    "python": python.heats,
    "threads": threads.heats,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", choices=[*SUITES, "library", "minizinc", "integer", "proofs"])
    parser.add_argument("--folder", type=Path, default=Path("QF_LIA"), help="the files of other people's benchmarks")
    parser.add_argument("--rival", default="cp-sat", help="minizinc: a solver's name or configuration")
    parser.add_argument("--fixed", action="store_true", help="minizinc: follow each model's own search")
    parser.add_argument("--threads", type=int, help="minizinc: race so many threads against one, and no rival")
    parser.add_argument("--count", type=int, default=30, help="minizinc: the problems to draw")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--chart", type=Path, help="also draw the times as SVG")
    arguments = parser.parse_args()

    if arguments.suite == "library":
        library.report(arguments.folder, arguments.seed, arguments.limit)
        return
    if arguments.suite == "integer":
        integer.report(arguments.folder, arguments.limit)
        return
    if arguments.suite == "proofs":
        proofs.report(arguments.folder, arguments.limit)
        return
    if arguments.suite == "minizinc":
        instances = minizinc.sample(arguments.folder, arguments.seed, arguments.count)
        if arguments.threads:
            minizinc.report_threads(instances, arguments.threads, arguments.limit)
        else:
            minizinc.report(instances, arguments.rival, arguments.fixed, arguments.limit)
        return
    heats: list[Heat] = []
    for heat in SUITES[arguments.suite](arguments.seed, arguments.limit):
        if not heats:
            print(f"| case | size | {' | '.join(heat.runs)} |\n|{' --- |' * (2 + len(heat.runs))}")
        cells = " | ".join(run.cell(arguments.limit) if run else "" for run in heat.runs.values())
        print(f"| {heat.name} | {heat.size:,} | {cells} |", flush=True)
        heat.check_answers()
        heats.append(heat)

    ratios = {heat.name: heat.speed_up(arguments.limit) for heat in heats}
    worst = min(ratios, key=lambda name: ratios[name])
    mean = statistics.geometric_mean(ratios.values())
    print(f"\n{mean:.1f}x the fastest peer by geometric mean; least on {worst}, {ratios[worst]:.1f}x")
    if arguments.chart:
        arguments.chart.write_text(chart.draw(heats, arguments.limit), encoding="utf-8")


if __name__ == "__main__":
    main()
