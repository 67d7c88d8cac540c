"""Random models and claims. Numbers are small, so that borderline cases are common."""

import re
import tempfile
from pathlib import Path

import tomlkit

from symbolic_ecology._formats.claim_file.reader import read_claim_file

RELATIONS = ["<", "<=", ">", ">=", "==", "!="]
PLACEMENTS = ["stable()", "unstable()", "saddle()", "spirals()", "hopf()"]


def read(rates, claim, **model):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "case.toml")).write_text(tomlkit.dumps({**model, "rates": rates, "claim": [claim]}))
        file = read_claim_file(path)
    return file.system, file.claims[0]


def _rate(rng, state, states, parameters):
    def constant():
        return rng.choice([*parameters, *parameters, "1", "2"])

    def effect():
        u, v = rng.choice(states), rng.choice(states)
        shapes = [u, u, u, f"{u}*{v}", f"{u}/({constant()} + {v})", f"{u}/({u} + {v})", f"({u} - {constant()})*{v}"]
        return f"{rng.choice('+--')} {constant()}*{rng.choice(shapes)}"

    growth = " ".join([rng.choice(["", "", "-"]) + constant(), *(effect() for _ in range(rng.randint(1, 2)))])
    return rng.choice([f"{state}*({growth})"] * 4 + [growth, f"{state}*({growth}) {rng.choice('+-')} {constant()}"])


def _term(rng, names, depth):
    if depth == 0 or rng.random() < 0.25:
        return rng.choice([*names, *names, "1", "2", "1/2"])
    u, v = _term(rng, names, depth - 1), _term(rng, names, depth - 1)
    plain = [f"({u} + {v})", f"({u} - {v})", f"({u})*({v})", f"({u})/({v})", f"({u})^2"]
    return rng.choice(plain * 3 + [f"sqrt({u})", f"abs({u} - {v})", f"min({u}, {v})", f"max({u}, {v})", f"({u})^(3/2)"])


def _selection(rng, states):
    return " and ".join(f"{state} {rng.choice(['> 0', '> 0', '> 0', '== 0', '>= 0'])}" for state in states)


def _trait(rng, state, names):
    return rng.choice([*PLACEMENTS, f"{state} < {_term(rng, names, 1)}"])


def _atom(rng, states, parameters, at_equilibrium):
    names, state, relation = [*states, *parameters], rng.choice(states), rng.choice(RELATIONS[:4] * 2 + RELATIONS)
    numbers = ["trace()", "det()", f"jacobian({state}, {rng.choice(states)})", f"hurwitz({len(states)})"]
    numbers += [f"along({state}, {rng.choice(parameters)})"] if at_equilibrium else [f"rate({_term(rng, names, 1)})"]
    numbers += [f"diff({_term(rng, names, 2)}, {rng.choice(names)})"]
    return rng.choice(
        [
            f"{_term(rng, names, 2)} {relation} {_term(rng, names, 1)}",
            f"{_term(rng, names, 1)} {relation} {_term(rng, names, 1)}",
            f"{rng.choice(numbers)} {relation} 0",
            rng.choice([*PLACEMENTS, f"eigenvalue({rng.choice(['0', '-1', '-' + rng.choice(names)])})"]),
            rng.choice(
                [
                    f"exists({_selection(rng, states)})",
                    f"exists({_selection(rng, states)}, {_trait(rng, state, names)})",
                    f"count({_selection(rng, states)}) {relation} {rng.randint(0, 2)}",
                ]
            ),
        ]
    )


def algebraic_claim(rng):
    states, parameters = ["x", "y", "z"][: rng.choice([1, 1, 2, 2, 2, 3])], ["a", "b", "c"][: rng.randint(1, 3)]
    at_equilibrium = rng.random() < 0.6

    def condition():
        first, second = (_atom(rng, states, parameters, at_equilibrium) for _ in range(2))
        return rng.choice([first, first, f"not ({first})", f"{first} or {second}", f"{first} and {second}"])

    claim = {"that": condition()}
    claim |= {"at": _selection(rng, states)} if at_equilibrium else {}
    claim |= {key: condition() for key, chance in (("given", 0.6), ("iff", 0.2)) if rng.random() < chance}
    claim |= {"values": {rng.choice(parameters): rng.choice([0, 1, 1, 2])}} if rng.random() < 0.15 else {}
    signs = {name: rng.choice(["positive"] * 4 + ["nonnegative", "real"]) for name in parameters}
    signs["x"] = rng.choice(["positive"] * 9 + ["real"])
    return read(
        {state: _rate(rng, state, states, parameters) for state in states},
        claim,
        parameters=parameters,
        assume=[f"{rng.choice([*states, *parameters])} < {rng.choice(['1', '2', 'a + 1'])}"] * (rng.random() < 0.2),
        **{sign: [name for name in signs if signs[name] == sign] for sign in ("nonnegative", "real")},
    )


