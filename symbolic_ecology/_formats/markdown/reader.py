"""A Markdown document as LaTeX with the same lines, and the code in it."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field
from urllib.parse import unquote

_FENCE = re.compile(r"(?ms)^[ \t>]*(`{3,}|~{3,})[ \t]*\{?\.?([\w-]*)[^\n]*\n(.*?)(?:^[ \t>]*\1[`~]*[ \t]*$|\Z)")
_PIECE = re.compile(
    r"(?P<hidden>\A---\n.*?\n(?:---|\.\.\.)$|<!--.*?-->)"
    r"|(?P<display>\$\$.+?\$\$|\\{1,2}\[.+?\\{1,2}\]|\\{1,2}\(.+?\\{1,2}\)|\\begin\{(?P<name>[a-zA-Z]+\*?)\}.*?\\end\{(?P=name)\})"
    r"|\$`(?P<quoted>[^`]+)`\$|(?P<code>``[^\n]+?``|`[^`\n]+`)|\\\$"
    r"|\$(?P<inline>(?:[^$\n]|\n(?!\s*\n))+?)(?:(?<=\S)|(?<=[^\s,;a-z] )|(?<=[^a-z][a-z] )|(?<=\\[a-z]{2} ))\$(?!\d)"
    r"|\$(?P<spaced> (?:[^$\n])+? )\$"
    r"|(?P<image><img\b[^>]*>|!\[[^\]\n]*\]\([^\n]*\))|(?P<macro>^\\(?:(?:re)?newcommand|def)\b[^\n]*)"
    r"|(?P<heading>^\#{1,6}) +(?=(?P<title>[^\n]*))|(?P<bullet>^[ \t]*(?:[-*+]|\d+[.)]) )|(?P<division>^:{3,}[^\n]*)"
    r"|\\@ref\((?P<reference>[^()]*)\)|@(?P<cited>eq-[\w-]+)|\{\#(?P<label>[\w:-]+)\}|\*\*?|</?[a-z][^<>\n]*>|^>|[%$\#&{}]",
    re.DOTALL | re.MULTILINE,
)
_LANGUAGES = {"py": "python", "python3": "python", "octave": "matlab", "jl": "julia", "wolfram": "mathematica"}
_DIVISIONS = {"thm": "theorem", "lem": "lemma", "prp": "proposition", "cor": "corollary", "exm": "example"}


@dataclass
class Markup:
    """Each text has the lines of the document, with what is not its own left blank."""

    latex: str = ""
    code: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add_code(self, language: str, line: int, text: str) -> None:
        language = _LANGUAGES.get(language.lower(), language.lower())
        before = self.code.get(language, "")
        self.code[language] = before + "\n" * max(line - 1 - before.count("\n"), bool(before)) + text


def _formula(text: str) -> str:
    """Without the backslashes that only keep Markdown's hands off."""
    text = re.sub(r"(?m)^[ \t]*>(?= |$)", "", text)
    text = re.sub(r"\(\\#([\w:-]+)\)", r"\\label{\1}", html.unescape(text) if re.search("&[a-z]+;", text) else text)
    return re.sub(r"(?<!\\)\\(?=[_*])|\\(?=\\[\[\]()]$)|^\\(?=\\[\[(])", "", text)


class _Converter:
    def __init__(self, markup: Markup) -> None:
        self.markup = markup
        self.divisions: list[str] = []

    def fence(self, found: re.Match[str]) -> str:
        lines = found[0].count("\n")
        if found[2].lower() in ("math", "latex", "tex"):
            body = re.sub(r"(?m)^:\w+:.*", "", found[3])
            return f"\n{body}" if re.search(r"\$|\\\[", body) else f"$$\n{body}$$"
        self.markup.add_code(found[2], found.string.count("\n", 0, found.start(3)) + 1, found[3])
        return "\n" * lines

    def piece(self, found: re.Match[str]) -> str:
        kind = next((key for key, text in found.groupdict().items() if text), "")
        match kind:
            case "display" | "macro":
                return _formula(found[0])
            case "inline" | "quoted" | "spaced":
                return f"${_formula(found[kind])}$"
            case "image":
                return self._image(found) + "\n" * found[0].count("\n")
            case "heading":
                title = re.sub(r"\{#.*|[^\w -]", "", found["title"])
                return f"\\{'sub' * (len(found[kind]) > 2)}section{{{title}}}\\heading "
            case "bullet":
                return "\\item "
            case "division":
                return self._division(found[0])
            case "reference" | "cited":
                return f"\\ref{{{found[kind]}}}"
            case "label":
                return f"\\label{{{found[kind]}}}"
        return f"\\{found[0]}" if found[0] in ("%", "$", "#", "&") else "\n" * found[0].count("\n")

    def _division(self, text: str) -> str:
        if not text.strip(": "):
            return f"\\end{{{self.divisions.pop()}}}" if self.divisions else ""
        word = re.search("[A-Za-z]+", text)
        self.divisions.append(_DIVISIONS.get(word[0], word[0]) if word else "div")
        return f"\\begin{{{self.divisions[-1]}}}"

    def _image(self, found: re.Match[str]) -> str:
        """A service that draws a formula has the formula in the image's address."""
        address = re.search(r"\?(?:math=|tex=|from=|latex=)?([^\"\n]*)", found[0].removesuffix(")"))
        text = unquote(html.unescape(address[1].replace("&space;", " ").replace("&plus;", "+"))) if address else ""
        if "=" not in text or not re.search(r"\\[a-z]|'", text):
            return ""
        line = found.string.count("\n", 0, found.start()) + 1
        self.markup.notes.append(f"line {line}: a formula is read from the address of an image")
        return "\\[" + re.sub(r"\\(dpi|bg|color)\{\w+\}|\\(inline|large|LARGE|huge|bg_\w+)\b|\n", " ", text) + "\\]"


def read_markdown(text: str) -> Markup:
    converter = _Converter(markup := Markup())
    latex = _PIECE.sub(converter.piece, _FENCE.sub(converter.fence, text))
    markup.latex = "\\begin{document}" + re.sub(r"\\heading .*", "", latex)
    return markup
