import json
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT


@pytest.fixture
def starter(run):
    assert run("new").exit_code == 0
    return Path("model.toml")


def test_the_starter_file_verifies(run, starter):
    result = run("verify", starter)
    assert result.exit_code == 0
    assert "3 claims: 2 proved, 1 refuted." in result.stdout
    assert result.stdout.isascii()
    assert "\x1b" not in result.stdout


def test_json_follows_the_contract(run, starter):
    report = json.loads(run("verify", starter, "--json", "-o", "out.json").stdout)
    assert report == json.loads(Path("out.json").read_text())
    assert report["format"] == 1
    *_, figure = report["claims"]
    assert figure["witness"] == {"r": "1", "K": "4", "a": "1", "h": "1", "e": "1/2", "d": "1/4", "x": "1", "y": "3/2"}
    assert figure["correction"] == "x ~= 1.00 and y ~= 1.50"


def test_an_unexpected_verdict_gives_status_1(run, starter):
    starter.write_text(starter.read_text().replace('expect = "refuted"', ""))
    result = run("verify", starter)
    assert result.exit_code == 1
    assert "Not as expected: fig1" in result.stdout


def test_analyze_with_values_writes_claims_that_verify(run, starter):
    result = run("analyze", starter, "--values", "fig1", "--set", "K=2.5", "--json", "-o", "out.toml")
    *_, both = json.loads(result.stdout)["equilibria"]
    assert (both["point"], both["stable"]) == ({"x": "1", "y": "6/5"}, True)
    assert run("verify", "out.toml").exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["new"], "will not be written over"),
        (["analyze", "modle.toml"], "Did you mean 'model.toml'"),
        (["analyze", "model.toml", "-o", "model.toml"], "this is an input"),
        (["analyze", "model.toml", "-o", "out.xyz"], "suffix"),
        (["analyze", "model.toml", "-o", "missing/out.json"], "folder does not exist"),
        (["analyze", "model.toml", "--values", "fig"], "Did you mean 'fig1'"),
        (["analyze", "model.toml", "--set", "k=1"], "Did you mean 'K'"),
        (["analyze", "model.toml", "--set", "r"], "NAME=NUMBER"),
        (["analyze", "model.toml", "--set", "d=2", "--set", "e=1"], "break the assumption d < e"),
        (["verify", "model.toml", "--claim", "invasoin"], "Did you mean 'invasion'"),
    ],
)
def test_bad_arguments_change_nothing(run, starter, arguments, message):
    before = starter.read_text()
    result = run(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert (list(Path().iterdir()), starter.read_text()) == ([starter], before)


def test_a_terminal_gets_mathematical_characters(run, starter, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    assert "K < h + 2·x" in run("analyze", starter).stdout


@pytest.mark.parametrize("arguments", [["--help"], ["verify", "missing.toml"], ["analyze", str(ROOT / "README.md")]])
def test_help_and_unreadable_files_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "symbolic_ecology", *arguments]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "click" in imported
    assert not imported & {"sympy", "flint", "z3", "numpy", "matplotlib"}


def test_stored_files_of_format_1_still_open(run):
    stored = json.loads((ROOT / "tests/stored/format-1.json").read_text())
    fresh = json.loads(run("verify", ROOT / "tests/stored/format-1.toml", "--json").stdout)
    for old, new in zip(stored["claims"], fresh["claims"], strict=True):
        assert (old["id"], old["verdict"]) == (new["id"], new["verdict"])
        assert old.keys() <= new.keys()
