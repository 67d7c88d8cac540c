"""What a reader needs to check a counterexample by hand."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.clock import time_limit
from .._algebra.expression import Expr
from .._algebra.matrix import characteristic
from .._algebra.notation import as_text
from .._algebra.rational import RationalFunction, to_fmpq, to_fraction
from .._certificates.outcome import Outcome
from .._definitions.field import VectorField
from .._errors import UndecidedError
from .._model.system import System
from .._study.exposition.glossary import is_algebra
from .._typesetting.document import Line, listed
from .._typesetting.forms import as_matrix
from .rows import abbreviations_in, equalities

_SPECTRAL = frozenset(
    "stable unstable saddle spirals hopf eigenvalue trace det charpoly hurwitz globally_stable".split()
)
# A larger matrix, or a longer fraction, is not checked by hand.
_MOST_STATES, _LONGEST_FRACTION = 4, 12
_SECONDS = 2.0


def speaks_of(node: Expr, functions: frozenset[str]) -> bool:
    return any(part.head == "call" and part.text in functions for part in node.walk())


def _shown(value: Fraction, *, is_exact: bool) -> Expr:
    return tree.number(value) if is_exact else tree.literal(f"{float(value):.5g}")


def _point(outcome: Outcome) -> dict[str, fmpq]:
    witness = {name: Fraction(value.text) for name, value in (outcome.witness or {}).items()}
    return {name: to_fmpq(value) for name, value in {**outcome.claim.values, **witness}.items()}


def _is_rational(outcome: Outcome) -> bool:
    return all(tree.rational_value(value.exact) is not None for value in (outcome.witness or {}).values())


def abbreviation_lines(system: System, outcome: Outcome) -> list[Line]:
    """The exact value at the witness of each abbreviation in the claim that is rational there."""
    if not outcome.witness or outcome.claim.chart or outcome.claim.start or not _is_rational(outcome):
        return []
    field, values = VectorField(system.steady), []
    for name, meaning in (each.args for each in abbreviations_in(system, outcome.claim.parts)):
        if is_algebra(system.expand(meaning)):
            with suppress(UndecidedError, ZeroDivisionError), time_limit(_SECONDS):
                if (value := field.term(meaning).value.assign(_point(outcome)).constant) is not None:
                    values.append(tree.compare(name, "==", tree.number(to_fraction(value))))
    return [listed(values)] if values else []


def model_lines(system: System, outcome: Outcome) -> list[Line]:
    """For a claim about which equilibria there are, the equations with the numbers of the witness in them."""
    claim = outcome.claim
    if not outcome.witness or claim.chart or not _is_rational(outcome) or len(system.states) > _MOST_STATES:
        return []
    if not system.kind.is_flow or not speaks_of(system.expand(claim.that), frozenset({"exists", "count"})):
        return []
    numbers = {name: to_fraction(value) for name, value in _point(outcome).items() if name not in system.states}
    field = VectorField(system.with_values(numbers))
    try:
        with time_limit(_SECONDS):
            rates = {f"d{state}/dt": field.kernels.written(rate.value) for state, rate in field.rates.items()}
    except (UndecidedError, ZeroDivisionError):
        return []
    return [[equation] for equation in equalities(rates)]


def jacobian_lines(system: System, outcome: Outcome) -> list[Line]:
    """The Jacobian at the witness, and the coefficients that decide its stability, where the rates are rational."""
    claim = outcome.claim
    if not outcome.witness or claim.chart or claim.start or len(system.states) > _MOST_STATES:
        return []
    if system.kind.sides:
        return []  # Routh and Hurwitz do not decide for another kind, or for a mode in space.
    if not any(speaks_of(system.expand(part), _SPECTRAL) for part in (claim.that, claim.iff) if part):
        return []
    try:
        point = _point(outcome)
        with time_limit(_SECONDS):
            matrix = [[entry.assign(point) for entry in row] for row in VectorField(system).jacobian]
    except (UndecidedError, ZeroDivisionError, ValueError):
        return []
    if any(entry.variables for row in matrix for entry in row):
        return []
    return _described(matrix, _is_rational(outcome))


def _described(matrix: list[list[RationalFunction]], is_rational: bool) -> list[Line]:
    entries = [[to_fraction(entry.numerator.leading) for entry in row] for row in matrix]
    coefficients = [to_fraction(value.numerator.leading) for value in characteristic(matrix)[1:]]
    is_exact = is_rational and all(len(as_text(tree.number(v))) <= _LONGEST_FRACTION for row in entries for v in row)
    if not is_rational:
        # What is left of a zero after the witness was rounded.
        size = max(abs(value) for row in entries for value in row) / 10**25
        entries = [[value * (abs(value) > size) for value in row] for row in entries]
        coefficients = [value * (abs(value) > size) for value in coefficients]
    about = "" if is_exact else "about "
    lines: list[Line] = [[about, as_matrix([[_shown(v, is_exact=is_exact) for v in row] for row in entries])]]
    shown = [_shown(value, is_exact=is_exact) for value in coefficients]
    if len(shown) == 2:
        lines.append([f"with the trace {about}", -shown[0], f" and the determinant {about}", shown[1]])
    elif len(shown) > 2:
        lines.append([f"with a characteristic polynomial whose coefficients are {about}", *listed([tree.ONE, *shown])])
    return lines
