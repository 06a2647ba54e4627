"""Limits, signals, threads, forks, pickles, printing and the command."""

import contextlib
import copy
import itertools
import multiprocessing
import pickle
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import dioph


def endless():
    """A system whose basis is far out of reach."""
    s, rng = dioph.Solver(), random.Random(1)
    xs = s.nat_vars(24)
    s.add(sum(rng.randint(-99, 99) * x for x in xs) == 0 for _ in range(6))
    return s


def test_limits_leave_the_solver_usable():
    s = endless()
    with pytest.raises(TimeoutError):
        s.solutions(timeout=0.05)
    assert s.check()
    with pytest.raises(dioph.UnknownError, match="step limit"):
        dioph.Solver.from_text("31a + 47b + 53c = 59d + 61e", steps=5).solutions()


def test_another_thread_runs_during_a_query_and_can_interrupt_it():
    s = endless()
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        s.solutions(timeout=60)
    assert caught.value.__context__ is None and s.check()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer")
def test_a_signal_comes_out_of_the_call_that_it_interrupts():
    s = dioph.Solver()
    xs = s.nat_vars(40_000)
    links = [a < b for a, b in itertools.pairwise(xs)]
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    for call in (lambda: s.add(links), s.push):
        with contextlib.suppress(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.002)
            call()
            signal.pause()
        if not s.constraints:
            s.add(links, (x <= 10**6 for x in xs))
    signal.signal(signal.SIGALRM, before)
    assert s.check(xs[0] == 5)[xs[-1]] >= 40_004
    with s.scope():
        s.add(xs[0] == 7)
    assert s.check(xs[0] == 5)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells its limits")
@pytest.mark.parametrize(
    "code",
    [
        "dioph.hilbert_basis([[1] * 300 + [-7]])",
        "[s.add(big >= i) for big in [sum(s.nat_vars(300))] for i in range(10**9)]",
        "s.add(~dioph.disjunctive((x, 1) for x in s.nat_vars(5000)))",
    ],
)
def test_the_limit_of_the_process_is_a_memory_error(code):
    script = f"""import dioph, resource
resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))
s = dioph.Solver()
s.push()
try: {code}
except MemoryError: s.pop(); print(s.check(s.nat_var("x") == 3))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "{'x': 3}\n"


def large_basis_size():
    return len(dioph.hilbert_basis([[*range(1, 12), *range(-11, 0)]], algorithm="completion", threads=2))


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_threads_work_after_a_fork():
    size = large_basis_size()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(large_basis_size).get(120) == size


def test_results_pickle():
    s = dioph.Solver()
    x, y = s.nat_vars("x y")
    s.add(7 * x == 11 * y + 5)
    results = [s.check(), s.solutions(), s.minimize(x), s.domain(x), s.project(x), s.core(abs(x - y) < 3, x % 2 == 0)]
    back = pickle.loads(pickle.dumps(results))
    assert repr(back) == repr(results) and back[:4] == results[:4] and back[0][x] == results[0][x]
    with pytest.raises(dioph.StaleError):
        s.add(back[4])
    twin, var = copy.deepcopy((s, x))
    twin.add(var < 7)
    assert twin.check() is None and s.check()


def test_formulas_in_a_notebook():
    s = dioph.Solver()
    x, odd = s.nat_var("x1"), s.int_var("$a_b}\\<")
    assert ((x // 2 <= -3 * x) | ~(abs(x) != 1))._repr_latex_() == (
        r"$\left\lfloor \frac{x_{1}}{2} \right\rfloor \leq -3 x_{1} "
        r"\lor \lnot \left(\left| x_{1} \right| \neq 1\right)$"
    )
    assert odd._repr_latex_() == r"$\$\text{a}\_\text{b}\}\unicode{92}{<}$"
    s.add(odd == 0, x == 2)
    for shown in (s, s.check(), s.solutions(), s.solutions().minimal):
        assert "2" in shown._repr_latex_()


@pytest.mark.parametrize("is_module", [False, True])
def test_the_command(tmp_path, is_module):
    command = Path(sys.executable).with_name("dioph")
    assert subprocess.check_output([command, "count", "-"], input="nat x, y\n3x + 5y = 30", text=True) == "3\n"
    assert subprocess.run([sys.executable, "-m", "dioph", "nothing"], capture_output=True).returncode == 2
    linker = [sys.executable, "-m", "dioph"] if is_module else [command]
    subprocess.run([*linker, "links", tmp_path], check=True, capture_output=True)
    (tmp_path / "p.mat").write_text("1 2 2 -3")
    subprocess.run([tmp_path / "hilbert", "-q", tmp_path / "p"], check=True)
    assert (tmp_path / "p.hil").read_text().split() == ["1", "2", "3", "2"]
