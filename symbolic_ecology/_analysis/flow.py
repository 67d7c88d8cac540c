"""A vector field with the prover at hand."""

from __future__ import annotations

from collections.abc import Iterable

from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.rational import RationalFunction
from .._definitions.field import Face
from .._definitions.hints import Hints
from .._definitions.words import ClaimScope
from .._errors import InputError
from .._model.system import System
from .._proofs.formula import (
    FALSE,
    Formula,
    both,
    clauses,
    conjunction,
)
from .._prover.hints import SearchedHints
from .._prover.phrasing import phrase_function
from .._prover.search import is_impossible


class Flow(ClaimScope):
    """It searches for its own hints, and writes results in short forms.

    All the analysis and numerics of differential equations start from one, so it refuses a model of another kind.
    Only a caller that goes through the words of the claim language, which know the kinds, may set `any_kind`.
    """

    def __init__(
        self, system: System, symbolic: Iterable[str] = (), hints: Hints | None = None, *, any_kind: bool = False
    ) -> None:
        if not any_kind:
            system.require_flow("this analysis")
        super().__init__(system, symbolic, hints or SearchedHints())

    def written(self, function: RationalFunction) -> Expr:
        return self.kernels.restore(phrase_function(function, self.facts.given(self.state_region)))

    def check_assumptions(self) -> None:
        """A model that nothing satisfies has no equilibria, but saying so would hide the mistake."""
        for assumption in self.system.assumptions:
            if self.formula(assumption) == FALSE:
                raise InputError(f"the values break the assumption {as_text(assumption)}")
        if is_impossible(self.kernels.with_facts(both(self.parameter_region, self.state_region)), rounds=1):
            raise InputError("the assumptions contradict each other, or the signs of the parameters")

    def name_of(self, face: Face) -> str:
        """The model's own name for the face's equilibria, or one that says which states are present."""
        for name, condition in self.system.equilibria.items():
            plain = condition.names <= set(self.states) and all(node.head != "call" for node in condition.walk())
            if plain and self.formula(condition) == face.signs:
                return name
        if not face.absent:
            return "coexistence" if len(face.present) > 1 else "interior" if face.present else "rest"
        return "_".join([*face.present, "only"]) if face.present else "origin"

    def region_of(self, parameters: Iterable[str]) -> Formula:
        """The constraints that name these parameters alone."""
        region, known = self.parameter_region, {*parameters, *self.kernels.table}
        return conjunction(c for c in clauses(region) if self.kernels.closure(c.variables) <= known)
