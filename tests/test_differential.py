"""The first seeds of the long run."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from differential import cases

SEEDS = {"unreduced": 20, "eigenvalues": 15, "transcendental": 12, "mutation": 5, "restatement": 15}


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
