"""Files past the limits, damaged files, and expressions printed in each form and read back."""

import random
from fractions import Fraction

import pytest

import symbolic_ecology as se
from symbolic_ecology._algebra import expression as tree
from symbolic_ecology._formats.claim_file.reader import read_claim_file

DOUBLING = [f"a{i}=a{i + 1}+a{i + 1}" for i in range(60)]
PAST_LIMITS = {
    "tower.toml": ('[rates]\nx = "9^9^9^9"', "exponent"),
    "hidden.toml": ('[rates]\nx = "x^a"\n[let]\na = "999*999"', "exponent"),
    "claim.toml": ('[rates]\nx = "x"\n[[claim]]\nthat = "x < 9^9^9"', "exponent"),
    "doubling.toml": (
        '[rates]\nx = "a0"\n[let]\n' + "\n".join(s.replace("=", '="') + '"' for s in DOUBLING),
        "symbols",
    ),
    "degree.txt": ("x' = ((x^999)^999)^999", "degree"),
    "number.txt": ("x' = 1e999999*x", "digits"),
    "long.txt": ("x' = r\nr = " + "1" * 100_000 + "x", "digits"),
    "brackets.txt": ("x' = " + "(" * 50_000 + "x" + ")" * 50_000, "nested"),
    "loop.txt": ("x' = a\na = b + x\nb = a", "depends on itself"),
    "doubling.ode": ("x'=a0\n" + "\n".join(DOUBLING), "symbols"),
    "chain.ode": ("x'=a0\n" + "\n".join(f"a{i}=a{i + 1}" for i in range(1500)), "nested"),
    "calls.ode": ("x'=f0(x)\nf40(u)=u\n" + "\n".join(f"f{i}(u)=f{i + 1}(u)*f{i + 1}(-u)" for i in range(40)), "limit"),
    "array.ode": ("x[1..999999999]'=1", "arrays"),
    "states.ode": ("x[1..1001]'=1", "states"),
    "macro.tex": (r"\def\a{\a\a\a\a\a\a\a\a\a}$\dot x = \a$", "loops"),
    "braces.tex": (r"$\dot x = " + "{" * 5000 + "x" + "}" * 5000 + "$", "nested"),
    "entity.xml": ('<!DOCTYPE s [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><sbml>&b;</sbml>', "entities"),
    "deep.xml": ("<sbml>" * 50_000, "nested"),
}


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_past_a_limit_the_status_is_2(run, tmp_path, name):
    text, cause = PAST_LIMITS[name]
    (tmp_path / name).write_text(text)
    result = run("verify", name)
    assert result.exit_code == 2
    assert cause in result.stderr.removeprefix(f"error: {name}")


POINT = {"x": Fraction(3, 7), "a": Fraction(5, 2), "beta": Fraction(11, 3)}
# How each form spells an equation, beta, a bracket, a product, a quotient, a difference and a square.
FORMS = {
    "txt": ("dx/dt = {}", "β", "[{}]", "{} {}", "({}/{})", "{} − {}", "{}²"),
    "toml": ('[rates]\nx = "{}"', "β", "({})", "{}·{}", "({}/{})", "{} - {}", "{}**2"),
    "ode": ("par a=1,beta=1\nx'={}", "BETA", "({})", "{}*{}", "({}/{})", "{}-{}", "{}^2"),
    "tex": (r"\[\dot x = {}\]", r"\beta ", r"\left[{}\right]", "{}{}", r"\frac{{{}}}{{{}}}", "{}-{}", "{}^2"),
}


def printed(chance, form, depth):
    """A random factor as text, and its value at POINT."""
    _, beta, bracket, *operations = FORMS[form]
    if depth == 0 or chance.random() < 0.2:
        name = chance.choice(list(POINT))
        return beta if name == "beta" else name, POINT[name]
    (left, u), (right, v) = printed(chance, form, depth - 1), printed(chance, form, depth - 1)
    kind = chance.choice([0, 1, 2, 3] if v else [0, 2, 3])
    return bracket.format(operations[kind].format(left, right)), [u * v, v and u / v, u - v, u * u][kind]


def value(node):
    if node.head in ("name", "number"):
        return POINT.get(node.text) or Fraction(node.text)
    parts = [value(arg) for arg in node.args]
    if node.head in ("sum", "power"):
        return sum(parts) if node.head == "sum" else parts[0] ** parts[1]
    return tree.rational_value(node.with_args(map(tree.number, parts)))


@pytest.mark.parametrize("form", FORMS)
def test_printed_expressions_read_back(tmp_path, form):
    chance, path = random.Random(1), tmp_path / f"model.{form}"
    for _ in range(100):
        text, expected = printed(chance, form, 4)
        path.write_text(FORMS[form][0].format(text), encoding="utf-8")
        assert value(read_claim_file(path).system.rates["x"]) == expected, text


@pytest.mark.parametrize("form", FORMS)
def test_damaged_text_is_read_or_refused_with_its_file(tmp_path, form):
    chance, path = random.Random(2), tmp_path / f"model.{form}"
    for _ in range(300):
        letters = list(FORMS[form][0].format(printed(chance, form, 3)[0]))
        for _ in range(chance.randint(1, 4)):
            place = chance.randrange(len(letters))
            letters[place : place + chance.randint(0, 1)] = chance.choice("\\{}()[]^_'=,.|$&%#\n 0te−²")
        path.write_text("".join(letters), encoding="utf-8")
        try:
            outcome = bool(read_claim_file(path, note=len).system.rates)
        except se.InputError as error:
            outcome = str(error).startswith(str(path))
        assert outcome
