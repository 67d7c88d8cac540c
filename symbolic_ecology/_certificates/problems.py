"""A verdict as problems in SMT-LIB, each with the answer that the verdict implies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._analysis.charts import change_variables
from .._definitions.hamiltonian import costate_name
from .._language.claim import Claim
from .._model.kinds import ODE
from .._model.system import System
from .calculus import NotExpressibleError
from .definitions import Definitions
from .outcome import Outcome, Value
from .smtlib import Script, numeral, symbol

ANSWERS = {
    "proved": {"counterexample": "unsat", "premises": "sat"},
    "refuted": {"counterexample": "sat"},
    "vacuous": {"premises": "unsat"},
}
# Wider than the rounding of a witness's digits.
_WITNESS_MARGIN = Fraction(1, 10**30)


def problems(system: System, outcome: Outcome) -> dict[str, str]:
    if system.kind != ODE:
        raise NotExpressibleError(f"the problems for other solvers do not cover {system.kind.noun}")
    return {
        sought: f"(set-info :status {answer})\n" + problem(system, outcome.claim, sought, outcome.witness or {})
        for sought, answer in ANSWERS[outcome.verdict].items()
    }


def problem(system: System, claim: Claim, sought: str, witness: Mapping[str, Value]) -> str:
    """Is there a point that meets the `premises`, or one that is a `counterexample` too?"""
    system = change_variables(system, system.charts[claim.chart]) if claim.chart else system
    system = system.with_values(claim.values)
    costates = map(costate_name, system.states) if system.control else ()
    names = {name: symbol(name) for name in (*system.parameters, *system.states, *costates)}
    words, script = Definitions(system), Script(system.states, names)
    positive = (tree.compare(tree.name(state), ">") for state in system.states if state not in system.real)
    place = tree.all_of(words.allowed, *positive) if claim.at is None else words.selected(claim.at)
    given, that, iff = map(words.spell, (claim.given, claim.that, claim.iff or tree.TRUE))
    assertions = {
        "Signs and assumptions, and where the claim speaks": map(script.condition, tree.operands(place, "and")),
        "No denominator is zero": [script.defined(place, given, that, iff)],
        "The premises": map(script.condition, tree.operands(given, "and")),
        "The witness": (script.condition(part) for name, value in witness.items() for part in _pinned(name, value)),
    }
    if sought == "counterexample":
        left, right = script.condition(that), script.condition(iff)
        assertions["The statement fails"] = [f"(xor {left} {right})" if claim.iff else f"(not {left})"]
    body = []
    for heading, formulas in assertions.items():
        if lines := [f"(assert {formula})" for formula in formulas if formula != "true"]:
            body += [f"; {heading}", *lines]
    # As constants, a witness's fractions are put in before a solver expands anything.
    fixed = {name: Fraction(value.text) for name, value in witness.items() if "." not in value.text} | {**system.values}
    constants = [
        f"(define-fun {text} () Real {numeral(fixed[name])})" if name in fixed else f"(declare-const {text} Real)"
        for name, text in names.items()
    ]
    text = "\n".join([*constants, *script.declarations(), *body, "(check-sat)\n"])
    return f"(set-logic {'NRA' if '(exists ' in text else 'QF_NRA'})\n{text}"


def _pinned(name: str, value: Value) -> Iterator[Expr]:
    variable, exact = tree.name(name), value.exact
    if exact.text == "root_of":
        terms = (coefficient * variable**power for power, coefficient in enumerate(exact.args[1:]))
        yield tree.compare(tree.add(*terms), "==")
    elif tree.rational_value(exact) is None or "." not in value.text:
        yield tree.compare(variable, "==", exact)
        return
    near = Fraction(value.text)
    yield tree.compare(variable, ">=", tree.number(near - abs(near) * _WITNESS_MARGIN))
    yield tree.compare(variable, "<=", tree.number(near + abs(near) * _WITNESS_MARGIN))
