"""The `rescale`, `sensitivity`, `optimize` and `codimension-two` commands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._errors import InputError, UndecidedError
from .._formats.output_file import check_output
from .._processes.limits import ANALYSIS_SECONDS, CLAIM_SECONDS
from .accidents import attempt_all, print_data
from .options import (
    FILE,
    jobs_option,
    output_option,
    read_ranges,
    read_settings,
    read_start,
    scheduler_option,
    set_option,
    show_note,
    system_option,
    timeout_option,
    values_option,
    with_values,
)

if TYPE_CHECKING:
    from .._api.model import Model
    from .._api.topics.result import Result

_REPORTS, _NUMBERS = (".tex", ".html", ".md", ".json", ".toml"), (".csv", ".pdf", ".svg", ".png")


def _command(outputs: str, name: str | None = None) -> Callable[[Callable[..., None]], click.Command]:
    """A command with the options that they all have."""
    shared = (
        click.argument("file", type=FILE),
        system_option,
        values_option,
        set_option,
        click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the report."),
        output_option(outputs),
    )

    def decorate(function: Callable[..., None]) -> click.Command:
        for option in reversed(shared):
            function = option(function)
        return click.command(name)(function)

    return decorate


def _model(
    file: Path, number: int | None = None, values_name: str | None = None, settings: Sequence[str] = ()
) -> Model:
    from .._api.model import Model
    from .._api.symbolic.conversion import Symbols
    from .._formats.claim_file.reader import read_claim_file

    read = read_claim_file(file, system=number, note=show_note)
    return Model._of(replace(read, system=with_values(read.system, file, values_name, settings)), Symbols())


def _deliver(
    derive: Callable[[Model], Result], *, numeric: bool = False, inputs: Sequence[Path] = (), **shared: Any
) -> Result:
    from rich.console import Console

    from .._typesetting.terminal import show

    outputs, as_json = shared.pop("outputs"), shared.pop("as_json")
    model = _model(**shared)
    for output in outputs:
        check_output(output, [*_REPORTS, *_NUMBERS * numeric], [*model._file.sources, *inputs])
    try:
        result = derive(model)
    except UndecidedError as error:
        raise InputError(f"{shared['file']}: this could not be derived: {error}") from None
    topic = result._topic
    display = partial(print_data, topic.json) if as_json else lambda: show(topic.blocks, Console())
    attempt_all([*(partial(result.save, output) for output in outputs), display])
    return result


def _formulas(entries: Sequence[str], option: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for entry in entries:
        name, equals, formula = (part.strip() for part in entry.partition("="))
        if not equals or name in found:
            raise InputError(f"{option} takes NAME=FORMULA, as in x=K, and each name once, not '{entry}'")
        found[name] = formula
    return found


@_command("Also write the scaled model as .toml, or the report as .tex, .html, .md or .json.")
@click.option(
    "--scale", "scales", metavar="NAME=FORMULA", multiple=True, help="Fix a unit, as in x=K or t=1/r. May be repeated."
)
@click.option("--check", "paper", type=FILE, metavar="SCALED", help="Check this scaled model, in place of finding one.")
@click.option(
    "--where", metavar="NAME=FORMULA", multiple=True, help="With --check, a part of the substitution. May be repeated."
)
@click.option(
    "--back", metavar="FORMULA", multiple=True, help="Turn a result back into the original names. May be repeated."
)
@timeout_option(ANALYSIS_SECONDS, "Time for the search, and for each verdict.")
def rescale(
    scales: Sequence[str], paper: Path | None, where: Sequence[str], back: Sequence[str], timeout: float, **shared: Any
) -> None:
    """Make the model in FILE dimensionless, or check a paper's rescaling.

    The exit status is 0 if the scaled model is proved to be the original one, and 1 if not.
    """
    if (scales and paper) or (where and not paper):
        raise InputError("--scale is for finding a rescaling, and --where goes with --check")

    def derive(model: Model) -> Result:
        found: Any = (
            model.check_rescaling(_model(paper), _formulas(where, "--where"), timeout=timeout)
            if paper
            else model.rescale(_formulas(scales, "--scale"), timeout=timeout)
        )
        found._show_in_original_names(back)
        result: Result = found
        return result

    click.get_current_context().exit(0 if _deliver(derive, inputs=[paper] if paper else [], **shared) else 1)


@_command("Also write .tex, .html, .md, .json or .toml; with numbers also .csv, or the chart as .pdf, .svg or .png.")
@click.option(
    "--of", "quantity", metavar="FORMULA", required=True, help="The quantity, such as y or 'reproduction_number()'."
)
@click.option("--at", metavar="EQUILIBRIUM", help="The equilibrium, by its name or by a condition.")
@click.option("--threshold", metavar="EQUATION", help="The quantity is a parameter, at the value where this holds.")
@click.option(
    "--by", metavar="P[=LOW:HIGH][,Q...]", default="", help="Only these parameters. A range is for --samples."
)
@click.option(
    "--samples", type=click.IntRange(min=1), metavar="N", help="Give partial rank correlations, from this many samples."
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, show_default=True, metavar="N", help="The seed of the samples."
)
@timeout_option(CLAIM_SECONDS, "Time for each formula, verdict or sample.")
@jobs_option
@scheduler_option
def sensitivity(
    quantity: str,
    at: str | None,
    threshold: str | None,
    by: str,
    samples: int | None,
    seed: int,
    timeout: float,
    **shared: Any,
) -> None:
    """Derive how a quantity of the model in FILE changes with each parameter."""
    from .._processes.executors import dask_executor

    varied, jobs, scheduler = read_ranges(by, "--by"), shared.pop("jobs"), shared.pop("scheduler")
    if samples is None and (any(varied.values()) or scheduler):
        raise InputError(
            "ranges and --scheduler are for partial rank correlations. Add --samples, such as --samples 500"
        )

    def derive(model: Model) -> Result:
        if samples is None:
            return model.sensitivity(quantity, at, by=[*varied], threshold=threshold, timeout=timeout)
        with dask_executor(scheduler) as executor:
            return model.rank_correlations(
                quantity,
                at,
                vary=varied,
                threshold=threshold,
                samples=samples,
                seed=seed,
                timeout=timeout,
                jobs=jobs,
                executor=executor,
            )

    _deliver(derive, numeric=bool(samples or shared["values_name"] or shared["settings"]), **shared)


@_command("Also write .tex, .html, .md, .json or .toml; with a path also .csv, or its figure as .pdf, .svg or .png.")
@click.option("--start", metavar="STATE=NUMBER,...", help="A value for each state, or the name of a set of values.")
@click.option("--horizon", metavar="TIME", help="The final time. With --start, the path is found too.")
@click.option("--terminal", metavar="FORMULA", default="0", help="The payoff from the final state.")
@click.option("--end", metavar="STATE=NUMBER,...", help="A fixed final value for each of some states.")
@timeout_option(ANALYSIS_SECONDS, "Time for the derivation, and for the search for the path.")
def optimize(
    start: str | None, horizon: str | None, terminal: str, end: str | None, timeout: float, **shared: Any
) -> None:
    """Derive the conditions for the [control] problem in FILE over a finite horizon, and find its path."""

    def derive(model: Model) -> Result:
        first = None if start is None else read_start(model._system, start)
        last = read_settings(end.split(","), "--end") if end else None
        return model.optimal_path(first, horizon, terminal=terminal, end=last, timeout=timeout)

    _deliver(derive, numeric=start is not None, **shared)


@_command("Also write .tex, .html, .md, .json, or .toml claims.", "codimension-two")
@click.option("--vary", metavar="P[=LOW:HIGH],Q[=LOW:HIGH]", required=True, help="The two parameters.")
@timeout_option(ANALYSIS_SECONDS, "Time for finding the points, and for each verdict.")
def codimension_two(vary: str, timeout: float, **shared: Any) -> None:
    """Locate and test the cusps, Bogdanov-Takens points and Bautin points of the model in FILE."""
    varied = read_ranges(vary)
    if len(varied) != 2:
        raise InputError("--vary takes two different parameters, as in r,K")
    first, second = varied
    _deliver(lambda model: model.codimension_two(first, second, [*varied.values()], timeout=timeout), **shared)


COMMANDS = (rescale, sensitivity, optimize, codimension_two)
