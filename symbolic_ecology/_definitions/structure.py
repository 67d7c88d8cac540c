"""Stability that follows from the structure of a Jacobian, with no Hurwitz determinant expanded."""

from __future__ import annotations

from itertools import combinations

from .._algebra.matrix import Matrix
from .._algebra.rational import RationalFunction
from .._proofs.formula import NEGATIVE, POSITIVE
from .._proofs.signs import Facts


def is_sign_stable(block: Matrix, facts: Facts) -> bool:
    """True only if an irreducible block has all its eigenvalues on the left, wherever `facts` hold.

    If its links form a tree, each with a_ij a_ji < 0, then some positive diagonal D makes DA + A'D diagonal, with the
    signs of the a_ii. If none of those is positive, x'Dx never rises. Where it stays level, each x_i with a_ii < 0 is
    zero, and so is the last neighbour of a zero one. If that reaches all, LaSalle's principle gives stability.
    """
    nodes = range(len(block))
    links = [(i, j) for i, j in combinations(nodes, 2) if block[i][j] or block[j][i]]
    if len(links) != len(block) - 1 or any(facts.signs(block[i][i]) & POSITIVE for i in nodes if block[i][i]):
        return False
    if any({facts.signs(block[i][j]), facts.signs(block[j][i])} != {NEGATIVE, POSITIVE} for i, j in links):
        return False
    moving = {i for i in nodes if facts.signs(block[i][i]) != NEGATIVE}
    neighbours = [{j for link in links if i in link for j in link if j != i} for i in nodes]
    while forced := {j for i in nodes if i not in moving and len(left := neighbours[i] & moving) == 1 for j in left}:
        moving -= forced
    return not moving


def is_cooperative(block: Matrix, facts: Facts) -> bool:
    """True only if no entry off the diagonal is negative, wherever `facts` hold.

    The eigenvalues of such a matrix A are all on the left if and only if -A is a nonsingular M-matrix, so that the
    leading principal minors of -A are all positive.
    """
    entries = (entry for i, row in enumerate(block) for j, entry in enumerate(row) if i != j and entry)
    return not any(facts.signs(entry) & NEGATIVE for entry in entries)


def is_symmetrisable(block: Matrix, facts: Facts) -> bool:
    """True only if some positive diagonal D makes DA symmetric, for an irreducible block, wherever `facts` hold.

    A is then similar to a symmetric matrix, so its eigenvalues are real. By Sylvester's criterion, they are all
    negative if and only if the leading principal minors of -A are all positive.
    """
    weights, waiting = {0: RationalFunction.of(1)}, [0]
    while waiting:
        i = waiting.pop()
        for j in (j for j in range(len(block)) if j != i and (block[i][j] or block[j][i])):
            if not (block[i][j] and block[j][i]):
                return False
            weight = weights[i] * block[i][j] / block[j][i]
            if j not in weights:
                weights[j] = weight
                waiting.append(j)
            if weight != weights[j] or facts.signs(weight) != POSITIVE or facts.signs(weight**-1) != POSITIVE:
                return False
    return True
