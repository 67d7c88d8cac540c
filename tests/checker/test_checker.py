"""The checker accepts the prover's certificates, and stops forged ones and a faulty prover."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import forgery
import pytest
from conftest import ROOT
from differential.generators import read
from flint import fmpq

import symbolic_ecology as se
from symbolic_ecology._checker.files import TRUSTED_PACKAGES
from symbolic_ecology._proofs.formula import FALSE, clauses, conjunction
from symbolic_ecology._proofs.proof import Oracle
from symbolic_ecology._proofs.record import Record
from symbolic_ecology._proofs.rules import Signs
from symbolic_ecology._prover import cases, positivity
from symbolic_ecology._verify.question import Question
from symbolic_ecology._verify.verdicts import judge

FILE = """
[rates]
x = "r*x*(1 - x/K) - a*x*y/(h + x)"
y = "e*x*y/(h + x) - d*y"
[charts.ratio]
u = "x/y"
y = "y"
[[claim]]
id = "exists"
that = "exists(x > 0 and y > 0)"
iff = "d*(K + h) < e*K"
[[claim]]
id = "count"
that = "2 <= count(x >= 0) <= 3"
[[claim]]
id = "hopf"
at = "x > 0 and y > 0"
given = "hopf()"
that = "lyapunov_coefficient() < 0"
[[claim]]
id = "chart"
chart = "ratio"
that = "rate(y) == y*(e*u*y/(h + u*y) - d)"
[[claim]]
id = "false"
at = "x > 0 and y > 0"
that = "stable()"
iff = "K < h + x"
[[claim]]
id = "irrational"
given = "x^2 == 2 and y^3 == x"
that = "y < 1"
[[claim]]
id = "transcendental"
given = "y == exp(x) + log(1 + x)"
that = "y < 3"
[[claim]]
id = "vacuous"
given = "x + y < 0"
that = "stable()"
"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    (folder / "m.toml").write_text(FILE)
    for verdict in se.load(folder / "m.toml").verify_claims(jobs=1):
        verdict.proof.save(folder / f"{verdict.id}.json")
    return folder


def statuses(run, *paths):
    result = run("check", *paths, "--json", "--jobs", 1)
    return result.exit_code, {each["name"]: each for each in json.loads(result.stdout)["certificates"]}


def test_each_kind_of_verdict_is_replayed_with_no_oracle(run, written):
    status, found = statuses(run, written)
    assert (status, len(found), {each["status"] for each in found.values()}) == (0, 8, {"checked"})


def test_a_fresh_process_checks_them_without_importing_any_search(written):
    program = (
        "import sys, json, pathlib; from symbolic_ecology._checker.files import check_record;"
        "print({check_record(json.loads(p.read_text())).status for p in pathlib.Path(sys.argv[1]).glob('*.json')},"
        "[m for m in sys.modules if m == 'z3' or '._prover' in m or '._analysis' in m])"
    )
    assert subprocess.check_output([sys.executable, "-c", program, written], text=True).strip() == "{'checked'} []"


def test_every_rule_and_theorem_is_declared_in_a_trusted_package():
    assert {kind.__module__.split(".")[1] for kind in Record.kinds.values()} <= set(TRUSTED_PACKAGES)


def test_a_negated_claim_fails_at_a_named_step(run, written, tmp_path):
    for path in written.glob("*.json"):
        record = json.loads(path.read_text())
        key = "given" if record["verdict"] == "vacuous" else "that"
        record["claim"][key] = f"not ({record['claim'][key]})"
        (tmp_path / path.name).write_text(json.dumps(record))
    status, found = statuses(run, tmp_path)
    assert (status, {each["status"] for each in found.values()}) == (1, {"failed"})
    assert found["hopf"]["reason"].startswith("in the proof, step ")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("witness", {"K": "1000"}),
        ("exact_witness", {"K": "sqrt(7)"}),
        ("correction", "K < h + 3*x"),
        ("correction", "1/(x - x) > 0"),
    ],
)
def test_what_is_printed_beside_a_refutation_is_checked_too(run, written, tmp_path, key, value):
    record = json.loads((written / "false.json").read_text())
    (tmp_path / "c.json").write_text(json.dumps({**record, key: value}))
    assert statuses(run, "c.json")[1]["c"]["status"] == "failed"


def test_an_oracle_is_shown_and_covers_only_its_own_formula(run, tmp_path):
    model = se.Model({"x": "exp(-x) - x"})
    model.verify("stable()", at="x > 0.5 and x < 0.6", iff="x ~= 0.567").proof.save(tmp_path / "a.json")
    record = json.loads((tmp_path / "a.json").read_text())
    record["claim"]["that"] = "not stable()"
    (tmp_path / "b.json").write_text(json.dumps(record))
    found = statuses(run, tmp_path)[1]
    assert (found["a"]["status"], "Krawczyk" in found["a"]["reason"], found["b"]["status"]) == (
        "trusted",
        True,
        "failed",
    )


def test_a_certificate_of_the_first_release_is_trusted_and_says_why(run):
    status, found = statuses(run, ROOT / "tests/stored/format-1-certificate.json")
    ((each),) = found.values()
    assert (status, each["status"], "earlier release" in each["reason"]) == (0, "trusted", True)


