"""Fits of single territories whose curves must pass through gates: bounds on the shares of given years.

A gate is a spring on the logarithm of a share, which is nearly linear in the coefficients however far off the
year. The penalty is stiffness / 2 x (distance of log share + shift from [lower, upper])^2: the augmented
Lagrangian, with stiffness x shift as the multiplier.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats
from xlhh.sizes.loss import (
    Rows,
    Sample,
    convex_curvature,
    derivatives,
    hessian,
    loss,
    newton_step,
    positive_definite,
    trusted_length,
)

_ITERATIONS = 200
_HALVINGS = 30
_BATCH = 512


@dataclass(frozen=True, eq=False)
class Gates(Rows):
    """By territory, size and gate year. The first year is that of convergence."""

    basis: Floats
    """By term and gate year."""
    lower: Floats
    upper: Floats
    stiffness: Floats
    shift: Floats

    def excess(self, logs: Floats) -> Floats:
        """How far each spring is stretched: above 0 at an upper bound, below 0 at a lower one."""
        shifted = logs + self.shift
        return shifted - np.minimum(np.maximum(shifted, self.lower), self.upper)

    def touching(self, logs: Floats) -> Bools:
        """Which springs resist."""
        shifted = logs + self.shift
        return (shifted <= self.lower) | (shifted >= self.upper)


@dataclass(frozen=True, eq=False)
class Point(Rows):
    """Coefficients by territory, and what follows from them."""

    coefficients: Floats
    fitted: Floats
    logs: Floats
    """Log shares in the gate years."""
    loss: Floats
    value: Floats
    """The loss plus the penalty."""


@dataclass(frozen=True, eq=False)
class Settled(Rows):
    """Each territory's best curve for its gates, and how that would change if the first gate moved."""

    point: Point
    converged: Bools
    response: Floats
    """The derivative of the coefficients by the bound that each size touches."""
    curvature: Floats
    """The second derivative of the value by those bounds."""


def evaluate(sample: Sample, gates: Gates, coefficients: Floats) -> Point:
    """The loss and penalty at given coefficients."""
    fitted, logs = sample.fitted(coefficients), sample.log_shares(coefficients, gates.basis)
    misfit = loss(sample, coefficients, fitted)
    penalty = 0.5 * (gates.stiffness * (gates.excess(logs) ** 2 - gates.shift**2)).sum(axis=(1, 2))
    return Point(coefficients, fitted, logs, misfit, misfit + penalty)


def settle(sample: Sample, gates: Gates, start: Floats, tolerance: Floats) -> Settled:
    """Newton's method, each territory stopping once a step promises less than its `tolerance`."""
    count, sizes, terms = start.shape
    result = point = evaluate(sample, gates, start.copy())
    converged, matrices = np.zeros(count, dtype=bool), np.empty((count, sizes * terms, sizes * terms))
    rows, left, left_gates = np.arange(count), sample, gates
    touching = np.empty_like(gates.lower, dtype=bool)
    for _ in range(_ITERATIONS):
        touched = left_gates.touching(point.logs)
        gradient, matrix = _model(left, left_gates, point, touched)
        step = newton_step(matrix, gradient)
        gain = -(gradient * step).sum(axis=(1, 2))
        point = _line_search(left, left_gates, point, step, gain, touched)
        same = (left_gates.touching(point.logs) == touched).all(axis=(1, 2))
        done = np.abs(gain) <= tolerance[rows] * np.where(same, 1.0, 1e-6) + 1e-26
        result[rows], matrices[rows], converged[rows], touching[rows] = point, matrix, done, touched
        if done.all():
            break
        if done.any():
            rows, left, left_gates, point = rows[~done], left[~done], left_gates[~done], point[~done]
    return Settled(result, converged, *_sensitivity(sample, gates, result, matrices, touching))


def _model(sample: Sample, gates: Gates, point: Point, touching: Bools) -> tuple[Floats, Floats]:
    """The gradient of the value, and its Hessian, made positive definite where it is not."""
    gradient, curvature = derivatives(sample, point.coefficients, point.fitted)
    shares, force = np.exp(point.logs), gates.stiffness * gates.excess(point.logs)
    reaction = shares * force.sum(axis=1, keepdims=True)
    gradient += (force - reaction) @ gates.basis.mT * sample.free[:, :, None]
    springs = gates.stiffness * touching
    basis, shares = np.concatenate([sample.basis, gates.basis], 2), np.concatenate([point.fitted, shares], 2)
    matrix = hessian(basis, shares, np.concatenate([curvature, springs - reaction], 2), sample.free)
    if (bent := ~positive_definite(matrix)).any():
        convex = [convex_curvature(sample, point.fitted, curvature), springs + np.maximum(-reaction, 0.0)]
        matrix[bent] = hessian(basis[bent], shares[bent], np.concatenate(convex, 2)[bent], sample.free[bent])
    return gradient, matrix


def _line_search(
    sample: Sample, gates: Gates, point: Point, step: Floats, gain: Floats, touching: Bools
) -> Point:
    length = _length_to_gate(gates, point, step, gain, touching, trusted_length(point.coefficients, step))
    ceiling = point.value + 1e-13 * (point.loss + np.sqrt(point.loss))  # what rounding can hide
    trial = evaluate(sample, gates, point.coefficients + length[:, None, None] * step)
    for _ in range(_HALVINGS):
        rows = np.flatnonzero(~(trial.value <= ceiling - 1e-4 * length * gain))
        if not rows.size:
            break
        length[rows] *= 0.4
        shorter = point.coefficients[rows] + length[rows, None, None] * step[rows]
        trial[rows] = evaluate(sample[rows], gates[rows], shorter)
    return trial


def _length_to_gate(
    gates: Gates, point: Point, step: Floats, gain: Floats, touching: Bools, length: Floats
) -> Floats:
    """Shorten a step that runs into a spring, so that it ends just inside it and the next step feels it."""
    move = step @ gates.basis
    move -= (np.exp(point.logs) * move).sum(axis=1, keepdims=True)
    pull = np.where(touching, 0.0, gates.stiffness * move)
    for _ in range(4):
        excess = gates.excess(point.logs + length[:, None, None] * move)
        slope = (length - 1.0) * gain + (pull * excess).sum(axis=(1, 2))
        over = slope > 1e-3 * np.abs(gain) + 1e-300
        if not over.any():
            break
        bend = np.abs(gain) + (pull * move * (excess != 0)).sum(axis=(1, 2))
        length[over] -= slope[over] / bend[over]
    return length


def _sensitivity(
    sample: Sample, gates: Gates, point: Point, matrices: Floats, touching: Bools
) -> tuple[Floats, Floats]:
    count, sizes = sample.free.shape
    springs = (gates.stiffness * touching)[:, :, 0]
    by_logit = (np.eye(sizes) - np.exp(point.logs[:, :, :1])) * springs[:, None] * sample.free[:, :, None]
    pull = (by_logit[:, :, None] * gates.basis[:, None, :, :1]).reshape(count, -1, sizes)
    response = np.asarray(np.linalg.solve(matrices, pull))
    return response, springs[:, None] * np.eye(sizes) - pull.mT @ response
