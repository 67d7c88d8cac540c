"""The uniform equilibria of a model with diffusion: the dispersion relation and Turing's conditions."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.algebraic import real_roots
from ..._algebra.expression import Expr
from ..._algebra.matrix import Matrix, characteristic, diagonal_blocks, submatrix
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._analysis.equilibria.thresholds import threshold_at
from ..._definitions.kinds.diffusion.words import SQUARE, coefficients, in_powers, mode_matrix
from ..._definitions.spectrum import Spectrum, hurwitz
from ..._errors import UndecidedError
from ..._proofs.formula import NEGATIVE, POSITIVE, both, has_sign, polynomials
from ..._proofs.points import line_cells, truth
from ..results import Result
from . import site as forms
from .site import Site, equality, where

_TURING = tree.call("turing")


def _matrix(site: Site) -> Matrix:
    return mode_matrix(
        site.linear.matrix, [each.value for each in coefficients(site.scope)], RationalFunction.variable(SQUARE)
    )


def _blocks(site: Site) -> list[Matrix]:
    """Those in which diffusion can make a mode grow."""
    matrix = _matrix(site)
    return [submatrix(matrix, block) for block in diagonal_blocks(matrix) if len(block) > 1]


def turing(site: Site) -> Iterator[Result]:
    if site.condition(site.linear.spectrum.stable) == tree.FALSE:
        return
    formula, free = site.formula(_TURING), {*site.system.free_parameters}
    free |= {name for c in coefficients(site.scope) for name in site.scope.kernels.closure(c.value.variables)}
    free &= {*site.system.parameters}
    condition = threshold_at(site.family, formula, min(free)) if len(free) == 1 else site.condition(formula)
    if any(node.text == "root_of" for node in condition.walk()):
        yield Result(
            "Turing",
            "It has a Turing instability if and only if {condition}.",
            {"condition": _in_decimals(site, condition)},
        )
        return
    reason = (
        "A Turing instability needs stability without diffusion, and a wave number at which a Routh-Hurwitz "
        "condition fails."
    )
    yield site.criterion(
        "Turing", _TURING, condition, "It has a Turing instability", "It has no Turing instability", reason
    )


def _in_decimals(site: Site, condition: Expr) -> Expr:
    def rule(node: Expr) -> Expr | None:
        if node.text != "root_of":
            return None
        index, *rising = (to_fmpq(tree.rational_value(arg) or Fraction(0)) for arg in node.args)
        return forms.number(real_roots(rising)[int(index)])

    return condition.rewrite(rule)


def dispersion(site: Site) -> Iterator[Result]:
    k, z = (tree.name(site.letter(*usual)) for usual in (("k", "kappa", "q"), ("lambda", "z", "zeta")))
    if site.condition(site.linear.spectrum.stable) == tree.FALSE:
        return
    for block in (block for block in _blocks(site) if len(block) <= 3):
        polynomial, stems = characteristic(block), iter([site.letter(s, s.upper(), count=3) for s in "ghw"])

        def in_k(value: RationalFunction, stem: str) -> tuple[Expr, list[Expr], tuple[Expr, ...]]:
            shown, definitions = site.named(stem, enumerate(in_powers(value)))
            return (
                tree.add(*reversed([c * k ** (2 * i) if i else c for i, c in enumerate(shown) if c != tree.ZERO])),
                shown,
                definitions,
            )

        if len(block) == 2:
            (damping, _, first), (height, h, second) = (in_k(value, next(stems)) for value in polynomial[1:])
            relation, definitions = equality(z**2 + damping * z + height, tree.ZERO), first + second
            text = f"A mode of wave number {{k}} grows at the rates {{z}} with {{relation}}{where(definitions)}"
            yield Result("dispersion", text, {"k": k, "z": z, "relation": relation, "definitions": definitions})
            if len(h) == 3 and site.family.position is None and site.condition(site.formula(_TURING)) != tree.FALSE:
                yield from _band_of_two(site, block, k, h)
        else:
            (height, _, first), (margin, _, second) = (
                in_k(v, next(stems)) for v in (polynomial[3], hurwitz(polynomial, 2))
            )
            text = (
                "Where it is stable without diffusion, a mode of wave number {k} grows if and only if {stationary} "
                f"(a stationary pattern) or {{wave}} (a wave instability){where(first + second)}"
            )
            parts = {"stationary": tree.compare(height, "<"), "wave": tree.compare(margin, "<")}
            yield Result("dispersion", text, {"k": k, **parts, "definitions": first + second})


def _band_of_two(site: Site, block: Matrix, k: Expr, h: list[Expr]) -> Iterator[Result]:
    two, square = tree.number(2), k**2
    root = tree.call("sqrt", h[1] ** 2 - tree.number(4) * h[0] * h[2])
    band = tree.all_of(
        tree.compare((-h[1] - root) / (two * h[2]), "<", square),
        tree.compare(square, "<", (root - h[1]) / (two * h[2])),
    )
    text = (
        "In a Turing instability the modes that grow are those with {band}. At its onset {critical}. No wave "
        "instability occurs."
    )
    yield Result("band", text, {"band": band, "critical": equality(square, tree.call("sqrt", h[0] / h[2]))})
    (a, b), (c, d) = ([entry.assign({SQUARE: fmpq(0)}) for entry in row] for row in block)
    for own, other, index in ((a, d, 0), (d, a, 1)):
        activates = both(site.linear.spectrum.stable, has_sign(own, POSITIVE), has_sign(other, NEGATIVE))
        if len(site.system.states) == 2 and site.condition(activates) != tree.FALSE:
            least = (
                tree.call("sqrt", site.written(a * d - b * c)) + tree.call("sqrt", site.written(-b * c))
            ) / site.written(own)
            slow, fast = (site.written(coefficients(site.scope)[i].value) for i in (index, 1 - index))
            text = "Where it is stable without diffusion and {activator}, the critical ratio is given by {ratio}."
            parts = {"activator": tree.compare(site.written(own), ">"), "ratio": equality(fast / slow, least**2)}
            yield Result("critical ratio", text, parts)


def band(site: Site) -> Iterator[Result]:
    """With numbers: the wave numbers that grow, exactly."""
    matrix, position = _matrix(site), site.family.position
    growing = Spectrum(matrix).unstable
    if (
        position is None
        or not growing.variables <= {*position, SQUARE}
        or site.condition(site.formula(_TURING)) == tree.FALSE
    ):
        return
    cells = line_cells(polynomials(growing), SQUARE, position, [fmpq(0)])
    inside = [i for i, cell in enumerate(cells) if reals.sign(cell) > 0 and truth(growing, {**position, SQUARE: cell})]
    if not inside:
        raise UndecidedError("no growing mode was found")
    breaks = [0, *(n for n, (i, j) in enumerate(pairwise(inside), 1) if j > i + 1), len(inside)]
    k, last = tree.name(site.letter("k", "kappa", "q")), characteristic(matrix)[-1]
    for run in (inside[start:stop] for start, stop in pairwise(breaks)):
        ends = [forms.number(reals.root(cells[i], 2)) for i in (run[0] - 1, run[-1] + 1) if i < len(cells)]
        between = tree.all_of(tree.compare(ends[0], "<", k), *(tree.compare(k, "<", end) for end in ends[1:]))
        is_stationary = reals.sign(reals.value_at(last, {**position, SQUARE: cells[run[0]]})) < 0
        manner = "without oscillating" if is_stationary else "as waves"
        reason = "The ends of each band are isolated exactly, and their decimals are rounded."
        yield Result(
            "band",
            f"The modes with wave numbers {{band}} grow. The longest of them do so {manner}.",
            {"band": between},
            reason,
        )


GENERAL = (turing, dispersion, band)
AT_VALUES = (turing, band)
