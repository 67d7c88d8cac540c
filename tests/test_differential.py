"""The first seeds of the long run."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from differential import cases, derived

from symbolic_ecology import Model
from symbolic_ecology._algebra.expression import Expr
from symbolic_ecology._api.harvesting import Harvesting

SEEDS = {"unreduced": 20, "eigenvalues": 15, "transcendental": 12, "mutation": 5, "restatement": 15, "conditions": 6}
SEEDS |= {"harvests": 20, "diagrams": 8, "maps": 4, "continua": 10, "bounds": 6}


@pytest.mark.parametrize("kind", SEEDS)
def test_no_verdict_is_wrong(kind):
    results = dict(cases.run_cases([(kind, seed) for seed in range(SEEDS[kind])], 1))
    assert {case: result.detail for case, result in results.items() if result.status in ("WRONG", "FAULT")} == {}
    assert Counter(result.status for result in results.values())["agreed"] >= SEEDS[kind] / 3


@pytest.mark.parametrize("kind", ["unreduced", "eigenvalues", "transcendental"])
def test_a_prover_that_proves_everything_is_caught(kind, monkeypatch):
    honest = cases.judge

    def credulous(*case):
        yield replace(next(honest(*case)), verdict="proved", witness=None)

    monkeypatch.setattr(cases, "judge", credulous)
    assert any(cases.KINDS[kind](Random(seed), 1).status == "WRONG" for seed in range(20))


def _weakened(condition):
    return condition.rewrite(lambda node: Expr(node.head + "=", node.args) if node.head in ("<", ">") else None)


def test_a_missing_equilibrium_and_a_wrong_border_are_caught():
    model = Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
    *others, last = derived.by_analyze(None, model, 5)

    def faults(families, capacity):
        checks = derived.checks(model, families, {"K": Fraction(capacity), "d": Fraction(1, 2)})
        return [statement.partition(":")[0] for statement, agrees in checks if not agrees]

    # The prey rests at 1, so the predator invades at K = 1, and the Hopf point is at K = 3.
    assert [faults([*others, last], capacity) for capacity in (1, 2, 3)] == [[], [], []]
    assert faults(others, 2) == ["covered"]
    assert faults([replace(last, whole={"exists": _weakened(last.whole["exists"])}), *others], 1) == ["exists"]
    assert faults([replace(last, each={"stable": _weakened(last.each["stable"])}), *others], 3) == ["stable"]


@pytest.mark.parametrize("member", ["bionomic_equilibria", "maximum_economic_yield", "steady_policies"])
def test_a_missing_steady_state_is_caught(member, monkeypatch):
    monkeypatch.setattr(Harvesting, member, lambda _: ())
    assert any(cases.KINDS["harvests"](Random(seed), 5).status == "WRONG" for seed in range(40))
