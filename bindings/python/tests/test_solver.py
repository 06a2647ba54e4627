"""Random formulas, evaluated by Python's own arithmetic on all points of a box."""

import copy
import functools
import gc
import gzip
import itertools
import math
import operator
import random
from fractions import Fraction

import pytest

import dioph

BOX = list(itertools.product(range(-2, 3), range(4), range(2)))
COMPARISONS = [operator.eq, operator.ne, operator.le, operator.lt, operator.ge, operator.gt]


def term(rng, depth):
    """A function that takes integers or variables."""
    i, k = rng.randrange(3), rng.choice([-3, -2, 2, 5])
    if not depth:
        return rng.choice([lambda v: v[i], lambda v: k * v[i] + 1, lambda v: k - v[i]])
    a, b, test = term(rng, depth - 1), term(rng, depth - 1), formula(rng, depth - 1)
    return rng.choice(
        [
            lambda v: a(v) + b(v),
            lambda v: a(v) - b(v),
            lambda v: a(v) * b(v),
            lambda v: a(v) // k,
            lambda v: a(v) % k,
            lambda v: -(a(v) ** 2),
            lambda v: abs(a(v)),
            lambda v: test(v) * a(v) + test(v),
            lambda v: (min if isinstance(v[0], int) else dioph.minimum)(a(v), b(v), k),
            lambda v: (max if isinstance(v[0], int) else dioph.maximum)([a(v), b(v)]),
        ]
    )


def formula(rng, depth):
    a, b, compare = term(rng, depth), term(rng, 0), rng.choice(COMPARISONS)
    if not depth or rng.random() < 0.5:
        return lambda v: compare(a(v), b(v))
    p, q, join = (
        formula(rng, depth - 1),
        formula(rng, depth - 1),
        rng.choice([operator.and_, operator.or_, operator.xor, operator.eq]),
    )
    return lambda v: join(p(v), q(v))


def boxed():
    s = dioph.Solver()
    x, y, b = s.int_var("x"), s.nat_var("y"), s.bool_var("b")
    s.add(x.between(-2, 2), y < 4)
    return s, (x, y, b)


@pytest.mark.parametrize("seed", range(150))
def test_queries_agree_with_brute_force(seed):
    rng, (s, v) = random.Random(seed), boxed()
    test, cost = formula(rng, 2), term(rng, 1)
    points = [point for point in BOX if test(point)]
    with s.scope():
        s.add(test(v))
        assert list(s.iterate()) == points and s.count() == len(points)
        assert [point for piece in s.pieces() for point in piece.minimal] == points
        assert sorted(s.label(select="first_fail", branch="bisect")) == points
        assert [cost(point) for point in s.label(minimize=cost(v))] == sorted(map(cost, points))
        model, projection = s.check(), s.project(v[0], v[1])
        if points:
            assert tuple(model.values()) in points and model[test(v)] and model[cost(v)] == cost(tuple(model.values()))
            assert (s.minimize(cost(v)).value, s.maximize(cost(v)).value) == (
                min(map(cost, points)),
                max(map(cost, points)),
            )
        else:
            assert model is None and s.minimize(cost(v)) is None and s.conflict()
    assert s.count() == len(BOX)
    names = {**vars(dioph), "x": v[0], "y": v[1], "b": v[2]}
    # What is printed reads back as the same.
    assert s.entails(test(v).iff(eval(repr(test(v)), names)))
    s.add(eval(repr(projection), names))
    assert list(s.iterate(v[:2])) == sorted({point[:2] for point in points})


def is_tour(v):
    return sorted(v) == [0, 1, 2] and all(v[i] != i for i in range(3))


@pytest.mark.parametrize(
    ("constraint", "holds"),
    [
        (dioph.all_different, lambda v: len(set(v)) == 3),
        (dioph.circuit, is_tour),
        (lambda v: dioph.table(v[:2], [(0, 1), [3, 2]]), lambda v: v[:2] in [(0, 1), (3, 2)]),
        (
            lambda v: dioph.cardinality(v[:2], {1: v[2], 3: 2 - v[2]}),
            lambda v: {*v[:2]} <= {1, 3} and v[:2].count(1) == v[2],
        ),
        (lambda v: dioph.disjunctive([(v[0], 2), (v[1], 1)]), lambda v: v[0] + 2 <= v[1] or v[1] < v[0]),
        (lambda v: dioph.cumulative([(x, 1, 1) for x in v], 2), lambda v: len(set(v)) > 1),
        (lambda v: dioph.lexicographic(v[:2], v[1:]), lambda v: v[:2] <= v[1:]),
        (
            lambda v: dioph.automaton(v, "a", [("a", 0, "a"), ("a", 1, "b"), ("b", 1, "b")], ["b"]),
            lambda v: v in [(0, 0, 1), (0, 1, 1), (1, 1, 1)],
        ),
        (lambda v: dioph.element(v[0], [v[1], 2]) == v[2], lambda v: v[0] < 2 and [v[1], 2][v[0]] == v[2]),
        (lambda v: v[0].among(range(3, -9, -2)) & ~v[1].among([0, 2]), lambda v: v[0] % 2 == v[1] % 2 == 1),
        (lambda v: (v[0] == 1).implies(v[1].between(v[0], v[2])), lambda v: v[0] != 1 or v[0] <= v[1] <= v[2]),
    ],
)
def test_global_constraints(constraint, holds):
    s = dioph.Solver()
    v = s.nat_vars(3)
    s.add([x <= 3 for x in v], constraint(v))
    assert list(s.iterate()) == list(filter(holds, itertools.product(range(4), repeat=3)))


