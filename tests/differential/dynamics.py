"""Diagrams, maps, continua and bounds of random models, against Newton's method and an integrator."""

from itertools import pairwise

import numpy as np
import sympy as sp
from scipy.integrate import odeint

from symbolic_ecology import Model

from . import floating

x, y, z, p, q = sp.symbols("x y z p q")
_NUMBERS = [sp.Rational(text) for text in "1 1 2 1/2 3 1/3 3/2 1/4 4 1/5".split()]
_RANGE = (sp.Rational(1, 10), 5)


def _community(rng, free, *, transcendental=False):
    """One or two species, in whose rates each of `free` takes the place of a constant."""
    slots = []

    def n():
        slots.append(sp.Dummy())
        return slots[-1]

    growths = [n() * x * (1 - x / (2 * n()))] * 2 + [x * (x - n() / 4) * (3 * n() - x)]
    responses = [x, x / (n() + x), x / (n() + x), x**2 / (n() + x**2), x / (n() + x**2)]
    if transcendental:
        curved = [n() * x * sp.log(3 * n() / x), x * (3 * n() * sp.exp(-x) - 1), n() * x * sp.exp(-1) * (3 - x)]
        growths, responses = rng.choice([(curved, responses[:3]), (growths, [1 - sp.exp(-n() * x), x * sp.exp(-x)])])
    growth, response = rng.choice(growths), rng.choice(responses)
    predator = rng.choice([y * (n() * response - n() / 4)] * 3 + [y * (n() * response - n() / 4 - y / 5)])
    rates = rng.choice([{x: growth - n() * response}, *[{x: growth - response * y, y: predator}] * 3])
    used = [slot for slot in slots if any(rate.has(slot) for rate in rates.values())]
    values = {slot: rng.choice(_NUMBERS) for slot in used} | dict(zip(rng.sample(used, len(free)), free, strict=True))
    return {state: rate.xreplace(values) for state, rate in rates.items()}


def _stability(spectrum):
    """None if rounding could decide it."""
    return None if not len(spectrum) or abs(spectrum.real.max()) < 1e-5 else bool(spectrum.real.max() < 0)


