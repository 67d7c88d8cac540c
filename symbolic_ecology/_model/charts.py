"""Changes of variables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.matrix import dot
from .._algebra.rational import RationalFunction
from .._errors import InputError
from .._prover.formula import POSITIVE, ZERO, both, has_sign
from .._prover.phrasing import phrase_function
from .._prover.signs import Facts
from .._prover.terms import FUNCTIONS, Translator
from .._prover.triangular import Branch, branches
from .system import System


def change_variables(system: System, chart: Mapping[str, Expr]) -> System:
    """The system u' = (Du/Dx) f(x) in the new states u(x). Time is not rescaled, and common factors cancel.

    The change must have one inverse that is rational in u. An old state that is not a new one too
    becomes an abbreviation for that inverse.
    """
    if len(chart) != len(system.rates):
        raise InputError(f"a chart needs {len(system.rates)} new states, one for each old one, and has {len(chart)}")
    old = Translator(system.lets)
    rates = [old.term(rate).value for rate in system.rates.values()]
    forward = {state: old.term(meaning).value for state, meaning in chart.items()}
    inverse = _inverse(system, forward, old)
    new = Translator()
    facts = Facts(*(has_sign(name, POSITIVE) for name in (*chart, *system.parameters) if name not in system.real))

    def in_new_states(function: RationalFunction) -> Expr:
        value = new.term(old.kernels.written(function).substitute(inverse)).value
        return new.kernels.restore(phrase_function(value, facts))

    changed = {state: meaning for state, meaning in inverse.items() if meaning != tree.name(state)}

    def in_old_states(node: Expr) -> bool:
        expanded = system.expand(node)
        calls = {part.text for part in expanded.walk() if part.head == "call"}
        return calls <= FUNCTIONS and expanded.names <= {*system.states, *system.parameters}

    def moved(expression: Expr) -> Expr:
        """It keeps its meaning, so a derivative is taken before the states change. A word speaks of the new system."""

        def rule(node: Expr) -> Expr | None:
            if node.head == "call" and node.text == "diff" and in_old_states(node):
                return old.kernels.written(old.term(node).value).substitute(changed)
            if node.head == "call" and node.text not in FUNCTIONS - {"diff"}:
                return node
            return changed.get(node.text) if node.head == "name" else None

        return expression.rewrite(rule)

    if not all(map(in_old_states, system.assumptions)):
        raise InputError("an assumption that uses a word such as trace() has no meaning in a chart")
    control = system.control
    return replace(
        system,
        rates={
            state: in_new_states(dot([old.kernels.derivative(value, name) for name in system.states], rates))
            for state, value in forward.items()
        },
        lets={
            **{name: moved(meaning) for name, meaning in system.lets.items() if name not in chart},
            **{name: meaning for name, meaning in inverse.items() if name not in chart},
        },
        assumptions=tuple(moved(system.expand(assumption)) for assumption in system.assumptions),
        real=system.real - (changed.keys() & chart.keys()),
        control=None
        if control is None
        else replace(
            control,
            profit=moved(system.expand(control.profit)),
            rents={c: moved(system.expand(r)) for c, r in control.rents.items()},
        ),
        charts={},
    )


def _inverse(system: System, forward: Mapping[str, RationalFunction], old: Translator) -> dict[str, Expr]:
    new_names = {f"{state}, new": state for state in forward}
    definitions = [
        has_sign(value - RationalFunction.variable(f"{state}, new"), ZERO) for state, value in forward.items()
    ]
    inside = [has_sign(name, POSITIVE) for name in (*system.states, *system.parameters, *new_names)]
    formula = old.kernels.with_facts(both(*definitions, *inside))
    unknowns = (*system.states, *old.kernels.depending_on(system.states, formula.variables))
    for signed in (formula, old.kernels.with_facts(both(*definitions))):
        generic = next(branches(Branch(signed, unknowns), Facts()), None)
        if generic is not None and not generic.unknowns:
            return {
                state: old.kernels.written(generic.coordinates()[state].rename(new_names)) for state in system.states
            }
    names = ", ".join(system.states)
    raise InputError(f"the chart cannot be solved for the old states ({names}) as rational functions of the new ones")
