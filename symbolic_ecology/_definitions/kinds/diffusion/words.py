"""The words about a model with diffusion. A mode of wave number k grows as the matrix J - k^2 D says."""

from __future__ import annotations

from ...._algebra.expression import ZERO as NOTHING
from ...._algebra.expression import Expr
from ...._algebra.matrix import Matrix, Vector, characteristic, diagonal_blocks, submatrix
from ...._algebra.rational import RationalFunction, quotient
from ...._model.kinds import Diffusing
from ...._proofs.formula import FALSE, NEGATIVE, POSITIVE, Formula, both, disjunction, either, exists, has_sign
from ...scope import Definition, Scope
from ...spectrum import Spectrum, hurwitz
from ...terms import Statement, Term, domain_of

SQUARE = "wave number squared"


def coefficients(scope: Scope) -> list[Term]:
    kind = scope.system.kind
    assert isinstance(kind, Diffusing)
    return [scope.term(kind.coefficients.get(state, NOTHING)) for state in scope.states]


def mode_matrix(jacobian: Matrix, diffusion: Vector, square: RationalFunction) -> Matrix:
    return [[e - square * diffusion[i] if i == j else e for j, e in enumerate(row)] for i, row in enumerate(jacobian)]


def in_powers(function: RationalFunction) -> list[RationalFunction]:
    """The coefficients of 1, k^2, k^4, ..."""
    return [quotient(part, function.denominator) for part in function.numerator.coefficients(SQUARE)]


def _dips(function: RationalFunction) -> Formula:
    """A polynomial in k^2 that is positive at 0 is negative for some k."""
    parts = in_powers(function)
    falling = [has_sign(part, NEGATIVE) for part in parts[1:]]
    if len(parts) == 3:
        return either(falling[1], both(falling[0], has_sign(parts[1] ** 2 - parts[0] * parts[2] * 4, POSITIVE)))
    return either(*falling) if len(parts) < 3 else both(either(*falling), _somewhere(has_sign(function, NEGATIVE)))


def _somewhere(condition: Formula) -> Formula:
    return exists([SQUARE], both(has_sign(SQUARE, POSITIVE), condition))


def _destabilised(block: Matrix) -> Formula:
    """Some mode grows, for a block that is stable at k = 0 and has no negative coefficient of diffusion.

    a_1 stays positive. So with two states a mode grows if and only if a_2 < 0, and with three if and only if
    a_3 < 0 (a stationary mode) or a_1 a_2 < a_3 (a wave).
    """
    if len(block) == 1:
        return FALSE
    if len(block) > 3:
        return _somewhere(Spectrum(block).unstable)
    polynomial = characteristic(block)
    return either(_dips(polynomial[-1]), _dips(hurwitz(polynomial, 2)) if len(block) == 3 else FALSE)


def _turing(scope: Scope, _: Expr) -> Statement:
    diffusion, spectrum = coefficients(scope), scope.spectrum
    values = [each.value for each in diffusion]
    matrix = mode_matrix(spectrum.matrix, values, RationalFunction.variable(SQUARE))
    if any(scope.facts.signs(value) & NEGATIVE for value in values if value):
        growing = _somewhere(Spectrum(matrix).unstable)
    else:
        growing = disjunction(_destabilised(submatrix(matrix, block)) for block in diagonal_blocks(matrix))
    # These follow from stability, and spare the prover from deriving them.
    implied = (has_sign(c, POSITIVE) for factor in spectrum.factors if len(factor) == 4 for c in factor)
    return Statement.about(both(spectrum.stable, *implied, growing), scope.jacobian_domain | domain_of(diffusion))


def _unstable_mode(scope: Scope, node: Expr) -> Statement:
    diffusion, number = coefficients(scope), scope.term(node.args[0])
    matrix = mode_matrix(scope.spectrum.matrix, [each.value for each in diffusion], number.value**2)
    return Statement.about(Spectrum(matrix).unstable, scope.jacobian_domain | domain_of([number, *diffusion]))


DEFINITIONS: dict[str, Definition] = {"turing": _turing, "unstable_mode": _unstable_mode}
