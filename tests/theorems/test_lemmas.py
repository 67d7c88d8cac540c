"""A lemma about all orbits is accepted only with its own data, for its own model, goal and premises."""

from dataclasses import fields, is_dataclass, replace
from functools import cache

import pytest

from symbolic_ecology import Model
from symbolic_ecology._algebra.rational import RationalFunction
from symbolic_ecology._analysis.global_dynamics.search import Search
from symbolic_ecology._analysis.global_dynamics.theorems import Theorems
from symbolic_ecology._definitions.field import VectorField
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._proofs.formula import both
from symbolic_ecology._proofs.proof import ProofError, Replay
from symbolic_ecology._proofs.record import Record
from symbolic_ecology._theorems.goal import Goal
from symbolic_ecology._theorems.setting import Theorem

VIRUS = (("x", "L - x - b*x*v"), ("y", "b*x*v - y"), ("v", "y - v"))
HOLLING = (("x", "x*(1 - x/K) - x*y/(1 + x)"), ("y", "y*(x/(1 + x) - 1/2)"))
LESLIE = (("x", "x*(r - x - y)"), ("y", "y*(1 - y/x)"))
MUTUALISM = (("x", "x*(1 - x + a*y)"), ("y", "y*(1 - y + x)"))
# The model, the word, where it holds, and premises under which it is false somewhere.
CASES = [
    (VIRUS, "permanent()", "b*L > 1", "b*L >= 1"),
    (VIRUS, "globally_stable()", "b*L <= 1 and x == L and y == 0 and v == 0", "x == L and y == 0 and v == 0"),
    (HOLLING, "permanent()", "K > 1", "K >= 1"),
    (HOLLING, "stable_cycle()", "K > 3", "K >= 3"),
    (LESLIE, "globally_stable()", "x == r/2 and y == x", "x == r and y == 0"),
    (MUTUALISM, "bounded()", "a < 1", "a <= 1"),
]


def search_for(rates, premises):
    field = VectorField(Model(dict(rates))._system)
    return Search(field, both(field.parameter_region, field.formula(parse(premises))))


@cache
def lemma_for(rates, word, premises):
    argument = next(Theorems(search_for(rates, premises)).arguments(Goal.of(word, True)))
    return argument.search.lemma(argument.goal, argument.theorem, None)


def variants(data):
    """The data with one step dropped, one flag turned, or one function doubled or negated."""
    if isinstance(data, bool):
        yield not data
    elif isinstance(data, RationalFunction):
        yield from {data * 2, -data, data * 0} - {data}
    elif isinstance(data, tuple):
        for index, part in enumerate(data):
            yield from [data[:index] + data[index + 1 :]] * isinstance(part, Record)
            yield from ((*data[:index], other, *data[index + 1 :]) for other in variants(part))
    elif isinstance(data, Record):
        for field in fields(data):
            yield from (replace(data, **{field.name: other}) for other in variants(getattr(data, field.name)))


@pytest.mark.parametrize(("rates", "word", "premises", "weaker"), CASES)
def test_the_checker_replays_a_lemma_and_rejects_it_for_anything_else(rates, word, premises, weaker):
    lemma, search = lemma_for(rates, word, premises), search_for(rates, weaker)
    assert word in lemma.established(search.field, Replay()).variables
    forgeries = [
        replace(lemma, context=search.premises),
        replace(lemma, goal=Goal.of(word, False)),
        replace(lemma, proofs=lemma.proofs[:-1]),
    ]
    for forged in forgeries:
        with pytest.raises(ProofError):
            forged.established(search.field, Replay())


@pytest.mark.parametrize(("rates", "word", "premises", "weaker"), CASES)
def test_no_change_of_data_gives_a_false_statement_even_with_the_prover_at_hand(rates, word, premises, weaker):
    lemma, search = lemma_for(rates, word, premises), search_for(rates, weaker)
    for theorem in (lemma.theorem, *variants(lemma.theorem)):
        assert search.argue(lemma.goal, theorem, rounds=1) is None


def test_every_theorem_has_a_statement():
    theorems = [kind for kind in Record.kinds.values() if issubclass(kind, Theorem) and is_dataclass(kind)]
    assert len(theorems) > 30
    assert not [kind for kind in theorems if kind.__doc__.startswith(f"{kind.__name__}(")]
