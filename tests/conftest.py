import re
from pathlib import Path

import pytest
import sympy as sp
from click.testing import CliRunner

import symbolic_ecology as se
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._cli.main import main
from symbolic_ecology._formats.claim_file.reader import read_claim_file

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def paper():
    return lambda name: se.load(ROOT / "derivations" / f"{name}.toml")


@pytest.fixture(scope="session")
def rosenzweig():
    return se.Model({"x": "r*x*(1 - x/K) - a*x*y/(h + x)", "y": "e*x*y/(h + x) - d*y"})


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)


def _symbolic(text):
    """Expected rates are written in sympy's notation, and read by sympy."""
    names = {name: sp.Symbol(f"v_{name}") for name in re.findall(r"[A-Za-z]\w*\b(?!\()", text)}
    return sp.sympify(re.sub(r"\blambda\b", "lambda_", text), names | {"lambda_": sp.Symbol("v_lambda")}, rational=True)


@pytest.fixture
def assert_rates():
    def check(system, expected):
        assert list(system.rates) == list(expected)
        for state, rate in expected.items():
            difference = _symbolic(as_text(system.expand(system.rates[state]))) - _symbolic(rate)
            assert sp.cancel(difference.rewrite(sp.exp) if difference.has(sp.tanh) else difference) == 0

    return check


@pytest.fixture
def read(tmp_path):
    def read(name, text, encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_claim_file(tmp_path / name, note=read.notes.append, **options).system

    read.notes = []
    return read
