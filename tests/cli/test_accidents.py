"""Whatever goes wrong, a command keeps what it can, says one line, and does not exit with 0."""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from symbolic_ecology._cli import commands
from symbolic_ecology._jobs import grids, running
from symbolic_ecology._processes.executors import Processes
from symbolic_ecology._processes.workers import Task

MODEL = """title = "θ-logistic café"
[rates]
x = "x*(1 - x/K)"
[values.one]
K = 1
[[claim]]
id = "θ"
that = "x > 0"
"""
ORBIT = ["--values", "one", "--start", "x=2"]


@pytest.fixture(autouse=True)
def model(run):
    Path("m.toml").write_text(MODEL, encoding="utf-8")


def command(*arguments, stdout=subprocess.PIPE, **environment):
    line = [sys.executable, "-m", "symbolic_ecology", *arguments]
    return subprocess.run(line, stdout=stdout, stderr=subprocess.PIPE, env={**os.environ, **environment})


@pytest.mark.parametrize(
    ("module", "function", "arguments"),
    [
        (running, "survey", ["analyze", "m.toml", "-o", "out.json"]),
        (running, "judge", ["verify", "m.toml", "-o", "out.json"]),
        (grids, "_limit_sets", ["sweep", "m.toml", "--vary", "K=1:2", "--points", "2", *ORBIT, "-o", "out.csv"]),
        (commands, "analysis_document", ["analyze", "m.toml", "-o", "out.json"]),
        (commands, "document_of", ["verify", "m.toml", "-o", "first.md", "-o", "out.json"]),
    ],
)
def test_an_internal_error_gives_status_3_and_loses_no_other_output(run, monkeypatch, module, function, arguments):
    monkeypatch.setattr(module, function, divmod)  # Any of these calls of it raises TypeError.
    result = run(*arguments)
    assert result.exit_code == 3
    assert result.stderr.startswith("internal error: TypeError")
    assert result.stderr.count("\n") == 1
    assert Path(arguments[-1]).exists()


def test_an_internal_error_on_an_executor_is_logged_once(caplog):
    with ThreadPoolExecutor(1) as executor:
        list(Processes(executor=executor).run([Task(divmod, (1, 0), 20)]))
    assert [message[:33] for message in caplog.messages] == ["internal error: ZeroDivisionError"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize(
    "arguments", [["verify", "m.toml", "-o", "a.md"], ["convert", "m.toml"], ["--help"], ["verify", "--help"]]
)
def test_a_closed_pipe_or_a_full_disk_gets_one_line_and_loses_no_file(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe, open("/dev/full", "wb") as disk:
        for stream, cause in ((pipe, b"Broken pipe"), (disk, b"No space left on device")):
            result = command(*arguments, stdout=stream)
            assert (result.returncode, result.stderr) == (2, b"error: the output could not be written: %s\n" % cause)
            if "-o" in arguments:
                Path("a.md").unlink()


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        (["verify", "m.toml", "--fragment"], ["b.tex", "b.html", "b.json"]),
        (["analyze", "m.toml"], ["b.json", "b.toml"]),
        (["convert", "m.toml", "--values", "one"], ["b.toml", "b.ode"]),
        (["simulate", "m.toml", *ORBIT], ["a.csv", "b.csv"]),
        (["plot", "series", "m.toml", *ORBIT], ["b.svg", "b.pdf"]),
    ],
)
def test_every_output_is_written(run, arguments, files):
    assert run(*arguments, *(part for file in files for part in ("-o", file))).exit_code == 0
    assert all(Path(file).stat().st_size for file in files)


def test_an_option_that_is_dropped_gets_a_note(run):
    assert "--start takes one value" in run("simulate", "m.toml", *ORBIT, "--start=x=3").stderr


def test_a_console_without_greek_letters_stops_no_command():
    printed = command("convert", "m.toml", PYTHONIOENCODING="cp1252").stdout
    assert tomllib.loads(printed.decode("utf-8"))["title"] == "θ-logistic café"
    for arguments in (["new", "θ.toml"], ["verify", "m.toml"], ["convert", "m.toml", "-o", "θθ.toml"]):
        result = command(*arguments, PYTHONIOENCODING="cp1252")
        assert (result.returncode, b"\\u03b8" in result.stdout) == (0, True)
