"""The theorems about all solutions, each with the steps of its proof."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._prover.steps import Step
from ..._study.exposition.thresholds import opposite
from ..._study.findings import TheoremFindings
from ..._typesetting.document import Block, Display, Line, Paragraph, Proof, Ref, Theorem, prose
from ..bibliography import sources_for
from ..global_behaviour import as_limit, conclusion
from ..rows import taken_names
from .stability import stability_condition
from .writing import MODEL, Paper, is_short, say, series

_WELL_POSED = ("invariant", "bounded", "limsup")
_LOCALLY_STABLE = tree.call("stable")
# A condition of existence with more operators than this is not repeated in a theorem.
_BRIEF = 11
_STARRED = re.compile(r"_star\b|\w\*[\s`)^*/]")
_NAMES_A_METHOD = re.compile("theor|inequality|principle|criterion|function|comparison|integral|localisation|system")


def _hypothesis(paper: Paper, found: TheoremFindings) -> tuple[Expr, Line]:
    """As a condition, and what is left to say in words."""
    clauses = tree.operands(found.condition, "and")
    rest = tree.all_of(*(paper.short(clause) for clause in clauses if clause != _LOCALLY_STABLE))
    rest = rest if _LOCALLY_STABLE in clauses else paper.short(found.condition)
    family = next((each for each in paper.survey.equilibria if each.name == found.equilibrium), None)
    if family is None:
        return rest, []
    joint = family.exists and paper.short(tree.all_of(family.exists, found.condition))
    if (
        joint
        and _LOCALLY_STABLE not in clauses
        and joint.operators <= _BRIEF
        and joint.names.isdisjoint(paper.system.states)
    ):
        return joint, []
    exists = tree.TRUE if family.decimals else family.exists and paper.short(family.exists)
    stable = stability_condition(paper, family) if _LOCALLY_STABLE in clauses else tree.TRUE
    symbol = paper.symbol(family.name)
    in_parameters = (
        stable is not None and is_short(stable) and not any(b.entries for b in paper.account(family).blocks or ())
    )
    words = [] if exists and exists.operators <= _BRIEF else [say("{E} exists", E=symbol)]
    words += (
        []
        if in_parameters or stable == tree.TRUE
        else [say("every eigenvalue at {E} has a negative real part", E=symbol)]
    )
    known = [exists] if exists and exists.operators <= _BRIEF else []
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


def _claim(step: Step) -> str:
    """What it shows, without its reason."""
    return re.split(": |, because", step.text)[0]


class _Proofs:
    """A step is printed once. A later proof refers to the theorem that has it."""

    def __init__(self, paper: Paper, equilibrium: str) -> None:
        self.paper, self._printed = paper, paper.printed_steps
        self._function = ""
        account = paper.exposition.accounts.get(equilibrium)
        point = account.position.point if account and account.blocks else ()
        # A step marks the coordinates of its equilibrium with a star, which the text keeps for the interior.
        states = paper.system.states
        marked = dict(zip(states, point or [tree.name(f"{state}*") for state in states], strict=True))
        names = {state + star: value for state, value in marked.items() for star in ("*", "_star")}
        self._starred = {name: value for name, value in names.items() if name not in taken_names(paper.system)}

    def _words(self, text: str) -> Line:
        text = text.replace("V' = 0", "`rate(V) == 0`")
        text = "`".join(
            part if index % 2 else re.sub(r"\w+_star\b", r"`\g<0>`", part) for index, part in enumerate(text.split("`"))
        )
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

    def _step(self, text: str) -> Line:
        """A function that it opens with is written out only the first time."""
        if not (named := re.match(r"([A-Z]) = (`[^`]*`)", text)):
            return self._words(text)
        name, formula, is_known = tree.name(named[1]), self._words(named[2]), named[0] == self._function
        self._function = named[0]
        shown = [tree.compare(name, "==", formula[0])] if isinstance(formula[0], Expr) else [name, ", ", *formula, ","]
        return ["The function ", *([name] if is_known else shown), *self._words(text[named.end() :])]

    def _line(self, steps: Sequence[Step]) -> Line:
        return [part for step in steps for part in (*self._step(step.text), " ", *self._line(step.cases))]

    def _argument(self, steps: Sequence[Step], label: str) -> Line:
        """Only the opening steps are recalled. What a later one says depends on those before it."""
        known = list(takewhile(lambda step: step in self._printed and not _STARRED.search(str(step)), steps))
        recalled = [step for step in known if self._printed[step] != label and not step.text.startswith("So ")]
        for step in steps:
            self._printed.setdefault(step, label)
        rest = steps[len(known) :] or [step for step in steps[-1:] if step.text.startswith("So ")]
        return [*(self._recalled(recalled) if recalled else []), *self._line(rest)]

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
        return [*opening, *self._argument(found.steps, label), *closing]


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
    stable = {found.condition for found in _found(paper) if found.word.text == "stable_cycle" and found.holds}
    implied = [
        found for found in _found(paper) if found.word.text == "cycle" and found.holds and found.condition in stable
    ]
    return theorems(paper, (f for f in _found(paper) if f.word.text not in _WELL_POSED and f not in implied))
