"""Polynomial systems with finitely many complex solutions, by a Gröbner basis and linear algebra."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from .algebraic import Algebraic, Exact, real_roots
from .clock import check_time
from .polynomial import Polynomial

# FLINT gives up past this many basis elements, terms in one, or bits in a coefficient.
_LIMITS = (400, 5000, 20_000)
_LARGEST_QUOTIENT = 400


def real_solutions(system: Sequence[Polynomial], names: Sequence[str]) -> list[dict[str, Exact]] | None:
    """The real solutions, each in one number field. None if there are infinitely many, or too many to handle."""
    quotient = _Quotient.of(system, names)
    if quotient is None or not quotient.monomials:
        return None if quotient is None else []
    minimal = [matrix.minpoly() for matrix in quotient.multiplications]
    reduced = [polynomial // polynomial.gcd(polynomial.derivative()) for polynomial in minimal]
    if reduced != minimal:
        # By Seidenberg's lemma, a square-free polynomial in each variable leaves every solution simple.
        extra = [Polynomial.from_coefficients(part.coeffs(), name) for part, name in zip(reduced, names, strict=True)]
        return real_solutions([*system, *extra], names)
    defining, coordinates = quotient.univariate()
    return [
        {
            name: root.field.element(coordinate) if isinstance(root, Algebraic) else coordinate(root)
            for name, coordinate in zip(names, coordinates, strict=True)
        }
        for root in real_roots(defining.coeffs())
    ]


class _Quotient:
    """The polynomials modulo an ideal, as a vector space with a basis of monomials."""

    def __init__(self, basis: list[Any], monomials: list[tuple[int, ...]], ring: Any) -> None:
        self.basis, self.monomials = basis, monomials
        self.multiplications = [
            fmpq_mat([self._vector(variable * ring.term(1, monomial)) for monomial in monomials]).transpose()
            for variable in (ring.gens() if monomials else ())
        ]

    @staticmethod
    def of(system: Sequence[Polynomial], names: Sequence[str]) -> _Quotient | None:
        shape = ("v", len(names)), "degrevlex"
        integers, rationals = fmpz_mpoly_ctx.get(*shape), fmpq_mpoly_ctx.get(*shape)
        generators = [
            integers.from_dict(
                {tuple(powers.get(name, 0) for name in names): c.p for powers, c in (p / p.content()).terms()}
            )
            for p in system
        ]
        found: Any = fmpz_mpoly_vec(generators, integers).buchberger_naive(limits=_LIMITS)
        if not found[1]:
            return None
        basis = [rationals.from_dict(element.to_dict()) for element in found[0].autoreduction() if element]
        leading = [tuple(map(int, element.monomial(0))) for element in basis]
        monomials: list[tuple[int, ...]] = []
        waiting = [(0,) * len(names)]
        while waiting:
            monomial = waiting.pop(0)
            if monomial not in monomials and not any(all(map(int.__le__, lead, monomial)) for lead in leading):
                monomials.append(monomial)
                waiting += [(*monomial[:i], power + 1, *monomial[i + 1 :]) for i, power in enumerate(monomial)]
            if len(monomials) > _LARGEST_QUOTIENT:
                return None
        return _Quotient(basis, monomials, rationals)

    def _vector(self, polynomial: Any) -> list[fmpq]:
        before = None
        while before is None or polynomial != before:
            check_time()
            before = polynomial
            for element in self.basis:
                polynomial %= element
        terms = polynomial.to_dict()
        return [terms.get(monomial, fmpq(0)) for monomial in self.monomials]

    def univariate(self) -> tuple[fmpq_poly, list[fmpq_poly]]:
        """For simple solutions: the polynomial of a form t that tells them apart, and each variable in terms of t."""
        size = len(self.monomials)
        one = fmpq_mat(size, 1, [int(i == 0) for i in range(size)])
        for weight in count():
            form = sum(
                (matrix * weight**i for i, matrix in enumerate(self.multiplications) if i), self.multiplications[0]
            )
            powers = [one]
            for _ in range(size):
                powers.append(form * powers[-1])
            targets = [powers.pop(), *(matrix * one for matrix in self.multiplications)]
            basis, right = (fmpq_mat([column.entries() for column in part]).transpose() for part in (powers, targets))
            try:
                top, *coordinates = basis.solve(right).transpose().tolist()
            except ZeroDivisionError:
                continue
            return fmpq_poly([*(-entry for entry in top), 1]), [fmpq_poly(row) for row in coordinates]
        raise AssertionError("almost every form tells the solutions apart")
