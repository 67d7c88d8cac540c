"""Changes of variables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.matrix import dot
from .._algebra.rational import RationalFunction
from .._algebra.shaping import short_form
from .._errors import InputError
from .._model.system import System
from .._proofs.formula import NONZERO, POSITIVE, TRUE, ZERO, both, clauses, has_sign, without
from .._proofs.signs import Facts
from .hints import Hints
from .terms import FUNCTIONS, Term, Translator, domain_of

# These name states as coordinates, which only the new system has.
_BY_COORDINATES = frozenset({"diff", "jacobian", "costate"})


def in_chart(system: System, chart: Mapping[str, Expr], hints: Hints) -> System:
    """The system u' = (Du/Dx) f(x) in the new states u(x). Time is not rescaled, and common factors cancel.

    The change must have one inverse that is rational in u. An old state that is not a new one too
    becomes an abbreviation for that inverse.
    """
    if len(chart) != len(system.rates):
        raise InputError(f"a chart needs {len(system.rates)} new states, one for each old one, and has {len(chart)}")

    def in_old_states(node: Expr) -> bool:
        expanded = system.expand(node)
        calls = {part.text for part in expanded.walk() if part.head == "call"}
        return calls <= FUNCTIONS and expanded.names <= {*system.states, *system.parameters}

    if not all(map(in_old_states, system.assumptions)):
        raise InputError("an assumption that uses a word such as trace() has no meaning in a chart")
    old = Translator(system.lets)
    rates = [old.term(rate).value for rate in system.rates.values()]
    forward = {state: old.term(meaning) for state, meaning in chart.items()}
    inverse = _inverse(system, forward, old, hints)
    new = Translator()
    facts = Facts(*(has_sign(name, POSITIVE) for name in (*chart, *system.parameters) if name not in system.real))

    def in_new_states(function: RationalFunction) -> Expr:
        value = new.term(old.kernels.written(function).substitute(inverse)).value
        return new.kernels.restore(short_form(value, facts.known_sign))

    changed = {state: meaning for state, meaning in inverse.items() if meaning != tree.name(state)}

    def moved(expression: Expr) -> Expr:
        """It keeps its meaning, so a derivative is taken before the states change. A word speaks of the new system."""

        def rule(node: Expr) -> Expr | None:
            if node.head == "call" and node.text == "diff" and in_old_states(node):
                return old.kernels.written(old.term(node).value).substitute(changed)
            if node.head == "call" and node.text in _BY_COORDINATES:
                return node
            if node.head == "name" and node.text in chart and node.text in system.lets:
                return moved(system.lets[node.text])
            return changed.get(node.text) if node.head == "name" else None

        return expression.rewrite(rule)

    control = system.control
    charted = replace(
        system,
        rates={
            state: in_new_states(dot([old.kernels.derivative(term.value, name) for name in system.states], rates))
            for state, term in forward.items()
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
        infection={},
    )
    _require_real(charted, [moved(system.expand(rate)) for rate in system.rates.values()], hints)
    return charted


def _require_real(charted: System, old_rates: list[Expr], hints: Hints) -> None:
    """Cancelling sqrt(x - 1)^2 would bring in states at which the model has no rates. Only the boundary may be new."""
    new = Translator(charted.lets)

    before = domain_of(map(new.term, old_rates))
    if (was_real := both(*before.real, *before.smooth)) == TRUE:
        return
    after = domain_of(map(new.term, charted.rates.values()))
    inside = (has_sign(state, POSITIVE) for state in charted.states if state not in charted.real)
    allowed = map(new.formula, (*map(charted.sign_condition, charted.parameters), *charted.assumptions))
    gained = both(*inside, *allowed, *before.defined, *after.real, *after.smooth, ~was_real)
    if not hints.refutes(new.kernels.with_facts(gained)):
        raise InputError("a root or a logarithm cancels in the chart. Add an assumption that keeps it real")


def _inverse(system: System, forward: Mapping[str, Term], old: Translator, hints: Hints) -> dict[str, Expr]:
    new_names = {f"{state}, new": state for state in forward}
    definitions = [
        has_sign(term.value - RationalFunction.variable(f"{state}, new"), ZERO) for state, term in forward.items()
    ]
    inside = [has_sign(name, POSITIVE) for name in (*system.states, *system.parameters, *new_names)]
    formula = old.kernels.with_facts(both(*definitions, *inside))
    unknowns = (*system.states, *old.kernels.depending_on(system.states, formula.variables))
    names = ", ".join(system.states)
    reason = f"the chart cannot be solved for the old states ({names}) as rational functions of the new ones"
    for signed in (formula, old.kernels.with_facts(both(*definitions))):
        for candidate in hints.candidates(signed, unknowns):
            inverse = {state: dict(candidate.values)[state] for state in system.states}
            if _undoes(system, forward, inverse, old, hints):
                return {state: old.kernels.written(value.rename(new_names)) for state, value in inverse.items()}
            reason = f"no one formula was proved to give back the old states ({names}) wherever they are allowed"
    raise InputError(reason)


def _undoes(
    system: System, forward: Mapping[str, Term], inverse: Mapping[str, RationalFunction], old: Translator, hints: Hints
) -> bool:
    """A solved form may hold on one side of a kink only, or only for positive states.

    Without a kernel in the states it must be an identity in them, since an assumption may leave a set with no interior.
    """
    images = {f"{state}, new": term.value for state, term in forward.items()}
    signs = map(system.sign_condition, (*system.states, *system.parameters))
    allowed = both(*map(old.formula, (*signs, *system.assumptions)), domain_of(forward.values()).formula)
    for state, value in inverse.items():
        if not old.kernels.closure(value.variables) <= {*images, *system.parameters, *old.kernels.table}:
            return False
        try:
            gap = value.substitute_each(images) - RationalFunction.variable(state)
        except ZeroDivisionError:
            return False
        moving = (c for c in clauses(allowed) if not old.kernels.closure(c.variables).isdisjoint(system.states))
        region = allowed if old.kernels.depending_on(system.states, gap.variables) else without(allowed, *moving)
        wrong = both(region, has_sign(gap, NONZERO), has_sign(gap.denominator, NONZERO))
        if gap and not hints.refutes(old.kernels.with_facts(wrong)):
            return False
        if gap and system.assumptions:
            hints.replay.trust("that the assumptions leave an open set, on which the chart's inverse is the only one")
    return True
