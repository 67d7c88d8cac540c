"""Released names keep working. Add to these lists, and never take away."""

import inspect
import re
from dataclasses import fields
from importlib import import_module

import pytest
from conftest import ROOT

import symbolic_ecology as se
from symbolic_ecology._cli.main import main

SURFACE = {
    "EcologyError": None,
    "InputError": None,
    "Interrupted": None,
    "UndecidedError": None,
    "Model": "abbreviate(expression) analyze(timeout,vary) assuming(conditions) assumptions "
    "basins(within,fixed,points,jobs,executor,timeout) "
    "bifurcation_diagram(parameter,within) "
    "bifurcation_map(first,second,within) change_variables(chart) "
    "check_rescaling(scaled,substitution,timeout) codimension_two(first,second,within,timeout) conserved_quantities() "
    "equilibria() equilibrium(name) "
    "expression(text) global_behaviour(timeout) harvesting() invasions(at,timeout) "
    "jacobian kind lambdify(expression,backend) "
    "lyapunov_test(function,at,timeout) optimal_path(start,horizon,terminal,end,timeout) parameters "
    "phase_portrait(starts,within,ax,timeout) "
    "plot_orbit_diagram(parameter,within,start,state,ax) plot_pattern(dimensions,state,length,until,ax,timeout) "
    "plot_spectrum(ax,timeout) plot_stability_region(within,ax,timeout) "
    "rank_correlations(quantity,at,vary,threshold,samples,seed,timeout,jobs,executor) rates "
    "reproduction_number(at) rescale(scales,timeout) sensitivity(quantity,at,by,threshold,timeout) "
    "simulate(start,until,timeout) singular_points() "
    "solve(condition,parameter) states "
    "sweep(vary,start,points,timeout,jobs,executor) symbols(names) theorem(result,prefix,names,timeout) title "
    "ultimate_bounds(function,timeout) value_sets values "
    "verify(that,at,given,iff,values,free,chart,start,timeout) verify_claims(timeout,jobs,executor) "
    "with_control(controls,profit,discount,bounds,rents) with_infection(infection) with_values(values,by_name)",
    "Harvesting": "adjoint(time) bionomic_equilibria() canonical_model() controls costates golden_rule(limit) "
    "hamiltonian(time) maximum_economic_yield() maximum_sustainable_yield() persistence(state,control) "
    "plot(control,within,ax) rents shadow_prices steady_policies() "
    "sustainable_yield() sustaining_controls transversality(time)",
    "Equilibrium": "at_least(count) bifurcations(parameter) "
    "characteristic_polynomial(variable) coefficients definition determinant "
    "eigenvalues equations evalf(digits) exists exists_if is_continuum jacobian kind kinds max_count name point "
    "routh_hurwitz solve(condition,parameter) stable stable_across taylor_coefficients(order) trace unstable",
    "Bifurcation": "condition cycle_amplitude(offset) cycle_period(offset) eigenvectors enclosure(quantity,digits) "
    "equilibrium frequency kind lyapunov_coefficient lyapunov_number nondegenerate parameter point polynomial proved "
    "reason reduced_equation(u,offset) sotomayor supercritical threshold transversality",
    "Diagram": "branches complete cycles(start) notes plot(state,ax,cycles) points table()",
    "Orbit": "fate plot(ax) times values",
    "Basins": "fates grid labels plot(ax)",
    "BifurcationMap": "complete curves equilibria_at(first,second) notes plot(ax) regions table()",
    "Theorem": "bounds condition equilibrium is_necessary method statement steps",
    "LyapunovTest": "derivative domain minors quadratic_form remainder verdict",
    "Proof": "assume(conditions) certificates prove(name,that,using,timeout)",
    "Verdict": "correction correction_text difference expected id method proof seconds status steps witness",
    "Certificate": "check(timeout) save(path) verdict walk()",
    "Report": "save(path,names,fragment,prefix) verdicts",
    "abbreviate": "expression",
    "approx": "expression,printed",
    "latex": "expression,names",
    "load": "path,system",
    "word": "name,args",
}
_SHARED = "file --system --values --set --json -o --output"
FLAGS = {
    "rescale": f"{_SHARED} --scale --check --where --back --timeout",
    "sensitivity": f"{_SHARED} --of --at --threshold --by --samples --seed --timeout --jobs --scheduler",
    "optimize": f"{_SHARED} --start --horizon --terminal --end --timeout",
    "codimension-two": f"{_SHARED} --vary --timeout",
    "plot": "kind file --system -o --output --values --set --start --until --within --vary --state --cycles --points "
    "--dimensions --length "
    "--timeout --jobs --scheduler",
    "sweep": "file --system --vary --start --values --set --points --timeout --jobs --scheduler -o --output",
    "new": "file",
    "draft": "manuscript --system -o --output",
    "referee": "manuscript --system --timeout --jobs --json -o --output",
    "check": "paths --timeout --jobs --json",
    "convert": "file --system --values -o --output",
    "analyze": "file --system --values --set --vary --timeout --json -o --output --latex --fragment --prefix",
    "verify": "files --system --claim --proofs --timeout --jobs --scheduler --certificates "
    "--json -o --output --latex --fragment --prefix",
    "simulate": "file --system --start --values --set --until --timeout -o --output",
}


def arguments(function):
    return ",".join(name for name in inspect.signature(function).parameters if name != "self")


def describe(value):
    if inspect.isfunction(value):
        return arguments(value)
    if issubclass(value, BaseException):
        return None
    members = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    return " ".join(f"{name}({arguments(m)})" if inspect.isfunction(m) else name for name, m in members.items())


def test_public_names():
    assert {name: describe(getattr(se, name)) for name in se.__all__} == SURFACE
    assert (
        arguments(se.Model)
        == "rates,assume,nonnegative,real,parameters,equilibria,control,title,discrete,order,diffusion"
    )


def test_every_module_is_plainly_private():
    public = {path.name for path in (ROOT / "symbolic_ecology").iterdir() if path.name[0] != "_"}
    assert public == {"blocks.py", "py.typed"}


def test_the_manual_lists_each_block_with_its_arguments():
    manual = (ROOT / "docs/blocks.md").read_text(encoding="utf-8")
    listed = {name: re.sub(r" |=\d+", "", given) for name, given in re.findall(r"\| `(\w+)\((.*?)\)`", manual)}
    assert {name: arguments(getattr(se.blocks, name)) for name in se.blocks.__all__} == listed


def test_commands_and_flags():
    assert {
        name: " ".join(o for p in command.params for o in p.opts) for name, command in main.commands.items()
    } == FLAGS


RECORDS = {
    "certificate.ProofStep": "depth rule data",
    "certificate.CheckResult": "status reason",
    "diagrams.Branch": "equilibrium stable values",
    "diagrams.Curve": "kind equilibrium equation paths",
    "diagrams.Region": "equilibria sample polygons",
    "orbits.Fate": "kind point equilibrium period ranges multipliers",
    "orbits.CycleBranch": "parameter period low high stable ends",
    "harvesting.Control": "linear slope bounds rule singular_arc singular legendre_clebsch first_order second_order",
    "harvesting.BionomicEquilibrium": "open requirement point equations exists",
    "harvesting.Peak": "value point equations exists is_maximum",
    "harvesting.SteadyPolicy": "places broken_bounds stable optimal",
}


@pytest.mark.parametrize("path", RECORDS)
def test_the_fields_of_the_records_that_results_hold(path):
    module, name = path.split(".")
    record = getattr(import_module(f"symbolic_ecology._api.{module}"), name)
    assert " ".join(field.name for field in fields(record) if field.name[0] != "_") == RECORDS[path]
