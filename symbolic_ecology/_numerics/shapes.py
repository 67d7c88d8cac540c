"""Curves and regions in floating point, for tables and figures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from .._algebra.expression import Expr

Window: TypeAlias = tuple[float, float]
Path: TypeAlias = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Branch:
    """A piece of a branch of equilibria on which stability does not change."""

    equilibrium: str
    stable: bool
    parameter: tuple[float, ...]
    states: Mapping[str, tuple[float, ...]]


@dataclass(frozen=True)
class Curve:
    """On `paths`, which solve `equation`, the equilibrium has a change of this kind."""

    kind: str
    equilibrium: str
    equation: Expr
    paths: tuple[Path, ...]


@dataclass(frozen=True)
class Region:
    """All parameter values with the same equilibria, each given with whether it is stable."""

    equilibria: tuple[tuple[str, bool], ...]
    sample: tuple[Expr, Expr]
    polygons: tuple[Path, ...]
