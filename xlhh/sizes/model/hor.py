"""HOR and I-HOR: each territory's curve, fitted by itself.

These are problems [2] and [3] of Bermúdez Parrado, "Incorporating demographic knowledge in parametric models
for forecasting households size". The fit by likelihood is that of Haupt, Oberhofer and Reichsthaler (2003),
"A varying coefficient approach to estimation and extrapolation of household size", Mathematical Population
Studies 10, 249-273.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Bools, Floats
from xlhh.sizes.model.curves import Curves, History
from xlhh.sizes.model.faults import NotConvergedError
from xlhh.sizes.model.loss import (
    Sample,
    batches,
    convex_curvature,
    derivatives,
    hessian,
    loss,
    newton_step,
    positive_definite,
    prepare,
    regression,
    trusted_length,
)
from xlhh.sizes.model.options import Method, Model

TERMS = {"HOR": 2, "IHOR": 3}
"""The parameters of each size, and so the fewest years that a fit needs."""

_ITERATIONS = 500
_HALVINGS = 40
_VANISHED = 1e-5


def fit_curves(
    history: History,
    model: Model,
    year_weights: Floats | None = None,
    method: Method = "least_squares",
) -> Curves:
    """Minimise the sum over years and sizes of year_weight x (observed share - fitted share)^2.

    A point of error then counts the same in any size, and a year the same whatever its households. With
    "likelihood", maximise the sum of year_weight x households x ln(fitted share) instead, which takes each
    year's households for a multinomial sample, and so minds the rare sizes more.
    """
    likelihood = method == "likelihood"
    if likelihood:
        year_weights = history.totals * (1.0 if year_weights is None else year_weights)
    sample = prepare(history, TERMS[model], year_weights)
    coefficients, converged = fit_free(sample, likelihood)
    if not converged.all():
        raise NotConvergedError(history.names(~converged), model)
    return fitted_curves(history, sample, coefficients)


def fit_free(sample: Sample, likelihood: bool = False) -> tuple[Floats, Bools]:
    """Each territory's best coefficients, and whether they converged."""
    fits = (_newton(sample[rows], likelihood) for rows in batches(len(sample.shares)))
    coefficients, converged = zip(*fits, strict=True)
    return np.concatenate(coefficients), np.concatenate(converged)


def fitted_curves(history: History, sample: Sample, coefficients: Floats) -> Curves:
    """The curves, with the territories where zeros in the data, more than any trend, decide them."""
    curves, zero = sample.curves(coefficients), sample.zeros
    if not zero.any():
        return curves
    absent = sample.offset < 0
    steep = zero & ~absent[:, :, None] & (sample.fitted(coefficients) < _VANISHED)
    return replace(
        curves, absent=history.names(absent.sum(axis=1) > 0), steep=history.names(steep.sum((1, 2)) > 0)
    )


def _newton(sample: Sample, likelihood: bool) -> tuple[Floats, Bools]:
    """Newton's method with a line search. A territory leaves the batch as soon as it has converged."""
    coefficients = regression(sample)
    result, converged = coefficients.copy(), np.zeros(len(coefficients), dtype=bool)
    rows = np.arange(len(coefficients))
    fitted = sample.fitted(coefficients)
    value = loss(sample, coefficients, fitted, likelihood)
    for _ in range(_ITERATIONS):
        step, gain = _direction(sample, coefficients, fitted, likelihood)
        done = np.abs(gain) <= (1e-15 if likelihood else 1e-12) * value + 1e-21
        coefficients, fitted, value = _line_search(sample, coefficients, value, step, gain, likelihood)
        if done.any():
            result[rows[done]], converged[rows[done]] = coefficients[done], True
            if done.all():
                break
            rows, sample = rows[~done], sample[~done]
            coefficients, fitted, value = coefficients[~done], fitted[~done], value[~done]
    return result, converged


def _direction(
    sample: Sample, coefficients: Floats, fitted: Floats, likelihood: bool
) -> tuple[Floats, Floats]:
    """Newton's step, and the fall in the loss that its slope promises."""
    gradient, curvature = derivatives(sample, coefficients, fitted, likelihood)
    matrix = hessian(sample.basis, fitted, curvature, sample.free)
    if curvature.min() < 0 and (bent := ~positive_definite(matrix)).any():
        convex = convex_curvature(sample, fitted, curvature)
        matrix[bent] = hessian(sample.basis[bent], fitted[bent], convex[bent], sample.free[bent])
    step = newton_step(matrix, gradient)
    return step, -(gradient * step).sum(axis=(1, 2))


def _line_search(
    sample: Sample, coefficients: Floats, value: Floats, step: Floats, gain: Floats, likelihood: bool
) -> tuple[Floats, Floats, Floats]:
    """Halve each territory's step until its loss falls. Returns coefficients, fitted shares and loss."""
    length = trusted_length(coefficients, step)
    ceiling = value + 1e-14 * (value + np.sqrt(value))  # what rounding can hide
    for _ in range(_HALVINGS):
        trial = coefficients + length[:, None, None] * step
        fitted = sample.fitted(trial)
        reached = loss(sample, trial, fitted, likelihood)
        enough = reached <= ceiling - 1e-4 * length * gain
        if enough.all():
            break
        length = np.where(enough, length, 0.5 * length)
    return trial, fitted, reached
