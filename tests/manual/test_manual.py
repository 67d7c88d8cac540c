"""The examples in the README and the manual run, and print what the page shows."""

import doctest
import re
import shlex
from pathlib import Path

import click
import pytest

from symbolic_ecology._cli.main import main
from symbolic_ecology._language.vocabulary import SIGNATURES

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
FENCE = re.compile(r'^```(\w*)(?: title="(.*?)")?.*\n((?:.*\n)*?)```$', re.MULTILINE)


def pages_with(text):
    return [name for name, page in PAGES.items() if text in page]


@pytest.mark.parametrize("name", pages_with("\n>>> "))
def test_the_python_examples_run(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert doctest.testfile(name, module_relative=False, encoding="utf-8").failed == 0


def test_no_python_example_escapes_the_test():
    for name, page in PAGES.items():
        for language, _, code in FENCE.findall(page):
            assert language not in ("python", "pycon") or code.startswith(">>> "), name


def matches(shown, printed):
    """`...` stands for any text, and the amount of space does not matter."""
    pieces = (re.escape(" ".join(piece.split())) for piece in shown.split("..."))
    return re.fullmatch(".*".join(pieces), " ".join(printed.split()))


def save(title, text):
    name, _, continued = title.partition(", ")
    with Path(name).open("a" if continued else "w", encoding="utf-8") as file:
        file.write(f"\n{text}" if continued else text)


@pytest.mark.parametrize("name", pages_with("```console"))
def test_a_terminal_session_prints_what_the_page_shows(name, run):
    """A block with a title is a file that the reader saves. The README quotes the referee's tutorial."""
    page = PAGES[name]
    if name == "README.md":
        save(*next(block[1:] for block in FENCE.findall(PAGES["docs/tutorials/referee.md"]) if block[1]))
    for language, title, text in FENCE.findall(page):
        if title:
            save(title, text)
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text * (language == "console"), re.MULTILINE):
            result = run(*shlex.split(command)[1:])
            assert result.exit_code == ("refuted" in shown), result.output
            assert matches(shown, result.output), result.output


@pytest.mark.parametrize("name", pages_with("\nsymbolic-ecology "))
def test_each_command_shown_has_the_options_that_it_is_given(name):
    for line in re.findall(r"^symbolic-ecology (.*)", PAGES[name].replace("\\\n", ""), re.MULTILINE):
        verb, *arguments = shlex.split(line, comments=True)
        command = main.commands[verb]
        _, extra, _ = command.make_parser(click.Context(command)).parse_args(arguments)
        assert extra == []


def test_the_manual_describes_every_function_and_predicate_of_the_claim_language():
    code = " ".join(re.findall(r"`(.*?)`", PAGES["docs/claim-files.md"] + PAGES["docs/kinds.md"]))
    assert set(SIGNATURES) - set(re.findall(r"\w+", code)) == set()


def test_ci_runs_the_readmes_test_command():
    (command,) = (line for line in PAGES["README.md"].splitlines() if "pytest" in line)
    assert command in (ROOT / ".ci/run").read_text().splitlines()
