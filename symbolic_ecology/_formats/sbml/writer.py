"""Writing SBML Level 3 Version 2. Each state is a species with a rate rule, since rates do not say what reacts."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..._algebra.expression import ONE, Expr
from ..._errors import InputError
from ..._language.characters import one_line
from ..runnable import Runnable, as_float
from .reader import load_libsbml

_OPERATORS = {"sum": "plus", "minus": "minus", "power": "power", "sqrt": "root", "log": "ln", "atan": "arctan"}


def _applied(operator: str, *args: str) -> str:
    return f"<apply><{operator}/>{''.join(args)}</apply>"


def _product(factors: list[Expr]) -> str:
    return _applied("times", *map(_mathml, factors)) if len(factors) > 1 else _mathml(factors[0] if factors else ONE)


def _mathml(node: Expr) -> str:
    if node.head == "number":
        return f"<cn>{as_float(Fraction(node.text))!r}</cn>"
    if node.head == "name":
        return f"<ci>{node.text}</ci>"
    if node.head in ("product", "inverse"):
        factors = node.args if node.head == "product" else (node,)
        above = _product([factor for factor in factors if factor.head != "inverse"])
        below = [factor.args[0] for factor in factors if factor.head == "inverse"]
        return _applied("divide", above, _product(below)) if below else above
    operator = node.text or node.head
    return "<pi/>" if operator == "pi" else _applied(_OPERATORS.get(operator, operator), *map(_mathml, node.args))


def _set_rule(library: Any, rule: Any, name: str, formula: Expr) -> None:
    rule.setVariable(name)
    math = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{_mathml(formula)}</math>'
    rule.setMath(library.readMathMLFromStringWithNamespaces(math, rule.getNamespaces()))
    if not rule.isSetMath():
        raise InputError(f"the formula for {name} has a function that SBML lacks")


def sbml_text(model: Runnable, note: Callable[[str], object]) -> str:
    library = load_libsbml()
    names = [*model.rates, *model.parameters, *model.lets]
    if unfit := [name for name in names if not name.isascii()]:
        raise InputError(f"a name in SBML has only the letters a to z, digits and _. Rename {', '.join(unfit)}")
    document = library.SBMLDocument(3, 2)
    written = document.createModel()
    written.setName(one_line(model.title))
    habitat, place = written.createCompartment(), "habitat"
    while place in names:
        place += "_"
    habitat.setId(place)
    habitat.setSize(1)
    habitat.setConstant(True)
    for state, rate in model.rates.items():
        species = written.createSpecies()
        species.setId(state)
        species.setCompartment(place)
        species.setHasOnlySubstanceUnits(True)
        species.setBoundaryCondition(False)
        species.setConstant(False)
        if state in model.values:
            species.setInitialAmount(as_float(model.values[state]))
        _set_rule(library, written.createRateRule(), state, rate)
    for name in (*model.parameters, *model.lets):
        parameter = written.createParameter()
        parameter.setId(name)
        parameter.setConstant(name not in model.lets)
        if name in model.lets:
            _set_rule(library, written.createAssignmentRule(), name, model.lets[name])
        elif name in model.values:
            parameter.setValue(as_float(model.values[name]))
    if unknown := [name for name in (*model.parameters, *model.rates) if name not in model.values]:
        note(f"written without a value: {', '.join(unknown)}")
    return str(library.writeSBMLToString(document))
