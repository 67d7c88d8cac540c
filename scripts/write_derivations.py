"""Write derivations/README.md from the claim files.

The verdicts are those that the files expect. tests/test_papers.py holds the product to every one of them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from symbolic_ecology._algebra.expression import Expr
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._language.claim import VERDICTS, Claim, ClaimFile
from symbolic_ecology._reports.analysis import model_blocks
from symbolic_ecology._reports.review import statement_rows
from symbolic_ecology._reports.rows import abbreviations_in, labelled
from symbolic_ecology._typesetting.document import Block, Document, Line, Marked, Paragraph, Section, Table
from symbolic_ecology._typesetting.markdown_writer import Markdown

FOLDER = Path(__file__).parents[1] / "derivations"
# For each paper, its citation and the ids of the refuted claims that bear on its conclusions.
PAPERS = {
    "charles": (
        "M. Charles, T. D. Sagamiko and L. K. Nyarusanda, “Modelling and numerical simulation of harvested "
        "prey–predator system incorporating a prey refuge”.",
        "E3-exists E0-saddle eq14 E1-global fig2-cycle",
    ),
    "hakim": (
        "L. Hakim and A. R. Habibi, “Dynamic behavior of predator-prey with ratio dependent, refuge in prey and "
        "harvest from predator”, Zero: Jurnal Sains Matematika dan Terapan 3(1), 23–32, 2019.",
        "E3-N E3-exists-1 E2-unstable",
    ),
    "haque": (
        "Md. M. Haque and S. Sarwardi, “Dynamics of a harvested prey-predator model with prey refuge depended on "
        "both species”.",
        "4.1-4.2 thm5.1 9-optimal-efforts fig5-extinction",
    ),
    "robby": (
        "R. R. Robby, Trisilowati, I. Darti and S. N. Naharin, “Dynamical analysis of ratio-dependent predator-prey "
        "models with prey refuge and optimal harvesting on both populations”.",
        "eq3 thm3.1-i table1-bionomic table1-efforts",
    ),
    "yadav": (
        "U. Yadav and S. Gakkhar, “Effort dynamics with selective predator harvesting of a ratio-dependent "
        "predator-prey system”.",
        "lemma2.3 9 thm3.8-exact thm4.1 thm5.1 example3-persistence",
    ),
}
OPENING = """\
<!-- Written by scripts/write_derivations.py. Edit that script or the claim files, and run it again. -->
# Five papers, checked

Each file here restates a paper's results as [claims](../docs/claim-files.md). A finding is about the formula as printed
in our copy, which was converted from PDF. It may come from the conversion or from our reading, and not from the
authors. The reading of each statement and the choice of findings are model-labelled. The verdicts are the product's.

For every claim of a paper, with its proof or its witness:

```sh
symbolic-ecology verify derivations/hakim.toml -o hakim.html
```

The counts take in the corrected statements and variants that the files add. *Vacuous* means that the premises never
hold. *Observed* and *contradicted* rest on one simulated orbit."""


def _statement(file: ClaimFile, claim: Claim) -> Line:
    rows = statement_rows(file.system, claim)
    rows = [(label, [claim.values_name] if label == "values" and claim.values_name else line) for label, line in rows]
    words = {"claim": "", "values": "with the values ", "variables": "in the variables ", "start": "from "}
    line: list[str | Expr | Marked] = []
    for label, part in rows:
        joint = "" if not line else " " if label == "if and only if" else ", "
        line += [joint, words.get(label, f"{label} "), *part]
    return line


def _finding(file: ClaimFile, name: str) -> Iterator[Block]:
    claims = {claim.id: claim for claim in file.claims}
    printed, mended = claims[name], claims[f"{name}-corrected"]
    if (printed.expected, mended.expected) != ("refuted", "proved"):
        raise ValueError(f"{name} is not a refuted claim with a proved correction")
    yield Paragraph([Marked(f"Claim {name}.", "strong"), f" {printed.says}"])
    meanings = abbreviations_in(file.system, [*printed.parts, *mended.parts])
    rows = [
        ("refuted", _statement(file, printed)),
        *labelled("why", [[printed.note]] if printed.note else []),
        *labelled("correction", [[mended.says], _statement(file, mended)]),
        *labelled("where", ([meaning] for meaning in meanings)),
    ]
    yield Table([([label], line) for label, line in rows])


def _counts(files: Sequence[ClaimFile]) -> Table:
    counts = [Counter(claim.expected for claim in file.claims) for file in files]
    verdicts = [verdict for verdict in VERDICTS if any(count[verdict] for count in counts)]
    rows = [
        [[Path(file.path).name], [str(len(file.claims))], *([str(count[verdict])] for verdict in verdicts)]
        for file, count in zip(files, counts, strict=True)
    ]
    return Table(rows, ["file", "claims", *verdicts])


def readme() -> str:
    files = [read_claim_file(path) for path in sorted(FOLDER.glob("*.toml"))]
    blocks: list[Block] = [_counts(files)]
    for file in files:
        citation, names = PAPERS[Path(file.path).stem]
        findings = [block for name in names.split() for block in _finding(file, name)]
        blocks.append(Section(file.system.source, [Paragraph([citation]), *model_blocks(file.system), *findings]))
    return "\n\n".join([OPENING, *Markdown(Document("", blocks)).blocks(blocks, 2)]) + "\n"


if __name__ == "__main__":
    (FOLDER / "README.md").write_text(readme(), encoding="utf-8")
