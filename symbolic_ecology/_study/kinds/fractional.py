"""The equilibria of a model of fractional order: Matignon's condition and the critical order."""

from __future__ import annotations

from collections.abc import Iterator

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._definitions.kinds.fractional.least_argument import least_argument
from ..._definitions.kinds.fractional.words import order_of, sector
from ..._errors import UndecidedError
from ..._proofs.formula import NEGATIVE, POSITIVE, both, conjunction, has_sign
from ..results import Result
from .site import Site, nearly, where

_MATIGNON = "The condition for stability is Matignon's, written in the coefficients of the characteristic polynomial."


def _is_number(site: Site) -> bool:
    position = site.family.position
    return position is not None and all(c.variables <= position.keys() for c in site.linear.spectrum.polynomial)


def stability(site: Site) -> Iterator[Result]:
    spectrum = site.linear.spectrum
    if site.point is not None:
        yield site.stability(site.formula(tree.call("stable")), _MATIGNON)
    elif not _is_number(site):
        wedge = sector(site.scope, order_of(site.scope).value)
        try:
            yield site.stability(conjunction(map(wedge.is_clear, spectrum.factors)), _MATIGNON)
        except UndecidedError:
            enough = site.condition(spectrum.stable)
            claim = site.claim("stable at every order", tree.call("stable"), given=enough)
            text = "It is locally asymptotically stable at every order if {condition}."
            reason = "The Routh-Hurwitz conditions put every eigenvalue in the left half plane, which is sufficient."
            yield Result("stable at every order", text, {"condition": enough}, reason, claim)


def eigenvalues(site: Site) -> Iterator[Result]:
    factors, z = site.linear.spectrum.factors, tree.name(site.letter("lambda", "z", "zeta"))
    if _is_number(site):
        texts = [a if b == "0" else f"{a} ± {b}i" for a, b in site.linear.numeric_eigenvalues(7) if b[0] != "-"]
        yield Result("eigenvalues", f"Its eigenvalues are {', '.join(texts)}.")
        return
    if plain := tuple(site.written(-factor[1]) for factor in factors if len(factor) == 2):
        yield Result("eigenvalues", "It has the eigenvalue" + "s" * (len(plain) > 1) + " {values}.", {"values": plain})
    for letter, factor in zip("abcdefgh", (factor for factor in factors if len(factor) > 2), strict=False):
        stem = site.letter(letter, letter.upper(), count=len(factor))
        polynomial, definitions = site.polynomial(factor, z, stem)
        text = f"Its {'other ' * bool(plain)}eigenvalues are the roots of {{polynomial}}{where(definitions)}"
        yield Result("eigenvalues", text, {"polynomial": polynomial, "definitions": definitions})
        if len(factor) != 3:
            continue
        on_the_right = both(has_sign(factor[1], NEGATIVE), has_sign(factor[2] * 4 - factor[1] ** 2, POSITIVE))
        if site.condition(on_the_right) != tree.FALSE:
            (first, second), _ = site.named(stem, [(1, factor[1]), (2, factor[2])])
            height = tree.call("sqrt", tree.number(4) * second - first**2)
            order = tree.number(2) / tree.call("pi") * tree.call("atan", height / -first)
            spirals = tree.all_of(tree.compare(first, "<"), tree.compare(first**2, "<", tree.number(4) * second))
            text = "Where {condition}, that pair meets Matignon's condition if and only if {order}."
            below = tree.compare(site.system.kind.constants[0], "<", order)
            yield Result("critical order", text, {"condition": spirals, "order": below})


def critical_order(site: Site) -> Iterator[Result]:
    if not _is_number(site) or (position := site.family.position) is None:
        return
    factors = [[reals.value_at(c, position) for c in factor] for factor in site.linear.spectrum.factors]
    if any(reals.sign(factor[-1]) == 0 for factor in factors):
        yield Result("critical order", "It has the eigenvalue 0, so it is not asymptotically stable at any order.")
        return
    least = min(map(least_argument, factors), key=lambda value: reals.approximation(value, 200))
    found = nearly(tree.call("critical_order"), least)
    verdict = (
        "It is unstable at every order."
        if reals.sign(least) == 0
        else "It is locally asymptotically stable at every order up to 1."
        if reals.sign(least - 1) > 0
        else (
            "It is locally asymptotically stable if and only if the order is below "
            f"{'about ' * (found.head == '~=')}{{value}}."
        )
    )
    reason = "The critical order is the least argument of an eigenvalue, times 2/pi, from rigorous enclosures."
    yield Result("critical order", verdict, {"value": found.args[1]}, reason, site.claim("critical order", found))


GENERAL = AT_VALUES = (stability, eigenvalues, critical_order)
