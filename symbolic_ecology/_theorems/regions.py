"""Regions that no orbit leaves, and further coordinates on them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._proofs.formula import (
    NEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    ZERO,
    Atom,
    Formula,
    both,
    clauses,
    either,
    has_sign,
    sign_of,
)
from .._proofs.proof import ProofError, require
from .._proofs.record import Record
from .dominance import exclude_unless_locally_bounded
from .knowledge import Orbits, OrbitTheorem
from .setting import NOTHING, Named, Setting, closed, defined, each_has_sign, substituted, variable


def inward_functions(setting: Setting, clause: Formula) -> list[Polynomial]:
    """The h with h > 0 or h >= 0 that the clause asks for. An equation gives two."""
    if not isinstance(clause, Atom) or clause.signs == NEGATIVE | POSITIVE or setting.has_kernels(clause):
        raise ProofError("a boundary of the region is not a polynomial inequality")
    whole = Polynomial.constant(1)
    for factor in clause.factors:
        whole *= factor
    return [whole * unit for unit, outside in ((1, NEGATIVE), (-1, POSITIVE)) if not clause.signs & outside]


@dataclass(frozen=True)
class InvariantRegion(OrbitTheorem):
    """A smooth flow does not leave a polyhedron on whose faces it never points outwards, and does not reach a face
    from inside it. Nor does it leave a region with curved faces, if it points strictly inwards on each.
    """

    title = "Nagumo's theorem"
    prominence = 1
    wording = "No orbit leaves the region {region}, because the flow does not cross its boundary outwards."

    region: Formula

    def apply(self, orbits: Orbits) -> Orbits:
        setting, states = orbits.setting, orbits.setting.states
        require(not orbits.ratios, "regions come before further coordinates")
        setting.exclude("every initial value lies in the region", orbits.starts, ~self.region)
        flat = setting.is_convex(self.region, states)
        inside = both(closed(self.region), setting.convex_part(closed(orbits.invariant_set), states))
        inside = both(inside, each_has_sign(orbits.signed, POSITIVE))
        setting.exclude("the rates are smooth in the region", inside, ~orbits.regular)
        for clause in clauses(self.region):
            for boundary in inward_functions(setting, clause) if setting.moves(clause) else ():
                outwards = has_sign(orbits.rate_of(RationalFunction(boundary)), NEGATIVE if flat else NONPOSITIVE)
                setting.exclude("the flow does not point outwards", inside, sign_of([boundary], ZERO), outwards)
        return replace(orbits, invariant_set=both(orbits.invariant_set, self.region))


@dataclass(frozen=True)
class Losses(Record):
    """With `terms`, the state's rate is at least the state times their sum. Without, it is smooth at zero."""

    state: str
    terms: tuple[RationalFunction, ...] | None = None


@dataclass(frozen=True)
class Positivity(OrbitTheorem):
    """A state with x' >= -C x on each bounded set stays positive. That is so if the rates are smooth up to the face
    x = 0 and x' >= 0 on it, or if x'/x is at least a locally bounded function.

    The states are taken in order, and each may rely on those before: y/x is harmless once x stays positive.
    """

    title = "Gronwall's inequality on each face"
    prominence = 0
    wording = "Positive states stay positive: each loses at most a locally bounded multiple of itself."

    order: tuple[Losses, ...]

    def apply(self, orbits: Orbits) -> Orbits:
        require(sorted(each.state for each in self.order) == sorted(orbits.signed), "a state is left out")
        orbits.setting.exclude("the rates are smooth at positive states", orbits.region, ~orbits.regular)
        for index, each in enumerate(self.order):
            self.exclude_reaching_zero(orbits, each, [earlier.state for earlier in self.order[:index]])
        return replace(orbits, stays=True)

    @staticmethod
    def exclude_reaching_zero(orbits: Orbits, losses: Losses, settled: list[str]) -> None:
        setting, state = orbits.setting, losses.state
        rate = orbits.rates[state]
        if losses.terms is None:
            near = both(setting.convex_part(orbits.closure, orbits.rates), each_has_sign(settled, POSITIVE))
            setting.exclude("the rates are smooth up to the face", near, ~orbits.regular)
            setting.exclude(
                f"the rate of {state} is not negative at zero", near, has_sign(state, ZERO), has_sign(rate, NEGATIVE)
            )
            return
        for term in losses.terms:
            exclude_unless_locally_bounded(orbits, term, settled)
        rest = rate - variable(state) * sum(losses.terms, NOTHING)
        setting.exclude(f"{state} has no other loss", orbits.region, has_sign(rest, NEGATIVE))


@dataclass(frozen=True)
class BlowUp(OrbitTheorem):
    """Positive ratios of the states may be taken as further coordinates. Any rates that agree with the true ones along
    the orbits then describe the same flow, and may be smooth where the true ones are not defined.

    Ratios over one denominator that add up to 1 are bounded, and are called shares.
    """

    title = "a blow-up"
    prominence = 0
    wording = "With {ratios} among the coordinates, the rates are smooth up to the boundary."

    ratios: Named
    rates: Named

    @property
    def shares(self) -> list[list[str]]:
        groups: dict[Polynomial, dict[str, RationalFunction]] = {}
        for name, ratio in self.ratios:
            groups.setdefault(ratio.denominator, {})[name] = ratio
        return [list(group) for group in groups.values() if not sum(group.values(), NOTHING) - 1]

    def apply(self, orbits: Orbits) -> Orbits:
        setting, ratios, rates = orbits.setting, dict(self.ratios), dict(self.rates)
        require(orbits.stays and not orbits.ratios and orbits.limits is None, "it is out of order")
        require(
            not setting.has_kernels(*orbits.rates.values(), *rates.values(), *ratios.values()), "a rate is not rational"
        )
        require(all(name[:1] == "[" for name in ratios) and len(ratios) == len(self.ratios), "a ratio is misnamed")
        require(rates.keys() == {*setting.states, *ratios}, "a coordinate has no rate")
        require(setting.moving(orbits.invariant_set) <= {*setting.states}, "the region names a ratio")
        require(all(setting.moving(ratio) <= {*setting.states} for ratio in ratios.values()), "a ratio names another")
        for ratio in ratios.values():
            setting.exclude(
                "the ratio is positive", orbits.region, either(~defined(ratio), has_sign(ratio, NONPOSITIVE))
            )
        setting.exclude("the new rates are defined", orbits.region, ~substituted(defined(*rates.values()), ratios))
        for name, rate in rates.items():
            true = orbits.rate_of(ratios.get(name, variable(name)))
            require(rate.substitute_each(ratios) == true, f"the rate of {name} is not the true one")
        relations = [has_sign(variable(name) - ratio, ZERO) for name, ratio in ratios.items()]
        relations += [has_sign(sum(map(variable, group), NOTHING) - 1, ZERO) for group in self.shares]
        return replace(
            orbits,
            signed=(*orbits.signed, *ratios),
            rates=rates,
            regular=defined(*rates.values()),
            invariant_set=both(orbits.invariant_set, *relations),
            ratios=ratios,
            capped=orbits.capped.union(*self.shares),
        )
