"""Printed and exported formulas, read back by readers that share no code with the writers."""

import math
import random
import re
from io import StringIO
from xml.etree import ElementTree

import pytest
import sympy as sp
from markdown_it import MarkdownIt
from rich.console import Console

import symbolic_ecology as se
from symbolic_ecology._algebra import expression as tree
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._typesetting.changes import with_changes_marked
from symbolic_ecology._typesetting.document import Document, Paragraph
from symbolic_ecology._typesetting.html_writer import html_fragment
from symbolic_ecology._typesetting.latex_notation import Latex
from symbolic_ecology._typesetting.latex_text import escaped
from symbolic_ecology._typesetting.latex_writer import latex_fragment
from symbolic_ecology._typesetting.line_breaking import pieces
from symbolic_ecology._typesetting.markdown_writer import markdown_document
from symbolic_ecology._typesetting.terminal import show

VALUES = {"a": 0.7, "b": 1.9, "c": 1.3, "x": 0.4}
FUNCTIONS = {"exp": math.exp, "sqrt": math.sqrt, "abs": abs, "max": max, "power": pow}


def random_formula(rng, depth):
    """Python's own notation, with every bracket."""
    if depth == 0 or rng.random() < 0.1:
        return rng.choice([*VALUES, "2", "3", "1.5", "2e-1", "(1/3)"])
    shapes = ["({}+{})", "({}-{})", "({}*{})", "({}/{})", "({}*{}/{})", "({}/{}*{})", "(-{})", "({}**2)", "({}**{})"]
    shape = rng.choice([*shapes, "sqrt({})", "exp({})", "abs({})", "max({},{})"])
    return shape.format(*(random_formula(rng, depth - 1) for _ in range(3)))


def python_value(text):
    return eval(text, {**FUNCTIONS, **VALUES})  # noqa: S307


def samples(count, seed=0):
    rng = random.Random(seed)
    while count:
        text = random_formula(rng, rng.randint(1, 4))
        try:
            value = python_value(text.replace("abs", "__import__('math').fabs"))
        except (ArithmeticError, ValueError, TypeError):
            continue
        if isinstance(value, int | float) and 1e-3 < abs(value) < 1e6:
            count -= 1
            yield text, value


def seen(element):
    """MathML as the eye takes it: a group is invisible, and an exponent belongs to the last thing before it."""
    parts = [*map(seen, element)]
    match element.tag:
        case "mfrac":
            kind = "#" if all(part.strip().isdigit() for part in parts) else ""
            return f" {kind}(({parts[0]})/({parts[1]})) "
        case "msup":
            assert not parts[0].rstrip().endswith("]"), "two exponents in a row"
            return f"{parts[0]}^[{parts[1]}]"
        case "msqrt":
            return f" sqrt({''.join(parts)}) "
    return f" {element.text or ''} {''.join(parts)}"


def read(text):
    """The value by the usual conventions: 2 1/3 is a mixed number, and a/b c divides by both."""
    text = re.sub(r"(?<![\d.])([\d.]+)\s+#", r"\1 + ", text).replace("#", "")
    tokens = [*re.findall(r"[a-z]+|[\d.]+|\S", text.replace("−", "-").replace("·", " ")), "end"]

    def total(in_bars=False):
        value = 0 if tokens[0] == "-" else quotient(in_bars)
        while tokens[0] in "+-":
            value += (-1 if tokens.pop(0) == "-" else 1) * quotient(in_bars)
        return value

    def quotient(in_bars):
        value = product(in_bars)
        while tokens[0] == "/" and tokens.pop(0):
            value /= product(in_bars)
        return value

    def product(in_bars):
        value = factor()
        while tokens[0] not in ("end", *"+-/,)]", *"|" * in_bars):
            value *= factor()
        return value

    def enclosed(in_bars=False):
        found = [total(in_bars)]
        while tokens.pop(0) == ",":
            found.append(total())
        return found

    def factor():
        token = tokens.pop(0)
        if token in FUNCTIONS and tokens.pop(0):
            value = FUNCTIONS[token](*enclosed())
        elif token in "(|":
            value = abs(enclosed(True)[0]) if token == "|" else enclosed()[0]
        else:
            value = VALUES.get(token) or float(token)
        if tokens[0] == "^":
            del tokens[:2]
            value **= enclosed()[0]
        return value

    value = total()
    assert tokens == ["end"]
    return value