def test_integers_longer_than_python_prints():
    s, big = dioph.Solver(), 7**9000
    x, y = s.int_vars("x, y")
    s.add(x == -big, y == x * big + 1)
    assert s.check()[y] == 1 - big**2 and s.solutions().minimal == [(-big, 1 - big**2)]
    assert len(repr(s.check())) > 20_000


def test_long_sums_and_deep_formulas():
    s = dioph.Solver()
    xs = s.bool_vars(20_000)
    half = sum(xs[:10_000])
    total = sum(xs[10_000:], half + 3)
    s.add(total - half == 3, half + half == 20_000)
    assert list(s.check().values()) == [1] * 10_000 + [0] * 10_000
    nested = xs[0] == 1
    for x in xs[1:]:
        nested = ~(nested & x)
    assert len(repr(nested)) < 50_000 and len(repr(total)) < 50_000
    assert s.entails(nested) != s.entails(~nested)


def test_optima_cores_and_domains():
    s = dioph.Solver()
    x, y = s.nat_vars("x y")
    a, b = s.bool_vars("a b")
    first, second = a.implies(x > 5), b == (x < 3)
    s.add(first, second, y != 2, y <= 4)
    assert s.maximize(x) == (math.inf, None) and s.minimize(-x).value == -math.inf
    assert repr(s.core(a, y == 1, b)) == "[a, b]" and s.core(a) is None
    assert s.domain(y) == (0, 4, [(2, 2)])
    s.add(a & b)
    assert repr(s.conflict()) == "[a.implies(x > 5), b == if_then_else(x < 3, 1, 0), a & b]"


def test_scopes_and_copies():
    s = dioph.Solver()
    x = s.nat_var("x")
    with pytest.raises(KeyError), s.scope():
        y = s.nat_var("y")
        s.add(x == y + 1)
        s.push()
        other = s.copy()
        s["z"]
    assert len(s.variables) == 1 and s.constraints == () and s.check(x == 0)
    assert other.check(x == 0) is None and other["y"] is y
    assert s.nat_var("y") is not y


def test_the_text_format():
    s = dioph.Solver.from_text("\ufeffint y\r\n1 <= x <= 3\r\nx + y = 0  # note\nmaximize x/2")
    assert s.optimize() == (Fraction(3, 2), {"y": -3, "x": 3})
    s.add(s["y"] > 0)
    assert repr(s.conflict()) == "[x + y = 0, y > 0]"
    with pytest.raises(ValueError, match="2:5"):
        dioph.Solver.from_text("x = 1\ny = = 2")


def test_an_integer_program_from_a_file(tmp_path):
    path = tmp_path / "plan.lp.gz"
    path.write_bytes(gzip.compress(b"Maximize\n 3 x + 2.5 y\nSubject To\n c: x + 0.5 y <= 2.2\nGeneral\n x\nEnd"))
    with pytest.raises(ValueError, match="`y` is continuous"):
        dioph.Solver.from_file(path)
    s = dioph.Solver.from_file(path, all_integer=True, threads=2)
    assert (s.optimize(), s.count()) == ((10, {"x": 0, "y": 4}), 9)
    s.add(s["x"] > 2)
    assert repr(s.conflict()) == "[c: 2 x + y <= 4, x > 2]"
    with pytest.raises(FileNotFoundError):
        dioph.Solver.from_file(tmp_path / "missing.mps")


def test_a_long_loop_keeps_nothing():
    s = dioph.Solver()
    first, last = s.nat_vars("first last")
    s.add(start := first == last)
    model, objects = s.check(), len(gc.get_objects())
    for _ in range(20_000):
        with s.scope():
            new = s.int_var()
            s.add(new == last + 2)
            s.release(last)
            s.commit()
        last = new
    assert s.entails(last == first + 40_000) and list(s) == ["first", last.name] and start not in s
    assert s.statistics["store_bytes"] < 10**6 and len(gc.get_objects()) < objects + 10_000
    assert model == {"first": 0, "last": 0}


