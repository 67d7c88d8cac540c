"""Local bifurcations in one parameter: for general values, and at one exact point."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations_with_replacement
from math import factorial, prod

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.exact_text import decimal_tree, exact_tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction, solve_linear
from ..._algebra.reals import Point, Real, sign, value_at
from ..._definitions.field import Face
from ..._definitions.locus import ZERO_KINDS, Locus
from ..._definitions.normal_forms import Element, HopfForm, Jet, ZeroForm, is_zero
from ..._definitions.spectrum import frequency_squared
from ..._errors import UndecidedError
from ..._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONZERO,
    ZERO,
    Formula,
    Or,
    both,
    clauses,
    conjunction,
    equations,
    has_sign,
    mask,
)
from ..._proofs.signs import simplify_fully
from ..._prover.points import holds
from ..._prover.search import is_impossible
from ..._prover.triangular import last_unknown
from ..equilibria.family import Family
from ..flow import Flow
from ..stability.linearisation import Linearisation
from ..truth import Truth

TOO_MANY_CRITICAL = "more eigenvalues are on the imaginary axis than one zero or one pair"

# The digits to which a point that was found by continuation is given.
APPROXIMATE_DIGITS = 9


class Bifurcation:
    """`kind` is hopf, saddle-node, transcritical, pitchfork or degenerate, and `reason` says why it is the last."""

    flow: Flow
    equilibrium: str
    parameter: str
    kind: str
    reason = ""
    hopf: HopfForm | None = None
    zero: ZeroForm | None = None

    def written(self, value: Element) -> Expr:
        raise NotImplementedError

    def condition(self, value: Element, signs: int) -> Expr:
        raise NotImplementedError

    def _root(self, value: Element) -> Element:
        raise NotImplementedError

    @cached_property
    def quantities(self) -> dict[str, Element]:
        """The numbers that describe it. The Lyapunov number is given without its factor pi."""
        if (zero := self.zero) is not None:
            found = {"g_p": zero.g_p, "g_uu": zero.g_uu}
            if self.kind != "saddle-node":
                found |= {"g_up": zero.g_up, "g_pp": zero.g_pp}
            return found | ({"g_uuu": zero.g_uuu} if self.kind in ("pitchfork", "degenerate") else {})
        if (hopf := self.hopf) is None:
            return {}
        frequency = self._root(hopf.square)
        found = {
            "frequency": frequency,
            "transversality": hopf.drift(self.parameter).real,
            "l1": hopf.l1_times_frequency / frequency,
            "l1_times_frequency": hopf.l1_times_frequency,
        }
        return found | ({"sigma_over_pi": hopf.sigma_times_frequency / frequency} if len(hopf.right) == 2 else {})

    @cached_property
    def supercritical(self) -> Expr:
        assert self.hopf is not None
        return self.condition(self.hopf.l1_times_frequency, NEGATIVE)

    def reduced_equation(self, u: Expr, offset: Expr) -> Expr:
        """The terms of g(u, p) that decide the kind, where `offset` is the parameter's distance from the threshold."""
        terms = {
            "g_p": (offset, 1),
            "g_pp": (offset**2, 2),
            "g_up": (offset * u, 1),
            "g_uu": (u**2, 2),
            "g_uuu": (u**3, 6),
        }
        vanishing = {"transcritical": ("g_p",), "branch point": ("g_p",), "pitchfork": ("g_p", "g_uu")}
        wanted = [name for name in terms if name in self.quantities and name not in vanishing.get(self.kind, ())]
        parts = [(self.quantities[name] / terms[name][1], terms[name][0]) for name in wanted]
        return tree.add(*(self.written(value) * monomial for value, monomial in parts if not is_zero(value)))

    @cached_property
    def small_cycle(self) -> tuple[dict[str, Element], Element]:
        """To first order in the parameter's offset s: each state's squared amplitude over s, and the frequency's slope.

        The cycle has |z|^2 = -s Re(drift)/Re(c1), and moves state i by 2 |q_i| |z|.
        """
        hopf = self.hopf
        if hopf is None or is_zero(hopf.c1.real):
            raise UndecidedError("the normal form predicts a cycle only at a Hopf point whose l1 is not zero")
        drift = hopf.drift(self.parameter)
        radius = -drift.real / hopf.c1.real
        sizes = {state: q.norm * radius * 4 for state, q in zip(self.flow.states, hopf.right, strict=True)}
        return sizes, self.quantities["frequency"] * (drift.imaginary + hopf.c1.imaginary * radius)


