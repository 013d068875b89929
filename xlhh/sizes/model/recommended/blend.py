"""How much of each rival trend to take, judged by how blends of them forecast the user's own history.

A candidate says how the trends and no change are mixed, how fast the trend fades, and how much of the last
observation's deviation is noise. All candidates start equally likely. Year by year, each is scored on the
forecasts that it would have made, and the forecast is their average by posterior probability:

    P(candidate) is proportional to prior x (its discounted sum of squared errors)^(-n / 2)

for n independent observations. This is Bayesian model averaging (J. A. Hoeting, D. Madigan, A. E. Raftery and
C. T. Volinsky, 1999, "Bayesian model averaging: a tutorial", Statistical Science 14, 382-417) over damped
trends (E. S. Gardner and E. McKenzie, 1985, "Forecasting trends in time series", Management Science 31,
1237-1246). The constants were set by convention, with the series of Spain, the United Kingdom, Germany,
Europe and Switzerland in view but before any run; docs/size-forecast.md says what else was tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.progress import advance
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.recommended.changes import Steps, moved
from xlhh.sizes.model.recommended.trends import Trends

DAMPINGS = np.array([0.8, 0.9, 0.98])
"""The part of a trend that is left a year later: the range usual in exponential smoothing."""
SMOOTHINGS = (0.0, 0.5, 1.0)
AHEAD = 5
"""Each forecast is tested on this many later observations."""
MEMORY = 0.9
"""A test weighs this much of the next year's."""
_ROUNDS = 20
_LONG = 1000


@dataclass(frozen=True, eq=False)
class Blend:
    """By territory, the forecast from one observation: roots + shift + the damped sum of the slopes."""

    roots: Floats
    shift: Floats
    slopes: Floats
    """By damping and size."""
    weights: Floats
    """By rival. What they lack of 1 goes to no change."""
    damping: Floats
    smoothing: Floats

    def shares(self, horizons: Floats) -> Floats:
        """By territory, horizon and size, for horizons by territory."""
        change = self.shift[:, None] * (horizons > 0)[..., None] + damped(horizons) @ self.slopes
        return moved(self.roots[:, None], change)


@dataclass(frozen=True, eq=False)
class Record:
    """Out-of-sample forecasts by territory, year forecast and observations ahead. Weight 0 marks none."""

    horizons: Floats
    weights: Floats
    errors: Floats
    """By size too: observed less forecast, as angles (the arcsine of the root of a share)."""
    misses: Floats
    """By territory: the mean absolute error of the shares, and that of no change. NaN without a test."""


def damped(horizons: Floats) -> Floats:
    """phi + phi^2 + ... + phi^h, with a last axis for the dampings phi."""
    return DAMPINGS * (1 - DAMPINGS ** horizons[..., None]) / (1 - DAMPINGS)


def angle(shares: Floats) -> Floats:
    """The arcsine of the root, on which sampling noise is the same for every share."""
    return np.arcsin(np.sqrt(np.clip(shares, 0.0, 1.0)))


def lattice(parts: int, units: int) -> Floats:
    """Every way to share 1 among the parts in steps of 1 / units."""
    return np.array([way for way in product(range(units + 1), repeat=parts) if sum(way) == units]) / units


def evidence(years: Floats, sizes: int) -> Floats:
    """The independent observations that tested years are worth: half, as their forecasts overlap."""
    return years * (sizes - 1) / 2


def posterior(log_likelihood: Floats, pooled: bool) -> Floats:
    """By territory, each option's probability.

    Pooled, a territory's prior is how the options fare in the others (empirical Bayes, by EM), with one
    more territory in which all are equally likely. A long series outweighs the prior; a short one follows it.
    """
    likelihood = np.exp(np.maximum(log_likelihood - log_likelihood.max(axis=1, keepdims=True), -200.0))
    even = prior = np.full(likelihood.shape[1], 1 / likelihood.shape[1])
    if pooled:
        for _ in range(_ROUNDS):
            prior = even + prior * (1 / (likelihood @ prior) @ likelihood)
        own = likelihood * prior / (likelihood @ prior)[:, None]
        prior = even + own.sum(axis=0) - own
    chance = likelihood * prior
    return chance / chance.sum(axis=1, keepdims=True)


