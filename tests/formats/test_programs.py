"""Models that are written as code."""

import re
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

import symbolic_ecology as se

CASES = tomllib.loads((Path(__file__).parent / "samples/programs.toml").read_text(encoding="utf-8"))["case"]
PREDATION = {"x": "r*x*(1 - x/K) - a*x*y", "y": "b*x*y - m*y"}


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_the_usual_idioms_give_rates_and_values(assert_rates, read, tmp_path, monkeypatch, case):
    monkeypatch.chdir(tmp_path)
    system = read(case["name"], case["text"])
    assert_rates(system, case.get("rates", PREDATION))
    for name, key in (("file", "values"), ("initial", "initial")):
        assert system.value_sets.get(name, {}) == {n: Fraction(v) for n, v in case.get(key, {}).items()}
    assert (tmp_path / case["name"]).exists()


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.py", "def f(t, x):\n  k = 2 + sin(t)\n  return k*x", "line 2: this is explicit time"),
        ("m.py", "def f(t, x):\n  return rain(t)*x", "line 2: 'rain(t)' is explicit time"),
        ("m.py", "def f(t, x):\n  h = 0\n  if x > 1:\n    h = 1\n  return x - h", "line 3: this is a switch"),
        ("m.py", "def f(t, x):\n  if x > 1:\n    return 0\n  return x", "line 2: this is a switch"),
        ("m.py", "def f(t, x):\n  return x^2", "not a power in Python"),
        ("m.py", "def f(t, x):\n  return A @ x", "matrices"),
        ("m.py", "def f(t, x):\n  return [x[0], x[1], x[3]]", "4 states, and gives 3 rates"),
        ("m.py", "def f(t, x):\n  return g(x)", "g is not defined"),
        ("m.py", "def f(t, x):\n  return f(t, x) + 1", "calls itself"),
        ("m.py", "def f(t, x):\n  return x\ndef g(t, x):\n  return -x", "there are 2 systems"),
        ("m.R", "f <- function(t, x, p) {\n for (i in 1:2) dx[i] <- x[i]\n list(dx) }", "line 2: this is a loop"),
        ("m.R", "f <- function(t, x, p) list(ifelse(x > 1, 0, x))", "switch"),
        ("m.R", "deriv(x) <- x*sin(t)", "explicit time"),
        ("m.R", "deriv(x[]) <- x[i]", "family"),
        ("m.m", "function d = f(t, x)\nd = x^2^3;", "line 2: this is a^b^c"),
        ("m.jl", "function f!(du, u, p, t)\n du[1] = u[1]*cos(t)\nend", "explicit time"),
        ("m.wl", "x'[t] == -x[t - 1]", "delay"),
        ("m.wl", "x'[t] == k[t] x[t]", "explicit time"),
        ("m.wl", "x'[t] == y[t]\ny'[t] + y[t] == 0", "line 2: a first derivative must stand alone"),
        ("m.mo", "der(x) = sin(time);", "explicit time"),
        ("m.mo", "der(x) = 1;\nwhen x > 1 then reinit(x, 0); end when;", "line 2: 'when' is an event"),
        ("m.ant", "x -> ; x\nat (x < 1): x = 2", "line 2: 'at' is an event"),
        ("m.ant", "compartment c = 2\nx -> ; x", "compartment"),
    ],
)
def test_refusals_name_the_line_and_the_cause(read, name, text, cause):
    with pytest.raises(se.InputError, match=re.escape(cause)):
        read(name, text)


def test_desolve_matches_rates_with_states_by_position(assert_rates, read):
    text = "f <- function(t, s, p) with(as.list(s), { dx <- x; dy <- -y; list(c(dy, dx)) })\node(c(x=1, y=2), 1, f)"
    assert_rates(read("m.R", text), {"x": "-y", "y": "x"})
    assert "the solver takes them for those of x, y" in read.notes[0]


def test_a_chain_of_assignments_gives_each_name_the_value(assert_rates, read):
    assert_rates(read("m.R", "f <- function(t, s, p) with(s, { change =\n dx = p$r*x\n list(dx) })"), {"x": "r*x"})


def test_a_solver_shows_which_argument_is_the_state(assert_rates, read):
    text = "p = {'r': 2}\ndef f(n, x):\n  return p['r']*n + shock\nfor k in ks:\n  shock = rand()\nodeint(f, 1, days)"
    system = read("m.py", text)
    assert_rates(system, {"n": "r*n + shock"})
    assert system.value_sets == {"file": {"r": 2}, "initial": {"n": 1}}
    assert "line 4: shock is read as a constant" in read.notes[0]