class PointBifurcation(Bifurcation):
    """At one point, where some eigenvalue is on the imaginary axis. With `found_as`, the point is only approximate."""

    def __init__(self, flow: Flow, face: Face, point: Point, parameter: str, found_as: str = "") -> None:
        self.flow, self.face, self.parameter, self.equilibrium = flow, face, parameter, flow.name_of(face)
        self.point = flow.kernels.completed(point)
        self.is_exact = not found_as
        self.kind = "degenerate"
        jet = Jet(flow, self._value)
        if not found_as:
            self._classify(jet)
        else:
            (self._at_imaginary_pair if found_as == "hopf" else self._at_zero)(jet)
            self.kind, self.reason = found_as, ""

    def _classify(self, jet: Jet) -> None:
        spectrum = self.flow.spectrum_on(self.face)
        if holds(spectrum.hopf, self.point):
            self._at_imaginary_pair(jet)
        elif holds(spectrum.simple_zero, self.point):
            self._at_zero(jet)
        elif all(map(is_zero, jet.resolvent[0][:2])):
            self.reason = "zero is a multiple eigenvalue"
        else:
            self.reason = TOO_MANY_CRITICAL

    @property
    def numbers(self) -> dict[str, Real]:
        """The `quantities`, with the Lyapunov number whole."""
        found = dict(self.quantities)
        if "sigma_over_pi" in found:
            found["sigma"] = reals.pi() * found.pop("sigma_over_pi")
        return found

    def _value(self, function: RationalFunction) -> Real:
        if not function.variables <= self.point.keys():
            # Differentiating brings in new functions, as cos(p) does sin(p).
            self.point = self.flow.kernels.completed(self.point, function.variables)
        if not function.variables <= self.point.keys():
            raise UndecidedError("a derivative has no value at the point")
        return value_at(function, self.point)

    def _at_imaginary_pair(self, jet: Jet) -> None:
        square, regular = frequency_squared(self.flow.spectrum_on(self.face).polynomial)
        if is_zero(jet.put(regular)):
            raise UndecidedError("two other eigenvalues sum to zero at a Hopf point, so its frequency was not derived")
        forms = [HopfForm(jet, jet.put(square), index) for index in range(len(self.flow.states))]
        self.hopf = max(forms, key=lambda form: _size(form.pivot))
        if is_zero(self.hopf.drift(self.parameter).real):
            self.reason = "the eigenvalues do not cross the axis at a non-zero speed"
        elif is_zero(self.hopf.c1.real):
            self.reason = "the first Lyapunov coefficient is zero"
        else:
            self.kind = "hopf"

    def _at_zero(self, jet: Jet) -> None:
        diagonal = [_size(row[i]) for i, row in enumerate(jet.resolvent[1][0])]
        self.zero = form = ZeroForm(jet, self.parameter, diagonal.index(max(diagonal)))
        if not is_zero(form.g_p):
            self.kind = "degenerate" if is_zero(form.g_uu) else "saddle-node"
        elif not is_zero(form.g_uu):
            self.kind = "transcritical" if sign(form.crossing) > 0 else "degenerate"
        elif not is_zero(form.g_up) and not is_zero(form.g_uuu):
            self.kind = "pitchfork"
        if self.kind == "degenerate":
            self.reason = "a simple zero eigenvalue meets none of Sotomayor's tests"

    def written(self, value: Element) -> Expr:
        return exact_tree(value) if self.is_exact else decimal_tree(value, APPROXIMATE_DIGITS)

    def condition(self, value: Element, signs: int) -> Expr:
        return tree.TRUE if signs & mask(sign(value)) else tree.FALSE

    def _root(self, value: Element) -> Element:
        return reals.root(value, 2)


def _size(value: Real) -> float:
    """Roughly. Unlike an approximation, it needs no sign, which a number that is zero by chance may not have."""
    return float(abs(reals.ball(value, 128).mid()))


