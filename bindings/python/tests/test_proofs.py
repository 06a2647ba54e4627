"""Proofs of answers, and their checks."""

import math
import subprocess
import sys
from fractions import Fraction

import pytest

import dioph


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


def test_a_refutation_is_of_its_assumptions(path):
    s = dioph.Solver()
    a, b, c = s.nat_vars("a b c")
    total = 6 * a + 10 * b + 15 * c
    assert s.prove(path, total == 29) is None
    assert s.verify(path, total == 29) == dioph.Verdict(False, ())
    with pytest.raises(dioph.ProofError, match="line .*another problem"):
        s.verify(path, total == 31)
    assert s.prove(path, total == 31).model[total] == 31
    assert s.verify(path, total == 31) == dioph.Verdict(True, ())


def test_an_optimum_verifies_also_against_the_saved_solver(path, tmp_path):
    s = dioph.Solver()
    x, y = s.nat_vars("x y")
    s.add(3 * x + 5 * y <= 38, x != 12, (x <= 9) | (y == 0))
    best = max(4 * i + 7 * j for i in range(12) for j in range(8) if 3 * i + 5 * j <= 38 and (i <= 9 or j == 0))
    assert s.prove(path, maximize=4 * x + 7 * y).value == best
    assert s.verify(path, maximize=4 * x + 7 * y).optimum == (best,)
    (tmp_path / "saved.dio").write_text(s.to_text().replace("\nend", "\nmaximize 4x + 7y\nend"))
    command = [sys.executable, "-m", "dioph", "verify", tmp_path / "saved.dio", path]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "verified\n"


def test_the_objectives_of_a_text_are_the_default(path):
    s = dioph.Solver.from_text("x + y <= 3; maximize 0.5x + 0.5y; minimize x")
    assert s.prove(path).value == Fraction(3, 2)
    assert s.verify(path).optimum == (Fraction(3, 2), 0)


def test_an_answer_without_a_proof_stands(path):
    s = dioph.Solver()
    x = s.nat_var()
    with pytest.warns(RuntimeWarning, match="no proof: the objective has no bound"):
        assert s.prove(path, maximize=x) == (math.inf, None)
    with pytest.raises(dioph.ProofError, match="shows nothing"):
        s.verify(path, maximize=x)


def test_mistakes(path):
    s = dioph.Solver()
    x = s.nat_var()
    with pytest.raises(ValueError, match="not both"):
        s.prove(path, minimize=x, maximize=x)
    for call in s.prove, s.verify:
        with pytest.raises(FileNotFoundError):
            call(path / "missing")
