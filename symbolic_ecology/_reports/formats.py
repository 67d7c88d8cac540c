"""The writer for each suffix."""

from __future__ import annotations

import json
from collections.abc import Callable

from .._study.findings import Survey
from .analysis import analysis_json
from .derived_claims import derived_claims
from .toml import claim_file_text
from .verification import Verified, verification_json

ANALYSIS_FORMATS: dict[str, Callable[[Survey], str]] = {
    ".toml": lambda survey: claim_file_text(derived_claims(survey)),
    ".json": lambda survey: json.dumps(analysis_json(survey), indent=1) + "\n",
}
VERIFICATION_FORMATS: dict[str, Callable[[Verified], str]] = {
    ".json": lambda files: json.dumps(verification_json(files), indent=1) + "\n",
}
