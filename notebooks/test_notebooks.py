"""Each notebook runs, and reaches the verdicts that are stored in it. Needs the extra `notebooks`."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))


def summary(notebook):
    """For each cell, its verdicts and its number of figures. Witnesses and pixels may change between releases."""
    found = []
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        text = "\n".join(output.get("text") or output.get("data", {}).get("text/plain", "") for output in outputs)
        verdicts = re.findall(r"^\W*(proved|refuted|vacuous|undecided|observed|contradicted)\b", text, re.MULTILINE)
        found.append((cell.source, verdicts, sum("image/png" in output.get("data", {}) for output in outputs)))
    return found


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_its_stored_verdicts_are_current(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    stored = summary(notebook)
    assert any(verdicts for _, verdicts, _ in stored)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert summary(notebook) == stored


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_small_and_stores_no_warning(path):
    assert path.stat().st_size < 500_000
    outputs = [output for cell in nbformat.read(path, as_version=4).cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr" or output.output_type == "error"] == []
