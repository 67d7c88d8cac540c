"""Written reports, each read back by the program that its reader would use."""

import json
import os
import re
import runpy
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import nbformat
import pytest
import sympy as sp
from conftest import ROOT
from markdown_it import MarkdownIt

import symbolic_ecology as se
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._typesetting.changes import with_changes_marked
from symbolic_ecology._typesetting.document import Document, Paragraph, Table
from symbolic_ecology._typesetting.latex_notation import Latex
from symbolic_ecology._typesetting.latex_writer import latex_fragment
from symbolic_ecology._typesetting.line_breaking import pieces

HOSTILE = "<script>alert(1)</script> 50% R&D \\input{x} $a$ #1 *b* [c](d) ''' | Poincaré α 中"
# Logistic growth rests at x = K, so the second claim has a factor too many.
FILE = f"""
title = {json.dumps(HOSTILE)}
rates = {{x = "r*x*(1 - x/K)"}}
values.small = {{r = 2, K = 5}}
[[claim]]
id = "right"
at = "x > 0"
that = "stable()"
[[claim]]
id = "wrong_[1]%"
says = {json.dumps(HOSTILE)}
note = {json.dumps(HOSTILE)}
at = "x > 0"
that = "x == K/r"
expect = "refuted"
"""
typesetting_faults = runpy.run_path(str(ROOT / "scripts" / "compile_reports.py"))["typesetting_faults"]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    (path := tmp_path_factory.mktemp("reports") / "logistic.toml").write_text(FILE, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def reports(source):
    model = se.load(source)
    return {
        "verify": model.verify_claims(jobs=1),
        "analyze": model.analyze(),
        "vary": se.Model({"x": "x*(1 - x) - h"}).analyze(vary={"h": (0, 1)}),
    }


@pytest.fixture
def saved(reports, tmp_path):
    def save(kind, name, **options):
        reports[kind].save(tmp_path / name, **options)
        return (tmp_path / name).read_text(encoding="utf-8")

    return save


def compiled_within(fragment, folder, options="12pt"):
    (packages,) = re.findall(r"\\usepackage\{.*\}", fragment)
    (path := folder / "paper.tex").write_text(
        rf"\documentclass[{options}]{{article}}{packages}\begin{{document}}" + f"\n{fragment}\n\\end{{document}}"
    )
    # A fragment leaves its bibliography to the manuscript.
    return [fault for fault in typesetting_faults(path) if "Citation" not in fault]


@needs_latex
@pytest.mark.parametrize("kind", ["verify", "analyze", "vary"])
def test_latex_compiles_whole_and_as_a_fragment(kind, saved, tmp_path):
    saved(kind, "my report.tex")
    assert typesetting_faults(tmp_path / "my report.tex") == []
    assert compiled_within(saved(kind, "part.tex", fragment=True), tmp_path) == []


@needs_latex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_a_hostile_title_is_printed_by_latex(saved, tmp_path):
    saved("verify", "r.tex")
    typesetting_faults(tmp_path / "r.tex")
    printed = subprocess.run(["pdftotext", tmp_path / "r.pdf", "-"], capture_output=True, text=True).stdout
    assert "<script>alert(1)</script>50%R&D\\input{x}$a$#1*b*[c](d)" in "".join(printed.split())


@needs_latex
def test_no_shape_of_formula_runs_off_the_page(tmp_path):
    terms = " + ".join(f"{k}*M{k}*W" for k in range(2, 30))
    factors = "*".join(f"(m + w{k})" for k in range(30))
    texts = [f"({terms})/({factors})", f"sqrt({terms})^3", f"exp({factors})", f"x^({terms})", "7" * 200, "été*中"]
    formulas = [*map(parse, texts), with_changes_marked(parse(f"x < 1 + {factors}"), parse("x < 1"))]
    blocks = [
        *(Paragraph([f]) for f in formulas),
        Table([[["W" * 90], [f], [f]] for f in formulas[:3]], ["a", "b", "c"]),
    ]
    assert compiled_within(latex_fragment(Document("", blocks), None), tmp_path) == []


def test_a_broken_fraction_keeps_its_meaning():
    written = " ".join(pieces(parse("-(a + b + c)/(d*(e + f + g))"), {}, 5))
    plain = re.sub(r"d\s+\(", "d*(", re.sub(r"\\big[lr]?", "", written))
    model = se.Model({"x": plain})
    x, a, b, c, d, e, f, g = model.symbols("x a b c d e f g")
    assert sp.cancel(model.rates[x] + (a + b + c) / (d * (e + f + g))) == 0


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("alpha1*xstar^2", r"\alpha_{1} {x^{\ast}}^{2}"),
        ("ybar*ws", r"\bar{y}\,\mathrm{ws}"),
        ("r/K*(1 - x/K)", r"\frac{r}{K} \left(1 - \frac{x}{K}\right)"),
        ("rate(x) < trace()", r"\dot{x} < \operatorname{tr}(J)"),
    ],
)
def test_notation(text, latex):
    assert Latex()(parse(text)) == latex


