"""Candidates for a Lyapunov function about a point: sums of Volterra, linear and quadratic wells."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from ..._algebra.matrix import diagonal_blocks, dot, null_space
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import approximation
from ..._prover.search import decide
from ..._theorems.boundedness import Well
from ..._theorems.knowledge import jacobian
from ..._theorems.lyapunov import Weighted
from ..._theorems.setting import NOTHING, UNIT, Functions, as_polynomial, variable
from .search import ROUNDS, Search
from .weights import cancelling_weights

Candidate: TypeAlias = tuple[tuple[Well, ...], tuple[Weighted, ...]]
_Terms: TypeAlias = Mapping[str, Sequence[RationalFunction]]
# For each function of the states in V', its coefficient for each weight.
_Rows: TypeAlias = dict[RationalFunction, list[RationalFunction]]

# The vertices of the polyhedron of weights that are looked at, and those of them that go to the prover.
_MOST_VERTICES, _MOST_CANDIDATES = 3000, 4
# The sample is exact to about 60 digits, so anything below this is zero.
_SAMPLE_BITS, _NEGLIGIBLE = 200, fmpq(1, 10**30)


def at(search: Search, value: RationalFunction, point: Functions) -> RationalFunction:
    """The value at the point. Only at the starred equilibrium does that reach inside a function such as exp."""
    inside = search.kernels.depending_on(search.states, value.variables)
    return value.rename({name: f"{name}*" for name in inside}).substitute_each(point)


def feeding_back(search: Search, rates: Functions) -> list[str]:
    """The states that some other state's rate depends on, directly or not. The rest merely follow them."""
    kept = [name for name in rates if name in search.states]
    while len(kept) > 1 and (
        idle := [s for s in kept if not any(s in search.moving(rates[o]) for o in kept if o != s)]
    ):
        kept.remove(idle[-1])
    return kept


def _shape(search: Search, term: RationalFunction) -> RationalFunction:
    """The term without its constant factors."""
    shape = UNIT
    for side, unit in ((term.numerator, 1), (term.denominator, -1)):
        for factor, power in side.factors:
            shape *= RationalFunction(factor) ** (power * unit) if search.moves(factor) else UNIT
    return shape


def _with_balanced_loss(
    search: Search, name: str, terms: Sequence[RationalFunction], point: Functions
) -> Sequence[RationalFunction]:
    """At the point, a state's own terms balance its others. Where it has several, the others give shorter weights."""
    others = [term for term in terms if search.moving(term) != {name}]
    if not point[name] or len(terms) - len(others) < 2:
        return terms
    return [*others, -at(search, sum(others, NOTHING), point) * variable(name) / point[name]]


def _expansion(search: Search, terms: _Terms, point: Functions) -> _Rows:
    """An upper bound on V' as a sum of shapes, for V = sum of w (x - x* log x).

    Two kinds of term leave a part that is negative by itself, and that part is dropped. One limits its own state, and
    is replaced by its chord through zero. The other saturates in one state: with u = x/x* and m = f(x)/f(x*), it has
    m <= 1 + u - u/m.
    """
    rows: _Rows = {}
    absent = {name: value for name, value in point.items() if not value}

    def add(index: int, term: RationalFunction) -> None:
        if term and search.moves(term):
            shape = _shape(search, term)
            rows.setdefault(shape, [NOTHING] * len(terms))[index] += term / shape

    for index, (name, parts) in enumerate(terms.items()):
        slope = 1 - point[name] / variable(name)
        for term in parts:
            term = RationalFunction(term.numerator) / RationalFunction(term.denominator).substitute_each(absent)
            if point[name] and search.moving(term) == {name}:
                term = at(search, term, point) * variable(name) / point[name]
            for piece in (term, term * (slope - 1)):
                names = search.moving(piece)
                if len(names) == 1 and search.moves(piece.denominator) and len(_shape(search, piece).denominator) > 1:
                    u, there = variable(min(names)) / point[min(names)], at(search, piece, point)
                    add(index, there * u)
                    piece = -there * there * u / piece
                add(index, piece)
    return rows


def _sample(search: Search) -> dict[str, fmpq] | None:
    point = decide(search.question(search.context), rounds=ROUNDS, replayed=False).point
    return None if point is None else {n: to_fmpq(approximation(v, _SAMPLE_BITS)) for n, v in point.items()}


def _vertices(rows: list[list[fmpq]], size: int) -> Iterator[tuple[int, ...]]:
    """The choices of rows which, set to zero, give positive weights that leave no row positive.

    The rows from len(rows) on set a weight equal to the first.
    """
    ties = [[fmpq((j == i) - (j == 0)) for j in range(size)] for i in range(1, size)]
    critical = [index for index, row in enumerate(rows) if max(row) > _NEGLIGIBLE]
    every = [*rows, *ties]
    for chosen in islice(combinations([*critical, *range(len(rows), len(every))], size - 1), _MOST_VERTICES):
        matrix = fmpq_mat([[1] + [0] * (size - 1), *(every[index] for index in chosen)])
        if abs(matrix.det()) > _NEGLIGIBLE:
            weights = matrix.solve(fmpq_mat(size, 1, [1] + [0] * (size - 1))).entries()
            values = (sum((a * b for a, b in zip(rows[index], weights, strict=True)), fmpq(0)) for index in critical)
            if min(weights) > _NEGLIGIBLE and all(value < _NEGLIGIBLE for value in values):
                yield chosen


