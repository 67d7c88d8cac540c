"""reproduction_number, backward and for_some, against closed forms and numpy's eigenvalues."""

from pathlib import Path

import numpy as np
import pytest

from symbolic_ecology._errors import InputError
from symbolic_ecology._formats.claim_file.reader import claims_in
from symbolic_ecology._formats.claim_file.writer import claim_file_text
from symbolic_ecology._verify.verdicts import judge

CULLING = """
[rates]
S = "A - beta*S*I - d*S"
I = "beta*S*I - (d + v)*I - c*I/(1 + b*I)"
[infection]
I = "beta*S*I"
[let]
R0 = "beta*A/(d*(d + v + c))"
"""
VECTOR = """
[rates]
I = "b*V*(1 - I) - g*I"
V = "c*I*(1 - V) - m*V"
[infection]
I = "b*V*(1 - I)"
V = "c*I*(1 - V)"
"""
HOLLING = """
[rates]
x = "r*x*(1 - x/K) - a*x*y/(h + x)"
y = "e*a*x*y/(h + x) - d*y"
[equilibria]
both = "x > 0 and y > 0"
"""


def read(model, **claim):
    lines = (f"{key} = {value}" if key == "values" else f'{key} = "{value}"' for key, value in claim.items())
    return claims_in("\n".join([model, '[[claim]]\nid = "c"', *lines]), Path("model.toml"), None, lambda _: None)


def verdict(model, **claim):
    file = read(model, **claim)
    return next(judge(file.system, file.claims[0], 60)).verdict


def groups(matrix):
    """Each group recovers at the rate 1, so the next-generation matrix is `matrix`."""
    names = "IJK"[: len(matrix)]
    new = [" + ".join(f"({entry})*{name}" for entry, name in zip(row, names, strict=True)) for row in matrix]
    rates = [f'{name} = "({part})*(1 - {name}) - {name}"' for name, part in zip(names, new, strict=True)]
    table = [f'{name} = "({part})*(1 - {name})"' for name, part in zip(names, new, strict=True)]
    return "\n".join(["[rates]", *rates, "[infection]", *table]), " and ".join(f"{name} == 0" for name in names)


def test_closed_forms():
    assert verdict(CULLING, at="I == 0", that="reproduction_number() == R0") == "proved"
    assert verdict(CULLING, at="I == 0", that="reproduction_number() == beta*A/(d*(d + v))") == "refuted"
    assert verdict(VECTOR, at="I == 0", that="reproduction_number()^2 == b*c/(g*m)") == "proved"
    assert verdict(VECTOR, at="I == 0", that="stable()", iff="1 > reproduction_number()") == "proved"
    assert verdict(VECTOR, at="I == 0", that="2*b*along(reproduction_number(), b) == reproduction_number()") == "proved"
    assert verdict(VECTOR, at="I == 0", that="diff(reproduction_number(), I) == 0") == "undecided"


@pytest.mark.parametrize(
    "matrix",
    [
        [[0.5, 0.2, 0.3], [0.7, 0.25, 0.4], [0.5, 0.2, 0.1]],
        [[0, 2, 0], [0, 0, 3], [0.5, 0, 0]],
        [[2, 1], [0, 3]],
        [[1, -2], [3, 1]],
        [[-3, 1], [1, 0.5]],
    ],
)
def test_spectral_radius_of_any_matrix(matrix):
    model, free = groups(matrix)
    radius = max(abs(np.linalg.eigvals(np.array(matrix))))
    between = f"{radius - 1e-6:.7f} < reproduction_number() < {radius + 1e-6:.7f}"
    assert verdict(model, at=free, that=f"reproduction_number() ~= {radius:.6f} and {between}") == "proved"
    assert verdict(model, at=free, that=f"reproduction_number() <= {radius - 1e-6:.7f}") == "refuted"


def test_backward_bifurcation_of_saturated_removal():
    assert verdict(CULLING, at="I == 0", that="backward(beta)", iff="R0 == 1 and b*c*d^2 > beta^2*A") == "proved"
    assert verdict(CULLING, at="I == 0", that="backward(v)", iff="R0 == 1 and b*c*d^2 >= beta^2*A") == "refuted"
    assert verdict(VECTOR, at="I == 0", that="not backward(b)") == "proved"


def test_backward_needs_a_stable_side():
    model = '[rates]\nx = "x*(p - 1 + x)"\ny = "y*(q - 1)"'
    assert verdict(model, at="x == 0 and y == 0", that="backward(p)", iff="p == 1 and q < 1") == "proved"


def test_for_some():
    assert verdict(HOLLING, that="for_some(K, exists(both, hopf()))", iff="e*a > d") == "proved"
    assert verdict(HOLLING, that="for_some(K, count(both) == 1)", iff="e*a > d") == "proved"
    assert verdict(HOLLING, that="for_some(K, exists(both))") == "refuted"
    assert verdict(HOLLING, values="{K = 1}", that="K == 1 and for_some(K, h, K > 2 + h)") == "proved"
    assert verdict('assume = ["K < h"]' + HOLLING, that="for_some(K, K > 1)", iff="h > 1") == "proved"
    assert verdict(HOLLING, that="for_some(K, permanent())") == "undecided"


@pytest.mark.parametrize(
    ("model", "claim", "cause"),
    [
        (HOLLING, {"that": "reproduction_number() > 1"}, r"needs an \[infection\]"),
        (HOLLING, {"at": "both", "that": "for_some(K, stable())"}, "with `at`"),
        (HOLLING, {"that": "for_some(x, x > 1)"}, "needs a parameter"),
        (HOLLING + '[infection]\nz = "x"', {"that": "x > 0"}, "not a state"),
        (HOLLING + '[infection]\ny = "q*x*y"', {"that": "x > 0"}, "never introduced"),
    ],
)
def test_misuse_is_named(model, claim, cause):
    with pytest.raises(InputError, match=cause):
        read(model, **claim)


def test_the_table_is_written_back():
    file = read(VECTOR, that="b > 0")
    assert claims_in(claim_file_text(file), Path("m.toml"), None, print).system.infection == file.system.infection
