"""Newton's method on the floors of the bands and on all the curves at once, for one value of the barrier.

Given the floors the territories are independent, so the floors' Hessian is a sum over territories of small
matrices (a Schur complement). Time and memory are linear in the number of territories.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats
from xlhh.sizes.model.loss import Rows
from xlhh.sizes.model.solver.barrier import (
    FAR,
    Local,
    evaluate,
    examine,
    next_multipliers,
    opening,
    safe_length,
    settle,
)
from xlhh.sizes.model.solver.state import PRECISION, TOLERANCE, Bands, Members

_ITERATIONS = 60
_LAGGING = 40
"""One member in this many may be left behind by a step, and catch up by itself."""

_FLAT = 1e-6
"""An attempt that has stalled counts as stationary if this part of its value is all that it could gain."""


@dataclass(frozen=True, eq=False)
class _Step:
    floor: Floats
    gain: Floats
    """By attempt, the fall in the value that the slope promises."""
    coefficients: Floats
    opened: Floats
    """By member and edge, the room that the step makes."""

    def only(self, attempts: Bools, members: Bools) -> _Step:
        return _Step(
            self.floor[attempts], self.gain[attempts], self.coefficients[members], self.opened[members]
        )


@dataclass(frozen=True, eq=False)
class _Trust(Rows):
    """By attempt."""

    value: Floats
    tolerance: Floats
    radius: Floats
    """The longest step to try in a floor, relative to its size."""
    stalled: Bools


def centre(members: Members, bands: Bands, pruning: bool) -> None:
    """Minimise the members' weighted values, in place, as exactly as the barrier warrants.

    When pruning, an attempt is left where it is once it has no hope of catching up with its group's best.
    """
    members.constraints.barrier[:, 0, 0, 0] = bands.per_member(bands.barrier)
    local = _examine_at(members, bands, bands.floor, members.coefficients, members.multipliers)
    going, rows = np.arange(len(bands.count)), np.arange(len(members.weight))
    tolerance = 0.1 * bands.barrier * bands.floor.shape[1]
    trust = _Trust(
        bands.reduce(members.weight * local.point.value), tolerance, np.ones(len(going)), going < 0
    )
    some, their, now = members, bands, local
    for _ in range(_ITERATIONS):
        step, state = _newton(some, their, now), trust[going]
        left = step.gain > np.maximum(state.tolerance, _FLAT * state.value * state.stalled)
        if pruning:
            left &= state.value - 2.0 * step.gain <= 1.05 * bands.best(trust.value)[going]
        if not left.all():
            kept = np.repeat(left, their.count)
            going, rows = going[left], rows[kept]
            if not going.size:
                break
            some, their, now, step, state = (
                some[kept],
                their[left],
                now[kept],
                step.only(left, kept),
                state[left],
            )
        _try(some, their, now, step, state)
        bands.floor[going], trust[going] = their.floor, state
        if now is not local:
            local[rows] = now
    bands.place(members.constraints, bands.floor)
    if not pruning:
        settle(members.sample, members.constraints, local, bands.per_member(10.0 * tolerance))
    _record(members, bands, local)
    bands.solved[going] = False
    bands.setbacks[going] += 1


def _examine_at(members: Members, bands: Bands, floor: Floats, start: Floats, multipliers: Floats) -> Local:
    bands.place(members.constraints, floor)
    return examine(
        members.sample, members.constraints, evaluate(members.sample, members.constraints, start), multipliers
    )


def _newton(members: Members, bands: Bands, local: Local) -> _Step:
    constraints, weight = members.constraints, members.weight[:, None]
    rise = bands.per_member(
        np.exp(bands.floor - bands.ceiling(bands.floor))
    )  # of the ceiling, as the floor rises
    stiffness = local.multipliers / local.reach
    force = (local.force - stiffness * opening(constraints, local, local.step))[..., 0]
    lower, upper = stiffness[:, 0, :, 0], stiffness[:, 1, :, 0]
    pull = lower + upper * rise
    bend = np.maximum(local.multipliers - constraints.barrier / FAR, 0.0)[:, 1, :, 0] * rise * (1.0 - rise)
    gradient = bands.reduce(weight * (force[:, 0] - force[:, 1] * rise))
    matrix = bands.reduce(weight * (lower + upper * rise**2 - bend))[:, :, None] * np.eye(rise.shape[1])
    matrix -= bands.reduce(local.yielding * (weight * pull)[:, :, None] * pull[:, None])
    floor = _floor_step(bands, matrix, gradient)
    shift = bands.per_member(floor)
    coefficients = local.step + (local.response @ (pull * shift)[:, :, None]).reshape(local.step.shape)
    opened = opening(constraints, local, coefficients)
    opened[:, 0, :, 0] -= shift
    opened[:, 1, :, 0] += shift * rise
    gain = bands.reduce(members.weight * local.gain) - (gradient * floor).sum(axis=1)
    return _Step(floor, gain, coefficients, opened)


def _floor_step(bands: Bands, matrix: Floats, gradient: Floats) -> Floats:
    """Newton's step with negative curvature reversed, for the floors that a target does not hold back."""
    low, high = bands.floor <= bands.least + 1e-12, bands.floor >= bands.most - 1e-12
    held = np.isinf(bands.width) | (low & (gradient >= 0)) | (high & (gradient <= 0))
    unit = 1.0 / np.sqrt(np.maximum(np.abs(np.einsum("gii->gi", matrix)), 1e-100))
    while True:
        scale = unit * ~held
        values, vectors = np.linalg.eigh(matrix * scale[:, :, None] * scale[:, None])
        along = (vectors.mT @ (gradient * scale)[:, :, None]) / np.maximum(np.abs(values), 1e-12)[:, :, None]
        step = -(vectors @ along)[:, :, 0] * scale
        outward = (low & (step < 0)) | (high & (step > 0))
        if not outward.any():
            return step
        held |= outward


