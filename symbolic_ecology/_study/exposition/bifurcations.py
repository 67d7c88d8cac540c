"""The transcritical and Hopf bifurcations of a family, each with a parameter that shows it.

The tests are Sotomayor's (Perko, Differential Equations and Dynamical Systems, 2001) and Liu's (J. Math. Anal. Appl.
182, 1994). A hypothesis that is not proved here stays a hypothesis of the theorem that is printed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..._algebra import expression as tree
from ..._algebra.clock import check_time
from ..._algebra.matrix import Matrix, Vector, determinant, dot, submatrix, with_column
from ..._algebra.rational import RationalFunction
from ..._algebra.shaping import short_form
from ..._analysis.bifurcation.local import GeneralBifurcation
from ..._analysis.stability.linearisation import Linearisation
from ..._definitions.locus import Locus
from ..._definitions.normal_forms import Jet
from ..._definitions.spectrum import Spectrum, frequency_squared, hurwitz
from ..._errors import UndecidedError
from ..._proofs.formula import NEGATIVE, POSITIVE, TRUE, ZERO, Formula, both, conjunction, has_sign
from .accounts import Criterion, Hopf, Transcritical
from .glossary import MOST_TERMS
from .site import MOST_OPERATORS, Site, attempt
from .stability import Part, condition

# How many parameters are tried for one at which the eigenvalues provably cross the axis.
_CANDIDATES = 4
_NORMAL_FORM_SECONDS = 4.0


def _solution(matrix: Matrix, column: Vector) -> list[RationalFunction]:
    """By Cramer's rule."""
    whole = determinant(matrix) if matrix else RationalFunction.of(1)
    return [determinant(with_column(matrix, index, column)) / whole for index in range(len(matrix))]


def _null_vector(matrix: Matrix, index: int) -> list[RationalFunction]:
    """With 1 at `index`, where the determinant is zero and the minor of that diagonal entry is not."""
    others = [i for i in range(len(matrix)) if i != index]
    found = _solution(submatrix(matrix, others), [-matrix[i][index] for i in others])
    return [*found[:index], RationalFunction.of(1), *found[index:]]


def _parameters(site: Site) -> list[str]:
    """Controls first, since they are what a manager varies."""
    system = site.flow.system
    return sorted(
        system.free_parameters, key=lambda name: name not in (system.control.controls if system.control else ())
    )


def _others_are_hyperbolic(site: Site, linear: Linearisation, part: Part, critical: Formula) -> bool:
    others = [index for index in range(len(linear.matrix)) if index not in part.indices]
    return not others or site.is_impossible(
        critical, ~Spectrum(submatrix(linear.matrix, others), site.family.facts).hyperbolic
    )


def _require_smooth(site: Site, jet: Jet) -> None:
    if jet.domain.smooth and not site.is_impossible(~conjunction(jet.domain.smooth)):
        raise UndecidedError("the rates are not known to be smooth enough")


def _nonzero(site: Site, linear: Linearisation, value: RationalFunction, *given: Formula) -> Criterion:
    value = attempt(lambda: linear.reduced(value)) or value
    return Criterion(None, site.briefly(value), 0, site.sign(value, *given), is_computed=not site.evident_sign(value))


def transcritical(site: Site, linear: Linearisation, part: Part) -> Transcritical | None:
    """Where absent states can just invade, by a parameter that does not move the equilibrium."""
    flow, face, matrix, index = site.flow, site.family.face, linear.matrix, part.indices[-1]
    if not {*part.account.states} <= {*face.absent} or site.sign(part.polynomial[-1]):
        return None
    critical = has_sign(part.polynomial[-1], ZERO)
    jet = Jet(flow, lambda value: value.assign(face.fixed))
    inner = submatrix(matrix, part.indices)
    if len(inner) > 1 and not site.is_impossible(
        critical,
        ~both(Spectrum(inner).simple_zero, ~has_sign(determinant(submatrix(inner, range(len(inner) - 1))), ZERO)),
    ):
        return None
    right, left = _null_vector(matrix, index), _null_vector([*zip(*matrix, strict=True)], index)
    direction = jet.direction(right)
    idle = [name for name in _parameters(site) if not any(jet.partial(name))]
    slopes = {name: dot(left, jet.form(direction, {name: RationalFunction.of(1)})) for name in idle}
    controls = flow.system.control.controls if flow.system.control else ()
    ranked = sorted(
        filter(slopes.get, slopes),
        key=lambda n: (not site.evident_sign(slopes[n]), n not in controls, len(slopes[n]), len(slopes[n].variables)),
    )
    curvature = dot(left, jet.form(direction, direction))
    where = part.threshold.against_one("==") if part.threshold else condition(site, linear, part.polynomial[-1], ZERO)
    if not ranked or not curvature or where is None:
        return None
    _require_smooth(site, jet)
    # The vectors are defined only where the other eigenvalues are not zero.
    regular = (
        ~has_sign(determinant(submatrix(matrix, [i for i in range(len(matrix)) if i != index])), ZERO)
        if len(matrix) > 1
        else TRUE
    )
    vectors = [[site.briefly(linear.reduced(entry)) for entry in vector] for vector in (right, left)]
    v, w = (tuple(filter(None, vector)) if None not in vector else None for vector in vectors)
    tests = (_nonzero(site, linear, value, critical, regular) for value in (slopes[ranked[0]], curvature))
    return Transcritical(
        ranked[0], where, v, w, next(tests), next(tests), _others_are_hyperbolic(site, linear, part, critical)
    )


