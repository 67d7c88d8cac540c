"""Time limits on simulations, progress in a notebook, and what Ctrl-C keeps in Python."""

import sys
from types import SimpleNamespace

import pytest

import symbolic_ecology as se
from symbolic_ecology._processes import executors, progress

CYCLE = {"x": "x*(1 - x/4) - x*y/(1 + x)", "y": "x*y/(2 + 2*x) - y/4"}


@pytest.fixture
def interrupt_after_one(monkeypatch):
    run = executors.Processes.run

    def interrupted(self, tasks):
        for each in run(self, tasks):
            yield each
            if each.finished:
                raise KeyboardInterrupt

    monkeypatch.setattr(executors.Processes, "run", interrupted)


def test_an_interrupted_verification_keeps_its_report(interrupt_after_one):
    with pytest.raises(se.Interrupted) as stop:
        se.load("rosenzweig-macarthur").verify_claims(jobs=1)
    assert [verdict.status for verdict in stop.value.result] == ["proved", "undecided"]


def test_an_interrupted_sweep_keeps_its_rows(interrupt_after_one):
    with pytest.raises(KeyboardInterrupt) as stop:
        se.Model({"x": "r - x"}).sweep({"r": (1, 2)}, {"x": 3}, points=2, jobs=1)
    assert [(row["x_low"], row["fate"]) for row in stop.value.result] == [(1, "equilibrium"), (None, "undecided")]


def test_a_simulation_stops_at_its_time_limit(run, tmp_path):
    with pytest.raises(se.UndecidedError, match="time"):
        se.Model(CYCLE).simulate({"x": 1, "y": 2}, until=10**6, timeout=0.05)
    (tmp_path / "m.txt").write_text("".join(f"{state}' = {rate}\n" for state, rate in CYCLE.items()))
    for command in (["simulate"], ["plot", "series", "-o", "a.png"]):
        result = run(*command, "m.txt", "--start", "x=1,y=2", "--until", "1e6", "--timeout", "0.05")
        assert (result.exit_code, "time" in result.stderr) == (2, True)


def test_basins_that_run_out_of_time_keep_the_orbits_that_were_followed():
    basins = se.Model(CYCLE).basins({"x": (0, 1), "y": (0, 1)}, points=30, jobs=1, timeout=0.5)
    assert (basins.labels[-1] == -1).all()


def test_a_notebook_shows_a_bar_and_then_clears_it(monkeypatch):
    shown = []
    handle = SimpleNamespace(update=lambda bundle, raw: shown.append(bundle["text/plain"]))
    display = SimpleNamespace(display=lambda *_, **__: handle)
    monkeypatch.setitem(
        sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1), display=display)
    )
    monkeypatch.setattr(progress, "_NOTEBOOK_SECONDS", -1)
    with progress.progress_bar("Work", 2) as advance:
        advance()
    assert shown == ["Work 0/2", "Work 1/2", ""]
