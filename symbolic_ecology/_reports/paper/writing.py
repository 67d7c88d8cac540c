"""What the sections of a paper share: sentences with mathematics in them, and names that are defined before use."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from string import Formatter

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._jobs.illustrations import Examples
from ..._prover.steps import Step
from ..._study.exposition.accounts import Account, Exposition, Position
from ..._study.findings import EquilibriumFindings, Survey
from ..._typesetting.document import Block, Display, Items, Line, Paragraph, Part, Proof, Ref, Theorem, formulas
from ..._typesetting.forms import MATRIX, form
from ..._typesetting.line_breaking import width
from ..._typesetting.numbering import roman
from ..rows import equalities

MODEL = Ref("eq:model", "the model")
STABLE = "locally asymptotically stable"
# In ems: a wider formula gets a line of its own.
_INLINE = 19.0
# A formula with more operators than the first goes to the appendix, and with more than the second only to the JSON.
_IN_TEXT, _IN_APPENDIX = 60, 160


def say(template: str, **parts: Part | Line) -> Line:
    """The template, with a part or a line for each {name} in it."""
    line: list[Part] = []
    for text, name, _, _ in Formatter().parse(template):
        value = () if name is None else parts[name]
        line += [text, *(value if isinstance(value, list | tuple) else [value])]
    return [part for part in line if part != ""]


def series(items: Iterable[Part | Line], last: str = " and ") -> Line:
    """a, b and c."""
    lines = [item if isinstance(item, list | tuple) else [item] for item in items]
    joints = ["", *[", "] * (len(lines) - 2), last]
    return [part for joint, line in zip(joints, lines, strict=False) for part in (joint, *line) if part != ""]


def names(texts: Iterable[str]) -> Line:
    return series(map(tree.name, texts))


def _chains(condition: Expr) -> list[Expr]:
    """The clauses, with a < x and x < b kept together."""
    clauses = tree.operands(condition, "and")
    chains = list(clauses[:1])
    for before, clause in pairwise(clauses):
        if {before.head, clause.head} <= {"<", "<="} and before.args[1] == clause.args[0]:
            chains[-1] = tree.all_of(chains[-1], clause)
        else:
            chains.append(clause)
    return chains


def in_words(condition: Expr) -> Line:
    """A condition with its connectives as words of the sentence."""
    if condition in (tree.TRUE, tree.FALSE):
        return [tree.compare(tree.ZERO, "==", tree.ZERO if condition == tree.TRUE else tree.ONE)]
    if condition.head == "or":
        joint = ", or " if any(case.head == "and" for case in condition.args) else " or "
        return [part for case in condition.args for part in (joint, *in_words(case))][1:]
    chains = _chains(condition)
    if any(chain.head == "or" for chain in chains):
        ordered = sorted(chains, key=lambda chain: chain.head == "or")
        lines = [["either ", *in_words(chain)] if chain.head == "or" else [chain] for chain in ordered]
        return [part for line in lines for part in (", and ", *line)][1:]
    return [Display(chains)] if any(width(chain) > _INLINE for chain in chains) else series(chains)


def _is_tall(node: Expr) -> bool:
    """A fraction within a fraction, or a matrix, is too small to read in a line of text."""
    fractions = [part for part in node.walk() if part.head == "product" and any(a.head == "inverse" for a in part.args)]
    nested = any(inner is not part and inner in fractions for part in fractions for inner in part.walk())
    return nested or any(part.text == MATRIX for part in node.walk()) or (bool(fractions) and node.operators > 9)


def set_off(line: Line) -> Line:
    """With each wide formula displayed, and the punctuation that follows a display taken into it."""
    done: list[Part] = []
    for part in line:
        if isinstance(part, Expr) and (width(part) > _INLINE or _is_tall(part)):
            part = Display([part])
        last = done[-1] if done else None
        if isinstance(last, Display) and not last.end and isinstance(part, str) and re.match("[,.;]", part):
            done[-1], part = Display(last.formulas, last.label, part[0]), part[1:].lstrip()
        elif isinstance(last, Display) and last.end == "," and isinstance(part, Display) and not part.label:
            part = Display([*last.formulas, *part.formulas], last.label, part.end)
            done.pop()
        done += [part] * (part != "")
    return done


class Paper:
    """Sections are written in order, so each knows what the reader has already seen."""

    def __init__(self, survey: Survey, examples: Examples) -> None:
        self.survey, self.system, self.examples = survey, survey.system, examples
        self.exposition = survey.exposition or Exposition.of_nothing(survey.system)
        self.short = self.exposition.short
        self.defined: set[str] = set()
        self.appendix: list[Block] = []
        # What was not derived, each with its reason. The last section lists these.
        self.omissions: list[Line] = []
        # Each step of a proof that has been printed, with the label of its theorem.
        self.printed_steps: dict[Step, str] = {}
        self._labels: set[str] = set()
        self._has_certificates = False

    def letter(self, role: str) -> Expr:
        return tree.name(self.exposition.letters[role])

    def account(self, found: EquilibriumFindings) -> Account:
        return self.exposition.accounts.get(found.name) or Account(Position(found.name, ()))

    def symbol(self, name: str) -> Expr:
        """What the text calls the equilibrium of that name."""
        account = self.exposition.accounts.get(name)
        return tree.name(account.position.symbol if account else name)

    def located(self, found: EquilibriumFindings) -> Expr:
        """E_1 = (K, 0)."""
        point = self.account(found).position.point
        return tree.compare(self.symbol(found.name), "==", as_point(point)) if point else self.symbol(found.name)

    def label(self, wanted: str) -> str:
        """A label that no other part has, in the characters that every format allows."""
        label = re.sub(r"[^A-Za-z0-9:]+", "-", wanted).strip("-")
        while label in self._labels:
            label += "-too"
        self._labels.add(label)
        return label

    def definitions(self, used: object) -> list[Expr]:
        """Those that `used` needs and the reader has not seen. They count as seen from here on."""
        meanings = self.exposition.meanings(
            (name for formula in formulas(used) for name in formula.names), self.defined
        )
        self.defined |= meanings.keys()
        return equalities(meanings)

    def sentence(self, line: Line) -> Line:
        """With the names that are new in it defined after it."""
        meanings = self.definitions(line)
        if not meanings:
            return set_off(line)
        shown: Line = series(meanings) if sum(map(width, meanings)) <= _INLINE else [Display(meanings)]
        return set_off([*line, " Here ", *shown, "."])

    def text(self, template: str, **parts: Part | Line) -> Paragraph:
        return Paragraph(self.sentence(say(template, **parts)))

    def parts(self, lines: Sequence[Line], opening: Line = ()) -> list[Block]:
        """One line is a paragraph, and several are numbered parts."""
        if len(lines) == 1:
            return [Paragraph(self.sentence([*opening, *[" "] * bool(opening), *lines[0]]))]
        return [*([Paragraph(self.sentence(opening))] if opening else []), Items([*map(self.sentence, lines)])]

    def theorem(
        self,
        label: str,
        title: str,
        statements: Sequence[Line],
        proofs: Sequence[Line],
        *,
        opening: Line = (),
        method: Line = (),
    ) -> list[Block]:
        """`opening` and `method` come before the parts of the statement and of the proof."""
        opening = opening or ["The following hold."] * (len(statements) > 1)
        stated = Theorem(label, [title] if title else [], self.parts(statements, opening))
        lines = [[f"({roman(number)}) " * (len(proofs) > 1), *line] for number, line in enumerate(proofs, 1)]
        if method:
            lines = [[*method, " ", *lines[0]]] if len(lines) == 1 else [[*method], *lines]
        return [stated, Proof([Paragraph(self.sentence(line)) for line in lines])]

    def certificate(self, claim: str) -> str:
        """Where the exact computation is to be found."""
        first, self._has_certificates = not self._has_certificates, True
        how = ", which symbolic-ecology writes when the analysis is saved as .toml, and whose certificate it checks"
        return f"claim {claim}{how * first}"

    def condition(self, condition: Expr) -> Line:
        """To follow "if": the condition itself, or where it is to be found if it is long."""
        if condition.operators <= _IN_TEXT:
            return in_words(condition)
        if condition.operators > _IN_APPENDIX:
            return ["a long condition holds, which the JSON output of the analysis gives"]
        label = self.label(f"eq:condition-{len(self.appendix) + 1}")
        self.appendix.append(self._aside("Condition {ref} is {shown}.", label, condition))
        return say("condition {ref} of the appendix holds", ref=Ref(label, "the long condition"))

    def formula(self, node: Expr) -> Line:
        """A formula or an equation, or where it is to be found if it is long."""
        if node.operators <= _IN_TEXT:
            return [node]
        if node.operators > _IN_APPENDIX:
            return ["a long formula, which the JSON output of the analysis gives"]
        label = self.label(f"eq:formula-{len(self.appendix) + 1}")
        self.appendix.append(self._aside("Formula {ref} is {shown}.", label, node))
        return say("formula {ref} of the appendix", ref=Ref(label, "the long formula"))

    def _aside(self, template: str, label: str, node: Expr) -> Paragraph:
        seen = set(self.defined)
        aside = self.text(template, ref=Ref(label, ""), shown=Display([node], label))
        self.defined = seen
        return aside


def is_short(*nodes: Expr) -> bool:
    return all(node.operators <= _IN_TEXT for node in nodes)


def as_point(coordinates: Sequence[Expr]) -> Expr:
    return coordinates[0] if len(coordinates) == 1 else form("point", *coordinates)


def equation(left: Expr, right: Expr) -> Expr:
    return tree.compare(left, "==", right)


def with_sign(quantity: Expr, sign: int) -> Expr:
    """quantity > 0, or quantity < 0."""
    return tree.compare(quantity, ">" if sign > 0 else "<")
