"""The writer for each suffix, and saving results with it."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from .._errors import InputError, suggestion
from .._formats.claim_file.writer import check_spellings, claim_file_text
from .._formats.output_file import check_output, write_whole
from .._jobs.illustrations import examples_of
from .._language.claim import ClaimFile
from .._study.findings import Survey
from .._typesetting.bibliography import bibtex
from .._typesetting.document import Attach, Document, Figure
from .._typesetting.html_writer import html_document, html_fragment
from .._typesetting.latex_writer import latex_document, latex_fragment
from .._typesetting.markdown_writer import markdown_document
from .._typesetting.notebook_writer import notebook_document
from .analysis import analysis_json
from .derived_claims import derived_claims
from .paper.article import article
from .review import review
from .rows import taken_names
from .verification import Verified, verification_json

DOCUMENT_FORMATS: dict[str, Callable[[Document, Attach], str]] = {
    ".tex": latex_document,
    ".html": lambda document, _: html_document(document),
    ".md": markdown_document,
    ".ipynb": lambda document, _: notebook_document(document),
    ".bib": lambda document, _: bibtex(document),
}
FRAGMENT_FORMATS: dict[str, Callable[[Document, Attach], str]] = {
    ".tex": latex_fragment,
    ".html": lambda document, _: html_fragment(replace(document, title="")),
    ".md": lambda document, attach: markdown_document(replace(document, title=""), attach),
}
ANALYSIS_FORMATS: dict[str, Callable[[Survey], str]] = {
    ".toml": lambda survey: claim_file_text(derived_claims(survey)),
    ".json": lambda survey: json.dumps(analysis_json(survey), indent=1) + "\n",
}
VERIFICATION_FORMATS: dict[str, Callable[[Verified], str]] = {
    ".json": lambda files: json.dumps(verification_json(files), indent=1) + "\n",
}


def document_of(results: Survey | Verified, *, with_figures: bool = True) -> Document:
    if isinstance(results, Survey):
        return article(results, examples_of(results, with_figures=with_figures))
    return review(results)


def check_prefix(prefix: str) -> None:
    if not isinstance(prefix, str) or not re.fullmatch(r"[A-Za-z0-9:.-]*", prefix):
        raise InputError(f"a prefix for labels has only letters, digits and the signs : . -, unlike {prefix!r}")


def latex_fault(latex: object) -> str:
    """Why this cannot stand for a symbol, or nothing if it can."""
    if not isinstance(latex, str) or not latex.strip():
        return "it must be some text, such as \\alpha_1"
    bare = re.sub(r"\\.", "x", latex)
    depths = [0, *accumulate((character == "{") - (character == "}") for character in bare)]
    if min(depths) < 0 or depths[-1]:
        return "its braces do not match"
    if re.search(r"[$%&#\x00-\x1f]|[\\^_]\s*$", bare):
        return "it must be a whole formula on one line, without $ % & #"
    return ""


class Output:
    """A file to save results in. Making one checks it, before any time is spent on the results."""

    def __init__(
        self,
        path: Path,
        data_suffixes: Collection[str],
        inputs: Sequence[ClaimFile],
        names: Mapping[str, str],
        *,
        fragment: bool,
        prefix: str | None = None,
    ) -> None:
        """By default the labels of a fragment begin with the name of its file, and others have no prefix."""
        self.stem = re.sub(r"[^A-Za-z0-9_-]", "-", path.stem)  # LaTeX and Markdown trip over other characters.
        self.prefix = f"{self.stem.replace('_', '-')}:" * fragment if prefix is None else prefix
        check_prefix(self.prefix)
        systems, self.sources = [file.system for file in inputs], [path for file in inputs for path in file.sources]
        self.path, self.suffix, self.names = path, path.suffix.lower(), names
        self.writers = FRAGMENT_FORMATS if fragment else DOCUMENT_FORMATS
        check_output(path, [*DOCUMENT_FORMATS, *data_suffixes], self.sources)
        if fragment and self.suffix not in FRAGMENT_FORMATS:
            raise InputError(f"{path}: a fragment is one of {', '.join(FRAGMENT_FORMATS)}")
        for system in systems if self.suffix in (".toml", ".ipynb") else ():
            check_spellings(system)
        known = {name for system in systems for part in (taken_names(system), *system.charts.values()) for name in part}
        for name, latex in names.items():
            if name not in known:
                raise InputError(f"the model has no symbol '{name}' to set the LaTeX of.{suggestion(name, known)}")
            if fault := latex_fault(latex):
                raise InputError(f"'{latex}' cannot be the LaTeX of {name}: {fault}")

    def save(self, results: Survey | Verified, document: Callable[[], Document]) -> None:
        """`document` gives that of the results, which several outputs can then share."""
        figures: dict[Path, bytes] = {}

        def attach(figure: Figure, kind: str) -> str:
            beside = self.path.with_name(f"{self.stem}-figure-{len(figures) + 1}.{kind}")
            check_output(beside, [beside.suffix], self.sources)
            figures[beside] = figure.draw(kind)
            return beside.name

        if self.suffix in self.writers:
            text = self.writers[self.suffix](replace(document(), names=self.names, prefix=self.prefix), attach)
        elif isinstance(results, Survey):
            text = ANALYSIS_FORMATS[self.suffix](results)
        else:
            text = VERIFICATION_FORMATS[self.suffix](results)
        for path, content in figures.items():
            write_whole(path, content)
        write_whole(self.path, text)
