"""The six-parameter curve of a generation's female/male ratio, fitted to all generations at once.

f(x) = 1 / (a + b exp(-c x)) + alpha x^beta exp(-gamma x), where x is the age less 15. It is held as

    plateau / (1 + exp(-c (x - middle))) + height (x / peak)^beta exp(beta (1 - x / peak))

whose parameters have plain bounds and are far less correlated. The first term is the rise to the level that a
generation keeps from middle age; the second is the nearness to men in youth, which motherhood ends.

Source: Bermúdez Parrado and Planelles Romero (2011), "Proyección de Población Activa de Andalucía 2009-2035".
The fit is that of Marquardt (1963), "An algorithm for least-squares estimation of nonlinear parameters",
Journal of the Society for Industrial and Applied Mathematics 11, 431-441.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from xlhh.arrays import Floats, Ints

#                  plateau, c, middle, height, peak, beta
LOWER = np.array([0.01, 0.03, -15.0, 0.0, 1.0, 0.1])
UPPER = np.array([1.5, 0.6, 35.0, 1.5, 15.0, 6.0])

_SHAPES = np.array(list(product([0.05, 0.12, 0.25, 0.5], [-10, 0, 7, 14, 21, 28])))
_HUMPS = np.array(list(product([1.5, 4, 7, 10, 14], [0.2, 0.6, 1.5, 4])))
_STEPS = 200


def centred(ages: Ints) -> Floats:
    """The curve's x, which must be positive: the age less 15, or less one below a younger first age."""
    return (ages - min(15, ages[0] - 1)).astype(float)


def ratio_curve(parameters: Floats, x: Floats) -> Floats:
    """The curves (..., age) of parameters (..., 6)."""
    plateau, c, middle, height, peak, beta = np.moveaxis(parameters, -1, 0)[..., None]
    return plateau * _rise(c, middle, x) + height * _hump(peak, beta, x)


def published(parameters: Floats) -> dict[str, Floats]:
    """The paper's a, b, c, alpha, beta and gamma."""
    plateau, c, middle, height, peak, beta = np.moveaxis(parameters, -1, 0)
    logistic = {"a": 1 / plateau, "b": np.exp(c * middle) / plateau, "c": c}
    return logistic | {"alpha": height * (np.e / peak) ** beta, "beta": beta, "gamma": beta / peak}


def starting_values(x: Floats, targets: Floats, weights: Floats) -> Floats:
    """Starts (generation, start, 6), best first: a grid's best with an early or late rise and hump.

    Each shape of the grid has the plateau and height that least squares gives it.
    """
    rises, humps = _rise(_SHAPES[:, :1], _SHAPES[:, 1:], x), _hump(_HUMPS[:, :1], _HUMPS[:, 1:], x)
    rr, hh = (weights @ rises.T**2)[:, :, None], (weights @ humps.T**2)[:, None] + 1e-12
    rh = (weights @ (rises[:, None] * humps).reshape(-1, len(x)).T).reshape(len(weights), len(rises), -1)
    ry, hy = ((weights * targets) @ rises.T)[:, :, None], ((weights * targets) @ humps.T)[:, None]
    height = np.clip((hy * rr - ry * rh) / (rr * hh - rh**2 + 1e-12), LOWER[3], UPPER[3])
    plateau = np.clip((ry - height * rh) / (rr + 1e-12), LOWER[0], UPPER[0])
    errors = plateau * (plateau * rr + 2 * height * rh - 2 * ry) + height * (height * hh - 2 * hy)
    starts, scores = [], []
    early_rise, early_hump = _SHAPES[:, 1:] <= 0, _HUMPS[:, 0] <= 4
    for rise_is, hump_is in product([True, False], repeat=2):
        family = np.where((early_rise == rise_is) & (early_hump == hump_is), errors, np.inf)
        rise, hump = np.divmod(family.reshape(len(errors), -1).argmin(axis=1), len(humps))
        best = np.arange(len(errors)), rise, hump
        starts.append(np.column_stack([plateau[best], _SHAPES[rise], height[best], _HUMPS[hump]]))
        scores.append(errors[best])
    return np.take_along_axis(np.stack(starts, axis=1), np.argsort(np.stack(scores, axis=1))[..., None], 1)


