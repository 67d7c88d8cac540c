"""The bridge to z3."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from threading import Event, Thread
from time import process_time
from typing import Any

from flint import fmpq

from .._algebra.algebraic import Exact, real_roots
from .._algebra.clock import METER, SECOND, clock_left
from .._algebra.polynomial import Polynomial
from .._algebra.reals import Point
from .._proofs.formula import RELATIONS, And, Atom, Exists, Formula, all_variables, is_quantified

_TERM_LIMIT = 20_000
_DEGREE_LIMIT = 64
# On the papers' formulas z3 counts 0.3 to 3 million units of work in a second, and the fewest on those it gives up on.
_UNITS_PER_SECOND = 700_000
# The cap on processor time, in slices, and how often it is looked at.
_CAP, _WATCH_SECONDS = 2, 0.02
_DAY = 86_400
# Nominal costs in nanoseconds: setting up a solver, and passing it one term.
_CALL, _TERM = 5_000_000, 30_000


@dataclass(frozen=True)
class Answer:
    """`impossible`, a solution in `point`, or neither if z3 gave up."""

    impossible: bool = False
    point: Point | None = None


def _check(solver: Any, seconds: float, terms: int) -> Any:
    """z3's answer within so many nominal seconds, by its own count of its work.

    Some of its steps on long numbers count almost nothing, so its processor time is capped too. Giving up costs the
    whole slice either way, and so only an answer that comes near the cap can depend on the machine.
    """
    import z3

    most_units, cap, done = (
        max(1, round(seconds * _UNITS_PER_SECOND)),
        process_time() + _CAP * seconds + _WATCH_SECONDS,
        Event(),
    )

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if process_time() > cap:
                solver.interrupt()

    solver.set(rlimit=most_units, timeout=max(1, round(min(clock_left(), _DAY) * 1000)), ctrl_c=False)
    Thread(target=watch, daemon=True).start()
    try:
        result = solver.check()
    except z3.Z3Exception:
        result = z3.unknown
    finally:
        done.set()
    units = most_units if result == z3.unknown else solver.statistics().get_key_value("rlimit count")
    METER.spent += units * SECOND // _UNITS_PER_SECOND + _CALL + _TERM * terms
    return result


def ask_z3(formula: Formula, seconds: float, seed: int = 0) -> Answer:
    if formula.size > _TERM_LIMIT:
        return Answer()
    import z3  # Slow to import, and most questions never need it.

    names = {name: f"v{i}" for i, name in enumerate(sorted(all_variables(formula)))}
    free = sorted(formula.variables)
    context = z3.Context()
    if is_quantified(formula):
        solver = z3.SolverFor("NRA", ctx=context)
    else:
        # The order of the variables decides how hard a problem is, so each seed tries another.
        order = {"shuffle_vars": True, "reorder": False, "seed": seed} if seed else {}
        solver = z3.With(z3.Tactic("qfnra-nlsat", ctx=context), ctx=context, **order).solver()
    solver.from_string(
        "".join(f"(declare-const {names[n]} Real)" for n in free) + f"(assert {_formula(formula, names)})"
    )
    result = _check(solver, seconds, formula.size)
    if result != z3.sat:
        return Answer(impossible=result == z3.unsat)
    model = solver.model()
    values = {name: model.eval(z3.Real(names[name], context), model_completion=True) for name in free}
    # Each irrational value comes in a field of its own, and arithmetic with many of those is too slow to be of use.
    if prod(len(value.poly()) - 1 for value in values.values() if z3.is_algebraic_value(value)) > _DEGREE_LIMIT:
        return Answer()
    return Answer(point={name: _value(value, z3.is_rational_value(value)) for name, value in values.items()})


def nonnegative_solution(parts: Sequence[Polynomial], total: Polynomial, seconds: float) -> list[fmpq] | None:
    """Weights w >= 0 for which total - sum(w*part) has no negative coefficient, by z3's exact simplex method."""
    import z3

    rows: dict[str, list[str]] = {}
    for weight, polynomial in [("1", total), *((f"w{i}", -part) for i, part in enumerate(parts))]:
        for powers, c in polynomial.terms():
            rows.setdefault(str(powers), []).append(f"(* (/ {_integer(c.p)} {c.q}) {weight})")
    context = z3.Context()
    solver = z3.SolverFor("QF_LRA", ctx=context)
    text = [f"(declare-const w{i} Real)(assert (>= w{i} 0))" for i in range(len(parts))]
    solver.from_string("".join([*text, *(f"(assert (>= (+ 0 {' '.join(row)}) 0))" for row in rows.values())]))
    if _check(solver, seconds, sum(map(len, parts))) != z3.sat:
        return None
    model = solver.model()
    return [fmpq(model.eval(z3.Real(f"w{i}", context), model_completion=True).as_string()) for i in range(len(parts))]


def _integer(value: object) -> str:
    return f"(- {text[1:]})" if (text := str(value))[0] == "-" else text


def _value(value: Any, rational: bool) -> Exact:
    if rational:
        return fmpq(value.as_string())
    return real_roots([fmpq(coefficient.as_string()) for coefficient in value.poly()])[int(value.index()) - 1]


def _formula(formula: Formula, names: Mapping[str, str]) -> str:
    if isinstance(formula, Atom):
        relation = {"==": "=", "!=": "distinct"}.get(RELATIONS[formula.signs], RELATIONS[formula.signs])
        return f"({relation} (* 1 {' '.join(_polynomial(factor, names) for factor in formula.factors)}) 0)"
    if isinstance(formula, Exists):
        bound = "".join(f"({names[name]} Real)" for name in formula.bound if name in names) or "(unused Real)"
        text = f"(exists ({bound}) {_formula(formula.body, names)})"
        return f"(not {text})" if formula.negated else text
    opening = "and true" if isinstance(formula, And) else "or false"
    return f"({opening} {' '.join(_formula(arg, names) for arg in formula.args)})"


def _polynomial(polynomial: Polynomial, names: Mapping[str, str]) -> str:
    terms = []
    for powers, coefficient in (polynomial / polynomial.content()).terms():
        factors = "".join(f" {names[name]}" * exponent for name, exponent in powers.items())
        terms.append(f"(* {_integer(coefficient)} 1{factors})")
    return f"(+ 0 {' '.join(terms)})"
