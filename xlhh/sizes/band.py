"""The nearest local optimum of I-HOR-C from a given start, for many groups at once.

"Every pair within epsilon" is "every territory within one band [floor, floor + epsilon] per size". Given the
floors the territories are independent, so Newton's method runs on the log floors alone, with the sum of the
territories' curvatures as its Hessian. Time and memory are linear in the number of territories.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.sizes.gates import Gates, Settled, settle
from xlhh.sizes.loss import Rows, Sample, trusted_length

TOLERANCE = 1e-9
"""How far a share may end beyond a bound."""

_ITERATIONS = 60


@dataclass(frozen=True, eq=False)
class Members(Rows):
    """By territory. The members of a group are adjacent."""

    sample: Sample
    gates: Gates
    weight: Floats
    free_fit: Floats
    """The coefficients that the territory would have without gates."""
    coefficients: Floats
    miss: Floats
    """By size and gate, how far the share is from where its spring holds it."""


@dataclass(frozen=True, eq=False)
class Bands(Rows):
    """By attempt, which is a group and a start, and by size where that applies."""

    group: Ints
    count: Ints
    """How many members the group has."""
    width: Floats
    """Epsilon by size, or infinity where the members need not agree."""
    floor: Floats
    """The logarithm of the band's lower edge, which stays between `least` and `most`."""
    least: Floats
    most: Floats
    value: Floats
    """An estimate of the optimum from below."""
    doubt: Floats
    """Roughly how far below."""
    solved: Bools

    def rows(self, attempts: Ints) -> Ints:
        """The members of some attempts."""
        count = self.count[attempts]
        return np.repeat(self.count.cumsum()[attempts] - count.cumsum(), count) + np.arange(count.sum())

    def spread(self, by_attempt: Floats) -> Floats:
        """Give each member its attempt's value."""
        return np.repeat(by_attempt, self.count, axis=0)

    def reduce(self, by_member: Floats, how: np.ufunc = np.add) -> Floats:
        """Sum over each attempt's members, or combine them in another way."""
        return how.reduceat(by_member, self.count.cumsum() - self.count, axis=0)

    def best(self, by_attempt: Floats) -> Floats:
        """For each attempt, the least value among the attempts of its group."""
        least = np.full(self.group.max() + 1, np.inf)
        np.fmin.at(least, self.group, by_attempt)
        return least[self.group]

    def ceiling(self, floor: Floats) -> Floats:
        """The logarithm of the band's upper edge."""
        with np.errstate(divide="ignore"):
            return np.logaddexp(floor, np.log(self.width))

    def place(self, gates: Gates, floor: Floats) -> None:
        """Set the members' first gate to the band."""
        gates.lower[:, :, 0] = self.spread(np.where(np.isinf(self.width), -np.inf, floor))
        gates.upper[:, :, 0] = self.spread(self.ceiling(floor))


def tighten(members: Members, bands: Bands, round_: int) -> None:
    """One round of the method of multipliers, in place: minimise, then move and stiffen the springs."""
    precision = max(0.001 * 0.03**round_, 1e-10)
    settled, stationary = _minimise(members, bands, precision, racing=round_ == 0)
    gates, point = members.gates, settled.point
    bands.place(gates, bands.floor)
    excess = gates.excess(point.logs)
    error = np.abs(excess - gates.shift)
    miss = error * np.maximum(np.exp(point.logs), 1e-3)
    bands.value[:] = bands.reduce(members.weight * point.value)
    bands.doubt[:] = bands.reduce(members.weight * (gates.stiffness * error**2).sum(axis=(1, 2)))
    worst = np.where(settled.converged, miss.max(axis=(1, 2)), np.inf)
    bands.solved[:] = stationary & (bands.reduce(worst, np.maximum) <= TOLERANCE) & (precision < 1e-7)
    slow = (miss > 0.02 * members.miss) & (miss > TOLERANCE)
    growth = np.where(slow, np.where(miss > 0.3 * members.miss, 20.0, 5.0), 1.0) if round_ else 3.0
    members.coefficients[:], members.miss[:], gates.shift[:] = point.coefficients, miss, excess / growth
    gates.stiffness[:] *= growth


def _settle_at(members: Members, bands: Bands, floor: Floats, start: Floats, tolerance: Floats) -> Settled:
    bands.place(members.gates, floor)
    return settle(members.sample, members.gates, start, bands.spread(tolerance))


