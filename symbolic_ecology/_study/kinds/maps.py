"""The fixed points of a map: multipliers, Jury's conditions, and the bifurcations on the unit circle."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.exact_text import complex_roots
from ..._algebra.expression import Expr
from ..._algebra.rational import to_fmpq
from ..._algebra.reals import Point
from ..._definitions.kinds.maps.circle import Multipliers, cosine, one_step
from ..._errors import UndecidedError
from ..._proofs.formula import ZERO, Formula, both, either, has_sign
from ..._prover.points import holds, isolated_solutions
from ..findings import DIGITS
from ..results import Result
from .site import Site, equality, nearly, where

# The most operators of a coefficient that is worth stating.
_LONGEST_COEFFICIENT = 45
_AT_ONE = {"saddle_node": "a fold", "transcritical": "a transcritical bifurcation", "pitchfork": "a pitchfork"}


def _roots(site: Site) -> Multipliers:
    return Multipliers(one_step(site.linear.matrix))


def multipliers(site: Site) -> Iterator[Result]:
    roots, z = _roots(site), tree.name(site.letter("lambda", "z", "zeta"))
    if (point := site.point) is not None:
        rising = [reals.value_at(c, point) for c in reversed(roots.spectrum.polynomial)]
        close = [to_fmpq(reals.approximation(c, 400)) if isinstance(c, reals.Transcendental) else c for c in rising]
        texts = [a if b == "0" else f"{a} ± {b}i" for a, b in complex_roots(close, DIGITS) if b[0] != "-"]
        yield Result("multipliers", f"Its multipliers are {', '.join(texts)}.")
        return
    plain = tuple(site.written(-factor[1]) for factor in roots.factors if len(factor) == 2)
    if plain:
        claim = site.claim("multipliers", tree.all_of(*(tree.call("eigenvalue", z) for z in dict.fromkeys(plain))))
        text = "It has the multiplier" + "s" * (len(plain) > 1) + " {values}."
        yield Result("multipliers", text, {"values": plain}, claim=claim if site.family.position is None else None)
    for stem, factor in zip("abcdefgh", (factor for factor in roots.factors if len(factor) > 2), strict=False):
        polynomial, definitions = site.polynomial(factor, z, site.letter(stem, stem.upper(), count=len(factor)))
        text = f"Its {'other ' * bool(plain)}multipliers are the roots of {{polynomial}}{where(definitions)}"
        yield Result("multipliers", text, {"polynomial": polynomial, "definitions": definitions})


def numeric_multipliers(site: Site) -> Iterator[Result]:
    return multipliers(site) if site.point is not None else iter(())


def stability(site: Site) -> Iterator[Result]:
    yield site.stability(_roots(site).stable, "The condition for stability is Jury's, less the parts that always hold.")


def _critical(site: Site, topic: str, word: Expr, formula: Formula, says: str) -> Iterator[Result]:
    if (condition := site.condition(formula)) != tree.FALSE:
        yield site.criterion(topic, word, condition, says, "", "")


def _coefficient(site: Site, word: str, at: str, says: str) -> Iterator[Result]:
    term = site.scope.term(tree.call(word))
    site.formula(tree.compare(tree.call(word), ">"))
    is_rational = all(
        site.scope.kernels.table[name].function != "coefficient"
        for name in site.scope.kernels.among(term.value.variables)
    )
    if (
        is_rational
        and len(term.value) < 3 * _LONGEST_COEFFICIENT
        and (value := site.family.written(term.value)).operators <= _LONGEST_COEFFICIENT
    ):
        claim = site.claim(word, equality(tree.call(word), value), given=tree.call(at))
        yield Result("coefficient", says, {"value": value}, "", claim)


def bifurcations(site: Site) -> Iterator[Result]:
    roots, one = _roots(site), tree.call("eigenvalue", tree.ONE)
    has_one = either(*(has_sign(sum(factor[1:], factor[0]), ZERO) for factor in roots.factors))
    yield from _critical(site, "multiplier 1", one, has_one, "It has the multiplier 1")
    says = "It is at a flip point, with a simple multiplier -1 and no other on the unit circle,"
    yield from _critical(site, "flip", tree.call("flip"), roots.flip, says)
    says = "It is at a Neimark-Sacker point, with one simple pair of multipliers on the unit circle and no others,"
    yield from _critical(site, "Neimark-Sacker", tree.call("neimark_sacker"), roots.neimark_sacker, says)
    if len(roots.spectrum.polynomial) in (3, 4):
        real_part = cosine(roots.spectrum.polynomial)[0]
        for order, formula in ((3, has_sign(real_part * 2 + 1, ZERO)), (4, has_sign(real_part, ZERO))):
            if (condition := site.condition(both(roots.neimark_sacker, formula))) != tree.FALSE:
                text = f"That point is a strong 1:{order} resonance if and only if {{condition}}."
                yield Result("resonance", text, {"condition": condition})


def flip_coefficient(site: Site) -> Iterator[Result]:
    if site.condition(_roots(site).flip) != tree.FALSE:
        says = (
            "At a flip point the cubic coefficient is {value}. The 2-cycle is stable on the centre manifold where "
            "that is positive."
        )
        yield from _coefficient(site, "flip_coefficient", "flip", says)


def lyapunov_coefficient(site: Site) -> Iterator[Result]:
    if site.condition(_roots(site).neimark_sacker) != tree.FALSE:
        says = (
            "At a Neimark-Sacker point with no strong resonance, the first Lyapunov coefficient is {value}. The "
            "invariant curve is stable on the centre manifold where that is negative."
        )
        yield from _coefficient(site, "lyapunov_coefficient", "neimark_sacker", says)


def _described(site: Site, word: str, parameter: str, point: Point) -> tuple[str, tuple[Expr, ...]]:
    """What kind of bifurcation is at the point, and the claim about its coefficient."""
    kernels, scope = site.scope.kernels, site.scope

    def is_true(node: Expr) -> bool:
        formula = scope.formula(node)
        return holds(formula, kernels.completed(point, formula.variables))

    if word == "eigenvalue":
        found = (name for kind, name in _AT_ONE.items() if is_true(tree.call(kind, tree.name(parameter))))
        return next(found, "a degenerate multiplier 1"), ()
    name, coefficient = (
        ("flip", "flip_coefficient") if word == "flip" else ("Neimark-Sacker bifurcation", "lyapunov_coefficient")
    )
    term = scope.term(tree.call(coefficient))
    full = kernels.completed(point, term.value.variables | term.domain.formula.variables)
    if not holds(term.domain.formula, full):
        return f"a resonant or degenerate {name}", ()
    value = reals.value_at(term.value, full)
    way = ("degenerate", "supercritical", "subcritical")[reals.sign(value) * (1 if word == "flip" else -1)]
    return f"a {way} {name}", (nearly(tree.call(coefficient), value),)


def bifurcation_points(site: Site) -> Iterator[Result]:
    """With one parameter free: every point at which a multiplier is on the unit circle in a simple way."""
    if len(site.system.free_parameters) != 1:
        return
    (parameter,), roots, family, scope = site.system.free_parameters, _roots(site), site.family, site.scope
    found = []
    for word, formula in (
        ("eigenvalue", roots.simple_one),
        ("flip", roots.flip),
        ("neimark_sacker", roots.neimark_sacker),
    ):
        whole = scope.inverted(both(scope.parameter_region, family.face.formula, family.selector, formula)).formula
        if not scope.kernels.is_algebraic(whole.variables):
            raise UndecidedError("the equations of a bifurcation point are not algebraic")
        whole = scope.kernels.with_facts(whole)
        unknowns = sorted({parameter, *scope.states, *whole.variables})
        found += [(word, point) for point in isolated_solutions(whole, unknowns)]
    for word, point in sorted(found, key=lambda each: reals.approximation(each[1][parameter])):
        kind, coefficient = "a multiplier on the unit circle", tuple[Expr, ...]()
        with suppress(UndecidedError, ZeroDivisionError):
            kind, coefficient = _described(site, word, parameter, {n: point[n] for n in (parameter, *scope.states)})
        place = tuple(nearly(tree.name(name), point[name]) for name in scope.states)
        text = f"At {{value}} there is {kind}, with {{point}}" + ", and its coefficient is {number}" * bool(coefficient)
        value, numbers = nearly(tree.name(parameter), point[parameter]), tuple(each.args[1] for each in coefficient)
        reason = "Each bifurcation point is isolated exactly, and its decimals are rounded."
        yield Result("bifurcation", text + ".", {"value": value, "point": place, "number": numbers}, reason)


GENERAL = (stability, multipliers, bifurcations, bifurcation_points, flip_coefficient, lyapunov_coefficient)
AT_VALUES = (stability, numeric_multipliers, bifurcation_points)
