"""Equilibria and their conditions as derived in general parameters, held against those found for numbers."""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice

import sympy as sp

from symbolic_ecology import Model, UndecidedError
from symbolic_ecology._algebra import expression as tree
from symbolic_ecology._algebra.clock import time_limit
from symbolic_ecology._algebra.expression import Expr
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._study.survey import survey

from . import generators, oracles

_VALUES = [Fraction(text) for text in "1 1 1 2 2 1/2 1/2 3 1/3 1/4 3/2 4 5 1/10 7/5 12".split()]
_BORDERLINE_TRIALS = 4


@dataclass
class Family:
    """What was said of the equilibria that meet `definition`. A condition that was not derived is absent."""

    definition: Expr
    # Each holds at every member.
    equations: list[Expr]
    # By name, the conditions on the parameters, and those on a member.
    whole: dict[str, Expr] = field(default_factory=dict)
    each: dict[str, Expr] = field(default_factory=dict)
    most: int | None = None
    kinds: tuple[str, ...] = ()
    # The kind of each bifurcation, its condition, and the equation of its threshold.
    bifurcations: list[tuple[str, Expr, Expr | None]] = field(default_factory=list)


def random_model(rng):
    rates, parameters = generators.community(rng)
    signs = {name: rng.choice(["positive"] * 8 + ["nonnegative", "real"]) for name in parameters}
    return Model(
        rates,
        assume=[rng.choice(["a < b", "a < 1", "x < 2", "x <= b"])] * (rng.random() < 0.15),
        **{sign: [name for name in signs if signs[name] == sign] for sign in ("nonnegative", "real")},
    )


def _derived(conditions):
    return {name: condition for name, condition in conditions.items() if condition is not None}


def by_analyze(_, model, seconds):
    for found in survey(model._system, {}, 2 * seconds):
        if found.steps_done == found.steps:
            break
    families = []
    for each in found.equilibria:
        places = [*each.coordinates.items(), *each.triangular_form.items()]
        equations = [tree.compare(tree.name(state), "==", value) for state, value in places]
        equations += [tree.compare(polynomial, "==") for polynomial in each.polynomials]
        counts = {f"at least {count}": condition for count, condition in each.at_least.items()}
        whole = _derived({"exists": each.exists, "exists if": each.exists_if, **counts})
        local = _derived({"stable": each.stable})
        families.append(Family(each.definition, equations, whole, local, each.most, tuple(each.kinds)))
    return families


def by_python(rng, model, seconds):
    def read(value):
        # No text stands for a root of a polynomial, so its digits do.
        digits = {root: root.evalf(60) for root in value.atoms(sp.CRootOf)}
        return model._symbols.read(value.xreplace(digits))

    def equal(left, right):
        return tree.compare(read(left), "==", read(right))

    def existence(found, family):
        conditions = _derived({"exists": found.exists, "exists if": found.exists_if})
        family.whole |= {name: read(condition) for name, condition in conditions.items()}

    def stability(found, family):
        family.each["stable"] = read(found.stable)
        family.each["unstable"] = read(found.unstable)

    def threshold(found, family):
        family.whole["some stable"] = read(found.solve("stable()", parameter))

    def number(found, family):
        family.most = found.max_count
        conditions = _derived({f"at least {count}": found.at_least(count) for count in (2, 3)})
        family.whole |= {name: read(condition) for name, condition in conditions.items()}

    def bifurcations(found, family):
        family.bifurcations = [
            (each.kind, read(each.condition), None if each.threshold is None else equal(parameter, each.threshold))
            for each in found.bifurcations(parameter)
        ]

    def kinds(found, family):
        family.each |= {kind: read(condition) for kind, condition in found.kinds.items()}
        family.kinds = tuple(found.kinds)

    parameter, families = rng.choice(model.parameters), []
    with time_limit(2 * seconds):
        for found in model.equilibria():
            sides = [*found.point.items(), *(equation.args for equation in found.equations)]
            families.append(Family(read(found.definition), [equal(*pair) for pair in sides]))
        for stage in (existence, stability, threshold, number, bifurcations, kinds):
            for found, family in zip(model.equilibria(), families, strict=True):
                with suppress(UndecidedError), time_limit(seconds / 3):
                    stage(found, family)
    return families


def trial_values(rng, model, families):
    """Allowed values: at random, where a family is said to exist, and where a derived inequality is an equality."""
    system = model._system
    limits = [*map(system.sign_condition, system.parameters), *system.assumptions]
    allowed = tree.all_of(*(limit for limit in limits if limit.names.isdisjoint(system.states)))

    def drawn(condition=tree.TRUE):
        for _ in range(30):
            values = {name: rng.choice(_VALUES) for name in system.parameters}
            for name in sorted(system.nonnegative | system.real):
                values[name] *= rng.choice([1, 1, 0, -1])
            if oracles.meets(tree.all_of(allowed, condition), values):
                return [values]
        return []

    def borderline(family):
        exists = family.whole.get("exists if", tree.TRUE)
        local = [*family.each.values(), *(condition for _, condition, _ in family.bifurcations)]
        conditions, needed = rng.choice([(family.whole.values(), tree.TRUE), (local, exists), (local, exists)])
        borders = [node for part in conditions for node in part.walk() if node.head in tree.COMPARISONS]
        for values in drawn(exists) if borders else ():
            for moved in _on_border(rng, model, family, rng.choice(borders), values):
                if oracles.meets(tree.all_of(allowed, needed), moved):
                    yield moved

    # Chance alone seldom lets many species coexist, so the later families are favoured.
    favoured = rng.choices(families, [k**3 for k in range(1, len(families) + 1)], k=24) if families else []
    inside = [values for family in favoured[:2] for values in drawn(family.whole.get("exists if", tree.TRUE))]
    on_borders = islice((values for family in favoured for values in borderline(family)), _BORDERLINE_TRIALS)
    return [*drawn(), *drawn(), *inside, *on_borders]


