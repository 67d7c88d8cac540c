"""The keys of a claim file that give its model a kind: [next], `order` and [diffusion]."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._errors import InputError
from ..._language.kinds import kind_of
from ..._model.kinds import Diffusing, Fractional, Kind, Map
from ..._model.system import System
from .entries import Entries


def table_of_sides(file: Entries) -> str:
    if "next" in file.document and "rates" in file.document:
        with file.at("next"):
            raise InputError("give either [rates] for differential equations or [next] for a map, not both")
    return "next" if "next" in file.document else "rates"


def place_of_kind(file: Entries) -> tuple[str, str]:
    """For an error about the kind."""
    if "order" in file.document:
        return "", "order"
    return ("diffusion" if "diffusion" in file.document else table_of_sides(file), "")


def read_kind(
    file: Entries, named: System, sides: Mapping[str, Expr], lets: Mapping[str, Expr]
) -> tuple[Kind, Mapping[str, Expr], dict[str, Expr]]:
    """The kind, the rates and the abbreviations. The file's own keys override those of the model that it names."""
    kind = named.kind
    with file.at("", "order"):
        order = kind.order if isinstance(kind, Fractional) else None
        order = file.expression(file.document["order"]) if "order" in file.document else order
    diffusion = file.expressions("diffusion", file.get("diffusion", dict))
    diffusion = {**(kind.coefficients if isinstance(kind, Diffusing) else {}), **diffusion}
    with file.at(*place_of_kind(file)):
        is_map = "next" in file.document or isinstance(kind, Map)
        return kind_of(sides, lets, is_map=is_map, order=order, diffusion=diffusion)


def kind_entries(system: System) -> dict[str, Any]:
    """What `read_kind` reads, with the right-hand sides."""
    kind = system.kind
    coefficients = kind.coefficients if isinstance(kind, Diffusing) else {}
    return {
        "order": as_text(kind.order) if isinstance(kind, Fractional) else "",
        kind.table: {state: as_text(side) for state, side in system.sides.items()},
        "diffusion": {state: as_text(coefficient) for state, coefficient in coefficients.items()},
    }
