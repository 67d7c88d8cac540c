"""The systems of differential equations in a LaTeX manuscript."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from ..._errors import InputError
from ..._language.characters import plain
from ..._language.functions import unrepresentable
from ..draft import Draft, PlacedError, located
from ..statements import Statement, defined_in, derivative_in, has_relation, interpret, other_dynamics, split_list
from .mathematics import GAP, ROW, translate
from .tokens import PARAGRAPH, Stream, Token, source_of, tokens_of

_ENVIRONMENTS = (
    "equation align eqnarray gather multline flalign alignat displaymath math dmath IEEEeqnarray numcases "
    "subnumcases empheq aligned gathered split cases dcases array"
).split()
_CLOSING = {"$": "$", "$$": "$$", "\\[": "\\]", "\\(": "\\)"}
_CLOSING |= {f"\\begin{{{name}}}": f"\\end{{{name}}}" for name in _ENVIRONMENTS}
_KINDS = {
    "\\piecewise": "a definition by cases, or a switch",
    "\\int": "an integral, as in a distributed delay",
    "\\sum": "a sum over an index (write out its terms)",
    "\\prod": "a product over an index (write out its factors)",
    "\\nabla": "a derivative in space",
    "\\matrix": "a vector or a matrix (write one equation for each state)",
}
_DOUBTS = {
    "\\scientific": "a number such as 2e-3 has two readings. Write 2 \\times 10^{-3}, or 2 e - 3 with spaces",
    "\\bracedsum": "a sum in braces is raised to a power, but braces are not printed. Write brackets",
    "\\upperindex": "a superscript such as ^{(1)} may be a power, a derivative or an index. Use a subscript",
    "\\bareln": "ln( has two readings. Write \\ln for the logarithm, or l n with a space for a product",
    "\\subscript": "a subscript stands on something that is not a name",
}
# Characters of prose that may stand between two equations of one system, such as "and".
_SHORT_GAP = 8


@dataclass
class _Formula:
    statements: list[Statement]
    inline: bool
    label: str
    # The prose since the formula before, and the paragraph or `subequations` in which this one stands.
    gap: int
    paragraph: int
    group: int


@dataclass
class _System:
    formulas: list[_Formula] = field(default_factory=list)
    states: dict[str, None] = field(default_factory=dict)
    words: set[str] = field(default_factory=set)

    def takes(self, formula: _Formula, states: list[str], gap: int) -> bool:
        last = self.formulas[-1]
        if not self.states.keys().isdisjoint(states) or formula.inline != last.inline:
            return False
        together = gap <= _SHORT_GAP or (formula.group == last.group != 0)
        return together or (not self.words.isdisjoint(states) and formula.paragraph - last.paragraph <= 2)

    def describe(self) -> str:
        first = self.formulas[0]
        label = f" ({first.label})" if first.label else ""
        return f"{first.statements[0].place}{label}: {', '.join(list(self.states)[:12]) or 'not ordinary equations'}"


def _pieces(text: str) -> Iterator[tuple[str, str]]:
    """The text between rows and gaps, with its place. In x &= y, the gap does not divide."""
    rows = text.split(ROW)
    for line, row in zip(rows[1::2], rows[2::2], strict=True):
        row = re.sub(f"{GAP}[ {GAP}]*", f"{GAP} ", row)
        row = re.sub(f"{GAP} (?=:? ?[=<>])|(?<=[=<>]) {GAP}", " ", row)
        yield from ((f"line {line}", plain(piece).strip()) for piece in row.split(GAP) if piece.strip())


def _statements(tokens: list[Token]) -> list[Statement]:
    joined: list[tuple[str, list[str]]] = []
    for place, piece in _pieces(translate(tokens)):
        first = next(split_list(piece))
        if joined and (piece.startswith(("=", ": =", "+", "-", "*")) or not has_relation(first)):
            if not piece.startswith("=") and has_relation(first) and derivative_in(Statement(place, first)):
                joined.append((place, [piece]))
            elif not re.fullmatch(r"\( [\d.]+ ?[a-z]? \)", piece):
                if piece[0] == "-" == joined[-1][1][-1][-1]:
                    raise PlacedError(f"{place}: the sign '-' also ends the line before. Write it once")
                joined[-1][1].append(piece)
        else:
            joined.append((place, [piece]))
    parts = [(place, part.strip().rstrip(". ")) for place, pieces in joined for part in split_list(" ".join(pieces))]
    return [Statement(place, part) for place, part in parts if part]


def _bare_rows(tokens: list[Token]) -> Iterator[Token]:
    """Equations without $ or an environment, as in an equation editor. A line with an equals sign starts a row."""
    started = False
    for number, group in groupby(tokens, lambda token: token.line):
        line = list(group)
        is_equation = any(token.text == "=" for token in line)
        started |= is_equation
        letters = re.sub(
            r"\\(text|math|operatorname|label)\w* ?\{[^}]*\}", "", source_of([t for t in line if t.text != PARAGRAPH])
        )
        if started and re.search(r"(?<![\\\w{])([A-Za-z][a-z]{4,}|and|with|for|is|are|the)\b", letters):
            raise PlacedError(f"line {number}: prose cannot be told from a product here. Put each equation in \\[ \\]")
        yield from [Token("\\\\", number)] * is_equation + line * started


def _formulas(tokens: list[Token]) -> Iterator[_Formula]:
    if not any(token.text in _CLOSING for token in tokens):
        yield _Formula(_statements(list(_bare_rows(tokens))), False, "", 0, 0, 0)
        return
    stream = Stream(tokens)
    gap = paragraph = group = 0
    while stream:
        token = stream.take()
        if token.text not in _CLOSING:
            gap += 100 if token.text.endswith("section") else token.text.isalnum()
            paragraph += 3 if token.text.endswith("section") else token.text == PARAGRAPH
            group = {"\\begin{subequations}": token.line, "\\end{subequations}": 0}.get(token.text, group)
            continue
        if token.text == "\\begin{empheq}":
            stream.option()
            stream.argument()
        body = _body(stream, token)
        if any(part.text in ("=", "\\equiv", "\\coloneqq") for part in body):
            label = re.search(r"\\label ?\{([^}]*)\}", source_of(body))
            opening = [token] if token.text.startswith("\\begin") else []
            inline = token.text in ("$", "\\(")
            try:
                statements = _statements([*opening, *body])
            except InputError:
                # A fault in a formula without derivatives need not stop the reading of a whole manuscript.
                if re.search(r"\\dot|'|d\}? ?t|partial", source_of(body)):
                    raise
                continue
            yield _Formula(statements, inline, label[1] if label else "", gap, paragraph, group)
            gap = 0


def _body(stream: Stream, opening: Token) -> list[Token]:
    body: list[Token] = []
    while stream:
        token = stream.take()
        if token.text == _CLOSING[opening.text] or (opening.text == "$" and token.text == PARAGRAPH):
            return body
        if (opening.text, token.text) == ("$", "$$"):
            stream.put_back([token._replace(text="$")])
            return body
        body.append(token)
    raise PlacedError(f"line {opening.line}: {opening.text} is never closed")


def _systems(formulas: list[_Formula]) -> list[_System]:
    systems: list[_System] = []
    gap = 0
    for formula in formulas:
        gap += formula.gap
        states = [found.state for statement in formula.statements if (found := derivative_in(statement))]
        rates = [statement for statement in formula.statements if derivative_in(statement) or other_dynamics(statement)]
        # dx/dt = 0 speaks of an equilibrium.
        if all("0" in (statement.sides[0], statement.sides[-1]) for statement in rates) and not (
            systems and rates and gap <= _SHORT_GAP
        ):
            continue
        if not (systems and systems[-1].takes(formula, states, gap)):
            systems.append(_System())
        systems[-1].formulas.append(formula)
        systems[-1].states |= dict.fromkeys(states)
        systems[-1].words.update(*(statement.words for statement in formula.statements))
        gap = 0
    return [system for system in systems if not system.formulas[0].inline] or systems


def _choose(systems: list[_System], number: int | None) -> _System:
    if not systems:
        raise InputError("there is no differential equation, such as \\frac{dx}{dt} = ... or \\dot{x} = ...")
    if (number is None and len(systems) == 1) or (number is not None and 1 <= number <= len(systems)):
        return systems[(number or 1) - 1]
    listing = "".join(f"\n    {place}. {system.describe()}" for place, system in enumerate(systems[:100], 1))
    problem = f"there are {len(systems)} systems" if number is None else f"there is no system {number}"
    raise InputError(f"{problem}. Choose with --system N, or system=N in Python or a claim file:{listing}")


def _definitions(system: _System, formulas: list[_Formula], notes: list[str]) -> list[Statement]:
    """What the text around the system defines: its functions, and names that depend on the states."""
    first, last = system.formulas[0].paragraph, system.formulas[-1].paragraph
    own = {id(formula) for formula in system.formulas}
    candidates: dict[str, list[tuple[int, Statement]]] = {}
    passed = False
    for formula in formulas:
        passed |= id(formula) in own
        distance = max(formula.paragraph - last, 0) if passed else first - formula.paragraph
        for statement in formula.statements if id(formula) not in own else ():
            if (defined := defined_in(statement)) and defined[1] != ("0",) and statement.words:
                candidates.setdefault(defined[0], []).append((2 * distance + (not passed), statement))
    statements = [statement for formula in system.formulas for statement in formula.statements]
    settled = {*system.states, *(defined[0] for s in statements if (defined := defined_in(s)))}
    waiting, found = sorted(system.words), []
    while waiting:
        name = waiting.pop()
        if name in settled or name not in candidates:
            continue
        settled.add(name)
        distance, statement = min(candidates[name], key=lambda candidate: candidate[0])
        is_function = "(" in statement.sides[0]
        if not is_function and statement.words.isdisjoint(system.states):
            continue
        shown = " ".join(statement.text.split())[:60]
        if distance <= 3 or (is_function and len({s.text for _, s in candidates[name]}) == 1):
            notes.append(f"{statement.place}: '{shown}' is read as part of the model")
            found.append(statement)
            waiting += sorted(statement.words)
        else:
            notes.append(f"{statement.place}: '{shown}' is far from the system, and is not read as part of it")
    return found


def _check(statement: Statement) -> None:
    if command := re.search(r"\\[A-Za-z]+|\\.?", statement.text):
        if command[0] in _KINDS:
            raise unrepresentable("this", _KINDS[command[0]])
        raise InputError(_DOUBTS.get(command[0], f"{command[0]} is not known. Define it with \\newcommand"))
    if not has_relation(statement.text) and re.match(r"[-+*/]", statement.text):
        raise InputError(f"'{statement.text[:40]}' is cut off from its equation by a comma or by text")
    if "\u2202" in statement.text and re.search(r"\bDelta ", statement.text):
        raise unrepresentable("this", "a partial differential equation")


def _with_plain_letters(tokens: list[Token]) -> list[Token]:
    """\\varepsilon is epsilon, unless the document has both."""
    used = {token.text for token in tokens}
    letters = {f"\\var{name}": f"\\{name}" for name in ("epsilon", "theta", "phi", "rho", "sigma", "kappa")}
    same = {variant: letter for variant, letter in letters.items() if letter not in used}
    return [token._replace(text=same[token.text]) if token.text in same else token for token in tokens]


def read_latex(text: str, number: int | None) -> Draft:
    tokens = tokens_of(text)
    opening = next((place for place, token in enumerate(tokens) if token.text == "\\begin{document}"), 0)
    formulas = list(_formulas(_with_plain_letters(tokens[opening:])))
    system = _choose(_systems(formulas), number)
    if vectors := [state for state in system.states if "_vec" in state]:
        raise unrepresentable(f"the bold '{vectors[0].partition('_')[0]}'", _KINDS["\\matrix"])
    draft = Draft()
    if any(token.text in ("\\input", "\\include") for token in tokens[opening:]):
        draft.notes.append("files named by \\input or \\include are not opened")
    statements = [statement for formula in system.formulas for statement in formula.statements]
    statements += _definitions(system, formulas, draft.notes)
    for statement in statements:
        with located(statement.place):
            is_remark = "=" not in re.sub("[<>!]=", "", statement.text) and not re.match("[-+*/]", statement.text)
            if "\\piecewise" in statement.text or not (is_remark or other_dynamics(statement)):
                _check(statement)
    return interpret(statements, draft, typeset=True)
