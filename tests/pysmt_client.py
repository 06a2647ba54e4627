"""Drives `dioph smt` with pySMT's generic solver wrapper: `python3 tests/pysmt_client.py PATH-TO-DIOPH`."""

import sys

from pysmt.logics import QF_LIA, QF_UFLIA, Logic
from pysmt.shortcuts import GE, LT, And, Equals, Int, Ite, Not, Or, Plus, Solver, Symbol, Times, get_env
from pysmt.typing import INT


def test_session(dioph: str, logic: Logic) -> None:
    get_env().factory.add_generic_solver(logic.name, [dioph, "smt"], [logic])
    x, y, flag = Symbol("x", INT), Symbol("a name", INT), Symbol("flag")
    formula = And(
        Equals(Plus(Times(Int(3), x), Times(Int(-5), y)), Int(10**30 + 1)),
        Or(flag, LT(x, Int(0))),
        Equals(Ite(flag, x, y), Ite(Not(flag), y, Int(2))),
    )
    with Solver(name=logic.name, logic=logic) as solver:
        solver.add_assertion(formula)
        assert solver.solve()
        solver.push()
        solver.add_assertion(GE(x, Int(3)))
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        # Values come last: with any solver, pySMT 0.9.6 leaves the end of their reply's line unread.
        assert solver.get_model().get_py_value(formula)


if __name__ == "__main__":
    test_session(sys.argv[1], QF_LIA)
    test_session(sys.argv[1], QF_UFLIA)
    print("pysmt: 2 passed, 0 failed")
