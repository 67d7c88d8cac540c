"""The analysis as a paper: numbered, cited, and ready to paste."""

import re
import runpy
import shutil
import subprocess

import pytest
from conftest import ROOT

import symbolic_ecology as se

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "compile_reports.py"))
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
MODEL = se.Model(
    {"x": "r*x*(1 - x/K) - a*x*y", "y": "e*a*x*y - d*y - q*E*y"},
    control={"controls": "E", "profit": "(p*q*y - c)*E", "discount": "delta"},
)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder, report = tmp_path_factory.mktemp("paper"), MODEL.analyze()
    for name in ("whole.tex", "whole.md", "whole.html", "whole.ipynb", "refs.bib"):
        report.save(folder / name)
    report.save(folder / "one.tex", fragment=True)
    report.save(folder / "two.tex", fragment=True, prefix="again-")
    return folder


def text_of(path):
    return path.read_text(encoding="utf-8")


def manuscript(folder, body):
    (path := folder / "manuscript.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath,amsthm}}\begin{{document}}{body}"
        r"\bibliographystyle{plain}\bibliography{refs}\end{document}"
    )
    SCRIPT["typesetting_faults"](path)
    bibtex = subprocess.run(["bibtex", path.stem], cwd=folder, capture_output=True, text=True)
    return SCRIPT["typesetting_faults"](path) + re.findall("Warning.*|.*error.*", bibtex.stdout)


def test_the_sections_and_words_are_those_of_a_paper(written):
    text = text_of(written / "whole.tex")
    assert (
        re.findall(r"\\section\{(\w+)", text)[:7]
        == "The Positivity Equilibria Local Permanence Bifurcations Harvesting".split()
    )
    assert text.count(r"\begin{theorem}") == text.count(r"\begin{proof}") > 8
    for wanted in (
        "D = d + q E",
        r"R_{0} = \frac{K a e}{D}",
        r"\limsup",
        r"\eqref",
    ):
        assert wanted in text
    assert re.search(r"R_\{0\} > 1.* permanent|permanent .*R_\{0\} > 1", text)
    assert not re.search("just when|ends up|growth per head|see below|reduces to the statement|root.of|CRootOf", text)


@needs_latex
def test_the_document_compiles_alone_and_every_format_has_its_numbers(written):
    assert SCRIPT["typesetting_faults"](written / "whole.tex") == []
    assert SCRIPT["page_count"](written / "whole.tex") <= 5
    auxiliary = text_of(written / "whole.aux")
    numbers = dict(re.findall(r"\\(?:newlabel|bibcite)\{(.*?)\}\{+(\d+)", auxiliary))
    markdown, page = text_of(written / "whole.md"), text_of(written / "whole.html")
    links = re.findall(r"(\d+)[)\\\]]*\]\(#(.*?)\)", markdown)
    links += [link[::-1] for link in re.findall(r'href="#(.*?)">\D*(\d+)', page)]
    links += [link[::-1] for link in re.findall(r'id="(thm:.*?)"></span>\*\*Theorem (\d+)', markdown)]
    assert len(links) > 30
    for number, label in links:
        assert numbers[label] == number
        assert f'id="{label}"' in markdown
        assert f'id="{label}"' in page


@needs_latex
def test_two_fragments_and_the_bibliography_go_into_one_manuscript(written):
    assert r"\label{one:eq:model}" in text_of(written / "one.tex")
    assert r"\label{again-eq:model}" in text_of(written / "two.tex")
    assert manuscript(written, r"\input{one}\input{two}") == []


@needs_latex
def test_each_kind_of_result_gives_its_own_theorem_and_proof(written):
    prey = MODEL.equilibrium("x_only")
    results = {
        "locally asymptotically stable if $R_{0} < 1$": prey,
        "transcritical bifurcation occurs at $E_{1}$": prey.bifurcations("d")[0],
        "Pontryagin": MODEL.harvesting(),
        "is bounded": next(each for each in MODEL.global_behaviour() if str(each.statement) == "bounded()"),
        "x = K": MODEL.verify("x == K", at=prey),
    }
    texts = [MODEL.theorem(result, prefix=f"part{index}:") for index, result in enumerate(results.values())]
    for words, text in zip(results, texts, strict=True):
        assert words in text
        assert r"\begin{proof}" in text
    assert r"R_{0} = \frac{K a e}{D}" in texts[1]
    assert manuscript(written, "\n".join(texts)) == []


def test_what_has_no_theorem_or_a_bad_prefix_is_refused():
    with pytest.raises(se.InputError, match="not an equilibrium"):
        MODEL.theorem("x_only")
    with pytest.raises(se.InputError, match="prefix"):
        MODEL.theorem(MODEL.equilibrium("x_only"), prefix="50%")


def test_a_root_with_no_closed_form_is_named_with_the_reason_that_it_is_unique():
    model = se.Model({"x": "s - d*x - b*x^3"})
    text = model.theorem(model.equilibria()[0])
    assert "the unique positive root of" in text
    assert "Descartes' rule of signs" in text


def test_a_review_leads_with_the_conclusions_and_can_be_checked_by_hand(tmp_path):
    (path := tmp_path / "m.toml").write_text(
        'rates = {x = "x*(2 - x - y)", y = "y*(x - d)"}\nlet = {G = "2*d + 1"}\n'
        '[[claim]]\nid = "there"\nvalues = {d = 3}\ngiven = "G > 0"\nthat = "exists(y > 0)"\n'
        '[[claim]]\nid = "digits"\nvalues = {d = 1}\nat = "y > 0"\nthat = "y ~= 1.50"\n'
        '[[claim]]\nid = "algebra"\nat = "y > 0"\nthat = "x == 2*d"\n'
        '[[claim]]\nid = "main"\nvalues = {d = 1}\nat = "x > 0 and y == 0"\nthat = "stable()"\n'
    )
    se.load(path).verify_claims(jobs=1).save(tmp_path / "r.md")
    text = text_of(tmp_path / "r.md")
    assert re.findall(r"\*\*Finding \d\*\* \((\w+)\)", text) == ["there", "main", "algebra", "digits"]
    assert "$G = 7$" in text
    assert r"\frac{d y}{dt} = -y (3 - x)" in text or r"\frac{d y}{dt} = y (x - 3)" in text
    # At (2, 0) the Jacobian is [[-2, -2], [0, 1]].
    assert r"\begin{pmatrix} -2 & -2 \cr 0 & 1 \end{pmatrix}" in text
    assert "with the trace $-1$ and the determinant $-2$" in text


def test_an_equilibrium_in_a_notebook_has_the_names_of_the_report():
    shown = MODEL.equilibrium("coexistence")._repr_latex_()
    assert r"\frac{D}{a e}" in shown
    assert r"\text{where} & D = " in shown
