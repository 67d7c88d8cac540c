"""One sentence at a time about the Lotka-Volterra model with logistic prey, and the claim that it must give."""

import pytest

from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._drafting.manuscript import claims_of_manuscript

OPENING = r"""\begin{align}\label{m} \dot x &= rx(1-x/K) - axy \\ \dot y &= bxy - dy \end{align}
The equilibria are $E_0=(0,0)$, $E_1=(K,0)$ and $E^*=(x^*,y^*)$. Put $R = bK/d$. \section{More}
"""


def drafted(folder, sentence):
    (folder / "p.tex").write_text(OPENING + sentence)
    (file,) = claims_of_manuscript(folder / "p.tex", None, len)
    return ["; ".join(filter("0 == 0".__ne__, map(as_text, claim.parts))) for claim in file.claims if claim.line == 3]


@pytest.mark.parametrize(
    ("sentence", "claims"),
    [
        ("The predator-free equilibrium loses its stability when $R > 1$.", ["E_1; R > 1; unstable()"]),
        (r"$E_1$ is stable if $R \le 1$, and unstable otherwise.", ["E_1; R < 1; stable()", "E_1; R > 1; unstable()"]),
        ("$E^*$ exists and is stable if and only if $R>1$.", ["exists(E_star, stable()); R > 1"]),
        ("Existence of $E^*$ requires $R > 1$.", ["exists(E_star); R > 1"]),
        ("$E^*$ is stable if $K$ exceeds $d/b$.", ["E_star; K > d/b; stable()"]),
        (
            "$E_1$ and $E^*$ exchange stability by a transcritical bifurcation at $d = bK$.",
            ["E_1; d == b*K; transcritical(d)"],
        ),
        ("The Jacobian has the entry $J_{21} = by$.", ["jacobian(y, x) == b*y"]),
    ],
)
def test_stock_phrases(tmp_path, sentence, claims):
    assert drafted(tmp_path, sentence) == claims


@pytest.mark.parametrize(
    "sentence",
    [
        "$E_1$ is stable if $r > d$ and the predator is inefficient.",
        "If predation is weak, then $E_1$ is stable.",
        r"$E_1$ is stable if $b \ll d$.",
        "$E_1$ is stable if $Q < 1$.",
        r"$E_1$ is stable if \eqref{nowhere} holds.",
        "The limit cycle around $E^*$ is unstable.",
        "$E^*$ is a focus, and the oscillation is unstable.",
        "$E_0$ is stable in the vertical direction.",
        "The cycle around $E^*$ is unstable.",
        "We assume that the death rate exceeds the birth rate of predators. Then $E_1$ is stable.",
        r"\subsection{The case $b = 0$} $E_1$ is always stable.",
        "The orbit from $(3, 1)$ tends to a stable equilibrium.",
        r"$E_1$ is stable (resp.\ unstable) if $R<1$ (resp.\ $R>1$).",
    ],
)
def test_what_may_be_true_as_it_is_meant_is_left_out(tmp_path, sentence):
    assert drafted(tmp_path, sentence) == []


def test_stability_in_a_manuscript_with_diffusion_is_not_drafted(run, tmp_path):
    """The statement is Turing's, and is true, although the equilibrium is stable without diffusion."""
    (tmp_path / "paper.tex").write_text(
        r"""\begin{align}
\frac{\partial u}{\partial t} &= \Delta u + 3/2 - 3 u + u^2 v \\
\frac{\partial v}{\partial t} &= d \Delta v + 2 u - u^2 v
\end{align}
The system has the positive equilibrium $E^* = (u^*, v^*)$.
\begin{theorem} If $d > 100$, then $E^*$ is unstable. \end{theorem}"""
    )
    report = run("referee", "paper.tex", "--jobs", 1).stdout
    assert "reaction terms alone" in report
    assert "refuted" not in report
