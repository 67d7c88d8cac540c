"""Manuscripts, Markdown, notebooks and Word, as people have them."""

import io
import re
import tomllib
import zipfile
from pathlib import Path

import pytest

import symbolic_ecology as se
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._formats.claim_file.writer import claim_file_text

CASES = tomllib.loads((Path(__file__).parent / "samples/documents.toml").read_text(encoding="utf-8"))["case"]
GROWTH = {"x": "r*x"}


@pytest.mark.parametrize("case", [c for c in CASES if c["rates"]], ids=lambda case: case["name"])
def test_each_kind_of_trouble_is_read(assert_rates, read, case):
    rates = {state: rate.replace("R0", "R_0") for state, rate in case["rates"].items()}
    assert_rates(read(case["name"], case["text"]), rates)


@pytest.mark.parametrize(
    ("name", "text", "rates"),
    [
        ("m.tex", r"\[\dot x = \overbrace{rx}^\mathrm{births} - \underset{\text{deaths}}{mx}\]", {"x": "r*x - m*x"}),
        ("m.tex", r"\[\dot x = x^{*2} - {x^*}^2 x + r_\text{max}\]", {"x": "x_star^2*(1 - x) + r_max"}),
        ("m.tex", r"\[\odv{x}{t} = \abs{x}\qty(1 - x)\]", {"x": "Abs(x)*(1 - x)"}),
        ("m.tex", r"\[\frac{\dd{x}}{\dd{t}} = rx\]", GROWTH),
        ("m.tex", r"\[\diff*{x}{t} = rx\]", GROWTH),
        ("m.tex", r"\[\overset{\cdot}{x} = rx\]", GROWTH),
        ("m.tex", r"\NewDocumentCommand\D{s o m O{t}}{\IfNoValueTF{#2}{\frac{d#3}{d#4}}{no}}\[\D{x} = rx\]", GROWTH),
        ("m.tex", r"\newcommand\D[2][]{\ifx\relax#1\relax\dot{#2}\else no\fi}\[\D{x} = rx\]", GROWTH),
        ("m.tex", r"\newenvironment{eq}{\begin{equation}}{\end{equation}}\begin{eq}\dot x = rx\end{eq}", GROWTH),
        ("m.tex", "\\url{a%b} \\[\\dot x = rx\\] It costs $5.\n\n\\[ \\int_0^1 {x = 1 \\]", GROWTH),
        ("m.Rnw", "<<a>>=\nfit$par\n@\n\\[\\dot x = rx\\]", GROWTH),
        (
            "m.tex",
            r"\[\frac{dN^A}{dt} = r^A N^A - N^J \\ \frac{dN^J}{dt} = N^A\]",
            {"N_A": "r_A*N_A - N_J", "N_J": "N_A"},
        ),
        ("m.tex", r"\[\frac{dPrey}{dt} = r Prey\]", {"Prey": "r*Prey"}),
        (
            "m.qmd",
            "It costs $5 or `a$b`.\n\n$$\n\\dot x = r\\_1x\n$$ {#eq-a}\n<!-- $$\\dot y = y$$ -->",
            {"x": "r_1*x"},
        ),
        ("m.md", "We have $`\\dot x = rx`$.", GROWTH),
        ("m.md", "# Title\n\n```\ndx/dt = r*x\n```", GROWTH),
        ("m.md", "Title\n\ndx/dt = r*x", GROWTH),
        ("m.txt", "{█(𝑥 ̇=𝑟𝑥−〖𝛽𝑥〗^2@𝑦 ̇=𝑎_12 𝑥𝑦)┤", {"x": "r*x - (beta*x)^2", "y": "a_12*x*y"}),
    ],
)
def test_relatives_are_read(assert_rates, read, name, text, rates):
    assert_rates(read(name, text), rates)


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("m.tex", "\n\\[\\dot S = S^{in} - S\\]", "line 2: the superscript of S^in is read as part of the name"),
        ("m.tex", r"\[\dot x = \mu^m x\]", "mu^{m} is read as a power"),
        ("m.tex", r"\[\dot x = \beta1 x\]", "beta1 is read as the name beta_1"),
        ("m.tex", r"\[\dot x = beta x\]", "beta is read as one name"),
        ("m.tex", r"\[\dot x = x - dose\]", "dose is read as a product of letters"),
        ("m.tex", r"\[\ddt{x} = x\]", r"\ddt is not defined here"),
        ("m.tex", "\\[\\dot x = xy\\]\\section{B} Later $\\dot y = y$.", "y is read as a constant, although line 1"),
        ("m.tex", r"\input{../other}\[\dot x = x\]", "'../other' is not opened"),
        ("m.txt", "x' = x2/(a2 + x2)", "a2 is read as a name"),
        ("m.txt", "dx\ndt = r x", "lost its bar"),
    ],
)
def test_a_guess_gets_a_note(read, name, text, note):
    read(name, text)
    assert note in "\n".join(read.notes)


def test_included_files_are_followed_within_the_folder(assert_rates, run, tmp_path):
    (folder := tmp_path / "paper").mkdir()
    (folder / "parts").mkdir()
    (tmp_path / "secret.tex").write_text(r"\[\dot z = z\]")
    (folder / "link.tex").symlink_to(tmp_path / "secret.tex")
    (folder / "own.sty").write_text(r"\newcommand{\growth}{rx}")
    (folder / "main.tex").write_text(r"\usepackage{amsmath,own}\input{../secret}\input{link}\include{parts/model}")
    (folder / "parts/model.tex").write_text("\n\\[\\dot x = \\growth\\]")
    assert_rates(read_claim_file(folder / "main.tex", note=len).system, GROWTH)
    assert "will not be written over" in run("analyze", "paper/main.tex", "-o", "paper/parts/model.tex").stderr
    (folder / "parts/model.tex").write_text("\n\\[\\dot x = \\int x\\]")
    assert "line 2 of parts/model.tex: this is an integral" in run("convert", "paper/main.tex").stderr
    (folder / "parts/model.tex").write_text(r"\input{main}")
    assert "include each other" in run("convert", "paper/main.tex").stderr


