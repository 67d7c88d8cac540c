"""An exposition as plain data. Its formulas use the names in `Exposition.definitions`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._model.system import System
from .names import Names

# Functions of the letter of the Jacobian, which only a report has.
TRACE, DETERMINANT = "#trace", "#det"


@dataclass(frozen=True)
class Root:
    """The coordinate `name` is a zero of `polynomial`.

    `signs` are comparisons of its coefficients with zero that leave it one change of sign, if there are such.
    """

    name: str
    polynomial: Expr
    signs: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Position:
    """Where a family of equilibria lies. `symbol` is what the text calls it, such as E_1."""

    symbol: str
    point: tuple[Expr, ...]
    # The named coordinates that have a formula, each perhaps in terms of those before it.
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    roots: tuple[Root, ...] = ()
    # What else picks it out on its face.
    selector: Expr = tree.TRUE
    # Whether it exists if and only if the formulas give positive values that meet `selector`.
    exists_when_positive: bool = False
    # Whether it exists only where the parameters satisfy an equation.
    is_special: bool = False


@dataclass(frozen=True)
class Criterion:
    """A quantity of the Jacobian that must have the sign `wanted` for stability. With the other sign it is unstable.

    `sign` is its sign wherever the equilibrium exists, or 0. `holds` and `fails` are exact conditions for each sign.
    """

    symbol: Expr | None
    value: Expr | None
    wanted: int
    sign: int = 0
    holds: Expr | None = None
    fails: Expr | None = None
    # Whether the sign or the conditions took more than a look at the factors of `value`.
    is_computed: bool = False


@dataclass(frozen=True)
class JacobianBlock:
    """A diagonal block. `coefficients` defines the a_k of a block of three states or more, in terms of J_ij."""

    states: tuple[str, ...]
    criteria: tuple[Criterion, ...]
    coefficients: Mapping[str, Expr] = field(default_factory=dict)
    # The entries J_ij, where a criterion is stated in them.
    entries: Mapping[str, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Transcritical:
    """Sotomayor's test where `condition` holds. A vector or a value that is too long to print is None."""

    parameter: str
    condition: Expr
    right: tuple[Expr, ...] | None
    left: tuple[Expr, ...] | None
    crossing: Criterion
    curvature: Criterion
    # Whether the other eigenvalues are proved to be off the imaginary axis.
    is_simple: bool


@dataclass(frozen=True)
class Hopf:
    """A pair of eigenvalues of `block` is imaginary where `test` is zero and each of `positive` is positive.

    `condition` says when `test` is zero. `speed` is its derivative along the equilibrium, by `parameter`.
    """

    block: JacobianBlock
    test: Expr
    condition: Expr
    positive: tuple[Expr, ...]
    frequency_squared: Expr | None
    is_simple: bool
    parameter: str = ""
    speed: Criterion | None = None
    threshold: Expr | None = None
    # The sign of the first Lyapunov coefficient, or 0, and Perko's Lyapunov number where it is short.
    lyapunov_sign: int = 0
    lyapunov_number: Expr | None = None


@dataclass(frozen=True)
class Account:
    """One family of equilibria. A field that is None was not derived, and an empty `hopf` is proved empty."""

    position: Position
    blocks: tuple[JacobianBlock, ...] | None = None
    transcritical: tuple[Transcritical, ...] = ()
    hopf: tuple[Hopf, ...] | None = None
    # Why there are no `blocks`.
    left_out: str = ""

    @property
    def criteria(self) -> list[Criterion]:
        return [criterion for block in self.blocks or () for criterion in block.criteria]

    @property
    def stable(self) -> Expr:
        """When every eigenvalue has a negative real part, given that there are `blocks`."""
        if any(each.sign == -each.wanted for each in self.criteria):
            return tree.FALSE
        return tree.all_of(*dict.fromkeys(each.holds for each in self.criteria if each.holds is not None))


@dataclass(frozen=True)
class Stationarity:
    """Pontryagin's conditions, in terms of the entries J_ij of the Jacobian."""

    hamiltonian: Expr
    adjoint: Mapping[str, Expr]
    # The derivative of the Hamiltonian by each control.
    slopes: Mapping[str, Expr]
    # At a steady state with every control stationary, and wherever each of `pivots` is not zero.
    costates: Mapping[str, Expr]
    equations: tuple[Expr, ...]
    pivots: tuple[Expr, ...]


@dataclass(frozen=True)
class Exposition:
    # Each in terms of those before it.
    definitions: Mapping[str, Expr] = field(default_factory=dict)
    # The definitions that belong with the model, and those that are thresholds, by the equilibrium that they are about.
    model_names: tuple[str, ...] = ()
    thresholds: Mapping[str, tuple[str, tuple[str, ...]]] = field(default_factory=dict)
    # Letters for what every report has, such as J and H, that are not among the model's names.
    letters: Mapping[str, str] = field(default_factory=dict)
    jacobian: Sequence[Sequence[Expr]] | None = None
    accounts: Mapping[str, Account] = field(default_factory=dict)
    stationarity: Stationarity | None = None
    # An equal and shorter form of a formula, or of a condition, that is found elsewhere in the survey.
    short_forms: Mapping[Expr, Expr] = field(default_factory=dict)

    @staticmethod
    def of_nothing(system: System) -> Exposition:
        return Exposition(letters=Names(system).letters)

    def meanings(self, names: Iterable[str], known: Collection[str] = ()) -> dict[str, Expr]:
        """The definitions that these names need, apart from those that are `known`."""
        waiting, needed = {*names}, set[str]()
        while fresh := (waiting & self.definitions.keys()) - {*known} - needed:
            needed |= fresh
            waiting = {name for each in fresh for name in self.definitions[each].names}
        return {name: meaning for name, meaning in self.definitions.items() if name in needed}

    def short(self, node: Expr) -> Expr:
        return self.short_forms.get(node, node)


def entry_name(letter: str, row: int, column: int, size: int) -> str:
    """J_12, counting from 0."""
    return f"{letter}_{row + 1}{'_' * (size > 9)}{column + 1}"
