"""Compare random quantified formulas over unbounded integers with isl, and a tenth of them with Z3.

python3 tests/quantifiers_against_peers.py target/release/dioph [COUNT]

It needs `pip install islpy z3-solver`.
"""

import random
import subprocess
import sys

import islpy

VALUES = range(-6, 7)


def numeral(number: int) -> str:
    return f"(- {-number})" if number < 0 else str(number)


def atom(rng: random.Random, names: list[str]) -> tuple[str, str]:
    """In SMT-LIB and in isl's notation, as all that follows."""
    terms = [(rng.randint(-5, 5), name) for name in rng.sample(names, min(len(names), rng.randint(1, 3)))]
    constant, relation = rng.randint(-9, 9), rng.choice(["=", "<=", "<=", "mod"])
    smt = f"(+ {numeral(constant)} {' '.join(f'(* {numeral(a)} {name})' for a, name in terms)})"
    isl = f"({constant} {' '.join(f'{a:+}*{name}' for a, name in terms)})"
    if relation == "mod":
        modulus = rng.randint(2, 5)
        return f"(= (mod {smt} {modulus}) 0)", f"{isl} mod {modulus} = 0"
    return f"({relation} {smt} 0)", f"{isl} {relation} 0"


def formula(rng: random.Random, names: list[str], depth: int) -> tuple[str, str]:
    kind = rng.choice(["and", "and", "or", "not", "exists", "forall"]) if depth else "atom"
    if kind == "atom":
        return atom(rng, names)
    if kind in ("and", "or"):
        (a, b), (c, d) = (formula(rng, names, depth - 1) for _ in range(2))
        return f"({kind} {a} {c})", f"(({b}) {kind} ({d}))"
    name = f"k{len(names)}"
    smt, isl = formula(rng, names if kind == "not" else [*names, name], depth - 1)
    if kind == "not":
        return f"(not {smt})", f"not ({isl})"
    isl = f"exists ({name}: {isl})" if kind == "exists" else f"not (exists ({name}: not ({isl})))"
    return f"({kind} (({name} Int)) {smt})", isl


def answers(command: list[str], smt: str) -> list[str]:
    checks = "".join(f"(push 1)(assert (= x {numeral(value)}))(check-sat)(pop 1)" for value in VALUES)
    script = f"(declare-const x Int)(declare-const y Int)(assert {smt}){checks}"
    return subprocess.run(command, input=script, capture_output=True, text=True, check=False).stdout.split()


def main(dioph: str, count: str = "5000") -> None:
    undecided = 0
    for seed in range(int(count)):
        smt, isl = formula(random.Random(seed), ["x", "y"], 4)
        ours = answers([dioph, "smt", "--timeout", "2"], smt)
        if "unknown" in ours:
            undecided += 1
            print("undecided:", smt, flush=True)
            continue
        values = islpy.Set(f"{{ [x] : exists (y: {isl}) }}")
        wanted = ["unsat" if (values & islpy.Set(f"{{ [{value}] }}")).is_empty() else "sat" for value in VALUES]
        assert ours == wanted, smt
        if seed % 10 == 0:
            theirs = answers(["z3", "-in", "-t:20"], smt)
            assert all(b in (a, "unknown") for a, b in zip(ours, theirs, strict=True)), smt
    print(f"{count} formulas: all agree but {undecided} that were undecided")


if __name__ == "__main__":
    main(*sys.argv[1:])
