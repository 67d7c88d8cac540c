"""The bridge to z3."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

from flint import fmpq

from .._algebra.algebraic import Exact, real_roots
from .._algebra.polynomial import Polynomial
from .._algebra.reals import Point
from .._proofs.formula import RELATIONS, And, Atom, Exists, Formula, all_variables, is_quantified

_TERM_LIMIT = 20_000
_DEGREE_LIMIT = 64


@dataclass(frozen=True)
class Answer:
    """`impossible`, a solution in `point`, or neither if z3 gave up."""

    impossible: bool = False
    point: Point | None = None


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
    solver.set(timeout=max(1, round(seconds * 1000)), ctrl_c=False)
    solver.from_string(
        "".join(f"(declare-const {names[n]} Real)" for n in free) + f"(assert {_formula(formula, names)})"
    )
    try:
        result = solver.check()
    except z3.Z3Exception:
        return Answer()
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
    solver.set(timeout=max(1, round(seconds * 1000)), ctrl_c=False)
    text = [f"(declare-const w{i} Real)(assert (>= w{i} 0))" for i in range(len(parts))]
    solver.from_string("".join([*text, *(f"(assert (>= (+ 0 {' '.join(row)}) 0))" for row in rows.values())]))
    if solver.check() != z3.sat:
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
