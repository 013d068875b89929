"""The intervals of overall rates, and so of the labour force, from paths of the rates by age and sex."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Band, Floats, quotient
from xlhh.demography.ages import membership
from xlhh.errors import InputError
from xlhh.labour.model.ages import or_standard
from xlhh.labour.model.paths import RatePaths, moved
from xlhh.labour.study.areas import Areas
from xlhh.messages import msg
from xlhh.progress import progress
from xlhh.stats.paths import quantiles

_TASK = msg("Drawing the paths")
_KEPT_CELLS = 20_000_000
"""The most random numbers that are held at once."""


def overall_limits(
    random: RatePaths,
    own: Areas,
    bands: Sequence[Band],
    paths: int,
    level: float,
    provinces: Areas | None = None,
    region: int | None = None,
) -> Floats:
    """Lower and upper rates (2, scenario, territory and then province, year, sex with total, band).

    A province shares its region's errors, point for point, and adds one of its own. Years are taken one at a
    time, and provinces as sums over ages, so that no array has paths, provinces and ages together.
    """
    count = len(provinces.names) if provinces else 0
    _check_size(random, paths, count)
    ages, (scenarios, territories, years) = random.errors.ages, own.rates.shape[:3]
    limits = np.empty((2, scenarios, territories + count, years, 3, len(bands)))
    inside, tails = membership(bands, ages), ((1 - level) / 2, (1 + level) / 2)
    gaps = _single(random.gaps(range(paths), count))
    for place in range(territories):
        progress(_TASK, place, territories)
        odds = np.exp(_single(random.shifts(range(paths), place)))
        rates, people, places = own.rates[:, place, None], own.people[:, place, None], [place]
        if provinces and place == region:
            rates = np.concatenate([rates, provinces.rates], axis=1)
            people = np.concatenate([people, provinces.people], axis=1)
            places += range(territories, territories + count)
        centres = _single(random.centred(rates[:, 0], place))
        for year in range(years):
            by_age = odds[:, year].transpose(1, 2, 0)[:, random.group_of_age]
            for at in range(scenarios):
                weights = or_standard(people[at, :, year], ages)[:, :, None] * inside
                drawn = _overall(
                    rates[at, :, year],
                    weights,
                    moved(centres[at, year, ..., None], by_age),
                    gaps[:, : len(places) - 1, year].T,
                )
                limits[:, at, places, year] = quantiles(drawn, tails, axis=-1)
    progress(_TASK, territories, territories)
    return limits


def _overall(rates: Floats, weights: Floats, led: Floats, gaps: Floats) -> Floats:
    """Each path's rates (place, sex with total, band, path). The first place leads, and the rest follow it.

    `rates` is (place, sex, age), `weights` (place, sex, band, age), the first's paths `led` (sex, age, path),
    and `gaps` (follower, path).
    """
    places, sexes, bands, ages = weights.shape
    people = weights.sum(axis=-1)
    shares = quotient(weights, people[..., None], 0.0)
    errors = led - rates[0, ..., None].astype(np.float32)
    rows = shares.swapaxes(0, 1).reshape(sexes, -1, ages).astype(np.float32)
    drawn = np.empty((places, sexes + 1, bands, led.shape[-1]), np.float32)
    drawn[:, :sexes] = (rows @ errors).reshape(sexes, places, bands, -1).swapaxes(0, 1)
    drawn[:, :sexes] += (shares @ rates[..., None]).astype(np.float32)
    drawn[1:, :sexes] += (shares @ (rates * (1 - rates))[..., None])[1:].astype(np.float32) * gaps[
        :, None, None
    ]
    parts = quotient(people, people.sum(axis=1, keepdims=True), 0.0).astype(np.float32)[..., None]
    drawn[:, sexes] = parts[:, 0] * drawn[:, 0] + parts[:, 1] * drawn[:, 1]
    return drawn.clip(0, 1, out=drawn)


def _single(values: Floats) -> Floats:
    """In single precision, which is twice as fast and far finer than the paths' own scatter."""
    return values.astype(np.float32)


def _check_size(random: RatePaths, paths: int, provinces: int) -> None:
    most = _KEPT_CELLS // (random.years * (random.errors.loadings[..., 0].size + provinces))
    if paths > most:
        raise InputError(
            msg("paths is {paths:,}, too many for so many territories and years.", paths=paths),
            msg("Give at most {most}.", most=most),
            setting="paths",
        )
