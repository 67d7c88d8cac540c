"""The whole analysis of a model, the most important results first."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeAlias

from .._algebra import expression as tree
from .._algebra.clock import OutOfTimeError, check_time, deadline, time_left, time_limit
from .._algebra.exact_text import decimal_tree
from .._analysis.equilibria.conservation import conserved_quantities
from .._analysis.equilibria.family import Family
from .._analysis.equilibria.finding import each_family, named, singular_sets
from .._analysis.flow import Flow
from .._analysis.stability.linearisation import Linearisation
from .._analysis.truth import Truth
from .._errors import UndecidedError
from .._model.system import System
from .exposition.author import Author
from .findings import DIGITS, MOST_OPERATORS, EquilibriumFindings, Survey
from .global_theorems import long_term
from .harvest import HarvestStudy
from .invasion import with_invasions
from .kinds.study import with_results
from .varying import Varied, freed, study_diagram, study_map

# The theorems come last, and a search that has not succeeded by then seldom does.
_LONG_TERM_SECONDS = 12.0
# It is linear algebra, which is quick unless there are very many parameters.
_CONSERVED_SECONDS = 2.0
# For each family. What these two stages do not find soon, they seldom find at all.
_COUNT_SECONDS, _TYPE_SECONDS = 6.0, 5.0
# The most states that may interact, where the parameters have no values.
_MOST_IN_A_POLYNOMIAL, _MOST_IN_A_TYPE = 5, 4
# For the first try at each stage for each family.
_QUICK_SECONDS = 3.0
# Of the time that is left, for a part that has others after it.
_SHARE = 0.5
_OUT_OF_TIME = "the time ran out"

_Stage: TypeAlias = tuple[str, float, Callable[[Family], dict[str, Any]]]


def survey(system: System, varied: Varied, seconds: float) -> Iterator[Survey]:
    """Ever fuller surveys. A part that fails, or uses up its share of the time, is named and left out."""
    with deadline(seconds) as stop:
        for result in _surveys(system, varied, seconds):
            late = ("The time limit was reached, so another run may find more.",) if stop.was_reached else ()
            yield replace(result, left_out=(*result.left_out, *late))


def _surveys(system: System, varied: Varied, seconds: float) -> Iterator[Survey]:
    if not system.kind.is_flow:
        yield from _of_another_kind(freed(system, varied) if varied else system)
        return
    flow = Flow(system)
    linearised = cache(Linearisation)

    def readable(family: Family, most: int) -> Linearisation:
        linear = linearised(family)
        if family.position is None and (size := max(map(len, linear.spectrum.blocks))) > most:
            raise UndecidedError(f"{size} states interact, so the formulas would be too long to read")
        return linear

    def jacobian(family: Family) -> dict[str, Any]:
        linear = linearised(family)
        found: dict[str, Any] = {"jacobian": linear.jacobian}
        if family.is_continuum is Truth.YES:
            found["stable_across"] = linear.stable_across
        if family.position is not None:
            found["eigenvalue_decimals"] = [_complex_text(*value) for value in linear.numeric_eigenvalues(DIGITS)]
        return found

    def eigenvalues(family: Family) -> dict[str, Any]:
        is_small = family.position is not None or len(flow.states) <= _MOST_IN_A_POLYNOMIAL
        linear = readable(family, _MOST_IN_A_POLYNOMIAL)
        found = {"eigenvalues": linear.linear_eigenvalues, "factors": linear.other_factors}
        return {**found, "coefficients": linear.coefficients if is_small else ()}

    # Each with the most seconds that it may take.
    stages: list[_Stage] = [
        ("existence", seconds, _existence),
        ("stability", seconds, lambda f: {"stable": linearised(f).stable}),
        ("Jacobian", seconds, jacobian),
        ("eigenvalues", seconds, eigenvalues),
        ("number", _COUNT_SECONDS, _number),
        ("type", _TYPE_SECONDS, lambda family: {"kinds": readable(family, _MOST_IN_A_TYPE).possible_kinds}),
    ]
    flow.check_assumptions()
    families, found, unreached = _listed(flow)
    singular, steps = tuple(singular_sets(flow)), len(stages) * len(found)
    result = Survey(flow.system, tuple(found), not unreached, singular, left_out=unreached, steps=steps)
    yield result
    if varied:
        try:
            with time_limit(time_left() * 0.8):
                result = _with_varied(result, Flow(freed(system, varied)), varied)
        except UndecidedError as reason:
            result = replace(result, left_out=(*unreached, f"The bifurcations were not derived: {reason}."))
        yield result
    yield from _fuller(result, families, stages, lambda: Author(flow, families, linearised))


def _of_another_kind(system: System) -> Iterator[Survey]:
    """Only the positions of the equilibria are found as for a flow."""
    flow = Flow(system, any_kind=True)
    flow.check_assumptions()
    families, found, unreached = _listed(flow)
    result = Survey(
        system, tuple(found), not unreached, tuple(singular_sets(flow)), left_out=unreached, steps=2 * len(found)
    )
    yield result
    stages: list[_Stage] = [("existence", time_left(), _existence), ("number", _COUNT_SECONDS, _number)]
    for fuller in _staged(result, families, stages, _COUNT_SECONDS):
        yield (result := fuller)
    author = Author(flow, families, Linearisation)
    author.locate()
    yield from with_results(
        replace(result, exposition=author.shortening([(f.exists, f.exists_if) for f in result.equilibria])), families
    )


def _number(family: Family) -> dict[str, Any]:
    return dict(zip(("most", "at_least"), family.multiplicity, strict=True))


def _fuller(
    result: Survey,
    families: Sequence[Family],
    stages: Sequence[_Stage],
    author_of: Callable[[], Author],
) -> Iterator[Survey]:
    """What is quick comes first, so that one hard equilibrium does not cost the rest of the report."""
    for fuller in _staged(result, families, stages, _QUICK_SECONDS):
        yield (result := fuller)
    author = author_of()
    flow, exposed = author.flow, partial(_exposed, author)
    author.locate()
    author.linearise()
    yield (result := exposed(result, [(found.exists, found.exists_if) for found in result.equilibria]))
    for fuller in with_results(result, families) if flow.system.kind.sides else ():
        yield (result := fuller)
    yield (result := _with_conserved(result, flow))
    study = None if flow.system.control is None else HarvestStudy(flow.system)
    if study:
        author.optimise(study.hamiltonian)
    result = with_invasions(result, families)
    formulas = [(each.number, each.matrix, each.backward) for each in result.invasions]
    yield (result := replace(result, exposition=author.shortening(formulas, in_thresholds=False)))
    with time_limit(min(time_left() * _SHARE, _QUICK_SECONDS)):
        author.bifurcate()
    yield (result := replace(result, exposition=author.exposition))
    attractors = [family for family, each in zip(families, result.equilibria, strict=True) if each.stable != tree.FALSE]
    with time_limit(min(time_left() * _SHARE, _LONG_TERM_SECONDS)):
        for theorems in long_term(flow, attractors):
            yield (result := replace(result, long_term=theorems))
    yield (result := exposed(result, [result.long_term, _with_existence(result)]))
    author.bifurcate()
    yield (result := exposed(result, [result.conserved, result.equilibria]))
    with time_limit(time_left() * (_SHARE if study else 1)):
        for fuller in _staged(result, families, stages, None):
            yield (result := fuller)
    yield (result := exposed(result, result.equilibria))
    for harvest in study.findings() if study else ():
        yield (result := replace(result, harvest=harvest))
    if study:
        yield replace(result, exposition=author.shortening(result.harvest, in_thresholds=False))


def _with_existence(result: Survey) -> list[tree.Expr]:
    """The condition of each theorem about an equilibrium, together with that of its existence."""
    exists = {found.name: found.exists for found in result.equilibria if found.exists is not None}
    theorems = result.long_term.theorems if result.long_term else ()
    return [tree.all_of(exists[each.equilibrium], each.condition) for each in theorems if each.equilibrium in exists]


def _exposed(author: Author, result: Survey, findings: object) -> Survey:
    return replace(result, exposition=author.shortening(findings))


def _staged(
    result: Survey, families: Sequence[Family], stages: Sequence[_Stage], quick: float | None
) -> Iterator[Survey]:
    """Each stage for each family, for at most `quick` seconds. With None, each that ran out of time gets all it may."""
    found = list(result.equilibria)
    for stage, most, derive in stages:
        late = f"{stage}: {_OUT_OF_TIME}"
        for index, family in enumerate(families):
            if quick is None and late not in found[index].left_out:
                continue
            notes = tuple(note for note in found[index].left_out if note != late)
            try:
                with time_limit(min(time_left() / 3, most, quick or most)):
                    check_time()
                    found[index] = replace(
                        found[index], left_out=notes, **derive(family), checked=tuple(sorted(family.confirmed))
                    )
            except UndecidedError as reason:
                note = late if isinstance(reason, OutOfTimeError) else f"{stage}: {reason}"
                found[index] = replace(found[index], left_out=(*notes, note))
            result = replace(result, equilibria=tuple(found), steps_done=result.steps_done + (quick is not None))
            # Each survey travels whole, so with many equilibria only some are sent.
            if quick is None or (len(found) - 1 - index) % (1 + len(found) ** 2 // 400) == 0:
                yield result


def _with_conserved(result: Survey, flow: Flow) -> Survey:
    try:
        with time_limit(min(time_left() / 3, _CONSERVED_SECONDS)):
            return replace(result, conserved=tuple(conserved_quantities(flow)))
    except UndecidedError as reason:
        return replace(result, left_out=(*result.left_out, f"The conserved quantities were not derived: {reason}."))


def _existence(family: Family) -> dict[str, Any]:
    is_long = family.exists is not None and family.exists.operators > MOST_OPERATORS
    return {"exists": family.exists, "exists_if": family.exists_briefly_if if is_long else family.exists_if}


def _listed(flow: Flow) -> tuple[list[Family], list[EquilibriumFindings], tuple[str, ...]]:
    """The families that most of the time is enough to place, and a note if that is not all of them."""
    placed: dict[Family, EquilibriumFindings] = {}
    unreached: tuple[str, ...] = ()
    try:
        with time_limit(time_left() * 0.7):
            for family in each_family(flow, readable=True):
                placed[family] = _position(family)
    except OutOfTimeError:
        if not placed:
            raise
        most = len(next(reversed(placed)).face.present)
        unreached = (f"The time ran out, so equilibria with {most} or more species present may be missing.",)
    families = named(flow, list(placed))
    return families, [replace(placed[family], name=family.name) for family in families], unreached


def _with_varied(result: Survey, flow: Flow, varied: Varied) -> Survey:
    if len(varied) == 1:
        return replace(result, diagram=study_diagram(flow, varied)[0])
    return replace(result, map=study_map(flow, varied)[0])


def _position(family: Family) -> EquilibriumFindings:
    point = family.position
    decimals = None if point is None else {state: decimal_tree(point[state], DIGITS) for state in family.flow.states}
    return EquilibriumFindings(
        family.name,
        family.definition,
        family.coordinates,
        family.triangular_form,
        family.polynomials,
        family.is_continuum,
        decimals,
    )


def _complex_text(real: str, imaginary: str) -> str:
    if imaginary == "0":
        return real
    return f"{real} {'-' if imaginary[0] == '-' else '+'} {imaginary.lstrip('-')}i"
