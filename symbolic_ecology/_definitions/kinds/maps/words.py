"""The words about a map."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from ...._algebra.expression import Expr, rational_value
from ...._algebra.matrix import characteristic
from ...._algebra.rational import RationalFunction
from ...._errors import UndecidedError
from ...._proofs.formula import FALSE, NONZERO, TRUE, ZERO, Formula, both, conjunction, disjunction, either, has_sign
from ...._proofs.signs import Facts
from ...locus import Locus
from ...scope import Definition, Scope
from ...terms import FUNCTIONS, Domain, Statement, Term
from ..computed import by_cases
from ..polynomials import value_at
from .circle import Multipliers, cosine, one_step
from .normal_forms import CircleForm

_ZERO = RationalFunction.of(0)


def multipliers(scope: Scope) -> Multipliers:
    return Multipliers(one_step(scope.spectrum.matrix))


def _rate(scope: Scope, node: Expr) -> Term:
    """V(next) - V."""
    system = scope.system
    sides = {state: system.expand(side) for state, side in system.kind.sides.items()}

    def written_out(part: Expr) -> Expr | None:
        if part.head != "call" or part.text in FUNCTIONS - {"diff"}:
            return None
        if part.text != "rate":
            raise UndecidedError(f"for a map, {part.text}() cannot stand inside rate()")
        function = part.args[0].rewrite(written_out)
        return function.substitute(sides) - function

    return scope.term(system.expand(node).rewrite(written_out))


def _jacobian(scope: Scope, node: Expr) -> Term:
    row, column = node.args
    slope = scope.derivative(scope.rates[row.text], column.text)
    return Term(slope.value + int(row == column), slope.domain)


def _number(value: Callable[[Sequence[RationalFunction], Expr], RationalFunction]) -> Definition:
    return lambda scope, node: Term(value(characteristic(one_step(scope.jacobian)), node), scope.jacobian_domain)


def _eigenvalue(scope: Scope, node: Expr) -> Statement:
    z = scope.term(node.args[0])
    is_root = disjunction(has_sign(value_at(factor, z.value), ZERO) for factor in multipliers(scope).factors)
    return Statement.about(is_root, scope.jacobian_domain | z.domain)


def _placement(formula: Callable[[Multipliers], Formula]) -> Definition:
    return lambda scope, _: Statement.about(formula(multipliers(scope)), scope.jacobian_domain)


def _locus(scope: Scope, condition: Formula) -> Locus:
    return Locus(scope, both(scope.face.formula if scope.face else TRUE, condition))


def _sotomayor(kind: str, scope: Scope, node: Expr) -> Statement:
    """On the centre manifold, the map less u has the derivatives that the flow of next - state has."""
    locus = _locus(scope, simple := multipliers(scope).simple_one)
    conditions = locus.sotomayor(kind, node.args[0].text)
    return Statement.about(both(simple, conditions), locus.jet.domain | scope.jacobian_domain)


def _coefficient(scope: Scope, node: Expr) -> Term:
    """The coefficient of the normal form at a flip or a Neimark-Sacker point. Other points are left out."""
    is_flip, roots, entries = node.text == "flip_coefficient", multipliers(scope), scope.jacobian_domain
    condition = roots.flip if is_flip else roots.neimark_sacker
    locus = _locus(scope, condition)
    real_part, regular = RationalFunction.of(-1), RationalFunction.of(1)
    if not is_flip and not locus.is_empty:
        real_part, regular = cosine([*map(locus.jet.put, roots.spectrum.polynomial)])
        resonant = either(has_sign(real_part, ZERO), has_sign(real_part * 2 + 1, ZERO))
        condition = both(condition, ~both(has_sign(regular, NONZERO), resonant))
    is_empty = locus.is_empty or condition == FALSE
    # At a kink the formula for the condition means nothing, so it cannot leave the point out.
    kept = either(~conjunction(entries.smooth), FALSE if is_empty else condition)
    domain = Domain(entries.defined | entries.real | {kept}, smooth=entries.smooth)
    if is_empty:
        return Term(_ZERO, domain)
    value, known = _by_columns(locus, real_part, is_flip=is_flip)
    return Term(value, domain | locus.jet.domain | Domain(smooth=frozenset({has_sign(regular, NONZERO), known})))


def _by_columns(locus: Locus, real_part: RationalFunction, *, is_flip: bool) -> tuple[RationalFunction, Formula]:
    """The coefficient, and where it is known. Any column of the adjugate with a pivot that is not zero gives it."""
    forms = [CircleForm(locus.jet, real_part, index, is_real=is_flip) for index in range(len(locus.flow.states))]
    forms = sorted((form for form in forms if form.pivot), key=lambda form: len(form.pivot))
    certain = next((form for form in forms if locus.never_zero(form.pivot)), None)
    cases = []
    for form in [certain] if certain else forms:
        with suppress(ZeroDivisionError):
            value = form.flip_coefficient if is_flip else form.lyapunov_coefficient
            cases.append((has_sign(form.pivot, NONZERO), value))
    known = disjunction(where for where, _ in cases)
    if len(cases) == 1:
        return cases[0][1], known
    return by_cases(
        locus.flow.kernels, "coefficient", [(w, partial(RationalFunction.of, v)) for w, v in cases], Facts()
    ), known


DEFINITIONS: dict[str, Definition] = {
    "rate": _rate,
    "jacobian": _jacobian,
    "trace": _number(lambda a, _: -a[1]),
    "det": _number(lambda a, _: a[-1] * (-1) ** (len(a) - 1)),
    "charpoly": _number(lambda a, node: a[int(rational_value(node.args[0]) or 0)]),
    "eigenvalue": _eigenvalue,
    "stable": _placement(lambda roots: roots.stable),
    "unstable": _placement(lambda roots: roots.unstable),
    "saddle": _placement(lambda roots: roots.saddle),
    "flip": _placement(lambda roots: roots.flip),
    "neimark_sacker": _placement(lambda roots: roots.neimark_sacker),
    "flip_coefficient": _coefficient,
    "lyapunov_coefficient": _coefficient,
    "saddle_node": partial(_sotomayor, "saddle-node"),
    "transcritical": partial(_sotomayor, "transcritical"),
    "pitchfork": partial(_sotomayor, "pitchfork"),
}
