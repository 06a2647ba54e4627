"""One timed run of a program, and one case of a race."""

import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DIOPH = str(ROOT / "target/release/dioph")


@dataclass
class Run:
    seconds: float | None
    """None if the program failed or ran past the limit."""
    megabytes: float
    answer: object

    def cell(self, limit: float) -> str:
        return f"over {limit:g}" if self.seconds is None else f"{self.seconds:.3f} ({self.megabytes:.0f})"


@dataclass
class Heat:
    name: str
    size: int
    runs: dict[str, Run | None]
    """Ours comes first. None stands for a peer that cannot take the case."""

    def finished(self) -> list[Run]:
        return [run for run in self.runs.values() if run and run.seconds is not None]

    def check_answers(self) -> None:
        if any(run.answer != self.finished()[0].answer for run in self.finished()):
            raise SystemExit(f"the answers to {self.name} differ")

    def speed_up(self, limit: float) -> float:
        """A run that did not finish counts as taking the limit."""
        ours, *peers = (run.seconds or limit for run in self.runs.values() if run)
        return min(peers) / ours


def run(command: list[str], limit: float, folder: Path) -> Run:
    """The wall time, the peak resident memory and the output. A short run is the median of three."""
    runs = [run_once(command, limit, folder)]
    if (runs[0].seconds or limit) < 0.5:
        runs += [run_once(command, limit, folder) for _ in range(2)]
    return sorted(runs, key=lambda one: one.seconds or limit)[len(runs) // 2]


def run_once(command: list[str], limit: float, folder: Path) -> Run:
    # GNU time measures the memory, since a child of this process would start with Python's.
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        wrapped = ["time", "-q", "-f", "%M", "-o", report.name, "timeout", "-s", "KILL", str(limit), *command]
        done = subprocess.run(wrapped, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        return Run(seconds if done.returncode == 0 else None, int(report.read()) / 1024, done.stdout)
