"""A .docx file as LaTeX, with one line for each paragraph. Its equations are in Office Math (ECMA-376, 22.1)."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from xml.etree.ElementTree import Element, ParseError, fromstring

from ..._errors import InputError
from ..._language import limits
from ..._language.characters import plain
from ..._language.functions import FUNCTIONS
from ..markdown.reader import Markup

_ACCENTS = {"\u0307": "dot", "\u0308": "ddot", "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}
_ACCENTS |= {"\u02d9": "dot", "\u20d7": "vec"}
_OPERATORS = {"\u2211": "sum", "\u220f": "prod"}


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _setting(element: Element, name: str, default: str) -> str:
    found = element.find(f"{{*}}{_tag(element)}Pr/{{*}}{name}")
    return default if found is None else next(iter(found.attrib.values()), "")


def _part(element: Element, name: str) -> str:
    found = element.find(f"{{*}}{name}")
    return "" if found is None else _mathematics(found)


def _parts(element: Element, name: str) -> list[str]:
    return [*map(_mathematics, element.findall(f"{{*}}{name}"))]


def _run(element: Element) -> str:
    text = "".join(part.text or "" for part in element.findall("{*}t")).replace("\n", " ")
    text = re.sub(r"#\s*$|#.*", "", text)
    if element.find("{*}rPr/{*}nor") is not None:
        return f"\\text{{{_prose(text)}}}"
    text = plain(text).replace("{", "\\{").replace("}", "\\}").replace("%", "\\%").replace("$", "")
    return f"\\{text} " if text in FUNCTIONS else text


def _delimited(element: Element) -> str:
    opening, closing = _setting(element, "begChr", "("), _setting(element, "endChr", ")")
    inside = _setting(element, "sepChr", ",").join(_parts(element, "e"))
    if opening == "{" and not closing:
        return f"\\begin{{cases}}{inside}\\end{{cases}}"
    return f"({inside})" if opening == "{" else f"{opening}{inside}{closing}"


def _matrix(element: Element) -> str:
    rows = "\\\\".join("&".join(_parts(row, "e")) for row in element.findall("{*}mr"))
    return f"\\begin{{matrix}}{rows}\\end{{matrix}}"


_LAYOUTS: dict[str, Callable[[Element], str]] = {
    "r": _run,
    "d": _delimited,
    "m": _matrix,
    "f": lambda e: f"\\frac{{{_part(e, 'num')}}}{{{_part(e, 'den')}}}",
    "sSub": lambda e: f"{_part(e, 'e')}_{{{_part(e, 'sub')}}}",
    "sSup": lambda e: f"{{{_part(e, 'e')}}}^{{{_part(e, 'sup')}}}",
    "sSubSup": lambda e: f"{_part(e, 'e')}_{{{_part(e, 'sub')}}}^{{{_part(e, 'sup')}}}",
    "rad": lambda e: f"\\sqrt{f'[{degree}]' if (degree := _part(e, 'deg')) else ''}{{{_part(e, 'e')}}}",
    "acc": lambda e: f"\\{_ACCENTS.get(_setting(e, 'chr', chr(0x302)), 'accent')}{{{_part(e, 'e')}}}",
    "bar": lambda e: f"\\bar{{{_part(e, 'e')}}}",
    "func": lambda e: f"{_part(e, 'fName')}({_part(e, 'e')})",
    "nary": lambda e: f"\\{_OPERATORS.get(_setting(e, 'chr', ''), 'int')} {_part(e, 'e')}",
    "eqArr": lambda e: "\\\\".join(_parts(e, "e")),
    # The label under or over a brace is not part of the formula.
    "limLow": lambda e: _part(e, "e") + f"_{{{_part(e, 'lim')}}}" * (e.find(".//{*}groupChr") is None),
    "limUpp": lambda e: _part(e, "e"),
    "sPre": lambda _: "\\prescript ",
    "del": lambda _: "",
}


def _mathematics(element: Element) -> str:
    return "".join(_LAYOUTS.get(_tag(part), _mathematics)(part) for part in element if not _tag(part).endswith("Pr"))


def _prose(text: str) -> str:
    return re.sub(r"[%$#&_{}]", r"\\\g<0>", re.sub(r"[\\\n]", " ", text))


def _content(element: Element) -> str:
    match _tag(element):
        case "oMathPara":
            return "\\[" + "\\\\".join(_parts(element, "oMath")) + "\\]"
        case "oMath":
            return f"${text}$ " if (text := _mathematics(element)).strip() else ""
        case "t":
            return _prose(element.text or "")
        case "del" | "drawing" | "pict":
            return ""
    return "".join(map(_content, element))


def _paragraph(element: Element) -> str:
    text = _content(element).strip()
    if re.match("(?i)heading|titre|berschrift", _setting(element, "pStyle", "")):
        return f"\\section{{{text}}}"
    # A formula that has a paragraph to itself, or shares it only with its number, is a display.
    alone = re.fullmatch(r"\$([^$]*)\$[\s.,]*(\([\w.]+\))?", text)
    text = f"\\[{alone[1]}\\]" if alone else text
    return text if text.startswith("\\[") or re.fullmatch(r"(\([\w.]+\))?", text) else f"\\par {text}"


def read_word(data: bytes) -> Markup:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("word/document.xml") as file:
            content = file.read(limits.FILE_BYTES + 1)
        if len(content) > limits.FILE_BYTES:
            raise InputError(f"unpacked, the text is over the limit of {limits.FILE_BYTES >> 20} MB")
        text = content.decode("utf-8-sig")
        if "<!DOCTYPE" in text:
            raise InputError("an XML DOCTYPE can define entities, and Word has no use for one")
        document = fromstring(text)
    except (zipfile.BadZipFile, KeyError, ParseError, UnicodeError, zlib.error, EOFError, RuntimeError):
        raise InputError("this is not a Word document. Save it as .docx, without a password") from None
    latex = "\n".join(map(_paragraph, document.findall(".//{*}p")))
    notes = ["a line is a paragraph of the document, counted from its start"]
    if re.search(r'ProgID="Equation', text):
        notes.append("equations made with MathType or Equation 3.0 are not read. Word can convert them to Office Math")
    return Markup(f"\\begin{{document}}{latex}", notes=notes)
