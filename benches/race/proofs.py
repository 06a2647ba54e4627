"""What a proof costs, for each file of a folder that has no solution or has an optimum."""

import statistics
import tempfile
from pathlib import Path

from measure import DIOPH, ROOT, run

COMMANDS = {".smt2": ["smt"], ".fzn": ["fzn", "-f"]}
# Below this, a time is mostly that of starting the program.
TIMED_FROM = 0.1


def report(folder: Path, limit: float) -> None:
    """Quick files are counted, and not listed."""
    print("| file | solving | with a proof | verifying | megabytes |\n| --- | --- | --- | --- | --- |")
    solved, costs, sizes = 0, [], []
    with tempfile.NamedTemporaryFile() as proof:
        for file in sorted(path for path in folder.resolve().rglob("*") if path.is_file()):
            command = [DIOPH, *COMMANDS.get(file.suffix, ["check"]), str(file)]
            plain = run(command, limit, ROOT)
            if plain.seconds is None:
                continue
            solved += 1
            proving = run([*command, "--proof", proof.name], limit, ROOT)
            checking = proving.seconds and run([DIOPH, "verify", str(file), proof.name], limit, ROOT)
            if not (proving.seconds and checking and checking.seconds and "verified" in str(checking.answer)):
                print(f"| {file.stem} | {plain.cell(limit)} | none | | |", flush=True)
                continue
            sizes.append(Path(proof.name).stat().st_size / 1e6)
            if proving.seconds + checking.seconds >= TIMED_FROM:
                costs.append((proving.seconds + checking.seconds) / plain.seconds)
                cells = " | ".join(one.cell(limit) for one in (plain, proving, checking))
                print(f"| {file.stem} | {cells} | {sizes[-1]:.2f} |", flush=True)
    print(f"\n{len(sizes)} of {solved} verified")
    if costs:
        print(f"proving and verifying take {statistics.geometric_mean(costs):.1f} times the plain solve")
        print(f"the median proof has {statistics.median(sizes):.3f} MB, and the largest {max(sizes):.0f}")
