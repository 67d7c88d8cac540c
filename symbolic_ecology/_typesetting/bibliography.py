"""The works that a document cites: as text, as LaTeX and for BibTeX."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .document import Document, Source
from .latex_text import escaped
from .numbering import Numbering

# Long enough that no word of an entry may break.
_WHOLE_WORDS = 100


def entry_text(source: Source) -> str:
    *first, last = (" ".join(reversed(author.split(", "))) for author in source.authors)
    authors = f"{', '.join(first)} and {last}" if first else last
    if source.journal:
        pages = f", {source.pages.replace('-', '–')}" if source.pages else ""
        return f"{authors}, {source.title}, {source.journal} {source.volume} ({source.year}){pages}."
    edition = f"{source.edition} edition, " if source.edition else ""
    return f"{authors}, {source.title}, {edition}{source.publisher}, {source.year}."


def bibliography(sources: Sequence[Source]) -> Iterator[str]:
    if sources:
        yield rf"\begin{{thebibliography}}{{{len(sources)}}}\small\itemsep=0pt"
        yield from (rf"\bibitem{{{source.key}}} {escaped(entry_text(source), _WHOLE_WORDS)}" for source in sources)
        yield r"\end{thebibliography}"


def bibtex(document: Document) -> str:
    return "\n".join(map(_bibtex_entry, Numbering(document).sources))


def _bibtex_entry(source: Source) -> str:
    given = {"author": " and ".join(source.authors), **vars(source), "pages": source.pages.replace("-", "–")}
    fields = {name: escaped(str(value), _WHOLE_WORDS) for name, value in given.items() if value}
    # The inner braces keep the capitals of names.
    fields["title"] = f"{{{fields['title']}}}"
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if name not in ("key", "authors"))
    return f"@{'article' if source.journal else 'book'}{{{source.key},\n{lines}}}\n"
