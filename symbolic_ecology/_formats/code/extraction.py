"""From the equations or the function that a program has, to the rates, their parameters and their values."""

from __future__ import annotations

import ast
import re
from collections import ChainMap
from dataclasses import dataclass
from functools import partial

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._language.functions import unrepresentable
from ..draft import Definition, Draft, PlacedError, located, names_in
from .program import INITIAL, LOOP, Assignment, Function, Program, Step, Unread, name_of
from .tracing import TIME, Scope, Tracer
from .values import Fault, Unknowns, Value, Vector


@dataclass(frozen=True)
class Use:
    """What a solver is given with a function."""

    start: ast.expr | None = None
    parameters: ast.expr | None = None
    # Whether the parameters are further arguments, and not one vector.
    spread: bool = False
    state_first: bool = False


def state_of_equation(step: Step, kind: str) -> str:
    match step:
        case Assignment(target=ast.Subscript(value=ast.Name(id=head), slice=state)) if head == kind:
            if not isinstance(state, ast.Name):
                raise PlacedError(f"line {step.line}: this is a family of equations. Write out each one")
            return name_of(state.id)
    return ""


def state_of_rate(name: str) -> str:
    """x, from dx, dxdt, dx_dt or xdot."""
    found = re.fullmatch(r"d_?(\w+?)_?(?:dt)?|(\w+?)_?(?:dot|prime)", name)
    return found[1] or found[2] if found else ""


