"""reproduction_number and backward."""

from __future__ import annotations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import UndecidedError
from ..._language.checking import words_in
from ..._proofs.formula import (
    FALSE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    Formula,
    both,
    conjunction,
    disjunction,
    either,
    has_sign,
)
from ..locus import Locus
from ..next_generation import NextGeneration, stay_absent
from ..normal_forms import ZeroForm
from ..scope import Definition, Scope
from ..terms import Domain, Statement, Term

REPRODUCTION_NUMBER = tree.call("reproduction_number")


def _next_generation(scope: Scope, is_varied: bool) -> NextGeneration:
    if not scope.system.infection or not scope.system.infection.keys() <= set(scope.states):
        raise UndecidedError("reproduction_number() needs an [infection] table in the states in hand")
    return NextGeneration(scope, scope.system.infection, scope.face, is_varied)


def _reproduction_number(scope: Scope, _: Expr) -> Term:
    generation = _next_generation(scope, is_varied=bool(scope.varied_parameters))
    return Term(generation.radius.value(scope.kernels), generation.domain)


def check_derivative(scope: Scope, node: Expr) -> None:
    """The formula for the reproduction number holds on one face, so it has no derivative across that face."""
    by_state = node.text == "rate" or (node.text == "diff" and any(arg.text in scope.states for arg in node.args[1:]))
    if by_state and REPRODUCTION_NUMBER in words_in(scope.system, node.args[:1]):
        raise UndecidedError("reproduction_number() can be differentiated by a parameter, but not by a state")


def threshold(scope: Scope, node: Expr) -> Statement | None:
    """A comparison with the reproduction number alone on one side, by signs of polynomials and with no root."""
    if not scope.system.infection:
        return None
    sides = [scope.system.expand(side) for side in node.args]
    if node.head == "~=" or REPRODUCTION_NUMBER not in sides:
        return None
    is_left = sides[0] == REPRODUCTION_NUMBER
    level, generation = scope.term(node.args[is_left]), _next_generation(scope, is_varied=False)
    less, at_most = (generation.radius.below(level.value, strictly=strictly) for strictly in (True, False))
    equal = generation.radius.equals(level.value)
    formulas = {"<": less, "<=": at_most, "==": equal, ">=": ~less, ">": ~at_most, "!=": ~equal}
    return Statement.about(
        formulas[node.head if is_left else tree.MIRRORED[node.head]], generation.domain | level.domain
    )


def entering(scope: Scope, form: ZeroForm, absent: tuple[str, ...]) -> tuple[Formula, Formula]:
    """That the crossing branch enters the non-negative states on the stable side, and where that is known.

    The absent states must stay zero, so that this equilibrium is the branch u = 0, with the eigenvalue g_up p. The
    other is u = -2 g_up p/g_uu, and where g_up p < 0 an absent state on it has the sign of g_uu v_i (Castillo-Chavez
    and Song 2004, Math. Biosci. Eng. 1). If v_i is zero, that state is known only if it lies in an invariant face.
    """
    v = dict(zip(scope.states, form.right, strict=True))
    slopes = [form.g_uu * v[state] for state in absent]
    enters = both(*(has_sign(s, NONNEGATIVE) for s in slopes), disjunction(has_sign(s, POSITIVE) for s in slopes))
    untouched = stay_absent(scope, [state for state in absent if not v[state]])
    doubtful = [state for state in absent if state not in untouched and not stay_absent(scope, [state])]
    return enters, either(~enters, conjunction(has_sign(v[state], NONZERO) for state in doubtful))


def _backward(scope: Scope, node: Expr) -> Statement:
    crossing = scope.predicate(tree.call("transcritical", *node.args))
    if scope.face is None or not scope.face.absent or crossing.formula == FALSE:
        return Statement(FALSE, crossing.domain)
    critical, absent = both(crossing.formula, ~scope.spectrum.unstable), scope.face.absent
    if stay_absent(scope, absent) != set(absent):
        return Statement(FALSE, crossing.domain | Domain(smooth=frozenset({~critical})))
    locus = Locus(scope, both(scope.face.formula, scope.spectrum.simple_zero))
    cases = [(where, *entering(scope, form, absent)) for where, form in locus.zero_forms(node.args[0].text)]
    known = {either(~critical, ~where, clear) for where, _, clear in cases} - {TRUE}
    formula = both(critical, disjunction(both(where, enters) for where, enters, _ in cases))
    return Statement(formula, crossing.domain | Domain(smooth=frozenset(known)))


DEFINITIONS: dict[str, Definition] = {"reproduction_number": _reproduction_number, "backward": _backward}
