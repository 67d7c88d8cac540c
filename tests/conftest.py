from pathlib import Path

import pytest
from click.testing import CliRunner

import symbolic_ecology as se
from symbolic_ecology._cli.main import main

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
