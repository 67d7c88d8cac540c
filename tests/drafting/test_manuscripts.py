"""Manuscripts in several styles. A comment on a line says that it is true, is false, or must be listed as unchecked.

The marks are model-labelled, from the closed forms of these classical models.
"""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from symbolic_ecology._drafting.manuscript import claims_of_manuscript, draft_manuscript
from symbolic_ecology._jobs.running import verify_files
from symbolic_ecology._processes.executors import Processes

FOLDER = Path(__file__).parent / "manuscripts"


def marked(path, mark):
    lines = path.read_text(encoding="utf-8").split("\n")
    return {number for number, line in enumerate(lines, 1) if re.search(f"(%|<!--) {mark}", line)}


@pytest.mark.parametrize("path", sorted(FOLDER.iterdir()), ids=lambda path: path.name)
def test_just_the_false_lines_are_refuted(path):
    files = claims_of_manuscript(path, None, len)
    outcomes = [outcome for _, found in verify_files(files, 60, Processes(1)) for outcome in found]
    assert {o.claim.line for o in outcomes if o.verdict != "proved"} == marked(path, "false")
    assert {o.claim.line for o in outcomes if o.verdict == "refuted"} == marked(path, "false")
    assert {o.claim.line for o in outcomes} >= marked(path, "true")
    assert {entry.line for file in files for entry in file.unchecked} == marked(path, "listed")


def test_a_draft_is_the_same_every_time():
    first, second = (draft_manuscript(FOLDER / "enrichment.tex", "p.tex", None, len) for _ in range(2))
    assert first == second


def test_draft_and_then_verify(run, tmp_path):
    shutil.copy(FOLDER / "refuge.tex", tmp_path / "paper.tex")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/paper.toml").write_text("my edits")
    assert run("draft", "paper.tex", "-o", "out/paper.toml").exit_code == 0
    assert (tmp_path / "out/paper.toml.bak").read_text() == "my edits"
    document = tomllib.loads((tmp_path / "out/paper.toml").read_text())
    assert (document["model"], document["assume"]) == ("../paper.tex", ["$0 < m < 1$"])
    claim = next(claim for claim in document["claim"] if claim["line"] == 22)
    assert claim["that"] == r"y == $\frac{r(1 - x^*/K) + qE}{a(1-m)}$"
    result = run("verify", "out/paper.toml", "--claim", claim["id"], "--jobs", 1)
    assert result.exit_code == 1
    assert "paper.tex:22" in result.output


MODEL = r"\[ \dot x = x(r - x) \]" + "\n"


def test_referee_gives_findings_by_file_and_line(run, tmp_path):
    (tmp_path / "paper.tex").write_text(MODEL + "\\input{results}\n\\[ \\int x = 1 \\]")
    (tmp_path / "results.tex").write_text("\nThe positive equilibrium is unstable.")
    result = run("referee", "paper.tex", "--jobs", 1, "-o", "report.md", "-o", "report.json")
    assert result.exit_code == 1
    for text in (result.output, (tmp_path / "report.md").read_text()):
        assert re.search(r"(?s)results\.tex:2.*Not checked.*paper\.tex:3", text)
    report = json.loads((tmp_path / "report.json").read_text())
    assert [(c["manuscript"], c["line"], c["verdict"]) for c in report["claims"]] == [("results.tex", 2, "refuted")]
    assert [entry["line"] for entry in report["unchecked"]] == [3]


@pytest.mark.parametrize(
    ("command", "text", "status"),
    [
        ("referee", MODEL + "The origin is unstable.", 0),
        ("verify", MODEL + "The origin is stable.", 1),
        ("referee", MODEL, 2),
        ("verify", MODEL, 0),
        ("referee", "No model.", 2),
    ],
)
def test_exit_status(run, tmp_path, command, text, status):
    (tmp_path / "paper.tex").write_text(text)
    assert run(command, "paper.tex", "--jobs", 1).exit_code == status
