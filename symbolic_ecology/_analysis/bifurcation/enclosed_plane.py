"""What can be proved about a plane of two parameters, for rates with exp, log or symbolic powers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import cast

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.clock import check_time, time_limit
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction, solve_linear
from ..._algebra.reals import Point, approximation
from ..._definitions.field import Face
from ..._errors import UndecidedError
from ..._proofs.formula import ZERO, Formula, both, conjunction, equations, has_sign, polynomials
from ..._proofs.partitions import Branch
from ..._prover.points import holds
from ..._prover.search import is_impossible
from ..flow import Flow
from .enclosed import BEYOND_REACH, UNSETTLED, Critical, classified, is_smooth_on, reduced_systems, solutions
from .parameter_plane import Label, ordered_label, special_conditions

# For the conditions of one face's special points, whose normal forms may swell beyond use.
_SPECIAL_SECONDS = 10.0


class EnclosedPlane:
    def __init__(self, flow: Flow, first: str, second: str) -> None:
        self.flow, self.first, self.second = flow, first, second
        self.allowed, self._unknowns = flow.region_of([first, second]), (*flow.states, first, second)
        self.faces, self.notes = list[Face](), list[str]()
        for face in flow.faces():
            if is_impossible(flow.kernels.with_facts(both(self.allowed, face.formula)), rounds=1):
                continue
            if is_smooth_on(flow, face, self.allowed):
                self.faces.append(face)
            else:
                self.notes.append(f"{flow.name_of(face)} is left out: the rates may not be differentiable there.")

    def _at(self, values: Point) -> Formula:
        """For rational values."""
        return conjunction(has_sign(Polynomial.variable(name) - cast(fmpq, v), ZERO) for name, v in values.items())

    def label(self, values: Point) -> Label | None:
        """The equilibria at rational values, or None outside the allowed ones."""
        flow, found = self.flow, []
        if not holds(self.allowed, flow.kernels.completed(values)):
            return None
        for face in self.faces:
            search = solutions(flow, both(face.formula, self._at(values)), self._unknowns)
            # The search by intervals covers positive values only.
            if UNSETTLED in search.gaps or (search.gaps and flow.system.real & {*flow.states}):
                raise UndecidedError(f"the equilibria of {flow.name_of(face)} could not all be found")
            if search.gaps:
                self.notes.append(f"Equilibria of {flow.name_of(face)} may be missing: {BEYOND_REACH}.")
            stable = flow.spectrum_on(face).stable
            found += [(flow.name_of(face), holds(stable, flow.kernels.completed(point))) for point in search.points]
        return ordered_label(found)

    def kind_near(self, face: Face, case: Critical, guess: Point, crossing: str) -> str | None:
        """The proved kind of the point of a curve that has the guess's value of the parameter other than `crossing`."""
        fixed = {name: guess[name] for name in (self.first, self.second) if name != crossing}
        formula = both(self.allowed, face.formula, case.formula, self._at(fixed))
        points = solutions(self.flow, formula, self._unknowns, [guess]).points
        for point in sorted(points, key=lambda point: abs(approximation(point[crossing] - guess[crossing])))[:1]:
            if found := classified(self.flow, face, point, crossing, case):
                return found.kind
        return None

    def equation(self, face: Face, case: Critical) -> Expr | None:
        """In the parameters alone if the states can be eliminated, and otherwise with each state for its value.

        It is None if the case is shown never to arise.
        """
        flow = self.flow
        systems = [
            system
            for system in reduced_systems(flow, Branch(both(self.allowed, face.formula, case.formula), flow.states))
            if not is_impossible(flow.kernels.with_facts(system.formula), rounds=1)
        ]
        found = {equation for system in systems for equation in equations(system.formula)}
        if len(found) == 1 and not flow.moves(min(found).variables):
            return self.written(min(found))
        return self.written(min(equations(case.formula))) if systems else None

    def written(self, curve: Polynomial) -> Expr:
        """The curve's equation, solved for a parameter if that is not inside a function too."""
        inside = self.flow.kernels.closure(self.flow.kernels.among(curve.variables))
        for name in (self.second, self.first):
            if curve.degree(name) == 1 and name not in inside:
                return tree.compare(tree.name(name), "==", self.flow.written(solve_linear(curve, name)))
        return tree.compare(self.flow.written(RationalFunction(curve / curve.content())), "==")

    def borders(self) -> list[Polynomial]:
        """Functions of the parameters at whose zeros an equilibrium may leave the model with no bifurcation."""
        flow, found = self.flow, {*polynomials(self.allowed)}
        for face in self.faces:
            for system in reduced_systems(flow, Branch(both(self.allowed, face.formula), flow.states)):
                found |= {part for part in polynomials(system.formula) if not flow.moves(part.variables)}
        return sorted(part for part in found if flow.kernels.closure(part.variables) & {self.first, self.second})

    def special_points(self, face: Face, guesses: Sequence[Point]) -> Iterator[tuple[str, Point]]:
        """Proved points. The guesses serve where the search for all of them fails."""
        flow = self.flow
        try:
            with time_limit(_SPECIAL_SECONDS):
                for kind, condition in special_conditions(flow, face, self.first, self.second, self.notes):
                    formula = both(self.allowed, face.formula, condition)
                    found = solutions(flow, formula, self._unknowns)
                    if UNSETTLED in found.gaps:
                        found = solutions(flow, formula, self._unknowns, guesses)
                    yield from ((kind, point) for point in found.points)
        except UndecidedError:
            check_time()
            self.notes.append(f"The special points of {flow.name_of(face)} were not all derived.")
