"""LaTeX mathematics as typed text, with a space between any two names.

What cannot be translated is kept, with its backslash, so that only an equation that is needed fails on it.
"""

from __future__ import annotations

import re

from ..._language import limits
from ..._language.characters import GREEK, GREEK_NAMES
from ..._language.expressions import NAME
from ..._language.functions import FUNCTIONS
from ..draft import PlacedError
from .tokens import PARAGRAPH, Stream, Token, source_of

# Where one equation may end and the next begin. A row starts with its line number, between two ROW marks.
GAP, ROW = "\x1e", "\x1f"


def _commands(names: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in names.split())


_SILENT = _commands(
    ", ; : ! > / displaystyle textstyle scriptstyle nonumber notag limits nolimits allowbreak thinspace medspace "
    "thickspace enspace rm it bf sf cal small footnotesize normalsize large hfill hline protect relax strut "
    "mathstrut displaybreak smallskip medskip bigskip centering xspace"
) | {" ", "~", "\\ ", "\\\n", PARAGRAPH}
_WITH_ARGUMENT = _commands("label tag hspace vspace phantom hphantom vphantom color noalign")
_SIZES = _commands("left right middle") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
_TRANSPARENT = _commands("ensuremath boxed mathnormal underbrace overbrace smash lefteqn mathop shoveleft shoveright")
_TEXT = _commands("text textrm textit textnormal textup mbox hbox intertext mathrm mathit mathsf operatorname")
_ACCENTS = {"\\hat": "hat", "\\widehat": "hat", "\\bar": "bar", "\\overline": "bar", "\\tilde": "tilde"}
_ACCENTS |= {"\\widetilde": "tilde", "\\mathcal": "cal", "\\mathscr": "cal", "\\check": "check"}
_ACCENTS |= dict.fromkeys(_commands("mathbf boldsymbol bm vec"), "vec")
_SIGNS = {
    "*": "cdot times ast", "/": "div slash", "[": "{ lbrace lbrack", "]": "} rbrace rbrack", "|": "vert lvert rvert",
    "=": "equiv coloneqq eqqcolon triangleq doteq", "<=": "le leq leqslant", ">=": "ge geq geqslant", "<": "lt ll",
    ">": "gt gg", "!=": "ne neq", "\u2208": "in", "\u2200": "forall", "\u2202": "partial", "'": "prime",
    "d": "dd diff dif ud", "ell": "ell", GAP: "quad qquad", ",": "eqno",
}  # fmt: skip
_SPELLINGS = {f"\\{name}": sign for sign, names in _SIGNS.items() for name in names.split()} | {"&": GAP}
_FRACTIONS = _commands("frac dfrac tfrac cfrac nicefrac sfrac")
_COLUMNS = {f"\\begin{{{name}}}" for name in ("array", "alignat", "alignedat", "IEEEeqnarray", "numcases")}
# Authors often leave out the backslash of a function.
_BARE_FUNCTION = re.compile(r"(exp|log|ln|sqrt|min|max|(?:sin|cos|tan)h?) ?(?:[(\[]|\\(?:left|[bB]ig|\{))")
_OF_TIME = rf"(?: ?\( ?{NAME} ?\))?"


def _letter(text: str) -> str | None:
    if len(text) == 1:
        return GREEK.get(text, text) if text.isalpha() else None
    name = text[1:].removeprefix("up") if text != "\\upsilon" else "upsilon"
    return name if text[0] == "\\" and name.removeprefix("var") in GREEK_NAMES else None


def _label(tokens: list[Token]) -> str:
    """A subscript as part of a name."""
    marks = {",": "_", "+": "_plus_", "-": "_minus_", "*": "star", "\\ast": "star", "\\star": "star", "_": "_"}
    unseen = _SILENT | _TEXT | {"{", "}"}
    texts = [token.text for token in tokens if token.text not in unseen]
    return "".join(marks.get(text) or _letter(text) or text.lstrip("\\") for text in texts)


