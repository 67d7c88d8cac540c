"""Internal errors, which are faults of this package and not of its input."""

from __future__ import annotations

import logging
import traceback
from pathlib import Path

INTERNAL_ERROR = "internal error"
# Each one is logged here, whatever becomes of the work that it stopped, so that no command exits as if all were well.
FAULTS = logging.getLogger("symbolic_ecology")


def fault_text(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{INTERNAL_ERROR}: {error!r} at {Path(place.filename).name}:{place.lineno}"
