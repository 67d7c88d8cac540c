"""One case for each kind and seed."""

import warnings
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from random import Random

import sympy as sp

from symbolic_ecology import UndecidedError
from symbolic_ecology._algebra.clock import time_limit
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._formats.claim_file.writer import claim_file_text
from symbolic_ecology._language.checking import words_in
from symbolic_ecology._language.claim import ClaimFile
from symbolic_ecology._language.vocabulary import SIGNATURES
from symbolic_ecology._processes.workers import Task, run_tasks
from symbolic_ecology._verify.verdicts import judge

from . import changes, derived, dynamics, generators, harvests, oracles

_ALGEBRAIC = ("algebra", "local analysis", "bifurcations", "harvesting")
_GRID = [Fraction(text) for text in ("1/3", "1/2", "1", "3/2", "2", "3")]
_LONG_TERM = ["bounded()", "permanent()", "invariant()", "cycle()"]


@dataclass(frozen=True)
class Result:
    """`status` is agreed, WRONG, FAULT, undecided (no verdict) or unchecked (no second opinion)."""

    status: str
    verdict: str = ""
    detail: str = ""


def _verdict(system, claim, seconds):
    # The first outcome has the verdict. Later ones only add the steps or a correction.
    return next(judge(system, claim, seconds))


def _compared(agrees, outcome, *cases):
    if agrees is False:
        files = [claim_file_text(ClaimFile(system, (claim,))) for system, claim in cases]
        witness = {name: value.text for name, value in (outcome.witness or {}).items()}
        return Result("WRONG", outcome.verdict, "\n".join([f"{outcome.verdict} {witness}", *files]))
    return Result("agreed" if agrees else "unchecked", outcome.verdict)


def _against_z3(system, claim, seconds):
    outcome = _verdict(system, claim, seconds)
    if outcome.verdict == "undecided":
        return Result("undecided")
    return _compared(oracles.z3_agrees(system, outcome, seconds), outcome, (system, claim))


@cache
def _true_claims():
    files = map(read_claim_file, sorted(Path(__file__).parents[2].glob("derivations/*.toml")))
    return [
        (file.system, claim)
        for file in files
        for claim in file.claims
        if claim.expected == "proved"
        and all(SIGNATURES[word.text].topic in _ALGEBRAIC for word in words_in(file.system, claim.parts))
    ]


def unreduced(rng, seconds):
    return _against_z3(*generators.algebraic_claim(rng), seconds)


def mutation(rng, seconds):
    system, claim = rng.choice(_true_claims())
    return _against_z3(system, changes.mutated(rng, claim), seconds)


def eigenvalues(rng, seconds):
    """A refutation is checked at its witness, and a proof at the ends and the middle of the range of p."""
    rates, word = generators.planted_equilibrium(rng)
    low = sp.Rational(rng.randint(1, 6), 2)
    high, said = low + rng.choice([0, 0, sp.Rational(1, 2), 3]), rng.random() < 0.5
    at = " and ".join(f"{state} == 1" for state in rates)
    stated = {"at": at, "given": f"{low} <= p <= {high}", "that": word if said else f"not {word}"}
    system, claim = generators.read(rates, stated, parameters=["p"])
    outcome = _verdict(system, claim, seconds)
    if outcome.verdict == "undecided":
        return Result("undecided")
    if outcome.verdict == "refuted":
        z = sp.Dummy()
        root_of = {"root_of": lambda k, *c: sp.Poly(c[::-1], z).real_roots()[k]}
        p = sp.sympify(as_text(outcome.witness["p"].exact), root_of)
        agrees = bool(low <= p <= high) and oracles.placements(rates, p)[word] != said
    else:
        samples = {low, (low + high) / 2, high}
        agrees = outcome.verdict == "proved" and all(oracles.placements(rates, p)[word] == said for p in samples)
    return _compared(agrees, outcome, (system, claim))


