"""The proof of a verdict, as an object."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, Self

from .._algebra.notation import as_text
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._algebra.shaping import short_form
from .._checker.files import read_record, read_stored
from .._errors import InputError
from .._formats.output_file import check_output, write_whole
from .._jobs.checks import check_all, read_certificate
from .._processes.executors import Processes
from .._processes.limits import CLAIM_SECONDS
from .._proofs.formula import And, Atom, Exists, Or
from .._proofs.proof import Proof
from .._proofs.record import Record
from .._prover.phrasing import phrase
from .._reports.certificates import certificate_text
from .._reports.checks import reason_text
from .._typesetting.document import Document, Paragraph, Steps, prose
from .._typesetting.markdown_writer import markdown_document


@dataclass(frozen=True)
class ProofStep:
    """One use of a rule or a theorem, `depth` cases deep. `data` is what the checker needs for it, as text."""

    depth: int
    rule: str
    data: Mapping[str, str]


@dataclass(frozen=True)
class CheckResult:
    """`status` is checked, trusted or failed, and `reason` names the oracles or the failing step."""

    status: str
    reason: str

    def __bool__(self) -> bool:
        return self.status == "checked"


class Certificate:
    """A verdict with its model, its claim and its proof. Get one from `Verdict.proof`, or read one from a file.

    Parameters
    ----------
    path : str or path
        A JSON file that `save` or `verify --certificates` wrote.

    Examples
    --------
    >>> proof = se.Model({"x": "r*x*(1 - x/K)"}).verify("stable()", at="x > 0").proof
    >>> proof.verdict, proof.check().status
    ('proved', 'checked')
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        try:
            self._record = read_record(read_certificate(Path(path)))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    @classmethod
    def _of(cls, record: dict[str, Any]) -> Self:
        certificate = cls.__new__(cls)
        certificate._record = record
        return certificate

    @property
    def verdict(self) -> str:
        """The verdict that it claims to establish: proved, refuted or vacuous."""
        return str(self._record["verdict"])

    def walk(self) -> Iterator[ProofStep]:
        """Each step, before the steps that belong under it. The rules are listed in the manual's page on trust.

        Examples
        --------
        >>> proof = se.Model({"x": "r*x*(1 - x/K)"}).verify("x == K", at="x > 0").proof
        >>> [step.rule for step in proof.walk() if step.depth == 0]
        ['refutation', 'smoothness', 'witness']
        """
        certificate = read_stored(self._record).certificate
        for part in fields(certificate):
            if value := getattr(certificate, part.name):
                yield ProofStep(0, part.name, {})
                yield from _steps(value, 1)

    def check(self, timeout: float = CLAIM_SECONDS) -> CheckResult:
        """Have the checker replay it, from the model and the claim.

        Parameters
        ----------
        timeout : float
            The time allowed, in seconds.
        """
        (status,) = check_all([certificate_text(self._record)], timeout, Processes(1))
        return CheckResult(status.status, reason_text(status))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the file that `symbolic-ecology check` replays.

        Parameters
        ----------
        path : str or path
            The name of a file that ends in .json.
        """
        check_output(Path(path), [".json"])
        write_whole(Path(path), certificate_text(self._record))

    def _lines(self) -> list[str]:
        witness = ", ".join(f"`{name} == {value}`" for name, value in self._record.get("witness", {}).items())
        return [*([f"The statement fails at {witness}."] if witness else []), *self._record.get("steps", [])]

    def __repr__(self) -> str:
        return "\n".join([f"Certificate: {self.verdict}.", *self._lines()]).replace("`", "")

    def _repr_markdown_(self) -> str:
        steps = [((len(line) - len(line.lstrip())) // 2, prose(line.strip())) for line in self._lines()]
        return markdown_document(Document("", [Paragraph([f"Certificate: {self.verdict}."]), Steps(steps)]))


def _steps(value: object, depth: int) -> Iterator[ProofStep]:
    if isinstance(value, Proof):
        yield from _steps(value.steps, depth)
        for number, case in enumerate(value.cases, 1):
            yield ProofStep(depth + 1, "case", {"number": str(number)})
            yield from _steps(case, depth + 2)
    elif isinstance(value, tuple):
        for part in value:
            yield from _steps(part, depth)
    elif isinstance(value, Record):
        parts = {part.name: getattr(value, part.name) for part in fields(value)}  # type: ignore[arg-type]
        data = {name: _text(part) for name, part in parts.items() if part is not None and not _has_records(part)}
        yield ProofStep(depth, type(value).__name__, data)
        yield from _steps(tuple(parts.values()), depth + 1)


def _has_records(value: object) -> bool:
    return isinstance(value, Record) or (isinstance(value, tuple) and any(map(_has_records, value)))


def _text(value: object) -> str:
    if isinstance(value, Polynomial | RationalFunction):
        return as_text(short_form(value))
    if isinstance(value, Atom | And | Or | Exists):
        return as_text(phrase(value))
    return f"({', '.join(map(_text, value))})" if isinstance(value, tuple) else str(value)