class _Translator:
    def __init__(self, tokens: list[Token], depth: int) -> None:
        if depth > limits.BRACKETS and tokens:
            raise PlacedError(f"line {tokens[0].line}: braces are nested over {limits.BRACKETS} deep")
        self.stream, self.depth = Stream(tokens), depth
        self.written: list[str] = []

    def run(self) -> str:
        while self.stream:
            token = self.stream.take()
            if token.text == "\\over":
                above, self.written = " ".join(self.written), []
                return _fraction(above, self.run())
            if text := self._translate(token):
                self.written.append(text)
        return " ".join(self.written)

    def _inner(self, tokens: list[Token]) -> str:
        return _Translator(tokens, self.depth + 1).run()

    def _argument(self) -> str:
        return self._inner(self.stream.argument())

    def _last(self) -> str:
        return self.written[-1] if self.written else ""

    def _translate(self, token: Token) -> str:
        text, stream = token.text, self.stream
        if text in _SILENT:
            return ""
        if text in "celmst" and (bare := _BARE_FUNCTION.match(text + stream.ahead(6))):
            for _ in bare[1][1:]:
                stream.take()
            return "\\bareln" if bare[1] == "ln" else bare[1]
        if letter := _letter(text):
            return letter
        if text in "0123456789" or (text == "." and stream.ahead(1).isdigit()):
            return self._number(text)
        if text in ("_", "^"):
            return self._script(text)
        if text == "{":
            return self._group(self._inner(stream.until("}")))
        if text in ("\\\\", "\\cr", "\\newline"):
            stream.skip("*")
            if re.match(r"\[ ?-?[\d.]* ?(pt|mm|cm|ex|em|in|\\[a-z]+) ?\]", stream.ahead(12)):
                stream.option()
            return self._row(token)
        if text.startswith(("\\begin{", "\\end{")):
            return self._environment(token)
        if text in _SIZES:
            return self._sized()
        return _SPELLINGS.get(text) or (self._command(text) if text[0] == "\\" else "" if text == "$" else text)

    def _row(self, token: Token) -> str:
        line = token.line
        if self.stream.peek():
            following = self.stream.take()
            self.stream.put_back([following])
            line = following.line
        return f"{ROW}{line}{ROW}"

    def _number(self, digits: str) -> str:
        stream = self.stream
        while found := re.match(r"[0-9]|[.,](?=[0-9])|\{,\}(?=[0-9])|\\,(?=[0-9]{3})", stream.ahead(4)):
            for _ in range(3 if found[0] == "{,}" else 1):
                stream.take()
            digits += {"{,}": ",", "\\,": ""}.get(found[0], found[0])
            if len(digits) > limits.DIGITS:
                break
        # 2e-3 is a number to a programmer, and 2 e - 3 on the page.
        return digits + " \\scientific" * bool(re.match(r"[eE][-+]?[0-9]", stream.ahead(3)))

    def _group(self, text: str) -> str:
        """Braces are not printed, so they do not bind."""
        if self.stream.peek() == "^" and re.search(r"[-+]", text) and text[0] + text[-1] not in ("()", "[]", "{}"):
            return "\\bracedsum"
        return text

    def _script(self, mark: str) -> str:
        tokens = self.stream.argument()
        if source_of(tokens) in _TEXT:
            tokens += self.stream.argument()
        texts = [token.text for token in tokens if token.text != " "]
        if mark == "^" and texts and set(texts) <= {"\\prime", "'"}:
            return "'" * len(texts)
        starred = texts in (["*"], ["\\ast"], ["\\star"])
        if mark == "^" and not (starred or (texts and texts[0] in _TEXT | {"\\max", "\\min"})):
            if re.fullmatch(r"\(\w\)", "".join(texts)):
                return "\\upperindex"
            power = f"^ {{ {self._inner(tokens)} }}"
            if self.stream.skip("_"):
                power = f"{self._script('_')} {power}".strip()
            return power
        if self._last() == "log" and texts in (["1", "0"], ["2"], ["e"]):
            self.written[-1] += "".join(texts).strip("e")
            return ""
        # The name may already have its prime or its dot: x'_1 is the derivative of x_1.
        primed = self._last() == "'" and len(self.written) > 1
        place = -2 if primed else -1
        found = re.fullmatch(rf"({NAME})((?:/dt)?)", self.written[place]) if self.written else None
        if found is None or found[1] in FUNCTIONS:
            return "\\subscript"
        self.written[place] = f"{found[1]}_{_label(tokens)}{found[2]}"
        return ""

    def _environment(self, token: Token) -> str:
        if token.text.startswith("\\end"):
            while self.stream.peek() in _SILENT:
                self.stream.take()
            if re.match(r"\\right ?(\\\}|\\rbrace)", self.stream.ahead(3)):
                self.stream.take()
                self.stream.argument()
            return ""
        piecewise = "cases" in token.text and self._last() not in ("", ":", GAP) and not self._last().endswith(ROW)
        if re.match(r"\[[tbc]\]", self.stream.ahead(3)):
            self.stream.option()
        if token.text in _COLUMNS:
            self.stream.argument()
        if piecewise and "=" in self.written:
            return "\\piecewise"
        return "\\matrix" if re.search("[pbv]matrix", token.text) else self._row(token)

    def _sized(self) -> str:
        stream = self.stream
        if stream.skip(".") or stream.peek() not in ("\\{", "\\lbrace"):
            return ""
        stream.take()
        while stream.peek() in _SILENT:
            stream.take()
        # A brace that gathers the equations is not a bracket.
        if not re.match(r"\{? ?\\begin", stream.ahead(3)):
            return "[" if self.written or self.depth else ""
        return "\\piecewise" if "=" in self.written[-2:] else ""

    def _command(self, text: str) -> str:
        stream = self.stream
        if text in _WITH_ARGUMENT or text == "\\textcolor":
            stream.skip("*")
            stream.argument()
            return ""
        if text in _FRACTIONS:
            return _fraction(self._argument(), self._argument())
        if text in ("\\dv", "\\odv", "\\od"):
            order, first = stream.option(), self._argument()
            found = f"d{first}/d{self._argument()}" if stream.peek() == "{" else f"d/d{first}"
            return found if order is None else f"{first} ''"
        if text in ("\\dot", "\\ddot"):
            name = self._argument()
            return f"{name} ''" if text == "\\ddot" else re.sub(rf"^({NAME})", r"d\1/dt", name) if name else "\\dot"
        if text == "\\sqrt":
            index, inside = stream.option(), self._argument()
            return (
                f"sqrt {{ {inside} }}"
                if index is None
                else f"{{ {{ {inside} }} ^ {{ 1/{{ {self._inner(index)} }} }} }}"
            )
        if text in _ACCENTS:
            name = self._argument()
            return f"{name}_{_ACCENTS[text]}" if re.fullmatch(NAME, name) else text
        if text in _TRANSPARENT:
            inside = self._argument()
            if text.endswith("brace") and (stream.skip("_") or stream.skip("^")):
                stream.argument()
            return inside
        if text in _TEXT:
            return self._words(text)
        return text[1:] if text[1:] in FUNCTIONS - {"sum", "mod"} else text

    def _words(self, command: str) -> str:
        tokens = self.stream.argument()
        words = source_of(tokens).strip()
        if re.match(r"(if|when|otherwise|else)\b", words):
            return "\\piecewise"
        last = self._last()
        apart = last in (GAP, ",", ".", "") or last.endswith(ROW)
        is_word = re.fullmatch("[A-Za-z][A-Za-z0-9]*", words) and words not in ("and", "where", "with", "for")
        if is_word and (len(words) == 1 or words in FUNCTIONS):
            return words
        if re.fullmatch("d[A-Za-z]", words) or (command.startswith("\\math") and not is_word and len(words) < 3):
            return self._inner(tokens)
        if is_word and (not apart or self.depth or self.stream.peek() in ("=", "&")):
            return words
        if command.startswith("\\math") and re.search(r"[-+=_^]|\\(?![ ,;])", words):
            return self._inner(tokens)
        return "," if words else ""


def _fraction(above: str, below: str) -> str:
    by = re.fullmatch(rf"[d\u2202] ({NAME})", below)
    top = re.fullmatch(rf"([d\u2202])(?: ({NAME}{_OF_TIME}))?", above)
    if by and top:
        return f"{top[1]}{top[2] or ''}/{top[1]}{by[1]}"
    return f"{{ {{ {above} }} / {{ {below} }} }}"


def translate(tokens: list[Token]) -> str:
    return f"{ROW}{tokens[0].line}{ROW} {_Translator(tokens, 0).run()}" if tokens else ""