@pytest.mark.parametrize(
    ("old", "new", "latex"),
    [
        ("K < h + x", "K < h + 2*x", r"K < h + \boxed{2} x"),
        ("x == c/(p*q2)", "x == c/(p*q1)", r"x = \frac{c}{p \boxed{q_{1}}}"),
        ("a*(b + c)", "a*(b + c)*(d - e)", r"a (b + c) \boxed{(d - e)}"),
        ("y == a + b", "y == a - b", r"y = a - \boxed{b}"),
        ("y == a + b + c", "y == a + b", r"y = \boxed{a + b}"),
    ],
)
def test_the_changed_part_is_marked(old, new, latex):
    assert Latex()(with_changes_marked(parse(new), parse(old))) == latex


def test_html_is_one_inert_file(saved):
    page = Page(text := saved("verify", "r.html", names={"K": r"\href{page.html}{\text{<img src=x>}}"}))
    assert page.text.count(HOSTILE) == 5
    assert {"math", "details", "menclose"} <= set(page.tags)
    assert not {"script", "img", "link", "a"} & set(page.tags)
    assert not [name for name, _ in page.attributes if name in ("src", "href")]
    assert all(ElementTree.fromstring(math).tag == "math" for math in re.findall("<math.*?</math>", text))


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_chromium_typesets_the_page_and_folds_its_proofs(saved, tmp_path):
    probe = """<script>
        const [above, below] = [...document.querySelector("mfrac").children].map(part => part.getBoundingClientRect());
        const step = document.querySelector("details p"), folded = !step.checkVisibility();
        document.querySelector("summary").click();
        const fits = document.documentElement.scrollWidth <= innerWidth;
        document.body.textContent = JSON.stringify([above.bottom <= below.top, folded, step.checkVisibility(), fits]);
    </script>"""
    (page := tmp_path / "probed.html").write_text(saved("verify", "r.html") + probe, encoding="utf-8")
    flags = "headless disable-gpu no-first-run disable-background-networking disable-component-update dump-dom".split()
    flags += [f"user-data-dir={tmp_path / 'profile'}", *["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)]
    command = ["chromium", *(f"--{flag}" for flag in flags), page.as_uri()]
    assert "[true,true,true,true]" in subprocess.run(command, capture_output=True, text=True, timeout=90).stdout


def test_a_figure_is_inside_the_html_and_beside_the_markdown(saved, tmp_path):
    (address,) = (value for name, value in Page(saved("vary", "r.html")).attributes if name == "src")
    assert address.startswith("data:image/svg+xml")
    (name,) = re.findall(r"!\[.*\]\((.*)\)", saved("vary", "r (1).md"))
    assert ElementTree.parse(tmp_path / name).getroot().tag.endswith("svg")


def test_markdown_keeps_text_as_text(saved):
    page = Page(MarkdownIt().enable("table").render(saved("verify", "r.md")))
    assert page.text.count(HOSTILE) == 4
    assert not {"script", "a"} & set(page.tags)


def test_a_review_opens_with_the_counts_and_what_failed(saved, reports):
    text = saved("verify", "r.md")
    assert text.index("1 refuted") < text.index("Refuted claims") < text.index("Proved claims")
    witness = {str(symbol): value for symbol, value in reports["verify"]["wrong_[1]%"].witness.items()}
    left, right = (sp.latex(side) for side in (witness["K"], witness["K"] / witness["r"]))
    assert f"the left side is ${left}$ and the right side is ${right}$" in text
    assert r"*correction:* $x = \boxed{K}$" in reports["verify"]["wrong_[1]%"]._repr_markdown_()


def test_an_article_has_its_theorems_and_numbers(saved):
    text = saved("analyze", "r.md", names={sp.Symbol("K"): r"\kappa"})
    assert r"$E^{\ast} = \kappa$ always exists" in text
    assert "is bounded, with" in text
    # The slope of 2x(1 - x/5) is 2 at 0, and -2 at 5.
    assert "| $0$ | $2$ |" in text
    assert "| $5$ | $-2$ |" in text


def test_a_symbol_keeps_the_latex_that_names_it(tmp_path):
    x, share = sp.Symbol(r"\hat{x}"), sp.Symbol("50%")
    se.Model({x: -share * x}).analyze().save(tmp_path / "r.tex")
    text = (tmp_path / "r.tex").read_text()
    assert r"\frac{d \hat{x}}{dt}" in text
    assert "%" not in text


def test_an_article_says_what_was_not_decided(paper, tmp_path):
    paper("hakim").with_values(m=0.5).analyze(timeout=0.001).save(tmp_path / "r.md")
    text = (tmp_path / "r.md").read_text(encoding="utf-8")
    assert "stopped early" in text.partition("What was not decided")[2]
    assert "and no others" not in text


@pytest.mark.parametrize("kind", ["verify", "analyze", "vary"])
def test_a_notebook_runs_and_derives_again(kind, saved, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    nbformat.validate(notebook := nbformat.reads(saved(kind, "r.ipynb"), 4))
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)  # noqa: S102
    if kind == "vary":
        # x(1 - x) is greatest at 1/4.
        assert [point.threshold for point in names["diagram"].points] == [sp.Rational(1, 4)]
    else:
        assert names["model"].title == HOSTILE
    if kind == "verify":
        assert [verdict.status for verdict in names["report"]] == ["proved", "refuted"]


@pytest.mark.parametrize("command", ["verify", "analyze"])
def test_both_commands_write_a_fragment_with_the_users_latex(command, run, source, tmp_path):
    assert run(command, source, "-o", "r.tex", "--fragment", "--latex", r"K=\kappa").exit_code == 0
    text = (tmp_path / "r.tex").read_text()
    assert r"\frac{x}{\kappa}" in text
    assert "documentclass" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "r.tex", "--latex", "k=a"], "no symbol 'k'"),
        (["-o", "r.tex", "--latex", "K"], "NAME=LATEX"),
        (["-o", "r.tex", "--latex", "K="], "must be some text"),
        (["-o", "r.tex", "--latex", r"K=\hat{x"], "do not match"),
        (["-o", "r.tex", "--latex", "K=$k$"], "without $"),
        (["-o", "r.ipynb", "--fragment"], "a fragment is one of"),
        (["--fragment"], "with -o"),
    ],
)
def test_bad_options_write_nothing(options, message, run, source, tmp_path):
    result = run("verify", source, *options)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def test_the_derivations_page_is_current():
    written = runpy.run_path(str(ROOT / "scripts" / "write_derivations.py"))["readme"]()
    current = (ROOT / "derivations" / "README.md").read_text(encoding="utf-8")
    assert current == written, "run python scripts/write_derivations.py"


def test_markdown_has_no_accidental_block_of_code(saved):
    assert "code_block" not in {token.type for token in MarkdownIt().parse(saved("analyze", "r.md"))}


def test_a_short_correction_stands_in_the_table_of_refuted_claims(saved):
    (row,) = (line for line in saved("verify", "r.md").splitlines() if line.startswith("| wrong"))
    assert row.endswith("| $x = K$ |")


def test_a_fraction_keeps_its_bar_in_a_column_that_is_wide_enough():
    table = Table([[["position"], [parse("r*(K*b - c)*(K*b + c)/(b*(r + K*b))")]]], ["name", "value"])
    assert r"\frac" in latex_fragment(Document("", [table]), None)


def test_a_witness_says_when_it_need_not_be_an_equilibrium():
    logistic = se.Model({"x": "r*x*(1 - x/K)"})
    assert "need not be an equilibrium" in repr(logistic.verify("stable()"))
    assert "need not be an equilibrium" not in repr(logistic.verify("stable()", at="x == 0"))


def test_the_species_in_the_name_of_an_equilibrium_are_not_subscripts():
    assert Latex().name("S_I_only") == r"\text{S I only}"
