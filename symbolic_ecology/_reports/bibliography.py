"""The works that reports cite. An entry is added only after it has been looked up."""

from __future__ import annotations

from .._typesetting.document import Source

CASTILLO_CHAVEZ_SONG = Source(
    "castillochavez2004",
    ("Castillo-Chavez, C.", "Song, B."),
    "Dynamical models of tuberculosis and their applications",
    2004,
    journal="Math. Biosci. Eng.",
    volume="1",
    pages="361-404",
)
DRIESSCHE_WATMOUGH = Source(
    "driessche2002",
    ("van den Driessche, P.", "Watmough, J."),
    "Reproduction numbers and sub-threshold endemic equilibria for compartmental models of disease transmission",
    2002,
    journal="Math. Biosci.",
    volume="180",
    pages="29-48",
)
BERETTA_KUANG = Source(
    "beretta2002",
    ("Beretta, E.", "Kuang, Y."),
    "Geometric stability switch criteria in delay differential systems with delay dependent parameters",
    2002,
    journal="SIAM J. Math. Anal.",
    volume="33",
    pages="1144-1165",
)
COOKE = Source(
    "cooke1986",
    ("Cooke, K. L.", "van den Driessche, P."),
    "On zeroes of some transcendental equations",
    1986,
    journal="Funkcial. Ekvac.",
    volume="29",
    pages="77-90",
)
MATIGNON = Source(
    "matignon1996",
    ("Matignon, D.",),
    "Stability results for fractional differential equations with applications to control processing",
    1996,
    journal="Computational Engineering in Systems Applications",
    volume="2",
    pages="963-968",
)
TURING = Source(
    "turing1952",
    ("Turing, A. M.",),
    "The chemical basis of morphogenesis",
    1952,
    journal="Phil. Trans. R. Soc. B",
    volume="237",
    pages="37-72",
)
CLARK = Source(
    "clark1990",
    ("Clark, C. W.",),
    "Mathematical Bioeconomics: The Optimal Management of Renewable Resources",
    1990,
    "Wiley",
    "2nd",
)
GANTMACHER = Source("gantmacher1959", ("Gantmacher, F. R.",), "The Theory of Matrices", 1959, "Chelsea")
HOFBAUER_SCHREIBER = Source(
    "hofbauer2010",
    ("Hofbauer, J.", "Schreiber, S. J."),
    "Robust permanence for interacting structured populations",
    2010,
    journal="J. Differential Equations",
    volume="248",
    pages="1955-1971",
)
HOFBAUER_SIGMUND = Source(
    "hofbauer1998",
    ("Hofbauer, J.", "Sigmund, K."),
    "Evolutionary Games and Population Dynamics",
    1998,
    "Cambridge University Press",
)
HUTSON = Source(
    "hutson1984",
    ("Hutson, V.",),
    "A theorem on average Liapunov functions",
    1984,
    journal="Monatsh. Math.",
    volume="98",
)
KUZNETSOV = Source(
    "kuznetsov2004", ("Kuznetsov, Y. A.",), "Elements of Applied Bifurcation Theory", 2004, "Springer", "3rd"
)
LASALLE = Source("lasalle1976", ("LaSalle, J. P.",), "The Stability of Dynamical Systems", 1976, "SIAM")
LIU = Source(
    "liu1994",
    ("Liu, W. M.",),
    "Criterion of Hopf bifurcations without using eigenvalues",
    1994,
    journal="J. Math. Anal. Appl.",
    volume="182",
    pages="250-256",
)
PERKO = Source("perko2001", ("Perko, L.",), "Differential Equations and Dynamical Systems", 2001, "Springer", "3rd")
PONTRYAGIN = Source(
    "pontryagin1962",
    ("Pontryagin, L. S.", "Boltyanskii, V. G.", "Gamkrelidze, R. V.", "Mishchenko, E. F."),
    "The Mathematical Theory of Optimal Processes",
    1962,
    "Interscience",
)
LAJMANOVICH_YORKE = Source(
    "lajmanovich1976",
    ("Lajmanovich, A.", "Yorke, J. A."),
    "A deterministic model for gonorrhea in a nonhomogeneous population",
    1976,
    journal="Math. Biosci.",
    volume="28",
    pages="221-236",
)
LI_MULDOWNEY = Source(
    "li1996",
    ("Li, M. Y.", "Muldowney, J. S."),
    "A geometric approach to global-stability problems",
    1996,
    journal="SIAM J. Math. Anal.",
    volume="27",
    pages="1070-1083",
)

# Where a reader finds a theorem that a proof names, by the words that name it.
_NAMED = {
    "average Lyapunov": HUTSON,
    "Hutson": HUTSON,
    "Schreiber": HOFBAUER_SCHREIBER,
    "Sigmund": HOFBAUER_SIGMUND,
    "Brouwer": HOFBAUER_SIGMUND,
    "LaSalle": LASALLE,
    "nested regions": LAJMANOVICH_YORKE,
    "Muldowney": LI_MULDOWNEY,
    "Bendixson": PERKO,
    "Dulac": PERKO,
    "index theory": PERKO,
    "Perko": PERKO,
}


def sources_for(*texts: str) -> list[Source]:
    return list(dict.fromkeys(source for words, source in _NAMED.items() if any(words in text for text in texts)))