def test_stored_proofs_in_the_first_version_of_the_rules_are_still_checked(run):
    status, found = statuses(run, ROOT / "tests/stored/proofs-1")
    assert (status, [each["status"] for each in found.values()]) == (0, ["checked"] * 4)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-50], "not a whole JSON file"),
        (lambda text: "[" * 10**5, "not a whole JSON file"),
        (lambda text: "[1, 2]", "not a certificate"),
        (lambda text: text + " " * 2**25, "larger than the limit"),
        (lambda text: text.replace('"proof"', '"lost"'), "needs a `model`"),
        (lambda text: text.replace('"rules":1', '"rules":99'), "version 1 of the rules"),
        (lambda text: text.replace('"Signs"', '"Path"'), "not a kind of Rule"),
        (lambda text: text.replace('"K",', '"x[1]",', 1), "not a plain one"),
        (lambda text: text.replace('"exists(x > 0 and y > 0)"', '"__import__(os)"'), "no function"),
    ],
)
def test_a_damaged_file_fails_with_its_cause_and_the_others_are_still_checked(run, written, tmp_path, damage, cause):
    (tmp_path / "bad.json").write_text(damage((written / "exists.json").read_text()))
    shutil.copy(written / "count.json", tmp_path)
    status, found = statuses(run, tmp_path)
    assert (status, found["count"]["status"]) == (1, "checked")
    assert cause in found["bad"]["reason"]


def test_a_missing_or_empty_folder_is_an_error(run, tmp_path):
    assert [run("check", path).exit_code for path in ("nowhere", tmp_path)] == [2, 2]


def test_a_proof_can_be_read_walked_and_shown(written):
    proof = se.Certificate(written / "exists.json")
    assert {"Eliminate", "Solve"} <= {step.rule for step in proof.walk()}
    assert "Suppose that the premises hold" in repr(proof)
    assert "$" in proof._repr_markdown_()


@pytest.mark.parametrize("batch", range(4))
def test_no_forged_certificate_passes(batch):
    found = [status for seed in range(8 * batch, 8 * batch + 8) for status, _ in forgery.statuses(seed, forgeries=8)]
    assert len(found) > 20
    assert {status.status for status in found} == {"failed"}


def closes_any_case(patch):
    patch.setattr(cases.Case, "_sampled", lambda self, *_, **__: iter(self._close(Signs()) or ()))


def drops_a_case(patch):
    split = cases.Case._split
    patch.setattr(cases.Case, "_split", lambda self: split(self)[1:])


def loses_a_premise_of_an_oracle(patch):
    def trusting(self, *_, **__):
        self._close(Oracle("z3", conjunction(clauses(self.formula)[1:])))
        return iter(())

    patch.setattr(cases.Case, "_sampled", trusting)


def divides_by_what_may_vanish(patch):
    pivot = cases.best_pivot
    patch.setattr(cases, "best_pivot", lambda *a: (found := pivot(*a)) and replace(found, safe=True))


def misreads_signs(patch):
    patch.setattr(cases.Case, "_sampled", lambda *_, **__: iter(()))
    patch.setattr(positivity, "simplify", lambda *_: FALSE)


def misses_roots(patch):
    patch.setattr(cases, "solutions_on_line", lambda *_: iter(()))
    patch.setattr(cases.Counter, "solvable", lambda self, *_: FALSE if isinstance(self.guide, cases.Chooser) else 0)


def translates_the_wrong_claim(patch):
    patch.setattr(Question, "counterexamples", lambda *_: FALSE)


def accepts_any_witness(patch):
    patch.setattr(Question, "outcome_at", lambda *_: False)
    patch.setattr(cases.Case, "_reduce", lambda self: None)
    patch.setattr(cases.Case, "_by_isolating_roots", lambda self: iter([({"x": fmpq(1)}, "a guess")]))


@pytest.mark.parametrize(
    ("fault", "claim"),
    [
        (closes_any_case, {"that": "x*a > b"}),
        (drops_a_case, {"given": "(x - a)*(x - b) == 0", "that": "x == b"}),
        (drops_a_case, {"given": "(x - a)*(x - b) == 0", "that": "x == a"}),
        (loses_a_premise_of_an_oracle, {"that": "x*a > b"}),
        (divides_by_what_may_vanish, {"given": "(a^2 - 1)*x == a^3 - a^2 + b^2 - 1", "that": "a != 1 or x == 1"}),
        (misreads_signs, {"that": "x*a > b"}),
        (misses_roots, {"that": "x^2 != 2"}),
        (translates_the_wrong_claim, {"that": "x > 1"}),
        (accepts_any_witness, {"that": "x^2 + 2 > 2*x"}),
    ],
)
def test_a_fault_planted_in_the_prover_gives_no_wrong_verdict(fault, claim, monkeypatch):
    system, claim = read({"x": "a - b*x"}, claim)
    *_, right = judge(system, claim, 5)
    fault(monkeypatch)
    *_, outcome = judge(system, claim, 5)
    assert right.verdict in ("proved", "refuted")
    assert outcome.verdict == right.verdict or "please report it" in outcome.method
