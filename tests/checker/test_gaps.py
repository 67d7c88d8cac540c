"""Each of these once made the checker accept a false statement, or a file that says something false."""

import json

import pytest
from differential.generators import read
from flint import fmpq

from symbolic_ecology._algebra.algebraic import real_roots
from symbolic_ecology._algebra.clock import time_limit
from symbolic_ecology._algebra.polynomial import Polynomial
from symbolic_ecology._algebra.rational import RationalFunction
from symbolic_ecology._certificates.writing import proof_json
from symbolic_ecology._checker.certificate import Certificate
from symbolic_ecology._checker.files import check_record, read_record
from symbolic_ecology._checker.witness import Witness
from symbolic_ecology._definitions.charts import in_chart
from symbolic_ecology._definitions.hints import Candidate
from symbolic_ecology._errors import InputError
from symbolic_ecology._proofs.counting import Counter, NoRoots, following
from symbolic_ecology._proofs.formula import FALSE, POSITIVE, ZERO, Exists, both, has_sign
from symbolic_ecology._proofs.partitions import Branch
from symbolic_ecology._proofs.proof import Proof, ProofError, Replay
from symbolic_ecology._proofs.root_counts import Cells, LastUnknown, Unresolved
from symbolic_ecology._proofs.rules import NameSolution, Signs
from symbolic_ecology._proofs.signs import Facts
from symbolic_ecology._prover.hints import SearchedHints
from symbolic_ecology._verify.verdicts import judge

BY_SIGNS = Proof((Signs(),))
LOGISTIC = {"x": "x*(1 - x)"}
x, y = map(Polynomial.variable, "xy")


def verdict(rates, claim, **model):
    return next(judge(*read(rates, {"id": "c", **claim}, **model), 3)).verdict


def record(verdict, rates, claim, point, **model):
    """A certificate whose proofs are by signs alone."""
    values = {**point, **{f"costate({state})": 0 for state in rates}}
    witness = Witness((), tuple((name, RationalFunction.of(fmpq(value))) for name, value in values.items()))
    certificate = Certificate(refutation=BY_SIGNS, smoothness=BY_SIGNS, witness=witness)
    return {"verdict": verdict, **json.loads(proof_json(*read(rates, {"id": "c", **claim}, **model), certificate))}


def reason(forged):
    with time_limit(3):
        status = check_record(forged)
    assert status.status == "failed"
    return status.reasons[0]


def test_a_solution_with_an_empty_name_is_still_a_parameter():
    satisfiable = both(Exists(("y",), has_sign(x * y - 1, ZERO)), has_sign(x, POSITIVE))
    steps = NameSolution(1, ("",)), NoRoots(("", "x"), (LastUnknown(), Cells(), Cells()))
    with pytest.raises(ProofError):
        Replay().refute(satisfiable, Proof(steps))


def test_a_kept_quantifier_captures_no_free_variable():
    above = has_sign(x - Polynomial.variable("x#0"), POSITIVE)
    with pytest.raises(ProofError):
        Counter(following([Unresolved()])).tally(Branch(above, ("x",)), Facts())


def test_a_fact_about_a_free_variable_does_not_reach_an_inner_quantifier():
    """For x = -1 no positive y has x y > 1, whatever is known of a free x."""
    inner = Exists(("y",), both(has_sign(y, POSITIVE), has_sign(x * y - 1, POSITIVE)), negated=True)
    counter = Counter(lambda *_: Cells())
    assert counter.eliminate(Exists(("x",), inner), Facts(has_sign(x, POSITIVE))) != FALSE


def test_a_variable_cannot_pass_for_a_number_field():
    two, three = (real_roots([fmpq(-k), fmpq(0), fmpq(1)])[1] for k in (2, 3))
    body = both(has_sign(x * x - 2, ZERO), has_sign(Polynomial.variable("field of x") - y, ZERO))
    with pytest.raises(ProofError, match="number field"):
        Counter(following([])).has_solution(Exists(("y",), body), {"x": two, "field of x": three})