def transcendental(rng, seconds):
    """A refutation is checked at its witness if that is rational, and any other verdict on a grid."""
    system, claim = generators.transcendental_claim(rng)
    outcome = _verdict(system, claim, seconds)
    if outcome.verdict == "undecided":
        return Result("undecided")
    try:
        if outcome.verdict == "refuted":
            point = {name: value.text for name, value in outcome.witness.items()}
            exact = all("." not in text for text in point.values())
            agrees = oracles.holds_at(claim, {n: Fraction(v) for n, v in point.items()}) is False if exact else None
        else:
            signed = [*_GRID, Fraction(0), *(-value for value in _GRID)] if system.real else _GRID
            found = {oracles.holds_at(claim, {"x": x, "a": a}) for x in _GRID for a in signed}
            agrees = found <= ({None} if outcome.verdict == "vacuous" else {None, True})
    except OverflowError:
        agrees = None
    return _compared(agrees, outcome, (system, claim))


def restatement(rng, seconds):
    system, claim = rng.choice(_true_claims()) if rng.random() < 0.15 else generators.algebraic_claim(rng)
    if len(system.states) <= 2 and not system.title and rng.random() < 0.15:
        _, long_term = generators.read({"x": "x"}, {"that": rng.choice(["", "not "]) + rng.choice(_LONG_TERM)})
        claim = replace(long_term, id=claim.id)
    other = system, claim
    for change in (changes.rescaled, changes.reordered, changes.renamed):
        other = change(rng, *other) or other
    first, second = _verdict(system, claim, seconds), _verdict(*other, seconds)
    if "undecided" in (first.verdict, second.verdict):
        return Result("undecided")
    return _compared(first.verdict == second.verdict, first, (system, claim), other)


def conditions(rng, seconds):
    """What `analyze` or the Python API derives in general parameters, checked at some of their values."""
    model, source = derived.random_model(rng), rng.choice([derived.by_analyze, derived.by_python])
    try:
        families = source(rng, model, seconds)
    except UndecidedError:
        return Result("undecided")
    checked = 0
    for values in derived.trial_values(rng, model, families):
        for statement, agrees in derived.checks(model, families, values):
            checked += 1
            if not agrees:
                where = ", ".join(f"{name} = {value}" for name, value in values.items())
                return Result("WRONG", detail=f"{statement}, at {where}\n{claim_file_text(model._file)}")
    return Result("agreed" if checked else "unchecked")


def _numerically(case, rng, seconds, *more):
    """`case` gives a random model's description, and each statement that is derived for it with its truth."""
    checked = 0
    try:
        with time_limit(2 * seconds), warnings.catch_warnings(action="ignore"):
            model, statements = case(rng, *more)
            for statement, agrees in statements:
                checked += 1
                if not agrees:
                    return Result("WRONG", detail=f"{statement}\n{model}")
    except UndecidedError:
        return Result("undecided")
    return Result("agreed" if checked else "unchecked")


KINDS = {kind.__name__: kind for kind in (unreduced, eigenvalues, transcendental, mutation, restatement, conditions)}
KINDS |= {kind.__name__: partial(_numerically, kind) for kind in (dynamics.diagrams, dynamics.maps, dynamics.continua)}
KINDS["harvests"] = partial(_numerically, harvests.checks)
KINDS["bounds"] = lambda rng, seconds: _numerically(dynamics.bounds, rng, seconds, min(seconds, 3))


def _case(kind, seed, seconds):
    yield KINDS[kind](Random(f"{kind} {seed}"), seconds)


def run_cases(cases, seconds):
    """The result of each (kind, seed), from a worker that is killed if a solver overruns."""
    for run in run_tasks([Task(_case, (*case, seconds), 4 * seconds + 2) for case in cases]):
        if run.finished:
            failed = Result("undecided" if "limit" in run.failure else "FAULT", detail=run.failure)
            yield cases[run.index], run.results[0] if run.results else failed
