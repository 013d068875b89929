"""The chance in individual births and deaths, which dominates the uncertainty of a small place.

Births have the mean and the variance of a Poisson count, and a cohort's deaths those of a binomial one. Only
these two moments are matched, which is several times faster than drawing the counts, and serves cohorts that
are not whole numbers. Sums over ages and years come close to the true distribution.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlhh.arrays import SEXES, Floats, Ints
from xlhh.population.model.draws import CHANCE_STREAM
from xlhh.population.model.options import Simulation

Uniforms = NDArray[np.float32]
"""By path, territory and sex: one for the deaths of each age, and last one for births."""
_POOL = 1024
_FEW = 3
"""Under this mean, an even spread about it would reach below zero."""


class Luck(NamedTuple):
    """One year's numbers, for the territories at `places`."""

    places: Ints
    numbers: Uniforms


@dataclass(frozen=True, eq=False)
class Chance:
    """Each year, path and territory takes one of a pool of sets of random numbers."""

    places: Ints
    pool: Uniforms
    picks: NDArray[np.int16]

    @classmethod
    def draw(
        cls, territories: Sequence[str], places: Ints, years: int, ages: int, options: Simulation
    ) -> Chance:
        """For the territories at `places`. Each one's numbers follow from its name, whatever the others."""
        even = ((np.arange(_POOL) + 0.5) / _POOL).astype(np.float32)
        rng = np.random.default_rng([options.seed, CHANCE_STREAM])
        pool = rng.permuted(np.tile(even[:, None, None], (1, len(SEXES), ages + 1)), axis=0)
        own = (
            np.random.default_rng([options.seed, CHANCE_STREAM, _number(territories[at])]) for at in places
        )
        picks = [one.integers(_POOL, size=(years, options.paths)).astype(np.int16) for one in own]
        return cls(places, pool, np.stack(picks, axis=-1))

    def years(self, paths: slice) -> Iterator[Luck]:
        """For a block of paths."""
        return (Luck(self.places, self.pool[picks]) for picks in self.picks[:, paths])


def born_by_chance(expected: Floats, luck: Uniforms) -> Floats:
    """By path, territory and sex."""
    drawn = luck[..., -1]
    even = expected + np.sqrt(3 * expected) * (2 * drawn - 1)
    return np.where(expected < _FEW, _all_or_none(expected, expected + 1, drawn), even)


def alive_by_chance(exposed: Floats, surviving: Floats, luck: Uniforms) -> Floats:
    """The survivors of each cohort, of which the share `surviving` is expected to survive."""
    drawn, persons, share = (
        luck[..., :-1],
        exposed.astype(np.float32),
        surviving.astype(np.float32, copy=False),
    )
    expected = persons * (1 - share)
    dead = share * expected
    np.sqrt(dead, out=dead)
    dead *= (drawn - 0.5) * 12**0.5
    dead += expected
    # Only the ages that have a small cell need the slower rule.
    if (ages := np.flatnonzero(expected.min(axis=0).min(axis=(0, 1)) < _FEW)).size:
        at = np.s_[..., ages[0] : ages[-1] + 1]
        few = _all_or_none(expected[at], np.minimum(expected[at] + share[at], persons[at]), drawn[at])
        np.copyto(dead[at], few, where=expected[at] < _FEW)
    alive = exposed - dead
    return alive if alive.min() >= 0 else np.maximum(alive, 0, out=alive)


def _all_or_none(
    mean: NDArray[np.floating], size: NDArray[np.floating], drawn: Uniforms
) -> NDArray[np.floating]:
    """`size` or nothing, with this mean. The variance is mean (size - mean)."""
    return size * (drawn * size < mean)


def _number(name: str) -> int:
    return zlib.crc32(name.encode(errors="replace"))
