"""A one-parameter diagram, against AUTO-07p. The points that they find must agree."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from math import isclose
from pathlib import Path
from time import process_time
from typing import Any

import sympy as sp

import symbolic_ecology as se

from .measuring import Cost, ratio, run, warm
from .models import PAPERS

LIMIT = 60
# The parameter and its range. AUTO starts from the equilibrium with the most species at the upper end.
CASES = {"haque": ("m", 0.002, 0.05), "rosenzweig": ("K", 0.5, 6.0)}
_KINDS = {"1": "transcritical", "2": "saddle-node", "3": "hopf"}
_FORTRAN = """subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer ndim, icp(*), ijac
  double precision u(ndim), par(*), f(ndim), dfdu(*), dfdp(*)
{rates}
end
subroutine stpnt(ndim, u, par, t)
  integer ndim
  double precision u(ndim), par(*), t
{start}
end
""" + "".join(f"subroutine {unused}\nend\n" for unused in ("bcnd", "icnd", "fopt", "pvls"))


def _model(case: str) -> Any:
    if case in PAPERS:
        return se.load(PAPERS[case]).with_values("base")
    return se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(2*(1 + x)) - y/4"})


def ours(case: str) -> tuple[float, list[tuple[str, float]]]:
    (parameter, low, high), model, began = CASES[case], _model(case), process_time()
    table = model.bifurcation_diagram(parameter, within=(low, high)).table()
    return process_time() - began, [(row["kind"], row[parameter]) for row in table]


def _assignments(values: dict[str, Any]) -> str:
    return "\n".join(f"  {name} = {sp.fcode(value, source_format='free')}" for name, value in values.items())


def with_auto(case: str) -> Cost:
    """Only the continuation is timed, and not the compiler."""
    (parameter, low, high), model = CASES[case], _model(case)
    names = {state: sp.Symbol(f"u({i})") for i, state in enumerate(model.states, 1)}
    fixed = {symbol: value for symbol, value in model.values.items() if symbol.name != parameter}
    free = se.load(PAPERS[case]) if case in PAPERS else model
    moved = names | fixed | {free.symbols(parameter): sp.Symbol("par(1)")}
    rates = {f"f({i})": rate.xreplace(moved) for i, rate in enumerate(free.rates.values(), 1)}
    point = model.with_values({parameter: high}).equilibria()[-1].evalf()
    start = {"par(1)": sp.Float(high), **{str(names[state]): value for state, value in point.items()}}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.f90").write_text(_FORTRAN.format(rates=_assignments(rates), start=_assignments(start)))
        (folder / "fort.2").write_text(
            f"NDIM={len(names)}, IPS=1, IRS=0, ILP=1, ISP=2, ICP=[1], MXBF=0, NMX=20000, NPR=20000, JAC=0\n"
            f"DS=-1e-3, DSMIN=1e-9, DSMAX=0.1, EPSL=1e-9, EPSU=1e-9, EPSS=1e-7, RL0={low}, RL1={2 * high}\n"
        )
        objects = sorted(Path("/usr/lib/auto-07p/lib").glob("*.o"))
        run(["gfortran", "-O", "-fopenmp", "model.f90", *objects, "-o", "model"], LIMIT, folder)
        cost = run([folder / "model"], LIMIT, folder)
        lines = [line.split() for line in (folder / "fort.7").read_text().splitlines()]
    return replace(cost, output=[(_KINDS[c[2]], float(c[4])) for c in lines if c[0] != "0" and c[2] in _KINDS])


def rows() -> Iterator[list[str]]:
    yield ["diagram of", "ours", "AUTO-07p", "ratio", "AUTO's points that we find, to 6 digits"]
    for case in CASES:
        own = warm(ours, case, limit=LIMIT)
        if not shutil.which("auto-07p") or not own.finished:
            yield [case, str(own), "not run", "", ""]
            continue
        auto = with_auto(case)
        shared = sum(any(k == kind and isclose(p, at, rel_tol=1e-6) for k, p in own.output) for kind, at in auto.output)
        counted = f"{own}, {len(own.output)} found"
        yield [case, counted, str(auto), ratio(own, auto), f"{shared} of {len(auto.output)}"]
