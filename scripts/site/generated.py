"""Pages that are written from the code and the notebooks at each build, so that they cannot go stale."""

import dataclasses
import inspect
import json
import re
import sys
from pathlib import Path

import click

import symbolic_ecology as se
from symbolic_ecology._cli.main import main
from symbolic_ecology._reports import bibliography
from symbolic_ecology._typesetting.bibliography import entry_text
from symbolic_ecology._typesetting.document import Source


def api_pages() -> dict[str, str]:
    """A page for each public class, with the records that it returns, and one each for functions, errors and blocks."""
    public = [getattr(se, name) for name in se.__all__]
    errors = [value for value in public if inspect.isclass(value) and issubclass(value, BaseException)]
    classes = [value for value in public if inspect.isclass(value) and value not in errors]
    groups, shown = {}, set(public)
    for value in sorted(classes, key=lambda value: value is not se.Model):
        groups[value.__name__] = [value, *(record for record in _records(value) if record not in shown)]
        shown.update(groups[value.__name__])
    groups["Functions"] = [value for value in public if not inspect.isclass(value)]
    groups["Errors"] = errors
    groups["Building blocks"] = [getattr(se.blocks, name) for name in se.blocks.__all__]
    return {f"reference/api/{title.replace(' ', '-')}.md": _api_page(title, group) for title, group in groups.items()}


def api_index() -> str:
    pages = map(Path, api_pages())
    return "".join(f"\n- [{page.stem.replace('-', ' ')}](api/{page.name})" for page in pages)


def _records(owner: type) -> list[type]:
    """The classes of its module that a public class names in its annotations, such as the `Fate` of an `Orbit`."""
    source = inspect.getsource(owner)
    return [
        value
        for name, value in vars(sys.modules[owner.__module__]).items()
        if name[0] != "_" and dataclasses.is_dataclass(value) and value.__module__ == owner.__module__
        if re.search(rf"\b{name}\b", source)
    ]


def _api_page(title: str, members: list) -> str:
    return f"# {title}\n\n" + "".join(f"::: {value.__module__}.{value.__qualname__}\n\n" for value in members)


def command_reference() -> str:
    """Each command's `--help`, as a section with a table of its options."""
    parent = click.Context(main, info_name="symbolic-ecology")
    lines = []
    for name, command in sorted(main.commands.items()):
        context = click.Context(command, info_name=name, parent=parent)
        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
        lines += ["", f"## {name}", "", "```text", usage, "```", "", inspect.cleandoc(command.help).replace("\b", "")]
        if options := [record for option in command.params if (record := option.get_help_record(context))]:
            lines += ["", "| option | meaning |", "| --- | --- |"]
            lines += [f"| `{flags}` | {meaning.replace('|', '&#124;')} |" for flags, meaning in options]
    return "\n".join(lines)


def source_list() -> str:
    sources = sorted((value for value in vars(bibliography).values() if isinstance(value, Source)), key=lambda s: s.key)
    return "".join(f"\n- {entry_text(source)}" for source in sources)


def notebook_page(path: Path) -> str:
    """A notebook with its stored outputs. It is not run."""
    parts = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        parts.append(f"```python\n{source}\n```" if cell["cell_type"] == "code" else source)
        printed = "".join("".join(output.get("text", "")) for output in cell.get("outputs", []))
        parts += [f"```text\n{printed.rstrip()}\n```"] if printed else []
        parts += [_output(output["data"]) for output in cell.get("outputs", []) if "data" in output]
    return "\n\n".join(parts)


def _output(data: dict) -> str:
    shown = {kind: "".join(value) for kind, value in data.items()}
    if "image/png" in shown:
        return f'<img alt="The figure that this cell draws" src="data:image/png;base64,{shown["image/png"].strip()}">'
    if "text/html" in shown:
        return f'<div class="output">{shown["text/html"]}</div>'
    return shown.get("text/markdown") or shown.get("text/latex") or f"```text\n{shown['text/plain']}\n```"
