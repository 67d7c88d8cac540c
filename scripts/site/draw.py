"""Draw the pictures in docs/images again. The theorem needs pdflatex and pdftoppm."""

import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image, ImageOps

import symbolic_ecology as se

IMAGES = Path(__file__).parents[2] / "docs/images"
PAGE = r"""\documentclass{article}\usepackage{amsmath,amsthm}\textwidth=15cm\pagestyle{empty}
\begin{document}%s\end{document}"""


def save(name, ax):
    ax.figure.savefig(IMAGES / f"{name}.png", dpi=110, bbox_inches="tight")
    plt.close(ax.figure)


def typeset(name, latex):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "page.tex").write_text(PAGE % latex, encoding="utf-8")
        compiling = ["pdflatex", "-interaction=batchmode", "page.tex"]
        for command in (
            compiling,
            compiling,
            ["pdftoppm", "-r", "170", "-gray", "-png", "-singlefile", "page.pdf", "page"],
        ):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        with Image.open(Path(folder, "page.png")) as page:
            text = page.convert("L").crop(ImageOps.invert(page.convert("L")).getbbox())
    ImageOps.expand(text, 24, "white").save(IMAGES / f"{name}.png", optimize=True)


def tutorials():
    grazing = se.Model({"x": "r*x*(1 - x/K) - a*x*y/(1 + c*y)", "y": "e*a*x*y/(1 + c*y) - d*y - h*y"})
    typeset("theorem", "".join(grazing.theorem(grazing.equilibrium("coexistence")).partition(r"\end{proof}")[:2]))
    meadow = grazing.with_values(r=1, K=10, a=0.5, c=0.2, e=0.2, d=0.2)
    save("culling", meadow.bifurcation_diagram("h", (0, 1)).plot("y"))
    lake = se.Model({"N": "s - l*N - a*N*P", "P": "e*a*N*P - d*P - m*P^2"})
    save("lake", lake.with_values(s=2, l=0.5, a=1, e=0.5, d=0.25, m=0.1).phase_portrait())


def guides():
    model = se.load("rosenzweig-macarthur").with_values("example")
    save("portrait", model.phase_portrait())
    save("series", model.simulate({"x": 1, "y": 1.4}, until=250).plot())
    save("diagram", model.bifurcation_diagram("K", (0.2, 5)).plot("y", cycles=True))
    save("map", model.bifurcation_map("K", "d", within=[(0, 6), (0, 0.6)]).plot())
    rivals = se.Model({"x": "x*(1 - x - 2*y)", "y": "2*y*(1 - y - 2*x)"})
    save("basins", rivals.basins({"x": (0, 1), "y": (0, 1)}, points=16, jobs=1).plot())
    fishery = se.Model({"x": "r*x*(1 - x/K) - q*E*x"}).with_control("E", "(p*q*x - c)*E", "delta")
    save("yield", fishery.with_values(r=1, K=10, q=1, p=2, c=4, delta=0.1).harvesting().plot())


if __name__ == "__main__":
    tutorials()
    guides()
