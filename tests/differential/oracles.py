"""Other ways to a verdict."""

import mpmath
import sympy as sp
import z3

from symbolic_ecology._certificates.calculus import NotExpressibleError
from symbolic_ecology._certificates.problems import ANSWERS, problem

# A root of multiplicity five is found to a fifth of these digits, which is still far below the tolerance.
_DIGITS = 200
_TOLERANCE = mpmath.mpf("1e-30")
_SIGNS = {"<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1], "==": [0], "!=": [-1, 1]}
_OPERATIONS = {
    "sum": lambda *terms: mpmath.fsum(terms),
    "product": lambda *factors: mpmath.fprod(factors),
    "minus": lambda u: -u,
    "inverse": lambda u: 1 / u,
    "power": mpmath.power,
    "exp": mpmath.exp,
    "log": mpmath.log,
}


def z3_agrees(system, outcome, seconds):
    """Whether z3 gives the unreduced problems the answers that the verdict implies. None if it does not know."""
    answers = []
    for sought, expected in ANSWERS[outcome.verdict].items():
        try:
            text = problem(system, outcome.claim, sought, outcome.witness or {})
        except NotExpressibleError:
            return None
        solver = z3.SolverFor("NRA" if "(exists " in text else "QF_NRA", ctx=z3.Context())
        solver.set(timeout=round(1000 * seconds))
        solver.from_string(text)
        answer = str(solver.check())
        answers.append(None if answer == "unknown" else answer == expected)
    return False if False in answers else None if None in answers else True


def placements(rates, p):
    """Each word's truth where every state is 1, from sympy's Jacobian and mpmath's eigenvalues."""
    states = [sp.Symbol(state) for state in rates]
    jacobian = sp.Matrix([sp.sympify(rate) for rate in rates.values()]).jacobian(states).subs(dict.fromkeys(states, 1))
    with mpmath.workdps(_DIGITS):
        matrix = mpmath.matrix(jacobian.subs(sp.Symbol("p"), p).evalf(_DIGITS).tolist())
        roots = [mpmath.mpc(z) for z in (mpmath.eig(matrix, right=False) if len(states) > 1 else [matrix[0, 0]])]
    left, right = (sum(side * z.real > _TOLERANCE for z in roots) for side in (-1, 1))
    axis = [z for z in roots if abs(z.real) <= _TOLERANCE]
    return {
        "stable()": left == len(roots),
        "unstable()": right > 0,
        "saddle()": left > 0 and right > 0 and not axis,
        "spirals()": any(abs(z.imag) > _TOLERANCE for z in roots),
        "hopf()": len(axis) == 2 and all(abs(z.imag) > _TOLERANCE for z in axis),
    }


def _snapped(value):
    """Rounding must not hide that exp(log(x)) - x is zero, or that exp(log(2)) is a whole exponent."""
    return mpmath.nint(value) if abs(value - mpmath.nint(value)) < mpmath.mpf(10) ** (50 - _DIGITS) else value


def _value(node, point):
    """NaN stands for a value that is not real."""
    if node.head in ("number", "name"):
        return point[node.text] if node.head == "name" else mpmath.mpf(node.text)
    values = [_value(arg, point) for arg in node.args]
    if any(map(mpmath.isnan, values)):
        return mpmath.nan
    if node.head == "power" and values[0] == 0 and values[1] < 0:
        raise ZeroDivisionError
    value = _OPERATIONS[node.text or node.head](*values)
    if mpmath.im(value) or mpmath.isinf(value):
        return mpmath.nan
    if value and node.text == "exp" and not 1e-60 < value < 1e60:
        raise OverflowError
    return _snapped(mpmath.re(value))


def _truth(node, point):
    if node.head in ("and", "not"):
        truths = [_truth(arg, point) for arg in node.args]
        return all(truths) if node.head == "and" else not truths[0]
    gap = _value(node.args[0], point) - _value(node.args[1], point)
    return not mpmath.isnan(gap) and int(mpmath.sign(_snapped(gap))) in _SIGNS[node.head]


def holds_at(claim, point):
    """The statement's truth by mpmath, or None where the claim does not speak. Extreme values raise OverflowError."""
    with mpmath.workdps(_DIGITS):
        point = {name: mpmath.mpf(value.numerator) / value.denominator for name, value in point.items()}
        try:
            given, that = _truth(claim.given, point), _truth(claim.that, point)
        except ZeroDivisionError:
            return None
    return that if given else None
