"""Nothing that is for ordinary differential equations reaches a model of another kind."""

from dataclasses import replace

import pytest
import sympy as sp

import symbolic_ecology as se
from symbolic_ecology._analysis.flow import Flow
from symbolic_ecology._definitions.field import VectorField
from symbolic_ecology._definitions.kinds import OWN_DEFINITIONS
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._language.kinds import OWN_WORDS
from symbolic_ecology._language.vocabulary import SIGNATURES

FILES = {
    "map": '[next]\nx = "r*x*(1 - x)"\n',
    "delay": '[rates]\nx = "r*x*(1 - delay(x, tau))"\n',
    "fractional": 'order = "alpha"\n[rates]\nx = "r*x*(1 - x)"\n',
    "diffusion": '[rates]\nx = "r*x*(1 - x)"\n[diffusion]\nx = "D"\n',
}
NOT_FLOWS = ["map", "delay", "fractional"]


@pytest.fixture
def model(tmp_path):
    def load(text):
        (tmp_path / "model.toml").write_text(FILES.get(text, text))
        return se.load(tmp_path / "model.toml")

    return load


@pytest.mark.parametrize("kind", NOT_FLOWS)
@pytest.mark.parametrize("word", ["bounded()", "globally_stable()", "hopf()", "cycle()", "backward(r)", "permanent()"])
def test_a_word_for_flows_is_refused_by_name(model, kind, word):
    with pytest.raises(se.InputError, match=rf"{word.partition('(')[0]}\(\) is for ordinary differential equations"):
        model(kind).verify(word, at="x > 0")


@pytest.mark.parametrize("kind", NOT_FLOWS)
def test_a_word_that_is_added_for_flows_is_refused_too(model, kind, monkeypatch):
    monkeypatch.setitem(SIGNATURES, "novel", SIGNATURES["stable"])
    with pytest.raises(se.InputError, match=r"novel\(\) is for ordinary"):
        model(kind).verify("novel()")


@pytest.mark.parametrize("word", ["flip()", "turing()", "critical_order() > 0", "stable_for_all(r)"])
def test_a_flow_has_no_word_of_another_kind(word):
    with pytest.raises(se.InputError, match="does not apply to ordinary differential equations"):
        se.Model({"x": "r*x*(1 - x)"}).verify(word)


def test_each_word_of_a_kind_is_defined():
    for kind, words in OWN_WORDS.items():
        assert words - {"period"} <= OWN_DEFINITIONS[kind].keys()


@pytest.mark.parametrize("kind", NOT_FLOWS)
def test_methods_and_analyses_for_flows_are_refused(model, kind):
    loaded = model(kind)
    for method in ("global_behaviour", "harvesting", "change_variables", "conserved_quantities", "lyapunov_test"):
        with pytest.raises(se.InputError, match=f"Model.{method} is for ordinary"):
            getattr(loaded, method)
    with pytest.raises(se.InputError, match="is for ordinary"):
        Flow(loaded._system)


@pytest.mark.parametrize("kind", FILES)
def test_the_equations_cannot_change_under_a_kind(model, kind):
    with pytest.raises(se.InputError, match="a change of the equations"):
        replace(model(kind)._system, rates={"x": parse("x*(1 - x)")})


@pytest.mark.parametrize("kind", FILES)
def test_a_claim_file_keeps_the_kind_and_sbml_refuses_it(model, kind, run):
    loaded = model(kind)
    assert run("convert", "model.toml", "-o", "copy.toml").exit_code == 0
    assert (se.load("copy.toml"), loaded.kind) == (loaded, kind)
    assert "does not apply" in run("convert", "model.toml", "-o", "copy.xml").output


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[rates]\nx = "-delay(x, x)"', "state-dependent delay"),
        ('[rates]\nx = "-delay(x)"', "two arguments"),
        ('[rates]\nx = "-delay(x, -1)"', "negative"),
        ('[next]\nx = "delay(x, 1)"', "make each earlier value a state"),
        ('order = 0.5\n[rates]\nx = "-delay(x, 1)"', "only one kind"),
        ('order = 1.5\n[rates]\nx = "-x"', "at most 1"),
        ('order = 0\n[rates]\nx = "-x"', "above 0"),
        ('[rates]\nx = "-x"\n[next]\nx = "x"', "not both"),
        ('[rates]\nx = "-x"\n[diffusion]\ny = "1"', "not a state"),
        ('[rates]\nx = "-x"\n[diffusion]\nx = "x"', "state-dependent diffusion"),
        ('[next]\nx = "x/2"\n[charts.c]\nu = "2*x"', "a chart is for ordinary"),
        ('[rates]\nx = "-x"\n[[claim]]\nid = "a"\nthat = "delay(x, 1) > 0"', "only in the rates"),
        ('[rates]\nx = "-tau*delay(x, tau)"\n[[claim]]\nid = "a"\nthat = "stable_for_all(tau)"', "only as a delay"),
        ('[rates]\nx = "-a*delay(x, tau)"\n[[claim]]\nid = "a"\nthat = "stable_for_all(a)"', "is not one"),
    ],
)
def test_bad_input_names_its_cause(model, text, message):
    with pytest.raises(se.InputError, match=message):
        model(text)


def test_python_declares_each_kind_as_a_file_does(model):
    t, r, tau = sp.symbols("t r tau")
    x = sp.Function("x")
    delayed = se.Model({x(t): r * x(t) * (1 - x(t - tau))})
    assert (delayed.kind, delayed.parameters) == ("delay", (r, tau))
    assert delayed.verify(se.word("stable"), at=x(t) > 0, iff=r * tau < sp.pi / 2).status == "proved"
    for kind, arguments in {"map": {"discrete": True}, "fractional": {"order": "alpha"}}.items():
        declared = se.Model({"x": "r*x*(1 - x)"}, **arguments)
        assert (declared.kind, declared.rates, declared.jacobian) == (kind, model(kind).rates, model(kind).jacobian)
    assert se.Model({"x": "r*x*(1 - x)"}, diffusion={"x": "D"}).verify("not turing()", at="x > 0").status == "proved"


def test_an_abbreviation_may_hide_a_delay(model):
    hidden = model('[rates]\nx = "r*x*crowding"\n[let]\npast = "delay(x, tau)"\ncrowding = "1 - past"')
    assert hidden.verify("critical_delay(tau) == pi/(2*r)", at="x > 0").status == "proved"


def test_a_counterexample_of_a_map_shows_no_jacobian_of_a_flow(model, run):
    model(FILES["map"] + '[[claim]]\nid = "a"\nat = "x > 0"\nthat = "stable()"\nexpect = "refuted"')
    result = run("verify", "model.toml", "--jobs", 1, "-o", "report.md")
    assert (result.exit_code, "Jacobian" in result.output) == (0, False)
    with pytest.raises(se.InputError, match="is for ordinary"):
        VectorField(model("map")._system)
