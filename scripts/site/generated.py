"""Pages that are written from the code and the notebooks at each build, so that they cannot go stale."""

import inspect
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import click

import symbolic_ecology as se
from symbolic_ecology import _api
from symbolic_ecology._cli.main import main
from symbolic_ecology._reports import bibliography
from symbolic_ecology._typesetting.bibliography import entry_text
from symbolic_ecology._typesetting.document import Source


def api_pages() -> dict[str, str]:
    """A page for the classes of each module, and one each for functions, errors and blocks."""
    public = [getattr(se, name) for name in se.__all__]
    errors = [value for value in public if inspect.isclass(value) and issubclass(value, BaseException)]
    by_module = defaultdict(list)
    for value in _with_results([value for value in public if inspect.isclass(value) and value not in errors]):
        by_module[value.__module__].append(value)
    titled = {_title(module, group): group for module, group in by_module.items()}
    groups = dict(sorted(titled.items(), key=lambda page: (page[0] != "Model", page[0])))
    groups["Functions"] = [value for value in public if not inspect.isclass(value)]
    groups["Errors"] = errors
    groups["Building blocks"] = [getattr(se.blocks, name) for name in se.blocks.__all__]
    return {f"reference/api/{title.replace(' ', '-')}.md": _api_page(title, group) for title, group in groups.items()}


def _title(module: str, classes: list[type]) -> str:
    public = [value.__name__ for value in classes if value.__name__ in se.__all__]
    return " and ".join(public) or module.rpartition(".")[2].replace("_", " ").capitalize()


def api_index() -> str:
    pages = map(Path, api_pages())
    return "".join(f"\n- [{page.stem.replace('-', ' ')}](api/{page.name})" for page in pages)


def _with_results(classes: list[type]) -> list[type]:
    """The classes, and every class that their methods and fields lead to, such as the `Fate` of an `Orbit`."""
    modules = [import_module(found.name) for found in walk_packages(_api.__path__, f"{_api.__name__}.")]
    known = {
        name: value
        for module in modules
        for name, value in inspect.getmembers(module, inspect.isclass)
        if value.__module__ == module.__name__
    }
    found = list(classes)
    for owner in found:
        named = dict.fromkeys(re.findall(r"\w+", " ".join(_result_types(owner))))
        found += [known[name] for name in named if name in known and not any(known[name] in c.__mro__ for c in found)]
    return found


def _result_types(owner: type) -> Iterator[str]:
    yield from (str(kind) for name, kind in inspect.get_annotations(owner).items() if name[0] != "_")
    for name, member in inspect.getmembers_static(owner):
        function = getattr(member, "fget", getattr(member, "func", member))
        if name[0] != "_" and inspect.isfunction(function):
            yield str(function.__annotations__.get("return"))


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
        records = (each.get_help_record(context) for each in command.params if isinstance(each, click.Option))
        if options := [record for record in records if record]:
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
    if "text/markdown" in shown:
        return shown["text/markdown"].replace("<details", '<details markdown="1"')
    return shown.get("text/latex") or f"```text\n{shown['text/plain']}\n```"