def _minimise(members: Members, bands: Bands, precision: float, racing: bool) -> tuple[Settled, Bools]:
    """Move the floors to the minimum of the members' weighted values, within a trust region.

    In a race, an attempt is left where it is once it has no hope of catching up with its group's best.
    """
    settled = _settle_at(members, bands, bands.floor, members.coefficients, precision * bands.value)
    value = bands.reduce(members.weight * settled.point.value)
    radius, going = np.ones(len(value)), np.arange(len(value))
    for _ in range(_ITERATIONS):
        rows = bands.rows(going)
        some, their, now = members[rows], bands[going], settled[rows]
        tolerance = precision * their.reduce(some.weight * now.point.loss)
        step, gain, follow = _direction(some, their, now)
        reach = (np.abs(step) / (1.0 + 0.5 * np.abs(their.floor))).max(axis=1)
        length = np.minimum(1.0, radius[going] / np.maximum(reach, 1e-100))
        floor, promised = _moved(their, step * length[:, None]), gain * length * (1.0 - 0.5 * length)
        start = _predict(now, follow * their.spread(floor - their.floor))
        trial = _settle_at(some, their, floor, start, np.maximum(tolerance, 0.01 * promised))
        fall = value[going] - their.reduce(some.weight * trial.point.value)
        better = fall >= -1e-2 * tolerance
        taken = np.repeat(better, their.count)
        settled[rows[taken]] = trial[taken]
        value[going[better]] -= fall[better]
        bands.floor[going] = np.where(better[:, None], floor, their.floor)
        wider = np.maximum(radius[going], 3.0 * length * reach)
        narrower = np.where(fall > 0.1 * promised, 1.0, 0.25) * length * reach
        radius[going] = np.where(fall > 0.6 * promised, wider, narrower)
        hope = np.maximum(promised, fall)
        hopeless = value[going] - 3.0 * np.maximum(gain, fall) > (1 + 0.1) * bands.best(value)[going]
        going = going[(hope > tolerance) & ~(racing & hopeless)]
        if not going.size:
            break
    return settled, ~np.isin(np.arange(len(value)), going)


def _direction(members: Members, bands: Bands, settled: Settled) -> tuple[Floats, Floats, Floats]:
    """Newton's step for the floors, the fall that its slope promises, and how each touched bound follows."""
    gates, logs, weight = members.gates, settled.point.logs, members.weight[:, None]
    # A floor below every member can rise for nothing and lift the ceiling, on a slope too faint to follow.
    lowest = np.minimum(bands.reduce((logs + gates.shift)[:, :, 0], np.minimum), bands.most)
    bands.floor[:] = np.where(
        bands.floor < np.minimum(lowest, np.log(bands.width + 1e-300)) - 3.0,
        np.minimum(lowest, np.log(bands.width + 1e-300)) - 3.0,
        bands.floor,
    )
    bands.place(gates, bands.floor)
    force = (gates.stiffness * gates.excess(logs))[:, :, 0]
    follow = np.where(force > 0, bands.spread(np.exp(bands.floor - bands.ceiling(bands.floor))), 1.0)
    gradient = -bands.reduce(weight * force * follow)
    matrix = bands.reduce(settled.curvature * (weight * follow)[:, :, None] * follow[:, None])
    matrix -= bands.reduce(weight * force * follow * (1.0 - follow))[:, :, None] * np.eye(follow.shape[1])
    held = (bands.floor <= bands.least) & (gradient >= 0) | (bands.floor >= bands.most) & (gradient <= 0)
    diagonal = np.abs(np.einsum("gii->gi", matrix))
    scale = np.where(held | (diagonal < 1e-100), 0.0, 1.0 / np.sqrt(np.maximum(diagonal, 1e-100)))
    values, vectors = np.linalg.eigh(matrix * scale[:, :, None] * scale[:, None])
    along = (vectors.mT @ (gradient * scale)[:, :, None]) / np.maximum(np.abs(values), 1e-12)[:, :, None]
    step = -(vectors @ along)[:, :, 0] * scale
    return step, -(gradient * step).sum(axis=1), follow


def _moved(bands: Bands, step: Floats) -> Floats:
    """The floors after a step, bent so that their sum changes no more than the step's slope says."""
    before = np.logaddexp.reduce(bands.floor, axis=1, keepdims=True)
    linear = before + (np.exp(bands.floor - before) * step).sum(axis=1, keepdims=True)
    floor = bands.floor + step
    floor += (linear - np.logaddexp.reduce(floor, axis=1, keepdims=True)) * (step != 0)
    return np.clip(floor, bands.least, bands.most)


def _predict(settled: Settled, move: Floats) -> Floats:
    """The members' coefficients, to first order, once the bounds that they touch have moved."""
    coefficients = settled.point.coefficients
    change = (settled.response @ move[:, :, None]).reshape(coefficients.shape)
    return coefficients + trusted_length(coefficients, change)[:, None, None] * change
