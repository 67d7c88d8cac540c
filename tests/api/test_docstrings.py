"""`help()` and an editor can explain everything that is public."""

import doctest
import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest
import sympy as sp

import symbolic_ecology as se

# Classes that results hold, and that are not imported by name.
HELD = {
    "diagrams": "Branch Curve Region",
    "topics.codimension_two": "CodimensionTwo SpecialPoint",
    "topics.invasion": "Invasion",
    "topics.optimal_paths": "OptimalPath",
    "topics.rescaling": "Rescaling",
    "topics.sensitivity": "Sensitivity RankCorrelations",
    "orbits": "Fate CycleBranch",
    "harvesting": "Control BionomicEquilibrium Peak SteadyPolicy",
}
# The only classes that a user calls. The others come from a model.
CONSTRUCTED = (se.Model, se.Proof, se.Certificate)


def public_objects():
    found = {name: getattr(se, name) for name in se.__all__}
    found |= {f"blocks.{name}": getattr(se.blocks, name) for name in se.blocks.__all__}
    for module, names in HELD.items():
        found |= {name: getattr(import_module(f"symbolic_ecology._api.{module}"), name) for name in names.split()}
    for owner, value in list(found.items()):
        for name in (name for name in dir(value) if inspect.isclass(value) and name[0] != "_"):
            member = inspect.getattr_static(value, name)
            member = member.fget if isinstance(member, property) else member
            member = member.func if isinstance(member, cached_property) else member
            if inspect.isfunction(member):
                found[f"{owner}.{name}"] = member
    return found


PUBLIC = public_objects()
EXAMPLES = [name for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")]


def documented_arguments(docstring):
    section = re.search(r"^Parameters\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", docstring, re.MULTILINE | re.DOTALL)
    heads = re.findall(r"^(\S[^:\n]*?)(?: :.*)?\n +\S", section[1], re.MULTILINE) if section else []
    return [name.strip("*\\ ") for head in heads for name in head.split(",")]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_describes_exactly_the_arguments_of_its_signature(name):
    value = PUBLIC[name]
    assert value.__doc__
    if inspect.isfunction(value) or value in CONSTRUCTED:
        arguments = [argument for argument in inspect.signature(value).parameters if argument != "self"]
        assert documented_arguments(inspect.cleandoc(value.__doc__)) == arguments


def test_at_most_five_results_are_typed_as_any():
    returns = {name: value.__annotations__["return"] for name, value in PUBLIC.items() if inspect.isfunction(value)}
    vague = [name for name, annotation in returns.items() if re.search(r"\bAny\b", annotation)]
    assert len(vague) <= 5, vague


def test_at_least_thirty_have_an_example():
    assert len(EXAMPLES) >= 30


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"se": se, "sp": sp}, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0