MODEL = r"\begin{align}\label{m} \dot x &= rx - axy \\ \dot y &= bxy - my \end{align}"
OTHER = r"\begin{align} \dot u &= u - uv \\ \dot v &= cuv - v \end{align}"


@pytest.mark.parametrize(
    ("text", "number", "states"),
    [
        (r"In general \[\dot u = f(u, v), \quad \dot v = g(u, v)\] and here it is" + MODEL, 2, "xy"),
        (MODEL + r"Now we put $W = x + y$, so that \[\dot W = rx - my\]", 1, "xy"),
        (MODEL + r"Without any predators \[\dot x = rx\]", 1, "xy"),
        (MODEL + "In dimensionless form this is" + OTHER, 2, "uv"),
        (OTHER + "is the older model." + MODEL + r"System \eqref{m} is ours, and \eqref{m} is new.", 2, "xy"),
    ],
)
def test_the_system_that_is_plainly_the_model_is_taken(read, text, number, states):
    assert "".join(read("m.tex", text).rates) == states
    assert re.search(f"of 2 systems, number {number} at line 1.*Choose another with --system N", read.notes[0])


def test_equations_in_a_word_document(assert_rates, read):
    def run(text):
        return f"<m:r><m:t>{text}</m:t></m:r>"

    def element(tag, **parts):
        return f"<m:{tag}>{''.join(f'<m:{name}>{part}</m:{name}>' for name, part in parts.items())}</m:{tag}>"

    prey = element("f", num=run("dx"), den=run("dt")) + run("=rx") + element("d", e=run("1−x")) + run("−βxy")
    dotted = f'<m:acc><m:accPr><m:chr m:val="\u0307"/></m:accPr><m:e>{run("y")}</m:e></m:acc>'
    predator = dotted + run("=") + element("sSub", e=run("c"), sub=run("1")) + element("sSup", e=run("x"), sup=run("2"))
    body = "".join(f"<w:p><m:oMath>{formula}</m:oMath></w:p>" for formula in (prey, predator))
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        text = "<w:p><w:r><w:t>Some 5% of $3</w:t></w:r></w:p>"
        archive.writestr("word/document.xml", f'<w:document xmlns:w="w" xmlns:m="m">{text}{body}</w:document>')
    assert_rates(read("m.docx", data.getvalue()), {"x": "r*x*(1 - x) - beta*x*y", "y": "c_1*x^2"})
    with pytest.raises(se.InputError, match="not a Word document"):
        read("m.docx", "text")


PAPER = r"""\newcommand{\hs}{\kappa_{1}} \[ \dot x = rx - \varepsilon f(x)y \\ \dot y = ef(x)y - dy \]
where $f(x) = \frac{x}{\hs + x}$."""


@pytest.mark.parametrize(
    ("typed", "meaning"),
    [
        (r"$x^* = \frac{d\hs}{e - d}$", "x == (d*kappa_1)/(e - d)"),
        (r"jacobian(y, x) == $\varepsilon e^{-rx}y$", "jacobian(y, x) == epsilon*exp(-r*x)*y"),
        (r"$0 < d, e \leq 1$ or $r \in (1, 2]$", "(0 < d <= 1 and 0 < e <= 1) or (1 < r <= 2)"),
        (r"$\dot x + f(\bar{x}) \approx 1.50$", "rate(x) + x/(kappa_1 + x) ~= 1.50"),
        (r"$\mathcal{R}_0 > 1 \text{ or } R0 = r$", "R0 > 1 or R0 == r"),
    ],
)
def test_latex_between_dollars_has_the_names_and_macros_of_the_model(tmp_path, typed, meaning):
    (tmp_path / "p.tex").write_text(PAPER)
    text = f"model = 'p.tex'\n[let]\nR0 = '$e/d$'\n[[claim]]\nat = 'y > 0'\nthat = '{typed}'"
    (tmp_path / "m.toml").write_text(text)
    assert as_text(read_claim_file(tmp_path / "m.toml", note=len).claims[0].that) == meaning


def test_latex_is_written_as_it_was_typed_and_is_read_from_python(tmp_path):
    claim = "[[claim]]\nthat = '$\\frac{x}{K} > 0$'"
    (path := tmp_path / "m.toml").write_text(f'[rates]\nx = "r*x*(1 - x/K)"\n[values.a]\nr = 1\nK = 2\n{claim}')
    assert "that = '$\\frac{x}{K} > 0$'" in claim_file_text(read_claim_file(path))
    model = se.load(path)
    assert model.verify(r"$x^* = \frac{3}{r}$", at="x > 0", values=["a", {"K": 3}]).status == "proved"
    assert model.verify("$x^* = 2$", at="x > 0", values="a", free=["K"]).status == "refuted"
    with pytest.raises(se.InputError, match=r"in \$\\oops x\$: \\oops is not known"):
        model.verify(r"$\oops x$ > 0")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (r"\[\dot S = N - SI \\ \dot I = SI\] where $N = S + I$ is constant.", "N is read as a parameter"),
        (r"\[\dot x = x - N(t)x\] with the effort $N(t)$. By Pontryagin,", "the control N(t) is read as the parameter"),
    ],
)
def test_the_text_can_make_a_name_a_parameter(read, text, note):
    assert read("m.tex", text).parameters == ("N",)
    assert note in read.notes[0]
