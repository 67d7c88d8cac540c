"""Sensitivities as formulas, at given values, and over ranges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.clock import deadline
from ..._algebra.exact_text import decimal_tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.rational import to_fmpq
from ..._analysis.equilibria.finding import equilibria
from ..._analysis.flow import Flow
from ..._analysis.sensitivity import Derivatives, Formulas, Subject
from ..._certificates.outcome import Outcome
from ..._errors import EcologyError, InputError, UndecidedError, suggestion
from ..._language.checking import words_in
from ..._language.claim import Claim
from ..._processes.executors import Processes
from ..._processes.workers import Task
from ..._study.findings import DIGITS
from ..._study.varying import Varied
from ..._verify.evaluator import Evaluator, plain
from ..._verify.words import WORDS
from .judging import judged

if TYPE_CHECKING:
    from ..._numerics.correlation import Correlation

# A range that is not given reaches this far on each side of the parameter's value, as is usual in papers.
_SPREAD = Fraction(1, 5)
# A task is this many samples however many processes there are, so that they cannot change the result.
_BATCH = 25
_MOST_SAMPLES = 10**6


@dataclass(frozen=True)
class Sensitivities:
    """With a `value`, every parameter has one, and the formulas are decimals."""

    subject: Subject
    rows: Sequence[Formulas]
    value: Expr | None
    outcomes: Mapping[str, Outcome]


@dataclass(frozen=True)
class Correlations:
    """`lost` counts the samples that were left out, by the reason."""

    subject: Subject
    ranges: Mapping[str, tuple[Fraction, Fraction]]
    found: Mapping[str, Correlation]
    samples: int
    seed: int
    lost: Mapping[str, int]


def _place(subject: Subject) -> Evaluator:
    """The one point that the subject is about, where every parameter that matters has a value."""
    system = subject.system
    known = {name: to_fmpq(system.values.get(name, Fraction(1))) for name in system.parameters}
    flow = Flow(system)
    flow.check_assumptions()
    if subject.at is None:
        return Evaluator(system, WORDS, {**known, **dict.fromkeys(system.states, fmpq(1))})
    selection = flow.selection(subject.at)
    parts = [part for part in tree.operands(selection, "and") if not words_in(system, [part])]
    families = equilibria(flow, checked=False, condition=flow.formula(tree.all_of(*parts)))
    if any(family.position is None for family in families):
        raise InputError("the equilibria there are not isolated points, or could not be located")
    points = (Evaluator(system, WORDS, {**known, **(family.position or {})}) for family in families)
    chosen = [here for here in points if here.truth(selection)]
    if len(chosen) != 1:
        remedy = "several equilibria meet `at`. Narrow it, as with `and stable()`"
        raise InputError(
            remedy if chosen else "no equilibrium meets `at`" + " on the threshold" * bool(subject.threshold)
        )
    return chosen[0]


def _is_transcendental(node: Expr) -> bool:
    is_function = node.head == "call" and node.text in ("exp", "log", *tree.TRIGONOMETRIC)
    return is_function or (node.head == "power" and bool(node.args[1].names))


def _at_values(subject: Subject, parameters: Sequence[str]) -> tuple[list[Formulas], Expr, list[Claim]]:
    here, rows, claims = _place(subject), [], []

    def stated(name: str, node: Expr) -> Expr:
        try:
            value = plain(here.value(node))
        except ArithmeticError:
            raise InputError(
                f"{as_text(node)} has no value there. Is the Jacobian singular, or a denominator zero?"
            ) from None
        decimal = decimal_tree(value, DIGITS)
        is_exact = isinstance(value, fmpq) and value == to_fmpq(tree.rational_value(decimal) or Fraction(0))
        claims.append(Claim(name, tree.compare(node, "==" if is_exact else "~=", decimal), at=subject.at))
        return decimal

    value = stated("value", subject.quantity)
    for name in parameters:
        slope = stated(f"{name}-derivative", subject.derivative(name))
        index = stated(f"{name}-index", subject.index(name)) if value != tree.ZERO else None
        rows.append(Formulas(name, slope, index, "==" if slope == tree.ZERO else "<" if slope.head == "minus" else ">"))
    sources = [subject.quantity, *(subject.system.rates.values() if subject.at else ())]
    is_algebraic = not any(map(_is_transcendental, (n for each in sources for n in subject.system.expand(each).walk())))
    # The prover cannot bound a derivative by a parameter inside exp or log. Those digits rest on enclosures alone.
    return rows, value, claims if is_algebraic else claims[:1]


def _check_parameters(subject: Subject, names: Sequence[str]) -> None:
    for name in names:
        if name not in subject.parameters:
            raise InputError(
                f"'{name}' is not a parameter that the quantity depends on.{suggestion(name, subject.parameters)}"
            )


def sensitivities(subject: Subject, by: Sequence[str], seconds: float) -> Sensitivities:
    """Each formula, and each claim, has this many seconds."""
    _check_parameters(subject, by)
    system = subject.system
    if free := [name for name in subject.parameters if name not in system.values]:
        for name in by:
            system.check_free(name)
        with deadline(seconds):
            derivatives = Derivatives(subject)
        rows, value = [derivatives.formulas(name, seconds) for name in by or free], None
        claims = [claim for row in rows for claim in row.claims(subject)]
    else:
        with deadline(seconds):
            rows, value, claims = _at_values(subject, by or subject.parameters)
    outcomes = judged(system, claims, seconds)
    if wrong := [name for name, outcome in outcomes.items() if outcome.verdict == "refuted"]:
        raise UndecidedError(f"the checker refuted the result '{wrong[0]}'. This is a fault: please report it")
    return Sensitivities(subject, rows, value, outcomes)


def _sampled(subject: Subject, rows: Sequence[Mapping[str, Fraction]], seconds: float) -> Iterator[float | str]:
    """The quantity at each row of values, or why it has none."""
    for values in rows:
        try:
            with deadline(seconds):
                here = _place(replace(subject, system=subject.system.with_parameter_values(values)))
                yield float(reals.approximation(plain(here.value(subject.quantity))))
        except EcologyError as reason:
            yield str(reason).partition(". ")[0]
        except ArithmeticError:
            yield "the quantity has no real value"


def _ranges(subject: Subject, varied: Varied) -> dict[str, tuple[Fraction, Fraction]]:
    system, found = subject.system, {}
    _check_parameters(subject, [*varied])
    wanted = varied or {name: None for name in subject.parameters if system.values.get(name) != 0}
    if missing := [name for name in subject.parameters if name not in system.values and not wanted.get(name)]:
        raise InputError(f"give a value or a range for {', '.join(missing)}{system.hint_at_values}")
    for name, limits in wanted.items():
        low, high = limits or sorted(system.values[name] * (1 + side * _SPREAD) for side in (-1, 1))
        if low >= high:
            raise InputError(f"{name} needs a range from a low value to a higher one")
        if low < 0 and name not in system.real:
            raise InputError(f"the range of {name} has negative values. List it under 'real' to allow that")
        found[name] = low, high
    if not found:
        raise InputError("there is no parameter to vary")
    return found


def correlations(
    subject: Subject, varied: Varied, samples: int, seed: int, seconds: float, processes: Processes
) -> Correlations:
    """With nothing in `varied`, every parameter varies about its value. Each sample has this many seconds."""
    from ..._numerics.correlation import latin_hypercube, partial_rank_correlations  # Scipy is slow to import.

    ranges = _ranges(subject, varied)
    least = len(ranges) + 4
    if not isinstance(samples, Integral) or not least <= samples <= _MOST_SAMPLES:
        raise InputError(f"samples must be a whole number from {least} to {_MOST_SAMPLES:,}, not {samples!r}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number, not negative, and {seed!r} is not one")
    # Short decimals keep the exact arithmetic quick. They are taken within the range, however narrow that is.
    shares = latin_hypercube([(0, 1)] * len(ranges), samples, seed)
    rows = [
        {
            name: low + (high - low) * Fraction(f"{share:.7f}")
            for (name, (low, high)), share in zip(ranges.items(), row, strict=True)
        }
        for row in shares
    ]
    batches = [rows[start : start + _BATCH] for start in range(0, samples, _BATCH)]
    results: dict[int, list[float | str]] = {}
    with closing(
        processes.run([Task(_sampled, (subject, batch, seconds), seconds * _BATCH) for batch in batches])
    ) as runs:
        for run in (run for run in runs if run.finished):
            results[run.index] = [*run.results, *[run.failure] * (len(batches[run.index]) - len(run.results))]
    values = [value for index in range(len(batches)) for value in results[index]]
    kept = [(row, value) for row, value in zip(shares, values, strict=True) if isinstance(value, float)]
    lost = Counter(value for value in values if isinstance(value, str))
    if len(kept) < least:
        raise InputError(
            f"only {len(kept)} of {samples} samples have a value, mostly because {lost.most_common(1)[0][0]}"
        )
    found = partial_rank_correlations([row for row, _ in kept], [value for _, value in kept])
    return Correlations(subject, ranges, dict(zip(ranges, found, strict=True)), int(samples), int(seed), dict(lost))
