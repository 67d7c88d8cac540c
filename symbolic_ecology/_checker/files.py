"""Checking a certificate's JSON file, which stands alone."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from typing import Any

from flint import fmpq

from .._algebra import reals
from .._algebra.expression import Expr
from .._algebra.rational import to_fmpq
from .._definitions.terms import Translator
from .._errors import EcologyError, InputError
from .._language import limits
from .._language.checking import Checker, check_claim_part, check_constants, check_infection, check_plain
from .._language.claim import Claim
from .._language.expressions import NAME, NUMBER, RESERVED
from .._model.system import System
from .._proofs.proof import require
from .certificate import Certificate, Check
from .encoding import Reader
from .witness import Constant, Witness

# The version of the rules and of the definitions. A change that makes a stored proof fail needs a new one.
RULES = 1
TRUSTED_PACKAGES = ("_proofs", "_model", "_definitions", "_theorems", "_checker")
# A witness is printed to 40 digits, of which the last may be rounded either way.
_PRINTED_ERROR = fmpq(1, 10**38)
_PRINTED = re.compile(rf"-?(?:[0-9]+/[1-9][0-9]*|{NUMBER})")


@dataclass(frozen=True)
class Stored:
    """A certificate's file, read. `printed` is the witness as the file shows it to a reader."""

    system: System
    claim: Claim
    verdict: str
    certificate: Certificate
    printed: Mapping[str, str]
    exact: Mapping[str, Expr]
    correction: tuple[Expr, Certificate] | None


@dataclass(frozen=True)
class Status:
    """checked, trusted or failed. `reasons` are the oracles, or the step that fails."""

    status: str
    reasons: tuple[str, ...] = ()


