"""What MkDocs adds to docs/: the navigation, the generated pages, and mathematics as MathML."""

import html
import re
import sys
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

sys.path.insert(0, str(Path(__file__).parent))
from generated import api_index, api_pages, command_reference, notebook_page, source_list

ROOT = Path(__file__).parents[2]
# Pages that stay beside what they describe. Links reach them from docs/ through "../".
OUTSIDE = ("notebooks", "derivations")
COMPLETED = {"reference/api.md": api_index, "reference/commands.md": command_reference, "sources.md": source_list}
LINK = re.compile(r"\[([^\]]+)\]\(([^)#]+)\)")
# A page that index.md does not list yet goes here, so that no page is out of reach.
DEFAULT_SECTION = "How-to guides"


def on_files(files, config):
    pages = api_pages()
    for folder in OUTSIDE:
        pages[f"{folder}/README.md"] = (ROOT / folder / "README.md").read_text(encoding="utf-8")
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        pages[f"notebooks/{path.stem}.md"] = notebook_page(path)
    pages |= {f"derivations/{path.name}": path.read_bytes() for path in (ROOT / "derivations").glob("*.toml")}
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    config.nav = navigation([page.src_uri for page in files.documentation_pages()])
    return files


def navigation(pages):
    """The sections of index.md, each with the pages that begin the rows of its table."""
    sections = {}
    for part in (ROOT / "docs/index.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        title, *lines = part.splitlines()
        if rows := [row.groups() for line in lines if (row := re.match(rf"\| {LINK.pattern}", line))]:
            sections[title] = {site_address(target, "index.md"): name for name, target in rows}
    unlisted = [page for page in pages if page != "index.md" and not any(page in s for s in sections.values())]
    folders = {"reference/api.md": "reference/api/", "notebooks/README.md": "notebooks/"}

    def entry(page, name):
        inner = [other for other in unlisted if page in folders and other.startswith(folders[page])]
        return {name: [{"Overview": page}, *inner] if inner else page}

    entries = {title: [entry(*row) for row in rows.items()] for title, rows in sections.items()}
    entries[DEFAULT_SECTION] += [page for page in unlisted if not page.startswith(tuple(folders.values()))]
    return [{"Home": "index.md"}, *({title: rows} for title, rows in entries.items())]


def site_address(target, page):
    """Where a link that works in the repository leads on the site."""
    if page.startswith(OUTSIDE):
        target = target.replace("../docs/", "../")
    else:
        target = re.sub(rf"\.\./(?=({'|'.join(OUTSIDE)})/)", "", target)
    return target.replace(".ipynb", ".md")


def on_page_markdown(markdown, page, config, files):
    source = page.file.src_uri
    if source in COMPLETED:
        markdown += "\n" + COMPLETED[source]()
    return re.sub(r"(?<=\]\()(?!https?:)[^)\s]+(?=\))", lambda link: site_address(link[0], source), markdown)


def on_page_content(content, page, config, files):
    """Browsers draw MathML themselves, so the pages need no script for it."""

    def mathml(found):
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return re.sub(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', mathml, content, flags=re.DOTALL)
