"""HOR and I-HOR, problems [2] and [3] of the paper: each territory's curve fitted by itself."""

from __future__ import annotations

from typing import Literal

import numpy as np

from xlhh.arrays import Bools, Floats
from xlhh.errors import FitError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.sizes.model.curves import Curves, History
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

TERMS = {"HOR": 2, "IHOR": 3}

_ITERATIONS = 500
_HALVINGS = 40
_VANISHED = 1e-5


def fit_curves(
    history: History,
    model: Literal["HOR", "IHOR"],
    year_weights: Floats | None = None,
    method: Literal["least_squares", "likelihood"] = "least_squares",
) -> Curves:
    """Minimise the sum over years and sizes of year_weight x (observed share - fitted share)^2.

    With "likelihood", maximise the sum of year_weight x households x ln(fitted share) instead.
    """
    likelihood = method == "likelihood"
    if likelihood:
        year_weights = history.totals * (1.0 if year_weights is None else year_weights)
    sample = prepare(history, TERMS[model], year_weights)
    coefficients, converged = fit_free(sample, likelihood)
    if not converged.all():
        raise FitError(
            f"The {model.replace('IHOR', 'I-HOR')} fit did not converge for {_names(history, ~converged)}.",
            "Check those figures, or merge sizes that have very few households.",
        )
    warn_of_zeros(history, sample, coefficients)
    return sample.curves(coefficients)


def fit_free(sample: Sample, likelihood: bool = False) -> tuple[Floats, Bools]:
    """Each territory's best coefficients, and whether they converged."""
    fits = (_newton(sample[rows], likelihood) for rows in batches(len(sample.shares)))
    coefficients, converged = zip(*fits, strict=True)
    return np.concatenate(coefficients), np.concatenate(converged)


def warn_of_zeros(history: History, sample: Sample, coefficients: Floats) -> None:
    """Tell the user where zeros in the data, more than any trend, decide a curve."""
    zero = sample.zeros
    if not zero.any():
        return
    absent = sample.offset < 0
    if absent.any():
        warn(
            f"A household size is zero in every year in {_names(history, absent.sum(axis=1) > 0)}. "
            "Its share is kept at practically zero, and its parameters mean nothing more than that."
        )
    steep = (zero & ~absent[:, :, None] & (sample.fitted(coefficients) < _VANISHED)).sum((1, 2)) > 0
    if steep.any():
        warn(
            f"A household size is zero in some years in {_names(history, steep)}, and its curve is "
            "extremely steep in order to pass through the zeros. Do not rely on that forecast: "
            "merge the size with its neighbour, or merge small territories."
        )


def _names(history: History, chosen: Bools) -> str:
    return listing(history.territories[n] for n in np.flatnonzero(chosen))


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
