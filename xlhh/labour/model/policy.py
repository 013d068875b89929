"""What a pension reform or a target does to one territory's rates (year, sex, age), from the base year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.ages import membership
from xlhh.labour.model.ages import OPEN_AGE
from xlhh.labour.model.men import progress
from xlhh.stats.logistic import expit, logit

_REACH = (15, 5)
"""A reform starts to move exits this many years below the legal age, and from this many it does so fully."""
_OPEN_MEAN_AGE = 82
_PLATEAU, _BLEND = (25, 55), 3
"""A target's edge between these ages is blended over so many, lest it cut a step into the curve."""
_LARGEST_SHIFT = 8.0
_MET = 1e-10


@dataclass(frozen=True)
class Target:
    """The rate that an age group has in a year: that of one sex, or of both together."""

    sexes: tuple[int, ...]
    group: Band
    year: int
    rate: float


class UnmetTargets(Exception):
    """No rates meet all of the targets at these places."""

    def __init__(self, places: list[int]) -> None:
        super().__init__(places)
        self.places = places


def exit_delay(legal: Floats, share: float) -> Floats:
    """By how many years exits are later than in the base year, from the legal age (year, sex).

    It grows by at most a year each year: a reform keeps people at work, and calls nobody back.
    """
    delay = share * (legal - legal[0])
    for year in range(1, len(delay)):
        delay[year] = np.minimum(delay[year], delay[year - 1] + 1)
    return delay


def retire_later(rates: Floats, ages: Ints, delay: Floats, legal: Floats) -> Floats:
    """rate[x] = the rate of age x - delay, near and past the base year's legal age, which is by sex.

    A delay (year, sex) only ever raises rates, and a negative one only lowers them.
    """
    rates, middles = rates.copy(), np.where(ages == OPEN_AGE, _OPEN_MEAN_AGE, ages)
    for year, sex in np.argwhere(delay != 0):
        own, by = rates[year, sex], delay[year, sex]
        reached = progress(ages, legal[sex] - _REACH[0], legal[sex] - _REACH[1])
        later = np.interp(middles - by * reached, middles, own)
        rates[year, sex] = np.maximum(own, later) if by > 0 else np.minimum(own, later)
    return rates


def meet_targets(rates: Floats, years: Ints, ages: Ints, people: Floats, targets: Sequence[Target]) -> Floats:
    """The rates, shifted on the logit scale within each target's ages so that all targets are met.

    A shift grows along an S-curve from the base year, or from the same group's previous target, and then
    stays. The sizes of all are found together by Newton's method. `people` weigh the ages and sexes.
    """
    if not targets:
        return rates
    cells = np.stack([_cells(target, ages) for target in targets])
    shapes = np.stack([_timing(t, targets, years)[:, None, None] * _blend(t.group, ages) for t in targets])
    shapes = shapes * cells[:, None]
    at = [target.year - int(years[0]) for target in targets]
    weights = cells * (people[at] + 1e-12)
    weights /= weights.sum(axis=(1, 2), keepdims=True)
    logits, wanted, then = logit(rates, 1e-4), np.array([target.rate for target in targets]), shapes[:, at]
    sizes = np.zeros(len(targets))
    for _ in range(100):
        now = expit(logits[at] + np.tensordot(sizes, then, 1))
        misses = wanted - (weights * now).sum(axis=(1, 2))
        if np.abs(misses).max() < _MET:
            shift = np.tensordot(sizes, shapes, 1)
            return np.where(shift == 0, rates, expit(logits + shift))
        slopes = np.einsum("tsa,ktsa->tk", weights * now * (1 - now), then)
        step = np.linalg.lstsq(slopes, misses, rcond=1e-10)[0]
        sizes = (sizes + step / max(np.abs(step).max(), 1)).clip(-_LARGEST_SHIFT, _LARGEST_SHIFT)
    worst = int(np.abs(misses).argmax())
    rivals = (cells * cells[worst]).any(axis=(1, 2)) & (np.array(at) == at[worst])
    raise UnmetTargets(np.flatnonzero(rivals).tolist())


def _cells(target: Target, ages: Ints) -> Floats:
    return np.isin([0, 1], target.sexes)[:, None] * membership([target.group], ages)


def _timing(target: Target, targets: Sequence[Target], years: Ints) -> Floats:
    same = (other.year for other in targets if (other.sexes, other.group) == (target.sexes, target.group))
    done = progress(years, max((year for year in same if year < target.year), default=years[0]), target.year)
    return done**2 * (3 - 2 * done)


def _blend(group: Band, ages: Ints) -> Floats:
    inside = np.full(len(ages), float(_BLEND))
    if _PLATEAU[0] <= group.low <= _PLATEAU[1]:
        inside = np.minimum(inside, ages - group.low + 1)
    if group.high is not None and _PLATEAU[0] <= group.high < _PLATEAU[1]:
        inside = np.minimum(inside, group.high - ages + 1)
    return inside.clip(0) / _BLEND
