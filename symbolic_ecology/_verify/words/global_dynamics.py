"""The words about all orbits. Each is a variable that is positive where the word holds, until theorems say more."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction, to_fraction
from ..._analysis.global_dynamics.setting import Argument, Setting, stars
from ..._analysis.global_dynamics.theorems import Theorems
from ..._definitions.terms import Statement, domain_of
from ..._errors import UndecidedError
from ..._language.checking import differentiated
from ..._language.vocabulary import SIGNATURES
from ..._proofs.formula import POSITIVE, ZERO, both, conjunction, has_sign
from ..._prover.counting import eliminate
from ..._prover.points import pinned
from ..evaluator import Evaluator, plain
from ..scope import Meaning, Scope


def target(scope: Scope, node: Expr) -> dict[str, RationalFunction]:
    """The point that attracts() names."""
    values = (scope.term(arg).value.rename(stars(scope)) for arg in node.args)
    return dict(zip(scope.states, values, strict=False))


def _translate(scope: Scope, node: Expr) -> Statement:
    return Statement.about(has_sign(as_text(node), POSITIVE), domain_of(map(scope.term, node.args)))


def argument_at(here: Evaluator, node: Expr) -> tuple[bool, Argument]:
    """The word's truth at exact parameter values, derived afresh from those numbers."""
    system = here.system
    if not all(here.truth(tree.compare(arg, "==", arg)) for arg in node.args):
        return False, Argument("the point is not real", ())
    values = {name: plain(here.point[name]) for name in system.parameters}
    if not all(isinstance(value, fmpq) for value in values.values()):
        raise UndecidedError("a word about all orbits is checked only at rational parameters")
    fixed = {name: to_fraction(value) for name, value in values.items() if isinstance(value, fmpq)}
    scope = Scope(replace(system, values=fixed), here.words, differentiated(system, [node]))
    point = target(scope, node)
    known = (
        {state: plain(here.point[state]) for state in system.states}
        if node.text == "globally_stable" or node.names
        else {}
    )
    place = conjunction(
        has_sign(RationalFunction.variable(f"{s}*") - RationalFunction.variable(s), ZERO) for s in known
    )
    setting = Setting(scope, both(scope.parameter_region, pinned(place, known)))
    theorems = Theorems(setting)
    for thorough, truth in ((False, False), (True, True), (True, False)):
        for argument in theorems.arguments(node.text, point, truth=truth, thorough=thorough):
            if setting.never(eliminate(~argument.condition, setting.facts)):
                return truth, argument
    raise UndecidedError(f"no theorem settles {as_text(node)} at these values")


WORDS = {
    name: Meaning(_translate, lambda here, node: argument_at(here, node)[0])
    for name, signature in SIGNATURES.items()
    if signature.topic == "global behaviour"
}
