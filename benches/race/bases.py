"""Hilbert bases, inhomogeneous systems, Graver bases, rays and circuits, against 4ti2 and Normaliz."""

import itertools
import random
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from measure import DIOPH, Heat, Run, run

Matrix = list[list[int]]
ENDINGS = {"hilbert": ["hil"], "zsolve": ["zinhom", "zhom"], "graver": ["gra"], "rays": ["ray"], "circuits": ["cir"]}
UP_TO_SIGN = ("graver", "circuits")
WORTH_A_RACE = range(500, 60_000)
ANY_SIZE = range(1, 60_000)


@dataclass
class Project:
    command: str
    matrix: Matrix
    rhs: list[int] | None = None
    relation: str = "="
    sign: int = 1
    """1 for natural variables, 0 for free ones."""
    sizes: range = WORTH_A_RACE


def dense(rng: random.Random, rows: int, columns: int, size: int) -> Matrix:
    return [[rng.choice([-1, 1]) * rng.randint(1, size) for _ in range(columns)] for _ in range(rows)]


def petri_net(rng: random.Random, places: int, transitions: int) -> Matrix:
    matrix = [[0] * transitions for _ in range(places)]
    for transition in range(transitions):
        arcs = [-1] * rng.choice([1, 1, 2]) + [1] * rng.choice([1, 1, 2])
        for place, arc in zip(rng.sample(range(places), len(arcs)), arcs, strict=True):
            matrix[place][transition] = arc
    return matrix


def squares(side: int, diagonals: bool) -> Matrix:
    cells = [(i, j) for i in range(side) for j in range(side)]
    lines = [[cell[axis] == k for cell in cells] for axis in range(2) for k in range(side)]
    if diagonals:
        lines += [[i == j for i, j in cells], [i + j == side - 1 for i, j in cells]]
    return [[*map(int, line), -1] for line in lines]


def ring_net(processes: int, states: int) -> Matrix:
    """The place invariants of processes in a ring, each of which takes a resource from both sides."""
    matrix = [[0] * (processes * (states + 1)) for _ in range(processes * states)]
    for process, state in itertools.product(range(processes), range(states)):
        row, first = matrix[process * states + state], process * states
        row[first + state], row[first + (state + 1) % states] = -1, 1
        left, right = (processes * states + (process + side) % processes for side in range(2))
        for resource, taken in ((left, 0), (right, 1)):
            row[resource] = (state == states - 1) - (state == taken)
    return matrix


def cross_polytope(dimension: int) -> Project:
    facets = [[*signs, 1] for signs in itertools.product((-1, 1), repeat=dimension)]
    return Project("hilbert", facets, relation=">", sign=0, sizes=ANY_SIZE)


def hull(rng: random.Random, count: int, dimension: int) -> Project:
    """The cone of small random rays, given by its facets. Normaliz finds those."""
    rays = [[1, *(rng.randint(-2, 2) for _ in range(dimension - 1))] for _ in range(count)]
    with tempfile.TemporaryDirectory() as path:
        Path(path, "p.in").write_text(f"amb_space {dimension}\ncone {count}\n{table(rays)}")
        run(["normaliz", "-s", "--cst", "p"], 60, Path(path))
        facets = sorted(read(Path(path, "p.cst")))
    return Project("hilbert", [list(facet) for facet in facets], relation=">", sign=0, sizes=ANY_SIZE)


def sides(rng: random.Random, count: int) -> list[int]:
    return [rng.randint(5, 35) for _ in range(count)]