def fit_ratio_curves(x: Floats, targets: Floats, weights: Floats) -> Floats:
    """The parameters (generation, 6) that minimise each row's weighted squared error, within the bounds.

    The error has local minima, so each generation is fitted from several starts.
    """
    starts = starting_values(x, targets, weights)
    count = starts.shape[1]
    fitted, errors = _descend(starts.reshape(-1, 6), x, targets.repeat(count, 0), weights.repeat(count, 0))
    return fitted.reshape(starts.shape)[np.arange(len(starts)), errors.reshape(-1, count).argmin(axis=1)]


def _descend(fitted: Floats, x: Floats, targets: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Levenberg-Marquardt steps for all rows together; a finished one drops out."""
    roots, damping = np.sqrt(weights), np.full(len(fitted), 1e-2)
    errors = ((roots * (ratio_curve(fitted, x) - targets)) ** 2).sum(axis=1)
    rows = np.arange(len(fitted))
    for _ in range(_STEPS):
        values, slopes = _with_slopes(fitted[rows], x)
        slopes *= roots[rows, None]
        gradient = (slopes @ (roots[rows] * (values - targets[rows]))[..., None])[..., 0]
        trial = _step(fitted[rows], gradient, slopes @ slopes.transpose(0, 2, 1), damping[rows])
        gain = errors[rows] - ((roots[rows] * (ratio_curve(trial, x) - targets[rows])) ** 2).sum(axis=1)
        better = gain > 0
        settled = (np.abs(gain) <= 1e-8 * errors[rows] + 1e-13) & (better | (damping[rows] > 1))
        fitted[rows[better]] = trial[better]
        errors[rows[better]] -= gain[better]
        damping[rows] = np.maximum(damping[rows] * np.where(better, 0.3, 4), 1e-9)
        if not (rows := rows[~settled]).size:
            break
    return fitted, errors


def _step(parameters: Floats, gradient: Floats, curvature: Floats, damping: Floats) -> Floats:
    """A damped Gauss-Newton step. A parameter that would cross its bound stops there, and the rest adapt."""
    system = curvature + (damping[:, None] / (UPPER - LOWER) ** 2)[..., None] * np.eye(6)
    held = ((parameters <= LOWER) & (gradient > 0)) | ((parameters >= UPPER) & (gradient < 0))
    trial = parameters
    for _ in range(2):
        wanted = np.where(held, trial - parameters, -gradient)
        moved = (
            parameters
            + np.linalg.solve(np.where(held[..., None], np.eye(6), system), wanted[..., None])[..., 0]
        )
        moved = np.where(held, trial, moved)
        trial = moved.clip(LOWER, UPPER)
        held = held | (trial != moved)
    return trial


def _with_slopes(parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
    plateau, c, middle, height, peak, beta = parameters.T[..., None]
    rise, hump, scaled = _rise(c, middle, x), _hump(peak, beta, x), x / peak
    steep, tall = plateau * rise * (1 - rise), height * hump
    by_hump = [hump, tall * beta * (scaled - 1) / peak, tall * (np.log(x) - np.log(peak) + 1 - scaled)]
    return plateau * rise + tall, np.stack([rise, steep * (x - middle), -steep * c, *by_hump], axis=1)


def _rise(c: Floats, middle: Floats, x: Floats) -> Floats:
    return 1 / (1 + np.exp(c * (middle - x)))


def _hump(peak: Floats, beta: Floats, x: Floats) -> Floats:
    return np.exp(beta * (np.log(x) - np.log(peak) + 1 - x / peak))
