"""Random projections against isl: `python3 tests/against_isl.py PATH-TO-DIOPH [CASES]`. It needs the package islpy."""

import json
import multiprocessing
import random
import re
import subprocess
import sys

import islpy

# isl can take hours to compare two unions.
PATIENCE = 5


def in_isl(condition: str) -> str:
    condition = re.sub(r"(.*) = (.*) \(mod (\d+)\)", r"(\1 - (\2)) % \3 = 0", condition)
    return re.sub(r"not (.*)", r"not (\1)", re.sub(r"(\d) ([a-z])", r"\1*\2", condition))


def random_condition(rng: random.Random, names: list[str], size: int) -> str:
    terms = " + ".join(
        f"{rng.randint(-size, size)}*{name}" for name in rng.sample(names, rng.randint(1, min(3, len(names))))
    )
    relation = rng.choice(["<=", "<=", "<=", ">=", ">=", ">=", "=", "!=", "%"])
    if relation == "%":
        return f"({terms}) % {rng.randint(2, 6)} = {rng.randint(0, 1)}"
    return f"{terms} {relation} {rng.randint(-3 * size, 3 * size)}"


def is_projection(part: str, whole: str, shown: int, hidden: int) -> bool:
    return islpy.Set(part).is_equal(islpy.Set(whole).project_out(islpy.dim_type.set, shown, hidden))


def projected(dioph: str, seed: int) -> tuple[int, tuple[str, str, int, int]]:
    """Returns the number of cases of a random projection, and the question for isl."""
    rng = random.Random(seed)
    names, size = list("abcde"[: rng.randint(2, 5)]), rng.choice([1, 2, 3, 5, 9])
    shown = names[: rng.randint(1, min(3, len(names) - 1))]
    clauses = [
        [random_condition(rng, names, size) for _ in range(rng.choice([1, 1, 1, 1, 2]))]
        for _ in range(rng.randint(1, 5))
    ]
    lines = [" or ".join(clause) for clause in clauses]
    text = "\n".join([f"int {', '.join(names)}", *lines])
    command = [dioph, "project", "-", "--json", "--timeout", "60", "--onto", ",".join(shown)]
    done = subprocess.run(command, input=text, text=True, capture_output=True, check=False)
    assert done.returncode == 0, f"{done.stderr}{text}\nonto {shown}"
    cases = json.loads(done.stdout)["cases"]
    union = (
        " or ".join(f"({' and '.join(f'({in_isl(part)})' for part in case) or 'true'})" for case in cases) or "false"
    )
    whole = f"{{ [{', '.join(names)}] : {' and '.join(f'({line})' for line in lines)} }}"
    return len(cases), (f"{{ [{', '.join(shown)}] : {union} }}", whole, len(shown), len(names) - len(shown))


def main(dioph: str, wanted: int) -> None:
    sizes, unanswered, pool = [], 0, multiprocessing.Pool(1)
    while len(sizes) < wanted:
        size, question = projected(dioph, len(sizes) + unanswered)
        try:
            assert pool.apply_async(is_projection, question).get(PATIENCE), question
            sizes.append(size)
        except multiprocessing.TimeoutError:
            pool.terminate()
            unanswered, pool = unanswered + 1, multiprocessing.Pool(1)
    pool.terminate()
    unions = sum(size > 1 for size in sizes)
    print(f"{len(sizes)} projections agree with isl, {unions} of them with a disjunction; isl left {unanswered} open")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 10_000)
