"""SBML, checked against libRoadRunner, a simulator that shares no code with the reader above libSBML."""

from fractions import Fraction

import libsbml
import pytest
import roadrunner
import sympy as sp

import symbolic_ecology as se
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._formats.claim_file.reader import read_claim_file

TIME = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'


def math(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def reaction(name, reactants, products, law, local=""):
    def references(tag, counts):
        items = "".join(f'<speciesReference species="{s}" stoichiometry="{n}"/>' for s, n in counts.items())
        return f"<{tag}>{items}</{tag}>" if items else ""

    sides = references("listOfReactants", reactants) + references("listOfProducts", products)
    local = local and f'<listOfParameters><parameter id="k" value="{local}"/></listOfParameters>'
    return f'<reaction id="{name}">{sides}<kineticLaw>{math(law)}{local}</kineticLaw></reaction>'


POND = f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model id="pond">
<listOfFunctionDefinitions><functionDefinition id="holling">{math("lambda(k, u, k*u/(1 + u))")}</functionDefinition>
</listOfFunctionDefinitions>
<listOfCompartments><compartment id="water" size="2.5"/><compartment id="mud" size="1"/></listOfCompartments>
<listOfSpecies><species id="food" compartment="water" initialAmount="5" boundaryCondition="true"/>
<species id="prey" compartment="water" initialAmount="3"/><species id="eggs" compartment="mud" initialAmount="1"/>
<species id="fish" compartment="water" initialConcentration="0.4" hasOnlySubstanceUnits="true"/></listOfSpecies>
<listOfParameters><parameter id="k" value="0.7"/><parameter id="half"/><parameter id="all" constant="false"/>
<parameter id="effort" value="0.1" constant="false"/></listOfParameters>
<listOfInitialAssignments><initialAssignment symbol="half">{math("prey/2")}</initialAssignment>
<initialAssignment symbol="eggs">{math("3*k")}</initialAssignment></listOfInitialAssignments>
<listOfRules><assignmentRule variable="all">{math("prey + eggs")}</assignmentRule>
<rateRule variable="effort">{math("effort*(log(10, all) - root(3, fish)) + 2e-2")}</rateRule></listOfRules>
<listOfReactions>{reaction("birth", {"food": 1, "prey": 1}, {"prey": 2, "eggs": 3}, "water*k*food*prey/(half + all)")}
{reaction("eating", {"prey": 2}, {"fish": 0.5}, "holling(prey, k)*fish", local="1.3")}
{reaction("catch", {"fish": 1}, {}, "effort*fish*exp(-k)")}</listOfReactions></model></sbml>"""


def initial_rates(path):
    system = read_claim_file(path).system
    point = {**system.value_sets["file"], **system.value_sets["initial"]}
    return {state: float(sp.sympify(as_text(system.expand(rate)), point)) for state, rate in system.rates.items()}


def simulated_rates(path, selections):
    simulator = roadrunner.RoadRunner(str(path))
    simulator.integrator.absolute_tolerance = simulator.integrator.relative_tolerance = 1e-13
    start, middle, end = simulator.simulate(0, 2e-4, 3, selections=selections)
    return list((4 * middle - 3 * start - end) / 2e-4)


def test_rates_as_read_and_as_written_agree_with_a_simulator(run, tmp_path):
    (path := tmp_path / "pond.xml").write_text(POND)
    expected = simulated_rates(path, ["[prey]", "[eggs]", "fish", "effort"])
    rates = initial_rates(path)
    assert list(rates) == ["prey", "eggs", "fish", "effort"]
    assert list(rates.values()) == pytest.approx(expected, rel=1e-5)
    assert run("convert", path, "-o", "out.xml").exit_code == 0
    assert simulated_rates(tmp_path / "out.xml", list(rates)) == pytest.approx(expected, rel=1e-5)


def test_values_are_the_decimals_in_the_file_in_any_encoding(tmp_path):
    (path := tmp_path / "pond.SBML").write_bytes(POND.encode("utf-16"))
    sets = read_claim_file(path).system.value_sets
    assert (sets["file"]["k"], sets["file"]["k_eating"]) == (Fraction("0.7"), Fraction("1.3"))
    assert sets["initial"] == {"prey": Fraction("1.2"), "eggs": Fraction("2.1"), "fish": 1, "effort": Fraction("0.1")}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<ci> half </ci>", TIME, "explicit time"),
        (math("prey + eggs"), math("delay(prey, 1)"), "a delay"),
        (math("prey + eggs"), math("piecewise(1, prey > 1, 0)"), "a switch"),
        (math("prey + eggs"), math("nothing"), "never declared"),
        ("</listOfRules>", f"<algebraicRule>{math('k - 1')}</algebraicRule></listOfRules>", "algebraic"),
        ("</listOfRules>", f'<rateRule variable="water">{math("1")}</rateRule></listOfRules>', "changes its size"),
        ("</model>", f"<listOfEvents><event><trigger>{math('k > 1')}</trigger></event></listOfEvents></model>", "vent"),
        ('value="0.7"', 'value="0,7"', "not valid SBML"),
        ("</model>", "", "not well-formed"),
    ],
)
def test_refusals_name_the_cause(tmp_path, old, new, cause):
    (path := tmp_path / "pond.xml").write_text(POND.replace(old, new))
    with pytest.raises(se.InputError, match=cause):
        read_claim_file(path)


def test_min_and_max_are_written(run, tmp_path):
    (tmp_path / "model.txt").write_text("x' = min(x, 2, a) - max(x, 7)/pi\na = 3, x(0) = 5")
    assert run("convert", "model.txt", "-o", "out.xml").exit_code == 0
    assert simulated_rates(tmp_path / "out.xml", ["x"]) == pytest.approx([float(2 - 7 / sp.pi)], rel=1e-5)
    assert initial_rates(tmp_path / "out.xml") == pytest.approx({"x": float(2 - 7 / sp.pi)})


@pytest.mark.parametrize(
    ("size", "start", "rate", "initial"),
    [
        ('size="2"', 'initialConcentration="1"', 0.75, 1),
        ('size="2"', 'initialAmount="3"', 0.75, 1.5),
        ("", 'initialAmount="3"', 1.5, 3),
    ],
)
def test_a_compartment_of_no_dimensions_counts_if_it_has_a_size(tmp_path, size, start, rate, initial):
    (path := tmp_path / "point.xml").write_text(f"""
    <sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
    <listOfCompartments><compartment id="C" spatialDimensions="0" {size} constant="true"/></listOfCompartments>
    <listOfSpecies><species id="x" compartment="C" {start} hasOnlySubstanceUnits="false" boundaryCondition="false"
    constant="false"/></listOfSpecies><listOfParameters><parameter id="k" value="1.5" constant="true"/>
    </listOfParameters><listOfReactions><reaction id="J" reversible="true"><listOfProducts>
    <speciesReference species="x" stoichiometry="1" constant="true"/></listOfProducts>
    <kineticLaw>{math("k")}</kineticLaw></reaction></listOfReactions></model></sbml>""")
    assert initial_rates(path) == {"x": rate}
    assert read_claim_file(path).system.value_sets["initial"] == {"x": initial}
