"""The reproduction number, and the invasion number of each group of states that an equilibrium lacks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ..._algebra import expression as tree
from ..._algebra.clock import time_left, time_limit
from ..._algebra.exact_text import decimal_tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import Matrix, determinant, diagonal_blocks, submatrix
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import value_at
from ..._definitions.next_generation import NextGeneration, stay_absent
from ..._definitions.perron import Radius
from ..._errors import UndecidedError
from ..._proofs.formula import NONNEGATIVE, NONPOSITIVE, POSITIVE, Formula, both, conjunction, has_sign
from ..equilibria.family import Family
from ..flow import Flow
from ..stability.linearisation import Linearisation
from ..truth import Truth, holds_throughout, satisfiable
from .splitting import splittings

_DIGITS = 7
# The centre manifold at the threshold is either quick or out of reach.
_BACKWARD_SECONDS = 4.0
_ONE = RationalFunction.of(1)


@dataclass(frozen=True)
class InvasionFindings:
    """What is known of some `states` that are absent at an equilibrium. A state in a formula has its value there."""

    equilibrium: str
    definition: Expr
    states: tuple[str, ...]
    # The per-capita growth rate, for a single state.
    rate: Expr | None = None
    # Empty where no splitting was found that makes F non-negative and V a non-singular M-matrix.
    infection: tuple[tuple[str, Expr], ...] = ()
    is_suggested: bool = True
    # Whether those hypotheses are proved, under which the states invade if the number is over 1, and not if under.
    is_threshold: bool = False
    new: Sequence[Sequence[Expr]] = ()
    transitions: Sequence[Sequence[Expr]] = ()
    matrix: Sequence[Sequence[Expr]] = ()
    # Where the number has no closed form, it is the spectral radius of `matrix`.
    number: Expr | None = None
    decimal: Expr | None = None
    invades: Expr | None = None
    # When `backward(parameter)` holds, given that it is a transcritical point with no unstable eigenvalue.
    parameter: str = ""
    backward: Expr | None = None


class _Invader:
    def __init__(self, linear: Linearisation, infection: Mapping[str, Expr]) -> None:
        self.linear, self.family, self.flow, self.infection = linear, linear.family, linear.flow, infection
        self.generation = NextGeneration(self.flow, infection, self.family.face)

    @cached_property
    def is_threshold(self) -> bool:
        """The hypotheses of Theorem 2 of van den Driessche and Watmough, as far as the linearisation goes."""
        new, transitions = self.generation.new, self.generation.transitions
        size = range(len(new))
        hypotheses = both(
            *(has_sign(entry, NONNEGATIVE) for row in new for entry in row),
            *(has_sign(transitions[i][j], NONPOSITIVE) for i in size for j in size if i != j),
            *(has_sign(determinant(submatrix(transitions, range(k + 1))), POSITIVE) for k in size),
        )
        return holds_throughout(self.flow.kernels, hypotheses, self.family.context) is Truth.YES

    def _explicit(self, value: RationalFunction) -> RationalFunction:
        """In the parameters alone, where the equilibrium has a closed form."""
        branch = self.family.branch
        return value.substitute_each(dict(branch.solved)) if branch and not branch.unknowns else value

    def _written(self, matrix: Matrix) -> list[list[Expr]]:
        return [[self.family.written(self._explicit(entry)) for entry in row] for row in matrix]

    @cached_property
    def _radius(self) -> Radius:
        reduced = [[self._explicit(entry) for entry in row] for row in self.generation.matrix]
        return Radius(reduced, self.is_threshold or self.generation.radius.is_nonnegative)

    def _number(self) -> Expr | None:
        """Each block of the matrix is written apart, so that several strains give a maximum."""
        if not self._radius.is_nonnegative:
            return None
        blocks = [self._closed(polynomial) for polynomial in self._radius.blocks]
        closed = [block for block in blocks if block is not None]
        if len(closed) < len(blocks):
            return None
        return tree.call("max", *closed) if len(closed) > 1 else closed[0] if closed else tree.ZERO

    def _closed(self, polynomial: Sequence[RationalFunction]) -> Expr | None:
        degree, write = len(polynomial) - 1, self.family.written
        if not any(polynomial[1:-1]):
            power = write(-polynomial[-1])
            return {1: power, 2: tree.call("sqrt", power)}.get(degree, power ** (tree.ONE / tree.number(degree)))
        if degree > 2:
            return None
        # (a + d)^2 - 4 (ad - bc) is (a - d)^2 + 4bc, which is how papers write it.
        spread = [write(polynomial[1] ** 2 - polynomial[2] * 4)]
        rows = [i for i, row in enumerate(self.generation.matrix) if any(row)]
        if len(rows) == 2:
            (a, b), (c, d) = ([*map(self._explicit, row)] for row in submatrix(self.generation.matrix, rows))
            spread.append(write(a - d) ** 2 + write(b * c * 4))
        return (write(-polynomial[1]) + tree.call("sqrt", min(spread, key=lambda form: form.operators))) / tree.number(
            2
        )

    def findings(self, found: InvasionFindings) -> InvasionFindings:
        generation, point = self.generation, self.family.position
        found = replace(
            found,
            infection=tuple(self.infection.items()),
            is_threshold=self.is_threshold,
            new=self._written(generation.new),
            transitions=self._written(generation.transitions),
            matrix=self._written(generation.matrix),
        )
        if satisfiable(self.flow.kernels, both(self.family.context, *generation.domain.defined)) is Truth.NO:
            return replace(found, matrix=())
        found = replace(found, number=self._number())
        if self.is_threshold:
            found = replace(found, invades=self.linear.condition(~generation.radius.below(_ONE, strictly=False)))
        if point is not None:
            value = generation.radius.value(self.flow.kernels)
            return replace(found, decimal=decimal_tree(value_at(value, self.flow.kernels.completed(point)), _DIGITS))
        with suppress(UndecidedError), time_limit(min(time_left() / 3, _BACKWARD_SECONDS)):
            return self._with_backward(found) if self.is_threshold else found
        return found

    def _with_backward(self, found: InvasionFindings) -> InvasionFindings:
        flow, family = self.flow, self.family
        used = flow.kernels.closure(name for row in self.generation.new for entry in row for name in entry.variables)
        parameter = next((name for name in flow.system.free_parameters if name in used), None)
        if parameter is None:
            return found
        scope = flow.on(family.face)
        backward, crossing = (
            scope.condition(tree.call(word, tree.name(parameter))) for word in ("backward", "transcritical")
        )
        critical: Formula = both(self.generation.radius.equals(_ONE), crossing.formula, ~scope.spectrum.unstable)
        region = both(family.context, critical)
        if satisfiable(flow.kernels, region) is not Truth.YES:
            return found
        if holds_throughout(flow.kernels, conjunction(backward.domain.smooth), region) is not Truth.YES:
            return found
        there = Linearisation(Family(flow, family.face, both(family.selector, critical), family.branch))
        return replace(found, parameter=parameter, backward=there.condition(backward.formula))


def _groups(flow: Flow, family: Family) -> Iterator[tuple[str, ...]]:
    """The irreducible blocks of the Jacobian among the absent states, each of which invades or fails as one."""
    absent = [state for state in family.face.absent if state in stay_absent(flow, family.face.absent)]
    matrix = submatrix(flow.jacobian_on(family.face), [*map(flow.states.index, absent)])
    for block in diagonal_blocks(matrix):
        yield tuple(absent[index] for index in block)


def invasions(family: Family) -> Iterator[InvasionFindings]:
    """First the model's own infected states, if all are absent. A group that can only decay is passed over."""
    flow, own = family.flow, family.flow.system.infection
    if not family.face.absent:
        return
    linear = Linearisation(family)
    has_own = bool(own) and own.keys() <= set(family.face.absent)
    if has_own:
        found = _Invader(linear, own).findings(
            InvasionFindings(family.name, family.definition, tuple(own), is_suggested=False)
        )
        # The threshold theorem is about the infected states alone, so nothing else may bring them in.
        yield found if _is_closed(flow, family, own) else replace(found, is_threshold=False, invades=None)
    for group in _groups(flow, family):
        candidates = [] if has_own and own.keys() & {*group} else [*splittings(flow, family.face, group)]
        if not candidates:
            continue
        found = InvasionFindings(family.name, family.definition, group)
        if len(group) == 1:
            index = flow.states.index(group[0])
            rate = flow.jacobian_on(family.face)[index][index]
            found = replace(found, rate=linear.written(rate), invades=linear.condition(has_sign(rate, POSITIVE)))
        invader = next((each for table in candidates if (each := _Invader(linear, table)).is_threshold), None)
        if invader is not None or found.rate is not None:
            yield invader.findings(found) if invader else found


def _is_closed(flow: Flow, family: Family, infected: Mapping[str, Expr]) -> bool:
    rows = dict(zip(flow.states, flow.jacobian_on(family.face), strict=True))
    return not any(rows[state][j] for state in infected for j, other in enumerate(flow.states) if other not in infected)