def _try(members: Members, bands: Bands, local: Local, step: _Step, trust: _Trust) -> None:
    """Take as much of the step as is safe, in place, for the attempts whose value it lowers."""
    safe = safe_length(local, step.coefficients, step.opened)
    size = np.maximum((np.abs(step.floor) / (1.0 + 0.5 * np.abs(bands.floor))).max(axis=1), 1e-100)
    length = np.minimum(_common_length(bands, safe, step.floor), trust.radius / size)
    floor, promised = _moved(bands, step.floor * length[:, None]), step.gain * length * (1.0 - 0.5 * length)
    start = (
        local.point.coefficients
        + np.minimum(safe, bands.per_member(length))[:, None, None] * step.coefficients
    )
    trial = _examine_at(
        members, bands, floor, start, next_multipliers(members.constraints, local, step.opened)
    )
    short = trust.value - bands.reduce(members.weight * trial.point.value) < 0.1 * promised
    tolerance = np.where(short, 0.1, 5.0) * np.maximum(promised, trust.tolerance)
    settle(members.sample, members.constraints, trial, bands.per_member(tolerance), steps=8)
    fall = trust.value - bands.reduce(members.weight * trial.point.value)
    better = fall > 0
    taken = np.repeat(better, bands.count)
    local[taken], bands.floor[better] = trial[taken], floor[better]
    trust.value[better] -= fall[better]
    trust.stalled[:] = fall < 0.1 * step.gain
    wider = np.maximum(trust.radius, 3.0 * length * size * (fall > 0.6 * promised))
    trust.radius[:] = np.where(fall > 0.1 * promised, wider, 0.25 * length * size)


def _common_length(bands: Bands, safe: Floats, step: Floats) -> Floats:
    """The part of a step that is safe for nearly all members, and keeps the floors within their range."""
    order = np.lexsort((safe, np.repeat(np.arange(len(bands.count)), bands.count)))
    length = safe[order[bands.count.cumsum() - bands.count + bands.count // _LAGGING]]
    room = np.where(step > 0, bands.most - bands.floor, bands.floor - bands.least)
    return np.minimum(length, 1.0 / np.maximum((np.abs(step) / np.maximum(room, 1e-12)).max(axis=1), 1.0))


def _moved(bands: Bands, step: Floats) -> Floats:
    """The floors after a step. Without a target it is bent to follow their sum, which the shares pin down."""
    before = np.logaddexp.reduce(bands.floor, axis=1, keepdims=True)
    linear = before + (np.exp(bands.floor - before) * step).sum(axis=1, keepdims=True)
    floor = bands.floor + step
    floor += (linear - np.logaddexp.reduce(floor, axis=1, keepdims=True)) * ((step != 0) & (bands.most == 0))
    return np.clip(floor, bands.least, bands.most)


def _record(members: Members, bands: Bands, local: Local) -> None:
    point, room = local.point, members.constraints.room(local.point.logs)
    members.coefficients[:], members.multipliers[:] = point.coefficients, local.multipliers
    members.miss[:] = -room.min(axis=1) * np.maximum(np.exp(point.logs), 1e-3)
    work = local.force * np.minimum(room, FAR)
    bands.value[:] = bands.reduce(members.weight * (point.loss - work.sum(axis=(1, 2, 3))))
    bands.doubt[:] = bands.reduce(members.weight * np.abs(work).sum(axis=(1, 2, 3)))
    at_rest = local.gain <= bands.per_member(_FLAT * np.abs(bands.value))
    worst = bands.reduce(np.where(at_rest, members.miss.max(axis=(1, 2)), np.inf), np.maximum)
    bands.solved[:] = (worst <= TOLERANCE) & (bands.barrier <= PRECISION * np.abs(bands.value))
