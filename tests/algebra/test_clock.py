"""A search stops at the same step whatever the load and whatever ran before."""

import time

import pytest
from differential.generators import read

from symbolic_ecology._algebra import clock
from symbolic_ecology._algebra.clock import METER, OutOfTimeError, check_time, deadline, time_limit
from symbolic_ecology._algebra.polynomial import Polynomial
from symbolic_ecology._verify.verdicts import judge

RATES = {"x": "r*x*(1 - x/K) - a*x*y/(h + x)", "y": "e*x*y/(h + x) - d*y"}


def products_within(seconds, pause):
    done = 0
    with deadline(60) as stop, time_limit(seconds), pytest.raises(OutOfTimeError):  # noqa: PT012
        time.sleep(pause)
        while True:
            check_time()
            done += bool(Polynomial.variable("x") * done) + 1
    return done, stop.was_reached


def test_a_budget_counts_work_and_not_time():
    assert products_within(0.01, 0) == products_within(0.01, 0.05)
    assert products_within(0.02, 0)[0] > products_within(0.01, 0)[0] > 0


@pytest.mark.parametrize("that", ["stable()", "permanent()", "count(x > 0) == 1"])
def test_the_work_on_a_claim_does_not_depend_on_what_ran_before(that):
    def work():
        before = METER.spent
        list(judge(*read(RATES, {"at": "x > 0 and y > 0", "that": that}), 60))
        return METER.spent - before

    assert work() == work() == work()


def test_an_outcome_says_when_the_clock_cut_it_short(monkeypatch):
    system, claim = read(RATES, {"at": "x > 0 and y > 0", "that": "stable()"})
    outcomes = judge(system, claim, 60)
    assert next(outcomes).verdict == "refuted"
    monkeypatch.setattr(clock, "monotonic", lambda: time.monotonic() + 100)
    *_, last = outcomes
    assert (last.verdict, last.correction, last.reached_time_limit) == ("refuted", None, True)


def test_a_product_beyond_the_budget_is_never_begun():
    x, y, z = map(Polynomial.variable, "xyz")
    large = (1 + x + y + z) ** 60
    with pytest.raises(OutOfTimeError), time_limit(1):
        large * large
