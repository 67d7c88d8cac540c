"""The stock phrases of theorems, and a sentence as a row of them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from .descriptions import DESCRIPTION
from .sentences import ITEM

_REFERENCE = r"\(? ?@\{[^}]*\} ?\)?"
_REFERENCES = rf"{_REFERENCE}(?: ?(?:-+|and|to) ?{_REFERENCE})?"
_SYSTEM = (
    r"(?:(?:the|this|our) )?(?:(?:above|proposed|full|reduced|given|dynamical|predator-prey) )?(?:system|model)"
    rf"(?: system)?(?: {_REFERENCES}| \(\d+(?:\.\d+)?\))?"
)
_ORTHANT = (
    r"(?:the )?(?:interior of (?:the )?)?(?:open |closed )?(?:(?:positive|first|non-?negative) "
    r"(?:quadrant|octant|orthant|cone)|(?:biologically )?feasible (?:region|set|domain))"
)
_POSITIVE_START = (
    r"(?:(?:(?:that|which) (?:start|initiate|begin|originate)s?|(?:start|initiat|originat)ing) "
    r"(?:in|from|at|with)|with) "
    rf"(?:{_ORTHANT}|(?:a |any )?(?:strictly )?(?:positive|non-?negative) (?:initial \w+|data)|(?=<))"
)
_SOLUTIONS = (
    r"(?:(?:all|every|each|any) )?(?:of )?(?:the )?(?:positive |non-?negative )?"
    r"(?:solutions?|trajector(?:y|ies)|orbits?)"
    rf"(?: <\d+>)?(?: (?:of|to|for) (?:{_SYSTEM}|{_REFERENCES}))?(?: ?{_POSITIVE_START})?"
)
_LOCALLY = r"(?:local(?:ly)? |linearly )?(?:asymptotically |exponentially )?(?:locally )?"
_EITHER_TYPE = r"(?:node|focus) or (?:an? )?(?:(?:un)?stable )?(?:node|focus|spiral)"

PREDICATES = {
    "globally_stable": r"global(?:ly)?[ -](?:asymptotically )?stable|GAS|global attractor|globally attracti(?:ve|ng)"
    r"|(?:converges?|tends?) to(?= (?:the |<))|approach(?:es)?(?= (?:the |<))"
    r"|attracts (?:all|every) (?:positive )?(?:solutions?|orbits?|trajector\w+)"
    r"|global (?:asymptotic )?stability of",
    "stable_cycle": r"(?:orbitally |asymptotically )*stable (?:limit cycle|periodic (?:orbit|solution))",
    "stable_node": rf"{_LOCALLY}stable node(?! or)",
    "stable_focus": rf"{_LOCALLY}stable (?:focus|spiral)(?: point)?(?! or)|spiral sink",
    "unstable_node": r"unstable node(?! or)",
    "unstable_focus": r"unstable (?:focus|spiral)(?: point)?(?! or)|spiral source",
    "source": rf"source|repell[eo]r|unstable {_EITHER_TYPE}",
    "saddle": r"(?:hyperbolic |unstable )?saddle(?![- ]node)(?: points?|s)?(?: \(unstable\))?"
    r"|unstable \((?:a )?saddle(?: point)?\)",
    "unstable": r"(?:locally |linearly )?unstable|instability of",
    "stable": rf"{_LOCALLY}stable(?: {_EITHER_TYPE})?|LAS|sink|(?:local )?(?:asymptotic )?stability of",
    "centre": r"(?:linear )?cent(?:re|er)(?! manifold)",
    "nonhyperbolic": r"non-?hyperbolic|(?:loses|changes) (?:its )?stability(?! (?:through|via|by|in) )",
    "exists": rf"exists?(?: uniquely| and is unique)?|(?:\w+logically )?(?:feasible|admissible|meaningful)"
    rf"|lies in {_ORTHANT}|(?:existence|feasibility) of",
    "bounded": r"(?:uniformly |ultimately |eventually )*bounded(?: (?:from )?above(?! by))?|dissipative",
    "permanent": r"permanent|uniformly (?:strongly )?persistent|persists uniformly|permanence(?: of)?"
    r"|(?<=species )persist|(?<=populations )persist",
    "positive": r"(?:strictly )?positive|non-?negative|(?:positively |forward[ -])?invariant",
    "cycle": r"(?:(?:non-?trivial|positive|non-?constant) )*"
    r"(?:limit cycles?|periodic (?:orbits?|solutions?)|closed (?:orbits?|trajector(?:y|ies)))",
    "hopf": r"(?:su(?:b|per)-?critical )?(?:(?:Poincar\w+-+)?Andronov-+)?Hopf[ -]bifurcation",
    "transcritical": r"transcritical bifurcation",
    "saddle_node": r"(?:saddle-+node|saddle node|fold) bifurcation",
    "pitchfork": r"pitchfork bifurcation",
}

# Each phrase has a letter, so that the grammar of a sentence is a regular expression. "_" is passed over.
# These are tried before the descriptions and the predicates, whose words some of them hold.
_LONG_PHRASES = {
    "x": r"(?:when(?:ever)?|if|provided(?: that)?|(?:as|so) (?:long|soon) as|once|where(?:ver)?) (?:it|they) "
    r"(?:exists?|(?:is|are) (?:biologically )?(?:feasible|positive))|(?:when(?:ever)?|if) feasible",
    "f": r"if,? and only if|iff|(?:precisely|exactly|just) (?:when|if|for)|when and only when",
    "F": r"necessary and sufficient(?: condition)?(?: for| that)?",
    "Q": r"sufficient(?: conditions?)?(?: for| that)?|suffices that",
    "Z": r"necessary(?: conditions?)?(?: for| that)?",
    "o": r"only (?:if|when|for|provided)|requires(?: that)?",
    ">": r"exceeds|(?:is |be )?(?:greater|larger|higher) than|is above",
    "<": r"(?:is |be )?(?:less|smaller|lower) than|is below",
    "u": r"unless",
    "e": r"otherwise|(?:if|when) (?:the|this) (?:inequality|condition) (?:is reversed|fails)"
    r"|(?:if|when) the (?:reversed?|opposite) (?:strict )?inequality holds",
    "m": r"in addition|additionally|moreover|further(?:more)?",
    "A": r"(?:regardless|irrespective|independently) of (?:the )?(?:values of the )?parameters?(?: values)?|"
    r"always|unconditionally|for (?:all|any|every) (?:positive |admissible )?"
    r"(?:parameter values|values of the parameters|parameters|choice of (?:the )?parameters)",
    "a": r"(?:we )?(?:assume|assuming|suppose|let)(?: that)?",
    "r": r"i\.e\.|that is|(?:or,? )?equivalently|or in other words|which is equivalent to",
    "_": rf"(?:of|for|in) {_SYSTEM}|(?:of|in) {_REFERENCES}|(?:in|on|within|throughout) {_ORTHANT}"
    r"|with respect to (?:the )?(?:bifurcation )?(?:parameter )?<\d+>(?= (?:at|when|around|if))"
    r"|exchanges? (?:their |its )?stability (?:through|via|by|in)"
    r"|for all (?:positive |future )?times?|(?:for|with) (?:all |any )?(?:positive|non-?negative) initial \w+",
    "T": rf"{_SOLUTIONS}|{_SYSTEM}|(?:all|both) (?:the )?(?:three )?(?:populations|species)|"
    rf"{_ORTHANT}(?: <\d+>)?(?= is (?:positively |forward[ -])?invariant)",
}
_SHORT_PHRASES = {
    "v": r"(?:as|when) (?:the (?:\w+ ){0,3})?<\d+> (?:passes|crosses|increases|decreases|varies)"
    r"(?: through| across| past)?(?: the| its| a)?(?: critical| threshold| bifurcation)?(?: value| threshold)?",
    "i": r"if|when(?:ever)?|provid(?:ed|ing)(?: that)?|(?:as|so) (?:long|soon) as|under|subject to|given that|"
    r"in (?:the )?(?:\w+ )?(?:case|regime)(?: that| where| of)?|for(?: all| any| every)?|once|on condition that",
    "@": r"at|around|near|about|from",
    "t": r"then",
    "H": r"has|have|possess(?:es)?|admits?|there (?:is|are|exists?)|undergoes|exhibits|experiences|occurs?|"
    r"takes place|enters into",
    "n": r"not|never|no|cannot",
    "U": r"unique|exactly one|one and only one",
    "I": r"it|they|which|both of them|this (?:equilibrium|steady state|point)(?: point)?|"
    r"the (?:last one|latter|first one|former)",
    "&": r"and|as well as",
    "|": r"or",
    "b": r"but|while|whereas|however|conversely|on the other hand|;|\(?(?:[ivx]{1,4}|[a-h]|\d)\)",
    ",": r"[,:]",
    "_": r"(?:the )?following|(?:the )?(?:parametric |sufficient )?"
    r"(?:conditions?|inequalit(?:y|ies)|assumptions?|hypothes[ie]s|restriction)(?: that)?|"
    r"(?:is|are) (?:satisfied|fulfilled|met|true)|holds?(?: true| good)?|(?:one|either|any|all) of|either|both|"
    r"simultaneously|statements?|the|an?|any|"
    r"is|are|to be|to(?= exist)|be|becomes?|remains?|stays?|will|does|do|also|its|given by|namely|"
    r"denoted by|defined by|critical value|parameter|threshold|value|still|at least one|hence|thus|therefore|so|"
    r"consequently|clearly|obviously|finally|now|here|accordingly|indeed|in particular|similarly|likewise|actually|"
    r"in fact|evidently|necessarily|we have|(?:loses|changes) (?:its )?stability (?:through|via|by|in)|[.()]",
}


def _whole(phrases: Mapping[str, str], prefix: str = "") -> list[tuple[str, re.Pattern[str]]]:
    return [(prefix + key, re.compile(rf"(?i)(?:{words})(?:(?<!\w)|(?!\w))")) for key, words in phrases.items()]


_SCANNER = [
    ("M", ITEM),
    ("R", re.compile(r"@\{([^}]*)\}|\(([A-Z]\w?\d)\)")),
    *_whole(_LONG_PHRASES),
    ("D", DESCRIPTION),
    *_whole(PREDICATES, "P"),
    *_whole(_SHORT_PHRASES),
]
_WORD = re.compile(r"[\w'-]+|\S")


@dataclass(frozen=True)
class Phrase:
    """`letter` is W for a word that is not known, M for mathematics, R for a reference and D for a description."""

    letter: str
    found: re.Match[str]
    predicate: str = ""


def phrases_in(text: str) -> Iterator[Phrase]:
    place = 0
    while word := _WORD.search(text, place):
        matches = (
            (key, found) for key, pattern in _SCANNER if (found := pattern.match(text, word.start())) and found[0]
        )
        key, found = next(matches, ("W", word))
        place = found.end()
        if key != "_":
            yield Phrase(key[0], found, key[1:])
