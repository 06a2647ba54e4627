"""NumPy, SciPy and SymPy."""

import itertools
import subprocess
import sys

import numpy
import pytest
import scipy.sparse
import sympy
from sympy import Eq, Q

import dioph

# Example 1 of Contejean and Devie (1994).
ROWS, BASIS = [[-1, 1, 2, -3], [-1, 3, -2, -1]], [(0, 1, 1, 1), (4, 2, 1, 0)]


def test_none_is_imported_before_it_is_needed():
    code = "import dioph, sys; dioph.hilbert_basis([[1, -1]]); print({'numpy', 'scipy', 'sympy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    "kind",
    [
        list,
        numpy.array,
        lambda rows: numpy.array(rows, dtype=float),
        lambda rows: numpy.array(rows, dtype=object),
        scipy.sparse.csr_array,
        scipy.sparse.lil_matrix,
        sympy.Matrix,
        sympy.SparseMatrix,
    ],
)
def test_matrices(kind):
    assert dioph.hilbert_basis(kind(ROWS)) == dioph.extreme_rays(kind(ROWS)) == BASIS


def test_graver_bases_and_circuits():
    assert dioph.graver_basis([[1, 2, 3]]) == [(0, 3, -2), (1, -2, 1), (1, 1, -1), (2, -1, 0), (3, 0, -1)]
    assert dioph.circuits([[1, 2, 3]]) == [(0, 3, -2), (2, -1, 0), (3, 0, -1)]


def test_a_sparse_matrix_stays_sparse():
    chain = scipy.sparse.diags_array([1, -1], offsets=[0, 1], shape=(29_999, 30_000), dtype=int)
    for find in (dioph.hilbert_basis, dioph.extreme_rays):
        assert find(chain, memory=100 << 20) == [(1,) * 30_000]


def test_arrays():
    basis = dioph.hilbert_basis(ROWS)
    array = numpy.asarray(basis)
    assert array.dtype == numpy.int64 and numpy.shares_memory(array, numpy.asarray(basis)) and basis == array.tolist()
    assert numpy.array(basis).flags.writeable and basis[-1] == BASIS[-1] and basis[::-1] == BASIS[::-1]
    assert numpy.asarray(dioph.hilbert_basis([[1, 1]])).shape == (0, 2)
    assert numpy.asarray(dioph.hilbert_basis([[2**63, -1]])).tolist() == [[1, 2**63]]
    s = dioph.Solver()
    xs = s.nat_vars(4)
    s.add(dioph.dot(ROWS[:1], xs)[0] == 0, numpy.array(ROWS[1]) @ numpy.array(xs) == 0)
    assert s.solutions().basis == BASIS


a, b = sympy.symbols("a b")
p, n = sympy.Symbol("p", positive=True, odd=True), sympy.Symbol("n", nonpositive=True)
z, row = sympy.Symbol("z", zero=False), sympy.IndexedBase("row")


@pytest.mark.parametrize(
    ("formula", "symbols"),
    [
        (Eq(3 * a + 5 * b, 22), [a, b]),
        (Eq(a / 2 - b / 3, sympy.Rational(1, 6)) & (a > -2), [a, b]),
        (Eq(2 * a + 4 * b, 1), [a, b]),
        (Eq(p + 3 * n, 4), [p, n]),
        (Eq(z, 2 * a), [z, a]),
        (Eq(row[0], 2 * row[1]), [row[0], row[1]]),
        (sympy.Ne(a, 1) & Eq(sympy.Mod(a + 1, 3), 2) & Eq(a, b), [a, b]),
        (Eq(abs(a - 1), b) | Eq(sympy.Max(a, b), -3) & (a + b > -9), [a, b]),
        (Eq(sympy.floor(a / 3), sympy.ceiling(b / 2)), [a, b]),
        (Eq(sympy.Piecewise((a, a > 2), (b / 2, True)), 3) & (abs(a) + abs(b) < 9), [a, b]),
        (Eq(a**2 + a * b, 6) & (abs(a) < 5) & (abs(b) < 7), [a, b]),
        (sympy.Contains(a, sympy.Range(-3, sympy.oo, 2)) & sympy.Contains(b, sympy.FiniteSet(1, a)), [a, b]),
        (sympy.Contains(a / 2, sympy.S.Naturals) & sympy.Contains(b, sympy.Interval.open(-1, 2)), [a, b]),
        (sympy.Implies(a > 0, b < 0) & sympy.Xor(a > b, a > 1) & (abs(a) + abs(b) < 5), [a, b]),
    ],
)
def test_families_are_exactly_the_solutions(formula, symbols):
    def allows(symbol, value):
        assumed = symbol.assumptions0 if symbol.is_Symbol else {}
        return all(getattr(sympy.Integer(value), f"is_{name}") == truth for name, truth in assumed.items())

    box = itertools.product(*([value for value in range(-6, 7) if allows(symbol, value)] for symbol in symbols))
    expected = {point for point in box if formula.xreplace(dict(zip(symbols, map(sympy.Integer, point), strict=True)))}
    found = set()
    for family in dioph.solve(formula, symbols):
        parameters = list(sympy.Tuple(*family.values()).free_symbols)
        values = sympy.lambdify(parameters, tuple(family.values()))
        found |= set(
            itertools.starmap(
                values, itertools.product(*(range(0 if t.is_nonnegative else -13, 14) for t in parameters))
            )
        )
    assert {point for point in found if max(map(abs, point)) <= 6} == expected


