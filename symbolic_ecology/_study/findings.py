"""What an analysis found, as plain data that can cross between processes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from .._algebra.expression import Expr
from .._analysis.invasion.numbers import InvasionFindings
from .._analysis.truth import Truth
from .._model.system import System
from .._numerics.shapes import Branch, Curve, Region
from .._prover.steps import Step
from .exposition.accounts import Exposition
from .results import Example, Result

# The significant digits of a decimal in a report.
DIGITS = 7
# A longer condition is for programs only.
MOST_OPERATORS = 600


@dataclass(frozen=True)
class EquilibriumFindings:
    """One family of equilibria. A field that is None was not derived."""

    name: str
    definition: Expr
    coordinates: Mapping[str, Expr]
    # The coordinates again, each perhaps in terms of those before it.
    triangular_form: Mapping[str, Expr]
    polynomials: Sequence[Expr] = ()
    is_continuum: Truth = Truth.UNKNOWN
    # For given values only.
    decimals: Mapping[str, Expr] | None = None
    eigenvalue_decimals: Sequence[str] = ()
    exists: Expr | None = None
    exists_if: Expr | None = None
    most: int | None = None
    at_least: Mapping[int, Expr] = field(default_factory=dict)
    stable: Expr | None = None
    stable_across: Expr | None = None
    kinds: Sequence[str] = ()
    jacobian: Sequence[Sequence[Expr]] | None = None
    coefficients: Sequence[Expr] = ()
    eigenvalues: Sequence[Expr] = ()
    # a_1, ..., a_k of each polynomial whose roots are the other eigenvalues.
    factors: Sequence[Sequence[Expr]] = ()
    # The conditions that were proved again from the model, with the proof replayed.
    checked: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    # For a map, delays, fractional order or diffusion.
    results: tuple[Result, ...] = ()


@dataclass(frozen=True)
class PointFindings:
    """A bifurcation point, in decimals."""

    kind: str
    equilibrium: str
    parameters: Mapping[str, Expr]
    states: Mapping[str, Expr]
    detail: str = ""
    numbers: Mapping[str, Expr] = field(default_factory=dict)
    enclosure: tuple[Fraction, Fraction] | None = None


@dataclass(frozen=True)
class DiagramFindings:
    parameter: str
    window: tuple[float, float]
    points: tuple[PointFindings, ...]
    branches: tuple[Branch, ...]
    # Whether `points` are proved to be all.
    complete: bool
    notes: tuple[str, ...]


@dataclass(frozen=True)
class MapFindings:
    parameters: tuple[str, str]
    windows: tuple[tuple[float, float], tuple[float, float]]
    curves: tuple[Curve, ...]
    regions: tuple[Region, ...]
    points: tuple[PointFindings, ...]
    complete: bool
    notes: tuple[str, ...]


@dataclass(frozen=True)
class SteadyFindings:
    """Stocks and efforts. The fields are those of `EquilibriumFindings`."""

    coordinates: Mapping[str, Expr]
    triangular_form: Mapping[str, Expr]
    polynomials: Sequence[Expr]
    is_continuum: Truth
    decimals: Mapping[str, Expr] | None
    exists: Expr | None
    # To many digits, for a point that intervals found and that has no closed form.
    enclosed: Mapping[str, Expr] | None = None


@dataclass(frozen=True)
class CaseFindings:
    open: tuple[str, ...]
    requirement: Expr
    steady_states: Sequence[SteadyFindings]


@dataclass(frozen=True)
class PeakFindings:
    steady: SteadyFindings
    value: Expr
    is_maximum: bool
    decimal: Expr | None


@dataclass(frozen=True)
class ControlFindings:
    name: str
    linear: bool
    slope: Expr
    bounds: tuple[Expr | None, ...]
    arc: tuple[Expr, ...] = ()
    singular: Expr | None = None
    legendre_clebsch: Expr | None = None
    second_order: Expr | None = None


@dataclass(frozen=True)
class PolicyFindings:
    values: Mapping[str, Expr]
    profit: Expr
    places: Mapping[str, str]
    broken: tuple[str, ...]
    stable: bool
    optimal: bool


@dataclass(frozen=True)
class HarvestFindings:
    hamiltonian: Expr | None = None
    adjoint: Mapping[str, Expr] = field(default_factory=dict)
    controls: Sequence[ControlFindings] = ()
    shadow_prices: Mapping[str, Expr] = field(default_factory=dict)
    sustaining_controls: Mapping[str, Expr] = field(default_factory=dict)
    golden_rule: Sequence[Expr] = ()
    patient_limit: Sequence[Expr] = ()
    impatient_limit: Sequence[Expr] = ()
    policies: Sequence[PolicyFindings] | None = None
    # The parameters that need values before there can be policies.
    missing: Sequence[str] = ()
    rents: Mapping[str, Expr] = field(default_factory=dict)
    bionomic: Sequence[CaseFindings] = ()
    yields: Mapping[str, Expr] = field(default_factory=dict)
    persistence: Sequence[tuple[str, str, Expr]] = ()
    msy: Sequence[PeakFindings] | None = None
    mey: Sequence[PeakFindings] | None = None
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True)
class TheoremFindings:
    """Wherever `condition` is met, `word` holds, or fails if not `holds`. Elsewhere nothing is said."""

    word: Expr
    holds: bool
    condition: Expr
    theorem: str
    steps: tuple[Step, ...]
    equilibrium: str = ""
    # Inequalities that every positive orbit meets in the limit.
    bounds: tuple[Expr, ...] = ()
    # The works that the theorems of the proof come from, each with its first author's surname first.
    sources: tuple[str, ...] = ()
    # Whether the opposite is proved wherever `condition` fails.
    necessary: bool = False


@dataclass(frozen=True)
class LongTermFindings:
    theorems: tuple[TheoremFindings, ...] = ()
    unanswered: tuple[str, ...] = ()


@dataclass(frozen=True)
class Survey:
    system: System
    equilibria: tuple[EquilibriumFindings, ...] = ()
    # Whether `equilibria` hold every equilibrium.
    complete: bool = False
    singular: tuple[Expr, ...] = ()
    conserved: tuple[Expr, ...] = ()
    diagram: DiagramFindings | None = None
    map: MapFindings | None = None
    harvest: HarvestFindings | None = None
    long_term: LongTermFindings | None = None
    invasions: tuple[InvasionFindings, ...] = ()
    exposition: Exposition | None = None
    left_out: tuple[str, ...] = ()
    examples: tuple[Example, ...] = ()
    steps_done: int = 0
    steps: int = 1


def stability_text(stable: int, unstable: int) -> str:
    parts = [(count, word) for count, word in ((stable, "stable"), (unstable, "not stable")) if count]
    return parts[0][1] if stable + unstable == 1 else ", ".join(f"{count} {word}" for count, word in parts)


def region_text(equilibria: tuple[tuple[str, bool], ...]) -> str:
    names = dict.fromkeys(name for name, _ in equilibria)
    parts = [f"{n} ({stability_text(equilibria.count((n, True)), equilibria.count((n, False)))})" for n in names]
    return ", ".join(parts) or "no equilibrium"
