"""The files that `verify --certificates` writes."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from .._algebra.notation import as_text
from .._certificates.outcome import Outcome
from .._certificates.problems import ANSWERS
from .._errors import InputError
from .._formats.output_file import write_whole
from .._language.claim import ClaimFile
from .verification import Verified, verification_json

_LONGEST_NAME = 120


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        causes = {FileExistsError: "this is not a folder", FileNotFoundError: "its parent folder does not exist"}
        raise InputError(f"{folder}: {causes.get(type(error), error.strerror)}") from None


def write_certificates(files: Verified, folder: Path) -> None:
    taken: set[str] = set()
    for file, outcomes in files:
        for outcome in outcomes:
            stem = _free_name(f"{Path(file.path).stem}-{outcome.claim.id}", taken)
            written = _certificate(file, outcome, stem) if outcome.verdict in ANSWERS else {}
            for name in (f"{stem}.json", *(f"{stem}.{sought}.smt2" for sought in ANSWERS["proved"])):
                # What an earlier run left must not vouch for a verdict that has changed.
                _remove(folder / name)
                if name in written:
                    write_whole(folder / name, written[name])


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _free_name(wanted: str, taken: set[str]) -> str:
    """A plain file name, which differs from those taken even where case is ignored."""
    plain = re.sub(r"[^A-Za-z0-9.-]", "_", wanted).lstrip(".-")[:_LONGEST_NAME]
    name = next(name for k in count(1) if (name := plain + f"~{k}" * (k > 1)).lower() not in taken)
    taken.add(name.lower())
    return name


def certificate_record(file: ClaimFile, outcome: Outcome) -> dict[str, Any]:
    """The JSON file of a verdict, which stands alone."""
    (record,) = verification_json([(file, [outcome])])["claims"]
    del record["seconds"]
    if outcome.derivation:
        record["derivation"] = [line for step in outcome.derivation for line in step.lines()]
    if outcome.witness:
        record["exact_witness"] = {name: as_text(value.exact) for name, value in outcome.witness.items()}
    return {"format": 1, **record, **json.loads(outcome.proof)}


def certificate_text(record: Mapping[str, Any]) -> str:
    """Indented for a reader, but for the proof, which is for the checker and would take a line for each number."""
    if "proof" not in record:
        return json.dumps(record, indent=1) + "\n"
    readable = json.dumps({key: part for key, part in record.items() if key != "proof"}, indent=1)
    return f'{readable[:-2]},\n "proof": {json.dumps(record["proof"], separators=(",", ":"))}\n}}\n'


def _certificate(file: ClaimFile, outcome: Outcome, stem: str) -> dict[str, str]:
    record = certificate_record(file, outcome)
    # JSON escapes line breaks, so that no text of the user's can leave its comment.
    about = {"id": outcome.claim.id, "verdict": outcome.verdict, **record["claim"]}
    heading = "".join(f"; {key}: {json.dumps(text)}\n" for key, text in about.items())
    texts = {f"{stem}.{sought}.smt2": heading + text for sought, text in outcome.problems.items()}
    if not texts:
        record["no_problems"] = outcome.no_problems or "the time ran out before they were written"
    return {**texts, f"{stem}.json": certificate_text({**record, "problems": list(texts)})}
