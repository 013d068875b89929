"""Single territories fitted under constraints: bounds on the shares of given years.

Constraints act on the logarithm of a share, which is nearly linear in the coefficients however far off the
year. Each side of a constraint is an elastic barrier: with c the room left, it costs the least, over positive
slacks s, of

    -barrier x ln s + (s - c)^2 / (2 x softness)

That is smooth and defined everywhere, so any start will do, and it turns into the bound itself as barrier and
softness go to 0. The steps are primal-dual interior-point steps: J. Nocedal and S. J. Wright (2006),
Numerical Optimization, 2nd edition, Springer, chapter 19.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats
from xlhh.sizes.model.loss import (
    Rows,
    Sample,
    batches,
    convex_curvature,
    derivatives,
    hessian,
    loss,
    positive_definite,
    trusted_length,
)

FAR = 4.0
"""The room, in log shares, beyond which a barrier does not push. It would push a vanishing share for ever."""

SIDES = np.array([1.0, -1.0])[:, None, None]
"""How the room at the lower and at the upper side changes with a log share."""

_HALVINGS = 20
_OPEN = 1e30
"""The room at an edge that is not there."""


@dataclass(frozen=True, eq=False)
class Constraints(Rows):
    """By territory. The first constrained year is that of convergence."""

    basis: Floats
    """By term and constrained year."""
    edges: Floats
    """Bounds on log shares by side (lower, upper), size and constrained year; infinite where absent."""
    barrier: Floats
    softness: Floats
    """This and the barrier broadcast against the edges."""

    def room(self, logs: Floats) -> Floats:
        """How far inside each edge the log shares are."""
        return np.minimum(SIDES * (logs[:, None] - self.edges), _OPEN)


@dataclass(frozen=True, eq=False)
class Point(Rows):
    """Coefficients by territory, and what follows from them."""

    coefficients: Floats
    fitted: Floats
    logs: Floats
    """Log shares in the constrained years."""
    slack: Floats
    loss: Floats
    value: Floats
    """The loss plus the barriers."""


@dataclass(frozen=True, eq=False)
class Local(Rows):
    """The quadratic model of each territory's value around a point."""

    point: Point
    multipliers: Floats
    """By edge, the running estimate of its force, which changes less abruptly than the force does."""
    force: Floats
    """By edge, the slope of the value as the edge closes in."""
    reach: Floats
    """By edge, how far it can close in before the model fails. Multiplier / reach is its stiffness."""
    step: Floats
    """Newton's step for the coefficients, with the constraints held still."""
    gain: Floats
    """The fall in the value that the slope promises for that step."""
    response: Floats
    """How the coefficients yield to a unit force on each log share of the convergence year."""
    yielding: Floats
    """How those log shares do."""


def evaluate(sample: Sample, constraints: Constraints, coefficients: Floats) -> Point:
    """The loss and the barriers at given coefficients."""
    fitted, logs = sample.fitted(coefficients), sample.log_shares(coefficients, constraints.basis)
    room, product = constraints.room(logs), constraints.barrier * constraints.softness
    half = 0.5 * (np.abs(room) + np.sqrt(room**2 + 4.0 * product))
    slack = np.where(room > 0, half, product / half)
    near = np.minimum(slack, FAR)
    cost = np.minimum(room, FAR) / FAR - np.log(near / FAR) - 1.0 + 0.5 * product / near**2
    misfit = loss(sample, coefficients, fitted)
    return Point(
        coefficients, fitted, logs, slack, misfit, misfit + (constraints.barrier * cost).sum(axis=(1, 2, 3))
    )