def _speeds(site: Site, linear: Linearisation, test: RationalFunction) -> Iterator[tuple[str, RationalFunction]]:
    """The derivative of `test` by each parameter, as the equilibrium moves with it at the rate -J^(-1) df/dp."""
    flow, face = site.flow, site.family.face
    jet = Jet(flow, lambda value: value.assign(face.fixed))
    moving = [index for index, state in enumerate(flow.states) if state not in face.absent]
    gradient = [flow.kernels.derivative(test, flow.states[index]) for index in moving]
    for name in _parameters(site):
        check_time()
        push = jet.partial(name)
        if not any(entry for index, entry in enumerate(push) if index not in moving):
            motion = _solution(submatrix(linear.matrix, moving), [-push[index] for index in moving])
            if speed := flow.kernels.derivative(test, name) + dot(gradient, motion):
                yield name, speed


def _with_parameter(site: Site, linear: Linearisation, found: Hopf, test: RationalFunction, critical: Formula) -> Hopf:
    speeds = sorted(_speeds(site, linear, test), key=lambda pair: (not site.evident_sign(pair[1]), len(pair[1])))
    for name, value in speeds[:_CANDIDATES]:
        if (speed := _nonzero(site, linear, value, critical)).sign:
            return replace(found, parameter=name, speed=speed)
    return found


def _with_normal_form(site: Site, found: Hopf, critical: Formula) -> Iterator[Hopf]:
    flow, family = site.flow, site.family
    locus = Locus(flow, both(family.face.formula, family.selector, critical))
    general = GeneralBifurcation(family, critical, found.parameter or _parameters(site)[0], locus, "hopf")
    if found.parameter and (threshold := general.threshold) is not None:
        short = site.glossary.reworded(threshold)
        yield (found := replace(found, threshold=short if short.operators <= MOST_OPERATORS // 2 else None))
    if general.hopf is None or len(flow.states) > 2:
        return
    real = general.hopf.c1.real
    _require_smooth(site, locus.jet)
    signs = [sign for sign, mask in ((-1, NEGATIVE), (1, POSITIVE)) if general.condition(real, mask) == tree.TRUE]
    yield (found := replace(found, lyapunov_sign=signs[0] if len(signs) == 1 else 0))
    number = site.briefly(general.there.reduced(general.hopf.sigma_times_frequency))
    yield replace(found, lyapunov_number=number)


def _liu(polynomial: Sequence[RationalFunction]) -> tuple[RationalFunction, list[RationalFunction]]:
    """What is zero at a Hopf point where the other roots are on the left, and what is positive there."""
    degree = len(polynomial) - 1
    earlier = [hurwitz(polynomial, order) for order in range(1, degree - 1)]
    return (-polynomial[1] if degree == 2 else hurwitz(polynomial, degree - 1)), [*earlier, polynomial[-1]]


def _hopf(site: Site, linear: Linearisation, part: Part) -> Hopf | None:
    """None if it is proved that no eigenvalue of the block is ever imaginary."""
    size, criteria = len(part.indices), part.account.criteria
    if size == 1 or all(each.sign == each.wanted for each in criteria):
        return None
    if (size == 2 and (criteria[0].sign or criteria[1].sign < 0)) or (size == 3 and criteria[-1].sign):
        return None
    test, positive = _liu(part.symbols)
    shown = [each.symbol or tree.ZERO for each in criteria] if size == 2 else [*map(short_form, (test, *positive))]
    square = shown[-1] if size == 2 else short_form(frequency_squared(part.symbols)[0])
    found = Hopf(
        part.account, shown[0], tree.compare(shown[0], "=="), tuple(shown[1:]), square, len(linear.matrix) == size
    )
    if size > 3 or sum(map(len, part.polynomial)) > MOST_TERMS:
        return found
    test, positive = _liu(part.polynomial)
    imaginary = both(has_sign(test, ZERO), has_sign(part.polynomial[2], POSITIVE))
    if site.is_impossible(imaginary):
        return None
    if not test:
        raise UndecidedError("the eigenvalues never leave the imaginary axis")
    critical = both(has_sign(test, ZERO), *(has_sign(value, POSITIVE) for value in positive))
    found = replace(
        found,
        condition=condition(site, linear, test, ZERO) or found.condition,
        positive=tuple(
            s for s, value in zip(shown[1:], positive, strict=True) if site.sign(value, has_sign(test, ZERO)) <= 0
        ),
        is_simple=_others_are_hyperbolic(site, linear, part, critical),
    )
    if size == 2:
        found = attempt(lambda: _with_parameter(site, linear, found, test, critical), 2 * _NORMAL_FORM_SECONDS) or found
        fuller = [found]
        attempt(lambda: fuller.extend(_with_normal_form(site, found, critical)), _NORMAL_FORM_SECONDS)
        return fuller[-1]
    return found


def hopf_points(site: Site, linear: Linearisation, parts: Sequence[Part]) -> tuple[Hopf, ...]:
    return tuple(filter(None, (_hopf(site, linear, part) for part in parts)))
