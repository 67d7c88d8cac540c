"""Typed equations, LaTeX and XPPAUT."""

import re
from fractions import Fraction

import pytest

import symbolic_ecology as se
from symbolic_ecology._formats.claim_file.reader import read_claim_file

PREDATION = {"x": "r*x*(1 - x/K) - beta*x*y/(h + x)", "y": "e*beta*x*y/(h + x) - d*y"}
TYPED = "Modèle\n\nẋ = r x(1 − x/K)\n  − f(x) y,   (1a)\ny′(t) = e·f(x(t)) y(t) – d y(t).\nwhere f(u) = βu/(h + u)"
LATEX = r"""\documentclass{article}
\newcommand{\der}[2][t]{\frac{\mathrm{d}#2}{\mathrm{d}#1}} \def\be{\begin{equation}}
\begin{document} With $r = 1$ and 5\% of it, % \dot z = z
\be\label{model}\left\{\begin{aligned}
  \der{x} &= rx\Bigl[1-\frac{x}{K}\Bigr] \nonumber\\[4pt] &\quad - f(x)y, \\
  \dot y(t) &= y\left(e\beta x(h+x)^{-1}\right. \\ & \left. -d\right), \qquad y(0)>0,
\end{aligned}\right.\end{equation} where $f(x) = \dfrac{\beta x}{h + x}$. At rest, $\dot x = 0$.
\end{document}"""
ODE = """# predation
X'=R*x*(1-X/k)-\\
  eaten
dy/dt=e*EATEN-d*y
eaten=f(x)*y
f(U)=beta*u/(h+u)
p r=1, K = 4 beta=1
num h=1,e=.5,d=2.5e-1
i x=2
aux wave=sin(t)
set rich {k=8,total=5}
@ total=200
d
z'=1""".replace("X'", "x'")
CLAIMS = '[rates]\nx = "r x(1 − x/K) − βxy/(h + x)"\ny = "e β x y (h + x)⁻¹ – d y"'


@pytest.mark.parametrize(("suffix", "text"), [("txt", TYPED), ("tex", LATEX), ("ode", ODE), ("toml", CLAIMS)])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r"), ("utf-16", "\r\n")])
def test_every_form_gives_the_same_model(assert_rates, read, suffix, text, encoding, newline):
    assert_rates(read(f"model.{suffix.upper()}", f"\n\n{text}".replace("\n", newline), encoding), PREDATION)


@pytest.mark.parametrize(
    ("suffix", "text", "rates"),
    [
        ("txt", "dx/dt = αx − βxy\ndy/dt = δxy − γy", {"x": "alpha*x - beta*x*y", "y": "delta*x*y - gamma*y"}),
        ("txt", "dE/dt = I - E; dI/dt = N - d I(t)\nN = E + I", {"E": "I - E", "I": "E + I - d*I"}),
        ("txt", "x' = 2x - 3x^2y + x(1-x)^2", {"x": "2*x - 3*x**2*y + x*(1 - x)**2"}),
        ("txt", "x₁' = r₁x₁ − a₁₂x₁²", {"x_1": "r_1*x_1 - a_12*x_1**2"}),
        ("txt", "eps dx/dt = y\n(1/y) dy/dt = x", {"x": "y/eps", "y": "x*y"}),
        ("txt", "x_dot = e^(-x) + ln x + tanh(x)\ndydt = √y", {"x": "exp(-x) + log(x) + tanh(x)", "y": "sqrt(y)"}),
        ("txt", "N' = growth*N - Nmax\ngrowth = birth rate", {"N": "growth*N - Nmax"}),
        ("txt", "x' = rx*x\nrx = 2", {"x": "rx*x"}),
        ("tex", r"$\dot{x}_1 = ex_1^2e^{-ax_1} - x^*$", {"x_1": "e*x_1**2*exp(-a*x_1) - x_star"}),
        ("tex", r"\[\varepsilon{dN \over d\tau} = \frac12N\ln\frac{K}{N}\]", {"N": "N*log(K/N)/2/epsilon"}),
        ("tex", r"\[\dot x = \underbrace{rx}_{\text{births}} - dx \quad\text{prey}\]", {"x": "r*x - d*x"}),
        ("tex", r"\[\dot x = y\] and \[\dot y = \frac{dx}{d+x}\]", {"x": "y", "y": "d*x/(d + x)"}),
        ("tex", r"\begin{align}\dot x &= y & \dot y &= -x\end{align}", {"x": "y", "y": "-x"}),
        ("tex", "Title\n\\dot x = r exp(-x)\n - y\n\\dot y = xy", {"x": "r*exp(-x) - y", "y": "x*y"}),
        ("ode", "Title\nx0'=1\n%[1..2]\nx[j]'=[j]*x[j-1]\n%", {"x0": "1", "x1": "x0", "x2": "2*x1"}),
        ("ode", "par u=1\nf(u)=u*g(2)\ng(v)=u+v\nx'=-f(x)^2", {"x": "-(x*(u + 2))**2"}),
    ],
)
def test_readings(assert_rates, read, suffix, text, rates):
    assert_rates(read(f"model.{suffix}", text), rates)


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("txt", "x' = rx(1 - x)", "the product r*x"),
        ("txt", "x' = a/b c", "/(b*c) or /b*c"),
        ("txt", "x' = g(x(t))", "Define the function g"),
        ("txt", "x' = e*e^(-x)", "two readings"),
        ("txt", "x' = y\ndy = x", "write dy/dt"),
        ("txt", "x' = x\n- x is the prey", "prose"),
        ("txt", "x' = 0,5*x", "Decimals take a point"),
        ("txt", "x' = x(t + tau)", "earlier time"),
        ("txt", "x' = -x\0", "NUL"),
        ("txt", "x' = r*K\nr = 1 K = 4", "more than one equals sign"),
        ("tex", "\\dot x = rx\nwhere r is positive", "prose"),
        ("tex", r"\[\dot x = x - \\ - y\]", "Write it once"),
        ("txt", "x' = t*x", "explicit time"),
        ("txt", "x' = asin(x)", "trigonometric"),
        ("txt", "x(t+1) = r*x(t-1)", "map"),
        ("txt", "dx = x dt + x dW", "noise"),
        ("tex", r"$\dot x = a/bx$", "two readings"),
        ("tex", r"$\dot x = 2e-3x$", "two readings"),
        ("tex", r"$\dot x = r(t)x$", "explicit time"),
        ("tex", r"$\dot x = \sigma\dot W$", "noise"),
        ("tex", r"$\dot q = \frac{dH}{dp}$", "derivative on the right"),
        ("tex", r"\[\dot x = x \\ \Delta x = -px\]", "event"),
        ("tex", r"\[\dot x = x\]\[\frac{d[A]}{dt} = x\]", "not of one state"),
        ("tex", r"\[\dot x = \begin{cases} x & x > 1 \\ 0 & x < 1 \end{cases}\]", "cases"),
        ("tex", r"\[\frac{\partial u}{\partial t} = Du_{yy}\]", "derivative"),
        ("tex", r"\[\dot{\mathbf x} = A\mathbf x\]", "vector"),
        ("tex", r"\[\dot x = \growth x\]", r"\growth is not known"),
        ("ode", "x'=-delay(x,x)", "delay"),
        ("ode", "x'=x\nglobal 1 x-1 {x=0}", "event"),
        ("ode", "w z\nx'=z", "noise"),
        ("ode", "x'=heav(x)", "switch"),
        ("ode", "x'=x^2^3", "two readings"),
        ("ode", "x'=a\npar a=0,5", "comma"),
        ("ode", "x'=a\npar a=1/3", "plain number"),
        ("ode", "x'=a\npar a=1,A=2", "twice"),
        ("ode", "#include other.ode\nx'=x", "not opened"),
        ("toml", 'model = "secret.key"', "ends in"),
        ("toml", 'model = "a.tex"\n[rates]\nx = "x"', "not both"),
    ],
)
def test_refusals_name_the_cause(read, suffix, text, cause):
    with pytest.raises(se.InputError, match=re.escape(cause)):
        read(f"model.{suffix}", text)