def by_the_means(search: Search, terms: _Terms, point: Functions) -> Iterator[Candidate]:
    """Weights under which every shape in V' has a coefficient that is not positive.

    V' vanishes to second order at the point, so it is then a sum of c (1 - m) whose m have the geometric mean 1. For a
    compartment model these are the weights of Shuai and van den Driessche's graph-theoretic method (2013). They are
    chosen at one sample of the parameters, and solved for in general.
    """
    names, sample = list(terms), _sample(search)
    balanced = search.attempt(lambda: {name: _with_balanced_loss(search, name, terms[name], point) for name in names})
    rows = search.attempt(lambda: _expansion(search, balanced or terms, point))
    if rows is None or sample is None or any(search.has_kernels(shape) for shape in rows):
        return

    def number(value: RationalFunction) -> fmpq:
        values = {name: sample.get(name, fmpq(1)) for name in value.variables}
        return value.numerator.at(values) / value.denominator.at(values)

    numeric = search.attempt(lambda: [[*map(number, row)] for row in rows.values()])
    ties = [[RationalFunction.of((j == i) - (j == 0)) for j in range(len(names))] for i in range(1, len(names))]
    every, tried = [*rows.values(), *ties], []
    for chosen in _vertices(numeric, len(names)) if numeric else ():
        solution, *_ = null_space([every[index] for index in chosen], len(names))
        weights = [weight / solution[0] for weight in solution]
        if weights not in tried:
            tried.append(weights)
            wells = tuple(Well(name, weight, point[name]) for name, weight in zip(names, weights, strict=True))
            # With the terms that are zero only by the equilibrium's equations kept, the rest of V' needs none of those.
            written = rows if balanced == terms else search.attempt(lambda: _expansion(search, terms, point)) or rows
            means = _means(search, written, weights, point)
            yield wells, tuple(each for each in means if written is not rows or not search.vanishes(each.weight))
        if len(tried) == _MOST_CANDIDATES:
            return


def _means(search: Search, rows: _Rows, weights: list[RationalFunction], point: Functions) -> Iterator[Weighted]:
    for shape, row in rows.items():
        if all(point[name] for name in search.moving(shape)) and (coefficient := dot(row, weights)):
            there = at(search, shape, point)
            yield Weighted(-coefficient * there, shape / there)


def _balancing(
    search: Search, rates: Functions, names: Sequence[str], point: Functions, *, quadratic: bool
) -> Functions | None:
    """Weights under which the cross terms of each linked pair cancel, or else are equal, at the point."""
    pulls = {name: rates[name] if quadratic else rates[name] / variable(name) for name in names}
    weights = {names[0]: UNIT}
    while left := [name for name in names if name not in weights]:
        for name, earlier in ((name, earlier) for name in left for earlier in weights):
            there, back = (search.kernels.derivative(pulls[a], b) for a, b in ((earlier, name), (name, earlier)))
            ratio = search.attempt(lambda: at(search, there / back, point)) if there and back else None  # noqa: B023
            if ratio and (unit := search.sign(ratio)):
                weights[name] = weights[earlier] * ratio * unit
                break
        else:
            return None
    return weights


def by_balance(
    search: Search, rates: Functions, names: Sequence[str], point: Functions, signed: Sequence[str]
) -> Iterator[Candidate]:
    """Weights that tame the cross terms. Whether V' is then negative is left to the prover."""
    for quadratic in (False, True) if set(names) <= {*signed} else (True,):
        balanced = _balancing(search, rates, names, point, quadratic=quadratic)
        options = [*filter(None, [balanced]), *cancelling_weights(search, names)]
        for index, weights in enumerate(options):
            if weights not in options[:index]:
                yield tuple(Well(name, weights[name], point[name], quadratic) for name in names), ()


def by_left_vectors(search: Search, rates: Functions, point: Functions) -> Iterator[Candidate]:
    """For a block of absent states: the weights that cancel all columns of its Jacobian but one.

    The last column is then a multiple of R0 - 1. This is Shuai and van den Driessche's matrix-theoretic function.
    """
    absent = [name for name in rates if name in point and not point[name]]
    matrix = search.attempt(lambda: [[at(search, e, point) for e in row] for row in jacobian(search, rates, absent)])
    for block in diagonal_blocks(matrix) if matrix else ():
        assert matrix is not None
        for kept in list(reversed(block))[:2]:
            solution, *_ = null_space([[matrix[i][j] for i in block] for j in block if j != kept], len(block))
            if all(solution):
                yield tuple(Well(absent[i], w / solution[0], NOTHING) for i, w in zip(block, solution, strict=True)), ()


def monomial_terms(search: Search, terms: Iterator[RationalFunction]) -> list[RationalFunction]:
    """The terms with their numerators multiplied out."""
    pieces = (
        RationalFunction(as_polynomial(monomial) * coefficient) / term.denominator
        for term in terms
        for monomial, coefficient in search.monomials(term.numerator).items()
    )
    return search.merged(pieces)
