"""Documents as Jupyter notebooks: the text of the report, with the code that derives it again."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from .._formats.claim_file.writer import claim_file_text
from .._language.claim import ClaimFile
from .document import Block, Code, Document, Section
from .markdown_writer import Markdown


def loading_code(file: ClaimFile) -> Code:
    """Sets `model`. The notebook holds the claim file itself, so that it runs anywhere."""
    literal = claim_file_text(file).replace("\\", "\\\\").replace("'''", r"\'\'\'")
    values = {name: str(value) for name, value in file.system.values.items()}
    return Code(
        "from pathlib import Path\nfrom tempfile import TemporaryDirectory\n\nimport symbolic_ecology as se\n\n"
        f"text = '''\\\n{literal}'''\n"
        "with TemporaryDirectory() as folder:\n"
        '    (path := Path(folder, "model.toml")).write_text(text, encoding="utf-8")\n'
        f"    model = se.load(path){f'.with_values({values!r})' if values else ''}\n"
        "model"
    )


def _parts(writer: Markdown, blocks: Sequence[Block], level: int) -> Iterator[str | Code]:
    for block in blocks:
        if isinstance(block, Section):
            yield writer.heading("Appendix: " * block.is_appendix + block.title, level)
            yield from _parts(writer, block.blocks, level + 1)
        else:
            yield from [block] if isinstance(block, Code) else writer.blocks([block], level)


def _cell(part: str | Code, index: int) -> dict[str, Any]:
    source = part if isinstance(part, str) else part.source
    cell = {"id": f"cell-{index}", "metadata": {}, "source": source.splitlines(keepends=True)}
    if isinstance(part, str):
        return {"cell_type": "markdown", **cell}
    return {"cell_type": "code", "execution_count": None, "outputs": [], **cell}


def notebook_document(document: Document) -> str:
    writer = Markdown(document)
    parts = [writer.heading(document.title, 1), *_parts(writer, document.blocks, 2), *writer.references()]
    joined: list[str | Code] = []
    for is_text, run in groupby(parts, key=lambda part: isinstance(part, str)):
        neighbours = list(run)
        joined += ["\n\n".join(map(str, neighbours))] if is_text else neighbours
    cells = [_cell(part, index) for index, part in enumerate(joined)]
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    return json.dumps({"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}, indent=1) + "\n"
