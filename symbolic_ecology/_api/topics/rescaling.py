"""Rescalings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Generic, TypeVar

import sympy as sp

from ..._algebra.expression import Expr
from ..._jobs.topics.rescaling import Rescaled
from ..._language.claim import ClaimFile
from ..._reports.topics.rescaling import rescaling_topic
from ..arguments import Condition, Quantity
from ..symbolic.conversion import Symbols
from .result import Result

_Model = TypeVar("_Model")


class Rescaling(Result, Generic[_Model]):
    """A model in other units. Get it from `Model.rescale` or `Model.check_rescaling`.

    It is true if and only if the scaled model is proved to be the original one.
    """

    def __init__(self, found: Rescaled, file: ClaimFile, symbols: Symbols, model: _Model, new: Symbols) -> None:
        super().__init__(rescaling_topic(found), found.change.subject, found.outcomes, file, symbols)
        self._found, self._model, self._new = found, model, new

    @property
    def model(self) -> _Model:
        """The scaled model."""
        return self._model

    def _of_new_names(self, table: Mapping[str, Expr], symbols: Symbols) -> Mapping[sp.Symbol, sp.Expr]:
        return MappingProxyType({self._new.symbol(name): symbols.write(value) for name, value in table.items()})

    @property
    def definitions(self) -> Mapping[sp.Symbol, sp.Expr]:
        """Each state and parameter of the scaled model, in those of the original."""
        change = self._found.change
        return self._of_new_names({n: change.original.expand(m) for n, m in change.definitions.items()}, self._symbols)

    @property
    def time_factor(self) -> sp.Expr:
        """The derivative of the new time by the original time."""
        return self._symbols.write(self._found.change.original.expand(self._found.change.speed))

    @property
    def corrections(self) -> Mapping[sp.Symbol, sp.Expr]:
        """For each scaled state whose rate is refuted, the rate that the substitution gives."""
        rates = {state: difference.rate for state, difference in self._found.differences.items()}
        return self._of_new_names(rates, Symbols({**self._symbols.by_name, **self._new.by_name}))

    def original(self, result: Quantity | Condition) -> sp.Basic:
        """A formula or a condition in the scaled model's names, turned back into the original ones.

        A rate, such as an eigenvalue, is still for each unit of the new time: multiply it by `time_factor`.

        Parameters
        ----------
        result : sympy expression, condition or str
            Such as the condition for an equilibrium of `model` to be stable.

        Examples
        --------
        >>> se.load("rosenzweig-macarthur").rescale().original("eta < 1")
        h/K < 1
        """
        return self._symbols.write(self._found.change.in_original_names(self._new.read(result)))

    def _show_in_original_names(self, results: Sequence[str]) -> None:
        read = [*map(self._new.read, results)]
        self._topic = rescaling_topic(self._found, {each: self._found.change.in_original_names(each) for each in read})

    def __bool__(self) -> bool:
        return self._found.verdict == "proved"
