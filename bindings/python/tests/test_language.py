"""Texts, saving, walking and splitting."""

import itertools
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import dioph


def scoped():
    s = dioph.Solver(steps=10**8)
    x, y, gone = s.nat_vars(["x", "my y", "gone"])
    s.add(x * y == 12, gone <= 2, x != gone)
    s.push()
    b = s.bool_var("b")
    s.add(b.iff(x < y))
    s.release(gone)
    return s


def test_a_solver_pickles_with_its_names_and_scopes():
    s = scoped()
    t = pickle.loads(pickle.dumps(s))
    assert t.to_text() == s.to_text() and list(t) == ["x", "my y", "b"]
    assert list(t.iterate()) == list(s.iterate())
    t.add(t["b"], t["x"] > 3)
    assert repr(t.conflict()) == '[x*"my y" = 12, b <-> x < "my y", b, x > 3]'
    t.pop()
    assert list(t) == ["x", "my y", "gone"] and t.count() == 16


def test_a_pickle_of_the_first_release_that_had_them():
    stored = b"cdioph._solver\n_unpickled\n(Vdioph 3\\u000anat x\\u000ax^2 <= 50\\u000amaximize x/2\\u000aend\n(dtR."
    s = pickle.loads(stored)
    assert 2 * s.optimize().value == 7 == 2 * pickle.loads(pickle.dumps(s)).optimize().value


def test_files(tmp_path):
    path = tmp_path / "saved.dio"
    scoped().save(path)
    assert dioph.Solver.from_file(path).count() == 6
    path.write_text(path.read_text()[:-5])
    with pytest.raises(ValueError, match="cut off"):
        dioph.Solver.from_file(path)
    with pytest.raises(FileNotFoundError, match="cannot write"):
        scoped().save(tmp_path / "missing" / "saved.dio")


def test_a_model_checkers_steps():
    s = dioph.Solver()
    x, y, later_x, later_y = s.int_vars("x y x1 y1")
    invariant = (y == x * x) & (x >= 0)
    later = dioph.substitute(invariant, {x: later_x, y: later_y})
    assert dioph.to_text(later) == repr(later) == "y1 = x1*x1 and x1 >= 0"
    assert [var.name for var in dioph.variables(later)] == ["x1", "y1"]
    assert s.entails(invariant.implies(dioph.substitute(later, {later_x: x + 1, later_y: y + 2 * x + 1})))
    name, (equation, _) = dioph.operation(later)
    assert name == "and" and dioph.operation(equation)[0] == "=" and dioph.operation(x) is None
    assert dioph.substitute(x + 1, {x: 2}) == 3


def test_later_objectives_break_ties():
    s = dioph.Solver.from_text("x + y <= 9; x <= 7\nmaximize x + y\nminimize y")
    assert s.optimize() == (9, {"x": 7, "y": 2})
    assert s.maximize(s["x"] + s["y"], s["y"]).model == {"x": 0, "y": 9}


def test_the_example_on_dask():
    example = Path(__file__).parents[1] / "examples/on_dask.py"
    printed = subprocess.run([sys.executable, example], capture_output=True, text=True, check=True).stdout
    boards = [
        rows
        for rows in itertools.permutations(range(9))
        if len({row + i for i, row in enumerate(rows)}) == 9 == len({row - i for i, row in enumerate(rows)})
    ]
    least = min(sum(abs(row - i) for i, row in enumerate(rows)) for rows in boards)
    assert printed.split() == [str(len(boards)), str(least)]


def test_quantifiers_fronts_and_cases():
    s = dioph.Solver()
    n, k = s.nat_vars("n k")
    s.add(n <= 20, k == 0, dioph.forall([k], n != 3 * k))
    assert [value for (value,) in s.iterate(n)] == [value for value in range(21) if value % 3]
    assert sorted(model[n] for model in s.pareto(n, abs(n - 6))) == [1, 2, 4, 5]
    assert len(s.pareto(n, -n, limit=3)) == 3
    assert s.minimize(dioph.penalty([(n == 6, 9), (n > 15, 2), (n < 3, 1)])).value == 10
    model = s.check(n > 10)
    assert model[s.project(n, around=model)]
    with pytest.raises(ValueError, match="for ever"):
        s.pareto(-s.nat_var("m"), n)
