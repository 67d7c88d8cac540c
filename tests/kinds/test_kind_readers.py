"""Each kind, as people type it, set it in LaTeX and give it to XPPAUT."""

import pytest

import symbolic_ecology as se

RICKER = {"rates": {"x": "x*exp(r - y)", "y": "c*x"}, "discrete": True}
HUTCHINSON = {"rates": {"x": "r*x*(1 - delay(x, tau))"}}
CAPUTO = {"rates": {"x": "x*(a - y)", "y": "y*(x - b)"}, "order": "alpha"}
SPREAD = {"rates": {"u": "u*(a - v)", "v": "v*(u - b)"}, "diffusion": {"u": 1, "v": "d"}}
FORMS = [
    ("txt", "x(n+1) = x(n)*exp(r - y(n))\ny(n+1) = c*x(n)", RICKER),
    ("txt", "x[t+1] = x[t] exp(r - y[t])\ny[t+1] = c x[t]", RICKER),
    ("txt", "x_{n+1} = x_n exp(r - y_{n})\ny_{n+1} = c x_n", RICKER),
    ("tex", r"x_{n+1} &= x_n e^{r - y_n} \\ y_{n+1} &= c x_{n}", RICKER),
    ("tex", r"x_{t+1} &= x_t \exp(r - y_t) \\ y_{t+1} &= c x_t", RICKER),
    ("tex", r"x(k+1) &= x(k) e^{r - y(k)} \\ y(k+1) &= c x(k)", RICKER),
    ("ode", "x(t+1)=x*exp(r-y)\ny(t+1)=c*x\npar r=1,c=2\ndone", RICKER),
    ("ode", "x'=x*exp(r-y)\ny'=c*x\npar r=1,c=2\n@ meth=discrete\ndone", RICKER),
    ("txt", "x' = r x(t) (1 - x(t - tau))", HUTCHINSON),
    ("txt", "dx/dt = r*x*(1 - delay(x, tau))", HUTCHINSON),
    ("tex", r"\dot x = r x(t) \left[1 - x(t-\tau)\right]", HUTCHINSON),
    ("ode", "x'=r*x*(1-delay(x,tau))\npar r=1,tau=2\n@ delay=10\ndone", HUTCHINSON),
    ("txt", "D^alpha x = x*(a - y)\nD^alpha y = y*(x - b)", CAPUTO),
    ("txt", "D^\u03b1 x(t) = x (a - y)\nd^\u03b1 y/dt^\u03b1 = y (x - b)", CAPUTO),
    ("tex", r"{}^C D_t^{\alpha} x(t) &= x(t) (a - y(t)) \\ D^\alpha y &= y (x - b)", CAPUTO),
    ("tex", r"{}_{0}^{C}D_{t}^{\alpha} x &= x (a - y) \\ \frac{d^\alpha y}{dt^\alpha} &= y (x - b)", CAPUTO),
    ("txt", "\u2202u/\u2202t = u*(a - v) + \u0394u\n\u2202v/\u2202t = d*\u2207^2 v + v*(u - b)", SPREAD),
    ("txt", "u_t = u*(a - v) + u_xx\nv_t = d*(v_xx + v_yy) + v*(u - b)", SPREAD),
    ("txt", "u' = u*(a - v) + laplacian(u)\nv' = v*(u - b) + d*laplacian(v)", SPREAD),
    ("tex", r"\frac{\partial u}{\partial t} &= u (a - v) + \Delta u \\ v_t &= d \nabla^2 v + v (u - b)", SPREAD),
    ("tex", r"u_t &= u (a - v) + \frac{\partial^2 u}{\partial x^2} \\ v_t &= d v_{xx} + v (u - b)", SPREAD),
]


def load(folder, suffix, text):
    path = folder / f"model.{suffix}"
    path.write_text(rf"\begin{{align}} {text} \end{{align}}" if suffix == "tex" else text)
    return se.load(path)


def essence(model):
    constants = {str(model._symbols.write(each)) for each in model._system.kind.constants}
    return model.kind, {state: rate.expand() for state, rate in model.rates.items()}, constants


@pytest.mark.parametrize(("suffix", "text", "expected"), FORMS)
def test_a_written_model_has_its_kind(tmp_path, suffix, text, expected):
    assert essence(load(tmp_path, suffix, text)) == essence(se.Model(**expected))


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("txt", "x(n+1) = r*x(n)*(1 - x(n-1))", "a state of its own"),
        ("tex", r"x_{n+1} = r x_n (1 - x_{n-1})", "a state of its own"),
        ("tex", r"x_{n+1} &= r y_n \\ y_{n+1} &= x_{n+1}", "a state of its own"),
        ("txt", "x(n+1) = n*x(n)", "explicit time"),
        ("txt", "x(t+1) = y\ny' = x", "all steps of a map"),
        ("txt", "D^a x = y\nD^b y = x", "one order"),
        ("txt", "x' = -x(t + 1)", "not an earlier time"),
        ("txt", "x' = -x(t - x)", "state-dependent delay"),
        ("txt", "x' = -x(t - t/2)", "explicit time"),
        ("tex", r"\dot x = -\int_0^1 x(t - s) ds", "distributed delay"),
        ("txt", "u_t = u_xx + v_xx\nv_t = u", "Cross-diffusion"),
        ("txt", "u_t = u*u_xx", "state-dependent diffusion"),
        ("txt", "u_t = a*u_xx + b*u_yy", "u_yy"),
        ("txt", "u_t = u_xx + u_x", "u_x"),
        ("tex", r"u_t = \Delta u + u(t - \tau)", "only one kind"),
    ],
)
def test_what_is_beyond_the_kinds_is_refused_by_name(tmp_path, suffix, text, message):
    with pytest.raises(se.InputError, match=message):
        load(tmp_path, suffix, text)


@pytest.mark.parametrize("model", ["x(n+1) = r*x*(1 - x)", "x' = b*delay(x/(1 + x^10), tau) - g*x"])
def test_xppaut_gets_maps_and_delays_back(tmp_path, run, model):
    first = load(tmp_path, "txt", model)
    assert run("convert", "model.txt", "-o", "out.ode").exit_code == 0
    second, values = se.load("out.ode"), dict(zip(first.parameters, (2.5, 2, 0.5), strict=False))
    orbits = [each.with_values(values) for each in (first, second)]
    ends = [each.simulate({"x": 0.5}, 9)["x"][-1] for each in orbits]
    assert (second.kind, ends[1]) == (first.kind, pytest.approx(ends[0]))