FAMILIES: dict[str, Callable[[random.Random], Project]] = {
    "one equation, 12 unknowns": lambda r: Project("hilbert", dense(r, 1, 12, 36)),
    "one equation, 4 digits": lambda r: Project("hilbert", dense(r, 1, 5, 5000)),
    "partitions of 11": lambda _: Project("hilbert", [[*range(1, 12), *range(-11, 0)]]),
    "dense 2x8": lambda r: Project("hilbert", dense(r, 2, 8, 25)),
    "dense 2x12": lambda r: Project("hilbert", dense(r, 2, 12, 8)),
    "dense 3x12": lambda r: Project("hilbert", dense(r, 3, 12, 4)),
    "dense 4x9": lambda r: Project("hilbert", dense(r, 4, 9, 9)),
    "dense 3x6, 3 digits": lambda r: Project("hilbert", dense(r, 3, 6, 900)),
    "inequalities 5x6": lambda r: Project("hilbert", dense(r, 5, 6, 6), relation=">"),
    "Petri net 20x42": lambda r: Project("hilbert", petri_net(r, 20, 42)),
    "magic 5x5": lambda _: Project("hilbert", squares(5, diagonals=True)),
    "semi-magic 7x7": lambda _: Project("hilbert", squares(7, diagonals=False)),
    "inhomogeneous 3x9": lambda r: Project("zsolve", dense(r, 3, 9, 7), sides(r, 3)),
    "inhomogeneous inequalities 3x6": lambda r: Project("zsolve", dense(r, 3, 6, 14), sides(r, 3), "<"),
    "knapsack, 8 items": lambda r: Project("zsolve", [r.sample(range(25, 70), 8)], [800]),
    "cross-polytope, dimension 11": lambda _: cross_polytope(11),
    "facets of 16 rays, dimension 7": lambda r: hull(r, 16, 7),
    "sparse net, 1,500 places": lambda _: Project("hilbert", ring_net(250, 5), sizes=ANY_SIZE),
    "rays of that net": lambda _: Project("rays", ring_net(250, 5), sizes=ANY_SIZE),
    "rays of a Petri net 16x44": lambda r: Project("rays", petri_net(r, 16, 44), sizes=range(10_000, 200_000)),
    "circuits of a Petri net 15x25": lambda r: Project("circuits", petri_net(r, 15, 25), sizes=range(10_000, 200_000)),
    "Graver 2x7": lambda r: Project("graver", dense(r, 2, 7, 10)),
    "Graver, partitions of 13": lambda _: Project("graver", [list(range(1, 14))]),
}


def table(rows: Sequence[Sequence[object]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def write(project: Project, folder: Path) -> None:
    height, width = len(project.matrix), len(project.matrix[0])
    files: dict[str, Sequence[Sequence[object]]] = {"mat": project.matrix}
    if project.command not in UP_TO_SIGN:
        files |= {"rel": [[project.relation] * height], "sign": [[project.sign] * width]}
    if project.rhs:
        files["rhs"] = [project.rhs]
    for ending, rows in files.items():
        (folder / f"p.{ending}").write_text(f"{len(rows)} {len(rows[0])}\n{table(rows)}")

    sign = -1 if project.relation == "<" else 1
    constants = [[-b] for b in project.rhs] if project.rhs else [[] for _ in range(height)]
    forms = [[sign * a for a in row + constant] for row, constant in zip(project.matrix, constants, strict=True)]
    kind = ("inhom_" if project.rhs else "") + ("equations" if project.relation == "=" else "inequalities")
    signs = "nonnegative\n" if project.sign else ""
    (folder / "p.in").write_text(f"amb_space {width}\n{kind} {height}\n{table(forms)}{signs}")


def read(file: Path) -> set[tuple[int, ...]]:
    height, width, *cells = map(int, itertools.takewhile(lambda word: not word.isalpha(), file.read_text().split()))
    return {tuple(cells[i * width : (i + 1) * width]) for i in range(height)}


def with_4ti2_files(program: list[str], project: Project, limit: float, folder: Path) -> Run:
    result = run([*program, "-q", "p"], limit, folder)
    if result.seconds:
        answer = [read(folder / f"p.{ending}") for ending in ENDINGS[project.command]]
        up_to_sign = [{max(row, tuple(-x for x in row)) for row in answer[0]}]
        result.answer = up_to_sign if project.command in UP_TO_SIGN else answer
    return result


def with_normaliz(mode: list[str], project: Project, limit: float, folder: Path) -> Run | None:
    if project.command not in ("hilbert", "zsolve"):
        return None
    result = run(["normaliz", *mode, "--gen", "p"], limit, folder)
    if result.seconds:
        rows = read(folder / "p.gen")
        result.answer = [{row[:-1] for row in rows if row[-1] == unit} for unit in (1, 0)] if project.rhs else [rows]
    return result


def heats(seed: int, limit: float) -> Iterator[Heat]:
    """Takes each family's first instance whose answer is neither trivial nor enormous."""
    for name, family in FAMILIES.items():
        rng = random.Random(f"{name} {seed}")
        while True:
            project = family(rng)
            with tempfile.TemporaryDirectory() as path:
                folder = Path(path)
                write(project, folder)
                ours = with_4ti2_files([DIOPH, project.command], project, limit, folder)
                size = sum(map(len, ours.answer)) if isinstance(ours.answer, list) else 0
                if ours.seconds is None or size in project.sizes:
                    runs = {
                        "dioph": ours,
                        "4ti2": with_4ti2_files([f"4ti2-{project.command}", "-p", "64"], project, limit, folder),
                        "Normaliz dual": with_normaliz(["-d"], project, limit, folder),
                        "Normaliz primal": with_normaliz(["-N", "-P"], project, limit, folder),
                    }
                    yield Heat(name, size, runs)
                    break
