"""A vector field with the functions and predicates of the claim language."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import ClassVar, Self, TypeAlias

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.matrix import characteristic
from .._algebra.rational import RationalFunction
from .._algebra.reals import Point
from .._errors import UndecidedError
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .._proofs.counting import Tally
from .field import Face, VectorField
from .hamiltonian import CurrentValue
from .hints import Hints
from .spectrum import Spectrum
from .terms import Domain, Statement, Term

Definition: TypeAlias = Callable[["Scope", Expr], Term | Statement]


class Scope(VectorField):
    """On a `face`, the state is an equilibrium."""

    definitions: ClassVar[Mapping[str, Definition]] = {}
    knows_kinds = True
    # If it is set, a definition need hold only there.
    point: Point | None = None

    def __init__(self, system: System, symbolic: Iterable[str] = (), hints: Hints | None = None) -> None:
        super().__init__(system, symbolic, hints)
        self.face: Face | None = None
        self.tallies: dict[Expr, tuple[Tally, Domain]] = {}

    @property
    def varied_parameters(self) -> set[str]:
        """Those by which something may be differentiated."""
        return self._symbolic - set(self.states)

    def of_system(self, system: System) -> Scope:
        """The same words for another system, with the same kernels and hints."""
        other = object.__new__(type(self))
        Scope.__init__(other, system, self._symbolic, self.hints)
        other.kernels = self.kernels
        return other

    def _translate(self, node: Expr) -> Term | Statement:
        if node.text not in self.definitions:
            raise UndecidedError(f"{node.text}() speaks of one orbit, so the claim needs `start`")
        return self.definitions[node.text](self, node)

    @cached_property
    def hamiltonian(self) -> CurrentValue[Scope]:
        return CurrentValue(self)

    def call(self, node: Expr) -> Term:
        if node.text not in SIGNATURES or SIGNATURES[node.text].topic == "algebra":
            return super().call(node)
        term = self._translate(node)
        assert isinstance(term, Term)
        return term

    def predicate(self, node: Expr) -> Statement:
        statement = self._translate(node)
        assert isinstance(statement, Statement)
        return statement

    @cached_property
    def characteristic(self) -> list[RationalFunction]:
        return characteristic(self.jacobian)

    @property
    def spectrum(self) -> Spectrum:
        return self.spectrum_on(self.face)

    def selection(self, node: Expr) -> Expr:
        """The condition that `at`, exists() or count() was given, by name or in full."""
        return self.system.equilibria.get(node.text, node) if node.head == "name" else node

    @property
    def _plain_terms(self) -> dict[Expr, Term]:
        return {rate: self.term(rate) for rate in self.system.rates.values()}

    def on(self, face: Face) -> Self:
        inner = copy(self)
        # What a word such as frequency() is worked out to depends on the face.
        inner.face, inner._terms = face, dict(self._plain_terms)
        return inner

    def sites(self, selection: Expr) -> Iterator[tuple[Self, Face, Statement]]:
        """Each face that may hold a selected equilibrium, with a scope on it and the rest of the selection."""
        parts = tree.operands(self.selection(selection), "and")
        plain = [part for part in parts if all(node.head != "call" for node in self.system.expand(part).walk())]
        plain = [part for part in plain if not self.condition(part).domain.smooth]
        for face in self.faces(self.formula(tree.all_of(*plain))):
            inner = self.on(face)
            yield inner, face, inner.condition(tree.all_of(*(part for part in parts if part not in plain)))
