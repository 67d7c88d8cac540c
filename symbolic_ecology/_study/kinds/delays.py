"""The equilibria of a model with delays: the characteristic equation, critical delays and stability switches."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction, quotient
from ..._analysis.flow import Flow
from ..._definitions.kinds.computed import constant, constants_in, settled, value_of
from ..._definitions.kinds.delays.critical import Critical
from ..._definitions.kinds.delays.linearisation import Factor, Linearisation
from ..._definitions.kinds.delays.stability import SQUARE, cosine_and_sine, frequency_polynomial
from ..._definitions.kinds.delays.switches import switches
from ..._definitions.kinds.places import Place
from ..._errors import UndecidedError
from ..._proofs.formula import FALSE, POSITIVE, TRUE, has_sign
from ..._proofs.signs import Facts
from ..._prover.points import holds
from ..results import Result
from .site import Site, equality, in_powers, nearly, number, rounded, where


def _delays(site: Site) -> tuple[list[str], list[str]]:
    """The parameters that are only delays, and those that are in coefficients too."""
    system = site.system
    used = {name for lag in system.kind.constants for name in system.expand(lag).names}
    elsewhere = {name for rate in system.rates.values() for name in system.expand(rate).names}
    names = [name for name in system.parameters if name in used]
    return [name for name in names if name not in elsewhere], [name for name in names if name in elsewhere]


def _factors(site: Site) -> list[Factor]:
    return Linearisation(site.scope).factors(site.linear.reduced)


def stability(site: Site) -> Iterator[Result]:
    reason = "As a delay grows, roots enter the right half plane only across the imaginary axis."
    if site.family.position is None and any(factor.lags and factor.degree > 1 for factor in _factors(site)):
        # Its condition would have angles in it, which the equations of a crossing state more clearly.
        return
    try:
        found = site.stability(site.formula(tree.call("stable")), reason)
    except UndecidedError:
        # The results about the crossings say what there is to say.
        if site.point is not None:
            raise
    else:
        yield found


def without_delay(site: Site) -> Iterator[Result]:
    pure, mixed = _delays(site)
    is_stated = site.point is None and all(lag.names for lag in site.system.kind.constants)
    if is_stated and not mixed and site.system.values.keys().isdisjoint(pure) and any(f.lags for f in _factors(site)):
        condition = site.condition(site.linear.spectrum.stable)
        says, denial = (
            "Without delay it is locally asymptotically stable",
            "Without delay it is not asymptotically stable",
        )
        found = site.criterion(
            "without delay",
            tree.call("stable"),
            condition,
            says,
            denial,
            "Without delay, the Routh-Hurwitz conditions decide.",
        )
        assert found.claim is not None
        yield replace(found, claim=replace(found.claim, values=dict.fromkeys(pure, Fraction(0))))


def every_delay(site: Site) -> Iterator[Result]:
    for delay in _delays(site)[0]:
        moving = [factor for factor in _factors(site) if delay in factor.variables]
        if delay in site.system.values or site.family.position is not None or not moving:
            continue
        if any(factor.variables & {*_delays(site)[0]} != {delay} for factor in moving):
            continue
        word = tree.call("stable_for_all", tree.name(delay))
        says, denial = (
            "It is locally asymptotically stable at every {delay}",
            "There is always some {delay} at which it is not asymptotically stable",
        )
        reason = "It is stable at every delay if and only if it is stable at 0 and no root ever reaches the axis."
        found = site.criterion(f"every {delay}", word, site.condition(site.formula(word)), says, denial, reason)
        yield replace(found, parts={**found.parts, "delay": tree.name(delay)})


def characteristic_equation(site: Site) -> Iterator[Result]:
    z, factors = tree.name(site.letter("lambda", "z", "zeta")), list({repr(f): f for f in _factors(site)}.values())
    if plain := tuple(site.written(-f.undelayed[1]) for f in factors if f.degree == 1 and not f.lags):
        yield Result(
            "roots", "It has the characteristic root" + "s" * (len(plain) > 1) + " {values}.", {"values": plain}
        )
    letters = (site.letter(s, s.upper(), count=len(site.system.states)) for s in "pqrsuvwabcdefghjklmn")
    for factor in (factor for factor in factors if factor.degree > 1 or factor.lags):
        terms, shown, definitions = [], [], tuple[Expr, ...]()
        for (lag, polynomial), stem in zip(factor.parts.items(), letters, strict=False):
            names, more = site.named(stem, enumerate(polynomial))
            part, definitions = in_powers(names, z), definitions + more
            terms.append(part * tree.call("exp", -(z * site.written(lag))) if lag else part)
            shown.append(names)
        text = (
            f"{'Further' if plain or len(factors) > 1 else 'Its'} characteristic roots solve "
            f"{{equation}}{where(definitions)}"
        )
        yield Result("roots", text, {"equation": equality(tree.add(*terms), tree.ZERO), "definitions": definitions})
        if len(factor.lags) == 1 and site.family.position is None:
            yield from _crossing(site, factor, shown)


def _crossing(site: Site, factor: Factor, shown: list[list[Expr]]) -> Iterator[Result]:
    """In the names that the coefficients were given."""
    w, lag = tree.name(site.letter("omega", "nu", "w")), site.written(factor.lags[0])
    meanings = {f"#{i},{k}": name for i, names in enumerate(shown) for k, name in enumerate(names)}
    parts = [
        [c if site.written(c) == shown[i][k] else RationalFunction.variable(f"#{i},{k}") for k, c in enumerate(part)]
        for i, part in enumerate(factor.parts.values())
    ]
    generic, square = Factor(dict(zip(factor.parts, parts, strict=True))), RationalFunction.variable(SQUARE)

    def in_frequency(value: RationalFunction) -> Expr:
        rising = [
            site.scope.kernels.written(quotient(c, value.denominator)) for c in value.numerator.coefficients(SQUARE)
        ]
        return tree.regrouped(in_powers([c for each in rising for c in (each, tree.ZERO)], w).substitute(meanings))

    cosine, sine = cosine_and_sine(generic, square)
    size = frequency_polynomial(Factor({**generic.parts, factor.lags[0]: [square * 0]}), square) - frequency_polynomial(
        generic, square
    )

    def ratio(value: RationalFunction, times: Expr) -> Expr:
        reduced = value / size
        if times == w and not reduced.denominator.coefficients(SQUARE)[0]:
            return tree.regrouped(ratio(value * square, tree.ONE) / w)
        return (
            tree.regrouped(
                times
                * in_frequency(RationalFunction(reduced.numerator))
                / in_frequency(RationalFunction(reduced.denominator))
            )
            if value
            else tree.ZERO
        )

    angles = (
        equality(tree.call("cos", w * lag), ratio(cosine, tree.ONE)),
        equality(tree.call("sin", w * lag), ratio(sine, w)),
    )
    text = "A pair of them is on the imaginary axis, at the frequency {w}, if and only if {polynomial}, {angles}."
    if _delays(site)[1] and not site.scope.kernels.closure(factor.variables).isdisjoint(_delays(site)[1]):
        text += (
            " The coefficients move with the delay, so these are equations for it, and stability may return "
            "(Beretta and Kuang)."
        )
    elif factor.degree == 1:
        text += " It crosses to the right as the delay grows."
    else:
        text += (
            " As the delay grows it crosses to the right where that polynomial rises, and to the left where it falls."
        )
    polynomial = equality(in_frequency(frequency_polynomial(generic, square)), tree.ZERO)
    reason = "The equations for a crossing are the modulus and the argument of the characteristic equation on the axis."
    yield Result("crossing", text, {"w": w, "polynomial": polynomial, "angles": angles}, reason)


def _critical(site: Site, delay: str) -> Critical | None:
    """Where all else is a number."""
    system, position = site.system, site.family.position
    if position is None or set(system.free_parameters) - {delay}:
        return None
    scope = Flow(system, [delay], any_kind=True)
    linear = Linearisation(scope)
    linear.partials(2), linear.partials(3)
    known = scope.kernels.completed({state: position[state] for state in system.states})
    if not holds(linear.domain.formula, known):
        raise UndecidedError("the rates are not known to be smooth enough here")
    return Critical(
        linear, Place(TRUE, {name: constant(scope.kernels, value) for name, value in known.items()}, Facts()), delay
    )


def critical_delays(site: Site) -> Iterator[Result]:
    for delay in _delays(site)[0]:
        if (critical := _critical(site, delay)) is None or not any(ratio for _, ratio in critical.roots):
            continue
        name, kernels = tree.name(delay), critical.kernels
        if settled(kernels, critical.is_known) != TRUE:
            raise UndecidedError("a root may be on the imaginary axis at every delay")
        if settled(kernels, critical.exists) == FALSE:
            is_stable = settled(kernels, critical.stable_for_all) == TRUE
            text = (
                "No root reaches the imaginary axis, and it is "
                f"{'locally asymptotically stable' if is_stable else 'unstable'} at every {{delay}}."
            )
            claim = site.claim(
                f"every {delay}", tree.call("stable_for_all", name), tree.TRUE if is_stable else tree.FALSE
            )
            yield Result(f"every {delay}", text, {"delay": name}, _ENCLOSED, claim)
            continue
        stretches = _switches(critical, name)
        if stretches.condition is None and site.family.face.absent:
            yield stretches
            continue
        value, frequency = (value_of(kernels, each) for each in (critical.delay, critical.frequency))
        stated = [
            nearly(tree.call("critical_delay", name), value),
            nearly(tree.call("critical_frequency", name), frequency),
        ]
        text, parts = (
            "Roots first reach the imaginary axis at {delay}, with the frequency {frequency}.",
            {"delay": nearly(name, value), "frequency": stated[1].args[1]},
        )
        if critical.is_one_pair == TRUE:
            with suppress(UndecidedError):
                coefficient = value_of(kernels, critical.lyapunov_coefficient)
                is_gentle, parts["coefficient"] = reals.sign(coefficient) < 0, number(coefficient)
                text += (
                    f" The Hopf bifurcation there is {'super' if is_gentle else 'sub'}critical, with the first "
                    f"Lyapunov coefficient {{coefficient}}."
                )
                stated.append(
                    tree.call("supercritical", name) if is_gentle else tree.negation(tree.call("supercritical", name))
                )
        yield Result(f"critical {delay}", text, parts, _ENCLOSED, site.claim(f"critical {delay}", tree.all_of(*stated)))
        yield stretches


_ENCLOSED = (
    "Every crossing is isolated in ball arithmetic, and the roots on the right are counted by the argument principle."
)


def _switches(critical: Critical, delay: Expr) -> Result:
    """The intervals on which no factor has a root on the right."""
    kernels, count, events = critical.kernels, 0, []
    for roots, ratio in critical.roots:
        if not ratio or settled(kernels, has_sign(roots.at_zero, POSITIVE)) != TRUE:
            count += bool(ratio) or settled(kernels, roots.verdicts.stable) != TRUE
            continue
        assert roots.unit is not None
        start, own = switches(
            roots.factor.at(constants_in(kernels, roots.factor.variables_beside(roots.unit)), roots.unit)
        )
        count += start > 0
        before = [start, *(after for _, after in own)]
        events += [(at / ratio, (after > 0) - (was > 0)) for (at, after), was in zip(own, before, strict=False)]
    intervals, low = [], [tree.compare(tree.ZERO, "<=", delay)]
    for at, change in sorted((e for e in events if e[1]), key=lambda event: reals.approximation(event[0], 200)):
        if count == 0 and reals.sign(at) > 0:
            intervals.append(tree.all_of(*low, tree.compare(delay, "<", number(at))))
        count, low = count + change, [tree.compare(number(at), "<", delay)]
    if not intervals:
        return Result("switches", "It is not asymptotically stable at any {delay}.", {"delay": delay})
    text = "To the digits shown, it is locally asymptotically stable if and only if {condition}."
    return Result("switches", text, {"condition": tree.any_of(*intervals)})


def moving_switches(site: Site) -> Iterator[Result]:
    """Where a delay is in the coefficients too, and is the one free parameter: the switches, in floating point."""
    free, system = site.system.free_parameters, site.system
    if len(free) != 1 or free[0] not in _delays(site)[1] or site.family.face.absent or site.family.selector != TRUE:
        return
    from ..._numerics.kinds.switches import stable_stretches  # It needs scipy and sympy, which are slow to import.

    (stretches, end), delay = stable_stretches(system, free[0]), tree.name(free[0])
    cases = [
        tree.all_of(tree.compare(rounded(a), "<" if a else "<=", delay), tree.compare(delay, "<", rounded(b)))
        for a, b in stretches
    ]
    text = "Numerically, among delays up to {end} it is " + ("stable for {cases}." if cases else "never stable.")
    reason = "The numerical ranges come from the rightmost root on a grid of delays, and are not proved."
    yield Result("switches", text, {"end": rounded(end), "cases": tree.any_of(*cases)}, reason)


GENERAL = (stability, characteristic_equation, without_delay, every_delay, critical_delays, moving_switches)
AT_VALUES = (stability, critical_delays, moving_switches)