class Extraction:
    def __init__(self, program: Program) -> None:
        self.program, self.tracer, self.draft = program, Tracer(program), Draft()
        # The variables that a loop of the script changes, and its line.
        self.varied: dict[str, int] = {}
        self.scope: Scope = ChainMap({step.name: step for step in program.walk() if isinstance(step, Function)})

    def from_equations(self, equations: dict[str, Assignment]) -> Draft:
        """Equations hold all at once, so the order of the definitions does not count."""
        tracer, draft, scope = self.tracer, self.draft, self.scope
        tracer.states, draft.time = set(equations), {"t", "time"} - equations.keys()
        starts, seen = {}, set()
        for step in self.program.walk():
            if not isinstance(step, Assignment) or step in equations.values():
                continue
            name = name_of(step.target.id) if isinstance(step.target, ast.Name) else ""
            if state := state_of_equation(step, INITIAL) or (name if name in equations else ""):
                starts[state] = tracer.attempt(step.value, scope, step.line)
            elif name and name not in seen and name not in draft.time:
                seen.add(name)
                self._define(name, step)
        rates = {state: (step.line, self._formula(step)) for state, step in equations.items()}
        return self._finished(rates, starts)

    def _formula(self, step: Assignment) -> Expr:
        with located(f"line {step.line}"):
            value = self.tracer.evaluate(step.value, self.scope)
            if isinstance(value, str):
                raise InputError("this equation could not be parsed")
            return self.tracer.scalar(value)

    def _define(self, name: str, step: Assignment) -> None:
        if (
            isinstance(step.value, ast.Call)
            and not step.value.args
            and ast.unparse(step.value.func) in ("user", "parameter")
        ):
            return
        self.tracer.taken.discard(name)
        value = self.tracer.attempt(step.value, self.scope, step.line)
        if isinstance(value, Expr) and value.head != "name":
            self.tracer.named(name, value)
            if name in self.tracer.abbreviations:
                self.tracer.abbreviations[name] = step.line, value
        else:
            self.draft.definitions[name] = Definition(f"line {step.line}", partial(self._formula, step))

    def _run_script(self, function: Function) -> None:
        """The script and the functions around this one give values. What cannot be followed is a free parameter."""
        around = [s for s in self.program.walk() if isinstance(s, Function) and function in s.body]
        steps = [*self.program.steps, *(step for outer in around for step in outer.body)]
        local = {
            n.id
            for s in function.body
            if isinstance(s, Assignment)
            for n in ast.walk(s.target)
            if isinstance(n, ast.Name)
        }
        for step in steps:
            targets = (
                {n.id for n in ast.walk(step.target) if isinstance(n, ast.Name)}
                if isinstance(step, Assignment)
                else set()
            )
            if isinstance(step, Assignment) and not (targets & local and self._is_formula(step)):
                self.tracer.run([step], self.scope)
            elif isinstance(step, Unread) and step.kind == LOOP:
                self.varied |= dict.fromkeys(step.assigned, step.line)
        for name, value in list(self.scope.items()):
            if isinstance(value, Fault):
                del self.scope[name]

    @staticmethod
    def _is_formula(step: Assignment) -> bool:
        return not isinstance(step.value, ast.List | ast.Call | ast.Dict)

    def from_function(self, function: Function, roles: list[str], use: Use) -> Draft:
        tracer = self.tracer
        self._run_script(function)
        start, given = (
            tracer.attempt(node, self.scope, function.line) if node else None for node in (use.start, use.parameters)
        )
        records = [value for value in (given, *self.scope.values()) if isinstance(value, Vector)]
        state = Unknowns(function.arguments[roles.index("state")], is_state=True, given=start)
        others = [name for place, name in enumerate(function.arguments) if roles[place : place + 1] in ([], ["other"])]
        spread = list(given.elements.values()) if use.spread and isinstance(given, Vector) else [given]
        holders = {name: Unknowns(name, False, (spread[place:] or [None])[0]) for place, name in enumerate(others)}
        fixed: dict[str, Value] = {"time": TIME, "state": state, "rates": Vector(blank=True)}
        values = [holders.get(name) or fixed[roles[place]] for place, name in enumerate(function.arguments)]
        if self.program.named_elements:
            self._unbind(
                {str(key) for record in (start, *records) if isinstance(record, Vector) for key in record.elements}
            )
        tracer.taken = {name for name in tracer.taken if name in tracer.values or name in tracer.abbreviations}
        with located(f"line {function.line}"):
            rates = self._rates(tracer.call(function, values, {}, self.scope), state)
            states = self._state_names(rates, state, records)
        for holder in holders.values():
            self._take_values(holder, function)
        starts = self._starts(states, state, records)
        for record in records:
            self._take_named(record)
        lines = [self._line_of(rate, function) for rate in rates]
        return self._finished({s: (line, rate) for s, line, rate in zip(states, lines, rates, strict=True)}, starts)

    def _unbind(self, names: set[str]) -> None:
        """Inside with(...), an element of the state or of the parameters hides a variable of the script."""
        for name in names & self.scope.keys():
            if isinstance(self.scope[name], Expr | Vector):
                del self.scope[name]
                self.tracer.abbreviations.pop(name, None)

    def _line_of(self, rate: Expr, function: Function) -> int:
        return self.tracer.abbreviations.get(rate.text, (function.line,))[0] if rate.head == "name" else function.line

    def _rates(self, result: Value, state: Unknowns) -> list[Expr]:
        if not isinstance(result, Vector):
            return [self.tracer.scalar(result)]
        if all(isinstance(key, int) for key in result.elements):
            count = max((int(key) + 1 for key in result.elements), default=0)
            if missing := [place for place in range(count) if place not in result.elements and not result.blank]:
                raise InputError(f"no rate is given for element {missing[0] + self.program.first_index} of the state")
            count = max([count, *(key + 1 for key in state.elements if isinstance(key, int) and result.blank)])
            return [self.tracer.scalar(result.elements.get(place, tree.ZERO)) for place in range(count)]
        return [self.tracer.scalar(value) for value in result.elements.values()]

    def _state_names(self, rates: list[Expr], state: Unknowns, records: list[Vector]) -> list[str]:
        tracer, places = self.tracer, [key for key in state.elements if isinstance(key, int)]
        if not rates or max(places, default=0) >= len(rates):
            raise InputError(f"the function uses {max(places, default=0) + 1} states, and gives {len(rates)} rates")
        if state.is_scalar and not (self.program.named_elements and not places) and (state.elements or len(rates) > 1):
            raise unrepresentable(f"'{state.name}' as a whole", "a vector (write one equation for each state)")
        if places:
            provisional = [f"#{state.name}_{place}" for place in range(len(rates))]
            for place, (name, rate) in enumerate(zip(provisional, rates, strict=True)):
                if name not in tracer.names:
                    own = state_of_rate(rate.text) if rate.head == "name" and rate.text in tracer.abbreviations else ""
                    tracer.names[name] = tracer.fresh(own or f"{state.name}_{place + self.program.first_index}")
            return [tracer.names[name] for name in provisional]
        if len(rates) == 1 and state.is_scalar:
            return [state.name]
        return self._names_by_order(rates, state, records)

    def _names_by_order(self, rates: list[Expr], state: Unknowns, records: list[Vector]) -> list[str]:
        """A solver matches the rates with the initial state by position, whatever the rates are called."""
        called = [state_of_rate(rate.text) if rate.head == "name" else "" for rate in rates]
        if isinstance(state.given, Vector) and [*map(type, state.given.elements)] == [str] * len(rates):
            names = [*map(str, state.given.elements)]
            if set(names) == set(called) and names != called:
                self.draft.notes.append(
                    f"the rates are in the order {', '.join(called)}, but the solver takes them for "
                    f"those of {', '.join(names)}"
                )
            return names
        if all(called) and not self.tracer.taken.isdisjoint(called):
            return called
        fitting = {
            tuple(map(str, r.elements))
            for r in records
            if len(r.elements) == len(rates) and r.elements.keys() <= self.tracer.taken
        }
        if len(fitting) == 1 or len(state.elements) == len(rates):
            names = [*map(str, fitting.pop() if len(fitting) == 1 else state.elements)]
            self.draft.notes.append(f"the rates are taken to be those of {', '.join(names)}, in that order")
            return names
        raise InputError("it is not clear which state each rate belongs to. Call the rate of x dx or dxdt")

    def _take_values(self, holder: Unknowns, function: Function) -> None:
        tracer, given = self.tracer, holder.given
        if given is None:
            default = function.defaults.get(holder.name)
            given = tracer.attempt(default, self.scope, function.line) if default else self.scope.get(holder.name)
        if holder.is_scalar and not holder.elements:
            if isinstance(given, Vector) and len(given.elements) > 1 and not self.program.named_elements:
                raise PlacedError(f"line {function.line}: {holder.name} is a vector. Write one equation for each state")
            self._set(holder.name, given)
        for key, element in holder.elements.items():
            if isinstance(key, int) and element.text not in tracer.names:
                tracer.names[element.text] = tracer.fresh(f"{holder.name}_{key + self.program.first_index}")
            if isinstance(given, Vector):
                by_place = dict(enumerate(given.elements.values()))
                self._set(
                    tracer.names.get(element.text, element.text),
                    given.elements.get(key, by_place.get(key) if isinstance(key, int) else None),
                )

    def _set(self, name: str, value: Value | None) -> None:
        if (number := self.tracer.number_of(value)) is not None:
            self.draft.values.setdefault(name, number)

    def _take_named(self, record: Vector) -> None:
        for key, value in record.elements.items():
            if isinstance(key, str):
                self._set(key, value)

    def _starts(self, states: list[str], state: Unknowns, records: list[Vector]) -> dict[str, Value]:
        given = state.given or next((record for record in records if record.elements.keys() == set(states)), None)
        if isinstance(given, Vector):
            if given.elements.keys() == set(states):
                return {str(name): value for name, value in given.elements.items()}
            return dict(zip(states, given.elements.values(), strict=True)) if len(given.elements) == len(states) else {}
        return {states[0]: given} if given and len(states) == 1 else {}

    def _finished(self, rates: dict[str, tuple[int, Expr]], starts: dict[str, Value]) -> Draft:
        tracer, draft = self.tracer, self.draft
        names = {old: tree.name(new) for old, new in tracer.names.items()} | {TIME.text: tree.name("t")}
        if "t" not in tracer.taken and "t" not in rates:
            draft.time.add("t")

        def definition(line: int, formula: Expr) -> Definition:
            def read() -> Expr:
                if TIME.text in formula.names:
                    raise unrepresentable("this", "explicit time")
                return formula.substitute(names)

            return Definition(f"line {line}", read)

        for state, (line, rate) in rates.items():
            if rate.text in tracer.values and state_of_rate(rate.text) == state:
                rate = tree.decimal(tracer.values[rate.text])
            is_named = rate.head == "name" and rate.text in tracer.abbreviations and state_of_rate(rate.text)
            draft.rates[state] = definition(*(tracer.abbreviations[rate.text] if is_named else (line, rate)))
        draft.definitions |= {
            name: definition(*found) for name, found in tracer.abbreviations.items() if name not in rates
        }
        draft.values = {name: value for name, value in (tracer.values | draft.values).items() if name not in rates}
        draft.initial = {
            state: number for state, value in starts.items() if (number := tracer.number_of(value)) is not None
        }
        used = set(
            names_in(
                [rate for _, rate in rates.values()], {name: found[1] for name, found in tracer.abbreviations.items()}
            )
        )
        for name in sorted(used.intersection(self.varied) - rates.keys()):
            draft.notes.append(f"line {self.varied[name]}: {name} is read as a constant, although this loop changes it")
        draft.notes += tracer.notes
        return draft
