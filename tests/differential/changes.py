"""Changes to a claim: slips that may break it, and restatements that must not."""

from dataclasses import replace

from symbolic_ecology._algebra import expression as tree
from symbolic_ecology._algebra.expression import Expr
from symbolic_ecology._language.checking import words_in
from symbolic_ecology._language.vocabulary import SIGNATURES

_TIMELESS = {"stable", "unstable", "saddle", "spirals", "hopf", "exists", "count", "along", "diff"}
_STRICTNESS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "<="}


def _slips(node):
    if node.head in _STRICTNESS:
        yield Expr(_STRICTNESS[node.head], node.args)
        yield Expr(tree.MIRRORED[node.head], node.args)
        yield node.with_args([tree.number(2) * node.args[0], node.args[1]])
    if node.head in ("sum", "product"):
        for k, arg in enumerate(node.args):
            for wrong in (-arg, tree.number(2) * arg):
                yield node.with_args([*node.args[:k], wrong, *node.args[k + 1 :]])


def mutated(rng, claim):
    """The claim with one sign, factor or relation changed, or one premise dropped."""
    premises = tree.operands(claim.given, "and")
    if premises and rng.random() < 0.25:
        return replace(claim, given=tree.all_of(*rng.sample(premises, len(premises) - 1)))
    parts = {key: part for key in ("that", "iff", "given") if (part := getattr(claim, key))}
    slips = [(key, node, slip) for key in parts for node in parts[key].walk() for slip in _slips(node) if slip != node]
    if not slips:
        return replace(claim, that=tree.negation(claim.that))
    key, place, slip = rng.choice(slips)
    return replace(claim, **{key: parts[key].rewrite(lambda node: slip if node == place else None)})


def _words(system, claim):
    parts = [*claim.parts, *system.assumptions, *system.equilibria.values()]
    return {word.text for word in words_in(system, parts) if SIGNATURES[word.text].topic != "algebra"}


def renamed(rng, system, claim):
    """The states and parameters swap names, which changes every order that the prover takes from them."""
    charted = {name for chart in system.charts.values() for name in chart}
    old = [name for name in (*system.states, *system.parameters) if name not in charted]
    new = dict(zip(old, rng.sample(old, len(old)), strict=True))

    def moved(value):
        if isinstance(value, Expr):
            return value.substitute({before: tree.name(after) for before, after in new.items()})
        if isinstance(value, dict):
            return {moved(key): moved(entry) for key, entry in value.items()}
        if isinstance(value, tuple | frozenset):
            return type(value)(map(moved, value))
        return new.get(value, value) if isinstance(value, str) else value

    def fields(record, names):
        return replace(record, **{name: moved(getattr(record, name)) for name in names.split()})

    control = system.control and fields(system.control, "controls profit discount bounds rents")
    system = fields(system, "rates parameters lets nonnegative real assumptions values equilibria")
    system = replace(system, control=control, charts={name: moved(chart) for name, chart in system.charts.items()})
    return system, fields(claim, "that iff given at values")


def reordered(rng, system, claim):
    if _words(system, claim) & {"attracts", "lyapunov_number"}:
        return None
    order = rng.sample(system.states, len(system.states))
    return replace(system, rates={state: system.rates[state] for state in order}), claim


def rescaled(rng, system, claim):
    """A claim about the size of a rate, or about a discount, depends on the unit of time, and gives None."""
    if not all(word in _TIMELESS or SIGNATURES[word].topic == "global behaviour" for word in _words(system, claim)):
        return None
    factor = rng.choice([tree.number(3), tree.ONE / tree.number(7), tree.name("time_unit")])
    rates = {state: factor * rate for state, rate in system.rates.items()}
    return replace(system, rates=rates, parameters=(*system.parameters, *factor.names)), claim