def test_values_and_the_initial_state_come_along(read):
    sets = read("model.ode", ODE).value_sets
    assert sets["file"] == {"r": 1, "K": 4, "beta": 1, "h": 1, "e": Fraction(1, 2), "d": Fraction(1, 4)}
    assert (sets["initial"], sets["rich"]) == ({"x": 2, "y": 0}, {**sets["file"], "K": 8})


def test_values_of_zero_or_less_widen_signs_and_say_so(read):
    system = read("model.ode", "v'=a+b*v+c\npar a=0,b=-1,c=1\ninit v=-60")
    assert (system.nonnegative, system.real) == ({"a"}, {"b", "v"})
    assert [note.rpartition(": ")[2] for note in read.notes] == ["a", "b, v"]


def test_a_claim_file_reports_a_name_that_may_be_a_product(read):
    assert read("model.toml", '[rates]\nx = "rx - 1"').parameters == ("rx",)
    assert "write r*x" in read.notes[0]


def test_several_systems_are_listed_and_one_is_chosen(assert_rates, read):
    text = "\\[\\dot N = rN\\label{raw}\\]\nAfter rescaling this is\n\\[\\dot u = u\\]"
    with pytest.raises(se.InputError, match=r"(?s)1\. line 1 \(raw\): N.*2\. line 3: u"):
        read("paper.tex", text)
    assert_rates(read("paper.tex", text, system=2), {"u": "u"})
    assert_rates(read("claims.toml", 'model = "paper.tex"\nsystem = 1'), {"N": "r*N"})


def test_claims_about_a_named_model(run, tmp_path):
    (tmp_path / "model.ode").write_text(ODE)
    claim = '[[claim]]\nvalues = "file"\nat = "x > 0 and y > 0"\nthat = "x == 1 and 2y == 3"'
    (tmp_path / "claims.toml").write_text(f'model = "model.ode"\n{claim}')
    assert run("verify", "claims.toml", "--jobs", 1).exit_code == 0
    assert "will not be written over" in run("convert", "claims.toml", "-o", "model.ode").stderr


@pytest.mark.parametrize("suffix", ["toml", "ode", "xml"])
def test_convert_keeps_rates_and_values(assert_rates, run, read, tmp_path, suffix):
    original = read("model.ode", ODE)
    assert run("convert", "model.ode", "-o", f"out.{suffix}").exit_code == 0
    written = read_claim_file(tmp_path / f"out.{suffix}").system
    assert_rates(written, PREDATION)
    assert all(written.value_sets[name] == original.value_sets[name] for name in ("file", "initial"))


def test_convert_keeps_apart_names_that_xppaut_would_merge(assert_rates, run, read, tmp_path):
    read("model.txt", "R' = r*R - T")
    assert "r is written as r_2" in run("convert", "model.txt", "-o", "out.ode").stderr
    assert_rates(read_claim_file(tmp_path / "out.ode").system, {"R": "r_2*R - T_2"})


@pytest.mark.parametrize("command", ["analyze", "verify"])
def test_a_report_never_replaces_the_manuscript_that_holds_the_model(run, read, tmp_path, command):
    read("paper.tex", LATEX)
    read("claims.toml", 'model = "paper.tex"')
    assert run(command, "claims.toml", "-o", "paper.tex").exit_code == 2
    assert (tmp_path / "paper.tex").read_text() == LATEX