def test_a_pop_undoes_a_release():
    s = dioph.Solver()
    x, y = s.nat_vars("x y")
    s.add(x == 2 * y, small := x < 5)
    with s.scope():
        s.release(y)
        other = s.int_var("y")
        s.add(other == -1, odd := x == 3)
        assert s.conflict() == [odd] and small in s and y not in s
        s.release(s.nat_vars(500))
    assert s["y"] is y and s.count() == 3 and len(s.constraints) == 2 and s.check(y == 1) == {"x": 2, "y": 1}


def test_the_papers_mode():
    s = dioph.Solver(mode="contejean-devie")
    x, y, z = s.nat_vars(3)
    for constraint in (x + y == 2 * z + 1, x == y + 3):
        s.add(constraint)
        assert s.check()
    assert s.solutions().minimal == [(3, 0, 1)] and (s.statistics["reused"], s.statistics["resumed"]) == (5, 1)


def test_protocols():
    s = dioph.Solver()
    (x, y), b = s.nat_vars("x y"), s.bool_var("b")
    s.add(x + y == 3, x < 2, y < 2)
    assert "x" in s and "z" not in s and y in s and y in s.variables and s.variables.index(b) == 2
    assert (y + x == 3) in s.constraints and (x < 2) in s.conflict() and (x < 3) not in s
    keys = [x, b, x + y, x - y, x <= -1, x <= -2, (x < 1) | b, dioph.all_different(x, y), abs(x)]
    again = [x, b, y + x, x - y, x <= -1, x <= -2, (x < 1) | b, dioph.all_different(x, y), abs(x)]
    assert len({*keys, *again}) == len(keys) and [dict(zip(keys, range(9), strict=True))[key] for key in again] == [
        *range(9)
    ]
    assert hash(functools.reduce(lambda rest, i: rest | (x == i), range(2000), b)) != hash(b)
    model = dioph.Solver.from_text("x = 2").check()
    assert x not in model and len({model, copy.copy(model), copy.deepcopy(model)}) == 1
    t = dioph.Solver()
    u = t.nat_var()
    assert copy.copy(t.check(u == 2))[u + 1] == copy.deepcopy(t.minimize(u)).model[u + 3] == 3


def test_bits():
    s = dioph.Solver()
    x, y = s.int_vars("x y")
    s.add(dioph.bit_xor(x, 2**70 + 5) == -(2**65), y.between(-9, 40), dioph.lowest_one(dioph.bit_or(y, 16)) == 2)
    s.add(dioph.count_ones(y) == dioph.highest_one(dioph.bit_and(y, 6)))
    assert list(s.iterate()) == [((2**70 + 5) ^ -(2**65), value) for value in (12, 20, 36)]


def test_a_stopped_optimisation_has_its_best_solution_and_a_bound():
    rng, s, seen = random.Random(1), dioph.Solver(steps=300_000), []
    xs = s.bool_vars(100)
    rows = [[rng.randint(1, 999) for _ in xs] for _ in range(11)]
    gain, *loads = dioph.dot(rows, xs)
    s.add(load <= 20_000 for load in loads)
    with pytest.raises(dioph.UnknownError) as stop:
        s.maximize(gain + 5, on_improvement=seen.append)
    best = stop.value.best
    assert best == seen[-1] and best.model[gain + 5] == best.value < stop.value.bound <= sum(rows[0]) + 5
    assert len(seen) > 2 and all(a.value < b.value for a, b in itertools.pairwise(seen))
    with pytest.raises(ZeroDivisionError):
        s.minimize(gain, on_improvement=lambda _: 1 / 0)
    assert s.minimize(gain).value == 0


def test_globals_from_the_catalogue():
    s = dioph.Solver()
    xs, ys = s.nat_vars(3), s.nat_vars(3)
    s.add(x < 3 for x in xs + ys)
    for constraint, shown, count in [
        (dioph.subcircuit(xs), xs, 6),
        (~dioph.circuit(xs), xs, 25),
        (dioph.inverse(xs, ys), xs + ys, 6),
        (dioph.bin_packing(xs, [1, 1, 2], [2, 2, 0]), xs, 2),
        (dioph.rectangles(xs[:2], ys[:2], [2, 2], [3, 3]), xs[:2], 2),
        (dioph.optional_disjunctive(xs[:2], [2, 2], [1, ys[0] == 1]), [*xs[:2], ys[0]], 20),
    ]:
        with s.scope():
            s.add(constraint)
            assert s.count(shown) == count
    with pytest.raises(ValueError, match="differ in length"):
        dioph.bin_packing(xs, [1], ys)
