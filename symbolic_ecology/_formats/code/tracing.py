"""Following a program's assignments with symbols in place of numbers. Nothing is run: only arithmetic is known."""

from __future__ import annotations

import ast
import re
from collections import ChainMap
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._language import limits
from ..._language.expressions import RESERVED, parse
from ..._language.functions import FUNCTIONS, standard_call, unrepresentable
from ..draft import PlacedError, located
from .program import Assignment, Evaluation, Function, Program, Step, Unread, name_of
from .values import EULER, Fault, Unknowns, Value, Vector, arithmetic, constant

Scope: TypeAlias = ChainMap[str, Value]
TIME = tree.name("#time")
_RATE = re.compile(r"d[A-Za-z]\d*|d\w+dt")
_LIBRARIES = frozenset("np numpy math sp scipy sympy sym jnp torch pylab plt pl py Base".split())
_SYNONYMS = {"power": "pow", "maximum": "max", "minimum": "min", "pmax": "max", "pmin": "min", "fabs": "abs"}
_SYNONYMS |= {"ifelse": "if", "where": "if", "lagvalue": "delay"}
_UNCHANGED = frozenset(
    "array asarray float double as_numeric as_vector as_list unlist unname tuple user parameter copy".split()
)
_LISTS = frozenset("c list dict struct vcat hstack concatenate rbind cbind ComponentArray".split())
_BLANKS = frozenset("zeros zeros_like empty empty_like numeric vector rep similar zero NaN nan".split())


