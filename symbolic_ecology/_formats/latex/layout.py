"""A manuscript as a run of prose and formulas, each formula with its place in the structure."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

from ..draft import PlacedError
from .macros import Source
from .tokens import PARAGRAPH, Stream, Token, source_of

_DISPLAYS = (
    "equation align eqnarray gather multline flalign alignat displaymath math dmath IEEEeqnarray numcases "
    "subnumcases empheq aligned gathered split cases dcases array"
).split()
_CLOSING = {"$": "$", "$$": "$$", "\\[": "\\]", "\\(": "\\)"}
_CLOSING |= {f"\\begin{{{name}}}": f"\\end{{{name}}}" for name in _DISPLAYS}
HEADINGS = ("\\chapter", "\\section", "\\subsection", "\\subsubsection")
_THEOREM = re.compile(r"(?i)th(eo?(rem?)?a?|r?m)|lem(ma)?|prop(osition)?|cor(o(llary)?|ol)?|claim|result|satz")
_SET_APART = re.compile(r"(?i)ex(ample|ercise|er)?|exmp|rem(ark)?|rmk|def(inition|n)?|problem|solution|assumption")
# A heading, or the edge of a theorem or an example, parts formulas as much as this many paragraphs do.
_HEADING_DISTANCE = 3
_TRAIL = 80


@dataclass(frozen=True, eq=False)
class Formula:
    tokens: list[Token]
    inline: bool
    # The prose since the formula before.
    lead: str = ""
    paragraph: int = 0
    # The number of the `subequations` around it, or 0.
    group: int = 0
    heading: str = ""
    # The kinds of the environments around it, as `kind_of` gives them.
    within: tuple[str, ...] = ()
    # The labels that refer to it.
    labels: tuple[str, ...] = ()
    fault: str = ""
    # The prose after it, up to the end of its clause.
    trail: str = ""


def kind_of(environment: Token, source: Source) -> str:
    """theorem, proof, aside (an example or a remark), or the environment's own name."""
    name = environment.text.partition("{")[2][:-1]
    titles = (name, re.sub(r"\\\w+|\W", "", source.theorems.get(name, name)))
    if any(map(_THEOREM.fullmatch, titles)):
        return "theorem"
    if any(re.fullmatch("(?i)proof|pf|prf|IEEEproof", title) for title in titles):
        return "proof"
    return "aside" if any(map(_SET_APART.fullmatch, titles)) else name


def respelt(tokens: list[Token], spellings: Mapping[str, str]) -> list[Token]:
    return [token._replace(text=spellings[token.text]) if token.text in spellings else token for token in tokens]


def _bare_rows(tokens: list[Token]) -> Iterator[Token]:
    """Equations without $ or an environment, as in an equation editor. A line with an equals sign starts a row."""
    started = False
    for place, group in groupby(tokens, lambda token: token.place):
        line = list(group)
        is_equation = any(token.text == "=" for token in line)
        started |= is_equation
        letters = re.sub(
            r"\\(text|math|operatorname|label)\w* ?\{[^}]*\}", "", source_of([t for t in line if t.text != PARAGRAPH])
        )
        if started and re.search(r"(?<![\\\w{])([A-Za-z][a-z]{4,}|and|with|for|is|are|the)\b", letters):
            raise PlacedError(f"{place}: prose cannot be told from a product here. Put each equation in \\[ \\]")
        yield from [line[0]._replace(text="\\\\")] * is_equation + line * started


def _body(stream: Stream, opening: Token) -> tuple[list[Token], str]:
    """The tokens of a formula, and what is wrong with it. One that is never closed ends with its paragraph."""
    body: list[Token] = []
    while stream:
        token = stream.take()
        if token.text == _CLOSING[opening.text]:
            return body, ""
        if (opening.text, token.text) == ("$", "$$"):
            stream.put_back([token._replace(text="$")])
            return body, ""
        if token.text in HEADINGS or (opening.text == "$" and token.text in (PARAGRAPH, "\\[", "\\begin{align}")):
            stream.put_back([token])
            break
        body.append(token)
    end = next((place for place, token in enumerate(body) if token.text == PARAGRAPH), len(body))
    stream.put_back(body[end:])
    return body[:end], f"{opening.place}: {opening.text} is never closed"


def _labels(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\\(?:label|tag\*?) ?\{([^}]*)\}", text))


def _flow(tokens: list[Token], source: Source) -> Iterator[Token | Formula]:
    stream, lead = Stream(tokens), []
    paragraph, group, heading, within = 0, 0, "", list[str]()
    while stream:
        token = stream.take()
        if token.text not in _CLOSING:
            if token.text in HEADINGS:
                heading = stream.ahead(120).partition("}")[0].lstrip("*{ ")
                paragraph += _HEADING_DISTANCE
            elif token.text.startswith(("\\begin{", "\\end{")):
                kind = kind_of(token, source)
                paragraph += _HEADING_DISTANCE * (kind in ("theorem", "proof", "aside"))
                group += token.text == "\\begin{subequations}"
                if token.text.startswith("\\begin"):
                    within.append(kind)
                elif kind in within:
                    del within[len(within) - 1 - within[::-1].index(kind) :]
            paragraph += token.text == PARAGRAPH
            lead.append(token)
            yield token
            continue
        if token.text == "\\begin{empheq}":
            stream.option()
            stream.argument()
        body, fault = _body(stream, token)
        prose, lead = source_of(lead), []
        labels = _labels(prose.partition("\\begin{subequations}")[2]) + _labels(source_of(body))
        body = [token, *body] if token.text.startswith("\\begin") else body
        inline, grouped = token.text in ("$", "\\("), group * ("subequations" in within)
        trail = re.split(r"[.;$]|\\par|\band\b", stream.ahead(_TRAIL))[0]
        if body:
            yield Formula(body, inline, prose, paragraph, grouped, heading, tuple(within), labels, fault, trail)


def variant_letters(source: Source) -> dict[str, str]:
    """\\varepsilon is epsilon, unless the document has both."""
    used = {token.text for token in source.tokens}
    letters = {f"\\var{name}": f"\\{name}" for name in ("epsilon", "theta", "phi", "rho", "sigma", "kappa")}
    return {variant: letter for variant, letter in letters.items() if letter not in used}


def layout(source: Source) -> list[Token | Formula]:
    """The body of the document. Its prose stays as tokens."""
    opening = next((place for place, token in enumerate(source.tokens) if token.text == "\\begin{document}"), 0)
    tokens = respelt(source.tokens[opening:], variant_letters(source))
    if opening or any(token.text in _CLOSING for token in tokens):
        return list(_flow(tokens, source))
    rows = list(_bare_rows(tokens))
    return [Formula(rows, inline=False)] if rows else []
