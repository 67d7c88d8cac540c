"""Python, as it is written for odeint and solve_ivp."""

from __future__ import annotations

import ast
import re
import textwrap
from collections.abc import Iterator

from ..._errors import InputError
from ..draft import PlacedError
from .program import LOOP, SWITCH, Assignment, Evaluation, Function, Program, Step, Unread, name_of, python_tree


def _function(line: int, name: str, arguments: ast.arguments, body: tuple[Step, ...]) -> Function:
    names = [name_of(argument.arg) for argument in (*arguments.posonlyargs, *arguments.args)]
    defaults = dict(zip(names[len(names) - len(arguments.defaults) :], arguments.defaults, strict=True))
    for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        names.append(name_of(argument.arg))
        defaults |= {names[-1]: default} if default else {}
    names += [arguments.vararg.arg] if arguments.vararg else []
    return Function(line, name, tuple(name for name in names if name != "self"), body, defaults)


def _unread(node: ast.stmt, kind: str) -> Unread:
    changed = [part for part in ast.walk(node) if isinstance(getattr(part, "ctx", None), ast.Store)]
    roots = [part.value if isinstance(part, ast.Subscript | ast.Attribute) else part for part in changed]
    roots += [part.value for part in ast.walk(node) if isinstance(part, ast.Attribute) and part.attr == "append"]
    names = frozenset(name_of(root.id) for root in roots if isinstance(root, ast.Name))
    return Unread(node.lineno, kind, names, any(isinstance(part, ast.Return) for part in ast.walk(node)))


def _steps(nodes: list[ast.stmt], *, outermost: bool = False) -> Iterator[Step]:
    for node in nodes:
        match node:
            case ast.FunctionDef():
                yield _function(node.lineno, node.name, node.args, tuple(_steps(node.body)))
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Lambda(args=arguments, body=body)):
                yield _function(node.lineno, name, arguments, (Evaluation(node.lineno, body, returned=True),))
            case ast.Assign():
                yield from (Assignment(node.lineno, target, node.value) for target in node.targets)
            case ast.AnnAssign(target=target, value=ast.expr() as value):
                yield Assignment(node.lineno, target, value)
            case ast.AugAssign():
                yield Assignment(node.lineno, node.target, ast.BinOp(node.target, node.op, node.value))
            case ast.Return(value=ast.expr() as value) | ast.Expr(value=value):
                yield Evaluation(node.lineno, value, isinstance(node, ast.Return))
            case ast.ClassDef() | ast.With():
                yield from _steps(node.body, outermost=outermost)
            case ast.If() if outermost and "__main__" in ast.unparse(node.test):
                yield from _steps(node.body, outermost=True)
            case ast.If() | ast.Match() | ast.Try() | ast.For() | ast.While():
                yield _unread(node, LOOP if isinstance(node, ast.For | ast.While) else SWITCH)


def read_python(text: str) -> Program:
    # A notebook's magics and shell commands are not Python.
    text = textwrap.dedent(re.sub(r"(?m)^[ \t]*(%{1,2}[a-z]|![a-z]).*", "", text))
    if module := python_tree(text):
        return Program(list(_steps(module.body, outermost=True)), first_index=0)
    steps: list[Step] = []
    line = 1
    # Trouble in one part of a script, such as a print of Python 2, need not hide a function in another.
    for part in re.split(r"(?m)^(?=[^\W\d])(?!else|elif|except|finally)", text):
        if module := python_tree(part):
            steps += _steps(ast.increment_lineno(module, line - 1).body, outermost=True)
        elif re.match(r"def \w+\(.*\bt(ime)?\b", part):
            raise PlacedError(f"line {line}: this function is not valid Python")
        line += part.count("\n")
    if not steps:
        raise InputError("this is not valid Python")
    return Program(steps, first_index=0)