def _on_border(rng, model, family, comparison, values):
    """The values, with one of them moved to each rational at which the comparison's two sides may be equal."""
    moved = sp.Symbol(rng.choice(sorted(values)))
    numbers = {sp.Symbol(name): sp.Rational(value) for name, value in values.items() if name != moved.name}
    gaps = [node.args[0] - node.args[1] for node in (comparison, *family.equations)]
    parts = [model._symbols.write(gap).xreplace(numbers) for gap in gaps]
    if comparison.operators > 80 or any(part.has(sp.zoo, sp.nan) for part in parts):
        return
    # A square root becomes one more unknown, which is eliminated with the states.
    roots = {root: sp.Dummy() for part in parts for root in part.atoms(sp.Pow) if root.exp == sp.S.Half}
    parts = [*(part.xreplace(roots) for part in parts), *(name**2 - root.base for root, name in roots.items())]
    gap, *zeros = (sp.numer(sp.together(part)) for part in parts)
    with suppress(sp.PolynomialError):
        for unknown in (*reversed(model.states), *roots.values()):
            if having := [zero for zero in zeros if zero.has(unknown)]:
                pivot = min(having, key=lambda zero: (sp.degree(zero, unknown), sp.count_ops(zero)))
                rest = [gap, *(zero for zero in zeros if zero is not pivot)]
                gap, *zeros = (sp.resultant(part, pivot, unknown) if part.has(unknown) else part for part in rest)
        for root in sorted(sp.Poly(gap, moved).ground_roots(), key=str) if gap.free_symbols == {moved} else ():
            # A long one only approximates an irrational border, more closely than the oracle can tell.
            if root.is_Rational and root.q < 10**12:
                yield values | {moved.name: Fraction(root.p, root.q)}


def _kind(placed):
    if not placed["hyperbolic"] or placed["saddle()"]:
        return "saddle" if placed["saddle()"] else "non-hyperbolic"
    return f"{'stable' if placed['stable()'] else 'unstable'} {'focus' if placed['spirals()'] else 'node'}"


def checks(model, families, values):
    """Each derived statement that speaks at these values, and whether it is true there."""
    system = model._system
    found, sampled = oracles.equilibria({state: as_text(rate) for state, rate in system.rates.items()}, values)
    points = [(values | place, placed) for place, placed in found]
    points = [(point, placed) for point, placed in points if oracles.meets(tree.all_of(*system.assumptions), point)]
    for point, _ in points:
        yield f"covered: {_shown(system, point)}", any(oracles.meets(family.definition, point) for family in families)
    for family in families:
        members = [(point, placed) for point, placed in points if oracles.meets(family.definition, point)]
        support = tuple(tree.compare(tree.name(state), "==") not in family.definition.walk() for state in system.states)
        said = [*_of_whole(family, members, values, is_complete=support not in sampled)]
        said += [check for member in members for check in _of_member(family, *member)]
        yield from ((f"{statement}, for {as_text(family.definition)}", agrees) for statement, agrees in said)


def _shown(system, point):
    return ", ".join(f"{state} = {float(point[state]):.9g}" for state in system.states)


def _of_whole(family, members, values, is_complete):
    truths = {"exists": bool(members), **{f"at least {count}": len(members) >= count for count in range(2, 30)}}
    truths |= {"some stable": any(placed["stable()"] for _, placed in members)} if members else {}
    for name, condition in family.whole.items():
        said = oracles.meets(condition, values)
        # A bound such as b > d/a is written without a > 0, so it is false where it has no value.
        said = bool(said) if name == "some stable" else said
        if name == "exists if" and said and is_complete:
            yield f"{name}: {as_text(condition)}", bool(members)
        elif name in truths and (is_complete or (truths[name] and not name.startswith("at least"))):
            yield f"{name}: {as_text(condition)}", said == truths[name]
    if family.most is not None and is_complete:
        yield f"at most: {family.most}", len(members) <= family.most


def _of_member(family, point, placed):
    for equation in family.equations:
        yield f"position: {as_text(equation)}", oracles.meets(equation, point)
    truths = {"stable": placed["stable()"], "unstable": placed["unstable()"], _kind(placed): True}
    for name, condition in family.each.items():
        yield f"{name}: {as_text(condition)}", oracles.meets(condition, point) == truths.get(name, False)
    if family.kinds:
        yield f"possible kinds: {', '.join(family.kinds)}", _kind(placed) in family.kinds
    met = [each for each in family.bifurcations if oracles.meets(each[1], point)]
    for kind, condition, threshold in met:
        yield f"{kind}: {as_text(condition)}", placed["hopf()" if kind == "hopf" else "simple zero"]
        if threshold is not None:
            yield f"threshold: {as_text(threshold)}", oracles.meets(threshold, point)
    if placed["hopf()"] and any(kind == "hopf" for kind, *_ in family.bifurcations):
        yield "every Hopf point: meets a condition", bool(met)
