"""What `verify --certificates` writes, read back by z3."""

import json
import re

import pytest
import sympy as sp
import z3
from differential.generators import read

from symbolic_ecology._certificates.problems import problem

FILE = """[rates]
x = "x*(div - x^2)"
[[claim]]
id = "../../up"
at = "x > 0"
that = "stable()"
[[claim]]
id = "A"
values = {div = 2}
at = "x > 0"
that = "x < 1"
[[claim]]
id = "a"
given = "div < 0"
that = "x > 1"
[[claim]]
id = "line\\n(assert false)"
that = "exp(x) > 1"
"""


def answer(text):
    solver = z3.SolverFor("NRA")
    solver.from_string(re.sub(r"\(set-info :status \w+\)", "", text))
    return str(solver.check())


def test_each_verdict_has_its_problems_and_stays_in_the_folder(run, tmp_path):
    (tmp_path / "m.toml").write_text(FILE)
    run("verify", "m.toml", "--certificates", "out", "--jobs", 1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.toml", "out"]
    texts = {path.name: path.read_text() for path in (tmp_path / "out").glob("*.smt2")}
    answers = {name: answer(text) for name, text in texts.items()}
    assert answers == {
        "m-.._.._up.counterexample.smt2": "unsat",
        "m-.._.._up.premises.smt2": "sat",
        "m-A.counterexample.smt2": "sat",
        "m-a~2.premises.smt2": "unsat",
    }
    assert all(f":status {answers[name]})" in text for name, text in texts.items())
    records = {record["id"]: record for record in (json.loads(p.read_text()) for p in tmp_path.glob("out/*.json"))}
    assert records["A"]["exact_witness"] == {"div": "2", "x": "sqrt(2)"}
    assert records["../../up"]["steps"]
    assert records["line\n(assert false)"]["no_problems"] == "exp is not algebraic"

    (tmp_path / "m.toml").write_text(FILE.replace("stable()", "unstable()"))
    run("verify", "m.toml", "--certificates", "out", "--jobs", 1)
    assert not (tmp_path / "out" / "m-.._.._up.premises.smt2").exists()


@pytest.mark.parametrize(("folder", "cause"), [("m.toml", "not a folder"), ("no/such", "does not exist")])
def test_a_folder_that_cannot_be_made(folder, cause, run, tmp_path):
    (tmp_path / "m.toml").write_text(FILE)
    result = run("verify", "m.toml", "--certificates", folder)
    assert (result.exit_code, cause in result.stderr) == (2, True)


CYCLE = {"x": "-x - a*z", "y": "x - y", "z": "y - z"}
FOLD = {"x": "a - (x - 1)^2"}


# The cycle's eigenvalues solve (z + 1)^3 = -a, and a pair crosses the axis at +-i sqrt(3) when a = 8.
# The fold's equilibria are 1 +- sqrt(a).
@pytest.mark.parametrize(
    ("rates", "claim", "counterexample"),
    [
        (CYCLE, {"that": "stable()", "iff": "a < 8"}, "unsat"),
        (CYCLE, {"that": "stable()", "iff": "a <= 8"}, "sat"),
        (CYCLE, {"that": "saddle() and unstable() and spirals()", "iff": "a > 8"}, "unsat"),
        (CYCLE, {"that": "hopf()", "iff": "a == 8"}, "unsat"),
        (CYCLE, {"that": "frequency()^2 == 3"}, "unsat"),
        (CYCLE, {"that": "frequency() == 3"}, "sat"),
        (FOLD, {"that": "count(x > 0) == 2", "iff": "a < 1"}, "unsat"),
        (FOLD, {"that": "count(x >= 0) == 2", "iff": "a < 1"}, "sat"),
        (FOLD, {"that": "exists(x > 0, unstable())", "iff": "a < 1"}, "unsat"),
        (FOLD, {"that": "exists(x > 0, x > -1/(a - 1)^2)"}, "unsat"),
        ({"x": "x*(1 - x/(a - 1))"}, {"that": "exists(x == 0, unstable())"}, "sat"),
        (FOLD, {"at": "x > 1", "that": "along(x, a) == 1/(2*sqrt(a))"}, "unsat"),
        (FOLD, {"that": "(a - 1)/(a - 1) == 1"}, "unsat"),
        (FOLD, {"that": "sqrt(a - 1) >= 0", "iff": "a >= 1"}, "unsat"),
        (FOLD, {"that": "rate(log(x)) == rate(x)/x"}, "unsat"),
    ],
)
def test_the_problem_means_what_the_claim_does(rates, claim, counterexample):
    assert answer(problem(*read(rates, claim), "counterexample", {})) == counterexample


def test_a_derivation_leaves_nothing_out_and_its_factors_multiply_back(run, tmp_path):
    that = "(a + b + c + x)^4*(a - x)^2 >= 0"
    (tmp_path / "m.toml").write_text(f'rates.x = "a*b*c - x"\nclaim = [{{id = "t", that = "{that}", given = "b < c"}}]')
    run("verify", "m.toml", "--certificates", "out")
    text = " ".join(json.loads((tmp_path / "out/m-t.json").read_text())["derivation"])
    assert "terms" not in text
    clauses = [clause for quoted in re.findall("`(.*?)`", text) for clause in quoted.split(" and ")]
    denied = max((clause.removesuffix(" < 0") for clause in clauses if clause.endswith(" < 0")), key=len)
    assert sp.sympify(denied).is_Mul
    assert sp.expand(sp.sympify(denied) - sp.sympify(that.removesuffix(" >= 0"))) == 0
