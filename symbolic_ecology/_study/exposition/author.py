"""Building the exposition of a study, a part at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import is_dataclass, replace
from functools import partial

from ..._algebra import expression as tree
from ..._algebra.clock import time_left, time_limit
from ..._algebra.expression import Expr
from ..._analysis.control.pontryagin import Hamiltonian
from ..._analysis.equilibria.family import Family
from ..._analysis.flow import Flow
from ..._analysis.stability.linearisation import Linearisation
from ..._analysis.truth import Truth
from ..._errors import UndecidedError
from ..._language.quoted import read_quoted
from .accounts import Account, Exposition, Position, Stationarity
from .bifurcations import hopf_points, transcritical
from .control import stationarity
from .glossary import Glossary, is_algebra
from .positions import position_of, sites_of
from .site import Site, attempt
from .stability import Part, general_jacobian, parts_of
from .thresholds import Restating

# The most time for one part of the account of one equilibrium.
_PART_SECONDS = 12.0
# The most time for shortening one formula.
_FORMULA_SECONDS = 3.0
# A longer formula is never printed, so it is not worth shortening.
_MOST_OPERATORS = 400
# The lengths of a condition that is too long to take in, and short enough to be printed once it has names.
_WORTH_NAMING = range(20, 200)
# With more states, the Jacobian at a general state is not printed.
_LARGEST_JACOBIAN = 6


def formulas_in(findings: object) -> Iterator[Expr]:
    """Every formula in some findings, with those that stand between backticks in the steps of a proof."""
    if isinstance(findings, Expr):
        yield findings
    elif isinstance(findings, str):
        yield from filter(None, map(read_quoted, findings.split("`")[1::2]))
    elif is_dataclass(findings):
        yield from formulas_in([*vars(findings).values()])
    elif isinstance(findings, Mapping | list | tuple):
        for part in findings.values() if isinstance(findings, Mapping) else findings:
            yield from formulas_in(part)


class Author:
    def __init__(self, flow: Flow, families: Sequence[Family], linearised: Callable[[Family], Linearisation]) -> None:
        self.flow, self._linearised = flow, linearised
        self.glossary = attempt(partial(Glossary, flow), _PART_SECONDS) or Glossary(flow, naming=False)
        self.sites = sites_of(self.glossary, families)
        self._accounts = {site: Account(Position(site.symbol, ())) for site in self.sites}
        self._parts: dict[Site, list[Part]] = {}
        self._short_forms: dict[Expr, Expr] = {}
        self._jacobian: list[list[Expr]] | None = None
        self._stationarity: Stationarity | None = None

    @property
    def exposition(self) -> Exposition:
        glossary = self.glossary
        found = [(site, part.threshold) for site, parts in self._parts.items() for part in parts if part.threshold]
        return Exposition(
            dict(glossary.definitions),
            glossary.model_names,
            {threshold.name: (site.symbol, threshold.states) for site, threshold in found},
            glossary.names.letters,
            self._jacobian,
            {site.family.name: account for site, account in self._accounts.items()},
            self._stationarity,
            dict(self._short_forms),
        )

    def locate(self) -> None:
        for index, site in enumerate(self.sites):
            if position := attempt(partial(position_of, site), _share(len(self.sites) - index)):
                self._accounts[site] = Account(position)

    def linearise(self) -> None:
        if len(self.flow.states) <= _LARGEST_JACOBIAN:
            self._jacobian = attempt(partial(general_jacobian, self.glossary), _share(2))
        sites = [s for s, a in self._accounts.items() if s.family.position is None and not a.position.is_special]
        for index, site in enumerate(sites):
            try:
                with time_limit(_share(len(sites) - index)):
                    self._parts[site] = parts_of(site, self._linearised(site.family))
                blocks = tuple(part.account for part in self._parts[site])
                self._accounts[site] = replace(self._accounts[site], blocks=blocks)
            except UndecidedError as reason:
                self._accounts[site] = replace(self._accounts[site], left_out=str(reason))

    def bifurcate(self) -> None:
        """It may be called again with more time, and then keeps what it does not find again."""
        sites = [site for site in self._parts if site.family.is_continuum is not Truth.YES]
        for index, site in enumerate(sites):
            linear, parts, seconds = self._linearised(site.family), self._parts[site], _share(len(sites) - index)
            crossings = [attempt(partial(transcritical, site, linear, part), seconds / 2) for part in parts]
            pairs = attempt(partial(hopf_points, site, linear, parts), seconds)
            earlier, found = self._accounts[site], tuple(filter(None, crossings))
            self._accounts[site] = replace(
                earlier,
                transcritical=max(found, earlier.transcritical, key=len),
                hopf=earlier.hopf if pairs is None or earlier.hopf == () else pairs,
            )

    def optimise(self, hamiltonian: Hamiltonian) -> None:
        # With a value for a control, a name that holds it would not mean what it does in the control problem.
        is_free = hamiltonian.flow.system.values == self.flow.system.values
        glossary = self.glossary if is_free else Glossary(hamiltonian.flow, naming=False)
        self._stationarity = attempt(partial(stationarity, glossary, hamiltonian), _share(2))

    def shortening(self, findings: object, *, in_thresholds: bool = True) -> Exposition:
        """The exposition so far, with a short form for each formula in the findings."""
        thresholds = [part.threshold for parts in self._parts.values() for part in parts if part.threshold]
        restated = Restating(self.glossary, thresholds if in_thresholds else [])
        fresh = [node for node in dict.fromkeys(formulas_in(findings)) if node.args and node not in self._short_forms]
        with time_limit(min(_PART_SECONDS, time_left() / 2)):
            for node in sorted(fresh, key=lambda node: node.operators):
                if node.operators <= _MOST_OPERATORS and time_left() > 0:
                    self._short_forms[node] = attempt(partial(self._short, node, restated), _FORMULA_SECONDS) or node
            # The blocks that recur among long conditions on the parameters get names too.
            constants = {*self.flow.system.parameters} - self.flow.system.values.keys()
            long = [
                n
                for n in fresh
                if n.names <= constants and self._short_forms.get(n, tree.ZERO).operators in _WORTH_NAMING
            ]
            if in_thresholds and (
                named := attempt(lambda: self.glossary.abbreviated(self._short_forms[n] for n in long))
            ):
                self._short_forms |= zip(long, named, strict=True)
        return self.exposition

    def _short(self, node: Expr, restated: Restating) -> Expr:
        system = self.flow.system
        # Here such a name is a variable or a function of a proof, and not what the model means by it.
        is_shadowed = not node.names.isdisjoint({*system.values, *system.lets, *self.glossary.definitions})
        is_condition = node.head in tree.NEGATED.keys() | {"and", "or"}
        if is_condition and not is_shadowed and node.names <= {*system.parameters} and _is_plain(node):
            return restated(node)
        if is_shadowed or node.head in tree.CONNECTIVES:
            return node.with_args(self._short(arg, restated) for arg in node.args)
        return self.glossary.reworded(node, by_terms=_is_by_powers(node, system.states))


def _share(parts: int) -> float:
    """The time for one of the parts that are left."""
    return min(_PART_SECONDS, time_left() / (parts + 2))


def _is_by_powers(node: Expr, states: Sequence[str]) -> bool:
    """Whether it is a polynomial that has been arranged in the powers of a state."""
    leading = tree.operands(node.args[0], "product")[-1] if node.head == "sum" else node
    return node.head == "sum" and leading.head == "power" and leading.args[0].text in states


def _is_plain(condition: Expr) -> bool:
    """Whether it is made of comparisons of algebra alone."""
    if condition.head in ("and", "or"):
        return all(map(_is_plain, condition.args))
    return condition.head in tree.NEGATED and all(map(is_algebra, condition.args))