def transcendental_claim(rng):
    def term(depth):
        if depth == 0:
            return rng.choice(["x", "a", "x", "a", "1", "2", "(x - 1)", "(a - x)", "0"])
        u, v = term(depth - 1), term(rng.randrange(depth))
        arithmetic = [f"({u} {operator} {v})" for operator in "+-*/"]
        return rng.choice([*arithmetic, f"exp({u})", f"exp(-{u})", f"log({u})", f"log({u})", f"({u}^{v})"])

    def comparison(depth):
        return f"{term(depth)} {rng.choice(RELATIONS)} {term(rng.randint(0, 1))}"

    claim = {"that": rng.choice(["", "", "not "]) + comparison(2)}
    claim |= {"given": comparison(1)} if rng.random() < 0.6 else {}
    return read({"x": "a - x"}, claim, real=["a"] * (rng.random() < 0.3))


def planted_equilibrium(rng):
    """Rates with one parameter p that vanish where every state is 1, and a word about the eigenvalues there."""
    states = ["u", "v", "w", "x", "y"][: rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5])]

    def effect(state):
        strength = rng.choice(["0"] * 5 + ["1", "-1", "-1", "2", "-2", "p", "-p", "(p - 1)"])
        return f"({strength})*" + rng.choice([f"({state} - 1)"] * 3 + [f"({state}^2 - 1)/2", f"(1 - 1/{state})"])

    rates = {
        state: f"{rng.choice([*states, '1'])}*({' + '.join(map(effect, states))} - {rng.choice('0013')}*({state} - 1))"
        for state in states
    }
    return rates, rng.choice(PLACEMENTS)


# In these, u and v are two species, and each ? is a constant.
_GROWTHS = [*["?*u*(1 - u/?)", "u*(1 - u/(4*?))"] * 2, "?*u", "? - ?*u", "u*(u - ?)*(4*? - u)", "?*u/(? + u) - ?*u"]
_LOSSES = ["?", "?*u", "?*u/(? + u)", "?*u^2/(? + u^2)"]
_RESPONSES = ["u", *["u/(? + u)"] * 3, "u^2/(? + u^2)", "u/(? + u^2)", "u/(u + v)", "u/(? + u + v)"]
# The effect on u, and the whole rate of v.
_LINKS = [
    *[("- ?*v*{response}", "v*(?*{response} - ?/3)"), ("- v*{response}", "v*({response} - ?/3)")] * 3,
    ("- v*{response}", "v*(?*{response} - ?/3 - ?*v)"),
    ("- ?*v*{response}", "?*v*(1 - ?*v/u)"),
    ("- ?*u*v", "v*(? - v - ?*u)"),
    ("+ ?*u*v", "v*(? - v + ?*{response})"),
    ("+ ?*(v - u)", "?*(u - v) - ?*v"),
    ("- ?*u*v + ?*v", "?*u*v - ?*v"),
]


def community(rng):
    """The rates of one to three species, each linked to an earlier one, and their two to four parameters."""
    states = ["x", "y", "z"][: rng.choice([1, 2, 2, 2, 3])]
    rates = {"x": rng.choice(_GROWTHS).replace("u", "x")}
    while len(states) == 1 and (rates["x"].count("?") < 2 or rng.random() < 0.4):
        rates["x"] += " - " + rng.choice(_LOSSES).replace("u", "x")
    for index, new in enumerate(states[1:], 1):
        old, response = rng.choice(states[:index]), rng.choice(_RESPONSES).replace("?", rng.choice("ab12"))
        effect, rates[new] = (
            part.format(response=response).replace("u", old).replace("v", new) for part in rng.choice(_LINKS)
        )
        rates[old] += f" {effect}" + f" - ?*{old}" * (rng.random() < 0.15)
    slots = sum(rate.count("?") for rate in rates.values())
    parameters = ["a", "b", "c", "d"][: min(slots, rng.randint(2, 4))]
    constants = [*parameters, *rng.choices([*parameters, "1", "1", "1", "1", "2", "2", "(1/2)"], k=slots)][:slots]
    rng.shuffle(constants)
    rates = {state: re.sub(r"\?", lambda _: constants.pop(), rate) for state, rate in rates.items()}
    return rates, sorted(set(re.findall("[abcd]", "".join(rates.values()))))
