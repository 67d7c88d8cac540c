"""Time is never taken for a parameter without a word."""

import pytest

from symbolic_ecology._errors import InputError
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._formats.claim_file.writer import claim_file_text

CONTROL = '[rates]\nx = "x*(1 - x) - E*x"\n[control]\ncontrols = ["E"]\ndiscount = "d"\n'


def read(folder, name, text):
    notes = []
    (folder / name).write_text(text)
    return read_claim_file(folder / name, note=notes.append), notes


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.toml", '[rates]\nx = "x*(2 + sin(t) - x)"'),
        ("m.toml", '[rates]\nx = "x*(K - x)"\n[let]\nK = "2 + cos(phase)"\nphase = "2*pi*time"'),
        ("m.toml", '[rates]\nx = "x*(exp(-a*t) - x)"'),
        ("m.toml", '[rates]\nx = "x*(2^t - x)"'),
        ("m.toml", '[rates]\nx = "x*(r(t) - x)"'),
        ("m.toml", 'parameters = ["r"]\n[rates]\nx = "x*(r(t) - x)"'),
        ("m.toml", CONTROL + 'profit = "exp(-d*t)*E*x"'),
        ("m.txt", "x' = x*(2 + sin(t) - x)"),
        ("m.txt", "x' = x*(2 + sin(time) - x)"),
        ("m.txt", "dx/ds = x*(2 + sin(t) - x)"),
        ("m.tex", r"\[ \frac{dx}{d\tau} = x(2 + \cos(\omega t) - x) \]"),
        ("m.ode", "x'=x*(2+sin(t)-x)"),
        ("m.ode", "f(t)=2+sin(t)\nx'=x*(f(t)-x)"),
    ],
)
def test_explicit_time_is_refused_by_name(tmp_path, name, text):
    with pytest.raises(InputError, match="explicit time"):
        read(tmp_path, name, text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.toml", '[rates]\nx = "x*(1 - x) - t*x"'),
        ("m.toml", '[rates]\nx = "x*(2 + sin(t) - x)"\n[values.a]\nt = 1'),
        ("m.toml", '[rates]\nx = "x*(2 + sin(w*tau) - x)"'),
        ("m.txt", "dx/ds = x*(1 - x) - t*x"),
    ],
)
def test_a_parameter_that_may_be_time_gets_a_warning(tmp_path, name, text):
    assert "If it is time" in read(tmp_path, name, text)[1][0]


@pytest.mark.parametrize(
    "text",
    [
        'parameters = ["t"]\n[rates]\nx = "x*(2 + sin(t) - x)"',
        '[rates]\nx = "x*(exp(-d*t) - x)"\n[values.a]\nt = 1',
    ],
)
def test_a_declared_t_is_a_parameter_and_stays_one_when_written(tmp_path, text):
    file, notes = read(tmp_path, "m.toml", text)
    again, more = read(tmp_path, "n.toml", claim_file_text(file))
    assert "t" in again.system.parameters
    assert notes == more == []


def test_a_state_may_be_called_t(tmp_path):
    assert read(tmp_path, "m.toml", '[rates]\nt = "1"\nx = "sin(t) - x"')[1] == []
