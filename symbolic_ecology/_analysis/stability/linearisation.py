"""Local stability of a family of equilibria, in forms short enough to print."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.abbreviation import shared_count
from ..._algebra.clock import check_time
from ..._algebra.exact_text import complex_roots
from ..._algebra.expression import Expr
from ..._algebra.matrix import Matrix, Vector, characteristic
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import Transcendental, approximation, value_at
from ..._algebra.shaping import short_form
from ..._definitions.spectrum import Spectrum, routh_hurwitz
from ..._errors import UndecidedError
from ..._proofs.formula import (
    NEGATIVE,
    NONZERO,
    POSITIVE,
    RELATIONS,
    SIGNS,
    TRUE,
    Atom,
    Formula,
    both,
    has_sign,
    mirror,
)
from ..._proofs.signs import simplify_fully
from ..._prover.points import holds
from ..._prover.search import is_impossible
from ..equilibria.family import Family
from ..equilibria.reduction import PRINTABLE_TERMS, Reduction
from ..truth import Truth, satisfiable
from .criteria import generic_routh_hurwitz


class Linearisation(Reduction):
    """The Jacobian at a member of `family`."""

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        smooth, there = self.flow.jacobian_domain.formula, family.position or {}
        if smooth == TRUE or (there and smooth.variables <= there.keys() and holds(smooth, there)):
            return
        if not is_impossible(self.flow.kernels.with_facts(both(family.context, ~smooth))):
            check_time()
            raise UndecidedError("the rates are not known to be differentiable here")

    @cached_property
    def matrix(self) -> Matrix:
        """Entries that the equations make zero are zero, so that blocks show."""
        entries = self.flow.jacobian_on(self.family.face)
        point = self.family.point or {}
        if point and len(rational := {n: v for n, v in point.items() if isinstance(v, fmpq)}) == len(point):
            return [[entry.assign(rational) for entry in row] for row in entries]
        return [[self.reduced(entry) for entry in row] for row in entries]

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.matrix, self.family.facts)

    @cached_property
    def stable(self) -> Expr:
        """The condition for every eigenvalue to have a negative real part."""
        condition = self.condition(self.spectrum.stable)
        self.family.confirm("stable", tree.call("stable"), condition, at_member=True)
        return condition

    @cached_property
    def jacobian(self) -> list[list[Expr]]:
        return [[self.written(entry) for entry in row] for row in self.matrix]

    @cached_property
    def coefficients(self) -> list[Expr]:
        """a_1, ..., a_n in det(zI - J) = z^n + a_1 z^(n-1) + ... + a_n."""
        return self._coefficients(self.matrix)

    def _coefficients(self, matrix: Matrix) -> list[Expr]:
        """Each is worked out, or left in terms of the entries, whichever is shorter."""
        if self.family.point:
            return [self.written(value) for value in characteristic(matrix)[1:]]
        entries = {f"{i},{j}": entry for i, row in enumerate(matrix) for j, entry in enumerate(row) if entry}
        named = [
            [RationalFunction.variable(f"{i},{j}") if entry else entry for j, entry in enumerate(row)]
            for i, row in enumerate(matrix)
        ]
        meanings = {name: self.written(entry) for name, entry in entries.items()}
        found = []
        for value, form in zip(characteristic(matrix)[1:], characteristic(named)[1:], strict=True):
            options = [self.written(value)] if len(value) <= PRINTABLE_TERMS else []
            options.append(tree.regrouped(short_form(form).substitute(meanings)))
            found.append(min(options, key=shared_count))
        return found

    @cached_property
    def linear_eigenvalues(self) -> list[Expr]:
        """The eigenvalues that are rational in the entries, such as the diagonal of a triangular matrix."""
        return [self.written(-factor[1]) for factor in self.spectrum.factors if len(factor) == 2]

    @cached_property
    def other_factors(self) -> list[list[Expr]]:
        """a_1, ..., a_k for each factor of the characteristic polynomial that holds other eigenvalues."""
        whole = {tuple(characteristic(block)): block for block in self.spectrum.blocks if len(block) > 1}
        return [
            self._coefficients(whole[tuple(factor)]) if tuple(factor) in whole else [*map(self.written, factor[1:])]
            for factor in self.spectrum.factors
            if len(factor) > 2
        ]

    @cached_property
    def eigenvalues(self) -> list[Expr] | None:
        """All of them in closed form, if no factor has a degree over two."""
        if any(len(factor) > 3 for factor in self.spectrum.factors):
            return None
        pairs = [self._quadratic_roots(factor) for factor in self.spectrum.factors if len(factor) == 3]
        return [*self.linear_eigenvalues, *(root for pair in pairs for root in pair)]

    def numeric_eigenvalues(self, digits: int) -> list[tuple[str, str]]:
        """Real and imaginary parts, the rightmost eigenvalue first, where every parameter has a value."""
        point = self.family.position
        if point is None or not all(entry.variables <= point.keys() for row in self.matrix for entry in row):
            raise UndecidedError("the eigenvalues are not numbers")
        values = [value_at(c, point) for c in reversed(characteristic(self.matrix))]
        # Even a root of full multiplicity keeps its digits when the coefficients are rounded this finely.
        bits = 4 * (digits + 4) * len(values)
        return complex_roots(
            [to_fmpq(approximation(v, bits)) if isinstance(v, Transcendental) else v for v in values], digits
        )

    @cached_property
    def stable_across(self) -> Expr:
        """Every eigenvalue has a negative real part, but for those that are zero all along the continuum."""
        coefficients = characteristic(self.matrix)
        while len(coefficients) > 1:
            nonzero = satisfiable(self.flow.kernels, both(self.family.context, has_sign(coefficients[-1], NONZERO)), 3)
            if nonzero is Truth.YES:
                break
            if nonzero is Truth.UNKNOWN:
                raise UndecidedError("it is not known how many eigenvalues are zero all along the continuum")
            coefficients.pop()
        if len(coefficients) == 1:
            return tree.FALSE
        return self.condition(both(*(has_sign(value, POSITIVE) for value in routh_hurwitz(coefficients))))

    def _quadratic_roots(self, factor: Vector) -> list[Expr]:
        discriminant = factor[1] ** 2 - factor[2] * 4
        trace = self.written(-factor[1])
        options = [trace**2 - tree.number(4) * self.written(factor[2])]
        options += [self.written(discriminant)] if len(discriminant) <= PRINTABLE_TERMS else []
        radical = tree.call("sqrt", min(reversed(options), key=shared_count))
        return [(trace + radical) / tree.number(2), (trace - radical) / tree.number(2)]

    @cached_property
    def _in_entries(self) -> dict[Formula, Expr]:
        """The Routh-Hurwitz conditions of the larger blocks, written in the coefficients and not worked out."""
        found = {}
        for block in self.spectrum.blocks:
            if len(block) > 1:
                conditions = generic_routh_hurwitz(self._coefficients(block))
                for value, spelt in zip(routh_hurwitz(characteristic(block)), conditions, strict=True):
                    found[simplify_fully(has_sign(value, POSITIVE), self.family.facts)] = spelt
        return found

    def _other_spellings(self, atom: Atom) -> list[Expr]:
        return [
            Expr(RELATIONS[atom.signs if SIGNS[spelt.head] == form.signs else mirror(atom.signs)], spelt.args)
            for form, spelt in self._in_entries.items()
            if isinstance(form, Atom) and form.factors == atom.factors and form.signs in (POSITIVE, NEGATIVE)
        ]

    @cached_property
    def possible_kinds(self) -> list[str]:
        """The types that are not ruled out for a member."""
        point = self.family.position
        kinds = self.spectrum.kinds
        if point is not None and all(formula.variables <= point.keys() for formula in kinds.values()):
            with suppress(UndecidedError):
                return [kind for kind, formula in kinds.items() if holds(formula, point)]
        questions = {kind: self.flow.kernels.with_facts(both(self.family.context, f)) for kind, f in kinds.items()}
        return [kind for kind, question in questions.items() if not is_impossible(question)]
