"""LaTeX mathematics as typed text, with a space between any two names.

What cannot be translated is kept, with its backslash, so that only an equation that is needed fails on it.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise

from ..._language import limits
from ..._language.characters import GREEK, GREEK_NAMES
from ..._language.expressions import NAME
from ..._language.functions import FUNCTIONS
from ..draft import PlacedError
from .commands import (
    ACCENTS,
    BRACKETED,
    COLUMNS,
    DERIVATIVES,
    FRACTIONS,
    GAP,
    ROW,
    SILENT,
    SIZES,
    SPELLINGS,
    STACKED,
    TEXT,
    TRANSPARENT,
    WITH_ARGUMENT,
)
from .names import Lexicon
from .tokens import Stream, Token, source_of

# Authors often leave out the backslash of a function.
_BARE_FUNCTION = re.compile(r"(exp|log|ln|sqrt|min|max|(?:sin|cos|tan)h?) ?(?:[(\[]|\\(?:left|[bB]ig|\{))")
# Letters that can be pronounced, which a product seldom can.
_WORD = re.compile("(?=.{4})(?=.*[aeiou].*[aeiou]|.*[^aeiou][aeiou][^aeiou])[A-Za-z][a-w]+")
_STARS = frozenset({"*", "\\ast", "\\star", "\u2217"})
_OF_TIME = rf"(?: ?\( ?{NAME} ?\))?"


def _letter(text: str) -> str | None:
    if len(text) == 1:
        return GREEK.get(text, text) if text.isalpha() else None
    if re.fullmatch(NAME, text):
        return text
    name = text[1:].removeprefix("up") if text != "\\upsilon" else "upsilon"
    return name if text[0] == "\\" and name.removeprefix("var") in GREEK_NAMES else None


def _label(tokens: list[Token]) -> str:
    """A subscript as part of a name."""
    marks = {",": "_", "+": "_plus_", "-": "_minus_", "_": "_", **dict.fromkeys(_STARS, "star")}
    unseen = SILENT | TEXT | {"{", "}", "(", ")"}
    texts = [token.text for token in tokens if token.text not in unseen]
    label = "".join(marks.get(text) or _letter(text) or text.lstrip("\\") for text in texts)
    return label.strip("_") if len(texts) == 1 else label


@dataclass
class _Reading:
    lexicon: Lexicon
    # How many signs of multiplication the formula has. An author who writes them means a word by a run of letters.
    explicit: int
    notes: list[str] = field(default_factory=list)


class _Translator:
    def __init__(self, tokens: list[Token], depth: int, reading: _Reading) -> None:
        if depth > limits.BRACKETS and tokens:
            raise PlacedError(f"{tokens[0].place}: braces are nested over {limits.BRACKETS} deep")
        self.stream, self.depth, self.reading = Stream(tokens), depth, reading
        self.written: list[str] = []
        # Where the last run of letters ended, in the file.
        self.run_end = -1

    def _note(self, text: str) -> None:
        self.reading.notes.append(f"{self.stream.last.place}: {text}")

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
        return _Translator(tokens, self.depth + 1, self.reading).run()

    def _argument(self) -> str:
        return self._inner(self.stream.argument())

    def _last(self) -> str:
        return self.written[-1] if self.written else ""

    def _translate(self, token: Token) -> str:
        text, stream = token.text, self.stream
        if text in SILENT:
            return ""
        if text in "celmst" and (bare := _BARE_FUNCTION.match(text + stream.ahead(6))):
            for _ in bare[1][1:]:
                stream.take()
            return "\\bareln" if bare[1] == "ln" else bare[1]
        if letter := _letter(text):
            return self._name(token, letter)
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
        if text in SIZES:
            return self._sized()
        if text[0] == "\\" and (text in DERIVATIVES or text not in SPELLINGS):
            return self._command(text)
        return SPELLINGS.get(text) or ("" if text == "$" else text)

    def _name(self, token: Token, name: str) -> str:
        """The name that starts with this letter."""
        stream, lexicon = self.stream, self.reading.lexicon
        if (
            token.text == name
            and len(name) == 1
            and name.isascii()
            and (run := re.match("[A-Za-z]+[0-9]*", name + stream.ahead(20)))
        ):
            whole = token.start != self.run_end
            name, is_guess = lexicon.word_in(run[0], whole=whole, explicit=self.reading.explicit)
            for _ in name[1:]:
                stream.take()
            self.run_end = stream.last.end
            if is_guess:
                self._note(f"{name} is read as one name. For a product, put spaces between its letters")
            elif whole and len(name) == 1 and _WORD.fullmatch(run[0]) and not lexicon.letters.issuperset(run[0]):
                self._note(f"{run[0]} is read as a product of letters. For one name, write \\mathit{{{run[0]}}}")
        digits = re.match(r"[0-9]+(?![.,]?[0-9])", stream.ahead(6))
        if digits is None or (name == "d" and not self.written):
            return name
        for _ in digits[0]:
            stream.take()
        self._note(f"{name}{digits[0]} is read as the name {name}_{digits[0]}. For a power, write {name}^{digits[0]}")
        return f"{name}_{digits[0]}"

    def _row(self, token: Token) -> str:
        if self.stream.peek():
            token = self.stream.take()
            self.stream.put_back([token])
        return f"{ROW}{token.place}{ROW}"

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

    def _script_tokens(self) -> list[Token]:
        """TeX takes a command with its argument for a script, as in x_\\text{max}."""
        tokens = self.stream.argument()
        if len(tokens) == 1 and tokens[0].text in TEXT | ACCENTS.keys():
            tokens += [tokens[0]._replace(text="{"), *self.stream.argument(), tokens[0]._replace(text="}")]
        return tokens

    def _is_label(self, texts: list[str]) -> bool:
        base, superscript = self._last().removesuffix("/dt"), "".join(texts)
        base = base[1:] if base != self._last() else base
        if set(texts) <= _STARS or texts[0] in TEXT | {"\\max", "\\min"}:
            return True
        is_label, is_guess = self.reading.lexicon.is_label(base, superscript) if re.fullmatch(NAME, base) else (0, 0)
        if is_guess:
            self._note(f"the superscript of {base}^{superscript} is read as part of the name, and not as a power")
        return bool(is_label)

    def _script(self, mark: str) -> str:
        tokens = self._script_tokens()
        texts = [token.text for token in tokens if token.text not in SILENT]
        if mark == "^" and texts and set(texts) <= {"\\prime", "'"}:
            return "'" * len(texts)
        bare = [token for token in tokens if token.text not in SILENT | {"{", "}", "^"}]
        if mark == "^" and len(bare) == 2 and bare[0].text in _STARS and bare[1].text.isdigit():
            # The square of x^* is often typed as x^{*2}.
            return self._index(bare[:1], []) or f"^ {{ {bare[1].text} }}"
        if mark == "^" and not (texts and self._is_label(texts)):
            if re.fullmatch(r"\(\w\)", "".join(texts)):
                return "\\upperindex"
            power = f"^ {{ {self._inner(tokens)} }}"
            if self.stream.skip("_"):
                power = f"{self._script('_')} {power}".strip()
            return power
        return self._index(tokens, texts)

    def _index(self, tokens: list[Token], texts: list[str]) -> str:
        """Add a script to the name before it."""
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
            while self.stream.peek() in SILENT:
                self.stream.take()
            if re.match(r"\\right ?(\\\}|\\rbrace)", self.stream.ahead(3)):
                self.stream.take()
                self.stream.argument()
            return ""
        piecewise = "cases" in token.text and self._last() not in ("", ":", GAP) and not self._last().endswith(ROW)
        if re.match(r"\[[tbc]\]", self.stream.ahead(3)):
            self.stream.option()
        if token.text in COLUMNS:
            self.stream.argument()
        if piecewise and "=" in self.written:
            return "\\piecewise"
        return "\\matrix" if re.search("[pbv]matrix", token.text) else self._row(token)

    def _sized(self) -> str:
        stream = self.stream
        if stream.skip(".") or stream.peek() not in ("\\{", "\\lbrace"):
            return ""
        stream.take()
        while stream.peek() in SILENT:
            stream.take()
        # A brace that gathers the equations is not a bracket.
        if not re.match(r"\{? ?\\begin", stream.ahead(3)):
            return "[" if self.written or self.depth else ""
        return "\\piecewise" if "=" in self.written[-2:] else ""

    def _command(self, text: str) -> str:
        stream = self.stream
        if text in WITH_ARGUMENT or text == "\\textcolor":
            stream.skip("*")
            stream.argument()
            return ""
        if text in FRACTIONS:
            return _fraction(self._argument(), self._argument())
        if text in DERIVATIVES and (derivative := self._derivative(text)):
            return derivative
        if text in STACKED:
            above, name = source_of(stream.argument()).strip(), self._argument()
            return f"d{name}/dt" if above in (".", "\\cdot", "\\bullet") and re.fullmatch(NAME, name) else name
        if text in BRACKETED:
            stream.skip("*")
            return f"{BRACKETED[text][0]} {self._argument()} {BRACKETED[text][1]}"
        if text in ("\\qty", "\\quantity") and stream.peek() in ("(", "["):
            return ""
        if text in ("\\dot", "\\Dot", "\\ddot"):
            name = self._argument()
            return f"{name} ''" if text == "\\ddot" else re.sub(rf"^({NAME})", r"d\1/dt", name) if name else "\\dot"
        if text == "\\sqrt":
            index, inside = stream.option(), self._argument()
            return (
                f"sqrt {{ {inside} }}"
                if index is None
                else f"{{ {{ {inside} }} ^ {{ 1/{{ {self._inner(index)} }} }} }}"
            )
        if text in ACCENTS:
            name = self._argument()
            return f"{name}_{ACCENTS[text]}" if re.fullmatch(NAME, name) else text
        if text in TRANSPARENT:
            inside = self._argument()
            if text.endswith("brace") and (stream.skip("_") or stream.skip("^")):
                self._script_tokens()
            return inside
        if text in TEXT:
            return self._words(text)
        if text[1:] in FUNCTIONS - {"sum", "mod"}:
            return text[1:]
        return self._unknown(text)

    def _derivative(self, command: str) -> str:
        """\\dv{x}{t}, \\dv{t} before what it acts on, and the like. \\diff alone is an upright d."""
        stream, sign = self.stream, DERIVATIVES[command]
        if command in SPELLINGS and not re.match(r"\*?(\[|\{([^{}]|\{[^{}]*\})*\} ?\{)", stream.ahead(40)):
            return SPELLINGS[command]
        stream.skip("*")
        order, first = stream.option(), self._argument()
        found = f"{sign}{first}/{sign}{self._argument()}" if stream.peek() == "{" else f"{sign}/{sign}{first}"
        return found if order is None or source_of(order).strip() in ("", "1") else f"{first} ''"

    def _unknown(self, command: str) -> str:
        """A macro from a file that is not here can still be seen to be a derivative, as in \\ddt{x} = ...."""
        shape = re.match(r" ?\{(?:[^{}]|\{[^{}]*\})*\} ?(\{t\})?[ &]*=", self.stream.ahead(40))
        if shape and not self.depth and re.match(r"(?i)\\.{0,4}d", command) and (shape[1] or command.endswith("dt")):
            state = self._argument()
            if shape[1]:
                self.stream.argument()
            self._note(f"{command} is not defined here, and is read as the derivative by t")
            return f"d{state}/dt"
        return command

    def _words(self, command: str) -> str:
        tokens = self.stream.argument()
        words = source_of(tokens).strip()
        if re.match(r"(if|when|otherwise|else)\b", words):
            return "\\piecewise"
        if words in ("and", "or") and not self.reading.lexicon.guessing:
            return words
        last = self._last()
        apart = last in (GAP, ",", ".", "") or last.endswith(ROW)
        is_word = re.fullmatch("[A-Za-z][A-Za-z0-9]*", words) and words not in ("and", "where", "with", "for")
        if is_word and (len(words) == 1 or words in FUNCTIONS or not self.reading.lexicon.guessing):
            return words
        if re.fullmatch("d[A-Za-z]", words) or (command.startswith("\\math") and not is_word and len(words) < 3):
            return self._inner(tokens)
        if is_word and (not apart or self.depth or self.stream.peek() in ("=", "&")):
            return words
        if command.startswith("\\math") and re.search(r"[-+=_^]|\\(?![ ,;])", words):
            return self._inner(tokens)
        if words and not self.reading.lexicon.guessing:
            return "\\words"
        return "," if words else ""


def _fraction(above: str, below: str) -> str:
    by = re.fullmatch(rf"[d\u2202] ({NAME})", below)
    top = re.fullmatch(rf"([d\u2202])(?: ({NAME}{_OF_TIME}))?", above)
    if by and top:
        return f"{top[1]}{top[2] or ''}/{top[1]}{by[1]}"
    return f"{{ {{ {above} }} / {{ {below} }} }}"


def translate(tokens: list[Token], lexicon: Lexicon) -> tuple[str, list[str]]:
    """The text, and a note of each guess."""
    signs = [after for before, after in pairwise(tokens) if before.text not in ("^", "{", "*")]
    reading = _Reading(lexicon, sum(token.text in ("*", "\\cdot", "\\times") for token in signs))
    return f"{ROW}{tokens[0].place}{ROW} {_Translator(tokens, 0, reading).run()}" if tokens else "", reading.notes
