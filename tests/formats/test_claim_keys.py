"""The keys of a claim, and names that are also later words."""

import json

import pytest

import symbolic_ecology as se
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._formats.claim_file.writer import claim_file_text
from symbolic_ecology._language.vocabulary import SIGNATURES, Signature

LOGISTIC = '[rates]\nx = "r*x*(1 - x/K)"\n[values.base]\nr = 1\nK = 2\n[values.fast]\nr = 5\n'


def read(folder, text):
    (folder / "m.toml").write_text(text)
    return read_claim_file(folder / "m.toml")


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ('values = ["base", "fast"]', {"r": 5, "K": 2}),
        ('values = ["fast", "base", { K = 4 }]', {"r": 1, "K": 4}),
        ('free = ["K"]\nvalues = "base"', {"r": 1}),
        ('free = ["K"]', {}),
    ],
)
def test_later_values_override_and_free_ones_are_left_out(tmp_path, keys, values):
    file = read(tmp_path, f'{LOGISTIC}[[claim]]\nthat = "x > 0"\n{keys}')
    assert file.claims[0].values == values
    assert read(tmp_path, claim_file_text(file)).claims[0].values == values


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('values = ["base", 3]', "a list of them"),
        ('values = ["bass"]', "Did you mean 'base'"),
        ('free = ["k"]', "Did you mean 'K'"),
        ('free = ["x"]', "not a parameter"),
        ('free = "K"', "a list"),
        ("line = 0", "number of a line"),
        ("line = true", "number of a line"),
    ],
)
def test_a_bad_key_is_named(tmp_path, keys, cause):
    with pytest.raises(se.InputError, match=f"line 10, claim '1', `{keys.split()[0]}`.*{cause}"):
        read(tmp_path, f'{LOGISTIC}[[claim]]\nthat = "x > 0"\n{keys}')


def test_every_view_shows_the_place_in_the_manuscript(run, tmp_path):
    (tmp_path / "paper.tex").write_text(r"\[ \dot x = r x (1 - x/K) \]")
    claims = '[[claim]]\nline = 22\nthat = "x < K"\n[[claim]]\nline = 3\nfile = "part.tex"\nthat = "x > 0"'
    file = read(tmp_path, f'model = "paper.tex"\n{claims}')
    shown = run("verify", "m.toml", "--jobs", "1", "-o", "m.md").output
    for text in (shown, (tmp_path / "m.md").read_text()):
        assert "paper.tex:22" in text
        assert "part.tex:3" in text
    first, _ = json.loads(run("verify", "m.toml", "--jobs", "1", "--json").output)["claims"]
    assert (first["line"], first["manuscript"]) == (22, "paper.tex")
    assert [claim.place for claim in read(tmp_path, claim_file_text(file)).claims] == ["paper.tex:22", "part.tex:3"]


def test_a_name_of_the_file_wins_over_a_later_word(tmp_path, monkeypatch):
    for word in ("drift", "yield_", "stock"):
        monkeypatch.setitem(SIGNATURES, word, Signature("number", ("number",), "global behaviour"))
    model = '[rates]\nstock = "drift (1 - stock(t))"\n[[claim]]\n'
    file = read(tmp_path, model + 'that = "drift(1 + stock) > yield_ (2*stock)"')
    assert as_text(file.system.rates["stock"]) == "drift*(1 - stock)"
    assert as_text(file.claims[0].that) == "drift*(1 + stock) > yield_(2*stock)"
    with pytest.raises(se.InputError, match="is a name of this model"):
        read(tmp_path, model + 'that = "drift(stock) > 0"')
