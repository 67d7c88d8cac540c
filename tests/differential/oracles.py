"""Other ways to a verdict."""

from itertools import product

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
    "sqrt": mpmath.sqrt,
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
        return _placements(mpmath.matrix(jacobian.subs(sp.Symbol("p"), p).evalf(_DIGITS).tolist()))


def _placements(matrix):
    roots = [mpmath.mpc(z) for z in (mpmath.eig(matrix, right=False) if matrix.rows > 1 else [matrix[0, 0]])]
    left, right = (sum(side * z.real > _TOLERANCE for z in roots) for side in (-1, 1))
    axis = [z for z in roots if abs(z.real) <= _TOLERANCE]
    return {
        "stable()": left == len(roots),
        "unstable()": right > 0,
        "saddle()": left > 0 and right > 0 and not axis,
        "spirals()": any(abs(z.imag) > _TOLERANCE for z in roots),
        "hopf()": len(axis) == 2 and all(abs(z.imag) > _TOLERANCE for z in axis),
        "hyperbolic": not axis,
        "simple zero": len(axis) == 1,
    }


def equilibria(rates, values):
    """The non-negative equilibria, each with its placements, and the supports on which the list may lack some.

    A support says which states are positive. Where the solutions on one are not isolated, a few are sampled.
    """
    states = sp.symbols(list(rates))
    written = [sp.sympify(rate, evaluate=False) for rate in rates.values()]
    divisors = [power.base for rate in written for power in rate.atoms(sp.Pow) if power.exp.is_negative]
    numbers = {sp.Symbol(name): sp.Rational(value) for name, value in values.items()}
    if any(divisor.xreplace(numbers).doit() == 0 for divisor in divisors):
        return [], set()
    field = sp.Matrix([sp.sympify(rate) for rate in rates.values()]).xreplace(numbers)
    jacobian = sp.lambdify(states, field.jacobian(states), "mpmath")
    found, sampled = [], set()
    for support in product((False, True), repeat=len(states)):
        present = [state for state, positive in zip(states, support, strict=True) if positive]
        zeros = {state: sp.S.Zero for state in states if state not in present}
        nonzero = sp.Mul(*present, *(divisor.xreplace(numbers | zeros).doit() for divisor in divisors))
        if nonzero == 0:
            continue
        equations = [_without_states(rate, present) for rate in field.xreplace(zeros)]
        with mpmath.workdps(_DIGITS):
            if (points := _positive_solutions(equations, nonzero, present)) is None:
                sampled.add(support)
                slices = [[*equations, 3 * state - level] for state in present for level in (1, 6)]
                points = [point for cut in slices for point in _positive_solutions(cut, nonzero, present) or []]
            for point in points:
                place = {state.name: point.get(state, mpmath.mpf(0)) for state in states}
                found.append((place, _placements(jacobian(*place.values()))))
    return found, sampled


def _without_states(rate, present):
    """The numerator of a rate, less any factor that is a positive state."""
    numerator = sp.numer(sp.cancel(rate))
    return sp.Poly(numerator, *present).terms_gcd()[1].as_expr() if present else numerator


def _eliminants(system, unknowns, hidden=()):
    """Each unknown's own polynomial, from a Groebner basis. None if the solutions are not isolated."""
    found = []
    for unknown in unknowns:
        order = [*hidden, *(other for other in unknowns if other != unknown), unknown]
        basis = sp.groebner(system, *order, order="grevlex", domain=sp.QQ)
        if (system := basis.exprs) == [1]:
            return [sp.Poly(1, each) for each in unknowns]
        if not basis.is_zero_dimensional:
            return None
        found.append(sp.Poly(basis.fglm("lex").exprs[-1], unknown))
    return found


def _positive_roots(polynomial):
    """Sympy isolates each exactly, and Newton's method adds the digits."""
    for factor, _ in polynomial.factor_list()[1]:
        coefficients = [*map(mpmath.mpmathify, factor.all_coeffs())]
        for (low, high), _ in factor.intervals(inf=0, eps=sp.Rational(1, 10**20)):
            root = mpmath.mpmathify((low + high) / 2)
            for _ in range(6):
                value, slope = mpmath.polyval(coefficients, root, derivative=True)
                root -= value / slope
            yield from [root] if high > 0 else []


def _positive_solutions(equations, nonzero, unknowns):
    """None if they are not isolated."""
    if not unknowns:
        return [] if any(equations) else [{}]
    # Inverting `nonzero` is slow, and is needed only if a curve of solutions lies where it is zero.
    inverse = sp.Dummy()
    saturated = [*equations, inverse * nonzero - 1]
    polynomials = _eliminants(equations, unknowns) or _eliminants(saturated, unknowns, [inverse])
    if polynomials is None:
        return None
    residuals = sp.lambdify(unknowns, [nonzero, *equations], "mpmath")
    return [
        dict(zip(unknowns, point, strict=True))
        for point in product(*map(_positive_roots, polynomials))
        if [abs(value) < _TOLERANCE**4 for value in residuals(*point)] == [False, *[True] * len(equations)]
    ]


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


def meets(condition, point):
    """A condition's truth by mpmath, or None if that turns on a part with a zero denominator."""
    if condition.head in ("and", "or", "not"):
        truths, decisive = [meets(arg, point) for arg in condition.args], condition.head == "or"
        truth = decisive if decisive in truths else None if None in truths else not decisive
        return truth if truth is None or condition.head != "not" else not truth
    with mpmath.workdps(_DIGITS):
        try:
            return _truth(condition, {name: mpmath.mpmathify(value) for name, value in point.items()})
        except ZeroDivisionError:
            return None


def holds_at(claim, point):
    """The statement's truth by mpmath, or None where the claim does not speak. Extreme values raise OverflowError."""
    with mpmath.workdps(_DIGITS):
        point = {name: mpmath.mpf(value.numerator) / value.denominator for name, value in point.items()}
        try:
            given, that = _truth(claim.given, point), _truth(claim.that, point)
        except ZeroDivisionError:
            return None
    return that if given else None
