"""Claim files of each kind get their verdicts, and the checker replays each from its JSON."""

import json
from pathlib import Path

import pytest

from symbolic_ecology._checker.files import check_record
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._reports.certificates import certificate_record
from symbolic_ecology._verify.verdicts import judge

CLAIMS = Path(__file__).parent / "claims"
# These take seconds each. One orbit of each kind is followed.
ORBITS = {"four_cycle", "long_orbit", "swings"}
SLOW = {"general", "routh_hurwitz", "direction", "below_critical", "always"}


@pytest.mark.parametrize("path", sorted(CLAIMS.glob("*.toml")), ids=lambda path: path.stem)
def test_each_claim_gets_its_verdict(path):
    file = read_claim_file(path)
    for claim in (c for c in file.claims if c.id not in SLOW and (c.start is None or c.id in ORBITS)):
        outcome = next(judge(file.system, claim, 120))
        assert (claim.id, outcome.verdict) == (claim.id, claim.expected)
        if outcome.proof:
            assert check_record(json.loads(json.dumps(certificate_record(file, outcome)))).status != "failed"


def test_a_proof_about_a_map_does_not_pass_for_the_flow():
    file = read_claim_file(CLAIMS / "map_delayed_logistic.toml")
    record = json.loads(json.dumps(certificate_record(file, next(judge(file.system, file.claims[0], 60)))))
    del record["model"]["kind"]
    assert check_record(record).status == "failed"


@pytest.mark.parametrize("name", ["ricker", "mackey-glass", "fractional-brusselator", "schnakenberg"])
def test_what_analyze_derives_is_proved_again(run, name):
    assert run("analyze", name, "-o", "derived.toml", "-o", "report.md", "-o", "report.json").exit_code == 0
    assert any(each["results"] for each in json.loads(Path("report.json").read_text())["equilibria"])
    file = read_claim_file(Path("derived.toml"))
    assert {next(judge(file.system, claim, 60)).verdict for claim in file.claims} == {"proved"}


@pytest.mark.parametrize(
    "arguments",
    [
        "region ricker --vary r=1:3,K=1:2",
        "iterates ricker --values example --vary r=2:3 --start x=0.5",
        "pattern schnakenberg --values example --dimensions 1",
    ],
)
def test_a_figure_is_written(run, arguments):
    assert run("plot", *arguments.split(), "-o", "figure.png").exit_code == 0
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")
