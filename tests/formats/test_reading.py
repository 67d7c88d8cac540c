import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_ecology as se
from symbolic_ecology._algebra import expression as tree
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._definitions.terms import Translator
from symbolic_ecology._language.expressions import parse

MODEL = '[rates]\nx = "r*x*(1 - x/K)"\n'
CLAIM = (
    MODEL
    + '[equilibria]\nstock = "x > 0"\n[values.fig1]\nr = 1\n[[claim]]\nid = "a"\nthat = "x > 0"\n[[claim]]\nid = "b"\n'
)

leaves = st.sampled_from(
    [*map(tree.name, ["x", "E", "lambda", "e1", "nota"]), *map(tree.literal, ["2", "0.50", "1e-3"])]
)
trees = st.recursive(
    leaves,
    lambda parts: st.one_of(
        st.tuples(parts, parts).map(lambda pair: tree.Expr("sum", pair)),
        st.tuples(parts, parts).map(lambda pair: tree.Expr("product", pair)),
        st.tuples(parts, parts).map(lambda pair: pair[0] / pair[1]),
        parts.map(lambda part: tree.Expr("minus", (part,))),
        st.tuples(parts, st.integers(-2, 3)).map(lambda pair: pair[0] ** pair[1]),
    ),
    max_leaves=10,
)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(trees)
def test_printed_text_reads_back_with_the_same_value(node):
    assert Translator().term(parse(as_text(node))).value == Translator().term(node).value


@settings(derandomize=True, deadline=None, database=None, max_examples=500)
@given(st.text("x1e.+-*/^()<=>~, andort'\n\u2212", max_size=15))
def test_damaged_text_is_read_or_refused(text):
    with contextlib.suppress(se.InputError):
        assert as_text(parse(text))


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("", ["there is no model"]),
        ('[rate]\nx = "x"', ["line 1", "Did you mean 'rates'"]),
        ("format = 2\n" + MODEL, ["line 1", "reads format 1"]),
        ('[rates]\nx = "r*(1 - x"', ["line 2", "never closed"]),
        ('[rates]\nx = "r/K x"', ["line 2", "two readings"]),
        ('[rates]\nx = "x(x)"', ["'x' is not a function"]),
        ("[rates]\nx = \u201cx\u201d", ["line 2", "straight quotes"]),
        ('[rates]\nx = "__import__(os)"', ["no function or word"]),
        ('[rates]\nx = "' + "(" * 5000 + "x" + ")" * 5000 + '"', ["nested"]),
        ('[rates]\nx = "x^99999"', ["over the limit"]),
        ('[rates]\nx = "trace()"', ["cannot be used here"]),
        (MODEL + 'assume = ["r < 1"]', ["line 3", "top of the file"]),
        (MODEL + '[let]\nA = "B"\nB = "A + 1"', ["line 4", "A -> B -> A"]),
        (MODEL + "[values.a]\nr = 0,5", ["line 4", "not a comma"]),
        (MODEL + "[values.a]\nk = 1", ["line 4", "Did you mean 'K'"]),
        (MODEL + "[values.a]\nr = nan", ["line 4", "finite"]),
        (CLAIM, ["claim 'b'", "`that`, the statement, is missing"]),
        (CLAIM + 'taht = "x > 0"', ["line 12", "claim 'b'", "Did you mean 'that'"]),
        (CLAIM + 'that = "stabel()"', ["line 12", "Did you mean 'stable'"]),
        (CLAIM + 'that = "r > 1, K > 1"', ["line 12", "Write 'and'"]),
        (CLAIM + 'that = "k > 0"', ["line 12", "Did you mean 'K'"]),
        (CLAIM + 'that = "x = K"', ["Write == to compare"]),
        (CLAIM + 'that = "x + 1"', ["is a number, where a condition is needed"]),
        (CLAIM + 'that = "x ~= K"', ["printed number"]),
        (CLAIM + 'that = "hurwitz(2) > 0"', ["from 1 to 1"]),
        (CLAIM + 'that = "limit(x) > 0"', ["needs a `start`"]),
        (CLAIM + 'that = "x > 0"\nat = "stok"', ["line 13", "Did you mean 'stock'"]),
        (CLAIM + 'that = "x > 0"\nvalues = "fig2"', ["line 13", "Did you mean 'fig1'"]),
        (CLAIM + 'that = "x > 0"\nexpect = "refute"', ["Did you mean 'refuted'"]),
        (CLAIM.replace('"b"', '"a"') + 'that = "x > 0"', ["line 11", "another claim has this id"]),
    ],
)
def test_a_bad_file_gets_status_2_with_the_place_and_the_cause(run, tmp_path, text, parts):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    result = run("verify", "bad.toml")
    assert result.exit_code == 2
    assert [part for part in ["bad.toml", *parts] if part not in result.stderr] == []


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    (path := tmp_path / "model.toml").write_bytes(
        ('title = "Liénard"\n' + MODEL).replace("\n", newline).encode(encoding)
    )
    model = se.load(path)
    assert (model.title, [str(name) for name in model.parameters]) == ("Liénard", ["r", "K"])


def test_a_guessed_code_page_is_never_silent(run, tmp_path):
    (tmp_path / "greek.txt").write_bytes("Growth\nx' = \u03b2 x - \u03b4 x^2".encode("cp1253"))
    notes = run("convert", "greek.txt").stderr
    assert "Windows-1252, with \u00e2 \u00e4 from line 2" in notes
    (tmp_path / "western.txt").write_bytes("x' = r\u00b7x \u2013 x\u00b2".encode("cp1252"))
    assert run("convert", "western.txt").stderr == ""


def test_a_bound_in_typed_equations_says_how_to_assume_it(run, tmp_path):
    (tmp_path / "refuge.txt").write_text("x' = r x - (1 - m) x^2\nwhere r > 0, 0 < m < 1")
    positive, bound = run("convert", "refuge.txt").stderr.splitlines()
    assert ("`assume`" in positive, "`assume`" in bound) == (False, True)
