"""The long run: python -m tests.differential --help"""

import sys
from collections import Counter
from contextlib import suppress

import click

from .cases import KINDS, run_cases


@click.command()
@click.option("--seeds", default=3500, show_default=True, help="Cases of each kind.")
@click.option("--first", default=0, show_default=True, help="The first seed.")
@click.option("--kind", "kinds", type=click.Choice(list(KINDS)), multiple=True, help="Run only this kind.")
@click.option("--timeout", default=2.0, show_default=True, help="Seconds for each verdict and each check.")
def main(seeds, first, kinds, timeout):
    """Hold random verdicts against other methods. Ctrl-C prints the counts so far."""
    counts = {kind: Counter() for kind in kinds or KINDS}
    cases = [(kind, seed) for seed in range(first, first + seeds) for kind in counts]
    with suppress(KeyboardInterrupt):
        for (kind, seed), result in run_cases(cases, timeout):
            counts[kind][f"{result.status} {result.verdict}".strip()] += 1
            if result.status in ("WRONG", "FAULT"):
                click.echo(f"{result.status}: --kind {kind} --first {seed} --seeds 1\n{result.detail}")
    total = sum(counts.values(), Counter())
    for kind, counted in {**counts, "all": total}.items():
        click.echo(f"{kind}: {counted.total()} cases: " + ", ".join(f"{n} {key}" for key, n in sorted(counted.items())))
    sys.exit(any(key.startswith(("WRONG", "FAULT")) for key in total))


main()
