"""Other ways to a verdict."""

import mpmath
import sympy as sp
import z3

from symbolic_ecology._certificates.calculus import NotExpressibleError
from symbolic_ecology._certificates.problems import ANSWERS, problem

# A root of multiplicity five is found to a fifth of these digits, which is still far below the tolerance.
_DIGITS = 200
_TOLERANCE = mpmath.mpf("1e-30")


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
