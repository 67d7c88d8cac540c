"""Every bifurcation in one parameter, when all others have values, found by elimination."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from itertools import combinations

from flint import fmpq

from ..._algebra.algebraic import Exact, order
from ..._algebra.polynomial import Polynomial
from ..._algebra.reals import Point, exact
from ..._definitions.field import Face
from ..._proofs.formula import TRUE, Formula, both, polynomials
from ..._proofs.partitions import Branch
from ..._proofs.points import NotIsolatedError, line_cells
from ..._proofs.signs import Facts
from ..._prover.points import back_substitute, holds, isolated_solutions
from ..._prover.search import is_impossible
from ..._prover.triangular import branches, last_unknown
from ..flow import Flow
from .local import PointBifurcation


@dataclass(frozen=True)
class Sheet:
    """Some of the equilibria on a face, solved as far as linear equations go."""

    flow: Flow
    face: Face
    branch: Branch

    def points(self, values: Point) -> list[Point]:
        """Those at given values of the free parameters."""
        if not self.branch.unknowns:
            found = [dict(values)] if holds(self.branch.formula, values) else []
        else:
            found = [values | point for point in isolated_solutions(self.branch.formula, self.branch.unknowns, values)]
        return [self.flow.kernels.completed(back_substitute(point, self.branch.solved)) for point in found]

    def is_stable(self, point: Point) -> bool:
        return holds(self.flow.spectrum_on(self.face).stable, point)

    @cached_property
    def borders(self) -> list[Polynomial]:
        """Polynomials in the free parameters. Where none is zero, no point appears, merges or leaves."""
        branch = self.branch
        defining = {last_unknown(equation, branch.unknowns): equation for equation in branch.equations}
        found = set(polynomials(branch.formula))
        for variable in reversed(branch.unknowns):
            moving = sorted(part for part in found if variable in part.degrees)
            leading = [defining[variable]] if variable in defining else moving
            pairs = [(a, b) for a, b in combinations(moving, 2) if a in leading or b in leading]
            cuts = [a.resultant(b, variable) for a, b in pairs]
            cuts += [cut for part in leading for cut in (part.coefficients(variable)[-1], part.discriminant(variable))]
            found = {*(found - set(moving)), *(factor for cut in cuts if cut for factor, _ in cut.factors)}
        return sorted(found)


def is_algebraic(flow: Flow, parameters: Sequence[str]) -> bool:
    """Whether elimination applies. A factor such as 1/exp(1) is in no equation, but it is in the eigenvalues."""
    rates = (rate.value.variables for rate in flow.rates.values())
    has_kernel = bool(flow.kernels.among(flow.region_of(parameters).variables))
    return not has_kernel and flow.kernels.is_algebraic(flow.at_rest.variables.union(*rates))


class Equilibria:
    """The equilibria of a model with algebraic rates, as its few free parameters vary."""

    def __init__(self, flow: Flow, parameters: Sequence[str]) -> None:
        self.flow, self.parameters = flow, tuple(parameters)
        self.allowed = flow.region_of(parameters)
        self.notes: list[str] = []
        # On these the critical points are not isolated, so stability may change at a value that is not listed.
        self.unlisted: list[Face] = []
        self.faces = []
        for face in flow.faces():
            here = flow.kernels.with_facts(both(self.allowed, face.formula))
            if is_impossible(both(here, ~flow.jacobian_domain.formula), rounds=2):
                self.faces.append(face)
            else:
                self.notes.append(f"{flow.name_of(face)} is left out: the rates may not be differentiable there.")

    def sheets(self, face: Face, condition: Formula) -> Iterator[Sheet]:
        flow = self.flow
        formula = flow.kernels.with_facts(both(self.allowed, face.formula, condition))
        unknowns = (*flow.states, *flow.kernels.among(formula.variables))
        return (Sheet(flow, face, branch) for branch in branches(Branch(formula, unknowns), Facts()))

    @cached_property
    def regular(self) -> list[Sheet]:
        return [sheet for face in self.faces for sheet in self.sheets(face, TRUE)]

    def critical(self, face: Face) -> Iterator[Sheet]:
        """Where an eigenvalue is on the imaginary axis."""
        return self.sheets(face, ~self.flow.spectrum_on(face).hyperbolic)

    def solutions(self, face: Face, condition: Formula) -> Iterator[Point]:
        """The isolated solutions in the states and the parameters together. Any others are noted."""
        flow = self.flow
        formula = flow.kernels.with_facts(both(self.allowed, face.formula, condition))
        unknowns = (*self.parameters, *flow.states, *flow.kernels.among(formula.variables))
        for branch in branches(Branch(formula, unknowns), Facts(), triangular=False):
            try:
                found = isolated_solutions(branch.formula, branch.unknowns)
            except NotIsolatedError:
                note = f"Along a whole branch of {flow.name_of(face)}, an eigenvalue stays on the imaginary axis."
                if not is_impossible(branch.formula, rounds=4):
                    self.notes.append(note)
                    self.unlisted.append(face)
            else:
                yield from (back_substitute(point, branch.solved) for point in found)


class Diagram(Equilibria):
    def __init__(self, flow: Flow, parameter: str) -> None:
        super().__init__(flow, [parameter])
        self.parameter = parameter
        found = [
            PointBifurcation(flow, face, point, parameter)
            for face in self.faces
            for point in self.solutions(face, ~flow.spectrum_on(face).hyperbolic)
        ]
        self.points = sorted(found, key=lambda point: cmp_to_key(order)(self.value(point)))

    def value(self, bifurcation: PointBifurcation) -> Exact:
        return exact(bifurcation.point[self.parameter])

    def cells(self, sheet: Sheet) -> Iterator[tuple[Exact | None, fmpq, Exact | None]]:
        """(low, inside, high) for each open interval in which the sheet's points and their stability do not change."""
        cells = line_cells(
            sheet.borders, self.parameter, {}, [self.value(b) for b in self.points if b.face == sheet.face]
        )
        ends = [None, *cells[1::2], None]
        for index, inside in enumerate(cells[::2]):
            assert isinstance(inside, fmpq)
            yield ends[index], inside, ends[index + 1]
