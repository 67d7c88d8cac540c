"""The five papers: every verdict, the corrections, and the length of the derived conditions."""

import re
import tomllib
from dataclasses import replace

import pytest
from conftest import ROOT

import symbolic_ecology as se
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._jobs.running import verify_files
from symbolic_ecology._processes.executors import Processes

pytestmark = pytest.mark.papers

MOST_OPERATORS = {"charles": 60, "hakim": 60, "haque": 60, "robby": 60, "yadav": 200}


@pytest.mark.parametrize("name", MOST_OPERATORS)
def test_verdicts_and_corrections(name):
    file = read_claim_file(ROOT / "derivations" / f"{name}.toml")
    ((_, outcomes),) = verify_files([file], 60, Processes(1))
    # derivations/README.md counts the expected verdicts, and relies on this.
    assert len(outcomes) > 50
    assert [outcome.claim.id for outcome in outcomes if not outcome.as_expected] == []

    refuted = [outcome for outcome in outcomes if outcome.verdict == "refuted"]
    mended = [
        replace(outcome.claim, **{"iff" if outcome.claim.iff else "that": outcome.correction})
        for outcome in refuted
        if outcome.correction
    ]
    assert len(mended) >= 0.6 * len(refuted)
    ((_, again),) = verify_files([replace(file, claims=tuple(mended))], 60, Processes(1))
    assert [outcome.claim.id for outcome in again if outcome.verdict != "proved"] == []


def operators(text, lets):
    """Counted from the text alone, with each abbreviation once."""
    used, waiting = {}, [text]
    while waiting:
        for name in re.findall(r"\w+", waiting.pop()):
            if name in lets and name not in used:
                waiting.append(used.setdefault(name, lets[name]))
    return len(re.findall(r"[<>=!]=|[-+*/^<>]|\b(?:and|or|not|sqrt)\b", " ".join([text, *used.values()])))


@pytest.mark.parametrize("name", MOST_OPERATORS)
def test_analysis_is_short_and_is_proved(name, paper, tmp_path):
    paper(name).analyze(timeout=300).save(derived := tmp_path / "derived.toml")
    document = tomllib.loads(derived.read_text())
    claims = {claim["id"]: claim for claim in document["claim"]}
    for family in document["equilibria"]:
        for topic in ("exists", "stable"):
            claim = claims[f"{family}-{topic}"]
            assert "given" not in claim
            assert operators(claim.get("iff", ""), document.get("let", {})) <= MOST_OPERATORS[name]
    assert [verdict.id for verdict in se.load(derived).verify_claims(timeout=60, jobs=1) if not verdict] == []