def _diagram_checks(rates, diagram):
    field, states = floating.compiled(rates.values(), [*rates, p]), [*rates]
    for row in diagram.table():
        point = np.array([row[state.name] for state in states])
        spectrum = floating.eigenvalues(field, point, row["p"])
        critical = spectrum[np.abs(spectrum.real) < 1e-2 * (row["kind"] == "degenerate") + 1e-4]
        yield f"at rest: {row}", not np.abs(field(np.append(point, row["p"])[:, None])).max() > 1e-4
        yield f"critical: {row}", len(critical) > 0 and (row["kind"] != "hopf" or critical.imag.all())
    for branch in diagram.branches:
        columns = np.array([branch.values[name] for name in (*states, p)])
        for *point, value in columns[:, 2:-2][:, :: 1 + columns.shape[1] // 8].T:
            yield (
                f"stable: {point} at {value}",
                _stability(floating.eigenvalues(field, point, value)) != (not branch.stable),
            )
    if diagram.complete:
        yield from _completeness(field, states, diagram)


def _completeness(field, states, diagram):
    """Each equilibrium lies on a branch, and each change in its unstable directions is a listed point."""
    thresholds = [row["p"] for row in diagram.table()]
    for value in (0.2345, 1.2345, 3.777):
        for point in floating.equilibria(field, len(states), value):
            over = [b for b in diagram.branches if b.values[p].min() <= value <= b.values[p].max()]
            yield (
                f"covered: {point} at {value}",
                any(((b.values[states[-1]] > 0).any() == (point[-1] > 0)) for b in over),
            )
    for branch in diagram.branches:
        columns = np.array([branch.values[name] for name in (*states, p)])[:, 1:-1:4].T
        spectra = [(column[-1], floating.eigenvalues(field, column[:-1], column[-1])) for column in columns]
        clear = [(value, (s.real > 0).sum()) for value, s in spectra if len(s) and np.abs(s.real).min() > 1e-6]
        for (before, count), (after, other) in pairwise(clear):
            yield f"listed: after {before}", count == other or any((t - before) * (t - after) <= 0 for t in thresholds)


def diagrams(rng):
    rates = _community(rng, [p], transcendental=rng.random() < 0.25)
    return f"diagram of {rates}", _diagram_checks(rates, Model(rates).bifurcation_diagram(p, _RANGE))


def _map_checks(rng, rates, plane):
    field = floating.compiled(rates.values(), [*rates, p, q])
    for region in plane.regions:
        values = [float(region.sample[name]) for name in (p, q)]
        found = [
            _stability(floating.eigenvalues(field, u, *values)) for u in floating.equilibria(field, len(rates), *values)
        ]
        said = [stable for _, stable in region.equilibria]
        yield f"region: {region.equilibria} at {values}", all(found.count(s) <= said.count(s) for s in (True, False))
    for curve in (curve for curve in plane.curves if curve.kind == "hopf" and curve.paths):
        values = rng.choice(curve.paths[0][1:-1].tolist() or curve.paths[0].tolist())
        spectra = [
            floating.eigenvalues(field, u, *values) for u in floating.equilibria(field, len(rates), *values) if u.all()
        ]
        if spectra and all(s.imag.any() for s in spectra):
            yield f"hopf: at {values}", any(np.abs(s.real).max() < 1e-5 for s in spectra)


def maps(rng):
    rates = _community(rng, [p, q], transcendental=rng.random() < 0.15)
    return f"map of {rates}", _map_checks(rng, rates, Model(rates).bifurcation_map(p, q, (_RANGE, _RANGE)))


def _flux(rng, source, other):
    n, power = rng.choice(_NUMBERS), rng.choice([2, sp.Rational(1, 2), sp.Rational(137, 100)])
    shapes = [1, 1, other, other**power, 1 - sp.exp(-other), other / (1 + other), sp.log(1 + other)]
    return n * source * rng.choice(shapes)


def _continuum_checks(rates):
    field, size = floating.compiled(rates.values(), [*rates]), len(rates)

    def per_capita(points):
        return field(points) / points

    inside = [each for each in Model(rates).equilibria() if not any(v == 0 for v in each.point.values())]
    said, points = [each.is_continuum for each in inside], floating.solutions(per_capita, size)[:, :8]
    directions = np.linalg.svd(floating.slopes(per_capita, points))[2][:, -1].T if points.size else points
    moved = floating.settled(per_capita, np.abs(points + 1e-2 * directions * points.min(axis=0, initial=1)))
    # From an isolated point a small step leads back, and along a curve it does not.
    is_curve = moved.shape == points.shape and (np.abs(np.log(moved / points)).max(axis=0, initial=0) > 1e-5).any()
    if is_curve:
        yield f"not denied: {said}", any(answer is not False for answer in said)
    elif points.size and moved.shape == points.shape:
        yield f"not invented: {said}", not said or not all(said)


def continua(rng):
    """Compartments that exchange individuals, which conserves their sum unless there are births and deaths."""
    states = [x, y, z][: rng.choice([2, 2, 3])]
    rates = dict.fromkeys(states, sp.S.Zero)
    for source, target in zip(states, [*states[1:], states[0]], strict=True):
        flux = _flux(rng, source, target)
        rates[source], rates[target] = rates[source] - flux, rates[target] + flux
    if rng.random() < 0.4:
        rates = {state: rate + int(state == x) * rng.choice(_NUMBERS) - state / 4 for state, rate in rates.items()}
    return f"continua of {rates}", _continuum_checks(rates)


def _bound_checks(rng, rates, seconds):
    may_vanish = rng.random() < 0.3
    theorems = [
        each for each in Model(rates, nonnegative=[p] * may_vanish).global_behaviour(timeout=seconds) if each.bounds
    ]
    field = floating.compiled([rate / state for state, rate in rates.items()], [*rates, p])
    for value in (0 if may_vanish else rng.choice(_NUMBERS), rng.choice(_NUMBERS)):
        if not np.isfinite(field(np.array([[1.0]] * len(rates) + [[float(value)]]))).all():
            continue
        bounds = [b for each in theorems if each.condition.subs(p, value) is sp.true for b in each.bounds]
        start, times = [rng.uniform(-2, 2) for _ in rates], np.linspace(0, 4000, 800)

        def growth(logs, _, value=value):
            return field(np.append(np.exp(np.clip(logs, -300, 300)), float(value))[:, None])[:, 0]

        logs, report = odeint(growth, start, times, full_output=True) if bounds else ([], {})
        for bound in bounds if "success" in report.get("message", "") else ():
            excess = (bound.lts - bound.gts).subs(p, value)
            yield f"finite: {bound} at {value}", not excess.has(sp.zoo, sp.nan)
            worst = floating.compiled([excess], [*rates])(np.exp(np.clip(logs[600:].T, -300, 300))).max()
            yield f"bound: {bound} at {value}", worst < 0.02 * (1 + abs(float(excess.subs(dict.fromkeys(rates, 0)))))


def bounds(rng, seconds):
    a, b, c, d, e = rng.sample([p, *rng.choices(_NUMBERS, k=4)], 5)
    eaten = rng.choice([x, x / (e + x)])
    effect, other = rng.choice(
        [
            (-eaten * y, y * (c * eaten - d / 4 - rng.choice([0, e]) * y)),
            (-c * x * y, y * (d - y - e * x)),
            (c * x * y / (1 + y), y * (d - y + e * eaten)),
        ]
    )
    rates = {x: a * x * (1 - x / b) + effect, y: other}
    rates = rates if any(rate.has(p) for rate in rates.values()) else {**rates, x: rates[x] - p * x}
    return f"bounds of {rates}", _bound_checks(rng, rates, seconds)
