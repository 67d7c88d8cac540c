"""From a point that the search found to a witness that the checker can test."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from .._algebra import expression as tree
from .._algebra import reals
from .._algebra.algebraic import Algebraic
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._algebra.reals import Point, Real
from .._checker.certificate import witness_failure
from .._checker.witness import Constant, TrustedWitness, Witness
from .._definitions.hamiltonian import costate_name
from .._errors import UndecidedError
from .._proofs.formula import (
    FALSE,
    Formula,
)
from .._prover.search import decide
from .question import Question

# What is left at a witness has few variables, so more rounds than this seldom help.
_ROUNDS = 3
_GENERATOR = "t"


def witness_at(question: Question, point: Point, formula: Formula, known: Formula) -> Witness | TrustedWitness:
    """The evaluator has confirmed the point, so where the checker could not follow, that is the oracle."""
    here, scope = question.evaluator(point), question.scope
    names = (*scope.system.parameters, *scope.states)
    full = {name: here.value(tree.name(name)) for name in names}
    full |= {name: here.point.get(name, fmpq(0)) for name in map(costate_name, scope.states)}
    try:
        witness = _written(full)
    except UndecidedError:
        return TrustedWitness("interval arithmetic, with Krawczyk's test", formula)
    left = witness_failure(question, formula, known, witness.point)
    if left == FALSE:
        return witness
    rest = decide(scope.kernels.with_facts(left), rounds=_ROUNDS, replayed=False).proof
    return replace(witness, rest=rest) if rest else TrustedWitness("the evaluator, at the witness", formula)


def _written(point: Point) -> Witness:
    constants: dict[str, Constant] = {}
    common = None
    for value in point.values():
        if isinstance(value, Algebraic):
            common = common.joined(value.field) if common else value.field
    if common:
        coefficients = tuple(map(RationalFunction.of, common.coefficients))
        constants[_GENERATOR] = Constant(_GENERATOR, "root_of", coefficients, common.index)

    def form(value: Real) -> RationalFunction:
        if isinstance(value, fmpq):
            return RationalFunction.of(value)
        if isinstance(value, Algebraic) and common and value.field in common.subfields:
            return RationalFunction(Polynomial.from_coefficients(common.express(value).coeffs(), _GENERATOR))
        whole = reals.as_transcendental(value)
        for name in sorted(whole.form.variables - constants.keys()):
            known = whole.constants[name]
            if not known.function:
                raise UndecidedError("only intervals locate the number")
            constants[name] = Constant(name, known.function, tuple(map(form, known.arguments)), known.index)
        return whole.form

    values = tuple((name, form(value)) for name, value in point.items())
    return Witness(tuple(constants.values()), values)
