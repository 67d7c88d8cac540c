"""Proofs that are built a step at a time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import MappingProxyType

from .._algebra import expression as tree
from .._algebra.clock import deadline
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._errors import InputError, UndecidedError, suggestion
from .._language.checking import check_claim_part
from .._language.claim import Claim
from .._processes.limits import CLAIM_SECONDS
from .._proofs.formula import both, conjunction
from .._prover.search import is_impossible
from .._verify.question import Question
from .arguments import Condition
from .certificate import Certificate
from .declaration import reading
from .display import preformatted
from .equilibrium import Equilibrium
from .model import Model
from .results import Verdict
from .selections import Selections
from .symbolic.assumptions import warn_if_settled


class Proof:
    """A chain of claims about one model, at the equilibria `at` or else at all positive states.

    Assumptions are only ever added, so a step that was proved stays true.

    Parameters
    ----------
    model : Model
        The model that the claims are about.
    at : Equilibrium, name or condition, optional
        The equilibria that the states stand for.

    Examples
    --------
    >>> proof = se.Proof(se.Model({"x": "r*x*(1 - x/K)"}), at="x > 0")
    >>> proof.prove("Lemma", "x == K").status, proof.certificates["Lemma"].check().status
    ('proved', 'checked')
    """

    def __init__(self, model: Model, at: Equilibrium | Condition | None = None) -> None:
        self._model, self._at = model, at
        self._selections = Selections(model._system, model._symbols, model.equilibrium, None)
        with reading("`at`"):
            self._selection = None if at is None else self._selections.read(at)
            check_claim_part(model._system, Claim("", tree.TRUE, at=self._selection), "at")
        self._assumptions: list[Expr] = []
        self._lemmas: dict[str, Expr] = {}
        self._certificates: dict[str, Certificate] = {}
        self._lines: list[str] = [] if self._selection is None else [f"At {as_text(self._selection)}:"]

    @property
    def certificates(self) -> Mapping[str, Certificate]:
        """The proof of each step that was kept. Its premises are the assumptions and the steps that it used."""
        return MappingProxyType(self._certificates)

    def _read(self, statement: Condition) -> Expr:
        return self._selections.spelt_out(self._model._symbols.read(statement))

    def assume(self, *conditions: Condition) -> Proof:
        """Add premises for every later step. It returns this proof.

        Parameters
        ----------
        *conditions : condition or str
            They may use any function or predicate of the claim language.
        """
        warn_if_settled("`assume`", conditions, self._model._system, self._model._symbols, self._selection)
        with reading("assume"):
            read = [*map(self._read, conditions)]
            claim = Claim("", tree.TRUE, at=self._selection, given=tree.all_of(*read))
            check_claim_part(self._model._system, claim, "given")
        for condition in read:
            if condition not in self._assumptions:
                self._assumptions.append(condition)
                self._lines.append(f"Assume {as_text(condition)}.")
        return self

    def prove(
        self, name: str, that: Condition, *, using: str | Iterable[str] = (), timeout: float = CLAIM_SECONDS
    ) -> Verdict:
        """Give a step its verdict. Only a proved step is kept.

        Parameters
        ----------
        name : str
            The name under which the step is kept.
        that : condition or str
            The statement.
        using : str or list of str
            Earlier steps to take as further premises.
        timeout : float
            The time allowed, in seconds.
        """
        with reading("`that`"):
            statement = self._read(that)
            check_claim_part(self._model._system, Claim("", statement, at=self._selection), "that")
        if self._lemmas.get(name, statement) != statement:
            raise InputError(f"'{name}' is already the step {as_text(self._lemmas[name])}. Choose another name")
        used = [using] if isinstance(using, str) else [*using]
        premises = [*self._assumptions, *(self._lemma(lemma, statement, timeout) for lemma in used)]
        verdict = self._model.verify(that, at=self._at, given=[*map(as_text, premises)], timeout=timeout)
        if verdict and verdict.proof and name not in self._lemmas:
            self._lemmas[name], self._certificates[name] = statement, verdict.proof
            self._lines.append(f"{name}: {as_text(statement)}{', by ' + ' and '.join(used) if used else ''}.")
        return verdict

    def _lemma(self, name: str, goal: Expr, seconds: float) -> Expr:
        """Points that a premise leaves out are lost to the claim, so a lemma must leave out none of the goal's."""
        if name not in self._lemmas:
            raise InputError(f"no step named '{name}' has been proved.{suggestion(str(name), self._lemmas)}")
        lemma = self._lemmas[name]
        claim = Claim("", tree.all_of(goal, lemma), at=self._selection, given=tree.all_of(*self._assumptions))
        with suppress(UndecidedError), deadline(seconds):
            gaps = []
            for site in Question(self._model._system, claim).sites:
                scope = site.scope
                if guards := scope.condition(lemma).domain.defined:
                    meant = (*site.given.domain.defined, *scope.condition(goal).domain.defined)
                    gap = both(scope.parameter_region, site.place, site.given.formula, *meant, ~conjunction(guards))
                    gaps.append(scope.kernels.with_facts(gap))
            if all(map(is_impossible, gaps)):
                return lemma
        raise InputError(
            f"'{name}' may leave out points that this step is about, such as those where a denominator is zero. "
            "Assume what rules them out"
        )

    def __repr__(self) -> str:
        return "\n".join(self._lines) or "<Proof with no steps>"

    def _repr_html_(self) -> str:
        return preformatted(repr(self))