def html_value(node):
    page = html_fragment(Document("", [Paragraph([node])]))
    return read(" ".join(seen(ElementTree.fromstring(part)) for part in re.findall("<math.*?</math>", page)))


def test_text_keeps_the_value_of_random_formulas():
    for text, value in samples(300):
        assert python_value(as_text(parse(text)).replace("^", "**")) == pytest.approx(value), text


@pytest.mark.parametrize("room", [3, 8, 1000])
def test_typeset_formulas_keep_their_value_on_lines_of_any_width(room, monkeypatch):
    monkeypatch.setattr(
        "symbolic_ecology._typesetting.html_writer.pieces", lambda node, names, _: pieces(node, names, room)
    )
    for text, value in samples(100, room):
        # Bars within bars have two readings, even in a book.
        if text.count("abs") < 2:
            for node in (parse(text), with_changes_marked(parse(text), parse(text.replace("a)", "(b+1))")))):
                assert html_value(node) == pytest.approx(value), text


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("2*(1/3)", r"2 \cdot \frac{1}{3}"),
        ("2e3^2", r"(2 \cdot 10^{3})^{2}"),
        ("rate(N1)^2", r"(\tfrac{d}{dt}(N_{1}))^{2}"),
        ("diff(x*y, x)^2", r"(\partial_{x}(x y))^{2}"),
        ("rate(x)^2", r"\dot{x}^{2}"),
        ("a - q*x^q", r"a - (1-p) x^{1-p}"),
        ("half^2*lag^2*plus", r"\left(\frac{K}{2}\right)^{2} {x(t-1)}^{2} r_+"),
    ],
)
def test_brackets_that_only_typesetting_needs(text, latex):
    names = {"q": "1-p", "half": r"\frac{K}{2}", "lag": "{x(t-1)}", "plus": "r_+"}
    assert Latex(names)(parse(text)) == latex


def test_a_long_decimal_gets_no_times_sign_at_its_point():
    for digits in (9, 10):
        assert r"\*" not in latex_fragment(Document("", [Paragraph([parse("1" * digits + "." + "2" * 90)])]), None)


def on_terminal(*nodes):
    show([Paragraph([node]) for node in nodes], Console(file=(stream := StringIO()), force_terminal=True))
    return stream.getvalue().split()


def test_a_terminal_tells_the_square_of_a_root_from_the_root_of_a_square():
    assert on_terminal(parse("sqrt(x)^2"), parse("sqrt(x^2)"), parse("a/sqrt(x)")) == ["(√x)²", "√(x²)", "a/√x"]


def test_different_names_look_different():
    names = "x x1 x_1 x__1 x_ _x _1 alpha α xstar x_star x* lambda_x costate(x) a_b1 a_b_1 J K N".split()
    nodes = [*map(tree.name, names), parse("1"), parse("det()")]
    document = Document("", [Paragraph([node]) for node in nodes], {"K": "N"})
    *looks, determinant = re.findall(r"\$(.*)\$", markdown_document(document))
    assert len(set(looks)) == len(looks) == len(names) + 1
    assert {"x_{1}", r"\mathrm{x1}", r"\alpha", r"x^{\ast}", r"\lambda_{x}", "N", "J"} <= set(looks)
    assert determinant == r"\det(\mathbf{J})"
    assert len(set(on_terminal(*nodes))) == len(nodes)


def test_the_letters_of_a_report_are_not_those_of_the_model(tmp_path):
    (path := tmp_path / "herd.toml").write_text(
        'rates = {H = "r*H*(1 - H/J_11) - E*H"}\n[control]\ncontrols = ["E"]\nprofit = "(p*H - t)*E"\ndiscount = "d"'
    )
    se.load(path).analyze().save(tmp_path / "r.md")
    text = (tmp_path / "r.md").read_text(encoding="utf-8")
    assert r"$\mathcal{H} =" in text
    assert r"\exp(-d \tau)" in text
    assert "$M =" in text