class GeneralBifurcation(Bifurcation):
    """Where a member of a family meets `critical`. Results hold there, and a state stands for its value there."""

    def __init__(self, family: Family, critical: Formula, parameter: str, locus: Locus, kind: str) -> None:
        self.flow, self.parameter, self.equilibrium, self.kind = family.flow, parameter, family.name, kind
        self.family, self.critical, self.locus = family, critical, locus
        self.there = Linearisation(Family(family.flow, family.face, both(family.selector, critical), locus.branch))
        # Without one eigenvector that serves on the whole locus, there is no one formula to show.
        if kind == "hopf":
            self.hopf = locus.hopf_form if locus.hopf_form_is_general else None
        elif len(forms := list(locus.zero_forms(parameter))) == 1:
            self.zero = forms[0][1]

    def written(self, value: Element) -> Expr:
        return self.there.written(value)

    def condition(self, value: Element, signs: int) -> Expr:
        return self.there.condition(has_sign(self.there.reduced(value), signs))

    def _root(self, value: Element) -> Element:
        inside, outside = self.there.reduced(value), RationalFunction.of(1)
        for part, unit in ((inside.numerator, 1), (inside.denominator, -1)):
            for factor, power in part.factors:
                if direction := self.there.family.facts.known_sign(factor):
                    outside *= RationalFunction(factor * direction) ** (unit * (power // 2))
        inside /= outside**2
        root = self.flow.kernels.root(inside, 2)
        self.flow.kernels.respell(root, tree.call("sqrt", self.there.family.written(inside)))
        return root * outside

    @cached_property
    def where(self) -> Expr:
        """The condition on the equilibrium for the eigenvalues to be critical."""
        return Linearisation(self.family).condition(self.critical)

    @cached_property
    def nondegenerate(self) -> Expr:
        """When, on top of `where`, it is of its kind."""
        if self.hopf is not None:
            tests = both(has_sign(self.hopf.drift(self.parameter).real, NONZERO), has_sign(self.hopf.c1.real, NONZERO))
        elif self.kind == "hopf":
            raise UndecidedError("no one eigenvector was found that serves at every Hopf point of this family")
        else:
            tests = FALSE if self.kind == "degenerate" else self.locus.sotomayor(self.kind, self.parameter)
        return self.there.condition(both(tests, *self.locus.jet.domain.smooth))

    @cached_property
    def _factors(self) -> list[Polynomial] | None:
        """Those that depend on the parameter, and may be zero at the threshold. None if the states remain."""
        branch, kernels = self.family.branch, self.flow.kernels
        if branch is None:
            return None
        tower = sorted(branch.equations, key=lambda e: -branch.unknowns.index(last_unknown(e, branch.unknowns)))
        found = []
        for case in _alternatives(simplify_fully(branch.restrict(self.critical), self.family.facts)):
            for equation in equations(case)[:1]:
                for defining in tower:
                    if (variable := last_unknown(defining, branch.unknowns)) in equation.degrees:
                        equation = equation.resultant(defining, variable)
                found += [factor for factor, _ in equation.factors]
        if any(self.flow.moves(factor.variables) for factor in found):
            return None
        # A resultant also vanishes for roots that are not feasible.
        return [
            factor
            for factor in dict.fromkeys(found)
            if self.parameter in kernels.closure(factor.variables)
            and not is_impossible(kernels.with_facts(both(self.there.family.context, has_sign(factor, ZERO))))
        ]

    @property
    def moves(self) -> bool:
        """False only if it is shown that the parameter does not decide whether the eigenvalues are critical."""
        if self.family.is_continuum is Truth.YES or self.parameter not in self.flow.system.rate_parameters:
            return False
        return self._factors is None or bool(self._factors)

    @cached_property
    def polynomial(self) -> Polynomial | None:
        """A polynomial in the parameters that is zero at the threshold, if the states can be eliminated."""
        return prod(self._factors[1:], start=self._factors[0]) if self._factors else None

    @cached_property
    def threshold(self) -> Expr | None:
        """The parameter's value in closed form, where the polynomial is linear in it."""
        if self.polynomial is None or self.polynomial.degree(self.parameter) != 1:
            return None
        if self.flow.kernels.depending_on([self.parameter], self.polynomial.variables):
            return None
        return self.family.written(solve_linear(self.polynomial, self.parameter))


def bifurcations_of(family: Family, parameter: str) -> Iterator[GeneralBifurcation]:
    """Each way in which a member of the family can lose hyperbolicity by one zero or one pair, as `parameter` moves."""
    linear = Linearisation(family)
    flow, spectrum = family.flow, linear.spectrum

    def possible(*more: Formula) -> bool:
        return not is_impossible(flow.kernels.with_facts(both(family.context, *more)))

    for whole, kinds in ((spectrum.simple_zero, ZERO_KINDS), (spectrum.hopf, ("hopf",))):
        whole = simplify_fully(whole, family.facts)
        for critical in _alternatives(whole):
            if not possible(critical):
                continue
            locus = Locus(flow, both(family.face.formula, family.selector, critical))
            found = [kind for kind in kinds if kind == "hopf" or possible(critical, locus.sotomayor(kind, parameter))]
            moves = GeneralBifurcation(family, critical, parameter, locus, "degenerate").moves
            for kind in (found or ["degenerate"]) if moves else ():
                yield GeneralBifurcation(family, critical, parameter, locus, kind)


def _alternatives(formula: Formula) -> list[Formula]:
    """The formula as cases that each have their own equation."""
    if isinstance(formula, Or):
        return [case for arg in formula.args for case in _alternatives(arg)]
    for clause in clauses(formula) if not equations(formula) else ():
        if isinstance(clause, Or):
            rest = conjunction(other for other in clauses(formula) if other != clause)
            return [case for arg in clause.args for case in _alternatives(both(rest, arg))]
    return [formula]


def taylor_coefficients(family: Family, order: int) -> dict[tuple[str, tuple[int, ...]], Expr]:
    """The coefficient of (x - x*)^i (y - y*)^j ... in each rate, which is a derivative over i! j! ..."""
    flow, linear = family.flow, Linearisation(family)
    jet = Jet(flow, lambda value: value.assign(family.face.fixed))
    found = {}
    for degree in range(1, order + 1):
        for variables in combinations_with_replacement(flow.states, degree):
            powers = tuple(map(variables.count, flow.states))
            column = [row[powers.index(1)] for row in linear.matrix] if degree == 1 else jet.partial(*variables)
            for state, value in zip(flow.states, column, strict=True):
                found[state, powers] = linear.written(value / prod(map(factorial, powers)))
    return found