def examine(sample: Sample, constraints: Constraints, point: Point, multipliers: Floats) -> Local:
    """The quadratic model around a point."""
    push, fade = constraints.barrier / point.slack, constraints.barrier / FAR
    multipliers = np.clip(multipliers, 0.1 * push, 1e3 * push)
    force, reach = np.maximum(push - fade, 0.0), point.slack + constraints.softness * multipliers
    shares, net = np.exp(point.logs), force[:, 1] - force[:, 0]
    gradient, curvature = derivatives(sample, point.coefficients, point.fitted)
    gradient += (
        (net - shares * net.sum(axis=1, keepdims=True)) @ constraints.basis.mT * sample.free[:, :, None]
    )
    stiffness = (multipliers / reach).sum(axis=1)
    bend = shares * (SIDES * np.maximum(multipliers - fade, 0.0)).sum(axis=(1, 2))[:, None]
    jacobian = _jacobian(sample, constraints, shares)
    solved = np.concatenate([-gradient.reshape(len(gradient), -1, 1), jacobian], axis=2)
    for rows in batches(len(solved)):
        by_year = (point.fitted[rows], curvature[rows])
        matrix = _hessian(
            sample[rows], constraints.basis[rows], *by_year, shares[rows], stiffness[rows], bend[rows]
        )
        solved[rows] = np.linalg.solve(matrix, solved[rows])
    step, response = solved[:, :, 0].reshape(gradient.shape), solved[:, :, 1:]
    gain = -(gradient * step).sum(axis=(1, 2))
    return Local(point, multipliers, force, reach, step, gain, response, jacobian.mT @ response)


def settle(
    sample: Sample, constraints: Constraints, local: Local, tolerance: Floats, steps: int = 100
) -> None:
    """Newton's method, in place, for the territories whose next step promises more than `tolerance`."""
    for _ in range(steps):
        rows = np.flatnonzero(local.gain > tolerance)
        if not rows.size:
            break
        some, their, now = sample[rows], constraints[rows], local[rows]
        opened = opening(their, now, now.step)
        point = _line_search(some, their, now.point, now.step, safe_length(now, now.step, opened), now.gain)
        local[rows] = examine(some, their, point, next_multipliers(their, now, opened))


def opening(constraints: Constraints, local: Local, step: Floats) -> Floats:
    """By edge, the room that a step in the coefficients makes, to first order."""
    move = step @ constraints.basis
    return SIDES * (move - (np.exp(local.point.logs) * move).sum(axis=1, keepdims=True))[:, None]


def safe_length(local: Local, step: Floats, opened: Floats) -> Floats:
    """By territory, the part of a step that stops short of every edge."""
    length = 0.99 / np.maximum((-opened / local.reach).max(axis=(1, 2, 3)), 0.99)
    return np.minimum(length, trusted_length(local.point.coefficients, step))


def next_multipliers(constraints: Constraints, local: Local, opened: Floats) -> Floats:
    """Newton's estimate of the forces, once a step has made this much room."""
    estimate = constraints.barrier / local.point.slack - local.multipliers * opened / local.reach
    return np.maximum(estimate, 0.01 * local.multipliers)


def _jacobian(sample: Sample, constraints: Constraints, shares: Floats) -> Floats:
    """The derivative of the convergence year's log shares, by coefficient and size."""
    count, sizes = sample.free.shape
    by_logit = (np.eye(sizes) - shares[:, :, :1]) * sample.free[:, :, None]
    return (by_logit[:, :, None] * constraints.basis[:, None, :, :1]).reshape(count, -1, sizes)


def _hessian(
    sample: Sample,
    basis: Floats,
    fitted: Floats,
    curvature: Floats,
    shares: Floats,
    stiffness: Floats,
    bend: Floats,
) -> Floats:
    """The Hessian of the value, made positive definite where it is not. Gate years enter as further years."""
    basis, shares = np.concatenate([sample.basis, basis], 2), np.concatenate([fitted, shares], 2)
    matrix = hessian(basis, shares, np.concatenate([curvature, stiffness + bend], 2), sample.free)
    if (bent := ~positive_definite(matrix)).any():
        convex = [convex_curvature(sample, fitted, curvature), stiffness + np.maximum(bend, 0.0)]
        matrix[bent] = hessian(basis[bent], shares[bent], np.concatenate(convex, 2)[bent], sample.free[bent])
    return matrix


def _line_search(
    sample: Sample, constraints: Constraints, point: Point, step: Floats, length: Floats, gain: Floats
) -> Point:
    ceiling = point.value + 1e-13 * (point.value + np.sqrt(point.loss))  # what rounding can hide
    trial = evaluate(sample, constraints, point.coefficients + length[:, None, None] * step)
    for _ in range(_HALVINGS):
        rows = np.flatnonzero(~(trial.value <= ceiling - 1e-4 * length * gain))
        if not rows.size:
            break
        length[rows] *= 0.4
        shorter = point.coefficients[rows] + length[rows, None, None] * step[rows]
        trial[rows] = evaluate(sample[rows], constraints[rows], shorter)
    return trial
