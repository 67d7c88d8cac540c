"""Finding the model in a program: a function for a solver, or a set of equations."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterator

from ..._errors import InputError
from ..draft import Draft, NoModelError, PlacedError
from .antimony import read_antimony
from .equations import read_maple, read_mathematica, read_modelica
from .extraction import Extraction, Use, state_of_equation, state_of_rate
from .julia import read_julia
from .matlab import read_matlab
from .program import DERIVATIVE, Assignment, Evaluation, Function, Program, name_of
from .python import read_python
from .r import read_r

LANGUAGES: dict[str, Callable[[str], Program]] = {
    "r": read_r,
    "matlab": read_matlab,
    "julia": read_julia,
    "python": read_python,
    "mathematica": read_mathematica,
    "maple": read_maple,
    "modelica": read_modelica,
    "antimony": read_antimony,
}
_TIME = re.compile(r"(?i)_*(t|tt|time|times|tau|t0|ts|tspan|temps|tiempo|)")
# For each solver: its function, initial state and parameters, by keyword and by position.
_SOLVERS = {
    "ode": (("func", 2), ("y", 0), ("parms", 3)),
    "odeint": (("func", 0), ("y0", 1), ("args", 3)),
    "solve_ivp": (("fun", 0), ("y0", 2), ("args", 99)),
    "ODEProblem": (("f", 0), ("u0", 1), ("p", 3)),
    **{f"ode{kind}": (("", 0), ("", 2), ("", 99)) for kind in ("45", "23", "113", "15s", "23s", "23t", "89", "78")},
}


def _uses(program: Program) -> Iterator[tuple[str, Use]]:
    for step in program.walk():
        for call in ast.walk(step.value) if isinstance(step, Assignment | Evaluation) else ():
            name = isinstance(call, ast.Call) and getattr(call.func, "id", getattr(call.func, "attr", ""))
            if isinstance(call, ast.Call) and name in _SOLVERS:
                keywords = {keyword.arg: keyword.value for keyword in call.keywords}
                function, start, parameters = (
                    keywords.get(key, call.args[place] if place < len(call.args) else None)
                    for key, place in _SOLVERS[name]
                )
                own = getattr(function, "id", getattr(function, "attr", getattr(function, "value", "")))
                yield (
                    str(own),
                    Use(
                        start,
                        parameters,
                        name in ("odeint", "solve_ivp"),
                        name == "odeint" and "tfirst" not in keywords,
                    ),
                )


def _roles(function: Function, language: str, use: Use | None) -> list[str]:
    """The role of the first arguments, if this may be the right side of a differential equation."""
    is_time = [bool(_TIME.fullmatch(name)) for name in function.arguments]
    if language == "julia":
        return {4: ["rates", "state", "other", "time"], 3: ["state", "other", "time"]}.get(len(is_time), []) * is_time[
            -1:
        ].count(True)
    if is_time[:2] == [True, False]:
        return ["time", "state"]
    if use and len(is_time) > 1 and not any(is_time[:2]):
        return ["state", "time"] if use.state_first else ["time", "state"]
    return ["state", "time"] if is_time[:2] == [False, True] and language != "r" else []


def _written_equations(program: Program) -> dict[str, Assignment]:
    """The equations that a program states as such, or else the assignments of a script to names such as dx."""
    assignments = [step for step in program.walk() if isinstance(step, Assignment)]
    found: dict[str, Assignment] = {}
    for step in assignments:
        if (state := state_of_equation(step, DERIVATIVE)) and ast.dump(found.setdefault(state, step).value) != ast.dump(
            step.value
        ):
            raise PlacedError(f"line {step.line}: there is a second equation for {state}")
    return found


def _script_equations(program: Program) -> dict[str, Assignment]:
    steps = {
        name_of(s.target.id): s for s in program.steps if isinstance(s, Assignment) and isinstance(s.target, ast.Name)
    }
    rates = {state: step for name, step in steps.items() if (state := state_of_rate(name)) and state != "t"}
    used = {name_of(node.id) for step in rates.values() for node in ast.walk(step.value) if isinstance(node, ast.Name)}
    is_rate = {state: state in used or not isinstance(step.value, ast.Constant) for state, step in rates.items()}
    return (
        {
            state: step
            for state, step in rates.items()
            if is_rate[state] and name_of(ast.unparse(step.target)) not in used
        }
        if used & rates.keys()
        else {}
    )


def _calls(function: Function) -> set[str]:
    values = [step.value for step in function.body if isinstance(step, Assignment | Evaluation)]
    return {getattr(node.func, "id", "") for value in values for node in ast.walk(value) if isinstance(node, ast.Call)}


def _is_right_side(program: Program, function: Function, roles: list[str]) -> bool:
    try:
        return bool(Extraction(program).from_function(function, roles, Use()))
    except InputError:
        return False


def read_code(text: str, language: str, number: int | None) -> Draft:
    program = LANGUAGES[language](text)
    if equations := _written_equations(program):
        return Extraction(program).from_equations(equations)
    uses = dict(reversed(list(_uses(program))))
    functions = [
        (step, roles)
        for step in program.walk()
        if isinstance(step, Function) and (roles := _roles(step, language, uses.get(step.name)))
    ]
    names = {function.name for function, _ in functions}
    for wrapper, _ in functions:
        # A function that only hands its arguments on is no model of its own.
        if len(wrapper.body) == 1 and (inner := _calls(wrapper) & names - {wrapper.name}):
            functions = [pair for pair in functions if pair[0] is not wrapper]
            uses |= dict.fromkeys(inner - uses.keys(), uses[wrapper.name]) if wrapper.name in uses else {}
    if not functions and (equations := _script_equations(program)):
        return Extraction(program).from_equations(equations)
    if not functions:
        raise NoModelError(
            "there is no differential equation, and no function of the time and the state that gives rates"
        )
    solved = [pair for pair in functions if pair[0].name in uses]
    models = solved or [pair for pair in functions if _is_right_side(program, *pair)] or functions[:1]
    if (number is None and len(models) > 1) or (number or 1) > len(models):
        listing = "".join(f"\n    {place}. line {f.line}: {f.name}" for place, (f, _) in enumerate(models[:100], 1))
        problem = f"there are {len(models)} systems" if number is None else f"there is no system {number}"
        raise InputError(f"{problem}. Choose with --system N, or system=N in Python or a claim file:{listing}")
    function, roles = models[(number or 1) - 1]
    return Extraction(program).from_function(function, roles, uses.get(function.name, Use()))
