"""Random futures of activity rates, whose errors hang together over ages, sexes and years.

The lasting error is a random walk in a few factors, stretched to each year's standard deviation. Sampling
error is independent: one draw for the base year, which stays, and one for each later year. A path depends on
the seed and its own number alone, so not on the scenario, the territory, the horizon or the other paths.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.labour.model.errors import Errors
from xlhh.stats.logistic import expit, logit

_BLOCK = 25
_RATES, _GAPS = 1701, 1702
"""Streams of random numbers, apart from those of the other subjects."""
GAP_NOISE, GAP_DRIFT = 0.05, 0.03
"""A province's own logit error, common to its ages: at once, and its growth with the root of the years.

Rounded up from how Spain's regions strayed from the relational model in 2002-2023.
"""


@dataclass(frozen=True, eq=False)
class RatePaths:
    """The paths of a projection of so many `years`, the base year among them."""

    errors: Errors
    years: int
    seed: int

    @property
    def group_of_age(self) -> Ints:
        """Each single age's place among the groups."""
        return np.searchsorted([group.low for group in self.errors.groups], self.errors.ages, "right") - 1

    def odds(self, paths: range, territory: int) -> Floats:
        """By what the odds of being active are multiplied: (path, year, sex, age). `moved` applies them."""
        return np.asarray(np.exp(self.shifts(paths, territory)).take(self.group_of_age, axis=-1))

    def shifts(self, paths: range, territory: int) -> Floats:
        """The logit errors (path, year, sex, group), which are 0 in the base year."""
        errors = self.errors
        (sexes, groups, factors), noise = errors.loadings.shape, errors.sampling(self.years)[territory]
        draws = self._normals(_RATES, paths, factors + sexes * groups)
        shape = (len(paths), self.years, sexes, groups)
        lasting = (_walk(draws[..., :factors]) @ errors.loadings.reshape(-1, factors).T).reshape(shape)
        sampling = draws[..., factors:].reshape(shape)
        lasting *= errors.lasting(self.years)[territory]
        return np.asarray(lasting + noise * (sampling - sampling[:, :1]))

    def centred(self, rates: Floats, territory: int, ahead: Ints | slice = slice(None)) -> Floats:
        """What `moved` starts from, for rates (..., year, sex, age) that lie `ahead` of the base year.

        Noise on the logit scale pulls a mean towards a half. Sampling has no such bias, so the logits are
        stretched beforehand by the root of 1 + pi variance / 8.
        """
        later = (np.arange(self.years) > 0)[:, None, None]
        variance = (2 * later * self.errors.sampling(self.years)[territory] ** 2)[ahead][
            ..., self.group_of_age
        ]
        return expit(logit(rates) * np.sqrt(1 + np.pi * variance / 8))

    def gaps(self, paths: range, provinces: int) -> Floats:
        """The provinces' own logit errors (path, province, year), which come on top of their region's."""
        ahead = np.arange(self.years)[:, None]
        deviation = (ahead > 0) * np.sqrt(GAP_NOISE**2 + GAP_DRIFT**2 * ahead)
        return np.asarray(_walk(self._normals(_GAPS, paths, provinces)) * deviation).swapaxes(1, 2)

    def _normals(self, stream: int, paths: range, count: int) -> Floats:
        """(path, year, count), drawn year by year within fixed blocks of paths."""
        first, shape = paths.start // _BLOCK, (self.years, _BLOCK, count)
        blocks = [
            np.random.default_rng([self.seed, stream, block]).standard_normal(shape).swapaxes(0, 1)
            for block in range(first, -(-paths.stop // _BLOCK))
        ]
        return np.concatenate(blocks)[paths.start - first * _BLOCK :][: len(paths)]


def moved(rates: Floats, odds: Floats) -> Floats:
    """Rates whose odds are multiplied by `odds`. They stay within 0-1."""
    active = rates * odds
    return active / (active + (1 - rates))


def _walk(steps: Floats) -> Floats:
    """A random walk (path, year, ...) from 0 in the base year, scaled to variance 1 in every later one."""
    ahead = np.arange(steps.shape[1])[:, None]
    return np.asarray((np.cumsum(steps, axis=1) - steps[:, :1]) / np.sqrt(np.maximum(ahead, 1)))