def blend(
    history: History, steps: Steps, trends: Trends, breaks: Bools, pooled: bool
) -> tuple[Blend, Record]:
    """The blend at each territory's last observation, and the record of the blends before it."""
    count, length, rivals, sizes = trends.slopes.shape
    candidates = np.array([[1.0, a, *-mix[1:]] for a in SMOOTHINGS for mix in lattice(rivals + 1, 3)])
    pairs = (candidates[:, :, None] * candidates[:, None]).reshape(len(candidates), -1)
    squares, tested = np.zeros((count, len(DAMPINGS), rivals + 2, rivals + 2)), np.zeros(count)
    # By damping: its probability, then that times the smoothing and times minus each rival's weight.
    chosen = np.zeros((count, length, len(DAMPINGS), rivals + 2))
    tests = _Tests(history, steps, trends, chosen)
    for year in range(length):
        rows = np.flatnonzero((steps.gap[:, year] > 0) & ~breaks[:, year])
        squares[rows] = MEMORY * squares[rows] + tests.run(rows, year)
        tested[rows] = MEMORY * tested[rows] + tests.telling[rows, year]
        loss = (squares.reshape(count * len(DAMPINGS), -1) @ pairs.T).reshape(count, -1)
        chance = posterior(-evidence(tested, sizes)[:, None] / 2 * np.log(np.maximum(loss, 1e-14)), pooled)
        chosen[:, year] = chance.reshape(count, len(DAMPINGS), -1) @ candidates
        if count >= _LONG:
            advance(year + 1, length)
    return tests.blend_at(np.arange(count), np.searchsorted(history.years, history.last_year)), tests.record()


class _Tests:
    """Forecasts from past years, set against what followed."""

    def __init__(self, history: History, steps: Steps, trends: Trends, chosen: Floats) -> None:
        self.history, self.steps, self.trends, self.chosen = history, steps, trends, chosen
        count, length, sizes = history.shares.shape
        self.horizons, self.weights = np.ones((count, length, AHEAD)), np.zeros((count, length, AHEAD))
        self.errors, self.misses = np.zeros((count, length, AHEAD, sizes)), np.zeros((count, 3))
        self.before = (steps.gap > 0).cumsum(axis=1)
        self.telling = self.before > 1
        """A forecast from a first observation knows no trend, so it says nothing of the candidates."""

    def blend_at(self, rows: Ints, origins: Ints) -> Blend:
        chosen, slopes = self.chosen[rows, origins], self.trends.slopes[rows, origins]
        smoothing = chosen[..., 1].sum(axis=1)
        return Blend(
            self.steps.roots[rows, origins],
            -smoothing[:, None] * self.trends.deviation[rows, origins],
            -chosen[..., 2:] @ slopes,
            -chosen[..., 2:].sum(axis=1),
            chosen[..., 0] @ DAMPINGS,
            smoothing,
        )

    def run(self, rows: Ints, year: int) -> Floats:
        """Record the blends' errors in this year, and return the cross-products that score any candidate."""
        squares = np.zeros((len(self.before), len(DAMPINGS), *[self.chosen.shape[3]] * 2))
        for ahead, (some, origins) in enumerate(self._origins(rows, year)):
            horizons = (self.history.years[year] - self.history.years[origins]) * 1.0
            start, truth = self.steps.roots[some, origins], self.steps.roots[some, year]
            forecast, known = (
                self.blend_at(some, origins).shares(horizons[:, None])[:, 0],
                self.before[some, origins],
            )
            # Forecasts from a very short history are less like the one that is being made.
            weight = known / (known + 1.0) + 1e-3
            self.horizons[some, year, ahead], self.weights[some, year, ahead] = horizons, weight
            self.errors[some, year, ahead] = angle(truth**2) - angle(forecast)
            misses = [np.abs(truth**2 - shares).mean(axis=1) for shares in (forecast, start**2)]
            self.misses[some] += np.stack([*misses, np.ones(len(some))], axis=1) * (known > 0)[:, None]
            terms = np.concatenate(
                [
                    np.stack([truth - start, self.trends.deviation[some, origins]], axis=1),
                    self.trends.slopes[some, origins],
                ],
                axis=1,
            )
            scale = np.ones((len(some), len(DAMPINGS), terms.shape[1]))
            scale[..., 2:] = damped(horizons)[..., None]
            products = terms @ terms.mT * (weight * (known > 0) / horizons)[:, None, None]
            squares[some] += products[:, None] * scale[..., None] * scale[:, :, None]
        return squares[rows]

    def record(self) -> Record:
        age = self.before[:, -1:] - self.before
        misses = self.misses[:, :2] / np.where(self.misses[:, 2:] > 0, self.misses[:, 2:], np.nan)
        return Record(self.horizons, self.weights * MEMORY ** age[..., None], self.errors, misses)

    def _origins(self, rows: Ints, year: int) -> Iterator[tuple[Ints, Ints]]:
        origins = np.full(len(rows), year)
        for _ in range(AHEAD):
            origins = self.steps.previous[rows, origins]
            rows, origins = rows[origins >= 0], origins[origins >= 0]
            yield rows, origins