@cache
def _declare_records() -> None:
    """A rule or a theorem is known by its tag once its module is imported, and nothing else imports some of them."""
    root = __name__.partition(".")[0]
    for name in TRUSTED_PACKAGES:
        package = import_module(f"{root}.{name}")
        for module in walk_packages(package.__path__, f"{root}.{name}."):
            import_module(module.name)


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A person would read the first of two equal keys, and `json` the last."""
    if len(table := dict(pairs)) < len(pairs):
        raise InputError("a table in it has the same key twice")
    return table


def read_record(text: str) -> dict[str, Any]:
    try:
        record = json.loads(text, object_pairs_hook=_table)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not a whole JSON file ({error})") from None
    if not isinstance(record, dict) or not {"verdict", "claim"} <= record.keys():
        raise InputError("it is not a certificate, which has the keys `claim` and `verdict`")
    if record.get("format", 1) != 1:
        raise InputError("it is in a format that this release does not know")
    return record


def check_record(record: Mapping[str, Any]) -> Status:
    if record.keys().isdisjoint(("model", "proof", "oracles")):
        if record["verdict"] not in ("proved", "refuted", "vacuous"):
            return Status("failed", ("only a claim that is proved, refuted or vacuous has a certificate",))
        return Status("trusted", ("the whole verdict, since an earlier release wrote it with no proof to replay",))
    try:
        oracles = checked(read_stored(record)).replay.oracles
    except EcologyError as error:
        return Status("failed", (str(error),))
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        return Status("failed", (f"its data does not fit its rules ({type(error).__name__}: {str(error)[:80]})",))
    return Status("trusted" if oracles else "checked", tuple(dict.fromkeys(oracles)))


def read_stored(record: Mapping[str, Any]) -> Stored:
    proof, stated = record.get("proof"), record["claim"]
    if not isinstance(proof, dict) or not isinstance(stated, dict) or "model" not in record:
        raise InputError("it needs a `model`, a `claim` and a `proof`")
    if proof.get("rules") != RULES:
        raise InputError(f"its proof is not in version {RULES} of the rules")
    _declare_records()
    read = Reader(proof.get("polynomials"))
    system, claim = read(record["model"], System), read({"id": "", **stated}, Claim)
    _check_types(system, claim)
    correction = None
    if "correction" in record:
        correction = read(record["correction"], Expr), read(proof.get("correction"), Certificate)
        _check_types(system, replace(claim, that=correction[0]))
    printed = read(record.get("witness", {}), Mapping[str, str])
    exact = read(record.get("exact_witness", {}), Mapping[str, Expr])
    return Stored(system, claim, record["verdict"], read(proof.get("verdict"), Certificate), printed, exact, correction)


def checked(stored: Stored) -> Check:
    hints = [*stored.certificate.hints, *(stored.correction[1].hints if stored.correction else ())]
    check = Check(stored.system, stored.claim, hints)
    check.verdict(stored.verdict, stored.certificate)
    if isinstance(witness := stored.certificate.witness, Witness):
        for name, value in check.formulas.system.values.items():
            require(not reals.sign(witness.point[name] - to_fmpq(value)), f"the witness has another value of {name}")
        for name, text in stored.printed.items():
            require(_is_printed(witness.point.get(name), text), f"the printed witness has another value of {name}")
        for name, form in stored.exact.items():
            is_shown = name in stored.printed and _is_printed(_exact_value(form), stored.printed[name])
            require(is_shown, f"the exact witness has another value of {name}")
    if stored.correction:
        check.correction(*stored.correction)
    return check


def _exact_value(form: Expr) -> reals.Real:
    if form.text == "root_of":
        index, *coefficients = (Translator().term(arg).value for arg in form.args)
        return Constant("", "root_of", tuple(coefficients), int(index.numerator.leading)).value({})
    limits.Gauge({}).check(form)
    term = (translator := Translator()).term(form)
    return reals.value_at(term.value, translator.kernels.completed({}))


def _is_printed(value: reals.Real | None, text: str) -> bool:
    if len(text) > limits.DEGREE:
        raise InputError(f"a printed number is over the limit of {limits.DEGREE:,} digits")
    if value is None or not _PRINTED.fullmatch(text) or re.search(r"[eE][+-]?[0-9]{6}", text):
        return False
    shown = to_fmpq(Fraction(text))
    if isinstance(value, fmpq):
        return value == shown
    return abs(to_fmpq(reals.approximation(value, 200)) - shown) <= abs(shown) * _PRINTED_ERROR


def _check_limits(system: System, claim: Claim) -> None:
    limits.check_states(len(system.rates))
    gauge = limits.Gauge(system.lets)
    tables = (system.rates, system.equilibria, system.infection, *system.charts.values())
    for expression in (
        *(system.lets[name] for name in gauge.order()),
        *(part for table in tables for part in table.values()),
        *system.assumptions,
        *(system.control.expressions if system.control else ()),
        *claim.parts,
    ):
        gauge.check(expression)


def _check_types(system: System, claim: Claim) -> None:
    """The definitions take for granted what reading a claim file ensures."""
    chart = system.charts.get(claim.chart, {})
    names = [*system.states, *system.parameters, *system.lets]
    is_plain = all(re.fullmatch(NAME, name) and name not in RESERVED for name in (*names, *chart))
    if len(set(names)) < len(names) or not is_plain or not chart.keys().isdisjoint(system.parameters):
        raise InputError("a name in the model is not a plain one, or has two meanings")
    if claim.start is not None or (claim.chart and not chart) or not system.rates:
        raise InputError("the claim has a `start` or an unknown chart, or the model has no rates")
    _check_limits(system, claim)
    system.with_values(system.values).check_controls()
    check_infection(system)
    check_constants(system)
    checker = Checker(system)
    for expression in (*system.rates.values(), *chart.values()):
        checker.expect(expression, "number")
        check_plain(system, expression)
    for expression in system.control.expressions if system.control else ():
        checker.expect(expression, "number")
    for assumption in system.assumptions:
        checker.expect(assumption, "condition")
        check_plain(system, assumption, ("algebra", "local analysis"))
    for key in ("at", "given", "that", "iff"):
        check_claim_part(system, claim, key)
