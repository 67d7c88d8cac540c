"""The theorems about all solutions, each with the steps of its proof."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._prover.steps import Step
from ..._study.exposition.thresholds import opposite
from ..._study.findings import TheoremFindings
from ..._typesetting.document import Block, Display, Line, Paragraph, Part, Proof, Ref, Theorem, prose
from ..bibliography import sources_for
from ..global_behaviour import as_limit, conclusion
from .stability import stability_condition
from .writing import MODEL, Paper, is_short, say, series

_WELL_POSED = ("invariant", "bounded", "limsup")
_LOCALLY_STABLE = tree.call("stable")
_NAMES_A_METHOD = re.compile("theor|inequality|principle|criterion|function|comparison|integral|localisation|system")


def _hypothesis(paper: Paper, found: TheoremFindings) -> tuple[Expr, Line]:
    """As a condition, and what is left to say in words."""
    clauses = tree.operands(found.condition, "and")
    rest = tree.all_of(*(paper.short(clause) for clause in clauses if clause != _LOCALLY_STABLE))
    rest = rest if _LOCALLY_STABLE in clauses else paper.short(found.condition)
    family = next((each for each in paper.survey.equilibria if each.name == found.equilibrium), None)
    if family is None:
        return rest, []
    exists = tree.TRUE if family.decimals else family.exists and paper.short(family.exists)
    stable = stability_condition(paper, family) if _LOCALLY_STABLE in clauses else tree.TRUE
    symbol = paper.symbol(family.name)
    in_parameters = (
        stable is not None and is_short(stable) and not any(b.entries for b in paper.account(family).blocks or ())
    )
    words = [] if exists and exists.operators < 12 else [say("{E} exists", E=symbol)]
    words += (
        []
        if in_parameters or stable == tree.TRUE
        else [say("every eigenvalue at {E} has a negative real part", E=symbol)]
    )
    known = [exists] if exists and exists.operators < 12 else []
    known += [stable] if stable and in_parameters else []
    whole = dict.fromkeys(clause for part in (*known, rest) for clause in tree.operands(part, "and"))
    return tree.all_of(*whole), series(words)


def _statement(paper: Paper, found: TheoremFindings, *, is_exact: bool) -> Line:
    condition, words = _hypothesis(paper, found)
    premise = series(filter(None, [words, [] if condition == tree.TRUE else paper.condition(condition)]))
    claim = say(conclusion(found), E=paper.symbol(found.equilibrium), model=say("system {it}", it=MODEL))
    if bounds := [as_limit(paper.short(bound)) for bound in found.bounds]:
        claim = [*claim, *say(", with {bounds}", bounds=Display(bounds, paper.label(f"eq:{found.word.text}")))]
    if premise and not is_exact:
        return say("If {premise}, then {claim}.", premise=premise, claim=claim)
    first, *rest = claim
    opening = [first[:1].upper() + first[1:]] if isinstance(first, str) else ["The equilibrium ", first]
    return [*opening, *rest, *([" if and only if ", *premise] if premise else []), "."]


def _names(step: Step) -> set[str]:
    return {name for text in step.lines() for part in prose(text) if isinstance(part, Expr) for name in part.names}


def _claim(step: Step) -> str:
    """What it shows, without its reason."""
    return re.split(": |, because", step.text)[0]


class _Proofs:
    """A step is printed once. A later proof refers to the theorem that has it."""

    def __init__(self, paper: Paper, equilibrium: str) -> None:
        self.paper, self._printed = paper, paper.printed_steps
        self._said: set[Step] = set()
        account = paper.exposition.accounts.get(equilibrium)
        point = account.position.point if account and account.blocks else ()
        # A step marks the coordinates of its equilibrium with a star, which the text keeps for the interior.
        self._starred = {f"{state}*": value for state, value in zip(paper.system.states, point, strict=False)}

    def _words(self, text: str) -> Line:
        text = re.sub(r"\b([A-Z]) = `", r"`\1 == ", text)
        line = [
            self.paper.short(part).substitute(self._starred) if isinstance(part, Expr) else part for part in prose(text)
        ]
        return [part for each in line for part in (self.paper.formula(each) if isinstance(each, Expr) else [each])]

    def _recalled(self, steps: Sequence[Step]) -> Line:
        labels = dict.fromkeys(self._printed[step] for step in steps)
        claims = [self._words(_claim(step).rstrip(".")) for step in steps]
        lowered = [
            [c[0][:1].lower() + c[0][1:], *c[1:]] if isinstance(c[0], str) and not c[0][1:2].isupper() else c
            for c in claims
        ]
        where = series(Ref(label, "the earlier theorem") for label in labels)
        if len(steps) > 2 or sum(len(_claim(step)) for step in steps) > 160:
            return say("We argue as in the proof of {where}. ", where=where)
        return say("As in the proof of {where}, {claims}. ", where=where, claims=series(lowered))

    def _elsewhere(self, step: Step, label: str) -> str:
        """The label of another theorem whose proof has this step, or nothing."""
        # A step about an equilibrium says something else about another one.
        found = "" if any("*" in name for name in _names(step)) else self._printed.get(step, "")
        return "" if found == label else found

    def line(self, steps: Sequence[Step], label: str) -> Line:
        line: list[Part] = []
        for is_known, run in groupby(
            steps, key=lambda step: bool(self._elsewhere(step, label)) and not step.text.startswith("So ")
        ):
            fresh = [step for step in run if step not in self._said]
            self._said.update(fresh)
            if is_known and fresh:
                line += self._recalled(fresh)
            for step in [] if is_known else fresh:
                line += [*self._words(step.text), " ", *self.line(step.cases, label)]
                self._printed.setdefault(step, label)
        return line

    def of(self, found: TheoremFindings, label: str) -> Line:
        texts = [
            found.theorem,
            *(text for step in found.steps for text in step.lines()),
            *found.sources,
        ]
        cited = [part for source in sources_for(*texts) for part in (" ", source)]
        method = say("We use {method}{cited}. ", method=self._words(found.theorem), cited=cited)
        # Some methods are called by a clause, which the steps then repeat.
        opening = (
            method if _NAMES_A_METHOD.search(found.theorem) else say("We follow{cited}. ", cited=cited) if cited else []
        )
        closing = ["Each bound follows from such a differential inequality, by comparison."] * bool(found.bounds)
        return [*opening, *self.line(found.steps, label), *closing]


def _is_converse(paper: Paper, found: TheoremFindings, other: TheoremFindings) -> bool:
    def clauses(condition: Expr) -> set[Expr]:
        return {*tree.operands(condition, "and")}

    contrary = opposite(paper.short(other.condition))
    return (other.word, other.holds, other.equilibrium) == (found.word, not found.holds, found.equilibrium) and clauses(
        contrary
    ) == clauses(paper.short(found.condition))


def theorems(paper: Paper, chosen: Iterable[TheoremFindings]) -> Iterator[Block]:
    waiting = list(chosen)
    while waiting:
        found = waiting.pop(0)
        proofs = _Proofs(paper, found.equilibrium)
        converse = next((other for other in waiting if _is_converse(paper, found, other)), None)
        label = paper.label(f"thm:{'' if found.holds else 'not-'}{found.word.text}-{found.equilibrium}")
        is_exact = converse is not None or found.necessary
        yield Theorem(label, [], [Paragraph(paper.sentence(_statement(paper, found, is_exact=is_exact)))])
        lines = [proofs.of(found, label)]
        if converse is not None:
            waiting.remove(converse)
            lines.append(["Conversely, suppose that the condition fails. ", *proofs.of(converse, label)])
        yield Proof([Paragraph(paper.sentence(line)) for line in lines])


def _found(paper: Paper) -> Sequence[TheoremFindings]:
    return paper.survey.long_term.theorems if paper.survey.long_term else ()


def positivity(paper: Paper) -> Iterator[Block]:
    return theorems(paper, (found for found in _found(paper) if found.word.text in _WELL_POSED))


def permanence(paper: Paper) -> Iterator[Block]:
    return theorems(paper, (found for found in _found(paper) if found.word.text not in _WELL_POSED))
