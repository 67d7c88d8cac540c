"""What the commands of LaTeX and of its common packages mean in a formula."""

from __future__ import annotations

from .tokens import PARAGRAPH

# Where one equation may end and the next begin. A row starts with its place, between two ROW marks.
GAP, ROW = "\x1e", "\x1f"


def _commands(names: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in names.split())


SILENT = _commands(
    ", ; : ! > / displaystyle textstyle scriptstyle nonumber notag limits nolimits allowbreak thinspace medspace "
    "thickspace enspace rm it bf sf cal small footnotesize normalsize large hfill hline protect relax strut "
    "mathstrut displaybreak smallskip medskip bigskip centering xspace "
    "boldmath unboldmath scriptsize Large negthinspace noindent qedhere bigstrut enskip"
) | {" ", "~", "\\ ", "\\\n", PARAGRAPH}
WITH_ARGUMENT = _commands("label tag ref eqref hspace vspace phantom hphantom vphantom color noalign")
SIZES = _commands("left right middle") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
TRANSPARENT = _commands(
    "ensuremath boxed mathnormal underbrace overbrace smash lefteqn mathop shoveleft shoveright mathclap num"
)
TEXT = _commands("text textrm textit textnormal textup mbox hbox intertext mathrm mathit mathsf operatorname")
ACCENTS = {"\\hat": "hat", "\\widehat": "hat", "\\bar": "bar", "\\overline": "bar", "\\tilde": "tilde"}
ACCENTS |= {"\\widetilde": "tilde", "\\mathcal": "cal", "\\mathscr": "cal", "\\check": "check"}
ACCENTS |= dict.fromkeys(_commands("mathbf boldsymbol bm vec"), "vec")
_SIGNS = {
    "*": "cdot times ast", "/": "div slash", "[": "{ lbrace lbrack", "]": "} rbrace rbrack", "|": "vert lvert rvert",
    "=": "equiv coloneqq eqqcolon triangleq doteq coloneq defeq",
    "<=": "le leq leqslant", ">=": "ge geq geqslant", "<": "lt ll",
    ">": "gt gg", "!=": "ne neq", "\u2208": "in", "\u2200": "forall", "\u2202": "partial", "'": "prime",
    "d": "dd diff dif ud rmd dl differential", "ell": "ell", GAP: "quad qquad",
    ",": "eqno implies Rightarrow Longrightarrow iff Leftrightarrow Longleftrightarrow therefore",
}  # fmt: skip
SPELLINGS = {f"\\{name}": sign for sign, names in _SIGNS.items() for name in names.split()} | {"&": GAP}
FRACTIONS = _commands("frac dfrac tfrac cfrac nicefrac sfrac")
COLUMNS = {f"\\begin{{{name}}}" for name in ("array", "alignat", "alignedat", "IEEEeqnarray", "numcases")}
# From the packages physics, derivative, commath, diffcoeff and esdiff, and the names that authors give their own.
DERIVATIVES = dict.fromkeys(_commands("dv derivative odv od tod dod diff deriv der fdv"), "d")
DERIVATIVES |= dict.fromkeys(_commands("pdv partialderivative pderivative pd tpd dpd diffp pderiv pder"), "\u2202")
BRACKETED = {"\\abs": "||", "\\absolutevalue": "||", "\\vqty": "||"}
BRACKETED |= dict.fromkeys(_commands("pqty bqty Bqty del sbr cbr paren"), "()")
STACKED = _commands("overset underset stackrel")
