"""The `check` command."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

import click

from .._processes.limits import CLAIM_SECONDS
from .options import FILE, jobs_option, timeout_option


@click.command()
@click.argument("paths", metavar="DIR_OR_FILE...", type=FILE, nargs=-1, required=True)
@timeout_option(2 * CLAIM_SECONDS, "Time for each certificate.")
@jobs_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the report.")
def check(paths: Sequence[Path], timeout: float, jobs: int | None, as_json: bool) -> None:
    """Replay the certificates that `verify --certificates` wrote.

    Each is checked, trusted (some step is an oracle) or failed. The exit status is 1 if any failed.
    """
    from rich.console import Console

    from .._jobs.checks import certificate_files, check_all
    from .._processes.executors import Processes
    from .._processes.progress import progress_bar
    from .._reports.checks import check_document, check_json
    from .._typesetting.terminal import show

    files = certificate_files(paths)
    with progress_bar("Checking", len(files)) as advance:
        statuses = check_all(files, timeout, Processes(jobs, None, advance))
    if as_json:
        click.echo(json.dumps(check_json(files, statuses), indent=1))
    else:
        show(check_document(files, statuses), Console())
    click.get_current_context().exit(int(any(each.status == "failed" for each in statuses)))
