"""Drafting a whole manuscript, which may be about several systems."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from .._errors import InputError
from .._formats.claim_file.reader import claims_in
from .._formats.latex.reader import Manuscript
from .._formats.latex.systems import Candidate
from .._formats.latex.tokens import Place
from .._formats.model_file import DOCUMENTS, form_of, model_of, naming, read_document, text_of_file
from .._language.claim import ClaimFile, Unchecked
from .drafter import Drafter
from .knowledge import Knowledge
from .probe import random_points
from .text.families import written_out
from .text.sentences import REFERENCE, Sentence, sentences_of
from .theorems.symbols import states_a_result
from .writer import claim_file_of


@dataclass(frozen=True)
class DraftedFile:
    # The text of the claim file.
    text: str
    number: int
    claims: int
    unchecked: tuple[Unchecked, ...]
    notes: tuple[str, ...]


def _is_same(first: ClaimFile, second: ClaimFile) -> bool:
    """Whether one system only writes the other in another way."""
    one, other = first.system, second.system
    if one.states != other.states or set(one.parameters) != set(other.parameters):
        return False
    points = random_points(one, (), {})
    return all(points.are_close(one.rates[state], other.expand(other.rates[state])).all() for state in one.states)


class _Reading:
    def __init__(self, path: Path, manuscript: Manuscript) -> None:
        self.manuscript, self.sentences = manuscript, [*map(written_out, sentences_of(manuscript))]
        self.models: dict[Candidate, ClaimFile] = {}
        self.notes: dict[Candidate, list[str]] = {}
        self.faults: dict[Candidate, str] = {}
        # The system that each one is, or repeats.
        self.originals: dict[Candidate, Candidate] = {}
        for number, system in enumerate(manuscript.systems, 1):
            if system in manuscript.models or manuscript.is_closed(system):
                self.add(path, number, system)

    def add(self, path: Path, number: int, system: Candidate) -> None:
        self.originals[system] = system
        try:
            model = model_of(path, self.manuscript.read(number), self.notes.setdefault(system, []).append)
        except InputError as error:
            self.faults[system] = str(error)
            return
        self.originals[system] = next((other for other, found in self.models.items() if _is_same(found, model)), system)
        if self.originals[system] is system:
            self.models[system] = model

    def owners(self) -> Iterator[tuple[Sentence, Candidate | None]]:
        """A sentence is about the system last shown or referred to. A special case lasts for its section."""
        starts = {part.formula: system for system in self.originals for part in system.parts}
        labels = {label: original for system, original in self.originals.items() for label in system.labels}
        main: Candidate | None = None
        current, seen, section = main, set[Candidate | None](), 0
        for sentence in self.sentences:
            if sentence.section != section and current and main and len(current.states) < min(2, len(main.states)):
                current = main
            section = sentence.section
            cited = {labels[label] for label in REFERENCE.findall(sentence.text) if label in labels} & seen
            shown = [self.originals[starts[item.formula]] for item in sentence.items if item.formula in starts]
            current = shown[-1] if shown else cited.pop() if len(cited) == 1 and current not in cited else current
            main = current if current in self.manuscript.models else main
            seen.add(current)
            yield sentence, current

    def drafter(self, system: Candidate) -> Drafter:
        owners = list(self.owners())
        own = [sentence for sentence, owner in owners if owner is system]
        before = self.sentences[: self.sentences.index(own[0])] if own else []
        formulas = {
            part.formula for other, original in self.originals.items() if original is system for part in other.parts
        }
        known = Knowledge(self.models[system], self.manuscript.source, [*before, *own], has_rivals=len(self.models) > 2)
        drafter = Drafter(known, formulas)
        drafter.run(before, own)
        return drafter

    def about_others(self, systems: list[Candidate]) -> Iterator[tuple[Place, str]]:
        """The statements about systems that are not drafted."""
        shown = {part.formula for system in self.models for part in system.parts}
        for sentence, owner in self.owners():
            displays = {item.formula for item in sentence.items if not item.formula.inline} - shown
            is_statement = sentence.kind == "theorem" or displays
            if owner and owner not in systems and (is_statement or (sentence.items and states_a_result(sentence))):
                number = self.manuscript.systems.index(owner) + 1
                remedy = (
                    f"which was not read ({self.faults[owner]})"
                    if owner in self.faults
                    else f"for which use --system {number}"
                )
                yield sentence.place, f"this is about system {number}, {remedy}"


def draft_manuscript(
    path: Path, shown: str, number: int | None, note: Callable[[str], object], *, every: bool = False
) -> list[DraftedFile]:
    """A claim file for the system `number`, or for that with most claims, or for `every` system that has some.

    `shown` is the manuscript's path as the claim files are to give it.
    """
    text = text_of_file(path, note)
    if form_of(path, text) not in DOCUMENTS:
        raise InputError(f"{path}: this is not a manuscript. Give LaTeX, Markdown, a notebook or a Word document")
    with naming(path):
        manuscript = read_document(path, text)[0]
        reading = _Reading(path, manuscript)
        if number is not None or not reading.models:
            model_of(path, manuscript.read(number), len)
            number = number or 1 + manuscript.systems.index(manuscript.plain_model()[0] or manuscript.systems[0])
            if manuscript.systems[number - 1] not in reading.originals:
                reading.add(path, number, manuscript.systems[number - 1])
        systems = [reading.originals[manuscript.systems[number - 1]]] if number else list(reading.models)
        drafters = {system: reading.drafter(system) for system in systems}
    ranked = sorted(systems, key=lambda system: -len(drafters[system].known.claims))
    chosen = [system for system in systems if system is ranked[0] or (every and drafters[system].known.claims)]

    def unchecked(place: Place, reason: str) -> Unchecked:
        return Unchecked(str(PurePosixPath(shown).parent / place.file) if place.file else shown, place.line, reason)

    files = []
    for system in chosen:
        drafter, number = drafters[system], manuscript.systems.index(system) + 1
        others = reading.about_others(chosen) if system is chosen[0] else ()
        listed = tuple(unchecked(*found) for found in sorted(dict.fromkeys([*drafter.unchecked, *others])))
        text = claim_file_of(drafter, shown, number if len(manuscript.systems) > 1 else None, map(str, listed))
        files.append(DraftedFile(text, number, len(drafter.known.claims), listed, tuple(reading.notes[system])))
    return files


def claims_of_manuscript(path: Path, number: int | None, note: Callable[[str], object]) -> list[ClaimFile]:
    """What `draft` would write, read back, for every system about which the text makes claims."""
    files = []
    for drafted in draft_manuscript(path, path.name, number, note, every=True):
        file = claims_in(drafted.text, path, None, note)
        claims = tuple(replace(claim, file=str(path.parent / claim.file)) for claim in file.claims)
        unchecked = tuple(replace(entry, file=str(path.parent / entry.file)) for entry in drafted.unchecked)
        files.append(replace(file, claims=claims, unchecked=unchecked))
    return files
