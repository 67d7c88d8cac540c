"""Names that the model leaves free."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, count

from ..._language.characters import spelled_name
from ..._model.system import System

# For each thing that every report names, the letters that it may have, the usual one first.
_LETTERS = {
    "equilibrium": ("E", "P", "S", "Ecal"),
    "threshold": ("R", "Rcal"),
    "jacobian": ("J", "M", "Jcal"),
    "field": ("f", "F", "g", "Fcal"),
    "coefficient": ("a", "b", "c", "sigma", "kappa"),
    "polynomial": ("C", "U", "G", "Ccal"),
    "block": ("B", "G", "U", "Bcal"),
    "hamiltonian": ("H", "Hcal"),
    "costate": ("lambda", "psi", "nu"),
    "time": ("t", "tau"),
    "right": ("v", "u", "xi", "phi"),
    "left": ("w", "eta", "psi", "chi"),
    "frequency": ("omega", "nu", "Omega"),
    "lyapunov": ("sigma", "ell", "Lambda"),
    "parameter": ("mu", "nu", "theta", "zeta"),
}
# These are written only with a subscript, so E_1 may stand beside a parameter E.
_SUBSCRIPTED = ("equilibrium", "threshold", "coefficient", "polynomial", "block", "costate")


def _look(name: str) -> str:
    return spelled_name(name).replace("_", "")


class Names:
    def __init__(self, system: System) -> None:
        self._states = {*system.states}
        own = {*system.states, *system.parameters, *used_lets(system)}
        self._taken = {*map(_look, own)}
        # An abbreviation that the report does not use still means something else to its author.
        self._avoided = {*map(_look, system.lets)}
        self.letters: dict[str, str] = {}
        for role, usual in _LETTERS.items():
            options = chain(usual, (usual[0] * length for length in count(2)))
            self.letters[role] = next(letter for letter in options if self._serves(letter, role in _SUBSCRIPTED))

    def _serves(self, letter: str, subscripted: bool) -> bool:
        if letter in self.letters.values() or letter in self._states:
            return False
        return not any(re.fullmatch(letter + (r"\d+" if subscripted else r"\d*"), name) for name in self._taken)

    def is_free(self, name: str) -> bool:
        return _look(name) not in self._taken

    def take(self, name: str) -> str:
        self._taken.add(_look(name))
        return name

    def numbered(self, stem: str, first: int = 1) -> Iterator[str]:
        """Each is taken as it is given out."""
        names = (f"{stem}_{index}" for index in count(first))
        return (self.take(name) for name in names if self.is_free(name) and _look(name) not in self._avoided)

    def several(self, how_many: int, *usual: str) -> list[str]:
        """One letter, or one letter with subscripts."""
        unused = [letter for letter in usual if self._serves(letter, subscripted=False)]
        stem = next((letter for letter in unused if letter not in self._avoided), "")
        if stem and how_many == 1:
            return [self.take(stem)]
        names = self.numbered(stem or next(iter(unused), self.letters["block"]))
        return [next(names) for _ in range(how_many)]


def used_lets(system: System) -> list[str]:
    """The file's abbreviations that state the model, each after those that it uses."""
    found: dict[str, None] = {}

    def visit(names: frozenset[str]) -> None:
        for name in sorted(names & system.lets.keys() - found.keys()):
            visit(system.lets[name].names)
            found[name] = None

    for part in (*system.rates.values(), *(system.control.expressions if system.control else ())):
        visit(part.names)
    return list(found)
