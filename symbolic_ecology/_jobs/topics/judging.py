"""The verdicts on the claims in which derived results are stated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice

from ..._certificates.outcome import Outcome
from ..._language.claim import Claim
from ..._model.system import System
from ..._processes.workers import Shared, Task, run_tasks
from ..._verify.verdicts import judge


def _verdict(system: System, claim: Claim, seconds: float) -> Iterator[Outcome]:
    """A refutation of one of our own claims needs no correction, which would take seconds."""
    for outcome in islice(judge(system, claim, seconds), 2):
        yield outcome
        if outcome.verdict == "refuted":
            return


def judged(system: System, claims: Sequence[Claim], seconds: float) -> dict[str, Outcome]:
    """The outcome of each claim by its id. Each has this many seconds, under a hard limit."""
    shared, outcomes = Shared(system), {}
    with closing(run_tasks([Task(_verdict, (shared, claim, seconds), seconds) for claim in claims])) as runs:
        for run in runs:
            claim = claims[run.index]
            outcomes[claim.id] = run.results[-1] if run.results else Outcome(claim, "undecided", run.failure)
    return {claim.id: outcomes[claim.id] for claim in claims}