def test_a_block_under_a_derivative_keeps_its_variable():
    x, a, b, taken = sp.symbols("x a b A_1")
    whole = sp.Derivative((x + a + b) ** 2, x) + (x + a + b) ** 3 + taken / (x + a + b)
    short, meanings = se.abbreviate(whole)
    assert [*map(str, meanings)] == ["A2"]
    assert sp.simplify(short.subs(meanings).doit() - whole.doit()) == 0


@pytest.mark.parametrize(
    ("expression", "latex"),
    [
        (sp.Symbol("ab") - sp.Symbol("a") * sp.Symbol("b"), r"\mathrm{ab} - a b"),
        (sp.Symbol("x_1") - sp.Symbol("x1"), r"x_{1} - \mathrm{x1}"),
        (sp.Symbol("varphi") * sp.Symbol("xdot"), r"\varphi \dot{x}"),
        (sp.sqrt(2).evalf() * sp.Symbol("x"), "1.4142135623731 x"),
        (-(sp.sqrt(2) / 10**9).evalf(7), r"-1.414214 \cdot 10^{-9}"),
    ],
)
def test_latex_of_sympy_objects(expression, latex):
    assert se.latex(expression) == latex


def test_markdown_finds_no_emphasis_or_escape_in_a_formula():
    text = markdown_document(Document("", [Paragraph([parse("ab1*x2 + ybar1*z_*x3")]), Paragraph([parse("_u + v1")])]))
    assert MarkdownIt().render(text) == "".join(f"<p>{line}</p>\n" for line in text.splitlines() if line)


def test_a_box_in_html_is_not_the_default_sign_of_long_division():
    marked = with_changes_marked(parse("a + b"), parse("a + c"))
    assert '<menclose notation="box">' in html_fragment(Document("", [Paragraph([marked])]))


def test_raised_digits_fractions_and_signs_in_a_note_keep_their_meaning_in_latex():
    assert escaped("10³") == r"10\ensuremath{{}^{\text{3}}}"
    assert escaped("x₁ 1½ a--b") == r"x\ensuremath{{}_{\text{1}}} 1\ensuremath{\frac{1}{2}} a-{}-b"


def test_a_rounded_number_does_not_pass_for_exact(tmp_path):
    # x(1 - x) - 3h has its fold at x = 1/2 and h = 1/12.
    text = str(se.Model({"x": "x*(1 - x) - 3*h"}).analyze(vary={"h": (0, 1)}))
    assert "h ~= 0.08333333" in text
    assert "x = 0.5" in text
    se.Model({"x": "x*(2 - 3*x)"}).analyze().save(tmp_path / "r.md")
    assert r"= \frac{2}{3} \approx 0.6666667$" in (text := (tmp_path / "r.md").read_text(encoding="utf-8"))
    assert "$E_{0} = 0$" in text


def test_a_narrow_window_keeps_its_digits(tmp_path):
    report = se.Model({"x": "x*(h - 1000.0002 - x)"}).analyze(vary={"h": (1000.0001, 1000.0004)})
    assert "1000.0002 to 1000.0004" in str(report)
    report.save(tmp_path / "r.ipynb")
    assert "(1000.0001, 1000.0004)" in (tmp_path / "r.ipynb").read_text(encoding="utf-8")


def test_the_digits_before_the_dots_are_true_digits():
    # The cube root of 1 - 3e-12 is 1 - 1e-12, to first order.
    assert "x = 0.9999999999..." in repr(se.Model({"x": "1 - 3e-12 - x^3"}).verify("x >= 1", at="x > 0"))


@pytest.mark.parametrize("names", ["α alpha", "r₁ r_1", "r² r"])
def test_a_file_that_would_hold_another_model_is_refused(names, tmp_path):
    x, first, second = sp.symbols(f"x {names}")
    report = se.Model({x: first - second * x}).analyze()
    for suffix in (".toml", ".ipynb"):
        with pytest.raises(se.InputError, match="Rename"):
            report.save(tmp_path / f"r{suffix}")
    report.save(tmp_path / "r.tex")
