"""XPPAUT's .ode files, after Ermentrout's summary of the format (xpp_sum.tex in its distribution)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import takewhile

from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._language import limits
from ..._language.characters import plain, spelled
from ..._language.expressions import NAME, NUMBER, parse, read_number
from ..._language.functions import FUNCTIONS, unrepresentable
from ..draft import FILE_VALUES, INITIAL_VALUES, Definition, Draft, located

# XPPAUT goes by the first letter or two of a keyword.
_REFUSED = {
    "w": "noise (a Wiener process)",
    "ma": "noise (a Markov chain)",
    "g": "an event",
    "v": "an integral equation",
    "so": "an algebraic equation",
    "ex": "a call of compiled code",
}
_KEYWORDS = "parameters params init number aux wiener markov global volterra solve export done set table".split()
_COMMAND = re.compile(r"([A-Za-z]+)(?: (?![ =('/])(.*)|(?<![^bBy]) (\([^=]*))?")
_RANGE = re.compile(r"\[ ?(\d{1,9}) ?\.\. ?(\d{1,9}) ?\]")
_INTEGRAL = re.compile(r"\bint ?[\[{]", re.IGNORECASE)
_WORD = re.compile(rf"{NUMBER}|({NAME})")


def _logical_lines(text: str) -> Iterator[tuple[str, str]]:
    parts: list[str] = []
    for number, raw in enumerate([*text.split("\n"), ""], 1):
        if raw.strip().lower().startswith("#include"):
            yield f"line {number}", "#include"
        line = "" if raw.lstrip().startswith('"') else spelled(plain(raw.partition("#")[0])).strip()
        parts.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            if whole := " ".join("".join(parts).split()):
                yield f"line {number - len(parts) + 1}", whole
            parts = []


def _index(j: int, found: re.Match[str]) -> str:
    terms = re.fullmatch(r"j(?:([-+*])(\d{1,9}))?|(\d{1,9})", found[1].replace(" ", "").lower())
    if terms is None:
        raise InputError(f"the index {found[0][:40]} is not of the form [j], [j+1], [j-1] or [j*2]")
    step = int(terms[2] or 0)
    value = int(terms[3]) if terms[3] else {"+": j + step, "-": j - step, "*": j * step}.get(terms[1], j)
    return str(value) if value >= 0 else f"({value})"


def _lines(text: str) -> Iterator[tuple[str, str]]:
    """The lines, with arrays written out. Those of a % block take turns, index by index."""
    lines = _logical_lines(text)
    allowance = limits.ARRAY_CHARACTERS
    for place, line in lines:
        found = _RANGE.search(line)
        if found is None:
            if not line.startswith("%"):
                yield place, re.sub(r"(?<=\w)\[(\d+)\]", r"\1", line)
            continue
        block = [(place, _RANGE.sub("[j]", line))]
        if line.startswith("%"):
            block = list(takewhile(lambda placed: not placed[1].startswith("%"), lines))
        indices = range(int(found[1]), int(found[2]) + 1)
        with located(place):
            allowance -= len(indices) * (1 + sum(len(template) for _, template in block))
            if allowance < 0:
                raise InputError(f"the arrays are over the limit of {limits.ARRAY_CHARACTERS:,} characters")
            members = [
                (where, re.sub(r"\[([^\[\]]*)\]", partial(_index, j), template))
                for j in indices
                for where, template in block
            ]
        yield from members


def _settings(text: str) -> Iterator[tuple[str, str]]:
    text = re.sub(" ?= ?", "=", text)
    if found := re.search(r"=[-+]?\d+,\d+(?![\w=])", text):
        raise InputError(f"'{found[0][1:]}': decimals take a point, not a comma")
    for setting in re.findall(r"[^\s,;]+", text):
        name, _, value = setting.partition("=")
        yield name, value


def _numbers(text: str) -> Iterator[tuple[str, Fraction]]:
    for name, value in _settings(text):
        name = name.removesuffix("(0)")
        if not re.fullmatch(NAME, name) or not re.fullmatch(rf"[-+]?{NUMBER}", value or "0"):
            raise InputError(f"'{f'{name}={value}'[:60]}' is not a name with a plain number. For a formula, use !name=")
        yield name, read_number(value or "0")


def _check_powers(text: str) -> None:
    raised = [False]
    before = ""
    for sign in re.findall(rf"{NUMBER}|{NAME}|\*\*|\S", text):
        if sign in ("^", "**") and raised[-1]:
            raise InputError("a^b^c has two readings, and XPPAUT's is not the usual one: write (a^b)^c or a^(b^c)")
        if sign == "(":
            raised.append(False)
        elif sign == ")":
            raised = raised if len(raised) == 1 else raised[:-1]
        elif sign in ("^", "**", "+", "-", "*", "/", ",") and before not in ("^", "**"):
            raised[-1] = sign in ("^", "**")
        before = sign


class _Reader:
    def __init__(self) -> None:
        self.draft = Draft(time={"t"})
        # Case does not count, so each name is spelt as it is where it is declared.
        self.spellings = {"t": "t", "pi": "pi"}
        self.unusable: dict[str, str] = {}
        self.initial: dict[str, Fraction | None] = {}
        self.sets: dict[str, dict[str, Fraction]] = {}

    def read(self, text: str) -> Draft:
        draft, started = self.draft, False
        for place, line in _lines(text):
            command = _COMMAND.fullmatch(line)
            keyword = command[1].lower() if command else ""
            if not started and "=" not in line and line != "#include" and not self._is_keyword(keyword):
                draft.title = draft.title or line[:200]
                continue
            if keyword and "done".startswith(keyword) and "=" not in line:
                break
            started = True
            with located(place):
                if command:
                    self._command(place, keyword, command[2] or "")
                else:
                    self._equation(place, line)
        if not draft.rates:
            raise InputError("there is no differential equation, such as x'=r*x or dx/dt=r*x")
        for state in draft.rates:
            if (value := self.initial.get(state.lower(), Fraction(0))) is not None:
                draft.initial[state] = value
        for label, values in self.sets.items():
            changes = {self.spellings.get(name, name): value for name, value in values.items()}
            if label not in (FILE_VALUES, INITIAL_VALUES) and not changes.keys().isdisjoint(draft.values):
                draft.changes[label] = changes
        return draft

    @staticmethod
    def _is_keyword(word: str) -> bool:
        return word not in ("", "a") and any(keyword.startswith(word) for keyword in _KEYWORDS)

    def _declare(self, name: str) -> str:
        if name.lower() in self.spellings:
            raise InputError(f"'{name}' is {'reserved' if name.lower() in ('t', 'pi') else 'defined twice'}")
        self.draft.check_new(name)
        self.spellings[name.lower()] = name
        return name

    def _command(self, place: str, keyword: str, rest: str) -> None:
        if kind := _REFUSED.get(keyword[:2]) or _REFUSED.get(keyword[0]):
            raise unrepresentable(f"'{keyword}'", kind)
        if keyword[0] in "pn":
            for name, value in _numbers(rest):
                self.draft.values[self._declare(name)] = value
        elif keyword[0] == "i":
            self.initial |= {name.lower(): value for name, value in _numbers(rest)}
        elif keyword.startswith("se") and (found := re.fullmatch(r"(\S+?) ?\{(.*)\}", rest)):
            numbers = [(n, v) for n, v in _settings(found[2]) if re.fullmatch(rf"[-+]?{NUMBER}", v)]
            self.sets[found[1]] = {name.lower(): read_number(value) for name, value in numbers}
        elif keyword.startswith(("t", "sp")):
            kind = "a table of data" if keyword[0] == "t" else "a sum over a network"
            self.unusable[re.split("[ =]", rest)[0].lower()] = kind
        elif keyword[0] == "b":
            self.draft.notes.append(f"{place}: a boundary condition is not part of the model")
        elif keyword.startswith("op"):
            self.draft.notes.append(f"{place}: the file of options is not opened")
        elif not keyword.startswith(("a", "on")):
            raise InputError(f"'{keyword}' is not a keyword of XPPAUT. A comment starts with #")

    def _equation(self, place: str, line: str) -> None:
        if line == "#include":
            raise InputError("#include names another file, which is not opened. Put its lines here")
        if line.startswith("@"):
            if re.search(r"\bmeth\w* ?= ?d", line, re.IGNORECASE):
                self.draft.is_map = True
            return
        left, equals, right = line.partition("=")
        left = left.replace(" ", "")
        derivative = re.fullmatch(rf"({NAME})'|[dD]({NAME})/[dD][tT]", left)
        defined = re.fullmatch(rf"!?({NAME})(?:\((.*)\))?", left)
        if left == "0":
            raise unrepresentable("'0=...'", "an algebraic equation")
        if equals and derivative:
            state = self._declare(derivative[1] or derivative[2])
            self.draft.rates[state] = Definition(place, partial(self._formula, right, ()))
        elif not equals or not defined:
            raise InputError(f"'{line[:60]}' is not an equation or a declaration")
        elif defined[2] == "0":
            number = re.fullmatch(rf"[-+]?{NUMBER}", right.strip())
            self.initial[defined[1].lower()] = read_number(number[0]) if number else None
            if not number:
                self.draft.notes.append(f"{place}: the initial value of {defined[1]} is a formula, and is left out")
        elif (inside := (defined[2] or "").lower()) == "t" and not _INTEGRAL.search(right):
            # XPPAUT takes this for a Volterra equation. Without an integral, it defines a quantity at each time.
            self.draft.definitions[self._declare(defined[1])] = Definition(place, partial(self._formula, right, ()))
        elif inside == "t":
            raise unrepresentable(f"'{left}=...'", "an integral equation")
        elif inside == "t+1":
            self.draft.is_map = True
            self.draft.rates[self._declare(defined[1])] = Definition(place, partial(self._formula, right, ()))
        else:
            arguments = tuple(inside.split(",")) if inside else ()
            if not all(re.fullmatch(NAME, argument) for argument in arguments):
                raise InputError(f"the arguments in '{left[:60]}' must be names")
            read = partial(self._formula, right, arguments)
            self.draft.definitions[self._declare(defined[1])] = Definition(place, read, arguments)

    def _formula(self, text: str, arguments: tuple[str, ...]) -> Expr:
        def spelling(found: re.Match[str]) -> str:
            word = (found[1] or "").lower()
            if not word or word in arguments:
                return found[0].lower()
            if word in self.unusable:
                raise unrepresentable(f"'{found[0]}'", self.unusable[word])
            if word not in self.spellings and word not in FUNCTIONS:
                self.spellings[word] = found[0]
                self.draft.notes.append(f"'{found[0]}' is never declared, and is read as a parameter")
            return self.spellings.get(word, word)

        limits.check_length(text)
        if _INTEGRAL.search(text):
            raise unrepresentable("int{...}", "an integral, as in a distributed delay")
        if re.search(r"\bsum ?\(", text, re.IGNORECASE):
            raise unrepresentable("sum(...)", "a sum over an index")
        if switch := re.search(r"\bif(?= ?\()|[<>&|]|[=!]=", text, re.IGNORECASE):
            raise unrepresentable(f"'{switch[0]}'", "a switch or step")
        _check_powers(text)
        return parse(_WORD.sub(spelling, text.rstrip("; ")))


def read_xpp(text: str) -> Draft:
    return _Reader().read(text)
