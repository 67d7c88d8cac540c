"""Files that hold a model and no claims: which form each has, and its reader."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import InputError
from .._language.claim import ClaimFile
from .draft import Draft, NoModelError, PlacedError, assemble
from .latex.reader import Manuscript
from .markdown.reader import Markup, read_markdown
from .notebook.reader import read_notebook
from .sbml.reader import read_sbml
from .text_file import read_bytes, read_text
from .typed.reader import read_typed
from .xpp.reader import read_xpp

_FORMS = {
    "claims": ".toml", "latex": ".tex .ltx .latex .rnw", "markdown": ".md .markdown .rmd .qmd .jmd",
    "notebook": ".ipynb", "word": ".docx", "xpp": ".ode", "sbml": ".xml .sbml", "r": ".r", "matlab": ".m",
    "julia": ".jl", "python": ".py",
    "mathematica": ".wl .wls", "maple": ".mpl", "modelica": ".mo", "antimony": ".ant",
}  # fmt: skip
SUFFIXES = {suffix: form for form, suffixes in _FORMS.items() for suffix in suffixes.split()}
DOCUMENTS = ("latex", "markdown", "notebook", "word")
_READERS: dict[str, Callable[[str], Draft]] = {"typed": read_typed, "xpp": read_xpp, "sbml": read_sbml}
# The first that the text shows decides.
_SIGNS = {
    "sbml": r"<sbml\b",
    "claims": r"(?m)^[ \t]*(\[rates\]|\[next\]|\[\[claim\]\]|rates ?[=.])",
    "notebook": r'\A\s*\{[\s\S]*"cell_type"',
    "markdown": r"(?m)^```",
    "latex": r"\\(begin|[dt]?frac|dot)\b|\$\$",
    "mathematica": r"(?m)('\[\w+\]|\bD\[\w+\[t\], *t\]|Derivative\[1\]\S*) *(==|\\\[Equal)",
    "python": r"(?m)^[ \t]*def \w+\(.*|= *lambda \w+ *,",
    "r": r"(?m)^[^#\n]*((<-|=) *function *\(|\bderiv\(.*\) *<-)|^ *d\w+ *<- ",
    "julia": r"(?m)^ *function \w+!|^ *function \w+\(.*\bt\)|\bD\(\w+\) *~|@ode_def|^ *\w+!?\(\w+, *\w+, *t\) *=",
    "matlab": r"(?m)^ *function [^\n(]*=|= *@\(|\bdiff\([^=\n]*\) *==",
    "modelica": r"\bder\( *\w+ *\) *=",
    "maple": r"(\b[dD]iff\( *\w+\(\w+\) *, *\w+ *\)|\bD\(\w+\)\(t\)) *=",
    "xpp": r"(?im)^(done[ \t]*$|(par|param|init) \w+=|@ )",
    "antimony": r"(?m)^[ \t]*(\w+ *:)?[\w $+.]*[-=]>[\w $+.]*;|\A\s*model +\*?\w+(\(.*\))?\s*$[\s\S]*^\s*end\b",
}


def _form_by_content(text: str) -> str:
    return next((form for form, sign in _SIGNS.items() if re.search(sign, text)), "typed")


def form_of(path: Path, text: str) -> str:
    """By the suffix, or by the content where the suffix does not say."""
    form = SUFFIXES.get(path.suffix.lower())
    # MATLAB and Mathematica share a suffix.
    return (
        "mathematica" if form == "matlab" and re.search(_SIGNS["mathematica"], text) else form or _form_by_content(text)
    )


def text_of_file(path: Path, note: Callable[[str], object]) -> str:
    """Nothing, for a file that is not text."""
    return "" if SUFFIXES.get(path.suffix.lower()) == "word" else read_text(path, note)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of an error."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{path}:"):
            raise
        raise InputError(f"{path}{',' if isinstance(error, PlacedError) else ':'} {error}") from None
    except RecursionError:
        raise InputError(f"{path}: this is nested too deeply") from None


def read_document(path: Path, text: str) -> tuple[Manuscript, Markup]:
    """A file whose form is one of DOCUMENTS."""
    form = form_of(path, text)
    if form == "word":
        from .word.reader import read_word

        markup = read_word(read_bytes(path))
    else:
        markup = Markup(text) if form == "latex" else read_markdown(text) if form == "markdown" else read_notebook(text)
    manuscript = Manuscript(markup.latex, path.parent if form == "latex" else None)
    manuscript.source.notes += markup.notes
    return manuscript, markup


def _read_form(form: str, text: str, number: int | None) -> Draft:
    from .code.reader import LANGUAGES, read_code

    if form in LANGUAGES:
        try:
            return read_code(text, form, number)
        except NoModelError:
            with suppress(InputError):
                return read_typed(text)
            raise
    if number not in (None, 1):
        raise InputError(f"there is no system {number}: only a document or a program can hold several")
    return _READERS.get(form, read_typed)(text)


def _read_document(path: Path, text: str, number: int | None) -> Draft:
    """The model in the formulas, or else in the code, or else in equations that are typed as plain text."""
    manuscript, markup = read_document(path, text)
    if not manuscript.systems and form_of(path, text) != "latex":
        for language, code in sorted(markup.code.items(), key=lambda block: block[0] not in _FORMS):
            with suppress(NoModelError):
                return _read_form(language if language in _FORMS else _form_by_content(code), code, number)
        if form_of(path, text) != "notebook":
            with suppress(NoModelError):
                return read_typed(text or re.sub(r"\\(begin\{document\}|par |section)", "", markup.latex))
    return manuscript.read(number)


def model_of(path: Path, draft: Draft, note: Callable[[str], object]) -> ClaimFile:
    system = assemble(draft)
    for remark in dict.fromkeys(draft.notes):
        note(f"{path}: {remark}")
    included = tuple(str(path.parent / name) for name in draft.other_files)
    return ClaimFile(system, (), str(path), included=included, notation=draft.notation)


def read_model(path: Path, text: str, number: int | None, note: Callable[[str], object]) -> ClaimFile:
    """A file with no claims."""
    form = form_of(path, text)
    with naming(path):
        draft = _read_document(path, text, number) if form in DOCUMENTS else _read_form(form, text, number)
        return model_of(path, draft, note)
