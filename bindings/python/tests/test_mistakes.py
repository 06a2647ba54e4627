"""Each mistake gets an exception that says what to write, and changes nothing."""

from fractions import Fraction

import numpy
import pytest

import dioph


@pytest.mark.parametrize(
    ("code", "error", "hint"),
    [
        ("s.add(0 <= x <= 9)", TypeError, "between"),
        ("s.add(x == 1 or y == 2)", TypeError, r"\(x == 1\) \| \(y == 2\)"),
        ("s.add(x == 1 | y == 2)", TypeError, "parentheses"),
        ("s.add(x == 1 | b == 1)", TypeError, "parentheses"),
        ("s.add(not b)", TypeError, "~"),
        ("s.add(max(x, y) == 3)", TypeError, "maximum"),
        ("s.add(x in [1, 2])", TypeError, "among"),
        ("s.add(x > 1, x + y)", TypeError, "compare it"),
        ("s.add('x > 1')", TypeError, "expected a constraint"),
        ("s.add(x <= 2.5)", ValueError, "not an integer"),
        ("s.add(x <= float('nan'))", ValueError, "not an integer"),
        ("s.add(x <= float('inf'))", ValueError, "not an integer"),
        ("s.add(x <= 1e20)", ValueError, r"10\*\*20"),
        ("s.add(x <= numpy.float32(2**25))", ValueError, "rounded"),
        ("s.add(Fraction(1, 2) * x == y)", ValueError, "denominator"),
        ("s.add(x / 2 == y)", TypeError, "//"),
        ("s.add(x % 0 == y)", ZeroDivisionError, "zero"),
        ("[1, 2][x]", TypeError, "element"),
        ("s.add(x > 1, stale > 1)", dioph.StaleError, "before the scope"),
        ("s.check(dioph.Solver().nat_var() > 1)", dioph.StaleError, "another solver"),
        ("s.check()[stale]", dioph.StaleError, "no value"),
        ("s.count(x + y)", TypeError, "new variable"),
        ("s.nat_vars('z x')", ValueError, "taken"),
        ("s.commit()", IndexError, "push"),
        ("s.release(x, stale)", dioph.StaleError, "stale"),
        ("s.add(x == y or x == 2)", TypeError, "no truth value"),
        ("dioph.Solver(mode='fast')", ValueError, "contejean-devie"),
        ("s.nat_vars(10**12)", MemoryError, "memory limit"),
        ("s.pop()", IndexError, "push"),
        ("s.check(timeout=-1)", ValueError, "seconds"),
        ("s.solutions(algorithm='fast')", ValueError, "completion"),
        ("s.label(b, select='ff')", ValueError, "first_fail"),
        ("s.solutions()", dioph.NoBasisError, "pieces"),
        ("dioph.table([x, y], [[1]])", ValueError, "as long as"),
        ("dioph.hilbert_basis([1, -1])", ValueError, "one row"),
        ("dioph.hilbert_basis([[1, -1], [1]])", ValueError, "row 1"),
        ("dioph.hilbert_basis(numpy.array([[1, -0.5]]))", ValueError, "row 0, column 1"),
    ],
)
def test_mistake(code, error, hint):
    s = dioph.Solver()
    (x, y), b = s.nat_vars("x y"), s.bool_var("b")
    s.add(x != y)
    with s.scope():
        stale = s.nat_var()
    before = repr(s)
    with pytest.raises(error, match=hint):
        eval(
            code, {"s": s, "x": x, "y": y, "b": b, "stale": stale, "dioph": dioph, "numpy": numpy, "Fraction": Fraction}
        )
    assert repr(s) == before and s.check(x == 0)


def test_what_is_exactly_an_integer_is_taken():
    x = dioph.Solver().nat_var("x")
    for three in (3.0, Fraction(6, 2), numpy.int8(3), numpy.uint64(3), numpy.float32(3)):
        assert repr(three * x + three <= x) == "3*x + 3 <= x" and repr(three <= x) == "x >= 3"
