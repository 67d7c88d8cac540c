"""A flow together with the evaluator's meaning of each word."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from .._algebra.expression import Expr
from .._analysis.flow import Flow
from .._definitions.hints import Hints
from .._definitions.terms import Statement, Term
from .._model.system import System


@dataclass(frozen=True)
class Meaning:
    """The value of a word at one point, by code that shares no method with its definition as a formula."""

    translate: Callable[[Scope, Expr], Term | Statement] | None
    evaluate: Callable[[Any, Expr], Any]


class Scope(Flow):
    def __init__(
        self,
        system: System,
        words: Mapping[str, Meaning],
        symbolic: Iterable[str] = (),
        hints: Hints | None = None,
        *,
        any_kind: bool = False,
    ) -> None:
        super().__init__(system, symbolic, hints, any_kind=any_kind)
        self.words = words
