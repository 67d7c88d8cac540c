"""A notebook as Markdown, in which each line of a cell stands on the line that the file has it on."""

from __future__ import annotations

import json
from typing import Any

from ..._errors import InputError
from ..markdown.reader import Markup, read_markdown


def _lines(cell: dict[str, Any]) -> list[str]:
    source = cell.get("source", cell.get("input", []))
    return [source] if isinstance(source, str) else [line for line in source if isinstance(line, str)]


def _first_line(text: str, lines: list[str], start: int) -> int:
    """Where the cell's text starts in the file."""
    spellings = [json.dumps(lines[0], ensure_ascii=escaped) for escaped in (False, True)]
    return min((place for spelling in spellings if (place := text.find(spelling, start)) >= 0), default=start)


def read_notebook(text: str) -> Markup:
    try:
        notebook = json.loads(text)
        cells = [
            (cell["cell_type"], _lines(cell)) for cell in notebook.get("cells") or notebook["worksheets"][0]["cells"]
        ]
        metadata = notebook.get("metadata", {})
        language = metadata.get("kernelspec", {}).get("language") or metadata.get("language_info", {}).get("name")
    except json.JSONDecodeError as error:
        raise InputError(f"this is not a notebook, because line {error.lineno} is not valid JSON") from None
    except (AttributeError, KeyError, IndexError, TypeError):
        raise InputError("this is not a notebook: it has no list of cells") from None
    prose, programs = Markup(), Markup()
    place, line = 0, 1
    for kind, lines in (cell for cell in cells if cell[1]):
        found = _first_line(text, lines, place)
        place, line = found + 1, line + text.count("\n", place, found)
        if kind == "code":
            programs.add_code(str(language or "python"), line, "".join(lines))
        else:
            prose.add_code("markdown", line, "".join(lines) + "\n")
    markup = read_markdown(prose.code.get("markdown", ""))
    markup.code |= programs.code
    return markup