class Tracer:
    """Collects the parameters, their values and the abbreviations that it meets."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.values: dict[str, Fraction] = {}
        self.abbreviations: dict[str, tuple[int, Expr]] = {}
        # An element of an argument has a provisional name, starting with #, until it is assigned to a variable.
        self.names: dict[str, str] = {}
        self.taken: set[str] = set()
        self.notes: list[str] = []
        self.states: set[str] = set()
        self._steps = self._line = 0
        self._open: set[str] = set()

    def fresh(self, name: str) -> str:
        while name in self.taken or name in RESERVED:
            name += "_"
        self.taken.add(name)
        return name

    def run(self, steps: Iterable[Step], scope: Scope) -> Value | None:
        """The value that is returned, if there is one."""
        for step in steps:
            self._line = step.line
            if isinstance(step, Function):
                scope[step.name] = step
            elif isinstance(step, Unread):
                self._pass_over(step, scope)
            elif isinstance(step, Assignment):
                self.assign(step.target, self.attempt(step.value, scope, step.line), scope)
            elif step.returned:
                return self.attempt(step.value, scope, step.line)
            else:
                self._append(step, scope)
        return None

    def _pass_over(self, step: Unread, scope: Scope) -> None:
        error = unrepresentable("this", step.kind) if step.kind else InputError("this could not be parsed")
        fault = Fault(PlacedError(f"line {step.line}: {error}"))
        if step.returns and len(scope.maps) > 1:
            raise fault.error
        scope.update(dict.fromkeys(step.assigned, fault))

    def _append(self, step: Evaluation, scope: Scope) -> None:
        match step.value:
            case ast.Call(func=ast.Attribute(value=ast.Name(id=name), attr="append"), args=[element]):
                if isinstance(vector := scope.get(name_of(name)), Vector):
                    vector.elements[len(vector.elements)] = self.attempt(element, scope, step.line)

    def attempt(self, node: ast.expr, scope: Scope, line: int) -> Value:
        try:
            with located(f"line {line}"):
                return self.evaluate(node, scope)
        except InputError as error:
            return Fault(error)

    def assign(self, target: ast.expr, value: Value, scope: Scope) -> None:
        match target:
            case ast.Name(id=name):
                scope[name_of(name)] = self.named(name_of(name), value, scope.get(name_of(name)))
            case ast.Tuple(elts=targets) | ast.List(elts=targets):
                for place, part in enumerate(targets):
                    self.assign(part, self._element(value, place), scope)
            case ast.Subscript(value=ast.Name(id=name), slice=index):
                self._assign_element(name_of(name), index, value, scope)
            case ast.Attribute(value=ast.Name(id=name), attr=key):
                self._assign_element(name_of(name), ast.Constant(key), self.named(name_of(key), value), scope)

    def _assign_element(self, name: str, index: ast.expr, value: Value, scope: Scope) -> None:
        vector = scope.get(name)
        try:
            key = self._key(index, scope)
        except InputError as error:
            if isinstance(vector, Unknowns):
                self.notes.append(f"line {self._line}: this change to {name} is not part of the model")
            else:
                scope[name] = Fault(PlacedError(f"line {self._line}: {error}"))
            return
        if isinstance(vector, Unknowns):
            scope[name] = Fault(PlacedError(f"line {self._line}: {unrepresentable(f'a change to {name}', 'an event')}"))
        elif not isinstance(vector, Fault):
            vector = scope[name] = vector if isinstance(vector, Vector) else Vector()
            vector.elements[key] = value

    def named(self, name: str, value: Value, before: Value | None = None) -> Value:
        """A number becomes a parameter of that name, and a formula an abbreviation, unless the name is in use."""
        if not isinstance(value, Expr) or value == TIME or name == "_":
            return value
        if value.head == "name" and not _RATE.fullmatch(name):
            if value.text.startswith("#") and value.text not in self.names:
                self.names[value.text] = self.fresh(name)
            return value
        number = constant(value)
        if number is not None and (self.values.get(name) == number or name not in self.taken):
            self.values[name] = number
        elif number is not None and isinstance(before, Expr) and before.text in self.values:
            self.notes.append(f"line {self._line}: {name} gets a second value, and only the first is kept")
            return before
        elif name in self.taken or name in RESERVED:
            return value
        else:
            self.abbreviations[name] = self._line, value
        self.taken.add(name)
        return value if name in RESERVED else tree.name(name)

    def number_of(self, value: Value | None) -> Fraction | None:
        """With the values of the parameters put in."""
        if not isinstance(value, Expr):
            return None
        for _ in range(len(self.abbreviations) + 1):
            if value.names.isdisjoint(self.abbreviations):
                break
            value = value.substitute({name: body for name, (_, body) in self.abbreviations.items()})
            limits.Gauge({}).check(value)
        return constant(
            value.substitute({name: tree.number(self.values[name]) for name in value.names & self.values.keys()})
        )

    def _key(self, index: ast.expr, scope: Scope) -> int | str:
        if isinstance(index, ast.Tuple) and len(index.elts) == 2 and constant(self.evaluate(index.elts[1], scope)) == 1:
            index = index.elts[0]
        key = self.evaluate(index, scope)
        number = self.number_of(key)
        if isinstance(key, str):
            return name_of(key)
        if number is None or number.denominator != 1 or not 0 <= number - self.program.first_index < limits.STATES:
            raise InputError("an index must be one plain number. Write one equation for each state")
        return int(number) - self.program.first_index

    def _element(self, value: Value, key: int | str) -> Value:
        if isinstance(value, Unknowns):
            if key not in value.elements:
                is_name = isinstance(key, str)
                value.elements[key] = self.parameter(str(key)) if is_name else tree.name(f"#{value.name}_{key}")
            return value.elements[key]
        if isinstance(value, Vector):
            if key in value.elements:
                element = value.elements[key]
                return self.named(key, element) if isinstance(key, str) and constant(element) is not None else element
            if isinstance(key, int) and not value.blank and key < len(value.elements):
                return list(value.elements.values())[key]
        if isinstance(value, Expr) and value.head == "name":
            # A record or a list that the file does not define.
            return self.parameter(key if isinstance(key, str) else f"{value.text}_{key + self.program.first_index}")
        return value if isinstance(value, Fault) else Fault(PlacedError(f"line {self._line}: there is no such element"))

    def parameter(self, name: str) -> Expr:
        name = f"{name}_" if name in RESERVED else name
        self.taken.add(name)
        return tree.name(name)

    def scalar(self, value: Value) -> Expr:
        if isinstance(value, Fault):
            raise value.error
        if isinstance(value, Unknowns) and (self.program.named_elements or not value.elements):
            value.is_scalar = True
            return self.parameter(value.name)
        if isinstance(value, Vector) and len(value.elements) == 1:
            return self.scalar(*value.elements.values())
        if not isinstance(value, Expr):
            raise unrepresentable("this", "arithmetic on a whole vector (write one equation for each state)")
        return value

    def evaluate(self, node: ast.expr, scope: Scope) -> Value:
        self._steps += 1
        if self._steps > limits.EXPANSION:
            raise InputError(f"written out, the functions are over the limit of {limits.EXPANSION:,} symbols")
        match node:
            case ast.Constant(value=str() as text):
                return text
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return parse(repr(number).removesuffix(".0"))
            case ast.Name(id=name):
                return self._variable(name_of(name), scope)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                value = self.scalar(self.evaluate(operand, scope))
                return -value if isinstance(sign, ast.USub) else value
            case ast.BinOp(left=ast.List(elts=[ast.Constant(value=0)]), op=ast.Mult()):
                return Vector(blank=True)
            case ast.BinOp(left=left, op=operator, right=right):
                return arithmetic(operator, *(self.scalar(self.evaluate(side, scope)) for side in (left, right)))
            case ast.List(elts=parts) | ast.Tuple(elts=parts):
                return Vector.of([self.attempt(part, scope, self._line) for part in parts])
            case ast.Dict(keys=keys, values=parts):
                names = [name_of(str(key.value)) if isinstance(key, ast.Constant) else "_" for key in keys]
                return self._record(zip(names, parts, strict=True), scope)
            case ast.Subscript(value=vector, slice=ast.Slice(lower=None, upper=None)):
                return self.evaluate(vector, scope)
            case ast.Subscript(value=vector, slice=index):
                return self._element(self.evaluate(vector, scope), self._key(index, scope))
            case ast.Attribute(value=ast.Name(id=library), attr="pi" | "e" as name) if (
                library in _LIBRARIES and library not in scope
            ):
                return EULER if name == "e" else tree.call("pi")
            case ast.Attribute(value=record, attr=key):
                return self._element(self.evaluate(record, scope), name_of(key))
            case ast.Call():
                return self._call(node, scope)
            case ast.IfExp() | ast.Compare() | ast.BoolOp():
                raise unrepresentable("a condition", "a switch or step")
        raise InputError("this is not plain arithmetic. Write one equation for each state")

    def _variable(self, name: str, scope: Scope) -> Value:
        if name in self.states:
            return tree.name(name)
        if name in scope:
            return scope[name]
        return {"pi": tree.call("pi"), "euler__": EULER}.get(name) or self.parameter(name)

    def _record(self, entries: Iterable[tuple[str, ast.expr]], scope: Scope) -> Vector:
        return Vector({name: self.attempt(part, scope, self._line) for name, part in entries})

    def _call(self, node: ast.Call, scope: Scope) -> Value:
        is_method = isinstance(node.func, ast.Attribute)
        name = name_of(getattr(node.func, "attr" if is_method else "id", ""))
        own = scope.get(name)
        if isinstance(own, Function):
            keywords = {name_of(keyword.arg or ""): self.evaluate(keyword.value, scope) for keyword in node.keywords}
            return self.call(own, [self.attempt(arg, scope, self._line) for arg in node.args], keywords, scope)
        if isinstance(own, Unknowns | Vector | Fault) and self.program.round_indices and node.args:
            return self._element(own, self._key(node.args[0] if len(node.args) == 1 else ast.Tuple(node.args), scope))
        if name in _BLANKS:
            return Vector(blank=True)
        values = [self.attempt(arg, scope, self._line) for arg in node.args]
        if name in _UNCHANGED and len(values) == 1:
            return values[0]
        if name == "with" and len(values) == 2:
            return values[1]
        if name in _LISTS:
            return self._list(
                name, values, self._record(((name_of(k.arg or ""), k.value) for k in node.keywords), scope)
            )
        if name == "sum" and len(values) == 1 and isinstance(values[0], Vector):
            return tree.add(*map(self.scalar, values[0].elements.values()))
        if name in self.states and len(values) == 1:
            if self.scalar(values[0]).head != "name":
                raise unrepresentable(f"'{ast.unparse(node)[:40]}'", "a delay or a shift in time")
            return tree.name(name)
        if _SYNONYMS.get(name, name) in FUNCTIONS:
            arguments = [] if name in ("if", "ifelse", "where", "sum") else [*map(self.scalar, values)]
            return standard_call(_SYNONYMS.get(name, name), tuple(arguments))
        if any(value in (TIME, tree.name("t")) for value in values):
            raise unrepresentable(f"'{ast.unparse(node)[:40]}'", "explicit time")
        raise InputError(f"the function {name} is not defined in this file")

    def _list(self, name: str, values: list[Value], record: Vector) -> Value:
        if name == "list" and values and self.program.first_index:
            # deSolve takes the rates from the first element, and the rest are outputs.
            return values[0]
        if not record.elements and len(values) == 1:
            return values[0]
        return record if not values else Vector.of([*values, *record.elements.values()])

    def call(self, function: Function, values: list[Value], keywords: dict[str, Value], outer: Scope) -> Value:
        if function.name in self._open:
            raise InputError(f"the function {function.name} calls itself")
        line, scope = self._line, outer.new_child() if len(outer.maps) < 3 else ChainMap({}, *outer.maps[-2:])
        given = {name: self.attempt(default, outer, function.line) for name, default in function.defaults.items()}
        given |= dict(zip(function.arguments, values, strict=False)) | keywords
        scope.update(
            {name: value if constant(value) is None else self.named(name, value) for name, value in given.items()}
        )
        self._open.add(function.name)
        try:
            result = self.run(function.body, scope)
        finally:
            self._open.remove(function.name)
            self._line = line
        if function.output or (given and isinstance(first := values[0] if values else None, Vector) and first.blank):
            result = scope.get(function.output or function.arguments[0])
        return result or Fault(PlacedError(f"line {function.line}: the function {function.name} gives no value"))
