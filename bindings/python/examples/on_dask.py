"""Counts and optimises over the parts of a solver, on a Dask cluster. Here that is two processes on this machine."""

from dask.distributed import Client

import dioph


def queens(size: int) -> dioph.Solver:
    s = dioph.Solver()
    rows = s.nat_vars(size)
    s.add(row < size for row in rows)
    s.add(dioph.all_different(row + slope * i for i, row in enumerate(rows)) for slope in (-1, 0, 1))
    return s


def count(part: dioph.Solver) -> int | float:
    return part.count()


def nearest_to_diagonal(part: dioph.Solver) -> int | float:
    best = part.minimize(sum(abs(row - i) for i, row in enumerate(part.variables)))
    return float("inf") if best is None else int(best.value)


def main(size: int = 9) -> tuple[int | float, int | float]:
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        # More parts than workers even out what the estimates miss.
        parts = client.scatter(queens(size).split(8))
        return sum(client.gather(client.map(count, parts))), min(client.gather(client.map(nearest_to_diagonal, parts)))


if __name__ == "__main__":
    print(*main())