def test_a_count_that_a_kink_leaves_unknown_leaves_no_point_out():
    """The stable equilibria are 0 and about 2, so the denominator is 1."""
    rates = {"x": "(x + abs(x^3)/100)*(x - 1)*(2 - x)"}
    assert verdict(rates, {"that": "1/(count(stable()) - 1) > 0"}) in ("proved", "undecided")


def test_a_count_is_of_the_named_equilibria_though_an_abbreviation_has_that_name():
    names = {"let": {"P": "x > 5"}, "equilibria": {"P": "x > 0"}}
    assert verdict(LOGISTIC, {"given": "count(P) == 1", "that": "x > 0"}, **names) == "proved"


def test_a_word_about_all_orbits_is_not_shared_between_equilibria():
    claim = {"at": "x == 0", "given": "exists(x == 1, globally_stable())", "that": "not globally_stable()"}
    forged = record("vacuous", LOGISTIC, {**claim, "given": f"{claim['given']} and {claim['that']}"}, {})
    assert "the proof" in reason(forged)
    assert verdict(LOGISTIC, claim) == "proved"


def test_a_witness_cannot_choose_pi():
    forged = record("refuted", LOGISTIC, {"that": "pi > 3"}, {"x": 1, "pi": 1})
    forged["model"]["parameters"] = ["pi"]
    assert "not a plain one" in reason(forged)


def test_a_witness_has_the_values_of_its_claim():
    forged = record("refuted", {"x": "a - x"}, {"values": {"a": 2}, "that": "a > 3"}, {"x": 1, "a": 999})
    assert "another value of a" in reason({**forged, "witness": {"a": "999", "x": "1"}})


def test_an_assumption_does_not_excuse_a_wrong_inverse_of_a_chart():
    """x = 2 - u agrees with u = x at x = 1 alone."""

    class Forged(SearchedHints):
        def candidates(self, *_):
            return [Candidate((("x", 2 - RationalFunction.variable("u, new")),))]

    system, _ = read(LOGISTIC, {"id": "c", "that": "x > 0"}, assume=["x == 1"], charts={"same": {"u": "x"}})
    with pytest.raises(InputError, match="no one formula"):
        in_chart(system, system.charts["same"], Forged())


DOUBLING = {"a0": "x", **{f"a{k + 1}": f"a{k}*a{k} + 1" for k in range(40)}}


@pytest.mark.parametrize(
    ("model", "claim", "cause"),
    [
        ({"charts": {"c": {"a": "x"}}}, {"chart": "c"}, "has two meanings"),
        ({"assumptions": ["bounded()"]}, {}, "cannot be used here"),
        ({"lets": DOUBLING}, {"that": "a40 > 0"}, "over the limit"),
        ({}, {"that": "((x + a + 1)^1000)^1000 > 0"}, "over the limit"),
        ({}, {"values": {"a": "9" * 10**6}}, "over the limit"),
        ({"rates": {f"x{k}": "1" for k in range(1001)}}, {"that": "det() == 0"}, "over the limit"),
    ],
)
def test_a_certificate_is_held_to_the_rules_of_a_claim_file(model, claim, cause):
    forged = record("proved", {"x": "a - x"}, {"that": "a > 0"}, {"x": 1, "a": 1})
    assert check_record(forged).status == "checked"
    assert cause in reason({**forged, "model": forged["model"] | model, "claim": forged["claim"] | claim})


def test_a_file_cannot_state_two_claims_under_one_key():
    with pytest.raises(InputError, match="twice"):
        read_record('{"verdict": "proved", "claim": {"that": "x < 0", "that": "x > 0"}}')


def test_an_outsized_witness_fails_at_once():
    forged = record("refuted", LOGISTIC, {"that": "x > 3"}, {"x": 2})
    assert "over the limit" in reason({**forged, "witness": {"x": "1" * 10**6}})
    witness = forged["proof"]["verdict"]["witness"]
    root = {"is": "Constant", "name": "r", "function": "root", "arguments": [witness["values"][0][1]], "index": 10**9}
    witness["constants"] = [root]
    assert "has no value" in reason(forged)


def test_a_file_that_has_lost_its_proof_does_not_pass_for_an_old_one():
    assert "needs a `model`" in reason({"verdict": "proved", "claim": {"that": "x < 0"}, "oracles": []})