def test_other_forms_of_equations():
    unknowns = sympy.Matrix([a, b])
    system = sympy.Matrix([[1, 1], [1, -1]]) * unknowns
    for equations in (Eq(system, sympy.Matrix([10, 4])), system - sympy.Matrix([10, 4]), [a + b - 10, Q.zero(a - 7)]):
        assert dioph.solve(equations, unknowns) == [{a: 7, b: 3}]
    assert dioph.solve([a + b - 3, Q.positive(a), Q.positive(b), Q.even(b)], [b]) == [{b: 2, a: 1}]


@pytest.mark.parametrize(
    ("equations", "hint"), [([a == 1], "sympy.Eq"), (a - 0.5, "Rational"), (sympy.sin(a), "sin"), (1 / a - 1, "1/a")]
)
def test_what_cannot_be_taken(equations, hint):
    with pytest.raises((TypeError, ValueError), match=hint):
        dioph.solve(equations, [a])


def test_an_array_and_a_variable():
    s = dioph.Solver()
    (x, y), b, array = s.int_vars("x y"), s.bool_var("b"), numpy.array([100, 2], dtype=numpy.int8)
    shown = [repr(list(each)) for each in (array * x * 2, x - array, array - x, array % x, array * b, x <= array)]
    assert shown == ["[200*x, 4*x]", "[x - 100, x - 2]", "[-x + 100, -x + 2]", "[100 % x, 2 % x]", "[100*b, 2*b]"] + [
        "[x <= 100, x <= 2]"
    ]
    s.add(array * x <= y, x == 3)
    assert s.minimize(y).value == 300


def test_vectors_take_numpys_indices_and_rows():
    vectors = dioph.hilbert_basis([[1, 1, -3000]])
    assert vectors[numpy.int16(2800)] == (2800, 200, 1) and vectors[numpy.int8(-1)] == (3000, 0, 1)
    assert [1, 2999, 1] in vectors and vectors.index(numpy.array([2, 2998, 1])) == 2
    with pytest.raises(OverflowError):
        numpy.asarray(vectors, dtype=numpy.int8)


A, B = sympy.symbols("a b")


@pytest.mark.parametrize(
    "equations",
    [
        Eq(B, sympy.Piecewise((10, A), (20, True))),
        A & (B > 0),
        ~A,
        sympy.ITE(A, B > 0, B < 0),
        {A: 3},
        sympy.Dict({A: 3}),
        b"a",
        [Eq(sympy.IndexedBase("x")[A], 1), Eq(sympy.IndexedBase("x")[0], 2), Eq(A, 0)],
        Eq(sympy.IndexedBase("x", prime=True)[0], 4),
        sympy.Symbol("n", prime=False) - 3,
        sympy.Symbol("n", composite=False) - 4,
        sympy.Symbol("n", algebraic=False) - 4,
        sympy.Symbol("n", finite=False) - 4,
        sympy.Symbol("n", even=False, odd=False) - 4,
        sympy.Symbol("n", commutative=False) - 4,
        sympy.Lt(1 / A, sympy.oo, evaluate=False),
    ],
    ids=str,
)
def test_solve_refuses_what_it_does_not_understand(equations):
    with pytest.raises((TypeError, ValueError)):
        dioph.solve(equations)


@pytest.mark.parametrize("value", [True, False])
@pytest.mark.parametrize("name", ["positive", "nonnegative", "zero", "nonzero", "odd", "extended_negative"])
def test_each_assumption_as_sympy_reads_it(name, value):
    symbol, entry = sympy.Symbol("n", **{name: value}), sympy.IndexedBase("x", **{name: value})[1, 2]
    expected = [k for k in range(-2, 3) if getattr(sympy.Integer(k), f"is_{name}") is value]
    for unknown in (symbol, entry):
        found = dioph.solve([sympy.Contains(unknown, sympy.Range(-2, 3), evaluate=False)], [unknown])
        assert sorted(solution[unknown] for solution in found) == expected
