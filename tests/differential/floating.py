"""Steady states in floating point, by Newton's method from many starts. It shares no code with the package."""

from itertools import product

import numpy as np
import sympy as sp

_STARTS = 60


def compiled(expressions, variables):
    """A function from an array with a row for each variable to one with a row for each expression."""
    function = sp.lambdify(variables, list(expressions), "numpy", docstring_limit=0)

    def values(points):
        with np.errstate(all="ignore"):
            return np.array([row + 0 * points[0] for row in function(*points)])

    return values


def slopes(function, points):
    """The Jacobian at each column, by complex steps."""
    steps = [function(points + 1e-30j * np.eye(len(points))[:, [i]]).imag / 1e-30 for i in range(len(points))]
    return np.transpose(steps, (2, 1, 0))


def settled(function, points, signed=0):
    """Gauss-Newton steps in the logarithms, but for the last `signed` rows. The columns that converge are kept."""
    count = len(points) - signed
    for _ in range(40):
        scales = np.vstack([points[:count], 1 + np.abs(points[count:])])
        matrices = np.nan_to_num(slopes(function, points) * scales.T[:, None, :], posinf=0, neginf=0)
        residuals = np.nan_to_num(function(points).T, posinf=0, neginf=0)
        steps = -(np.linalg.pinv(matrices, rcond=1e-11) @ residuals[..., None])[..., 0].T
        steps /= np.maximum(1, np.abs(steps).max(axis=0))
        points = np.vstack([points[:count] * np.exp(steps[:count]), points[count:] + (steps * scales)[count:]])
        if (np.abs(steps) < 1e-12).all():
            break
    is_moderate = (np.abs(np.log(points[:count])) < 9).all(axis=0) & (np.abs(points) < 1e4).all(axis=0)
    return points[:, is_moderate & (np.abs(function(points)) < 1e-12).all(axis=0) & (np.abs(steps) < 1e-9).all(axis=0)]


def solutions(function, size, signed=0):
    generator = np.random.default_rng(0)
    starts = np.vstack([np.exp(generator.uniform(-3, 3, (size - signed, _STARTS))), np.ones((signed, _STARTS))])
    return settled(function, starts, signed)


def simple_roots(function, size, signed=0):
    """The distinct solutions at which the Jacobian is well conditioned. Some may be missed."""
    found = []
    for point in solutions(function, size, signed).T:
        if not any(np.allclose(point, other, rtol=1e-6) for other in found):
            found.append(point)
    return [p for p in found if np.linalg.svd(slopes(function, p[:, None])[0], compute_uv=False)[-1] > 1e-5]


def supports(size):
    return [np.array(support) for support in product((False, True), repeat=size)]


def embedded(support, points, *rest):
    """The states with zeros off the support, and then further rows."""
    whole = np.zeros((len(support), points.shape[1]), dtype=points.dtype)
    whole[support] = points
    return np.vstack([whole, *(np.full(points.shape[1], value) for value in rest)])


def equilibria(rates, size, *values):
    """The simple non-negative equilibria. `rates` takes the states, and then `values`."""
    found = []
    for support in supports(size):
        if support.any():
            on_face = simple_roots(lambda u, s=support: rates(embedded(s, u, *values))[s] / u, support.sum())
        else:
            on_face = [np.zeros(0)]
        for point in (embedded(support, root[:, None], *values) for root in on_face):
            found += [point[:size, 0]] if (np.abs(rates(point)) < 1e-9).all() else []
    return found


def eigenvalues(rates, point, *values):
    """Empty where the rates have no derivative."""
    matrix = slopes(rates, np.array([*point, *values], dtype=float)[:, None])[0][:, : len(point)]
    return np.linalg.eigvals(matrix) if np.isfinite(matrix).all() else np.zeros(0)


def is_among(point, others):
    return any(np.allclose(point, other, rtol=1e-5, atol=1e-8) for other in others)
