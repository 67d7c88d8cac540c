"""Bifurcation coefficients at one point, for the evaluator: by elimination and dual numbers, with no adjugate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from flint import fmpq

from .._algebra import reals
from .._algebra.algebraic import real_roots
from . import pointwise
from .evaluator import Evaluator, Number, plain, sign
from .pointwise import Rows, inner


@dataclass(frozen=True)
class Complex:
    real: Number
    imaginary: Number

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imaginary + other.imaginary)

    def __mul__(self, other: Complex) -> Complex:
        return Complex(
            self.real * other.real - self.imaginary * other.imaginary,
            self.real * other.imaginary + self.imaginary * other.real,
        )

    @property
    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imaginary)

    @property
    def norm(self) -> Number:
        return (self * self.conjugate).real


_ZERO = Complex(fmpq(0), fmpq(0))


def _eliminate(matrix: Rows, right: Sequence[Number], free: int) -> list[Number]:
    """A solution of a solvable system, by Gauss-Jordan elimination. The first free unknown is `free`, the others 0."""
    rows = [[*row, entry] for row, entry in zip(matrix, right, strict=True)]
    pivots: list[int] = []
    for column in range(len(rows)):
        place = next((i for i in range(len(pivots), len(rows)) if sign(rows[i][column])), None)
        if place is not None:
            inverse = 1 / rows[place][column]
            row = [entry * inverse for entry in rows.pop(place)]
            rows = [[a - other[column] * b for a, b in zip(other, row, strict=True)] for other in rows]
            rows.insert(len(pivots), row)
            pivots.append(column)
    solution: list[Number] = [fmpq(0)] * len(rows)
    first = next((column for column in range(len(rows)) if column not in pivots), None)
    if first is not None:
        solution[first] = fmpq(free)
    for row, column in zip(rows, pivots, strict=False):
        solution[column] = row[-1] - (0 if first is None else row[first] * free)
    return solution


def _derivative(here: Evaluator, *directions: Mapping[str, Number]) -> list[Number]:
    if not directions:
        return here.rates()
    found: list[Number] = here.slope(lambda there: _derivative(there, *directions[1:]), directions[0])
    return found


def zero_kind(here: Evaluator, parameter: str) -> str | None:
    """saddle-node, transcritical or pitchfork, if Sotomayor's conditions for one of them hold."""
    polynomial = pointwise.leverrier(here.jacobian)[0]
    if sign(polynomial[-1]) or pointwise.inertia(polynomial).axis != 1:
        return None

    def solution(matrix: Rows, right: Sequence[Number], free: int = 0) -> dict[str, Number]:
        return dict(zip(here.system.states, _eliminate(matrix, [-entry for entry in right], free), strict=True))

    nothing = [fmpq(0)] * len(here.jacobian)
    v = solution(here.jacobian, nothing, 1)
    w = list(solution(list(zip(*here.jacobian, strict=True)), nothing, 1).values())
    push, bend = _derivative(here, {parameter: fmpq(1)}), _derivative(here, v, v)
    if sign(inner(w, push)):
        return "saddle-node" if sign(inner(w, bend)) else None
    moving = solution(here.jacobian, push) | {parameter: fmpq(1)}
    g_up, g_pp = inner(w, _derivative(here, v, moving)), inner(w, _derivative(here, moving, moving))
    if sign(inner(w, bend)):
        return "transcritical" if sign(g_up * g_up - inner(w, bend) * g_pp) > 0 else None
    g_uuu = inner(w, _derivative(here, v, v, v)) + 3 * inner(w, _derivative(here, v, solution(here.jacobian, bend)))
    return "pitchfork" if sign(g_up) and sign(g_uuu) else None


def is_hopf(here: Evaluator) -> bool:
    polynomial = pointwise.leverrier(here.jacobian)[0]
    return bool(sign(polynomial[-1])) and pointwise.inertia(polynomial).axis == 2


def frequency(here: Evaluator) -> Number:
    if not is_hopf(here):
        raise ZeroDivisionError
    common = [plain(c) for c in pointwise.imaginary_part(pointwise.leverrier(here.jacobian)[0])[1]]
    if len(common) == 3:
        return reals.root(-common[2] / common[0], 2)
    return real_roots([reals.exact(c) for c in reversed(common)])[-1]


def first_lyapunov(here: Evaluator) -> tuple[Number, list[Complex]]:
    """Kuznetsov's l1, and an eigenvector for iw."""
    w, jacobian, states = frequency(here), here.jacobian, here.system.states
    size = len(states)

    def solve(matrix: Rows, shift: Number, right: Sequence[Complex], free: int = 0) -> list[Complex]:
        """(matrix - i*shift) z = right, as a real system of twice the size."""
        turn = [[shift * int(i == j) for j in range(size)] for i in range(size)]
        upper = [[*row, *extra] for row, extra in zip(matrix, turn, strict=True)]
        lower = [[*(-entry for entry in extra), *row] for row, extra in zip(matrix, turn, strict=True)]
        found = _eliminate(upper + lower, [*(z.real for z in right), *(z.imaginary for z in right)], free)
        return [Complex(found[i], found[size + i]) for i in range(size)]

    def form(*vectors: Sequence[Complex]) -> list[Complex]:
        total = [_ZERO] * size
        for picks in product((0, 1), repeat=len(vectors)):
            parts = [[z.imaginary if pick else z.real for z in v] for pick, v in zip(picks, vectors, strict=True)]
            unit = Complex(*[(1, 0), (0, 1), (-1, 0), (0, -1)][sum(picks)])
            values = _derivative(here, *(dict(zip(states, part, strict=True)) for part in parts))
            total = [z + Complex(value, fmpq(0)) * unit for z, value in zip(total, values, strict=True)]
        return total

    q = solve(jacobian, w, [_ZERO] * size, 1)
    left = solve(list(zip(*jacobian, strict=True)), w, [_ZERO] * size, 1)
    conjugate = [z.conjugate for z in q]

    def projected(vector: Sequence[Complex]) -> Number:
        top, bottom = (sum((a * b for a, b in zip(left, v, strict=True)), _ZERO) for v in (vector, q))
        return (top * bottom.conjugate).real / bottom.norm

    slow = projected(form(q, solve(jacobian, fmpq(0), form(q, conjugate))))
    fast = projected(form(conjugate, solve(jacobian, 2 * w, form(q, q))))
    length = sum((z.norm for z in q), fmpq(0))
    return (projected(form(q, q, conjugate)) - 2 * slow - fast) / (2 * w * length), q
