"""Following many orbits, from a grid of starts or over a grid of parameters, on many processes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from itertools import product
from numbers import Integral
from typing import TypeAlias

from .._algebra.clock import clock_left
from .._errors import InputError, Interrupted, finishing
from .._model.system import System
from .._numerics.kinds.following import course_of, field_of
from .._numerics.orbits.fates import MOST_STEPS, start_fault
from .._numerics.orbits.field import Field, check_start
from .._numerics.orbits.integration import TOLERANCE
from .._numerics.orbits.limit_sets import LimitSet
from .._processes.executors import Processes
from .._processes.limits import CLAIM_SECONDS
from .._processes.workers import Task
from .._study.varying import Varied, freed
from .running import scope_of_any_kind

Values: TypeAlias = Mapping[str, Fraction]

# A basin needs only the attractor, from each of hundreds of orbits.
_BASIN_TOLERANCE, _BASIN_STEPS = 1e-8, 20_000
# A larger grid would take days, and is more likely a slip of the hand.
_MOST_ORBITS = 10**6


def check_grid(ranges: Varied, points: int) -> dict[str, tuple[Fraction, Fraction]]:
    if isinstance(points, bool) or not isinstance(points, Integral) or points < 2:
        raise InputError(f"points must be a whole number, at least 2, not {points!r}")
    if int(points) ** len(ranges) > _MOST_ORBITS:
        raise InputError(f"{points} points along each side make over {_MOST_ORBITS:,} orbits")
    checked = {}
    for name, limits in ranges.items():
        if limits is None or limits[0] >= limits[1]:
            raise InputError(f"{name} needs a range from a low value to a higher one")
        checked[name] = limits
    return checked


def _limit_sets(system: System, starts: Sequence[Values], tolerance: float, most_steps: int) -> Iterator[LimitSet]:
    flow = scope_of_any_kind(system)
    fields: dict[tuple[int, ...], Field] = {}
    for start in starts:
        if fault := start_fault(flow, start):
            yield LimitSet("undecided", f"does not exist: {fault}")
            continue
        signs = tuple((start[state] > 0) - (start[state] < 0) for state in flow.states)
        if signs not in fields:
            fields[signs] = field_of(flow, start)
        yield course_of(fields[signs], start, tolerance, most_steps).fate.limit_set


def _gathered(tasks: Sequence[Task], size: int, processes: Processes) -> list[LimitSet]:
    """`size` limit sets from each task, in the tasks' order. Those that a task did not reach are undecided."""
    rows: dict[int, list[LimitSet]] = {}

    def whole(reason: str) -> list[LimitSet]:
        missed = [LimitSet("undecided", f"was not followed: {reason}")] * size
        return [limit_set for index in range(len(tasks)) for limit_set in [*rows.get(index, ()), *missed][:size]]

    try:
        with closing(processes.run(tasks)) as runs:
            for run in runs:
                lost = [LimitSet("undecided", f"was not followed: {run.failure}")] * size * run.finished
                rows[run.index] = [*run.results, *lost]
                if clock_left() < 0:
                    break
    except KeyboardInterrupt:
        raise Interrupted(whole("the run was interrupted")) from None
    return whole("the time limit was reached")


def limit_sets_from(system: System, rows: Sequence[Sequence[Values]], processes: Processes) -> list[LimitSet]:
    """A row is one task however many processes there are, so that they cannot change the result."""
    size = len(rows[0])
    tasks = [
        Task(
            _limit_sets,
            (
                system,
                row,  # A basin needs only the attractor, from each of hundreds of orbits.
                _BASIN_TOLERANCE,
                _BASIN_STEPS,
            ),
            CLAIM_SECONDS * size,
        )
        for row in rows
    ]
    return _gathered(tasks, size, processes)


def sweep(
    system: System, varied: Varied, start: Values, points: int, seconds: float, processes: Processes
) -> list[dict[str, object]]:
    """A row of the table for each point of the grid, with the last parameter changing fastest."""
    ranges = check_grid(varied, points)
    freed(system, varied)
    axes = [[low + (high - low) * k / (int(points) - 1) for k in range(points)] for low, high in ranges.values()]
    grid = [dict(zip(ranges, values, strict=True)) for values in product(*axes)]
    systems = [system.with_parameter_values(values) for values in grid]
    check_start(systems[0], start)
    columns = [
        *ranges,
        "fate",
        "equilibrium",
        "period",
        *(f"{s}_{end}" for s in system.states for end in ("low", "high")),
        "detail",
    ]
    if clashes := {name for name in ranges if columns.count(name) > 1}:
        raise InputError(f"the table has its own column '{min(clashes)}', so give that parameter another name")
    tasks = [Task(_limit_sets, (each, [start], TOLERANCE, MOST_STEPS), seconds) for each in systems]

    def row(values: Values, limit_set: LimitSet) -> dict[str, object]:
        spans = limit_set.ranges or {state: (value, value) for state, value in (limit_set.position or {}).items()}
        ends = [end for state in system.states for end in spans.get(state, (None, None))]
        cells = [*map(float, values.values()), limit_set.kind, limit_set.equilibrium or None, limit_set.period, *ends]
        return dict(zip(columns, [*cells, limit_set.text], strict=True))

    with finishing(lambda found: [*map(row, grid, found)]):
        return [*map(row, grid, _gathered(tasks, 1, processes))]
