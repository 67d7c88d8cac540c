"""hamiltonian, costate and pontryagin."""

from __future__ import annotations

from flint import fmpq

from ..._algebra.expression import Expr
from ..._definitions.hamiltonian import costate_name
from ..evaluator import Evaluation, Evaluator, Number, sign


def _hamiltonian_at(here: Evaluator) -> Number:
    assert here.system.control is not None
    priced = (
        here.point[costate_name(state)] * rate for state, rate in zip(here.system.states, here.rates(), strict=True)
    )
    return sum(priced, here.value(here.system.control.profit))


def costate_rates_at(here: Evaluator) -> dict[str, Number]:
    assert here.system.control is not None
    discount = here.value(here.system.control.discount)
    return {
        costate_name(state): discount * here.point[costate_name(state)] - here.slope(_hamiltonian_at, {state: fmpq(1)})
        for state in here.system.states
    }


def _pontryagin_at(here: Evaluator, _: Expr) -> bool:
    assert here.system.control is not None
    slopes = [here.slope(_hamiltonian_at, {control: fmpq(1)}) for control in here.system.control.controls]
    return not any(map(sign, [*slopes, *costate_rates_at(here).values()]))


VALUES: dict[str, Evaluation] = {
    "hamiltonian": lambda here, _: _hamiltonian_at(here),
    "costate": lambda here, node: here.point[costate_name(node.args[0].text)],
    "pontryagin": _pontryagin_at,
}
