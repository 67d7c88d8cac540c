"""The model in a LaTeX manuscript."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

from ..._errors import InputError
from ..._language.claim import AuthorsNotation
from ..._language.functions import unrepresentable
from ..draft import Draft, NoModelError, PlacedError, assemble, functions_of, located
from ..statements import Statement, defined_in, derivative_in, interpret
from .equations import check_statement, equations_in
from .layout import Formula, layout, variant_letters
from .macros import expanded
from .names import lexicon_of
from .systems import Candidate, candidates_in, doubts_about, statements_of
from .tokens import source_of

_CONTROL = re.compile(r"\b(effort|control|harvest(ing)? rate)")
_RESCALED = re.compile(r"(?i)dimensionless|non-?dimensional|re-?scal|\bscal(ing|ed)")
# A right side that is nothing but an unknown function, or a matrix times the state.
_ABSTRACT = re.compile(r"(\w+ )?(([fgFGhH]|phi|psi)(_\w+)?|[PQXY]) \( [\w ,()]+ \)|[AJM] \w+|[fgFG](_\w)?")


class Manuscript:
    """A document with its systems of differential equations. Other files are opened only within `folder`."""

    def __init__(self, text: str, folder: Path | None = None) -> None:
        self.source = expanded(text, folder)
        self.flow = layout(self.source)
        formulas = [part for part in self.flow if isinstance(part, Formula)]
        lexicon = lexicon_of(formulas)
        self._parts = [equations_in(formula, lexicon) for formula in formulas]
        self.systems = candidates_in(self._parts)

    def read(self, number: int | None) -> Draft:
        """The system with this number, from 1, or else the one that is plainly the model."""
        if not self.systems:
            missing = "".join(f"\n    {note}" for note in self.source.notes)
            raise NoModelError(
                f"there is no differential equation, such as \\frac{{dx}}{{dt}} = ... or \\dot{{x}} = ...{missing}"
            )
        system, reason = (self.systems[0], "") if len(self.systems) == 1 else self.plain_model()
        if (system is None and number is None) or not 1 <= (number or 1) <= len(self.systems):
            listing = "".join(f"\n    {place}. {found.describe()}" for place, found in enumerate(self.systems[:100], 1))
            problem = f"there are {len(self.systems)} systems" if number is None else f"there is no system {number}"
            raise InputError(f"{problem}. Choose with --system N, or system=N in Python or a claim file:{listing}")
        chosen = system if system and number is None else self.systems[(number or 1) - 1]
        draft = self._draft(chosen)
        definitions = "\n".join(self.source.definitions)
        draft.notation = AuthorsNotation(definitions, variant_letters(self.source), functions_of(draft))
        if reason and number is None:
            others = "; ".join(
                f"{place}. {s.describe()}" for place, s in enumerate(self.systems[:20], 1) if s != chosen
            )
            draft.notes.insert(
                0,
                f"of {len(self.systems)} systems, number {self.systems.index(chosen) + 1} at {chosen.describe()} is "
                f"read, because {reason}. Choose another with --system N ({others})",
            )
        return draft

    def _draft(self, system: Candidate) -> Draft:
        for part in system.parts:
            if part.fault:
                raise PlacedError(part.fault)
        if vectors := [state for state in system.states if "_vec" in state]:
            with located(system.statements[0].place):
                kind = "a vector or a matrix (write one equation for each state)"
                raise unrepresentable(f"the bold '{vectors[0].partition('_')[0]}'", kind)
        draft = Draft(notes=[*self.source.notes, *(note for part in system.parts for note in part.notes)])
        draft.other_files = [file for file in self.source.texts if file]
        statements = statements_of(system, self._parts, draft.notes)
        statements = self._with_constant_controls(system, statements, draft.notes)
        for statement in statements:
            with located(statement.place):
                check_statement(statement)
        draft.notes += doubts_about(system, self._parts, statements)
        return interpret(statements, draft, typeset=True)

    def _with_constant_controls(
        self, system: Candidate, statements: list[Statement], notes: list[str]
    ) -> list[Statement]:
        """In a problem of optimal control, an effort E(t) is a parameter here, as every control is."""
        if not re.search("(?i)hamiltonian|pontryagin", self._prose):
            return statements
        called = [part.formula for part in self._parts if _CONTROL.search(part.formula.lead[-40:] + part.formula.trail)]
        names = {
            found[1]
            for f in called
            if (found := re.fullmatch(r"\\?([A-Za-z]\w*)(\(t\))?", source_of(f.tokens).strip()))
        }
        for name in sorted(names - system.states.keys() - {own[0] for s in statements if (own := defined_in(s))}):
            for statement in (s for s in statements if f" {name} ( t )" in s.text):
                notes.append(f"{statement.place}: the control {name}(t) is read as the parameter {name}")
            statements = [Statement(s.place, s.text.replace(f" {name} ( t )", f" {name}")) for s in statements]
        return statements

    @cached_property
    def _prose(self) -> str:
        return source_of(token for token in self.flow if not isinstance(token, Formula))

    def is_readable(self, system: Candidate) -> bool:
        try:
            return bool(assemble(self._draft(system)).rates)
        except (InputError, RecursionError):
            return False

    def is_closed(self, system: Candidate) -> bool:
        """Whether it can be studied by itself, as a special case or a reduction of the model can."""
        states = {state for model in self.models for state in model.states}
        is_apart = {"proof", "theorem"}.isdisjoint(system.parts[0].formula.within) and not system.parts[
            0
        ].formula.inline
        is_own = system.states.keys() <= states and (system.words & states) <= system.states.keys()
        return is_apart and is_own and self.is_readable(system)

    @cached_property
    def models(self) -> list[Candidate]:
        """The systems that are models in their own right, and not theory, steps of a proof or repetitions."""
        found: list[Candidate] = []
        for system in self.systems:
            if not self._is_working(system, found):
                found.append(system)
        return found

    def _is_working(self, system: Candidate, earlier: list[Candidate]) -> bool:
        rates = [statement for statement in system.statements if derivative_in(statement)]
        if not system.statements or (
            rates and not self.is_readable(system) and all(_ABSTRACT.fullmatch(s.sides[-1]) for s in rates)
        ):
            return True
        if any("_vec" in state for state in system.states) or system.is_theory:
            return True
        if not earlier:
            return False
        if not rates or not {"proof", "theorem"}.isdisjoint(system.parts[0].formula.within):
            return True
        defined = {
            found[0] for part in self._parts for s in part.statements if (found := defined_in(s)) and "+" in s.text
        }
        for model in earlier:
            # It leans on the states of a model without giving their equations, or is a part or a copy of that model.
            if (system.words & model.states.keys()) - system.states.keys() or system.states.keys() <= defined:
                return True
            if system.states.keys() <= model.states.keys() and system.words <= model.words | model.states.keys():
                return True
            if len(system.states) < len(model.states) and not system.words.isdisjoint(model.words) and len(rates) == 1:
                return True
        return False

    def plain_model(self) -> tuple[Candidate | None, str]:
        models = self.models
        if len(models) == 1:
            return models[0], "the others are theory, working or repetition"
        for reason, score in self._signs():
            ranked = sorted(models, key=score, reverse=True)
            if ranked and score(ranked[0]) > 2 * score(ranked[1]):
                return ranked[0], reason
        return None, ""

    def _signs(self) -> Iterator[tuple[str, Callable[[Candidate], int]]]:
        """What marks the model among several. Each sign must be over twice as strong for it as for any other."""
        cited = [label for found in re.findall(r"ref ?\{([^}]*)\}", self._prose) for label in found.split(",")]
        largest = max((len(model.states) for model in self.models), default=0)

        def is_rescaled(model: Candidate) -> bool:
            place = self._parts.index(model.parts[0])
            near = [
                p.formula
                for p in self._parts[: place + 1]
                if p.formula.paragraph >= model.parts[0].formula.paragraph - 2
            ]
            is_later = model is not self.models[0] and len(model.states) == len(self.models[0].states) > 1
            return is_later and any(_RESCALED.search(formula.lead) for formula in near)

        yield "the text refers to it most", lambda model: max(0, max(map(cited.count, model.labels), default=0) - 1)
        yield "it is the rescaled form of the model", is_rescaled
        yield "its section is about the model", lambda model: "model" in model.parts[0].formula.heading.lower()
        yield "it has the most states", lambda model: len(model.states) == largest
